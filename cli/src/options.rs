//! The options of every command that takes a SCENE.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint, value_parser};
use shadepass::lod::LodBlend;
use shadepass::{
    MAX_PICTURE_SIDE, MAX_PIXEL_SAMPLES, PictureFormat, Precision, Profile, ShadeOptions, Shading, Storage, Target,
    View,
};

use crate::failure::Result;
use crate::setting::Setting;

#[derive(Args, Clone)]
pub struct SceneOptions {
    /// A .rib, .gltf, .glb or .obj file; a shader file, shown on a lit ball; or - for RIB on standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub scene: PathBuf,

    /// Shades every shape with this surface shader
    #[arg(long, value_name = "FILE", help_heading = "Scene", value_hint = ValueHint::FilePath)]
    pub surface: Option<PathBuf>,
    /// Sets a shader parameter: Kd=0.8, tint=1,0.5,0, plastic.Ks=0 (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE", help_heading = "Scene")]
    pub settings: Vec<Setting>,
    /// Also looks here for shaders and their headers (repeatable)
    #[arg(long, value_name = "DIR", help_heading = "Scene", value_hint = ValueHint::DirPath)]
    pub shader_path: Vec<PathBuf>,
    /// Also looks here for textures (repeatable)
    #[arg(long, value_name = "DIR", help_heading = "Scene", value_hint = ValueHint::DirPath)]
    pub texture_path: Vec<PathBuf>,
    /// Also looks here for RIB archives (repeatable)
    #[arg(long, value_name = "DIR", help_heading = "Scene", value_hint = ValueHint::DirPath)]
    pub archive_path: Vec<PathBuf>,
    /// Takes only the frames with these numbers, or with one number
    #[arg(long, value_name = "A-B", help_heading = "Scene", value_parser = frames)]
    pub frames: Option<RangeInclusive<i32>>,
    /// Frames a second of a model or shader file, whose frame 1 is at time 0
    #[arg(long, value_name = "RATE", help_heading = "Scene", default_value = "24", value_parser = rate)]
    pub fps: f32,
    /// Makes every warning an error
    #[arg(long, help_heading = "Scene")]
    pub strict: bool,

    /// The picture's size in pixels [default: the scene's, or 640x480]
    #[arg(long, value_name = "WxH", help_heading = "Picture", value_parser = size)]
    pub size: Option<[u32; 2]>,
    /// Takes NxN samples a pixel; 1 is one at the centre, with no filter [default: the scene's, or 2]
    #[arg(long, value_name = "N", help_heading = "Picture")]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(MAX_PIXEL_SAMPLES)))]
    pub samples: Option<u32>,
    /// Takes only these pixels, counted from the top left, without column X1 and row Y1
    #[arg(long, value_name = "X0,Y0,X1,Y1", help_heading = "Picture", value_parser = crop)]
    pub crop: Option<[u32; 4]>,

    /// How shaders are cut into passes
    #[arg(long, help_heading = "Shading", default_value_t, value_parser = one_of(Target::ALL))]
    pub target: Target,
    /// What one pass of the classic target can draw
    #[arg(long, help_heading = "Shading", default_value_t, value_parser = one_of(Profile::ALL))]
    pub profile: Profile,
    /// The bits in a channel of the classic target's accumulator and variables; 8 is for ISL only
    #[arg(long, value_name = "BITS", help_heading = "Shading", default_value_t, value_parser = one_of(Precision::ALL))]
    pub precision: Precision,
    /// How long passes keep a value: until its last use, while its variable is in scope, or in a texture of its own
    #[arg(long, help_heading = "Shading", default_value_t, value_parser = one_of(Storage::ALL))]
    pub storage: Storage,
    /// When hidden surfaces are removed
    #[arg(long, help_heading = "Shading", default_value_t, value_parser = one_of(Shading::ALL))]
    pub shading: Shading,
    /// Gives shadows to the RIB lights that have Attribute "light" "shadows" on
    #[arg(long, help_heading = "Shading")]
    pub auto_shadows: bool,
    /// Uses cheaper transcendental functions, and a cheaper noise with another pattern
    #[arg(long, help_heading = "Shading")]
    pub fast_math: bool,
    /// Draws at most this many transparent or CSG surfaces at a pixel
    #[arg(long, value_name = "N", help_heading = "Shading", default_value_t = ShadeOptions::default().max_layers)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    pub max_layers: u32,
    /// Refuses to make more triangles than this of curved and displaced surfaces
    #[arg(long, value_name = "N", help_heading = "Shading", default_value_t = ShadeOptions::default().max_triangles)]
    pub max_triangles: usize,

