//! TIFF, read directly for what RenderMan's tools put in it: float greys, wrap modes, environment and shadow maps.

use std::io::{Cursor, Read, Seek};

use glam::{Mat4, Vec3};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::decode::invalid;
use super::image::check_size;
use super::{Image, MAX_IMAGE_PIXELS, Pixels, Texture, TextureError, TextureKind, Wrap};

// Pixar's private tags.
const TEXTURE_FORMAT: Tag = Tag::Unknown(33302);
const WRAP_MODES: Tag = Tag::Unknown(33303);
const FOV_COTANGENT: Tag = Tag::Unknown(33304);
const WORLD_TO_SCREEN: Tag = Tag::Unknown(33305);
const WORLD_TO_CAMERA: Tag = Tag::Unknown(33306);

// Values of PhotometricInterpretation.
const GREY: u8 = 1;
const PALETTE: u32 = 3;

/// A decoder with room for the largest image, even in one strip.
fn open<R: Read + Seek>(source: R) -> Result<Decoder<R>, TextureError> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 16 * MAX_IMAGE_PIXELS as usize;
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    Ok(Decoder::new(source).map_err(invalid)?.with_limits(limits))
}

/// Reads the first directory, which in a mipmapped file is the full-size level.
pub(super) fn decode(source: impl Read + Seek) -> Result<Texture, TextureError> {
    let mut decoder = open(source)?;
    let format = decoder.get_tag_ascii_string(TEXTURE_FORMAT).unwrap_or_default();
    let image = match decoder.get_tag_u32(Tag::PhotometricInterpretation) {
        Ok(PALETTE) => read_palette_image(&mut decoder)?,
        _ => read_image(&mut decoder)?,
    };
    let mut matrix = |tag| Some(Mat4::from_cols_array(&decoder.get_tag_f32_vec(tag).ok()?.try_into().ok()?));
    if format == "Shadow" {
        let (Some(camera), Some(screen)) = (matrix(WORLD_TO_CAMERA), matrix(WORLD_TO_SCREEN)) else {
            return Err(invalid("the shadow map lacks its light's matrices"));
        };
        let [width, height] = image.size();
        let depths = (0..width * height).map(|index| image.texel(index % width, index / width).x).collect();
        let ndc = Mat4::from_translation(Vec3::new(0.5, 0.5, 0.0)) * Mat4::from_scale(Vec3::new(0.5, -0.5, 1.0));
        return Ok(Texture::shadow(Image::from_depths(image.size(), depths)?, camera, ndc * screen));
    }
    if format == "LatLong Environment" {
        return Ok(Texture::lat_long(image));
    }
    let mut texture = Texture::new(image);
    if format == "CubeFace Environment" {
        let cotangent = decoder.get_tag_f32(FOV_COTANGENT).ok().filter(|value| value.is_normal() && *value > 0.0);
        texture.kind = TextureKind::Cube { fov: 2.0 * cotangent.unwrap_or(1.0).recip().atan() };
        texture.wrap = [Wrap::Clamp; 2];
    } else if let Ok(modes) = decoder.get_tag_ascii_string(WRAP_MODES) {
        let modes = modes.split([',', ' ']).filter_map(Wrap::from_name);
        texture.wrap.iter_mut().zip(modes).for_each(|(wrap, mode)| *wrap = mode);
    }
    Ok(texture)
}

/// Where a decoded buffer keeps each channel of each pixel, counted in samples.
struct Layout {
    size: [usize; 2],
    color: ColorType,
    samples: usize,
    row: usize,
    /// The distance between channels that are stored apart.
    plane: Option<usize>,
}

impl Layout {
    fn gather<S, T: Copy>(&self, data: &[S], convert: impl Fn(&S) -> T, one: T) -> Result<Vec<[T; 4]>, TextureError> {
        let [width, height] = self.size;
        let (pixel, channel) = self.plane.map_or((self.samples, 1), |plane| (1, plane));
        if (height - 1) * self.row + (width - 1) * pixel + (self.samples.min(4) - 1) * channel >= data.len() {
            return Err(invalid("the TIFF holds fewer samples than its header says"));
        }
        let starts = (0..height).flat_map(|y| (0..width).map(move |x| y * self.row + x * pixel));
        let texel = |start: usize| {
            let at = |index: usize| convert(&data[start + index * channel]);
            match self.samples {
                1 => [at(0), at(0), at(0), one],
                2 => [at(0), at(0), at(0), at(1)],
                3 => [at(0), at(1), at(2), one],
                _ => [at(0), at(1), at(2), at(3)],
            }
        };
        Ok(starts.map(texel).collect())
    }

    fn floats<S>(&self, data: &[S], convert: impl Fn(&S) -> f32) -> Result<Pixels, TextureError> {
        let mut texels = self.gather(data, convert, 1.0)?;
        match self.color {
            ColorType::CMYK(_) | ColorType::CMYKA(_) => {
                texels.iter_mut().for_each(|t| *t = ((1.0 - Vec3::from_slice(t)) * (1.0 - t[3])).extend(1.0).into());
            }
            ColorType::YCbCr(_) => texels.iter_mut().for_each(|t| *t = from_ycbcr(*t)),
            _ => {}
        }
        Ok(Pixels::Rgba32F(texels))
    }
}

