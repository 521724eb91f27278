//! The action that draws a frame, and its options.

use shadepass_shade::PassGraph;

use crate::walk::Walk;
use crate::{Backend, DrawError, Hook, Statistics};

/// Runs [`PassGraph`]s on a [`Backend`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawAction {
    /// Fills [`Statistics::per_pass`]. That waits for the device after every pass, which slows the frame.
    pub measures_passes: bool,
    /// Draws maps even when they are up to date, so that a hook sees their passes.
    pub redraws_maps: bool,
    /// Leaves out [trials](shadepass_shade::Trial), so that a hook can follow an endless loop to its error.
    pub skips_trials: bool,
    /// Makes every warning an error.
    pub strict: bool,
}

impl DrawAction {
    /// An action with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// This action, with a hook to call during the next frame.
    pub fn with_hook<'a>(&'a self, hook: &'a mut dyn Hook) -> Hooked<'a> {
        Hooked { action: self, hook }
    }

    /// Draws a frame. It returns once the device has been given the work, which may not yet be done.
    pub fn apply<B: Backend>(
        &self,
        graph: &PassGraph,
        backend: &mut B,
        framebuffer: B::Framebuffer,
    ) -> Result<Statistics, DrawError> {
        self.with_hook(&mut NoHook).apply(graph, backend, framebuffer)
    }
}

pub(crate) struct NoHook;

impl Hook for NoHook {}

/// A [`DrawAction`] with a [`Hook`].
#[must_use]
pub struct Hooked<'a> {
    action: &'a DrawAction,
    hook: &'a mut dyn Hook,
}

impl Hooked<'_> {
    /// Draws a frame as [`DrawAction::apply`] does, calling the hook.
    pub fn apply<B: Backend>(
        self,
        graph: &PassGraph,
        backend: &mut B,
        framebuffer: B::Framebuffer,
    ) -> Result<Statistics, DrawError> {
        let begun = backend.begin_frame(graph, framebuffer).map_err(DrawError::from);
        let walked = begun.and_then(|()| Walk::new(self.action, self.hook, backend).frame(graph));
        // A failed frame is ended too, which gives a host its state back.
        let usage = backend.end_frame();
        let statistics = walked?;
        Ok(Statistics { usage: usage?, ..statistics })
    }
}
