//! MTL materials, as instances of the `wavefront` shader.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::statement::{self, Statement};
use crate::import::{Fault, Import, fault, shaders};
use crate::{Appearance, AppearanceId, Image, Texture, Wrap};

/// The colour of faces with no material, and of a material with no `Kd`.
const GREY: Vec3 = Vec3::splat(0.8);

/// Statements that most exporters write and that only a ray tracer could use.
const HARMLESS: [&str; 4] = ["ni", "tf", "sharpness", "map_aat"];

#[derive(Clone, Default)]
struct Material {
    /// The MTL file, beside which its pictures are.
    file: PathBuf,
    ambient: Option<Vec3>,
    diffuse: Option<Vec3>,
    specular: Option<Vec3>,
    emissive: Option<Vec3>,
    exponent: Option<f32>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    illumination: Option<f32>,
    /// Each map's name in the shader, less `map`.
    maps: Vec<(&'static str, Map)>,
}

#[derive(Clone)]
struct Map {
    name: String,
    scale: [f32; 2],
    offset: [f32; 2],
    bump_scale: f32,
    wrap: Wrap,
}

#[derive(Default)]
pub(super) struct Materials {
    defined: FxHashMap<String, Material>,
    loaded: Vec<PathBuf>,
    /// By material name and whether it is lit.
    appearances: FxHashMap<(String, bool), AppearanceId>,
    images: FxHashMap<PathBuf, Arc<Image>>,
    textures: FxHashMap<(PathBuf, Wrap), String>,
}

fn color(statement: &Statement<'_>) -> Result<Vec3, Fault> {
    let numbers = statement.numbers(1)?;
    statement::finite(if numbers.len() < 3 { Vec3::splat(numbers[0]) } else { Vec3::from_slice(&numbers) })
}

/// The last word, as `d` may start with an option.
fn scalar(statement: &Statement<'_>) -> Result<f32, Fault> {
    let word = statement.words().last().ok_or_else(|| fault(format!("`{}` needs a number", statement.keyword)))?;
    Ok(statement::finite(Vec3::splat(statement::number(word)?))?.x)
}

/// The options of a map, each with the most numbers that it takes. One that takes none takes a word.
const OPTIONS: [(&str, usize); 13] = [
    ("-s", 3),
    ("-o", 3),
    ("-t", 3),
    ("-mm", 2),
    ("-bm", 1),
    ("-boost", 1),
    ("-texres", 1),
    ("-clamp", 0),
    ("-blendu", 0),
    ("-blendv", 0),
    ("-cc", 0),
    ("-imfchan", 0),
    ("-type", 0),
];

fn word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// Reads a map's file name, which may hold spaces, and the options before it or, as Maya writes them, after it.
fn map(import: &mut Import<'_>, text: &str) -> Result<Map, Fault> {
    let mut map = Map { name: String::new(), scale: [1.0; 2], offset: [0.0; 2], bump_scale: 1.0, wrap: Wrap::Periodic };
    let rest = read_options(import, &mut map, text, true)?;
    let mut words = rest.match_indices(char::is_whitespace).map(|(at, space)| at + space.len());
    let end = words.find(|&at| OPTIONS.iter().any(|(name, _)| *name == word(&rest[at..]).0)).unwrap_or(rest.len());
    read_options(import, &mut map, &rest[end..], false)?;
    map.name = rest[..end].trim_end().trim_matches('"').into();
    Ok(map)
}

/// Reads the options at the start of a text, and gives what follows them. If `name_follows`, the last word is no number.
fn read_options<'t>(
    import: &mut Import<'_>,
    map: &mut Map,
    mut rest: &'t str,
    name_follows: bool,
) -> Result<&'t str, Fault> {
    while let (option, after) = word(rest)
        && option.starts_with('-')
        && !after.is_empty()
    {
        rest = after;
        let most = OPTIONS.iter().find(|(name, _)| *name == option).map_or(usize::MAX, |&(_, most)| most);
        let mut numbers = Vec::new();
        while let (next, after) = word(rest)
            && numbers.len() < most
            && !(name_follows && after.is_empty())
            && (next.parse::<f32>().is_ok() || statement::has_decimal_comma(next))
        {
            numbers.push(statement::number(next)?);
            rest = after;
        }
        let setting = if numbers.is_empty() { word(rest).0 } else { "" };
        rest = rest[setting.len()..].trim_start();
        let targets = match option {
            "-s" => &mut map.scale[..],
            "-o" => &mut map.offset[..],
            "-bm" => std::slice::from_mut(&mut map.bump_scale),
            "-clamp" => {
                map.wrap = if setting == "on" { Wrap::Clamp } else { Wrap::Periodic };
                continue;
            }
            _ => {
                statement::warn_unsupported(import, option);
                continue;
            }
        };
        targets.iter_mut().zip(numbers).for_each(|(target, number)| *target = number);
    }
    Ok(rest)
}

