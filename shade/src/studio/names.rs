//! Finds what programs and views ask for by name, and warns of what the scene lacks.

use std::sync::Arc;

use shadepass_compiler::{Diagnostic, Severity};

use super::Studio;
use crate::error::Result;
use crate::program::Program;
use crate::textures::Resolved;
use crate::world::World;

impl Studio<'_> {
    fn warn_once(&mut self, name: &Arc<str>, warning: impl FnOnce() -> Diagnostic) -> Result<()> {
        if self.programs.options.strict {
            return Err(warning().with_severity(Severity::Error).into());
        }
        self.frame.warnings.extend(self.kit.warned.insert(name.clone()).then(warning));
        Ok(())
    }

    /// Finds a program's textures, and warns of those and of the spaces that the scene lacks.
    pub(super) fn resolve(&mut self, program: &Program) -> Result<()> {
        self.kit.resolved.clear();
        for (number, (texture, baked)) in program.linked.textures.iter().zip(&program.baked).enumerate() {
            if let Some(baked) = baked {
                self.kit.resolved.push(baked.clone());
                continue;
            }
            let supplied = program.supplied(number, &self.programs.options.lod);
            let found = supplied.map_or_else(|| self.kit.textures.get(self.scene, &texture.name), Ok).map_err(|why| {
                (self.programs.options.strict || !self.kit.warned.contains(&texture.name)).then(|| why.to_owned())
            });
            if let Err(Some(why)) = &found {
                self.warn_once(&texture.name, || {
                    Diagnostic::warning(why).at(&texture.span).with_help("its lookups give 0")
                })?;
            }
            let most = self.programs.limits.texture_size;
            if found.as_ref().is_ok_and(|found| found.size.max_element() > most as f32) {
                self.warn_once(&texture.name, || {
                    Diagnostic::warning(format!("{:?} is over the limit of {most} pixels a side", texture.name))
                        .at(&texture.span)
                        .with_help("a driver with that limit is given a smaller copy")
                })?;
            }
            self.kit.resolved.push(found.unwrap_or_else(|_| Resolved::missing()));
        }
        let spaces = self.scene.spaces();
        for (name, span) in program.linked.spaces.iter().filter(|(name, _)| !spaces.contains_key(&**name)) {
            let known = ["current", "object", "shader", "world", "camera", "screen", "raster", "NDC"]
                .into_iter()
                .chain(spaces.keys().map(String::as_str));
            let warning = || {
                Diagnostic::warning(format!("no coordinate system is named {name:?}")).at(span).suggesting(name, known)
            };
            self.warn_once(name, warning)?;
        }
        Ok(())
    }

    /// Warns of the view's outputs that no shader gives.
    pub(crate) fn check_outputs(&mut self, world: &World) -> Result<()> {
        world.unknown_outputs().try_for_each(|name| {
            self.warn_once(name, || {
                Diagnostic::warning(format!("the output {name:?} is neither a global nor a parameter of any shader"))
                    .with_help("its picture is black")
            })
        })
    }
}
