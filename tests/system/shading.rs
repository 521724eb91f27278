//! Merging, footprints and program caching: what the ShadeAction promises about a scene's passes.

use shadepass::glam::{Mat4, Quat, Vec3};
use shadepass::lod::BindCallback;
use shadepass::{
    Appearance, Camera, Geometry, Image, Light, Mesh, PassKind, Renderer, Scene, Shading, Shape, Sides, Sphere,
    Texture, Torus, View,
};

use crate::stage::*;

fn cell(index: usize, side: usize) -> (f32, f32) {
    let place = |step: usize| 4.0 * (step as f32 + 0.5) / side as f32 - 2.0;
    (place(index % side), place(index / side))
}

#[test]
fn a_hundred_shapes_with_one_shader_make_one_object_and_one_gl_program() {
    let (mut scene, grey) =
        (Scene::new(), shader("surface grey(float level = 0) { Ci = level * abs(zcomp(normalize(N))); }"));
    for index in 0..100 {
        let (x, y) = cell(index, 10);
        let geometry = if index % 2 == 0 { square(0.3) } else { Mesh::cuboid([0.3; 3]).unwrap().into() };
        put(&mut scene, at(x, y, 0.0), geometry, Appearance::surface(grey.clone().with("level", index as f32 / 100.0)));
    }
    let mut renderer = Renderer::headless().unwrap();
    let rendered = renderer.render_view(&scene, &from_above()).unwrap();
    assert_eq!((rendered.objects, rendered.statistics.usage.programs_compiled), (1, 1));
    let passes = renderer.passes(&scene, &from_above()).unwrap();
    assert_eq!(
        passes.passes().filter(|pass| pass.kind() == PassKind::Geom).map(|pass| pass.shapes()).collect::<Vec<_>>(),
        [100]
    );
    for index in 0..100 {
        let ((x, y), level) = (cell(index, 10), index as f32 / 100.0);
        assert_near(seen_at(&rendered.picture, x, y), [level, level, level, 1.0], 1e-5);
    }
}

#[test]
fn many_appearances_on_one_mesh_take_one_draw() {
    let (mut scene, tile) = (Scene::new(), square(0.2));
    for index in 0..256 {
        let (x, y) = cell(index, 16);
        put(&mut scene, at(x, y, 0.0), tile.clone(), paint([index as f32 / 256.0, 0.0, 0.0]));
    }
    let rendered = Renderer::headless().unwrap().render_view(&scene, &from_above()).unwrap();
    assert_eq!(rendered.statistics.usage.draws, 1);
    for index in 0..256 {
        let (x, y) = cell(index, 16);
        assert_near(seen_at(&rendered.picture, x, y), [index as f32 / 256.0, 0.0, 0.0, 1.0], 1e-6);
    }
}

#[test]
fn changing_a_number_compiles_nothing() {
    let mut scene = Scene::new();
    let look = scene.add_appearance(Appearance::surface(standard("matte")));
    scene.add(scene.root(), Shape::new(square(2.0), look)).unwrap();
    let light = scene.add(scene.root(), Light::distant(Vec3::NEG_Z)).unwrap();
    let mut renderer = Renderer::headless().unwrap();
    assert_near(seen_at(&renderer.render_view(&scene, &from_above()).unwrap().picture, 0.0, 0.0), [1.0; 4], 1e-5);
    let linked = renderer.shade_action().programs_linked();

    scene.edit_appearance(look, |appearance| appearance.surface.as_mut().unwrap().set("Kd", 0.5).unwrap()).unwrap();
    scene.edit(light, |light: &mut Light| light.shader.set("intensity", 0.5).unwrap()).unwrap();
    let rendered = renderer.render_view(&scene, &from_above()).unwrap();
    assert_near(seen_at(&rendered.picture, 0.0, 0.0), [0.25, 0.25, 0.25, 1.0], 1e-5);
    assert_eq!((rendered.statistics.usage.programs_compiled, renderer.shade_action().programs_linked()), (0, linked));
}

/// The pixels whose lines of sight meet a shape, by picking, which knows nothing of footprints.
fn pixels_on_shapes(scene: &Scene, view: &View) -> Vec<[u32; 2]> {
    let all = (0..view.size[1]).flat_map(|y| (0..view.size[0]).map(move |x| [x, y]));
    all.filter(|&pixel| scene.pick_pixel(view, pixel).unwrap().is_some()).collect()
}

