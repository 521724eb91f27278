//! Numbers the primitives of CSG solids, and writes each solid's rule as GLSL.

use std::fmt::Write;

use shadepass_scenegraph::{Node, Solid, Visit};

use crate::error::{Result, ShadeError};

/// The most primitives in one solid: the bits of a pixel.
const MAX_SOLID_PRIMITIVES: u32 = 128;

/// The most solids in a scene: what a float can number beside the primitive.
const MAX_SOLIDS: usize = (1 << 24) / MAX_SOLID_PRIMITIVES as usize - 1;

/// The deepest nesting of solids.
const MAX_NESTING: usize = 256;

#[derive(Debug)]
struct Open {
    solid: Solid,
    /// The length of the path to its node.
    depth: usize,
    operands: Vec<String>,
    is_cut_away: bool,
}

/// The solids of a scene, gathered during its traversal.
#[derive(Debug, Default)]
pub(crate) struct Solids {
    /// For each solid, whether a point is in it, as GLSL over `uvec4 bits`, one for each primitive that holds it.
    rules: Vec<String>,
    open: Vec<Open>,
    /// The primitives of the solid being gathered.
    primitives: u32,
    is_too_large: bool,
}

impl Solids {
    pub(super) fn enter(&mut self, visit: &Visit<'_>) {
        let is_in_operation = self.open.last().is_some_and(|open| open.solid != Solid::Primitive);
        let solid = match visit.node() {
            // A primitive that is no operand is a plain surface, and so is all inside a primitive.
            Node::Solid(solid) if is_in_operation || self.open.is_empty() && *solid != Solid::Primitive => *solid,
            Node::Solid(_) | Node::Light(_) | Node::Camera(_) => return,
            // Any other operand is a primitive, unless it only holds solids.
            _ if !is_in_operation => return,
            Node::Shape(_) => Solid::Primitive,
            _ if self.open.last().is_some_and(|open| open.solid == Solid::Union) => return,
            _ => Solid::Union,
        };
        let is_cut_away = self
            .open
            .last()
            .is_some_and(|outer| outer.is_cut_away != (outer.solid == Solid::Difference && !outer.operands.is_empty()));
        self.primitives += u32::from(solid == Solid::Primitive);
        self.is_too_large |=
            self.primitives > MAX_SOLID_PRIMITIVES || self.open.len() > MAX_NESTING || self.rules.len() >= MAX_SOLIDS;
        if !self.is_too_large {
            self.open.push(Open { solid, depth: visit.path().len(), operands: Vec::new(), is_cut_away });
        }
    }

    pub(super) fn leave(&mut self, visit: &Visit<'_>) {
        let Some(Open { solid, operands, .. }) = self.open.pop_if(|open| open.depth == visit.path().len()) else {
            return;
        };
        let rule = match solid {
            Solid::Primitive => format!("has(bits, {})", self.primitives - 1),
            _ if operands.is_empty() => "false".into(),
            Solid::Intersection => format!("({})", operands.join(" && ")),
            Solid::Difference => format!("({})", operands.join(" && !")),
            _ => format!("({})", operands.join(" || ")),
        };
        match self.open.last_mut() {
            Some(outer) => outer.operands.push(rule),
            None => {
                self.rules.push(rule);
                self.primitives = 0;
            }
        }
    }

    /// For a shape here: its solid's number from 1 and its primitive's in one, or 0; and whether it is subtracted.
    pub(super) fn place(&self) -> (u32, bool) {
        let number = || (self.rules.len() as u32 + 1) * MAX_SOLID_PRIMITIVES + self.primitives.saturating_sub(1);
        self.open.last().map_or((0, false), |open| (number(), open.is_cut_away))
    }

    pub(super) fn check(&self) -> Result<()> {
        let limits = format!(
            "a solid can have {MAX_SOLID_PRIMITIVES} primitives, nested {MAX_NESTING} deep, and a scene {MAX_SOLIDS} solids"
        );
        if self.is_too_large { Err(ShadeError::Limit(limits)) } else { Ok(()) }
    }

    /// The body of `bool is_inside(int solid, uvec4 bits)`.
    pub(crate) fn glsl(&self) -> String {
        let mut text = String::new();
        for (index, rule) in
            self.rules.iter().enumerate().filter(|(index, rule)| self.rules.get(index + 1) != Some(rule))
        {
            _ = writeln!(text, "    if (solid <= {}) return {rule};", index + 1);
        }
        text + "    return false;"
    }
}
