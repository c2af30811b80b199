//! The rules of `for` and `do`.

use super::binding::exactly;
use super::{Contraction, Machine, Next};
use crate::builtins::walk::{self, advance};
use crate::builtins::{Fault, Known, Template};
use crate::syntax::{Loop, Program, Rule, Slot};
use crate::value::{NodeId, Value};

impl Machine {
    /// `(for ([x '(v w ...)]) body)` → `(begin body (for ([x '(w ...)]) body))`, with a fresh location for `x`
    /// in the first `body`; and likewise for the other loops.
    pub(super) fn iterate(&mut self, program: &Program, spec: &Loop) -> Contraction {
        let (accumulated, walked) = self.thread.operands().split_at(spec.accumulators.len());
        let mut bindings: Vec<_> =
            spec.accumulators.iter().copied().zip(accumulated.iter().cloned()).collect();
        let (mut then, mut is_last) = (spec.step, walked.is_empty());
        for (sequence, (binders, remaining)) in walked.iter().zip(&spec.sequences) {
            let reworded = spec.spells_out.then(|| walk::spelled_out(&self.store, sequence)).flatten();
            match advance(&self.store, reworded.as_ref().unwrap_or(sequence)) {
                Some(walk::Next::Element(element, rest)) => {
                    exactly(None, binders.len(), element.results())?;
                    is_last |= spec.last_step.is_some()
                        && matches!(advance(&self.store, &rest), Some(walk::Next::Done));
                    bindings.extend(
                        binders
                            .iter()
                            .copied()
                            .zip(element.results().iter().cloned())
                            .chain([(*remaining, rest)]),
                    );
                }
                Some(walk::Next::Done) => then = spec.done,
                Some(walk::Next::Awaits(promise)) if then != spec.done => {
                    return Ok(self.force_first(program, promise));
                }
                Some(walk::Next::Awaits(_)) => {}
                None => {
                    let name = binders.first().map_or("()", |binder| program[binder.var].name.name());
                    return Err(Fault::contract(format!(
                        "for: expected a sequence for {name}, got something else: {}",
                        self.show(sequence)
                    )));
                }
            }
        }
        if then == spec.done && !walked.is_empty() {
            bindings.truncate(spec.accumulators.len());
        } else if let Some(last_step) = spec.last_step.filter(|_| is_last) {
            then = last_step;
        }
        bindings.into_iter().for_each(|(binder, value)| self.bind(program, binder, value));
        Ok(self.proceed(program, spec.rule, then))
    }

    /// `loop` → `(begin (force promise) loop)`. The loop's frame stays, and gets one value too many.
    fn force_first(&mut self, program: &Program, promise: Value) -> (Rule, Next) {
        self.note_site(program, self.thread.top().node);
        let call = vec![self.builtins.known(Known::Force), Value::list([promise])];
        (Rule::For, self.enter_template(program, program.template(Template::Call), call))
    }

    /// The test of a `#:break`. If it holds, the loops around this one have nothing left either.
    pub(super) fn break_if(
        &mut self,
        program: &Program,
        remaining: &[Slot],
        done: NodeId,
        otherwise: NodeId,
    ) -> (Rule, Next) {
        let breaks = self.thread.operands()[0].is_true();
        for slot in remaining.iter().filter(|_| breaks) {
            self.store.assign(self.thread.location(self.thread.env, *slot), Value::Null);
        }
        self.proceed(
            program,
            if breaks { Rule::For } else { Rule::If },
            if breaks { done } else { otherwise },
        )
    }
}
