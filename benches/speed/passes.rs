//! Frames of the multi-pass targets, against as many bare passes over the same footprints.

use shadepass::{Appearance, Framebuffer, Pass, Probe, Renderer, Shader, Target, glow};

use crate::bare::Bare;
use crate::measure::{Goal, check_alike, frame, last_picture, race, report};
use crate::shading::{MARBLE, lit_globe, orbit};
use crate::{Peers, Result};

const SIZE: [u32; 2] = [512, 512];

pub fn run(_: &Peers) -> Result {
    let bare = Bare::new(SIZE, glow::RGBA32F)?;
    bare.use_program("", include_str!("shaders/pass.glsl"))?;
    bare.texture(0, SIZE, glow::RGBA32F, None)?;
    let chain = Bare::new(SIZE, glow::RGBA32F)?;
    chain.use_program("", include_str!("shaders/pass.glsl"))?;
    let links = [chain.texture(0, SIZE, glow::RGBA32F, None)?, chain.texture(0, SIZE, glow::RGBA32F, None)?];
    let mut renderer = Renderer::headless()?;
    for shader in [Shader::builtin("plastic")?, Shader::from_source("marble.sl", MARBLE)?] {
        let (scene, view) = (lit_globe(Appearance::surface(shader.instance()), 2)?, orbit(0, SIZE));
        renderer.options_mut().target = Target::Fused;
        frame(&mut renderer, &scene, &view)?;
        let fused = last_picture(&mut renderer)?;
        for &(name, target) in Target::ALL.iter().filter(|(_, target)| *target != Target::Fused) {
            renderer.options_mut().target = target;
            let (passes, mut footprints) = (renderer.passes(&scene, &view)?, Vec::new());
            let mut record = |pass: Pass<'_>, _: &mut Probe<'_>| footprints.push(pass.job().footprint);
            renderer.draw_passes(&passes, Framebuffer::OFFSCREEN_RGBA8, Some(&mut record))?;
            let work = format!("{} on {name}, against {} bare passes", shader.name(), footprints.len());
            check_alike(&work, &last_picture(&mut renderer)?, &fused, 0.2)?;
            let [ours, apart, chained] = race(
                15,
                [
                    &mut |turn| frame(&mut renderer, &scene, &orbit(turn, SIZE)),
                    &mut |_| bare.quads(&footprints, None),
                    &mut |_| chain.quads(&footprints, Some(links)),
                ],
            )?;
            report(&work, [ours, apart], "ms", Goal::Within(1.3));
            report("the same, where each bare pass reads what the last one wrote", [ours, chained], "ms", Goal::Noted);
        }
    }
    Ok(())
}