#[test]
fn a_footprint_holds_every_pixel_drawn() {
    let view = View::new(Camera::perspective(1.2).with_clipping(0.05, 100.0), [40, 30]);
    let mut renderer = Renderer::headless().unwrap();
    let (mut seen, mut tight) = (0, 0);
    for trial in 0..150 {
        // Boxes all around the eye: in front, beside, behind, and through the near plane.
        let wave = |rate: f32| (trial as f32 * rate).sin();
        let turn = Quat::from_scaled_axis(Vec3::new(wave(1.3), wave(2.9), wave(4.1)) * 2.0);
        let matrix =
            Mat4::from_rotation_translation(turn, Vec3::new(2.0 * wave(0.7), 1.5 * wave(1.9), 2.5 * wave(5.3) - 1.0));
        let mut scene = Scene::new();
        put(&mut scene, matrix, Mesh::cuboid([2.0 + 1.9 * wave(3.7), 0.6, 1.2 + wave(0.3)]).unwrap(), paint(Vec3::ONE));
        let passes = renderer.passes(&scene, &view).unwrap();
        let [x0, y0, x1, y1] =
            passes.passes().find(|pass| pass.object().is_some()).map_or([0; 4], |pass| pass.footprint());
        let (expected, picture) =
            (pixels_on_shapes(&scene, &view), renderer.render_view(&scene, &view).unwrap().picture);
        assert!(expected.iter().all(|&[x, y]| (x0..x1).contains(&x) && (y0..y1).contains(&y)), "trial {trial}");
        let drawn = picture.pixels().iter().filter(|pixel| pixel[3] == 1.0).count();
        assert!(drawn.abs_diff(expected.len()) <= 2, "trial {trial}: {drawn} pixels, not {}", expected.len());
        seen += usize::from(drawn > 0);
        tight += usize::from(drawn > 0 && (x1 - x0) * (y1 - y0) < 40 * 30);
    }
    assert!(seen > 60 && tight > seen / 2, "{seen} seen, {tight} with less than the whole picture");
}

#[test]
fn shapes_out_of_view_get_no_passes() {
    let mut scene = Scene::new();
    put(&mut scene, at(0.0, 0.0, 0.0), square(1.0), paint(Vec3::X));
    put(&mut scene, at(5.0, 0.0, 0.0), square(1.0), paint(Vec3::Y));
    put(&mut scene, at(0.0, 0.0, 20.0), square(1.0), Appearance::surface(standard("matte")));
    let passes = Renderer::headless().unwrap().passes(&scene, &from_above()).unwrap();
    let objects: Vec<_> = passes.passes().filter_map(|pass| Some((pass.shader()?, pass.shapes()))).collect();
    assert_eq!(objects, [("constant", 1)]);
}

#[test]
fn one_sided_shapes_show_the_side_that_their_normal_points_to() {
    let mut scene = Scene::new();
    let look = scene.add_appearance(paint(Vec3::ONE));
    let (turned, mirrored) = (Mat4::from_rotation_y(std::f32::consts::PI), Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0)));
    let cases = [(Mat4::IDENTITY, false, 1.0), (turned, false, 0.0), (turned, true, 1.0), (mirrored, false, 1.0)];
    for (index, (matrix, reversed, _)) in cases.iter().enumerate() {
        let node = scene
            .add(scene.root(), shadepass::Transform::from_matrix(at(index as f32 - 1.5, 0.0, 0.0) * *matrix))
            .unwrap();
        scene.add(node, Shape::new(square(0.8), look).with_sides(Sides::One).with_reversed(*reversed)).unwrap();
    }
    let picture = render(&scene, &from_above());
    for (index, (.., alpha)) in cases.into_iter().enumerate() {
        assert_eq!(seen_at(&picture, index as f32 - 1.5, 0.0).w, alpha, "case {index}");
    }
}

#[test]
fn curved_shapes_get_triangles_to_suit_their_size() {
    let mut renderer = Renderer::headless().unwrap();
    let [small, large] = [0.1, 1.9].map(|radius| {
        let mut scene = Scene::new();
        put(&mut scene, Mat4::IDENTITY, Sphere::new(radius), paint(Vec3::ONE));
        let rendered = renderer.render_view(&scene, &View::new(from_above().camera, [512, 512])).unwrap();
        let area = rendered.picture.pixels().iter().filter(|pixel| pixel[3] > 0.0).count() as f32;
        assert!(((area / std::f32::consts::PI).sqrt() - 128.0 * radius).abs() < 0.3, "radius {radius}");
        rendered.statistics.usage.triangles
    });
    assert!(large > 4 * small, "{small} and {large} triangles");
}

#[test]
fn a_depth_prepass_changes_no_pixel() {
    let mut scene = Scene::new();
    scene.add(scene.root(), Light::distant(Vec3::NEG_ONE)).unwrap();
    let ring = Geometry::from(Torus::new(1.0, 0.3));
    for turn in 0..4 {
        put(
            &mut scene,
            Mat4::from_rotation_x(turn as f32) * at(0.2 * turn as f32, 0.0, 0.0),
            ring.clone(),
            Appearance::surface(standard(["plastic", "metal"][turn % 2])),
        );
    }
    let mut renderer = Renderer::headless().unwrap();
    let [forward, prepass] = [Shading::Forward, Shading::Prepass].map(|shading| {
        renderer.options_mut().shading = shading;
        renderer.render_view(&scene, &from_above()).unwrap()
    });
    assert_eq!(
        (difference(&forward.picture, &prepass.picture), prepass.statistics.passes - forward.statistics.passes),
        (0.0, 2)
    );
}

