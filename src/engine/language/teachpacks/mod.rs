//! The libraries that come with the teaching languages.

pub mod batch_io;
pub mod folders;
pub mod image;
pub mod tags;
pub mod universe;
