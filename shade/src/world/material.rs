//! An appearance as it is used on one kind of geometry: its program, its lights and its row of numbers.

use std::borrow::Cow;
use std::sync::Arc;

use glam::Mat4;
use shadepass_compiler::interpret::Interpreter;
use shadepass_compiler::ir::MessageSource;
use shadepass_compiler::link::{self, LinkError, PrimvarInfo, Request, Stage, StringAnswer};
use shadepass_compiler::{ParameterValue, Shader, ShaderInstance};
use shadepass_scenegraph::{Appearance, AppearanceId, Facing, Fog, Geometry, PrimvarType, Scene};

use super::flatten::{Flat, Item};
use super::lights::{LightSet, LightSets};
use crate::error::Result;
use crate::host::{Host, Look};
use crate::lod::{Subject, Wish};
use crate::program::{Program, Programs};

/// What makes two items the same material.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub appearance: AppearanceId,
    scope: u32,
    facing: link::Facing,
    is_matte: bool,
    /// Those that a shader might read.
    primvars: Vec<PrimvarInfo>,
    string_primvars: Vec<(String, Vec<String>)>,
}

impl Key {
    pub(super) fn of(item: &Item, scene: &Scene) -> Result<Self> {
        let facing = match item.geometry.facing() {
            Facing::Ribbon => link::Facing::Ribbon,
            Facing::Disc => link::Facing::Disc,
            _ => link::Facing::Fixed,
        };
        let (primvars, string_primvars) = Default::default();
        let mut key = Self {
            appearance: item.appearance,
            scope: item.scope,
            facing,
            is_matte: item.is_matte,
            primvars,
            string_primvars,
        };
        for primvar in item.geometry.primvars() {
            let name = primvar.name();
            let is_parameter =
                scene.appearance(item.appearance)?.shaders().any(|each| each.shader().parameter(name).is_some());
            match primvar.ty() {
                _ if !is_parameter && name != "Cs" && name != "Os" => {}
                PrimvarType::String => key.string_primvars.push((name.into(), primvar.string_data().to_vec())),
                ty => {
                    let width = if ty == PrimvarType::HPoint { 3 } else { ty.width() as u8 };
                    key.primvars.push(PrimvarInfo {
                        name: name.into(),
                        width,
                        elements: primvar.array_len().unwrap_or(1),
                    });
                }
            }
        }
        Ok(key)
    }

    /// An instance with the geometry's strings in place of its own.
    fn with_strings<'a>(&self, instance: &'a ShaderInstance) -> Cow<'a, ShaderInstance> {
        let mut instance = Cow::Borrowed(instance);
        for (name, strings) in &self.string_primvars {
            // Another of the appearance's shaders may be the one that declares it.
            _ = instance
                .to_mut()
                .set(name, ParameterValue::Strings(strings.iter().map(|string| string.as_str().into()).collect()));
        }
        instance
    }
}

#[derive(Debug)]
pub(crate) struct Material {
    pub(super) key: Key,
    /// The geometry of the first shape that has it, and where that was.
    pub(super) first_shape: (Geometry, Mat4),
    pub program: Arc<Program>,
    pub lights: Arc<LightSet>,
    pub(super) row: Vec<f32>,
    pub(super) is_opaque: bool,
    /// Whether its numbers, and its lights', are folded into the program.
    pub(super) is_sealed: bool,
    /// How far displacement can move a point, in object and in world units.
    pub(super) reach: (f32, f32),
    /// Whether any shape with its surface shader has shading normals.
    pub(super) has_shading_normals: bool,
    /// What it asks of level of detail.
    pub(super) wish: Option<Wish>,
}

/// What it takes to make materials.
pub(super) struct Workshop<'a> {
    pub scene: &'a Scene,
    pub flat: &'a Flat,
    pub outputs: &'a [Arc<str>],
    pub programs: &'a mut Programs,
    pub light_sets: &'a mut LightSets,
    pub interpreter: &'a mut Interpreter,
}

/// The shaders of an appearance, with a fog in force.
pub(super) fn look<'a>(scene: &'a Scene, flat: &Flat, key: &Key) -> Result<Look<'a>> {
    let appearance = scene.appearance(key.appearance)?;
    let placed = |instance: &'a ShaderInstance| (instance, Mat4::IDENTITY);
    let fog = match flat.scopes[key.scope as usize].fog {
        Some(fog) => Some((&scene.get::<Fog>(fog.node)?.shader, fog.world)),
        None => None,
    };
    let shaders = [
        appearance.displacement.as_ref().map(placed),
        appearance.surface.as_ref().map(placed),
        appearance.atmosphere.as_ref().map(placed).or(fog),
    ];
    Ok(Look { appearance: Some(appearance), shaders })
}

