//! Everything about an appearance that decides its program, and nothing that does not: the key of program caches.

use std::sync::Arc;

use crate::ir::module::{Stmt, walk};
use crate::ir::{Global, MessageSource, Op, Type};
use crate::{ParameterType, ParameterValue, Shader, ShaderInstance};

/// A shader with the parameter values that are folded into its program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stage {
    pub(super) shader: Shader,
    /// Strings and bound values, by the parameter's position.
    pub(super) folded: Vec<(usize, ParameterValue)>,
    /// Whether the other parameters are known to have their defaults.
    pub(super) sealed: bool,
    /// Whether "shader" space is given, rather than being the shape's.
    pub(super) has_space: bool,
}

impl Stage {
    /// The structure of an instance: its strings and its bound values.
    pub fn of(instance: &ShaderInstance) -> Self {
        Self::folding(instance, false)
    }

    /// An instance with all of its values folded in.
    pub fn sealed(instance: &ShaderInstance) -> Self {
        Self::folding(instance, true)
    }

    fn folding(instance: &ShaderInstance, sealed: bool) -> Self {
        let shader = instance.shader().clone();
        let folds = |index: &usize| {
            sealed || instance.is_bound(*index) || shader.parameters()[*index].ty() == ParameterType::String
        };
        let folded = (0..shader.parameters().len())
            .filter(folds)
            .filter_map(|index| Some((index, instance.value(index)?.clone())))
            .collect();
        Self { shader, folded, sealed, has_space: instance.space().is_some() }
    }

    /// The same for a light, whose space is always given.
    pub fn placed(self) -> Self {
        Self { has_space: true, ..self }
    }

    /// Whether its shader assigns to `P`.
    pub fn sets_position(&self) -> bool {
        let (module, mut found) = (self.shader.module(), false);
        walk(&module.body, &mut |stmt| {
            found |= matches!(stmt, Stmt::Store(variable, ..) if module.variables[variable.index()].global == Some(Global::P));
        });
        found
    }

    /// The shader.
    pub fn shader(&self) -> &Shader {
        &self.shader
    }
}

/// A depth map that darkens a light.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ShadowMap {
    /// The texture's name.
    pub name: Arc<str>,
    /// Whether it holds six faces around the light.
    pub is_cube: bool,
}

/// Lights that differ only in their numbers and places.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LightGroup {
    /// Their shader.
    pub stage: Stage,
    /// For any number of lights that run as a loop, a bound on that number; `None` for exactly one light.
    pub capacity: Option<u32>,
    /// The map of a light that casts shadows of itself.
    pub shadow: Option<ShadowMap>,
}

/// A primvar that the geometry has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PrimvarInfo {
    /// Its name.
    pub name: Arc<str>,
    /// The floats in an element.
    pub width: u8,
    /// Its elements; 1 unless it is an array.
    pub elements: u32,
}

/// An attribute or option whose value is text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StringAnswer {
    /// Which of the two it is.
    pub source: MessageSource,
    /// Its name.
    pub name: Arc<str>,
    /// Its elements.
    pub strings: Vec<Arc<str>>,
}

/// How vertices move to face the eye.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Facing {
    /// They do not.
    #[default]
    Fixed,
    /// Sideways from a curve.
    Ribbon,
    /// Outwards from a point.
    Disc,
}

/// What a target wants of the linker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mode {
    /// Notes every assignment, and keeps work in source order.
    pub debug: bool,
    /// Leaves texture footprints to the hardware where it can find them.
    pub hardware_gradients: bool,
    /// Narrows that to coordinates that are plain arithmetic on the geometry, and so need no earlier pass.
    pub plain_gradients: bool,
    /// Leaves [`Op::Diffuse`] and [`Op::Specular`] of the standard lights in the program, with a matrix of numbers
    /// for each light as further operands.
    pub fixed_lighting: bool,
    /// Unrolls every loop whose turns are known, not only those that index arrays or make names.
    pub unroll: bool,
    /// Gives NaN for the root or logarithm of a negative number and the like, where pictures get 0.
    pub strict_domains: bool,
    /// Uses cheaper noise and transcendental functions.
    pub fast_math: bool,
}

/// An appearance to link, on a kind of geometry.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    /// The surface shader, or an imager.
    pub surface: Stage,
    /// The displacement shader.
    pub displacement: Option<Stage>,
    /// The atmosphere shader.
    pub atmosphere: Option<Stage>,
    /// The lights.
    pub lights: Vec<LightGroup>,
    /// The geometry's primvars; those named like a parameter, `Cs` or `Os` take its place.
    pub primvars: Vec<PrimvarInfo>,
    /// Whether the geometry's `N` can differ from its `Ng`.
    pub shading_normals: bool,
    /// How the geometry faces the eye.
    pub facing: Facing,
    /// Whether displacement changes the shading alone.
    pub bump_only: bool,
    /// Whether the surface shader's changes to `P` move the surface too.
    pub surface_displaces: bool,
    /// Whether the shape leaves a black hole with no alpha.
    pub matte: bool,
    /// Whether colours are computed at the vertices.
    pub per_vertex: bool,
    /// Globals and parameters to give as further outputs.
    pub outputs: Vec<Arc<str>>,
    /// The attributes and options that hold text, if a shader [asks for any](Request::asks_for_strings).
    pub strings: Vec<StringAnswer>,
    /// What the target wants.
    pub mode: Mode,
}

impl Request {
    /// A surface shader alone, with no lights.
    pub fn new(surface: Stage) -> Self {
        Self {
            surface,
            displacement: None,
            atmosphere: None,
            lights: Vec::new(),
            primvars: Vec::new(),
            shading_normals: false,
            facing: Facing::Fixed,
            bump_only: false,
            surface_displaces: false,
            matte: false,
            per_vertex: false,
            outputs: Vec::new(),
            strings: Vec::new(),
            mode: Mode::default(),
        }
    }

    /// Whether the vertex stage moves the surface.
    pub fn displaces(&self) -> bool {
        (self.displacement.is_some() || self.surface_displaces) && !self.bump_only
    }

    /// Whether a named output is a global, or a parameter of one of these shaders. Any other is 0.
    pub fn gives(&self, output: &str) -> bool {
        let mut stages = [&self.surface].into_iter().chain(&self.displacement).chain(&self.atmosphere);
        super::surface::NAMED_GLOBALS.iter().any(|(name, _)| *name == output)
            || stages.any(|stage| stage.shader.parameter(output).is_some())
    }

    /// Whether any shader asks for an attribute or an option that holds text.
    pub fn asks_for_strings(&self) -> bool {
        let is_question = |op: &Op| {
            matches!(op, Op::Message(message) | Op::HasMessage(message)
                if message.ty == Type::String && matches!(message.source, MessageSource::Attribute | MessageSource::Option))
        };
        let lights = self.lights.iter().map(|group| &group.stage);
        let mut stages = lights.chain([&self.surface]).chain(&self.displacement).chain(&self.atmosphere);
        stages.any(|stage| stage.shader.module().values.iter().any(|(_, instruction)| is_question(&instruction.op)))
    }
}
