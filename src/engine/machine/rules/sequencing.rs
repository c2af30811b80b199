//! One thing after another: within an expression, and from one form of the program to the next.

use crate::engine::builtins::{ErrorKind, Fault, Problem};
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Program, Rule, Turn};
use crate::engine::value::{NodeId, Value};

impl Machine {
    /// `(begin v e ...)` → `(begin e ...)`, and `(begin v e)` → `e`
    ///
    /// Reference 3.15, Sequencing.
    #[inline(always)]
    pub(super) fn rule_begin(&mut self, program: &Program, rest: NodeId) -> (Rule, Next) {
        self.proceed(program, Rule::Begin, rest)
    }

    /// `(begin v e ...)` → `(begin e ...)` at the top of a module, which prints `v`
    ///
    /// Reference 3.1, Modules.
    pub(super) fn rule_begin_printing(&mut self, program: &Program, rest: NodeId) -> Contraction {
        self.world.print_results(&mut self.store, self.thread.last_value())?;
        Ok(self.rule_begin(program, rest))
    }

    /// `(begin v form)` → `form`, where `form` had to wait for something that the machine ran before it
    ///
    /// Reference 3.15, Sequencing.
    pub(super) fn rule_begin_interlude(&mut self) -> (Rule, Next) {
        self.thread.values.pop();
        (Rule::Begin, Next::Return)
    }

    /// `(begin0 v w ...)` → `v`
    ///
    /// Reference 3.15, Sequencing.
    pub(super) fn rule_begin0(&mut self, program: &Program) -> Contraction {
        self.give(program, Rule::Begin0, self.thread.operands()[0].clone())
    }

    /// `(with-handlers (...) v)` → `v`, and likewise for any form that matters only while its body runs
    ///
    /// Reference 1.1.11, Continuation Frames and Marks.
    pub(super) fn rule_return(&mut self, program: &Program) -> Contraction {
        self.leave(program, Rule::Return)
    }

    /// `v` → the next form of the program, once `v` has been printed
    ///
    /// Reference 1.1.9, Modules and Module-Level Variables.
    #[cold]
    pub(super) fn rule_next(&mut self, program: &Program) -> Contraction {
        let prints = program.forms.get(self.form()).is_none_or(|form| form.turn != Turn::Silent);
        if let Some(result) =
            self.thread.values.first().filter(|result| prints && !matches!(result, Value::Gone))
        {
            self.world.print_results(&mut self.store, result)?;
        }
        if let Some(var) = self.skipped_definition(program) {
            let message =
                "define-values: skipped variable definition;\n cannot continue without defining variable";
            return Err(Fault::new(ErrorKind::Variable, message).detail("variable", program[var].written));
        }
        if self.next_form >= program.forms.len() {
            return Err(Problem::Exit(0).into());
        }
        Ok((Rule::Next, self.step_to_next_form(program)))
    }

    /// `v form ...` → `form ...`, among forms that substitution has lifted out of an expression
    ///
    /// Reference 3.15, Sequencing.
    pub(super) fn rule_next_lifted(&mut self) -> (Rule, Next) {
        self.vanish(Rule::Next)
    }

    /// `(require m)` → nothing. The forms of `m` follow, unless they have run.
    ///
    /// Reference 1.1.9, Modules and Module-Level Variables.
    pub(super) fn rule_require(&mut self, program: &Program, nothing: NodeId) -> (Rule, Next) {
        self.proceed(program, Rule::Require, nothing)
    }
}
