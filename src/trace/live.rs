//! The states of a run in order, with no way back, as a dump needs them.

use std::rc::Rc;

use crate::builtins::Limit;
use crate::machine::{Machine, Outcome};
use crate::options::Options;
use crate::snapshot::{Exit, Observer, State, View};
use crate::syntax::Program;

pub struct Live {
    machine: Machine,
    observer: Observer,
    ended: bool,
}

impl Live {
    pub fn new(program: Rc<Program>, options: &Options) -> Live {
        Live { observer: Observer::new(&program), machine: Machine::new(program, options), ended: false }
    }

    /// Passes over the states before `number`. If the run ends first, this gives its outcome and length.
    pub fn skip_to(&mut self, number: u64) -> Result<(), (Outcome, u64)> {
        let skipped = self.machine.run_to(number);
        self.machine.take_output();
        self.ended = skipped.is_err();
        skipped.map_err(|outcome| (outcome, self.machine.steps()))
    }
}

impl Iterator for Live {
    type Item = State;

    fn next(&mut self) -> Option<State> {
        if self.ended {
            return None;
        }
        let (mut state, _) = self.observer.observe(&mut self.machine, View::WHOLE, &[]);
        if state.snapshot.folded {
            (state.exit, state.output) =
                (Exit::End(Outcome::of(Limit::State.diagnostic(None, state.snapshot.number))), Vec::new());
            (state.snapshot.objects, state.snapshot.defined, state.snapshot.expression) = Default::default();
        }
        self.ended = state.outcome().is_some();
        Some(state)
    }
}
