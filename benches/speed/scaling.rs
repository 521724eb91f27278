//! Very large scenes, against a tenth of each. Each runs in a process of its own, whose peak memory is its own.

use std::fmt::Write;
use std::process::Command;

use shadepass::glam::Vec3;
use shadepass::{Appearance, Light, Renderer, Scene, Shader, Shape, Sides, View};

use crate::cubes::Crowd;
use crate::measure::{Goal, frame, last_picture, milliseconds, output_of, report};
use crate::shading::{globe, lit_globe, mesh_of, orbit};
use crate::{Peers, Result};

/// The argument that makes this program measure one scene.
pub const CHILD: &str = "--one-scene";

type Maker = fn(usize) -> Result<(Scene, View)>;

const SCENES: [(&str, usize, Maker); 4] = [
    ("shapes", 1_000_000, shapes),
    ("triangles", 10_000_000, triangles),
    ("lights", 256, lights),
    ("shader lines", 5000, lines),
];

fn shapes(count: usize) -> Result<(Scene, View)> {
    let crowd = Crowd::new(count);
    Ok((crowd.scene()?.0, crowd.view(0)))
}

fn triangles(count: usize) -> Result<(Scene, View)> {
    let (mut scene, rows) = (Scene::new(), (count as f64 / 4.0).sqrt() as u32);
    let (vertices, indices) = globe(2 * rows, rows);
    let look = scene.add_appearance(Appearance::default());
    scene.add(scene.root(), Shape::new(mesh_of(&vertices, &indices)?, look).with_sides(Sides::One))?;
    Ok((scene, orbit(0, [512; 2])))
}

fn lights(count: usize) -> Result<(Scene, View)> {
    let mut scene = lit_globe(Appearance::surface(Shader::builtin("plastic")?.instance()), 0)?;
    for index in (0..count).map(|index| index as f32) {
        scene.add(
            scene.root(),
            Light::point(Vec3::new(index.sin(), (1.7 * index).cos(), 1.0) * 3.0).with_intensity(20.0 / count as f32),
        )?;
    }
    Ok((scene, orbit(0, [512; 2])))
}

fn lines(count: usize) -> Result<(Scene, View)> {
    let mut source = String::from("surface long() {\n    float a = s, b = t, c = 0.5;\n");
    for line in 0..count {
        let [x, y, z] = [0, 1, 2].map(|step| ["a", "b", "c"][(line + step) % 3]);
        match line % 4 {
            0 => writeln!(source, "    {x} = abs({y} - {z} * 0.{line}3);")?,
            1 => writeln!(source, "    {x} = min({x} * {y} + 0.{line}7, 1);")?,
            2 => writeln!(source, "    if ({y} > 0.{line}1) {x} = 0.9 * {z};")?,
            _ => writeln!(source, "    {x} = mix({y}, {z}, 0.{line}9) + 0.01 * s;")?,
        }
    }
    let shader = Shader::from_source("long.sl", &(source + "    Ci = color(a, b, c);\n}\n"))?;
    Ok((lit_globe(Appearance::surface(shader.instance()), 0)?, orbit(0, [512; 2])))
}

/// A line of Linux's account of this process, in bytes.
fn memory(field: &str) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no account of memory")?;
    Ok(1024.0 * line.trim_end_matches("kB").trim().parse::<f64>()?)
}

/// Prints the time to build a scene and draw it, the time of a later frame, and the peak and the steady memory.
pub fn child(arguments: &[String]) -> Result {
    let [name, count] = arguments else { return Err("expected a scene and a count".into()) };
    let (.., make) = SCENES.iter().find(|(known, ..)| known == name).ok_or("no such scene")?;
    let mut renderer = Renderer::headless()?;
    let (scene, view) = shapes(1)?;
    frame(&mut renderer, &scene, &view)?;
    let (before, mut made) = (memory("VmRSS:")?, None);
    let first = milliseconds(|| {
        let (scene, view) = made.insert(make(count.parse()?)?);
        frame(&mut renderer, scene, view)
    })?;
    let (scene, view) = made.ok_or("no scene")?;
    let later = milliseconds(|| frame(&mut renderer, &scene, &view))?;
    println!("{first} {later} {} {}", memory("VmHWM:")? - before, memory("VmRSS:")? - before);
    last_picture(&mut renderer)?
        .iter()
        .any(|pixel| pixel[0] > 0.0)
        .then_some(())
        .ok_or_else(|| "nothing was drawn".into())
}

pub fn run(_: &Peers) -> Result {
    for (name, count, _) in SCENES {
        let measure = |count: usize| -> Result<Vec<f64>> {
            let mut command = Command::new(std::env::current_exe()?);
            command.args([CHILD, name, &count.to_string()]).env("MESA_SHADER_CACHE_DISABLE", "true");
            Ok(output_of(&mut command)?.split_whitespace().map(str::parse).collect::<std::result::Result<_, _>>()?)
        };
        let (whole, tenth) = (measure(count)?, measure(count.div_ceil(10))?);
        for (index, (figure, unit, scale)) in
            [("build and first frame", "ms", 1.0), ("later frame", "ms", 1.0), ("peak memory", "MB", 1e-6)]
                .into_iter()
                .enumerate()
        {
            report(
                &format!("{count} {name}, {figure}, against a tenth"),
                [whole[index] * scale, tenth[index] * scale],
                unit,
                Goal::Within(12.0),
            );
        }
        if name == "shapes" {
            report(
                "memory of a shape with its transform, against 500 bytes",
                [whole[3] / count as f64, 500.0],
                "B",
                Goal::Within(1.0),
            );
            let further = (whole[3] - tenth[3]) / (count - count / 10) as f64;
            report("the same, for each shape beyond the first tenth", [further, 500.0], "B", Goal::Noted);
        }
    }
    Ok(())
}
