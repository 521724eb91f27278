//! Curves and points.

use super::*;

/// The triangles as the vertex stage places them for an eye far along +z.
fn facing_z(drawn: &Drawn) -> Drawn {
    let moved = drawn.rows().flat_map(|row| {
        let offset = if row[6] == 0.0 { v3(row, 3) } else { v3(row, 3).cross(Vec3::Z).normalize() * row[6] };
        (v3(row, 0) + offset).to_array()
    });
    Drawn(Arc::new(Tessellation::new(moved.collect(), 3, drawn.0.indices.clone(), Topology::Triangles)))
}

#[test]
fn a_tapered_ribbon_faces_the_eye_with_its_width() {
    let curves =
        Curves::linear([Vec3::ZERO, Vec3::Y, Vec3::Y * 3.0], [3]).unwrap().with_widths([0.4, 0.2, 0.0]).unwrap();
    assert_eq!(Geometry::from(curves.clone()).facing(), Facing::Ribbon);
    let drawn = draw(curves, [Quantity::Ribbon, Uv]);
    assert_eq!((drawn.count(), drawn.0.vertex_count()), (4, 6));
    assert!(drawn.rows().all(|row| row[6] != 0.0 && row[0] == 0.0));
    assert_eq!(drawn.nearest(Vec3::Y)[8], 0.5);
    assert_near(facing_z(&drawn).triangles().map(area_vector).sum(), Vec3::Z * 0.5, 1e-6);
}

#[test]
fn a_closed_polyline_has_no_gaps_at_its_corners() {
    let curves = Curves::new([Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y], [4], None, true).unwrap();
    let ring = facing_z(&draw(curves.with_width(0.1).unwrap(), [Quantity::Ribbon]));
    assert_close(ring.open_length(), 8.0, 1e-5);
}

#[test]
fn a_cubic_curve_follows_its_spline_and_each_curve_has_its_own_primvars() {
    let parabola = |z: f32| [[0.0, 0.0, z], [1.0 / 3.0, 0.0, z], [2.0 / 3.0, 1.0 / 3.0, z], [1.0, 1.0, z]];
    let curves = Curves::cubic([parabola(0.0), parabola(1.0)].concat(), [4, 4], Basis::BEZIER).unwrap();
    let curves = curves.with_primvar(Primvar::floats("a", Uniform, [0.0, 1.0])).unwrap();
    let curves = curves.with_primvar(Primvar::floats("b", Varying, [0.0, 1.0, 1.0, 2.0])).unwrap();
    let drawn = draw(curves, [Quantity::Ribbon, TangentV, primvar("a", 1), primvar("b", 1)]);
    for row in drawn.rows() {
        assert_near(v3(row, 7), Vec3::new(1.0, 2.0 * row[0], 0.0), 1e-5);
        assert_near(v3(row, 3), v3(row, 7).normalize(), 1e-5);
        assert_near(Vec3::new(row[6].abs(), row[10], row[11]), Vec3::new(0.5, row[2], row[0] + row[2]), 1e-6);
    }
    drawn.between().for_each(|row| assert_close(row[1], row[0] * row[0], 0.2 / PIXELS));
}

#[test]
fn normals_fix_a_ribbon_in_space() {
    let curves = Curves::linear([Vec3::ZERO, Vec3::Y * 2.0], [2]).unwrap().with_width(0.5).unwrap();
    let curves = Geometry::from(curves.with_primvar(Primvar::normals("N", Constant, [Vec3::X])).unwrap());
    assert_eq!(curves.facing(), crate::Facing::Fixed);
    let drawn = draw(curves, [GeometricNormal, Quantity::Ribbon]);
    assert_eq!(drawn.triangles().map(area_vector).collect::<Vec<_>>(), [Vec3::X * 0.5; 2]);
    drawn.rows().for_each(|row| assert_eq!(row[3..], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]));
}

#[test]
fn a_point_covers_the_area_of_its_disc_at_any_level() {
    let points = Points::new([Vec3::ZERO, Vec3::X * 9.0]).unwrap().with_widths([2.0, 4.0]).unwrap();
    for level in [-10, LEVEL] {
        let discs = facing_z(&draw_at(points.clone(), level, false, [Quantity::Ribbon]));
        assert_near(discs.triangles().map(area_vector).sum(), Vec3::Z * 5.0 * std::f32::consts::PI, 1e-4);
        assert!(discs.rows().all(|row| Geometry::from(points.clone()).bounds().contains(v3(row, 0))));
    }
}

#[test]
fn malformed_curves_are_refused() {
    assert_refused(Curves::cubic([Vec3::ZERO; 3], [3], Basis::B_SPLINE), "a curve needs at least 4 control points");
    assert_refused(Curves::linear([Vec3::ZERO; 3], [2, 2]), "expected 4 positions, found 3");
    assert_refused(Points::new([Vec3::ZERO]).unwrap().with_widths([1.0, 2.0]), "needs 1 values");
}
