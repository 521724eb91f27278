//! Turns the compiler's schedule for an appearance into an object's passes.

use std::sync::Arc;

use shadepass_compiler::back::glsl::Sampler;
use shadepass_compiler::back::machine::{self as planned, Bits, Kind, Schedule, Target};

use super::binding;
use crate::PassKind;
use crate::graph::frame::{Step, Steps};
use crate::graph::statement::{Legend, Marks};
use crate::machine::{
    Blend, Check, Comparison, Depth, Equation, Factor, Format, Operation, Slot, Stencil, StencilOp, Work,
};

/// `strings` are those that the program's floats stand for.
pub(super) fn steps(schedule: Schedule, strings: &[Arc<str>]) -> Steps {
    // Each format is numbered on its own, so that objects share as many temporaries as they can.
    let mut counts = [0; 3];
    let slot = |&bits: &Bits| {
        counts[bits as usize] += 1;
        let format = match bits {
            Bits::Eight => Format::Rgba8,
            Bits::Sixteen => Format::Rgba16F,
            Bits::ThirtyTwo => Format::Rgba32F,
        };
        Slot::Temporary(counts[bits as usize] - 1, format)
    };
    let temporaries = schedule.temporaries.iter().map(slot).collect();
    let legend = Arc::new(Legend { temporaries, shapes: schedule.shapes, strings: strings.into() });
    block(schedule.steps, Check::None, &legend).into_iter().collect()
}

/// `check` is that of the first pass.
fn block(steps: Vec<planned::Step>, mut check: Check, legend: &Arc<Legend>) -> Vec<Step> {
    let step = |step| match step {
        planned::Step::Pass(pass) => {
            Step::Pass(Operation { check: std::mem::take(&mut check), ..operation(pass, legend) })
        }
        planned::Step::Branch(body, span) => Step::Branch { body: block(body, Check::EndsBranch, legend), span },
        planned::Step::Loop(body, limit, span) => {
            Step::Loop { body: block(body, Check::EndsLoop, legend), limit, span }
        }
    };
    steps.into_iter().map(step).collect()
}

fn operation(pass: planned::Pass, legend: &Arc<Legend>) -> Operation {
    let kind = match pass.kind {
        Kind::Geom => PassKind::Geom,
        Kind::Quad => PassKind::Quad,
        Kind::Copy => PassKind::Copy,
        Kind::CopyTex => PassKind::CopyTex,
    };
    let slot = |&(target, _): &(Target, _)| match target {
        Target::Temporary(number) => legend.temporaries[usize::from(number)],
        Target::Output(0) => Slot::Color,
        Target::Output(1) => Slot::Opacity,
        Target::Output(number) => Slot::Named(number - 2),
    };
    let bindings = pass.units.iter().map(|unit: &Sampler| binding(*unit, &legend.temporaries)).collect();
    let work = Work::Run { source: pass.source, bindings, constants: pass.constants };
    let mut operation = Operation::new(kind, &pass.label, work, pass.targets.iter().map(slot).collect::<Vec<_>>());
    let state = &mut operation.state;
    state.depth = if kind == PassKind::Geom { Depth::Visible } else { Depth::Ignore };
    state.write_masks.iter_mut().zip(&pass.targets).for_each(|(mask, (_, channels))| *mask = *channels);
    (state.stencil, state.blend) = (Some(stencil(pass.stencil)), pass.blend.map_or(Blend::Replace, blend));
    let level = match pass.stencil {
        planned::Stencil::Mark => Some(1),
        planned::Stencil::Within(level) | planned::Stencil::Stay(level) => Some(level).filter(|&level| level > 0),
        planned::Stencil::Enter(level) => Some(level + 1),
        planned::Stencil::Leave(_) | planned::Stencil::Release(_) => None,
    };
    let marks = Marks { legend: legend.clone(), level, statement: pass.statement };
    Operation { span: pass.span, marks: Some(Arc::new(marks)), ..operation }
}

fn stencil(stencil: planned::Stencil) -> Stencil {
    let (comparison, reference, on_pass) = match stencil {
        planned::Stencil::Mark => (Comparison::Always, 1, StencilOp::Replace),
        planned::Stencil::Within(level) => (Comparison::LessEqual, level, StencilOp::Replace),
        planned::Stencil::Stay(level) => (Comparison::Equal, level, StencilOp::Keep),
        planned::Stencil::Enter(level) => (Comparison::Equal, level, StencilOp::Increment),
        planned::Stencil::Leave(level) => (Comparison::LessEqual, level, StencilOp::Decrement),
        planned::Stencil::Release(level) => (Comparison::LessEqual, level, StencilOp::Zero),
    };
    Stencil { comparison, reference, read_mask: u8::MAX, on_pass, write_mask: u8::MAX }
}

fn blend(blend: planned::Blend) -> Blend {
    let (equation, factors) = match blend {
        planned::Blend::Add => (Equation::Add, [Factor::One; 2]),
        planned::Blend::Subtract => (Equation::Subtract, [Factor::One; 2]),
        planned::Blend::ReverseSubtract => (Equation::ReverseSubtract, [Factor::One; 2]),
        planned::Blend::Min => (Equation::Min, [Factor::One; 2]),
        planned::Blend::Max => (Equation::Max, [Factor::One; 2]),
        planned::Blend::Multiply => (Equation::Add, [Factor::Destination, Factor::Zero]),
        planned::Blend::Over => (Equation::Add, [Factor::One, Factor::OneMinusSourceAlpha]),
        planned::Blend::Mix => (Equation::Add, [Factor::SourceAlpha, Factor::OneMinusSourceAlpha]),
    };
    Blend::Weighted { equation, color: factors, alpha: factors }
}
