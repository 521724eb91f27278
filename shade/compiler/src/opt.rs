//! Transformations of linked programs, shared by all targets.

pub mod cost;
pub(crate) mod dependence;
pub(crate) mod derive;
pub(crate) mod emit;
pub(crate) mod frequency;
pub(crate) mod fuse;
pub mod hoist;
pub mod mesh;
pub mod opacity;
mod simplify;
pub(crate) mod slice;
pub mod stages;
#[cfg(test)]
mod tests;
