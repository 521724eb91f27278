//! Gives shaders their globals, runs them in order, and gathers the outputs.

use glam::{Vec2, Vec3};

use super::{Facing, Linker, Result};
use crate::ShaderKind;
use crate::ir::Primitive::*;
use crate::ir::program::Output;
use crate::ir::{Along, Frequency, Global, Input, Meaning, Op, Quantity, Role, Space, Type, Value};
use crate::opt::derive::STEPS;

/// `du` and `dv` are at most this much, where a pixel covers more or a tangent vanishes.
const MAX_STEP: f32 = 0.25;

/// Foreshortening lengthens `du` and `dv` at most this many times.
const MAX_FORESHORTENING: f32 = 16.0;

/// The globals that displays can ask for.
pub(super) const NAMED_GLOBALS: [(&str, Global); 16] = {
    use Global::*;
    [
        ("P", P),
        ("N", N),
        ("Ng", Ng),
        ("I", I),
        ("Cs", Cs),
        ("Os", Os),
        ("Ci", Ci),
        ("Oi", Oi),
        ("u", U),
        ("v", V),
        ("s", S),
        ("t", T),
        ("du", Du),
        ("dv", Dv),
        ("dPdu", DPdu),
        ("dPdv", DPdv),
    ]
};

impl<'a> Linker<'a> {
    pub(super) fn run(&mut self) -> Result<Vec<(Output, Value)>> {
        let request = self.request;
        let is_imager = request.surface.shader.kind() == ShaderKind::Imager;
        self.set_shared_globals();
        if is_imager {
            self.set_picture_globals()
        } else {
            self.set_surface_globals()
        }
        let steps = [Global::Du, Global::Dv].map(|step| self.global(step));
        let mut position = self.global(Global::P);

        let stages = [
            (request.displacement.as_ref(), Role::Displacement),
            (Some(&request.surface), Role::Surface),
            (request.atmosphere.as_ref(), Role::Atmosphere),
        ];
        for (stage, role) in stages {
            stage.map(|stage| self.open_frame(stage, role, None, &[])).transpose()?;
        }
        for frame in 0..self.frames.len() {
            self.run_frame(frame)?;
            if self.frames[frame].role == Role::Displacement {
                if !request.bump_only && position != self.global(Global::P) {
                    position = self.global(Global::P);
                    self.follow_displacement(position);
                }
                self.aim_at(self.global(Global::P));
            } else if self.frames[frame].role == Role::Surface && request.surface_displaces && !request.bump_only {
                position = self.global(Global::P);
            }
        }

        let at_position = self.impartial.iter().filter(|(_, point, _)| *point == position);
        self.out.program.lights = at_position.map(|&(group, _, color)| (group, color)).collect();

        let (mut color, opacity) = (self.global(Global::Ci), self.global(Global::Oi));
        let third = self.out.constant(Vec3::splat(1.0 / 3.0));
        let mut alpha = if is_imager { self.global(Global::Alpha) } else { self.out.apply(Dot, &[opacity, third]) };
        if request.matte {
            (color, alpha) = (self.zero(Type::Vec3), self.zero(Type::Float));
        }
        if request.per_vertex {
            color = self.out.op(Op::At(Frequency::Vertex), &[color], Type::Vec3);
        }
        let mut outputs = vec![(Output::Color, color), (Output::Opacity, opacity), (Output::Alpha, alpha)];
        if !is_imager {
            outputs.push((Output::Position, self.homogeneous(Space::Clip, position, 1.0)));
        }
        for name in &request.outputs {
            outputs.push((Output::Named(name.clone()), self.named_output(name)));
        }
        outputs.extend(STEPS.into_iter().zip(steps));
        Ok(outputs)
    }

