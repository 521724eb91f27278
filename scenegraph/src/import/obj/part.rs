//! Gathering an OBJ file's separately indexed positions, coordinates and normals into a mesh.

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::statement::shortened;
use crate::geometry::triangulate;
use crate::import::{Fault, fault};
use crate::{Mesh, Topology};

/// The file's lists so far.
#[derive(Default)]
pub(super) struct Vertices {
    pub(super) positions: Vec<Vec3>,
    /// By position; it may end early.
    pub(super) colors: Vec<Option<Vec3>>,
    pub(super) coordinates: Vec<Vec2>,
    pub(super) normals: Vec<Vec3>,
}

/// Checked indices into [`Vertices`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Corner {
    position: u32,
    coordinates: Option<u32>,
    normal: Option<u32>,
}

impl Corner {
    pub(super) fn at(position: u32) -> Self {
        Self { position, coordinates: None, normal: None }
    }
}

impl Vertices {
    /// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`. Negative numbers count back from the latest.
    pub(super) fn corner(&self, word: &str) -> Result<Corner, Fault> {
        let malformed = || fault(format!("{:?} is not a vertex reference such as 1, 1/2 or 1/2/3", shortened(word)));
        let mut fields = word.split('/');
        let mut next = |count: usize, what: &str, optional: bool| -> Result<Option<u32>, Fault> {
            let Some(field) = fields.next().filter(|field| !field.is_empty()) else { return Ok(None) };
            let number: i64 = field.parse().map_err(|_| malformed())?;
            // Exporters write such numbers for data that they leave out.
            if optional && (count == 0 || number == 0) {
                return Ok(None);
            }
            let index = if number < 0 { number + count as i64 } else { number - 1 };
            match (0..count as i64).contains(&index) {
                true => Ok(Some(index as u32)),
                false => Err(fault(format!("there is no {what} {number}; {count} are defined so far"))),
            }
        };
        let corner = Corner {
            position: next(self.positions.len(), "vertex", false)?.ok_or_else(malformed)?,
            coordinates: next(self.coordinates.len(), "texture vertex", true)?,
            normal: next(self.normals.len(), "normal", true)?
                .filter(|&index| self.normals[index as usize] != Vec3::ZERO),
        };
        if fields.next().is_some() { Err(malformed()) } else { Ok(corner) }
    }

    pub(super) fn position(&self, corner: &Corner) -> Vec3 {
        self.positions[corner.position as usize]
    }
}

/// The sum of the normals around each position within each smoothing group, which may span several shapes.
pub(super) type SmoothNormals = FxHashMap<(u32, u32), Vec3>;

/// The direction of the edge from each corner of a triangle, and its normal.
fn edges_and_normal(triangle: &[(Corner, u32); 3], vertices: &Vertices) -> ([Vec3; 3], Vec3) {
    let points = triangle.map(|(corner, _)| vertices.position(&corner));
    let edges = [0, 1, 2].map(|index| (points[(index + 1) % 3] - points[index]).normalize_or_zero());
    (edges, edges[0].cross(edges[1]).normalize_or_zero())
}

/// The elements of one shape.
#[derive(Default)]
pub(super) struct Part {
    /// The corners of each triangle, line or point in turn, with their smoothing groups.
    corners: Vec<(Corner, u32)>,
}

impl Part {
    pub(super) fn add_loose(&mut self, corners: &[Corner], smoothing: u32) {
        self.corners.extend(corners.iter().map(|&corner| (corner, smoothing)));
    }

    /// Cuts a polygon into triangles that keep its winding.
    pub(super) fn add_face(&mut self, corners: &[Corner], outline: &[Vec3], smoothing: u32) -> Result<(), Fault> {
        let count = outline.len();
        let fan = (1..count - 1).map(|index| [0, index, index + 1]);
        let area =
            |[a, b, c]: [usize; 3]| (outline[b] - outline[a]).as_dvec3().cross((outline[c] - outline[a]).as_dvec3());
        let normal = fan.clone().map(area).sum::<glam::DVec3>().normalize_or_zero();
        let mut add = |triangle: [usize; 3]| self.add_loose(&triangle.map(|index| corners[index]), smoothing);
        if fan.clone().all(|triangle| area(triangle).dot(normal) >= 0.0) || normal == glam::DVec3::ZERO {
            fan.for_each(add);
            return Ok(());
        }
        let points: Vec<glam::DVec3> = outline.iter().map(|point| point.as_dvec3()).collect();
        for triangle in triangulate(&points, &[count as u32], normal)? {
            add(triangle.map(|corner| corner as usize));
        }
        Ok(())
    }

