//! What an application can choose about levels of detail, and its callbacks.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use shadepass_scenegraph::Texture;

/// How a level gives way to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LodBlend {
    /// At once.
    Off,
    /// Gradually, by the shape's distance.
    #[default]
    PerObject,
    /// Gradually, by each pixel's distance, so that neighbouring shapes agree where they meet.
    PerPixel,
}

/// What the simplifier is told about a texture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum ImageData {
    /// It is whatever the scene's [library](shadepass_scenegraph::TextureLibrary) has.
    #[default]
    FromScene,
    /// It has these pixels.
    Fixed(Arc<Texture>),
    /// It changes, so its lookups are left alone.
    Dynamic,
    /// Nothing is known of it, so its lookups are left alone.
    Unknown,
}

/// Describes the texture of a name. It is asked once, and again when the scene's textures change.
#[derive(Clone)]
pub struct ImageDataCallback(pub(crate) Arc<dyn Fn(&str) -> ImageData + Send + Sync>);

impl ImageDataCallback {
    /// Wraps a function.
    pub fn new(callback: impl Fn(&str) -> ImageData + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }
}

type Bind = dyn Fn(&str, Option<&Arc<Texture>>) -> Option<Arc<Texture>> + Send + Sync;

/// Is called in each frame for each texture that a level in view reads, with its name and, if it was generated, its
/// pixels. It returns the texture to bind, or `None` for the usual one.
#[derive(Clone)]
pub struct BindCallback(pub(crate) Arc<Bind>);

impl BindCallback {
    /// Wraps a function.
    pub fn new(callback: impl Fn(&str, Option<&Arc<Texture>>) -> Option<Arc<Texture>> + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }
}

macro_rules! by_identity {
    ($($callback:ident),*) => {$(
        impl PartialEq for $callback {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.0, &other.0)
            }
        }

        impl fmt::Debug for $callback {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(stringify!($callback))
            }
        }
    )*};
}
by_identity!(ImageDataCallback, BindCallback);

/// The options of shader level of detail.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LodOptions {
    /// Simplifies every appearance with distance, not only those that
    /// [ask](shadepass_scenegraph::Appearance::auto_lod).
    pub auto: bool,
    /// Each 1 added picks levels as if shapes were twice as far away.
    pub bias: f32,
    /// The root mean square error, in linear colour under a full light, that a level may have where it is first used.
    pub tolerance: f32,
    /// How far past a threshold, in the units of the bias, a shape that was in view must go to take the simpler level.
    pub hysteresis: f32,
    /// How a level gives way to the next.
    pub blend: LodBlend,
    /// Draws every appearance at this level, or at its last if it has fewer.
    pub force: Option<u32>,
    /// Adds to the bias while [frames](crate::ShadeAction::report_frame_time) take longer than this.
    pub budget: Option<Duration>,
    /// Colours each simplified shape by its level, with [`LodOptions::COLORS`].
    pub shows_levels: bool,
    /// Tells the simplifier about textures.
    pub image_data: Option<ImageDataCallback>,
    /// Supplies textures as they are needed.
    pub bind: Option<BindCallback>,
}

const _: () = assert!(LodOptions::COLORS.len() >= super::MAX_LEVELS);

impl Default for LodOptions {
    fn default() -> Self {
        Self {
            auto: false,
            bias: 0.0,
            tolerance: 4.0 / 255.0,
            hysteresis: 0.25,
            blend: LodBlend::PerObject,
            force: None,
            budget: None,
            shows_levels: false,
            image_data: None,
            bind: None,
        }
    }
}

impl LodOptions {
    /// The colour of each level: red, orange, yellow, green, cyan, blue and violet.
    pub const COLORS: &[[f32; 3]] = &[
        [1.0, 0.05, 0.05],
        [1.0, 0.35, 0.02],
        [1.0, 0.95, 0.05],
        [0.1, 0.9, 0.1],
        [0.05, 0.85, 0.95],
        [0.1, 0.2, 1.0],
        [0.7, 0.15, 1.0],
    ];

    pub(crate) fn simplifies_everything(&self) -> bool {
        self.auto || self.force.is_some()
    }

    /// Whether the two differ only in how levels are picked.
    pub(crate) fn makes_the_same_programs_as(&self, other: &Self) -> bool {
        let structure = |each: &Self| (each.simplifies_everything(), each.tolerance, each.blend, each.shows_levels);
        structure(self) == structure(other) && self.image_data == other.image_data
    }
}
