//! Shadow, environment and reflection maps that are drawn on the fly, and environment lookups.

use std::f32::consts::{FRAC_PI_2, PI};

use shadepass::glam::{Mat4, Vec3};
use shadepass::{Appearance, Camera, Image, Light, RenderedMap, Renderer, Scene, ShadowOptions, Texture, View};

use crate::stage::*;

/// A floor at z = 0, and a unit square 1 above it and to the right.
fn floor_and_blocker(light: Light, blocker: Appearance) -> (Scene, shadepass::NodeId) {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(4.0), Appearance::surface(standard("matte")));
    let node = put(&mut scene, at(1.0, 0.0, 1.0), square(1.0), blocker);
    scene.add(scene.root(), light.with_shadows(ShadowOptions::default().with_size(256).with_blur(0.0))).unwrap();
    (scene, node)
}

#[test]
fn distant_spot_and_point_lights_cast_shadows_and_leave_the_rest_as_it_was() {
    let place = Vec3::new(4.0, 0.0, 3.0);
    let mut renderer = Renderer::headless().unwrap();
    for light in [
        Light::distant(Vec3::new(-1.5, 0.0, -1.0)),
        Light::spot(place, Vec3::ZERO, 0.9).with_intensity(30.0),
        Light::point(place).with_intensity(30.0),
    ] {
        let shadowed =
            renderer.render_view(&floor_and_blocker(light.clone(), paint(Vec3::X)).0, &from_above()).unwrap().picture;
        let mut bare = Scene::new();
        put(&mut bare, Mat4::IDENTITY, square(4.0), Appearance::surface(standard("matte")));
        bare.add(bare.root(), light).unwrap();
        let bare = renderer.render_view(&bare, &from_above()).unwrap().picture;
        // All three throw the shadow's centre to x = -0.5.
        assert!(seen_at(&bare, -0.5, 0.0).x > 0.3);
        assert_near(seen_at(&shadowed, -0.5, 0.0), [0.0, 0.0, 0.0, 1.0], 1e-4);
        for (x, y) in (0..60).flat_map(|step| [1.1, -1.5].map(|y| (step as f32 / 16.0 - 1.9, y))) {
            assert_near(seen_at(&shadowed, x, y), seen_at(&bare, x, y).into(), 1e-4);
        }
    }
}

#[test]
fn a_cut_out_casts_the_shadow_of_its_opaque_part() {
    let holed = Appearance::surface(shader("surface a() { Oi = step(0.5, t); }"));
    let picture = render(&floor_and_blocker(Light::distant(Vec3::new(-1.0, 0.0, -1.0)), holed).0, &from_above());
    assert_near(seen_at(&picture, 0.0, 0.25), [0.0, 0.0, 0.0, 1.0], 1e-4);
    assert!((seen_at(&picture, 0.0, -0.25).x - 0.5_f32.sqrt()).abs() < 1e-4);
}

#[test]
fn a_shadow_map_is_redrawn_only_when_what_it_sees_changes() {
    let (mut scene, blocker) =
        floor_and_blocker(Light::spot(Vec3::new(4.0, 0.0, 3.0), Vec3::ZERO, 0.6).with_intensity(30.0), paint(Vec3::X));
    let unseen = put(&mut scene, at(9.0, 0.0, 9.0), square(1.0), paint(Vec3::X));
    let mut renderer = Renderer::headless().unwrap();
    let mut draw = |scene: &Scene, view: &View| renderer.render_view(scene, view).unwrap();
    assert_eq!(draw(&scene, &from_above()).statistics.maps_reused, 0);
    let elsewhere = View::new(Camera::look_at(Vec3::splat(5.0), Vec3::ZERO, Vec3::Z), [64, 64]);
    assert_eq!(draw(&scene, &elsewhere).statistics.maps_reused, 1);
    scene.set_transform(unseen, at(9.0, 1.0, 9.0)).unwrap();
    let kept = draw(&scene, &from_above());
    assert_eq!((kept.statistics.maps_reused, seen_at(&kept.picture, -0.5, 0.0).x), (1, 0.0));
    scene.set_transform(blocker, at(1.0, 1.5, 1.0)).unwrap();
    let moved = draw(&scene, &from_above());
    assert!(moved.statistics.maps_reused == 0 && seen_at(&moved.picture, -0.5, 0.0).x > 0.3);
}

