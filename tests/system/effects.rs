//! Displacement, transparency, sampling, blur, solids and tiles, against values worked out on paper.

use shadepass::glam::{Mat4, Vec3};
use shadepass::{
    Appearance, BoundSpace, Camera, DepthOfField, FilterKind, Framebuffer, Light, Mesh, Picture, PixelFilter, Renderer,
    Scene, Shape, Solid, Sphere, Torus, Transform, View,
};

use crate::stage::*;

fn row_of_alpha(picture: &Picture, y: u32) -> Vec<f32> {
    (0..picture.size()[0]).map(|x| picture.pixel(x, y)[3]).collect()
}

#[test]
fn displacement_moves_the_silhouette_and_bump_does_not() {
    let swell = shader("displacement swell() { P += 0.5 * normalize(N); N = calculatenormal(P); }");
    for (appearance, radius) in
        [(paint(Vec3::ONE).with_displacement(swell.clone(), 0.5), 1.5), (paint(Vec3::ONE).with_bump(swell), 1.0)]
    {
        let mut scene = Scene::new();
        put(&mut scene, Mat4::IDENTITY, Sphere::new(1.0), appearance);
        assert_eq!(row_of_alpha(&render(&scene, &from_above()), 32).iter().sum::<f32>(), 32.0 * radius);
    }
}

#[test]
fn a_surface_shader_displaces_when_there_is_a_bound() {
    let swollen = Appearance::surface(shader("surface swollen() { P += 0.5 * normalize(N); }"));
    for (bound, radius) in [(0.5, 1.5), (0.0, 1.0)] {
        let mut scene = Scene::new();
        put(
            &mut scene,
            Mat4::IDENTITY,
            Sphere::new(1.0),
            swollen.clone().with_displacement_bound(bound, BoundSpace::Object),
        );
        assert_eq!(row_of_alpha(&render(&scene, &from_above()), 32).iter().sum::<f32>(), 32.0 * radius);
    }
}

#[test]
fn a_shape_displaced_into_view_is_not_culled() {
    let mut scene = Scene::new();
    let shift = shader(r#"displacement shift() { P -= vector "world" (4, 0, 0); }"#);
    put(&mut scene, at(4.0, 0.0, 0.0), square(1.0), paint(Vec3::ONE).with_displacement(shift, 4.0));
    assert_near(seen_at(&render(&scene, &from_above()), 0.0, 0.0), [1.0; 4], 0.0);
}

#[test]
fn crossing_coloured_glass_is_composited_in_depth_order_at_each_pixel() {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::from_rotation_y(0.5), square(3.0), paint(Vec3::X).with_opacity([0.5, 0.5, 0.5]));
    put(&mut scene, Mat4::from_rotation_y(-0.5), square(3.0), paint(Vec3::ONE).with_opacity([0.2, 0.4, 0.0]));
    put(&mut scene, at(0.0, 2.0, -5.0), square(4.0), paint(Vec3::Z));
    let picture = render(&scene, &from_above());
    // The red pane is nearer on the left. The blue wall is behind the upper half only.
    assert_near(seen_at(&picture, -1.0, 1.0), [0.5 + 0.5 * 0.2, 0.5 * 0.4, 0.5, 1.0], 1e-5);
    assert_near(seen_at(&picture, 1.0, 1.0), [0.2 + 0.8 * 0.5, 0.4, 0.5, 1.0], 1e-5);
    assert_near(seen_at(&picture, 1.0, -1.0), [0.6, 0.4, 0.0, 1.0 - 0.5 * (0.8 + 0.6 + 1.0) / 3.0], 1e-5);
}

#[test]
fn a_transparent_shape_shows_its_own_far_side_and_too_many_layers_warn() {
    let mut scene = Scene::new();
    put(
        &mut scene,
        Mat4::from_rotation_x(std::f32::consts::FRAC_PI_2),
        Torus::new(1.2, 0.4),
        paint(Vec3::ONE).with_opacity([0.5; 3]),
    );
    let mut renderer = Renderer::headless().unwrap();
    let whole = renderer.render_view(&scene, &from_above()).unwrap();
    assert_near(seen_at(&whole.picture, 0.1, 0.1), [1.0 - 0.0625; 4], 1e-5);
    assert!(whole.statistics.warnings.is_empty());
    renderer.options_mut().max_layers = 3;
    let cut = renderer.render_view(&scene, &from_above()).unwrap();
    assert_near(seen_at(&cut.picture, 0.1, 0.1), [1.0 - 0.125; 4], 1e-5);
    assert_eq!(cut.statistics.warnings.len(), 1);
}

