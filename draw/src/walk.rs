//! One frame's way through the graph: loops, maps, checks and hooks.

use std::time::Instant;

use shadepass_scenegraph::{Diagnostic, Severity, Span};
use shadepass_shade::machine::Check;
use shadepass_shade::{Group, GroupKind, MAX_TURNS, Node, Overrun, Pass, PassGraph, Trial};

use crate::action::NoHook;
use crate::pixels::area;
use crate::{Backend, BackendError, Control, Count, DrawAction, DrawError, Hook, PassStatistics, Probe, Statistics};

/// How a node ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done,
    /// The loop or the branch around it is over.
    Break,
    /// The loop around it would go on, but may not.
    Overrun,
    Stop,
}

/// The current turn of the innermost loop.
#[derive(Clone, Copy, Default)]
struct Turn {
    is_beyond_limit: bool,
    /// Whether the loop's condition was tested and held.
    goes_on: bool,
}

pub(crate) struct Walk<'a, B> {
    action: &'a DrawAction,
    hook: &'a mut dyn Hook,
    backend: &'a mut B,
    statistics: Statistics,
    turn: Turn,
    /// While a shader's loop runs, its turns so far and those of the loops within it.
    nested_turns: Option<u32>,
    /// How much the hook has left out. A map drawn meanwhile is not the version that it claims to be.
    skips: u64,
}

impl<'a, B: Backend> Walk<'a, B> {
    pub(crate) fn new(action: &'a DrawAction, hook: &'a mut dyn Hook, backend: &'a mut B) -> Self {
        Self {
            action,
            hook,
            backend,
            statistics: Statistics::default(),
            turn: Turn::default(),
            nested_turns: None,
            skips: 0,
        }
    }

    pub(crate) fn frame(mut self, graph: &PassGraph) -> Result<Statistics, DrawError> {
        if self.action.measures_passes {
            self.statistics.per_pass = vec![PassStatistics::default(); graph.pass_count()];
        }
        self.statistics.was_stopped = self.nodes(graph.children())? == Exit::Stop;
        Ok(self.statistics)
    }

