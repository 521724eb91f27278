//! Work at the vertices and on the host, baked functions, fast math, immediate mode, and curves and points.

use shadepass::glam::{Mat4, Vec3, Vec4};
use shadepass::{
    Appearance, Assembly, Curves, Geometry, Light, Picture, Points, Renderer, Scene, Shader, ShaderInstance, Target,
};

use crate::stage::*;

fn showing(geometry: impl Into<Geometry>, appearance: Appearance) -> Scene {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, geometry, appearance);
    scene
}

fn on_every_target(scene: &Scene, fast_math: bool, check: impl Fn(&Picture)) {
    let mut renderer = Renderer::headless().unwrap();
    for &(_, target) in Target::ALL {
        (renderer.options_mut().target, renderer.options_mut().fast_math) = (target, fast_math);
        check(&renderer.render_view(scene, &from_above()).unwrap().picture);
    }
}

/// The `s` of a column of the picture of `square(4.0)`.
fn s_of(column: u32) -> f32 {
    (column as f32 + 0.5) / 64.0
}

fn rtsl(source: &str) -> ShaderInstance {
    Shader::from_source("test.rtsl", source).unwrap().instance()
}

#[test]
fn work_on_the_mesh_alone_is_done_on_the_host_and_interpolated() {
    let surface = shader("surface a() { Ci = color(pervertex(exp(s) * cos(s)), exp(s) * 0.25, 0); }");
    let scene = showing(square(4.0), Appearance::surface(surface));
    on_every_target(&scene, false, |picture| {
        let (s, ends) = (s_of(20), [1.0, 1_f32.exp() * 1_f32.cos()]);
        assert_near(picture.pixel(20, 9).into(), [ends[0] + s * (ends[1] - ends[0]), s.exp() / 4.0, 0.0, 1.0], 1e-5);
    });
    let graph = Renderer::headless().unwrap().passes(&scene, &from_above()).unwrap();
    assert!(graph.draws()[0].mesh.vertices.iter().any(|float| (float - 1.468_694).abs() < 1e-6));
}

#[test]
fn a_vertex_light_and_a_fragment_light_keep_their_frequencies_on_one_surface() {
    let surface = rtsl("surface shader floatv a() { return integrate(Cl); }");
    for (per_vertex, first) in [(true, ""), (false, "(vertex)")] {
        let mut scene = showing(square(4.0), Appearance::surface(surface.clone()).with_per_vertex(per_vertex));
        for body in [format!("{first} {{Sdist, 0, 0, 0}}"), "{0, (fragment) Sdist, 0, 0}".into()] {
            let light = rtsl(&format!("light shader floatv a() {{ return {body}; }}"));
            scene.add(scene.root(), Light::from_shader(light)).unwrap();
        }
        // The lights are at the square's centre, and every corner is as far from it as the others.
        let expected = [8_f32.sqrt(), (16.5_f32 / 16.0).hypot(0.5 / 16.0), 0.0, 1.0];
        on_every_target(&scene, false, |picture| assert_near(picture.pixel(48, 32).into(), expected, 1e-4));
    }
}

#[test]
fn a_baked_function_is_within_its_error_on_every_target() {
    let source = "surface a(float k = 1) {
        color wave = color(sin(k * s), 0, s * s);
        Ci = baked(wave, 0.001, s, 0, 1) + color(0, baked(exp(-s * t) * t, 0.001, s, 0, 1, t, 0, 1), 0); }";
    let scene = showing(square(4.0), Appearance::surface(shader(source).with("k", 9)));
    on_every_target(&scene, false, |picture| {
        for (x, y) in (0..64).flat_map(|x| (0..64).map(move |y| (x, y))) {
            let (s, t) = (s_of(x), 1.0 - s_of(y));
            assert_near(picture.pixel(x, y).into(), [(9.0 * s).sin(), (-s * t).exp() * t, s * s, 1.0], 1e-3);
        }
    });
}

#[test]
fn fast_math_is_the_same_folded_on_the_host_and_on_the_gpu() {
    let calls = [
        "float noise(X) + float noise(X, -X) + float noise(point(X, 2, -X)) + float noise(point(X, 2, X), -X)",
        "float pnoise(X, 3) + float pnoise(point(X, -X, 7 * X), point(2, 3, 5))",
        "sin(X) + cos(3 * X) + asin(X / 3) - acos(-X / 4) + exp(-X) + pow(X, -1.5)",
    ];
    for call in calls {
        // The pixel's s is 20.5 / 64, exactly.
        let [constant, uniform, varying] = ["2.5625", "k", "(8 * s)"].map(|x| call.replace('X', x));
        let source = format!("surface a(float k = 0) {{ Ci = color({constant}, {uniform}, {varying}); }}");
        let scene = showing(square(4.0), Appearance::surface(shader(&source).with("k", 2.5625)));
        let exact = render(&scene, &from_above()).pixel(20, 9)[2];
        on_every_target(&scene, true, |picture| {
            let [folded, host, gpu, _] = picture.pixel(20, 9);
            assert!((host - gpu).abs() < 2e-5 && gpu != exact, "{call}: {host} {gpu} {exact}");
            // Constant transcendentals are folded exactly.
            assert!((folded - gpu).abs() < if call.contains("noise") { 2e-5 } else { 5e-4 }, "{call}: {folded} {gpu}");
        });
    }
}

