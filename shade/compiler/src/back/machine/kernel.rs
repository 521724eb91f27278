//! Turns drafts into passes, with GLSL that as many of them as possible share.

use std::fmt::Write as _;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draft::{Item, Result};
use super::excerpt::Excerpt;
use super::storage::Storage;
use super::{Body, Draft, Kind, Machine, Pass, Schedule, Stencil, Step, Target, Write};
use crate::back::fused::{self, Setting, fragment_main};
use crate::back::glsl::{Library, Relay, Sampler, Source, VERSION, literal, part_of, quad_with, write};
use crate::ir::program::Output;
use crate::ir::{Input, Instruction, Op, Program, Table, Type};
use crate::opt::slice::{WithoutNotes, slice};

/// Beyond this many elements of `sp_constants`, constants are written into the program.
const MOST_SHARED_CONSTANTS: usize = 64;

/// A pass's program with what it is given.
pub(in crate::back) struct Kernel {
    pub source: Source,
    pub units: Vec<Sampler>,
    pub constants: Vec<[f32; 4]>,
}

/// A part of what goes in a buffer: which output of the excerpt, its type, its column, and the first channel.
type Part = (u32, Type, usize, usize);

/// A buffer, and what goes in it.
struct Filling(Target, Vec<Part>);

impl Filling {
    fn mask(&self) -> [bool; 4] {
        [0, 1, 2, 3]
            .map(|channel| self.1.iter().any(|(_, ty, _, start)| (*start..start + ty.width()).contains(&channel)))
    }

