//! glTF primitives, as meshes with the primvars that their material reads.

use glam::{Vec2, Vec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;

use super::data::Document;
use super::material::{Coordinates, Material, Materials};
use super::{element, known};
use crate::PrimvarClass::Vertex;
use crate::import::{Fault, Import, fault};
use crate::{Mesh, Primvar, Shape, Topology};

/// The shape of a primitive; `None` if it has nothing to draw.
pub(super) fn convert(
    import: &mut Import<'_>,
    document: &Document,
    materials: &mut Materials,
    primitive: &Primitive,
    place: &str,
) -> Result<Option<Shape>, Fault> {
    if primitive.targets.as_ref().is_some_and(|targets| !targets.is_empty()) {
        import.warn(format!("{place}: morph targets are not supported; the base shape is shown"));
    }
    let Some(&positions) = primitive.attributes.get(&Valid(Semantic::Positions)) else {
        import.warn(format!("{place} has no POSITION, and is left out"));
        return Ok(None);
    };
    let mut indices = primitive.indices.map(|indices| document.indices(import, indices)).transpose()?;
    let available = element(&document.root.accessors, positions, "accessor")?.count.0;
    let used = indices.as_mut().filter(|indices| (indices.len() as u64) < available).map(|indices| renumber(indices));
    let positions = document.floats_at::<3>(import, positions, false, used.as_deref())?;
    let indices = indices.unwrap_or_else(|| (0..positions.len() as u32).collect());
    let Some(mut mesh) = assemble(known(&primitive.mode, "mode")?, positions, indices)? else {
        import.warn(format!("{place} has too few vertices to draw, and is left out"));
        return Ok(None);
    };
    let material = materials.get(import, document, primitive.material)?;
    let mut attributes = Attributes { import, document, primitive, place, available, used };
    attributes.add_frame(&mut mesh, &material)?;
    attributes.add_coordinates(&mut mesh, &material)?;
    if let Some(colors) = attributes.read::<4>(Semantic::Colors(0))? {
        // A primvar replaces the appearance's value, so the material's factor goes into it.
        mesh.set_primvar(Primvar::colors("Cs", Vertex, colors.iter().map(|c| Vec3::from_slice(c) * material.color)))?;
        if let Some(alpha) = material.alpha {
            mesh.set_primvar(Primvar::floats("alpha", Vertex, colors.iter().map(|color| color[3] * alpha)))?;
        }
    }
    let is_surface = mesh.topology() == Topology::Triangles;
    if !is_surface && !primitive.attributes.contains_key(&Valid(Semantic::Normals)) {
        // glTF asks that lines and points without normals be drawn unlit.
        let mut unlit = import.scene.appearance(material.appearance)?.clone();
        unlit.surface = unlit.surface.map(|shader| shader.with("lighting", "unlit"));
        return Ok(Some(Shape::new(mesh, import.add_appearance(unlit)?)));
    }
    let shape = Shape::new(mesh, material.appearance);
    Ok(Some(if is_surface { shape.with_sides(material.sides) } else { shape }))
}

/// The vertices that some indices use, in order, which the indices then count. Many primitives may share one accessor
/// of vertices, and each needs only its own.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    indices.iter_mut().for_each(|index| *index = used.partition_point(|other| other < index) as u32);
    used
}

fn assemble(mode: Mode, positions: Vec<[f32; 3]>, mut indices: Vec<u32>) -> Result<Option<Mesh>, Fault> {
    let least = match mode {
        Mode::Points => 1,
        Mode::Lines | Mode::LineLoop | Mode::LineStrip => 2,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => 3,
    };
    if indices.len() < least {
        return Ok(None);
    }
    if matches!(mode, Mode::Lines | Mode::Triangles) {
        // As OpenGL does, drop an unfinished last line or triangle.
        indices.truncate(indices.len() / least * least);
    }
    Ok(Some(match mode {
        Mode::Points => {
            let mut mesh = Mesh::points(positions)?;
            mesh.set_indices(indices)?;
            mesh
        }
        Mode::Lines => Mesh::lines(positions, indices)?,
        Mode::LineLoop => Mesh::line_loop(positions, indices)?,
        Mode::LineStrip => Mesh::line_strip(positions, indices)?,
        Mode::Triangles => Mesh::new(positions, indices)?,
        Mode::TriangleStrip => Mesh::strip(positions, indices)?,
        Mode::TriangleFan => Mesh::fan(positions, indices)?,
    }))
}