    /// Adds the normals of its triangles to those of their smoothing groups, each weighted by its angle there.
    pub(super) fn add_to_groups(&self, vertices: &Vertices, smooth: &mut SmoothNormals) {
        let is_smoothed = |&(corner, smoothing): &(Corner, u32)| corner.normal.is_none() && smoothing != 0;
        for triangle in self.corners.as_chunks::<3>().0.iter().filter(|triangle| triangle.iter().any(is_smoothed)) {
            let (edges, normal) = edges_and_normal(triangle, vertices);
            for (index, &(corner, smoothing)) in triangle.iter().enumerate().filter(|(_, each)| is_smoothed(each)) {
                let angle = (-edges[index].dot(edges[(index + 2) % 3])).clamp(-1.0, 1.0).acos();
                *smooth.entry((corner.position, smoothing)).or_default() += normal * angle;
            }
        }
    }

    /// The normal of each corner: the file's, else its smoothing group's, else its triangle's.
    fn normals(&self, vertices: &Vertices, smooth: &SmoothNormals, topology: Topology) -> Option<Vec<Vec3>> {
        let given = |corner: &Corner| corner.normal.map(|index| vertices.normals[index as usize]);
        if topology != Topology::Triangles {
            return self.corners.iter().map(|(corner, _)| given(corner)).collect();
        }
        if self.corners.iter().all(|&(corner, smoothing)| corner.normal.is_none() && smoothing == 0) {
            return None;
        }
        let triangles = self.corners.as_chunks::<3>().0.iter();
        let flat: Vec<Vec3> = triangles.map(|triangle| edges_and_normal(triangle, vertices).1).collect();
        let normal = |(index, (corner, smoothing)): (usize, &(Corner, u32))| {
            let shared = || smooth.get(&(corner.position, *smoothing))?.try_normalize();
            given(corner).or_else(shared).unwrap_or(flat[index / 3])
        };
        Some(self.corners.iter().enumerate().map(normal).collect())
    }

    pub(super) fn into_mesh(
        self,
        vertices: &Vertices,
        smooth: &SmoothNormals,
        topology: Topology,
    ) -> Result<Mesh, Fault> {
        let normals = self.normals(vertices, smooth, topology);
        let mut index_of = FxHashMap::default();
        // For each of the mesh's vertices, a corner that has it.
        let mut sources = Vec::new();
        let mut indices = Vec::with_capacity(self.corners.len());
        for (at, (corner, _)) in self.corners.iter().enumerate() {
            let normal = normals.as_ref().map(|normals| normals[at].to_array().map(f32::to_bits));
            indices.push(*index_of.entry((corner.position, corner.coordinates, normal)).or_insert_with(|| {
                sources.push(at);
                sources.len() as u32 - 1
            }));
        }
        let corners = || sources.iter().map(|&at| self.corners[at].0);
        let positions = corners().map(|corner| vertices.position(&corner));
        let mut mesh = match topology {
            Topology::Triangles => Mesh::new(positions, indices),
            Topology::Lines => Mesh::lines(positions, indices),
            Topology::Points => Mesh::points(positions),
        }?;
        if let Some(normals) = &normals {
            mesh = mesh.with_normals(sources.iter().map(|&at| normals[at]))?;
        }
        let coordinates = corners().map(|corner| corner.coordinates.map(|index| vertices.coordinates[index as usize]));
        if coordinates.clone().any(|st| st.is_some()) {
            mesh = mesh.with_uvs(coordinates.map(Option::unwrap_or_default))?;
        }
        let colors = corners().map(|corner| *vertices.colors.get(corner.position as usize)?);
        if colors.clone().any(|color| color.is_some()) {
            mesh = mesh.with_colors(colors.map(|color| color.unwrap_or(Vec3::ONE)))?;
        }
        Ok(mesh)
    }
}
