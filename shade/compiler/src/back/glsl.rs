//! GLSL 3.30 for a program's statements, and the conventions by which it meets the host.
//!
//! | Name | What it is |
//! |---|---|
//! | attributes 0 to 2 | the rows of the shape's object-to-world matrix |
//! | attribute 3, `sp_shape` | where the appearance's row starts, in `vec4`s; the reversal; the shape's number; its solid's |
//! | attributes from 4 | the floats of the [`Channel`]s, one after another |
//! | block `View` | the view's row, then the rows of the looped lights |
//! | block `Appearance` | the appearance's row |
//! | `sp_uniform0` and on | uniforms that a `Relay` hands to the fragment stage |
//! | `sp_view_start` | where the view's row starts, when it is fetched from a texture buffer |

mod interface;
mod library;
mod relay;
mod writer;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use interface::{Channel, SHAPE_ATTRIBUTES, Sampler, TableLayout};
pub(crate) use interface::{Interface, part_of};
pub(crate) use library::Library;
pub(crate) use relay::Relay;
pub(crate) use writer::{Code, identifier, literal, write};

/// The first line of every shader.
pub const VERSION: &str = "#version 330 core\n";

/// The vertex shader of every pass that draws a quad: three vertices with no attributes.
pub fn quad() -> String {
    quad_with("", "")
}

/// The same with outputs of its own.
pub fn quad_with(declarations: &str, statements: &str) -> String {
    let corner = include_str!("glsl/quad.glsl");
    format!("{VERSION}{declarations}{corner}void main() {{\n    gl_Position = sp_corner();\n{statements}}}\n")
}

/// The source of a GL program.
#[derive(Clone, Debug)]
pub struct Source {
    vertex: String,
    fragment: String,
    samplers: Vec<String>,
    key: u128,
}

impl Source {
    /// A program whose sampler uniforms, in this order, read texture units from 0 on.
    pub fn new(vertex: String, fragment: String, samplers: Vec<String>) -> Self {
        let half = |salt: u8| {
            let mut hasher = DefaultHasher::new();
            (salt, &vertex, &fragment, &samplers).hash(&mut hasher);
            u128::from(hasher.finish())
        };
        Self { key: half(0) << 64 | half(1), vertex, fragment, samplers }
    }

    /// The vertex shader.
    pub fn vertex(&self) -> &str {
        &self.vertex
    }

    /// The fragment shader.
    pub fn fragment(&self) -> &str {
        &self.fragment
    }

    /// The names of the sampler uniforms, by texture unit.
    pub fn samplers(&self) -> &[String] {
        &self.samplers
    }

    /// A hash of it all, so that equal sources share one GL program.
    pub fn key(&self) -> u128 {
        self.key
    }
}
