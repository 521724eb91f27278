//! Frames in sequence, their displays, and the textures that pass between them.

use glam::{Mat4, Vec4};
use shadepass_rib::{DisplayKind, DisplayMode, Job, Options, Quantize, Reader};
use shadepass_scenegraph::{Image, Texture, TextureKind, Wrap};

use crate::reading::*;

fn flat(value: f32) -> Texture {
    Image::from_fn([2, 2], |_, _| [value; 4]).unwrap().into()
}

#[test]
fn a_frame_block_restores_options_attributes_and_the_camera() {
    let frames = frames(format!(
        "Format 10 10 1 FrameBegin 7 Format 20 20 1 Color [1 0 0] Translate 0 0 5 WorldBegin {BALL} WorldEnd FrameEnd
         FrameBegin 9 WorldBegin {BALL} WorldEnd FrameEnd WorldBegin {BALL} WorldEnd WorldBegin {BALL} WorldEnd"
    ));
    let found: Vec<_> = frames.iter().map(|frame| (frame.number, frame.scene.frame(), frame.view.size[0])).collect();
    assert_eq!(found, [(7, 7, 20), (9, 9, 10), (1, 1, 10), (2, 2, 10)]);
    assert_near(shapes(&frames[1])[0].appearance.color, [1.0; 3]);
    assert_near(frames[1].view.camera.position(), [0.0; 3]);
}

#[test]
fn frames_come_before_the_rest_of_the_stream_is_read() {
    /// An animation with no end.
    struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);
    impl std::io::Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            Ok(buffer.iter_mut().zip(&mut self.0).map(|(slot, byte)| *slot = byte).count())
        }
    }
    let input = Endless("WorldBegin Disk 0 1 360 WorldEnd\n".bytes().cycle());
    let last = Reader::new(input, "pipe", &Options::new()).unwrap().nth(99);
    assert!(matches!(last, Some(Ok(Job::Frame(frame))) if frame.number == 100));
}

#[test]
fn a_reader_can_work_on_another_thread() {
    let mut reader = reader("FrameBegin 3 WorldBegin WorldEnd FrameEnd");
    let frame = std::thread::spawn(move || reader.next_frame()).join().unwrap();
    assert_eq!(frame.unwrap().unwrap().number, 3);
}

#[test]
fn a_frame_before_the_damage_is_good() {
    let mut reader = reader("WorldBegin WorldEnd \"cut");
    assert!(reader.next_frame().unwrap().is_some() && reader.next_frame().is_err());
}

#[test]
fn a_declared_variable_may_be_named_like_a_mode() {
    let frame = frame("Display \"a.tif\" \"file\" \"varying float a\" WorldBegin WorldEnd");
    assert_eq!(frame.displays[0].mode, DisplayMode::Variable("a".into()));
}

#[test]
fn a_plus_adds_a_display_and_each_has_its_quantization() {
    let frame = frame(
        "Display \"old\" \"file\" \"rgb\" Display \"a.tif\" \"tiff\" \"rgbaz\" Display \"+b\" \"framebuffer\" \"rgb\"
         Display \"+c.tif\" \"file\" \"varying color glow\" \"quantize\" [0 15 0 15] Display \"+d.shd\" \"shadow\" \"z\"
         Quantize \"rgba\" 65535 0 65535 0 WorldBegin WorldEnd",
    );
    let found: Vec<_> = frame.displays.iter().map(|d| (&*d.name, d.kind, d.mode.clone(), d.quantize.one)).collect();
    let expected = [
        ("a.tif", DisplayKind::File, DisplayMode::Rgba, 65535),
        ("a.tif.z", DisplayKind::File, DisplayMode::Depth, 0),
        ("b", DisplayKind::Framebuffer, DisplayMode::Rgb, 65535),
        ("c.tif", DisplayKind::File, DisplayMode::Variable("glow".into()), 15),
        ("d.shd", DisplayKind::Shadow, DisplayMode::Depth, 0),
    ];
    assert_eq!((found, frame.view.outputs), (expected.into(), vec!["glow".to_owned()]));
    assert_eq!(world("").quantize, Quantize::BYTES);
}

