//! What can go wrong when a scene is built, edited or traversed.

use crate::scene::MAX_INSTANCES;
use crate::{AnimationId, AppearanceId, NodeId};

/// Why an operation on a scene, camera or view was refused. A refused edit changes nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The node has been removed.
    #[error("{0:?} is stale: that node has been removed from the scene")]
    StaleNode(NodeId),
    /// The appearance has been released.
    #[error("{0:?} is stale: an appearance is released with its last shape, unless `keep_appearance` holds it")]
    StaleAppearance(AppearanceId),
    /// The animation has been removed.
    #[error("{0:?} is stale: that animation has been removed from the scene")]
    StaleAnimation(AnimationId),
    /// The handle names another kind of node.
    #[error("the node is a {found}, not a {expected}")]
    #[non_exhaustive]
    WrongKind {
        /// The kind that was asked for.
        expected: &'static str,
        /// The kind that the node is.
        found: &'static str,
    },
    /// Shapes, lights and cameras are leaves.
    #[error("a {0} cannot have children; put it beside them under a Group or Transform")]
    Leaf(&'static str),
    /// The link would make a node its own ancestor.
    #[error("{child:?} cannot go under {parent:?}: it would be its own ancestor")]
    #[non_exhaustive]
    Cycle {
        /// The intended parent.
        parent: NodeId,
        /// The intended child.
        child: NodeId,
    },
    /// The two nodes are not parent and child.
    #[error("{child:?} is not a child of {parent:?}")]
    #[non_exhaustive]
    NotAChild {
        /// The supposed parent.
        parent: NodeId,
        /// The supposed child.
        child: NodeId,
    },
    /// The root stays where it is.
    #[error("the root cannot be removed or given a parent")]
    Root,
    /// A look-up by name failed.
    #[error("no node is named {name:?} in the path {path:?}")]
    #[non_exhaustive]
    NotFound {
        /// The whole path.
        path: String,
        /// The first part of it that matched nothing.
        name: String,
    },
    /// Shared subgraphs multiply to more nodes than a traversal may visit.
    #[error("shared subgraphs expand to more than {MAX_INSTANCES} instances")]
    TooManyInstances,
    /// A number, matrix or shader is unfit for its purpose.
    #[error("invalid {what}: {why}")]
    #[non_exhaustive]
    Invalid {
        /// The thing at fault, such as `camera`.
        what: &'static str,
        /// What is wrong with it.
        why: String,
    },
}

impl SceneError {
    pub(crate) fn invalid(what: &'static str, why: impl ToString) -> Self {
        Self::Invalid { what, why: why.to_string() }
    }
}

/// Refuses a `what` for the reason `why` unless the condition holds.
pub(crate) fn require(condition: bool, what: &'static str, why: &str) -> Result<(), SceneError> {
    if condition { Ok(()) } else { Err(SceneError::invalid(what, why)) }
}
