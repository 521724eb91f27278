//! Replaces [`Op::Derivative`] with arithmetic.
//!
//! Each value that a derivative needs gets a companion, its rate of change along `u` or `v`, which follows the same
//! branches and loops. Smooth primitives have exact rates. The rest (noise, textures, steps and corners) are
//! evaluated again one pixel away, which also keeps detail finer than a pixel out of the result.

use glam::Vec2;

use super::emit::Emitter;
use super::slice::sources;
use crate::ir::Primitive::{self, *};
use crate::ir::program::{Block, Carried, If, LightLoop, Loop, Note, Output, Stmt};
use crate::ir::{Along, Input, Op, Operands, Program, Quantity, Type, Value};

/// The outputs that hold `du` and `dv` while derivatives remain.
pub(crate) const STEPS: [Output; 2] = [Output::Slot(0), Output::Slot(1)];

const DIRECTIONS: [Along; 2] = [Along::U, Along::V];

/// Derivatives of derivatives are exact when the inner ones need no more values than this, and zero otherwise.
const CHEAP_SLICE: usize = 250;

/// A program with no derivatives in it.
pub(crate) fn expand(program: Program, keeps_order: bool) -> Program {
    let operands_of_derivatives = |program: &Program, wanted: &dyn Fn(Value) -> bool| -> Vec<Value> {
        let derivatives =
            program.values.iter().filter(|(value, each)| matches!(each.op, Op::Derivative(_)) && wanted(*value));
        derivatives.map(|(_, each)| each.operands[0]).collect()
    };
    let all = operands_of_derivatives(&program, &|_| true);
    if all.is_empty() {
        return program;
    }
    let sources = sources(&program);
    let differentiated = reach(&program, &sources, all, true);
    let inner = operands_of_derivatives(&program, &|value| differentiated[value.index()]);
    let inner_slice = reach(&program, &sources, inner, false);
    let inner_ops = || program.values.iter().filter(|(value, _)| inner_slice[value.index()]).map(|(_, each)| &each.op);
    let costly = |op: &Op| matches!(op, Op::Sample(_) | Op::Primitive(Noise | PeriodicNoise));
    if (1..=CHEAP_SLICE).contains(&inner_ops().count()) && !inner_ops().any(costly) {
        let once = Deriver::run(&program, keeps_order, &|value| differentiated[value.index()]);
        return Deriver::run(&once, keeps_order, &|_| true);
    }
    Deriver::run(&program, keeps_order, &|_| true)
}

/// The numbers that `roots` are computed from; with `stop`, not those behind another derivative.
fn reach(program: &Program, sources: &[Operands], mut pending: Vec<Value>, stop: bool) -> Vec<bool> {
    let mut reached = vec![false; sources.len()];
    while let Some(value) = pending.pop() {
        let instruction = &program.values[value];
        let is_new = instruction.ty != Type::Bool && !std::mem::replace(&mut reached[value.index()], true);
        if is_new && !(stop && matches!(instruction.op, Op::Derivative(_))) {
            pending.extend(&sources[value.index()]);
        }
    }
    reached
}

struct Deriver<'a> {
    from: &'a Program,
    chosen: &'a dyn Fn(Value) -> bool,
    out: Emitter,
    /// For each direction, which values need a rate.
    wanted: [Vec<bool>; 2],
    copies: Vec<Option<Value>>,
    rates: [Vec<Option<Value>>; 2],
    /// `du` and `dv`, once the code that computes them has been copied.
    steps: [Option<Value>; 2],
}

