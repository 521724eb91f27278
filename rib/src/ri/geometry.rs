//! The geometric requests.

use glam::Vec3;
use shadepass_scenegraph::{
    Boundary, Cone, Curves, Cylinder, Disk, Geometry, GeometryError, Hyperboloid, Knots, Nurbs, Paraboloid, PatchAxis,
    PatchMesh, Points, Polygon, PolygonMesh, Sphere, SubdivisionMesh, Torus,
};

use super::Ri;
use crate::diagnostic::{choose, problem};
use crate::digest::{Bits, Digest};
use crate::{Params, Result};

const PATCH_DEGREES: [(&str, bool); 2] = [("bilinear", false), ("bicubic", true)];
const CURVE_DEGREES: [(&str, bool); 2] = [("linear", false), ("cubic", true)];
const WRAPS: [(&str, bool); 3] = [("nonperiodic", false), ("periodic", true), ("nowrap", false)];

/// A feature of a [subdivision mesh](Ri::subdivision_mesh).
#[derive(Clone, Debug)]
pub struct SubdivisionTag {
    name: String,
    integers: Vec<u32>,
    floats: Vec<f32>,
}

impl SubdivisionTag {
    /// One of:
    ///
    /// | Name | Integers | Floats |
    /// |---|---|---|
    /// | `"crease"` | a chain of vertices | its sharpness |
    /// | `"corner"` | vertices | one sharpness, or one for each |
    /// | `"hole"` | faces | |
    /// | `"interpolateboundary"` | none or 1: edges and corners; 2: edges; 0: neither | |
    pub fn new(name: impl Into<String>, integers: &[u32], floats: &[f32]) -> Self {
        Self { name: name.into(), integers: integers.into(), floats: floats.into() }
    }

    fn apply(&self, mut mesh: SubdivisionMesh) -> Result<SubdivisionMesh> {
        let sharpness = |index: usize| {
            let given = self.floats.get(index).or(self.floats.first()).copied();
            given.ok_or_else(|| problem!("the tag \"{}\" lacks its sharpness", self.name))
        };
        match (self.name.as_str(), self.integers.first()) {
            ("crease", _) => {
                for (index, edge) in self.integers.windows(2).enumerate() {
                    mesh = mesh.with_crease(edge, sharpness(index)?)?;
                }
            }
            ("corner", _) => {
                for (index, &vertex) in self.integers.iter().enumerate() {
                    mesh = mesh.with_corner(vertex, sharpness(index)?)?;
                }
            }
            ("hole", _) => mesh = mesh.with_holes(&self.integers)?,
            (_, Some(0)) => mesh = mesh.with_boundary(Boundary::Hidden),
            (_, Some(2)) => mesh = mesh.with_boundary(Boundary::Edges),
            _ => mesh = mesh.with_boundary(Boundary::EdgesAndCorners),
        }
        Ok(mesh)
    }
}

/// # Geometry
///
/// The parameter list holds the positions (`"P"`, `"Pw"` or `"Pz"`) and any primitive variables. One with no
/// declaration takes its type from the current shaders and its class from its length. Angles are in degrees.
impl Ri {
    /// A planar polygon.
    pub fn polygon(&mut self, params: Params) -> Result {
        self.primitive("Polygon", Digest::default(), params, |given, _| Ok(Polygon::new(given.positions()?)?.into()))
    }

    /// A planar polygon with holes: `loops` has the number of vertices in its outline, then in each hole.
    pub fn general_polygon(&mut self, loops: &[u32], params: Params) -> Result {
        let loops = loops.to_vec();
        self.primitive("GeneralPolygon", Digest::of(&loops), params, move |given, _| {
            Ok(Polygon::general(given.positions()?, loops.clone())?.into())
        })
    }

    /// Polygons that share vertices: each takes its count of `indices` in turn.
    pub fn points_polygons(&mut self, counts: &[u32], indices: &[u32], params: Params) -> Result {
        let (counts, indices) = (counts.to_vec(), indices.to_vec());
        self.primitive("PointsPolygons", Digest::of((&counts, &indices)), params, move |given, _| {
            Ok(PolygonMesh::new(given.positions()?, counts.clone(), indices.clone())?.into())
        })
    }

