//! OpenGL as a SIMD computer: what the targets of many passes have in common.
//!
//! A target walks a program and drafts passes that read and write *registers*, of which there are as many as it
//! likes. Control flow goes through the stencil, which counts how many open branches and loops hold each pixel, so
//! its eight bits serve 255 levels. Registers then get channels of temporary textures by their live ranges, and only
//! then is GLSL written.

mod control;
mod draft;
mod excerpt;
mod fit;
mod kernel;
mod spelling;
mod statement;
mod storage;

use std::sync::Arc;

pub(super) use control::{Coder, branch, repeat};
pub(super) use draft::{Body, Draft, Machine, Register, Result, Style, Write};
pub(super) use kernel::Kernel;
pub(super) use spelling::Spelling;
pub use statement::{Effect, Place, Shown, Statement};
pub(super) use statement::{Source as Origin, Watch};
pub(super) use storage::Storage;

use super::fused::Setting;
use super::glsl::{Sampler, Source};
use crate::Span;

/// How many turns a loop may take, if only the GPU can count them.
pub const MAX_VARYING_TURNS: u32 = 10_000;

/// The most temporary textures that one object may need.
pub const MAX_TEMPORARIES: usize = 2048;

/// How a temporary stores a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bits {
    /// As a byte that stands for 0 to 1.
    Eight,
    /// As a half-precision float.
    Sixteen,
    /// As a float.
    ThirtyTwo,
}

/// How long a value keeps its channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// Until it is last read.
    Live,
    /// And also for as long as a variable in scope has it.
    Scope,
    /// To the end, in a texture of its own.
    Forever,
}

/// What a target is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Order<'a> {
    /// The tables, the vertices and the device.
    pub setting: Setting<'a>,
    /// How storage is shared.
    pub lifetime: Lifetime,
    /// The surface shader, which is blamed for what no statement is.
    pub shader: &'a Span,
}

/// The passes of one appearance.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// What to do, in order.
    pub steps: Vec<Step>,
    /// The format of each temporary.
    pub temporaries: Vec<Bits>,
    /// The temporary that holds each pixel's `sp_shape` from the first pass on.
    pub shapes: Option<u16>,
}

/// A pass, or passes under control flow. The first pass of a body is a [`Stencil::Enter`], and where it keeps no
/// pixel the rest are left out.
#[derive(Clone, Debug)]
pub enum Step {
    /// One pass.
    Pass(Pass),
    /// One side of a branch.
    Branch(Vec<Step>, Span),
    /// A loop, with the most turns that it may take.
    Loop(Vec<Step>, u32, Span),
}

/// The kinds of pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Draws the visible geometry.
    Geom,
    /// Draws the footprint.
    Quad,
    /// Takes the accumulator through a pixel operation.
    Copy,
    /// Copies the accumulator to a variable.
    CopyTex,
}

/// Which pixels a pass works on, and the level at which it leaves them. A pixel deeper than the pass's level is one
/// that a finished branch has not given back yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stencil {
    /// All that it draws, which go to level 1.
    Mark,
    /// Those at this level or deeper, which go to this level.
    Within(u8),
    /// Those at this level, when none is deeper. They stay there.
    Stay(u8),
    /// Those at this level that it keeps, which go one deeper.
    Enter(u8),
    /// Those at this level, which go one up.
    Leave(u8),
    /// Those at this level or deeper, which go to 0.
    Release(u8),
}

/// A buffer that a pass writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The temporary of this number.
    Temporary(u16),
    /// The colour (0), the opacity (1), or a named output (from 2).
    Output(u16),
}

/// How the hardware combines what a pass draws with what its buffer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blend {
    /// Their sum.
    Add,
    /// Drawn minus held.
    Subtract,
    /// Held minus drawn.
    ReverseSubtract,
    /// Their product.
    Multiply,
    /// The lesser.
    Min,
    /// The greater.
    Max,
    /// Drawn, plus held times one minus the drawn alpha.
    Over,
    /// From held to drawn, by the drawn alpha.
    Mix,
}

/// One pass.
#[derive(Clone, Debug)]
pub struct Pass {
    /// Its kind.
    pub kind: Kind,
    /// What it does, in a few words.
    pub label: Arc<str>,
    /// The source that it comes from.
    pub span: Span,
    /// Its program.
    pub source: Arc<Source>,
    /// What the program's samplers read.
    pub units: Vec<Sampler>,
    /// The program's `sp_constants`.
    pub constants: Vec<[f32; 4]>,
    /// The buffers that it writes, and which channels of each.
    pub targets: Vec<(Target, [bool; 4])>,
    /// Its pixels.
    pub stencil: Stencil,
    /// Its blend, unless it replaces.
    pub blend: Option<Blend>,
    /// What a debugger shows after it.
    pub statement: Option<Statement>,
}
