//! Makes a view's picture: in tiles, from one exposure or many, filtered, and handed to the framebuffer.

mod imager;
pub(crate) mod layers;
mod sampling;
pub(crate) mod screen;

use std::ops::Range;
use std::sync::Arc;

use glam::Vec2;
use imager::Imager;
use layers::Wanted;
use sampling::{Exposure, Sampling, Wishes};
use screen::{Resolve, Screen};
use shadepass_scenegraph::View;

use crate::error::{Result, ShadeError};
use crate::eye::{Coverage, Eye};
use crate::machine::{Buffer, Canvas, Job, Slot, unique};
use crate::plan::Visibility;
use crate::studio::{Studio, canvases, color_slots, unfiltered};
use crate::world::World;
use crate::{GroupKind, Shading};

/// The most samples in a tile, and in one whose layers or passes need many buffers.
const TILE_SAMPLES: [u32; 2] = [1 << 23, 1 << 21];

/// Shaders that [cost](crate::plan::Plan::cost) less than this can afford to run at every sample.
const CHEAP: f32 = 500.0;

/// The most taps in one pass: what the smallest uniform block holds.
const MAX_TAPS: usize = 1000;

/// What the picture keeps from frame to frame.
#[derive(Debug)]
pub(crate) struct Darkroom {
    sampling: Option<Arc<Sampling>>,
    imager: Option<Imager>,
    /// The id of the canvas that refinement adds to.
    refined: u64,
}

impl Default for Darkroom {
    fn default() -> Self {
        Self { sampling: None, imager: None, refined: unique() }
    }
}

/// From a pixel of one canvas to its first sample on another: a scale and an offset.
pub(crate) type Placement = [f32; 4];

/// A part of the picture that is drawn at once. A crop is drawn in the tiles of the whole picture, with less of
/// each filled in, so that it gets exactly the same pixels.
struct Tile<'a> {
    view: &'a View,
    sampling: &'a Sampling,
    /// Its pixels in the picture, from the top left.
    whole: [u32; 4],
    /// Those that are in the crop.
    pixels: [u32; 4],
    /// The exposures to add now.
    exposures: Range<usize>,
    /// Where they are added up, unless one filter pass can finish the picture.
    sum: Option<Canvas>,
}

impl Tile<'_> {
    /// Pixels of the picture as a rectangle of the framebuffer.
    fn in_framebuffer(&self, [x0, y0, x1, y1]: [u32; 4]) -> [u32; 4] {
        let [left, _, _, bottom] = self.view.region();
        [x0 - left, bottom - y1, x1 - left, bottom - y0]
    }

    /// From a canvas that holds some pixels of the picture to the tile's samples.
    fn placement_from(&self, pixels: [u32; 4]) -> Placement {
        placement(pixels, self.whole, self.sampling.grid)
    }
}

/// Between canvases that hold these pixels of the picture, the second with `grid` samples for each.
fn placement(from: [u32; 4], to: [u32; 4], grid: [u32; 2]) -> Placement {
    let [across, up] = grid.map(|count| count as f32);
    [across, up, (from[0] as f32 - to[0] as f32) * across, (to[3] as f32 - from[3] as f32) * up]
}

fn size_of([x0, y0, x1, y1]: [u32; 4]) -> [u32; 2] {
    [x1 - x0, y1 - y0]
}

fn exposed(view: &View) -> [f32; 4] {
    let color = view.background.truncate().max(glam::Vec3::ZERO) * view.gain;
    color.powf(view.gamma.recip()).extend(view.background.w).into()
}