struct Attributes<'a, 'i> {
    import: &'a mut Import<'i>,
    document: &'a Document,
    primitive: &'a Primitive,
    place: &'a str,
    /// How many elements POSITION has, as every other attribute must.
    available: u64,
    /// The vertices that the mesh has, if not all.
    used: Option<Vec<u32>>,
}

impl Attributes<'_, '_> {
    fn read<const N: usize>(&mut self, semantic: Semantic) -> Result<Option<Vec<[f32; N]>>, Fault> {
        let (name, padded) = (semantic.to_string(), N == 4);
        let Some(&index) = self.primitive.attributes.get(&Valid(semantic)) else { return Ok(None) };
        let count = element(&self.document.root.accessors, index, "accessor")?.count.0;
        if count != self.available {
            return Err(fault(format!("{name} has {count} elements, but POSITION {}", self.available)));
        }
        let values = self.document.floats_at(self.import, index, padded, self.used.as_deref())?;
        if !values.as_flattened().iter().all(|value| value.is_finite()) {
            self.import.warn(format!("{}: {name} holds NaN or infinity, and is left out", self.place));
            return Ok(None);
        }
        Ok(Some(values))
    }

    /// Normals, and tangents if a normal map needs them.
    fn add_frame(&mut self, mesh: &mut Mesh, material: &Material) -> Result<(), Fault> {
        let Some(normals) = self.read::<3>(Semantic::Normals)? else { return Ok(()) };
        mesh.set_primvar(Primvar::normals("N", Vertex, normals.iter().copied()))?;
        if material.maps.iter().any(|map| map.0 == "normal")
            && let Some(tangents) = self.read::<4>(Semantic::Tangents)?
        {
            // Made here, where the handedness is known, and not in the shader's camera space.
            let bitangents =
                normals.iter().zip(&tangents).map(|(&n, t)| Vec3::from(n).cross(Vec3::from_slice(t)) * t[3]);
            mesh.set_primvar(Primvar::vectors("bitangent", Vertex, bitangents))?;
            mesh.set_primvar(Primvar::vectors("tangent", Vertex, tangents.iter().map(|t| Vec3::from_slice(t))))?;
        }
        Ok(())
    }

    fn coordinates(&mut self, source: Coordinates) -> Result<Option<Vec<Vec2>>, Fault> {
        let values = self.read::<2>(Semantic::TexCoords(source.set))?;
        Ok(values.map(|values| values.into_iter().map(|st| source.transform.transform_point2(st.into())).collect()))
    }

    /// `s, t`, and a shift from there for each map that has other coordinates.
    fn add_coordinates(&mut self, mesh: &mut Mesh, material: &Material) -> Result<(), Fault> {
        let main = material.maps.first().map(|map| map.1).unwrap_or_default();
        let st = self.coordinates(main)?;
        for (index, &(slot, source)) in material.maps.iter().enumerate() {
            let own = if source == main { None } else { Some(self.coordinates(source)?) };
            match (&st, own) {
                (Some(st), Some(Some(own))) => {
                    let shifts = own.iter().zip(st).map(|(own, st)| own - st);
                    mesh.set_primvar(Primvar::pairs(&format!("{slot}shift"), Vertex, shifts))?;
                }
                (None, None) if index > 0 => {}
                (None, None) | (_, Some(None)) => {
                    self.import.warn(format!("{} lacks the TEXCOORD_{} of its {slot} map", self.place, source.set));
                }
                _ => {}
            }
        }
        st.into_iter().try_for_each(|st| Ok(mesh.set_primvar(Primvar::pairs("st", Vertex, st))?))
    }
}
