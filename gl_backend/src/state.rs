//! Sets GL state only where it changes.

use std::num::NonZeroU32;

use glow::HasContext;
use shadepass_draw::machine::{Blend, Comparison, Equation, Factor, Stencil, StencilOp};

use crate::device::{MAX_COLORS, MAX_UNITS};
use crate::gpu::{Gpu, Result, unsupported};

/// The binding point of the block `View`.
pub(crate) const VIEW_BLOCK: u32 = 0;
/// The binding point of the block `Appearance`.
pub(crate) const APPEARANCE_BLOCK: u32 = 1;
/// The texture unit on which textures are made and filled. No program reads it.
pub(crate) const UPLOAD_UNIT: usize = MAX_UNITS;

/// The kinds of texture that are bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    Multisampled,
    Buffer,
}

impl Kind {
    const ALL: [Self; 3] = [Self::Plain, Self::Multisampled, Self::Buffer];

    pub(crate) fn target(self) -> u32 {
        [glow::TEXTURE_2D, glow::TEXTURE_2D_MULTISAMPLE, glow::TEXTURE_BUFFER][self as usize]
    }

    fn binding(self) -> u32 {
        [glow::TEXTURE_BINDING_2D, glow::TEXTURE_BINDING_2D_MULTISAMPLE, glow::TEXTURE_BINDING_BUFFER][self as usize]
    }
}

#[derive(Clone, Copy, Default)]
struct Unit {
    textures: [Option<glow::Texture>; 3],
    sampler: Option<glow::Sampler>,
}

/// The state as last set; `None` where it is not known.
#[derive(Default)]
pub(crate) struct Known {
    program: Option<glow::Program>,
    vertex_array: Option<glow::VertexArray>,
    framebuffer: Option<Option<glow::Framebuffer>>,
    viewport: Option<[i32; 4]>,
    scissor: Option<[i32; 4]>,
    depth: Option<Option<(u32, bool)>>,
    stencil: Option<Option<Stencil>>,
    blend: Option<Blend>,
    color_masks: Option<[[bool; 4]; MAX_COLORS]>,
    culls: Option<bool>,
    is_clockwise: Option<bool>,
    blocks: [Option<(glow::Buffer, usize, usize)>; 2],
    active_unit: Option<usize>,
    /// The units from 0 up to the highest that was used: how each was found, and how it is now.
    units: Vec<Option<(Unit, Unit)>>,
}

fn changes<T: PartialEq>(known: &mut Option<T>, value: T) -> bool {
    let differs = known.as_ref() != Some(&value);
    *known = Some(value);
    differs
}

pub(crate) fn switch(gl: &glow::Context, capability: u32, is_on: bool) {
    // SAFETY: only enumerants are passed.
    unsafe { if is_on { gl.enable(capability) } else { gl.disable(capability) } }
}

// SAFETY, for this whole block: the calls take only enumerants, numbers and this context's objects.
impl Gpu {
    /// Forgets the state, and puts back what the texture units held when they were first used.
    pub(crate) fn release_state(&mut self) {
        for index in 0..self.known.units.len() {
            if let Some((found, _)) = self.known.units[index] {
                Kind::ALL.into_iter().for_each(|kind| self.bind_texture(index, kind, found.textures[kind as usize]));
                self.bind_sampler(index, found.sampler);
            }
        }
        let mut units = std::mem::take(&mut self.known.units);
        units.clear();
        self.known = Known { units, ..Known::default() };
    }

    /// To be called when objects other than textures are deleted, since new ones may take their names.
    pub(crate) fn forget_bindings(&mut self) {
        let known = &mut self.known;
        (known.program, known.vertex_array, known.framebuffer, known.blocks) = Default::default();
    }

    pub(crate) fn use_program(&mut self, program: glow::Program) {
        if changes(&mut self.known.program, program) {
            unsafe { self.gl.use_program(Some(program)) }
        }
    }

    pub(crate) fn bind_vertex_array(&mut self, array: glow::VertexArray) {
        if changes(&mut self.known.vertex_array, array) {
            unsafe { self.gl.bind_vertex_array(Some(array)) }
        }
    }

