//! Defining macros and using them.

pub mod definitions;
pub mod phases;
pub mod steps;
pub mod syntax_case;
pub mod uses;
