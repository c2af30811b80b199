//! The rules of `for` and `do`.

use crate::engine::builtins::data::walk::{self, advance};
use crate::engine::builtins::{Fault, Known, Template};
use crate::engine::machine::rewrite::exactly;
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Binder, Loop, Program, Rule};
use crate::engine::value::{NodeId, Value};

impl Machine {
    /// `(for ([x '(v w ...)]) e)` → `(begin e (for ([x '(w ...)]) e))`, with a fresh location for `x` in the first
    /// `e`. When a sequence is empty the loop gives its result. The other loops differ only in what joins the two.
    ///
    /// Reference 3.18, Iterations and Comprehensions.
    pub(super) fn rule_for(&mut self, program: &Program, spec: &Loop) -> Contraction {
        let (accumulated, sequences) = self.thread.operands().split_at(spec.accumulators.len());
        let mut bindings: Vec<_> =
            spec.accumulators.iter().copied().zip(accumulated.iter().cloned()).collect();
        let mut is_done = false;
        let mut unforced = None;
        let mut is_last = sequences.is_empty();
        for (sequence, (binders, remaining)) in sequences.iter().zip(&spec.sequences) {
            let letters = spec.spells_out.then(|| walk::spelled_out(&self.store, sequence)).flatten();
            let keys = spec.changes_data.then(|| walk::by_keys(&self.store, sequence, None)).flatten();
            match advance(&self.store, letters.as_ref().or(keys.as_ref()).unwrap_or(sequence)) {
                Some(walk::Next::Element(element, rest)) => {
                    exactly(None, binders.len(), element.results())?;
                    is_last |= spec.last_step.is_some()
                        && matches!(advance(&self.store, &rest), Some(walk::Next::Done));
                    bindings.extend(binders.iter().copied().zip(element.results().iter().cloned()));
                    bindings.push((*remaining, rest));
                }
                Some(walk::Next::Done) => is_done = true,
                Some(walk::Next::Awaits(promise)) if !is_done => {
                    return Ok(self.rule_for_forcing(program, promise));
                }
                Some(walk::Next::Awaits(_)) => {}
                Some(walk::Next::Unforced(promise)) => unforced = unforced.or(Some(promise)),
                None => return Err(self.not_a_sequence(program, binders, sequence)),
            }
        }
        // An element is wanted only once no sequence has turned out to be empty.
        if let Some(promise) = unforced.filter(|_| !is_done) {
            return Ok(self.rule_for_forcing(program, promise));
        }
        let then = if is_done {
            bindings.truncate(spec.accumulators.len());
            spec.done
        } else {
            spec.last_step.filter(|_| is_last).unwrap_or(spec.step)
        };
        for (binder, value) in bindings {
            self.bind(program, binder, value);
        }
        Ok(self.proceed(program, Rule::For, then))
    }

    /// `loop` → `(begin (force <o>) loop)`, where a stream's next element is in `<o>`. The loop's frame stays, and
    /// gets one value too many.
    ///
    /// Reference 4.16.2, Streams.
    fn rule_for_forcing(&mut self, program: &Program, promise: Value) -> (Rule, Next) {
        self.note_site(program, self.thread.top().node);
        let call = vec![self.builtins.known(Known::Force), Value::list([promise])];
        (Rule::For, self.enter_template(program, Template::Call, call))
    }

    /// `#:break #f` → what follows it. For any other value, → the loop's result.
    ///
    /// Reference 3.18, Iterations and Comprehensions.
    pub(super) fn rule_for_break(
        &mut self,
        program: &Program,

        done: NodeId,
        otherwise: NodeId,
    ) -> (Rule, Next) {
        if !self.thread.last_value().is_true() {
            return self.proceed(program, Rule::If, otherwise);
        }

        self.proceed(program, Rule::For, done)
    }

    /// `(do ([x v step] ...) (test result) e)` → `(if test result (begin e (do ([x step step] ...) ...)))`, with a
    /// fresh location for each `x`
    ///
    /// Reference 3.18.3, Do Loops.
    pub(super) fn rule_do(&mut self, program: &Program, spec: &Loop) -> (Rule, Next) {
        self.bind_operands(program, &spec.accumulators);
        self.proceed(program, Rule::Do, spec.step)
    }

    fn not_a_sequence(&self, program: &Program, binders: &[Binder], given: &Value) -> Fault {
        let name = binders.first().map_or("()", |binder| program[binder.var].name.name());
        Fault::contract(format!(
            "for: expected a sequence for {name}, got something else: {}",
            self.show(given)
        ))
    }
}