    /// Binds a framebuffer for both drawing and reading.
    pub(crate) fn bind_framebuffer(&mut self, framebuffer: Option<glow::Framebuffer>) {
        if changes(&mut self.known.framebuffer, framebuffer) {
            unsafe { self.gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer) }
        }
    }

    pub(crate) fn bind_block(&mut self, point: u32, buffer: glow::Buffer, offset: usize, size: usize) {
        if changes(&mut self.known.blocks[point as usize], (buffer, offset, size)) {
            unsafe { self.gl.bind_buffer_range(glow::UNIFORM_BUFFER, point, Some(buffer), offset as i32, size as i32) }
        }
    }

    /// Sets the viewport to a canvas whose corner lies at `origin`, and the scissor to a rectangle of it.
    pub(crate) fn confine(&mut self, [x, y]: [i32; 2], size: [u32; 2], rectangle: [u32; 4]) {
        let ([width, height], [x0, y0, x1, y1]) = (size.map(|n| n as i32), rectangle.map(|n| n as i32));
        if changes(&mut self.known.viewport, [x, y, width, height]) {
            unsafe { self.gl.viewport(x, y, width, height) }
        }
        let scissor = [x.saturating_add(x0), y.saturating_add(y0), (x1 - x0).max(0), (y1 - y0).max(0)];
        if changes(&mut self.known.scissor, scissor) {
            unsafe { self.gl.scissor(scissor[0], scissor[1], scissor[2], scissor[3]) }
        }
    }

    /// Sets the depth test's function and whether it writes, or turns it off.
    pub(crate) fn set_depth(&mut self, test: Option<(u32, bool)>) {
        if changes(&mut self.known.depth, test) {
            switch(&self.gl, glow::DEPTH_TEST, test.is_some());
            let (function, writes) = test.unwrap_or((glow::ALWAYS, true));
            unsafe {
                self.gl.depth_func(function);
                self.gl.depth_mask(writes);
            }
        }
    }

    pub(crate) fn set_stencil(&mut self, stencil: Option<Stencil>) -> Result<()> {
        if self.known.stencil == Some(stencil) {
            return Ok(());
        }
        if let Some(Stencil { comparison, reference, read_mask, on_pass, .. }) = stencil {
            let (function, on_pass) = (comparison_code(comparison)?, stencil_code(on_pass)?);
            unsafe {
                self.gl.stencil_func(function, reference.into(), read_mask.into());
                self.gl.stencil_op(glow::KEEP, glow::KEEP, on_pass);
            }
        }
        unsafe { self.gl.stencil_mask(stencil.map_or(u8::MAX, |stencil| stencil.write_mask).into()) }
        switch(&self.gl, glow::STENCIL_TEST, stencil.is_some());
        self.known.stencil = Some(stencil);
        Ok(())
    }

    pub(crate) fn set_blend(&mut self, blend: Blend) -> Result<()> {
        if self.known.blend == Some(blend) {
            return Ok(());
        }
        match (blend, self.device.entries.logic_op) {
            (Blend::Replace, _) => {}
            (Blend::Weighted { equation, color, alpha }, _) => {
                let equation = equation_code(equation)?;
                let [a, b, c, d] = [color[0], color[1], alpha[0], alpha[1]].map(factor_code);
                unsafe {
                    self.gl.blend_func_separate(a?, b?, c?, d?);
                    self.gl.blend_equation(equation);
                }
            }
            (Blend::Xor, Some(logic_op)) => unsafe { logic_op(glow::XOR) },
            _ => return unsupported(format!("the driver cannot blend by {blend:?}")),
        }
        switch(&self.gl, glow::BLEND, matches!(blend, Blend::Weighted { .. }));
        switch(&self.gl, glow::COLOR_LOGIC_OP, blend == Blend::Xor);
        self.known.blend = Some(blend);
        Ok(())
    }

    /// Sets which channels of each buffer are written.
    pub(crate) fn set_color_masks(&mut self, masks: [[bool; 4]; MAX_COLORS]) {
        if changes(&mut self.known.color_masks, masks) {
            let last @ [r, g, b, a] = masks[MAX_COLORS - 1];
            unsafe {
                self.gl.color_mask(r, g, b, a);
                for (index, [r, g, b, a]) in (0..).zip(masks).filter(|(_, mask)| *mask != last) {
                    self.gl.color_mask_draw_buffer(index, r, g, b, a);
                }
            }
        }
    }

    pub(crate) fn set_culling(&mut self, culls: bool) {
        if changes(&mut self.known.culls, culls) {
            switch(&self.gl, glow::CULL_FACE, culls);
        }
    }

    pub(crate) fn set_winding(&mut self, is_clockwise: bool) {
        if changes(&mut self.known.is_clockwise, is_clockwise) {
            unsafe { self.gl.front_face(if is_clockwise { glow::CW } else { glow::CCW }) }
        }
    }

    fn activate(&mut self, index: usize) {
        if changes(&mut self.known.active_unit, index) {
            unsafe { self.gl.active_texture(glow::TEXTURE0 + index as u32) }
        }
    }

    /// What a unit holds. The driver is asked on first use, which spares a host the saving of all the other units.
    fn unit(&mut self, index: usize) -> &mut Unit {
        if self.known.units.len() <= index {
            self.known.units.resize(index + 1, None);
        }
        let (found, now) = self.known.units[index].unwrap_or_else(|| {
            self.activate(index);
            let name = |binding| NonZeroU32::new(unsafe { self.gl.get_parameter_i32(binding) } as u32);
            let textures = Kind::ALL.map(|kind| name(kind.binding()).map(glow::NativeTexture));
            let found = Unit { textures, sampler: name(glow::SAMPLER_BINDING).map(glow::NativeSampler) };
            (found, found)
        });
        &mut self.known.units[index].insert((found, now)).1
    }

    pub(crate) fn bind_texture(&mut self, index: usize, kind: Kind, texture: Option<glow::Texture>) {
        if std::mem::replace(&mut self.unit(index).textures[kind as usize], texture) != texture {
            self.activate(index);
            unsafe { self.gl.bind_texture(kind.target(), texture) }
        }
    }

    pub(crate) fn bind_sampler(&mut self, index: usize, sampler: Option<glow::Sampler>) {
        if std::mem::replace(&mut self.unit(index).sampler, sampler) != sampler {
            unsafe { self.gl.bind_sampler(index as u32, sampler) }
        }
    }

    /// Makes a texture the one that `glTex…` calls act on.
    pub(crate) fn edit_texture(&mut self, kind: Kind, texture: glow::Texture) {
        self.bind_texture(UPLOAD_UNIT, kind, Some(texture));
        self.activate(UPLOAD_UNIT);
    }

    /// Takes a texture off every unit.
    pub(crate) fn unbind_texture(&mut self, texture: glow::Texture) {
        for index in 0..self.known.units.len() {
            let Some((_, now)) = self.known.units[index] else { continue };
            if let Some(kind) = Kind::ALL.into_iter().find(|&kind| now.textures[kind as usize] == Some(texture)) {
                self.bind_texture(index, kind, None);
            }
        }
    }

    pub(crate) fn delete_texture(&mut self, texture: glow::Texture) {
        self.unbind_texture(texture);
        unsafe { self.gl.delete_texture(texture) }
    }
}

