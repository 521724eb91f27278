//! Passes as a target drafts them: over registers, with no storage and no GLSL yet.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::excerpt::Excerpt;
use super::{Bits, Kind, Order, Stencil, Watch};
use crate::back::classic::Fixed;
use crate::ir::program::{Output, Stmt, walk};
use crate::ir::{Frequency, Input, Instruction, Op, Primitive, Program, Type, Value, Values};
use crate::opt::dependence::{Dependence, Dependences};
use crate::opt::slice::sources;
use crate::opt::stages::{Variation, variations};
use crate::{Diagnostic, Span};

pub(in crate::back) type Result<T = ()> = std::result::Result<T, Diagnostic>;

/// A place for one value at every pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::back) struct Register(pub(super) usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub ty: Type,
    pub bits: Bits,
    /// An accumulator is given back when it is last read, however variables are stored.
    pub is_accumulator: bool,
}

/// Where a result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::back) enum Write {
    Register(Register),
    /// As [`Target::Output`](super::Target::Output).
    Output(u16),
}

/// What the passes that compute excerpts draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::back) enum Style {
    /// The footprint. All that comes from the geometry has been stored.
    Quad,
    /// The geometry, which takes fewer texture units.
    Geometry,
}

pub(in crate::back) enum Body {
    /// A program of its own, whose outputs go to the draft's writes in order.
    Excerpt(Excerpt),
    /// One of the `classic` machine's programs.
    Fixed(Fixed),
    /// Nothing but the stencil.
    Nothing,
}

pub(in crate::back) struct Draft {
    pub kind: Kind,
    pub label: Arc<str>,
    pub span: Span,
    pub body: Body,
    pub reads: Vec<Register>,
    pub writes: Vec<Write>,
    pub stencil: Stencil,
    pub watch: Option<Watch>,
}

impl Draft {
    /// A pass that reads and writes nothing so far. [`Machine::push`] gives it its stencil.
    pub fn new(kind: Kind, label: &str, span: &Span, body: Body) -> Self {
        let (label, span, stencil) = (label.into(), span.clone(), Stencil::Mark);
        Self { kind, label, span, body, reads: Vec::new(), writes: Vec::new(), stencil, watch: None }
    }
}

pub(super) enum Item {
    Pass(Box<Draft>),
    /// Starts a branch, or a loop of at most so many turns.
    Open(Option<u32>, Span),
    Close,
}

/// A schedule under construction.
pub(in crate::back) struct Machine<'a> {
    pub from: &'a Program,
    pub order: Order<'a>,
    pub style: Style,
    /// The program's instructions, and those that stand in for any that do not suit.
    pub values: Values,
    pub dependences: Dependences,
    pub variations: Vec<Variation>,
    /// Whether passes must compute each of the program's values.
    needed: Vec<bool>,
    /// The `if` or loop that defines each joined value.
    pub(super) definers: FxHashMap<Value, &'a Stmt>,
    pub(super) registers: Vec<Shape>,
    /// The values that every active pixel has in a register.
    stored: FxHashMap<Value, Register>,
    /// What `stored` held before, to go back to when a block ends.
    pub(super) undo: Vec<(Value, Option<Register>)>,
    /// The registers that values are bound for, which spares copying them there.
    pub(super) hints: FxHashMap<Value, Register>,
    /// The register of `sp_shape`.
    pub shape: Option<Register>,
    pub(super) items: Vec<Item>,
    /// The stencil of the active pixels.
    pub(super) level: u8,
    /// Whether some of them are still marked as deeper.
    pub(super) has_stragglers: bool,
}

impl<'a> Machine<'a> {
    pub fn new(from: &'a Program, order: Order<'a>, style: Style) -> Self {
        let dependences = Dependences::of(from);
        let mut definers = FxHashMap::default();
        walk(&from.body, &mut |stmt| {
            if !matches!(stmt, Stmt::Let(_)) {
                stmt.for_each_result(|value| _ = definers.insert(value, stmt));
            }
        });
        Self {
            from,
            order,
            style,
            values: from.values.clone(),
            variations: variations(from, &dependences),
            dependences,
            needed: vec![false; from.values.len()],
            definers,
            registers: Vec::new(),
            stored: FxHashMap::default(),
            undo: Vec::new(),
            hints: FxHashMap::default(),
            shape: None,
            items: Vec::new(),
            level: 0,
            has_stragglers: false,
        }
    }

