//! What a caller asks of the tessellator, and what it gets back.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Something known at every point of a surface, in object space.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// `P`: three floats.
    Position,
    /// The unit shading normal `N`: three floats.
    Normal,
    /// The unit geometric normal `Ng`: three floats.
    GeometricNormal,
    /// `dPdu`: three floats.
    TangentU,
    /// `dPdv`: three floats.
    TangentV,
    /// `u, v`: two floats.
    Uv,
    /// `s, t`: two floats.
    St,
    /// How the vertex stage turns the geometry toward the eye: four floats.
    ///
    /// On curves it is the unit tangent and a signed half width `w`, never zero, and the vertex moves by
    /// `normalize(cross(tangent, to_eye)) * w`. On points it is `(dx, dy, 0, 0)`, an offset in the plane that faces the
    /// eye. On all other geometry it is zero. The tangents are those of the unmoved vertices, so this quantity's own
    /// derivatives must be added to them.
    Ribbon,
    /// A primvar's value.
    Primvar {
        /// The primvar's name.
        name: Arc<str>,
        /// The element of an array, or 0.
        element: u32,
        /// 1, 3 or 16 floats. A float is repeated to fill 3 and scales the identity to fill 16; a homogeneous point is
        /// divided to give 3.
        width: u8,
    },
}

impl Quantity {
    /// The number of floats.
    pub fn width(&self) -> usize {
        match self {
            Self::Position | Self::Normal | Self::GeometricNormal | Self::TangentU | Self::TangentV => 3,
            Self::Uv | Self::St => 2,
            Self::Ribbon => 4,
            Self::Primvar { width, .. } => usize::from(*width),
        }
    }
}

/// A parametric direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Along {
    /// The direction in which `u` grows.
    U,
    /// The direction in which `v` grows.
    V,
}

/// One vertex attribute of a tessellation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Channel {
    /// What is measured.
    pub quantity: Quantity,
    /// If set, the channel holds the quantity's derivative with respect to `u` or `v`.
    pub along: Option<Along>,
}

impl Channel {
    /// The number of floats.
    pub fn width(&self) -> usize {
        self.quantity.width()
    }
}

impl From<Quantity> for Channel {
    fn from(quantity: Quantity) -> Self {
        Self { quantity, along: None }
    }
}

/// How finely to tessellate, and what each vertex carries.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Request {
    /// One unit of object space covers at most `2^(level / 2)` pixels.
    pub level: i32,
    /// The surface will be displaced, so its edges are to be about two pixels long.
    pub dense: bool,
    /// The vertex attributes, in order. They can change the triangles too: a face is divided only as far as these need.
    pub channels: Arc<[Channel]>,
}

impl Request {
    /// A request for a surface that will not be displaced.
    pub fn new(level: i32, channels: impl IntoIterator<Item: Into<Channel>>) -> Self {
        Self { level, dense: false, channels: channels.into_iter().map(Into::into).collect() }
    }

    /// The lowest level at which one unit of object space may cover that many pixels.
    pub fn level_for(pixels_per_unit: f32) -> i32 {
        (2.0 * pixels_per_unit.log2()).ceil() as i32
    }
}

/// What a list of indices describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices for each triangle.
    Triangles,
    /// Two indices for each line.
    Lines,
    /// One index for each point.
    Points,
}

impl Topology {
    /// The number of indices for each triangle, line or point.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// Vertices and indices, ready to upload. For a triangle `a, b, c`, `(b - a) × (c - a)` points along
/// [`Quantity::GeometricNormal`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Tessellation {
    /// A number that no other tessellation has.
    pub id: u64,
    /// The requested channels of each vertex, in order and with no padding.
    pub vertices: Vec<f32>,
    /// The number of floats in one vertex.
    pub stride: usize,
    /// The vertices of each triangle, line or point.
    pub indices: Vec<u32>,
    /// What the indices describe.
    pub topology: Topology,
}

impl Tessellation {
    /// Wraps vertices and indices, and gives them a new id.
    pub fn new(vertices: Vec<f32>, stride: usize, indices: Vec<u32>, topology: Topology) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), vertices, stride, indices, topology }
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len().checked_div(self.stride).unwrap_or(0)
    }

    /// The floats of one vertex.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn vertex(&self, index: u32) -> &[f32] {
        &self.vertices[index as usize * self.stride..][..self.stride]
    }
}
