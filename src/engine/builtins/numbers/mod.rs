//! The built-ins on numbers.

pub mod arithmetic;
pub mod integers;
pub mod math;
pub mod prng;
pub mod random;