    fn ask(&mut self, call: impl FnOnce(&mut dyn Hook, &mut Probe<'_>) -> Control) -> Control {
        call(self.hook, &mut Probe(self.backend))
    }

    /// Asks whether to run something; if not, gives how it ends, which is `skipped` unless the frame stops.
    fn refusal(&mut self, skipped: Exit, call: impl FnOnce(&mut dyn Hook, &mut Probe<'_>) -> Control) -> Option<Exit> {
        let exit = match self.ask(call) {
            Control::Continue => return None,
            Control::Skip => skipped,
            Control::Stop => Exit::Stop,
        };
        self.skips += 1;
        Some(exit)
    }

    fn nodes<'g>(&mut self, nodes: impl Iterator<Item = Node<'g>>) -> Result<Exit, DrawError> {
        for node in nodes {
            let exit = match node {
                Node::Pass(pass) => self.pass(pass)?,
                Node::Group(group) => self.group(group)?,
            };
            if exit != Exit::Done {
                return Ok(exit);
            }
        }
        Ok(Exit::Done)
    }

    fn group(&mut self, group: Group<'_>) -> Result<Exit, DrawError> {
        if let GroupKind::Map { buffer, version, .. } = group.kind()
            && !self.action.redraws_maps
            && self.backend.map_version(buffer) == Some(version)
        {
            self.statistics.maps_reused += 1;
            return Ok(Exit::Done);
        }
        if let Some(exit) = self.refusal(Exit::Done, |hook, probe| hook.enter(group, probe)) {
            return Ok(exit);
        }
        self.backend.enter_group(group);
        let exit = self.inside(group);
        self.backend.leave_group();
        let exit = exit?;
        let stops = exit == Exit::Stop || self.ask(|hook, probe| hook.leave(group, probe)) == Control::Stop;
        Ok(if stops { Exit::Stop } else { exit })
    }

    /// Hooks and the counts of passes know nothing of a trial.
    fn trial(&mut self, trial: Trial<'_>) -> Result<(), DrawError> {
        if self.backend.map_version(trial.buffer) != Some(trial.version) {
            Walk::new(self.action, &mut NoHook, &mut *self.backend).nodes(trial.children())?;
            self.backend.set_map_version(trial.buffer, Some(trial.version));
        }
        Ok(())
    }

    fn inside(&mut self, group: Group<'_>) -> Result<Exit, DrawError> {
        match group.kind() {
            GroupKind::Loop { limit, overrun, .. } => {
                let (outer, is_nested) = (self.turn, self.nested_turns.is_some());
                self.nested_turns = self.nested_turns.or((overrun == Overrun::Error).then_some(0));
                let exit = self.repeat(group, limit)?;
                (self.turn, self.nested_turns) = (outer, self.nested_turns.filter(|_| is_nested));
                if exit == Exit::Overrun {
                    self.overrun(group, limit, overrun)?;
                }
                Ok(if exit == Exit::Stop { exit } else { Exit::Done })
            }
            GroupKind::Branch => {
                Ok(Some(self.nodes(group.children())?).filter(|exit| *exit != Exit::Break).unwrap_or(Exit::Done))
            }
            GroupKind::Map { buffer, version, .. } => {
                self.backend.set_map_version(buffer, None);
                let skips = self.skips;
                let exit = self.nodes(group.children())?;
                if exit == Exit::Done && self.skips == skips {
                    self.backend.set_map_version(buffer, Some(version));
                }
                Ok(exit)
            }
            _ => self.nodes(group.children()),
        }
    }

    fn repeat(&mut self, group: Group<'_>, limit: u32) -> Result<Exit, DrawError> {
        for turn in 0..=limit {
            if let Some(exit) = self.refusal(Exit::Break, |hook, probe| hook.turn(group, turn, probe)) {
                return Ok(exit);
            }
            self.turn = Turn { is_beyond_limit: turn == limit, goes_on: false };
            match self.nodes(group.children())? {
                Exit::Done if self.turn.goes_on => self.nested_turns = self.nested_turns.map(|turns| turns + 1),
                exit => return Ok(exit),
            }
            if self.nested_turns > Some(MAX_TURNS) {
                let message = format!("this loop and those around it have not ended after {MAX_TURNS} turns");
                return Err(endless(message, group.span().unwrap_or(&Span::NONE)));
            }
        }
        Ok(Exit::Overrun)
    }

    fn overrun(&mut self, group: Group<'_>, limit: u32, overrun: Overrun) -> Result<(), DrawError> {
        if overrun == Overrun::Error {
            let message = format!("this loop has not ended after {limit} turns");
            return Err(endless(message, group.span().unwrap_or(&Span::NONE)));
        }
        let message = format!("some pixels have more than {limit} layers of surfaces; those behind are not drawn");
        let warning =
            Diagnostic::warning(message).with_help("`--max-layers`, or the option `max_layers`, sets this limit");
        if self.action.strict {
            return Err(DrawError::Strict(warning.with_severity(Severity::Error)));
        }
        self.statistics.warn(warning);
        Ok(())
    }

    fn pass(&mut self, pass: Pass<'_>) -> Result<Exit, DrawError> {
        let check = &pass.operation().check;
        let if_none_kept = if matches!(check, Check::EndsLoop | Check::EndsBranch) { Exit::Break } else { Exit::Done };
        if let Some(exit) = self.refusal(if_none_kept, |hook, probe| hook.before(pass, probe)) {
            return Ok(exit);
        }
        if let Some(trial) = pass.trial().filter(|_| !self.action.skips_trials) {
            self.trial(trial)?;
        }
        let kept = self.run(pass).map_err(|cause| failure(pass, cause))?;
        if self.ask(|hook, probe| hook.after(pass, probe)) == Control::Stop {
            return Ok(Exit::Stop);
        }
        match check {
            _ if kept == 0 => Ok(if_none_kept),
            Check::EndsLoop if self.turn.is_beyond_limit => Ok(Exit::Overrun),
            Check::EndsLoop => {
                self.turn.goes_on = true;
                Ok(Exit::Done)
            }
            Check::FindsEndless(loops) => {
                let marks = Probe(self.backend).target(pass).map_err(|cause| failure(pass, cause))?;
                let position = marks.iter().fold(1.0, |most, [red, ..]| red.max(most)).round() as usize;
                let span = loops.get(position - 1).or(loops.last()).unwrap_or(pass.span());
                Err(endless("this loop does not end, or takes more turns than a driver allows".into(), span))
            }
            _ => Ok(Exit::Done),
        }
    }

    fn run(&mut self, pass: Pass<'_>) -> Result<u64, BackendError> {
        self.statistics.passes += 1;
        self.statistics.pixels_filled += area(pass.job().footprint);
        let Some(measured) = self.statistics.per_pass.get_mut(pass.index()) else {
            let is_checked = !matches!(pass.operation().check, Check::None);
            return self.backend.run(pass, if is_checked { Count::Any } else { Count::Nothing });
        };
        self.backend.finish()?;
        let start = Instant::now();
        let kept = self.backend.run(pass, Count::All)?;
        self.backend.finish()?;
        measured.runs += 1;
        measured.time += start.elapsed();
        measured.pixels_written += kept;
        Ok(kept)
    }
}

fn endless(message: String, span: &Span) -> DrawError {
    DrawError::EndlessLoop(Diagnostic::error(message).at(span))
}

fn failure(pass: Pass<'_>, cause: BackendError) -> DrawError {
    let source = pass.file().zip(pass.line()).map(|(file, line)| format!("{file}:{line}: "));
    let place = format!("{}pass {} ({})", source.unwrap_or_default(), pass.index(), pass.label());
    DrawError::Pass { index: pass.index(), place, cause }
}
