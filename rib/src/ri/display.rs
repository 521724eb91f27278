//! The display options: sampling, filtering, exposure, quantization, and where pictures go.

use shadepass_scenegraph::{
    FilterKind, MAX_FILTER_WIDTH, MAX_PIXEL_SAMPLES, PixelFilter, ShaderInstance, ShaderKind, View,
};

use super::{Ri, finite};
use crate::declarations::Parameter;
use crate::diagnostic::{problem, suggestion};
use crate::limits::MAX_DISPLAYS;
use crate::{Display, DisplayKind, DisplayMode, Params, Quantize, Result};

#[derive(Clone, Debug)]
pub(super) struct DisplayOptions {
    samples: [u32; 2],
    filter: PixelFilter,
    exposure: [f32; 2],
    imager: Option<ShaderInstance>,
    pub color_quantize: Quantize,
    /// For depth and for shader variables.
    other_quantize: Vec<(DisplayMode, Quantize)>,
    /// Each with its own quantization, if it has one.
    displays: Vec<(Display, Option<Quantize>)>,
}

impl Default for DisplayOptions {
    fn default() -> Self {
        Self {
            samples: [2, 2],
            filter: PixelFilter::default(),
            exposure: [1.0, 1.0],
            imager: None,
            color_quantize: Quantize::BYTES,
            other_quantize: Vec::new(),
            displays: Vec::new(),
        }
    }
}

impl DisplayOptions {
    pub fn apply_to(&self, view: &mut View) {
        (view.samples, view.filter, view.imager) = (self.samples, self.filter, self.imager.clone());
        [view.gain, view.gamma] = self.exposure;
        for (display, _) in &self.displays {
            if let DisplayMode::Variable(name) = &display.mode
                && !view.outputs.contains(name)
            {
                view.outputs.push(name.clone());
            }
        }
    }

    pub fn displays(&self) -> Vec<Display> {
        let quantize = |mode: &DisplayMode| match mode {
            DisplayMode::Depth | DisplayMode::Variable(_) => {
                self.other_quantize.iter().find(|(other, _)| other == mode).map_or(Quantize::NONE, |(_, found)| *found)
            }
            _ => self.color_quantize,
        };
        let finished = |(display, own): &(Display, Option<Quantize>)| Display {
            quantize: own.unwrap_or_else(|| quantize(&display.mode)),
            ..display.clone()
        };
        self.displays.iter().map(finished).collect()
    }
}

/// # Display options
impl Ri {
    /// Has no effect: [`pixel_samples`](Self::pixel_samples) alone sets the sampling.
    pub fn pixel_variance(&mut self, variance: f32) -> Result {
        finite("PixelVariance", &[variance])
    }

    /// Sets the samples across and down a pixel; 2 and 2 by default.
    pub fn pixel_samples(&mut self, x: f32, y: f32) -> Result {
        finite("PixelSamples", &[x, y])?;
        let samples = [x, y].map(|count| (count as u32).max(1));
        if samples.iter().any(|&count| count > MAX_PIXEL_SAMPLES) {
            return Err(problem!("PixelSamples {x} {y} is over the limit of {MAX_PIXEL_SAMPLES} each way"));
        }
        self.set_option("PixelSamples", |options| options.display.samples = samples)
    }

    /// Sets the filter by [name](FilterKind::names), and its extent in pixels; `"gaussian"`, 2 and 2 by default.
    pub fn pixel_filter(&mut self, name: &str, width: f32, height: f32) -> Result {
        if ![width, height].iter().all(|&extent| extent > 0.0 && extent <= MAX_FILTER_WIDTH) {
            return Err(problem!(
                "a filter's widths must be above 0 and within the limit of {MAX_FILTER_WIDTH} pixels"
            ));
        }
        let Some(kind) = FilterKind::from_name(name) else {
            return self
                .warn(problem!("unknown filter \"{name}\" is ignored").note(suggestion(name, FilterKind::names())));
        };
        self.set_option("PixelFilter", |options| options.display.filter = PixelFilter::new(kind, [width, height]))
    }

    /// Makes each colour `(gain * colour) ^ (1 / gamma)`.
    pub fn exposure(&mut self, gain: f32, gamma: f32) -> Result {
        finite("Exposure", &[gain, gamma])?;
        if gamma <= 0.0 {
            return Err(problem!("the gamma of Exposure must be positive, not {gamma}"));
        }
        self.set_option("Exposure", |options| options.display.exposure = [gain, gamma])
    }

    /// Sets the shader that is run on each finished pixel.
    pub fn imager(&mut self, name: &str, params: Params) -> Result {
        let imager = self.shader_instance(ShaderKind::Imager, name, params)?;
        self.set_option("Imager", |options| options.display.imager = imager)
    }

