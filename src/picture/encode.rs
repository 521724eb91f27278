//! A picture as the bytes of a PNG, TIFF, OpenEXR or JPEG file.

use std::error::Error;
use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, IntegerBounds, Layer, LayerAttributes};
use exr::prelude::{ImageAttributes, Vec2, WritableImage};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use rayon::prelude::*;
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::{CompressionMethod, ExtraSamples, PhotometricInterpretation, ResolutionUnit, SampleFormat, Tag};

use super::{Channels, Picture, PictureFormat, Placement, samples};

/// The PNG text chunk that places a crop: its left and top, then the whole picture's width and height.
pub(super) const PNG_PLACEMENT: &str = "shadepass:crop";
/// Ends that chunk if the colours are divided by alpha.
pub(super) const STRAIGHT: &str = " straight";
/// Ends it if depths are scaled to the crop's own range.
pub(super) const SCALED: &str = " scaled";
pub(super) const X_POSITION: Tag = Tag::Unknown(286);
pub(super) const Y_POSITION: Tag = Tag::Unknown(287);
// Pixar's private tags.
pub(super) const FULL_WIDTH: Tag = Tag::Unknown(33300);
pub(super) const FULL_HEIGHT: Tag = Tag::Unknown(33301);
const TEXTURE_FORMAT: Tag = Tag::Unknown(33302);
const WORLD_TO_SCREEN: Tag = Tag::Unknown(33305);
const WORLD_TO_CAMERA: Tag = Tag::Unknown(33306);

const JPEG_QUALITY: u8 = 95;
/// About how much of a TIFF picture is compressed in one piece.
const STRIP_BYTES: usize = 1 << 16;

type Encoded = Result<Vec<u8>, Box<dyn Error>>;

pub(super) fn encode(picture: &Picture, format: PictureFormat) -> Encoded {
    if picture.pixels.is_empty() {
        return Err("the picture has no pixels".into());
    }
    match format {
        PictureFormat::Png => png(picture),
        PictureFormat::Tiff => tiff(picture),
        PictureFormat::OpenExr => open_exr(picture),
        PictureFormat::Jpeg => jpeg(picture),
    }
}

fn png(picture: &Picture) -> Encoded {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, picture.size[0], picture.size[1]);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_color(match picture.channels.count() {
        4 => png::ColorType::Rgba,
        3 => png::ColorType::Rgb,
        _ => png::ColorType::Grayscale,
    });
    if picture.is_crop() {
        let Placement { origin: [x, y], whole: [width, height] } = picture.placement;
        let manner = match picture.channels {
            Channels::Rgba => STRAIGHT,
            Channels::Depth if picture.quantize.is_float() => SCALED,
            _ => "",
        };
        encoder.add_text_chunk(PNG_PLACEMENT.into(), format!("{x} {y} {width} {height}{manner}"))?;
    }
    let data = if samples::top(&picture.quantize) == Some(0xff) {
        samples::bytes(picture, picture.channels)
    } else {
        encoder.set_depth(png::BitDepth::Sixteen);
        samples::shorts(picture, picture.channels).into_iter().flat_map(u16::to_be_bytes).collect()
    };
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&data)?;
    writer.finish()?;
    Ok(file)
}

fn jpeg(picture: &Picture) -> Encoded {
    let (channels, color) = match picture.channels.count() {
        1 => (picture.channels, ExtendedColorType::L8),
        _ => (Channels::Rgb, ExtendedColorType::Rgb8),
    };
    let (mut file, [width, height]) = (Vec::new(), picture.size);
    let data = samples::bytes(picture, channels);
    JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY).encode(&data, width, height, color)?;
    Ok(file)
}

fn tiff(picture: &Picture) -> Encoded {
    let channels = picture.channels.premultiplied();
    match samples::top(&picture.quantize) {
        Some(0xff) => write_tiff(picture, &samples::bytes(picture, channels), SampleFormat::Uint),
        Some(0xffff) => write_tiff(picture, &samples::shorts(picture, channels), SampleFormat::Uint),
        Some(top) => write_tiff(picture, &samples::whole(picture, channels, top, |level| level), SampleFormat::Uint),
        None => write_tiff(picture, &samples::floats(picture, channels), SampleFormat::IEEEFP),
    }
}

