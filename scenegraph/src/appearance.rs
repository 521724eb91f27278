//! How a shape is shaded: its shaders, colour, lights and shading options.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use glam::{Mat4, Vec3};

use crate::error::{SceneError, require};
use crate::{NodeId, ParameterValue, ShaderInstance, ShaderKind, motion};

/// The lights that shine on an appearance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ActiveLights {
    /// Every light whose [scope](crate::LightScope) holds the shape.
    #[default]
    InScope,
    /// These Light nodes, whatever their scope. Those that are hidden or have been removed give no light.
    Listed(Arc<[NodeId]>),
}

/// The space in which a displacement bound is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BoundSpace {
    /// The shape's own.
    #[default]
    Object,
    /// The world's.
    World,
    /// The displacement shader's, or without one the surface shader's.
    Shader,
}

/// The shaders of a shape and what they are told about it.
///
/// A shader instance without a space of its own has the shape's object space as its "shader" space.
/// Numbers are compared by their bits, so that equal appearances can be found in a hash map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Appearance {
    /// The surface shader; `None` is the default surface.
    pub surface: Option<ShaderInstance>,
    /// The displacement shader.
    pub displacement: Option<ShaderInstance>,
    /// The volume shader between the surface and the eye. It overrides any enclosing [`Fog`](crate::Fog).
    pub atmosphere: Option<ShaderInstance>,
    /// `Cs`; white by default.
    pub color: Vec3,
    /// `Os`; opaque by default.
    pub opacity: Vec3,
    /// The lights that shine on it.
    pub lights: ActiveLights,
    /// The farthest that the shaders move a point.
    pub displacement_bound: f32,
    /// The space in which `displacement_bound` is measured.
    pub displacement_space: BoundSpace,
    /// Displacement changes the normals but leaves the surface in place.
    pub bump_only: bool,
    /// Shades at the vertices and interpolates the result.
    pub per_vertex: bool,
    /// Lets the shaders be simplified with distance.
    pub auto_lod: bool,
    /// What the shaders' `attribute()` finds, under names such as `"user:wear"`.
    pub attributes: BTreeMap<String, ParameterValue>,
}

impl Default for Appearance {
    fn default() -> Self {
        Self {
            surface: None,
            displacement: None,
            atmosphere: None,
            color: Vec3::ONE,
            opacity: Vec3::ONE,
            lights: ActiveLights::InScope,
            displacement_bound: 0.0,
            displacement_space: BoundSpace::Object,
            bump_only: false,
            per_vertex: false,
            auto_lod: false,
            attributes: BTreeMap::new(),
        }
    }
}

impl Appearance {
    /// An appearance with this surface shader.
    pub fn surface(shader: ShaderInstance) -> Self {
        Self { surface: Some(shader), ..Self::default() }
    }

    /// Adds a displacement shader that moves no point farther than `bound`, in object space.
    #[must_use]
    pub fn with_displacement(self, shader: ShaderInstance, bound: f32) -> Self {
        Self { displacement: Some(shader), displacement_bound: bound, bump_only: false, ..self }
    }

    /// Adds a displacement shader that only changes the normals.
    #[must_use]
    pub fn with_bump(self, shader: ShaderInstance) -> Self {
        Self { displacement: Some(shader), bump_only: true, ..self }
    }

    /// Sets [`displacement_bound`](Self::displacement_bound) and its space.
    #[must_use]
    pub fn with_displacement_bound(self, bound: f32, space: BoundSpace) -> Self {
        Self { displacement_bound: bound, displacement_space: space, ..self }
    }

    /// Sets [`atmosphere`](Self::atmosphere).
    #[must_use]
    pub fn with_atmosphere(self, shader: ShaderInstance) -> Self {
        Self { atmosphere: Some(shader), ..self }
    }

