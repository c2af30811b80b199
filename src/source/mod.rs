//! From bytes to datums: decoding a saved file, finding its language, and reading it.

mod boxes;
mod datum;
mod decode;
mod diagnostic;
mod file;
mod header;
mod language;
mod literal;
mod reader;
mod wxme;

pub use datum::{Bracket, Datum, Form};
pub use decode::decode;
pub use diagnostic::{Blame, Diagnostic};
pub use file::{FileId, Place, Source, Sources, Span};
pub use header::{Parsed, parse};
pub use language::{Language, Level};
pub use reader::Reader;
