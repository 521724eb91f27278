//! What an application can choose about shading.

use std::str::FromStr;

use shadepass_compiler::Costs;

use crate::lod::{LodBlend, LodOptions};

/// How an appearance is cut into passes. All give the same picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// As much in one pass as the device allows.
    #[default]
    Fused,
    /// One pass for each statement of the source, which [tells a debugger](crate::Pass::statement) what it did.
    Stepped,
    /// One pass for each operation of an OpenGL 1.2 style machine.
    Classic,
}

/// What one pass of the [`Target::Classic`] machine can draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// One texture: `fb = (C | T | C op T) [op fb]`.
    #[default]
    Base,
    /// Two textures: `fb = (C | T | C op T) [op T] [op fb]`.
    Multitexture,
}

/// The bits in a channel of the [`Target::Classic`] machine's accumulator and variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// Bytes that stand for 0 to 1. Only for ISL surfaces.
    Bits8,
    /// Half-precision floats.
    Bits16,
    /// Floats.
    #[default]
    Bits32,
}

/// How long a value that passes hand on keeps its place in a temporary texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// Until it is last read.
    #[default]
    Live,
    /// On [`Target::Stepped`], also for as long as a variable in scope has it, so that a debugger can show them all.
    Scoped,
    /// To the object's last pass, in a texture of its own: there is no storage allocation.
    Unshared,
}

/// When hidden surfaces are removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// Whichever is estimated to cost least.
    #[default]
    Auto,
    /// While shading, with the nearest shapes first.
    Forward,
    /// Before shading, by drawing the depths alone.
    Prepass,
    /// Before shading, by storing the nearest surface's parameters and shading each pixel once from those. Samples
    /// are shaded one by one, with no multisampling. What cannot be deferred is drawn as by `Prepass`.
    Deferred,
}

/// A word that names none of an option's choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of: {0}")]
pub struct UnknownChoice(String);

/// Gives an option's choices the names that the command line uses.
macro_rules! choices {
    ($option:ident: $($name:literal => $choice:ident),*) => {
        impl $option {
            /// Every choice, with its name.
            pub const ALL: &[(&str, Self)] = &[$(($name, Self::$choice)),*];
        }

        impl FromStr for $option {
            type Err = UnknownChoice;

            fn from_str(word: &str) -> Result<Self, UnknownChoice> {
                let found = Self::ALL.iter().find(|(name, _)| *name == word);
                found.map(|&(_, choice)| choice).ok_or_else(|| UnknownChoice([$($name),*].join(", ")))
            }
        }

        impl std::fmt::Display for $option {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self {
                    $(Self::$choice => $name,)*
                })
            }
        }
    };
}

choices!(Target: "fused" => Fused, "stepped" => Stepped, "classic" => Classic);
choices!(Profile: "base" => Base, "multitexture" => Multitexture);
choices!(Precision: "8" => Bits8, "16" => Bits16, "32" => Bits32);
choices!(Storage: "live" => Live, "scoped" => Scoped, "unshared" => Unshared);
choices!(LodBlend: "off" => Off, "object" => PerObject, "pixel" => PerPixel);
choices!(Shading: "auto" => Auto, "forward" => Forward, "prepass" => Prepass, "deferred" => Deferred);

/// Each layer draws all the transparent geometry again.
const MAX_LAYERS: u32 = 32;

/// About a gigabyte of vertices and indices.
const MAX_TRIANGLES: usize = 1 << 25;

/// The options of a [`ShadeAction`](crate::ShadeAction).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShadeOptions {
    /// How appearances are cut into passes.
    pub target: Target,
    /// What one pass of the `classic` target can draw.
    pub profile: Profile,
    /// The precision of the `classic` target.
    pub precision: Precision,
    /// What the `classic` target takes its operations to cost.
    pub costs: Costs,
    /// How passes share temporary textures.
    pub storage: Storage,
    /// When hidden surfaces are removed.
    pub shading: Shading,
    /// Draws over what the framebuffer holds, testing and writing its depth with the camera's declared planes,
    /// instead of replacing it.
    pub composes: bool,
    /// Whether the framebuffer has a depth buffer, which lets plain pictures be drawn straight into it.
    pub framebuffer_has_depth: bool,
    /// Gives shadows to the lights that want them only on request, as those of RIB files do.
    pub auto_shadows: bool,
    /// Shader level of detail.
    pub lod: LodOptions,
    /// The most transparent or CSG surfaces that are drawn at a pixel.
    pub max_layers: u32,
    /// The most triangles that one look at the scene may newly make of curved and displaced surfaces.
    pub max_triangles: usize,
    /// Makes every warning an error.
    pub strict: bool,
    /// Gives NaN, not 0, for the root or logarithm of a negative number and the like.
    pub strict_domains: bool,
    /// Uses cheaper transcendental functions, and a cheaper noise with another pattern.
    pub fast_math: bool,
}

impl Default for ShadeOptions {
    fn default() -> Self {
        Self {
            target: Target::Fused,
            profile: Profile::Base,
            precision: Precision::Bits32,
            costs: Costs::default(),
            storage: Storage::Live,
            shading: Shading::Auto,
            composes: false,
            framebuffer_has_depth: true,
            auto_shadows: false,
            lod: LodOptions::default(),
            max_layers: MAX_LAYERS,
            max_triangles: MAX_TRIANGLES,
            strict: false,
            strict_domains: false,
            fast_math: false,
        }
    }
}