    /// Sets [`color`](Self::color).
    #[must_use]
    pub fn with_color(self, color: impl Into<Vec3>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// Sets [`opacity`](Self::opacity).
    #[must_use]
    pub fn with_opacity(self, opacity: impl Into<Vec3>) -> Self {
        Self { opacity: opacity.into(), ..self }
    }

    /// Lights the appearance by these Light nodes alone.
    #[must_use]
    pub fn with_lights(self, lights: impl Into<Arc<[NodeId]>>) -> Self {
        Self { lights: ActiveLights::Listed(lights.into()), ..self }
    }

    /// Sets [`per_vertex`](Self::per_vertex).
    #[must_use]
    pub fn with_per_vertex(self, per_vertex: bool) -> Self {
        Self { per_vertex, ..self }
    }

    /// Sets [`auto_lod`](Self::auto_lod).
    #[must_use]
    pub fn with_auto_lod(self, auto_lod: bool) -> Self {
        Self { auto_lod, ..self }
    }

    /// Adds a value for the shaders' `attribute()`.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<String>, value: impl Into<ParameterValue>) -> Self {
        self.attributes.insert(name.into(), value.into());
        self
    }

    /// The displacement, surface and atmosphere shaders that are present, in the order in which they run.
    pub fn shaders(&self) -> impl Iterator<Item = &ShaderInstance> {
        [&self.displacement, &self.surface, &self.atmosphere].into_iter().flatten()
    }

    /// How far displacement can move a point: in object units, and then in world units. One of the two is zero.
    #[doc(hidden)]
    pub fn displacement_reach(&self) -> (f32, f32) {
        let bound = if self.bump_only { 0.0 } else { self.displacement_bound };
        let shader = self.displacement.as_ref().or(self.surface.as_ref());
        match (self.displacement_space, shader.and_then(|shader| shader.space())) {
            (BoundSpace::World, _) => (0.0, bound),
            (BoundSpace::Shader, Some(world_from_shader)) => (0.0, bound * largest_stretch(&world_from_shader)),
            _ => (bound, 0.0),
        }
    }

    /// Checks the numbers, and that each shader is of the kind for its place and was given only its own parameters.
    ///
    /// The scene does this when a shape takes the appearance, and on every edit.
    pub fn validate(&self) -> Result<(), SceneError> {
        let places = [
            (&self.surface, ShaderKind::Surface, "surface"),
            (&self.displacement, ShaderKind::Displacement, "displacement"),
            (&self.atmosphere, ShaderKind::Volume, "atmosphere"),
        ];
        for (shader, kind, what) in places {
            shader.iter().try_for_each(|shader| check_shader(shader, kind, what))?;
        }
        require(self.color.is_finite(), "appearance", "the colour holds NaN or infinity")?;
        require(self.opacity.is_finite(), "appearance", "the opacity holds NaN or infinity")?;
        let bound = self.displacement_bound;
        require(bound.is_finite() && bound >= 0.0, "displacement bound", "it must be finite and not negative")
    }

    fn identity(&self) -> impl Eq + Hash + '_ {
        let bits = |v: Vec3| v.to_array().map(f32::to_bits);
        (
            (&self.surface, &self.displacement, &self.atmosphere),
            (bits(self.color), bits(self.opacity), &self.lights),
            (self.displacement_bound.to_bits(), self.displacement_space),
            (self.bump_only, self.per_vertex, self.auto_lod, &self.attributes),
        )
    }
}

impl PartialEq for Appearance {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Appearance {}

impl Hash for Appearance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// No unit vector's image has a coordinate larger than this.
fn largest_stretch(matrix: &Mat4) -> f32 {
    (0..3).map(|row| matrix.row(row).truncate().length()).fold(0.0, f32::max)
}

/// Checks that a shader instance can serve as a `what`.
pub(crate) fn check_shader(instance: &ShaderInstance, kind: ShaderKind, what: &'static str) -> Result<(), SceneError> {
    let shader = instance.shader();
    if shader.kind() != kind {
        let why = format!("\"{}\" is a {} shader, where a {kind} shader is needed", shader.name(), shader.kind());
        return Err(SceneError::invalid(what, why));
    }
    instance.check().map_err(|error| SceneError::invalid(what, error))?;
    require(instance.space().is_none_or(|space| motion::is_invertible(&space)), what, "the shader's space is singular")
}
