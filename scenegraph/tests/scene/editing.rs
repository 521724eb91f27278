//! Handles, links, names and the change log.

use glam::{Mat4, Vec3, Vec4};

use crate::*;

#[test]
fn a_scene_can_be_shared_between_threads() -> Checked {
    let (mut scene, look) = plain_scene();
    scene.add(scene.root(), cube(look))?;
    let bounds = std::thread::scope(|threads| threads.spawn(|| scene.bounds()).join().unwrap())?;
    assert_box(bounds, [-1.0; 3], [1.0; 3]);
    assert_eq!(std::thread::spawn(move || scene.node_count()).join().unwrap(), 2);
    Ok(())
}

#[test]
fn a_stale_handle_is_an_error_even_after_its_slot_is_reused() -> Checked {
    let mut scene = Scene::new();
    let old = scene.add(scene.root(), Group)?;
    scene.remove(old)?;
    let new = scene.add(scene.root(), Group)?;
    let stale = Err(SceneError::StaleNode(old));
    assert_eq!(scene.add(old, Group).map(drop), stale);
    assert_eq!(scene.remove(old), stale);
    assert_eq!(scene.instance(new, old), stale);
    assert_eq!(scene.reparent(new, old), stale);
    assert_eq!(scene.replace(old, Group), stale);
    assert_eq!(scene.set_mask(old, 1), stale);
    assert_eq!(scene.node_bounds(old).map(drop), stale);
    assert_eq!(scene.children(scene.root())?, [new]);
    Ok(())
}

#[test]
fn cycles_and_children_of_leaves_are_refused() -> Checked {
    let (mut scene, look) = plain_scene();
    let top = scene.add(scene.root(), Group)?;
    let sides = [scene.add(top, Group)?, scene.add(top, Group)?];
    let bottom = scene.add(sides[0], Group)?;
    scene.instance(sides[1], bottom)?;
    let shape = scene.add(bottom, cube(look))?;
    let revision = scene.revision();
    for child in [bottom, sides[0], sides[1], top, scene.root()] {
        for refusal in [scene.instance(bottom, child), scene.reparent(child, bottom)] {
            assert!(
                matches!(refusal, Err(SceneError::Cycle { parent, child: named, .. }) if (parent, named) == (bottom, child))
            );
        }
    }
    assert_eq!(scene.add(shape, Group), Err(SceneError::Leaf("Shape")));
    assert_eq!(scene.replace(top, cube(look)), Err(SceneError::Leaf("Shape")));
    assert_eq!(scene.remove(scene.root()), Err(SceneError::Root));
    assert_eq!(scene.revision(), revision);
    Ok(())
}

#[test]
fn bad_numbers_are_refused_and_leave_the_node_as_it_was() -> Checked {
    let (mut scene, look) = plain_scene();
    let arm = scene.add(scene.root(), moved(1.0, 0.0, 0.0))?;
    assert_refused(scene.set_transform(arm, moved(f32::NAN, 0.0, 0.0)), "NaN");
    assert_refused(scene.set_transform(arm, Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::ONE, Vec4::W)), "perspective");
    let backwards = Transform::from_motion([(1.0, Mat4::IDENTITY), (0.0, Mat4::from_translation(Vec3::X))]);
    assert_refused(scene.set_transform(arm, backwards), "must not decrease");
    assert_refused(scene.edit(arm, |_: &mut Switch| ()), "a Transform, not a Switch");
    assert_refused(scene.add(arm, Shape::new(Sphere::new(f32::NAN), look)), "geometry");
    let unlike = [(0.0, vec![Sphere::new(1.0).into()]), (1.0, vec![Mesh::plane(1.0, 1.0)?.into()])];
    assert_refused(scene.add(arm, Shape::deforming(unlike, look)), "deformation");
    assert_refused(scene.edit_appearance(look, |look| look.color.x = f32::INFINITY), "colour");
    assert_refused(scene.set_space("flat", Mat4::from_scale(Vec3::X)), "no inverse");
    assert_eq!(scene.get::<Transform>(arm)?, &moved(1.0, 0.0, 0.0));
    assert_eq!(scene.appearance(look)?.color, Vec3::ONE);
    Ok(())
}

