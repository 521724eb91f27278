//! Maps that are drawn from the scene itself, ahead of the picture that uses them.

use glam::{Vec3, Vec4};

use super::{MAX_IMAGE_SIDE, TextureError};
use crate::Camera;

/// A map that the renderer draws, keeps on the GPU, and draws again when what it sees changes.
///
/// Each sees the nodes that a view with its `mask` would.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RenderedMap {
    /// The scene all around a point, for `environment()` with a direction in world space.
    #[non_exhaustive]
    Environment {
        /// The point, in world space.
        center: Vec3,
        /// Texels along the side of each cube face.
        size: u32,
        /// What the map sees.
        mask: u32,
    },
    /// The scene mirrored in a plane as the view's camera sees it, for `texture()` at a point's NDC x and y.
    #[non_exhaustive]
    Reflection {
        /// The points `p` of the world with `plane.dot(p.extend(1.0)) == 0`; what is on its positive side is mirrored.
        plane: Vec4,
        /// The map's resolution as a fraction of the picture's.
        scale: f32,
        /// What the map sees.
        mask: u32,
    },
    /// The depths that a camera sees, for `shadow()`.
    #[non_exhaustive]
    Shadow {
        /// The light's view, in world space.
        camera: Box<Camera>,
        /// Texels along each side.
        size: u32,
        /// What the map sees.
        mask: u32,
    },
}

impl RenderedMap {
    /// An environment map seen from `center`, with faces of `size` texels a side.
    pub fn environment(center: Vec3, size: u32) -> Self {
        Self::Environment { center, size, mask: u32::MAX }
    }

    /// A mirror through `point` that faces along `normal`, at the picture's resolution.
    pub fn reflection(point: Vec3, normal: Vec3) -> Self {
        let normal = normal.normalize_or_zero();
        Self::Reflection { plane: normal.extend(-normal.dot(point)), scale: 1.0, mask: u32::MAX }
    }

    /// A shadow map of `size` texels a side.
    pub fn shadow(camera: Camera, size: u32) -> Self {
        Self::Shadow { camera: Box::new(camera), size, mask: u32::MAX }
    }

    /// Sets what the map sees: typically everything but the object that wears it.
    #[must_use]
    pub fn with_mask(mut self, seen: u32) -> Self {
        let (Self::Environment { mask, .. } | Self::Reflection { mask, .. } | Self::Shadow { mask, .. }) = &mut self;
        *mask = seen;
        self
    }

    /// Sets a reflection's size as a fraction of the view's, above 0 and at most 4. It changes nothing for other maps.
    #[must_use]
    pub fn with_scale(mut self, fraction: f32) -> Self {
        if let Self::Reflection { scale, .. } = &mut self {
            *scale = fraction;
        }
        self
    }

    pub(super) fn validate(&self) -> Result<(), TextureError> {
        let why = match self {
            Self::Environment { size, .. } | Self::Shadow { size, .. } if !(1..=MAX_IMAGE_SIDE).contains(size) => {
                format!("a rendered map's size must be 1 to {MAX_IMAGE_SIDE}, not {size}")
            }
            Self::Environment { center, .. } if !center.is_finite() => "an environment's centre must be finite".into(),
            Self::Reflection { plane, .. } if !plane.is_finite() || plane.truncate() == Vec3::ZERO => {
                "a mirror needs a finite plane with a normal".into()
            }
            Self::Reflection { scale, .. } if !(*scale > 0.0 && *scale <= 4.0) => {
                "a reflection's scale must be above 0 and at most 4".into()
            }
            Self::Shadow { camera, .. } => return camera.validate().map_err(super::decode::invalid),
            _ => return Ok(()),
        };
        Err(TextureError::Invalid(why))
    }
}
