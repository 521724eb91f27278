//! One frame of a stream, and the pictures that it yields.

use shadepass_rib::{Display, DisplayKind, DisplayMode, Location, Quantize};
use shadepass_scenegraph::{ParameterType, Scene, View};

use crate::{Channels, Error, Picture, Renderer};

/// The name among a view's outputs that stands for depth.
const DEPTH: &str = "z";

/// A scene, a view of it, and the pictures that are wanted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Take {
    /// The frame number.
    pub number: i32,
    /// The world.
    pub scene: Scene,
    /// The camera and the options of the picture. Its outputs include all that the screens show.
    pub view: View,
    /// One for each picture.
    pub screens: Vec<Screen>,
    /// Whether later requests are known to use it as a shadow, reflection or texture map.
    pub is_map: bool,
}

/// Where one of a frame's pictures goes: a RIB `Display`, or what stands in for one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Screen {
    /// The name as the scene gives it. It is untrusted: it may name any path.
    pub name: String,
    /// Whether the name is that of a file, rather than a window's title or nothing.
    pub is_file: bool,
    /// The view's output that it shows; `None` is the colour and alpha.
    pub output: Option<String>,
    /// What its file holds.
    pub channels: Channels,
    /// How its values become whole numbers.
    pub quantize: Quantize,
    /// Whether later requests may use its picture.
    pub is_needed: bool,
    /// The place of its request.
    pub location: Option<Location>,
}

impl Screen {
    pub(super) fn store_as_renderman(&mut self, quantize: Quantize) {
        (self.channels, self.quantize) = (Channels::PremultipliedRgba, quantize);
    }
}

impl Take {
    /// A frame with one nameless screen of eight-bit colour and alpha.
    pub fn new(number: i32, scene: Scene, view: View) -> Self {
        let mut quantize = Quantize::BYTES;
        quantize.dither = 0.0;
        let (name, channels) = (String::new(), Channels::Rgba);
        let screen =
            Screen { name, is_file: false, output: None, channels, quantize, is_needed: false, location: None };
        Self { number, scene, view, screens: vec![screen], is_map: false }
    }

    /// The position of the first screen that shows colour.
    pub fn color_screen(&self) -> Option<usize> {
        self.screens.iter().position(|screen| screen.output.is_none() && screen.channels != Channels::Alpha)
    }

    /// Whether later requests may use any of its pictures.
    pub fn is_needed(&self) -> bool {
        self.screens.iter().any(|screen| screen.is_needed)
    }

    /// Renders a picture for each screen.
    pub fn render(&self, renderer: &mut Renderer) -> Result<Vec<Picture>, Error> {
        let rendered = renderer.render_view(&self.scene, &self.view)?;
        Ok(self.develop(rendered.picture, &rendered.outputs))
    }

    /// Makes a picture for each screen from those of the view: its colour, and its outputs in their order.
    ///
    /// # Panics
    ///
    /// If an output that a screen shows is missing.
    #[doc(hidden)]
    pub fn develop(&self, color: Picture, outputs: &[Picture]) -> Vec<Picture> {
        // The last screen to show the colour takes it, and only earlier ones need copies.
        let mut colors = std::iter::repeat_n(color, self.screens.iter().filter(|each| each.output.is_none()).count());
        let develop = |screen: &Screen| {
            let index = |name| self.view.outputs.iter().position(|output| output == name);
            let shown = match &screen.output {
                Some(name) => index(name).and_then(|index| outputs.get(index)).cloned(),
                None => colors.next(),
            };
            let shown = shown.expect("the view has an output for each screen");
            shown.with_view(&self.view).with_channels(screen.channels).with_quantize(screen.quantize)
        };
        self.screens.iter().map(develop).collect()
    }

    pub(super) fn add_screen(&mut self, display: Display, is_needed: bool) {
        let Display { name, kind, mode, quantize, location, .. } = display;
        let (output, channels) = match mode {
            DisplayMode::Rgb => (None, Channels::Rgb),
            DisplayMode::Alpha => (None, Channels::Alpha),
            DisplayMode::Depth => (Some(DEPTH.to_owned()), Channels::Depth),
            DisplayMode::Variable(name) if self.is_float(&name) => (Some(name), Channels::Gray),
            DisplayMode::Variable(name) => (Some(name), Channels::Rgb),
            _ => (None, Channels::PremultipliedRgba),
        };
        self.view.outputs.extend(output.clone().filter(|name| !self.view.outputs.contains(name)));
        let is_file = kind != DisplayKind::Framebuffer && !name.is_empty();
        self.screens.push(Screen { name, is_file, output, channels, quantize, is_needed, location });
    }

    fn is_float(&self, variable: &str) -> bool {
        let declared = self.scene.shaders().iter().find_map(|shader| Some(shader.parameter(variable)?.ty()));
        declared.map_or(["s", "t", "u", "v", "du", "dv", "time"].contains(&variable), |ty| ty == ParameterType::Float)
    }
}
