//! Geometric requests and their primitive variables.

use glam::Vec3;
use shadepass_scenegraph::{Geometry, PrimvarClass, PrimvarType, Quantity, Request};

use crate::reading::*;

const SQUARE: &str = "\"P\" [0 0 0  2 0 0  2 3 0  0 3 0]";
const TWO_TRIANGLES: &str = "PointsPolygons [3 3] [0 1 2  0 2 3] \"P\" [0 0 0  2 0 0  2 3 0  0 3 0]";

#[track_caller]
fn geometry(body: &str) -> Geometry {
    shapes(&world(body))[0].shape.geometries()[0].clone()
}

#[test]
fn each_request_takes_its_arguments_in_the_order_of_the_specification() {
    let knots = "2 2 [0 0 1 1] 0 1";
    let cases = [
        ("Sphere 2 0 1 90".to_owned(), [0.0, 0.0, 0.0], [2.0, 2.0, 1.0]),
        ("Cone 3 2 180".into(), [-2.0, 0.0, 0.0], [2.0, 2.0, 3.0]),
        ("Cylinder 2 1 3 360".into(), [-2.0, -2.0, 1.0], [2.0, 2.0, 3.0]),
        ("Hyperboloid 1 0 2  3 0 4 360".into(), [-3.0, -3.0, 2.0], [3.0, 3.0, 4.0]),
        ("Paraboloid 2 1 3 360".into(), [-2.0, -2.0, 1.0], [2.0, 2.0, 3.0]),
        ("Disk 3 2 360".into(), [-2.0, -2.0, 3.0], [2.0, 2.0, 3.0]),
        ("Torus 3 1 0 180 360".into(), [-4.0, -4.0, 0.0], [4.0, 4.0, 1.0]),
        (format!("Polygon {SQUARE}"), [0.0; 3], [2.0, 3.0, 0.0]),
        (format!("GeneralPolygon [4] {SQUARE}"), [0.0; 3], [2.0, 3.0, 0.0]),
        (TWO_TRIANGLES.into(), [0.0; 3], [2.0, 3.0, 0.0]),
        (format!("PointsGeneralPolygons [1] [4] [0 1 2 3] {SQUARE}"), [0.0; 3], [2.0, 3.0, 0.0]),
        (format!("SubdivisionMesh \"catmull-clark\" [4] [0 1 2 3] {SQUARE}"), [0.0; 3], [2.0, 3.0, 0.0]),
        ("Patch \"bilinear\" \"Pz\" [1 2 3 4]".into(), [0.0, 0.0, 1.0], [1.0, 1.0, 4.0]),
        (format!("PatchMesh \"bilinear\" 2 \"periodic\" 2 \"nonperiodic\" {SQUARE}"), [0.0; 3], [2.0, 3.0, 0.0]),
        (format!("NuPatch {knots} {knots} \"Pw\" [0 0 0 1  4 0 0 2  0 6 0 2  2 3 0 1]"), [0.0; 3], [2.0, 3.0, 0.0]),
    ];
    for (request, min, max) in cases {
        let bounds = geometry(&request).bounds();
        assert!(
            bounds.min.abs_diff_eq(min.into(), 1e-4) && bounds.max.abs_diff_eq(max.into(), 1e-4),
            "{request}: {bounds:?}"
        );
    }
}

#[test]
fn patches_and_curves_step_by_the_current_basis() {
    let heights = format!("\"Pz\" [{}]", "0 ".repeat(49));
    let mesh = format!("PatchMesh \"bicubic\" 7 \"nonperiodic\" 7 \"nonperiodic\" {heights}");
    let patches = |basis: &str| geometry(&format!("{basis} {mesh}")).primvar_counts().of(PrimvarClass::Uniform);
    assert_eq!([patches(""), patches("Basis \"b-spline\" 1 \"bezier\" 3")], [2 * 2, 4 * 2]);
    let curve = format!(
        "Basis \"bezier\" 3 \"catmull-rom\" 1 Curves \"cubic\" [7] \"nonperiodic\" \"P\" [{}]",
        "0 1 2 ".repeat(7)
    );
    assert_eq!(geometry(&curve).primvar_counts().of(PrimvarClass::Varying), 5);
}

#[test]
fn an_object_is_made_with_the_basis_of_each_instance() {
    let frame = world(&format!(
        "ObjectBegin 1 PatchMesh \"bicubic\" 7 \"nonperiodic\" 4 \"nonperiodic\" \"Pz\" [{}] ObjectEnd
         ObjectInstance 1 Basis \"b-spline\" 1 \"b-spline\" 1 ObjectInstance 1",
        "0 ".repeat(28)
    ));
    let patches = |placed: &Placed| placed.shape.geometries()[0].primvar_counts().of(PrimvarClass::Uniform);
    assert_eq!(shapes(&frame).iter().map(patches).collect::<Vec<_>>(), [2, 4]);
}

#[test]
fn primitive_variables_keep_their_class_and_type() {
    let geometry = geometry(&format!(
        "Declare \"k\" \"uniform float[2]\" {TWO_TRIANGLES} \"k\" [1 2 3 4] \"st\" [0 0 1 0 1 1 0 1]
         \"facevarying float f\" [1 2 3 4 5 6] \"constant string map\" \"a.tex\" \"uniform color old\" [1 0 0]"
    ));
    let found = |name| geometry.primvar(name).map(|primvar| (primvar.class(), primvar.ty(), primvar.array_len()));
    assert_eq!(found("k"), Some((PrimvarClass::Uniform, PrimvarType::Float, Some(2))));
    assert_eq!(found("st"), Some((PrimvarClass::Varying, PrimvarType::Float, Some(2))));
    assert_eq!(found("f"), Some((PrimvarClass::FaceVarying, PrimvarType::Float, None)));
    assert_eq!(found("old"), Some((PrimvarClass::Constant, PrimvarType::Color, None)));
    assert_eq!(geometry.primvar("map").unwrap().string_data(), ["a.tex"]);
}

