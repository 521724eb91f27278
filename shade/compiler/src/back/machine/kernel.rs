//! Turns drafts into passes, with GLSL that as many of them as possible share.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draft::{Item, Result};
use super::excerpt::Excerpt;
use super::storage::Storage;
use super::{Body, Draft, Kind, Machine, Pass, Schedule, Spelling, Stencil, Step, Target, Write};
use crate::back::fused;
use crate::back::glsl::{Sampler, Source};
use crate::ir::program::Output;
use crate::ir::{Input, Op, Type};
use crate::opt::slice::{WithoutNotes, slice};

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
