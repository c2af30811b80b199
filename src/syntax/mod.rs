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
    Answer, Argument, Binder, CaseClause, Conditional, Connective, Extent, Fallback, Home, Leaves, Made,
    MatchClause, Node, Op, Piece, Quasi, Slot, Target, TestKind, Tests,
};
pub use pattern::{Element, Pattern};
pub use policy::Policy;
pub use program::{Clause, Form, Function, KeywordParameter, Loop, Program, Turn, Var, VarKind};
pub use rule::Rule;
