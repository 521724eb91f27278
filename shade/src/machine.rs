//! What a back end must do for a pass: the buffers, state, programs and data, with no GL in them.
//!
//! An [`Operation`] says what one pass does, and does not depend on the camera, so successive graphs share it.
//! A [`Job`] says where it does that in this frame: on which [`Canvas`], within which footprint, with which
//! geometry and numbers. All rectangles here are `[x0, y0, x1, y1]` from the lower left, as in OpenGL.
//!
//! The text of programs, and what each float of a job's numbers means to them, may change in any release.

mod job;
mod operation;
mod state;
mod table;

pub use job::{Buffer, Canvas, Draw, Job, TextureBinding};
pub use operation::{Binding, Check, Format, Operation, Slot, Work};
pub use shadepass_compiler::back::glsl::{SHAPE_ATTRIBUTES, Source};
pub use shadepass_compiler::ir::noise::hash_table;
pub use state::{Blend, Comparison, Depth, Equation, Factor, State, Stencil, StencilOp};
pub(crate) use table::unique;
pub use table::{Page, Table};