#[test]
fn immediate_mode_records_a_shape_with_its_parameters() {
    let mut scene = Scene::new();
    let look = scene.add_appearance(Appearance::surface(shader("surface a(varying float wear = 9) { Ci = wear; }")));
    let mut broken = scene.begin(scene.root(), look, Assembly::Quads);
    broken.vertex(Vec3::ZERO);
    assert!(broken.end().unwrap_err().to_string().contains("four vertices"));
    let mut shape = scene.begin(scene.root(), look, Assembly::Quads);
    shape.param("wear", 0.0).vertex([-2.0, 2.0, 0.0]).vertex([-2.0, -2.0, 0.0]);
    shape.param("wear", 1.0).vertex([2.0, -2.0, 0.0]).vertex([2.0, 2.0, 0.0]);
    shape.end().unwrap();
    assert_near(render(&scene, &from_above()).pixel(20, 9).into(), [s_of(20), s_of(20), s_of(20), 1.0], 1e-5);
}

/// What expressions come to at a point of a shape that is scaled by two. The shader's z runs away from the eye.
fn seen_on(geometry: impl Into<Geometry>, expressions: &[&str], [x, y]: [f32; 2]) -> Vec<Vec4> {
    let (geometry, mut renderer) = (geometry.into(), Renderer::headless().unwrap());
    let show = |expression: &&str| {
        let look = Appearance::surface(shader(&format!("surface a() {{ Ci = color({expression}); }}")));
        let mut scene = Scene::new();
        put(&mut scene, Mat4::from_scale(Vec3::splat(2.0)), geometry.clone(), look);
        seen_at(&renderer.render_view(&scene, &from_above()).unwrap().picture, x, y)
    };
    expressions.iter().map(show).collect()
}

const FRAME: [&str; 6] = ["dPdu", "Du(P)", "dPdv", "Dv(P)", "N", "normalize(dPdu ^ dPdv)"];

#[test]
fn u_runs_across_a_ribbon_that_faces_the_eye() {
    let curve = Curves::linear([[0.0, 0.75, 0.0], [0.0, -0.75, 0.0]], [2]).unwrap().with_width(0.5).unwrap();
    let expected = [Vec3::X, Vec3::X, -3.0 * Vec3::Y, -3.0 * Vec3::Y, Vec3::NEG_Z, Vec3::NEG_Z];
    for (seen, expected) in seen_on(curve.clone(), &FRAME, [0.25, 0.0]).into_iter().zip(expected) {
        assert_near(seen, expected.extend(1.0).into(), 1e-3);
    }
    assert_near(
        seen_on(curve, &["u, xcomp(P), 16 * du"], [0.25, 0.0])[0],
        [0.5 + 4.5 / 16.0, 4.5 / 16.0, 1.0, 1.0],
        1e-3,
    );
}

#[test]
fn a_points_tangents_lie_in_its_disc() {
    let point = Points::new([Vec3::ZERO]).unwrap().with_width(0.5).unwrap();
    let expected = [Vec3::X, Vec3::X, Vec3::NEG_Y, Vec3::NEG_Y, Vec3::NEG_Z, Vec3::NEG_Z];
    // The polygon that has the disc's area is a little wider than it.
    for (seen, expected) in seen_on(point, &FRAME, [0.2, 0.1]).into_iter().zip(expected) {
        assert_near(seen, expected.extend(1.0).into(), 0.03);
    }
}

#[test]
fn the_classic_target_lights_vertices_with_the_standard_lights() {
    let asked = shader("surface a() { Ci = pervertex(diffuse(normalize(N))); }");
    for appearance in [Appearance::surface(standard("matte")).with_per_vertex(true), Appearance::surface(asked)] {
        let (mut scene, mut renderer) = (Scene::new(), Renderer::headless().unwrap());
        put(&mut scene, Mat4::IDENTITY, square(2.0), appearance);
        scene.add(scene.root(), Light::distant(Vec3::new(0.0, -0.6, -0.8))).unwrap();
        renderer.options_mut().target = Target::Classic;
        let picture = renderer.render_view(&scene, &from_above()).unwrap().picture;
        assert_near(seen_at(&picture, 0.2, 0.2), [0.8, 0.8, 0.8, 1.0], 1e-4);
    }
}
