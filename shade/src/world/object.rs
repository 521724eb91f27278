//! Shapes that share a program, textures, lights and sidedness, merged so that they share their passes.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec3, Vec4};
use rustc_hash::FxHashMap;
use shadepass_scenegraph::{Bounds, Geometry, NodeId, Tessellation};
use smallvec::SmallVec;

use super::flatten::Items;
use super::lights::LightSet;
use super::material::Material;
use super::skeleton::Rider;
use crate::error::Result;
use crate::frustum::{Frustum, Sighting};
use crate::machine::Table;
use crate::plan::Plan;
use crate::program::{Program, Programs};

/// Shapes of a batch that are culled together.
pub(crate) const CLUSTER: u32 = 64;

/// With more draws than this, mostly of the same few geometries, each shape fetches its own appearance instead.
const MANY_DRAWS: usize = 64;

/// The float of a shape's row that is -1 if the shape is reversed, and otherwise 1.
const REVERSAL: usize = 13;

/// What keeps shapes in objects apart, besides the program and the lights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Traits {
    pub is_one_sided: bool,
    pub casts_shadows: bool,
    /// Drawn layer by layer, being transparent or part of a solid.
    pub is_layered: bool,
    pub is_solid: bool,
}

/// Shapes that one instanced draw can take.
#[derive(Debug)]
pub(crate) struct Batch {
    pub geometry: Geometry,
    /// The geometry's box, and how much more displacement needs in world units.
    pub bounds: Bounds,
    pub world_reach: f32,
    pub rows: Range<u32>,
    /// The floats of its appearance's row.
    pub appearance: Range<u32>,
    /// Whether the transforms or the shapes reverse the winding.
    pub is_turned: bool,
    /// If the surface hides its own inside: whether the triangles' backs are the outside.
    pub is_inside_out: Option<bool>,
    /// The world-space box of each [`CLUSTER`] of rows, and how often it has grown since it was measured.
    pub clusters: SmallVec<[(Bounds, u32); 1]>,
    /// The tessellations in use: each with its level and the last frame that drew it.
    pub meshes: SmallVec<[(i32, Arc<Tessellation>, u64); 1]>,
}

#[derive(Debug)]
pub(crate) struct Object {
    pub program: Arc<Program>,
    pub plan: Arc<Plan>,
    pub lights: Arc<LightSet>,
    pub traits: Traits,
    pub shapes: Table,
    pub nodes: Arc<[NodeId]>,
    pub appearances: Table,
    pub batches: Vec<Batch>,
    /// For each row of the appearances, a position among the world's materials.
    pub(super) materials: Vec<u32>,
    /// Each shape's level of detail when it was last in view.
    pub(super) held_levels: Vec<u8>,
}

fn is_turned(is_reversed: bool, world: &Affine3A) -> bool {
    is_reversed != (world.matrix3.determinant() < 0.0)
}

fn write_transform(row: &mut [f32], world: &Affine3A) {
    row[..12].copy_from_slice(&Mat4::from(*world).transpose().as_ref()[..12]);
}

/// The transform in a row of [`Object::shapes`].
pub(crate) fn transform_in(row: &[f32]) -> Mat4 {
    Mat4::from_rows(Vec4::from_slice(row), Vec4::from_slice(&row[4..]), Vec4::from_slice(&row[8..]), Vec4::W)
}

