//! Surfaces, curves and points, and the shared handle through which shapes hold them.
//!
//! Build one of the kinds ([`Mesh`], [`Sphere`], [`PatchMesh`] and so on), attach [`Primvar`]s, and turn it into a
//! [`Geometry`]. Everything is in object space.

mod builder;
mod closure;
mod curves;
mod error;
mod mesh;
mod nurbs;
mod patch;
mod points;
mod polygon;
mod primitive;
mod primvar;
mod quadric;
mod spline;
mod subdivision;
mod triangulate;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use glam::Vec2;

pub use builder::{Assembly, MeshBuilder, VertexValue};
pub use curves::Curves;
pub use error::GeometryError;
pub use mesh::Mesh;
pub use nurbs::{Knots, Nurbs, TrimCurve, TrimSense};
pub use patch::{ControlPoints, Patch, PatchAxis, PatchMesh};
pub use points::Points;
pub use polygon::{Polygon, PolygonMesh};
pub use primvar::{Primvar, PrimvarClass, PrimvarCounts, PrimvarType};
pub use quadric::{Cone, Cylinder, Disk, Hyperboloid, Paraboloid, Sphere, Torus};
pub use spline::Basis;
pub use subdivision::{Boundary, SubdivisionMesh};
pub(crate) use triangulate::triangulate;

pub(crate) use error::Result;
pub(crate) use patch::Tensor;
pub(crate) use primitive::Primitive;
pub(crate) use primvar::Primvars;
pub(crate) use quadric::{Profile, Quadric};
pub(crate) use spline::Axis;

use crate::bounds::Bounds;
use crate::tessellate::{self, Cache, Request, Tessellation};

/// Whether, and how, the vertex stage turns a geometry toward the eye with [`Quantity::Ribbon`](crate::Quantity).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Facing {
    /// The vertices are where the tessellation puts them.
    Fixed,
    /// Curves with no normals: the vertices lie on the spine and move sideways.
    Ribbon,
    /// Points: the vertices lie at the centre and move in the plane that faces the eye.
    Disc,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Mesh(Mesh),
    Polygons(PolygonMesh),
    Quadric(Quadric),
    Tensor(Box<Tensor>),
    Subdivision(SubdivisionMesh),
    Curves(Curves),
    Points(Points),
}

impl Kind {
    pub fn primitive(&self) -> &dyn Primitive {
        match self {
            Self::Mesh(kind) => kind,
            Self::Polygons(kind) => kind,
            Self::Quadric(kind) => kind,
            Self::Tensor(kind) => kind,
            Self::Subdivision(kind) => kind,
            Self::Curves(kind) => kind,
            Self::Points(kind) => kind,
        }
    }

    fn primitive_mut(&mut self) -> &mut dyn Primitive {
        match self {
            Self::Mesh(kind) => kind,
            Self::Polygons(kind) => kind,
            Self::Quadric(kind) => kind,
            Self::Tensor(kind) => kind,
            Self::Subdivision(kind) => kind,
            Self::Curves(kind) => kind,
            Self::Points(kind) => kind,
        }
    }
}

/// What is worked out from one version of a geometry, and dropped when it is edited.
struct Version {
    id: u64,
    bounds: OnceLock<Bounds>,
    curved: OnceLock<bool>,
    tessellations: Cache,
}

impl Version {
    fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { id, bounds: OnceLock::new(), curved: OnceLock::new(), tessellations: Cache::default() }
    }
}

struct Content {
    kind: Kind,
    version: Version,
}

impl Clone for Content {
    fn clone(&self) -> Self {
        Self { kind: self.kind.clone(), version: Version::new() }
    }
}

/// Geometry of any kind. Clones are cheap and share their data and their cached tessellations; an edit copies the
/// data first if it is shared.
#[derive(Clone)]
pub struct Geometry(Arc<Content>);

impl fmt::Debug for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Geometry({} #{})", self.kind_name(), self.id())
    }
}

impl Geometry {
    pub(crate) fn from_kind(kind: Kind) -> Self {
        Self(Arc::new(Content { kind, version: Version::new() }))
    }

    fn edit(&mut self) -> &mut Kind {
        let content = Arc::make_mut(&mut self.0);
        content.version = Version::new();
        &mut content.kind
    }

    /// A number unique to this version of the content: clones share it, and every edit changes it.
    pub fn id(&self) -> u64 {
        self.0.version.id
    }