impl Deriver<'_> {
    fn run(from: &Program, keeps_order: bool, chosen: &dyn Fn(Value) -> bool) -> Program {
        let sources = sources(from);
        let wanted = DIRECTIONS.map(|along| {
            let asked = from.values.iter().filter(|(value, each)| each.op == Op::Derivative(along) && chosen(*value));
            reach(from, &sources, asked.map(|(_, each)| each.operands[0]).collect(), true)
        });
        let none = vec![None; from.values.len()];
        let (rates, steps) = ([none.clone(), none.clone()], STEPS.map(|step| from.output(&step)));
        let mut deriver = Deriver { from, chosen, out: Emitter::new(keeps_order), wanted, copies: none, rates, steps };
        deriver.block(&from.body);
        let outputs = from.outputs.iter().map(|(output, value)| (output.clone(), deriver.copy(*value))).collect();
        let lights = from.lights.iter().map(|&(group, color)| (group, deriver.copy(color))).collect();
        Program { outputs, lights, strings: from.strings.clone(), ..deriver.out.finish() }
    }

    fn copy(&mut self, value: Value) -> Value {
        self.copies[value.index()].unwrap_or_else(|| {
            let instruction = &self.from.values[value];
            self.out.op(instruction.op.clone(), &[], instruction.ty)
        })
    }

    fn rate(&mut self, value: Value, direction: usize) -> Value {
        if let Some(rate) = self.rates[direction][value.index()] {
            return rate;
        }
        let (instruction, along) = (&self.from.values[value], DIRECTIONS[direction]);
        let input = match &instruction.op {
            Op::Input(Input::Surface(Quantity::Position, None)) => Input::Surface(Quantity::Tangent(along), None),
            Op::Input(Input::Surface(Quantity::Uv, None)) => return self.out.constant(Vec2::AXES[direction]),
            Op::Input(Input::Surface(quantity, None)) => Input::Surface(quantity.clone(), Some(along)),
            _ => return self.out.filled(instruction.ty, 0.0),
        };
        self.out.input(input, instruction.ty)
    }

    /// A value's copy (`None`) and the rates that it needs.
    fn parts(&self, value: Value) -> impl Iterator<Item = Option<usize>> + use<> {
        let wanted = [0, 1].map(|direction| self.wanted[direction][value.index()].then_some(Some(direction)));
        std::iter::once(None).chain(wanted.into_iter().flatten())
    }

    fn get(&mut self, value: Value, part: Option<usize>) -> Value {
        match part {
            Some(direction) => self.rate(value, direction),
            None => self.copy(value),
        }
    }

    fn set(&mut self, value: Value, part: Option<usize>, to: Value) {
        match part {
            Some(direction) => self.rates[direction][value.index()] = Some(to),
            None => {
                self.copies[value.index()] = Some(to);
                self.from.names[value.index()].iter().for_each(|name| self.out.name(to, name));
            }
        }
    }

    fn block(&mut self, block: &Block) {
        for stmt in block {
            match stmt {
                Stmt::Let(value) => self.instruction(*value),
                Stmt::If(branch) => self.branch(branch),
                Stmt::Loop(repeat) => self.repeat(repeat),
                Stmt::Note(note) => {
                    let values = note.values.iter().map(|&value| self.copy(value)).collect();
                    self.out.push(Stmt::Note(Box::new(Note { values, ..Note::clone(note) })));
                }
            }
        }
    }

    fn branch(&mut self, branch: &If) {
        let parts: Vec<_> =
            branch.merges.iter().flat_map(|merge| self.parts(merge.result).map(move |part| (merge, part))).collect();
        let [(accept, accepted), (reject, rejected)] = [true, false].map(|side| {
            self.out.begin(false);
            self.block(if side { &branch.accept } else { &branch.reject });
            let values: Vec<Value> = parts
                .iter()
                .map(|(merge, part)| self.get(if side { merge.accept } else { merge.reject }, *part))
                .collect();
            (self.out.end(), values)
        });
        let pairs: Vec<[Value; 2]> = accepted.into_iter().zip(rejected).map(Into::into).collect();
        let condition = self.copy(branch.condition);
        self.out.span = branch.span.clone();
        for ((merge, part), result) in parts.into_iter().zip(self.out.branch(condition, accept, reject, &pairs)) {
            self.set(merge.result, part, result);
        }
    }

    fn repeat(&mut self, repeat: &Loop) {
        let mut parts: Vec<_> =
            repeat.carried.iter().flat_map(|each| self.parts(each.current).map(move |part| (each, part))).collect();
        // The condition and the light's number keep their places.
        parts.sort_by_key(|(_, part)| part.is_some());
        let mut carried = Vec::new();
        for &(each, part) in &parts {
            let initial = self.get(each.initial, part);
            let result = self.out.joined(self.out.ty(initial));
            self.set(each.result, part, result);
            carried.push(Carried { initial, current: initial, next: initial, result });
        }
        self.out.begin(true);
        for (new, &(each, part)) in carried.iter_mut().zip(&parts) {
            new.current = self.out.joined(self.out.ty(new.initial));
            self.set(each.current, part, new.current);
        }
        self.block(&repeat.body);
        for (new, &(each, part)) in carried.iter_mut().zip(&parts) {
            new.next = self.get(each.next, part);
        }
        let body = self.out.end();
        let lights =
            repeat.lights.as_ref().map(|lights| LightLoop { group: lights.group, given: vec![], results: vec![] });
        self.out.push(Stmt::Loop(Box::new(Loop { carried, body, lights, span: repeat.span.clone() })));
    }

    fn emit(&mut self, op: &Op, operands: &[Value], ty: Type) -> Value {
        match op {
            Op::Primitive(primitive) => self.out.apply(*primitive, operands),
            _ => self.out.op(op.clone(), operands, ty),
        }
    }

    fn is_zero(&self, value: Value) -> bool {
        self.out.as_constant(value).is_some_and(|datum| datum.is_all(0.0))
    }

    fn instruction(&mut self, value: Value) {
        let instruction = &self.from.values[value];
        let (op, ty) = (&instruction.op, instruction.ty);
        self.out.span = instruction.span.clone();
        let x: Operands = instruction.operands.iter().map(|&operand| self.copy(operand)).collect();
        let result = match op {
            Op::Derivative(along) if (self.chosen)(value) => self.rate(instruction.operands[0], *along as usize),
            _ => self.emit(op, &x, ty),
        };
        self.set(value, None, result);
        for direction in self.parts(value).flatten() {
            let rates: Operands = instruction.operands.iter().map(|&operand| self.rate(operand, direction)).collect();
            if matches!(op, Op::Derivative(_) | Op::Input(_)) || rates.iter().all(|&rate| self.is_zero(rate)) {
                continue;
            }
            let exact = match op {
                Op::Primitive(primitive) => self.exact_rate(*primitive, &x, &rates, result),
                Op::At(_) => Some(rates[0]),
                _ => None,
            };
            let rate = exact.or_else(|| self.difference(op, &x, &rates, result, direction));
            self.rates[direction][value.index()] = rate;
        }
    }

    /// The change over one pixel's step, divided by the step. The step itself is taken not to change.
    fn difference(&mut self, op: &Op, x: &[Value], rates: &[Value], result: Value, direction: usize) -> Option<Value> {
        let step = self.copies[self.steps[direction]?.index()]?;
        let moving = if matches!(op, Op::Sample(_) | Op::Compare(_)) { 1 } else { x.len() };
        let mut moved = Operands::from(x);
        for index in 0..moving {
            if self.out.ty(x[index]) != Type::Bool && !self.is_zero(rates[index]) {
                moved[index] = self.by_columns([x[index], rates[index]], |out, [x, rate]| {
                    let shift = out.apply(Mul, &[rate, step]);
                    out.apply(Add, &[x, shift])
                });
            }
        }
        let ty = self.out.ty(result);
        (ty.is_float_or_vector() || ty == Type::Mat4).then(|| {
            let there = self.emit(op, &moved, ty);
            self.by_columns([there, result], |out, pair| {
                let change = out.apply(Sub, &pair);
                out.apply(Div, &[change, step])
            })
        })
    }

    /// Does arithmetic on two values of one type; on matrices, which have none of their own, column by column.
    fn by_columns(&mut self, pair: [Value; 2], work: impl Fn(&mut Emitter, [Value; 2]) -> Value) -> Value {
        let out = &mut self.out;
        if out.ty(pair[0]) != Type::Mat4 {
            return work(out, pair);
        }
        let columns = [0, 4, 8, 12].map(|first| {
            let pair = pair.map(|matrix| {
                let floats = [0, 1, 2, 3].map(|row| out.apply(Extract(first + row), &[matrix]));
                out.apply(Construct, &floats)
            });
            work(out, pair)
        });
        out.apply(Construct, &columns)
    }

    fn exact_rate(&mut self, primitive: Primitive, x: &[Value], d: &[Value], result: Value) -> Option<Value> {
        let fixed_first = self.is_zero(d[0]);
        let fixed_last = self.is_zero(d[d.len() - 1]);
        let out = &mut self.out;
        let (factor, rate) = match primitive {
            Add | Sub | Neg | Splat(_) | Construct | Extract(_) | Transpose => return Some(out.apply(primitive, d)),
            Select | Pick => return Some(out.apply(primitive, &[&x[..1], &d[1..]].concat())),
            Mul | Dot | Cross | MatVec => {
                let terms = [out.apply(primitive, &[d[0], x[1]]), out.apply(primitive, &[x[0], d[1]])];
                return Some(if fixed_first { terms[1] } else { out.apply(Add, &terms) });
            }
            Div => {
                let lost = out.apply(Mul, &[result, d[1]]);
                let gained = out.apply(Sub, &[d[0], lost]);
                return Some(out.apply(Div, &[gained, x[1]]));
            }
            Mix => {
                let gap = out.apply(Sub, &[x[1], x[0]]);
                let terms = [out.apply(Mix, &[d[0], d[1], x[2]]), out.apply(Mul, &[gap, d[2]])];
                return Some(out.apply(Add, &terms));
            }
            Normalize => {
                let along = out.apply(Dot, &[result, d[0]]);
                let along = out.apply(Mul, &[result, along]);
                let squared = out.apply(Dot, &[x[0], x[0]]);
                (out.apply(InverseSqrt, &[squared]), out.apply(Sub, &[d[0], along]))
            }
            Length => {
                let unit = out.apply(Normalize, x);
                return Some(out.apply(Dot, &[unit, d[0]]));
            }
            TransformPoint | TransformVector if fixed_first => return Some(out.apply(TransformVector, &[x[0], d[1]])),
            TransformNormal if fixed_first => return Some(out.apply(TransformNormal, &[x[0], d[1]])),
            // Patterns repeat with `x - floor(x)`, whose jump is no slope of anything made from it.
            Floor | Ceil => return Some(out.filled(out.ty(result), 0.0)),
            Mod if fixed_last => return Some(d[0]),
            Sin => (out.apply(Cos, x), d[0]),
            Cos => (out.apply(Sin, x), out.apply(Neg, d)),
            Exp => (result, d[0]),
            _ => return None,
        };
        Some(out.apply(Mul, &[factor, rate]))
    }
}
