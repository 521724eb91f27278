//! Deferred shading of a cast: the parameters of every object, then the shared lights, then each object's pixels.
//!
//! The stencil holds the number of the object that is nearest at a pixel, so the hardware confines each quad.

use std::sync::Arc;

use shadepass_scenegraph::Topology;

use super::{Role, Studio};
use crate::eye::Eye;
use crate::graph::frame::{Frame, Steps};
use crate::machine::{Comparison, Job, Operation, Stencil, StencilOp};
use crate::plan::Visibility;
use crate::plan::deferred::DeferredPlan;
use crate::program::Programs;
use crate::world::World;
use crate::world::object::Object;

/// The stencil's bit for the objects that read the stored colours of lights. The rest is their number.
const SHARES_LIGHTS: u8 = 0x80;

/// The most objects that one eye defers.
pub(super) const MOST_DEFERRED: usize = SHARES_LIGHTS as usize - 1;

/// An object that is deferred.
struct Part<'w> {
    role: Role,
    object: &'w Object,
    plan: &'w DeferredPlan,
    stencil: u8,
}

fn stenciled(pass: &Operation, comparison: Comparison, reference: u8, read_mask: u8, on_pass: StencilOp) -> Steps {
    let mut pass = pass.clone();
    pass.state.stencil = Some(Stencil { comparison, reference, read_mask, on_pass, write_mask: u8::MAX });
    pass.into()
}

/// How an object in view can be deferred, if it can.
pub(super) fn plan_of<'w>(
    role: &Role,
    object: &'w Object,
    frame: &Frame,
    programs: &Programs,
) -> Option<&'w DeferredPlan> {
    // A line or a dot does not pass through the centres of its pixels.
    let draws = frame.draws_of(&role.job);
    let is_surface = draws.iter().all(|draw| draw.mesh.topology == Topology::Triangles);
    (is_surface && !object.traits.is_layered && !object.plan.is_multipass)
        .then(|| programs.deferred(&object.program, object.appearances.rows() > 1))?
}

/// Marks the largest family of objects that have the same lights and can read their stored colours.
fn share_lights(parts: &mut [Part]) {
    let can_share = |part: &&Part| part.plan.shade_lit.is_some();
    let family = |head: &Part| {
        parts.iter().filter(can_share).filter(|part| Arc::ptr_eq(&part.object.lights, &head.object.lights)).count()
    };
    let head = parts.iter().filter(can_share).max_by_key(|part| family(part)).filter(|head| family(head) > 1);
    let Some(lights) = head.map(|head| head.object.lights.clone()) else { return };
    for part in parts.iter_mut().filter(|part| can_share(&&**part) && Arc::ptr_eq(&part.object.lights, &lights)) {
        part.stencil |= SHARES_LIGHTS;
    }
}

impl Studio<'_> {
    /// Draws the opaque objects of the cast. Those that cannot be deferred find their depths first, and are shaded last.
    pub(super) fn draw_deferred(&mut self, world: &World, eye: &Eye) {
        let cast = self.kit.cast.clone();
        let deferrable = Self::roles(&cast, world)
            .filter_map(|(role, object)| Some((role, object, plan_of(role, object, self.frame, self.programs)?)));
        let mut parts: Vec<Part> = (deferrable.take(MOST_DEFERRED).zip(1..))
            .map(|((role, object, plan), stencil)| Part { role: role.clone(), object, plan, stencil })
            .collect();
        share_lights(&mut parts);
        let is_forward =
            |object: &Object| !object.traits.is_layered && !parts.iter().any(|part| std::ptr::eq(part.object, object));

        self.draw_cast(world, is_forward, Visibility::Nearest, |job| job, eye);
        for part in &parts {
            let steps = stenciled(&part.plan.rasterize, Comparison::Always, part.stencil, u8::MAX, StencilOp::Replace);
            self.add_part(&steps, part);
            self.add_trial(&part.object.plan, None, eye);
        }
        self.store_lights(&parts, eye);
        parts.iter().for_each(|part| self.shade_part(part, eye));
        self.shade_cast(world, is_forward, |job| Job { depth_is_final: true, ..job }, eye);
    }

    fn add_part(&mut self, steps: &Steps, Part { role, .. }: &Part) {
        self.frame.add(steps, role.job.clone(), Some(role.subject.clone()), role.footprint);
    }

    /// Runs each shared light once, with the program and the numbers of the first object that needs it.
    fn store_lights(&mut self, parts: &[Part], eye: &Eye) {
        let sharing = || parts.iter().filter(|part| part.stencil & SHARES_LIGHTS != 0);
        let footprints = sharing().map(|part| part.role.job.footprint);
        let Some(footprint) = footprints.reduce(super::union) else { return };
        let mut stored = Vec::new();
        for (part, (group, pass)) in sharing().flat_map(|part| part.plan.lights.iter().map(move |light| (part, light)))
        {
            if !stored.contains(group) {
                stored.push(*group);
                let steps = stenciled(pass, Comparison::Equal, SHARES_LIGHTS, SHARES_LIGHTS, StencilOp::Keep);
                self.frame.add(&steps, Job { footprint, ..part.role.job.clone() }, None, eye.in_picture(footprint));
            }
        }
    }

    /// Shades an object's pixels, and leaves their stencil at zero for the passes that follow.
    fn shade_part(&mut self, part: &Part, eye: &Eye) {
        let lit = part.plan.shade_lit.as_ref().filter(|_| part.stencil & SHARES_LIGHTS != 0);
        let shade = lit.unwrap_or(&part.plan.shade);
        self.add_part(&stenciled(&shade.pass, Comparison::Equal, part.stencil, u8::MAX, StencilOp::Zero), part);
        self.add_trial(&part.object.plan, Some(&part.object.plan.shade), eye);
        if let Some(check) = &shade.check {
            self.look_for_endless(check, Job::new(eye.canvas, part.role.job.footprint), part.role.footprint, eye);
        }
    }
}
