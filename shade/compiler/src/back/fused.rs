//! The `fused` target: a whole appearance in one GL program.

use std::fmt::Write;

use super::Limits;
use super::glsl::{Channel, Code, Interface, Library, Relay, Sampler, Source, TableLayout, VERSION, identifier, write};
use crate::Span;
use crate::ir::program::Output;
use crate::ir::{Input, Op, Program, Type};
use crate::opt::slice::{WithoutNotes, slice};
use crate::opt::stages::{Stages, split};

const PASS_SHAPE: &str = "    sp_drawn_shape = sp_shape;\n";

/// A GL program, and what it reads.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// Its source.
    pub source: Source,
    /// What its first texture units hold.
    pub samplers: Vec<Sampler>,
    /// The floats that pass between its stages.
    pub interpolated_floats: usize,
    /// The loops that may not end. Where one is cut short, the first buffer's alpha is minus its position here,
    /// counted from 1.
    pub guarded_loops: Vec<Span>,
}

impl Kernel {
    /// Whether a device can run it.
    pub fn fits(&self, limits: &Limits) -> bool {
        self.source.samplers().len() <= limits.texture_units as usize
            && self.interpolated_floats <= limits.interpolated_floats as usize
    }
}

/// What the programs of one appearance have in common.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// Where the host's numbers are.
    pub tables: &'a TableLayout,
    /// What the vertices hold.
    pub channels: &'a [Channel],
    /// The device.
    pub limits: &'a Limits,
}

/// Draws the geometry and shades it. The buffers get `Ci` with alpha, `Oi`, and then each named output with alpha.
pub fn shade(device: &Program, setting: Setting) -> Kernel {
    draw(device, setting, colors)
}

/// Each output but the alpha, with the alpha.
pub(super) fn colors(outputs: &[(Output, String)]) -> Vec<String> {
    let alpha = outputs.iter().find(|(output, _)| *output == Output::Alpha).map_or("1.0", |(_, alpha)| alpha);
    let colors = outputs.iter().filter(|(output, _)| *output != Output::Alpha);
    colors.map(|(_, color)| format!("vec4({color}, {alpha})")).collect()
}

/// Draws the geometry. `buffers` turns the expressions of the program's outputs, the position aside, into a `vec4`
/// for each buffer; it can use `sp_shape`.
pub(super) fn draw(
    device: &Program,
    setting: Setting,
    buffers: impl FnOnce(&[(Output, String)]) -> Vec<String>,
) -> Kernel {
    let stages = split(device, setting.limits.interpolated_floats.saturating_sub(4) as usize);
    let mut interface = Interface::new(setting.tables, setting.channels, setting.limits);
    let names: Vec<String> = stages
        .interpolant_names()
        .enumerate()
        .map(|(number, name)| format!("sp_{}", identifier(name.or(Some("in")), number).trim_start_matches('_')))
        .collect();
    let interpolated_floats: usize = stages.interpolants.iter().map(|each| each.ty.width()).sum();
    let mut relay = Relay::new(setting.limits, interpolated_floats + 4);
    let (library, mut code) = write_fragment(&stages, &names, &mut interface, &mut relay);
    let outputs: Vec<_> =
        stages.fragment.outputs.iter().map(|(output, _)| output.clone()).zip(code.outputs.iter().cloned()).collect();
    if let Some((_, keeps)) = outputs.iter().find(|(output, _)| *output == Output::Keep) {
        _ = writeln!(code.statements, "    if (!{keeps}) discard;");
    }
    let main = fragment_main(&code, buffers(&outputs));

    // Shading outside a triangle makes sparks at silhouettes, but the hardware's gradients need even spacing.
    let mut instructions = stages.fragment.values.iter().map(|(_, each)| (&each.op, each.operands.len()));
    let needs_even_spacing = instructions.any(|each| matches!(each, (Op::Sample(_), 1) | (Op::Gradient(_), _)));
    let smooth = if needs_even_spacing { "" } else { "centroid " };
    let passes_shape = main.contains("sp_shape");
    let between = |direction: &str| {
        let mut text = if passes_shape { format!("flat {direction} vec4 sp_drawn_shape;\n") } else { String::new() };
        for (interpolant, name) in stages.interpolants.iter().zip(&names) {
            let ty = if interpolant.ty == Type::Bool { Type::Float } else { interpolant.ty };
            _ = writeln!(
                text,
                "{}{direction} {} {name};",
                if interpolant.is_flat { "flat " } else { smooth },
                ty.glsl()
            );
        }
        text + &relay.declarations(direction)
    };
    let stores = relay.stores() + if passes_shape { PASS_SHAPE } else { "" };
    let vertex = vertex_shader(&stages.vertex, &mut interface, &between("out"), &names, stores);
    let shape = if passes_shape { "#define sp_shape sp_drawn_shape\n" } else { "" };
    let fragment = format!("{VERSION}{}{shape}{}{main}", between("in"), interface.declarations(&library));
    Kernel {
        interpolated_floats: interpolated_floats + 4 * usize::from(passes_shape),
        guarded_loops: code.guarded_loops,
        ..kernel(vertex, fragment, interface.samplers, &[])
    }
}

/// Draws the geometry exactly where [`shade`] does, with a fragment shader of the caller's. That may read
/// `flat in vec4 sp_drawn_shape`, and samplers of its own that take the units after the kernel's.
pub fn place(device: &Program, setting: Setting, fragment: &str, own_samplers: &[&str]) -> Kernel {
    let position: Vec<_> = device.outputs.iter().filter(|(output, _)| *output == Output::Position).cloned().collect();
    let mut interface = Interface::new(setting.tables, setting.channels, setting.limits);
    let (between, stores) =
        if fragment.contains("sp_drawn_shape") { ("flat out vec4 sp_drawn_shape;\n", PASS_SHAPE) } else { ("", "") };
    let vertex =
        vertex_shader(&slice(device, &position, &mut WithoutNotes), &mut interface, between, &[], stores.into());
    kernel(vertex, format!("{VERSION}{fragment}"), interface.samplers, own_samplers)
}

