//! The traversal that turns a scene and a view into passes.

use std::sync::Arc;
use std::time::Duration;

use shadepass_compiler::Limits;
use shadepass_scenegraph::{NodeId, Scene, View};

use crate::error::Result;
use crate::eye::{Coverage, Eye};
use crate::graph::frame::Frame;
use crate::lod::{LevelInUse, Levels, LodOptions};
use crate::machine::Canvas;
use crate::picture::Darkroom;
use crate::program::Programs;
use crate::studio::{Kit, Studio};
use crate::world::Worlds;
use crate::{PassGraph, ShadeError, ShadeOptions};

/// How many graphs' memory is kept for reuse: one being made, one being drawn, and one waiting between them.
const RECYCLED_FRAMES: usize = 3;

/// Compiles scenes into [`PassGraph`]s. It needs no GL context, and can run on any thread.
///
/// It culls the shapes to the view, merges those that share a shader into objects, links and compiles their
/// appearances, and tessellates them to their size on screen. It remembers all that, so applying it again to the
/// same scene costs only what has changed. Use one action for each view that is drawn again and again.
#[derive(Debug)]
pub struct ShadeAction {
    options: ShadeOptions,
    programs: Programs,
    worlds: Worlds,
    kit: Kit,
    darkroom: Darkroom,
    frames: Vec<Arc<Frame>>,
}

impl ShadeAction {
    /// An action that makes passes for a device with these limits.
    pub fn new(limits: Limits) -> Self {
        let (options, worlds, kit, darkroom, frames) = Default::default();
        Self { programs: Programs::new(limits, ShadeOptions::default()), options, worlds, kit, darkroom, frames }
    }

    /// Replaces the options.
    pub fn with_options(self, options: ShadeOptions) -> Self {
        Self { options, ..self }
    }

    /// The options.
    pub fn options(&self) -> &ShadeOptions {
        &self.options
    }

    /// The options, to change.
    pub fn options_mut(&mut self) -> &mut ShadeOptions {
        &mut self.options
    }

    /// The device's limits.
    pub fn limits(&self) -> &Limits {
        &self.programs.limits
    }

    /// How many times it has linked an appearance's shaders. Changing a number does not add to this.
    pub fn programs_linked(&self) -> u64 {
        self.programs.linked
    }

    /// The passes that draw a view of a scene.
    pub fn apply(&mut self, scene: &Scene, view: &View) -> Result<PassGraph, ShadeError> {
        self.make(scene, view, None)
    }

    /// The passes of one step towards the same picture, for a view that stands still.
    ///
    /// Each step costs one sample to a pixel, and shows the average of those so far. Draw the steps from 0 up to
    /// [`PassGraph::refinements`] in order, on one back end, and start again when anything changes. A later step
    /// only shows the finished picture again.
    pub fn refine(&mut self, scene: &Scene, view: &View, step: u32) -> Result<PassGraph, ShadeError> {
        self.make(scene, view, Some(step))
    }

    /// The levels of detail of a shape, with its appearance's parameters as they are now. A shape that is not
    /// simplified has one. The view matters only for which shapes there are.
    pub fn levels(&mut self, scene: &Scene, view: &View, shape: NodeId) -> Result<Levels, ShadeError> {
        self.prepare(scene, view)?;
        self.worlds.get(scene, view, view.mask, &mut self.programs, self.kit.frame_number)?.levels(scene, shape)
    }

    /// Has it warn again of what is still missing. Otherwise it does so once for each name.
    pub fn forget_warnings(&mut self) {
        self.kit.warned.clear();
    }

    /// The levels of detail that the last frame drew.
    pub fn levels_in_use(&self) -> &[LevelInUse] {
        &self.kit.chooser.in_use
    }

    /// Tells the [budget](crate::lod::LodOptions::budget), if there is one, how long a whole frame took.
    pub fn report_frame_time(&mut self, time: Duration) {
        self.options.lod.budget.inspect(|&budget| self.kit.chooser.steer(time, budget));
    }

    /// Forgets what new options or textures have outdated.
    fn prepare(&mut self, scene: &Scene, view: &View) -> Result<()> {
        view.validate()?;
        let LodOptions { bias, hysteresis, tolerance, .. } = self.options.lod;
        if ![bias, hysteresis, tolerance].iter().all(|number| number.is_finite()) {
            let why = "the bias, the hysteresis and the tolerance of levels of detail must be finite";
            return Err(ShadeError::Invalid(why.into()));
        }
        if self.options.lod.makes_the_same_programs_as(&self.programs.options.lod) {
            self.programs.options.lod = self.options.lod.clone();
        }
        // These decide how a frame is put together, and nothing of any program.
        let (known, ShadeOptions { shading, composes, framebuffer_has_depth, max_layers, max_triangles, .. }) =
            (&mut self.programs.options, &self.options);
        (known.shading, known.composes, known.framebuffer_has_depth) = (*shading, *composes, *framebuffer_has_depth);
        (known.max_layers, known.max_triangles) = (*max_layers, *max_triangles);
        if self.options != self.programs.options {
            let linked = self.programs.linked;
            self.programs = Programs::new(self.programs.limits.clone(), self.options.clone());
            (self.programs.linked, self.worlds, self.darkroom) = (linked, Worlds::default(), Darkroom::default());
        }
        if self.programs.ladders.follow(scene, &self.options.lod) {
            self.worlds = Worlds::default();
        }
        Ok(())
    }

    fn make(&mut self, scene: &Scene, view: &View, step: Option<u32>) -> Result<PassGraph> {
        self.prepare(scene, view)?;
        // Graphs that the application has dropped let go of their tables first, so that edits need not copy them.
        self.frames.iter_mut().filter_map(Arc::get_mut).for_each(Frame::clear);
        let free = self.frames.iter_mut().position(|frame| Arc::get_mut(frame).is_some());
        let mut shared = free.map(|index| self.frames.swap_remove(index)).unwrap_or_default();
        let frame = Arc::get_mut(&mut shared).expect("nothing else holds a new or a free frame");
        let filled = self.fill(frame, scene, view, step);
        self.kit.end_frame();
        if self.frames.len() == RECYCLED_FRAMES {
            self.frames.remove(0);
        }
        self.frames.push(shared.clone());
        filled.map(|()| PassGraph(shared))
    }

    fn fill(&mut self, frame: &mut Frame, scene: &Scene, view: &View, step: Option<u32>) -> Result<()> {
        let [x0, y0, x1, y1] = view.region();
        frame.size = [x1 - x0, y1 - y0];
        frame.alignment = (self.programs.limits.uniform_alignment as usize).div_ceil(4).max(4);
        self.kit.frame_number += 1;
        self.kit.textures.start_frame(scene);
        self.kit.chooser.start_frame(&self.options.lod);
        self.worlds.start_frame(scene, view, &mut self.programs, self.kit.frame_number)?;
        let eye = Eye::new(
            view,
            view.shutter[0],
            Coverage::plain(view.region()),
            Canvas::new(Canvas::FRAMEBUFFER, frame.size),
        );
        let mut studio = Studio { scene, frame, programs: &mut self.programs, kit: &mut self.kit };
        studio.draw_maps(&mut self.worlds, view)?;
        studio.kit.chooser.turn_to(view);
        studio.check_outputs(self.worlds.main())?;
        studio.print(self.worlds.main(), view, &eye)?;
        self.darkroom.develop(&mut studio, self.worlds.main(), view, step)
    }
}