    /// A value that is alone is repeated, so that the expression does not depend on its channels.
    fn expression(&self, outputs: &[(Output, String)]) -> String {
        let spell = |&(number, ty, column, _): &Part| {
            let found = outputs.iter().find(|(output, _)| *output == Output::Slot(number));
            let whole = &found.expect("an excerpt has an output for each write").1;
            if ty == Type::Mat4 { format!("{whole}[{column}]") } else { whole.clone() }
        };
        match &self.1[..] {
            [only @ (_, Type::Vec2, ..)] => format!("{}.xyxy", spell(only)),
            [only @ (_, Type::Bool | Type::Float, ..)] => format!("vec4({})", spell(only)),
            parts => {
                let mask = self.mask();
                let at = |channel: usize| match parts.iter().find(|part| part.3 == channel) {
                    Some(part) => Some(spell(part)),
                    None => (!mask[channel]).then(|| "0.0".to_owned()),
                };
                format!("vec4({})", (0..4).filter_map(at).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

impl Machine<'_> {
    /// Allocates storage and writes the programs. The last pass leaves the stencil at zero for the next object.
    pub(in crate::back) fn finish(mut self) -> Result<Schedule> {
        let level = self.level;
        self.last().into_iter().for_each(|last| last.stencil = Stencil::Release(level));
        let storage = self.allocate()?;
        let (mut open, mut steps) = (Vec::new(), Vec::new());
        let (mut sources, mut placed) = Default::default();
        for (time, item) in self.items.iter().enumerate() {
            match item {
                Item::Open(limit, span) => open.push((std::mem::take(&mut steps), *limit, span.clone())),
                Item::Close => {
                    let (outer, limit, span) = open.pop().expect("every block that closes was opened");
                    let body = std::mem::replace(&mut steps, outer);
                    steps.push(match limit {
                        Some(limit) => Step::Loop(body, limit, span),
                        None => Step::Branch(body, span),
                    });
                }
                Item::Pass(draft) => {
                    let mut passes = self.passes(draft, &storage, &mut sources);
                    passes.iter_mut().for_each(|pass| widen_masks(pass, &storage, time));
                    if passes.iter().any(|pass| pass.units.len() > self.order.setting.limits.texture_units as usize) {
                        return Err(self.beyond_the_device(&draft.span));
                    }
                    if let Some(last) = passes.last_mut() {
                        last.stencil = draft.stencil;
                        last.statement = draft.watch.as_ref().map(|watch| watch.place(&storage, time, &mut placed));
                    }
                    steps.extend(passes.into_iter().map(Step::Pass));
                }
            }
        }
        let shapes = self.shape.map(|shape| storage.component(shape, 0).0);
        Ok(Schedule { steps, temporaries: storage.temporaries, shapes })
    }

    fn fillings(&self, writes: &[Write], storage: &Storage) -> Vec<Filling> {
        let mut fillings: Vec<Filling> = Vec::new();
        let mut add = |target: Target, part: Part| match fillings.iter_mut().find(|filling| filling.0 == target) {
            Some(filling) => filling.1.push(part),
            None => fillings.push(Filling(target, vec![part])),
        };
        for (number, write) in (0..).zip(writes) {
            match *write {
                Write::Output(output) => add(Target::Output(output), (number, Type::Vec4, 0, 0)),
                Write::Register(register) => {
                    let ty = self.type_of(register);
                    for column in 0..ty.width().div_ceil(4) {
                        let (temporary, channel) = storage.component(register, 4 * column as u8);
                        add(Target::Temporary(temporary), (number, ty, column, channel.into()));
                    }
                }
            }
        }
        fillings
    }

    /// One pass, or more if the draft writes more buffers than one can.
    fn passes(&self, draft: &Draft, storage: &Storage, sources: &mut FxHashMap<u128, Arc<Source>>) -> Vec<Pass> {
        let fillings = self.fillings(&draft.writes, storage);
        let mut pass = |fillings: &[Filling]| {
            let mut targets: Vec<_> = fillings.iter().map(|filling| (filling.0, filling.mask())).collect();
            let mut blend = None;
            let Kernel { source, units, constants } = match &draft.body {
                Body::Excerpt(excerpt) => self.kernel(excerpt, draft.kind, fillings, storage),
                Body::Nothing => Spelling::new(self, storage).finish("", "", "void main() {}\n"),
                Body::Fixed(fixed) => {
                    blend = fixed.blend;
                    fixed.kernel(self, storage, &mut targets)
                }
            };
            Pass {
                kind: draft.kind,
                label: draft.label.clone(),
                span: draft.span.clone(),
                source: sources.entry(source.key()).or_insert_with(|| Arc::new(source)).clone(),
                units,
                constants,
                targets,
                stencil: match draft.stencil {
                    Stencil::Leave(level) | Stencil::Release(level) => Stencil::Within(level),
                    other => other,
                },
                blend,
                statement: None,
            }
        };
        match fillings.len() {
            0 => vec![pass(&[])],
            _ => fillings.chunks(self.order.setting.limits.draw_buffers.clamp(1, 8) as usize).map(pass).collect(),
        }
    }

    fn kernel(&self, excerpt: &Excerpt, kind: Kind, fillings: &[Filling], storage: &Storage) -> Kernel {
        let is_wanted = |(output, _): &&(Output, _)| match output {
            Output::Slot(number) => fillings.iter().flat_map(|filling| &filling.1).any(|part| part.0 == *number),
            _ => true,
        };
        let outputs: Vec<_> = excerpt.program.outputs.iter().filter(is_wanted).cloned().collect();
        let mut program = slice(&excerpt.program, &outputs, &mut WithoutNotes);
        let place = |unit: u16| {
            let (register, column) = excerpt.units[usize::from(unit)];
            storage.component(register, 4 * column as u8)
        };
        let buffers = |outputs: &[(Output, String)]| fillings.iter().map(|each| each.expression(outputs)).collect();
        if kind != Kind::Geom {
            return Spelling::new(self, storage).quad(program, self, &place, buffers);
        }
        for value in program.values.iter().map(|(value, _)| value).collect::<Vec<_>>() {
            if let Op::Input(Input::Stored(unit, channel)) = &mut program.values[value].op {
                *channel = place(*unit).1;
            }
        }
        let kernel = fused::draw(&program, self.order.setting, buffers);
        let unit = |sampler| if let Sampler::Stored(unit) = sampler { Sampler::Stored(place(unit).0) } else { sampler };
        Kernel { source: kernel.source, units: kernel.samplers.into_iter().map(unit).collect(), constants: Vec::new() }
    }
}

/// Lets a pass write the channels that hold nothing, since a whole texel is quicker to write than a part of one.
fn widen_masks(pass: &mut Pass, storage: &Storage, time: usize) {
    for (target, mask) in &mut pass.targets {
        if let Target::Temporary(temporary) = *target
            && (0..4).all(|channel| mask[channel] || storage.is_vacant(temporary, channel, time))
        {
            *mask = [true; 4];
        }
    }
}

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

    fn quad(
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