#[test]
fn hundreds_of_lights_add_up_also_beyond_a_uniform_block() {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(4.0), Appearance::surface(standard("matte")));
    let places: Vec<Vec3> =
        (0..300).map(|index| Vec3::new((index % 20) as f32 - 9.5, (index / 20) as f32, 3.0)).collect();
    places.iter().for_each(|&place| _ = scene.add(scene.root(), Light::point(place).with_intensity(0.5)).unwrap());
    let point = Vec3::new(1.0, -1.0, 0.0) / 32.0;
    let expected: f32 = places.iter().map(|&place| 0.5 * 3.0 / place.distance(point).powi(3)).sum();
    let mut renderer = Renderer::headless().unwrap();
    for block in [16384, 1024] {
        let mut limits = renderer.limits().clone();
        limits.uniform_block_size = block;
        renderer.set_limits(limits);
        let picture = renderer.render_view(&scene, &from_above()).unwrap().picture;
        assert_near(seen_at(&picture, point.x, point.y), [expected, expected, expected, 1.0], 1e-3);
    }
}

#[test]
fn a_missing_texture_warns_once_by_name_and_line_and_is_an_error_when_strict() {
    let mut scene = Scene::new();
    put(
        &mut scene,
        Mat4::IDENTITY,
        square(2.0),
        Appearance::surface(shader("surface a() {\n Ci = 0.5 + color texture(\"absent.tif\"); }")),
    );
    let mut renderer = Renderer::headless().unwrap();
    let first = renderer.render_view(&scene, &from_above()).unwrap();
    assert_near(seen_at(&first.picture, 0.0, 0.0), [0.5, 0.5, 0.5, 1.0], 0.0);
    let warnings: Vec<String> = first.statistics.warnings.iter().map(ToString::to_string).collect();
    assert!(
        matches!(&warnings[..], [only] if only.contains("absent.tif") && only.contains("test.sl:2")),
        "{warnings:?}"
    );
    assert!(renderer.render_view(&scene, &from_above()).unwrap().statistics.warnings.is_empty());
    renderer.options_mut().strict = true;
    assert!(renderer.render_view(&scene, &from_above()).unwrap_err().to_string().contains("absent.tif"));
}

#[test]
fn a_texture_over_the_limit_is_warned_of_whether_named_or_bound() {
    let wide = || Texture::from(Image::from_fn([65, 1], |_, _| [1.0; 4]).unwrap());
    for is_bound in [false, true] {
        let mut scene = Scene::new();
        let look = Appearance::surface(shader("surface a() { Ci = color texture(\"wide\"); }"));
        put(&mut scene, Mat4::IDENTITY, square(2.0), look);
        let mut renderer = Renderer::headless().unwrap();
        let mut limits = renderer.limits().clone();
        limits.texture_size = 64;
        renderer.set_limits(limits);
        match is_bound {
            true => renderer.options_mut().lod.bind = Some(BindCallback::new(move |_, _| Some(wide().into()))),
            false => scene.textures().set("wide", wide()),
        }
        let warnings = renderer.render_view(&scene, &from_above()).unwrap().statistics.warnings;
        assert!(matches!(&warnings[..], [only] if only.to_string().contains("limit of 64")), "{warnings:?}");
    }
}

#[test]
fn printf_of_uniforms_prints_when_they_change() {
    let mut scene = Scene::new();
    let look = scene.add_appearance(Appearance::surface(shader(
        r#"surface a(float k = 2) { printf("k is %g", k); printf("%f", s); }"#,
    )));
    scene.add(scene.root(), Shape::new(square(1.0), look)).unwrap();
    let mut renderer = Renderer::headless().unwrap();
    assert_eq!(renderer.render_view(&scene, &from_above()).unwrap().printed, ["k is 2"]);
    assert!(renderer.render_view(&scene, &from_above()).unwrap().printed.is_empty());
    scene.edit_appearance(look, |appearance| appearance.surface.as_mut().unwrap().set("k", 3.5).unwrap()).unwrap();
    assert_eq!(renderer.render_view(&scene, &from_above()).unwrap().printed, ["k is 3.5"]);
}

#[test]
fn a_misspelt_output_is_warned_of() {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(1.0), Appearance::surface(standard("matte")));
    let view = from_above().with_output("N").with_output("Kd").with_output("Nn");
    let warnings = Renderer::headless().unwrap().render_view(&scene, &view).unwrap().statistics.warnings;
    assert!(matches!(&warnings[..], [only] if only.message().contains("\"Nn\"")), "{warnings:?}");
}

#[test]
fn options_of_the_frame_link_nothing_again() {
    let (mut scene, mut renderer) = (Scene::new(), Renderer::headless().unwrap());
    put(&mut scene, Mat4::IDENTITY, square(1.0), paint(Vec3::X));
    for composes in [false, true, false] {
        renderer.options_mut().composes = composes;
        renderer.passes(&scene, &from_above()).unwrap();
    }
    assert_eq!(renderer.shade_action().programs_linked(), 1);
}
