//! Call by need: arguments become promises, and whatever looks at a value forces it. Neither takes a step.

use super::{Expanded, Expander};
use crate::engine::language::{Feature, Special};
use crate::engine::source::{Datum, FileId, Form, Span};
use crate::engine::syntax::{Clause, Made, Needer, Op, Piece, Rule};
use crate::engine::value::{ClosureKind, NodeId};

impl Expander {
    pub(super) fn is_lazy_at(&self, span: Span) -> bool {
        let is_written_lazily = match span.file {
            FileId::LIBRARY => false,
            FileId::LIBRARY_MODULE => self.scope.language.has(Feature::CallByNeed),
            _ => true,
        };
        self.policy().is_lazy() && is_written_lazily
    }

    /// Whether putting it off could make any difference.
    pub(super) fn is_deferred(&self, datum: &Datum) -> bool {
        let is_value = match self.special_of(datum) {
            Some((special, _)) => matches!(special, Special::Lambda | Special::CaseLambda | Special::Quote),
            None => matches!(datum.form, Form::Atom(_)),
        };
        self.is_lazy_at(datum.span) && !datum.is_library_code() && !is_value
    }

    /// A promise that is shown as its expression.
    pub(super) fn deferred(&mut self, datum: &Datum) -> Expanded {
        let function = self.reserve_function();
        let body = self.within(function, |this| {
            let body = this.expression(datum)?;
            Expanded::Ok(this.needed(body, Needer::Form))
        })?;
        let op = Op::Delay { body: function, made: Made::Silently };
        let node = self.add(op.alone(), vec![Piece::Child(body)], datum.span);
        self.close_function(function, vec![Clause::fixed(Vec::new(), body)], node);
        self.set_closure_kind(function, ClosureKind::Promise);
        self.roles.insert(datum.id, super::build::Role::Expression(node));
        Ok(node)
    }

    /// The right side of a binding of several variables, which cannot wait.
    pub(super) fn several_values(&mut self, datum: &Datum) -> Expanded {
        let node = self.expression(datum)?;
        Ok(if self.is_lazy_at(datum.span) { self.needed(node, Needer::Form) } else { node })
    }

    pub(super) fn needed(&mut self, node: NodeId, needer: Needer) -> NodeId {
        match self.program[node].op {
            Op::Constant(_) | Op::Lambda { .. } | Op::Define { .. } | Op::Need(_) => node,
            _ => self.add(Op::Need(needer).on([node]), vec![Piece::Operand(0)], self.program[node].span),
        }
    }

    /// Has a form force the operands that it looks at.
    pub(super) fn force_operands(&mut self, op: &Op, operands: &mut [NodeId]) {
        for (index, operand) in operands.iter_mut().enumerate() {
            let needer = match op {
                Op::Call | Op::SpecialCall(_) if index > 0 => Needer::Callee,
                Op::Need(_)
                | Op::Let { .. }
                | Op::NamedLet { .. }
                | Op::Define { .. }
                | Op::Lifted { .. } => return,
                Op::Rewrite { rule, .. } if *rule != Rule::Begin => return,
                _ => Needer::Form,
            };
            *operand = self.needed(*operand, needer);
        }
    }
}
