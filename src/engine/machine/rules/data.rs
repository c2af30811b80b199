//! Building data from a template, and taking it apart by a pattern.

use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{MatchClause, Program, Quasi, Rule};

impl Machine {
    /// `` `(a ,v ,@'(w ...)) `` → `'(a v w ...)`
    ///
    /// Reference 3.20, Quasiquoting.
    pub(super) fn rule_quasiquote(&mut self, program: &Program, template: &Quasi) -> Contraction {
        let operands = self.thread.operands().to_vec();
        let value = self.fill(template, &operands)?;
        self.name_new_data(&value);
        self.give(program, Rule::Quasiquote, value)
    }

    /// `(match v [pattern e] clause ...)` → `e` if `v` fits, with a fresh location for each of the pattern's
    /// variables; and → `(match v clause ...)` if not
    ///
    /// Reference 9, Pattern Matching.
    pub(super) fn rule_match(&mut self, program: &Program, clause: &MatchClause) -> Contraction {
        let subject = self.thread.operands()[0].clone();
        let Some(values) = self.fit(&clause.pattern, &subject, clause.binders.len())? else {
            let rest = clause.otherwise.ok_or_else(|| self.no_match(clause.who, &subject))?;
            self.thread.become_form(rest);
            return Ok((Rule::Match, Next::Return));
        };
        for (binder, value) in clause.binders.iter().zip(values) {
            self.bind(program, *binder, value);
        }
        Ok(self.proceed(program, Rule::Match, clause.then))
    }
}
