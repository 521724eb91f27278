//! Timing, comparing pictures, and printing a row of the table.

use std::process::Command;
use std::time::Instant;

use shadepass::{Framebuffer, Renderer, Scene, View};

use crate::Result;

/// Top row first.
pub type Colors = Vec<[f32; 4]>;

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

pub fn milliseconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    let _kept = work()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

/// The median time of each side. They take turns, so that both meet the same load, and the first turns do not count.
pub fn race<const N: usize>(turns: u32, mut sides: [&mut dyn FnMut(u32) -> Result; N]) -> Result<[f64; N]> {
    const WARMING: u32 = 2;
    let mut times = [const { Vec::new() }; N];
    for turn in 0..WARMING + turns {
        for (side, times) in sides.iter_mut().zip(&mut times) {
            let time = milliseconds(|| side(turn))?;
            times.extend((turn >= WARMING).then_some(time));
        }
    }
    Ok(times.map(median))
}

/// A whole frame: both actions, to the end of the device's work.
pub fn frame(renderer: &mut Renderer, scene: &Scene, view: &View) -> Result {
    renderer.draw(scene, view, Framebuffer::OFFSCREEN_RGBA8)?;
    Ok(renderer.finish()?)
}

pub fn last_picture(renderer: &mut Renderer) -> Result<Colors> {
    Ok(renderer.backend_mut().read_picture()?.into_top_down())
}

/// Runs a program and returns what it printed.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Fails unless something was drawn and the colours differ by at most `limit` out of 255, on average over what was.
pub fn check_alike(what: &str, ours: &Colors, theirs: &Colors, limit: f32) -> Result {
    let lit = ours.iter().zip(theirs).filter(|(a, b)| a[..3].iter().chain(&b[..3]).any(|&channel| channel > 0.0));
    let errors: Vec<f32> =
        lit.map(|(a, b)| (0..3).map(|channel| (a[channel] - b[channel]).abs()).sum::<f32>() * 85.0).collect();
    let mean = errors.iter().map(|&error| f64::from(error)).sum::<f64>() / errors.len() as f64;
    let is_alike = ours.len() == theirs.len() && mean <= f64::from(limit);
    is_alike.then_some(()).ok_or_else(|| format!("{what}: the two pictures differ by {mean:.2} of 255").into())
}

/// What our figure should be, relative to the other's.
#[derive(Clone, Copy)]
pub enum Goal {
    /// Ours over theirs, at most.
    Within(f64),
    /// Theirs over ours, at least.
    Faster(f64),
    /// Ours over theirs, with no goal of its own.
    Noted,
    /// Theirs over ours, with no goal of its own.
    None,
}

pub fn report(work: &str, [ours, theirs]: [f64; 2], unit: &str, goal: Goal) {
    let verdict = |holds| if holds { "holds" } else { "MISSED" };
    let ratio = match goal {
        Goal::Within(most) => {
            format!("{:7.2} times as much (at most {most}: {})", ours / theirs, verdict(ours / theirs <= most))
        }
        Goal::Faster(least) => {
            format!("{:7.2} times faster (at least {least}: {})", theirs / ours, verdict(theirs / ours >= least))
        }
        Goal::Noted => format!("{:7.2} times as much", ours / theirs),
        Goal::None => format!("{:7.2} times faster", theirs / ours),
    };
    println!("  {work:70} {ours:9.2} against {theirs:9.2} {unit:2} {ratio}");
}

pub fn not_measured(work: &str, needs: &str) {
    println!("  {work:70} not measured: needs {needs}");
}