impl Darkroom {
    /// Adds the passes of the view's picture, or of one step of its refinement.
    pub(crate) fn develop(
        &mut self,
        studio: &mut Studio,
        world: &mut World,
        view: &View,
        step: Option<u32>,
    ) -> Result<()> {
        let (limits, region) = (&studio.programs.limits, view.region());
        if world.named_outputs() + 2 > limits.draw_buffers as usize {
            let most = limits.draw_buffers.saturating_sub(2);
            return Err(ShadeError::Limit(format!(
                "this device can give {most} output variables besides the colour and z"
            )));
        }
        let is_heavy = studio.programs.options.shading == Shading::Deferred
            || world.objects.iter().any(|object| object.traits.is_layered || object.plan.is_multipass);
        let has_motion = view.shutter[0] != view.shutter[1] && (world.is_moving() || view.camera.is_moving());
        let is_blurred = view.samples != [1, 1] && (has_motion || view.camera.depth_of_field.is_some());
        let plans = || world.objects.iter().map(|object| &object.plan);
        let shades_every_sample =
            is_heavy || plans().any(|plan| plan.draws_edges) && plans().all(|plan| plan.cost < CHEAP);
        let multisamples =
            limits.multisamples.filter(|_| !shades_every_sample && !view.outputs.iter().any(|name| name == "z"));
        let mut wishes = Wishes {
            samples: view.samples,
            filter: view.filter,
            is_blurred,
            is_progressive: step.is_some(),
            multisamples,
        };
        let tile_size = |sampling: &Sampling| {
            tile_size(view.size, sampling, limits.texture_size, TILE_SAMPLES[usize::from(is_heavy)])
        };
        let mut sampling = self.sampling(wishes);
        if wishes.is_progressive && tile_size(&sampling)? != view.size {
            wishes.is_progressive = false;
            sampling = self.sampling(wishes);
        }
        let [width, height] = tile_size(&sampling)?;

        let outputs = Canvas::new(canvases::OUTPUTS, size_of(region));
        studio.frame.outputs.extend((0..view.outputs.len() as u16).map(|number| outputs.buffer(Slot::Named(number))));
        let count = sampling.exposures.len();
        studio.frame.refinements = if wishes.is_progressive { count as u32 } else { 1 };
        let is_plain = view.samples == [1, 1]
            && (size_of(region), [width, height]) == (view.size, view.size)
            && view.imager.is_none()
            && view.outputs.is_empty()
            && (view.gain, view.gamma) == (1.0, 1.0);
        if is_plain
            && !is_heavy
            && studio.programs.options.framebuffer_has_depth
            && world.objects.iter().all(|object| !object.plan.has_guarded_loops())
            && draw_directly(studio, world, view)?
        {
            return Ok(());
        }
        let exposures = step
            .filter(|_| wishes.is_progressive)
            .map_or(0..count, |step| count.min(step as usize)..count.min(step as usize + 1));
        let composes = studio.programs.options.composes;
        let needs_sum = count > 1 || view.imager.is_some() || sampling.exposures[0].taps.len() > MAX_TAPS;
        for y in (region[1] / height * height..region[3]).step_by(height as usize) {
            for x in (region[0] / width * width..region[2]).step_by(width as usize) {
                let whole = [x, y, view.size[0].min(x + width), view.size[1].min(y + height)];
                let pixels = [x.max(region[0]), y.max(region[1]), whole[2].min(region[2]), whole[3].min(region[3])];
                let id = match () {
                    () if wishes.is_progressive => self.refined,
                    // Lone samples are their own sum.
                    () if view.samples == [1, 1] && pixels == whole && !composes => canvases::SAMPLES,
                    () => canvases::FILTERED,
                };
                let sum = needs_sum.then(|| Canvas::new(id, size_of(pixels)));
                self.draw_tile(
                    studio,
                    world,
                    &Tile { view, sampling: &sampling, whole, pixels, exposures: exposures.clone(), sum },
                )?;
            }
        }
        Ok(())
    }

    fn sampling(&mut self, wishes: Wishes) -> Arc<Sampling> {
        self.sampling.take_if(|known| known.wishes != wishes);
        self.sampling.get_or_insert_with(|| Arc::new(Sampling::new(wishes))).clone()
    }