/// What `environment` gives for each direction.
fn look_up(mut scene: Scene, directions: &[Vec3]) -> Vec<Vec3> {
    let probe =
        shader(r#"surface a(float d[3] = {0, 0, 1}) { Ci = environment("around", vector(d[0], d[1], d[2])); }"#);
    for (index, direction) in directions.iter().enumerate() {
        let node = put(
            &mut scene,
            at(index as f32 / 4.0 - 1.5, 0.0, 0.0),
            square(0.2),
            Appearance::surface(probe.clone().with("d", *direction)),
        );
        scene.set_mask(node, 1).unwrap();
    }
    let picture = render(&scene, &from_above().with_mask(1));
    (0..directions.len()).map(|index| seen_at(&picture, index as f32 / 4.0 - 1.5, 0.0).truncate()).collect()
}

#[test]
fn a_rendered_environment_shows_in_each_direction_what_lies_there() {
    let mut scene = Scene::new();
    let by_place = shader(
        r#"surface a() { point p = normalize(transform("world", P) - point(1, 2, 3)); Ci = color(xcomp(p), ycomp(p), zcomp(p)); }"#,
    );
    let room =
        put(&mut scene, Mat4::IDENTITY, shadepass::Mesh::cuboid([30.0; 3]).unwrap(), Appearance::surface(by_place));
    scene.set_mask(room, 2).unwrap();
    scene.textures().declare("around", RenderedMap::environment(Vec3::new(1.0, 2.0, 3.0), 64).with_mask(2)).unwrap();
    let directions: Vec<Vec3> = Vec3::AXES
        .iter()
        .flat_map(|&axis| [axis, -axis])
        .map(|axis| (axis + Vec3::new(0.1, 0.3, -0.2)).normalize())
        .collect();
    for (seen, direction) in look_up(scene, &directions).into_iter().zip(directions) {
        assert!(seen.abs_diff_eq(direction, 0.01), "{seen} towards {direction}");
    }
}

#[test]
fn a_lat_long_map_has_longitude_zero_at_its_left_and_the_north_pole_at_its_top() {
    let scene = Scene::new();
    let image = Image::from_fn([64, 32], |x, y| [(x as f32 + 0.5) / 64.0, (y as f32 + 0.5) / 32.0, 0.0, 1.0]).unwrap();
    scene.textures().set("around", Texture::lat_long(image));
    let angles = [(FRAC_PI_2, 0.0), (PI, 0.6), (5.0, -1.0)];
    let directions = angles.map(|(longitude, latitude): (f32, f32)| {
        Vec3::new(longitude.cos() * latitude.cos(), longitude.sin() * latitude.cos(), latitude.sin())
    });
    for (seen, (longitude, latitude)) in look_up(scene, &directions).into_iter().zip(angles) {
        assert!(
            seen.abs_diff_eq(Vec3::new(longitude / (2.0 * PI), 0.5 - latitude / PI, 0.0), 2e-3),
            "{seen} at {longitude}, {latitude}"
        );
    }
}

#[test]
fn a_mirror_shows_what_is_above_it_as_if_below_and_nothing_from_behind() {
    let view = View::new(Camera::look_at(Vec3::new(0.0, -6.0, 4.0), Vec3::ZERO, Vec3::Z), [64, 64]);
    let upright = |z: f32| at(0.5, 1.0, z) * Mat4::from_rotation_x(FRAC_PI_2);
    let mut scene = Scene::new();
    let glass = shader(r#"surface a() { point p = transform("NDC", P); Ci = texture("mirror", xcomp(p), ycomp(p)); }"#);
    let mirror = put(&mut scene, Mat4::IDENTITY, square(40.0), Appearance::surface(glass));
    scene.set_mask(mirror, 1).unwrap();
    scene.textures().declare("mirror", RenderedMap::reflection(Vec3::ZERO, Vec3::Z).with_mask(2)).unwrap();
    put(&mut scene, upright(1.0), square(1.0), paint(Vec3::X));
    put(&mut scene, at(-2.0, 0.0, 0.0) * upright(-1.0), square(1.0), paint(Vec3::Y));

    let mut twin = Scene::new();
    [1.0, -1.0].into_iter().for_each(|z| _ = put(&mut twin, upright(z), square(1.0), paint(Vec3::X)));
    let (mirrored, expected) = (render(&scene, &view), render(&twin, &view));
    let wrong = mirrored
        .pixels()
        .iter()
        .zip(expected.pixels())
        .filter(|(a, b)| Vec3::from_slice(*a).distance(Vec3::from_slice(*b)) > 0.1)
        .count();
    assert!(
        wrong <= 1 && expected.pixels().iter().filter(|pixel| pixel[0] > 0.0).count() > 100,
        "{wrong} pixels differ"
    );
}

/// Adds a square that only the view sees, in the colour that a map of the nodes with mask 2 has straight below.
fn add_periscope(scene: &mut Scene, from: Vec3) {
    let below = shader(r#"surface a() { Ci = environment("around", vector(0, 0, -1)); }"#);
    let node = put(scene, at(-1.7, 1.7, 0.1), square(0.4), Appearance::surface(below));
    scene.set_mask(node, 1).unwrap();
    scene.textures().declare("around", RenderedMap::environment(from, 32).with_mask(2)).unwrap();
}

#[test]
fn a_map_is_redrawn_when_a_shape_takes_the_appearance_of_another() {
    let mut scene = Scene::new();
    let [red, green] = [Vec3::X, Vec3::Y].map(|color| scene.add_appearance(paint(color)));
    let [.., top] = [(3.0, red), (2.0, green), (1.0, red)].map(|(side, look)| {
        scene
            .add(scene.root(), shadepass::Shape::new(shadepass::Mesh::cuboid([side, side, 1.0 / side]).unwrap(), look))
            .unwrap()
    });
    scene.set_mask(top, 2).unwrap();
    add_periscope(&mut scene, Vec3::Z * 2.0);
    let mut renderer = Renderer::headless().unwrap();
    for (look, expected) in [(red, [1.0, 0.0, 0.0, 1.0]), (green, [0.0, 1.0, 0.0, 1.0])] {
        scene.edit(top, |shape: &mut shadepass::Shape| shape.appearance = look).unwrap();
        let picture = renderer.render_view(&scene, &from_above().with_mask(1)).unwrap().picture;
        assert_near(seen_at(&picture, -1.7, 1.7), expected, 1e-3);
    }
}

#[test]
fn a_map_that_leaves_out_a_light_keeps_the_shadows_of_the_others() {
    let mut scene = Scene::new();
    put(&mut scene, Mat4::IDENTITY, square(4.0), Appearance::surface(standard("matte")));
    put(&mut scene, at(1.0, 0.0, 1.0), square(1.0), paint(Vec3::X));
    // The first throws its shadow to x = 2, the second to x = 0.
    let [first, _] = [1.0, -1.0].map(|x| {
        let light = Light::distant(Vec3::new(x, 0.0, -1.0)).with_shadows(ShadowOptions::default().with_size(256));
        scene.add(scene.root(), light).unwrap()
    });
    scene.set_mask(first, 1).unwrap();
    add_periscope(&mut scene, Vec3::Z * 0.5);
    assert_near(seen_at(&render(&scene, &from_above()), -1.7, 1.7), [0.0, 0.0, 0.0, 1.0], 1e-3);
}

#[test]
fn a_sun_that_looks_at_the_surface_still_casts_parallel_shadows() {
    let sun = shader("light sun(point from = 0, to = 0) { solar(to - from, 0) Cl = step(-100, xcomp(Ps)); }");
    let light = Light::from_shader(sun.with("from", Vec3::ZERO).with("to", Vec3::new(-1.0, 0.0, -1.0)));
    let picture = render(&floor_and_blocker(light, paint(Vec3::X)).0, &from_above());
    assert_near(seen_at(&picture, 0.0, 0.0), [0.0, 0.0, 0.0, 1.0], 1e-4);
    assert!((seen_at(&picture, -1.2, 0.0).x - 0.5_f32.sqrt()).abs() < 1e-4);
}
