//! Writes a [`Module`] one statement at a time; the front ends' only way into the IR.

use std::sync::Arc;

use super::module::{Block, Declaration, Label, Parameter, Stmt};
use super::{Datum, Global, Instruction, Meaning, Module, Op, Operands, Primitive, Type, Value, Variable};
use crate::Span;

/// A module under construction. Statements go to the innermost open block and take the current span.
///
/// Type checking is the front end's job: ill-typed operands are a bug, and panic.
#[derive(Debug, Default)]
pub struct Builder {
    module: Module,
    outer_blocks: Vec<Block>,
    globals: Vec<(Global, Variable)>,
    labels: u32,
    span: Span,
}

impl Builder {
    /// Sets the span of what follows, and returns the one before.
    pub fn at(&mut self, span: Span) -> Span {
        std::mem::replace(&mut self.span, span)
    }

    /// The module so far.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The type of a value.
    pub fn ty(&self, value: Value) -> Type {
        self.module.values[value].ty
    }

    /// What a value is, if it is a constant. Primitives of constants are constants, noise aside.
    pub fn as_constant(&self, value: Value) -> Option<&Datum> {
        self.module.values.constant(value)
    }

    /// Opens a block.
    pub fn begin(&mut self) {
        self.outer_blocks.push(std::mem::take(&mut self.module.body));
    }

    /// Closes the innermost block and returns it, to be put in a statement.
    pub fn end(&mut self) -> Block {
        let outer = self.outer_blocks.pop().expect("a block is open");
        std::mem::replace(&mut self.module.body, outer)
    }

    /// Adds a statement.
    pub fn push(&mut self, stmt: Stmt) {
        self.module.body.push(stmt);
    }

    /// A new label for a [`Stmt::Scope`].
    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// Adds any instruction.
    pub fn op(&mut self, op: Op, operands: &[Value], ty: Type) -> Value {
        let value = self.module.values.push(Instruction { op, operands: operands.into(), ty, span: self.span.clone() });
        self.push(Stmt::Let(value));
        value
    }

    /// A constant.
    pub fn constant(&mut self, datum: impl Into<Datum>) -> Value {
        let datum = datum.into();
        self.op(Op::Constant(Arc::new(datum)), &[], datum.ty())
    }

    /// A string.
    pub fn text(&mut self, text: &str) -> Value {
        self.op(Op::Text(text.into()), &[], Type::String)
    }

    /// Applies a primitive. Where it works on each component, floats among vectors are repeated to fit.
    pub fn apply(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        let mut operands = Operands::from(operands);
        if let Some(wide) = primitive.widest(operands.iter().map(|&operand| self.ty(operand))) {
            operands = operands.into_iter().map(|operand| self.splat(operand, wide)).collect();
        }
        let types: Vec<Type> = operands.iter().map(|&operand| self.ty(operand)).collect();
        let ty = primitive.result(&types).unwrap_or_else(|| panic!("{primitive:?} cannot take {types:?}"));
        match operands.iter().map(|&operand| self.as_constant(operand).copied()).collect::<Option<Vec<_>>>() {
            // Which noise is meant is not known until the shader is linked.
            Some(constants) if !matches!(primitive, Primitive::Noise | Primitive::PeriodicNoise) => {
                self.constant(primitive.evaluate(&constants, ty))
            }
            _ => self.op(Op::Primitive(primitive), &operands, ty),
        }
    }

    /// A float repeated in every component of `ty`; any other value unchanged.
    pub fn splat(&mut self, value: Value, ty: Type) -> Value {
        if self.ty(value) == Type::Float && ty != Type::Float {
            self.apply(Primitive::Splat(ty), &[value])
        } else {
            value
        }
    }

    /// A vector or matrix with one component replaced.
    pub fn with_component(&mut self, whole: Value, index: usize, component: Value) -> Value {
        let width = self.ty(whole).width();
        let part = |at| if at == index { component } else { self.apply(Primitive::Extract(at as u8), &[whole]) };
        let parts: Vec<Value> = (0..width).map(part).collect();
        self.apply(Primitive::Construct, &parts)
    }

