//! The scene's images and the noise table as textures, and the samplers that read textures.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Weak};

use glow::HasContext;
use rustc_hash::FxHashMap;
use shadepass_draw::machine::{Image, ImageId, Texels, TextureFilter, Wrap};

use super::{ObjectCounts, Sweep};
use crate::gpu::{Gpu, Result, unsupported};
use crate::markers::label;
use crate::state::Kind;

/// A texture's internal format, and the format and type of the pixels that fill it.
pub(crate) type Layout = (u32, u32, u32);

/// Makes a texture of one level, which is complete whatever the filter. It is left bound for editing.
pub(crate) fn plain_texture(
    gpu: &mut Gpu,
    size: [u32; 2],
    layout: Layout,
    bytes: Option<&[u8]>,
) -> Result<glow::Texture> {
    let texture = gpu.create(glow::Context::create_texture)?;
    gpu.edit_texture(Kind::Plain, texture);
    gpu.usage.bytes_uploaded += bytes.map_or(0, |bytes| bytes.len() as u64);
    let ([width, height], (internal, format, ty)) = (size.map(|side| side as i32), layout);
    // SAFETY: callers pass as many bytes as the size and layout take, and rows are unpacked with no padding.
    unsafe {
        gpu.gl.tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_MAX_LEVEL, 0);
        gpu.gl.tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_MIN_FILTER, glow::NEAREST as i32);
        gpu.gl.tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_MAG_FILTER, glow::NEAREST as i32);
        let pixels = glow::PixelUnpackData::Slice(bytes);
        gpu.gl.tex_image_2d(glow::TEXTURE_2D, 0, internal as i32, width, height, 0, format, ty, pixels);
    }
    gpu.check(|| format!("a texture of {width}x{height} pixels")).inspect_err(|_| gpu.delete_texture(texture))?;
    Ok(texture)
}

/// Makes, or makes again, the smaller levels of a texture.
pub(crate) fn make_mipmaps(gpu: &mut Gpu, texture: glow::Texture) -> Result<()> {
    gpu.edit_texture(Kind::Plain, texture);
    // SAFETY: no memory is passed.
    unsafe {
        gpu.gl.tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_MAX_LEVEL, 1000);
        gpu.gl.generate_mipmap(glow::TEXTURE_2D);
    }
    gpu.check(|| "a texture's mipmaps".into())
}

/// An image shrunk to a size, each pixel the mean of those that it covers. Depths are not mixed.
fn shrink(image: &Image, size: [u32; 2]) -> Vec<[f32; 4]> {
    let mixes = !matches!(image.pixels(), Texels::Depth(_));
    let covered = |at: u32, axis: usize| {
        let [start, end] = [at, at + 1].map(|edge| edge * image.size()[axis] / size[axis]);
        if mixes { start..end } else { (start + end) / 2..(start + end) / 2 + 1 }
    };
    let mean = |x, y| {
        let (columns, rows) = (covered(x, 0), covered(y, 1));
        let count = (columns.len() * rows.len()) as f32;
        let texels = rows.flat_map(|row| columns.clone().map(move |column| image.texel(column, row)));
        texels.reduce(|sum, texel| sum + texel).map_or([0.0; 4], |sum| (sum / count).to_array())
    };
    (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y))).map(|(x, y)| mean(x, y)).collect()
}

struct Uploaded {
    texture: glow::Texture,
    owner: Weak<Image>,
    bytes: u64,
    has_mipmaps: bool,
}

impl Uploaded {
    fn new(gpu: &mut Gpu, image: &Arc<Image>) -> Result<Self> {
        const FLOATS: Layout = (glow::RGBA32F, glow::RGBA, glow::FLOAT);
        let size = image.size().map(|side| side.min(gpu.device.limits.texture_size));
        let fits = size == image.size();
        let converted;
        let (layout, bytes): (Layout, &[u8]) = match image.pixels() {
            Texels::Rgba8(texels) if fits => ((glow::RGBA8, glow::RGBA, glow::UNSIGNED_BYTE), texels.as_flattened()),
            Texels::Srgba8(texels) if fits => {
                ((glow::SRGB8_ALPHA8, glow::RGBA, glow::UNSIGNED_BYTE), texels.as_flattened())
            }
            Texels::Rgba32F(texels) if fits => (FLOATS, bytemuck::cast_slice(texels)),
            Texels::Depth(depths) if fits => ((glow::R32F, glow::RED, glow::FLOAT), bytemuck::cast_slice(depths)),
            _ => {
                converted = shrink(image, size);
                (FLOATS, bytemuck::cast_slice(&converted))
            }
        };
        let texture = plain_texture(gpu, size, layout, Some(bytes))?;
        if layout.1 == glow::RED {
            for channel in [glow::TEXTURE_SWIZZLE_G, glow::TEXTURE_SWIZZLE_B] {
                // SAFETY: no memory is passed.
                unsafe { gpu.gl.tex_parameter_i32(glow::TEXTURE_2D, channel, glow::RED as i32) }
            }
        }
        label(gpu, glow::TEXTURE, texture.0, format_args!("{image:?}"));
        Ok(Self { texture, owner: Arc::downgrade(image), bytes: bytes.len() as u64, has_mipmaps: false })
    }
}

