//! Lowers `illuminance`, `illuminate` and `solar`.

use super::Lowerer;
use super::types::{Ty, Typed};
use crate::front::emit::Emits;
use crate::front::report::Checked;
use crate::front::syntax::{Expr, Name, Operator, Statement};
use crate::ir::module::Stmt;
use crate::ir::{Global, Primitive, Value};
use crate::{Diagnostic, ShaderKind, Span};

/// The axis and half angle of a cone of directions.
type Cone = Option<(Value, Value)>;

impl<'a> Lowerer<'a> {
    pub(super) fn lighting(
        &mut self,
        keyword: &Name,
        arguments: &'a [Expr],
        body: &'a Statement,
        span: &Span,
    ) -> Checked<()> {
        let word = &*keyword.text;
        let gathers = word == "illuminance";
        if let Some(kind) = self.kind.filter(|kind| gathers == (*kind == ShaderKind::Light)) {
            return self.ir.error(&keyword.span, format!("`{word}` cannot be used in a {kind} shader"));
        }
        if let Some(outer) = &self.lighting {
            return self.ir.error(&keyword.span, format!("`{word}` cannot stand inside `{outer}`"));
        }
        let values = arguments.iter().map(|argument| Ok((self.value(argument, None)?, &argument.span)));
        let values: Vec<(Typed, &Span)> = values.collect::<Checked<_>>()?;
        let (category, values) = match values.split_first() {
            Some(((first, _), rest)) if gathers && first.ty == Ty::String => (Some(first.value), rest),
            _ => (None, &values[..]),
        };
        let (position, cone) = match (word == "solar", values) {
            (true, cone @ ([] | [_, _])) => (None, cone),
            (false, [(position, span), cone @ ..]) if matches!(cone.len(), 0 | 2) => {
                (Some(self.convert(*position, Ty::Point, span)?.value), cone)
            }
            (is_solar, _) => {
                let forms = if is_solar { "nothing, or an axis" } else { "a position, or a position, an axis" };
                return self.ir.miscount(span, Diagnostic::error(format!("`{word}` takes {forms} and an angle")));
            }
        };
        let cone = match cone {
            [axis, angle] => Some((
                self.convert(axis.0, Ty::Vector, axis.1)?.value,
                self.convert(angle.0, Ty::Float, angle.1)?.value,
            )),
            _ => None,
        };
        self.lighting = Some(keyword.text.clone());
        let lowered = match position {
            Some(position) if gathers => self.illuminance(category, position, cone, body, span),
            Some(position) => self.illuminate(position, cone, body, span),
            None => self.solar(cone, body),
        };
        self.lighting = None;
        lowered
    }

    fn illuminance(
        &mut self,
        category: Option<Value>,
        position: Value,
        cone: Cone,
        body: &'a Statement,
        span: &Span,
    ) -> Checked<()> {
        self.breakable(span, |this| {
            let (body, ()) = this.block(span, |this| this.within(cone, span, |this| this.turn(body)))?;
            let span = this.ir.place(span);
            this.ir.push(Stmt::Illuminance { category, position, body, span });
            Ok(())
        })
    }

    fn illuminate(&mut self, position: Value, cone: Cone, body: &'a Statement, span: &Span) -> Checked<()> {
        let lit = self.global(Global::Ps);
        let direction = self.ir.apply(Primitive::Sub, &[lit, position]);
        self.shine(direction);
        self.within(cone, span, |this| this.body(body))
    }

    /// Light from a cone of directions is taken to come along its axis, and light from all around along the normal.
    fn solar(&mut self, cone: Cone, body: &'a Statement) -> Checked<()> {
        let direction = cone.map(|(axis, _)| axis).unwrap_or_else(|| {
            let normal = self.global(Global::N);
            self.ir.apply(Primitive::Neg, &[normal])
        });
        self.shine(direction);
        self.ir.set_solar();
        self.body(body)
    }

    fn shine(&mut self, direction: Value) {
        let variable = self.global_variable(Global::L);
        self.ir.store(variable, direction);
        self.ir.set_directed();
    }

    /// Lowers code that runs where `L` lies in a cone.
    fn within(&mut self, cone: Cone, span: &Span, lower: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        // A little under pi, as shaders spell it with as few as four decimals.
        const WHOLE_SPHERE: f32 = std::f32::consts::PI - 1e-4;
        let narrow = |(_, angle): &(Value, Value)| self.ir.as_float(*angle).is_none_or(|angle| angle < WHOLE_SPHERE);
        let Some((axis, angle)) = cone.filter(narrow) else { return lower(self) };
        let direction = self.global(Global::L);
        let directions = [direction, axis].map(|each| self.ir.apply(Primitive::Normalize, &[each]));
        let cosine = self.ir.apply(Primitive::Dot, &directions);
        let limit = self.ir.apply(Primitive::Cos, &[angle]);
        let (whole, below_all) = (self.ir.float(WHOLE_SPHERE), self.ir.float(-2.0));
        let is_narrow = self.ir.operate(Operator::Less, angle, whole);
        let limit = self.ir.select(is_narrow, limit, below_all);
        let inside = self.ir.operate(Operator::GreaterEqual, cosine, limit);
        let (block, ()) = self.block(span, lower)?;
        self.ir.branch(inside, block, Vec::new());
        Ok(())
    }
}
