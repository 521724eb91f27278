//! What `render` draws, from each kind of scene and under each option.

use std::fs::File;

use crate::desk::{Desk, PLAIN, WALL, flat_world};

const TINT: &str = "surface tint(color tint = color(1, 0, 0); float gain = 1; string mode = \"plain\") {
    Oi = 1;
    Ci = mode == \"white out\" || mode == \"white\" ? color 1 : gain * tint;
}";

#[test]
fn a_shader_file_is_shown_on_a_ball_with_its_parameters_set() {
    let desk = Desk::new();
    desk.write("tint.sl", TINT);
    for (settings, expected) in [
        ("", [255, 0, 0, 255]),
        ("--set tint=0,1,0.4 --set tint.gain=0.5", [0, 128, 51, 255]),
        ("--set mode=white", [255; 4]),
    ] {
        desk.run(&format!("render tint.sl --size 16x16 {settings}"));
        assert_eq!(desk.centre("tint.png"), expected);
        assert_eq!(desk.picture("tint.png").get_pixel(0, 0).0, [0; 4]);
    }
}

#[test]
fn every_kind_of_shader_shows_on_the_ball() {
    let desk = Desk::new();
    for (source, is_expected) in [
        (
            "light a() { illuminate(point \"shader\" (0, 0, 0)) Cl = color(0, 1, 0); }",
            (|[r, g, _]| r == 0 && g > 40) as fn([u8; 3]) -> bool,
        ),
        ("volume a() { Ci = color(0, 0, 1); }", |rgb| rgb == [0, 0, 255]),
        ("imager a() { Ci = color(1, 0, 1); Oi = 1; alpha = 1; }", |rgb| rgb == [255, 0, 255]),
    ] {
        desk.write("a.sl", source).run("render a.sl --size 16x16");
        let [r, g, b, _] = desk.centre("a.png");
        assert!(is_expected([r, g, b]), "{r} {g} {b} from {source}");
    }
    desk.write("a.sl", "displacement a(float by = 0) { P += by * normalize(N); }");
    let covered = |by: &str| {
        desk.run(&format!("render a.sl --size 32x32 --set by={by}"));
        desk.picture("a.png").pixels().filter(|pixel| pixel[3] > 127).count()
    };
    assert!(covered("-0.5") * 3 < covered("0"));
}

#[test]
fn a_wrong_setting_lists_the_right_names_and_writes_nothing() {
    let desk = Desk::new();
    desk.write("tint.sl", TINT);
    desk.write(
        "a.rib",
        format!("{PLAIN} Display \"a.tif\" \"file\" \"rgb\" WorldBegin Surface \"tint\" {WALL} WorldEnd"),
    );
    desk.exits(1, "render a.rib --set gian=1").complains_of("gain, mode, tint");
    desk.exits(1, "render a.rib --set tnt.gain=1").complains_of("did you mean `tint`?");
    desk.exits(1, "render a.rib --set gain=much").complains_of("`much` is not a number");
    desk.exits(1, "render a.rib --set gain=0,5").complains_of("2 numbers");
    assert_eq!(desk.list(""), ["a.rib", "tint.sl"]);
}

#[test]
fn surface_replaces_the_shaders_of_models_and_of_rib() {
    let desk = Desk::new();
    desk.write("lib/tint.sl", TINT).write("a.rib", format!("{PLAIN} {}", flat_world("0 0 1")));
    desk.write("a.OBJ", "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n");
    for arguments in ["a.rib --surface lib/tint.sl", "a.OBJ --size 16x16 --surface tint --shader-path lib"] {
        desk.run(&format!("render {arguments} --set tint=1,1,0"));
        assert_eq!(desk.centre("a.png"), [255, 255, 0, 255]);
    }
    desk.exits(1, "render a.rib --surface spotlight").complains_of("needs a surface shader");
}

