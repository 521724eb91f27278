//! Borrowed views of the groups and passes of a [`PassGraph`].

use std::fmt;
use std::ops::Range;

use shadepass_compiler::Span;
use shadepass_scenegraph::NodeId;

use super::PassGraph;
use super::frame::{Entry, Step, Task, TrialPlace};
use crate::machine::{Buffer, Draw, Job, Operation, TextureBinding};

/// The kinds of pass, as in the multi-pass paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PassKind {
    /// Draws the object's geometry.
    Geom,
    /// Draws a rectangle over the footprint.
    Quad,
    /// Takes the accumulator through a pixel operation and back.
    Copy,
    /// Copies the accumulator to a texture.
    CopyTex,
}

impl fmt::Display for PassKind {
    /// Writes `geom`, `quad`, `copy` or `copytex`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Geom => "geom",
            Self::Quad => "quad",
            Self::Copy => "copy",
            Self::CopyTex => "copytex",
        })
    }
}

/// What it means when a loop reaches its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overrun {
    /// A shader's loop does not end, and the frame fails.
    Error,
    /// There are more transparent layers than are drawn.
    Warning,
}

/// What a group stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroupKind {
    /// A part of the frame, such as the picture or one exposure of it.
    Stage,
    /// Passes of one object.
    Object,
    /// Repeats until one of its passes [ends it](crate::machine::Check::EndsLoop).
    #[non_exhaustive]
    Loop {
        /// The most turns that may go past that pass.
        limit: u32,
        /// What it means if more would.
        overrun: Overrun,
    },
    /// One side of a shader's branch. Its first pass chooses the pixels, and if it keeps none
    /// [the rest are left out](crate::machine::Check::EndsBranch).
    Branch,
    /// Draws a map. It can be skipped if the buffer still holds this version.
    #[non_exhaustive]
    Map {
        /// Where the map goes.
        buffer: Buffer,
        /// A hash of all that the map sees.
        version: u64,
    },
}

/// A node of a [`PassGraph`].
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    /// Holds other nodes.
    Group(Group<'a>),
    /// One pass.
    Pass(Pass<'a>),
}

/// A node that holds others.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    graph: &'a PassGraph,
    kind: GroupKind,
    name: &'a str,
    span: Option<&'a Span>,
    inside: Inside<'a>,
}

#[derive(Clone, Copy)]
enum Inside<'a> {
    Entries(usize, usize),
    /// Steps of a task, and the index of the first pass.
    Steps(&'a Task, &'a [Step], usize),
}

impl<'a> Group<'a> {
    /// What it stands for.
    pub fn kind(&self) -> GroupKind {
        self.kind
    }

    /// Its name; for an object, that of its surface shader.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The source of a shader's loop or branch.
    pub fn span(&self) -> Option<&'a Span> {
        self.span
    }

    /// What it holds.
    pub fn children(&self) -> Children<'a> {
        match self.inside {
            Inside::Entries(start, end) => Children::of_entries(self.graph, start..end),
            Inside::Steps(task, steps, index) => {
                Children { graph: self.graph, entries: 0..0, steps: Some((task, steps, index)) }
            }
        }
    }
}

/// Passes that shade an object at a thousandth of its pixels, in buffers of their own. Run first, they meet an endless
/// loop that much sooner. They also find one in the vertex stage. They add nothing to the picture, and are not
/// among the graph's passes.
#[derive(Clone, Copy, Debug)]
pub struct Trial<'a> {
    graph: &'a PassGraph,
    tasks: &'a [Task],
    /// What they draw on.
    pub buffer: Buffer,
    /// As a [map's](GroupKind::Map): a trial that has been passed need not be run again.
    pub version: u64,
}

impl<'a> Trial<'a> {
    /// Its passes and loops.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let steps = |task: &'a Task| Some((task, &*task.steps.list, task.first_pass));
        self.tasks.iter().flat_map(move |task| Children { graph: self.graph, entries: 0..0, steps: steps(task) })
    }
}

impl fmt::Debug for Group<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.kind, self.name)
    }
}

/// The nodes in a group or at the top of a graph, in order.
#[derive(Clone, Debug)]
pub struct Children<'a> {
    graph: &'a PassGraph,
    entries: Range<usize>,
    /// Steps that come before those entries.
    steps: Option<(&'a Task, &'a [Step], usize)>,
}

