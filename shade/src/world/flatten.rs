//! The scene graph as flat lists of shapes, transforms and lights, in world space.

use glam::{Affine3, Affine3A, Mat4};
use rustc_hash::FxHashMap;
use shadepass_scenegraph::{
    Action, AppearanceId, Flow, Geometry, Node, NodeId, Placed, Scene, SceneError, Shape, Sides, Traversal, View, Visit,
};

use super::skeleton::{Rider, Skeleton};
use super::solids::Solids;
use crate::error::Result;

/// No joint.
const NONE: u32 = u32::MAX;

/// One instance of one geometry of a shape.
#[derive(Debug)]
pub(super) struct Item {
    pub node: NodeId,
    pub geometry: Geometry,
    pub appearance: AppearanceId,
    pub joint: u32,
    pub scope: u32,
    /// Its place in a solid, or 0.
    pub solid: u32,
    pub is_one_sided: bool,
    pub is_reversed: bool,
    pub is_matte: bool,
    pub casts_shadows: bool,
}

/// The shapes of a scene, which are kept only until they have been merged.
#[derive(Debug)]
pub(super) struct Items {
    pub all: Vec<Item>,
    /// The matrix of each joint.
    worlds: Vec<Affine3>,
}

impl Items {
    pub(super) fn world(&self, item: &Item) -> Affine3A {
        self.worlds[item.joint as usize].into()
    }
}

/// One instance of a light or a fog.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub node: NodeId,
    pub world: Mat4,
    joint: u32,
}

/// The scoped lights and the fog over some shapes.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub lights: Vec<Placed>,
    /// The same lights, as positions in [`Flat::lights`].
    pub light_indices: Vec<usize>,
    pub fog: Option<Placed>,
}

#[derive(Debug, Default)]
pub(super) struct Flat {
    pub skeleton: Skeleton,
    pub lights: Vec<Placement>,
    pub scopes: Vec<Scope>,
    pub solids: Solids,
    /// The transforms that have motion keys.
    pub moving: Vec<NodeId>,
    pub deforms: bool,
    pub is_view_dependent: bool,
    /// Whether something is placed that a change of transform cannot simply carry along.
    pub is_rigid: bool,
}

struct Flatten {
    flat: Flat,
    items: Items,
    time: f32,
    joint: u32,
    error: Option<SceneError>,
}

fn is_joint(node: &Node) -> bool {
    matches!(node, Node::Transform(_) | Node::Billboard(_))
}

fn are_alike(a: &Placed, b: &Placed) -> bool {
    a.node == b.node && a.world.abs_diff_eq(b.world, 0.0)
}

impl Flatten {
    fn scope(&mut self, visit: &Visit<'_>) -> u32 {
        let (lights, fog) = (visit.scoped_lights(), visit.fog());
        if lights.is_empty() && fog.is_none() {
            return 0;
        }
        let fits = |scope: &Scope| {
            let have_the_same_fog =
                scope.fog.as_ref().zip(fog).map_or(scope.fog.is_none() && fog.is_none(), |(a, b)| are_alike(a, b));
            have_the_same_fog
                && scope.lights.len() == lights.len()
                && scope.lights.iter().zip(lights).all(|(a, b)| are_alike(a, b))
        };
        let scopes = &mut self.flat.scopes;
        if !scopes.last().is_some_and(fits) {
            scopes.push(Scope { lights: lights.to_vec(), light_indices: Vec::new(), fog: fog.copied() });
        }
        scopes.len() as u32 - 1
    }

