//! Draws a frame with a hook that keeps count of loops and runs, and pauses after each pass.

use shadepass_scenegraph::{Diagnostic, NodeId, Shader};
use shadepass_shade::{Group, GroupKind, Node, Overrun, Pass, PassGraph};

use super::timeline::{Lap, Step};
use super::{DebugError, Pause, Result};
use crate::{Backend, Control, DrawAction, DrawError, Hook, Probe, Statistics};

/// The label of the pass that tests a loop over lights.
const NEXT_LIGHT: &str = "next light";

/// The passes that are of interest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Frame,
    Object(u32),
    Nothing,
}

impl Scope {
    pub fn of_shape(graph: &PassGraph, shape: NodeId) -> Self {
        let mut last = None;
        let mut firsts = graph.passes().filter(|pass| std::mem::replace(&mut last, pass.object()) != pass.object());
        let holder = firsts.find(|pass| (0..).map_while(|row| pass.shape_node(row)).any(|node| node == shape));
        holder.and_then(|pass| pass.object()).map_or(Self::Nothing, Self::Object)
    }

    fn holds(self, pass: Pass<'_>) -> bool {
        self == Self::Frame || pass.object().is_some_and(|object| self == Self::Object(object))
    }
}

/// A back end, and what its buffers hold.
pub(super) struct Device<B: Backend> {
    backend: B,
    framebuffer: B::Framebuffer,
    /// The pass and the run at which the loaded frame was stopped, if nothing has been drawn since.
    stopped_at: Option<(usize, u32)>,
}

impl<B: Backend<Framebuffer: Clone>> Device<B> {
    pub fn new(backend: B, framebuffer: B::Framebuffer) -> Self {
        Self { backend, framebuffer, stopped_at: None }
    }

    /// Calls `visit` after each pass in scope. Returns the loop that did not end, if any.
    pub fn follow(
        &mut self,
        graph: &PassGraph,
        shaders: &[Shader],
        scope: Scope,
        visit: impl FnMut(&mut Pause<'_>) -> Result<Control>,
    ) -> Result<Option<Diagnostic>> {
        match self.draw(&DrawAction::new(), graph, shaders, scope, visit) {
            Err(DebugError::Draw(DrawError::EndlessLoop(diagnostic))) => Ok(Some(diagnostic)),
            other => other.map(|_| None),
        }
    }

    pub fn draw(
        &mut self,
        action: &DrawAction,
        graph: &PassGraph,
        shaders: &[Shader],
        scope: Scope,
        visit: impl FnMut(&mut Pause<'_>) -> Result<Control>,
    ) -> Result<Statistics> {
        self.stopped_at = None;
        let runs = vec![0; graph.pass_count()];
        let mut hook = Follower { visit, shaders, scope, runs, laps: Vec::new(), maps: 0, failure: None };
        let action = DrawAction { skips_trials: true, ..action.clone() };
        let drawn = action.with_hook(&mut hook).apply(graph, &mut self.backend, self.framebuffer.clone());
        hook.failure.map_or_else(|| Ok(drawn?), Err)
    }

    /// Draws the loaded frame as far as a step, unless it is there already.
    pub fn stop_at<'a>(&'a mut self, graph: &'a PassGraph, shaders: &'a [Shader], step: &'a Step) -> Result<Pause<'a>> {
        let pass = graph.passes().nth(step.pass).expect("the step is of this graph");
        let goal = (step.pass, step.run);
        if self.stopped_at != Some(goal) {
            // A statement depends on no other object's shading; the other passes may show the picture so far.
            let scope = pass.statement().and(pass.object()).map_or(Scope::Frame, Scope::Object);
            let until = |pause: &mut Pause<'_>| {
                Ok(if (pause.step().pass, pause.step().run) == goal { Control::Stop } else { Control::Continue })
            };
            self.draw(&DrawAction::new(), graph, shaders, scope, until)?;
            self.stopped_at = Some(goal);
        }
        Ok(Pause::new(pass, step, shaders, &mut self.backend))
    }
}

struct Follower<'a, F> {
    visit: F,
    shaders: &'a [Shader],
    scope: Scope,
    /// How often each pass has run.
    runs: Vec<u32>,
    /// The open loops, outermost first.
    laps: Vec<(Lap, u32)>,
    /// How many maps are being drawn.
    maps: u32,
    failure: Option<DebugError>,
}

fn first_pass(group: Group<'_>) -> Option<Pass<'_>> {
    match group.children().next()? {
        Node::Pass(pass) => Some(pass),
        Node::Group(inner) => first_pass(inner),
    }
}

impl<F: FnMut(&mut Pause<'_>) -> Result<Control>> Hook for Follower<'_, F> {
    fn enter(&mut self, group: Group<'_>, _: &mut Probe<'_>) -> Control {
        match group.kind() {
            GroupKind::Map { .. } => self.maps += 1,
            GroupKind::Loop { overrun: Overrun::Warning, .. } => self.laps.push((Lap::Layer, 0)),
            GroupKind::Loop { .. } => {
                let is_over_lights = first_pass(group).is_some_and(|test| test.label() == NEXT_LIGHT);
                self.laps.push((if is_over_lights { Lap::Light } else { Lap::Turn }, 0));
            }
            // Transparent objects are never left out: their opacities decide which layers come next.
            GroupKind::Object if self.maps == 0 && self.laps.is_empty() => {
                let shades = |pass: Pass<'_>| pass.active_pixels().is_some() || pass.shape_ids().is_some();
                if first_pass(group).is_some_and(|pass| shades(pass) && !self.scope.holds(pass)) {
                    return Control::Skip;
                }
            }
            _ => {}
        }
        Control::Continue
    }

    fn turn(&mut self, _: Group<'_>, turn: u32, _: &mut Probe<'_>) -> Control {
        self.laps.last_mut().into_iter().for_each(|(_, count)| *count = turn);
        Control::Continue
    }

    fn leave(&mut self, group: Group<'_>, _: &mut Probe<'_>) -> Control {
        match group.kind() {
            GroupKind::Map { .. } => self.maps -= 1,
            GroupKind::Loop { .. } => _ = self.laps.pop(),
            _ => {}
        }
        Control::Continue
    }

    fn after(&mut self, pass: Pass<'_>, probe: &mut Probe<'_>) -> Control {
        if self.maps > 0 || !self.scope.holds(pass) {
            return Control::Continue;
        }
        let step = Step::new(pass.index(), self.runs[pass.index()], self.laps.clone());
        self.runs[pass.index()] += 1;
        (self.visit)(&mut Pause::new(pass, &step, self.shaders, probe.0)).unwrap_or_else(|failure| {
            self.failure = Some(failure);
            Control::Stop
        })
    }
}
