//! Importing OBJ and MTL.

use glam::Vec3;

use crate::textures::png;
use crate::*;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

fn import(obj: impl AsRef<[u8]>, mtl: &str) -> Result<(Scene, Model), ImportError> {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a.obj", obj.as_ref()),
        ("My Paints.MTL", mtl.as_bytes()),
        ("old wood.png", &png([128, 128, 255, 9])),
        ("02 mask.png", &png([0, 0, 0, 255])),
    ];
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let mut scene = Scene::new();
    scene.import(scene.root(), folder.path().join("a.obj")).map(|model| (scene, model))
}

fn geometries(scene: &Scene) -> Vec<Geometry> {
    let shapes = shapes_seen(&mut Traversal::new(scene));
    shapes.iter().map(|shape| scene.get::<Shape>(shape.0).unwrap().geometries()[0].clone()).collect()
}

#[test]
fn a_concave_face_is_covered_once_with_its_winding() -> Checked {
    let (scene, _) =
        import("v 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nf -1 -2 -3 -4 -5 -6\nf 2 1 6 5 4 3", "")?;
    let geometry = &geometries(&scene)[0];
    let mesh = geometry.as_mesh().unwrap();
    let corners =
        mesh.indices().as_chunks::<3>().0.iter().map(|triangle| triangle.map(|i| mesh.positions()[i as usize]));
    let areas: Vec<f32> = corners.map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).collect();
    assert!(areas.iter().all(|&area| area <= 0.0), "{areas:?}");
    assert_eq!(areas.iter().sum::<f32>(), -6.0);
    Ok(())
}

#[test]
fn lines_and_points_are_not_faces() -> Checked {
    let (scene, _) = import(format!("{SQUARE}o frame\ng edge\nl 1 2 3\np 4\nf 1 2 3"), "")?;
    let found = geometries(&scene).into_iter().map(|g| g.as_mesh().map(|mesh| (mesh.topology(), mesh.indices().len())));
    assert_eq!(
        found.flatten().collect::<Vec<_>>(),
        [(Topology::Lines, 4), (Topology::Points, 1), (Topology::Triangles, 3)]
    );
    assert!(scene.find("a/frame/edge").is_ok());
    Ok(())
}

#[test]
fn a_smoothing_group_shares_normals_along_its_own_edges_only() -> Checked {
    let roof = |second: &str| format!("v 0 0 0\nv 0 1 0\nv 1 0 -1\nv -1 0 -1\ns 1\nf 1 3 2\ns {second}\nf 1 2 4");
    for (second, normal) in [("1", Vec3::Z), ("1\ng other", Vec3::Z), ("2", Vec3::new(1.0, 0.0, 1.0).normalize())] {
        let (scene, _) = import(roof(second), "")?;
        assert_near(Vec3::from_slice(geometries(&scene)[0].primvar("N").unwrap().data()), normal);
    }
    Ok(())
}

#[test]
fn a_material_brings_its_colours_and_maps() -> Checked {
    let obj =
        format!("mtllib my paints.mtl\n{SQUARE}vt 0.25 0.125\nusemtl Paint #1\nf 1/1 2/1 3/1\nusemtl lost\nf 1 3 4");
    let mtl = "newmtl Paint #1\nKd 1 0.5 0 # orange\nTr 0.25\nmap_Kd -s 2 4 1 -clamp on C:\\art\\Old Wood.png\n\
               map_Bump -bm 3 old wood.png\nmap_Ks missing.png\nrefl sky.png";
    let (scene, model) = import(obj, mtl)?;
    let look = scene.appearance(model.appearances[0])?;
    let get = |name| look.surface.as_ref().unwrap().get(name).unwrap();
    assert_eq!((look.color, look.opacity), (Vec3::new(1.0, 0.5, 0.0), Vec3::splat(0.75)));
    assert_eq!(scene.textures().get(&get("Kdmap").strings().unwrap()[0])?.wrap, [Wrap::Clamp; 2]);
    assert_eq!(get("Kdplace").floats().unwrap(), [2.0, 4.0, 0.0, -3.0]);
    assert_eq!((get("bumpscale"), get("bumpmap"), get("Ksmap")), (&3.0.into(), &"".into(), &"".into()));
    assert_ne!(get("normalmap"), &"".into());
    assert_eq!(geometries(&scene)[0].primvar("st").unwrap().data()[..2], [0.25, 0.875]);
    for name in ["\"refl\"", "missing.png", "\"lost\""] {
        assert!(model.warnings.iter().any(|warning| warning.contains(name)), "{name}: {:?}", model.warnings);
    }
    Ok(())
}

#[test]
fn a_zero_exponent_or_a_diffuse_model_has_no_highlight() -> Checked {
    let obj = format!("mtllib My Paints.MTL\n{SQUARE}usemtl a\nf 1 2 3");
    for (statement, specular) in [("Ns 5", 0.5), ("Ns 0", 0.0), ("illum 1", 0.0)] {
        let (scene, model) = import(&obj, &format!("newmtl a\nKs 0.5\n{statement}"))?;
        let shader = scene.appearance(model.appearances[0])?.surface.as_ref().unwrap();
        assert_eq!(shader.get("Ks"), Some(&Vec3::splat(specular).into()), "{statement}");
    }
    Ok(())
}

