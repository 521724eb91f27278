//! Which surfaces are known to hide their own inside.

use super::{Geometry, Kind, Profile};

impl Geometry {
    /// For a surface that is known to enclose a volume without crossing itself, whether `Ng` points out of it. Only
    /// whole spheres and tori are known to.
    #[doc(hidden)]
    pub fn faces_outward(&self) -> Option<bool> {
        let Kind::Quadric(quadric) = &self.0.kind else { return None };
        let Profile::Arc { offset, radius, from, to } = quadric.profile() else { return None };
        let is_sphere = offset == 0.0 && from.abs() == 90.0 && to == -from;
        let is_torus = radius.abs() < offset.abs() && (to - from).abs() == 360.0;
        let side = if is_sphere { radius } else { offset };
        (quadric.sweep.abs() == 360.0 && (is_sphere || is_torus))
            .then(|| f64::from(quadric.sweep) * (to - from) * side > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use crate::{Geometry, Quantity, Request, Sphere, Torus};

    /// By the divergence theorem: positive if the triangles face outward.
    fn volume(geometry: &Geometry) -> f32 {
        let mesh = geometry.tessellate(&Request::new(8, [Quantity::Position])).unwrap();
        let corners = mesh.indices.as_chunks().0.iter().map(|all| all.map(|at| Vec3::from_slice(mesh.vertex(at))));
        corners.map(|[a, b, c]| a.dot(b.cross(c))).sum()
    }

    #[test]
    fn whole_spheres_and_tori_face_the_way_that_their_volume_says() {
        for signs in 0..16 {
            let [a, b, c, d] = [1, 2, 4, 8].map(|bit| if signs & bit == 0 { 1.0 } else { -1.0 });
            let sphere = Sphere::partial(a, -2.0 * b, b, 360.0 * c).unwrap();
            let torus = Torus::partial(2.0 * a, 0.5 * b, 30.0, 30.0 + 360.0 * d, 360.0 * c).unwrap();
            for geometry in [Geometry::from(sphere), torus.into()] {
                assert_eq!(geometry.faces_outward(), Some(volume(&geometry) > 0.0), "{geometry:?}, {signs}");
            }
        }
    }

    #[test]
    fn open_and_self_crossing_surfaces_are_not_closed() {
        let spheres = [(0.99, 360.0), (1.0, 359.0)].map(|(top, sweep)| Sphere::partial(1.0, -1.0, top, sweep));
        let tori = [(0.5, 350.0), (3.0, 360.0)].map(|(minor, to)| Torus::partial(2.0, minor, 0.0, to, 360.0));
        assert_eq!(spheres.map(|each| Geometry::from(each.unwrap()).faces_outward()), [None; 2]);
        assert_eq!(tori.map(|each| Geometry::from(each.unwrap()).faces_outward()), [None; 2]);
    }
}
