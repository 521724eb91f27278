//! Textures: an image, with how it is wrapped, filtered and projected.

mod decode;
mod files;
mod image;
mod library;
mod rendered;
mod tiff;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Mat4;

pub use self::image::{Image, ImageId, MAX_IMAGE_PIXELS, MAX_IMAGE_SIDE, Pixels};
pub use library::TextureLibrary;
pub use rendered::RenderedMap;

/// Why a texture is not to be had.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextureError {
    /// Nothing has that name.
    #[error("texture \"{name}\" was not found{}", list_folders(searched))]
    #[non_exhaustive]
    NotFound {
        /// The name asked for.
        name: String,
        /// The folders that were tried.
        searched: Vec<PathBuf>,
    },
    /// The name is that of a [`RenderedMap`], whose pixels exist only on the GPU.
    #[error("texture \"{0}\" is rendered on the fly")]
    Rendered(String),
    /// A file could not be read or decoded.
    #[error("{}: {why}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        why: String,
    },
    /// Pixels or options are unfit.
    #[error("{0}")]
    Invalid(String),
}

fn list_folders(folders: &[PathBuf]) -> String {
    let names: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
    if names.is_empty() { String::new() } else { format!(" in {}", names.join(", ")) }
}

/// What lies outside 0 to 1 along one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// Transparent black.
    #[default]
    Black,
    /// The nearest edge.
    Clamp,
    /// The image again.
    Periodic,
    /// The image again, reflected at each edge.
    Mirror,
}

impl Wrap {
    /// The mode with this RenderMan name: `"black"`, `"clamp"` or `"periodic"`; or `"mirror"`.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "black" => Some(Self::Black),
            "clamp" => Some(Self::Clamp),
            "periodic" => Some(Self::Periodic),
            "mirror" => Some(Self::Mirror),
            _ => None,
        }
    }
}

/// How texels are combined in a lookup.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureFilter {
    /// The nearest texel.
    Nearest,
    /// The nearest four texels of the full-size image.
    Linear,
    /// An average over the lookup's footprint.
    #[default]
    Mipmap,
}

/// What a texture's image is a picture of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum TextureKind {
    /// The unit square, with `s` to the right and `t` down.
    #[default]
    Plain,
    /// All directions, with longitude across and latitude down.
    LatLong,
    /// All directions, as six faces: +x, +y, +z in the top row, over −x, −y, −z.
    Cube {
        /// The angle that each face spans, in radians; π/2 if the faces do not overlap.
        fov: f32,
    },
    /// Depths seen from a light: each is the z, in the light's camera space, of the nearest surface.
    Shadow {
        /// To the light's camera space, in which z is the distance in front of the light, as in RenderMan.
        camera_from_world: Mat4,
        /// The projection to the image: x from 0 at its left to 1, y from 0 at its top to 1.
        ndc_from_world: Mat4,
    },
}

/// An image as shaders see it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels. Textures that share an image share it on the GPU too.
    pub image: Arc<Image>,
    /// What lies outside the image, along `s` and `t`.
    pub wrap: [Wrap; 2],
    /// How texels are combined.
    pub filter: TextureFilter,
    /// What the image is a picture of.
    pub kind: TextureKind,
}

impl From<Image> for Texture {
    fn from(image: Image) -> Self {
        Self::new(image)
    }
}

impl Texture {
    /// A plain, mipmapped texture with black around it, as is usual in RenderMan.
    pub fn new(image: impl Into<Arc<Image>>) -> Self {
        Self { image: image.into(), wrap: [Wrap::Black; 2], filter: TextureFilter::Mipmap, kind: TextureKind::Plain }
    }

    /// Reads a picture. A TIFF made by a RenderMan texture tool also gives its wrap modes and kind.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, TextureError> {
        let path = path.as_ref();
        decode::read(path).map_err(|error| TextureError::File { path: path.into(), why: error.to_string() })
    }

    /// An environment map with longitude across and latitude down.
    pub fn lat_long(image: impl Into<Arc<Image>>) -> Self {
        Self { wrap: [Wrap::Periodic, Wrap::Clamp], kind: TextureKind::LatLong, ..Self::new(image) }
    }

    /// An environment map from faces of one size, in RenderMan's order: +x, −x, +y, −y, +z, −z.
    pub fn cube(faces: [&Image; 6], fov: f32) -> Result<Self, TextureError> {
        if !(fov > 0.0 && fov < std::f32::consts::PI) {
            return Err(TextureError::Invalid("a cube face's field of view must lie between 0° and 180°".into()));
        }
        let [px, nx, py, ny, pz, nz] = faces;
        let atlas = Image::from_tiles(&[[px, py, pz], [nx, ny, nz]])?;
        Ok(Self { wrap: [Wrap::Clamp; 2], kind: TextureKind::Cube { fov }, ..Self::new(atlas) })
    }

    /// A shadow map from an [image of depths](Image::from_depths). See [`TextureKind::Shadow`].
    pub fn shadow(depths: impl Into<Arc<Image>>, camera_from_world: Mat4, ndc_from_world: Mat4) -> Self {
        let kind = TextureKind::Shadow { camera_from_world, ndc_from_world };
        Self { image: depths.into(), wrap: [Wrap::Clamp; 2], filter: TextureFilter::Nearest, kind }
    }

    /// Sets [`wrap`](Self::wrap).
    #[must_use]
    pub fn with_wrap(self, s: Wrap, t: Wrap) -> Self {
        Self { wrap: [s, t], ..self }
    }

    /// Sets [`filter`](Self::filter).
    #[must_use]
    pub fn with_filter(self, filter: TextureFilter) -> Self {
        Self { filter, ..self }
    }
}
