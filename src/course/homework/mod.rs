//! A whole assignment and a whole class: the questions, whose files are whose, and everyone's marks.

pub mod archive;
pub mod assignment;
pub mod class;
pub mod document;
mod findings;
pub mod grade;
mod matching;
mod naming;
pub mod question;
pub mod roster;
pub mod summary;
mod zip_file;
