//! Writes the GLSL of a pass over a footprint, which says what is computed and nothing of where the operands lie.

use std::fmt::Write as _;

use super::{Kernel, Machine, Storage};
use crate::back::fused::{Setting, fragment_main};
use crate::back::glsl::{Library, Relay, Sampler, Source, VERSION, literal, part_of, quad_with, write};
use crate::ir::program::Output;
use crate::ir::{Input, Instruction, Op, Program, Table, Type};

/// Beyond this many elements of `sp_constants`, constants are written into the program.
const MOST_SHARED_CONSTANTS: usize = 64;

/// The uniforms of a program for a quad, named by the order of their use.
pub(in crate::back) struct Spelling {
    /// The temporary that tells each pixel's appearance, unless all have the same.
    shapes: Option<u16>,
    relay: Relay,
    samplers: Vec<(String, Sampler)>,
    pub constants: Vec<[f32; 4]>,
}

impl Spelling {
    pub fn new(machine: &Machine, storage: &Storage) -> Self {
        let Setting { tables, limits, .. } = machine.order.setting;
        let shapes = machine.shape.filter(|_| !tables.has_one_appearance).map(|shape| storage.component(shape, 0).0);
        Self { shapes, relay: Relay::new(limits, 2), samplers: Vec::new(), constants: Vec::new() }
    }

    /// A constant as both stages can read it.
    pub fn element(&mut self, floats: [f32; 4]) -> String {
        self.constants.push(floats);
        format!("sp_constants[{}]", self.constants.len() - 1)
    }

    /// A constant for the fragment stage.
    pub fn constant(&mut self, floats: [f32; 4]) -> String {
        let element = self.element(floats);
        self.relayed(element)
    }

    /// A `vec4` that is the same at every pixel, for the fragment stage.
    pub fn relayed(&mut self, expression: String) -> String {
        self.relay.pass(Type::Vec4, expression)
    }

    /// Whether every pixel has the same appearance.
    pub fn has_one_appearance(&self) -> bool {
        self.shapes.is_none()
    }

    fn named(&mut self, name: String, sampler: Sampler) -> String {
        if self.samplers.iter().all(|(known, _)| *known != name) {
            self.samplers.push((name.clone(), sampler));
        }
        name
    }

    /// A unit of its own for a temporary or an image.
    pub fn unit(&mut self, sampler: Sampler) -> String {
        self.named(format!("sp_unit{}", self.samplers.len()), sampler)
    }

    /// The one unit of an image or a table, and for the appearances that of the shapes.
    pub fn shared(&mut self, sampler: Sampler) -> String {
        if let Some(shapes) = self.shapes.filter(|_| sampler == Sampler::Appearances) {
            self.named("sp_shapes".into(), Sampler::Stored(shapes));
        }
        match (sampler, self.samplers.iter().find(|(_, known)| *known == sampler)) {
            (_, Some((name, _))) => name.clone(),
            (Sampler::Texture(_), None) => self.unit(sampler),
            (_, None) => self.named(sampler.name(), sampler),
        }
    }

    /// The whole program, from the functions of both stages, and the fragment stage's own and its `main`.
    pub fn finish(self, shared: &str, functions: &str, main: &str) -> Kernel {
        let row =
            if self.samplers.iter().any(|(name, _)| name == "sp_shapes") { "sp_here(sp_shapes).x" } else { "0.0" };
        let mut text = format!("#define sp_row {row}\n{}", include_str!("quad_pass.glsl"));
        if !self.constants.is_empty() {
            _ = writeln!(text, "uniform vec4 sp_constants[{}];", self.constants.len());
        }
        for (name, sampler) in &self.samplers {
            _ = writeln!(text, "uniform {} {name};", sampler.glsl_type());
        }
        let (names, units) = self.samplers.into_iter().unzip();
        text.push_str(shared);
        let between = |direction| format!("{direction} vec2 sp_place;\n{}", self.relay.declarations(direction));
        let fragment = format!("{VERSION}{text}{}\n{functions}{main}", between("in"));
        let stores = format!("    sp_place = 0.5 * gl_Position.xy + 0.5;\n{}", self.relay.stores());
        let vertex = quad_with(&(between("out") + if self.relay.is_empty() { "" } else { &text }), &stores);
        Kernel { source: Source::new(vertex, fragment, names), units, constants: self.constants }
    }