impl<'a> Children<'a> {
    pub(super) fn of_entries(graph: &'a PassGraph, entries: Range<usize>) -> Self {
        Self { graph, entries, steps: None }
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let graph = self.graph;
        loop {
            if let Some((task, [step, rest @ ..], index)) = self.steps {
                self.steps = Some((task, rest, index + step.pass_count()));
                return Some(match step {
                    Step::Pass(operation) => Node::Pass(Pass { graph, task, operation, index }),
                    Step::Branch { body, span } => {
                        let (kind, inside) = (GroupKind::Branch, Inside::Steps(task, body, index));
                        Node::Group(Group { graph, kind, name: "branch", span: Some(span), inside })
                    }
                    Step::Loop { body, limit, span } => {
                        let kind = GroupKind::Loop { limit: *limit, overrun: Overrun::Error };
                        Node::Group(Group {
                            graph,
                            kind,
                            name: "loop",
                            span: Some(span),
                            inside: Inside::Steps(task, body, index),
                        })
                    }
                });
            }
            let at = self.entries.next()?;
            let (kind, name, inside) = match &graph.0.entries[at] {
                Entry::Group { kind, name, end } => {
                    self.entries.start = *end;
                    (*kind, name, Inside::Entries(at + 1, *end))
                }
                Entry::Task(task @ Task { subject: Some(subject), .. }) => {
                    (GroupKind::Object, &subject.name, Inside::Steps(task, &task.steps.list, task.first_pass))
                }
                Entry::Task(task) => {
                    self.steps = Some((task, &task.steps.list, task.first_pass));
                    continue;
                }
            };
            return Some(Node::Group(Group { graph, kind, name, span: None, inside }));
        }
    }
}

/// One pass of a graph. It displays as a line of the graph's outline.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    graph: &'a PassGraph,
    task: &'a Task,
    operation: &'a Operation,
    index: usize,
}

impl<'a> Pass<'a> {
    /// Its position among the graph's passes, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its kind.
    pub fn kind(&self) -> PassKind {
        self.operation.kind
    }

    /// What it does, in a few words.
    pub fn label(&self) -> &'a str {
        &self.operation.label
    }

    /// The source that it comes from, with the macros and calls on the way there. Visibility and composite passes
    /// have [`Span::NONE`].
    pub fn span(&self) -> &'a Span {
        &self.operation.span
    }

    /// The name of the source file; for code from a macro, of the file that uses it.
    pub fn file(&self) -> Option<&'a str> {
        self.span().outside_macros().file().map(|file| file.name())
    }

    /// The line in that file, from 1.
    pub fn line(&self) -> Option<u32> {
        self.span().outside_macros().line()
    }

    /// The number of the object that it belongs to, if any.
    pub fn object(&self) -> Option<u32> {
        self.task.subject.as_ref().map(|subject| subject.object)
    }

    /// The name of that object's surface shader.
    pub fn shader(&self) -> Option<&'a str> {
        self.task.subject.as_ref().map(|subject| &*subject.name)
    }

    /// How many of the object's shapes are in view. A shape counts once for each of its geometries.
    pub fn shapes(&self) -> u32 {
        self.task.subject.as_ref().map_or(0, |subject| subject.shapes)
    }

    /// The Shape node of a row of the job's [shapes](Job::shapes).
    pub fn shape_node(&self, row: u32) -> Option<NodeId> {
        self.task.subject.as_ref()?.nodes.get(row as usize).copied()
    }

    /// The node of a light, by its group and its number there.
    pub(super) fn light_node(&self, group: u16, number: usize) -> Option<NodeId> {
        self.task.subject.as_ref()?.lights.nodes.get(usize::from(group))?.get(number).copied()
    }

    /// The pixels that it can change, `[x0, y0, x1, y1]` from the top left of the picture, or of the map being
    /// drawn, with the far edges excluded.
    pub fn footprint(&self) -> [u32; 4] {
        self.task.footprint
    }

    /// The graph.
    pub fn graph(&self) -> &'a PassGraph {
        self.graph
    }

    /// The trial to run before it, if it is the first pass of shaders that have a loop which may not end.
    pub fn trial(&self) -> Option<Trial<'a>> {
        let TrialPlace { tasks, buffer, version } =
            self.task.trial.clone().filter(|_| self.index == self.task.first_pass)?;
        Some(Trial { graph: self.graph, tasks: &self.graph.0.trials[tasks], buffer, version })
    }

    /// For back ends: what it does.
    pub fn operation(&self) -> &'a Operation {
        self.operation
    }

    /// For back ends: where it does it.
    pub fn job(&self) -> &'a Job {
        &self.task.job
    }

    /// For back ends: the job's geometry.
    pub fn draws(&self) -> &'a [Draw] {
        part(self.graph.draws(), &self.job().draws)
    }

    /// For back ends: the job's numbers.
    pub fn numbers(&self) -> &'a [f32] {
        part(self.graph.numbers(), &self.job().numbers)
    }

    /// For back ends: the job's textures.
    pub fn textures(&self) -> &'a [TextureBinding] {
        part(self.graph.textures(), &self.job().textures)
    }
}

fn part<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

impl fmt::Debug for Pass<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