#[test]
fn a_model_is_framed_lit_and_animated() {
    let desk = Desk::new();
    // A triangle, and keys at 0 and 1 seconds that take it from its place to far away.
    let floats = [-1., -1., 0., 1., -1., 0., 0., 1., 0., 0., 1., 0., 0., 0., 100., 0., 0.];
    desk.write("a.bin", floats.map(f32::to_le_bytes).as_flattened());
    let gltf = serde_json::json!({
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "buffers": [{"uri": "a.bin", "byteLength": 68}], "bufferViews": [{"buffer": 0, "byteLength": 68}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [-1, -1, 0], "max": [1, 1, 0]},
            {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [1]},
            {"bufferView": 0, "byteOffset": 44, "componentType": 5126, "count": 2, "type": "VEC3"}],
        "animations": [{"samplers": [{"input": 1, "output": 2}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
    });
    desk.write("a.gltf", gltf.to_string()).run("render a.gltf --size 16x16 --frames 1-2 --fps 2");
    assert!(
        matches!(desk.centre("a.0001.png"), [20..=255, 20..=255, 20..=255, 255]),
        "{:?}",
        desk.centre("a.0001.png")
    );
    assert_eq!(desk.centre("a.0002.png"), [0; 4]);
}

#[test]
fn a_missing_shader_warns_and_fails_only_under_strict() {
    let desk = Desk::new();
    desk.write("a.rib", format!("{PLAIN} WorldBegin\nSurface \"gone\" {WALL} WorldEnd"));
    desk.exits(1, "render a.rib --strict").complains_of("a.rib:2:");
    assert_eq!(desk.list(""), ["a.rib"]);
    desk.run("render a.rib").complains_of("warning:");
    assert_eq!(desk.centre("a.png")[3], 255);
}

#[test]
fn rib_comes_from_standard_input_too() {
    let desk = Desk::new();
    desk.write("a.rib", format!("{PLAIN} {}", flat_world("0 1 0")));
    assert!(
        desk.command("render - --size 5x5").stdin(File::open(desk.path("a.rib")).unwrap()).status().unwrap().success()
    );
    assert_eq!((desk.picture("stdin.png").dimensions(), desk.centre("stdin.png")), ((5, 5), [0, 255, 0, 255]));
}

#[test]
fn rib_colours_are_stored_over_black() {
    let desk = Desk::new();
    let world = format!("WorldBegin Opacity [0.4 0.4 0.4] Color [1 0.5 0] Surface \"constant\" {WALL} WorldEnd");
    desk.write("a.rib", format!("{PLAIN} Display \"a.png\" \"file\" \"rgba\" {world}")).run("render a.rib");
    assert_eq!(desk.centre("a.png"), [102, 51, 0, 102]);
}

#[test]
fn depth_and_variables_go_to_their_own_displays() {
    let desk = Desk::new();
    desk.write("extra.sl", "surface extra(output varying color glow = 0) { glow = color(2, 3, 4); Ci = 1; Oi = 1; }");
    let displays = r#"Display "c.tif" "file" "rgb"  Display "+d.z" "zfile" "z"  Display "+g.exr" "file" "glow""#;
    let world = format!("Translate 0 0 2.5 WorldBegin Surface \"extra\" {WALL} WorldEnd");
    desk.write("a.rib", format!("{PLAIN} {displays} {world}")).run("render a.rib -o out.png");
    assert_eq!(desk.list(""), ["a.rib", "d.z", "extra.sl", "g.exr", "out.png"]);
    let texel = |name| shadepass::Image::from_file(desk.path(name)).unwrap().texel(4, 4);
    assert!((texel("d.z").x - 3.5).abs() < 1e-3, "{}", texel("d.z"));
    assert_eq!(texel("g.exr").truncate().to_array(), [2.0, 3.0, 4.0]);
}

#[test]
fn a_map_reaches_later_frames_untouched_by_the_options_of_the_picture() {
    let desk = Desk::new();
    desk.write("show.sl", "surface show(string map = \"\") { Ci = color texture(map, 0.5, 0.5); Oi = 1; }");
    let first = format!("FrameBegin 1 Display \"map.tif\" \"file\" \"rgb\" {} FrameEnd", flat_world("1 0 1"));
    let second = format!("FrameBegin 2 WorldBegin Surface \"show\" \"map\" \"map.tex\" {WALL} WorldEnd FrameEnd");
    let make = r#"MakeTexture "map.tif" "map.tex" "clamp" "clamp" "box" 1 1"#;
    desk.write("a.rib", format!("{PLAIN} {first} {make} {second}"));

    desk.run("render a.rib --frames 2 --strict");
    assert_eq!(desk.list(""), ["a.png", "a.rib", "show.sl"]);
    assert_eq!(desk.centre("a.png"), [255, 0, 255, 255]);
    desk.run("render a.rib --size 20x20 --crop 0,0,10,5");
    assert_eq!([desk.picture("map.tif").dimensions(), desk.picture("a.png").dimensions()], [(8, 8), (10, 5)]);
}

/// Renders a 40x30 scene whole and as three crops, and says whether the stitched file is that of the whole.
fn stitches_exactly(desk: &Desk, scene: &str) -> bool {
    desk.write("a.rib", format!("Format 40 30 1 {scene}")).run("render a.rib -o whole.png");
    for (name, crop) in [("1", "0,0,17,30"), ("2", "17,0,40,11"), ("3", "17,11,40,30")] {
        desk.run(&format!("render a.rib --crop {crop} -o {name}.png"));
    }
    desk.run("stitch 3.png 1.png 2.png -o joined.png");
    desk.read("joined.png") == desk.read("whole.png")
}

#[test]
fn stitched_crops_of_a_lit_ball_at_one_sample_are_the_whole_picture() {
    let desk = Desk::new();
    let world = r#"WorldBegin LightSource "distantlight" 1 Surface "plastic" Sphere 1 -1 1 360 WorldEnd"#;
    let camera = r#"PixelSamples 1 1 Projection "perspective" "fov" 40 Translate 0 0 4"#;
    assert!(stitches_exactly(&desk, &format!("{camera} {world}")));
    desk.exits(1, "stitch 1.png 3.png -o joined.png").complains_of("pixel 17,0");
    desk.exits(1, "render a.rib --crop 0,0,41,30").complains_of("40x30");
}

#[test]
fn filter_and_dither_run_on_across_the_seams_of_crops() {
    // The square's left edge lies on a seam, and its colours lie between levels.
    let square = r#"Patch "bilinear" "P" [17 25 1  33 25 1  17 4 1  33 4 1]"#;
    let world = format!("WorldBegin Color [0.3 0.5 0.7] Surface \"constant\" {square} WorldEnd");
    assert!(stitches_exactly(&Desk::new(), &format!("ScreenWindow 0 40 0 30 PixelFilter \"gaussian\" 4 4 {world}")));
}

#[test]
fn a_frame_that_shares_a_name_with_a_shader_is_no_map() {
    let desk = Desk::new();
    let frame = |number| {
        format!("FrameBegin {number} Display \"constant\" \"framebuffer\" \"rgb\" {} FrameEnd\n", flat_world("1 0 0"))
    };
    desk.write("a.rib", format!("{PLAIN} {}{}", frame(1), frame(2))).run("render a.rib --size 4x4 -o a#.png");
    assert_eq!(["a1.png", "a2.png"].map(|name| desk.picture(name).width()), [4, 4]);
}

#[test]
fn a_fault_in_a_later_frame_leaves_the_wanted_one_its_picture() {
    let desk = Desk::new();
    let frame = |number| format!("FrameBegin {number} {} FrameEnd\n", flat_world("1 0 0"));
    desk.write("a.rib", format!("{PLAIN} {}{} FrameBegin 3 Sphere", frame(1), frame(2)));
    desk.exits(1, "render a.rib --frames 1 -o a.png").complains_of("Sphere");
    assert_eq!(desk.centre("a.png"), [255, 0, 0, 255]);
}

#[test]
fn a_display_quantizes_from_its_own_zero() {
    let desk = Desk::new();
    let display = r#"Display "a.png" "file" "rgb" "quantize" [100 200 0 255]"#;
    desk.write("a.rib", format!("{PLAIN} {display} {}", flat_world("0 0.5 1"))).run("render a.rib");
    assert_eq!(desk.centre("a.png"), [100, 150, 200, 255]);
}

#[test]
fn the_limit_on_layers_can_be_set() {
    let desk = Desk::new();
    let sheets =
        format!("WorldBegin Opacity [0.5 0.5 0.5] Surface \"constant\" {WALL} Translate 0 0 1 {WALL} WorldEnd");
    desk.write("a.rib", format!("{PLAIN} {sheets}"));
    desk.run("render a.rib --max-layers 1 -o a.png").complains_of("--max-layers");
    assert_eq!(desk.centre("a.png")[3], 128);
}
