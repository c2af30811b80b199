//! What the rules for continuations, exceptions and parameters do with frames.

pub mod continuations;
pub mod frames;
pub mod parameterizations;
pub mod parameters;
pub mod raise;
