//! `shared`, which builds cyclic data.
//!
//! As in Racket, each mutable structure, vector, box or pair that is bound is first made empty. The other
//! bindings follow, and then the empty ones are filled in, all in steps that can be seen.

use crate::engine::builtins::Builds;
use crate::engine::language::{Language, registry};
use crate::engine::source::{Diagnostic, Identifier, Span};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::scope::Binding;
use crate::engine::syntax::expand::{Expanded, Expander};
use crate::engine::syntax::{Binder, Op};
use crate::engine::value::{NodeId, StructOp, Value, VarId};

/// A `shared` form as a `letrec`.
pub struct Untied {
    /// The index of each binding with its right side, in the order in which they are defined.
    pub bindings: Vec<(usize, NodeId)>,
    /// The assignments that come before the body.
    pub fillings: Vec<NodeId>,
}

/// A call that makes something, and only keeps its arguments.
enum Construction {
    Pairs,
    /// A structure that lacks a setter, as `posn` does for this purpose.
    Immutable,
    /// For each argument, the procedure that sets it, and the index that this takes, if any.
    Mutable(Vec<(Value, Option<usize>)>),
}

impl Expander {
    pub fn untie(&mut self, binders: &[Binder], values: &[NodeId], span: Span) -> Expanded<Untied> {
        let vars: Vec<_> = binders.iter().map(|binder| binder.var).collect();
        let mentions =
            |value: NodeId, vars: &[VarId]| self.free_of(value).iter().any(|var| vars.contains(var));
        if !values.iter().enumerate().any(|(index, value)| mentions(*value, &vars[index..])) {
            return Ok(Untied {
                bindings: values.iter().copied().enumerate().collect(),
                fillings: Vec::new(),
            });
        }
        let setters: Vec<_> = values
            .iter()
            .map(|value| match self.construction(*value) {
                Some(Construction::Mutable(setters)) => Some(setters),
                _ => None,
            })
            .collect();
        let is_plain = |index: &usize| setters[*index].is_none() && !mentions(values[*index], &vars);
        let unfinished: Vec<_> =
            (0..vars.len()).filter(|index| !is_plain(index)).map(|index| vars[index]).collect();
        let is_safe = |(value, setters): (&NodeId, &Option<_>)| {
            let is_alias =
                matches!(self.program[*value].op, Op::Variable { .. }) && mentions(*value, &unfinished);
            !is_alias && self.only_keeps(*value, &unfinished, setters.is_some())
        };
        if !values.iter().zip(&setters).all(is_safe) {
            return Err(Diagnostic::unsupported(
                span,
                "`shared` that computes with what it has not finished making",
            ));
        }
        let mut order: Vec<_> = (0..vars.len()).filter(|index| setters[*index].is_some()).collect();
        let mut waiting: Vec<_> = (0..vars.len()).filter(|index| setters[*index].is_none()).collect();
        while !waiting.is_empty() {
            let unmade: Vec<_> = waiting.iter().map(|index| vars[*index]).collect();
            let ready = waiting.iter().position(|index| !self.holds_any(values[*index], &unmade));
            let cycle = || Diagnostic::unsupported(span, "`shared` with a cycle of immutable pairs alone");
            order.push(waiting.remove(ready.ok_or_else(cycle)?));
        }
        let mut values = values.to_vec();
        let mut fillings = Vec::new();
        for (index, setters) in setters.into_iter().enumerate() {
            let Some(setters) = setters else { continue };
            let call = self.program[values[index]].operands.to_vec();
            let span = self.program[values[index]].span;
            let mut empty = vec![call[0]];
            for ((setter, position), argument) in setters.into_iter().zip(&call[1..]) {
                let mut filling = vec![self.constant(setter, span), self.variable(vars[index], span)];
                filling.extend(position.map(|position| self.constant(position.into(), span)));
                filling.push(*argument);
                fillings.push(self.call(filling, span));
                empty.push(self.constant(Value::Void, span));
            }
            values[index] = self.call(empty, span);
        }
        Ok(Untied { bindings: order.into_iter().map(|index| (index, values[index])).collect(), fillings })
    }

    fn construction(&self, node: NodeId) -> Option<Construction> {
        let (Op::Call, [function, arguments @ ..]) = (&self.program[node].op, &*self.program[node].operands)
        else {
            return None;
        };
        let (Op::Constant(procedure) | Op::StructProcedure { procedure, .. }) = &self.program[*function].op
        else {
            return None;
        };
        let setter = |name: &str| Language::DEFAULT.builtin(name);
        let setters: Option<Vec<_>> = match procedure {
            Value::Primitive(primitive) => match registry().builtin(primitive).builds? {
                Builds::Pairs => return Some(Construction::Pairs),
                Builds::Elements(name) => {
                    Some((0..arguments.len()).map(|index| (setter(name), Some(index))).collect())
                }
                Builds::Fields(names) => Some(names.iter().map(|name| (setter(name), None)).collect()),
            },
            Value::StructProc(maker) if maker.op == StructOp::Construct => {
                match self.resolve(Identifier::plain(maker.of.name)) {
                    Some(Binding::Struct(info))
                        if maker.of.mutable && info.declaration.is_none_or(|var| self.is_top_level(var)) =>
                    {
                        Some(info.setters.iter().map(|setter| (setter.clone(), None)).collect())
                    }
                    _ => None,
                }
            }
            _ => return None,
        };
        Some(
            setters
                .filter(|setters| setters.len() == arguments.len())
                .map_or(Construction::Immutable, Construction::Mutable),
        )
    }

    /// Whether an expression at most stores `vars`, and so cannot see that they are still empty. Only pairs
    /// can hold them before they are `all_defined`.
    fn only_keeps(&self, node: NodeId, vars: &[VarId], all_defined: bool) -> bool {
        let keeps = |operand: &NodeId| deeper(|| self.only_keeps(*operand, vars, all_defined));
        matches!(self.program[node].op, Op::Variable { .. } | Op::Lambda { .. } | Op::Delay { .. })
            || !self.free_of(node).iter().any(|var| vars.contains(var))
            || (self
                .construction(node)
                .is_some_and(|made| all_defined || matches!(made, Construction::Pairs))
                && self.program[node].operands.iter().all(keeps))
    }

    /// Whether an expression makes pairs that have one of `vars` in them.
    fn holds_any(&self, node: NodeId, vars: &[VarId]) -> bool {
        let holds = |operand: &NodeId| match self.program[*operand].op {
            Op::Variable { target, .. } => vars.contains(&target.var),
            _ => deeper(|| self.holds_any(*operand, vars)),
        };
        matches!(self.construction(node), Some(Construction::Pairs))
            && self.program[node].operands.iter().any(holds)
    }
}
