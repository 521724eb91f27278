//! Finds the textures that programs name, and warns once of those that are missing.

use std::sync::{Arc, LazyLock};

use glam::{Mat4, Vec2};
use rustc_hash::FxHashMap;
use shadepass_compiler::link::Baked;
use shadepass_scenegraph::{Image, Pixels, RenderedMap, Scene, Texture, TextureFilter, TextureKind, Wrap};

use crate::machine::TextureBinding;
use crate::world::lights::is_shadow;

/// How a depth map was drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LightView {
    pub camera_from_world: Mat4,
    pub ndc_from_world: Mat4,
    /// `None` leaves it to the scene's options.
    pub bias: Option<f32>,
    pub blur: f32,
}

/// A texture and what lookups need to know of it.
#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub binding: TextureBinding,
    pub size: Vec2,
    /// 0 for a texture that is missing.
    pub channels: u8,
    /// For an environment: 0 by latitude and longitude, else 1 over the tangent of half a cube face's angle.
    pub cube_scale: Option<f32>,
    pub light: Option<LightView>,
    /// Changes when the pixels do.
    pub version: u64,
}

impl Resolved {
    pub(crate) fn of(texture: Arc<Texture>) -> Self {
        let (cube_scale, light) = match texture.kind {
            TextureKind::LatLong => (Some(0.0), None),
            TextureKind::Cube { fov } => (Some((0.5 * fov).tan().recip()), None),
            TextureKind::Shadow { camera_from_world, ndc_from_world } => {
                (None, Some(LightView { camera_from_world, ndc_from_world, bias: None, blur: 0.0 }))
            }
            _ => (None, None),
        };
        let (size, channels) = (texture.image.size().map(|side| side as f32).into(), texture.image.channels());
        Self {
            binding: TextureBinding::Image(texture),
            size,
            channels,
            cube_scale,
            light,
            version: crate::machine::unique(),
        }
    }

    /// The table of a baked function.
    pub(crate) fn of_table(table: &Baked) -> Self {
        let pixels = match table.is_float {
            true => Pixels::Depth(table.texels.iter().map(|texel| texel.x).collect()),
            false => Pixels::Rgba32F(table.texels.iter().map(|texel| texel.extend(1.0).into()).collect()),
        };
        let image = Image::new(table.size.map(|side| side as u32), pixels).expect("a table is a valid image");
        Self::of(Arc::new(Texture::new(image).with_wrap(Wrap::Clamp, Wrap::Clamp).with_filter(TextureFilter::Linear)))
    }

    /// Transparent black, and no shadow.
    pub(crate) fn missing() -> Self {
        static MISSING: LazyLock<Resolved> = LazyLock::new(|| {
            let image = Image::new([1, 1], Pixels::Rgba8(vec![[0; 4]])).expect("one pixel is a valid image");
            Resolved { channels: 0, ..Resolved::of(Arc::new(Texture::new(image))) }
        });
        MISSING.clone()
    }
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub(crate) enum Named {
    Image(Resolved),
    /// A map to draw: one that the scene declares, or the shadow of a light.
    Map(Arc<RenderedMap>),
    Shadow,
    /// Why there is nothing.
    Missing(String),
}

#[derive(Debug, Default)]
pub(crate) struct Textures {
    revision: Option<u64>,
    named: FxHashMap<Arc<str>, Named>,
    /// The maps that this frame has drawn so far.
    pub drawn: FxHashMap<Arc<str>, Resolved>,
}

impl Textures {
    pub(crate) fn start_frame(&mut self, scene: &Scene) {
        self.drawn.clear();
        if self.revision.replace(scene.textures().revision()) != self.revision {
            self.named.clear();
        }
    }

    pub(crate) fn named(&mut self, scene: &Scene, name: &Arc<str>) -> &Named {
        self.named.entry(name.clone()).or_insert_with(|| {
            let map = || scene.textures().rendered_map(name).map(|map| Named::Map(Arc::new(map)));
            is_shadow(name).then_some(Named::Shadow).or_else(map).unwrap_or_else(|| match scene.textures().get(name) {
                Ok(texture) => Named::Image(Resolved::of(texture)),
                Err(error) => Named::Missing(error.to_string()),
            })
        })
    }

    /// The version of a texture that has been found.
    pub(crate) fn version(&self, name: &str) -> Option<u64> {
        let image = || if let Named::Image(texture) = self.named.get(name)? { Some(texture) } else { None };
        self.drawn.get(name).or_else(image).map(|texture| texture.version)
    }

    /// The texture of a name, or why there is none. A map that has not been drawn yet is black.
    pub(crate) fn get(&mut self, scene: &Scene, name: &Arc<str>) -> Result<Resolved, &str> {
        if let Some(map) = self.drawn.get(name) {
            return Ok(map.clone());
        }
        match self.named(scene, name) {
            Named::Image(texture) => Ok(texture.clone()),
            Named::Map(_) | Named::Shadow => Ok(Resolved::missing()),
            Named::Missing(why) => Err(why),
        }
    }
}
