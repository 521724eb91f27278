//! The commands, one module for each but `debug` and `view`, which have folders of their own.

pub mod bench;
pub mod check;
pub mod lod;
pub mod passes;
pub mod render;
pub mod stitch;
