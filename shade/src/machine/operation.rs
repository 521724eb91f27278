//! What one pass does, apart from where.

use std::sync::Arc;

use shadepass_compiler::Span;

use super::{Source, State};
use crate::PassKind;
use crate::graph::statement::Marks;

/// How a buffer stores a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Four 32-bit floats.
    Rgba32F,
    /// Four 16-bit floats.
    Rgba16F,
    /// Four bytes that stand for 0 to 1.
    Rgba8,
    /// One 32-bit float.
    R32F,
    /// Four 32-bit unsigned integers.
    Rgba32Ui,
    /// A 32-bit float depth and eight bits of stencil. Programs read the depth.
    DepthStencil,
}

impl Format {
    /// The bytes in a pixel.
    pub const fn size(self) -> usize {
        match self {
            Self::Rgba32F | Self::Rgba32Ui => 16,
            Self::Rgba16F | Self::DepthStencil => 8,
            Self::Rgba8 | Self::R32F => 4,
        }
    }
}

/// One of a canvas's buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slot {
    /// The colour and alpha.
    Color,
    /// `Oi`. Writes to it are dropped unless the job [keeps it](super::Job::keeps_opacity).
    Opacity,
    /// The view's further output of this number.
    Named(u16),
    /// The depth and the stencil.
    Depth,
    /// Anything else that stays with the canvas.
    Own(u16, Format),
    /// Storage that lasts for one job only, and that all canvases of a size share.
    Temporary(u16, Format),
}

impl Slot {
    /// How it stores a pixel.
    pub const fn format(self) -> Format {
        match self {
            Self::Color | Self::Opacity | Self::Named(_) => Format::Rgba32F,
            Self::Depth => Format::DepthStencil,
            Self::Own(_, format) | Self::Temporary(_, format) => format,
        }
    }
}

/// What a texture unit holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Binding {
    /// A buffer of the job's canvas, for `texelFetch`.
    Slot(Slot),
    /// The job's [texture](super::Job::textures) of this number.
    Texture(u16),
    /// [`hash_table`](super::hash_table), as a buffer of unsigned integers.
    Hashes,
    /// The job's [appearances](super::Job::appearances), as a buffer of `vec4`s.
    Appearances,
    /// All the frame's numbers, as a buffer of `vec4`s. The job's start at the `int` uniform `sp_view_start`.
    Numbers,
    /// The vertices of the mesh being drawn, as a buffer of floats.
    Vertices,
}

/// The GL work of a pass. It is confined to the job's footprint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Work {
    /// Runs a program: over the job's geometry in a [`PassKind::Geom`] pass, else over three vertices with no
    /// attributes. Its uniform block `View` is the job's numbers, and `Appearance` is each draw's row.
    #[non_exhaustive]
    Run {
        /// The program.
        source: Arc<Source>,
        /// What each of its samplers reads.
        bindings: Vec<Binding>,
        /// Its `uniform vec4 sp_constants[]`, if it has one.
        constants: Vec<[f32; 4]>,
    },
    /// Fills the colour buffers with the job's first four numbers, if `color`; the depth with 1, if `depth`; and
    /// the stencil with 0, if `stencil`. Integer buffers get zeros.
    #[non_exhaustive]
    Clear {
        /// Whether to fill the colour buffers.
        color: bool,
        /// Whether to fill the depth.
        depth: bool,
        /// Whether to fill the stencil.
        stencil: bool,
    },
    /// Makes the smaller levels of the first colour buffer.
    Mipmap,
}

/// What follows from whether a pass keeps any pixel.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Check {
    /// Nothing.
    #[default]
    None,
    /// If it keeps none, the loop around it ends here.
    EndsLoop,
    /// If it keeps none, the branch around it ends here.
    EndsBranch,
    /// If it keeps any, a shader's loop never ended. The greatest red that the pass leaves in its first buffer is
    /// the position of that loop in this list, from 1.
    FindsEndless(Arc<[Span]>),
}

/// One pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operation {
    /// Its kind.
    pub kind: PassKind,
    /// What it does, in a few words.
    pub label: Arc<str>,
    /// The source that it comes from.
    pub span: Span,
    /// The GL work.
    pub work: Work,
    /// The colour buffers that it writes, by the location of the program's outputs.
    pub colors: Vec<Slot>,
    /// Its state. With a depth or a stencil test, the canvas's [`Slot::Depth`] is attached.
    pub state: State,
    /// What follows from whether it keeps any pixel.
    pub check: Check,
    pub(crate) marks: Option<Arc<Marks>>,
}

impl Operation {
    pub(crate) fn new(kind: PassKind, label: &str, work: Work, colors: impl Into<Vec<Slot>>) -> Self {
        let (span, state, check) = Default::default();
        Self { kind, label: label.into(), span, work, colors: colors.into(), state, check, marks: None }
    }

    /// Whether it changes no buffer, and so need be run only to count its pixels.
    pub fn is_idle(&self) -> bool {
        let keeps_stencil = self.state.stencil.is_none_or(|stencil| stencil.on_pass == super::StencilOp::Keep);
        matches!(self.work, Work::Run { .. })
            && self.colors.is_empty()
            && self.state.depth == super::Depth::Ignore
            && keeps_stencil
    }

    /// Whether the canvas's [`Slot::Depth`] is attached.
    pub fn uses_depth_buffer(&self) -> bool {
        let clears = matches!(self.work, Work::Clear { depth, stencil, .. } if depth || stencil);
        clears || self.state.depth != super::Depth::Ignore || self.state.stencil.is_some()
    }
}
