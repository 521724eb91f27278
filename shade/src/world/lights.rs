//! Sorts the lights over a shape into groups that share a shader.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use shadepass_compiler::ShaderInstance;
use shadepass_compiler::link::{LightGroup, ShadowMap, Stage};
use shadepass_scenegraph::{ActiveLights, Light, LightScope, NodeId, Scene};

use super::flatten::{Flat, Placement};
use crate::error::Result;
use crate::maps::shadows::Beam;

/// More lights of one shader than this run as a loop; fewer are quicker written out.
const MOST_WRITTEN_OUT: usize = 4;

/// The lights over some shapes.
#[derive(Debug, Default)]
pub(crate) struct LightSet {
    pub groups: Vec<LightGroup>,
    /// For each group, its lights' positions among the world's.
    pub members: Vec<Vec<usize>>,
    /// For each group, its lights' nodes.
    pub nodes: Vec<Vec<NodeId>>,
}

/// What of a light decides programs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Structure {
    stage: Stage,
    shadow: Option<ShadowMap>,
}

/// The name of a light's own shadow map, which no shader can spell. It is the same in every world that has the light.
fn shadow_name(lights: &[Placement], index: usize) -> Arc<str> {
    let node = lights[index].node;
    format!("\0{node:?} {}", lights[..index].iter().filter(|earlier| earlier.node == node).count()).into()
}

/// Whether a texture is a light's own shadow map.
pub(crate) fn is_shadow(name: &str) -> bool {
    name.starts_with('\0')
}

impl Structure {
    pub(super) fn of(
        scene: &Scene,
        lights: &[Placement],
        index: usize,
        stage_of: fn(&ShaderInstance) -> Stage,
        auto_shadows: bool,
    ) -> Result<Self> {
        let light: &Light = scene.get(lights[index].node)?;
        let casts = light.shadows.options(auto_shadows).is_some() && light.shader.shader().module().directed;
        let shadow = casts.then(|| ShadowMap {
            name: shadow_name(lights, index),
            is_cube: Beam::of(&light.shader) == Beam::AllAround,
        });
        Ok(Self { stage: stage_of(&light.shader).placed(), shadow })
    }

    pub(super) fn has_shadow(&self, name: &str) -> bool {
        self.shadow.as_ref().is_some_and(|shadow| &*shadow.name == name)
    }
}

/// The scope or the list that selects some lights, and whether their numbers are folded in.
type Selection = (u32, Option<Arc<[NodeId]>>, bool);

/// Makes light sets, each once.
#[derive(Debug, Default)]
pub(super) struct LightSets {
    selected: FxHashMap<Selection, Arc<LightSet>>,
    /// By the lights themselves.
    distinct: FxHashMap<(Vec<usize>, bool), Arc<LightSet>>,
}

impl LightSets {
    pub(super) fn get(
        &mut self,
        scene: &Scene,
        flat: &Flat,
        scope: u32,
        active: &ActiveLights,
        sealed: bool,
        auto_shadows: bool,
    ) -> Result<Arc<LightSet>> {
        let list = if let ActiveLights::Listed(list) = active { Some(list.clone()) } else { None };
        let key = (if list.is_some() { 0 } else { scope }, list, sealed);
        if let Some(set) = self.selected.get(&key) {
            return Ok(set.clone());
        }
        let listed: Option<FxHashSet<NodeId>> = key.1.as_ref().map(|list| list.iter().copied().collect());
        let is_active = |&index: &usize| match &listed {
            Some(list) => list.contains(&flat.lights[index].node),
            None => scene.get::<Light>(flat.lights[index].node).is_ok_and(|light| light.scope == LightScope::Scene),
        };
        let of_scene = (0..flat.lights.len()).filter(|&index| flat.is_in_graph(index)).filter(is_active);
        let lights = (of_scene.chain(flat.scopes[key.0 as usize].light_indices.iter().copied()).collect(), sealed);
        let set = match self.distinct.get(&lights) {
            Some(set) => set.clone(),
            None => {
                Arc::new(group(scene, flat, &lights.0, if sealed { Stage::sealed } else { Stage::of }, auto_shadows)?)
            }
        };
        self.distinct.insert(lights, set.clone());
        self.selected.insert(key, set.clone());
        Ok(set)
    }
}

fn group(
    scene: &Scene,
    flat: &Flat,
    lights: &[usize],
    stage_of: fn(&ShaderInstance) -> Stage,
    auto_shadows: bool,
) -> Result<LightSet> {
    let mut kinds: Vec<(Structure, Vec<usize>)> = Vec::new();
    for &index in lights {
        let structure = Structure::of(scene, &flat.lights, index, stage_of, auto_shadows)?;
        match kinds.iter_mut().find(|(known, _)| *known == structure) {
            Some((_, members)) => members.push(index),
            None => kinds.push((structure, vec![index])),
        }
    }
    let mut set = LightSet::default();
    for (Structure { stage, shadow }, members) in kinds {
        let capacity = (members.len() > MOST_WRITTEN_OUT).then(|| members.len().next_power_of_two() as u32);
        for members in members.chunks(if capacity.is_some() { members.len() } else { 1 }) {
            set.groups.push(LightGroup { stage: stage.clone(), capacity, shadow: shadow.clone() });
            set.members.push(members.to_vec());
            set.nodes.push(members.iter().map(|&index| flat.lights[index].node).collect());
        }
    }
    Ok(set)
}
