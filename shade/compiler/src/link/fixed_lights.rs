//! Leaves lighting by the standard lights as one operation, for a target that has OpenGL's lighting.

use super::lights::Shone;
use super::{Linker, Result, Slot};
use crate::Shader;
use crate::ir::Primitive::*;
use crate::ir::{Frequency, Op, Type, Value};

/// The lights of one operation, as many as OpenGL has.
const MOST_LIGHTS: usize = 8;

/// Whether a shader wants anything computed at the vertices, where the one operation cannot run.
fn asks_for_vertices(shader: &Shader) -> bool {
    shader.module().values.iter().any(|(_, instruction)| instruction.op == Op::At(Frequency::Vertex))
}

impl Linker<'_> {
    pub(super) fn is_fixed(&self, group: u16) -> bool {
        let lights = &self.request.lights[usize::from(group)];
        let shader = &lights.stage.shader;
        self.request.mode.fixed_lighting
            && !self.request.per_vertex
            && lights.shadow.is_none()
            && matches!(shader.name(), "distantlight" | "pointlight" | "spotlight")
            && Shader::builtin(shader.name()).is_ok_and(|standard| standard.id() == shader.id())
            && !self.frames.iter().any(|frame| asks_for_vertices(&frame.stage.shader))
    }

    /// A matrix whose columns are: the light's position with 1, or the way to it with 0; its colour; its axis with 1
    /// if it has a cone; and the cosines of that cone's outer and inner angles with the beam's exponent.
    fn fixed_light(&mut self, shone: &Shone) -> Value {
        let (zero, one) = (self.out.constant(0.0), self.out.constant(1.0));
        let [intensity, color, from, to, cone, rim, beam] =
            ["intensity", "lightcolor", "from", "to", "coneangle", "conedeltaangle", "beamdistribution"]
                .map(|name| self.parameter_in(shone.frame, name, 0).map_or(zero, |(value, _)| value));
        let name = self.frames[shone.frame].stage.shader.name();
        let out = &mut self.out;
        let (back, inner) = (out.apply(Sub, &[from, to]), out.apply(Sub, &[cone, rim]));
        let (place, axis) = (if name == "distantlight" { [back, zero] } else { [from, one] }, out.apply(Neg, &[back]));
        let color = [out.apply(Mul, &[color, intensity]), zero];
        let axis = [out.apply(Normalize, &[axis]), if name == "spotlight" { one } else { zero }];
        let cone = [out.apply(Cos, &[cone]), out.apply(Cos, &[inner]), beam, zero];
        out.apply(Construct, &[&place[..], &color, &axis, &cone].concat())
    }

    /// Adds to `sum` a `Diffuse` or a `Specular` of these groups, whose lights follow its own operands.
    pub(super) fn fixed_lighting(&mut self, op: &Op, x: &[Value], groups: Vec<u16>, sum: Slot) -> Result<()> {
        let span = self.out.span.clone();
        let add = |linker: &mut Self, lights: &[Value]| {
            linker.out.span = span.clone();
            let lit = linker.out.op(op.clone(), &[x, lights].concat(), Type::Vec3);
            let total = linker.out.apply(Add, &[linker.get(sum), lit]);
            linker.set(sum, total);
        };
        let (looped, single): (Vec<u16>, Vec<u16>) =
            groups.into_iter().partition(|&group| self.request.lights[usize::from(group)].capacity.is_some());
        let mut lights = Vec::new();
        for group in single {
            let shone = self.shine(group, x[0], None)?;
            lights.push(self.fixed_light(&shone));
        }
        lights.chunks(MOST_LIGHTS).for_each(|lights| add(self, lights));
        self.for_lights(looped, x[0], &[sum], &mut |linker, shone| {
            let light = linker.fixed_light(shone);
            add(linker, &[light]);
            Ok(())
        })
    }
}
