//! Gives a shader's parameters their values.

use super::{Linker, Result};
use crate::ParameterValue;
use crate::ir::Primitive::Select;
use crate::ir::{Datum, Input, Role, Space, Type};

impl Linker<'_> {
    /// Gives the running shader's parameters their values: a primvar, else the instance's value, else the default.
    pub(super) fn set_parameters(&mut self) -> Result<()> {
        let (module, stage, role) = (self.frame().module, self.frame().stage, self.frame().role);
        for (index, parameter) in module.parameters.iter().enumerate() {
            self.block(&parameter.default)?;
            let folded = stage.folded.iter().find(|(at, _)| *at == index).map(|(_, value)| value);
            for (element, &variable) in parameter.elements.iter().enumerate() {
                let (slot, ty) = (self.variable(variable), module.variables[variable.index()].ty);
                let placed = |linker: &mut Self, value| {
                    linker.change_space(value, parameter.meaning, linker.shader_space(), Space::Camera)
                };
                let primvar = if matches!(role, Role::Light(_)) {
                    None
                } else {
                    self.primvar(&parameter.name, element, ty, parameter.meaning)
                };
                let value = match (primvar, folded) {
                    (Some(primvar), _) => primvar,
                    (_, Some(ParameterValue::Strings(strings))) => self.text(&strings[element]),
                    (_, Some(ParameterValue::Floats(floats))) => {
                        let constant = self.out.constant(Datum::from_slice(ty, &floats[element * ty.width()..]));
                        placed(self, constant)
                    }
                    _ if stage.sealed || ty == Type::String => continue,
                    _ => {
                        let is_set = self.own_input(Input::ParameterIsSet(role, index as u32), Type::Bool);
                        let given = self.own_input(Input::Parameter(role, index as u32, element as u32), ty);
                        let given = placed(self, given);
                        self.out.apply(Select, &[is_set, given, self.get(slot)])
                    }
                };
                self.set(slot, value);
            }
        }
        Ok(())
    }
}