    fn draw_tile(&mut self, studio: &mut Studio, world: &mut World, tile: &Tile) -> Result<()> {
        let Tile { view, sampling, .. } = tile;
        for index in tile.exposures.clone() {
            let group =
                (sampling.exposures.len() > 1).then(|| studio.frame.open(GroupKind::Stage, &studio.kit.names.exposure));
            expose(studio, world, tile, index)?;
            group.into_iter().for_each(|group| studio.frame.close(group));
        }
        let Some(sum) = tile.sum else { return Ok(()) };
        let so_far: f32 = sampling.exposures[..tile.exposures.end].iter().map(Exposure::weight).sum();
        let (mut source, mut scale) = (sum.buffer(Slot::Color), if so_far > 1e-6 { so_far.recip() } else { 0.0 });
        if let Some(imager) = &view.imager {
            if tile.exposures.end < sampling.exposures.len() {
                let scaled = Canvas::new(canvases::FILTERED, sum.size);
                let job = studio.resolving(
                    Job::new(scaled, scaled.rectangle()),
                    view,
                    [1.0, 1.0, 0.0, 0.0],
                    &[[0.0, 0.0, 0.0, scale]],
                    [source; 2],
                );
                studio.screen_at(Screen::Resolve(Resolve::copy(Slot::Color)), job, tile.pixels);
                source = scaled.buffer(Slot::Color);
            }
            (source, scale) = (Imager::draw(&mut self.imager, studio, imager, view, tile.pixels, source)?, 1.0);
        }
        let depths = Canvas::new(canvases::FILTERED, sum.size).buffer(Slot::Depth);
        finish(
            studio,
            tile,
            tile.pixels,
            placement(view.region(), tile.pixels, [1, 1]),
            &[[0.0, 0.0, 0.0, scale]],
            [source, depths],
        );
        Ok(())
    }
}

/// The size of the tiles of a picture: bands of equal height, as wide as a canvas can be.
fn tile_size(size: [u32; 2], sampling: &Sampling, longest: u32, budget: u32) -> Result<[u32; 2]> {
    let Sampling { grid, margin, .. } = sampling;
    let evenly = |axis: usize, canvas_side: u32| {
        let most = (canvas_side / grid[axis]).checked_sub(2 * margin[axis]).filter(|&most| most > 0)?;
        Some(size[axis].div_ceil(size[axis].div_ceil(most)))
    };
    let too_small =
        || ShadeError::Limit(format!("the pixel filter needs buffers larger than this device's {longest} pixels"));
    let width = evenly(0, longest.min(4096)).ok_or_else(too_small)?;
    let row = (width + 2 * margin[0]) * grid[0] * if sampling.is_multisampled { 4 } else { 1 };
    Ok([width, evenly(1, longest.min(budget / row)).ok_or_else(too_small)?])
}

/// Draws straight into the framebuffer, unless deferred shading, which needs buffers of our own, is cheaper.
fn draw_directly(studio: &mut Studio, world: &mut World, view: &View) -> Result<bool> {
    let (canvas, composes) =
        (Canvas::new(Canvas::FRAMEBUFFER, size_of(view.region())), studio.programs.options.composes);
    let mut eye = Eye::new(view, view.shutter[0], Coverage::plain(view.region()), canvas).keeping_planes(composes);
    studio.cast(world, view, &mut eye, |_| true)?;
    if studio.shading(world, &eye) == Shading::Deferred {
        return Ok(false);
    }
    studio.frame.object_count = studio.cast_size();
    if !composes {
        studio.clear(Some(Slot::Color), true, view.background.into(), Job::new(canvas, canvas.rectangle()), &eye);
    }
    studio.draw_all(world, &eye, Wanted::Color);
    Ok(true)
}