impl Workshop<'_> {
    pub(super) fn make(
        &mut self,
        key: Key,
        first_shape: (Geometry, Mat4),
        has_shading_normals: bool,
    ) -> Result<Material> {
        let (appearance, look) = (self.scene.appearance(key.appearance)?, look(self.scene, self.flat, &key)?);
        let mut attempt = |sealed: bool| -> Result<_> {
            let auto_shadows = self.programs.options.auto_shadows;
            let lights =
                self.light_sets.get(self.scene, self.flat, key.scope, &appearance.lights, sealed, auto_shadows)?;
            let request = self.request(&key, appearance, &look, &lights, sealed)?;
            Ok((self.programs.get(Request { shading_normals: has_shading_normals, ..request }), lights, sealed))
        };
        let (program, lights, is_sealed) = match attempt(false)? {
            (Err(LinkError::NeedsNumbers(_)), ..) => attempt(true)?,
            linked => linked,
        };
        let wish = Wish::of(&look, &self.programs.options.lod);
        let subject = Subject { scene: self.scene, look, geometry: &first_shape.0, world: first_shape.1 };
        let program = if wish.is_some() { self.with_ladder(program?, subject)? } else { program? };
        let of_appearance = &program.hoisted.appearance;
        let mut row = vec![0.0; of_appearance.width];
        for rung in program.ladder.iter().flat_map(|ladder| &ladder.rungs) {
            rung.program.hoisted.appearance.fill(&mut row, self.interpreter, &mut Host::of_look(self.scene, look))?;
        }
        of_appearance.fill(&mut row, self.interpreter, &mut Host::of_look(self.scene, look))?;
        let is_opaque = program.opacity.given(&row).is_some_and(|opacity| opacity.min_element() > 0.9999);
        let reach = if program.displaces() { appearance.displacement_reach() } else { (0.0, 0.0) };
        Ok(Material { key, first_shape, program, lights, row, is_opaque, is_sealed, reach, has_shading_normals, wish })
    }

    /// A program with its levels of detail, which are put in order for the first shape that needs them.
    fn with_ladder(&mut self, program: Arc<Program>, subject: Subject) -> Result<Arc<Program>> {
        let (program, is_new) = self.programs.ladders.get(&program, &self.programs.options.lod, subject)?;
        self.programs.linked += u64::from(is_new);
        Ok(program)
    }

    fn request(
        &self,
        key: &Key,
        appearance: &Appearance,
        look: &Look,
        lights: &LightSet,
        sealed: bool,
    ) -> Result<Request> {
        let stage_of = if sealed { Stage::sealed } else { Stage::of };
        let [displacement, surface, atmosphere] =
            look.shaders.map(|shader| shader.map(|(instance, _)| stage_of(&key.with_strings(instance))));
        let surface = match surface {
            Some(surface) => surface,
            None => Stage::of(&Shader::builtin("defaultsurface")?.instance()),
        };
        let mut request = Request {
            displacement,
            atmosphere: if appearance.atmosphere.is_some() { atmosphere } else { atmosphere.map(Stage::placed) },
            lights: lights.groups.clone(),
            primvars: key.primvars.clone(),
            facing: key.facing,
            bump_only: appearance.bump_only,
            // Many old surface shaders move `P` only to get a normal; those that mean it have a bound.
            surface_displaces: appearance.displacement_bound > 0.0 && surface.sets_position(),
            matte: key.is_matte,
            per_vertex: appearance.per_vertex,
            outputs: self.outputs.to_vec(),
            mode: self.programs.mode(),
            ..Request::new(surface)
        };
        request.strings = strings_for(&request, Some(appearance), self.scene);
        Ok(request)
    }
}

/// The attributes and options that hold text, if a request's shaders ask for any.
pub(crate) fn strings_for(request: &Request, appearance: Option<&Appearance>, scene: &Scene) -> Vec<StringAnswer> {
    if !request.asks_for_strings() {
        return Vec::new();
    }
    let attributes = appearance.map(|appearance| (MessageSource::Attribute, &appearance.attributes));
    let answers =
        attributes.into_iter().chain([(MessageSource::Option, scene.options())]).flat_map(|(source, values)| {
            values.iter().filter_map(move |(name, value)| {
                Some(StringAnswer { source, name: name.as_str().into(), strings: value.strings()?.to_vec() })
            })
        });
    answers.collect()
}
