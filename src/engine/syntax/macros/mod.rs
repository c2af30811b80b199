//! The patterns and templates of `syntax-rules` and `syntax-case`. The expander uses them directly for the first,
//! and the machine for the second.

mod pattern;
mod rules;
mod template;

pub use pattern::{Fitter, SyntaxPattern};
pub use rules::{RuleClause, Rules, describe_match};
pub use template::{Leaf, SyntaxTemplate};
