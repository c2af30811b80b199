//! The rules that choose a branch. Every value but `#f` is true, except in a language that insists on booleans.

use crate::engine::builtins::{ErrorKind, Fault, Reply};
use crate::engine::machine::{Contraction, Machine};
use crate::engine::syntax::{Answer, CaseClause, Fallback, Program, Rule, Slot, Tests};
use crate::engine::value::{NodeId, Value};

impl Machine {
    /// `(if #f a b)` → `b`, and `(if v a b)` → `a` for any other `v`. With no `b`, it is `(void)`.
    ///
    /// Reference 1.1.2, Tail Position; 3.12, Conditionals.
    #[inline(always)]
    pub(super) fn rule_if(
        &mut self,
        program: &Program,
        yes: NodeId,
        no: Option<NodeId>,
        tests: Tests,
    ) -> Contraction {
        let branch = if self.is_test_true(Rule::If, tests)? { Some(yes) } else { no };
        match branch {
            Some(branch) => Ok(self.proceed(program, Rule::If, branch)),
            None => self.give(program, Rule::If, Value::Void),
        }
    }

    /// `(when #f e)` → `(void)`, and `(when v e)` → `e` for any other `v`
    ///
    /// Reference 3.16, Guarded Evaluation.
    #[inline(always)]
    pub(super) fn rule_when(&mut self, program: &Program, body: NodeId, tests: Tests) -> Contraction {
        if self.is_test_true(Rule::When, tests)? {
            Ok(self.proceed(program, Rule::When, body))
        } else {
            self.give(program, Rule::When, Value::Void)
        }
    }

    /// `(unless #f e)` → `e`, and `(unless v e)` → `(void)` for any other `v`
    ///
    /// Reference 3.16, Guarded Evaluation.
    pub(super) fn rule_unless(&mut self, program: &Program, body: NodeId, tests: Tests) -> Contraction {
        if self.is_test_true(Rule::Unless, tests)? {
            self.give(program, Rule::Unless, Value::Void)
        } else {
            Ok(self.proceed(program, Rule::Unless, body))
        }
    }

    /// `(cond [#f e] clause ...)` → `(cond clause ...)`. For any other `v`, `(cond [v e] ...)` → `e`,
    /// `(cond [v] ...)` → `v`, and `(cond [v => f] ...)` → `(f v)`.
    ///
    /// Reference 3.12, Conditionals.
    #[inline(always)]
    pub(super) fn rule_cond(
        &mut self,
        program: &Program,
        answer: Answer,
        rest: Fallback,
        tests: Tests,
    ) -> Contraction {
        let is_true = self.is_test_true(Rule::Cond, tests)?;
        if let Answer::Receiver { value, .. } = answer {
            self.bind(program, value, self.thread.last_value().clone());
        }
        match answer {
            _ if !is_true => self.fall_back(program, Rule::Cond, rest),
            Answer::Body(then) | Answer::Receiver { call: then, .. } => {
                Ok(self.proceed(program, Rule::Cond, then))
            }
            Answer::Question => self.leave(program, Rule::Cond),
        }
    }

    /// `(case v ... [(... v ...) e] ...)` → `e`
    ///
    /// Reference 3.13, Dispatch.
    pub(super) fn rule_case(
        &mut self,
        program: &Program,
        clauses: &[CaseClause],
        otherwise: Fallback,
    ) -> Contraction {
        let subject = self.thread.last_value();
        let lists_it =
            |clause: &&CaseClause| clause.choices.iter().any(|choice| self.store.equal(choice, subject));
        match clauses.iter().find(lists_it) {
            Some(clause) => Ok(self.proceed(program, Rule::Case, clause.body)),
            None => self.fall_back(program, Rule::Case, otherwise),
        }
    }

    /// `(and #f e ...)` → `#f`, and `(and v e ...)` → `(and e ...)` for any other `v`
    ///
    /// Reference 3.12, Conditionals.
    pub(super) fn rule_and(&mut self, program: &Program, rest: NodeId, tests: Tests) -> Contraction {
        if self.is_test_true(Rule::And, tests)? {
            Ok(self.proceed(program, Rule::And, rest))
        } else {
            self.leave(program, Rule::And)
        }
    }

