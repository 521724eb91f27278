//! Meshes on the GPU, each with its vertex array.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::{Arc, Weak};

use glow::HasContext;
use rustc_hash::FxHashMap;
use shadepass_draw::machine::{SHAPE_ATTRIBUTES, Tessellation, Topology};

use super::data::Data;
use super::{ObjectCounts, Sweep};
use crate::gpu::{Gpu, Result, unsupported};

/// The bytes in a row of the shapes' table.
const SHAPE_SIZE: i32 = 16 * SHAPE_ATTRIBUTES as i32;

pub(crate) struct Mesh {
    pub vertices: Data,
    indices: Data,
    array: glow::VertexArray,
    owner: Weak<Tessellation>,
    /// The table and the row at which the shapes' attributes start. OpenGL 3.3 has no base instance.
    first_shape: Option<(u64, u32)>,
}

impl Mesh {
    fn upload(gpu: &mut Gpu, mesh: &Arc<Tessellation>) -> Result<Self> {
        // Drivers need not check indices, and may read any memory if one is wrong.
        let count = mesh.vertex_count();
        if mesh.indices.iter().max().is_some_and(|&last| last as usize >= count) {
            return unsupported("a mesh has an index beyond its last vertex");
        }
        let vertices = Data::new(gpu, size_of_val(&mesh.vertices[..]), glow::STATIC_DRAW, "a mesh's vertices")?;
        let indices = Data::new(gpu, size_of_val(&mesh.indices[..]), glow::STATIC_DRAW, "a mesh's indices")
            .inspect_err(|_| vertices.delete(gpu))?;
        let array = gpu
            .create(glow::Context::create_vertex_array)
            .inspect_err(|_| [&vertices, &indices].into_iter().for_each(|data| data.delete(gpu)))?;
        indices.write(gpu, 0, &mesh.indices);
        vertices.write(gpu, 0, &mesh.vertices);
        gpu.bind_vertex_array(array);
        let (gl, stride) = (&gpu.gl, mesh.stride as i32);
        // SAFETY: the offsets are into the bound buffers, and every attribute lies within its vertex.
        unsafe {
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(indices.buffer));
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(vertices.buffer));
            for (attribute, first) in (SHAPE_ATTRIBUTES..gpu.device.limits.attributes).zip((0..stride).step_by(4)) {
                gl.enable_vertex_attrib_array(attribute);
                gl.vertex_attrib_pointer_f32(
                    attribute,
                    (stride - first).min(4),
                    glow::FLOAT,
                    false,
                    4 * stride,
                    4 * first,
                );
            }
            for attribute in 0..SHAPE_ATTRIBUTES {
                gl.enable_vertex_attrib_array(attribute);
                gl.vertex_attrib_divisor(attribute, 1);
            }
        }
        Ok(Self { vertices, indices, array, owner: Arc::downgrade(mesh), first_shape: None })
    }

    /// Draws `mesh`, which this holds, for some rows of the table with this id and data.
    pub(crate) fn draw(
        &mut self,
        gpu: &mut Gpu,
        mesh: &Tessellation,
        (table, buffer, size): (u64, glow::Buffer, usize),
        rows: &Range<u32>,
        as_points: bool,
    ) -> Result<()> {
        if rows.end as usize * SHAPE_SIZE as usize > size {
            return unsupported("a pass draws shapes beyond the end of their table");
        }
        let mode = match mesh.topology {
            _ if as_points => glow::POINTS,
            Topology::Triangles => glow::TRIANGLES,
            Topology::Lines => glow::LINES,
            Topology::Points => glow::POINTS,
            other => return unsupported(format!("the topology {other:?} is unknown")),
        };
        gpu.bind_vertex_array(self.array);
        // SAFETY: the rows were checked above, and the indices when they were uploaded.
        unsafe {
            if self.first_shape.replace((table, rows.start)) != Some((table, rows.start)) {
                gpu.gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
                for attribute in 0..SHAPE_ATTRIBUTES {
                    let offset = rows.start as i32 * SHAPE_SIZE + 16 * attribute as i32;
                    gpu.gl.vertex_attrib_pointer_f32(attribute, 4, glow::FLOAT, false, SHAPE_SIZE, offset);
                }
            }
            gpu.gl.draw_elements_instanced(mode, mesh.indices.len() as i32, glow::UNSIGNED_INT, 0, rows.len() as i32);
        }
        gpu.usage.draws += 1;
        if mode == glow::TRIANGLES {
            gpu.usage.triangles += (mesh.indices.len() / 3) as u64 * rows.len() as u64;
        }
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct Meshes {
    meshes: FxHashMap<u64, Mesh>,
    /// The core profile draws nothing without a vertex array, even when there are no attributes.
    empty: Option<glow::VertexArray>,
    /// The compatibility profile draws nothing without attribute 0, so there the empty array has one, which no
    /// program reads.
    unread: Option<Data>,
}

impl Meshes {
    pub(crate) fn get(&mut self, gpu: &mut Gpu, mesh: &Arc<Tessellation>) -> Result<&mut Mesh> {
        Ok(match self.meshes.entry(mesh.id) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Mesh::upload(gpu, mesh)?),
        })
    }

    /// Draws three vertices with no attributes.
    pub(crate) fn draw_quad(&mut self, gpu: &mut Gpu) -> Result<()> {
        let array = match self.empty {
            Some(array) => array,
            None => *self.empty.insert(gpu.create(glow::Context::create_vertex_array)?),
        };
        gpu.bind_vertex_array(array);
        if gpu.device.is_compatibility_profile && self.unread.is_none() {
            let data = self.unread.insert(Data::new(gpu, 3 * size_of::<f32>(), glow::STATIC_DRAW, "three vertices")?);
            // SAFETY: the buffer holds a float for each vertex.
            unsafe {
                gpu.gl.bind_buffer(glow::ARRAY_BUFFER, Some(data.buffer));
                gpu.gl.vertex_attrib_pointer_f32(0, 1, glow::FLOAT, false, 0, 0);
                gpu.gl.enable_vertex_attrib_array(0);
            }
        }
        gpu.usage.draws += 1;
        // SAFETY: no attribute is read.
        unsafe { gpu.gl.draw_arrays(glow::TRIANGLES, 0, 3) }
        Ok(())
    }

    pub(crate) fn sweep(&mut self, gpu: &mut Gpu, sweep: Sweep) {
        let all = sweep == Sweep::Everything;
        let delete_array = |gpu: &mut Gpu, array| {
            gpu.forget_bindings();
            // SAFETY: the array has been taken out of `self`.
            unsafe { gpu.gl.delete_vertex_array(array) }
        };
        for (_, mesh) in self.meshes.extract_if(|_, mesh| all || mesh.owner.strong_count() == 0) {
            delete_array(gpu, mesh.array);
            mesh.vertices.delete(gpu);
            mesh.indices.delete(gpu);
        }
        self.empty.take_if(|_| all).into_iter().for_each(|array| delete_array(gpu, array));
        self.unread.take_if(|_| all).into_iter().for_each(|data| data.delete(gpu));
    }

    pub(crate) fn count(&self, counts: &mut ObjectCounts) {
        counts.vertex_arrays += self.meshes.len() + usize::from(self.empty.is_some());
        let of_meshes = self.meshes.values().flat_map(|mesh| [&mesh.vertices, &mesh.indices]);
        of_meshes.chain(&self.unread).for_each(|data| data.count(counts));
    }
}
