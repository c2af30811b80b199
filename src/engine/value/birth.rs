//! When data that is shown in place was made, so that a step can tell look-alikes apart.

use std::cell::Cell;

thread_local! {
    static NOW: Cell<u32> = const { Cell::new(0) };
}

/// The number of the first state that a value is in. It wraps after four billion steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Birth(u32);

impl Birth {
    /// That of what is written in the program.
    pub const BEFORE_THE_RUN: Birth = Birth(0);

    #[inline]
    pub fn in_state(number: u64) -> Birth {
        Birth(number as u32)
    }

    #[inline]
    pub fn now() -> Birth {
        Birth(NOW.get())
    }

    /// What is made from here on is born then.
    #[inline]
    pub fn begin(self) {
        NOW.set(self.0);
    }
}

impl std::fmt::Display for Birth {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
