//! `check`: compiles shaders with no GL context.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use shadepass::{CompileOptions, Inspection, Shader};

use crate::console;
use crate::failure::{Failure, Result};

const EXAMPLES: &str = "\
Examples:
  shadepass check shaders/*.sl -I include -D OCTAVES=6
  shadepass check marble.sl --emit params";

/// Compiles shaders down to GLSL, with no GL context
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The shader files
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Also looks here for included files (repeatable)
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// Defines a macro, as 1 if there is no value (repeatable)
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// Prints what each shader comes to
    #[arg(long, value_name = "WHAT")]
    emit: Option<Emit>,
    /// Makes every warning an error
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Emit {
    /// The optimised instructions, with how often each runs
    Ir,
    /// The vertex and fragment stages
    Glsl,
    /// The parameters, with their types and defaults
    Params,
}

impl Check {
    pub fn run(self) -> Result {
        // An inspection needs these, and they can be compiled meanwhile. If no thread starts, it compiles them itself.
        _ = std::thread::Builder::new().spawn(|| ["ambientlight", "pointlight"].map(Shader::builtin));
        let mut options = self.include.iter().fold(CompileOptions::new(), CompileOptions::include_directory);
        options = options.include_directory(".");
        for definition in &self.define {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            options = options.define(name, value);
        }
        if let [only] = &self.files[..] {
            return self.check(only, &options);
        }
        let failures = self.files.iter().filter_map(|file| self.check(file, &options).err());
        match failures.map(|failure| console::report(format_args!("{failure}\n"))).count() {
            0 => Ok(()),
            failed => Err(Failure::new(format!("{failed} of {} shaders did not compile", self.files.len()))),
        }
    }

    fn check(&self, file: &Path, options: &CompileOptions) -> Result {
        let shader = Shader::from_file_with(file, options)?;
        console::warn_of(shader.warnings(), self.strict)?;
        let inspection = Inspection::of(&shader.instance())?;
        let title = format!("{} {}", shader.kind(), shader.name());
        match self.emit {
            None => {
                console::remark(format_args!("{}: {title} compiles", file.display()));
                inspection.tables().iter().for_each(console::report);
                Ok(())
            }
            Some(Emit::Ir) => console::print(format_args!("// {title}\n{}\n", inspection.ir().trim_end())),
            Some(Emit::Glsl) => {
                let [vertex, fragment] = [inspection.vertex_glsl(), inspection.fragment_glsl()].map(str::trim_end);
                console::print(format_args!("// {title}: vertex\n{vertex}\n\n// {title}: fragment\n{fragment}\n"))
            }
            Some(Emit::Params) => {
                let lines: String = shader.parameters().iter().map(|parameter| format!("  {parameter}\n")).collect();
                console::print(format_args!("{title}\n{lines}"))
            }
        }
    }
}
