//! The forms that make up expressions, a family in each file.

pub mod binding;
pub mod conditionals;
pub mod control;
pub mod lambda;
pub mod loops;
pub mod matching;
pub mod patterns;
pub mod quoting;
pub mod shared;
pub mod signatures;
pub mod testing;
