//! What an application can learn of a shape's levels.

use std::sync::Arc;

use shadepass_compiler::Span;
use shadepass_compiler::ir::{Op, Primitive};
use shadepass_compiler::lod::frozen;
use shadepass_scenegraph::NodeId;

use super::steps::{Action, Step};
use super::{Ladder, Subject, Wish};
use crate::error::Result;
use crate::host::Host;
use crate::program::Program;
use crate::world::lights::is_shadow;

/// What a [`Simplification`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimplificationKind {
    /// Lookups, with the constant arithmetic around them, become one of the generated texture of this name.
    Collapse(Arc<str>),
    /// The texture of this name gives way to its average colour.
    Removal(Arc<str>),
    /// A noise call, or one octave of one, gives way to its mean.
    Noise,
    /// A bump is dropped.
    Bump,
}

/// One step of the simplifier.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simplification {
    /// What it does.
    pub kind: SimplificationKind,
    /// The places in the source that it does it to.
    pub spans: Vec<Span>,
}

/// One level of a shape's appearance, with its parameters as they are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Level {
    /// The value of `autoLOD`, the width of a pixel in world units, from which it is used. Infinite if it is only
    /// ever forced.
    pub threshold: f32,
    /// The estimated root mean square error of the colour at the threshold; from very near, if that is infinite.
    pub error: f32,
    /// Its texture and environment lookups. One in a loop over lights counts once.
    pub accesses: usize,
    /// Its evaluations of noise.
    pub noise_calls: usize,
    /// The textures that it reads. Those in branches that the parameters rule out are not among them.
    pub textures: Vec<Arc<str>>,
    /// The steps from the level before.
    pub simplifications: Vec<Simplification>,
}

/// The levels of a shape, from the original to the simplest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Levels {
    /// The name of the surface shader.
    pub shader: Arc<str>,
    /// At least one, with rising thresholds.
    pub levels: Vec<Level>,
}

/// A level that a frame drew.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LevelInUse {
    /// The name of the surface shader.
    pub shader: Arc<str>,
    /// The level.
    pub level: usize,
    /// The shapes in view that have it.
    pub shapes: Vec<NodeId>,
}

impl Levels {
    /// The level for a value of `autoLOD`, which tells the textures that drawing it will need.
    pub fn snapshot(&self, auto_lod: f32) -> &Level {
        let is_reached = |level: &&Level| level.threshold.is_finite() && level.threshold <= auto_lod;
        self.levels.iter().rfind(is_reached).unwrap_or(&self.levels[0])
    }

    pub(crate) fn of(program: &Program, wish: Option<&Wish>, subject: Subject) -> Result<Self> {
        let shader = program.name.clone();
        let Some((ladder, wish)) = program.ladder.as_ref().zip(wish) else {
            return Ok(Self { shader, levels: vec![Level::of(program, subject)] });
        };
        let thresholds = ladder.thresholds(wish.case(&subject), subject, &mut 1)?.unwrap_or_default();
        let levels = ladder.rungs.iter().zip(&*thresholds).map(|(rung, &(threshold, error))| {
            let steps = ladder.steps[rung.steps.clone()].iter();
            let simplifications = steps.map(|step| Simplification::of(step, ladder, &rung.program)).collect();
            Level { threshold, error, simplifications, ..Level::of(&rung.program, subject) }
        });
        Ok(Self { shader, levels: levels.collect() })
    }
}

impl Level {
    fn of(program: &Program, subject: Subject) -> Self {
        let running = frozen(&program.linked.program, &mut Host::of_look(subject.scene, subject.look));
        let ops = || running.values.iter().map(|(_, instruction)| &instruction.op);
        let is_read = |number: u16| ops().any(|op| matches!(*op, Op::Sample(n) | Op::Compare(n) if n == number));
        let read = (0..).zip(&program.linked.textures).filter(|(number, _)| is_read(*number));
        let is_noise =
            |op: &&Op| matches!(op, Op::Primitive(Primitive::Noise | Primitive::PeriodicNoise | Primitive::CellNoise));
        Self {
            threshold: 0.0,
            error: 0.0,
            accesses: ops().filter(|op| matches!(op, Op::Sample(_))).count(),
            noise_calls: ops().filter(is_noise).count(),
            textures: read.map(|(_, each)| each.name.clone()).filter(|name| !is_shadow(name)).collect(),
            simplifications: Vec::new(),
        }
    }
}

impl Simplification {
    fn of(step: &Step, ladder: &Ladder, program: &Program) -> Self {
        let name = |number: u16| program.linked.textures[usize::from(number)].name.clone();
        let kind = match step.action {
            Action::Collapse(texture) => SimplificationKind::Collapse(name(texture)),
            Action::Remove(texture, _) => SimplificationKind::Removal(name(texture)),
            Action::Smooth if ladder.is_bump(step) => SimplificationKind::Bump,
            Action::Smooth => SimplificationKind::Noise,
        };
        Self { kind, spans: step.sites.iter().map(|&site| ladder.sites[site].span.clone()).collect() }
    }
}
