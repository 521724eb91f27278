//! Actions: what is done at each node while a [`Traversal`] walks the graph.

pub(crate) mod bounds;
pub(crate) mod pick;
mod print;
mod traversal;

use glam::Mat4;

use crate::{Node, NodeId, Scene, SceneError};
pub use pick::{Hit, Pick};
pub use traversal::{Outcome, Traversal};

/// What a traversal does after entering a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// Goes on to the node's children.
    #[default]
    Continue,
    /// Skips the node's children.
    Prune,
    /// Ends the traversal at once, with no further call.
    Stop,
}

/// Work done on each node, depth first and in the children's order. A closure `FnMut(&Visit) -> Flow` is one.
pub trait Action {
    /// Called before the node's children.
    fn enter(&mut self, visit: &Visit<'_>) -> Flow;

    /// Called after the node's children, also when there are none or they were pruned.
    fn leave(&mut self, _visit: &Visit<'_>) {}
}

impl<F: FnMut(&Visit<'_>) -> Flow> Action for F {
    fn enter(&mut self, visit: &Visit<'_>) -> Flow {
        self(visit)
    }
}

/// One instance of a Light or Fog node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placed {
    /// The node.
    pub node: NodeId,
    /// The matrix from its space to the world.
    pub world: Mat4,
}

/// What a node hands down to its children, apart from the lists.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Inherited {
    world: Mat4,
    mask: u32,
    moving: bool,
    view_dependent: bool,
    /// How much of each list of the [`Trail`] is in force.
    lights: u32,
    fogs: u32,
    solids: u32,
}

/// The lists that grow and shrink along the current path.
#[derive(Clone, Debug, Default, PartialEq)]
struct Trail {
    path: Vec<NodeId>,
    lights: Vec<Placed>,
    fogs: Vec<Placed>,
    solids: Vec<NodeId>,
}

/// All that a node inherits from above, so that [`Traversal::apply_from`] can start there.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    inherited: Inherited,
    trail: Trail,
    child_index: usize,
}

impl Default for State {
    /// The state above the root.
    fn default() -> Self {
        Self::at(Mat4::IDENTITY)
    }
}

impl State {
    /// The state below a lone transform: no path, scoped lights, fog or solids. It allocates nothing.
    pub(crate) fn at(world: Mat4) -> Self {
        let inherited =
            Inherited { world, mask: u32::MAX, moving: false, view_dependent: false, lights: 0, fogs: 0, solids: 0 };
        Self { inherited, trail: Trail::default(), child_index: 0 }
    }

    /// The matrix from the parent's space to the world.
    pub fn world(&self) -> Mat4 {
        self.inherited.world
    }
}

/// One arrival at a node, with what is in force there.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    scene: &'a Scene,
    id: NodeId,
    node: &'a Node,
    child_index: usize,
    above: &'a Inherited,
    here: &'a Inherited,
    trail: &'a Trail,
}

impl<'a> Visit<'a> {
    /// The scene being traversed.
    #[inline]
    pub fn scene(&self) -> &'a Scene {
        self.scene
    }

    /// The node's handle.
    #[inline]
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// The node's data.
    #[inline]
    pub fn node(&self) -> &'a Node {
        self.node
    }

    /// The node's position among its parent's children.
    #[inline]
    pub fn child_index(&self) -> usize {
        self.child_index
    }

    /// The nodes from the start down to this one, inclusive.
    #[inline]
    pub fn path(&self) -> &'a [NodeId] {
        &self.trail.path
    }

    /// The matrix from the node's space to the world. That of a Transform or Billboard includes its own.
    #[inline]
    pub fn world(&self) -> Mat4 {
        self.here.world
    }

    /// The matrix from the parent's space to the world.
    #[inline]
    pub fn parent_world(&self) -> Mat4 {
        self.above.world
    }

    /// The bits that all the visibility masks on the path have in common.
    #[inline]
    pub fn mask(&self) -> u32 {
        self.here.mask
    }

    /// Whether a Transform on the path has motion keys.
    #[inline]
    pub fn is_moving(&self) -> bool {
        self.here.moving
    }

    /// The visible lights that are [scoped](crate::LightScope) to a node on the path, outermost first.
    ///
    /// Lights that shine on the whole scene are not among them: an action meets those as it meets any node.
    #[inline]
    pub fn scoped_lights(&self) -> &'a [Placed] {
        &self.trail.lights
    }

    /// The innermost Fog node on the path.
    #[inline]
    pub fn fog(&self) -> Option<&'a Placed> {
        self.trail.fogs.last()
    }

    /// The Solid nodes on the path, outermost first.
    #[inline]
    pub fn solids(&self) -> &'a [NodeId] {
        &self.trail.solids
    }

    /// A copy of the state above this node, from which [`Traversal::apply_from`] visits it again.
    pub fn state(&self) -> State {
        let (above, trail) = (self.above, self.trail);
        let trail = Trail {
            path: trail.path[..trail.path.len() - 1].to_vec(),
            lights: trail.lights[..above.lights as usize].to_vec(),
            fogs: trail.fogs[..above.fogs as usize].to_vec(),
            solids: trail.solids[..above.solids as usize].to_vec(),
        };
        State { inherited: *above, trail, child_index: self.child_index }
    }
}

impl Scene {
    /// Applies an action to every visible node, with no view. [`Traversal`] has the options.
    pub fn apply(&self, action: &mut (impl Action + ?Sized)) -> Result<Outcome, SceneError> {
        Traversal::new(self).apply(action)
    }
}