#[test]
fn removal_frees_what_has_no_other_parent_and_the_appearances_it_used() -> Checked {
    let mut scene = Scene::new();
    let [own, common] = [(); 2].map(|()| scene.add_appearance(Appearance::default()));
    let [left, right] = [scene.add(scene.root(), Group)?, scene.add(scene.root(), Group)?];
    let private = scene.add(left, cube(own))?;
    let shared = scene.add(left, cube(common))?;
    scene.instance(right, shared)?;
    scene.remove(left)?;
    assert!(!scene.contains(private) && scene.contains(shared));
    assert_eq!(scene.appearance(own).err(), Some(SceneError::StaleAppearance(own)));
    assert_eq!(scene.parents(shared)?, [right]);
    scene.remove_child(right, shared)?;
    assert_eq!((scene.node_count(), scene.appearances().count()), (2, 0));
    Ok(())
}

#[test]
fn the_other_children_keep_their_order_whichever_is_removed() -> Checked {
    for stride in [0, 1, 7, 39] {
        let mut scene = Scene::new();
        let mut expected = (0..40).map(|_| scene.add(scene.root(), Group)).collect::<Result<Vec<_>, _>>()?;
        for step in 0..100 {
            scene.remove(expected.remove(step * stride % expected.len()))?;
            expected.extend((step < 60).then(|| scene.add(scene.root(), Group).unwrap()));
            assert_eq!(scene.children(scene.root())?, expected);
        }
    }
    Ok(())
}

#[test]
fn a_kept_appearance_outlives_its_shapes_until_released() -> Checked {
    let (mut scene, look) = plain_scene();
    let shape = scene.add(scene.root(), cube(look))?;
    scene.remove(shape)?;
    let shape = scene.add(scene.root(), cube(look))?;
    scene.release_appearance(look)?;
    scene.edit(shape, |shape: &mut Shape| shape.matte = true)?;
    assert!(scene.appearance(look).is_ok());
    scene.remove(shape)?;
    assert!(scene.appearance(look).is_err());
    Ok(())
}

#[test]
fn a_cloned_subgraph_keeps_its_inner_sharing_and_moves_on_its_own() -> Checked {
    let (mut scene, look) = plain_scene();
    let car = scene.add(scene.root(), moved(0.0, 0.0, 0.0))?;
    let [front, back] = [scene.add(car, moved(1.0, 0.0, 0.0))?, scene.add(car, moved(-1.0, 0.0, 0.0))?];
    let wheel = scene.add_named(front, "wheel", cube(look))?;
    scene.instance(back, wheel)?;
    let copy = scene.clone_subgraph(car, scene.root())?;
    scene.set_transform(copy, moved(0.0, 5.0, 0.0))?;
    let spare = scene.find_under(copy, "wheel")?;
    assert_ne!(spare, wheel);
    let expected = [(wheel, 1.0, 0.0), (wheel, -1.0, 0.0), (spare, 1.0, 5.0), (spare, -1.0, 5.0)];
    assert_eq!(shapes_seen(&mut Traversal::new(&scene)), expected.map(|(id, x, y)| (id, Vec3::new(x, y, 0.0))));
    Ok(())
}

#[test]
fn a_path_of_names_may_skip_levels_and_backtracks() -> Checked {
    let mut scene = Scene::new();
    scene.add_named(scene.root(), "arm", Group)?;
    let arm = scene.add_named(scene.root(), "arm", Group)?;
    let elbow = scene.add(arm, Group)?;
    let hand = scene.add_named(elbow, "hand", Group)?;
    scene.set_user_data(hand, 7_u8)?;
    assert_eq!(scene.find("/arm/hand")?, hand);
    assert_eq!(scene.path_name(&scene.path_to(hand)?), "arm/hand");
    assert_eq!((scene.user_data::<u8>(hand), scene.user_data::<i8>(hand)), (Some(&7), None));
    assert_refused(scene.find("arm/foot/toe"), "named \"foot\"");
    Ok(())
}