/// If the vertex stage has loops that may not end: a program that draws a point for each vertex where one was cut
/// short, with that loop's number as its red.
pub fn find_endless_vertices(device: &Program, setting: Setting) -> Option<Kernel> {
    if !device.has_loops() {
        return None;
    }
    let vertex = split(device, setting.limits.interpolated_floats.saturating_sub(4) as usize).vertex;
    let (mut interface, mut library) =
        (Interface::new(setting.tables, setting.channels, setting.limits), Library::default());
    let code = write(&vertex, &mut library, &mut |instruction, x, library| interface.leaf(instruction, x, library));
    code.guarded_loops.first()?;
    let declarations = interface.attributes() + &interface.declarations(&library);
    let vertex = format!(
        "{VERSION}{declarations}{}",
        include_str!("glsl/cut_vertex.glsl").replace("STATEMENTS", &code.statements)
    );
    let fragment = format!("{VERSION}{}", include_str!("glsl/cut.glsl"));
    Some(Kernel { guarded_loops: code.guarded_loops, ..kernel(vertex, fragment, interface.samplers, &[]) })
}

/// Runs an imager over a quad. The picture is in the texture unit after the kernel's.
pub fn image(device: &Program, setting: Setting) -> Kernel {
    let mut interface = Interface::new(setting.tables, &[], setting.limits);
    let (mut library, mut relay) = (Library::default(), Relay::new(setting.limits, 0));
    let code = write(device, &mut library, &mut |instruction, x, library| match instruction.op {
        Op::Input(Input::Picture) => "sp_picture()".into(),
        Op::Input(Input::Pixel) => "gl_FragCoord.xy".into(),
        Op::Input(Input::Matrix(..)) => "mat4(1.0)".into(),
        _ => interface.relayed_leaf(instruction, x, library, (&mut relay, true)),
    });
    let of =
        |wanted| device.outputs.iter().position(|(output, _)| *output == wanted).map_or("0.0", |at| &code.outputs[at]);
    let main = fragment_main(&code, vec![format!("vec4({}, {})", of(Output::Color), of(Output::Alpha))]);
    let declarations = relay.declarations("in") + &interface.declarations(&library);
    let fragment = format!("{VERSION}{declarations}{}{main}", include_str!("glsl/imager.glsl"));
    let vertex = relay.quad(&interface.declarations(&Library::default()));
    Kernel { guarded_loops: code.guarded_loops, ..kernel(vertex, fragment, interface.samplers, &["sp_filtered"]) }
}

pub(super) fn kernel(vertex: String, fragment: String, samplers: Vec<Sampler>, own_samplers: &[&str]) -> Kernel {
    let names = samplers.iter().map(|sampler| sampler.name()).chain(own_samplers.iter().map(|&name| name.into()));
    Kernel {
        source: Source::new(vertex, fragment, names.collect()),
        samplers,
        interpolated_floats: 0,
        guarded_loops: Vec::new(),
    }
}

fn write_fragment(stages: &Stages, names: &[String], interface: &mut Interface, relay: &mut Relay) -> (Library, Code) {
    let mut library = Library::default();
    let code = write(&stages.fragment, &mut library, &mut |instruction, x, library| match instruction.op {
        Op::Input(Input::Interpolated(number)) => {
            match (&names[usize::from(number)], stages.interpolants[usize::from(number)].ty) {
                (name, Type::Bool) => format!("({name} != 0.0)"),
                (name, _) => name.clone(),
            }
        }
        _ => interface.relayed_leaf(instruction, x, library, (relay, false)),
    });
    (library, code)
}

pub(super) fn fragment_main(code: &Code, buffers: Vec<String>) -> String {
    let (mut declarations, mut stores) = (String::new(), String::new());
    for (index, color) in buffers.iter().enumerate() {
        _ = writeln!(declarations, "layout(location = {index}) out vec4 sp_buffer{index};");
        _ = writeln!(stores, "    sp_buffer{index} = {color};");
    }
    if !code.guarded_loops.is_empty() && !buffers.is_empty() {
        stores.push_str("    sp_buffer0.a = sp_endless > 0.0 ? -sp_endless : max(sp_buffer0.a, 0.0);\n");
    }
    format!("{declarations}\nvoid main() {{\n{}{stores}}}\n", code.statements)
}

fn vertex_shader(
    program: &Program,
    interface: &mut Interface,
    between: &str,
    names: &[String],
    mut stores: String,
) -> String {
    let mut library = Library::default();
    let code = write(program, &mut library, &mut |instruction, x, library| interface.leaf(instruction, x, library));
    for ((output, value), expression) in program.outputs.iter().zip(&code.outputs) {
        let name = if let Output::Slot(number) = output { &names[*number as usize] } else { "gl_Position" };
        let conversion = if program.values[*value].ty == Type::Bool { "float" } else { "" };
        _ = writeln!(
            stores,
            "    {name} = {conversion}{};",
            if conversion.is_empty() { expression.clone() } else { format!("({expression})") }
        );
    }
    let (attributes, declarations) = (interface.attributes(), interface.declarations(&library));
    format!("{VERSION}{attributes}{between}{declarations}void main() {{\n{}{stores}}}\n", code.statements)
}
