//! A scene's transforms as a flat tree, which finds what an edit has moved and where to.
//!
//! It stores no matrices, which would be most of its size. They are multiplied down from the root when needed.

use glam::{Affine3A, Mat4};
use shadepass_scenegraph::{NodeId, Scene, Transform};

/// One instance of a transform. Those below it follow it in the list.
#[derive(Debug)]
struct Joint {
    node: NodeId,
    parent: u32,
    /// Where the joints below it end.
    end: u32,
    /// Where its own riders end. They start where those of the joint before it end.
    riders_end: u32,
}

/// What a joint carries: a row of an object's shapes, or a light.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rider {
    /// A position among the objects, or [`Rider::LIGHT`].
    pub object: u32,
    /// The row, or a position among the lights.
    pub row: u32,
}

impl Rider {
    pub(super) const LIGHT: u32 = u32::MAX;
}

#[derive(Debug, Default)]
pub(super) struct Skeleton {
    /// The first is the root's, which never moves.
    joints: Vec<Joint>,
    /// The joints in the order of their nodes.
    by_node: Vec<u32>,
    riders: Vec<Rider>,
    /// The joints that have been edited since the last [`Skeleton::carry`].
    marked: Vec<u32>,
    /// The joint last placed and those above it, from the root down.
    path: Vec<(u32, Affine3A)>,
    /// Joints that wait to be placed, the lowest first.
    climbed: Vec<u32>,
}

impl Skeleton {
    /// Adds a joint below the last one that is still open.
    pub(super) fn open(&mut self, node: NodeId, parent: u32) -> u32 {
        self.joints.push(Joint { node, parent, end: u32::MAX, riders_end: 0 });
        self.joints.len() as u32 - 1
    }

    /// Ends a joint, and gives its parent.
    pub(super) fn close(&mut self, joint: u32) -> u32 {
        self.joints[joint as usize].end = self.joints.len() as u32;
        self.joints[joint as usize].parent
    }

    /// Completes the skeleton with each rider and its joint.
    pub(super) fn seat(&mut self, riders: impl Iterator<Item = (u32, Rider)> + Clone) {
        riders.clone().for_each(|(joint, _)| self.joints[joint as usize].riders_end += 1);
        let mut count = 0;
        for joint in &mut self.joints {
            count += std::mem::replace(&mut joint.riders_end, count);
        }
        self.riders = vec![Rider::default(); count as usize];
        for (joint, rider) in riders {
            let next = &mut self.joints[joint as usize].riders_end;
            self.riders[*next as usize] = rider;
            *next += 1;
        }
        self.joints.shrink_to_fit();
        self.by_node = (1..self.joints.len() as u32).collect();
        self.by_node.sort_unstable_by_key(|&joint| self.joints[joint as usize].node);
    }

    /// The rows of shapes, joint by joint.
    pub(super) fn shapes(&self) -> impl Iterator<Item = Rider> {
        self.riders.iter().copied().filter(|rider| rider.object != Rider::LIGHT)
    }

    /// Notes that every instance of a transform has moved.
    pub(super) fn mark(&mut self, node: NodeId) {
        let node_of = |joint: &u32| self.joints[*joint as usize].node;
        let first = self.by_node.partition_point(|joint| node_of(joint) < node);
        self.marked.extend(self.by_node[first..].iter().take_while(|joint| node_of(joint) == node));
    }

    /// Hands over each rider at or below a marked joint, once, with its new place. Gives up and returns false if
    /// `ride` does, or if a joint is no plain transform.
    pub(super) fn carry(&mut self, scene: &Scene, time: f32, mut ride: impl FnMut(Rider, &Affine3A) -> bool) -> bool {
        self.marked.sort_unstable();
        self.path.clear();
        let mut done = 0;
        for index in 0..self.marked.len() {
            let top = self.marked[index];
            let end = self.joints[top as usize].end;
            for joint in top.max(done)..end {
                let Some(world) = self.place(joint, scene, time) else { return false };
                let [start, end] = [joint - 1, joint].map(|joint| self.joints[joint as usize].riders_end as usize);
                if !self.riders[start..end].iter().all(|&rider| ride(rider, &world)) {
                    return false;
                }
            }
            done = done.max(end);
        }
        self.marked.clear();
        true
    }

    /// The matrix of a joint that comes after the one last placed.
    fn place(&mut self, joint: u32, scene: &Scene, time: f32) -> Option<Affine3A> {
        while self.path.pop_if(|(above, _)| self.joints[*above as usize].end <= joint).is_some() {}
        let (known, mut world) = self.path.last().copied().unwrap_or((0, Affine3A::IDENTITY));
        let upwards = std::iter::successors(Some(joint), |&joint| Some(self.joints[joint as usize].parent));
        self.climbed.extend(upwards.take_while(|&joint| joint != known));
        for joint in self.climbed.drain(..).rev() {
            let transform = scene.get::<Transform>(self.joints[joint as usize].node).ok()?;
            // As the traversal multiplies, so that an updated scene has the same bits as a new one.
            world = Affine3A::from_mat4(Mat4::from(world) * transform.matrix_at(time));
            self.path.push((joint, world));
        }
        Some(world)
    }
}