#[test]
fn the_log_names_each_edit_and_skips_those_that_change_nothing() -> Checked {
    let (mut scene, look) = plain_scene();
    let arm = scene.add(scene.root(), Transform::IDENTITY)?;
    let shape = scene.add(arm, cube(look))?;
    let start = scene.revision();
    scene.set_transform(arm, Transform::IDENTITY)?;
    scene.edit_appearance(look, |_| ())?;
    scene.set_time(0.0);
    assert_eq!(scene.revision(), start);
    scene.set_transform(arm, moved(1.0, 0.0, 0.0))?;
    let between = scene.revision();
    scene.set_transform(arm, moved(2.0, 0.0, 0.0))?;
    scene.edit_appearance(look, |look| look.color = Vec3::X)?;
    scene.edit(shape, |shape: &mut Shape| shape.sides = Sides::One)?;
    scene.set_option("user:season", "winter");
    scene.set_mask(arm, 2)?;
    let expected =
        [Change::Transform(arm), Change::Appearance(look), Change::Shape(shape), Change::Globals, Change::Structure];
    for since in [start, between] {
        assert_eq!(scene.changes_since(since).unwrap().collect::<Vec<_>>(), expected);
    }
    assert_eq!(scene.changes_since(scene.revision()).unwrap().len(), 0);
    assert!(scene.changes_since(scene.revision() + 1).is_none());
    assert_ne!(scene.clone().identity(), scene.identity());
    Ok(())
}

#[test]
fn the_log_admits_when_it_has_forgotten() -> Checked {
    let mut scene = Scene::new();
    let pair = [scene.add(scene.root(), Transform::IDENTITY)?, scene.add(scene.root(), Transform::IDENTITY)?];
    let start = scene.revision();
    for step in 0..=CHANGE_LOG_LENGTH {
        scene.set_transform(pair[step % 2], moved(1.0 + step as f32, 0.0, 0.0))?;
    }
    assert!(scene.changes_since(start).is_none());
    assert_eq!(scene.changes_since(start + 1).unwrap().len(), CHANGE_LOG_LENGTH);
    Ok(())
}

#[test]
fn equal_appearances_hash_alike() {
    let red = || Appearance::default().with_color(Vec3::X).with_attribute("user:wear", 0.5);
    let all =
        [red(), red(), red().with_opacity(Vec3::ZERO), red().with_attribute("user:wear", 1.0), red().with_lights([])];
    let distinct = std::collections::HashSet::from(all);
    assert_eq!(distinct.len(), 4);
}

#[test]
fn a_graph_100_000_levels_deep_needs_no_deep_stack() -> Checked {
    const DEPTH: usize = 100_000;
    let (mut scene, look) = plain_scene();
    let top = scene.add(scene.root(), Group)?;
    let mut bottom = top;
    for _ in 0..DEPTH {
        // Made apart and then linked, so that every link is checked for a cycle.
        let next = scene.create(moved(1.0, 0.0, 0.0))?;
        scene.instance(bottom, next)?;
        bottom = next;
    }
    let shape = scene.add_named(bottom, "end", cube(look))?;
    assert_eq!(shapes_seen(&mut Traversal::new(&scene)), [(shape, Vec3::X * DEPTH as f32)]);
    assert_eq!(scene.bounds()?.max.x, DEPTH as f32 + 1.0);
    assert_eq!(scene.find("end")?, shape);
    assert_eq!(scene.print()?.lines().count(), DEPTH + 3);
    assert!(matches!(scene.instance(bottom, top), Err(SceneError::Cycle { .. })));
    scene.clone_subgraph(top, scene.root())?;
    scene.remove(top)?;
    assert_eq!(scene.clone().node_count(), DEPTH + 3);
    Ok(())
}

#[test]
fn an_instance_explosion_is_refused_before_any_visit() -> Checked {
    let (mut scene, look) = plain_scene();
    let mut node = scene.create(cube(look))?;
    for _ in 0..100 {
        let twice = scene.create(Group)?;
        scene.instance(twice, node)?;
        scene.instance(twice, node)?;
        node = twice;
    }
    scene.instance(scene.root(), node)?;
    let mut visits = 0;
    let result = scene.apply(&mut |_: &Visit<'_>| {
        visits += 1;
        Flow::Continue
    });
    assert_eq!((result, visits), (Err(SceneError::TooManyInstances), 0));
    assert!(scene.find("nobody").is_err());
    scene.remove(node)?;
    assert!(scene.bounds()?.is_empty());
    Ok(())
}