/// Texels from all over an image, in a sequence that keeps step with no pattern.
fn scattered(image: &Image) -> impl ExactSizeIterator<Item = Vec4> {
    let [width, height] = image.size().map(f64::from);
    let at = |index: u32, step: f64, side: f64| ((f64::from(index) * step).fract() * side) as u32;
    (0..4096).map(move |index| image.texel(at(index, 0.754_877_666, width), at(index, 0.569_840_291, height)))
}

/// Whether a mask is in an image's alpha. Paint programs add an opaque one to any picture.
fn uses_alpha(image: &Image) -> bool {
    let [width, height] = image.size();
    image.channels().is_multiple_of(2) && (0..height).any(|y| (0..width).any(|x| image.texel(x, y).w < 1.0))
}

/// Modellers write normal maps as `bump` too. Those are bluish on average, and height maps are grey.
fn looks_like_normals(image: &Image) -> bool {
    let mean = scattered(image).sum::<Vec4>() / scattered(image).len() as f32;
    mean.z > 0.7 && (mean.x - 0.5).abs() < 0.15 && (mean.y - 0.5).abs() < 0.15
}

impl Material {
    fn read(&mut self, import: &mut Import<'_>, statement: &Statement<'_>) -> Result<(), Fault> {
        let keyword = statement.keyword.to_lowercase();
        let slot = match keyword.as_str() {
            "map_kd" => "Kd",
            "map_ka" => "Ka",
            "map_ks" => "Ks",
            "map_ke" | "map_emissive" => "Ke",
            "map_ns" => "Ns",
            "map_d" => "d",
            "bump" | "map_bump" => "bump",
            "norm" | "map_kn" => "normal",
            _ => "",
        };
        match keyword.as_str() {
            _ if !slot.is_empty() => {
                self.maps.retain(|map| map.0 != slot);
                self.maps.extend(Some((slot, map(import, statement.rest)?)).filter(|map| !map.1.name.is_empty()));
            }
            _ if statement.rest.is_empty() => {
                import.warn(format!("an empty `{}` is left out", statement::shortened(statement.keyword)))
            }
            "ka" | "kd" | "ks" | "ke" if statement.rest.starts_with(['s', 'x']) => {
                import.warn("spectral and XYZ colours are not supported, and are ignored");
            }
            "ka" => self.ambient = Some(color(statement)?),
            "kd" => self.diffuse = Some(color(statement)?),
            "ks" => self.specular = Some(color(statement)?),
            "ke" => self.emissive = Some(color(statement)?),
            "ns" => self.exponent = Some(scalar(statement)?),
            "d" => self.dissolve = Some(scalar(statement)?),
            "tr" => self.transparency = Some(scalar(statement)?),
            "illum" => self.illumination = Some(scalar(statement)?),
            other if HARMLESS.contains(&other) => {}
            _ => statement::warn_unsupported(import, statement.keyword),
        }
        Ok(())
    }
}

impl Materials {
    /// Reads the files that `mtllib` names: one whose name may hold spaces, or else several.
    pub(super) fn load(&mut self, import: &mut Import<'_>, names: &str) -> Result<(), Fault> {
        let locate = |name: &str| import.locate(import.path, name.trim_matches('"'));
        let each = || names.split_whitespace().map(locate).collect::<Vec<_>>();
        let files = match locate(names) {
            Err(_) if each().iter().any(Result::is_ok) => each(),
            whole => vec![whole],
        };
        for file in files {
            match file {
                Ok(file) if self.loaded.contains(&file) => {}
                Ok(file) => self.load_file(import, &file).map_err(|fault| Fault { file: Some(file), ..fault })?,
                Err(fault) => import.warn(format!("a material library is left out: {}", fault.why)),
            }
        }
        Ok(())
    }

