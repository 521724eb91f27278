//! Checks that a [`Program`] is well formed, which tests do after every stage. Deferred shading also asks it
//! whether a program can be cut where it would like.

use super::program::{Block, Stmt};
use super::{Op, Program, Type, Value};

/// The first fault of a program: a value used where it cannot be seen, defined twice, or of the wrong type.
pub fn validate(program: &Program) -> Result<(), String> {
    let visible = program.values.iter().map(|(value, _)| program.is_everywhere(value)).collect();
    let mut check = Check { program, visible, defined: Vec::new() };
    check.block(&program.body)?;
    program.outputs.iter().try_for_each(|&(_, value)| check.see(value, None))
}

struct Check<'a> {
    program: &'a Program,
    visible: Vec<bool>,
    defined: Vec<Value>,
}

impl Check<'_> {
    fn ty(&self, value: Value) -> Type {
        self.program.values[value].ty
    }

    fn see(&self, value: Value, ty: Option<Type>) -> Result<(), String> {
        match ty {
            _ if !self.visible[value.index()] => Err(format!("{value:?} is used where it cannot be seen")),
            Some(ty) if ty != self.ty(value) => Err(format!("{value:?} should be a {ty:?}")),
            _ => Ok(()),
        }
    }

    fn define(&mut self, value: Value) -> Result<(), String> {
        self.defined.push(value);
        match std::mem::replace(&mut self.visible[value.index()], true) {
            true => Err(format!("{value:?} is defined twice")),
            false => Ok(()),
        }
    }

    /// Checks a block that starts with `entering` and hands each first value of `leaving` to the second.
    fn inner(
        &mut self,
        entering: &[Value],
        block: &Block,
        leaving: impl Iterator<Item = (Value, Value)>,
    ) -> Result<(), String> {
        let mark = self.defined.len();
        entering.iter().try_for_each(|&value| self.define(value))?;
        self.block(block)?;
        for (from, to) in leaving {
            self.see(from, Some(self.ty(to)))?;
        }
        self.defined.drain(mark..).for_each(|value| self.visible[value.index()] = false);
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), String> {
        for stmt in block {
            match stmt {
                Stmt::Let(value) => {
                    let instruction = &self.program.values[*value];
                    instruction.operands.iter().try_for_each(|&operand| self.see(operand, None))?;
                    let types: Vec<Type> = instruction.operands.iter().map(|&operand| self.ty(operand)).collect();
                    if matches!(instruction.op, Op::Primitive(primitive) if primitive.result(&types) != Some(instruction.ty))
                    {
                        return Err(format!("{value:?} is {:?} of {types:?}", instruction.op));
                    }
                }
                Stmt::If(branch) => {
                    self.see(branch.condition, Some(Type::Bool))?;
                    self.inner(&[], &branch.accept, branch.merges.iter().map(|merge| (merge.accept, merge.result)))?;
                    self.inner(&[], &branch.reject, branch.merges.iter().map(|merge| (merge.reject, merge.result)))?;
                }
                Stmt::Loop(repeat) => {
                    self.see(repeat.carried[0].initial, Some(Type::Bool))?;
                    repeat.carried.iter().try_for_each(|each| self.see(each.initial, Some(self.ty(each.current))))?;
                    let currents: Vec<Value> = repeat.carried.iter().map(|each| each.current).collect();
                    self.inner(&currents, &repeat.body, repeat.carried.iter().map(|each| (each.next, each.result)))?;
                }
                Stmt::Note(note) => note.values.iter().try_for_each(|&value| self.see(value, None))?,
            }
            let mut results = Vec::new();
            stmt.for_each_result(|value| results.push(value));
            results.into_iter().try_for_each(|value| self.define(value))?;
        }
        Ok(())
    }
}
