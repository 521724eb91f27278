//! Why a scene could not be shaded.

use shadepass_compiler::interpret::{EndlessLoop, MAX_TURNS};
use shadepass_compiler::link::LinkError;
use shadepass_compiler::{CompileError, Diagnostic};
use shadepass_scenegraph::{GeometryError, SceneError};

/// Why a [`ShadeAction`](crate::ShadeAction) failed. The action can be used again.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShadeError {
    /// The scene or the view is unfit.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// A geometry could not be tessellated.
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    /// An appearance's shaders could not be linked or run, or gave a warning in strict mode.
    #[error(transparent)]
    Shader(#[from] CompileError),
    /// An option or an argument is unfit.
    #[error("{0}")]
    Invalid(String),
    /// The frame needs more than the device or shadepass allows.
    #[error("{0}")]
    Limit(String),
}

impl From<Diagnostic> for ShadeError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Shader(diagnostic.into())
    }
}

impl From<LinkError> for ShadeError {
    fn from((LinkError::NeedsNumbers(diagnostic) | LinkError::Invalid(diagnostic)): LinkError) -> Self {
        diagnostic.into()
    }
}

impl From<EndlessLoop> for ShadeError {
    fn from(EndlessLoop(span): EndlessLoop) -> Self {
        Diagnostic::error(format!("this loop has not ended after {MAX_TURNS} turns")).at(&span).into()
    }
}

pub(crate) type Result<T, E = ShadeError> = std::result::Result<T, E>;
