//! From datums to a [`Program`]: scope is resolved, syntax is checked, and each form becomes a [`Node`] that
//! keeps the way it was written.

mod expand;

mod node;
mod pattern;
mod policy;
mod program;
mod representation;
mod rule;

pub use expand::{Loader, NoFiles, Resolver, load};

pub use node::{
    Argument, Binder, Branch, Extent, Home, Made, Node, Op, Piece, Quasi, Slot, Target, TestKind,
};
pub use pattern::{Element, Pattern};
pub use policy::Policy;
pub use program::{Clause, Form, Function, Loop, Program, Turn, Var, VarKind};
pub use rule::Rule;