    /// Makes `Ng` the normal of the displaced surface, on the same side as before.
    fn follow_displacement(&mut self, position: Value) {
        let [du, dv, before] = [Global::DPdu, Global::DPdv, Global::Ng].map(|global| self.global(global));
        let out = &mut self.out;
        let tangents = [Along::U, Along::V].map(|along| out.op(Op::Derivative(along), &[position], Type::Vec3));
        let (normal, flat) = (out.apply(Cross, &tangents), out.apply(Cross, &[du, dv]));
        let (normal, agreement) = (out.apply(Normalize, &[normal]), out.apply(Dot, &[flat, before]));
        let choice = [out.with_number(Less, agreement, 0.0), out.apply(Neg, &[normal]), normal];
        let normal = out.apply(Select, &choice);
        self.define(Global::Ng, normal);
    }

    fn named_output(&mut self, name: &str) -> Value {
        let global = NAMED_GLOBALS.iter().find(|(known, _)| *known == name).map(|&(_, global)| self.global(global));
        let parameter = || {
            [Role::Surface, Role::Displacement, Role::Atmosphere]
                .into_iter()
                .find_map(|role| self.parameter_of(role, name, 0))
        };
        match global.or_else(|| parameter().filter(|(_, ty)| ty.is_float_or_vector()).map(|(value, _)| value)) {
            Some(value) if self.out.ty(value) == Type::Vec4 => self.out.swizzle(value, &[0, 1, 2]),
            Some(value) => self.out.splat(value, Type::Vec3),
            None => self.zero(Type::Vec3),
        }
    }

    fn define(&mut self, global: Global, value: Value) {
        self.set(self.globals[&global], value);
    }

    fn set_shared_globals(&mut self) {
        use Global::*;
        for global in
            [P, N, Ng, I, E, Cs, Os, U, V, S, T, Du, Dv, DPdu, DPdv, L, Cl, Ol, Ps, Ci, Oi, Alpha, Time, Dtime, Frame]
        {
            let zero = self.zero(global.ty());
            let name = NAMED_GLOBALS.iter().find(|(_, known)| *known == global).map(|&(name, _)| name.into());
            let slot = self.slot(zero, name);
            self.globals.insert(global, slot);
        }
        for (global, input) in [(Time, Input::Time), (Dtime, Input::ShutterTime), (Frame, Input::Frame)] {
            let value = self.out.input(input, Type::Float);
            self.define(global, value);
        }
    }

    /// The centre of an imager's pixel, from the whole picture's top left.
    fn raster_pixel(&mut self) -> Value {
        let (pixel, down) = (self.out.input(Input::Pixel, Type::Vec2), self.out.constant(Vec2::new(1.0, -1.0)));
        let parts = [self.out.apply(Mul, &[pixel, down]), self.out.input(Input::BufferCorner, Type::Vec2)];
        self.out.apply(Add, &parts)
    }

    fn set_picture_globals(&mut self) {
        let (pixel, picture) = (self.raster_pixel(), self.out.input(Input::Picture, Type::Vec4));
        let (zero, one) = (self.out.constant(0.0), self.out.constant(1.0));
        let position = self.out.apply(Construct, &[pixel, zero]);
        let to_ndc = self.change_space(position, Meaning::Point, Space::Raster, Space::Ndc);
        let [x, y] = [0, 1].map(|index| self.out.component(to_ndc, index));
        let (color, alpha) = (self.out.swizzle(picture, &[0, 1, 2]), self.out.component(picture, 3));
        let opacity = self.out.splat(alpha, Type::Vec3);
        use Global::*;
        let values = [
            (P, position),
            (Ci, color),
            (Cs, color),
            (Oi, opacity),
            (Os, opacity),
            (Alpha, alpha),
            (U, x),
            (V, y),
            (S, x),
            (T, y),
            (Du, one),
            (Dv, one),
        ];
        values.into_iter().for_each(|(global, value)| self.define(global, value));
    }

    /// A quantity of the geometry, in camera space.
    fn of_surface(&mut self, quantity: Quantity, ty: Type, meaning: Meaning) -> Value {
        let value = self.out.input(Input::Surface(quantity, None), ty);
        self.change_space(value, meaning, Space::Object, Space::Camera)
    }