#[test]
fn equal_requests_share_geometry_within_a_frame_and_with_the_next() {
    let body = format!(
        "{BALL} {TWO_TRIANGLES} Translate 1 0 0 {BALL} {TWO_TRIANGLES} Sphere 1 -1 1 359 {BALL} \"constant float k\" 1"
    );
    let frames = frames(format!("WorldBegin {body} TextureCoordinates [0 0 2 0 0 2 2 2] {BALL} WorldEnd ").repeat(2));
    let ids = |frame| shapes(frame).iter().map(Placed::geometry_id).collect::<Vec<_>>();
    let first = ids(&frames[0]);
    assert_eq!(first[..2], first[2..4]);
    assert_eq!(first.iter().collect::<std::collections::HashSet<_>>().len(), 5);
    assert_eq!(first, ids(&frames[1]));
}

#[test]
fn wrong_counts_and_indices_are_errors() {
    for (request, cause) in [
        ("Polygon \"P\" [0 0 0  1 0 0]".to_owned(), "at least 3"),
        ("Polygon \"P\" [0 0 0  1 0 0  1 1]".into(), "3 numbers a point"),
        ("Polygon \"N\" [0 0 1]".into(), "\"P\", are missing"),
        (format!("Polygon {SQUARE} \"Cs\" [1 0 0]"), "needs 12 values"),
        (format!("PointsPolygons [3] [0 1 4] {SQUARE}"), "out of range"),
        (format!("PointsPolygons [3] [0 1 -1] {SQUARE}"), "none negative"),
        (format!("PointsPolygons [2000000000] [0 1 2] {SQUARE}"), "expected 2000000000"),
        (format!("Patch \"bicubic\" {SQUARE}"), "expected 16"),
        (format!("NuPatch 2 2 [0 0 1] 0 1 2 2 [0 0 1 1] 0 1 {SQUARE}"), "need 4 knots"),
        ("TrimCurve [1] [2] [0 0 1] [0] [1] [2] [0 1] [0 1] [1 1]".into(), "too few knots"),
        (format!("SubdivisionMesh \"catmull-clark\" [4] [0 1 2 3] [\"hole\"] [1 0] [1] [] {SQUARE}"), "out of range"),
        ("Sphere 1 -1 1".into(), "too few arguments"),
    ] {
        assert_refused(format!("WorldBegin {request} WorldEnd"), cause);
    }
}

#[test]
fn surplus_values_are_dropped_with_a_warning() {
    let (frame, _) = warned(format!("WorldBegin {BALL} \"s\" [1 2 3 4 5] WorldEnd"));
    assert_eq!(shapes(&frame)[0].shape.geometries()[0].primvar("s").unwrap().data(), [1.0, 2.0, 3.0, 4.0]);
}

#[track_caller]
fn area(body: &str) -> f32 {
    let mesh = geometry(body).tessellate(&Request::new(4, [Quantity::Position])).unwrap();
    let corners = |triangle: &[u32; 3]| triangle.map(|index| Vec3::from_slice(mesh.vertex(index)));
    mesh.indices.as_chunks().0.iter().map(corners).map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

#[test]
fn trim_curves_keep_the_inside_or_the_outside() {
    let triangle = "TrimCurve [2] [2 2] [0 0 1 2 2  0 0 1 1] [0 0] [2 1] [3 2] [0.25 1.5 0.25 0.25 0.25] [0.25 0.5 0.75 0.75 0.25] [1 2 1 1 1]";
    let patch = "NuPatch 2 2 [0 0 1 1] 0 1 2 2 [0 0 1 1] 0 1 \"P\" [0 0 0  4 0 0  0 4 0  4 4 0]";
    let outside = "Attribute \"trimcurve\" \"sense\" \"outside\"";
    let areas =
        ["", outside, "TrimCurve [] [] [] [] [] [] [] [] []"].map(|then| area(&format!("{triangle} {then} {patch}")));
    assert_near(areas.into(), [2.0, 14.0, 16.0]);
}

#[test]
fn subdivision_tags_take_their_arguments_in_turn() {
    let strip = |tags: &str| {
        area(&format!(
            "SubdivisionMesh \"catmull-clark\" [4 4] [0 1 4 3  1 2 5 4] {tags} \"P\" [0 0 0 1 0 0 2 0 0  0 1 0 1 1 0 2 1 0]"
        ))
    };
    let with_hole = strip("[\"corner\" \"interpolateboundary\" \"hole\"] [1 1  0 0  1 0] [5 0] [10]");
    assert_near([strip(""), strip("[\"interpolateboundary\"] [0 0] [] []"), with_hole].into(), [0.0, 2.0, 1.0]);
}

#[test]
fn a_hole_in_a_bilinear_mesh_is_warned_of() {
    let mesh = format!("SubdivisionMesh \"bilinear\" [4] [0 1 2 3] [\"hole\"] [1 0] [0] [] {SQUARE}");
    let warning = warned(format!("WorldBegin {mesh} WorldEnd")).1.to_string();
    assert!(warning.contains("\"hole\" is ignored"), "{warning}");
}
