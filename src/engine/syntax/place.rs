//! Where a variable's location is found at run time.

use crate::engine::value::VarId;

/// A variable's position among those of the function that it is used in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub var: VarId,
    pub slot: Slot,
}

/// Where the key of a variable's location is kept.
#[derive(Clone, Copy, Debug)]
pub enum Home {
    Slot(Slot),
    TopLevel,
}

#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub var: VarId,
    pub home: Home,
}
