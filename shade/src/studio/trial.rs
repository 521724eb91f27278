//! Trials: an object's shading on a few pixels, which meets an endless loop long before the whole picture would, and
//! a look at the loops of its vertex stage, which leave no marks in the picture.

use super::{Role, Studio, canvases};
use crate::eye::Eye;
use crate::graph::frame::{Entry, TrialPlace};
use crate::machine::{Canvas, Job, Slot};
use crate::world::object::Object;

/// How many times shorter the sides of a trial's canvas are.
const SHRINKING: u32 = 32;

/// A footprint of no more pixels than this needs no trial.
const FEW_PIXELS: u64 = 1 << 15;

impl Studio<'_> {
    /// Gives a trial to the task that was added last, which shades `object` on `canvas`, if it needs one.
    pub(super) fn add_trial(&mut self, role: &Role, object: &Object, canvas: Canvas, eye: &Eye) {
        let [x0, y0, x1, y1] = role.job.footprint.map(u64::from);
        let tries_pixels = object.plan.may_not_end && (x1 - x0) * (y1 - y0) > FEW_PIXELS;
        if !tries_pixels && object.plan.vertex_check.is_none() {
            return;
        }
        let (first, pass_count) = (self.frame.entries.len(), self.frame.pass_count);
        let canvas =
            Canvas { id: object.shapes.id(), size: canvas.size.map(|side| side.div_ceil(SHRINKING)), ..canvas };
        let all_of = |canvas: Canvas| Job::new(canvas, canvas.rectangle());
        let on =
            |canvas: Canvas| Job { canvas, footprint: canvas.rectangle(), depth_is_final: false, ..role.job.clone() };
        self.clear(Some(Slot::Color), true, [0.0; 4], all_of(canvas), eye);
        if let Some(check) = &object.plan.vertex_check {
            self.frame.add(check, on(Canvas::new(canvases::CHECKS, [1, 1])), None, role.footprint);
        }
        if tries_pixels {
            self.frame.add(object.plan.shading(&object.program, role.is_dense), on(canvas), None, role.footprint);
        }
        if tries_pixels && object.plan.has_guarded_loops() {
            self.look_for_endless(object.plan.find_endless(canvas.samples > 1), all_of(canvas), role.footprint, eye);
        }

        let frame = &mut *self.frame;
        let start = frame.trials.len();
        frame.trials.extend(frame.entries.drain(first..).filter_map(Entry::into_task));
        frame.pass_count = pass_count;
        // Stamps only grow, so the latest changes whenever any number does.
        let version = object.appearances.pages().map(|page| page.stamp()).max().unwrap_or(0);
        if let Some(Entry::Task(task)) = frame.entries.last_mut() {
            task.trial =
                Some(TrialPlace { tasks: start..frame.trials.len(), buffer: canvas.buffer(Slot::Color), version });
        }
    }
}