    /// Polygons with holes that share vertices: each takes its number of `loops`, and each loop its count of `indices`.
    pub fn points_general_polygons(
        &mut self,
        loops: &[u32],
        counts: &[u32],
        indices: &[u32],
        params: Params,
    ) -> Result {
        let (loops, counts, indices) = (loops.to_vec(), counts.to_vec(), indices.to_vec());
        self.primitive("PointsGeneralPolygons", Digest::of((&loops, &counts, &indices)), params, move |given, _| {
            Ok(PolygonMesh::general(given.positions()?, loops.clone(), counts.clone(), indices.clone())?.into())
        })
    }

    /// A `"bilinear"` patch of 4 points, or a `"bicubic"` one of 16 in the current [basis](Self::basis).
    pub fn patch(&mut self, degree: &str, params: Params) -> Result {
        let cubic = choose("kind of patch", degree, &PATCH_DEGREES)?;
        self.grid("Patch", cubic, [(if cubic { 4 } else { 2 }, false); 2], params)
    }

    /// A `"bilinear"` or `"bicubic"` mesh of `nu` by `nv` points, `"periodic"` or `"nonperiodic"` each way.
    pub fn patch_mesh(&mut self, degree: &str, nu: u32, u_wrap: &str, nv: u32, v_wrap: &str, params: Params) -> Result {
        let axes = [(nu as usize, choose("wrap", u_wrap, &WRAPS)?), (nv as usize, choose("wrap", v_wrap, &WRAPS)?)];
        self.grid("PatchMesh", choose("kind of patch", degree, &PATCH_DEGREES)?, axes, params)
    }

    /// Each axis is a count of points, and whether they wrap around.
    fn grid(&mut self, request: &'static str, cubic: bool, axes: [(usize, bool); 2], params: Params) -> Result {
        self.primitive(request, Digest::of((cubic, axes)), params, move |given, form| {
            let [u, v] = [0, 1].map(|axis| {
                let (count, periodic) = axes[axis];
                if cubic { PatchAxis::cubic(count, form.basis[axis]) } else { PatchAxis::linear(count) }
                    .periodic(periodic)
            });
            Ok(PatchMesh::new(u, v, given.control_points()?)?.into())
        })
    }

    /// A NURBS surface, trimmed by the current [trim curves](Self::trim_curve).
    pub fn nu_patch(&mut self, u: Knots, v: Knots, params: Params) -> Result {
        self.primitive("NuPatch", Digest::of_printed((&u, &v)), params, move |given, form| {
            let surface = Nurbs::new(u.clone(), v.clone(), given.control_points()?)?.with_trim_sense(form.trim_sense);
            Ok(form.trim_loops.iter().cloned().fold(surface, Nurbs::with_trim_loop).into())
        })
    }

    /// A `"catmull-clark"` surface, each face of which takes its count of `indices` in turn.
    pub fn subdivision_mesh(
        &mut self,
        scheme: &str,
        counts: &[u32],
        indices: &[u32],
        tags: &[SubdivisionTag],
        params: Params,
    ) -> Result {
        if scheme == "bilinear" {
            if tags.iter().any(|tag| &*tag.name == "hole") {
                self.warn(problem!("the subdivision tag \"hole\" is ignored with the scheme \"bilinear\""))?;
            }
            return self.points_polygons(counts, indices, params);
        }
        if scheme != "catmull-clark" {
            self.warn(problem!("the subdivision scheme \"{scheme}\" is not supported; \"catmull-clark\" is used"))?;
        }
        let is_known = |tag: &SubdivisionTag| ["crease", "corner", "hole", "interpolateboundary"].contains(&&*tag.name);
        let (tags, unknown): (Vec<_>, Vec<_>) = tags.iter().cloned().partition(is_known);
        for tag in unknown {
            self.warn(problem!("the subdivision tag \"{}\" is not supported, and is ignored", tag.name))?;
        }
        let digest = Digest::of((counts, indices, Digest::of_printed(&tags)));
        let (counts, indices) = (counts.to_vec(), indices.to_vec());
        self.primitive("SubdivisionMesh", digest, params, move |given, _| {
            let mesh = SubdivisionMesh::new(given.positions()?, counts.clone(), indices.clone())?;
            Ok(tags.iter().try_fold(mesh, |mesh, tag| tag.apply(mesh))?.into())
        })
    }

