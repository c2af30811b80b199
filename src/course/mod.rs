//! What teachers need: marking, assignments, practice and derivations.

pub mod check;
pub mod derive;
pub mod homework;
pub mod practice;
pub mod reports;