#[test]
fn files_as_people_save_them_give_the_same_mesh() -> Checked {
    let clean = format!("# café\n{SQUARE}f 1 2 3 4");
    let variants: [Vec<u8>; 5] = [
        format!("\u{feff}{}\r\n\x1a", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").replace(' ', "\u{a0}").into(),
        clean.replace("2 3", "2 \\\n\t3").into(),
        clean.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.chars().map(|c| c as u8).collect(),
    ];
    for bytes in variants {
        let (scene, model) = import(bytes, "")?;
        assert_eq!(geometries(&scene)[0].as_mesh().unwrap().indices(), [0, 1, 2, 0, 2, 3]);
        assert_eq!(model.warnings, [""; 0]);
    }
    Ok(())
}

#[test]
fn errors_give_file_line_and_cause() {
    assert_refused(import("v 0 0 \\\n0\rv 0,5 1 1", ""), "a.obj:3: \"0,5\" is not a number; write a decimal point");
    assert_refused(import(format!("{SQUARE}f 1 2 5"), ""), "a.obj:5: there is no vertex 5");
    assert_refused(import(format!("{SQUARE}f 0 1 2"), ""), "no vertex 0");
    assert_refused(import("v 1 nan 1", ""), "a.obj:1: a number is NaN");
    assert_refused(import("v 1 1", ""), "at least 3");
    assert_refused(import("<html>", ""), "is it an OBJ file");
    assert_refused(import("mtllib My Paints.MTL", "newmtl a\n\nKd red"), "My Paints.MTL:3:");
}

#[test]
fn a_bare_model_is_framed_and_lit_from_the_front() -> Checked {
    let (mut scene, model) = import(format!("{SQUARE}f 1 2 3 4"), "")?;
    let view = View::new(model.frame_and_light(&mut scene)?, [32, 32]);
    assert!(scene.pick_pixel(&view, [16, 16])?.is_some_and(|hit| hit.front));
    let key = scene.get::<Light>(scene.find("studio/key")?)?.shader.get("to").unwrap().floats().unwrap();
    assert!(key[2] < 0.0 && key[1] < 0.0);
    model.set_surface(&mut scene, &Shader::builtin("plastic")?.instance())?;
    assert_eq!(scene.appearance(model.appearances[0])?.surface.as_ref().unwrap().shader().name(), "plastic");
    Ok(())
}

#[test]
fn mangled_obj_and_mtl_give_a_model_that_can_be_tessellated_or_name_their_file() {
    const OBJ: &str = "mtllib My Paints.MTL \n v 0 0 0 1 0 0 \n v 2 0 0 \n v 1 0.2 0 \n v 1 2 0 \n vt 0 1 \n vn 0 0 1 \n \
        o a \n g b \n s 1 \n usemtl m \n f 1/1/1 2/1 3//1 -1 \n l 1 2 3 \n p 4 \n";
    const MTL: &str =
        "newmtl m \n Kd 1 0.5 0 \n Ns 9 \n d 0.5 \n illum 2 \n bump -bm 2 -s 1 2 -clamp on old wood.png \n";
    const AWKWARD: [&str; 14] =
        ["", "\n", "\\\n", "#", "0", "-9", "3e38", "nan", "1,5", "/", "é", "-o", "-9223372036854775808", "f"];
    let (mut random, mut refused) = (Random(5), 0);
    for _ in 0..300 {
        let [obj, mtl] = [OBJ, MTL].map(|text| {
            let mut words: Vec<&str> = text.split(' ').collect();
            for _ in 0..random.below(3) {
                let at = random.below(words.len());
                words[at] = AWKWARD[random.below(AWKWARD.len())];
            }
            words.join(" ")
        });
        match import(&obj, &mtl) {
            Ok((scene, _)) => {
                let request = Request::new(0, [Quantity::Position, Quantity::Normal, Quantity::St]);
                assert!(geometries(&scene).iter().all(|geometry| geometry.tessellate(&request).is_ok()), "{obj}");
            }
            Err(error) => {
                assert!(error.path.ends_with("a.obj") || error.path.ends_with("My Paints.MTL"), "{error}");
                refused += 1;
            }
        }
    }
    assert!((30..270).contains(&refused), "{refused} refused: the mangling is too harsh or too mild");
}

#[test]
fn materials_are_read_as_modellers_write_them() -> Checked {
    let mtl = "newmtl a\nillum 2 #phong\nNs\nbump old wood.png -bm 0.05\t# Maya\nmap_d -s 1 1 1 02 mask.png";
    let (scene, model) = import(format!("mtllib my paints.mtl\n{SQUARE}usemtl a\nf 1 2 3"), mtl)?;
    let get = |name| scene.appearance(model.appearances[0]).unwrap().surface.as_ref().unwrap().get(name).unwrap();
    assert_eq!(get("bumpscale"), &0.05.into());
    assert!(get("dmap").strings().unwrap()[0].ends_with("02 mask.png"));
    assert_ne!(get("dsource"), &"alpha".into(), "the mask's alpha is opaque");
    assert!(matches!(&model.warnings[..], [only] if only.contains("empty `Ns`")), "{:?}", model.warnings);
    Ok(())
}

#[test]
fn vertices_are_read_as_scanners_write_them() -> Checked {
    let normals = "vn -1.#IND00 -1.#IND00 1.#QNAN0 # flat\nvn -nan(ind) 0 0";
    let (scene, _) = import(format!("v 0 0 0 1 1 1\nv 1 0 0 255 0 0\nv 0 1 0 0 0 0\n{normals}\nf 1//1 2//2 3//1"), "")?;
    assert_eq!(geometries(&scene)[0].primvar("Cs").unwrap().data()[2..4], [1.0 / 255.0, 1.0]);
    let (_, model) = import("v 500000.1 4500000.2 0\nv 500000.3 4500000.2 0\nv 500000.1 4500000.4 0\nf 1 2 3", "")?;
    assert!(model.warnings[0].contains("far from the origin"));
    Ok(())
}
