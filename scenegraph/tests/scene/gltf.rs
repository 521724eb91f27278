//! Importing glTF.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use base64::Engine as _;
use glam::{Vec3, Vec4};

use crate::textures::png;
use crate::*;

/// A triangle's positions, its texture coordinates, two key times, and two rotations.
const NUMBERS: [&[f32]; 4] = [
    &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0],
    &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0],
    &[0.0, 2.0],
    &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2],
];

const DOCUMENT: &str = r#"{
"asset": {"version": "2.0"},
"extensionsUsed": ["KHR_lights_punctual", "KHR_materials_sheen"],
"extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 6, "spot": {"outerConeAngle": 0.5}}]}},
"scenes": [{"nodes": [0, 2]}],
"nodes": [
  {"name": "arm", "translation": [5, 0, 0], "children": [1]},
  {"name": "hand", "scale": [2, 2, 2], "mesh": 0},
  {"translation": [0, 0, 9], "scale": [3, 3, 3], "camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}}],
"cameras": [{"type": "perspective", "perspective": {"yfov": 0.7, "znear": 0.1}}],
"meshes": [{"name": "skin", "primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
"materials": [{"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0.25, 0.75],
  "baseColorTexture": {"index": 0},
  "metallicRoughnessTexture": {"index": 0, "extensions": {"KHR_texture_transform": {"rotation": 1.5707964}}}}}],
"textures": [{"source": 0, "sampler": 0}],
"samplers": [{"wrapS": 33648}],
"images": [{"uri": "grey%20paint.png"}],
"animations": [{"channels": [{"sampler": 0, "target": {"node": 0, "path": "rotation"}}],
  "samplers": [{"input": 2, "output": 3}]}],
"accessors": [
  {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
  {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "VEC2"},
  {"bufferView": 0, "byteOffset": 60, "componentType": 5126, "count": 2, "type": "SCALAR"},
  {"bufferView": 0, "byteOffset": 68, "componentType": 5126, "count": 2, "type": "VEC4"}],
"bufferViews": [{"buffer": 0, "byteLength": 100}],
"buffers": [{"byteLength": 100, "uri": "data.bin"}]
}"#;

fn buffer() -> Vec<u8> {
    NUMBERS.concat().iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn import(scene: &mut Scene, name: &str, bytes: &[u8]) -> Result<Model, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [(name, bytes), ("data.bin", &buffer()), ("Grey Paint.PNG", &png([188; 4]))] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    scene.import(scene.root(), folder.path().join(name))
}

fn edited(from: &str, to: &str) -> Vec<u8> {
    assert!(DOCUMENT.contains(from));
    DOCUMENT.replacen(from, to, 1).into()
}

fn glb() -> Vec<u8> {
    let mut json = edited(r#", "uri": "data.bin""#, "");
    json.resize(json.len().next_multiple_of(4), b' ');
    let word = |value: usize| (value as u32).to_le_bytes();
    [b"glTF", &word(2)[..], &word(128 + json.len()), &word(json.len()), b"JSON", &json, &word(100), b"BIN\0", &buffer()]
        .concat()
}

#[test]
fn every_container_gives_the_same_hierarchy() -> Checked {
    let data = format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(buffer()));
    let utf16: Vec<u8> = format!("\u{feff}{DOCUMENT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files =
        [("a.gltf", DOCUMENT.into()), ("b.gltf", edited("data.bin", &data)), ("c.GLB", glb()), ("d.gltf", utf16)];
    for (name, bytes) in files {
        let mut scene = Scene::new();
        let model = import(&mut scene, name, &bytes)?;
        assert_box(scene.node_bounds(scene.find("arm/hand/skin")?)?, [5.0, 0.0, 0.0], [7.0, 2.0, 0.0]);
        assert!(matches!(&model.warnings[..], [only] if only.contains("KHR_materials_sheen")), "{:?}", model.warnings);
    }
    Ok(())
}

#[test]
fn colour_maps_are_srgb_and_data_maps_are_not() -> Checked {
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", DOCUMENT.as_bytes())?;
    let shape = scene.get::<Shape>(scene.find("skin")?)?;
    let look = scene.appearance(shape.appearance)?;
    let text = |name| look.surface.as_ref().unwrap().get(name).unwrap().strings().unwrap()[0].clone();
    let [base, metal] = ["basemap", "metalmap"].map(|name| scene.textures().get(&text(name)).unwrap());
    assert!(base.image.texel(0, 0).abs_diff_eq(Vec3::splat(0.50289).extend(188.0 / 255.0), 1e-5));
    assert_eq!(metal.image.texel(0, 0), Vec4::splat(188.0 / 255.0));
    assert_eq!((base.wrap, shape.sides), ([Wrap::Mirror, Wrap::Periodic], Sides::One));
    assert_eq!((look.color, &*text("alphamode"), &*text("normalmap")), (Vec3::new(1.0, 0.5, 0.25), "mask", ""));
    // A quarter turn takes (1, 0) to (0, -1).
    let shift = shape.geometries()[0].primvar("metalshift").unwrap().data();
    assert_near(Vec3::new(shift[2], shift[3], 0.0), [-1.0, -1.0, 0.0]);
    Ok(())
}

#[test]
fn cameras_lights_and_animation_come_along() -> Checked {
    let mut scene = Scene::new();
    let model = import(&mut scene, "a.gltf", DOCUMENT.as_bytes())?;
    let camera = model.frame_and_light(&mut scene)?;
    assert_eq!((camera.projection, camera.far), (Projection::Perspective { fov: 0.7 }, f32::INFINITY));
    assert_near(camera.camera_from_world.transform_point3(Vec3::X), [1.0, 0.0, -9.0]);
    assert_eq!(scene.lights().collect::<Vec<_>>(), model.lights);
    let light = &scene.get::<Light>(model.lights[0])?.shader;
    assert_eq!(["intensity", "coneangle"].map(|name| light.get(name).unwrap().floats().unwrap()[0]), [6.0 / PI, 0.5]);
    scene.animate(1.0)?;
    let tip = scene.world_matrix(scene.find("arm")?)?.transform_point3(Vec3::X);
    assert_near(tip, [5.0 + FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0]);
    Ok(())
}

#[test]
fn a_sparse_accessor_replaces_elements_of_zeros() -> Checked {
    // The buffer starts with a zero index, and holds (1, 0, 0) at 12.
    let sparse = r#"{"sparse": {"count": 1, "indices": {"bufferView": 0, "componentType": 5121},
        "values": {"bufferView": 0, "byteOffset": 12}}, "componentType""#;
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", &edited(r#"{"bufferView": 0, "componentType""#, sparse))?;
    let mesh = scene.get::<Shape>(scene.find("skin")?)?.geometries()[0].as_mesh().unwrap();
    assert_eq!(mesh.positions(), [Vec3::X, Vec3::ZERO, Vec3::ZERO]);
    Ok(())
}

#[test]
fn a_broken_file_names_its_fault_and_adds_nothing() {
    let cases = [
        (edited(r#""POSITION": 0"#, r#""POSITION": 9"#), "there is no accessor 9"),
        (edited(r#""count": 3"#, r#""count": 4000000000000"#), "run past"),
        (
            edited(
                r#""bufferView": 0, "componentType": 5126, "count": 3"#,
                r#""componentType": 5126, "count": 6000000"#,
            ),
            "limit",
        ),
        (edited(r#""count": 3, "type": "VEC2""#, r#""count": 2, "type": "VEC2""#), "TEXCOORD_0 has 2 elements"),
        (edited(r#""mesh": 0"#, r#""mesh": 0, "children": [0]"#), "its own ancestor"),
        (edited(r#""output": 3"#, r#""output": 0"#), "animation 0"),
        (edited(r#""light": 0"#, r#""light": 1"#), "light 1"),
        (edited("data.bin", "lost.bin"), "\"lost.bin\" was not found"),
        (edited("data.bin", "https://example.invalid/data.bin"), "not a local file"),
        (edited(r#""2.0""#, r#""1.0""#), "only 2.0"),
        (edited(r#""yfov": 0.7"#, r#""yfov": 0,7"#), "a.gltf:10:"),
        (edited(r#""yfov": 0.7"#, r#""yfov": 0,7"#), "decimal comma"),
        (edited(r#""scenes""#, r#""extensionsRequired": ["KHR_draco_mesh_compression"], "scenes""#), "KHR_draco"),
        (glb()[..500].to_vec(), "cut short"),
        (b"glTF\x02\0\0\0\x01\0\0\0".to_vec(), "cut short"),
    ];
    for (bytes, cause) in cases {
        let mut scene = Scene::new();
        assert_refused(import(&mut scene, "a.gltf", &bytes), cause);
        assert_eq!((scene.node_count(), scene.appearances().count(), scene.animations().count()), (1, 0, 0), "{cause}");
    }
}

#[test]
fn no_change_to_one_digit_makes_an_import_panic() {
    let digits = DOCUMENT.char_indices().filter(|(_, c)| c.is_ascii_digit());
    let refused = digits.filter(|&(at, _)| {
        let mut bytes = DOCUMENT.as_bytes().to_vec();
        bytes[at] = if bytes[at] == b'7' { b'0' } else { b'7' };
        import(&mut Scene::new(), "a.gltf", &bytes).is_err()
    });
    assert!(refused.count() > 30);
}

#[test]
fn removing_a_model_takes_all_that_it_brought() -> Checked {
    let mut scene = Scene::new();
    let model = import(&mut scene, "a.gltf", DOCUMENT.as_bytes())?;
    let texture = model.textures[0].clone();
    model.remove(&mut scene);
    assert_eq!((scene.node_count(), scene.appearances().count(), scene.animations().count()), (1, 0, 0));
    assert!(scene.textures().get(&texture).is_err());
    Ok(())
}

#[test]
fn integers_may_have_a_decimal_point() -> Checked {
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", &edited(r#""count": 3,"#, r#""count": 3.0,"#))?;
    assert_box(scene.bounds()?, [5.0, 0.0, 0.0], [7.0, 2.0, 0.0]);
    Ok(())
}

#[test]
fn a_part_scaled_to_nothing_has_no_bounds() -> Checked {
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", &edited("[2, 2, 2]", "[0, 0, 0]"))?;
    assert!(scene.bounds()?.is_empty());
    Ok(())
}

#[test]
fn animations_of_different_nodes_play_together() -> Checked {
    let of = |node| {
        format!(
            r#"{{"channels": [{{"sampler": 0, "target": {{"node": {node}, "path": "rotation"}}}}], "samplers": [{{"input": 2, "output": 3}}]}},"#
        )
    };
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", &edited(r#""animations": ["#, &format!(r#""animations": [{}{}"#, of(0), of(1))))?;
    let playing: Vec<bool> = scene.animations().map(|(_, animation)| animation.playing).collect();
    assert_eq!(playing, [true, true, false]);
    Ok(())
}

#[test]
fn a_skinned_mesh_is_placed_by_its_joint_and_not_by_its_node() -> Checked {
    let skinned = DOCUMENT.replace(r#""mesh": 0}"#, r#""mesh": 0, "skin": 0}"#);
    let skinned = skinned.replace(r#""cameras""#, r#""skins": [{"joints": [2]}], "cameras""#);
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", skinned.as_bytes())?;
    assert_box(scene.bounds()?, [0.0, 0.0, 9.0], [3.0, 3.0, 9.0]);
    Ok(())
}

#[test]
fn a_primitive_takes_only_its_own_vertices_of_a_shared_accessor() -> Checked {
    let positions = (0..5).flat_map(|x| [x as f32, 0.0, 0.0]).flat_map(f32::to_le_bytes);
    let data = base64::prelude::BASE64_STANDARD.encode(positions.chain([4, 1, 1, 3]).collect::<Vec<u8>>());
    let document = format!(
        r#"{{"asset": {{"version": "2.0"}}, "nodes": [{{"mesh": 0}}],
        "meshes": [{{"name": "wire", "primitives": [{{"attributes": {{"POSITION": 0, "NORMAL": 0}}, "indices": 1, "mode": 1}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 5, "type": "VEC3"}},
                      {{"bufferView": 0, "byteOffset": 60, "componentType": 5121, "count": 4, "type": "SCALAR"}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 64}}],
        "buffers": [{{"byteLength": 64, "uri": "data:application/octet-stream;base64,{data}"}}]}}"#
    );
    let mut scene = Scene::new();
    import(&mut scene, "a.gltf", document.as_bytes())?;
    let geometry = &scene.get::<Shape>(scene.find("wire")?)?.geometries()[0];
    let mesh = geometry.as_mesh().unwrap();
    assert_eq!((mesh.positions(), mesh.indices()), (&[1.0, 3.0, 4.0].map(|x| Vec3::X * x)[..], &[2, 0, 0, 1][..]));
    assert_eq!(geometry.primvar("N").unwrap().data().len(), 9);
    // An attribute of another length is refused, even where it has all the vertices that are used.
    let uneven = document
        .replace(r#""NORMAL": 0"#, r#""NORMAL": 2"#)
        .replace(r#""SCALAR"}"#, r#""SCALAR"}, {"componentType": 5126, "count": 6, "type": "VEC3"}"#);
    assert_refused(import(&mut scene, "a.gltf", uneven.as_bytes()), "NORMAL has 6 elements, but POSITION 5");
    Ok(())
}
