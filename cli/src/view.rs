//! `view`: the interactive viewer and debugger.

mod bars;
mod controls;
mod document;
mod easel;
mod edits;
mod inspector;
mod levels;
mod navigator;
mod request;
mod shell;
mod theme;
mod tree;
mod viewer;
mod viewport;
mod watch;

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::destination;
use crate::failure::{Failure, Result};
use crate::options::{SceneOptions, picture_name};

const EXAMPLES: &str = "\
Examples:
  shadepass view scene.rib
  shadepass view marble.sl --debug
  shadepass view model.glb --surface marble.sl

Drag to orbit, drag with the right button to pan, scroll to zoom, click to select. D opens the debugger.
Saving a shader, a header, a texture or the scene updates the picture.";

/// Opens a scene in a window, with controls for its shaders and a debugger
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct View {
    /// Starts with the debugger open
    #[arg(long)]
    debug: bool,
    /// Where Save puts the picture [default: the scene's name with a number, and .png]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = picture_name)]
    output: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
}

impl View {
    pub fn run(self) -> Result {
        // Any other fault is shown in the window, which waits for the file to be mended.
        let path = &self.scene.scene;
        if path.as_os_str() != "-" {
            path.metadata().map_err(|why| Failure::new(format!("cannot read {}: {why}", path.display())))?;
        }
        self.output.iter().try_for_each(|file| destination::check(file, [path]))?;
        shell::run(&self)
    }
}
