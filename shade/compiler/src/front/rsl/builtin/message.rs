//! Built-ins that deal in names and text: messages between shaders, questions to the renderer, and `printf`.

use super::Call;
use crate::front::report::Checked;
use crate::front::rsl::Lowerer;
use crate::front::rsl::types::{Operand, Ty, Typed};
use crate::ir::module::Stmt;
use crate::ir::{Message, MessageSource, Op, Primitive, Type, Value};

pub(super) fn printf(this: &mut Lowerer, call: &Call) -> Checked<Value> {
    let span = this.ir.place(call.span);
    this.ir.push(Stmt::Print(call.operands(), span));
    Ok(this.ir.float(0.0))
}

pub(super) fn matches(this: &mut Lowerer, call: &Call) -> Checked<Value> {
    let found = this.ir.op(Op::Match, &call.operands(), Type::Bool);
    Ok(this.ir.indicator(found))
}

/// Sets the call's variable to `values`, one for each of its elements.
fn answer(this: &mut Lowerer, call: &Call, values: Vec<Typed>) -> Checked<()> {
    let Some(place) = &call.place else { return Ok(()) };
    let operand = if place.length().is_some() { Operand::Array(values) } else { Operand::One(values[0]) };
    this.write(place, operand, call.span).map(drop)
}

/// `surface("name", variable)` and its kin: 1 and the value if there is one of that name and type, else 0.
pub(super) fn ask(this: &mut Lowerer, call: &Call, source: MessageSource) -> Checked<Value> {
    let (texture, rest) = call.values.split_at(usize::from(source == MessageSource::Texture));
    let (name, before) = (rest[0].value, &rest[1..]);
    if source == MessageSource::Light && this.lighting.as_deref() != Some("illuminance") && this.kind.is_some() {
        this.ir.warn(call.span, "outside `illuminance` there is no light to ask, so `lightsource` gives 0");
        return Ok(this.ir.float(0.0));
    }
    let message = |element: usize| Message { source, ty: before[element].ty.ir(), element: element as u32 };
    let texture = texture.first().map(|typed| typed.value);
    let operands = |first: &[Value]| Vec::from_iter(first.iter().copied().chain(texture));
    let values = before.iter().enumerate().map(|(element, typed)| {
        let value = this.ir.op(Op::Message(message(element)), &operands(&[name, typed.value]), typed.ty.ir());
        Typed { value, ..*typed }
    });
    let values = values.collect();
    answer(this, call, values)?;
    let found = this.ir.op(Op::HasMessage(message(0)), &operands(&[name]), Type::Bool);
    Ok(this.ir.indicator(found))
}

pub(super) fn rendererinfo(this: &mut Lowerer, call: &Call) -> Checked<Value> {
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    let (name, mut values) = (call.values[0].value, call.values[1..].to_vec());
    let facts = match (values[0].ty, values.len()) {
        (Ty::String, 1) => {
            vec![("renderer", vec![this.ir.text("shadepass")]), ("versionstring", vec![this.ir.text(VERSION)])]
        }
        (Ty::Float, 4) => {
            let mut numbers = VERSION.split(['.', '-']).map(|part| part.parse().unwrap_or(0.0));
            vec![("version", (0..4).map(|_| this.ir.float(numbers.next().unwrap_or(0.0))).collect())]
        }
        _ => Vec::new(),
    };
    let mut found = this.ir.constant(false);
    for (fact, parts) in facts {
        let is_asked = this.ir.equals_text(name, fact);
        found = this.ir.apply(Primitive::Or, &[found, is_asked]);
        for (typed, part) in values.iter_mut().zip(parts) {
            typed.value = this.ir.select(is_asked, part, typed.value);
        }
    }
    answer(this, call, values)?;
    Ok(this.ir.indicator(found))
}

pub(super) fn shadername(this: &mut Lowerer, call: &Call) -> Checked<Value> {
    let Some(role) = call.values.first() else { return Ok(this.ir.text(&this.shader.name.text)) };
    let roles = [
        ("surface", MessageSource::Surface),
        ("displacement", MessageSource::Displacement),
        ("atmosphere", MessageSource::Atmosphere),
        ("lightsource", MessageSource::Light),
    ];
    let mut name = this.ir.text("");
    for (spelling, source) in roles {
        let is_asked = this.ir.equals_text(role.value, spelling);
        let theirs = this.ir.op(Op::ShaderName(source), &[], Type::String);
        name = this.ir.select(is_asked, theirs, name);
    }
    Ok(name)
}