    pub(super) fn primvar(&mut self, name: &str, element: usize, ty: Type, meaning: Meaning) -> Option<Value> {
        let fits = |width: u8| usize::from(width) == ty.width() || width == 1 && ty == Type::Vec3;
        let primvar = self.request.primvars.iter().find(|each| &*each.name == name && fits(each.width))?;
        (ty != Type::String && element < primvar.elements as usize)
            .then(|| self.of_surface(Quantity::Primvar(primvar.name.clone(), element as u32), ty, meaning))
    }

    fn set_surface_globals(&mut self) {
        let mut position = self.of_surface(Quantity::Position, Type::Vec3, Meaning::Point);
        let reversal = self.out.input(Input::Reversal, Type::Float);
        let shading = if self.request.shading_normals { Quantity::Normal } else { Quantity::GeometricNormal };
        let mut normals = [shading, Quantity::GeometricNormal].map(|quantity| {
            let normal = self.of_surface(quantity, Type::Vec3, Meaning::Normal);
            self.out.apply(Mul, &[normal, reversal])
        });
        self.aim_at(position);
        let mut tangents =
            [Along::U, Along::V].map(|along| self.of_surface(Quantity::Tangent(along), Type::Vec3, Meaning::Vector));
        if self.request.facing != Facing::Fixed {
            let (offset, normal) = self.towards_eye(&mut tangents);
            (position, normals) = (self.out.apply(Add, &[position, offset]), [normal; 2]);
            self.aim_at(position);
        }
        self.define(Global::P, position);
        for (global, normal) in [Global::N, Global::Ng].into_iter().zip(normals) {
            let unit = self.out.apply(Normalize, &[normal]);
            self.define(global, unit);
        }
        for (tangent, tangent_global, step_global) in
            [(tangents[0], Global::DPdu, Global::Du), (tangents[1], Global::DPdv, Global::Dv)]
        {
            let step = self.step_of_a_pixel(position, tangent);
            self.define(tangent_global, tangent);
            self.define(step_global, step);
        }
        for (quantity, globals) in [(Quantity::Uv, [Global::U, Global::V]), (Quantity::St, [Global::S, Global::T])] {
            let pair = self.of_surface(quantity, Type::Vec2, Meaning::Plain);
            for (index, global) in (0..).zip(globals) {
                let coordinate = self.out.component(pair, index);
                self.define(global, coordinate);
            }
        }
        for (name, input, global) in [("Cs", Input::Color, Global::Cs), ("Os", Input::Opacity, Global::Os)] {
            let value =
                self.primvar(name, 0, Type::Vec3, Meaning::Plain).unwrap_or_else(|| self.out.input(input, Type::Vec3));
            self.define(global, value);
        }
        self.define(Global::Oi, self.global(Global::Os));
    }

    /// Sets `I`: from the eye to a point, or along z under an orthographic projection.
    fn aim_at(&mut self, position: Value) {
        let (perspective, one) = (self.out.input(Input::Perspective, Type::Float), self.out.constant(1.0));
        let spread = self.out.apply(Construct, &[perspective, perspective, one]);
        let incident = self.out.apply(Mul, &[position, spread]);
        self.define(Global::I, incident);
    }

