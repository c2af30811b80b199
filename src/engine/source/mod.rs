//! From bytes to datums: decoding a saved file, and reading it.

mod boxes;
mod datum;
mod decode;
mod diagnostic;
mod file;
mod literal;
mod pasted;
mod reader;
mod wrapped;
mod wxme;

pub use file::Pasted;
#[cfg(feature = "internals")]
pub use file::PastedKind;
pub use pasted::PLACEHOLDER;

pub use crate::engine::value::syntax::{Bracket, Scopes};
pub use datum::{Datum, DatumId, Form, Identifier};
pub use decode::{decode, decode_source, other_kind};
pub use diagnostic::{Blame, Cause, Diagnostic};
pub use file::{FileId, Place, Source, Sources, Span};
pub use reader::{Case, Reader};
pub use wrapped::{Unwrapping, Unwritable, identifier_in, origin_of, span_of};
