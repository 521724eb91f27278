//! Each of RSL's built-in functions, against a value worked out by hand.

use std::f64::consts::{E, FRAC_1_SQRT_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, PI};

use glam::{Mat4, Vec2, Vec3};
use shadepass_compiler::probe::Probe;

use crate::point::{assert_near, lit, rsl, shade, surface};

/// An expression alone is assigned to `Ci`.
fn wrap(text: &str) -> (&'static str, String) {
    surface("test.sl", &if text.ends_with(';') { text.to_owned() } else { format!("Ci = {text};") })
}

colors! { wrap;
    radians_of_a_right_angle: "radians(360 * s)" => PI / 2.0;
    degrees_of_a_quarter_of_pi: "degrees(PI * s)" => 45.0;
    sin_of_thirty_degrees: "sin(PI * s / 1.5)" => 0.5;
    cos_of_forty_five_degrees: "cos(PI * s)" => FRAC_1_SQRT_2;
    tan_of_forty_five_degrees: "tan(PI * s)" => 1.0;
    asin_of_a_half: "asin(2 * s)" => FRAC_PI_6;
    acos_of_a_half: "acos(2 * s)" => FRAC_PI_3;
    atan_of_one: "atan(4 * s)" => FRAC_PI_4;
    atan_of_two_knows_the_quadrant: "color(atan(s, -s), atan(-s, 0), atan(0, 0))" => [0.75 * PI, -PI / 2.0, 0.0];
    pow_takes_a_negative_base_to_a_whole_power: "color(pow(s, 0.5), pow(-8 * s, 3), pow(-8 * s, 2))" => [0.5, -8.0, 4.0];
    exp_of_one: "exp(4 * s)" => E;
    log_is_natural_or_to_a_base: "color(log(8 * s), log(32 * s, 2), log(100, 10))" => [LN_2, 3.0, 2.0];
    sqrt_of_a_quarter: "sqrt(s)" => 0.5;
    inversesqrt_of_a_quarter: "inversesqrt(s)" => 2.0;
    mod_is_positive_for_negatives: "color(mod(-s, 1), mod(t, 0.5), mod(-2, 1))" => [0.75, 0.25, 0.0];
    abs_drops_the_sign: "abs(-t)" => 0.75;
    sign_has_three_values: "color(sign(-s), sign(s - 0.25), sign(t))" => [-1.0, 0.0, 1.0];
    floor_rounds_down: "color(floor(-s), floor(t), floor(2))" => [-1.0, 0.0, 2.0];
    ceil_rounds_up: "color(ceil(-s), ceil(t), ceil(2))" => [0.0, 1.0, 2.0];
    round_takes_the_nearest: "color(round(-t), round(s), round(2 * s))" => [-1.0, 0.0, 1.0];
    min_takes_any_number_of_colours: "min(color(1, s, 1), color(t, 1, 1), 0.9)" => [0.75, 0.25, 0.9];
    max_takes_any_number_of_floats: "max(s, -1, t, 0.5)" => 0.75;
    clamp_with_crossed_bounds_tests_the_lower_one_first: "clamp(color(0, s, 1), 0.5, 0.1 * t)" => [0.5, 0.5, 0.075];
    clamp_works_on_each_channel: "clamp(color(s, t, 0.5), 0.3, 0.6)" => [0.3, 0.6, 0.5];
    mix_by_a_float: "mix(color(0, 4, 8), color(4, 0, 8), s)" => [1.0, 3.0, 8.0];
    mix_by_a_colour: "mix(color 0, color 4, color(s, t, 1))" => [1.0, 3.0, 4.0];
    step_is_one_at_its_edge: "color(step(0.5, s), step(0.25, s), step(0.5, t))" => [0.0, 1.0, 1.0];
    smoothstep_is_cubic: "color(smoothstep(0, 1, s), smoothstep(0.5, 0.5, s), smoothstep(0.5, 0.5, t))" => [0.15625, 0.0, 1.0];
    filterstep_spreads_over_a_pixel: r#"color(filterstep(0.2475, s), filterstep(0.2475, s, "width", 2), filterstep(0, 1))"# => [0.75, 0.625, 1.0];
    filterstep_between_two_values_is_the_share_above: "color(filterstep(0.625, s, t), filterstep(0, s, t), filterstep(1, t, s))" => [0.25, 1.0, 0.0];

    spline_passes_through_its_inner_knots: "color(spline(s, 9, 1, 2, 3, 4, 5, 9), spline(-1, 9, 1, 2, 9), spline(4 * t, 9, 1, 2, 9))" => [2.0, 1.0, 2.0];
    spline_is_catmull_rom: "spline(2 * s, 0, 0, 1, 0)" => 9.0 / 16.0;
    spline_takes_an_array: "color knots[4] = {0, color(1, 0, 0), color(0, 1, 0), 0}; Ci = spline(2 * s, knots);" => [0.5625, 0.5625, 0.0];
    spline_in_the_bezier_basis: r#"color(spline("bezier", s, 0, 0, 0, 1), spline("bezier", t, 9, 9, 9, 0, 1, 1, 0), 0)"# => [1.0 / 64.0, 0.75, 0.0];
    spline_in_the_b_spline_basis: r#"spline("b-spline", s - 0.25, 6, 12, 0, 99)"# => 9.0;
    spline_in_the_hermite_basis: r#"spline("hermite", 2 * s, 0, 1, 1, 0)"# => 0.625;
    spline_in_the_linear_basis: r#"spline("linear", t, 9, 0, 4, 2, 9)"# => 3.0;
    spline_in_the_power_basis: r#"spline("power", 2 * s, 8, 8, 8, 8)"# => 15.0;
    spline_takes_its_basis_from_a_variable: r#"string basis = "bezier"; Ci = spline(basis, s, 0, 0, 0, 1);"# => 1.0 / 64.0;

    du_and_dv_differentiate: "color(Du(u * u), Dv(u * v), Du(v))" => [0.5, 0.25, 0.0];
    du_of_the_position_is_the_tangent: "Du(P)" => [2.0, 0.0, 0.0];
    deriv_follows_the_chain_rule: "color(Deriv(s * s, 2 * s), Deriv(t * t, t), Deriv(s, 1))" => [0.25, 1.5, 0.0];
    area_is_that_of_a_pixel: "area(P) * 10000" => 4.0;
    calculatenormal_follows_a_tilt: "calculatenormal(P + vector(0, 0, 2 * u))" => [FRAC_1_SQRT_2, 0.0, -FRAC_1_SQRT_2];

    // With the table's first entries 151 and 160, the gradients at 0 and 1 are 8 and 1.
    noise_in_one_dimension: "float noise(2 * s)" => 0.5 + 0.5 * 0.188 * (8.0 * 0.5 - 0.5) / 2.0;
    noise_is_a_half_on_the_lattice: "color(noise(4 * s, 2), noise(point(1, 2, 4 * t)), noise(point(1, 2, 3), 4 * s))" => 0.5;
    colour_noise_takes_its_channels_at_offsets: "color noise(P) - color(noise(P), noise(P + (19.34, 7.66, 3.23)), noise(P + (5.47, 17.85, 11.04)))" => 0.0;
    pnoise_repeats: "color(pnoise(s, 3) - pnoise(s + 3, 3), pnoise(s, t, 2, 3) - pnoise(s + 2, t - 3, 2, 3), pnoise(P, s, point 2, 5) - pnoise(P + 2, s + 5, point 2, 5))" => 0.0;
    cellnoise_is_constant_in_a_cell: "color cellnoise(P) - color cellnoise(point(-0.01, -0.99, 2.9))" => 0.0;

    xcomp_ycomp_and_zcomp_take_a_point_apart: "color(zcomp(P), xcomp(dPdu), ycomp(P))" => [2.0, 2.0, -0.5];
    setxcomp_setycomp_and_setzcomp_change_one_each: "vector q = 0; setxcomp(q, s); setzcomp(q, t); setycomp(q, 3); Ci = q;" => [0.25, 3.0, 0.75];
    comp_takes_a_varying_index: "comp(color(5, 6, 7), 4 * s)" => 6.0;
    setcomp_takes_a_varying_index: "Ci = 1; setcomp(Ci, 8 * s, 5);" => [1.0, 1.0, 5.0];
    comp_of_a_matrix_is_row_then_column: "matrix m = (0,1,2,3, 4,5,6,7, 8,9,10,11, 12,13,14,15); Ci = color(comp(m, 1, 2), comp(m, 4 * t, 4 * s), 0);" => [6.0, 13.0, 0.0];
    setcomp_of_a_matrix_is_row_then_column: "matrix m = 1; setcomp(m, 3, 1, s); Ci = transform(m, point 0);" => [0.0, 0.25, 0.0];
    length_of_a_vector: "length(vector(12 * s, 0, 4))" => 5.0;
    distance_between_points: "distance(P, point(2.5, 3.5, 2))" => 5.0;
    normalize_keeps_zero: "normalize(I) + normalize(vector(s - 0.25))" => [0.0, 0.0, 1.0];
    ptlined_measures_to_the_segment: "point a = (1, 0, 0), b = (3, 0, 0); Ci = color(ptlined(a, b, (2, s, 0)), ptlined(a, b, (6, 4, 0)), ptlined(a, a, (1, 0, t)));" => [0.25, 5.0, 0.75];
    rotate_turns_a_point_about_a_line: "rotate(point(2, 1, s), PI / 2, point(1, 1, 0), point(1, 1, 5))" => [1.0, 2.0, 0.25];
    faceforward_turns_a_normal_to_the_eye: "faceforward(N, I) + 2 * faceforward(N, -I) + 4 * faceforward(-N, I)" => [0.0, 0.0, -3.0];
    faceforward_takes_a_reference: "faceforward(vector(1, 2, 3), I, I)" => [-1.0, -2.0, -3.0];
    reflect_mirrors_a_ray: "reflect(vector(s, 0, 1), N)" => [0.25, 0.0, -1.0];
    refract_obeys_snell: "refract(vector(0.8, 0, 0.6), N, t)" => [0.6, 0.0, 0.8];
    refract_gives_zero_when_all_is_reflected: "refract(vector(0.8, 0, 0.6), N, 2)" => 0.0;
    fresnel_reflects_four_percent_of_glass: "float r, k; fresnel(I, N, 1 / 1.5, r, k); Ci = color(r, k, 0);" => [0.04, 0.96, 0.0];
    // At Brewster's angle one polarization is gone, and the other is sin²(i - t) = 0.28².
    fresnel_gives_the_two_rays: "float r, k; vector a, b; fresnel(vector(0.8, 0, 0.6), N, t, r, k, a, b); Ci = color(r, zcomp(a), zcomp(b));" => [0.0392, -0.6, 0.8];
    fresnel_reflects_all_beyond_the_critical_angle: "float r, k; fresnel(vector(0.8, 0, 0.6), N, 2, r, k); Ci = color(r, k, 0);" => [1.0, 0.0, 0.0];
    depth_runs_between_the_clipping_planes: "depth(P)" => 0.25;

    transform_goes_to_a_named_space: r#"transform("raster", P) * (1, 1, 0)"# => [25.0, 75.0, 0.0];
    transform_goes_between_named_spaces: r#"transform("NDC", "raster", point(s, 0.5, 0))"# => [25.0, 50.0, 0.0];
    transform_by_a_matrix_divides_by_w: "transform(matrix(1,0,0,0, 0,1,0,0, 0,0,1,1, 1,0,0,0), P)" => [0.25, -0.25, 1.0];
    transform_goes_from_a_space_through_a_matrix: r#"transform("NDC", translate(matrix 1, vector 1), point 0)"# => [0.0, 2.0, 1.0];
    vtransform_ignores_translation: "vtransform(matrix(2,0,0,0, 1,1,0,0, 0,0,1,0, 7,7,7,1), vector(s, 1, 0))" => [1.5, 1.0, 0.0];
    ntransform_keeps_normals_perpendicular: "ntransform(matrix(1,0,0,0, 1,1,0,0, 0,0,1,0, 7,7,7,1), normal(4 * s, 0, 0))" => [1.0, -1.0, 0.0];
    mtransform_appends_a_change_of_space: r#"transform(mtransform("NDC", translate(matrix 1, vector(1, 0, 0))), point 0)"# => [1.0, 0.5, 0.0];
    determinant_of_a_scaled_identity: "determinant(matrix(8 * s))" => 16.0;
    translate_and_scale_apply_after_the_matrix: "transform(scale(translate(matrix 1, vector(s, 0, 0)), point(4, 2, 3)), point 1)" => [5.0, 2.0, 3.0];
    rotate_of_a_matrix_is_in_radians: "transform(rotate(matrix 1, 2 * PI * s, vector(0, 0, 2)), point(1, 0, 3))" => [0.0, 1.0, 3.0];

    ctransform_to_hsv: r#"ctransform("hsv", color(s, 0.5, t))"# => [7.0 / 12.0, 2.0 / 3.0, 0.75];
    ctransform_from_hsv: r#"ctransform("hsv", "rgb", color(s, 0.5, 0.8))"# => [0.6, 0.8, 0.4];
    ctransform_to_hsl: r#"ctransform("hsl", color(t, s, 0.5))"# => [11.0 / 12.0, 0.5, 0.5];
    ctransform_from_hsl: r#"color "hsl" (t, 1, 0.25)"# => [0.25, 0.0, 0.5];
    ctransform_gives_grey_no_hue: r#"ctransform("hsv", color s) + ctransform("hsl", color s)"# => [0.0, 0.0, 0.5];
    ctransform_to_yiq_gives_luma_first: r#"color(comp(ctransform("YIQ", color(1, 0, 0)), 0), 0, 0) + ctransform("YIQ", color s)"# => [0.549, 0.0, 0.0];
    ctransform_puts_white_at_d65: r#"ctransform("xyY", color(4 * s))"# => [0.31273, 0.32903, 1.0];
    ctransform_round_trips: r#"color c = (s, t, 0.1); Ci = ctransform("xyY", "rgb", ctransform("XYZ", "xyY", ctransform("YIQ", "XYZ", ctransform("YIQ", c))));"# => [0.25, 0.75, 0.1];

    concat_joins_strings: r#"concat("a", "b", "c") == "abc" ? 1 : 0"# => 1.0;
    format_writes_like_printf: r#"format("%s.%03d", "map", 7) == "map.007" ? 1 : 0"# => 1.0;
    match_finds_a_pattern: r#"color(match("^wo+d", "woody"), match("^o", "wood"), 0)"# => [1.0, 0.0, 0.0];
    arraylength_counts_elements: "string names[5]; Ci = arraylength(names);" => 5.0;

    ambient_sums_the_ambient_lights: "ambient()" => 0.1;
    diffuse_follows_the_cosine: "diffuse(N)" => [0.625, 0.5, 0.5];
    specular_has_the_exponent_eight_over_roughness: "specular(N, -normalize(I), 4)" => [0.5 + 0.25 * 0.75, 0.5, 0.5];
    specularbrdf_is_the_weight_of_one_light: "specularbrdf(vector(sqrt(3), 0, -1), N, N, 4)" => 0.75;
    phong_follows_the_mirror_direction: "phong(N, -I, 2)" => [0.5 + 0.25 * 0.25, 0.5, 0.5];
    trace_gives_black: "1 + trace(P, I)" => 1.0;
    nothing_blocks_a_ray: "transmission(P, E) + visibility(P, E) + occlusion(P, N, 16) + indirectdiffuse(P, N, 16)" => 2.0;
    rays_come_from_the_eye: "1 + raylevel() + isshadowray()" => 1.0;
    bump_leaves_the_normal: r#"N + bump("map", N, dPdu, dPdv)"# => [0.0, 0.0, -1.0];

    texture_uses_s_and_t: r#"texture("map")"# => [0.25, 0.75, 0.25];
    texture_takes_coordinates_and_options: r#"texture("map", t, 0.5, "blur", 0.1, "filter", "box")"# => [0.75, 0.5, 0.25];
    texture_takes_a_channel: r#"string map = "map"; Ci = color(texture("map"[1]), texture(map[3]), texture(map[8 * s]));"# => [0.75, 1.0, 0.25];
    texture_fills_channels_beyond_the_last: r#"texture("map"[2], "fill", 9)"# => [0.25, 1.0, 9.0];
    texture_of_four_points_looks_at_their_middle: r#"texture("map", 0, 0, s, 0, s, t, 0, t)"# => [0.125, 0.375, 0.25];
    environment_maps_the_equator_to_the_middle_row: r#"color(environment("map"[1], vector(1, s, 0)), environment("map"[1], (1,1,1), (1,-1,1), (1,-1,-1), (1,1,-1)), 0)"# => [0.5, 0.5, 0.0];
    shadow_with_no_map_blocks_nothing: r#"1 - shadow("", P, "bias", 0.1) - shadow("", P, P, P, P)"# => 1.0;
    textureinfo_has_no_answer_for_a_mixed_list: r#"Ci = textureinfo("map", "b", {1, matrix 1});"# => [0.0, 0.0, 0.0];
    textureinfo_tells_the_type: r#"string type; Ci = color(textureinfo("map", "type", type), type == "texture", 0);"# => [1.0, 1.0, 0.0];
    attribute_and_option_leave_the_variable_when_unknown: r#"float x = 5, pair[2] = {6, 7}; float found = attribute("no", x) + option("no", pair); Ci = color(found, x, pair[1]);"# => [0.0, 5.0, 7.0];
    rendererinfo_names_the_renderer: r#"string name; float x; Ci = color(rendererinfo("renderer", name), name == "shadepass", rendererinfo("renderer", x));"# => [1.0, 1.0, 0.0];
    shadername_names_the_shaders: r#"color(shadername() == "test", shadername("surface") == "test", shadername("atmosphere") == "")"# => 1.0;
    incident_and_opposite_find_nothing: r#"float x = 2; Ci = incident("a", x) + opposite("a", x) + x;"# => 2.0;
}