#[derive(Default)]
pub(crate) struct Images {
    images: FxHashMap<ImageId, Uploaded>,
    /// By filter, wrapping and the bits of the anisotropy.
    samplers: FxHashMap<(TextureFilter, [Wrap; 2], u32), glow::Sampler>,
}

impl Images {
    pub(crate) fn get(&mut self, gpu: &mut Gpu, image: &Arc<Image>, filter: TextureFilter) -> Result<glow::Texture> {
        let uploaded = match self.images.entry(image.id()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Uploaded::new(gpu, image)?),
        };
        if filter == TextureFilter::Mipmap && !uploaded.has_mipmaps {
            make_mipmaps(gpu, uploaded.texture)?;
            uploaded.has_mipmaps = true;
        }
        Ok(uploaded.texture)
    }

    pub(crate) fn sampler(&mut self, gpu: &Gpu, filter: TextureFilter, wrap: [Wrap; 2]) -> Result<glow::Sampler> {
        let anisotropy = if filter == TextureFilter::Mipmap { gpu.anisotropy } else { 1.0 };
        let entry = match self.samplers.entry((filter, wrap, anisotropy.to_bits())) {
            Entry::Occupied(entry) => return Ok(*entry.get()),
            Entry::Vacant(entry) => entry,
        };
        let (minify, magnify) = match filter {
            TextureFilter::Nearest => (glow::NEAREST, glow::NEAREST),
            TextureFilter::Linear => (glow::LINEAR, glow::LINEAR),
            TextureFilter::Mipmap => (glow::LINEAR_MIPMAP_LINEAR, glow::LINEAR),
            other => return unsupported(format!("the filter {other:?} is unknown")),
        };
        let [s, t] = wrap.map(|wrap| match wrap {
            Wrap::Black => Ok(glow::CLAMP_TO_BORDER),
            Wrap::Clamp => Ok(glow::CLAMP_TO_EDGE),
            Wrap::Periodic => Ok(glow::REPEAT),
            Wrap::Mirror => Ok(glow::MIRRORED_REPEAT),
            other => unsupported(format!("the wrap mode {other:?} is unknown")),
        });
        let parameters = [
            (glow::TEXTURE_MIN_FILTER, minify),
            (glow::TEXTURE_MAG_FILTER, magnify),
            (glow::TEXTURE_WRAP_S, s?),
            (glow::TEXTURE_WRAP_T, t?),
        ];
        let sampler = gpu.create(glow::Context::create_sampler)?;
        // SAFETY: no memory is passed.
        unsafe {
            parameters.into_iter().for_each(|(name, value)| gpu.gl.sampler_parameter_i32(sampler, name, value as i32));
            if anisotropy > 1.0 {
                gpu.gl.sampler_parameter_f32(sampler, glow::TEXTURE_MAX_ANISOTROPY, anisotropy);
            }
        }
        Ok(*entry.insert(sampler))
    }

    pub(crate) fn sweep(&mut self, gpu: &mut Gpu, sweep: Sweep) {
        let all = sweep == Sweep::Everything;
        let gone = self.images.extract_if(|_, image| all || image.owner.strong_count() == 0);
        gone.for_each(|(_, image)| gpu.delete_texture(image.texture));
        if all {
            // The units must not be thought to hold samplers whose names may be used again.
            gpu.release_state();
            // SAFETY: the samplers are forgotten here.
            self.samplers.drain().for_each(|(_, sampler)| unsafe { gpu.gl.delete_sampler(sampler) });
        }
    }

    pub(crate) fn count(&self, counts: &mut ObjectCounts) {
        counts.textures += self.images.len();
        counts.samplers += self.samplers.len();
        counts.bytes += self.images.values().map(|image| image.bytes).sum::<u64>();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinking_averages_colours_but_never_depths() {
        let colors = Image::from_fn([4, 2], |x, y| [x as f32, y as f32, 0.0, 1.0]).unwrap();
        assert_eq!(shrink(&colors, [2, 1]), [[0.5, 0.5, 0.0, 1.0], [2.5, 0.5, 0.0, 1.0]]);
        let depths = Image::from_depths([4, 1], vec![1.0, 9.0, 2.0, 7.0]).unwrap();
        assert_eq!(shrink(&depths, [2, 1]), [[9.0, 9.0, 9.0, 1.0], [7.0, 7.0, 7.0, 1.0]]);
    }
}
