//! Threads: which of them moves, and what the others wait for.

pub mod custodians;
pub mod scheduler;
pub mod threads;
pub mod waiting;
