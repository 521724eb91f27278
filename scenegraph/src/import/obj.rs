//! Wavefront OBJ: objects and groups of faces, lines and points.
//!
//! Read here, not by a crate, because those at hand drop points and smoothing groups, take a polyline for a face, and
//! report errors without their line.

mod mtl;
mod part;
mod statement;

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::{Fault, Import, fault};
use crate::{Bounds, Geometry, Group, NodeId, Shape, Topology};
use mtl::Materials;
use part::{Corner, Part, SmoothNormals, Vertices};
use statement::Statement;

/// Statements that only matter to other renderers, or belong to one that is reported.
const HARMLESS: [&str; 14] = [
    "bevel",
    "c_interp",
    "d_interp",
    "deg",
    "end",
    "lod",
    "maplib",
    "mg",
    "parm",
    "shadow_obj",
    "step",
    "trace_obj",
    "usemap",
    "vp",
];

/// At this many times its own size from the origin, a float holds a model to about a thousandth of that size.
const FAR_OUT: f32 = 1e4;

/// What the statements so far have set, and what they have drawn.
#[derive(Default)]
struct Reader<'t> {
    vertices: Vertices,
    object: &'t str,
    group: &'t str,
    material: &'t str,
    smoothing: u32,
    parts: Vec<(Key<'t>, Part)>,
    part_of: FxHashMap<Key<'t>, usize>,
    materials: Materials,
}

/// What the elements of one shape have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key<'t> {
    object: &'t str,
    group: &'t str,
    material: &'t str,
    topology: Topology,
}

pub(super) fn import(import: &mut Import<'_>, bytes: Vec<u8>) -> Result<(), Fault> {
    let text = statement::prepare(bytes);
    let mut reader = Reader::default();
    for statement in statement::split(&text) {
        reader.read(import, &statement).map_err(|fault| fault.on_line(statement.line))?;
    }
    if reader.vertices.positions.is_empty() {
        return Err(fault("there is no vertex in it; is it an OBJ file?"));
    }
    if reader.parts.is_empty() {
        // Scanners write bare vertices.
        let cloud = (0..reader.vertices.positions.len() as u32).map(Corner::at).collect::<Vec<_>>();
        reader.part(Topology::Points).add_loose(&cloud, 0);
    }
    let Vertices { colors, positions, .. } = &mut reader.vertices;
    if colors.iter().flatten().any(|color| color.max_element() > 2.0) {
        colors.iter_mut().flatten().for_each(|color| *color /= 255.0);
    }
    let bounds = Bounds::from_points(positions.iter().copied());
    if positions.len() > 1 && bounds.center().abs().max_element() > FAR_OUT * bounds.size().max_element().max(1.0) {
        import
            .warn("it lies so far from the origin that its vertices are rounded visibly; export it without the offset");
    }
    let mut smooth = SmoothNormals::default();
    let faces = reader.parts.iter().filter(|(key, _)| key.topology == Topology::Triangles);
    faces.for_each(|(_, part)| part.add_to_groups(&reader.vertices, &mut smooth));
    let mut objects = FxHashMap::<&str, NodeId>::default();
    for (key, part) in reader.parts {
        let mesh = Geometry::from(part.into_mesh(&reader.vertices, &smooth, key.topology)?);
        let parent = match objects.get(key.object) {
            _ if key.object.is_empty() => import.model.root,
            Some(&parent) => parent,
            None => import.scene.add_named(import.model.root, key.object, Group)?,
        };
        objects.insert(key.object, parent);
        let lit = key.topology == Topology::Triangles || mesh.has_shading_normals();
        let appearance = reader.materials.appearance(import, key.material, lit)?;
        import.scene.add_named(parent, key.group, Shape::new(mesh, appearance))?;
    }
    Ok(())
}

impl<'t> Reader<'t> {
    fn read(&mut self, import: &mut Import<'_>, statement: &Statement<'t>) -> Result<(), Fault> {
        let vertices = &mut self.vertices;
        match statement.keyword {
            "v" => {
                let numbers = statement.numbers(3)?;
                // A fourth number is a weight, which only curves use.
                if let Some(color) = numbers.get(3..6) {
                    vertices.colors.resize(vertices.positions.len(), None);
                    vertices.colors.push(Some(Vec3::from_slice(color)));
                }
                vertices.positions.push(statement::finite(Vec3::from_slice(&numbers))?);
            }
            "vt" => {
                let numbers = statement.numbers(1)?;
                // OBJ's v runs up the picture, and t runs down.
                let st = Vec2::new(numbers[0], 1.0 - numbers.get(1).unwrap_or(&0.0));
                vertices.coordinates.push(if st.is_finite() { st } else { Vec2::ZERO });
            }
            "vn" => vertices.normals.push(Vec3::from_slice(&statement.numbers(3)?).normalize_or_zero()),
            "f" | "fo" | "l" | "p" => self.add_element(import, statement)?,
            "o" => (self.object, self.group) = (statement.rest, ""),
            "g" => self.group = statement.rest,
            "usemtl" => self.material = statement.rest,
            "s" => self.smoothing = statement.rest.parse().unwrap_or(u32::from(statement.rest == "on")),
            "mtllib" => self.materials.load(import, statement.rest)?,
            keyword if HARMLESS.contains(&keyword) => {}
            keyword => statement::warn_unsupported(import, keyword),
        }
        Ok(())
    }

    fn add_element(&mut self, import: &mut Import<'_>, statement: &Statement<'t>) -> Result<(), Fault> {
        let corners = statement.words().map(|word| self.vertices.corner(word));
        let corners = corners.collect::<Result<smallvec::SmallVec<[Corner; 4]>, _>>()?;
        import.spend(8 * corners.len())?;
        let smoothing = self.smoothing;
        match (statement.keyword, corners.len()) {
            (_, 0) => import.warn(format!("an empty `{}` is left out", statement.keyword)),
            ("p", _) | (_, 1) => self.part(Topology::Points).add_loose(&corners, smoothing),
            ("l", _) | (_, 2) => {
                let part = self.part(Topology::Lines);
                corners.windows(2).for_each(|ends| part.add_loose(ends, smoothing));
            }
            _ => {
                let outline: smallvec::SmallVec<[Vec3; 4]> =
                    corners.iter().map(|c| self.vertices.position(c)).collect();
                self.part(Topology::Triangles).add_face(&corners, &outline, smoothing)?;
            }
        }
        Ok(())
    }

    fn part(&mut self, topology: Topology) -> &mut Part {
        let key = Key { object: self.object, group: self.group, material: self.material, topology };
        let index = *self.part_of.entry(key).or_insert_with(|| {
            self.parts.push((key, Part::default()));
            self.parts.len() - 1
        });
        &mut self.parts[index].1
    }
}
