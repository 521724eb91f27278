//! What the action keeps of a scene from frame to frame: its shapes merged into objects, updated as it is edited.

mod flatten;
mod levels;
pub(crate) mod lights;
mod material;
pub(crate) mod object;
mod skeleton;
mod solids;

use std::sync::Arc;

pub(crate) use flatten::Placement;
use rustc_hash::{FxHashMap, FxHashSet};
use shadepass_compiler::interpret::Interpreter;
use shadepass_compiler::link::Stage;
use shadepass_scenegraph::{AppearanceId, Change, NodeId, Scene, SceneIdentity, View};
use smallvec::SmallVec;

use crate::error::Result;
use crate::host::Look;
use crate::program::Programs;
use flatten::{Flat, Items};
use lights::{LightSets, Structure};
pub(crate) use material::strings_for;
use material::{Key, Material, Workshop};
use object::{Members, Object, Traits};
use skeleton::Rider;

/// The part of a scene that one visibility mask shows.
#[derive(Debug, Default)]
pub(crate) struct World {
    pub mask: u32,
    pub objects: Vec<Object>,
    /// The rules of its solids, as GLSL.
    pub solid_rules: Arc<str>,
    /// The textures that its objects read, each once.
    pub texture_names: Vec<Arc<str>>,
    /// The last frame that used it.
    used: u64,
    /// The scene and revision that it is up to date with; `None` after an error.
    version: Option<(SceneIdentity, u64)>,
    time: f32,
    /// The view that it was flattened for, if that matters.
    view: Option<View>,
    outputs: Vec<Arc<str>>,
    flat: Flat,
    light_structures: Vec<Structure>,
    light_sets: LightSets,
    materials: Vec<Material>,
    materials_of: FxHashMap<AppearanceId, SmallVec<[u32; 1]>>,
    /// For each material, its row in each object that has it.
    rows_of: Vec<SmallVec<[(u32, u32); 1]>>,
    /// Materials with a `printf` that has not run since they changed.
    unprinted: Vec<u32>,
    interpreter: Interpreter,
}

/// The view's world, then those that only maps see.
#[derive(Debug, Default)]
pub(crate) struct Worlds(Vec<World>);

impl Worlds {
    /// Brings the view's world up to date, and forgets those that the last frame did not use.
    pub(crate) fn start_frame(
        &mut self,
        scene: &Scene,
        view: &View,
        programs: &mut Programs,
        frame: u64,
    ) -> Result<()> {
        self.0.retain(|world| world.used + 1 >= frame);
        self.get(scene, view, view.mask, programs, frame)?;
        self.0.sort_unstable_by_key(|world| world.mask != view.mask);
        Ok(())
    }

    pub(crate) fn main(&mut self) -> &mut World {
        &mut self.0[0]
    }

    /// The world of a mask, when the shutter opens.
    pub(crate) fn get(
        &mut self,
        scene: &Scene,
        view: &View,
        mask: u32,
        programs: &mut Programs,
        frame: u64,
    ) -> Result<&mut World> {
        let index = self.0.iter().position(|world| world.mask == mask).unwrap_or_else(|| {
            self.0.push(World { mask, ..World::default() });
            self.0.len() - 1
        });
        let world = &mut self.0[index];
        world.used = frame;
        world.update(scene, view, view.shutter[0], programs)?;
        Ok(world)
    }
}

impl World {
    /// How many outputs its programs have besides the colour and the opacity.
    pub(crate) fn named_outputs(&self) -> usize {
        self.outputs.len()
    }

    pub(crate) fn lights(&self) -> &[Placement] {
        &self.flat.lights
    }

    /// The light whose shadow map has this name.
    pub(crate) fn light_of_shadow(&self, name: &str) -> Option<Placement> {
        Some(self.flat.lights[self.light_structures.iter().position(|light| light.has_shadow(name))?])
    }

    /// The named outputs that no shader gives.
    pub(crate) fn unknown_outputs(&self) -> impl Iterator<Item = &Arc<str>> {
        let is_given = |name: &str| self.objects.iter().any(|object| object.program.request.gives(name));
        self.outputs.iter().filter(move |name| !self.objects.is_empty() && !is_given(name))
    }

    /// Whether anything moves while the shutter is open.
    pub(crate) fn is_moving(&self) -> bool {
        self.flat.deforms || !self.flat.moving.is_empty()
    }

