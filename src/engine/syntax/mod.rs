//! From datums to a [`Program`]: scope is resolved, syntax is checked, and each form becomes a [`Node`] that
//! keeps the way it was written.

mod branching;
mod expand;
mod interference;
pub mod macros;
mod node;
mod pattern;
mod phase;
mod place;
mod policy;
mod program;
mod representation;
mod rule;

pub use branching::{
    Answer, CaseClause, Cases, Conditional, Connective, Fallback, MatchClause, SyntaxClause, Tests, Variant,
    VariantArm,
};
pub use expand::{ExpansionLog, LoadError, Loader, MacroUse, NoFiles, Resolver, Services};
pub use node::{Argument, Extent, Filling, Hole, Leaves, Made, Needer, Node, Op, Piece, Quasi, TestKind};
pub use pattern::{Element, Pattern, TypeName};
pub use phase::{Evaluator, Report, Task};
pub use place::{Binder, Home, Slot, Target};
pub use policy::Policy;
pub use program::{
    Clause, Contract, Evaluation, Form, Function, Grown, Growth, KeywordParameter, Loop, Program, Subject,
    Turn, Var, VarKind,
};
pub use rule::Rule;
