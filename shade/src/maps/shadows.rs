//! Where a light's own shadow map is seen from, going by the parameters that standard lights have.

use glam::{Mat4, Vec3};
use shadepass_compiler::ShaderInstance;
use shadepass_compiler::ir::Global;
use shadepass_scenegraph::{Bounds, Camera, ShadowOptions};

use super::Viewpoint;
use crate::world::World;

/// The near plane of maps seen from a point. The real one is fitted to what is in view.
pub(super) const NEAR: f32 = 1e-10;

/// A cone wider than this, in radians from its axis, gets six faces instead of one.
const WIDEST_CONE: f32 = 1.2;

/// How a light spreads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Beam {
    Parallel,
    /// Within this angle of its axis.
    Cone(f32),
    AllAround,
}

fn numbers<'a>(light: &'a ShaderInstance, name: &str) -> Option<&'a [f32]> {
    light.get(name)?.floats()
}

impl Beam {
    pub(crate) fn of(light: &ShaderInstance) -> Self {
        let shader = light.shader();
        let follows_the_surface = shader.module().variables.iter().any(|variable| variable.global == Some(Global::Ps));
        match numbers(light, "coneangle") {
            _ if shader.module().is_solar => Self::Parallel,
            Some(&[angle]) if angle < WIDEST_CONE => Self::Cone(angle.max(1e-3)),
            None if !follows_the_surface || shader.name().contains("distant") => Self::Parallel,
            _ => Self::AllAround,
        }
    }
}

pub(super) fn viewpoint(light: &ShaderInstance, placement: Mat4, world: &World, options: &ShadowOptions) -> Viewpoint {
    let point = |name, default| {
        let given = numbers(light, name).filter(|floats| floats.len() == 3).map_or(default, Vec3::from_slice);
        light.space().unwrap_or(placement).transform_point3(given)
    };
    let from = point("from", Vec3::ZERO);
    let axis = (point("to", Vec3::Z) - from).try_normalize().unwrap_or(Vec3::Z);
    let aimed = |camera: Camera| camera.looking_at(Vec3::ZERO, axis, axis.any_orthonormal_vector());
    // The filter must find texels beyond the edge of what is lit.
    let room = 1.0 + 2.0 * options.blur + 8.0 / options.size.max(16) as f32;
    match Beam::of(light) {
        Beam::AllAround => Viewpoint::Cube(from, room.recip()),
        Beam::Cone(angle) => {
            let camera =
                aimed(Camera::perspective(2.0 * (room * angle.tan()).atan()).with_clipping(NEAR, f32::INFINITY));
            let camera_from_world = camera.camera_from_world * Mat4::from_translation(-from);
            Viewpoint::Camera(camera.with_matrix(camera_from_world))
        }
        Beam::Parallel => {
            let turn = aimed(Camera::default()).camera_from_world;
            let casters = world.objects.iter().filter(|object| object.traits.casts_shadows);
            let seen = casters.fold(Bounds::EMPTY, |all, object| all.union(object.bounds().transformed(&turn)));
            let (size, center) = (seen.size().max(Vec3::splat(1e-6)), seen.center());
            let eye = center + Vec3::Z * size.max_element();
            let camera = Camera::orthographic(room * size.truncate().max_element())
                .with_clipping(0.25 * size.max_element(), 2.0 * size.max_element());
            Viewpoint::Camera(camera.with_matrix(Mat4::from_translation(-eye) * turn))
        }
    }
}
