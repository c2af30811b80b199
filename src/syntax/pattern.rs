//! The patterns of `match`.

use std::rc::Rc;

use crate::stack::deeper;
use crate::value::{StructType, Value};

#[derive(Debug)]
pub enum Pattern {
    /// An index into the clause's variables. A second occurrence must be `equal?` to the first.
    Bind(usize),
    Literal(Value),
    /// Without a `tail`, a proper list.
    List {
        elements: Vec<Element>,
        tail: Option<Box<Pattern>>,
    },
    Vector(Vec<Element>),
    Box(Vec<Pattern>),
    MutablePair(Vec<Pattern>),
    Struct(Rc<StructType>, Vec<Pattern>),
    /// A predicate that runs none of the user's code. Any other becomes a guard of the clause.
    Satisfies(Value),
    /// With no parts, this is `_`.
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
    /// Matches if none of the parts does.
    Not(Vec<Pattern>),
}

#[derive(Debug)]
pub enum Element {
    One(Pattern),
    /// `pattern ...`, whose variables each get a list.
    Repeated {
        pattern: Pattern,
        at_least: usize,
        variables: std::ops::Range<usize>,
    },
}

impl Drop for Pattern {
    fn drop(&mut self) {
        deeper(|| match self {
            Pattern::List { elements, tail } => {
                *elements = Vec::new();
                *tail = None;
            }
            Pattern::Vector(elements) => elements.clear(),
            Pattern::Box(parts) | Pattern::MutablePair(parts) | Pattern::Struct(_, parts) => parts.clear(),
            Pattern::And(parts) | Pattern::Or(parts) | Pattern::Not(parts) => parts.clear(),
            Pattern::Bind(_) | Pattern::Literal(_) | Pattern::Satisfies(_) => {}
        });
    }
}
