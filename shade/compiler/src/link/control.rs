//! Turns a module's statements, with their variables and jumps, into SSA under `if` and `while`.
//!
//! A jump sets a flag for its scope, and what follows it up to the end of that scope runs only where no flag is set.

use rustc_hash::FxHashSet;

use super::{LinkError, Linker, MAX_INSTRUCTIONS, Result, Slot};
use crate::Span;
use crate::ir::Primitive::{self, And, Not, Or, Select};
use crate::ir::module::{Stmt, walk};
use crate::ir::program::{self, Carried, LightLoop, Loop, NoteKind};
use crate::ir::{Global, Op, Type, Value, Variable};

/// Branches nested deeper than this run both sides, since some drivers lose track of deeper ones without a word.
const MAX_BRANCH_DEPTH: usize = 40;

/// The deepest nesting, counting what follows a conditional jump as nested.
const MAX_DEPTH: usize = 250;

/// The most turns of one loop that are unrolled.
const MAX_UNROLLED_TURNS: usize = 256;

/// Unrolling that is merely faster stops once a loop has grown to this many instructions.
const MAX_UNROLLED_SIZE: usize = 4000;

impl<'a> Linker<'a> {
    pub(super) fn block(&mut self, stmts: &'a [Stmt]) -> Result<()> {
        self.statements(stmts)?;
        self.note_end_of(stmts);
        Ok(())
    }

    fn statements(&mut self, stmts: &'a [Stmt]) -> Result<()> {
        for (index, stmt) in stmts.iter().enumerate() {
            self.effort += 1;
            self.statement(stmt)?;
            if matches!(stmt, Stmt::Let(_) | Stmt::Reset(_) | Stmt::Forget(_) | Stmt::Store(..))
                || index + 1 == stmts.len()
            {
                continue;
            }
            let left = self.has_left();
            if self.out.as_truth(left) != Some(false) {
                return self.unless_left(|linker| linker.statements(&stmts[index + 1..]));
            }
        }
        if self.effort > 4 * MAX_INSTRUCTIONS || self.out.program.values.len() > MAX_INSTRUCTIONS {
            let message = format!("the appearance comes to more than {MAX_INSTRUCTIONS} instructions");
            return Err(LinkError::Invalid(self.error(message)));
        }
        Ok(())
    }

    fn statement(&mut self, stmt: &'a Stmt) -> Result<()> {
        let module = self.frame().module;
        match stmt {
            Stmt::Let(value) => {
                self.frame_mut().values[value.index()] = Some(self.instruction(&module.values[*value])?)
            }
            Stmt::Reset(variable) => {
                let (slot, zero) = (self.variable(*variable), self.zero(module.variables[variable.index()].ty));
                (self.slots[slot.0].value, self.slots[slot.0].born) = (zero, self.depth);
            }
            Stmt::Forget(variable) => self.note_gone(*variable),
            Stmt::Store(variable, value, span) => self.store(*variable, self.value(*value), span),
            Stmt::StoreElement(array, index, value, span) => {
                self.store_element(array, self.value(*index), self.value(*value), span)?
            }
            Stmt::If { condition, accept, reject, span } => {
                self.shine_ahead_of(stmt)?;
                self.branch(self.value(*condition), span, |linker, side| {
                    linker.block(if side { accept } else { reject })
                })?;
            }
            Stmt::Loop { test, condition, body, span } => {
                self.shine_ahead_of(stmt)?;
                self.source_loop(stmt, test, *condition, body, span)?;
            }
            Stmt::Scope(label, body) => {
                let no = self.out.constant(false);
                let left = self.slot(no, None);
                self.frame_mut().scopes.push((*label, left));
                self.block(body)?;
                self.frame_mut().scopes.pop();
            }
            Stmt::Leave(label) => {
                let scope = self.frame().scopes.iter().rfind(|(open, _)| open == label);
                let (left, yes) = (scope.expect("a jump stays within its scope").1, self.out.constant(true));
                self.set(left, yes);
            }
            Stmt::Illuminance { category, position, body, span } => {
                self.out.span = span.clone();
                self.illuminance(category.map(|each| self.value(each)), self.value(*position), body)?;
            }
            Stmt::Print(operands, span) => {
                self.out.span = span.clone();
                // A pattern that is not known here is not worth failing a picture for.
                if let Some(pattern) = self.known_string(self.value(operands[0])) {
                    let values = operands[1..].iter().map(|&value| self.value(value)).collect();
                    let are_strings =
                        operands[1..].iter().map(|&value| module.values[value].ty == Type::String).collect();
                    self.note(NoteKind::Print(pattern), None, values, are_strings, span);
                }
            }
        }
        Ok(())
    }

