//! Finds the shapes in view, and tessellates each to its size on screen.

mod parts;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::Mat4;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use shadepass_scenegraph::{Bounds, Request, Tessellation, View};

use crate::error::{Result, ShadeError};
use crate::eye::Eye;
use crate::frustum::{Extent, Frustum, Sighting};
use crate::lod::Chosen;
use crate::world::object::{Batch, Object, transform_in};

/// An object of no more shapes than this has each culled on its own, even where that spares little.
const FEW_SHAPES: usize = 1024;

/// A tessellation is kept for this many frames after its last use.
const MESH_LIFE: u64 = 4;

/// A box is tessellated as if it were at least this share of its size away.
const CLOSEST: f32 = 0.04;

/// How finely shapes are tessellated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    /// How many times longer than usual the edges of displaced surfaces may be.
    displaced: f32,
    /// How many times the usual error other surfaces may have.
    smooth: f32,
}

impl Fineness {
    /// For a view's picture, or with `is_map` for a map. Without antialiasing an edge is half a pixel out anyway, and
    /// twice the error takes half the triangles.
    pub(crate) fn of(view: &View, is_map: bool) -> Self {
        let smooth = if view.samples == [1, 1] && !is_map { 2.0 } else { 1.0 };
        Self { displaced: view.shading_rate.max(1.0).sqrt(), smooth }
    }
}

/// Neighbouring rows of a batch that are in view and share a tessellation.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub batch: u32,
    pub rows: Range<u32>,
    pub level: i32,
    pub extent: Extent,
}

impl Run {
    /// Takes in the run after it, if one draw can take both.
    fn join(&mut self, next: &Self) -> bool {
        let joins = (self.batch, self.rows.end, self.level) == (next.batch, next.rows.start, next.level);
        if joins {
            self.rows.end = next.rows.end;
            self.extent.add(&next.extent);
        }
        joins
    }
}

/// An object in view, or a part of it that has passes of its own.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    pub object: u32,
    pub runs: Range<usize>,
    pub extent: Extent,
    /// The sum of its shapes' footprints, as a share of the canvas.
    pub coverage: f32,
    /// The level of detail of these runs, unless they have the original program.
    pub detail: Option<Chosen>,
}

impl Seen {
    pub(crate) fn nearest_first(&self, other: &Self) -> std::cmp::Ordering {
        self.extent.nearest.total_cmp(&other.extent.nearest).then(self.object.cmp(&other.object))
    }
}

/// What one eye sees, nearest first.
#[derive(Debug, Default)]
pub(crate) struct Visible {
    pub objects: Vec<Seen>,
    pub runs: Vec<Run>,
}

impl Visible {
    /// Culls the objects that `wanted` accepts, and fits the eye's planes to the rest.
    pub(crate) fn find(
        &mut self,
        objects: &[Object],
        wanted: impl Fn(&Object) -> bool,
        eye: &mut Eye,
        fineness: Fineness,
    ) {
        self.objects.clear();
        self.runs.clear();
        let frustum = Frustum::new(eye);
        let mut all = Extent::EMPTY;
        for (number, object) in (0..).zip(objects).filter(|(_, object)| wanted(object)) {
            let first = self.runs.len();
            let seen = Seen { object: number, runs: first..first, extent: Extent::EMPTY, coverage: 0.0, detail: None };
            let mut culler = Culler { frustum: &frustum, eye, object, seen, runs: &mut self.runs, fineness };
            (0..).zip(&object.batches).for_each(|(number, batch)| culler.batch(number, batch));
            let seen = culler.seen;
            all.add(&seen.extent);
            match seen.runs.len() {
                0 => {}
                2.. if object.plan.is_multipass => self.add_in_parts(&seen, eye),
                _ => self.add(seen),
            }
        }
        self.objects.sort_unstable_by(Seen::nearest_first);
        eye.fit_planes(all.nearest, all.farthest, all.doubt);
    }

    fn add(&mut self, seen: Seen) {
        let order =
            |a: &Run, b: &Run| a.extent.nearest.total_cmp(&b.extent.nearest).then(a.rows.start.cmp(&b.rows.start));
        self.runs[seen.runs.clone()].sort_unstable_by(order);
        self.objects.push(seen);
    }

    /// Adds an object whose passes fill its footprint. Its runs are the last.
    fn add_in_parts(&mut self, whole: &Seen, eye: &Eye) {
        let mut runs = self.runs.split_off(whole.runs.start);
        for part in parts::parts(&mut runs, eye.canvas.size[0] as f32 * eye.canvas.size[1] as f32) {
            let (first, runs) = (self.runs.len(), &mut runs[part]);
            let mut seen = Seen { runs: first..first, extent: Extent::EMPTY, coverage: 0.0, ..whole.clone() };
            runs.sort_unstable_by_key(|run| run.rows.start);
            for run in runs {
                seen.extent.add(&run.extent);
                seen.coverage += run.extent.share();
                if !self.runs[first..].last_mut().is_some_and(|last| last.join(run)) {
                    self.runs.push(run.clone());
                }
            }
            self.add(Seen { runs: first..self.runs.len(), ..seen });
        }
    }

