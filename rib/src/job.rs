//! What requests come to: frames to render, and textures that have been made.

use shadepass_scenegraph::{Scene, View};

use crate::Location;

/// A piece of work, in the order of the requests.
#[derive(Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "jobs are few, and nearly all of them are frames")]
pub enum Job {
    /// A picture to render: one for each `WorldEnd`.
    Frame(Frame),
    /// A `Make…` request. It asks nothing of the consumer: later scenes already hold the texture.
    Texture(MadeTexture),
}

/// A scene, a view of it, and where the picture goes.
#[non_exhaustive]
pub struct Frame {
    /// The number given to `FrameBegin`; outside a frame block, 1 for the first such world, 2 for the next, and so on.
    pub number: i32,
    /// The world.
    pub scene: Scene,
    /// The camera, sampling, exposure and imager. Its outputs are the variables that the displays ask for.
    pub view: View,
    /// The displays; none if the scene has no `Display` request.
    pub displays: Vec<Display>,
    /// How colours become whole numbers: `Quantize "rgba"`.
    pub quantize: Quantize,
    /// The place of its `WorldBegin`, if it came from a stream.
    pub location: Option<Location>,
}

impl std::fmt::Debug for Frame {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { number, view, displays, .. } = self;
        f.debug_struct("Frame").field("number", number).field("view", view).field("displays", displays).finish()
    }
}

/// A texture that a `Make…` request has made, in memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MadeTexture {
    /// The name by which shaders find it.
    pub name: String,
    /// The pictures that it was made from.
    pub sources: Vec<String>,
    /// The place of the request, if it came from a stream.
    pub location: Option<Location>,
}

/// One picture of a frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Display {
    /// The name as the scene gives it, less any leading `+`. It is untrusted: it may name any path.
    pub name: String,
    /// The device.
    pub kind: DisplayKind,
    /// What it shows.
    pub mode: DisplayMode,
    /// The quantization for this mode, or the display's own.
    pub quantize: Quantize,
    /// The place of the request, if it came from a stream.
    pub location: Option<Location>,
}

/// The device of a [`Display`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplayKind {
    /// A file: `"file"`, `"tiff"`, `"zfile"` and the like.
    File,
    /// A window, whose name is only a title.
    Framebuffer,
    /// A shadow map that needs no `MakeShadow`.
    Shadow,
}

/// What a [`Display`] shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplayMode {
    /// Colour.
    Rgb,
    /// Colour and coverage.
    Rgba,
    /// Coverage alone.
    Alpha,
    /// Camera-space z.
    Depth,
    /// A shader's output or global variable, by its bare name.
    Variable(String),
}

/// How a value becomes a whole number: `round(zero + (one - zero) * value + dither * random(-1, 1))`,
/// clamped to `min..=max`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantize {
    /// What 0 becomes.
    pub zero: i32,
    /// What 1 becomes. Zero means that values stay floating-point.
    pub one: i32,
    /// The least result.
    pub min: i32,
    /// The greatest result.
    pub max: i32,
    /// The amplitude of the noise that is added.
    pub dither: f32,
}

impl Quantize {
    /// Eight bits with dither: the default for colour.
    pub const BYTES: Self = Self { zero: 0, one: 255, min: 0, max: 255, dither: 0.5 };
    /// Floating-point: the default for depth and for shader variables.
    pub const NONE: Self = Self { zero: 0, one: 0, min: 0, max: 0, dither: 0.0 };

    /// Whether values stay floating-point.
    pub fn is_float(&self) -> bool {
        self.one == 0
    }
}
