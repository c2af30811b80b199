//! A running total of the work that this thread has done inside steps, since one step can copy a million cells.
//!
//! It is counted and never timed, so a run stops at the same place each time. Where in doubt, it counts too little.

use std::cell::Cell;
use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

use crate::engine::footprint;

/// Making this many bytes of data is one unit of work.
const CELL_BYTES: u64 = 64;

thread_local! {
    /// The work that has made no data, as the bytes that could have been made in the time.
    static OTHER_BYTES: Cell<u64> = const { Cell::new(0) };
}

/// In cells. To make a pair is about one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Work(pub u64);

impl Work {
    pub const ENDLESS: Work = Work(u64::MAX);
}

impl Add for Work {
    type Output = Work;

    fn add(self, other: Work) -> Work {
        Work(self.0.saturating_add(other.0))
    }
}

impl Sub for Work {
    type Output = Work;

    fn sub(self, other: Work) -> Work {
        Work(self.0.saturating_sub(other.0))
    }
}

#[inline]
pub fn done() -> Work {
    Work(footprint::bytes_ever_added().wrapping_add(OTHER_BYTES.get()) / CELL_BYTES)
}

#[inline]
fn count(bytes: u64) {
    OTHER_BYTES.set(OTHER_BYTES.get().wrapping_add(bytes));
}

/// Counts a look at so many elements of lists or vectors.
#[inline]
pub fn visit(elements: usize) {
    count(8 * elements as u64);
}

/// Counts so many simple operations: on characters, pixels, or the words of a large number.
#[inline]
pub fn compute(operations: u64) {
    count(operations);
}
