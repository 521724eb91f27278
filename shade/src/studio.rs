//! Adds to a frame the passes that draw a world through one eye.

mod choice;
mod deferred;
mod hash;
mod names;
mod trial;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use shadepass_compiler::interpret::Interpreter;
use shadepass_scenegraph::{Scene, TextureFilter, View};

use crate::Shading;
use crate::cull::{Fineness, Visible};
use crate::error::Result;
use crate::eye::Eye;
use crate::graph::frame::{Frame, Steps, Subject};
use crate::host::{Host, Look, Sight};
use crate::lod::Chooser;
use crate::machine::{Buffer, Canvas, Draw, Job, Slot, TextureBinding};
use crate::picture::layers::Wanted;
use crate::picture::screen::{ENDLESS, Screen, Screens};
use crate::plan::{Plan, Visibility};
use crate::program::{Program, Programs};
use crate::textures::{Resolved, Textures};
use crate::world::World;
use crate::world::lights::LightSet;
use crate::world::object::Object;

/// The ids of the canvases that every frame may draw on and none keeps.
pub(crate) mod canvases {
    /// An exposure.
    pub(crate) const SAMPLES: u64 = 1;
    /// One transparent layer of it, and the sum of those before.
    pub(crate) const LAYER: u64 = 2;
    /// The filtered picture.
    pub(crate) const FILTERED: u64 = 3;
    /// The picture after its imager.
    pub(crate) const IMAGED: u64 = 4;
    /// The marks of endless loops.
    pub(crate) const CHECKS: u64 = 5;
    /// The view's further outputs.
    pub(crate) const OUTPUTS: u64 = 6;
}

/// An object of no more vertices than this is not worth a second program.
const FEW_VERTICES: usize = 100_000;

/// The rectangle around two others.
fn union(a: [u32; 4], b: [u32; 4]) -> [u32; 4] {
    [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]
}

pub(crate) fn unfiltered(buffer: Buffer) -> TextureBinding {
    TextureBinding::Buffer(buffer, TextureFilter::Nearest)
}

/// The colour and the named outputs.
pub(crate) fn color_slots(named: usize) -> impl Iterator<Item = Slot> + Clone {
    std::iter::once(Slot::Color).chain((0..named as u16).map(Slot::Named))
}

/// The names of groups, made once.
#[derive(Debug)]
pub(crate) struct Names {
    pub exposure: Arc<str>,
    pub layers: Arc<str>,
    pub shadow: Arc<str>,
}

impl Default for Names {
    fn default() -> Self {
        Self { exposure: "exposure".into(), layers: "layers".into(), shadow: "shadow map".into() }
    }
}

/// An object in view, with all that its passes share.
#[derive(Clone, Debug)]
struct Role {
    job: Job,
    subject: Subject,
    footprint: [u32; 4],
    /// Whether it has so many vertices for its pixels that they should hand on no uniforms.
    is_dense: bool,
    /// Stands in for the world's object, at a level of detail.
    simplified: Option<Arc<Object>>,
}

/// What a studio keeps from frame to frame.
#[derive(Debug, Default)]
pub(crate) struct Kit {
    pub names: Names,
    pub textures: Textures,
    /// The canvas id of each map.
    pub map_ids: FxHashMap<Arc<str>, u64>,
    pub frame_number: u64,
    pub interpreter: Interpreter,
    pub chooser: Chooser,
    screens: Screens,
    visible: Visible,
    cast: Vec<Role>,
    resolved: Vec<Resolved>,
    /// The names that have been warned of.
    pub warned: FxHashSet<Arc<str>>,
}

pub(crate) struct Studio<'a> {
    pub scene: &'a Scene,
    pub frame: &'a mut Frame,
    pub programs: &'a mut Programs,
    pub kit: &'a mut Kit,
}

impl Kit {
    /// Lets go of the last frame's tables, so that edits need not copy them.
    pub(crate) fn end_frame(&mut self) {
        self.cast.clear();
        self.resolved.clear();
    }
}

