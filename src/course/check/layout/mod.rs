//! From the text of an answer to its states, whatever its author put around them.

mod latex;
pub mod notation;
pub mod reader;
pub mod remark;
pub mod repair;
pub mod table;
pub mod typography;
pub mod wrappers;

use super::Key;

/// How an answer is read. Some things that people write would mean something else in Racket.
#[derive(Clone, Copy, Default)]
pub enum Reading<'k> {
    /// Whatever can be Racket is.
    #[default]
    Literal,
    /// Braces mark the redex, bullets begin states, and what does not look like this program is a remark.
    Loose(&'k Key, Remarks),
}

/// What a remark may have in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Remarks {
    /// Anything, as in `(f 4) because (- 9 5) = 4`
    RunToLineEnd,
    /// No sign, as in `(f 4) by subtraction => (* 4 4)`
    RunToNextSign,
    /// States, as in `Then we get (f 4), which becomes (* 4 4).`
    HoldStates,
}
