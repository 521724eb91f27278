//! The shading-language compiler of shadepass.

#[doc(hidden)]
pub mod back;
mod diagnostic;
#[doc(hidden)]
pub mod format;
mod front;
mod inspect;
#[doc(hidden)]
pub mod interpret;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod link;
mod listing;
#[doc(hidden)]
pub mod lod;
#[doc(hidden)]
pub mod opt;
#[doc(hidden)]
pub mod probe;
mod shader;
mod span;
#[doc(hidden)]
pub mod text;

pub use back::Limits;
pub use back::classic::Costs;
#[doc(hidden)]
pub use diagnostic::nearest_name;
pub use diagnostic::{CompileError, Diagnostic, Severity};
pub use inspect::Inspection;
pub use shader::{
    CompileOptions, ExternalFunction, Language, LookupError, Parameter, ParameterError, ParameterType, ParameterValue,
    Shader, ShaderId, ShaderInstance, ShaderKind, ShaderLibrary,
};
pub use span::{SourceFile, Span, Via};
