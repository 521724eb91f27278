//! Breakpoints, and running to the next.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use shadepass_scenegraph::Span;
use shadepass_shade::{Pass, PassGraph};

use super::{Condition, DebugError, Debugger, Direction, Loaded, Mask, Pause, Result, nothing_loaded};
use crate::{Backend, Control};

/// A line to stop at. It parses from, and displays as, `marble.sl:12` or `marble.sl:12 if x > 1`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breakpoint {
    /// The file's path, or the last parts of it.
    pub file: String,
    /// The line, from 1. In a macro, either its definition's or its use's.
    pub line: u32,
    /// What must hold at an active pixel once the statement has run.
    pub condition: Option<Condition>,
}

impl Breakpoint {
    /// One that stops whenever a pixel runs the line.
    pub fn new(file: impl Into<String>, line: u32) -> Self {
        Self { file: file.into(), line, condition: None }
    }

    fn is_on(&self, pass: Pass<'_>) -> bool {
        let is_here = |span: &Span| {
            span.line() == Some(self.line)
                && span.file().is_some_and(|file| Path::new(file.name()).ends_with(&self.file))
        };
        pass.statement().is_some() && (is_here(pass.span()) || is_here(pass.span().outside_macros()))
    }

    /// A name in the condition that a statement does not know.
    fn stranger(&self, pass: Pass<'_>) -> Option<&str> {
        let statement = pass.statement()?;
        let assigned = statement.assigned();
        let is_known = |name: &str| statement.variables().chain(assigned).any(|variable| variable.name() == name);
        self.condition.as_ref()?.names().find(|name| !is_known(name))
    }

    /// Says why it can never stop a frame, if that is so.
    pub fn check(&self, graph: &PassGraph) -> Result {
        if !graph.passes().any(|pass| self.is_on(pass)) {
            let (file, line) = (&self.file, self.line);
            return Err(DebugError::Request(format!("{file}:{line}: no shader in view has a statement on this line")));
        }
        self.check_names(graph)
    }

    fn check_names(&self, graph: &PassGraph) -> Result {
        let strangers = graph.passes().filter(|&pass| self.is_on(pass)).map(|pass| self.stranger(pass));
        match strangers.collect::<Option<Vec<_>>>().unwrap_or_default().last() {
            Some(name) => Err(DebugError::Request(format!("{self}: there is no variable `{name}` on this line"))),
            None => Ok(()),
        }
    }

    /// The pixels for which it stops here, unless it is about another line.
    pub fn pixels(&self, pause: &mut Pause<'_>) -> Result<Option<Mask>> {
        if !self.is_on(pause.pass()) || self.stranger(pause.pass()).is_some() {
            return Ok(None);
        }
        match &self.condition {
            Some(condition) => condition.pixels(pause).map(Some),
            None => pause.mask().map(Some),
        }
    }
}

impl FromStr for Breakpoint {
    type Err = DebugError;

    fn from_str(text: &str) -> Result<Self> {
        let (place, condition) = text.rsplit_once(" if ").map_or((text, None), |(place, test)| (place, Some(test)));
        let parts = place.trim().rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
        let malformed = || DebugError::Request("expected FILE:LINE, or FILE:LINE if CONDITION".into());
        let (file, line) = parts.ok_or_else(malformed)?;
        Ok(Self { file: file.into(), line, condition: condition.map(str::parse).transpose()? })
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)?;
        self.condition.iter().try_for_each(|condition| write!(f, " if {condition}"))
    }
}

impl<B: Backend<Framebuffer: Clone>> Debugger<B> {
    /// The breakpoints.
    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints
    }

    /// The breakpoints, to change.
    pub fn breakpoints_mut(&mut self) -> &mut Vec<Breakpoint> {
        &mut self.breakpoints
    }

    /// Runs to the nearest step at which a breakpoint stops, and tells whether there is one. If not, it stays.
    pub fn resume(&mut self, direction: Direction) -> Result<bool> {
        let Loaded { graph, shaders, timeline } = self.loaded.as_ref().ok_or_else(nothing_loaded)?;
        self.breakpoints.iter().try_for_each(|breakpoint| breakpoint.check_names(graph))?;
        let (from, focus, breakpoints) = (self.position, self.focus, &self.breakpoints);
        let here = timeline.steps.get(from).and_then(|step| step.visit);
        let (mut steps, mut found) = (timeline.steps.iter().enumerate(), None);
        self.device.follow(graph, shaders, timeline.scope, |pause| {
            let Some((at, step)) = steps.next() else { return Ok(Control::Stop) };
            if direction == Direction::Backward && at == from {
                return Ok(Control::Stop);
            }
            if step.is_followed && step.visit != here && (direction == Direction::Backward || at > from) {
                for breakpoint in breakpoints {
                    let stops = |mask: Mask| focus.map_or_else(|| mask.count() > 0, |pixel| mask.contains(pixel));
                    found = breakpoint.pixels(pause)?.is_some_and(stops).then_some(at).or(found);
                }
            }
            Ok(if direction == Direction::Forward && found.is_some() { Control::Stop } else { Control::Continue })
        })?;
        self.position = found.unwrap_or(from);
        Ok(found.is_some())
    }
}