#[test]
fn a_supplied_depth_picture_becomes_the_shadow_map_of_later_frames() {
    let mut reader = reader(
        "Display \"a.z\" \"zfile\" \"z\" WorldBegin WorldEnd MakeShadow \"./a.z\" \"a.shd\" WorldBegin WorldEnd",
    );
    let first = reader.next_frame().unwrap().unwrap();
    assert!(reader.needs(&first.displays[0]));
    let depths = Texture::shadow(Image::from_depths([1, 1], vec![4.0]).unwrap(), Mat4::IDENTITY, Mat4::IDENTITY);
    reader.supply(&first.displays[0].name, depths);
    assert!(matches!(reader.next_job(), Ok(Some(Job::Texture(made))) if made.name == "a.shd"));
    let map = reader.next_frame().unwrap().unwrap().scene.textures().get("a.shd").unwrap();
    assert!(matches!(map.kind, TextureKind::Shadow { .. }) && map.image.texel(0, 0).x == 4.0);
    assert!(first.scene.textures().get("a.shd").is_err());
}

#[test]
fn made_textures_have_their_wrap_modes_and_kinds() {
    let mut reader = reader(
        r#"MakeTexture "0" "plain" "periodic" "clamp" "box" 1 1 MakeLatLongEnvironment "0" "sky" "box" 1 1
           MakeCubeFaceEnvironment "0" "1" "2" "3" "4" "5" "cube" 90 "gaussian" 2 2 WorldBegin WorldEnd"#,
    );
    (0..6u8).for_each(|face| reader.supply(&face.to_string(), flat(face.into())));
    let frame = reader.next_frame().unwrap().unwrap();
    let [plain, sky, cube] = ["plain", "sky", "cube"].map(|name| frame.scene.textures().get(name).unwrap());
    assert_eq!((plain.wrap, plain.kind), ([Wrap::Periodic, Wrap::Clamp], TextureKind::Plain));
    assert_eq!((sky.kind, cube.kind), (TextureKind::LatLong, TextureKind::Cube { fov: 90f32.to_radians() }));
    // The negative faces are in the lower row, so the second there is −y.
    assert_eq!(cube.image.texel(2, 2), Vec4::splat(3.0));
}

#[test]
fn a_texture_is_made_from_a_file_and_writes_none() {
    // A Radiance picture of one pixel: mantissas of 64, and an exponent of 0.
    let folder =
        folder(&[("scene.rib", r#"MakeTexture "grey.hdr" "grey.tex" "black" "black" "box" 1 1 WorldBegin WorldEnd"#)]);
    let maps = crate::reading::folder(&[]);
    std::fs::write(maps.path().join("grey.hdr"), b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n@@@\x80").unwrap();
    let options = Options::new().with_texture_path([maps.path()]);
    let mut reader = Reader::open(folder.path().join("scene.rib"), &options).unwrap();
    let frame = reader.next_frame().unwrap().unwrap();
    assert_near(frame.scene.textures().get("grey.tex").unwrap().image.texel(0, 0).truncate(), [0.25; 3]);
    assert_eq!(file_names(reader.files()), ["scene.rib", "grey.hdr"]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_missing_picture_is_a_warning() {
    let (_, warning) = warned("MakeShadow \"none.z\" \"none.shd\" WorldBegin WorldEnd");
    assert!(warning.message().contains("none.z"));
}

#[test]
fn a_colour_frame_is_needed_only_if_a_request_names_its_picture() {
    let frame = |name: &str| format!("Display \"{name}\" \"file\" \"rgb\" WorldBegin WorldEnd ");
    let scene = [frame("a.tif"), frame("b.tif"), "ReadArchive \"make.rib\" ".into(), frame("c.tif")].concat();
    let folder =
        folder(&[("scene.rib", &scene), ("make.rib", "MakeLatLongEnvironment \"b.tif\" \"b.env\" \"box\" 1 1")]);
    let mut reader = Reader::open(folder.path().join("scene.rib"), &Options::new()).unwrap();
    let needed: Vec<bool> = std::iter::from_fn(|| {
        reader.next_frame().unwrap().map(|frame| frame.displays.iter().any(|display| reader.needs(display)))
    })
    .collect();
    assert_eq!(needed, [false, true, false]);
}