    /// A sphere about the origin, between two heights.
    pub fn sphere(&mut self, radius: f32, z_min: f32, z_max: f32, theta_max: f32, params: Params) -> Result {
        self.quadric("Sphere", [radius, z_min, z_max, theta_max], params, |[a, b, c, d]| Sphere::partial(a, b, c, d))
    }

    /// A cone with its base in the xy plane.
    pub fn cone(&mut self, height: f32, radius: f32, theta_max: f32, params: Params) -> Result {
        self.quadric("Cone", [height, radius, theta_max], params, |[a, b, c]| Cone::partial(a, b, c))
    }

    /// A cylinder about the z axis.
    pub fn cylinder(&mut self, radius: f32, z_min: f32, z_max: f32, theta_max: f32, params: Params) -> Result {
        self.quadric("Cylinder", [radius, z_min, z_max, theta_max], params, |[a, b, c, d]| {
            Cylinder::partial(a, b, c, d)
        })
    }

    /// The surface that a line sweeps about the z axis.
    pub fn hyperboloid(&mut self, from: Vec3, to: Vec3, theta_max: f32, params: Params) -> Result {
        let numbers = [from.x, from.y, from.z, to.x, to.y, to.z, theta_max];
        self.quadric("Hyperboloid", numbers, params, |[a, b, c, d, e, f, g]| {
            Hyperboloid::partial([a, b, c], [d, e, f], g)
        })
    }

    /// A paraboloid with its apex at the origin, and that `radius` at `z_max`.
    pub fn paraboloid(&mut self, radius: f32, z_min: f32, z_max: f32, theta_max: f32, params: Params) -> Result {
        let numbers = [radius, z_min, z_max, theta_max];
        self.quadric("Paraboloid", numbers, params, |[a, b, c, d]| Paraboloid::partial(a, b, c, d))
    }

    /// A disk about the z axis.
    pub fn disk(&mut self, height: f32, radius: f32, theta_max: f32, params: Params) -> Result {
        self.quadric("Disk", [height, radius, theta_max], params, |[a, b, c]| Disk::partial(a, b, c))
    }

    /// A torus about the z axis; its tube's section runs from `phi_min` to `phi_max`.
    pub fn torus(
        &mut self,
        major: f32,
        minor: f32,
        phi_min: f32,
        phi_max: f32,
        theta_max: f32,
        params: Params,
    ) -> Result {
        let numbers = [major, minor, phi_min, phi_max, theta_max];
        self.quadric("Torus", numbers, params, |[a, b, c, d, e]| Torus::partial(a, b, c, d, e))
    }

    fn quadric<const N: usize, Q: Into<Geometry> + 'static>(
        &mut self,
        request: &'static str,
        numbers: [f32; N],
        params: Params,
        make: fn([f32; N]) -> std::result::Result<Q, GeometryError>,
    ) -> Result {
        self.primitive(request, Digest::of(Bits(&numbers)), params, move |_, _| Ok(make(numbers)?.into()))
    }

    /// Discs that face the camera, as wide as `"width"` or `"constantwidth"` says.
    pub fn points(&mut self, params: Params) -> Result {
        self.primitive("Points", Digest::default(), params, |given, _| Ok(Points::new(given.positions()?)?.into()))
    }

    /// `"linear"` or `"cubic"` ribbons, `"periodic"` or `"nonperiodic"`, each of which takes its count of points.
    pub fn curves(&mut self, degree: &str, counts: &[u32], wrap: &str, params: Params) -> Result {
        let (cubic, periodic) = (choose("kind of curve", degree, &CURVE_DEGREES)?, choose("wrap", wrap, &WRAPS)?);
        let counts = counts.to_vec();
        self.primitive("Curves", Digest::of((cubic, periodic, &counts)), params, move |given, form| {
            Ok(Curves::new(given.positions()?, counts.clone(), cubic.then_some(form.basis[1]), periodic)?.into())
        })
    }

    /// Ignored, with a warning: there are no built-in models.
    pub fn geometry(&mut self, name: &str, _params: Params) -> Result {
        self.warn(problem!("Geometry \"{name}\" is not built in, and is left out"))
    }
}
