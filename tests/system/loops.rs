//! Loops that do not end, or that a driver would cut short.

use shadepass::glam::{Mat4, Vec3};
use shadepass::{Appearance, Light, Pass, Probe, Renderer, Scene, Target, View};

use crate::drivers::glsl::Programs;
use crate::stage::*;

fn scene_of(appearance: Appearance) -> Scene {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(4.0), appearance);
    scene
}

/// One pixel, whose loops take little time.
fn speck() -> View {
    View::new(from_above().camera, [1, 1])
}

#[track_caller]
fn assert_endless_at(renderer: &mut Renderer, scene: &Scene, view: &View, place: &str) {
    let error = renderer.render_view(scene, view).unwrap_err().to_string();
    assert!(error.contains(place) && error.contains("loop"), "{error}");
}

#[test]
fn endless_loops_are_errors_that_name_their_line() {
    let uniform = "surface a(float pace = 0) {\n float x = 0;\n while (x < 1) x += pace;\n Ci = x * s; }";
    let varying = "surface a() {\n float x = 0;\n while (x < 1) x += step(0.1, s);\n Ci = x; }";
    let mut renderer = Renderer::headless().unwrap();
    for (source, samples) in [(uniform, 1), (varying, 1), (varying, 2)] {
        let mut scene = Scene::new();
        put(&mut scene, Mat4::IDENTITY, square(0.5), Appearance::surface(shader(source)));
        let error = renderer.render_view(&scene, &from_above().with_samples([samples; 2])).unwrap_err().to_string();
        assert!(error.contains("test.sl:3") && error.contains("loop"), "{error}");
    }
}

#[test]
fn a_loop_with_no_way_out_is_an_error_even_if_nothing_comes_of_it() {
    let scene = scene_of(Appearance::surface(shader("surface a() {\n while (1 > 0);\n Ci = 1; }")));
    assert_endless_at(&mut Renderer::headless().unwrap(), &scene, &speck(), "test.sl:2");
    let unreached = shader("surface a(float spin = 0) { Ci = 1; if (spin != 0) while (1 > 0) Ci += 1; }");
    assert_eq!(render(&scene_of(Appearance::surface(unreached)), &speck()).pixel(0, 0), [1.0; 4]);
}

#[test]
fn a_large_object_meets_its_endless_loop_before_any_of_its_pixels_is_shaded() {
    let paced = shader("surface a(float pace = 0) {\n float x = s;\n while (x < 2) x += pace;\n Ci = x; }");
    let (mut scene, view) = (scene_of(Appearance::surface(paced.clone())), View::new(from_above().camera, [192; 2]));
    let look = scene.appearances().next().unwrap().0;
    for target in [Target::Fused, Target::Stepped] {
        let mut renderer = Renderer::headless().unwrap();
        renderer.options_mut().target = target;
        for pace in [2.0, 0.0] {
            scene.edit_appearance(look, |look| look.surface = Some(paced.clone().with("pace", pace))).unwrap();
            let mut shaded = 0;
            let mut count = |pass: Pass<'_>, _: &mut Probe<'_>| shaded += usize::from(pass.line().is_some());
            let rendered = renderer.render_with_hook(&scene, &view, &mut count);
            match rendered {
                Ok(rendered) => {
                    assert!(pace > 0.0 && shaded > 0 && (rendered.picture.pixel(96, 96)[0] - 2.5).abs() < 0.01)
                }
                Err(error) => assert!(pace == 0.0 && shaded == 0 && error.to_string().contains("test.sl:3"), "{error}"),
            }
        }
    }
}

#[test]
fn a_trial_shades_nothing_outside_the_surface() {
    let source =
        r#"surface a() { float x = s + 0.01; while (x < 1) x *= 2; Ci = step(1, x) * color texture("white"); }"#;
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(3.3), Appearance::surface(shader(source)));
    scene.textures().set("white", shadepass::Image::from_fn([8, 8], |_, _| [1.0; 4]).unwrap());
    let picture = render(&scene, &View::new(from_above().camera, [256; 2]).with_samples([2, 2]));
    assert_near(picture.pixel(128, 128).into(), [1.0; 4], 1e-4);
}

#[test]
fn the_vertices_are_checked_again_when_the_time_changes() {
    let source = "surface a() {\n float x = s;\n while (x < 0.5) x += step(time, 0.5);\n Ci = pervertex(x); }";
    let (mut scene, mut renderer) = (scene_of(Appearance::surface(shader(source))), Renderer::headless().unwrap());
    renderer.render_view(&scene, &speck()).unwrap();
    scene.set_time(1.0);
    assert_endless_at(&mut renderer, &scene, &speck(), "test.sl:3");
}

#[test]
fn an_imager_meets_its_endless_loop_before_it_shades_the_picture() {
    let imager = shader("imager a() {\n float x = xcomp(P);\n while (x >= 0) x += 1;\n Ci = x; }");
    let view = View::new(from_above().camera, [192; 2]).with_imager(imager);
    let mut watch = |pass: Pass<'_>, _: &mut Probe<'_>| assert_ne!(pass.label(), "imager");
    let error = Renderer::headless().unwrap().render_with_hook(&Scene::new(), &view, &mut watch).unwrap_err();
    assert!(error.to_string().contains("test.sl:3"), "{error}");
}

#[test]
fn a_loop_that_ends_only_at_some_vertices_is_an_error() {
    let source = "surface a(float pace = 0) {\n float x = s;\n while (x < 0.5) x += pace;\n Ci = pervertex(x); }";
    let mut renderer = Renderer::headless().unwrap();
    assert_endless_at(&mut renderer, &scene_of(Appearance::surface(shader(source))), &speck(), "test.sl:3");
    let ending = scene_of(Appearance::surface(shader(source).with("pace", 0.5)));
    assert!((renderer.render_view(&ending, &speck()).unwrap().picture.pixel(0, 0)[0] - 0.75).abs() < 1e-4);
    let mut programs = Programs::default();
    programs.add(&renderer.passes(&ending, &speck()).unwrap(), renderer.limits());
    programs.validate();
}

#[test]
fn a_uniform_loop_that_too_many_lights_repeat_is_an_error() {
    let source =
        "surface a(float n = 20000) { float i;\n illuminance(P)\n for (i = 0; i < n; i += 1) Ci += Cl * sin(s * i); }";
    let mut scene = scene_of(Appearance::surface(shader(source)));
    (0..5).for_each(|z| _ = scene.add(scene.root(), Light::point(Vec3::Z * (z + 1) as f32)).unwrap());
    assert_endless_at(&mut Renderer::headless().unwrap(), &scene, &speck(), "test.sl:3");
}
