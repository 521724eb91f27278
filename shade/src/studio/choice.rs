//! Chooses among forward shading, a depth pre-pass and deferred shading by what each is estimated to cost.
//!
//! Costs are in the units of [`Plan::cost`](crate::plan::Plan::cost), and are estimates for a software driver.

use super::deferred::{MOST_DEFERRED, plan_of};
use super::{Role, Studio};
use crate::Shading;
use crate::eye::Eye;
use crate::frustum::Extent;
use crate::machine::{Canvas, Draw};
use crate::world::World;
use crate::world::object::Object;

/// Drawing a triangle again.
const TRIANGLE: f32 = 3000.0;
/// Testing and writing a depth, or testing a stencil.
const DEPTH: f32 = 60.0;
/// Writing or reading four floats.
const BUFFER: f32 = 60.0;
/// A further pass.
const PASS: f32 = 1e6;
/// Pixels are shaded in blocks of this many, whole even where a triangle only touches them.
const BLOCK: f32 = 8.0;
/// The pixels that its edges add to a triangle in that way, over the root of its area.
const FRINGE: f32 = 9.0;
/// Deferred shading must promise this share of the cost, since the estimate is rough.
const MARGIN: f32 = 0.8;

/// What an opaque object in view asks of the rasterizer.
struct Load<'w> {
    role: &'w Role,
    object: &'w Object,
    fragments: f32,
    triangles: f32,
    /// Those of its triangles that are not culled.
    facing: f32,
    /// Whether it can hide much of itself.
    has_far_side: bool,
}

impl Load<'_> {
    /// The pixels of all the blocks that its triangles touch.
    fn touched(&self) -> f32 {
        self.fragments + FRINGE * (self.fragments * self.facing).sqrt() + BLOCK * self.facing
    }
}

impl Studio<'_> {
    fn loads<'w>(&'w self, world: &'w World, pixels: f32) -> impl Iterator<Item = Load<'w>> {
        // The cast is what is visible, in the same order, less what has no footprint.
        let mut visible = self.kit.visible.objects.iter();
        Self::roles(&self.kit.cast, world).filter(|(_, object)| !object.traits.is_layered).map(move |(role, object)| {
            let coverage = visible.find(|seen| seen.object == role.subject.object).map_or(0.0, |seen| seen.coverage);
            let draws = self.frame.draws_of(&role.job);
            let count = |draw: &Draw| (draw.mesh.indices.len() / 3 * draw.shapes.len()) as f32;
            let triangles = draws.iter().map(count).sum();
            let facing = draws.iter().map(|draw| count(draw) * if draw.culls_back_faces { 0.5 } else { 1.0 }).sum();
            let has_far_side = draws.iter().any(|draw| !draw.culls_back_faces && draw.mesh.indices.len() > 6);
            Load { role, object, fragments: coverage * pixels, triangles, facing, has_far_side }
        })
    }

    /// The share of forward shading that is spent on surfaces that are later hidden.
    fn hidden_share(&self, world: &World) -> f32 {
        let (mut covered, mut all) = (0.0, Extent::EMPTY);
        for seen in
            self.kit.visible.objects.iter().filter(|seen| !world.objects[seen.object as usize].traits.is_layered)
        {
            covered += seen.coverage;
            all.add(&seen.extent);
        }
        // Drawing the nearest first hides much already; within a mesh the order is chance.
        let has_far_sides = self.loads(world, 0.0).any(|load| load.has_far_side);
        0.5 * (1.0 - all.share() / f32::max(covered, 1e-9)).max(0.0) + if has_far_sides { 0.3 } else { 0.0 }
    }

    /// How the cast's opaque objects are to be drawn: never [`Shading::Auto`]. Where that is deferred shading and the
    /// eye's canvas is the framebuffer, the caller must draw on one of our own instead.
    pub(crate) fn shading(&self, world: &World, eye: &Eye) -> Shading {
        let wanted = self.programs.options.shading;
        let pixels = eye.canvas.size[0] as f32 * eye.canvas.size[1] as f32;
        let is_multipass = self.loads(world, pixels).any(|load| load.object.plan.is_multipass);
        // Deferring would shade each of a pixel's multisamples, and so change the picture.
        let can_defer = eye.canvas.samples == 1;
        match wanted {
            Shading::Deferred if can_defer => return wanted,
            Shading::Forward if !is_multipass => return wanted,
            // A software rasterizer shades a multisampled fragment even if all its samples are hidden.
            Shading::Auto if !is_multipass && !can_defer && self.programs.limits.is_software => {
                return Shading::Forward;
            }
            Shading::Auto if !is_multipass => {}
            _ => return Shading::Prepass,
        }

        let shown = 1.0 - self.hidden_share(world);
        let forward = |load: &Load| load.touched() * load.object.plan.cost;
        let prepass = |load: &Load| shown * forward(load) + TRIANGLE * load.triangles + DEPTH * load.touched();
        let total = |cost: &dyn Fn(&Load) -> f32| self.loads(world, pixels).map(|load| cost(&load)).sum::<f32>();
        let (direct, finding_depths) = (total(&forward), total(&prepass));
        let best = if finding_depths < direct { Shading::Prepass } else { Shading::Forward };

        let handing_over = if eye.canvas.id == Canvas::FRAMEBUFFER { 3.0 * BUFFER * pixels } else { 0.0 };
        let deferred = |load: &Load, buffers: f32, [rasterizing, shading]: [f32; 2]| {
            let [x0, y0, x1, y1] = load.role.job.footprint;
            let stored = load.touched() * (rasterizing + buffers * BUFFER);
            let shaded = shown * load.fragments * (shading + (buffers + 1.0) * BUFFER);
            stored + shaded + DEPTH * (x1 - x0) as f32 * (y1 - y0) as f32 + PASS
        };
        let pays = |cost: f32| cost + handing_over < MARGIN * direct.min(finding_depths);
        // Programs are cut for deferring only once a hopeful guess has paid.
        let hopeful = |load: &Load| deferred(load, 1.0, [0.0, load.object.plan.cost]);
        let planned = |load: &Load| match plan_of(load.role, load.object, self.frame, self.programs) {
            Some(plan) => deferred(load, plan.buffers.into(), plan.costs),
            None => prepass(load),
        };
        let defers =
            can_defer && self.kit.cast.len() <= MOST_DEFERRED && pays(total(&hopeful)) && pays(total(&planned));
        if defers { Shading::Deferred } else { best }
    }
}