/// ITU-R BT.601 at full range, TIFF's default.
fn from_ycbcr([y, cb, cr, _]: [f32; 4]) -> [f32; 4] {
    let (cb, cr) = (cb - 128.0 / 255.0, cr - 128.0 / 255.0);
    [y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb, 1.0].map(|value| value.clamp(0.0, 1.0))
}

/// The decoder refuses palettes, so it is given a copy of the file that calls the indices greys.
fn read_palette_image<R: Read + Seek>(decoder: &mut Decoder<R>) -> Result<Image, TextureError> {
    let palette = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(invalid)?;
    let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
    let mut bytes = Vec::new();
    decoder.inner().rewind().map_err(invalid)?;
    decoder.inner().take(4 * MAX_IMAGE_PIXELS).read_to_end(&mut bytes).map_err(invalid)?;
    // A directory is a count, then entries of tag, type, count and value; this tag holds one 16-bit number.
    let (entry, low_byte) = match bytes.starts_with(b"II") {
        true => ([6, 1, 3, 0, 1, 0, 0, 0], 8),
        false => ([1, 6, 0, 3, 0, 0, 0, 1], 9),
    };
    let entries = bytes.get_mut(directory.saturating_add(2)..).unwrap_or_default().as_chunks_mut::<12>().0;
    let unsupported = || invalid("this kind of palette TIFF is not supported; save it as RGB");
    entries.iter_mut().find(|found| found.starts_with(&entry)).ok_or_else(unsupported)?[low_byte] = GREY;
    let greys = read_image(&mut open(Cursor::new(bytes))?)?;
    let count = palette.len() / 3;
    let (Pixels::Rgba8(indices), 2 | 4 | 16 | 256) = (greys.pixels(), count) else { return Err(unsupported()) };
    let color = |&[grey, _, _, alpha]: &[u8; 4]| {
        let index = usize::from(grey) * (count - 1) / 255;
        let [red, green, blue] = [0, 1, 2].map(|channel| (palette[channel * count + index] >> 8) as u8);
        [red, green, blue, alpha]
    };
    Ok(Image::new(greys.size(), Pixels::Rgba8(indices.iter().map(color).collect()))?
        .with_channels(greys.channels() + 2))
}

fn read_image<R: Read + Seek>(decoder: &mut Decoder<R>) -> Result<Image, TextureError> {
    let size: [u32; 2] = decoder.dimensions().map_err(invalid)?.into();
    check_size(size)?;
    let color = decoder.colortype().map_err(invalid)?;
    let (bits, samples) = (usize::from(color.bit_depth()), usize::from(color.num_samples()));
    let inks = matches!(color, ColorType::CMYK(_) | ColorType::CMYKA(_) | ColorType::YCbCr(_));
    let packed = [1, 2, 4].contains(&bits) && !inks;
    if samples == 0 || !(packed || [8, 16, 32, 64].contains(&bits)) || matches!(color, ColorType::Lab(_)) {
        return Err(invalid(format!("TIFF pixels of the type {color:?} are not supported")));
    }
    let mut buffer = DecodingResult::U8(Vec::new());
    let found = decoder.read_image_to_buffer(&mut buffer).map_err(invalid)?;
    let in_samples = |bytes: std::num::NonZeroUsize| bytes.get() * 8 / bits;
    let layout = Layout {
        size: size.map(|side| side as usize),
        color,
        samples,
        row: found.row_stride.map_or(0, in_samples),
        plane: found.plane_stride.filter(|_| found.planes > 1).map(in_samples),
    };
    let pixels = match &buffer {
        DecodingResult::U8(data) if packed => {
            let top = (1_u8 << bits) - 1;
            let unpack = |&byte: &u8| (0..8).step_by(bits).rev().map(move |shift| (byte >> shift & top) * (255 / top));
            Pixels::Rgba8(layout.gather(&data.iter().flat_map(unpack).collect::<Vec<_>>(), |&value| value, 255)?)
        }
        DecodingResult::U8(data) if inks => layout.floats(data, |&value| f32::from(value) / 255.0)?,
        DecodingResult::U8(data) => Pixels::Rgba8(layout.gather(data, |&value| value, 255)?),
        DecodingResult::U16(data) => layout.floats(data, |&value| f32::from(value) / 65535.0)?,
        DecodingResult::U32(data) => layout.floats(data, |&value| value as f32 / u32::MAX as f32)?,
        DecodingResult::F16(data) => layout.floats(data, |value| value.to_f32())?,
        DecodingResult::F32(data) => layout.floats(data, |&value| value)?,
        DecodingResult::F64(data) => layout.floats(data, |&value| value as f32)?,
        _ => return Err(invalid("TIFF samples that are signed or 64-bit integers are not supported")),
    };
    Ok(Image::new(size, pixels)?.with_channels(if inks { 3 } else { samples.min(4) as u8 }))
}
