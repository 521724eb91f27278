//! From camera space to the screen plane, and on to OpenGL's clip space.

use glam::{Mat4, Vec3, Vec4};

use crate::Camera;
use crate::error::{SceneError, require};

/// How camera space maps to the screen plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Through the eye.
    Perspective {
        /// The angle, in radians, that spans −1 to 1 on the screen plane.
        fov: f32,
    },
    /// Along z.
    Orthographic {
        /// The length that spans −1 to 1 on the screen plane; RenderMan's is 2.
        size: f32,
    },
    /// A host's OpenGL projection matrix, which already allows for the picture's shape. See [`Camera::from_gl`].
    Matrix(Mat4),
}

impl Projection {
    pub(super) fn validate(&self) -> Result<(), SceneError> {
        let (valid, why) = match *self {
            Self::Perspective { fov } => {
                (fov > 1e-20 && fov < std::f32::consts::PI, "the field of view must lie between 0 and π radians (180°)")
            }
            Self::Orthographic { size } => (size.is_normal() && size > 0.0, "the orthographic size must be positive"),
            Self::Matrix(matrix) => {
                (matrix.is_finite() && matrix.as_dmat4().determinant() != 0.0, "the projection matrix has no inverse")
            }
        };
        require(valid, "camera", why)
    }
}

/// The side of the picture that spans −1 to 1 on the screen plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// The shorter one, as in RenderMan.
    #[default]
    Shorter,
    /// The height, as in OpenGL and glTF.
    Height,
    /// The width.
    Width,
}

/// A rectangle of the screen plane. It may lie off the axis, and swapping two opposite edges mirrors the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScreenWindow {
    /// x at the picture's left edge.
    pub left: f32,
    /// x at its right edge.
    pub right: f32,
    /// y at its bottom edge.
    pub bottom: f32,
    /// y at its top edge.
    pub top: f32,
}

impl ScreenWindow {
    /// A window, in the order of RenderMan's `ScreenWindow`.
    pub fn new(left: f32, right: f32, bottom: f32, top: f32) -> Self {
        Self { left, right, bottom, top }
    }

    pub(super) fn validate(&self) -> Result<(), SceneError> {
        let has_area = (self.right - self.left).is_normal() && (self.top - self.bottom).is_normal();
        require(has_area, "camera", "the screen window must be finite, with some width and height")
    }
}

impl Camera {
    /// Whether lines of sight meet at the eye.
    pub fn is_perspective(&self) -> bool {
        match self.projection {
            Projection::Perspective { .. } => true,
            Projection::Orthographic { .. } => false,
            Projection::Matrix(matrix) => matrix.z_axis.w != 0.0,
        }
    }

    /// The window that fills a picture whose width over height is `aspect`.
    pub fn screen_window(&self, aspect: f32) -> ScreenWindow {
        let (x, y) = match (self.projection, self.fit) {
            (Projection::Matrix(_), _) => (1.0, 1.0),
            (_, Fit::Height) => (aspect, 1.0),
            (_, Fit::Shorter) if aspect >= 1.0 => (aspect, 1.0),
            _ => (1.0, aspect.recip()),
        };
        self.window.unwrap_or(ScreenWindow::new(-x, x, -y, y))
    }

    /// The projection to the screen plane, with depth from −1 at the declared near plane to 1 at the far one.
    pub fn screen_from_camera(&self) -> Mat4 {
        match self.projection {
            Projection::Matrix(matrix) => matrix,
            _ => self.screen_between(self.near, self.far),
        }
    }

    /// The OpenGL projection matrix for a picture whose width over height is `aspect`, with the declared planes.
    pub fn clip_from_camera(&self, aspect: f32) -> Mat4 {
        self.clip_from_screen(aspect) * self.screen_from_camera()
    }

    /// The same with other near and far planes, such as ones fitted to what is visible.
    pub fn clip_from_camera_between(&self, aspect: f32, near: f32, far: f32) -> Mat4 {
        self.clip_from_screen(aspect) * self.screen_between(near, far)
    }

    fn clip_from_screen(&self, aspect: f32) -> Mat4 {
        let ScreenWindow { left, right, bottom, top } = self.screen_window(aspect);
        Mat4::from_scale(Vec3::new(2.0 / (right - left), 2.0 / (top - bottom), 1.0))
            * Mat4::from_translation(-Vec3::new(left.midpoint(right), bottom.midpoint(top), 0.0))
    }

    fn screen_between(&self, near: f32, far: f32) -> Mat4 {
        let scaled = |scale: f32, w: Vec4| [Vec4::X * scale, Vec4::Y * scale, w];
        let [x, y, w] = match self.projection {
            Projection::Perspective { fov } => scaled((0.5 * fov).tan().recip(), Vec4::NEG_Z),
            Projection::Orthographic { size } => scaled(2.0 / size, Vec4::W),
            Projection::Matrix(matrix) => [0, 1, 3].map(|row| matrix.row(row)),
        };
        // The depth row is the line through (-near, -w) and (-far, w). Doubles, as 2 × far × near may overflow.
        let (near, far) = (f64::from(near), f64::from(far.min(f32::MAX)));
        let w_at = |distance: f64| f64::from(w.w) - f64::from(w.z) * distance;
        let slope = (w_at(far) + w_at(near)) / (near - far);
        Mat4::from_rows(x, y, Vec4::new(0.0, 0.0, slope as f32, (slope * near - w_at(near)) as f32), w)
    }
}
