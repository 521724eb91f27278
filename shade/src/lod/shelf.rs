//! Keeps ladders and what is known of their textures, and forgets them when a texture is replaced.

use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;
use shadepass_compiler::link::Request;
use shadepass_scenegraph::{Scene, SceneIdentity, Texture, TextureKind};

use super::pyramid::Pyramid;
use super::{ImageData, Ladder, LodOptions, Subject};
use crate::error::Result;
use crate::program::Program;
use crate::world::lights::is_shadow;

/// A texture that has been replaced this often is taken to be dynamic.
const REPLACEMENTS: u32 = 2;

/// Ladders that nothing uses are forgotten once there are this many.
const SPARE_LADDERS: usize = 256;

#[derive(Debug, Default)]
pub(crate) struct Shelf {
    programs: FxHashMap<Request, Arc<Program>>,
    /// `None` for a texture that is left alone.
    pyramids: FxHashMap<String, Option<Arc<Pyramid>>>,
    replaced: FxHashMap<String, u32>,
    version: Option<(SceneIdentity, u64)>,
}

/// A texture that can be simplified.
fn fixed(scene: &Scene, name: &str, options: &LodOptions) -> Option<Arc<Texture>> {
    if is_shadow(name) {
        return None;
    }
    let texture = match options.image_data.as_ref().map(|callback| (callback.0)(name)).unwrap_or_default() {
        ImageData::FromScene => scene.textures().get(name).ok()?,
        ImageData::Fixed(texture) => texture,
        ImageData::Dynamic | ImageData::Unknown => return None,
    };
    (!matches!(texture.kind, TextureKind::Shadow { .. })).then_some(texture)
}

impl Shelf {
    /// The same program with a ladder, and whether that had to be made.
    pub(crate) fn get(
        &mut self,
        original: &Arc<Program>,
        options: &LodOptions,
        subject: Subject,
    ) -> Result<(Arc<Program>, bool)> {
        if let Some(known) = self.programs.get(&original.request) {
            return Ok((known.clone(), false));
        }
        if self.programs.values().filter(|program| Arc::strong_count(program) == 1).count() > SPARE_LADDERS {
            self.programs.retain(|_, program| Arc::strong_count(program) > 1);
            self.pyramids.retain(|_, pyramid| pyramid.as_ref().is_none_or(|each| Arc::strong_count(each) > 1));
        }
        let mut pyramid_of = |name: &str| {
            let is_dynamic = self.replaced.get(name).is_some_and(|&count| count >= REPLACEMENTS);
            let make = || {
                let texture = if is_dynamic { None } else { fixed(subject.scene, name, options) };
                Some(Arc::new(Pyramid::new(texture?, Vec4::ONE))).filter(|pyramid| pyramid.mean.is_finite())
            };
            self.pyramids.entry(name.into()).or_insert_with(make).clone()
        };
        let program = Ladder::on(original, subject, options, &mut pyramid_of)?;
        self.programs.insert(original.request.clone(), program.clone());
        Ok((program, true))
    }

    /// Forgets the ladders whose textures have changed, and says whether there were any.
    pub(crate) fn follow(&mut self, scene: &Scene, options: &LodOptions) -> bool {
        let version = (scene.identity(), scene.textures().revision());
        let Some(before) = self.version.replace(version).filter(|before| *before != version) else { return false };
        let identity = |texture: &Texture| (texture.image.id(), texture.wrap, texture.filter, texture.kind);
        self.pyramids.retain(|name, pyramid| {
            let count = self.replaced.entry(name.clone()).or_default();
            let is_kept = *count >= REPLACEMENTS
                || fixed(scene, name, options).as_deref().map(identity)
                    == pyramid.as_ref().map(|each| identity(&each.texture));
            *count += u32::from(!is_kept && before.0 == version.0);
            is_kept
        });
        let count = self.programs.len();
        self.programs
            .retain(|_, program| program.linked.textures.iter().all(|each| self.pyramids.contains_key(&*each.name)));
        self.programs.len() < count
    }
}