#[test]
fn printf_prints_its_values() {
    let shaded = shade(&Probe::new(rsl(r#"surface test() { printf("%s is %.2f\n", "s", s); }"#)));
    assert_eq!(shaded.printed, ["s is 0.25\n"]);
}

#[test]
fn random_is_uniform_and_varies_unless_its_variable_is_uniform() {
    let probe =
        Probe::new(rsl("surface test() { uniform float once = random(); Ci = color(once, random(), random()); }"));
    let points: Vec<Vec2> = (0..900).map(|at| Vec2::new((at % 30) as f32, (at / 30) as f32) / 30.0 + 0.005).collect();
    let colors: Vec<Vec3> = probe.shade_all(&points).unwrap().iter().map(|shaded| shaded.color).collect();
    assert!(colors.iter().all(|color| color.x == colors[0].x && color.y != color.z));
    // 225 of 900 are expected in each quarter, give or take 13.
    for quarter in 0..4 {
        let count = colors.iter().filter(|color| (color.y * 4.0) as i32 == quarter).count();
        assert!((170..280).contains(&count), "{count}");
    }
}

#[test]
fn values_given_in_a_space_move_to_the_current_one() {
    let space = Mat4::from_translation(Vec3::X) * Mat4::from_scale(Vec3::splat(2.0));
    let color = |value: &str| {
        lit(rsl(&format!("surface test(string own = \"shader\") {{ Ci = {value}; }}")).with_space(space), &[])
    };
    assert_near(color(r#"point "shader" (1, 1, 0)"#), [3.0, 2.0, 0.0]);
    assert_near(color("point own (1, 1, 0)"), [3.0, 2.0, 0.0]);
    assert_near(color(r#"vector "shader" (1, 1, 0)"#), [2.0, 2.0, 0.0]);
    assert_near(color(r#"normal "shader" (1, 1, 0)"#), [0.5, 0.5, 0.0]);
    assert_near(color(r#"transform(matrix "shader" 1, point(3, 2, 0))"#), [1.0, 1.0, 0.0]);
}