/// Strips are compressed side by side, which the crate's own image encoder does not do.
fn write_tiff<T: bytemuck::Pod>(picture: &Picture, data: &[T], format: SampleFormat) -> Encoded {
    let ([width, height], count) = (picture.size, picture.channels.count());
    let row = width as usize * count * size_of::<T>();
    let rows = STRIP_BYTES.div_ceil(row);
    let compress = |strip: &[u8]| weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(strip);
    // The file is in this machine's byte order.
    let strips: Vec<_> = bytemuck::cast_slice(data).par_chunks(rows * row).map(compress).collect::<Result<_, _>>()?;

    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let mut tags = encoder.image_directory()?;
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for strip in strips {
        offsets.push(u32::try_from(tags.write_data(&strip[..])?).map_err(|_| "a TIFF file holds at most 4 GiB")?);
        lengths.push(strip.len() as u32);
    }
    let colors = if count == 1 { PhotometricInterpretation::BlackIsZero } else { PhotometricInterpretation::RGB };
    tags.write_tag(Tag::ImageWidth, width)?;
    tags.write_tag(Tag::ImageLength, height)?;
    tags.write_tag(Tag::PhotometricInterpretation, colors.to_u16())?;
    tags.write_tag(Tag::SamplesPerPixel, count as u16)?;
    tags.write_tag(Tag::BitsPerSample, &[8 * size_of::<T>() as u16; 4][..count])?;
    tags.write_tag(Tag::SampleFormat, &[format.to_u16(); 4][..count])?;
    tags.write_tag(Tag::Compression, CompressionMethod::LZW.to_u16())?;
    tags.write_tag(Tag::RowsPerStrip, rows as u32)?;
    tags.write_tag(Tag::StripOffsets, &offsets[..])?;
    tags.write_tag(Tag::StripByteCounts, &lengths[..])?;
    tags.write_tag(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())?;
    tags.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
    tags.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
    if count == 4 {
        tags.write_tag(Tag::ExtraSamples, ExtraSamples::AssociatedAlpha.to_u16())?;
    }
    if picture.is_crop() {
        let Placement { origin, whole } = picture.placement;
        tags.write_tag(X_POSITION, Rational { n: origin[0], d: 1 })?;
        tags.write_tag(Y_POSITION, Rational { n: origin[1], d: 1 })?;
        tags.write_tag(FULL_WIDTH, whole[0])?;
        tags.write_tag(FULL_HEIGHT, whole[1])?;
    }
    if let (Channels::Depth, true, Some(viewpoint)) = (picture.channels, picture.quantize.is_float(), picture.viewpoint)
    {
        tags.write_tag(TEXTURE_FORMAT, "Shadow")?;
        tags.write_tag::<&[f32]>(WORLD_TO_SCREEN, &viewpoint.screen_from_world.to_cols_array())?;
        tags.write_tag::<&[f32]>(WORLD_TO_CAMERA, &viewpoint.camera_from_world.to_cols_array())?;
    }
    tags.finish()?;
    Ok(file.into_inner())
}

fn open_exr(picture: &Picture) -> Encoded {
    let names: &[&str] = match picture.channels {
        Channels::Alpha => &["A"],
        Channels::Gray => &["Y"],
        Channels::Depth => &["Z"],
        colors => &["R", "G", "B", "A"][..colors.count()],
    };
    let data = samples::floats(picture, picture.channels.premultiplied());
    let plane = |first: usize| FlatSamples::F32(data[first..].iter().step_by(names.len()).copied().collect());
    let planes = names.iter().enumerate().map(|(index, &name)| AnyChannel::new(name, plane(index))).collect();

    let Placement { origin, whole } = picture.placement;
    let extent = |[width, height]: [u32; 2]| Vec2(width as usize, height as usize);
    let attributes = LayerAttributes::default().with_position(Vec2(origin[0] as i32, origin[1] as i32));
    let layer = Layer::new(extent(picture.size), attributes, Encoding::SMALL_LOSSLESS, AnyChannels::sort(planes));
    let image = exr::image::Image::new(ImageAttributes::new(IntegerBounds::from_dimensions(extent(whole))), layer);
    let mut file = Cursor::new(Vec::new());
    image.write().non_parallel().to_buffered(&mut file)?;
    Ok(file.into_inner())
}