    /// Finds what the outputs and the notes need, and returns the values among that which the geometry gives.
    pub fn survey(&mut self, is_given: impl Fn(Value) -> bool) -> Vec<Value> {
        fn of_notes(block: &[Stmt], roots: &mut Vec<Value>) -> bool {
            block.iter().fold(false, |any, stmt| {
                let has_notes = stmt.blocks().fold(false, |any, inner| of_notes(inner, roots) | any);
                match stmt {
                    Stmt::Note(note) => roots.extend(&note.values),
                    Stmt::If(branch) if has_notes => roots.push(branch.condition),
                    Stmt::Loop(repeat) if has_notes => roots.push(repeat.carried[0].current),
                    _ => return any,
                }
                true
            })
        }
        let outputs = self.from.outputs.iter().filter(|(output, _)| *output != Output::Position);
        let mut pending: Vec<Value> = outputs.map(|&(_, value)| value).collect();
        of_notes(&self.from.body, &mut pending);
        let (sources, mut given) = (sources(self.from), Vec::new());
        while let Some(value) = pending.pop() {
            if is_given(value) {
                given.push(value);
            } else if !std::mem::replace(&mut self.needed[value.index()], true) {
                pending.extend(&sources[value.index()]);
            }
        }
        given.sort_unstable();
        given.dedup();
        given
    }

    pub fn is_needed(&self, value: Value) -> bool {
        self.needed[value.index()]
    }

    /// Whether passes must run an `if` or a loop.
    pub fn runs(&self, stmt: &Stmt) -> bool {
        match stmt {
            Stmt::Let(value) => self.is_needed(*value),
            Stmt::Note(_) => true,
            Stmt::Loop(repeat) => self.is_needed(repeat.carried[0].current),
            Stmt::If(branch) => {
                let is_control = |inner: &&Stmt| !matches!(inner, Stmt::Let(_));
                branch.merges.iter().any(|merge| self.is_needed(merge.result))
                    || stmt.blocks().flatten().filter(is_control).any(|inner| self.runs(inner))
            }
        }
    }

    /// Whether only the vertex stage can give a value.
    pub fn is_interpolated(&self, value: Value) -> bool {
        match self.values[value].op {
            Op::Input(_) => true,
            Op::At(Frequency::Vertex) => self.variations[value.index()] != Variation::Curved,
            _ => false,
        }
    }

    /// Which values are there before a shader's first statement: the geometry's own, and the globals made of them.
    pub fn globals(&self) -> Vec<bool> {
        let uniform = Dependence::APPEARANCE | Dependence::VIEW;
        let mut found = vec![false; self.from.values.len()];
        for (value, instruction) in self.from.values.iter() {
            let is_known = |each: &Value| found[each.index()] || self.dependences[*each].is_within(uniform);
            let is_made_up = instruction.span.file().is_none()
                && matches!(instruction.op, Op::Primitive(_))
                && !self.dependences[value].is_within(uniform)
                && instruction.operands.iter().all(is_known);
            found[value.index()] = is_made_up || self.is_interpolated(value);
        }
        found
    }

    /// Adds an instruction that needs no statement: it is computed by the pass that first needs it.
    pub fn add(&mut self, op: Op, operands: &[Value], ty: Type) -> Value {
        self.values.push(Instruction { op, operands: operands.into(), ty, span: Span::NONE })
    }

    pub fn apply(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        let types: Vec<Type> = operands.iter().map(|&operand| self.values[operand].ty).collect();
        let ty = primitive.result(&types).unwrap_or_else(|| panic!("{primitive:?} cannot take {types:?}"));
        self.add(Op::Primitive(primitive), operands, ty)
    }