/// Orders points so that neighbours in the order are mostly neighbours in space.
fn morton(point: Vec3, within: &Bounds) -> u32 {
    let spread = |share: f32| {
        let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        steps.into_iter().fold((share * 1023.0) as u32, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    let share = (point - within.min) / within.size().max_element().max(1e-30);
    spread(share.x) | spread(share.y) << 1 | spread(share.z) << 2
}

impl Batch {
    fn world_bounds(&self, world: &Mat4) -> Bounds {
        self.bounds.transformed(world).grown(self.world_reach)
    }

    /// Where a shape with this transform is seen, if it is.
    pub(crate) fn sight(&self, frustum: &Frustum, world: &Mat4) -> Option<Sighting> {
        match self.world_reach > 0.0 {
            true => frustum.sight(&self.world_bounds(world), &frustum.from_world),
            false => frustum.sight(&self.bounds, &(frustum.from_world * *world)),
        }
    }

    /// The rows of a cluster.
    pub(crate) fn cluster_rows(&self, cluster: usize) -> Range<u32> {
        let start = self.rows.start + cluster as u32 * CLUSTER;
        start..self.rows.end.min(start + CLUSTER)
    }

    fn measure(&self, cluster: usize, shapes: &Table) -> (Bounds, u32) {
        let each = self.cluster_rows(cluster).map(|row| self.world_bounds(&transform_in(shapes.row(row as usize))));
        (each.fold(Bounds::EMPTY, |all, bounds| all.union(bounds)), 0)
    }
}

/// The shapes of an object: positions among the items, each with its material's row.
pub(super) struct Members {
    pub traits: Traits,
    pub items: Vec<(u32, u32)>,
    /// For each row, a position among the materials.
    pub materials: Vec<u32>,
}

impl Object {
    pub(super) fn new(
        number: u32,
        members: &Members,
        items: &Items,
        materials: &[Material],
        programs: &Programs,
        seats: &mut [Rider],
    ) -> Result<Self> {
        let of_row = |row: u32| &materials[members.materials[row as usize] as usize];
        let Material { program, lights, .. } = of_row(0);
        let mut lists = batch_lists(members, items, true);
        let geometries =
            lists.iter().map(|list| items.all[list[0].0 as usize].geometry.id()).collect::<rustc_hash::FxHashSet<_>>();
        let is_varied = match program.is_multipass() {
            true => members.materials.len() > 1,
            false => lists.len() > MANY_DRAWS && lists.len() > 4 * geometries.len(),
        };
        let plan = programs.plan(program, is_varied)?;
        if plan.tables.fetches_appearance || plan.tables.appearance == 0 {
            lists = batch_lists(members, items, false);
        }

        let width = plan
            .tables
            .appearance
            .max(4)
            .next_multiple_of((programs.limits.uniform_alignment as usize).div_ceil(4).max(4));
        let mut numbers = vec![0.0; width * members.materials.len()];
        for (index, row) in (0..).zip(numbers.chunks_mut(width)) {
            row[..plan.tables.appearance].copy_from_slice(&of_row(index).row);
        }

        let (mut shapes, mut nodes, mut batches) =
            (Table::empty(16), Vec::with_capacity(members.items.len()), Vec::new());
        for mut list in lists {
            let world_of = |index: u32| items.world(&items.all[index as usize]);
            if list.len() > CLUSTER as usize {
                let all = Bounds::from_points(list.iter().map(|&(index, _)| world_of(index).translation.into()));
                list.sort_by_cached_key(|&(index, _)| morton(world_of(index).translation.into(), &all));
            }
            let first_row = nodes.len() as u32;
            for &(index, appearance) in &list {
                let (item, row) = (&items.all[index as usize], nodes.len() as u32);
                let mut floats = [0.0; 16];
                write_transform(&mut floats, &world_of(index));
                let reversal = if item.is_reversed { -1.0 } else { 1.0 };
                floats[12..].copy_from_slice(&[
                    (appearance as usize * width / 4) as f32,
                    reversal,
                    row as f32,
                    item.solid as f32,
                ]);
                shapes.push(&floats);
                nodes.push(item.node);
                seats[index as usize] = Rider { object: number, row };
            }
            let (item, appearance) = (&items.all[list[0].0 as usize], list[0].1 * width as u32);
            let reach = list
                .iter()
                .map(|&(_, row)| of_row(row).reach)
                .fold((0.0, 0.0), |a: (f32, f32), b| (a.0.max(b.0), a.1.max(b.1)));
            let bounds = item.geometry.bounds();
            // Scenes often declare too little displacement, or none, and still expect to see all of it.
            let guess = if program.displaces() && reach == (0.0, 0.0) { 0.25 * bounds.size().length() } else { 0.0 };
            let hides_inside = !members.traits.is_layered && !program.displaces();
            let is_mirrored = world_of(list[0].0).matrix3.determinant() < 0.0;
            batches.push(Batch {
                geometry: item.geometry.clone(),
                bounds: bounds.grown(2.0 * reach.0 + guess),
                world_reach: 2.0 * reach.1,
                rows: first_row..nodes.len() as u32,
                appearance: appearance..appearance + width as u32,
                is_turned: is_turned(item.is_reversed, &world_of(list[0].0)),
                is_inside_out: item.geometry.faces_outward().filter(|_| hides_inside).map(|out| out == is_mirrored),
                clusters: SmallVec::new(),
                meshes: SmallVec::new(),
            });
        }
        for batch in &mut batches {
            batch.clusters = (0..batch.rows.len().div_ceil(CLUSTER as usize))
                .map(|cluster| batch.measure(cluster, &shapes))
                .collect();
        }
        let (program, lights, appearances) = (program.clone(), lights.clone(), Table::new(width, &numbers));
        Ok(Self {
            program,
            plan,
            lights,
            traits: members.traits,
            shapes,
            nodes: nodes.into(),
            appearances,
            batches,
            materials: members.materials.clone(),
            held_levels: Vec::new(),
        })
    }

    /// The position of a shape's batch.
    pub(super) fn batch_of(&self, row: u32) -> usize {
        self.batches.partition_point(|batch| batch.rows.end <= row)
    }

    /// Gives a shape a new transform. Returns false if it no longer belongs in its batch.
    pub(super) fn move_shape(&mut self, row: u32, world: &Affine3A) -> bool {
        let (batch, floats) = (self.batch_of(row), self.shapes.row_mut(row as usize));
        let is_reversed = floats[REVERSAL] < 0.0;
        write_transform(floats, world);
        let batch = &mut self.batches[batch];
        let cluster = ((row - batch.rows.start) / CLUSTER) as usize;
        let (bounds, growths) = batch.clusters[cluster];
        batch.clusters[cluster] = match growths as usize + 1 < batch.cluster_rows(cluster).len() {
            true => (bounds.union(batch.world_bounds(&Mat4::from(*world))), growths + 1),
            false => batch.measure(cluster, &self.shapes),
        };
        batch.is_turned == is_turned(is_reversed, world)
    }

    /// The world-space box around all its shapes where they are now, whatever way they came.
    pub(crate) fn bounds(&self) -> Bounds {
        let exact = |batch: &Batch, cluster: usize| match batch.clusters[cluster] {
            (bounds, 0) => bounds,
            _ => batch.measure(cluster, &self.shapes).0,
        };
        let boxes = self.batches.iter().flat_map(|batch| (0..batch.clusters.len()).map(move |at| exact(batch, at)));
        boxes.fold(Bounds::EMPTY, |all, bounds| all.union(bounds))
    }
}

/// The members that share a geometry and a winding, and with `by_appearance` an appearance too.
fn batch_lists(members: &Members, items: &Items, by_appearance: bool) -> Vec<Vec<(u32, u32)>> {
    let (mut lists, mut known) = (Vec::new(), FxHashMap::default());
    for &(index, appearance) in &members.items {
        let item = &items.all[index as usize];
        let key = (
            item.geometry.id(),
            (item.is_reversed, is_turned(item.is_reversed, &items.world(item))),
            if by_appearance { appearance } else { 0 },
        );
        let list = *known.entry(key).or_insert_with(|| {
            lists.push(Vec::new());
            lists.len() - 1
        });
        lists[list].push((index, appearance));
    }
    lists
}
