//! The parts of the forms that choose a branch.

use std::rc::Rc;

use super::macros::SyntaxPattern;
use super::{Binder, Pattern};
use crate::engine::value::{NodeId, StructType, Value};

#[derive(Clone, Copy, Debug)]
pub enum Conditional {
    If {
        yes: NodeId,
        no: Option<NodeId>,
        tests: Tests,
    },
    When {
        body: NodeId,
        tests: Tests,
    },
    Unless {
        body: NodeId,
        tests: Tests,
    },
    /// The first clause of a `cond`.
    Cond {
        answer: Answer,
        rest: Fallback,
        tests: Tests,
    },
    And {
        rest: NodeId,
        tests: Tests,
    },
    /// An `and` of one operand, under rules that go on to `(and)`.
    LastAnd {
        rest: NodeId,
        tests: Tests,
    },
    Or {
        rest: NodeId,
        tests: Tests,
    },
}

impl Conditional {
    /// The expressions that it may become.
    pub fn branches(self) -> impl Iterator<Item = NodeId> {
        let branches = match self {
            Conditional::If { yes, no, .. } => [Some(yes), no],
            Conditional::When { body, .. } | Conditional::Unless { body, .. } => [Some(body), None],
            Conditional::And { rest, .. }
            | Conditional::LastAnd { rest, .. }
            | Conditional::Or { rest, .. } => [Some(rest), None],
            Conditional::Cond { answer, rest, .. } => [
                match answer {
                    Answer::Body(body) | Answer::Receiver { call: body, .. } => Some(body),
                    Answer::Question => None,
                },
                if let Fallback::To(rest) = rest { Some(rest) } else { None },
            ],
        };
        branches.into_iter().flatten()
    }
}

/// Which values a conditional takes for a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tests {
    Any,
    Booleans,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

impl Connective {
    /// The operand that settles the result.
    pub fn decisive(self) -> bool {
        self == Connective::Or
    }
}

/// What follows the question in a clause of `cond`.
#[derive(Clone, Copy, Debug)]
pub enum Answer {
    Body(NodeId),
    /// Nothing does, so the question's value is the result.
    Question,
    /// `=> f`. In `call`, `value` stands for the question's value.
    Receiver {
        value: Binder,
        call: NodeId,
    },
}

/// What a `cond` or a `case` becomes if its clause is not chosen.
#[derive(Clone, Copy, Debug)]
pub enum Fallback {
    To(NodeId),
    Void,
    Fail(&'static str),
}

#[derive(Clone, Debug)]
pub struct CaseClause {
    pub choices: Box<[Value]>,
    pub body: NodeId,
}

/// The first clause of a `match`.
#[derive(Debug)]
pub struct MatchClause {
    pub pattern: Rc<Pattern>,
    pub binders: Box<[Binder]>,
    pub then: NodeId,
    /// A `match` of the remaining clauses.
    pub otherwise: Option<NodeId>,
    pub who: &'static str,
}

#[derive(Debug)]
pub struct SyntaxClause {
    /// One for each operand, with its text.
    pub patterns: Vec<(SyntaxPattern, String)>,
    /// The patterns' variables, in order.
    pub binders: Box<[Binder]>,
    /// `None` for a `syntax-case` that has no clause left.
    pub then: Option<NodeId>,
    /// In a `syntax-case`, what stands for the subject from here on.
    pub held: Option<Binder>,
    pub otherwise: Option<NodeId>,
}

/// `cases` or `type-case`.
#[derive(Debug)]
pub struct Cases {
    /// The type that all its variants belong to, unless that is built in.
    pub of: Option<Rc<StructType>>,
    pub arms: Vec<VariantArm>,
    /// What comes before the value, in the error for one of another type.
    pub complaint: String,
}

#[derive(Debug)]
pub struct VariantArm {
    pub variant: Variant,
    pub binders: Box<[Binder]>,
    pub body: NodeId,
}

#[derive(Debug)]
pub enum Variant {
    Of(Rc<StructType>),
    Empty,
    Pair,
    Any,
}