impl Studio<'_> {
    /// A job with a program's textures, then `last_texture`, and with its numbers for this view.
    pub(crate) fn job_for(
        &mut self,
        program: &Program,
        plan: &Plan,
        sight: Sight,
        last_texture: Buffer,
        job: Job,
    ) -> Result<Job> {
        self.resolve(program)?;
        let Kit { resolved, interpreter, chooser, .. } = self.kit;
        let textures = self
            .frame
            .add_textures(resolved.iter().map(|texture| texture.binding.clone()).chain([unfiltered(last_texture)]));
        let numbers = self.frame.reserve(plan.tables.view);
        let floats = &mut self.frame.numbers[numbers.start as usize..];
        let mut host = Host::of_look(self.scene, Look::default()).with_sight(Sight { textures: resolved, ..sight });
        host.fades = &chooser.fades;
        program.hoisted.view.fill(floats, interpreter, &mut host)?;
        for ((row, &(start, width)), members) in
            program.hoisted.lights.iter().zip(&plan.tables.lights).zip(&sight.lights.members)
        {
            for number in 0..if width > 0 { members.len() } else { 0 } {
                host.light_number = number;
                row.fill(&mut floats[start + number * width..], interpreter, &mut host)?;
            }
        }
        Ok(Job { numbers, textures, ..job })
    }

    /// Runs the `printf`s of the appearances that have changed.
    pub(crate) fn print(&mut self, world: &mut World, view: &View, eye: &Eye) -> Result<()> {
        world.for_each_unprinted(self.scene, |material, look, placements| {
            let Some(prints) = &material.program.hoisted.prints else { return Ok(()) };
            self.resolve(&material.program)?;
            let lights: &LightSet = &material.lights;
            let mut host = Host::of_look(self.scene, look).with_sight(Sight {
                view,
                eye,
                lights,
                placements,
                textures: &self.kit.resolved,
            });
            host.printer = Some((&prints.strings, &mut self.frame.printed));
            Ok(self.kit.interpreter.run(prints, &mut host)?)
        })
    }

    /// Makes the cast: the objects that `wanted` accepts and the eye sees. The eye's planes are fitted to them.
    pub(crate) fn cast(
        &mut self,
        world: &mut World,
        view: &View,
        eye: &mut Eye,
        wanted: impl Fn(&Object) -> bool,
    ) -> Result<()> {
        self.kit.visible.find(&world.objects, wanted, eye, Fineness::of(view, !self.kit.chooser.is_for_view));
        self.kit.visible.tessellate(&mut world.objects, self.kit.frame_number, self.programs.options.max_triangles)?;
        world.split_by_level(
            self.scene,
            eye,
            &mut self.kit.visible,
            &mut self.kit.chooser,
            &self.programs.options.lod,
        )?;
        self.kit.cast.clear();
        let is_mirrored = eye.is_mirrored();
        for index in 0..self.kit.visible.objects.len() {
            let seen = self.kit.visible.objects[index].clone();
            let Some(footprint) = eye.on_canvas(seen.extent.low, seen.extent.high) else { continue };
            let object = &world.objects[seen.object as usize];
            let (first_draw, runs) = (self.frame.draws.len() as u32, &self.kit.visible.runs[seen.runs]);
            let is_one_sided = object.traits.is_one_sided && object.program.request.facing == Default::default();
            self.frame.draws.extend(runs.iter().filter_map(|run| {
                let batch = &object.batches[run.batch as usize];
                let (_, mesh, _) =
                    batch.meshes.iter().find(|(level, mesh, _)| *level == run.level && !mesh.indices.is_empty())?;
                // The far side of a closed surface is hidden, unless the near plane cuts it open.
                let closed = batch.is_inside_out.filter(|_| !is_one_sided && !eye.may_cut(run.extent.nearest));
                Some(Draw {
                    mesh: mesh.clone(),
                    shapes: run.rows.clone(),
                    appearance: batch.appearance.clone(),
                    is_clockwise: closed.unwrap_or(batch.is_turned) != is_mirrored,
                    culls_back_faces: is_one_sided || closed.is_some(),
                })
            }));
            let shapes = runs.iter().map(|run| run.rows.len() as u32).sum();
            let simplified = seen.detail.as_ref().map(|chosen| object.at_level(chosen, self.programs)).transpose()?;
            let object = simplified.as_deref().unwrap_or(object);
            self.kit.chooser.fades = seen.detail.map(|chosen| chosen.fades).unwrap_or_default();
            let job = Job {
                draws: first_draw..self.frame.draws.len() as u32,
                shapes: Some(object.shapes.clone()),
                appearances: Some(object.appearances.clone()),
                ..Job::new(eye.canvas, footprint)
            };
            let sight = Sight { view, eye, lights: &object.lights, placements: world.lights(), textures: &[] };
            let job = self.job_for(&object.program, &object.plan, sight, eye.canvas.buffer(Slot::Depth), job)?;
            let (name, nodes, lights) = (object.program.name.clone(), object.nodes.clone(), object.lights.clone());
            let subject = Subject { object: seen.object, name, shapes, nodes, lights };
            let draws = &self.frame.draws[first_draw as usize..];
            let vertices: usize = draws.iter().map(|draw| draw.mesh.vertex_count() * draw.shapes.len()).sum();
            let pixels = (footprint[2] - footprint[0]) as usize * (footprint[3] - footprint[1]) as usize;
            let is_dense = vertices > FEW_VERTICES.max(pixels / 4);
            self.kit.cast.push(Role { job, subject, footprint: eye.in_picture(footprint), is_dense, simplified });
        }
        Ok(())
    }

    pub(crate) fn cast_size(&self) -> usize {
        match self.kit.chooser.in_use.is_empty() {
            true => self.kit.cast.len(),
            false => self.kit.cast.iter().map(|role| role.subject.object).collect::<FxHashSet<_>>().len(),
        }
    }

    fn roles<'w>(cast: &'w [Role], world: &'w World) -> impl Iterator<Item = (&'w Role, &'w Object)> {
        cast.iter()
            .map(|role| (role, role.simplified.as_deref().unwrap_or(&world.objects[role.subject.object as usize])))
    }

    /// The part of the canvas that holds some of the cast.
    pub(crate) fn cast_footprint(&self, world: &World, wanted: impl Fn(&Object) -> bool) -> Option<[u32; 4]> {
        let footprints =
            Self::roles(&self.kit.cast, world).filter(|(_, object)| wanted(object)).map(|(role, _)| role.job.footprint);
        footprints.reduce(union)
    }

    /// Adds for each wanted object a pass that only finds what is visible.
    pub(crate) fn draw_cast(
        &mut self,
        world: &World,
        wanted: impl Fn(&Object) -> bool,
        reason: Visibility,
        adapt: impl Fn(Job) -> Job,
        eye: &Eye,
    ) {
        let cast = std::mem::take(&mut self.kit.cast);
        for (role, object) in Self::roles(&cast, world).filter(|(_, object)| wanted(object)) {
            let steps = object.plan.visibility(&object.program, reason);
            self.frame.add(steps, adapt(role.job.clone()), Some(role.subject.clone()), role.footprint);
            self.add_trial(&object.plan, None, eye);
        }
        self.kit.cast = cast;
    }

    /// Shades the wanted objects, and looks after each for loops that did not end.
    pub(crate) fn shade_cast(
        &mut self,
        world: &World,
        wanted: impl Fn(&Object) -> bool,
        adapt: impl Fn(Job) -> Job,
        eye: &Eye,
    ) {
        let cast = std::mem::take(&mut self.kit.cast);
        for (role, object) in Self::roles(&cast, world).filter(|(_, object)| wanted(object)) {
            let job = adapt(role.job.clone());
            let shaded = Job::new(job.canvas, job.footprint);
            let steps = object.plan.shading(&object.program, role.is_dense);
            self.frame.add(steps, job, Some(role.subject.clone()), role.footprint);
            self.add_trial(&object.plan, Some(steps), eye);
            if object.plan.has_guarded_loops() {
                self.look_for_endless(object.plan.find_endless(shaded.canvas.samples > 1), shaded, role.footprint, eye);
            }
        }
        self.kit.cast = cast;
    }

    /// Adds a pass that looks for the marks of endless loops in the colours that a job has drawn.
    pub(crate) fn look_for_endless(&mut self, check: &Steps, shaded: Job, footprint: [u32; 4], eye: &Eye) {
        let job = Job::new(Canvas::new(canvases::CHECKS, shaded.canvas.size), shaded.footprint);
        self.clear(Some(ENDLESS), false, [0.0; 4], job.clone(), eye);
        let textures = self.frame.add_textures([unfiltered(shaded.canvas.buffer(Slot::Color))]);
        self.frame.add(check, Job { textures, ..job }, None, footprint);
    }

    /// Adds a pass over a part of a canvas that the eye draws on, or of one like it.
    pub(crate) fn screen(&mut self, screen: Screen, job: Job, eye: &Eye) {
        let footprint = eye.in_picture(job.footprint);
        self.screen_at(screen, job, footprint);
    }

    /// Adds a pass over any canvas, with its footprint in the picture.
    pub(crate) fn screen_at(&mut self, screen: Screen, job: Job, footprint: [u32; 4]) {
        self.frame.add(self.kit.screens.get(screen), job, None, footprint);
    }

    pub(crate) fn clear(&mut self, slot: Option<Slot>, depth: bool, color: [f32; 4], job: Job, eye: &Eye) {
        let numbers = self.frame.add_numbers(&color);
        self.screen(Screen::Clear(slot, depth), Job { numbers, ..job }, eye);
    }

    /// Draws the cast on the eye's canvas, which has been cleared.
    pub(crate) fn draw_all(&mut self, world: &World, eye: &Eye, wanted: Wanted) {
        let (is_opaque, shading) = (|object: &Object| !object.traits.is_layered, self.shading(world, eye));
        let depth_is_final = shading == Shading::Prepass;
        if depth_is_final {
            self.draw_cast(world, is_opaque, Visibility::Nearest, |job| job, eye);
        }
        match shading {
            Shading::Deferred => self.draw_deferred(world, eye),
            _ => self.shade_cast(world, is_opaque, |job| Job { depth_is_final, ..job }, eye),
        }
        self.draw_layers(world, eye, wanted);
    }
}
