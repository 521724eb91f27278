//! From pixels to the numbers that a file holds: the choice of channels, and RenderMan's quantization.

use rayon::prelude::*;
use shadepass_rib::Quantize;

use super::{Channels, Picture};

/// Depths from here on mean that nothing was hit.
const NOTHING: f32 = 1e29;

/// A value this near below the middle of two levels goes up too. Colours such as 0.3 and 0.5 lie in the middle, and
/// must not depend on the last bit of a driver's arithmetic.
const TIE: f64 = 1.0 / 4096.0;

impl Channels {
    pub(super) fn count(self) -> usize {
        match self {
            Self::Rgba | Self::PremultipliedRgba => 4,
            Self::Rgb => 3,
            Self::Alpha | Self::Gray | Self::Depth => 1,
        }
    }

    /// The same channels, for a format that holds colours as the picture does.
    pub(super) fn premultiplied(self) -> Self {
        if self == Self::Rgba { Self::PremultipliedRgba } else { self }
    }

    /// A pixel with the numbers that a file holds first.
    fn arrange(self, [r, g, b, a]: [f32; 4]) -> [f32; 4] {
        match self {
            Self::Rgba if a > 0.0 && a < 1.0 => [r / a, g / a, b / a, a],
            Self::Alpha => [a; 4],
            _ => [r, g, b, a],
        }
    }
}

/// Rounding to `0..=top`, with no dither.
pub(super) fn plain(top: u16) -> Quantize {
    let mut quantize = Quantize::NONE;
    (quantize.one, quantize.max) = (top.into(), top.into());
    quantize
}

/// The largest number of the narrowest sample that holds the quantized values; `None` for floats.
pub(super) fn top(quantize: &Quantize) -> Option<u32> {
    match quantize.max {
        _ if quantize.is_float() => None,
        ..=0xff => Some(0xff),
        0x100..=0xffff => Some(0xffff),
        _ => Some(u32::MAX),
    }
}

/// A number strictly between −1 and 1 that looks random, and depends only on the pixel.
fn dither(x: u32, y: u32) -> f64 {
    let mut hash = (u64::from(y) << 32 | u64::from(x)).wrapping_add(1);
    for _ in 0..3 {
        hash = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash ^= hash >> 32;
    }
    // Coarse steps keep clear of ±1, so that a value that is a whole level but for rounding stays at that level.
    ((hash >> 56) as f64 - 127.5) / 128.0
}

pub(super) fn floats(picture: &Picture, channels: Channels) -> Vec<f32> {
    picture.pixels.iter().flat_map(|&pixel| channels.arrange(pixel).into_iter().take(channels.count())).collect()
}

/// The quantized samples, for a file whose largest number is `limit`.
pub(super) fn whole<T: Copy + Default + Send>(
    picture: &Picture,
    channels: Channels,
    limit: u32,
    narrow: impl Fn(u32) -> T + Sync,
) -> Vec<T> {
    let Quantize { zero, one, min, max, dither: amplitude, .. } = picture.quantize;
    let limit = f64::from(limit);
    let (zero, one, min, max, scale): (f64, f64, _, _, _) = match top(&picture.quantize) {
        Some(top) => (zero.into(), one.into(), min.into(), max.into(), limit / f64::from(top)),
        None => (0.0, limit, 0.0, limit, 1.0),
    };
    let (near, depth) = match channels {
        Channels::Depth if picture.quantize.is_float() => depth_range(picture),
        _ => (0.0, 1.0),
    };
    let [left, upper] = picture.placement.origin;
    let (count, gain) = (channels.count(), (one - zero) / f64::from(depth));
    let (mut samples, width) = (vec![T::default(); picture.pixels.len() * count], picture.size[0].max(1) as usize);
    let rows = picture.pixels.par_chunks(width).zip(samples.par_chunks_mut(width * count));
    rows.enumerate().with_min_len(16).for_each(|(number, (row, samples))| {
        let y = upper + number as u32;
        for ((&pixel, samples), x) in row.iter().zip(samples.chunks_exact_mut(count)).zip(left..) {
            // One offset for all channels keeps greys grey.
            let offset = zero + f64::from(amplitude) * dither(x, y) + 0.5 + TIE;
            for (sample, value) in samples.iter_mut().zip(channels.arrange(pixel)) {
                let level = (gain * f64::from(value - near) + offset).max(min).min(max) as u32;
                *sample = narrow(if scale == 1.0 { level } else { (f64::from(level) * scale + 0.5) as u32 });
            }
        }
    });
    samples
}

pub(super) fn bytes(picture: &Picture, channels: Channels) -> Vec<u8> {
    whole(picture, channels, 0xff, |level| level as u8)
}

pub(super) fn shorts(picture: &Picture, channels: Channels) -> Vec<u16> {
    whole(picture, channels, 0xffff, |level| level as u16)
}

/// The values that reading the picture's TIFF file would give.
pub(super) fn as_read_back(picture: &Picture) -> Vec<f32> {
    let channels = picture.channels.premultiplied();
    match top(&picture.quantize) {
        Some(top) => whole(picture, channels, top, |level| level as f32 / top as f32),
        None => floats(picture, channels),
    }
}

/// The nearest depth, and how far the others reach beyond it.
fn depth_range(picture: &Picture) -> (f32, f32) {
    let hits = || picture.pixels.iter().map(|pixel| pixel[0]).filter(|depth| depth.abs() < NOTHING);
    let near = hits().reduce(f32::min).unwrap_or(0.0);
    (near, (hits().fold(near, f32::max) - near).max(f32::MIN_POSITIVE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_between_two_levels_rounds_up_whatever_its_last_bit() {
        let picture = Picture::new([2, 1], [0.3_f32, 0.5].map(|x| [x.next_down(), x, x.next_up(), 1.0]).into());
        assert_eq!(bytes(&picture, Channels::Rgb), [77, 77, 77, 128, 128, 128]);
    }
}
