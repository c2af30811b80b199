//! The patterns of `match`.

use std::rc::Rc;

use super::Target;
use crate::engine::stack::deeper;
use crate::engine::value::{StructType, Value, VarId};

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
    Struct(TypeName, Vec<Pattern>),
    /// The predicate of a structure type.
    Instance(TypeName),
    /// A predicate that runs none of the user's code. Any other becomes a guard of the clause.
    Satisfies(Value),
    /// Likewise a function, and the one pattern for its result.
    Through(Value, Vec<Pattern>),
    /// Keys, and the patterns for their values. The table may have other keys.
    Table(Vec<Value>, Vec<Pattern>),
    /// A list with one element for each, in any order.
    Unordered(Vec<Pattern>),
    /// With no parts, this is `_`.
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
    /// Matches if none of the parts does.
    Not(Vec<Pattern>),
}

#[derive(Debug)]
pub struct TypeName {
    pub of: Rc<StructType>,
    /// For a local type, the variable that has the type that is meant.
    pub local: Option<Target>,
}

impl Pattern {
    /// The variables of the local types that it names.
    pub fn local_types(&self) -> Vec<VarId> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            if let Pattern::Struct(name, _) | Pattern::Instance(name) = pattern {
                found.extend(name.local.map(|target| target.var));
            }
            match pattern {
                Pattern::List { elements, tail } => {
                    pending.extend(elements.iter().map(Element::pattern).chain(tail.as_deref()))
                }
                Pattern::Vector(elements) => pending.extend(elements.iter().map(Element::pattern)),
                Pattern::Box(parts)
                | Pattern::MutablePair(parts)
                | Pattern::Struct(_, parts)
                | Pattern::And(parts)
                | Pattern::Or(parts)
                | Pattern::Through(_, parts)
                | Pattern::Table(_, parts)
                | Pattern::Unordered(parts)
                | Pattern::Not(parts) => pending.extend(parts),
                Pattern::Bind(_) | Pattern::Literal(_) | Pattern::Satisfies(_) | Pattern::Instance(_) => {}
            }
        }
        found
    }
}

impl Element {
    fn pattern(&self) -> &Pattern {
        let (Element::One(pattern) | Element::Repeated { pattern, .. }) = self;
        pattern
    }
}

#[derive(Debug)]
pub enum Element {
    One(Pattern),
    /// `pattern ...`, whose variables each get a list.
    Repeated {
        pattern: Pattern,
        at_least: usize,
        variables: Vec<usize>,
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
            Pattern::Through(_, parts) | Pattern::Table(_, parts) | Pattern::Unordered(parts) => {
                parts.clear()
            }
            Pattern::Bind(_) | Pattern::Literal(_) | Pattern::Satisfies(_) | Pattern::Instance(_) => {}
        });
    }
}
