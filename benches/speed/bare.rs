//! Just enough hand-written OpenGL to draw the other side of a comparison.

// Every call here is to GL, in a context that `Bare` makes current first.
#![allow(unsafe_code)]

use shadepass::gl::Context;
use shadepass::glam::Mat4;
use shadepass::glow::{self, HasContext};

use crate::Result;
use crate::measure::Colors;

/// A context with a framebuffer bound. Its objects go with it.
pub struct Bare {
    context: Context,
    size: [i32; 2],
}

fn bytes<T: Copy, const N: usize>(values: &[T], to_bytes: fn(T) -> [u8; N]) -> Vec<u8> {
    values.iter().flat_map(|&value| to_bytes(value)).collect()
}

impl Bare {
    /// With a colour buffer of this format, and a depth buffer like ours.
    pub fn new(size: [u32; 2], format: u32) -> Result<Self> {
        let bare = Self { context: Context::headless()?, size: size.map(|side| side as i32) };
        let (gl, [width, height]) = (bare.context.gl(), bare.size);
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(gl.create_framebuffer()?));
            for (attachment, format) in
                [(glow::COLOR_ATTACHMENT0, format), (glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT32F)]
            {
                let buffer = gl.create_renderbuffer()?;
                gl.bind_renderbuffer(glow::RENDERBUFFER, Some(buffer));
                gl.renderbuffer_storage(glow::RENDERBUFFER, format, width, height);
                gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, attachment, glow::RENDERBUFFER, Some(buffer));
            }
            gl.viewport(0, 0, width, height);
            gl.bind_vertex_array(Some(gl.create_vertex_array()?));
        }
        Ok(bare)
    }

    /// Compiles a source whose stages are told apart by `VERTEX`, and uses it. Samplers are named `unit0` and so on.
    pub fn use_program(&self, defines: &str, source: &str) -> Result<glow::Program> {
        let gl = self.context.gl();
        unsafe {
            let program = gl.create_program()?;
            for (stage, is_vertex) in [(glow::VERTEX_SHADER, 1), (glow::FRAGMENT_SHADER, 0)] {
                let shader = gl.create_shader(stage)?;
                gl.shader_source(
                    shader,
                    &format!("#version 330 core\n#define VERTEX {is_vertex}\n{defines}\n{source}"),
                );
                gl.compile_shader(shader);
                gl.get_shader_compile_status(shader).then_some(()).ok_or_else(|| gl.get_shader_info_log(shader))?;
                gl.attach_shader(program, shader);
            }
            gl.link_program(program);
            gl.get_program_link_status(program).then_some(()).ok_or_else(|| gl.get_program_info_log(program))?;
            gl.use_program(Some(program));
            (0..2).for_each(|unit| {
                gl.uniform_1_i32(gl.get_uniform_location(program, &format!("unit{unit}")).as_ref(), unit)
            });
            Ok(program)
        }
    }

    /// Feeds attributes of these widths, from a location on, for each vertex or each instance.
    pub fn attributes(&self, first: u32, widths: &[i32], floats: &[f32], per_instance: bool) -> Result {
        let (gl, stride) = (self.context.gl(), 4 * widths.iter().sum::<i32>());
        unsafe {
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(gl.create_buffer()?));
            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, &bytes(floats, f32::to_ne_bytes), glow::STATIC_DRAW);
            let mut offset = 0;
            for (location, &width) in (first..).zip(widths) {
                gl.enable_vertex_attrib_array(location);
                gl.vertex_attrib_pointer_f32(location, width, glow::FLOAT, false, stride, offset);
                gl.vertex_attrib_divisor(location, per_instance.into());
                offset += 4 * width;
            }
        }
        Ok(())
    }

    pub fn indices(&self, indices: &[u32]) -> Result {
        let gl = self.context.gl();
        unsafe {
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(gl.create_buffer()?));
            gl.buffer_data_u8_slice(glow::ELEMENT_ARRAY_BUFFER, &bytes(indices, u32::to_ne_bytes), glow::STATIC_DRAW);
        }
        Ok(())
    }

    /// A repeating texture. Only an `RGBA8` one is filtered.
    pub fn texture(
        &self,
        unit: u32,
        [width, height]: [u32; 2],
        format: u32,
        texels: Option<&[u8]>,
    ) -> Result<glow::Texture> {
        let (gl, target) = (self.context.gl(), glow::TEXTURE_2D);
        let filters =
            if format == glow::RGBA8 { [glow::LINEAR_MIPMAP_LINEAR, glow::LINEAR] } else { [glow::NEAREST; 2] };
        unsafe {
            gl.active_texture(glow::TEXTURE0 + unit);
            let texture = gl.create_texture()?;
            gl.bind_texture(target, Some(texture));
            let texels = glow::PixelUnpackData::Slice(texels);
            gl.tex_image_2d(
                target,
                0,
                format as i32,
                width as i32,
                height as i32,
                0,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                texels,
            );
            gl.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, filters[0] as i32);
            gl.tex_parameter_i32(target, glow::TEXTURE_MAG_FILTER, filters[1] as i32);
            if format == glow::RGBA8 {
                gl.generate_mipmap(target);
            }
            Ok(texture)
        }
    }

    /// A buffer texture of words.
    pub fn table(&self, unit: u32, words: &[u32]) -> Result {
        let (gl, target) = (self.context.gl(), glow::TEXTURE_BUFFER);
        unsafe {
            let buffer = gl.create_buffer()?;
            gl.bind_buffer(target, Some(buffer));
            gl.buffer_data_u8_slice(target, &bytes(words, u32::to_ne_bytes), glow::STATIC_DRAW);
            gl.active_texture(glow::TEXTURE0 + unit);
            gl.bind_texture(target, Some(gl.create_texture()?));
            gl.tex_buffer(target, glow::R32UI, Some(buffer));
        }
        Ok(())
    }

    /// A whole frame of closed meshes.
    pub fn frame(
        &self,
        program: glow::Program,
        clip_from_world: Mat4,
        eye: [f32; 3],
        indices: usize,
        instances: usize,
    ) -> Result {
        self.context.make_current()?;
        let gl = self.context.gl();
        unsafe {
            gl.enable(glow::DEPTH_TEST);
            gl.enable(glow::CULL_FACE);
            gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
            gl.uniform_matrix_4_f32_slice(
                gl.get_uniform_location(program, "clip_from_world").as_ref(),
                false,
                clip_from_world.as_ref(),
            );
            gl.uniform_3_f32_slice(gl.get_uniform_location(program, "eye").as_ref(), &eye);
            gl.draw_elements_instanced(glow::TRIANGLES, indices as i32, glow::UNSIGNED_INT, 0, instances as i32);
            gl.finish();
        }
        Ok(())
    }

    /// One blended quad over each rectangle, to the end of the device's work. With `links`, the quads take turns to
    /// read one and draw on the other.
    pub fn quads(&self, rectangles: &[[u32; 4]], mut links: Option<[glow::Texture; 2]>) -> Result {
        self.context.make_current()?;
        let gl = self.context.gl();
        unsafe {
            gl.enable(glow::SCISSOR_TEST);
            gl.enable(glow::BLEND);
            gl.blend_func(glow::ONE, glow::ONE);
            for [x0, y0, x1, y1] in rectangles.iter().map(|rectangle| rectangle.map(|edge| edge as i32)) {
                if let Some([read, drawn]) = &mut links {
                    std::mem::swap(read, drawn);
                    gl.bind_texture(glow::TEXTURE_2D, Some(*read));
                    gl.framebuffer_texture(glow::FRAMEBUFFER, glow::COLOR_ATTACHMENT0, Some(*drawn), 0);
                }
                gl.scissor(x0, y0, x1 - x0, y1 - y0);
                gl.draw_arrays(glow::TRIANGLES, 0, 3);
            }
            gl.finish();
        }
        Ok(())
    }

    pub fn picture(&self) -> Result<Colors> {
        self.context.make_current()?;
        let [width, height] = self.size;
        let mut texels = vec![0; (4 * width * height) as usize];
        unsafe {
            self.context.gl().read_pixels(
                0,
                0,
                width,
                height,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                glow::PixelPackData::Slice(Some(&mut texels)),
            )
        };
        Ok(from_bottom_up(&texels, width as usize))
    }
}

/// RGBA bytes as GL reads them.
pub fn from_bottom_up(texels: &[u8], width: usize) -> Colors {
    texels
        .chunks(4 * width)
        .rev()
        .flat_map(|row| row.as_chunks::<4>().0)
        .map(|texel| texel.map(|byte| f32::from(byte) / 255.0))
        .collect()
}
