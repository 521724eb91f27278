//! The scene: its nodes and appearances in slot maps, and read access to them.

mod appearances;
mod changes;
mod edit;
mod globals;
mod immediate;
mod links;
mod names;
mod paths;
mod shaders;
mod survey;

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::Mat4;
use slotmap::SlotMap;

use crate::action::bounds::BoundsCache;
use crate::action::pick::TargetCache;
use crate::{Animation, AnimationId, Group, Node, NodeKind, ParameterValue, SceneError, TextureLibrary};
use appearances::Look;
use changes::ChangeLog;
pub use changes::{CHANGE_LOG_LENGTH, Change, SceneIdentity};
pub use immediate::ShapeBuilder;
use links::Links;
pub use shaders::ShaderSlot;
pub(crate) use survey::MAX_INSTANCES;
pub(crate) use survey::Survey;
use survey::SurveyCache;

slotmap::new_key_type! {
    /// A handle to a node of one scene and its clones. It goes stale when the node is removed.
    pub struct NodeId;
    /// A handle to an appearance of one scene and its clones. It goes stale when the appearance is released.
    pub struct AppearanceId;
}

/// A graph of nodes under one root, with their appearances and textures. It needs no GL context.
///
/// A node may have several parents, and is then drawn once for each path from the root.
/// A clone shares geometry, shaders and images, and accepts the same handles.
#[derive(Clone)]
pub struct Scene {
    pub(crate) nodes: SlotMap<NodeId, Entry>,
    pub(crate) bounds_cache: BoundsCache,
    pub(crate) pick_cache: TargetCache,
    pub(crate) animations: SlotMap<AnimationId, Animation>,
    root: NodeId,
    looks: SlotMap<AppearanceId, Look>,
    lights: BTreeSet<NodeId>,
    /// How many nodes have several parents.
    shared: usize,
    survey: SurveyCache,
    log: ChangeLog,
    time: f32,
    frame: i32,
    spaces: BTreeMap<String, Mat4>,
    options: BTreeMap<String, ParameterValue>,
    textures: TextureLibrary,
}

/// A node with its place in the graph.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) node: Node,
    pub(crate) children: Links,
    pub(crate) parents: Links,
    pub(crate) mask: u32,
    /// Raised once bounds have been computed through this node, so that an edit below need climb no higher than
    /// the first lowered flag.
    pub(crate) measured: Flag,
    label: Option<Box<Label>>,
}

/// What few nodes have.
#[derive(Clone, Default)]
struct Label {
    name: Option<Box<str>>,
    user_data: Option<Arc<dyn Any + Send + Sync>>,
}

/// Part of the bounds cache, and like it empty in a clone.
#[derive(Default)]
pub(crate) struct Flag(AtomicBool);

impl Flag {
    pub(crate) fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lowers the flag, and tells whether it was up.
    pub(crate) fn lower(&mut self) -> bool {
        std::mem::take(self.0.get_mut())
    }
}

impl Clone for Flag {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Entry {
    fn new(node: Node) -> Self {
        Self {
            node,
            children: Links::None,
            parents: Links::None,
            mask: u32::MAX,
            measured: Flag::default(),
            label: None,
        }
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scene")
            .field("nodes", &self.nodes.len())
            .field("appearances", &self.looks.len())
            .field("revision", &self.revision())
            .finish_non_exhaustive()
    }
}

impl Scene {
    /// A scene that holds only its root, a [`Group`].
    pub fn new() -> Self {
        let mut nodes = SlotMap::with_key();
        let root = nodes.insert(Entry::new(Group.into()));
        Self {
            nodes,
            bounds_cache: BoundsCache::default(),
            pick_cache: TargetCache::default(),
            animations: SlotMap::with_key(),
            root,
            looks: SlotMap::with_key(),
            lights: BTreeSet::new(),
            shared: 0,
            survey: SurveyCache::default(),
            log: ChangeLog::default(),
            time: 0.0,
            frame: 0,
            spaces: BTreeMap::new(),
            options: BTreeMap::new(),
            textures: TextureLibrary::default(),
        }
    }

    /// The node from which everything that is drawn descends.
    pub fn root(&self) -> NodeId {
        self.root
    }

    #[inline]
    pub(crate) fn entry(&self, id: NodeId) -> Result<&Entry, SceneError> {
        self.nodes.get(id).ok_or(SceneError::StaleNode(id))
    }

    fn entry_mut(&mut self, id: NodeId) -> Result<&mut Entry, SceneError> {
        self.nodes.get_mut(id).ok_or(SceneError::StaleNode(id))
    }

    /// Whether the handle is still good.
    pub fn contains(&self, id: NodeId) -> bool {
        self.nodes.contains_key(id)
    }

    /// The number of nodes, the root and unattached ones included.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every node once, attached or not, in no particular order.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes.iter().map(|(id, entry)| (id, &entry.node))
    }

    /// Every Light node, attached or not.
    pub fn lights(&self) -> impl Iterator<Item = NodeId> {
        self.lights.iter().copied()
    }

    /// A node's data.
    #[inline]
    pub fn node(&self, id: NodeId) -> Result<&Node, SceneError> {
        Ok(&self.entry(id)?.node)
    }

    /// The data of a node of known kind: `scene.get::<Transform>(arm)`.
    pub fn get<T: NodeKind>(&self, id: NodeId) -> Result<&T, SceneError> {
        let node = self.node(id)?;
        T::of(node).ok_or_else(|| SceneError::WrongKind { expected: T::NAME, found: node.kind() })
    }

    /// A node's children, in order.
    pub fn children(&self, id: NodeId) -> Result<&[NodeId], SceneError> {
        Ok(&self.entry(id)?.children)
    }

    /// A node's parents, each as often as it holds the node.
    pub fn parents(&self, id: NodeId) -> Result<&[NodeId], SceneError> {
        Ok(&self.entry(id)?.parents)
    }

    /// A node's visibility mask; all ones unless set.
    pub fn mask(&self, id: NodeId) -> Result<u32, SceneError> {
        Ok(self.entry(id)?.mask)
    }

    /// The textures that shaders name.
    pub fn textures(&self) -> &TextureLibrary {
        &self.textures
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_shape_with_its_transform_takes_at_most_250_bytes() {
        // Each slot adds a version to its entry, and the transform's parent holds one handle.
        let slot = size_of::<super::Entry>() + 8;
        assert!(2 * slot + size_of::<super::NodeId>() <= 250, "a slot takes {slot} bytes");
    }
}
