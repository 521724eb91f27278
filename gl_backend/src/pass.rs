//! Runs one pass.

use glow::HasContext;
use shadepass_draw::machine::{
    Binding, Buffer, Canvas, Depth, Format, Slot, Source, TextureBinding, TextureFilter, Work, Wrap,
};
use shadepass_draw::{BackendError, Count, Pass, PassKind};
use smallvec::SmallVec;

use crate::device::{MAX_COLORS, MAX_UNITS};
use crate::framebuffer::{Destination, HostFramebuffer};
use crate::gpu::{Gpu, Result, unsupported};
use crate::state::{APPEARANCE_BLOCK, Kind, VIEW_BLOCK};
use crate::store::Store;
use crate::store::buffers::{Attachments, Key};
use crate::store::images::make_mipmaps;

/// Where a buffer really is.
pub(crate) enum Place {
    Own(Key),
    Host(HostFramebuffer),
}

impl Destination {
    pub(crate) fn locate(self, key: Key) -> Place {
        match self {
            _ if key.canvas != Canvas::FRAMEBUFFER => Place::Own(key),
            Self::Host(host) => Place::Host(host),
            Self::Offscreen(format) if key.slot == Slot::Color => Place::Own(Key { format, ..key }),
            Self::Offscreen(_) => Place::Own(key),
        }
    }
}

/// What a pass draws on, once it is bound.
#[derive(Default)]
struct Target {
    attachments: Attachments,
    /// The format of each colour buffer that is written.
    formats: [Option<Format>; MAX_COLORS],
    origin: [i32; 2],
    has_stencil: bool,
}

/// What a texture unit is to hold.
type Input = (Kind, glow::Texture, Option<glow::Sampler>);

pub(crate) struct Runner<'a> {
    pub gpu: &'a mut Gpu,
    pub store: &'a mut Store,
    pub destination: Destination,
    pub pass: Pass<'a>,
}