fn comparison_code(comparison: Comparison) -> Result<u32> {
    Ok(match comparison {
        Comparison::Always => glow::ALWAYS,
        Comparison::Equal => glow::EQUAL,
        Comparison::LessEqual => glow::LEQUAL,
        other => return unsupported(format!("the comparison {other:?} is unknown")),
    })
}

fn stencil_code(operation: StencilOp) -> Result<u32> {
    Ok(match operation {
        StencilOp::Keep => glow::KEEP,
        StencilOp::Zero => glow::ZERO,
        StencilOp::Replace => glow::REPLACE,
        StencilOp::Increment => glow::INCR,
        StencilOp::Decrement => glow::DECR,
        other => return unsupported(format!("the stencil operation {other:?} is unknown")),
    })
}

fn equation_code(equation: Equation) -> Result<u32> {
    Ok(match equation {
        Equation::Add => glow::FUNC_ADD,
        Equation::Subtract => glow::FUNC_SUBTRACT,
        Equation::ReverseSubtract => glow::FUNC_REVERSE_SUBTRACT,
        Equation::Min => glow::MIN,
        Equation::Max => glow::MAX,
        other => return unsupported(format!("the blend equation {other:?} is unknown")),
    })
}

fn factor_code(factor: Factor) -> Result<u32> {
    Ok(match factor {
        Factor::Zero => glow::ZERO,
        Factor::One => glow::ONE,
        Factor::Source => glow::SRC_COLOR,
        Factor::SourceAlpha => glow::SRC_ALPHA,
        Factor::OneMinusSourceAlpha => glow::ONE_MINUS_SRC_ALPHA,
        Factor::Destination => glow::DST_COLOR,
        other => return unsupported(format!("the blend factor {other:?} is unknown")),
    })
}
