//! The action that finds the box around a subgraph, and the cache that lets it skip what has not changed.

use glam::{Mat3, Mat4, Vec3};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::{Action, Bounds, Flow, Node, NodeId, Scene, SceneError, State, Transform, Traversal, Visit, motion};

/// How many steps follow a moving transform between two keys.
const MOTION_STEPS: u8 = 16;

/// A node's box in its parent's space, and the displacement that can be added only in world space.
#[derive(Clone, Copy)]
struct Extent {
    bounds: Bounds,
    world_padding: f32,
}

impl Extent {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, world_padding: 0.0 };

    fn in_world(self, world_from_parent: Mat4) -> Bounds {
        self.bounds.transformed(&world_from_parent).grown(self.world_padding)
    }
}

/// Extents of the nodes that are dear to measure. A clone starts empty.
#[derive(Default)]
pub(crate) struct BoundsCache(Mutex<FxHashMap<NodeId, Extent>>);

impl Clone for BoundsCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl BoundsCache {
    pub(crate) fn forget(&mut self, id: NodeId) {
        self.0.get_mut().remove(&id);
    }

    pub(crate) fn clear(&mut self) {
        self.0.get_mut().clear();
    }

    fn get(&self, id: NodeId) -> Option<Extent> {
        self.0.lock().get(&id).copied()
    }
}

struct Measure<'c> {
    cache: &'c mut FxHashMap<NodeId, Extent>,
    /// For each open node, the extent so far and whether it is final. The first element receives the result.
    open: Vec<(Extent, bool)>,
}

/// Leaves, and nodes over a single leaf, are most of a large scene and are quicker to measure than to look up.
fn is_worth_caching(scene: &Scene, id: NodeId) -> bool {
    match *scene.nodes[id].children {
        [] => false,
        [only] => !scene.nodes[only].node.is_leaf(),
        _ => true,
    }
}

impl Action for Measure<'_> {
    fn enter(&mut self, visit: &Visit<'_>) -> Flow {
        let scene = visit.scene();
        let parent = visit.path().iter().nth_back(1).map(|&parent| &scene.nodes[parent].node);
        let known = match parent {
            Some(Node::Switch(switch)) if !switch.shows(visit.child_index()) => Some(Extent::EMPTY),
            _ if is_worth_caching(scene, visit.id()) => self.cache.get(&visit.id()).copied(),
            _ => None,
        };
        self.open.push((known.unwrap_or(Extent::EMPTY), known.is_some()));
        if known.is_some() { Flow::Prune } else { Flow::Continue }
    }

    fn leave(&mut self, visit: &Visit<'_>) {
        let Some((mut extent, known)) = self.open.pop() else { return };
        let scene = visit.scene();
        if !known {
            match visit.node() {
                Node::Shape(shape) => {
                    let reach = scene.appearance(shape.appearance).map(|look| look.displacement_reach());
                    let (padding, world_padding) = reach.unwrap_or_default();
                    extent = Extent { bounds: shape.bounds().grown(padding), world_padding };
                }
                _ if extent.bounds.is_empty() => {}
                Node::Transform(transform) => extent.bounds = swept(extent.bounds, transform),
                Node::Billboard(_) => {
                    let reach = Vec3::splat(extent.bounds.min.abs().max(extent.bounds.max.abs()).length());
                    extent.bounds = Bounds { min: -reach, max: reach };
                }
                _ => {}
            }
            scene.nodes[visit.id()].measured.raise();
            if is_worth_caching(scene, visit.id()) {
                self.cache.insert(visit.id(), extent);
            }
        }
        if let Some((all, _)) = self.open.last_mut() {
            all.bounds = all.bounds.union(extent.bounds);
            all.world_padding = all.world_padding.max(extent.world_padding);
        }
    }
}

/// The box that holds `bounds` under a transform at all times.
fn swept(bounds: Bounds, transform: &Transform) -> Bounds {
    // A scale of zero is how models hide a part.
    if !transform.is_moving() && Mat3::from_mat4(transform.matrix()) == Mat3::ZERO {
        return Bounds::EMPTY;
    }
    let mut all = bounds.transformed(&transform.matrix());
    for pair in transform.motion().windows(2) {
        let (from, to) = (&pair[0].1, &pair[1].1);
        let mut before = *from;
        for step in 1..=MOTION_STEPS {
            let after = motion::interpolate(from, to, f32::from(step) / f32::from(MOTION_STEPS));
            // A step turns by at most π/16, so an arc strays from its chord by far less than a quarter of that chord.
            let turn = Mat3::from_mat4(after - before);
            let chord = bounds.corners().iter().map(|&corner| (turn * corner).length()).fold(0.0, f32::max);
            all = all.union(bounds.transformed(&before).union(bounds.transformed(&after)).grown(chord / 4.0));
            before = after;
        }
    }
    all
}

impl Scene {
    /// The box around the whole scene, in world space.
    ///
    /// It holds displacement, all motion, every level of a Lod and every turn of a Billboard, and what masks hide;
    /// it leaves out what Switches hide. Boxes are cached, so a repeated call costs only what has changed.
    pub fn bounds(&self) -> Result<Bounds, SceneError> {
        self.node_bounds(self.root())
    }

    /// The box around a node and all below it, in world space along [`path_to`](Self::path_to).
    pub fn node_bounds(&self, id: NodeId) -> Result<Bounds, SceneError> {
        let path = self.path_to(id)?;
        Ok(self.extent(id)?.in_world(self.matrix_along(&path[..path.len() - 1], None)))
    }

    fn extent(&self, id: NodeId) -> Result<Extent, SceneError> {
        if let Some(extent) = self.bounds_cache.get(id) {
            return Ok(extent);
        }
        let mut measure = Measure { cache: &mut self.bounds_cache.0.lock(), open: vec![(Extent::EMPTY, false)] };
        Traversal::new(self).with_hidden().apply_from(id, &State::default(), &mut measure)?;
        Ok(measure.open[0].0)
    }
}

impl Visit<'_> {
    /// The box around this instance of the node and all below it, in world space, as [`Scene::bounds`] measures it.
    pub fn bounds(&self) -> Result<Bounds, SceneError> {
        Ok(self.scene().extent(self.id())?.in_world(self.parent_world()))
    }

    /// The same, if it costs only a look-up.
    pub(crate) fn cached_bounds(&self) -> Option<Bounds> {
        let scene = self.scene();
        let extent = is_worth_caching(scene, self.id()).then(|| scene.bounds_cache.get(self.id()))??;
        Some(extent.in_world(self.parent_world()))
    }
}