#[test]
fn opaque_shaders_pay_nothing_for_transparency() {
    let mut scene = Scene::new();
    let look = scene.add_appearance(Appearance::surface(shader(
        "surface a(float k = 1) { if (s > t) Oi = k * Os; else Oi = Os * k; Ci = s; }",
    )));
    scene.add(scene.root(), Shape::new(square(2.0), look)).unwrap();
    let labels: Vec<String> = Renderer::headless()
        .unwrap()
        .passes(&scene, &from_above())
        .unwrap()
        .passes()
        .map(|pass| pass.label().into())
        .collect();
    assert_eq!(labels, ["clear", "shade"]);
}

#[test]
fn a_cut_out_shows_what_is_behind_it_also_in_depth() {
    let mut scene = Scene::new();
    put(
        &mut scene,
        at(0.0, 0.0, 1.0),
        square(4.0),
        Appearance::surface(shader("surface a() { Oi = step(0.5, s); Ci = Oi * color(1, 0, 0); }")),
    );
    put(&mut scene, at(0.0, 0.0, -2.0), square(3.0), paint(Vec3::Y));
    let rendered =
        Renderer::headless().unwrap().render_view(&scene, &from_above().with_output("z").with_output("s")).unwrap();
    assert_near(seen_at(&rendered.picture, -1.0, 0.0), [0.0, 1.0, 0.0, 1.0], 0.0);
    assert_near(seen_at(&rendered.picture, 1.0, 0.0), [1.0, 0.0, 0.0, 1.0], 0.0);
    let [hole, solid, nothing] = [-1.0, 1.0, -1.9].map(|x| seen_at(&rendered.outputs[0], x, 0.0).x);
    assert!(
        (hole - 12.0).abs() < 1e-4 && (solid - 9.0).abs() < 1e-4 && nothing == f32::MAX,
        "{hole} {solid} {nothing}"
    );
    assert!((seen_at(&rendered.outputs[1], 1.0, 0.0).x - 48.5 / 64.0).abs() < 1e-5);
}

#[test]
fn a_matte_shape_cuts_a_hole_with_no_alpha() {
    let mut scene = Scene::new();
    put(&mut scene, at(0.0, 0.0, -1.0), square(4.0), paint(Vec3::Y));
    let look = scene.add_appearance(paint(Vec3::ONE));
    scene.add(scene.root(), Shape::new(square(1.0), look).with_matte(true)).unwrap();
    let picture = render(&scene, &from_above());
    assert_near(seen_at(&picture, 0.0, 0.0), [0.0; 4], 0.0);
    assert_near(seen_at(&picture, 1.0, 0.0), [0.0, 1.0, 0.0, 1.0], 0.0);
}

#[test]
fn filters_weigh_an_edge_by_their_shape() {
    // The edge lies a quarter of the way across pixel 32.
    let mut scene = Scene::new();
    put(&mut scene, at(-4.0 + 0.25 / 16.0, 0.0, 0.0), square(8.0), paint(Vec3::ONE));
    let mut renderer = Renderer::headless().unwrap();
    let bell = |end: f32| {
        (0..2000).map(|step| step as f32 / 1000.0 - 1.0).filter(|&x| x < end).map(|x| (-2.0 * x * x).exp()).sum::<f32>()
    };
    let cases = [
        (FilterKind::Box, 1.0, [1.0, 0.25, 0.0]),
        (FilterKind::Box, 3.0, [2.25 / 3.0, 1.25 / 3.0, 0.25 / 3.0]),
        (FilterKind::Gaussian, 2.0, [0.75, -0.25, -1.25].map(|end| bell(end) / bell(1.0))),
    ];
    for (kind, width, expected) in cases {
        for samples in [4, 8, 12] {
            let view = from_above().with_samples([samples; 2]).with_filter(PixelFilter::new(kind, [width; 2]));
            let row = row_of_alpha(&renderer.render_view(&scene, &view).unwrap().picture, 20);
            assert!(
                Vec3::from_slice(&row[31..]).abs_diff_eq(expected.into(), 0.02),
                "{kind:?} {width} at {samples}: {:?}",
                &row[31..34]
            );
        }
    }
}

