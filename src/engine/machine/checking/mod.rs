//! Tests and signatures, and their reports.

pub mod signatures;
pub mod test_cases;
pub mod testing;
