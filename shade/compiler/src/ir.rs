//! The one intermediate representation that every language lowers to and every target starts from.
//!
//! Code is a tree of blocks whose statements define [`Value`]s. Each value is made by one [`Instruction`], kept in
//! an arena: an [`Op`], its operands, a [`Type`] and a source span. Instructions have no side effects and never
//! fail. A value can be used after its definition, in the same block and in the blocks inside it.
//!
//! The IR comes in two forms, which share their instructions:
//!
//! - A [`Module`] is one shader, as a front end wrote it through a `Builder`. It has mutable variables, jumps
//!   out of blocks, strings, and operations that stand for things outside the shader: lights, coordinate systems,
//!   textures and messages. Functions are already inlined.
//! - A [`Program`] is what the linker makes of all the shaders of an appearance. It is in SSA form with only
//!   `if` and `while` for control, and all that it needs from outside is an [`Input`].
//!
//! There are no arrays: each element is a variable, and [`Primitive::Pick`] selects among values. Points, vectors,
//! normals and colours are all [`Type::Vec3`]. Matrices act on column vectors and are stored column by column,
//! which is the same sixteen numbers as RenderMan's row-by-row matrices that act on row vectors.
//!
//! This module serves the other shadepass crates. It changes as the compiler does.

mod builder;
mod datum;
mod external;
mod fast;
mod input;
pub mod module;
pub mod noise;
mod op;
mod primitive;
pub mod program;
mod valid;

pub(crate) use builder::Builder;
pub use datum::{Datum, Type};
pub use external::External;
pub use input::{Along, Input, Quantity, Query, QuerySource, Role, Space, TextureFact};
pub use module::{Global, Module, Variable};
pub use op::{Frequency, Instruction, Meaning, Message, MessageSource, Op, Operands, Table, Value, Values};
pub use primitive::{Glsl, Primitive};
pub use program::Program;
pub use valid::validate;