impl Runner<'_> {
    pub(crate) fn run(mut self, count: Count) -> Result<u64> {
        let (operation, job) = (self.pass.operation(), self.pass.job());
        let [x0, y0, x1, y1] = job.footprint;
        match &operation.work {
            _ if count == Count::Nothing && operation.is_idle() => {}
            Work::Run { source, bindings, constants, .. } => return self.shade(source, bindings, constants, count),
            &Work::Clear { color, depth, stencil, .. } => self.clear(color, depth, stencil)?,
            Work::Mipmap => {
                let slot = operation.colors.first().copied().unwrap_or(Slot::Color);
                let (_, texture, _) = self.buffer_input(job.canvas.buffer(slot), TextureFilter::Nearest)?;
                make_mipmaps(self.gpu, texture)?;
            }
            other => return unsupported(format!("the work {other:?} is unknown")),
        }
        let samples =
            u64::from(x1.saturating_sub(x0)) * u64::from(y1.saturating_sub(y0)) * u64::from(job.canvas.samples);
        Ok(if count == Count::Nothing { 0 } else { samples })
    }

    /// Binds the buffers that the pass writes, and confines it to its footprint.
    fn bind_target(&mut self) -> Result<Target> {
        let (operation, job) = (self.pass.operation(), self.pass.job());
        if operation.colors.len() > self.gpu.device.limits.draw_buffers as usize {
            return unsupported(format!("the driver cannot write {} buffers at once", operation.colors.len()));
        }
        let (mut target, mut host) = (Target::default(), None);
        for (index, &slot) in operation.colors.iter().enumerate() {
            if slot == Slot::Opacity && !job.keeps_opacity {
                continue;
            }
            match self.destination.locate(job.canvas.buffer(slot).into()) {
                Place::Own(key) => target.attachments.colors[index] = Some(self.store.buffers.get(self.gpu, key)?),
                Place::Host(framebuffer) if (index, slot) == (0, Slot::Color) => host = Some(framebuffer),
                Place::Host(_) => return unsupported(format!("the application's framebuffer has no {slot:?} buffer")),
            }
            target.formats[index] = Some(slot.format());
        }
        // A pass that only counts pixels still needs something attached.
        if operation.uses_depth_buffer() || target.formats == [None; MAX_COLORS] {
            match self.destination.locate(job.canvas.buffer(Slot::Depth).into()) {
                Place::Own(key) => {
                    target.has_stencil = key.has_stencil();
                    target.attachments.depth = Some((self.store.buffers.get(self.gpu, key)?, target.has_stencil));
                }
                Place::Host(framebuffer) => host = Some(framebuffer),
            }
        }
        if operation.state.stencil.is_some() && !target.has_stencil {
            return unsupported("the framebuffer's stencil is not for passes to use");
        }
        match host {
            None => _ = self.store.buffers.bind(self.gpu, &target.attachments)?,
            Some(_) if target.attachments.textures().next().is_some() => {
                return unsupported("a pass cannot draw on the application's framebuffer and on others at once");
            }
            Some(host) if !host.has_depth && operation.state.depth != Depth::Ignore => {
                let why = "it has no depth buffer. Give it one, or turn off the option `framebuffer_has_depth`";
                return Err(BackendError::Framebuffer(why.into()));
            }
            Some(host) => {
                self.gpu.bind_framebuffer(host.object);
                target.origin = host.origin;
            }
        }
        let mut masks = operation.state.write_masks;
        if host.is_some() {
            // The application may have draw buffers of its own.
            masks[usize::from(target.formats[0].is_some())..].fill([false; 4]);
        }
        self.gpu.set_color_masks(masks);
        self.gpu.confine(target.origin, job.canvas.size, job.footprint);
        Ok(target)
    }

    fn clear(&mut self, color: bool, depth: bool, stencil: bool) -> Result<()> {
        let target = self.bind_target()?;
        let value = self.pass.numbers().first_chunk().copied().unwrap_or_default();
        for (index, format) in (0..).zip(target.formats).filter(|_| color) {
            format.into_iter().for_each(|format| self.gpu.clear_color(index, format, value));
        }
        self.gpu.clear_depth_stencil(depth, stencil && target.has_stencil)
    }

    fn buffer_input(&mut self, buffer: Buffer, filter: TextureFilter) -> Result<Input> {
        let Place::Own(key) = self.destination.locate(buffer.into()) else {
            return unsupported("a pass cannot read the application's framebuffer");
        };
        // An integer texture with a linear filter is incomplete.
        let filter = if key.format == Format::Rgba32Ui { TextureFilter::Nearest } else { filter };
        let sampler = self.store.images.sampler(self.gpu, filter, [Wrap::Clamp; 2])?;
        Ok((key.kind(), self.store.buffers.readable(self.gpu, key)?, Some(sampler)))
    }

    /// What a binding reads; `None` if that depends on the mesh.
    fn input(&mut self, binding: &Binding) -> Result<Option<Input>> {
        let (gpu, store, job) = (&mut *self.gpu, &mut *self.store, self.pass.job());
        let missing = || unsupported(format!("the pass reads {binding:?}, which its job lacks"));
        Ok(Some(match binding {
            &Binding::Slot(slot) => self.buffer_input(job.canvas.buffer(slot), TextureFilter::Nearest)?,
            &Binding::Texture(number) => match self.pass.textures().get(usize::from(number)) {
                Some(TextureBinding::Image(texture)) => {
                    let sampler = store.images.sampler(gpu, texture.filter, texture.wrap)?;
                    (Kind::Plain, store.images.get(gpu, &texture.image, texture.filter)?, Some(sampler))
                }
                Some(&TextureBinding::Buffer(buffer, filter)) => self.buffer_input(buffer, filter)?,
                _ => return missing(),
            },
            Binding::Hashes => (Kind::Buffer, store.tables.hashes(gpu)?.texture(gpu, glow::R32UI)?, None),
            Binding::Appearances => match &job.appearances {
                Some(table) => (Kind::Buffer, store.tables.get(gpu, table)?.texture(gpu, glow::RGBA32F)?, None),
                None => return missing(),
            },
            Binding::Numbers => (Kind::Buffer, store.tables.numbers()?.texture(gpu, glow::RGBA32F)?, None),
            Binding::Vertices if self.pass.kind() == PassKind::Geom => return Ok(None),
            _ => return missing(),
        }))
    }

    fn shade(&mut self, source: &Source, bindings: &[Binding], constants: &[[f32; 4]], count: Count) -> Result<u64> {
        let (state, job) = (self.pass.operation().state, self.pass.job());
        let (samplers, units) = (source.samplers().len(), self.gpu.device.limits.texture_units as usize);
        if samplers != bindings.len() || samplers > units {
            let given = bindings.len();
            return unsupported(format!("the pass reads {samplers} textures, is given {given}, and may read {units}"));
        }
        // Inputs come first, because making one may bind another framebuffer.
        let inputs: SmallVec<[_; MAX_UNITS]> = bindings.iter().map(|each| self.input(each)).collect::<Result<_>>()?;
        let target = self.bind_target()?;
        for (unit, input) in inputs.iter().enumerate() {
            let Some((kind, texture, sampler)) = *input else { continue };
            if target.attachments.textures().any(|written| written == texture) {
                return unsupported(format!("the pass reads {:?} while it draws on it", bindings[unit]));
            }
            self.gpu.bind_texture(unit, kind, Some(texture));
            self.gpu.bind_sampler(unit, sampler);
        }

        let program = self.store.programs.get(self.gpu, source, self.pass)?;
        program.start(self.gpu, constants, (job.numbers.start / 4) as i32, target.origin);
        let (view_size, appearance_size) = (program.view_size, program.appearance_size);
        if let Some(size) = view_size {
            let numbers = self.store.tables.numbers()?;
            bind_block(self.gpu, VIEW_BLOCK, (numbers.buffer, numbers.size), job.numbers.start, size)?;
        }
        self.gpu.set_depth(match state.depth {
            Depth::Ignore => None,
            Depth::Visible if job.depth_is_final => Some((glow::EQUAL, false)),
            Depth::Nearest | Depth::Visible => Some((glow::LEQUAL, true)),
            other => return unsupported(format!("the depth test {other:?} is unknown")),
        });
        self.gpu.set_stencil(state.stencil)?;
        self.gpu.set_blend(state.blend)?;

        let vertices_unit = inputs.iter().position(Option::is_none);
        if count == Count::Nothing {
            return self.draw(appearance_size, vertices_unit).map(|()| 0);
        }
        let kind = if count == Count::Any { glow::ANY_SAMPLES_PASSED } else { glow::SAMPLES_PASSED };
        let query = self.store.query(self.gpu, kind)?;
        // An earlier call's error must not be taken for the query's, which would then be left active.
        self.gpu.check(|| "the passes so far".into())?;
        // SAFETY: the query is this context's, and its result is one integer.
        unsafe {
            self.gpu.gl.begin_query(kind, query);
            self.gpu.check(|| "an occlusion query; the application must have none active".into())?;
            let drawn = self.draw(appearance_size, vertices_unit);
            self.gpu.gl.end_query(kind);
            drawn.map(|()| self.gpu.gl.get_query_parameter_u32(query, glow::QUERY_RESULT).into())
        }
    }

    fn draw(&mut self, appearance_size: Option<usize>, vertices_unit: Option<usize>) -> Result<()> {
        let (gpu, store, job, draws) = (&mut *self.gpu, &mut *self.store, self.pass.job(), self.pass.draws());
        let appearances = match (appearance_size, &job.appearances) {
            (None, _) => None,
            (Some(size), Some(table)) => {
                Some((store.tables.get(gpu, table).map(|data| (data.buffer, data.size))?, size))
            }
            (Some(_), None) => return unsupported("the pass reads an appearance, which its job lacks"),
        };
        let bind_appearance = |gpu: &mut Gpu, start: u32| {
            appearances.map_or(Ok(()), |(buffer, size)| bind_block(gpu, APPEARANCE_BLOCK, buffer, start, size))
        };
        if self.pass.kind() != PassKind::Geom {
            gpu.set_culling(false);
            bind_appearance(gpu, draws.first().map_or(0, |draw| draw.appearance.start))?;
            return store.meshes.draw_quad(gpu);
        }
        let shapes = match &job.shapes {
            Some(table) => store.tables.get(gpu, table).map(|data| (table.id(), data.buffer, data.size))?,
            None if draws.is_empty() => return Ok(()),
            None => return unsupported("the pass draws shapes, which its job lacks"),
        };
        for draw in draws.iter().filter(|draw| !draw.shapes.is_empty() && !draw.mesh.indices.is_empty()) {
            let mesh = store.meshes.get(gpu, &draw.mesh)?;
            if let Some(unit) = vertices_unit {
                let texture = mesh.vertices.texture(gpu, glow::R32F)?;
                gpu.bind_texture(unit, Kind::Buffer, Some(texture));
            }
            bind_appearance(gpu, draw.appearance.start)?;
            gpu.set_culling(draw.culls_back_faces);
            gpu.set_winding(draw.is_clockwise);
            mesh.draw(gpu, &draw.mesh, shapes, &draw.shapes, self.pass.operation().state.draws_points)?;
        }
        Ok(())
    }
}

