//! Marks and derivations, in the formats that people and gradebooks read.

pub mod derivation;
pub mod gradebook;
pub mod gradescope;
pub mod latex;
pub mod marks;