/// Draws one exposure of a tile, and filters it.
fn expose(studio: &mut Studio, world: &mut World, tile: &Tile, index: usize) -> Result<()> {
    let &Tile { view, sampling: &Sampling { grid, margin, is_multisampled, ref exposures, .. }, whole, pixels, .. } =
        tile;
    let (exposure, composes) = (&exposures[index], studio.programs.options.composes);
    let time = view.shutter[0] + exposure.moment * (view.shutter[1] - view.shutter[0]);
    world.update(studio.scene, view, time, studio.programs)?;
    let coverage = Coverage { region: whole, wanted: pixels, margin, grid, jitter: exposure.jitter };
    let canvas = Canvas {
        samples: if is_multisampled { 4 } else { 1 },
        ..Canvas::new(canvases::SAMPLES, coverage.canvas_size())
    };
    let lens = if exposures.len() > 1 { exposure.lens } else { Vec2::ZERO };
    let mut eye = Eye::new(view, time, coverage, canvas).keeping_planes(composes).through_lens(view, lens);
    studio.cast(world, view, &mut eye, |_| true)?;
    studio.frame.object_count = studio.frame.object_count.max(studio.cast_size());

    // A picture of one exposure is the background wherever the filter reaches no footprint.
    let mut changed = pixels;
    if tile.sum.is_none() && view.outputs.is_empty() {
        let drawn = studio.cast_footprint(world, |_| true).map(|footprint| eye.in_picture(footprint));
        let grown = |[x0, y0, x1, y1]: [u32; 4]| {
            [
                x0.saturating_sub(margin[0]).max(pixels[0]),
                y0.saturating_sub(margin[1]).max(pixels[1]),
                (x1 + margin[0]).min(pixels[2]),
                (y1 + margin[1]).min(pixels[3]),
            ]
        };
        if drawn.map(grown) != Some(pixels) && !composes {
            let job = Job {
                numbers: studio.frame.add_numbers(&exposed(view)),
                ..Job::new(framebuffer(view), tile.in_framebuffer(pixels))
            };
            studio.screen_at(Screen::Clear(Some(Slot::Color), false), job, pixels);
        }
        let Some(drawn) = drawn else { return Ok(()) };
        changed = grown(drawn);
    }
    let sampled = Job::new(canvas, coverage.samples_of(changed));
    for slot in color_slots(world.named_outputs()) {
        let background = if slot == Slot::Color && !composes { view.background.into() } else { [0.0; 4] };
        studio.clear(Some(slot), slot == Slot::Color, background, sampled.clone(), &eye);
    }
    studio.draw_all(
        world,
        &eye,
        if view.outputs.iter().any(|name| name == "z") { Wanted::Both } else { Wanted::Color },
    );
    give_outputs(studio, tile, index, &eye);
    if composes {
        // The nearest surface, transparent or not, is the one that the application's own can hide.
        studio.draw_cast(world, |object| object.traits.is_layered, Visibility::Nearest, |job| job, &eye);
    }

    let sources = [Slot::Color, Slot::Depth].map(|slot| canvas.buffer(slot));
    let Some(sum) = tile.sum else {
        finish(studio, tile, changed, tile.placement_from(view.region()), &exposure.taps, sources);
        return Ok(());
    };
    let placement = tile.placement_from(pixels);
    if sum != canvas {
        accumulate(studio, tile, index, Job::new(sum, sum.rectangle()), Slot::Color, placement, sources[0]);
    }
    if composes && index + 1 == tile.exposures.end {
        // Only the depth of this pass matters: it goes with the sum to the framebuffer.
        let (depths, taps) =
            (Canvas::new(canvases::FILTERED, sum.size), &exposure.taps[..exposure.taps.len().min(MAX_TAPS)]);
        studio.screen_at(Screen::Clear(None, true), Job::new(depths, depths.rectangle()), pixels);
        let job = studio.resolving(Job::new(depths, depths.rectangle()), view, placement, taps, sources);
        studio.screen_at(
            Screen::Resolve(Resolve { taps: taps.len(), is_multisampled, composes, ..Resolve::copy(Slot::Named(0)) }),
            job,
            pixels,
        );
    }
    Ok(())
}

fn framebuffer(view: &View) -> Canvas {
    Canvas::new(Canvas::FRAMEBUFFER, size_of(view.region()))
}