    /// Gives every batch in view the meshes that its runs need, making the new ones in parallel.
    pub(crate) fn tessellate(&self, objects: &mut [Object], frame: u64, max_triangles: usize) -> Result<()> {
        let mut missing = Vec::new();
        for seen in &self.objects {
            for run in &self.runs[seen.runs.clone()] {
                let meshes = &mut objects[seen.object as usize].batches[run.batch as usize].meshes;
                match meshes.iter_mut().find(|(level, ..)| *level == run.level) {
                    Some((.., used)) => *used = frame,
                    None => missing.push((seen.object as usize, run.batch as usize, run.level)),
                }
            }
        }
        if missing.is_empty() {
            return Ok(());
        }
        let request = |&(object, batch, level): &(usize, usize, i32)| {
            let Object { program, batches, .. } = &objects[object];
            let mut request = Request::new(level, program.vertex_channels.iter().cloned());
            request.dense = program.displaces();
            (&batches[batch].geometry, request)
        };
        missing.sort_unstable_by_key(|wish| (objects[wish.0].batches[wish.1].geometry.id(), *wish));
        missing.dedup();
        // One task for each geometry, whose own cache then serves its other batches.
        let tasks: Vec<_> = missing
            .chunk_by(|a, b| objects[a.0].batches[a.1].geometry.id() == objects[b.0].batches[b.1].geometry.id())
            .collect();
        let made = AtomicUsize::new(0);
        let make = |wishes: &&[_]| {
            let mut meshes: Vec<Arc<Tessellation>> = Vec::new();
            let mut counted = FxHashSet::default();
            for (geometry, request) in wishes.iter().map(request) {
                let mesh = geometry.tessellate(&request)?;
                let is_refined = (request.dense || geometry.is_curved()) && counted.insert(mesh.id);
                let triangles = if is_refined { mesh.indices.len() / 3 } else { 0 };
                if made.fetch_add(triangles, Ordering::Relaxed) + triangles > max_triangles {
                    return Err(ShadeError::Limit(format!(
                        "the curved and displaced surfaces in view come to more than {max_triangles} triangles"
                    )));
                }
                meshes.push(mesh);
            }
            Ok(meshes)
        };
        let meshes: Vec<_> = if tasks.len() == 1 {
            vec![make(&tasks[0])?]
        } else {
            tasks.par_iter().map(make).collect::<Result<_, _>>()?
        };
        for (&(object, batch, level), mesh) in missing.iter().zip(meshes.into_iter().flatten()) {
            let mesh = objects[object].program.complete(mesh);
            let meshes = &mut objects[object].batches[batch].meshes;
            meshes.retain(|(.., used)| *used + MESH_LIFE > frame);
            meshes.push((level, mesh, frame));
        }
        Ok(())
    }
}

struct Culler<'a> {
    frustum: &'a Frustum,
    eye: &'a Eye,
    object: &'a Object,
    fineness: Fineness,
    seen: Seen,
    runs: &'a mut Vec<Run>,
}

impl Culler<'_> {
    fn batch(&mut self, number: u32, batch: &Batch) {
        let has_levels = batch.geometry.is_curved() || self.object.program.displaces();
        for (cluster, (bounds, _)) in batch.clusters.iter().enumerate() {
            let Some(sighting) = self.frustum.sight(bounds, &self.frustum.from_world) else { continue };
            let rows = batch.cluster_rows(cluster);
            if !has_levels && self.object.nodes.len() > FEW_SHAPES && rows.len() > 1 {
                self.add(number, rows, 0, &sighting);
                continue;
            }
            for row in rows {
                let world = transform_in(self.object.shapes.row(row as usize));
                if let Some(sighting) = batch.sight(self.frustum, &world) {
                    let level = if has_levels { self.level(&batch.bounds, &world, sighting.front) } else { 0 };
                    self.add(number, row..row + 1, level, &sighting);
                }
            }
        }
    }

    /// Depends on nothing but the shape and the view, so that crops and edited scenes get the same triangles.
    fn level(&self, bounds: &Bounds, world: &Mat4, front: f32) -> i32 {
        let to_camera = self.eye.camera_from_world * *world;
        let scale = [to_camera.x_axis, to_camera.y_axis, to_camera.z_axis]
            .map(|axis| axis.length_squared())
            .into_iter()
            .fold(0.0, f32::max)
            .sqrt();
        let depth = front.max(CLOSEST * scale * bounds.size().length()).max(self.eye.clipping[0]);
        let coarseness = if self.object.program.displaces() { self.fineness.displaced } else { self.fineness.smooth };
        Request::level_for(scale * self.eye.pixels_per_unit(depth) / coarseness)
    }

    fn add(&mut self, batch: u32, rows: Range<u32>, level: i32, Sighting { extent, .. }: &Sighting) {
        self.seen.extent.add(extent);
        self.seen.coverage += extent.share();
        // What a crop leaves out still decides the planes, which must be those of the whole picture.
        if self.eye.is_cropped() && self.eye.on_canvas(extent.low, extent.high).is_none() {
            return;
        }
        let run = Run { batch, rows, level, extent: *extent };
        // The runs of an object of many passes are joined once it is known which of them share those.
        let last = self.runs[self.seen.runs.start..].last_mut().filter(|_| !self.object.plan.is_multipass);
        if !last.is_some_and(|last| last.join(&run)) {
            self.runs.push(run);
        }
        self.seen.runs.end = self.runs.len();
    }
}