    /// Simplifies every shader with distance
    #[arg(long, help_heading = "Level of detail")]
    pub auto_lod: bool,
    /// Each 1 picks levels as if shapes were twice as far away
    #[arg(long, value_name = "N", help_heading = "Level of detail", default_value = "0", value_parser = bias)]
    #[arg(allow_negative_numbers = true)]
    pub lod_bias: f32,
    /// How a level gives way to the next
    #[arg(long, help_heading = "Level of detail", default_value_t, value_parser = one_of(LodBlend::ALL))]
    pub lod_blend: LodBlend,
    /// Draws every shader at this level, or at its last
    #[arg(long, value_name = "N", help_heading = "Level of detail")]
    pub lod_level: Option<u32>,
    /// Colours simplified shapes by level, from red to violet
    #[arg(long, help_heading = "Level of detail")]
    pub lod_colors: bool,
}

impl SceneOptions {
    pub fn shade_options(&self) -> ShadeOptions {
        let mut options = ShadeOptions::default();
        options.target = self.target;
        options.profile = self.profile;
        options.precision = self.precision;
        options.storage = self.storage;
        options.shading = self.shading;
        options.auto_shadows = self.auto_shadows;
        options.fast_math = self.fast_math;
        options.max_layers = self.max_layers;
        options.max_triangles = self.max_triangles;
        options.lod.auto = self.auto_lod;
        options.lod.bias = self.lod_bias;
        options.lod.blend = self.lod_blend;
        options.lod.force = self.lod_level;
        options.lod.shows_levels = self.lod_colors;
        options.strict = self.strict;
        options
    }

    /// Applies the options of the picture.
    pub fn adjust(&self, view: &mut View) -> Result {
        if let Some(size) = self.size {
            // The scene's own crop keeps its share of the picture.
            let scale = |edge: u32, axis: usize| {
                (u64::from(edge) * u64::from(size[axis])).div_ceil(view.size[axis].into()) as u32
            };
            view.crop = view.crop.map(|crop| std::array::from_fn(|index| scale(crop[index], index % 2)));
            view.size = size;
        }
        view.crop = self.crop.or(view.crop);
        view.samples = self.samples.map_or(view.samples, |count| [count; 2]);
        Ok(view.validate()?)
    }

    pub fn wants_frame(&self, number: i32) -> bool {
        self.frames.as_ref().is_none_or(|frames| frames.contains(&number))
    }
}

/// Accepts the names in one of the library's lists of choices.
fn one_of<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name)).try_map(move |word| {
        choices.iter().find(|(name, _)| *name == word).map(|&(_, choice)| choice).ok_or("not one of the choices")
    })
}

type Parsed<T> = std::result::Result<T, String>;

/// Exactly `N` whole numbers between separators.
pub fn numbers<const N: usize>(text: &str, separators: &[char]) -> Option<[u32; N]> {
    let numbers: Option<Vec<u32>> = text.split(separators).map(|part| part.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}

fn size(text: &str) -> Parsed<[u32; 2]> {
    let size = numbers(text, &['x', 'X', '×']).ok_or("expected a width and a height, such as 640x480")?;
    match size.iter().all(|side| (1..=MAX_PICTURE_SIDE).contains(side)) {
        true => Ok(size),
        false => Err(format!("each side must be from 1 to the limit of {MAX_PICTURE_SIDE} pixels")),
    }
}

fn crop(text: &str) -> Parsed<[u32; 4]> {
    match numbers(text, &[',']) {
        Some(crop @ [x0, y0, x1, y1]) if x0 < x1 && y0 < y1 => Ok(crop),
        Some(_) => Err("X1 must be above X0, and Y1 above Y0".into()),
        None => Err("expected four pixel numbers, such as 0,0,320,240".into()),
    }
}

fn frames(text: &str) -> Parsed<RangeInclusive<i32>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        (Ok(_), Ok(_)) => Err("the first frame comes after the last".into()),
        _ => Err("expected a frame number or a range, such as 1-100".into()),
    }
}

fn rate(text: &str) -> Parsed<f32> {
    text.parse().ok().filter(|rate: &f32| rate.is_normal() && *rate > 0.0).ok_or("expected a positive number".into())
}

fn bias(text: &str) -> Parsed<f32> {
    text.parse().ok().filter(|bias: &f32| bias.is_finite()).ok_or("expected a number".into())
}

/// The name of a picture to write.
pub fn picture_name(text: &str) -> Parsed<PathBuf> {
    PictureFormat::of(text).map(|_| text.into()).ok_or("the name must end with .png, .tif, .exr or .jpg".into())
}
