//! The path down to a node, and where that places it.

use glam::Mat4;

use crate::{Camera, Node, NodeId, Scene, SceneError};

impl Scene {
    /// The nodes from the top of the graph down to `id`, through each node's first parent.
    pub fn path_to(&self, id: NodeId) -> Result<Vec<NodeId>, SceneError> {
        self.entry(id)?;
        let mut path: Vec<_> = std::iter::successors(Some(id), |&id| self.nodes[id].parents.first().copied()).collect();
        path.reverse();
        Ok(path)
    }

    /// The matrix from a node's own space (below it, for a Transform) to the world, along [`path_to`](Self::path_to).
    pub fn world_matrix(&self, id: NodeId) -> Result<Mat4, SceneError> {
        Ok(self.matrix_along(&self.path_to(id)?, None))
    }

    pub(crate) fn matrix_along(&self, path: &[NodeId], time: Option<f32>) -> Mat4 {
        path.iter().fold(Mat4::IDENTITY, |world, &id| match &self.nodes[id].node {
            Node::Transform(transform) => world * time.map_or_else(|| transform.matrix(), |t| transform.matrix_at(t)),
            _ => world,
        })
    }

    /// A Camera node as the transforms above it place it, their motion included: ready for a [`View`](crate::View).
    pub fn camera(&self, id: NodeId) -> Result<Camera, SceneError> {
        let (local, path) = (self.get::<Camera>(id)?, self.path_to(id)?);
        let above = path.iter().filter_map(|&id| self.get::<crate::Transform>(id).ok()).flat_map(|t| t.motion());
        let mut times: Vec<f32> = above.chain(&local.motion).map(|key| key.0).collect();
        times.sort_by(f32::total_cmp);
        times.dedup();
        let placed = |own: Mat4, time| own * crate::motion::invert(&self.matrix_along(&path, time));
        let mut camera = local.clone();
        camera.camera_from_world = placed(local.camera_from_world, None);
        camera.motion = times.into_iter().map(|t| (t, placed(local.camera_from_world_at(t), Some(t)))).collect();
        camera.validate()?;
        Ok(camera)
    }
}
