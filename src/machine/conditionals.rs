//! The rules that choose a branch.

use super::{Contraction, Machine};
use crate::builtins::{ErrorKind, Fault};
use crate::syntax::{Binder, Branch, Program, Rule, Slot};
use crate::value::{NodeId, Value};

impl Machine {
    /// `(if #f a b)` → `b`, and `(if v a b)` → `a` for any other `v`. So too for `when`, `unless`, the first
    /// clause of a `cond`, and the first operand of `and` and `or`.
    #[inline(always)]
    pub(super) fn choose(
        &mut self,
        program: &Program,
        rule: Rule,
        [yes, no]: [Branch; 2],
        boolean: bool,
        tested: Option<Binder>,
    ) -> Contraction {
        let test = &self.thread.values[self.thread.values.len() - 1];
        let branch = match test {
            Value::Bool(false) => no,
            Value::Bool(true) => yes,
            _ if boolean => return Err(self.not_a_boolean(rule, test)),
            _ => yes,
        };
        if let Some(binder) = tested {
            self.bind(program, binder, test.clone());
        }
        self.take(program, rule, branch)
    }

    #[inline(always)]
    fn take(&mut self, program: &Program, rule: Rule, branch: Branch) -> Contraction {
        match branch {
            Branch::To(then) => Ok(self.proceed(program, rule, then)),
            Branch::Test => self.leave(program, rule),
            Branch::Void => self.give(program, rule, Value::Void),
            Branch::Fail(message) => Err(Fault::new(ErrorKind::Fail, message)),
        }
    }

    #[cold]
    fn not_a_boolean(&self, rule: Rule, test: &Value) -> Fault {
        Fault::contract(format!("{rule}: question result is not true or false: {}", self.show(test)))
    }

    /// An `if` in a template whose first two parameters are a built-in and the function that it was given.
    pub(super) fn choose_by_callback(&mut self, program: &Program, [yes, no]: [NodeId; 2]) -> Contraction {
        let [builtin, callback] =
            [0, 1].map(|slot| &self.store.location(self.thread.location(self.thread.env, Slot(slot))).value);
        let test = &self.thread.operands()[0];
        if let Value::Primitive(builtin) = builtin
            && self.builtins.dialect_of(builtin).wants_booleans
            && !matches!(test, Value::Bool(_))
        {
            let who = self.builtins.builtin(builtin).blamed;
            let role = format!("the function given to {who}");
            let culprit =
                self.store.procedure_name(callback).map_or(role.clone(), |name| format!("{name} ({role})"));
            return Err(Fault::new(
                ErrorKind::Fail,
                format!("{who}: expected a boolean from {culprit}, but received {}", self.show(test)),
            ));
        }
        Ok(self.proceed(program, Rule::If, if test.is_true() { yes } else { no }))
    }

    /// `(and #true ... #false e ...)` → `#false`, and `(and #true ...)` → `#true`; `or` is the other way round.
    pub(super) fn decide(&mut self, program: &Program, decisive: bool) -> Contraction {
        let rule = if decisive { Rule::Or } else { Rule::And };
        match self.thread.operands().last() {
            Some(stray) if !matches!(stray, Value::Bool(_)) => Err(self.not_a_boolean(rule, stray)),
            _ => self.leave(program, rule),
        }
    }

    /// `(case v ... [(... v ...) body] ...)` → `body`
    pub(super) fn case(
        &mut self,
        program: &Program,
        clauses: &[(Box<[Value]>, NodeId)],
        otherwise: Branch,
    ) -> Contraction {
        let subject = &self.thread.operands()[0];
        let chosen = clauses
            .iter()
            .find(|(choices, _)| choices.iter().any(|choice| self.store.equal(choice, subject)));
        self.take(program, Rule::Case, chosen.map_or(otherwise, |(_, body)| Branch::To(*body)))
    }
}
