//! Why a frame could not be drawn.

use shadepass_scenegraph::Diagnostic;

/// A failure of the device. The back end stays usable after any of these but [`BackendError::NoContext`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// There is no driver, or none that will do.
    #[error("no OpenGL 3.3 context: {0}")]
    NoContext(String),
    /// The device, or the host, has no room for the thing named.
    #[error("there is not enough memory for {0}")]
    OutOfMemory(String),
    /// The driver refused a program. This holds its log.
    #[error("the graphics driver refused a program:\n{0}")]
    Program(String),
    /// The framebuffer cannot take the picture.
    #[error("cannot draw into the framebuffer: {0}")]
    Framebuffer(String),
    /// A pass, or a request for pixels, asks for what the device cannot do.
    #[error("{0}")]
    Unsupported(String),
    /// The driver reported an error.
    #[error("the graphics driver reported {0}")]
    Driver(String),
}

/// Why [`DrawAction::apply`](crate::DrawAction::apply) failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The device failed outside any pass.
    #[error(transparent)]
    Backend(#[from] BackendError),
    /// The device failed in a pass.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Pass {
        /// The pass's position in the graph.
        index: usize,
        /// Its file and line if it has them, and what it does.
        place: String,
        /// What went wrong.
        cause: BackendError,
    },
    /// A shader's loop did not end. The diagnostic points at the loop.
    #[error("{0}")]
    EndlessLoop(Diagnostic),
    /// A warning, when the action is [strict](crate::DrawAction::strict).
    #[error("{0}")]
    Strict(Diagnostic),
}
