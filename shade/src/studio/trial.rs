//! Trials: shading on a few pixels, which meets an endless loop long before the whole picture would, and a look at
//! the loops of the vertex stage, which leave no marks in the picture.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::hash::hash_floats;
use super::{Studio, canvases};
use crate::eye::Eye;
use crate::graph::frame::{Entry, Steps, Task, TrialPlace};
use crate::machine::{Canvas, Job, Slot, Table};
use crate::plan::Plan;

/// How many times shorter the sides of a trial's canvas are.
const SHRINKING: u32 = 32;

/// A footprint of no more pixels than this needs no trial.
const FEW_PIXELS: u64 = 1 << 15;

impl Studio<'_> {
    /// The pixels are checked again in the picture itself, so their trial need follow only the appearances. That of
    /// the vertices is their only check, and follows all that the job is given.
    fn version_of(&self, job: &Job, plan: &Plan) -> u64 {
        let mut state = DefaultHasher::new();
        let shapes = job.shapes.iter().filter(|_| plan.vertex_check.is_some());
        job.appearances.iter().chain(shapes).flat_map(Table::pages).for_each(|page| page.stamp().hash(&mut state));
        if plan.vertex_check.is_some() {
            hash_floats(self.frame.numbers_of(job), &mut state);
            self.frame.draws_of(job).iter().for_each(|draw| (draw.mesh.id, &draw.shapes).hash(&mut state));
            self.scene.textures().revision().hash(&mut state);
        }
        state.finish()
    }

    /// Gives a trial to the task that was added last, if its plan needs one. `shading` is what shades the task's
    /// pixels, unless it only finds their depths.
    pub(crate) fn add_trial(&mut self, plan: &Plan, shading: Option<&Steps>, eye: &Eye) {
        let Some(Entry::Task(Task { job, footprint, .. })) = self.frame.entries.last() else { return };
        let [x0, y0, x1, y1] = job.footprint.map(u64::from);
        let shading = shading.filter(|_| plan.may_not_end && (x1 - x0) * (y1 - y0) > FEW_PIXELS);
        let Some(numbers) = job.appearances.as_ref().filter(|_| shading.is_some() || plan.vertex_check.is_some())
        else {
            return;
        };
        let version = self.version_of(job, plan);
        // With several samples, a pixel at an edge would be shaded far outside its triangle.
        let size = job.canvas.size.map(|side| if shading.is_some() { side.div_ceil(SHRINKING) } else { 1 });
        let canvas = Canvas::new(numbers.id(), size);
        let (job, footprint) = (job.clone(), *footprint);
        let on = |canvas: Canvas| Job { canvas, footprint: canvas.rectangle(), depth_is_final: false, ..job.clone() };
        let all = Job::new(canvas, canvas.rectangle());

        let (first, pass_count) = (self.frame.entries.len(), self.frame.pass_count);
        self.clear(Some(Slot::Color), true, [0.0; 4], all.clone(), eye);
        if let Some(check) = &plan.vertex_check {
            self.frame.add(check, on(Canvas::new(canvases::CHECKS, [1, 1])), None, footprint);
        }
        if let Some(steps) = shading {
            self.frame.add(steps, on(canvas), None, footprint);
            if plan.has_guarded_loops() {
                self.look_for_endless(plan.find_endless(false), all, footprint, eye);
            }
        }

        let frame = &mut *self.frame;
        let start = frame.trials.len();
        frame.trials.extend(frame.entries.drain(first..).filter_map(Entry::into_task));
        frame.pass_count = pass_count;
        if let Some(Entry::Task(task)) = frame.entries.last_mut() {
            task.trial =
                Some(TrialPlace { tasks: start..frame.trials.len(), buffer: canvas.buffer(Slot::Color), version });
        }
    }
}
