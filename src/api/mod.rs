//! The public library. Each type here wraps one of the crate's own, so that those stay free to change.

#![warn(missing_docs)]

mod error;
mod marking;
mod program;
mod settings;
mod state;

pub use error::{Error, ErrorKind};
pub use marking::{Key, Marking, Mistake, Verdict};
pub use program::{History, Program, States};
pub use settings::{Model, Settings};
pub use state::State;