    fn store_element(&mut self, array: &[Variable], index: Value, value: Value, span: &Span) -> Result<()> {
        self.out.span = span.clone();
        let whole = self.out.apply(Primitive::Floor, &[index]);
        let whole = self.out.with_number(Primitive::Max, whole, 0.0);
        let whole = self.out.with_number(Primitive::Min, whole, (array.len() - 1) as f32);
        for (position, &element) in array.iter().enumerate() {
            let here = self.out.with_number(Primitive::Equal, whole, position as f32);
            self.branch(here, span, |linker, side| {
                side.then(|| linker.store(element, value, span));
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Whether any open scope has been left.
    pub(super) fn has_left(&mut self) -> Value {
        let flags: Vec<Value> = self.frame().scopes.iter().map(|&(_, left)| self.get(left)).collect();
        let no = self.out.constant(false);
        flags.into_iter().fold(no, |any, left| self.out.apply(Or, &[any, left]))
    }

    fn clear_jumps(&mut self) {
        let no = self.out.constant(false);
        for (_, left) in self.frame().scopes.clone() {
            if self.get(left) != no {
                self.set(left, no);
            }
        }
    }

    pub(super) fn unless_left(&mut self, mut run: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let left = self.has_left();
        let (stays, span) = (self.out.apply(Not, &[left]), self.out.span.clone());
        self.branch(stays, &span, |linker, side| {
            if side {
                linker.clear_jumps();
                run(linker)?;
            }
            Ok(())
        })
    }

    /// Runs one side of a branch or the body of a loop, undoes its stores, and returns what they were.
    fn tentatively(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<(Slot, Value)>> {
        if self.depth == MAX_DEPTH {
            let error = self.error(format!("branches, loops and early exits are nested more than {MAX_DEPTH} deep"));
            return Err(LinkError::Invalid(error));
        }
        let (mark, lights) = (self.undo.len(), self.shone.len());
        self.depth += 1;
        run(self)?;
        self.depth -= 1;
        self.shone.truncate(lights);
        let mut seen = FxHashSet::default();
        let outlives = |slot: Slot| self.slots[slot.0].born <= self.depth && seen.insert(slot);
        let mut outlives = outlives;
        let stores = self.undo[mark..]
            .iter()
            .filter(|(slot, _)| outlives(*slot))
            .map(|&(slot, _)| (slot, self.get(slot)))
            .collect();
        for (slot, before) in self.undo.drain(mark..).rev() {
            self.slots[slot.0].value = before;
        }
        Ok(stores)
    }

    /// Runs `side(true)` where the condition holds and `side(false)` elsewhere.
    pub(super) fn branch(
        &mut self,
        condition: Value,
        span: &Span,
        mut side: impl FnMut(&mut Self, bool) -> Result<()>,
    ) -> Result<()> {
        if let Some(truth) = self.out.as_truth(condition) {
            return side(self, truth);
        }
        let flat = self.out.depth() >= MAX_BRANCH_DEPTH && !self.request.mode.debug;
        let mut run = |linker: &mut Self, truth: bool| -> Result<_> {
            let outer = linker.predicate;
            if flat {
                let here = if truth { condition } else { linker.out.apply(Not, &[condition]) };
                linker.predicate = Some(linker.under_predicate(here));
            } else {
                linker.out.begin(false);
            }
            let stores = linker.tentatively(|linker| side(linker, truth))?;
            linker.predicate = outer;
            Ok((stores, if flat { Vec::new() } else { linker.out.end() }))
        };
        let ((accepted, accept), (rejected, reject)) = (run(self, true)?, run(self, false)?);

        let mut slots: Vec<Slot> = accepted.iter().chain(&rejected).map(|&(slot, _)| slot).collect();
        slots.sort_unstable_by_key(|slot| slot.0);
        slots.dedup();
        let mut pairs: Vec<[Value; 2]> = slots.iter().map(|&slot| [self.get(slot); 2]).collect();
        for (which, stores) in [accepted, rejected].into_iter().enumerate() {
            for (slot, value) in stores {
                pairs[slots.partition_point(|each| each.0 < slot.0)][which] = value;
            }
        }
        self.out.span = span.clone();
        for ((slot, result), pair) in
            slots.into_iter().zip(self.out.branch(condition, accept, reject, &pairs)).zip(pairs)
        {
            if !pair.contains(&result) {
                self.joined.insert(result, pair);
            }
            self.set(slot, result);
        }
        Ok(())
    }

    fn under_predicate(&mut self, condition: Value) -> Value {
        self.predicate.map_or(condition, |predicate| self.out.apply(And, &[predicate, condition]))
    }

    fn source_loop(
        &mut self,
        whole: &'a Stmt,
        test: &'a [Stmt],
        condition: Value,
        body: &'a [Stmt],
        span: &Span,
    ) -> Result<()> {
        self.block(test)?;
        let go = self.slot(self.value(condition), None);
        let test_is_pure = test.iter().all(|stmt| matches!(stmt, Stmt::Let(_)));
        let turn = |linker: &mut Self| {
            linker.block(body)?;
            linker.out.span = span.clone();
            let (left, no) = (linker.has_left(), linker.out.constant(false));
            if test_is_pure {
                linker.block(test)?;
                let again = linker.out.apply(Select, &[left, no, linker.value(condition)]);
                linker.set(go, again);
                return Ok(());
            }
            linker.set(go, no);
            linker.unless_left(|linker| {
                linker.block(test)?;
                linker.set(go, linker.value(condition));
                Ok(())
            })
        };

        let (must, may) = self.reasons_to_unroll(whole);
        let start = self.out.program.values.len();
        for _ in 0..MAX_UNROLLED_TURNS {
            let has_room = self.out.program.values.len() - start < MAX_UNROLLED_SIZE;
            if !(must || may && has_room) || self.out.as_truth(self.get(go)) != Some(true) {
                break;
            }
            turn(self)?;
        }
        if self.out.as_truth(self.get(go)) == Some(false) {
            return Ok(());
        }
        self.out.span = span.clone();
        let changing = self.changed_by(std::slice::from_ref(whole));
        self.repeat(&[go], &changing, |linker| turn(linker).map(|()| None))
    }

    /// Whether a loop makes names, which must be known here, and whether it would gain from unrolling.
    fn reasons_to_unroll(&self, whole: &Stmt) -> (bool, bool) {
        let values = &self.frame().module.values;
        let (mut must, mut may) = (false, self.request.mode.unroll);
        walk(std::slice::from_ref(whole), &mut |stmt| match stmt {
            Stmt::Let(value) => {
                must |= matches!(values[*value].op, Op::Concat | Op::Format);
                may |= values[*value].op == Op::Primitive(Primitive::Pick);
            }
            Stmt::StoreElement(..) => may = true,
            _ => {}
        });
        (must, may)
    }

    /// The slots that statements may change and that live on outside them.
    pub(super) fn changed_by(&self, stmts: &[Stmt]) -> Vec<Slot> {
        let frame = self.frame();
        let (mut changed, mut local) = (Vec::new(), FxHashSet::default());
        walk(stmts, &mut |stmt| match stmt {
            Stmt::Store(variable, ..) => changed.push(self.variable(*variable)),
            Stmt::StoreElement(array, ..) => changed.extend(array.iter().map(|&each| self.variable(each))),
            Stmt::Reset(variable) => _ = local.insert(self.variable(*variable)),
            Stmt::Leave(label) => {
                changed.extend(frame.scopes.iter().filter(|(open, _)| open == label).map(|&(_, left)| left))
            }
            Stmt::Let(value) => {
                if let Op::Random { varying } = frame.module.values[*value].op {
                    changed.push(self.draws[usize::from(varying)]);
                }
            }
            Stmt::Illuminance { .. } => {
                changed.extend([Global::L, Global::Cl, Global::Ol].map(|each| self.globals[&each]))
            }
            _ => {}
        });
        changed.retain(|slot| local.insert(*slot));
        changed
    }

    /// Emits a loop that runs `turn` while the first of the `leading` slots is true, and carries those and `others`.
    pub(super) fn repeat(
        &mut self,
        leading: &[Slot],
        others: &[Slot],
        turn: impl FnOnce(&mut Self) -> Result<Option<LightLoop>>,
    ) -> Result<()> {
        let span = self.out.span.clone();
        let slots = [leading, others].concat();
        let mut initials: Vec<Value> = slots.iter().map(|&slot| self.get(slot)).collect();
        initials[0] = self.under_predicate(initials[0]);
        let (mut carried, mut lights) = (Vec::new(), None);
        self.out.begin(true);
        self.tentatively(|linker| {
            for (&slot, &initial) in slots.iter().zip(&initials) {
                let current = linker.out.joined(linker.out.ty(initial));
                linker.set(slot, current);
                carried.push(Carried { initial, current, next: current, result: current });
            }
            linker.clear_jumps();
            lights = turn(linker)?;
            carried.iter_mut().zip(&slots).for_each(|(each, &slot)| each.next = linker.get(slot));
            Ok(())
        })?;
        let body = self.out.end();
        self.out.span = span.clone();
        // Such a loop would otherwise be dropped, if nothing uses what it computes. In a branch it may never run.
        let has_no_way_out =
            [carried[0].initial, carried[0].next].iter().all(|&go| self.out.as_truth(go) == Some(true));
        if has_no_way_out && self.depth == 0 {
            return Err(LinkError::Invalid(self.error("this loop never ends")));
        }
        for (each, &slot) in carried.iter_mut().zip(&slots) {
            each.result = self.out.joined(self.out.ty(each.initial));
            self.joined.extend([each.current, each.result].map(|value| (value, [each.initial, each.next])));
            let is_unchanged = each.next == each.current;
            self.set_unnoted(slot, if is_unchanged { each.initial } else { each.result });
        }
        self.out.push(program::Stmt::Loop(Box::new(Loop { carried, body, lights, span })));
        slots.into_iter().for_each(|slot| self.note_binding(slot));
        Ok(())
    }
}
