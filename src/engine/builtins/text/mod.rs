//! The built-ins on characters and strings, and those that read and write them.

pub mod chars;
pub mod format;
pub mod input;
pub mod regexps;
pub mod strings;
