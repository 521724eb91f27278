//! One shader, as its front end wrote it.

use std::sync::Arc;

use super::{Meaning, Type, Value, Values};
use crate::Span;

/// A mutable variable of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(super) u32);

impl Variable {
    /// The position in [`Module::variables`].
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name of a [`Stmt::Scope`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub(super) u32);

/// A variable through which shaders meet the renderer and each other. Geometry is in camera space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Global {
    /// The surface point. In a light, the origin of its space; in an imager, the pixel.
    P,
    /// The shading normal.
    N,
    /// The geometric normal.
    Ng,
    /// From the eye to the surface point.
    I,
    /// The eye.
    E,
    /// The surface colour.
    Cs,
    /// The surface opacity.
    Os,
    /// The first surface parameter.
    U,
    /// The second surface parameter.
    V,
    /// The first texture coordinate.
    S,
    /// The second texture coordinate.
    T,
    /// The step in `u` that spans a pixel.
    Du,
    /// The step in `v` that spans a pixel.
    Dv,
    /// The tangent along `u`.
    DPdu,
    /// The tangent along `v`.
    DPdv,
    /// In a light, from the light to the surface; inside `Illuminance`, from the surface to the light.
    L,
    /// The light's colour.
    Cl,
    /// The light's opacity.
    Ol,
    /// In a light, the point being lit.
    Ps,
    /// The resulting colour, already multiplied by the opacity.
    Ci,
    /// The resulting opacity. It starts as `Os`.
    Oi,
    /// An imager's coverage.
    Alpha,
    /// The time.
    Time,
    /// How long the shutter is open.
    Dtime,
    /// The frame number.
    Frame,
}

impl Global {
    /// The type.
    pub const fn ty(self) -> Type {
        use Global::*;
        match self {
            U | V | S | T | Du | Dv | Alpha | Time | Dtime | Frame => Type::Float,
            P | N | Ng | I | E | Cs | Os | DPdu | DPdv | L | Cl | Ol | Ps | Ci | Oi => Type::Vec3,
        }
    }
}

/// What is known of a variable.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The user's name for it, such as `x` or `a[2]`. Debuggers show only stores to named variables.
    pub name: Option<Arc<str>>,
    /// The type.
    pub ty: Type,
    /// The global that it stands for.
    pub global: Option<Global>,
}

/// A parameter of the shader. They are in the order of `Shader::parameters`.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The name that instances, primvars and messages use.
    pub name: Arc<str>,
    /// One variable for each element.
    pub elements: Vec<Variable>,
    /// How a value from an instance (in shader space) or a primvar (in object space) reaches camera space.
    pub meaning: Meaning,
    /// Code that stores the default in the elements. It may read earlier parameters.
    pub default: Block,
}

/// Statements that run in order.
pub type Block = Vec<Stmt>;

/// A statement of a module.
#[derive(Clone, Debug)]
pub enum Stmt {
    /// Computes a value.
    Let(Value),
    /// Starts a variable's life, at zero.
    Reset(Variable),
    /// Tells debuggers that a variable of a function is gone, since the function has returned.
    Forget(Variable),
    /// Assigns to a variable.
    Store(Variable, Value, Span),
    /// Assigns the second value to the element of an array that the first value indexes.
    StoreElement(Vec<Variable>, Value, Value, Span),
    /// Runs one block or the other.
    If {
        /// A `Bool`.
        condition: Value,
        /// Runs where it is true.
        accept: Block,
        /// Runs where it is false.
        reject: Block,
        /// The condition's source.
        span: Span,
    },
    /// Runs `test`, then `body` and `test` again for as long as the condition holds.
    Loop {
        /// Computes the condition. It holds no `Leave` that ends outside it; the body cannot see its values.
        test: Block,
        /// A `Bool` defined in `test`.
        condition: Value,
        /// One turn.
        body: Block,
        /// The loop's source.
        span: Span,
    },
    /// A block that `Leave` can end early: around a loop for `break`, around its body for `continue`, and around
    /// a function for `return`.
    Scope(Label, Block),
    /// Goes on after the enclosing scope of that label.
    Leave(Label),
    /// Runs the body for each light that is not ambient, with `L`, `Cl` and `Ol` set. The body tests any cone.
    Illuminance {
        /// A `String` such as `"a"` or `"-a"` that selects lights by `__category`.
        category: Option<Value>,
        /// The point being lit.
        position: Value,
        /// Runs once for each light.
        body: Block,
        /// The statement's source.
        span: Span,
    },
    /// `printf`: a pattern, then its values.
    Print(Vec<Value>, Span),
}

/// One shader.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// Its instructions.
    pub values: Values,
    /// Its variables.
    pub variables: Vec<Declaration>,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// Its code.
    pub body: Block,
    /// For a light: whether it shines from somewhere (it sets `L`), rather than being ambient.
    pub directed: bool,
    /// For a light: whether it has a `solar` statement, whose rays are parallel.
    pub is_solar: bool,
}

impl Module {
    /// The variables that stand for globals.
    pub fn globals(&self) -> impl Iterator<Item = Variable> {
        (0..).zip(&self.variables).filter(|(_, each)| each.global.is_some()).map(|(index, _)| Variable(index))
    }
}

impl Stmt {
    /// The blocks directly inside this statement.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let pair = match self {
            Self::If { accept, reject, .. } => [Some(accept), Some(reject)],
            Self::Loop { test, body, .. } => [Some(test), Some(body)],
            Self::Scope(_, body) | Self::Illuminance { body, .. } => [Some(body), None],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }
}

/// Calls `visit` on every statement of a block, at any depth.
pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks().for_each(|inner| walk(inner, visit));
    }
}