    fn load_file(&mut self, import: &mut Import<'_>, file: &Path) -> Result<(), Fault> {
        self.loaded.push(file.into());
        let text = statement::prepare(import.read(file)?);
        let mut current = None;
        for statement in statement::split(&text) {
            if statement.keyword.eq_ignore_ascii_case("newmtl") {
                let fresh = Material { file: file.into(), ..Material::default() };
                current = Some(self.defined.entry(statement.rest.into()).insert_entry(fresh).into_mut());
            } else if let Some(material) = &mut current {
                material.read(import, &statement).map_err(|fault| fault.on_line(statement.line))?;
            }
        }
        Ok(())
    }

    pub(super) fn appearance(&mut self, import: &mut Import<'_>, name: &str, lit: bool) -> Result<AppearanceId, Fault> {
        if let Some(&id) = self.appearances.get(&(name.into(), lit)) {
            return Ok(id);
        }
        let material = self.defined.get(name).cloned().unwrap_or_else(|| {
            if !name.is_empty() {
                import.warn(format!("the material \"{name}\" is not defined; plain grey is used"));
            }
            Material::default()
        });
        let appearance = self.convert(import, &material, lit)?;
        let id =
            import.add_appearance(appearance).map_err(|e| Fault::from(e).within(format!("material \"{name}\"")))?;
        self.appearances.insert((name.into(), lit), id);
        Ok(id)
    }

    fn convert(&mut self, import: &mut Import<'_>, material: &Material, lit: bool) -> Result<Appearance, Fault> {
        let mut shader = shaders::wavefront()?;
        let mut mapped = Vec::new();
        for (slot, map) in &material.maps {
            let (name, image) = match self.texture(import, &material.file, map) {
                Ok(found) => found,
                Err(fault) => {
                    import.warn(format!("the picture \"{}\" is left out: {}", map.name, fault.why));
                    continue;
                }
            };
            let slot = if *slot == "bump" && looks_like_normals(&image) { "normal" } else { slot };
            match slot {
                "bump" | "normal" => shader = shader.with("bumpscale", map.bump_scale),
                "d" if uses_alpha(&image) => shader = shader.with("dsource", "alpha"),
                _ => {}
            }
            // The options speak of v, which is 1 - t.
            let place = [map.scale[0], map.scale[1], map.offset[0], 1.0 - map.scale[1] - map.offset[1]];
            shader = shader.with(&format!("{slot}map"), name).with(&format!("{slot}place"), place);
            mapped.push(slot);
        }
        // A map multiplies its colour, so with a map an absent colour is white. So is a black one, which exporters
        // write when the map replaces it.
        let factor = |slot, color: Option<Vec3>, default| match color {
            None | Some(Vec3::ZERO) if mapped.contains(&slot) => Vec3::ONE,
            color => color.unwrap_or(default),
        };
        let model = material.illumination.unwrap_or(2.0);
        // Exporters write an exponent of zero for no highlight; taken literally it would whiten the whole surface.
        let is_matte = model < 2.0 || material.exponent == Some(0.0);
        shader = shader
            .with("Ka", factor("Ka", material.ambient, Vec3::ONE))
            .with("Ks", if is_matte { Vec3::ZERO } else { factor("Ks", material.specular, Vec3::ZERO) })
            .with("Ke", factor("Ke", material.emissive, Vec3::ZERO))
            .with("Ns", material.exponent.unwrap_or(10.0))
            .with("lighting", if lit && model != 0.0 { "lit" } else { "unlit" });
        // Exporters disagree on the sense of Tr; none means by it that the object cannot be seen.
        let clear = material.transparency.filter(|&clear| clear < 1.0).unwrap_or(0.0);
        let opacity = material.dissolve.unwrap_or(1.0 - clear).clamp(0.0, 1.0);
        let color = factor("Kd", material.diffuse, GREY);
        Ok(Appearance::surface(shader).with_color(color).with_opacity(Vec3::splat(opacity)))
    }

    fn texture(&mut self, import: &mut Import<'_>, referrer: &Path, map: &Map) -> Result<(String, Arc<Image>), Fault> {
        let path = import.locate(referrer, &map.name)?;
        if !self.images.contains_key(&path) {
            let bytes = import.read(&path)?;
            self.images.insert(path.clone(), Arc::new(import.decode_image(&bytes)?));
        }
        let image = self.images[&path].clone();
        let texture = || Texture::new(image.clone()).with_wrap(map.wrap, map.wrap);
        let name = self.textures.entry((path, map.wrap)).or_insert_with(|| import.add_texture(&map.name, texture()));
        Ok((name.clone(), image))
    }
}
