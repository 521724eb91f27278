//! What a traversal visits, and what it tells an action.

use std::f32::consts::FRAC_PI_2;

use glam::{Mat4, Quat, Vec3};

use crate::*;

fn view_from(eye: Vec3) -> View {
    View::new(Camera::look_at(eye, Vec3::ZERO, Vec3::Y).with_fov(FRAC_PI_2), [100, 100])
}

fn ids(mut traversal: Traversal<'_>) -> Vec<NodeId> {
    shapes_seen(&mut traversal).into_iter().map(|seen| seen.0).collect()
}

#[derive(Default)]
struct Journal(String);

impl Action for Journal {
    fn enter(&mut self, visit: &Visit<'_>) -> Flow {
        let name = visit.scene().name(visit.id()).unwrap_or_default();
        self.0 += &format!("({name}");
        match name {
            "pruned" => Flow::Prune,
            "stop" => Flow::Stop,
            _ => Flow::Continue,
        }
    }

    fn leave(&mut self, _: &Visit<'_>) {
        self.0.push(')');
    }
}

#[test]
fn nodes_are_entered_and_left_in_order_until_pruned_or_stopped() -> Checked {
    let mut scene = Scene::new();
    for name in ["a", "pruned", "stop", "z"] {
        let parent = scene.add_named(scene.root(), name, Group)?;
        scene.add_named(parent, "child", Group)?;
    }
    let mut journal = Journal::default();
    assert!(scene.apply(&mut journal)?.stopped);
    assert_eq!(journal.0, "((a(child))(pruned)(stop");
    Ok(())
}

#[test]
fn an_inner_transform_applies_first() -> Checked {
    let (mut scene, look) = plain_scene();
    let turn = scene.add(scene.root(), Transform::from_rotation(Quat::from_rotation_z(FRAC_PI_2)))?;
    let arm = scene.add(turn, moved(2.0, 0.0, 0.0))?;
    let shape = scene.add(arm, cube(look))?;
    assert_near(shapes_seen(&mut Traversal::new(&scene))[0].1, [0.0, 2.0, 0.0]);
    assert_near(scene.world_matrix(shape)?.transform_point3(Vec3::X), [0.0, 3.0, 0.0]);
    Ok(())
}

#[test]
fn masks_and_switches_hide() -> Checked {
    let (mut scene, look) = plain_scene();
    let switch = scene.add(scene.root(), Switch::All)?;
    let [a, b] = [scene.add(switch, cube(look))?, scene.add(switch, cube(look))?];
    scene.set_mask(switch, 0b011)?;
    scene.set_mask(b, 0b110)?;
    assert_eq!(ids(Traversal::new(&scene).with_mask(0b010)), [a, b]);
    assert_eq!(ids(Traversal::new(&scene).with_mask(0b101)), [a]);
    for (setting, shown) in [(Switch::Child(1), &[b][..]), (Switch::Child(usize::MAX), &[]), (Switch::Off, &[])] {
        scene.replace(switch, setting)?;
        assert_eq!(ids(Traversal::new(&scene)), shown);
    }
    assert_eq!(ids(Traversal::new(&scene).with_mask(0).with_hidden()), [a, b]);
    Ok(())
}

#[test]
fn a_lod_chooses_by_distance() -> Checked {
    let (mut scene, look) = plain_scene();
    let lod = scene.add(scene.root(), Lod::by_distance([10.0, 50.0]))?;
    let [near, far] = [scene.add(lod, cube(look))?, scene.add(lod, cube(look))?];
    for (distance, shown) in [(9.0, &[near][..]), (11.0, &[far]), (51.0, &[])] {
        assert_eq!(ids(Traversal::new(&scene).with_view(&view_from(Vec3::Z * distance))), shown);
    }
    assert_eq!(ids(Traversal::new(&scene)), [near]);
    assert!(scene.apply(&mut Journal::default())?.view_dependent);
    Ok(())
}

#[test]
fn a_lod_measures_from_its_center() -> Checked {
    let (mut scene, look) = plain_scene();
    let lod = scene.add(scene.root(), Lod::by_distance([10.0]).with_center(Vec3::Z * 5.0))?;
    let near = scene.add(lod, cube(look))?;
    for (distance, shown) in [(14.0, &[near][..]), (16.0, &[])] {
        assert_eq!(ids(Traversal::new(&scene).with_view(&view_from(Vec3::Z * distance))), shown);
    }
    Ok(())
}

#[test]
fn a_lod_chooses_by_area_in_pixels() -> Checked {
    let (mut scene, look) = plain_scene();
    let square = Bounds { min: Vec3::new(-1.0, -1.0, 0.0), max: Vec3::new(1.0, 1.0, 0.0) };
    let ranges = [DetailRange::new(0.0, 0.0, 80.0, 120.0), DetailRange::new(80.0, 120.0, 1e38, 1e38)];
    let lod = scene.add(scene.root(), Lod::by_area(square, ranges))?;
    let [coarse, fine] = [scene.add(lod, cube(look))?, scene.add(lod, cube(look))?];
    // From 10 units away the square is 10 pixels a side.
    for (eye, shown) in [(Vec3::Z * 10.1, coarse), (Vec3::Z * 9.9, fine), (Vec3::X * 0.5, fine)] {
        assert_eq!(ids(Traversal::new(&scene).with_view(&view_from(eye))), [shown]);
    }
    assert_eq!(ids(Traversal::new(&scene)), [fine]);
    Ok(())
}

