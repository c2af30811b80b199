//! Why a sprint stops following its plans.

use crate::engine::builtins::Fault;
use crate::engine::machine::Next;

pub enum Halt {
    /// The ordinary machine has to go on from here.
    Before(Next),
    /// The collector may be due, once the next redex has been found.
    Collect(Next),
    Failed(Fault),
}