    /// `(and #t)` → `(and)`, and `(and v)` → `v` for any other `v`
    ///
    /// Reference 3.12, Conditionals, as Waterloo's CS 135 steps it.
    pub(super) fn rule_and_of_one(&mut self, program: &Program, rest: NodeId, tests: Tests) -> Contraction {
        self.is_test_true(Rule::And, tests)?;
        if matches!(self.thread.last_value(), Value::Bool(true)) {
            Ok(self.proceed(program, Rule::And, rest))
        } else {
            self.leave(program, Rule::And)
        }
    }

    /// `(or #f e ...)` → `(or e ...)`, and `(or v e ...)` → `v` for any other `v`
    ///
    /// Reference 3.12, Conditionals.
    pub(super) fn rule_or(&mut self, program: &Program, rest: NodeId, tests: Tests) -> Contraction {
        if self.is_test_true(Rule::Or, tests)? {
            self.leave(program, Rule::Or)
        } else {
            Ok(self.proceed(program, Rule::Or, rest))
        }
    }

    /// `(and #true ... #false e ...)` → `#false`, and `(and #true ...)` → `#true`
    ///
    /// Reference 3.12, Conditionals, as DrRacket steps it.
    pub(super) fn rule_and_of_booleans(&mut self, program: &Program) -> Contraction {
        self.is_test_true(Rule::And, Tests::Booleans)?;
        self.leave(program, Rule::And)
    }

    /// `(or #false ... #true e ...)` → `#true`, and `(or #false ...)` → `#false`
    ///
    /// Reference 3.12, Conditionals, as DrRacket steps it.
    pub(super) fn rule_or_of_booleans(&mut self, program: &Program) -> Contraction {
        self.is_test_true(Rule::Or, Tests::Booleans)?;
        self.leave(program, Rule::Or)
    }

    /// `(if v a b)` → `a` or `b`, in a template whose first two parameters are a built-in and the function that
    /// gave `v`. Some languages' built-ins insist on a boolean.
    ///
    /// Reference 3.12, Conditionals.
    pub(super) fn rule_if_on_callback(&mut self, program: &Program, yes: NodeId, no: NodeId) -> Contraction {
        let parameter = |slot| &self.store.location(self.thread.location(self.thread.env, Slot(slot))).value;
        let test = self.thread.last_value();
        if let Value::Primitive(builtin) = parameter(0)
            && self.builtins.dialect_of(builtin).wants_booleans
            && !matches!(test, Value::Bool(_))
        {
            return Err(self.callback_gave(self.builtins.builtin(builtin).blamed, parameter(1), test));
        }
        self.rule_if(program, yes, Some(no), Tests::Any)
    }

    fn callback_gave(&self, who: &str, callback: &Value, result: &Value) -> Fault {
        let role = format!("the function given to {who}");
        let culprit =
            self.store.procedure_name(callback).map_or(role.clone(), |name| format!("{name} ({role})"));
        Fault::new(
            ErrorKind::Fail,
            format!("{who}: expected a boolean from {culprit}, but received {}", self.show(result)),
        )
    }

    #[inline(always)]
    fn is_test_true(&self, form: Rule, tests: Tests) -> Reply<bool> {
        match self.thread.last_value() {
            Value::Bool(truth) => Ok(*truth),
            other if tests == Tests::Booleans => Err(self.not_a_boolean(form, other)),
            _ => Ok(true),
        }
    }

    #[cold]
    fn not_a_boolean(&self, form: Rule, test: &Value) -> Fault {
        Fault::contract(format!("{form}: question result is not true or false: {}", self.show(test)))
    }

    #[inline(always)]
    fn fall_back(&mut self, program: &Program, rule: Rule, fallback: Fallback) -> Contraction {
        match fallback {
            Fallback::To(then) => Ok(self.proceed(program, rule, then)),
            Fallback::Void => self.give(program, rule, Value::Void),
            Fallback::Fail(message) => Err(Fault::new(ErrorKind::Fail, message)),
        }
    }
}
