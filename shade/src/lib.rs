//! The [`ShadeAction`], which compiles a scene into a [`PassGraph`].
//!
//! The action keeps a *world*: the scene flattened, with its shapes merged into *objects* that share a program.
//! For each frame it looks at that world through one or more *eyes* (the view's, and those of any maps), finds the
//! *cast* of objects that each sees, and lists their passes. Objects and their passes do not depend on the camera,
//! so a frame adds only footprints, draws and the view's numbers.

mod action;
mod cull;
mod error;
mod eye;
mod frustum;
mod graph;
mod host;
pub mod lod;
pub mod machine;
mod maps;
mod options;
mod picture;
mod plan;
mod program;
mod studio;
mod textures;
mod world;

pub use action::ShadeAction;
pub use error::ShadeError;
pub use graph::statement::{ActivePixels, Effect, Place, Statement, Variable, VariableType};
pub use graph::{Children, Group, GroupKind, Node, Overrun, Pass, PassAction, PassGraph, PassKind, Trial};
pub use options::{Precision, Profile, ShadeOptions, Shading, Storage, Target, UnknownChoice};
pub use shadepass_compiler::back::machine::MAX_VARYING_TURNS;
pub use shadepass_compiler::interpret::MAX_TURNS;
pub use shadepass_compiler::ir::Frequency;
pub use shadepass_compiler::{Costs, Limits};
