//! From datums to a [`Program`]: scope is resolved, syntax is checked, and each form becomes a [`Node`] that
//! keeps the way it was written.

mod expand;
mod library;
mod node;
mod pattern;
mod policy;
mod program;
mod rule;
mod special;

pub use expand::{NoFiles, Resolver, load};
pub use library::{Export, predefined, supported_names};
pub use node::{
    Argument, Binder, Branch, Capture, Extent, Home, Made, Node, Op, Piece, Quasi, Slot, Target, TestKind,
};
pub use pattern::{Element, Pattern};
pub use policy::Policy;
pub use program::{Clause, Form, Function, Loop, Program, Turn, Var, VarKind};
pub use rule::Rule;
pub use special::{Special, is_keyword};
