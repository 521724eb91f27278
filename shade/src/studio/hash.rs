//! Tells whether a map still shows what the cast would draw.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::{Role, Studio};
use crate::eye::Eye;
use crate::world::World;

pub(super) fn hash_floats(floats: &[f32], state: &mut DefaultHasher) {
    floats.iter().for_each(|float| state.write_u32(float.to_bits()));
}

impl Studio<'_> {
    /// A hash of all that decides the cast's picture, or with `depths_only` its depths.
    pub(crate) fn hash_cast(&self, world: &World, eye: &Eye, depths_only: bool, state: &mut DefaultHasher) {
        hash_floats((eye.clip_from_camera * eye.camera_from_world).as_ref(), state);
        self.programs.options.max_layers.hash(state);
        for (role @ Role { job, .. }, object) in Self::roles(&self.kit.cast, world) {
            let is_shaded = !depths_only || object.program.displaces();
            // After its transform, a row tells the shape's appearance.
            let width = if is_shaded { 16 } else { 12 };
            for draw in self.frame.draws_of(job) {
                (draw.mesh.id, draw.is_clockwise, draw.culls_back_faces).hash(state);
                match draw.shapes.len() <= 256 {
                    true => draw
                        .shapes
                        .clone()
                        .for_each(|row| hash_floats(&object.shapes.row(row as usize)[..width], state)),
                    false => object.shapes.pages().for_each(|page| (&draw.shapes, page.stamp()).hash(state)),
                }
            }
            if is_shaded {
                (&object.program.request, &world.solid_rules).hash(state);
                // A level has the request of its original, and a callback may bind anything.
                role.simplified.as_ref().map(|level| Arc::as_ptr(&level.program)).hash(state);
                self.programs.options.lod.bind.as_ref().map(|_| self.kit.frame_number).hash(state);
                object.appearances.pages().for_each(|page| hash_floats(page.floats(), state));
                hash_floats(self.frame.numbers_of(job), state);
                object
                    .program
                    .linked
                    .textures
                    .iter()
                    .for_each(|texture| self.kit.textures.version(&texture.name).hash(state));
            }
        }
    }
}