    /// Catches up with the scene, at a shutter time.
    pub(crate) fn update(&mut self, scene: &Scene, view: &View, time: f32, programs: &mut Programs) -> Result<()> {
        let changes = self
            .version
            .take()
            .filter(|(identity, _)| *identity == scene.identity())
            .and_then(|(_, revision)| scene.changes_since(revision));
        let time_has_changed = std::mem::replace(&mut self.time, time) != time;
        let is_stale = self.view.as_ref().is_some_and(|known| known != view) || time_has_changed && self.flat.deforms;
        let outputs = view.outputs.iter().map(String::as_str).filter(|name| *name != "z");
        let has_other_outputs = !outputs.clone().eq(self.outputs.iter().map(|name| &**name));
        let is_current = match changes {
            Some(changes) if !is_stale && !has_other_outputs => {
                self.follow(scene, changes, time_has_changed, programs)?
            }
            _ => false,
        };
        if !is_current {
            self.outputs = outputs.map(Arc::from).collect();
            let items;
            (self.flat, items) = Flat::of(scene, view, self.mask, time)?;
            self.solid_rules = self.flat.solids.glsl().into();
            self.view = self.flat.is_view_dependent.then(|| view.clone());
            self.merge(scene, &items, programs)?;
        }
        self.version = Some((scene.identity(), scene.revision()));
        Ok(())
    }

    /// Applies edits in place. Returns false if the scene must be flattened again instead.
    fn follow(
        &mut self,
        scene: &Scene,
        changes: impl Iterator<Item = Change> + Clone,
        time_has_changed: bool,
        programs: &mut Programs,
    ) -> Result<bool> {
        if changes.clone().any(|change| matches!(change, Change::Structure | Change::Shape(_))) {
            return Ok(false);
        }
        for change in changes {
            let is_followed = match change {
                Change::Transform(node) => {
                    self.flat.skeleton.mark(node);
                    !self.flat.is_rigid
                }
                Change::Camera(_) => true,
                Change::Appearance(appearance) => self.renumber(scene, appearance, programs)?,
                Change::Light(node) => self.light_keeps_its_structure(scene, node, programs)?,
                Change::Globals => self.objects.iter().all(|object| !object.program.request.asks_for_strings()),
                _ => false,
            };
            if !is_followed {
                return Ok(false);
            }
        }
        let Flat { skeleton, lights, moving, is_rigid, .. } = &mut self.flat;
        if time_has_changed && !moving.is_empty() {
            if *is_rigid {
                return Ok(false);
            }
            moving.iter().for_each(|&node| skeleton.mark(node));
        }
        Ok(skeleton.carry(scene, self.time, |Rider { object, row }, world| match object {
            Rider::LIGHT => {
                lights[row as usize].world = (*world).into();
                true
            }
            _ => self.objects[object as usize].move_shape(row, world),
        }))
    }

    fn light_structure(&self, scene: &Scene, index: usize, programs: &Programs) -> Result<Structure> {
        Structure::of(scene, &self.flat.lights, index, Stage::of, programs.options.auto_shadows)
    }

    fn light_keeps_its_structure(&self, scene: &Scene, node: NodeId, programs: &Programs) -> Result<bool> {
        for index in (0..self.flat.lights.len()).filter(|&index| self.flat.lights[index].node == node) {
            if self.light_structure(scene, index, programs)? != self.light_structures[index] {
                return Ok(false);
            }
        }
        Ok(self.materials.iter().all(|material| !material.is_sealed))
    }

