//! A `for` loop once it is read, and how it is shown.

use crate::engine::language::{Collect, Nesting, Special};
use crate::engine::source::{Bracket, Span};
use crate::engine::syntax::expand::build::{bracketed, list, named_form};
use crate::engine::syntax::{Binder, Piece};
use crate::engine::value::NodeId;

pub(super) enum Clause {
    /// Sequences that advance together, each with the variables of its element.
    Sequences(Vec<(Vec<Binder>, NodeId)>),
    When(NodeId),
    Unless(NodeId),
    Break(NodeId),
}

/// A loop of one of the kinds that step directly: `for`, `for/list`, `for/fold`, `for/and`, `for/or`, `for/first`.
pub(super) struct Plan {
    pub(super) collect: Collect,
    pub(super) nesting: Nesting,
    pub(super) spells_out: bool,
    pub(super) accumulators: Vec<Binder>,
    pub(super) clauses: Vec<Clause>,
    pub(super) body: NodeId,
    pub(super) shown_body: Vec<Piece>,
    /// The variables that its body defines.
    pub(super) defined: Vec<Binder>,
    /// The variable that a `#:break` sets to end the levels around its own, if there are any.
    pub(super) stop: Option<Binder>,
    pub(super) span: Span,
}

impl Plan {
    /// The variables of the loop that starts at clause `from`.
    pub(super) fn binders(&self, from: usize) -> Vec<Binder> {
        let levels = self.clauses[from..]
            .iter()
            .filter_map(|clause| if let Clause::Sequences(level) = clause { Some(level) } else { None });
        levels
            .flatten()
            .flat_map(|(binders, _)| binders)
            .chain(&self.accumulators)
            .chain(&self.defined)
            .copied()
            .collect()
    }

    /// The loop that starts at clause `from`, with operands for its accumulators and first sequences.
    pub(super) fn shape(&self, from: usize) -> Vec<Piece> {
        let names = |binders: &[Binder]| match binders {
            [only] => vec![Piece::Var(only.var)],
            _ => list(binders.iter().map(|binder| Piece::Var(binder.var))),
        };
        let binding =
            |binders: &[Binder], value| bracketed(Bracket::Square, names(binders).into_iter().chain([value]));
        let accumulators = self
            .accumulators
            .iter()
            .enumerate()
            .flat_map(|(index, binder)| binding(&[*binder], Piece::Operand(index)));
        let mut shape = if self.collect == Collect::Fold { list(accumulators) } else { Vec::new() };
        let guard = |keyword: &str, test: &NodeId| vec![Piece::Label(keyword.into()), Piece::Child(*test)];
        shape.extend(list(self.clauses[from..].iter().enumerate().flat_map(
            |(position, clause)| match clause {
                Clause::Sequences(level) => {
                    let value = |index, node| {
                        if position == 0 {
                            Piece::Operand(self.accumulators.len() + index)
                        } else {
                            Piece::Child(node)
                        }
                    };
                    level
                        .iter()
                        .enumerate()
                        .flat_map(|(index, (binders, node))| binding(binders, value(index, *node)))
                        .collect()
                }
                Clause::When(test) => guard("#:when", test),
                Clause::Unless(test) => guard("#:unless", test),
                Clause::Break(test) => guard("#:break", test),
            },
        )));
        named_form(
            Special::For(self.collect, self.nesting).name().unwrap_or_default(),
            shape.into_iter().chain(self.shown_body.iter().cloned()),
        )
    }
}
