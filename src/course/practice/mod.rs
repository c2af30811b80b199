//! Practice: the student takes each step, and is told at once whether it is right.

mod exercises;
mod parts;
mod session;

pub use exercises::Topic;
pub use session::{Console, Session};