/// Binds `size` bytes from the float at `start` of a buffer of that length.
fn bind_block(
    gpu: &mut Gpu,
    point: u32,
    (buffer, length): (glow::Buffer, usize),
    start: u32,
    size: usize,
) -> Result<()> {
    let (offset, alignment) = (4 * start as usize, gpu.device.limits.uniform_alignment as usize);
    if offset % alignment != 0 || offset + size > length {
        return unsupported(format!(
            "a uniform block of {size} bytes cannot start at byte {offset} of {length}; \
             were the passes made for this device's limits?"
        ));
    }
    gpu.bind_block(point, buffer, offset, size);
    Ok(())
}

impl Gpu {
    /// Fills a draw buffer of the bound framebuffer, within the scissor. Integer buffers get zeros.
    pub(crate) fn clear_color(&mut self, index: u32, format: Format, value: [f32; 4]) {
        // SAFETY: a colour is four values.
        unsafe {
            match format {
                Format::Rgba32Ui => self.gl.clear_buffer_u32_slice(glow::COLOR, index, &[0; 4]),
                _ => self.gl.clear_buffer_f32_slice(glow::COLOR, index, &value),
            }
        }
    }

    /// Fills the depth with 1 and the stencil with 0, within the scissor.
    pub(crate) fn clear_depth_stencil(&mut self, depth: bool, stencil: bool) -> Result<()> {
        // Clears obey the write masks, which are open when the tests are off.
        self.set_depth(None);
        self.set_stencil(None)?;
        // SAFETY: a depth or a stencil is one value.
        unsafe {
            match (depth, stencil) {
                (true, true) => self.gl.clear_buffer_depth_stencil(glow::DEPTH_STENCIL, 0, 1.0, 0),
                (true, false) => self.gl.clear_buffer_f32_slice(glow::DEPTH, 0, &[1.0]),
                (false, true) => self.gl.clear_buffer_i32_slice(glow::STENCIL, 0, &[0]),
                (false, false) => {}
            }
        }
        Ok(())
    }
}