    fn uniform(&mut self, table: Table, offset: usize, ty: Type, light: Option<&String>, machine: &Machine) -> String {
        let (start, stride) = match table {
            Table::Lights(group) => machine.order.setting.tables.lights[usize::from(group)],
            _ => (0, 0),
        };
        let (function, sampler) = if table == Table::Appearance {
            ("sp_appearance", Sampler::Appearances)
        } else {
            ("sp_view", Sampler::View)
        };
        self.shared(sampler);
        let is_fixed = light.is_none() && (table != Table::Appearance || self.has_one_appearance());
        let k = [(start + offset) / 4, offset % 4, stride / 4, 0].map(|number| number as f32);
        let k = if is_fixed { self.element(k) } else { self.constant(k) };
        let row = light.map_or(String::new(), |light| format!(" + int({k}.z * {light})"));
        let columns = (0..ty.width().div_ceil(4)).map(|column| format!("{function}({k}, {column}{row})"));
        part_of(&columns.map(|each| if is_fixed { self.relayed(each) } else { each }).collect::<Vec<_>>(), 0, ty)
    }

    /// Spells a value with no operands.
    fn leaf(&mut self, instruction: &Instruction, machine: &Machine, place: &dyn Fn(u16) -> (u16, u8)) -> String {
        let ty = instruction.ty;
        let columns: Vec<String> = match &instruction.op {
            Op::Constant(datum) if self.constants.len() >= MOST_SHARED_CONSTANTS => return literal(datum),
            Op::Constant(datum) => {
                let column = |floats: &[f32]| std::array::from_fn(|at| floats.get(at).copied().unwrap_or(0.0));
                datum.floats().chunks(4).map(|floats| self.constant(column(floats))).collect()
            }
            Op::Uniform(table, offset) => return self.uniform(*table, *offset as usize, ty, None, machine),
            Op::Input(Input::Stored(first, _)) => {
                let column = |unit| {
                    let (temporary, channel) = place(unit);
                    let name = self.unit(Sampler::Stored(temporary));
                    match ty.width() {
                        1 | 2 => format!("sp_stored({name}, {})", self.constant([0.0, channel.into(), 0.0, 0.0])),
                        _ => format!("sp_here({name})"),
                    }
                };
                (*first..first + ty.width().div_ceil(4) as u16).map(column).collect()
            }
            op => unreachable!("{op:?} has been stored before any quad is drawn"),
        };
        part_of(&columns, 0, ty)
    }

    pub(super) fn quad(
        mut self,
        mut program: Program,
        machine: &Machine,
        place: &dyn Fn(u16) -> (u16, u8),
        buffers: impl FnOnce(&[(Output, String)]) -> Vec<String>,
    ) -> Kernel {
        let leaves: Vec<_> =
            program.values.iter().map(|(value, _)| value).filter(|&it| program.is_everywhere(it)).collect();
        let mut prelude = String::new();
        for (number, value) in (0..).zip(leaves) {
            let instruction = &mut program.values[value];
            _ = writeln!(
                prelude,
                "    {} in{number} = {};",
                instruction.ty.glsl(),
                self.leaf(instruction, machine, place)
            );
            instruction.op = Op::Input(Input::Interpolated(number));
        }
        let mut library = Library::default();
        let mut code = write(&program, &mut library, &mut |instruction, x, library| match instruction.op {
            Op::Input(Input::Interpolated(number)) => format!("in{number}"),
            Op::Uniform(table, offset) => self.uniform(table, offset as usize, instruction.ty, x.first(), machine),
            Op::Sample(number) => {
                library.add("sp_sample", Type::Float);
                format!("sp_sample({}, {})", self.shared(Sampler::Texture(number)), x.join(", "))
            }
            Op::Compare(number) => {
                library.add("sp_compare", Type::Float);
                format!("sp_compare({}, {})", self.shared(Sampler::Texture(number)), x.join(", "))
            }
            ref op => unreachable!("{op:?} is not left for a quad"),
        });
        code.statements.insert_str(0, &prelude);
        let outputs: Vec<_> =
            program.outputs.iter().map(|(output, _)| output.clone()).zip(code.outputs.clone()).collect();
        if let Some((_, keeps)) = outputs.iter().find(|(output, _)| *output == Output::Keep) {
            _ = writeln!(code.statements, "    if (!{keeps}) discard;");
        }
        if library.reads_hashes {
            self.shared(Sampler::Hashes);
        }
        self.finish("", library.text(), &fragment_main(&code, buffers(&outputs)))
    }
}