    fn workshop<'a>(&'a mut self, scene: &'a Scene, programs: &'a mut Programs) -> Workshop<'a> {
        let Self { flat, outputs, light_sets, interpreter, .. } = self;
        Workshop { scene, flat, outputs, programs, light_sets, interpreter }
    }

    /// Writes an appearance's new numbers. Returns false if more than numbers has changed.
    fn renumber(&mut self, scene: &Scene, appearance: AppearanceId, programs: &mut Programs) -> Result<bool> {
        for index in self.materials_of.get(&appearance).cloned().unwrap_or_default() {
            let Material { key, first_shape, has_shading_normals, .. } = &self.materials[index as usize];
            let (key, first_shape, has_shading_normals) = (key.clone(), first_shape.clone(), *has_shading_normals);
            let new = self.workshop(scene, programs).make(key, first_shape, has_shading_normals)?;
            let old = &self.materials[index as usize];
            let has_the_same_passes = Arc::ptr_eq(&new.program, &old.program) && Arc::ptr_eq(&new.lights, &old.lights);
            if !has_the_same_passes || (new.is_opaque, new.reach) != (old.is_opaque, old.reach) {
                return Ok(false);
            }
            for &(object, row) in &self.rows_of[index as usize] {
                self.objects[object as usize].appearances.row_mut(row as usize)[..new.row.len()]
                    .copy_from_slice(&new.row);
            }
            self.unprinted.extend(new.program.hoisted.prints.is_some().then_some(index));
            self.materials[index as usize] = new;
        }
        Ok(true)
    }

    /// Sorts the items into materials and objects.
    fn merge(&mut self, scene: &Scene, items: &Items, programs: &mut Programs) -> Result<()> {
        self.light_structures = (0..self.flat.lights.len())
            .map(|index| self.light_structure(scene, index, programs))
            .collect::<Result<_>>()?;
        (self.light_sets, self.materials, self.materials_of, self.rows_of, self.unprinted) = Default::default();
        let with_normals = shaders_with_normals(scene, items)?;
        let (mut known_materials, mut known_objects) = (FxHashMap::default(), FxHashMap::default());
        let mut all_members: Vec<Members> = Vec::new();
        for (index, item) in items.all.iter().enumerate() {
            let key = Key::of(item, scene)?;
            let number = known_materials.get(&key).copied().unwrap_or(self.materials.len() as u32);
            if number as usize == self.materials.len() {
                known_materials.insert(key.clone(), number);
                self.materials_of.entry(key.appearance).or_default().push(number);
                let has_shading_normals = with_normals.contains(&surface_of(scene, key.appearance)?);
                let first_shape = (item.geometry.clone(), items.world(item).into());
                let material = self.workshop(scene, programs).make(key, first_shape, has_shading_normals)?;
                self.unprinted.extend(material.program.hoisted.prints.is_some().then_some(number));
                self.materials.push(material);
                self.rows_of.push(SmallVec::new());
            }
            let (material, rows) = (&self.materials[number as usize], &mut self.rows_of[number as usize]);
            let is_solid = item.solid != 0;
            let traits = Traits {
                is_one_sided: item.is_one_sided,
                casts_shadows: item.casts_shadows,
                is_layered: is_solid || !material.is_opaque,
                is_solid,
            };
            let seat = rows.iter().copied().find(|&(object, _)| all_members[object as usize].traits == traits);
            let (object, row) = seat.unwrap_or_else(|| {
                let object = *known_objects
                    .entry((Arc::as_ptr(&material.program), Arc::as_ptr(&material.lights), traits))
                    .or_insert_with(|| {
                        all_members.push(Members { traits, items: Vec::new(), materials: Vec::new() });
                        all_members.len() as u32 - 1
                    });
                let materials = &mut all_members[object as usize].materials;
                materials.push(number);
                rows.push((object, materials.len() as u32 - 1));
                rows[rows.len() - 1]
            });
            all_members[object as usize].items.push((index as u32, row));
        }
        let mut seats = vec![Rider::default(); items.all.len()];
        let object = |(number, members)| Object::new(number, members, items, &self.materials, programs, &mut seats);
        self.objects = (0..).zip(&all_members).map(object).collect::<Result<_>>()?;
        self.flat.seat(items, &seats);
        self.texture_names = self
            .objects
            .iter()
            .flat_map(|object| &object.program.linked.textures)
            .map(|texture| texture.name.clone())
            .collect();
        self.texture_names.sort_unstable();
        self.texture_names.dedup();
        programs.forget_unused();
        Ok(())
    }

    /// Hands over each material whose `printf`s are due, with its shaders.
    pub(crate) fn for_each_unprinted<'a>(
        &mut self,
        scene: &'a Scene,
        mut print: impl FnMut(&Material, Look<'a>, &[Placement]) -> Result<()>,
    ) -> Result<()> {
        self.unprinted.drain(..).map(|index| &self.materials[index as usize]).try_for_each(|material| {
            print(material, material::look(scene, &self.flat, &material.key)?, &self.flat.lights)
        })
    }
}

/// The surface shaders that are on any geometry with shading normals. All their shapes then supply `N` apart from
/// `Ng`, so that they can merge.
fn shaders_with_normals(scene: &Scene, items: &Items) -> Result<FxHashSet<Option<shadepass_compiler::ShaderId>>> {
    let with_normals = items.all.iter().filter(|item| item.geometry.has_shading_normals());
    let appearances: FxHashSet<_> = with_normals.map(|item| item.appearance).collect();
    appearances.into_iter().map(|appearance| surface_of(scene, appearance)).collect()
}

fn surface_of(scene: &Scene, appearance: AppearanceId) -> Result<Option<shadepass_compiler::ShaderId>> {
    Ok(scene.appearance(appearance)?.surface.as_ref().map(|surface| surface.shader().id()))
}