#[test]
fn samples_smooth_the_edges_that_a_cheap_shader_draws() {
    let mut scene = Scene::new();
    put(
        &mut scene,
        Mat4::IDENTITY,
        square(4.0),
        Appearance::surface(shader("surface a() { Ci = step(32.4 / 64, s); }")),
    );
    let view = from_above().with_samples([2, 2]).with_filter(PixelFilter::new(FilterKind::Box, [1.0; 2]));
    assert_near(render(&scene, &view).pixel(32, 10).into(), [0.5, 0.5, 0.5, 1.0], 1e-6);
}

#[test]
fn motion_of_a_shape_of_its_vertices_or_of_the_camera_blurs_alike() {
    let view = from_above()
        .with_samples([6, 6])
        .with_filter(PixelFilter::new(FilterKind::Box, [1.0; 2]))
        .with_shutter(0.0, 1.0);
    let (mut moving, mut deforming, mut still) = (Scene::new(), Scene::new(), Scene::new());
    let node = put(&mut moving, Mat4::IDENTITY, square(1.0), paint(Vec3::ONE));
    moving.set_transform(node, Transform::from_motion([(0.0, at(-1.0, 0.0, 0.0)), (1.0, at(1.0, 0.0, 0.0))])).unwrap();
    let key = |x: f32| {
        vec![
            Mesh::fan(
                [[x - 0.5, -0.5, 0.0], [x + 0.5, -0.5, 0.0], [x + 0.5, 0.5, 0.0], [x - 0.5, 0.5, 0.0]],
                [0, 1, 2, 3],
            )
            .unwrap()
            .into(),
        ]
    };
    let look = deforming.add_appearance(paint(Vec3::ONE));
    deforming.add(deforming.root(), Shape::deforming([(0.0, key(-1.0)), (1.0, key(1.0))], look)).unwrap();
    put(&mut still, Mat4::IDENTITY, square(1.0), paint(Vec3::ONE));
    let mut panning = view.clone();
    panning.camera = panning.camera.with_motion([(0.0, at(-1.0, 0.0, -10.0)), (1.0, at(1.0, 0.0, -10.0))]);

    let mut renderer = Renderer::headless().unwrap();
    for (scene, view) in [(&moving, &view), (&deforming, &view), (&still, &panning)] {
        for (column, alpha) in
            row_of_alpha(&renderer.render_view(scene, view).unwrap().picture, 30).into_iter().enumerate()
        {
            // A point is covered for half of the time in the middle, and for less towards the ends.
            let expected = ((1.5 - ((column as f32 + 0.5) / 16.0 - 2.0).abs()) / 2.0).clamp(0.0, 0.5);
            assert!((alpha - expected).abs() < 0.04, "column {column}: {alpha}, not {expected}");
        }
    }
}

#[test]
fn a_lens_blurs_by_the_circle_of_confusion_and_leaves_the_focal_plane_sharp() {
    let camera = Camera::perspective(std::f32::consts::FRAC_PI_2).with_depth_of_field(DepthOfField::new(1.0, 1.0, 2.0));
    let view =
        View::new(camera, [64, 64]).with_samples([8, 8]).with_filter(PixelFilter::new(FilterKind::Box, [1.0; 2]));
    // A lens of radius 0.5 spreads a point at 4 over a radius of 0.5 × (1/2 − 1/4) of the screen: 4 pixels.
    for (distance, radius) in [(2.0, 0.0), (4.0, 4.0)] {
        let mut scene = Scene::new();
        put(&mut scene, at(-10.0, 0.0, -distance), square(20.0), paint(Vec3::ONE));
        for (column, alpha) in row_of_alpha(&render(&scene, &view), 32).into_iter().enumerate() {
            // The share of a disc that lies beyond a chord.
            let chord = ((column as f32 - 31.5) / radius).clamp(-1.0, 1.0);
            let expected = (chord.acos() - chord * (1.0 - chord * chord).sqrt()) / std::f32::consts::PI;
            assert!((alpha - expected).abs() < 0.04, "at {distance}, column {column}: {alpha}, not {expected}");
        }
    }
}

