//! The levels of one appearance's structure: a program for each, and their thresholds on each kind of shape.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use shadepass_compiler::back::glsl::Channel;
use shadepass_compiler::ir::program::Output;
use shadepass_compiler::ir::{self, Input, Op, Query, QuerySource, Table};
use shadepass_compiler::link::TextureUse;
use shadepass_compiler::lod::{Draft, Site, SiteKind, Styling, Swaps};
use shadepass_compiler::opt::hoist::hoist;
use shadepass_scenegraph::Texture;

use super::pyramid::Pyramid;
use super::specimen::{Instrument, Specimen, Subject};
use super::steps::{Action, Step, Textures, simplify};
use super::survey::{Effect, Survey};
use super::{LodBlend, LodOptions};
use crate::error::Result;
use crate::program::Program;
use crate::textures::Resolved;

/// The most levels of an appearance, counting the original. Each that is drawn costs the driver a program.
pub const MAX_LEVELS: usize = 7;

/// Each threshold is at least this many times the one before.
const LEAST_RISE: f32 = 1.05;

/// What has been measured is forgotten once there is this much of it.
const REMEMBERED: usize = 1 << 16;

/// For each level, the width of pixel from which it is used, and its error there.
pub(super) type Thresholds = Arc<[(f32, f32)]>;

/// What thresholds depend on: hashes of the numbers, the geometry's id and the rounded scale.
pub(super) type Case = (u64, u64, [u32; 3]);

#[derive(Debug)]
pub(crate) struct Rung {
    pub program: Arc<Program>,
    /// The steps from the level before.
    pub(super) steps: Range<usize>,
}

#[derive(Debug)]
pub(crate) struct Ladder {
    pub rungs: Vec<Rung>,
    pub(super) steps: Vec<Step>,
    pub(super) sites: Vec<Site>,
    /// The textures of every level's program.
    pyramids: Vec<Option<Arc<Pyramid>>>,
    instrument: Instrument,
    tolerance: f32,
    measured: Mutex<Measured>,
}

#[derive(Debug, Default)]
struct Measured {
    effects: FxHashMap<u64, Vec<Effect>>,
    thresholds: FxHashMap<Case, Thresholds>,
}

/// Where a level's program gets a texture.
#[derive(Clone, Debug)]
pub(crate) enum Supply {
    /// The level does not read it.
    Unused,
    /// By its name.
    Named,
    /// From the simplifier.
    Generated(Arc<Texture>, Box<Resolved>),
}

/// The texture that an instruction reads or asks about.
fn texture_of(op: &Op) -> Option<u16> {
    match *op {
        Op::Sample(number) | Op::Compare(number) | Op::Input(Input::Texture(number, _)) => Some(number),
        Op::Input(Input::Answer(Query { source: QuerySource::Texture(number), .. })) => Some(number),
        Op::Input(Input::HasAnswer(Query { source: QuerySource::Texture(number), .. })) => Some(number),
        _ => None,
    }
}

/// Joins steps into levels, always those two where least is lost by putting off the first until the second.
fn group(steps: &[Step], sites: &[Site], thresholds: &[f32]) -> Vec<Range<usize>> {
    let saving = |step: &Step| match step.action {
        Action::Collapse(_) => step.sites.len() as f32 - 0.9,
        _ if sites[step.sites[0]].makes_slope => 3.0,
        _ => 1.0,
    };
    let mut levels: Vec<Range<usize>> = (0..steps.len()).map(|step| step..step + 1).collect();
    while levels.len() >= MAX_LEVELS {
        let loss = |at: &usize| {
            let [first, second] = [*at, at + 1].map(|at| thresholds[levels[at].end - 1].clamp(1e-30, 1e30).log2());
            (second - first) * steps[levels[*at].clone()].iter().map(saving).sum::<f32>()
        };
        let at = (0..levels.len() - 1).min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(0);
        levels[at].end = levels.remove(at + 1).end;
    }
    std::iter::once(0..0).chain(levels).collect()
}