    /// Sets the [quantization](Quantize) of `"rgba"`, of `"z"`, or of a shader variable.
    pub fn quantize(&mut self, mode: &str, one: i32, min: i32, max: i32, dither: f32) -> Result {
        finite("Quantize", &[dither])?;
        let quantize = checked(Quantize { zero: 0, one, min, max, dither })?;
        let mode = modes(mode).swap_remove(0);
        if self.options.display.other_quantize.len() >= MAX_DISPLAYS {
            return Err(problem!("more variables are quantized than the limit of {MAX_DISPLAYS}"));
        }
        self.set_option("Quantize", |options| match mode {
            DisplayMode::Depth | DisplayMode::Variable(_) => {
                options.display.other_quantize.retain(|(other, _)| *other != mode);
                options.display.other_quantize.push((mode, quantize));
            }
            _ => options.display.color_quantize = quantize,
        })
    }

    /// Says where the picture goes. A name that starts with `+` adds a display; any other replaces them all.
    ///
    /// The mode is `"rgb"`, `"rgba"`, `"a"`, `"z"` or a shader variable. One such as `"rgbaz"` gives two displays,
    /// the depth under the name with `.z` added.
    pub fn display(&mut self, name: &str, device: &str, mode: &str, params: Params) -> Result {
        let own_quantize = own_quantize(&self.resolve(params)?)?;
        let kind = match device {
            "framebuffer" | "zframebuffer" | "it" | "windows" | "x11" | "piqsl" | "idisplay" => {
                DisplayKind::Framebuffer
            }
            "shadow" => DisplayKind::Shadow,
            _ => DisplayKind::File,
        };
        if device == "deepshad" {
            self.warn(problem!("deep shadow maps are not supported; \"{name}\" is a plain shadow map"))?;
            return self.display(name, "shadow", "z", Params::new());
        }
        let modes = if matches!(device, "zfile" | "shadow") { vec![DisplayMode::Depth] } else { modes(mode) };
        let (adds, name) = name.strip_prefix('+').map_or((false, name), |name| (true, name));
        if adds && self.options.display.displays.len() + modes.len() > MAX_DISPLAYS {
            return Err(problem!("this frame is over the limit of {MAX_DISPLAYS} displays"));
        }
        let location = self.warnings.location.clone();
        self.set_option("Display", |options| {
            let displays = &mut options.display.displays;
            displays.retain(|_| adds);
            for (index, mode) in modes.into_iter().enumerate().filter(|_| device != "null") {
                let (name, own) =
                    if index == 0 { (name.to_owned(), own_quantize) } else { (format!("{name}.z"), None) };
                displays
                    .push((Display { name, kind, mode, quantize: Quantize::NONE, location: location.clone() }, own));
            }
        })
    }

    /// Accepts `"hidden"`, which is the only hider. Its parameters become options, such as `"Hider:jitter"`.
    pub fn hider(&mut self, name: &str, params: Params) -> Result {
        self.option("Hider", params)?;
        match name {
            "hidden" | "zbuffer" | "raytrace" => Ok(()),
            _ => self.warn(problem!("Hider \"{name}\" is not supported; \"hidden\" is used")),
        }
    }
}

/// One mode, or two where depth goes with another.
fn modes(mode: &str) -> Vec<DisplayMode> {
    use DisplayMode::{Alpha, Depth, Rgb, Rgba, Variable};
    match mode.split_whitespace().last().unwrap_or("rgb") {
        declared if mode.split_whitespace().count() > 1 && declared != "z" => vec![Variable(declared.to_owned())],
        "rgb" => vec![Rgb],
        "rgba" => vec![Rgba],
        "a" => vec![Alpha],
        "z" | "depth" => vec![Depth],
        "rgbz" => vec![Rgb, Depth],
        "rgbaz" => vec![Rgba, Depth],
        "az" => vec![Alpha, Depth],
        name => vec![Variable(name.to_owned())],
    }
}

/// A display's `"quantize" [zero one min max]` and `"dither"`.
fn own_quantize(parameters: &[Parameter]) -> Result<Option<Quantize>> {
    let floats = |name: &str| parameters.iter().rfind(|given| given.name == name)?.values.floats();
    let dither = floats("dither").and_then(|values| values.first().copied()).unwrap_or(0.0);
    match floats("quantize").as_deref() {
        None => Ok(None),
        Some(&[zero, one, min, max]) => {
            let [zero, one, min, max] = [zero, one, min, max].map(|level| level as i32);
            checked(Quantize { zero, one, min, max, dither }).map(Some)
        }
        Some(_) => Err(problem!("\"quantize\" takes four numbers: zero, one, min and max")),
    }
}

fn checked(quantize: Quantize) -> Result<Quantize> {
    match quantize.one >= 0 && quantize.min <= quantize.max {
        true => Ok(quantize),
        false => Err(problem!("quantization needs a \"one\" that is not negative, and a min no greater than its max")),
    }
}
