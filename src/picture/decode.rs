//! Reads a saved crop back, with its place and depth, so that saving it again changes no number.

use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;

use exr::prelude::{MetaData, ReadChannels, ReadLayers};
use shadepass_rib::Quantize;
use shadepass_scenegraph::MAX_IMAGE_PIXELS;
use tiff::decoder::{Decoder, DecodingResult, Limits};

use super::encode::{FULL_HEIGHT, FULL_WIDTH, PNG_PLACEMENT, SCALED, STRAIGHT, X_POSITION, Y_POSITION};
use super::{Channels, Picture, Placement, samples};

type Decoded<T = Picture> = Result<T, Box<dyn Error>>;

pub(super) fn read(path: &Path) -> Decoded {
    let mut file = BufReader::new(File::open(path)?);
    match file.fill_buf()? {
        [0x89, b'P', b'N', b'G', ..] => png(file),
        [b'I', b'I', ..] | [b'M', b'M', ..] => tiff(file),
        [0x76, 0x2f, 0x31, 0x01, ..] => open_exr(file),
        _ => Err("not a PNG, TIFF or OpenEXR picture".into()),
    }
}

fn pixel_count([width, height]: [u32; 2]) -> Decoded<usize> {
    match u64::from(width) * u64::from(height) {
        count @ 1..=MAX_IMAGE_PIXELS => Ok(count as usize),
        _ => Err(format!("it is {width}x{height}; a piece may have 1 to {MAX_IMAGE_PIXELS} pixels").into()),
    }
}

fn assemble(size: [u32; 2], values: &[f32], quantize: Quantize, placement: Option<Placement>) -> Decoded {
    let count = pixel_count(size)?;
    let (channels, pixels) = match values.len() {
        length if length == count => (Channels::Gray, values.iter().map(|&grey| [grey; 4]).collect()),
        length if length == 3 * count => {
            (Channels::Rgb, values.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 1.0]).collect())
        }
        length if length == 4 * count => (Channels::PremultipliedRgba, values.as_chunks().0.to_vec()),
        _ => return Err("its pixels are not grey, RGB or RGBA".into()),
    };
    let picture = Picture::new(size, pixels);
    Ok(Picture { channels, quantize, placement: placement.unwrap_or(picture.placement), ..picture })
}

fn fractions(levels: impl Iterator<Item = u16>, top: u16) -> (Vec<f32>, Quantize) {
    (levels.map(|level| f32::from(level) / f32::from(top)).collect(), samples::plain(top))
}

fn png(file: BufReader<File>) -> Decoded {
    let mut decoder = png::Decoder::new(file);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info()?;
    let size = reader.info().size().into();
    pixel_count(size)?;
    let note = reader.info().uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == PNG_PLACEMENT);
    let [is_straight, is_scaled] = [STRAIGHT, SCALED].map(|word| note.is_some_and(|note| note.text.ends_with(word)));
    if is_scaled {
        return Err("its depths are scaled to their own range; render crops of depth as .tif or .exr".into());
    }
    let placement = note.and_then(|note| {
        let numbers: Vec<u32> = note.text.split(' ').map_while(|word| word.parse().ok()).collect();
        let [x, y, width, height] = numbers.try_into().ok()?;
        Some(Placement { origin: [x, y], whole: [width, height] })
    });
    let mut data = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
    let (values, quantize) = match reader.next_frame(&mut data)?.bit_depth {
        png::BitDepth::Sixteen => fractions(data.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)), 0xffff),
        _ => fractions(data.into_iter().map(u16::from), 0xff),
    };
    let mut picture = assemble(size, &values, quantize, placement)?;
    if is_straight && picture.channels == Channels::PremultipliedRgba {
        picture.channels = Channels::Rgba;
        for [color @ .., alpha] in picture.pixels.iter_mut().filter(|pixel| pixel[3] > 0.0) {
            *color = color.map(|channel| channel * *alpha);
        }
    }
    Ok(picture)
}

fn tiff(file: BufReader<File>) -> Decoded {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 16 * MAX_IMAGE_PIXELS as usize;
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder = Decoder::new(file)?.with_limits(limits);
    let size = decoder.dimensions()?.into();
    pixel_count(size)?;
    let mut number = |tag| match *decoder.get_tag_u32_vec(tag).ok()? {
        [whole] => Some(whole),
        [numerator, denominator] => numerator.checked_div(denominator),
        _ => None,
    };
    let placement = match [X_POSITION, Y_POSITION, FULL_WIDTH, FULL_HEIGHT].map(&mut number) {
        [Some(x), Some(y), Some(width), Some(height)] => Some(Placement { origin: [x, y], whole: [width, height] }),
        _ => None,
    };
    let (values, quantize) = match decoder.read_image()? {
        DecodingResult::U8(data) => fractions(data.into_iter().map(u16::from), 0xff),
        DecodingResult::U16(data) => fractions(data.into_iter(), 0xffff),
        DecodingResult::F32(data) => (data, Quantize::NONE),
        _ => return Err("its samples are not 8 bits, 16 bits or floats".into()),
    };
    assemble(size, &values, quantize, placement)
}

fn open_exr(mut file: BufReader<File>) -> Decoded {
    let narrow = |extent: exr::math::Vec2<usize>| [extent.0, extent.1].map(|side| side.try_into().unwrap_or(u32::MAX));
    for header in &MetaData::read_from_buffered(&mut file, false)?.headers {
        pixel_count(narrow(header.layer_size))?;
        if header.channels.list.len() > 4 {
            return Err("it has more than four channels".into());
        }
    }
    file.rewind()?;
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let image = reader.first_valid_layer().all_attributes().non_parallel().from_buffered(file)?;
    let layer = image.layer_data;
    // Channels are stored in the order of their names: A, B, G, R.
    let planes: Vec<_> = layer.channel_data.list.iter().rev().collect();
    let pixel = |index| planes.iter().map(move |plane| plane.sample_data.value_by_flat_index(index).to_f32());
    let values: Vec<f32> = (0..layer.size.area()).flat_map(pixel).collect();
    let position = layer.attributes.layer_position;
    let origin = [position.0.try_into()?, position.1.try_into()?];
    let placement = Placement { origin, whole: narrow(image.attributes.display_window.size) };
    let picture = assemble(narrow(layer.size), &values, Quantize::NONE, Some(placement))?;
    Ok(match planes[0].name.to_string().as_str() {
        "A" => picture.with_channels(Channels::Alpha),
        "Z" => picture.with_channels(Channels::Depth),
        _ => picture,
    })
}