impl Ladder {
    /// The original program with a ladder, and room in its appearances' rows for every level. The steps are put in
    /// order for `subject`.
    pub(super) fn on(
        original: &Arc<Program>,
        subject: Subject,
        options: &LodOptions,
        pyramid_of: &mut dyn FnMut(&str) -> Option<Arc<Pyramid>>,
    ) -> Result<Arc<Program>> {
        let (draft, gauge) = Draft::new(&original.request, &mut |name| pyramid_of(name).map(|each| each.fixed()))?;
        if draft.sites().is_empty() && !options.shows_levels {
            return Ok(original.clone());
        }
        let mut pyramids_of = |uses: &[TextureUse]| uses.iter().map(|each| pyramid_of(&each.name)).collect();
        let (own, of_gauge) = (&original.linked.textures, pyramids_of(&gauge.textures));
        let mut textures =
            Textures { names: own.iter().map(|each| each.name.clone()).collect(), pyramids: pyramids_of(own) };
        let instrument = Instrument::new(gauge, of_gauge);

        let (specimen, sites) = (Specimen::new(&instrument, subject)?, draft.sites());
        let tolerance = options.tolerance;
        let survey = Survey::new(&specimen, sites, &textures.pyramids, tolerance);
        let steps = simplify(&draft, &survey, &Effect::of_sites(&specimen, sites.len()), &mut textures);
        let (effects, mut least) = (Effect::of_steps(&specimen, sites.len(), &steps), 0.0);
        let threshold = |end: usize| {
            least = survey.threshold(&steps[..end], &effects[..end], least).0;
            least
        };
        let levels = group(&steps, sites, &(1..=steps.len()).map(threshold).collect::<Vec<_>>());

        let swaps = |level: &Range<usize>| {
            let mut swaps = Swaps::default();
            steps[level.clone()].iter().for_each(|step| swaps.add(&step.swaps));
            swaps
        };
        let own_swaps: Vec<Swaps> = levels.iter().map(swaps).collect();
        let fades: Vec<_> = (0..).zip(&own_swaps).collect();
        // The levels share one tessellation, so none can have the host compute a part of it.
        let unchanged = hoist(&original.linked.program, original.request.lights.len(), original.request.mode.debug);
        let (channels, mut width) = (Channel::read_by(&unchanged.device), unchanged.appearance.width);
        let program = |(number, level): (usize, &Range<usize>)| {
            let styling = Styling {
                fades: if options.blend == LodBlend::Off { &[] } else { &fades[number + 1..] },
                per_pixel: options.blend == LodBlend::PerPixel,
                tint: options.shows_levels.then(|| LodOptions::COLORS[number].into()),
            };
            let mut linked = draft.level(&swaps(&(0..level.end)), styling);
            let span = original.request.surface.shader().span();
            let generated = textures.names[own.len()..].iter();
            linked.textures.extend(generated.map(|name| TextureUse {
                name: name.clone(),
                span: span.clone(),
                baked: None,
            }));
            let mut hoisted = hoist(&linked.program, original.request.lights.len(), original.request.mode.debug);
            shift(&mut hoisted.device, &mut hoisted.appearance.program, width as u32);
            width += hoisted.appearance.width;
            let supplies = supplies(&linked.program, &textures, own.len());
            original.variant(linked, hoisted, &channels, supplies)
        };
        let programs: Vec<Program> = levels.iter().enumerate().map(program).collect();
        let widened = |mut program: Program| {
            program.hoisted.appearance.width = width;
            program
        };
        let rung = |(program, steps)| Rung { program: Arc::new(widened(program)), steps };
        let rungs = programs.into_iter().zip(levels).map(rung).collect();
        let mut head = widened(original.variant(original.linked.clone(), unchanged, &channels, Vec::new()));
        let (sites, pyramids) = (sites.to_vec(), textures.pyramids);
        head.ladder = Some(Self { rungs, steps, sites, pyramids, instrument, tolerance, measured: Mutex::default() });
        Ok(Arc::new(head))
    }

    /// The thresholds on a shape. Measuring new numbers takes one of `allowance`, and gives `None` if that is spent.
    pub(super) fn thresholds(&self, case: Case, subject: Subject, allowance: &mut u32) -> Result<Option<Thresholds>> {
        let mut measured = self.measured.lock();
        if let Some(known) = measured.thresholds.get(&case) {
            return Ok(Some(known.clone()));
        }
        if measured.thresholds.len() == REMEMBERED {
            *measured = Measured::default();
        }
        if !measured.effects.contains_key(&case.0) {
            let Some(left) = allowance.checked_sub(1) else { return Ok(None) };
            *allowance = left;
        }
        let (specimen, sites) = (Specimen::new(&self.instrument, subject)?, &self.sites[..]);
        let mut thresholds = vec![(0.0, 0.0)];
        if specimen.points.is_empty() {
            thresholds.resize(self.rungs.len(), (f32::INFINITY, 0.0));
        } else {
            let effects =
                measured.effects.entry(case.0).or_insert_with(|| Effect::of_steps(&specimen, sites.len(), &self.steps));
            let survey = Survey::new(&specimen, sites, &self.pyramids, self.tolerance);
            for Rung { steps, .. } in &self.rungs[1..] {
                let least = LEAST_RISE * thresholds[thresholds.len() - 1].0;
                thresholds.push(survey.threshold(&self.steps[..steps.end], &effects[..steps.end], least));
            }
        }
        Ok(Some(measured.thresholds.entry(case).or_insert(thresholds.into()).clone()))
    }

    pub(super) fn is_bump(&self, step: &Step) -> bool {
        self.sites[step.sites[0]].kind == SiteKind::Bump
    }
}

/// Moves a program's part of an appearance's row along, so that one row serves all the levels.
fn shift(device: &mut ir::Program, row: &mut ir::Program, by: u32) {
    for value in device.values.iter().map(|(value, _)| value).collect::<Vec<_>>() {
        if let Op::Uniform(Table::Appearance, offset) = &mut device.values[value].op {
            *offset += by;
        }
    }
    for (output, _) in &mut row.outputs {
        if let Output::Slot(offset) = output {
            *offset += by;
        }
    }
}

fn supplies(program: &ir::Program, textures: &Textures, own: usize) -> Vec<Supply> {
    let mut supplies = vec![Supply::Unused; textures.names.len()];
    for number in program.values.iter().filter_map(|(_, each)| texture_of(&each.op)).map(usize::from) {
        supplies[number] = match &textures.pyramids[number] {
            Some(each) if number >= own => {
                Supply::Generated(each.texture.clone(), Resolved::of(each.texture.clone()).into())
            }
            _ => Supply::Named,
        };
    }
    supplies
}

impl Program {
    /// The numbered texture, unless it is to be found by its name as usual.
    pub(crate) fn supplied(&self, number: usize, options: &LodOptions) -> Option<Resolved> {
        let generated = match self.supplies.get(number) {
            Some(Supply::Unused) => return Some(Resolved::missing()),
            Some(Supply::Generated(texture, resolved)) => Some((texture, &**resolved)),
            Some(Supply::Named) | None => None,
        };
        let name = &self.linked.textures[number].name;
        let bind = options.bind.as_ref().filter(|_| !crate::world::lights::is_shadow(name));
        let bound = bind.and_then(|bind| (bind.0)(name, generated.map(|(texture, _)| texture)));
        bound.map(Resolved::of).or_else(|| generated.map(|(_, resolved)| resolved.clone()))
    }
}