    fn add_shape(&mut self, visit: &Visit<'_>, shape: &Shape) -> Result<(), SceneError> {
        let deformed = (!shape.deformation().is_empty()).then(|| shape.geometries_at(self.time)).transpose()?;
        self.flat.deforms |= deformed.is_some();
        let (scope, (solid, is_cut_away)) = (self.scope(visit), self.flat.solids.place());
        self.items.all.extend(deformed.as_deref().unwrap_or(shape.geometries()).iter().map(|geometry| Item {
            node: visit.id(),
            geometry: geometry.clone(),
            appearance: shape.appearance,
            joint: self.joint,
            scope,
            solid,
            is_one_sided: shape.sides == Sides::One && solid == 0,
            is_reversed: shape.reversed != is_cut_away,
            is_matte: shape.matte,
            casts_shadows: shape.casts_shadows,
        }));
        Ok(())
    }
}

impl Action for Flatten {
    fn enter(&mut self, visit: &Visit<'_>) -> Flow {
        let flat = &mut self.flat;
        flat.solids.enter(visit);
        match visit.node() {
            Node::Shape(shape) => self.error = self.add_shape(visit, shape).err(),
            Node::Light(_) => flat.lights.push(Placement { node: visit.id(), world: visit.world(), joint: self.joint }),
            Node::Fog(_) => flat.is_rigid = true,
            node if is_joint(node) => {
                self.joint = flat.skeleton.open(visit.id(), self.joint);
                self.items.worlds.push(Affine3::from_mat4(visit.world()));
                if matches!(node, Node::Transform(transform) if transform.is_moving()) {
                    flat.moving.push(visit.id());
                }
            }
            _ => {}
        }
        if self.error.is_some() { Flow::Stop } else { Flow::Continue }
    }

    fn leave(&mut self, visit: &Visit<'_>) {
        self.flat.solids.leave(visit);
        if is_joint(visit.node()) {
            self.joint = self.flat.skeleton.close(self.joint);
        }
    }
}

impl Flat {
    pub(super) fn of(scene: &Scene, view: &View, mask: u32, time: f32) -> Result<(Self, Items)> {
        let mut flat = Self { scopes: vec![Scope::default()], ..Self::default() };
        let joint = flat.skeleton.open(scene.root(), NONE);
        let items = Items { all: Vec::new(), worlds: vec![Affine3::IDENTITY] };
        let mut action = Flatten { flat, items, time, joint, error: None };
        let outcome = Traversal::new(scene).with_view(view).with_mask(mask).at_time(time).apply(&mut action)?;
        let Flatten { mut flat, items, error, .. } = action;
        error.map_or(Ok(()), Err)?;
        flat.solids.check()?;
        flat.is_view_dependent = outcome.view_dependent;
        flat.is_rigid |= outcome.view_dependent;
        flat.find_scoped_lights();
        flat.moving.sort_unstable();
        flat.moving.dedup();
        Ok((flat, items))
    }

    /// The traversal places a scoped light before it reaches it, perhaps with other rounding.
    fn find_scoped_lights(&mut self) {
        let mut instances: FxHashMap<NodeId, Vec<usize>> = FxHashMap::default();
        self.lights.iter().enumerate().for_each(|(index, light)| instances.entry(light.node).or_default().push(index));
        for scope in &mut self.scopes {
            for placed in &scope.lights {
                let index = match instances.get(&placed.node).map(Vec::as_slice) {
                    Some(&[only]) => only,
                    _ => {
                        self.is_rigid = true;
                        self.lights.push(Placement { node: placed.node, world: placed.world, joint: NONE });
                        self.lights.len() - 1
                    }
                };
                scope.light_indices.push(index);
            }
        }
    }

    /// Whether a light was met by the traversal, rather than added for a scope.
    pub(super) fn is_in_graph(&self, light: usize) -> bool {
        self.lights[light].joint != NONE
    }

    /// Tells the skeleton what each joint carries, given where each item is drawn.
    pub(super) fn seat(&mut self, items: &Items, seats: &[Rider]) {
        let lights = (0..).zip(&self.lights).filter(|(_, light)| light.joint != NONE);
        let lights = lights.map(|(row, light)| (light.joint, Rider { object: Rider::LIGHT, row }));
        self.skeleton.seat(items.all.iter().zip(seats).map(|(item, &seat)| (item.joint, seat)).chain(lights));
    }
}