    /// Declares a variable here. It holds zero, or the empty string, each time that this point is passed.
    pub fn variable(&mut self, name: Option<&str>, ty: Type) -> Variable {
        let variable = self.declare(Declaration { name: name.map(Arc::from), ty, global: None });
        self.push(Stmt::Reset(variable));
        variable
    }

    /// Ends, for debuggers, the lives of the local variables from this position in [`Module::variables`] on.
    pub fn forget_variables_from(&mut self, first: usize) {
        for index in first..self.module().variables.len() {
            if let Declaration { name: Some(_), global: None, .. } = self.module().variables[index] {
                self.push(Stmt::Forget(Variable(index as u32)));
            }
        }
    }

    /// The variable of a global, under the name that the language gives it.
    pub fn global(&mut self, global: Global, name: &str) -> Variable {
        if let Some(&(_, variable)) = self.globals.iter().find(|(known, _)| *known == global) {
            return variable;
        }
        let variable = self.declare(Declaration { name: Some(name.into()), ty: global.ty(), global: Some(global) });
        self.globals.push((global, variable));
        variable
    }

    fn declare(&mut self, declaration: Declaration) -> Variable {
        self.module.variables.push(declaration);
        Variable(self.module.variables.len() as u32 - 1)
    }

    /// Adds a parameter. `default` is a block that declares the elements and stores their defaults.
    pub fn parameter(&mut self, name: &str, elements: Vec<Variable>, meaning: Meaning, default: Block) {
        self.module.parameters.push(Parameter { name: name.into(), elements, meaning, default });
    }

    /// What a variable holds now.
    pub fn load(&mut self, variable: Variable) -> Value {
        self.op(Op::Load(variable), &[], self.module.variables[variable.index()].ty)
    }

    /// Assigns to a variable; a float is repeated to fit a vector.
    pub fn store(&mut self, variable: Variable, value: Value) {
        let ty = self.module.variables[variable.index()].ty;
        let value = self.splat(value, ty);
        assert_eq!(self.ty(value), ty, "the type of a stored value");
        self.push(Stmt::Store(variable, value, self.span.clone()));
    }

    /// The element of an array at an index, which is rounded down and clamped.
    pub fn load_element(&mut self, array: &[Variable], index: Value) -> Value {
        if let Some(at) = self.fixed_index(array, index) {
            return self.load(array[at]);
        }
        let operands: Vec<Value> = std::iter::once(index).chain(array.iter().map(|&each| self.load(each))).collect();
        self.apply(Primitive::Pick, &operands)
    }

    /// Assigns to the element of an array at an index, which is rounded down and clamped.
    pub fn store_element(&mut self, array: &[Variable], index: Value, value: Value) {
        if let Some(at) = self.fixed_index(array, index) {
            return self.store(array[at], value);
        }
        let value = self.splat(value, self.module.variables[array[0].index()].ty);
        self.push(Stmt::StoreElement(array.to_vec(), index, value, self.span.clone()));
    }

    fn fixed_index(&self, array: &[Variable], index: Value) -> Option<usize> {
        Some(Primitive::picked(self.as_constant(index)?.float(), array.len()))
    }

    /// Adds an `if` at the current span.
    pub fn branch(&mut self, condition: Value, accept: Block, reject: Block) {
        self.push(Stmt::If { condition, accept, reject, span: self.span.clone() });
    }

    /// Marks a light as one that sets `L`.
    pub fn set_directed(&mut self) {
        self.module.directed = true;
    }

    /// Notes that the light's rays are parallel.
    pub fn set_solar(&mut self) {
        self.module.is_solar = true;
    }

    /// The finished module.
    pub fn finish(self) -> Module {
        debug_assert!(self.outer_blocks.is_empty(), "every block is closed");
        self.module
    }
}
