//! The states of a running program, with no way back.

use std::rc::Rc;

use crate::machine::{Machine, Outcome};
use crate::options::Options;
use crate::snapshot::{Known, Observer, State};
use crate::syntax::Program;

pub struct Live {
    machine: Machine,
    observer: Observer,
    known: Known,
    ended: bool,
}

impl Live {
    pub fn new(program: Rc<Program>, options: &Options) -> Live {
        Live {
            observer: Observer::new(&program),
            machine: Machine::new(program, options),
            known: Known::default(),
            ended: false,
        }
    }
}

impl super::States for Live {
    fn skip_to(&mut self, number: u64) -> Result<(), (Outcome, u64)> {
        self.known = Known::default();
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
        let mut state = self.observer.observe_next(&mut self.machine, &mut self.known);
        if state.snapshot.folded {
            state.give_up();
        }
        self.ended = state.outcome().is_some();
        Some(state)
    }
}
