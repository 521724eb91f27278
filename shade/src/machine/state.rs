//! The fixed-function state of a pass.

/// A test of an incoming value against a stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// Passes always.
    Always,
    /// Passes if they are equal.
    Equal,
    /// Passes if the incoming value is not the greater.
    LessEqual,
}

/// What a pass does with the depth buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// Neither tests nor writes.
    #[default]
    Ignore,
    /// Keeps what is no farther than before, and writes its depth.
    Nearest,
    /// Keeps what is visible: what is at the stored depth if the job's [depth is final](super::Job::depth_is_final),
    /// else as `Nearest`.
    Visible,
}

/// What happens to the stencil of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StencilOp {
    /// Nothing.
    Keep,
    /// It becomes 0.
    Zero,
    /// It becomes the reference.
    Replace,
    /// It grows by one.
    Increment,
    /// It shrinks by one.
    Decrement,
}

/// A stencil test, and what it writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stencil {
    /// How the reference must compare with the stencil.
    pub comparison: Comparison,
    /// The reference.
    pub reference: u8,
    /// The bits that are compared.
    pub read_mask: u8,
    /// What happens where every test passes and the program keeps the pixel.
    pub on_pass: StencilOp,
    /// The bits that can change.
    pub write_mask: u8,
}

/// A weight in blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Factor {
    /// 0.
    Zero,
    /// 1.
    One,
    /// The incoming colour.
    Source,
    /// The incoming alpha.
    SourceAlpha,
    /// 1 minus the incoming alpha.
    OneMinusSourceAlpha,
    /// The stored colour.
    Destination,
}

/// How the weighted incoming and stored values are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equation {
    /// Their sum.
    Add,
    /// Incoming minus stored.
    Subtract,
    /// Stored minus incoming.
    ReverseSubtract,
    /// The lesser, unweighted.
    Min,
    /// The greater, unweighted.
    Max,
}

/// How a pass's colours meet those in its buffers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Blend {
    /// They replace them.
    #[default]
    Replace,
    /// They are weighted and combined.
    Weighted {
        /// How they are combined.
        equation: Equation,
        /// The weights of the incoming and the stored colour.
        color: [Factor; 2],
        /// The weights of the incoming and the stored alpha.
        alpha: [Factor; 2],
    },
    /// Their bits are combined by exclusive or; for integer buffers.
    Xor,
}

impl Blend {
    /// The sum of the incoming and stored values, with colour and alpha weighted alike.
    pub const fn sum(incoming: Factor, stored: Factor) -> Self {
        Self::Weighted { equation: Equation::Add, color: [incoming, stored], alpha: [incoming, stored] }
    }
}

/// All the fixed-function state of a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct State {
    /// The depth test.
    pub depth: Depth,
    /// The stencil test, if any.
    pub stencil: Option<Stencil>,
    /// The blend.
    pub blend: Blend,
    /// For each colour buffer, which of red, green, blue and alpha are written.
    pub write_masks: [[bool; 4]; 8],
    /// Whether geometry is drawn as its vertices, a point for each.
    pub draws_points: bool,
}

impl Default for State {
    fn default() -> Self {
        Self {
            depth: Depth::Ignore,
            stencil: None,
            blend: Blend::Replace,
            write_masks: [[true; 4]; 8],
            draws_points: false,
        }
    }
}