/// Adds an exposure's share to a buffer; the first replaces what it held.
fn accumulate(
    studio: &mut Studio,
    tile: &Tile,
    exposure: usize,
    job: Job,
    to: Slot,
    placement: Placement,
    source: Buffer,
) {
    for (part, taps) in tile.sampling.exposures[exposure].taps.chunks(MAX_TAPS).enumerate() {
        let resolve = Resolve {
            taps: taps.len(),
            written: tile.sampling.written.clone(),
            is_multisampled: source.canvas.samples > 1,
            adds: exposure + part > 0,
            ..Resolve::copy(to)
        };
        let job = studio.resolving(job.clone(), tile.view, placement, taps, [source; 2]);
        studio.screen_at(Screen::Resolve(resolve), job, tile.pixels);
    }
}

/// Filters the view's further outputs. Depth is not filtered, and comes from the first exposure.
fn give_outputs(studio: &mut Studio, tile: &Tile, exposure: usize, eye: &Eye) {
    let Sampling { grid, margin, .. } = *tile.sampling;
    let job = Job::new(Canvas::new(canvases::OUTPUTS, size_of(tile.view.region())), tile.in_framebuffer(tile.pixels));
    let mut sources = (0..).map(|number| eye.canvas.buffer(Slot::Named(number)));
    for (to, name) in (0..).map(Slot::Named).zip(&tile.view.outputs) {
        let mut placement = tile.placement_from(tile.view.region());
        if let Some(source) = (name != "z").then(|| sources.next()).flatten() {
            accumulate(studio, tile, exposure, job.clone(), to, placement, source);
        } else if exposure == 0 {
            (0..2).for_each(|axis| placement[2 + axis] += (margin[axis] * grid[axis]) as f32);
            let job = studio.measuring(job.clone(), eye, placement, [0.0; 2]);
            studio.screen_at(Screen::Distance(to), job, tile.pixels);
        }
    }
}

/// Writes pixels of the picture to the framebuffer, from samples of colour and depth.
fn finish(
    studio: &mut Studio,
    tile: &Tile,
    pixels: [u32; 4],
    placement: Placement,
    taps: &[[f32; 4]],
    sources: [Buffer; 2],
) {
    let (view, composes) = (tile.view, studio.programs.options.composes);
    let is_exposed = (view.gain, view.gamma) != (1.0, 1.0);
    let resolve = Resolve {
        taps: taps.len(),
        written: tile.sampling.written.clone().filter(|_| tile.sum.is_none()),
        is_multisampled: sources[0].canvas.samples > 1,
        is_exposed,
        composes,
        ignores_depth: !studio.programs.options.framebuffer_has_depth,
        ..Resolve::copy(Slot::Color)
    };
    let job =
        studio.resolving(Job::new(framebuffer(view), tile.in_framebuffer(pixels)), view, placement, taps, sources);
    studio.screen_at(Screen::Resolve(resolve), job, pixels);
}

impl Studio<'_> {
    /// A job with what `resolve.glsl` reads.
    pub(crate) fn resolving(
        &mut self,
        job: Job,
        view: &View,
        placement: Placement,
        taps: &[[f32; 4]],
        sources: [Buffer; 2],
    ) -> Job {
        let numbers = self.frame.reserve(8 + 4 * taps.len());
        let (head, rest) = self.frame.numbers[numbers.start as usize..].split_at_mut(8);
        head.copy_from_slice([[view.gain, view.gamma.recip(), 0.0, 0.0], placement].as_flattened());
        rest.copy_from_slice(taps.as_flattened());
        Job { numbers, textures: self.frame.add_textures(sources.map(unfiltered)), ..job }
    }

    /// A job with what `depth.glsl` reads to measure the eye's depths.
    pub(crate) fn measuring(&mut self, job: Job, eye: &Eye, placement: Placement, bias: [f32; 2]) -> Job {
        let clip = eye.clip_from_camera;
        let numbers =
            [[clip.z_axis.z, clip.w_axis.z, clip.z_axis.w, clip.w_axis.w], placement, [bias[0], bias[1], 0.0, 0.0]];
        let textures = self.frame.add_textures([unfiltered(eye.canvas.buffer(Slot::Depth))]);
        Job { numbers: self.frame.add_numbers(numbers.as_flattened()), textures, ..job }
    }
}