    /// What it is, in lower case: `"mesh"`, `"sphere"`, `"patch mesh"` and so on.
    pub fn kind_name(&self) -> &'static str {
        self.0.kind.primitive().name()
    }

    /// Reports a dimension that is not finite in a quadric whose constructor returns no `Result`, such as
    /// [`Sphere::new`]; such a quadric has empty bounds. Reports trim curves that are too long as well. Neither can
    /// be tessellated.
    pub fn check(&self) -> Result<(), GeometryError> {
        match &self.0.kind {
            Kind::Quadric(quadric) => quadric.check(),
            Kind::Tensor(tensor) if !tensor.trim_loops.is_empty() => tensor.check_trim_length(),
            _ => Ok(()),
        }
    }

    /// A box in object space that holds the whole geometry, before any displacement.
    pub fn bounds(&self) -> Bounds {
        *self.0.version.bounds.get_or_init(|| self.0.kind.primitive().bounds())
    }

    /// The attached primvars.
    pub fn primvars(&self) -> &[Primvar] {
        &self.0.kind.primitive().vars().list
    }

    /// The primvar of that name.
    pub fn primvar(&self, name: &str) -> Option<&Primvar> {
        self.0.kind.primitive().vars().get(name)
    }

    /// How many values a primvar of each class needs.
    pub fn primvar_counts(&self) -> PrimvarCounts {
        self.0.kind.primitive().counts()
    }

    /// Attaches a primvar, in place of any of the same name.
    pub fn with_primvar(mut self, primvar: Primvar) -> Result<Self, GeometryError> {
        self.set_primvar(primvar)?;
        Ok(self)
    }

    /// Attaches a primvar, in place of any of the same name. After an error the content is as before.
    pub fn set_primvar(&mut self, primvar: Primvar) -> Result<(), GeometryError> {
        self.edit().primitive_mut().attach(primvar)
    }

    /// Sets the default `s, t` at the corners (0,0), (1,0), (0,1) and (1,1) of a quadric, patch, patch mesh or NURBS
    /// surface, as RenderMan's `TextureCoordinates` does. Other kinds ignore it.
    pub fn with_texture_coordinates(mut self, corners: [Vec2; 4]) -> Result<Self, GeometryError> {
        self.edit().primitive_mut().set_st_corners(corners)?;
        Ok(self)
    }

    /// The mesh, if this is one.
    pub fn as_mesh(&self) -> Option<&Mesh> {
        match &self.0.kind {
            Kind::Mesh(mesh) => Some(mesh),
            _ => None,
        }
    }

    /// The mesh for editing in place, if this is one. The geometry gets a new [`id`](Self::id), and its clones keep
    /// the old content.
    pub fn mesh_mut(&mut self) -> Option<&mut Mesh> {
        self.as_mesh()?;
        match self.edit() {
            Kind::Mesh(mesh) => Some(mesh),
            _ => None,
        }
    }

    /// Whether the shading normal `N` differs from the geometric normal `Ng`.
    pub fn has_shading_normals(&self) -> bool {
        self.primvar("N").is_some()
    }

    /// Whether [`Request::level`] matters when the surface is not displaced.
    pub fn is_curved(&self) -> bool {
        *self.0.version.curved.get_or_init(|| self.0.kind.primitive().is_curved())
    }

    /// How the vertex stage must turn the geometry toward the eye.
    pub fn facing(&self) -> Facing {
        match &self.0.kind {
            Kind::Points(_) => Facing::Disc,
            Kind::Curves(_) if !self.has_shading_normals() => Facing::Ribbon,
            _ => Facing::Fixed,
        }
    }

    /// Vertices and indices that carry the requested channels. The last few results are kept with the geometry.
    pub fn tessellate(&self, request: &Request) -> Result<Arc<Tessellation>, GeometryError> {
        self.check()?;
        let level = if request.dense || self.is_curved() { request.level } else { i32::MIN };
        let request = Request { level, ..request.clone() };
        self.0.version.tessellations.get_or_make(&request, || tessellate::run(&self.0.kind, self.bounds(), &request))
    }

    /// The geometry a fraction `t` of the way from `a` to `b`, which must have the same kind and topology.
    pub fn blend(a: &Self, b: &Self, t: f32) -> Result<Self, GeometryError> {
        error::require(t.is_finite(), || format!("a blend fraction must be finite, not {t}"))?;
        if a.id() == b.id() {
            return Ok(a.clone());
        }
        let mut kind = a.0.kind.clone();
        match (&mut kind, &b.0.kind) {
            (Kind::Mesh(from), Kind::Mesh(to)) => from.blend(to, t),
            (Kind::Polygons(from), Kind::Polygons(to)) => from.blend(to, t),
            (Kind::Quadric(from), Kind::Quadric(to)) => from.blend(to, t),
            (Kind::Tensor(from), Kind::Tensor(to)) => from.blend(to, t),
            (Kind::Subdivision(from), Kind::Subdivision(to)) => from.blend(to, t),
            (Kind::Curves(from), Kind::Curves(to)) => from.blend(to, t),
            (Kind::Points(from), Kind::Points(to)) => from.blend(to, t),
            _ => Err(GeometryError::Blend("kind")),
        }?;
        kind.primitive_mut().vars_mut().blend(b.0.kind.primitive().vars(), t)?;
        Ok(Self::from_kind(kind))
    }
}