    /// The first passes: they mark the object's pixels, and store each one's shape and what the geometry gives there.
    /// Lookups that leave their footprints to the hardware get them here too, since no quad can find them.
    pub fn load(&mut self, mut given: Vec<Value>) -> Result {
        let shape = self.add(Op::Input(Input::Shape), &[], Type::Vec4);
        given.insert(0, shape);
        let mut gradients = FxHashMap::default();
        for (value, instruction) in self.from.values.iter() {
            if let (Op::Sample(_), &[st], true) = (&instruction.op, &instruction.operands[..], self.is_needed(value)) {
                let sides = *gradients.entry(st).or_insert_with(|| {
                    let sides = [0, 1].map(|axis| self.add(Op::Gradient(axis), &[st], Type::Vec2));
                    given.extend(sides);
                    sides
                });
                self.values[value].operands.extend(sides);
            }
        }
        self.load_together(&given)?;
        (self.shape, self.level) = (self.register_of(shape), 1);
        Ok(())
    }

    pub fn new_register(&mut self, ty: Type, bits: Bits) -> Register {
        self.registers.push(Shape { ty, bits, is_accumulator: false });
        Register(self.registers.len() - 1)
    }

    pub fn new_accumulator(&mut self, bits: Bits) -> Register {
        self.registers.push(Shape { ty: Type::Vec4, bits, is_accumulator: true });
        Register(self.registers.len() - 1)
    }

    pub fn type_of(&self, register: Register) -> Type {
        self.registers[register.0].ty
    }

    pub fn bits_of(&self, register: Register) -> Bits {
        self.registers[register.0].bits
    }

    /// The register that a value should be written to.
    pub fn register_for(&mut self, value: Value, bits: Bits) -> Register {
        self.hints.get(&value).copied().unwrap_or_else(|| self.new_register(self.values[value].ty, bits))
    }

    pub fn register_of(&self, value: Value) -> Option<Register> {
        self.stored.get(&value).copied()
    }

    /// Records that the active pixels have a value in a register.
    pub fn define(&mut self, value: Value, register: Register) {
        self.undo.push((value, self.stored.insert(value, register)));
    }

    pub(super) fn forget_since(&mut self, mark: usize) {
        for (value, before) in self.undo.drain(mark..).rev() {
            match before {
                Some(register) => self.stored.insert(value, register),
                None => self.stored.remove(&value),
            };
        }
    }

    /// Adds a pass over the active pixels.
    pub fn push(&mut self, draft: Draft) {
        let is_idle = !std::mem::take(&mut self.has_stragglers) && matches!(draft.body, Body::Nothing);
        let stencil = if is_idle { Stencil::Stay(self.level) } else { Stencil::Within(self.level) };
        self.items.push(Item::Pass(Box::new(Draft { stencil, ..draft })));
    }

    pub fn pass_count(&self) -> usize {
        self.items.len()
    }

    /// The pass that was added last, unless a branch or a loop has ended since.
    pub fn last(&mut self) -> Option<&mut Draft> {
        if let Some(Item::Pass(draft)) = self.items.last_mut() { Some(draft) } else { None }
    }

    /// What each of the picture's buffers gets: a colour, and the alpha.
    pub fn outputs(&self) -> (Vec<Value>, Value) {
        let is_color = |output: &Output| !matches!(output, Output::Position | Output::Alpha);
        let colors = self.from.outputs.iter().filter(|(output, _)| is_color(output)).map(|&(_, value)| value);
        (colors.collect(), self.from.output(&Output::Alpha).expect("a linked program has an alpha"))
    }

    /// Computes the outputs into the picture's buffers.
    pub fn composite(&mut self, label: &str, span: &Span) -> Result {
        let (colors, alpha) = self.outputs();
        let with_alpha = |(number, color)| (Write::Output(number), self.apply(Primitive::Construct, &[color, alpha]));
        let moves: Vec<_> = (0..).zip(colors).map(with_alpha).collect();
        self.compute(&moves, label, span)
    }
}
