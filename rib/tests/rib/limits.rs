//! Each stated limit ends in a refusal that names it.

use shadepass_rib::{Options, Reader};

use crate::reading::*;
use crate::syntax::gzip;

#[test]
fn an_archive_cycle_is_refused_with_its_members() {
    let folder = folder(&[("a.rib", "ReadArchive \"b.rib\""), ("b.rib", "ReadArchive \"./a.rib\"")]);
    let error = drain(&mut Reader::open(folder.path().join("a.rib"), &Options::new()).unwrap()).unwrap_err();
    assert!(error.message().contains("cycle") && error.message().contains("b.rib"), "{error}");
    assert_refused("ArchiveBegin \"a\" ReadArchive \"a\" ArchiveEnd ReadArchive \"a\"", "cycle: a → a");
}

/// Archives `0` to `levels`, each of which reads the one before `times` times.
fn archives(levels: usize, times: usize) -> String {
    let level =
        |n| format!("ArchiveBegin \"{}\" {} ArchiveEnd\n", n + 1, format!("ReadArchive \"{n}\" ").repeat(times));
    format!("ArchiveBegin \"0\" ArchiveEnd {} ReadArchive \"{levels}\"", (0..levels).map(level).collect::<String>())
}

#[test]
fn archives_cannot_nest_or_multiply_without_end() {
    assert_refused(archives(64, 1), "nested beyond the limit of 64");
    assert_refused(archives(12, 10), "again beyond the limit");
}

/// Objects `0` to `levels`, each of which holds `times` instances of the one before.
fn objects(body: &str, levels: usize, times: usize) -> String {
    let level = |n| format!("ObjectBegin {} {} ObjectEnd\n", n + 1, format!("ObjectInstance {n} ").repeat(times));
    let levels_text: String = (0..levels).map(level).collect();
    format!("ObjectBegin 0 {body} ObjectEnd {levels_text} WorldBegin ObjectInstance {levels} WorldEnd")
}

#[test]
fn an_instance_explosion_is_refused_before_it_starts() {
    assert_eq!(shapes(&frame(objects(BALL, 3, 10))).len(), 1000);
    assert_refused(objects(BALL, 40, 10), "2000000 shapes");
    assert_refused(objects("", 40, 10), "20000000 requests");
    assert_refused(objects(BALL, 64, 1), "nested beyond the limit of 64");
}

#[test]
fn a_hundred_thousand_nested_blocks_are_fine_and_the_limit_is_an_error() {
    let depth = 100_000;
    let frame =
        world(&["AttributeBegin Translate 1 0 0\n".repeat(depth), BALL.into(), " AttributeEnd".repeat(depth)].concat());
    assert_eq!(shapes(&frame)[0].origin().x, depth as f32);
    assert_refused("TransformBegin\n".repeat(262_145), "nested beyond the limit");
}

#[test]
fn a_gzip_bomb_is_refused() {
    let member = gzip(format!("#{}\n", " ".repeat(1 << 20)).as_bytes());
    assert_refused(member.repeat(4096), "200 times its size");
}

#[test]
fn oversized_pictures_strings_and_arrays_are_refused() {
    assert_refused("Format 100000 10 1", "limit of 65536");
    assert_refused("Format 60000 60000 1 WorldBegin", "limit of 268435456");
    assert_refused("PixelSamples 1000 1000", "limit of 64");
    assert_refused(format!("Surface \"{}\"", "x".repeat(65_537)), "limit of 65536");
    assert_refused(b"Color\xcb\xff\xff\xff\xff", "over the limit");
    assert_refused(b"Surface\xa3\xff\xff\xff\xff", "over the limit");
}

#[test]
fn a_polygon_that_would_take_minutes_to_cut_is_refused() {
    let corners: String = (0..50_001).map(|at| format!("{} {} 0 ", at % 7, at % 11)).collect();
    assert_refused(format!("WorldBegin GeneralPolygon [50001] \"P\" [{corners}]"), "the limit is 50000");
}

#[test]
fn trim_curves_that_scribble_over_a_surface_are_refused() {
    let knots: String = (0..2000).map(|at| format!("{at} ")).collect();
    let (zigzag, ones) = ("0 1 ".repeat(1000), "1 ".repeat(2000));
    let trim = format!("TrimCurve [1] [2] [0 {knots} 1999] [0] [1999] [2000] [{zigzag}] [{zigzag}] [{ones}]");
    let plate = "NuPatch 2 2 [0 0 1 1] 0 1 2 2 [0 0 1 1] 0 1 \"P\" [0 0 0 1 0 0 0 1 0 1 1 0]";
    assert_refused(format!("WorldBegin {trim} {plate}"), "1000 times the surface's width");
}

#[test]
fn lists_of_lights_displays_and_the_like_are_bounded() {
    let many = |count: usize, request: fn(usize) -> String| (0..=count).map(request).collect::<String>();
    assert_refused(many(256, |n| format!("Display \"+{n}\" \"file\" \"rgb\"\n")), "limit of 256");
    assert_refused(many(1024, |n| format!("Option \"user\" \"float x{n}\" 1\n")), "limit of 1024");
    assert_refused(many(4096, |n| format!("LightSource \"ambientlight\" {n}\n")), "limit of 4096");
    assert_refused(format!("MotionBegin [{}]", many(256, |n| format!("{n} "))), "256");
    let folders = many(1024, |n| format!("f{n}:"));
    assert_refused(format!("Option \"searchpath\" \"shader\" \"{folders}\""), "limit of 1024");
}

#[test]
fn warnings_stop_at_their_limit() {
    let mut reader = reader((0..2000).map(|n| format!("Request{n}\n")).collect::<String>());
    drain(&mut reader).unwrap();
    let warnings = reader.take_warnings();
    assert_eq!((warnings.len(), warnings[1000].message().contains("left out")), (1001, true));
}

#[test]
fn lights_cannot_be_switched_without_end() {
    let lights: String = (0..4000).map(|n| format!("LightSource \"ambientlight\" {n}\n")).collect();
    assert_refused(lights + &"Illuminate 0 0 Illuminate 0 1\n".repeat(4000), "limit of 33554432");
}

#[test]
fn a_motion_block_must_end() {
    assert_refused("MotionBegin [0 1] Translate 0 0 1", "MotionEnd");
}