    /// How a vertex of a curve or a point moves to face the eye, and the normal that it then has. The tangents of
    /// the spine become those of the ribbon or the disc. All are found at the vertices, as the triangles are.
    fn towards_eye(&mut self, tangents: &mut [Value; 2]) -> (Value, Value) {
        let [ribbon, along_u, along_v] = [None, Some(Along::U), Some(Along::V)]
            .map(|along| self.out.input(Input::Surface(Quantity::Ribbon, along), Type::Vec4));
        let [direction, diagonal] = [self.out.swizzle(ribbon, &[0, 1, 2]), self.out.constant(Vec3::ONE.normalize())]
            .map(|vector| self.change_space(vector, Meaning::Vector, Space::Object, Space::Camera));
        let (incident, out) = (self.global(Global::I), &mut self.out);
        let scale = out.apply(Length, &[diagonal]);
        if self.request.facing == Facing::Disc {
            // With v running down, the tangents' cross product faces the eye.
            let flip = out.constant(Vec3::new(1.0, -1.0, 0.0));
            let scale = out.apply(Mul, &[flip, scale]);
            let [offset, du, dv] = [ribbon, along_u, along_v].map(|each| {
                let flat = out.swizzle(each, &[0, 1, 2]);
                out.apply(Mul, &[flat, scale])
            });
            *tangents = [du, dv];
            return (offset, out.apply(Neg, &[incident]));
        }
        let side = out.apply(Cross, &[incident, direction]);
        let side = out.apply(Normalize, &[side]);
        let normal = out.apply(Cross, &[side, direction]);
        let [offset, across] = [ribbon, along_u].map(|each| {
            let reach = [out.component(each, 3), scale];
            let reach = out.apply(Mul, &reach);
            out.apply(Mul, &[side, reach])
        });
        let [offset, across, normal] =
            [offset, across, normal].map(|each| out.op(Op::At(Frequency::Vertex), &[each], Type::Vec3));
        tangents[0] = across;
        (offset, normal)
    }

    /// A point (`w` 1) or a vector (`w` 0) of camera space, projected but not divided.
    fn homogeneous(&mut self, to: Space, vector: Value, w: f32) -> Value {
        let (matrix, w) = (self.matrix(&Space::Camera, &to), self.out.constant(w));
        let column = self.out.apply(Construct, &[vector, w]);
        self.out.apply(MatVec, &[matrix, column])
    }

    /// The step along a tangent that crosses one pixel.
    fn step_of_a_pixel(&mut self, position: Value, tangent: Value) -> Value {
        let [point, motion] =
            [(position, 1.0), (tangent, 0.0)].map(|(vector, w)| self.homogeneous(Space::Raster, vector, w));
        let to_raster = self.matrix(&Space::Camera, &Space::Raster);
        let out = &mut self.out;
        let [(xy, w), (dxy, dw)] = [point, motion].map(|each| (out.swizzle(each, &[0, 1]), out.component(each, 3)));
        let w = out.with_number(Max, w, 1e-12);
        let approach = out.apply(Div, &[dw, w]);
        let drift = out.apply(Mul, &[xy, approach]);
        let across = out.apply(Sub, &[dxy, drift]);
        let speed = out.apply(Length, &[across]);

        let zoom = out.component(to_raster, 0);
        let zoom = out.apply(Abs, &[zoom]);
        let least = [out.with_number(Div, zoom, MAX_FORESHORTENING), out.apply(Length, &[tangent])];
        let least = out.apply(Mul, &least);
        let speed = out.apply(Max, &[speed, least]);
        let speed = out.with_number(Max, speed, 1e-30);
        let step = out.apply(Div, &[w, speed]);
        out.with_number(Min, step, MAX_STEP)
    }

    /// The next number of a sequence, which for `varying` ones is the pixel's own.
    pub(super) fn random(&mut self, varying: bool) -> Value {
        let draws = self.draws[usize::from(varying)];
        let count = self.out.with_number(Add, self.get(draws), 1.0);
        self.set(draws, count);
        let pixel = match varying {
            false => self.out.constant(Vec2::NEG_ONE),
            true if self.request.surface.shader.kind() == ShaderKind::Imager => self.raster_pixel(),
            true => {
                let position = self.of_surface(Quantity::Position, Type::Vec3, Meaning::Point);
                let raster = self.change_space(position, Meaning::Point, Space::Camera, Space::Raster);
                self.out.swizzle(raster, &[0, 1])
            }
        };
        let cell = self.out.apply(Construct, &[pixel, count]);
        self.out.apply(CellNoise, &[cell])
    }
}
