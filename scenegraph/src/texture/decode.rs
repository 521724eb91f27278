//! Decoding picture files, by their content.

use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;

use exr::prelude::{ReadChannels, ReadLayers};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::image::check_size;
use super::{Image, Pixels, Texture, TextureError};

pub(super) fn invalid(error: impl ToString) -> TextureError {
    TextureError::Invalid(error.to_string())
}

pub(super) fn read(path: &Path) -> Result<Texture, TextureError> {
    // Opening a pipe would wait for ever.
    if !path.metadata().map_err(invalid)?.is_file() {
        return Err(invalid("not a regular file"));
    }
    decode(BufReader::new(File::open(path).map_err(invalid)?))
}

pub(super) fn decode(mut source: impl BufRead + Seek) -> Result<Texture, TextureError> {
    let start = source.fill_buf().map_err(invalid)?;
    let format = match start {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => return super::tiff::decode(source),
        [0xfa, 0xce, ..] | [0xce, 0xfa, ..] => {
            return Err(invalid("this is PRMan's own texture format, which is unpublished; use the source picture"));
        }
        [b'#', b'?', ..] => return decode_radiance(source),
        _ => image::guess_format(start).map_err(|_| invalid("not a PNG, JPEG, TIFF, OpenEXR or Radiance picture"))?,
    };
    if !matches!(format, ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::OpenExr) {
        return Err(invalid(format!(
            "{format:?} pictures are not supported; convert it to PNG, JPEG, TIFF or OpenEXR"
        )));
    }
    if format == ImageFormat::OpenExr
        && let Some(grey) = decode_grey_exr(&mut source)?
    {
        return Ok(grey.into());
    }
    decode_with(ImageReader::with_format(source, format).into_decoder().map_err(invalid)?)
}

/// An OpenEXR picture of one channel, or of `Y` and `A`, which the `image` crate refuses. Any other is left unread.
fn decode_grey_exr(mut source: impl BufRead + Seek) -> Result<Option<Image>, TextureError> {
    let headers = exr::meta::MetaData::read_from_buffered(&mut source, false).map_err(invalid)?.headers;
    source.rewind().map_err(invalid)?;
    let [header] = &headers[..] else { return Ok(None) };
    let names: Vec<String> = header.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    if names.len() != 1 && names != ["A", "Y"] {
        return Ok(None);
    }
    let size = [header.layer_size.0, header.layer_size.1].map(|side| side.try_into().unwrap_or(u32::MAX));
    check_size(size)?;
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let planes =
        reader.all_attributes().non_parallel().from_buffered(source).map_err(invalid)?.layer_data.channel_data.list;
    let image = Image::from_fn(size, |x, y| {
        let of = |plane: usize| planes[plane].sample_data.value_by_flat_index((y * size[0] + x) as usize).to_f32();
        let grey = of(planes.len() - 1);
        [grey, grey, grey, if planes.len() > 1 { of(0) } else { 1.0 }]
    })?;
    Ok(Some(image.with_channels(names.len() as u8)))
}

/// Programs sign Radiance files with their own names, which only the lenient decoder accepts.
fn decode_radiance(source: impl BufRead) -> Result<Texture, TextureError> {
    decode_with(image::codecs::hdr::HdrDecoder::with_strictness(source, false).map_err(invalid)?)
}

fn decode_with(decoder: impl ImageDecoder) -> Result<Texture, TextureError> {
    let (size, color) = (decoder.dimensions().into(), decoder.color_type());
    check_size(size)?;
    let picture = DynamicImage::from_decoder(decoder).map_err(invalid)?;
    let pixels = if color.bytes_per_pixel() == color.channel_count() {
        Pixels::Rgba8(picture.into_rgba8().as_chunks().0.to_vec())
    } else {
        Pixels::Rgba32F(picture.into_rgba32f().as_chunks().0.to_vec())
    };
    Ok(Image::new(size, pixels)?.with_channels(color.channel_count()).into())
}
