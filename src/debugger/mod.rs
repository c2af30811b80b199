//! Moving through a trace, and showing its states. Every front builds on this.

pub mod render;