#[test]
fn billboards_turn_their_z_axis_to_the_viewer() -> Checked {
    let diagonal = Vec3::new(1.0, 1.0, 0.0).normalize();
    // The eye is at (4, 4, 0), looking at the origin; the billboard is at (1, 0, 0).
    let cases = [
        (Billboard::Eye, Vec3::new(0.6, 0.8, 0.0)),
        (Billboard::Screen, diagonal),
        (Billboard::Axis(Vec3::Y), Vec3::X),
    ];
    for (mode, facing) in cases {
        let (mut scene, look) = plain_scene();
        let place = scene.add(scene.root(), moved(1.0, 0.0, 0.0))?;
        let billboard = scene.add(place, mode)?;
        let nose = scene.add(billboard, moved(0.0, 0.0, 1.0))?;
        scene.add(nose, cube(look))?;
        let view = view_from(Vec3::new(4.0, 4.0, 0.0));
        assert_near(shapes_seen(&mut Traversal::new(&scene).with_view(&view))[0].1, Vec3::X + facing);
    }
    Ok(())
}

#[test]
fn motion_keys_turn_rigidly_even_when_mirrored_and_stretched() -> Checked {
    let stretch = Mat4::from_scale(Vec3::new(-2.0, 1.0, 3.0));
    let pose = |angle: f32, z: f32| Mat4::from_translation(Vec3::Z * z) * Mat4::from_rotation_z(angle) * stretch;
    let transform = Transform::from_motion([(1.0, pose(0.0, 0.0)), (3.0, pose(2.0, 4.0))]);
    for (time, angle, z) in [(0.0, 0.0, 0.0), (1.5, 0.5, 1.0), (2.0, 1.0, 2.0), (9.0, 2.0, 4.0)] {
        assert!(transform.matrix_at(time).abs_diff_eq(pose(angle, z), 1e-5), "at {time}");
    }
    let (mut scene, look) = plain_scene();
    let arm = scene.add(scene.root(), transform)?;
    scene.add(arm, cube(look))?;
    assert_near(shapes_seen(&mut Traversal::new(&scene).at_time(2.0))[0].1, [0.0, 0.0, 2.0]);
    assert!(scene.apply(&mut Journal::default())?.moving);
    Ok(())
}

#[test]
fn a_deforming_shape_is_blended_between_its_keys() -> Checked {
    let (_, look) = plain_scene();
    let shape = Shape::deforming([(0.0, 1.0), (1.0, 3.0)].map(|(time, r)| (time, vec![Sphere::new(r).into()])), look);
    assert_box(shape.geometries_at(0.5)?[0].bounds(), [-2.0; 3], [2.0; 3]);
    assert_box(shape.bounds(), [-3.0; 3], [3.0; 3]);
    Ok(())
}

#[test]
fn a_traversal_restarts_at_a_node_with_all_it_inherited() -> Checked {
    let (mut scene, look) = plain_scene();
    let arm = scene.add(scene.root(), moved(1.0, 0.0, 0.0))?;
    let solid = scene.add(arm, Solid::Union)?;
    scene.add(solid, Group)?;
    let hand = scene.add(solid, moved(0.0, 2.0, 0.0))?;
    let shape = scene.add(hand, cube(look))?;
    scene.set_mask(arm, 6)?;
    let mut saved = None;
    scene.apply(&mut |visit: &Visit<'_>| {
        saved = saved.take().or_else(|| (visit.id() == hand).then(|| visit.state()));
        Flow::Continue
    })?;
    let path = [scene.root(), arm, solid, hand, shape];
    assert_eq!(Traversal::new(&scene).state_along(&path[..4])?, saved);
    scene.set_transform(hand, moved(0.0, 3.0, 0.0))?;
    let mut seen = Vec::new();
    Traversal::new(&scene).apply_from(hand, &saved.unwrap(), &mut |visit: &Visit<'_>| {
        assert_eq!((visit.solids(), visit.mask()), (&[solid][..], 6));
        seen.push((visit.path().to_vec(), visit.child_index(), visit.world().w_axis.truncate()));
        Flow::Continue
    })?;
    let position = Vec3::new(1.0, 3.0, 0.0);
    assert_eq!(seen, [(path[..4].to_vec(), 1, position), (path.to_vec(), 0, position)]);
    Ok(())
}

#[test]
fn the_outline_shows_a_shared_node_once() -> Checked {
    let (mut scene, look) = plain_scene();
    let arm = scene.add_named(scene.root(), "arm\n", moved(1.0, 0.0, 0.0))?;
    let ball = scene.add(arm, Shape::new(Sphere::new(1.0), look))?;
    let off = scene.add(scene.root(), Switch::Off)?;
    scene.instance(off, ball)?;
    let expected =
        "Group\n  Transform \"arm\\n\" translate [1, 0, 0]\n    Shape #1 sphere\n  Switch Off\n    Shape same as #1\n";
    assert_eq!(scene.print()?, expected);
    Ok(())
}
