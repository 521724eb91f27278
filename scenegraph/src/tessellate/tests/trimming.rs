//! Trimmed NURBS.

use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

use super::*;

/// The unit square with x = u and y = v, in `spans` by `spans` pieces.
fn plate(spans: usize) -> Nurbs {
    let at = |k: usize| k as f32 / spans as f32;
    let knots = Knots::new(2, Vec::from_iter([0.0].into_iter().chain((0..=spans).map(at)).chain([1.0]))).unwrap();
    let points = (0..=spans).flat_map(|j| (0..=spans).map(move |i| Vec3::new(at(i), at(j), 0.0)));
    Nurbs::new(knots.clone(), knots, Vec::from_iter(points)).unwrap()
}

fn outline(corners: &[Vec2]) -> [TrimCurve; 1] {
    let knots = (0..corners.len() + 3).map(|k| k.clamp(1, corners.len() + 1) as f32);
    let points = corners.iter().chain(&corners[..1]).map(|corner| corner.extend(1.0));
    [TrimCurve::new(Knots::new(2, Vec::from_iter(knots)).unwrap(), points).unwrap()]
}

fn square(low: f32, high: f32) -> [TrimCurve; 1] {
    outline(&[[low, low], [high, low], [high, high], [low, high]].map(Vec2::from))
}

/// A circle of four separate rational arcs.
fn circle(centre: Vec2, radius: f32) -> [TrimCurve; 4] {
    [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(|from| {
        let points = [(from, 1.0), (from + from.perp(), FRAC_1_SQRT_2), (from.perp(), 1.0)];
        let knots = Knots::new(3, [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]).unwrap();
        TrimCurve::new(knots, points.map(|(p, w)| (centre + p * radius).extend(1.0) * w)).unwrap()
    })
}

#[test]
fn nested_loops_alternate_between_kept_and_cut_on_any_grid() {
    for spans in [1, 2, 3, 8] {
        let surface = plate(spans).with_trim_loop(square(0.0, 1.0)).with_trim_loop(square(0.125, 0.875));
        let surface = surface.with_trim_loop(square(0.25, 0.5));
        let drawn = draw(surface.clone(), [Normal]);
        assert_close(drawn.area(), 1.0 - 0.75 * 0.75 + 0.0625, 1e-5);
        assert_close(drawn.open_length(), 4.0 + 3.0 + 1.0, 1e-4);
        drawn.assert_wound_along(3);
        assert_close(draw(surface.with_trim_sense(TrimSense::KeepOutside), [Normal]).area(), 0.5, 1e-5);
    }
}

#[test]
fn a_hole_may_touch_the_loop_around_it() {
    let diamond = [[0.1, 0.5], [0.5, 0.2], [0.8, 0.5], [0.5, 0.8]].map(Vec2::from);
    for first in 0..4 {
        let hole = outline(&[0, 1, 2, 3].map(|step| diamond[(first + step) % 4]));
        let surface = plate(1).with_trim_loop(square(0.1, 0.9)).with_trim_loop(hole);
        assert_close(draw(surface, [Normal]).area(), 0.64 - 0.7 * 0.6 / 2.0, 1e-5);
    }
}

#[test]
fn a_round_trim_is_round_to_a_fraction_of_a_pixel() {
    for dense in [false, true] {
        let drawn = draw_at(plate(2).with_trim_loop(circle(Vec2::splat(0.5), 0.5)), 14, dense, [Uv]);
        assert_close(drawn.area(), PI / 4.0, PI * 0.15 / 128.0);
        assert_close(drawn.open_length(), PI, 0.005);
    }
}

#[test]
fn a_loop_may_leave_the_surface() {
    assert_close(draw_at(plate(3).with_trim_loop(circle(Vec2::ZERO, 0.5)), 20, false, [Uv]).area(), PI / 16.0, 1e-4);
    assert_close(draw(plate(3).with_trim_loop(square(-5.0, 5.0)), [Uv]).area(), 1.0, 1e-6);
    assert_eq!(draw(plate(3).with_trim_loop(square(2.0, 5.0)), [Uv]).count(), 0);
}

#[test]
fn random_star_shaped_loops_keep_their_area_and_perimeter() {
    let mut random = noise(7);
    for case in 0..200 {
        let corners = (0..9).map(|k| Vec2::from_angle(k as f32 * TAU / 9.0) * (0.33 + 0.17 * random()) + 0.5);
        // Half of the cases have their corners on grid lines.
        let mut corners: Vec<Vec2> =
            corners.map(|p| if case % 2 == 0 { (p * 16.0).round() / 16.0 } else { p }).collect();
        if case % 3 == 0 {
            corners.reverse();
        }
        let sides = (0..9).map(|k| (corners[k], corners[(k + 1) % 9]));
        let drawn = draw(plate(1 + case % 8 + case % 3).with_trim_loop(outline(&corners)), [Uv]);
        assert_close(drawn.area(), sides.clone().map(|(a, b)| a.perp_dot(b) / 2.0).sum::<f32>().abs(), 1e-5);
        assert_close(drawn.open_length(), sides.map(|(a, b)| a.distance(b)).sum(), 1e-4);
    }
}

#[test]
fn tangled_loops_stay_on_the_surface() {
    let mut random = noise(3);
    for case in 0..50 {
        let corners: Vec<Vec2> = (0..12).map(|_| Vec2::new(random(), random()) + 0.5).collect();
        let drawn = draw(plate(1 + case % 5).with_trim_loop(outline(&corners)).with_trim_loop(square(0.2, 0.2)), [Uv]);
        drawn.rows().for_each(|row| assert!(v2(row, 0).abs_diff_eq(v2(row, 3), 1e-6)));
    }
}
