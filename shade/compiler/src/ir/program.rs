//! The linked form of the IR: SSA values under `if` and `while`.

use std::sync::Arc;

use super::{Op, Value, Values};
use crate::Span;

/// Statements that run in order.
pub type Block = Vec<Stmt>;

/// A statement of a program. Values with no operands that are not [`Op::Joined`] (constants, inputs and uniforms)
/// have no statement: they are there everywhere.
#[derive(Clone, Debug)]
pub enum Stmt {
    /// Computes a value.
    Let(Value),
    /// Runs one block or the other.
    If(Box<If>),
    /// Runs a block again and again.
    Loop(Box<Loop>),
    /// Something that a debugger shows.
    Note(Box<Note>),
}

/// A choice between two blocks.
#[derive(Clone, Debug)]
pub struct If {
    /// A `Bool`.
    pub condition: Value,
    /// Runs where it is true.
    pub accept: Block,
    /// Runs where it is false.
    pub reject: Block,
    /// The values that leave the blocks.
    pub merges: Vec<Merge>,
    /// The condition's source.
    pub span: Span,
}

/// A value that depends on the way taken through an [`If`].
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    /// The value after the `If`.
    pub result: Value,
    /// What it is at the end of the accepting block.
    pub accept: Value,
    /// What it is at the end of the rejecting block.
    pub reject: Value,
}

/// A block that runs for as long as the first carried value, a `Bool`, is true.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The values that go from turn to turn, all at once.
    pub carried: Vec<Carried>,
    /// One turn.
    pub body: Block,
    /// Set if the loop goes through all the lights of a group. The second carried value is then the light's number.
    pub lights: Option<LightLoop>,
    /// The loop's source.
    pub span: Span,
}

/// A value that changes from turn to turn of a [`Loop`].
#[derive(Clone, Copy, Debug)]
pub struct Carried {
    /// Before the first turn.
    pub initial: Value,
    /// At the start of a turn; only the body sees it.
    pub current: Value,
    /// At the end of a turn.
    pub next: Value,
    /// After the loop.
    pub result: Value,
}

/// What makes two loops over lights the same work.
#[derive(Clone, Debug)]
pub struct LightLoop {
    /// The group of lights.
    pub group: u16,
    /// Everything that the light shader was given.
    pub given: Vec<Value>,
    /// Everything that it gave back.
    pub results: Vec<Value>,
}

/// An event at a place in the source. Only programs linked for debugging have assignments.
#[derive(Clone, Debug)]
pub struct Note {
    /// What happened.
    pub kind: NoteKind,
    /// The value assigned, or the values printed.
    pub values: Vec<Value>,
    /// Which of the values are numbers in [`Program::strings`].
    pub are_strings: Vec<bool>,
    /// The statement.
    pub span: Span,
    /// Where it happened.
    pub context: Context,
}

/// What tells a [`Note`] from others of the same source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    /// The number of the shader's run. Each run has variables of its own.
    pub run: u32,
    /// The number within the shader of the variable that the note is about; 0 for a `printf`.
    pub variable: u32,
    /// The group of the light whose shader is running, or that `illuminance` has reached.
    pub light: Option<u16>,
}

/// The kinds of [`Note`].
#[derive(Clone, Debug)]
pub enum NoteKind {
    /// The named variable was assigned to, which ends a source statement.
    Assign(Arc<str>),
    /// `printf` with this pattern.
    Print(Arc<str>),
    /// The named variable has this value with no statement to show for it: it is given, or control flow has joined.
    Bind(Arc<str>),
    /// The variable's scope has ended.
    Forget,
}

/// What a result of a program is for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    /// `Vec4`: where the vertex goes, in clip coordinates.
    Position,
    /// `Vec3`: `Ci`.
    Color,
    /// `Vec3`: `Oi`.
    Opacity,
    /// `Float`: the picture's alpha.
    Alpha,
    /// What goes in a host table at this offset, or to the fragment stage under this number.
    Slot(u32),
    /// `Vec3`: the named global or parameter; a float is repeated.
    Named(Arc<str>),
    /// `Bool`: whether the pass keeps the pixel.
    Keep,
}

/// All the shaders of an appearance, as one.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Its instructions.
    pub values: Values,
    /// Its code.
    pub body: Block,
    /// Its results, all visible at the end of the body.
    pub outputs: Vec<(Output, Value)>,
    /// The name of the variable that each value was first stored in, for readable GLSL.
    pub names: Vec<Option<Arc<str>>>,
    /// The strings that floats stand for.
    pub strings: Vec<Arc<str>>,
    /// The group and the colour of each light that knows nothing of the surface but the point that is drawn.
    pub lights: Vec<(u16, Value)>,
}

impl Program {
    /// The value of a result.
    pub fn output(&self, wanted: &Output) -> Option<Value> {
        self.outputs.iter().find(|(output, _)| output == wanted).map(|&(_, value)| value)
    }

    /// Whether it has a loop, at any depth.
    pub(crate) fn has_loops(&self) -> bool {
        let mut found = false;
        walk(&self.body, &mut |stmt| found |= matches!(stmt, Stmt::Loop(_)));
        found
    }

    /// Whether a value needs no statement.
    pub fn is_everywhere(&self, value: Value) -> bool {
        self.values[value].operands.is_empty() && self.values[value].op != Op::Joined
    }
}

impl Stmt {
    /// The blocks directly inside this statement.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let pair = match self {
            Self::If(branch) => [Some(&branch.accept), Some(&branch.reject)],
            Self::Loop(repeat) => [Some(&repeat.body), None],
            Self::Let(_) | Self::Note(_) => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// Calls `visit` on each value that this statement defines for the ones after it.
    pub fn for_each_result(&self, mut visit: impl FnMut(Value)) {
        match self {
            Self::Let(value) => visit(*value),
            Self::If(branch) => branch.merges.iter().for_each(|merge| visit(merge.result)),
            Self::Loop(repeat) => repeat.carried.iter().for_each(|carried| visit(carried.result)),
            Self::Note(_) => {}
        }
    }

    /// Calls `visit` on each value that this statement reads, leaving out the statements inside it.
    pub fn for_each_use(&self, values: &Values, mut visit: impl FnMut(Value)) {
        match self {
            Self::Let(value) => values[*value].operands.iter().copied().for_each(visit),
            Self::If(branch) => {
                visit(branch.condition);
                branch.merges.iter().flat_map(|merge| [merge.accept, merge.reject]).for_each(visit);
            }
            Self::Loop(repeat) => repeat.carried.iter().flat_map(|each| [each.initial, each.next]).for_each(visit),
            Self::Note(note) => note.values.iter().copied().for_each(visit),
        }
    }
}

/// Calls `visit` on every statement of a block, at any depth, each before those inside it.
pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks().for_each(|inner| walk(inner, visit));
    }
}
