//! What variables, locations and objects are referred to by.

use slotmap::new_key_type;

new_key_type! {
    pub struct LocationKey;
    pub struct ObjectKey;
}

/// A variable of the program: a binder, or a top-level name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);