fn still_life() -> Scene {
    let mut scene = Scene::new();
    scene.add(scene.root(), Light::distant(Vec3::NEG_ONE)).unwrap();
    put(&mut scene, Mat4::from_rotation_x(1.0), Torus::new(1.2, 0.4), Appearance::surface(standard("plastic")));
    put(&mut scene, at(0.5, 0.3, 1.0), Sphere::new(0.9), Appearance::surface(standard("matte")).with_opacity([0.5; 3]));
    scene
}

#[test]
fn refining_step_by_step_ends_in_the_same_picture() {
    let (scene, view) = (still_life(), from_above().with_samples([3, 3]).with_exposure(1.0, 1.5));
    let mut renderer = Renderer::headless().unwrap();
    let whole = renderer.render_view(&scene, &view).unwrap().picture;
    for step in 0..9 {
        let passes = renderer.refine(&scene, &view, step).unwrap();
        assert_eq!(passes.refinements(), 9);
        renderer.draw_passes(&passes, Framebuffer::OFFSCREEN, None).unwrap();
    }
    let refined = Picture::new([64, 64], renderer.backend_mut().read_picture().unwrap().into_top_down());
    assert!(difference(&whole, &refined) < 0.02, "{}", difference(&whole, &refined));
}

#[test]
fn tiles_leave_no_seams() {
    let (scene, view) = (still_life(), from_above().with_samples([2, 2]));
    let mut renderer = Renderer::headless().unwrap();
    let whole = renderer.render_view(&scene, &view).unwrap();
    let mut limits = renderer.limits().clone();
    limits.texture_size = 40;
    renderer.set_limits(limits);
    let tiled = renderer.render_view(&scene, &view).unwrap();
    assert!(tiled.statistics.passes > 8 * whole.statistics.passes);
    assert!(difference(&whole.picture, &tiled.picture) < 2e-3, "{}", difference(&whole.picture, &tiled.picture));
}

#[test]
fn a_crop_has_exactly_the_pixels_of_the_whole_picture() {
    let (mut opaque, mut renderer) = (Scene::new(), Renderer::headless().unwrap());
    opaque.add(opaque.root(), Light::point(Vec3::splat(3.0)).with_intensity(20.0)).unwrap();
    put(&mut opaque, Mat4::from_rotation_x(1.0), Torus::new(1.2, 0.4), Appearance::surface(standard("plastic")));
    let camera = Camera::look_at(Vec3::new(1.0, 0.5, 4.0), Vec3::ZERO, Vec3::Y);
    for (scene, samples) in [(&opaque, 1), (&opaque, 2), (&opaque, 3), (&still_life(), 2)] {
        let view = View::new(camera.clone(), [90, 70]).with_samples([samples; 2]);
        let whole = renderer.render_view(scene, &view).unwrap().picture;
        for crop @ [x0, y0, x1, y1] in [[0, 0, 47, 70], [47, 31, 90, 70], [21, 13, 58, 44]] {
            let part = renderer.render_view(scene, &view.clone().with_crop(crop)).unwrap().picture;
            let expected: Vec<[f32; 4]> =
                (y0..y1).flat_map(|y| (x0..x1).map(move |x| (x, y))).map(|(x, y)| whole.pixel(x, y)).collect();
            assert!(part.pixels() == expected, "{crop:?} at {samples} samples");
        }
    }
}

