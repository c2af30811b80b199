//! The forms that bind local variables.

use crate::engine::builtins::Reply;
use crate::engine::machine::application::FlatCall;
use crate::engine::machine::rewrite::exactly;
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Binder, Program, Rule};
use crate::engine::value::{FunctionId, NodeId, Value};

impl Machine {
    /// `(let ([x v] ...) e)` → `e`, with a fresh location for each `x`
    ///
    /// Reference 1.1.7, Procedure Applications and Local Variables; 3.9, Local Binding.
    pub(super) fn rule_let(&mut self, program: &Program, binders: &[Binder], body: NodeId) -> (Rule, Next) {
        self.bind_operands(program, binders);
        self.proceed(program, Rule::Let, body)
    }

    /// `(let f ([x v] ...) e)` → `e`, with fresh locations for `f`, a new procedure, and for each `x`
    ///
    /// Reference 3.9, Local Binding.
    pub(super) fn rule_let_named(
        &mut self,
        program: &Program,
        name: Binder,
        function: FunctionId,
    ) -> Contraction {
        self.bind(program, name, Value::Unset);
        self.scheduler.count_call();
        let procedure = self.new_procedure(program, function);
        self.store.assign(self.thread.location(self.thread.env, name.slot), procedure.clone());
        let call = FlatCall::positional([&[procedure], self.thread.operands()].concat());
        let (_, body) = self.apply_to(program, call)?;
        Ok((Rule::Let, body))
    }

    /// `(let* ([x v] binding ...) e)` → `(let* (binding ...) e)`, with a fresh location for `x`
    ///
    /// Reference 3.9, Local Binding.
    pub(super) fn rule_let_star(
        &mut self,
        program: &Program,
        first: &[Binder],
        rest: NodeId,
    ) -> (Rule, Next) {
        self.bind_operands(program, first);
        self.proceed(program, Rule::LetStar, rest)
    }

    /// `(let-values ([(x ...) (values v ...)] ...) e)` → `e`, with a fresh location for each `x`
    ///
    /// Reference 1.1.3, Multiple Return Values; 3.9, Local Binding.
    pub(super) fn rule_let_values(
        &mut self,
        program: &Program,
        binders: &[Binder],
        counts: &[usize],
        body: NodeId,
    ) -> Contraction {
        self.check_counts(counts)?;
        self.bind_operands(program, binders);
        Ok(self.proceed(program, Rule::LetValues, body))
    }

    /// `(letrec ([x e] ...) body)` → `(begin (define x e) ... body)`, with a fresh, empty location for each `x`
    ///
    /// Reference 3.9, Local Binding.
    pub(super) fn rule_letrec(&mut self, program: &Program, definitions: NodeId) -> (Rule, Next) {
        self.proceed(program, Rule::Letrec, definitions)
    }

    /// `(local [definition ...] e)` → `(begin definition ... e)`, with a fresh, empty location for each name
    ///
    /// Reference 3.10, Local Definitions.
    pub(super) fn rule_local(&mut self, program: &Program, definitions: NodeId) -> (Rule, Next) {
        self.proceed(program, Rule::Local, definitions)
    }

    /// Fails unless each operand has given as many values as it should.
    pub(super) fn check_counts(&self, counts: &[usize]) -> Reply<()> {
        counts
            .iter()
            .zip(self.thread.operands())
            .try_for_each(|(count, given)| exactly(None, *count, given.results()))
    }
}
