//! The names and user data of nodes.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{Node, NodeId, Scene, SceneError};

impl Scene {
    /// A node's name; `None` if it has none or is gone.
    pub fn name(&self, id: NodeId) -> Option<&str> {
        self.nodes.get(id)?.label.as_ref()?.name.as_deref()
    }

    /// Names a node. Names need not be unique; an empty one removes the name.
    pub fn set_name(&mut self, id: NodeId, name: impl Into<String>) -> Result<(), SceneError> {
        let name = name.into();
        self.entry_mut(id)?.label.get_or_insert_default().name = (!name.is_empty()).then(|| name.into());
        Ok(())
    }

    /// [Adds](Self::add) a node and names it.
    pub fn add_named(&mut self, parent: NodeId, name: &str, node: impl Into<Node>) -> Result<NodeId, SceneError> {
        let id = self.add(parent, node)?;
        self.set_name(id, name)?;
        Ok(id)
    }

    /// A node's user data; `None` if it has none of this type or is gone.
    pub fn user_data<T: Any>(&self, id: NodeId) -> Option<&T> {
        self.nodes.get(id)?.label.as_ref()?.user_data.as_ref()?.downcast_ref()
    }

    /// Attaches a value of the application's to a node, in place of any earlier one. Copies of the node share it.
    pub fn set_user_data(&mut self, id: NodeId, data: impl Any + Send + Sync) -> Result<(), SceneError> {
        self.entry_mut(id)?.label.get_or_insert_default().user_data = Some(Arc::new(data));
        Ok(())
    }

    /// Finds a node by names separated by slashes, such as `"robot/arm/hand"`.
    ///
    /// Each name is looked for at any depth below the node that the one before it matched. The first match in
    /// traversal order wins; hidden nodes are found too.
    pub fn find(&self, path: &str) -> Result<NodeId, SceneError> {
        self.find_under(self.root, path)
    }

    /// Like [`find`](Self::find), below `start`.
    pub fn find_under(&self, start: NodeId, path: &str) -> Result<NodeId, SceneError> {
        let names: Vec<&str> = path.split('/').filter(|name| !name.is_empty()).collect();
        let mut pending: Vec<_> = self.children(start)?.iter().rev().map(|&child| (child, 0)).collect();
        if names.is_empty() {
            return Ok(start);
        }
        let (mut seen, mut most) = (FxHashSet::default(), 0);
        while let Some((id, matched)) = pending.pop() {
            let entry = &self.nodes[id];
            if entry.parents.len() > 1 && !seen.insert((id, matched)) {
                continue;
            }
            let matched = matched + usize::from(self.name(id) == Some(names[matched]));
            if matched == names.len() {
                return Ok(id);
            }
            most = most.max(matched);
            pending.extend(entry.children.iter().rev().map(|&child| (child, matched)));
        }
        Err(SceneError::NotFound { path: path.into(), name: names[most].into() })
    }

    /// The names along a path of nodes, joined as [`find`](Self::find) takes them.
    pub fn path_name(&self, path: &[NodeId]) -> String {
        path.iter().filter(|&&id| id != self.root).filter_map(|&id| self.name(id)).collect::<Vec<_>>().join("/")
    }
}