/// The depth of a solid of two boxes, at a point of each alone and of both. The second's top is `top`.
fn depths_of_solid(solid: Solid, top: f32, eye: f32) -> [f32; 3] {
    let mut scene = Scene::new();
    let (node, look) = (scene.add(scene.root(), solid).unwrap(), scene.add_appearance(paint(Vec3::ONE)));
    for (matrix, height) in [(at(-0.5, 0.0, 0.0), 2.0), (at(0.5, 0.0, top / 2.0), top)] {
        let operand = scene.add(node, Transform::from_matrix(matrix)).unwrap();
        scene.add(operand, Shape::new(Mesh::cuboid([2.0, 2.0, height]).unwrap(), look)).unwrap();
    }
    let view =
        View::new(from_above().camera.looking_at(Vec3::Z * eye, Vec3::NEG_Z * 5.0, Vec3::Y), [64, 64]).with_output("z");
    let depths = Renderer::headless().unwrap().render_view(&scene, &view).unwrap().outputs.remove(0);
    [-1.0, 0.0, 1.0]
        .map(|x| seen_at(&depths, x, 0.3).x)
        .map(|z| if z == f32::MAX { -1.0 } else { (z * 100.0).round() / 100.0 })
}

#[test]
fn solids_show_the_surfaces_of_their_set_operation() {
    assert_eq!(depths_of_solid(Solid::Union, 3.0, 10.0), [9.0, 7.0, 7.0]);
    assert_eq!(depths_of_solid(Solid::Intersection, 3.0, 10.0), [-1.0, 9.0, -1.0]);
    assert_eq!(depths_of_solid(Solid::Difference, 3.0, 10.0), [9.0, 10.0, -1.0]);
}

#[test]
fn solids_are_right_with_faces_in_one_plane_and_from_inside_an_operand() {
    assert_eq!(depths_of_solid(Solid::Difference, 1.0, 10.0), [9.0, 10.0, -1.0]);
    assert_eq!(depths_of_solid(Solid::Difference, 3.0, 2.0), [1.0, 2.0, -1.0]);
}

#[test]
fn an_imager_sees_the_filtered_pixel_and_its_place() {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(2.0), paint([0.5, 0.0, 0.0]));
    let imager = shader("imager a(float k = 0) { Ci += k * (1 - alpha) * color(0, xcomp(P), ycomp(P)); alpha = 1; }")
        .with("k", 0.01);
    let picture = render(&scene, &from_above().with_imager(imager).with_crop([8, 4, 40, 40]));
    assert_near(picture.pixel(24, 28).into(), [0.5, 0.0, 0.0, 1.0], 1e-6);
    assert_near(picture.pixel(2, 1).into(), [0.0, 0.105, 0.055, 1.0], 1e-6);
}

#[test]
fn a_light_is_no_operand_of_a_solid() {
    let mut scene = Scene::new();
    let (solid, look) = (scene.add(scene.root(), Solid::Difference).unwrap(), scene.add_appearance(paint(Vec3::X)));
    scene.add(solid, shadepass::Light::ambient(1.0)).unwrap();
    scene.add(solid, Shape::new(Mesh::cuboid([2.0; 3]).unwrap(), look)).unwrap();
    assert_near(seen_at(&render(&scene, &from_above()), 0.3, 0.0), [1.0, 0.0, 0.0, 1.0], 1e-6);
}

#[test]
fn an_imager_reads_options_that_hold_text() {
    let imager =
        shader(r#"imager a() { string s = ""; option("user:mood", s); Ci = s == "red" ? color(1, 0, 0) : 0; }"#);
    let (mut scene, mut renderer) = (Scene::new(), Renderer::headless().unwrap());
    for (mood, red) in [("red", 1.0), ("blue", 0.0)] {
        scene.set_option("user:mood", mood);
        let picture = renderer.render_view(&scene, &from_above().with_imager(imager.clone())).unwrap().picture;
        assert_eq!(picture.pixel(3, 3)[0], red);
    }
}

#[test]
fn derivatives_follow_a_matrix_that_varies() {
    // The point goes round the unit circle, one radian for each unit of `u`.
    let source = "surface a() { Ci = length(Du(transform(rotate(matrix 1, u, vector(0, 0, 1)), point(1, 0, 0)))); }";
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, Sphere::new(1.5), Appearance::surface(shader(source)));
    assert_near(seen_at(&render(&scene, &from_above()), 0.5, 0.8), [1.0; 4], 1e-2);
}
