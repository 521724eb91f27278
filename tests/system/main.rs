//! Whole-system tests, in one binary.

mod budgets;
mod conformance;
mod debugger;
mod deferred;
mod drivers;
mod effects;
mod embedding;
mod extensions;
mod frequencies;
mod hooks;
mod lod;
mod loops;
mod manual;
mod maps;
mod shading;
mod speed;
mod stage;
mod strangers;
mod targets;
mod windows;
