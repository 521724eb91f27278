//! A picture as the bytes of a PNG, TIFF, OpenEXR or JPEG file.

use std::error::Error;
use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, IntegerBounds, Layer, LayerAttributes};
use exr::prelude::{ImageAttributes, Vec2, WritableImage};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use tiff::encoder::colortype::{self, ColorType};
use tiff::encoder::{Compression, Rational, TiffEncoder, TiffValue};
use tiff::tags::{ExtraSamples, Tag};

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
    use colortype::{Gray8, Gray16, Gray32, Gray32Float, RGB8, RGB16, RGB32, RGB32Float};
    let channels = picture.channels.premultiplied();
    match samples::top(&picture.quantize) {
        Some(0xff) => tiff_of::<Gray8, RGB8>(picture, &samples::bytes(picture, channels)),
        Some(0xffff) => tiff_of::<Gray16, RGB16>(picture, &samples::shorts(picture, channels)),
        Some(top) => tiff_of::<Gray32, RGB32>(picture, &samples::whole(picture, channels, top, |level| level)),
        None => tiff_of::<Gray32Float, RGB32Float>(picture, &samples::floats(picture, channels)),
    }
}

fn tiff_of<Gray: ColorType, Rgb: ColorType<Inner = Gray::Inner>>(picture: &Picture, data: &[Gray::Inner]) -> Encoded
where
    [Gray::Inner]: TiffValue,
{
    if picture.channels.count() == 1 { write_tiff::<Gray>(picture, data) } else { write_tiff::<Rgb>(picture, data) }
}

fn write_tiff<C: ColorType>(picture: &Picture, data: &[C::Inner]) -> Encoded
where
    [C::Inner]: TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?.with_compression(Compression::Lzw);
    let mut image = encoder.new_image::<C>(picture.size[0], picture.size[1])?;
    if picture.channels.count() == 4 {
        image.extra_samples(&[ExtraSamples::AssociatedAlpha])?;
    }
    let tags = image.encoder();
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
    image.write_data(data)?;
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
