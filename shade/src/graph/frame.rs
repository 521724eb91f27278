//! How a [`PassGraph`](super::PassGraph) is stored: flat lists, whose memory the next frame reuses.

use std::ops::Range;
use std::sync::Arc;

use shadepass_compiler::{Diagnostic, Span};
use shadepass_scenegraph::NodeId;

use super::{GroupKind, Overrun};
use crate::MAX_VARYING_TURNS;
use crate::machine::{Buffer, Draw, Job, Operation, TextureBinding};
use crate::world::lights::LightSet;

/// A pass of an object, or a loop of them.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Pass(Operation),
    /// Repeats until a pass with [`Check::EndsLoop`](crate::machine::Check::EndsLoop) keeps no pixel.
    Loop {
        body: Vec<Step>,
        limit: u32,
        span: Span,
    },
    /// Ends early if a pass with [`Check::EndsBranch`](crate::machine::Check::EndsBranch) keeps no pixel.
    Branch {
        body: Vec<Step>,
        span: Span,
    },
}

impl Step {
    pub(crate) fn pass_count(&self) -> usize {
        match self {
            Self::Pass(_) => 1,
            Self::Loop { body, .. } | Self::Branch { body, .. } => body.iter().map(Self::pass_count).sum(),
        }
    }

    /// Whether it has a loop that nothing but the GPU can count, or a loop within another.
    pub(crate) fn may_not_end(&self, is_in_loop: bool) -> bool {
        match self {
            Self::Pass(_) => false,
            Self::Loop { body, limit, .. } => {
                is_in_loop || *limit == MAX_VARYING_TURNS || body.iter().any(|step| step.may_not_end(true))
            }
            Self::Branch { body, .. } => body.iter().any(|step| step.may_not_end(is_in_loop)),
        }
    }
}

/// Steps that many frames share.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    pub list: Arc<[Step]>,
    pub pass_count: usize,
}

impl FromIterator<Step> for Steps {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        let list: Arc<[Step]> = steps.into_iter().collect();
        Self { pass_count: list.iter().map(Step::pass_count).sum(), list }
    }
}

impl From<Operation> for Steps {
    fn from(operation: Operation) -> Self {
        [Step::Pass(operation)].into_iter().collect()
    }
}

/// What is known of the shapes that a job draws.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    /// The object's number.
    pub object: u32,
    /// The name of its surface shader.
    pub name: Arc<str>,
    /// How many of its shapes are in view.
    pub shapes: u32,
    /// The node of each row of the job's shapes.
    pub nodes: Arc<[NodeId]>,
    pub lights: Arc<LightSet>,
}

/// A job with its passes.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub steps: Steps,
    pub job: Job,
    pub subject: Option<Subject>,
    /// The footprint in the picture's pixels, from its top left.
    pub footprint: [u32; 4],
    /// The index of its first pass.
    pub first_pass: usize,
    pub trial: Option<TrialPlace>,
}

/// What a [`Trial`](super::Trial) is made of.
#[derive(Clone, Debug)]
pub(crate) struct TrialPlace {
    /// Among [`Frame::trials`].
    pub tasks: Range<usize>,
    pub buffer: Buffer,
    pub version: u64,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a box would allocate in every frame")]
pub(crate) enum Entry {
    /// Holds the entries after it, up to `end`.
    Group {
        kind: GroupKind,
        name: Arc<str>,
        end: usize,
    },
    Task(Task),
}

impl Entry {
    pub(crate) fn into_task(self) -> Option<Task> {
        if let Self::Task(task) = self { Some(task) } else { None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Frame {
    /// The tree, each group before what it holds.
    pub entries: Vec<Entry>,
    /// The tasks of trials, which are no part of the tree.
    pub trials: Vec<Task>,
    pub numbers: Vec<f32>,
    pub draws: Vec<Draw>,
    pub textures: Vec<TextureBinding>,
    pub pass_count: usize,
    pub object_count: usize,
    pub size: [u32; 2],
    pub outputs: Vec<Buffer>,
    pub refinements: u32,
    pub warnings: Vec<Diagnostic>,
    pub printed: Vec<String>,
    /// Each job's numbers start at a multiple of this many.
    pub alignment: usize,
}

impl Frame {
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.trials.clear();
        self.numbers.clear();
        self.draws.clear();
        self.textures.clear();
        self.outputs.clear();
        self.warnings.clear();
        self.printed.clear();
        (self.pass_count, self.object_count) = (0, 0);
    }

    /// Opens a group, which [`Frame::close`] must be given.
    pub(crate) fn open(&mut self, kind: GroupKind, name: &Arc<str>) -> usize {
        self.entries.push(Entry::Group { kind, name: name.clone(), end: 0 });
        self.entries.len() - 1
    }

    /// Opens a loop that warns when it ends at its limit.
    pub(crate) fn open_layers(&mut self, name: &Arc<str>, limit: u32) -> usize {
        self.open(GroupKind::Loop { limit, overrun: Overrun::Warning }, name)
    }

    pub(crate) fn close(&mut self, group: usize) {
        let length = self.entries.len();
        if let Entry::Group { end, .. } = &mut self.entries[group] {
            *end = length;
        }
    }

    /// Closes a group whose kind was not known when it was opened.
    pub(crate) fn close_as(&mut self, group: usize, known: GroupKind) {
        self.close(group);
        if let Entry::Group { kind, .. } = &mut self.entries[group] {
            *kind = known;
        }
    }

    pub(crate) fn add(&mut self, steps: &Steps, job: Job, subject: Option<Subject>, footprint: [u32; 4]) {
        self.entries.push(Entry::Task(Task {
            steps: steps.clone(),
            job,
            subject,
            footprint,
            first_pass: self.pass_count,
            trial: None,
        }));
        self.pass_count += steps.pass_count;
    }

    pub(crate) fn draws_of(&self, job: &Job) -> &[Draw] {
        &self.draws[job.draws.start as usize..job.draws.end as usize]
    }

    pub(crate) fn numbers_of(&self, job: &Job) -> &[f32] {
        &self.numbers[job.numbers.start as usize..job.numbers.end as usize]
    }

    /// Room for a job's numbers, filled with zeros.
    pub(crate) fn reserve(&mut self, count: usize) -> Range<u32> {
        let start = self.numbers.len().next_multiple_of(self.alignment);
        self.numbers.resize(start + count.next_multiple_of(4), 0.0);
        start as u32..self.numbers.len() as u32
    }

    pub(crate) fn add_numbers(&mut self, numbers: &[f32]) -> Range<u32> {
        let range = self.reserve(numbers.len());
        self.numbers[range.start as usize..][..numbers.len()].copy_from_slice(numbers);
        range
    }

    pub(crate) fn add_textures(&mut self, textures: impl IntoIterator<Item = TextureBinding>) -> Range<u32> {
        let start = self.textures.len() as u32;
        self.textures.extend(textures);
        start..self.textures.len() as u32
    }
}
