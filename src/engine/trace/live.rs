//! The states of a running program, with no way back.

use std::rc::Rc;

use super::Fate;
use crate::engine::builtins::Limit;
use crate::engine::machine::{Machine, Outcome};
use crate::engine::options::Options;
use crate::engine::snapshot::{Budget, Known, Observer, SizeWatch, State, View};
use crate::engine::source::Blame;
use crate::engine::syntax::Program;
use crate::engine::work::Work;

pub struct Live {
    machine: Machine,
    observer: Observer,
    view: View,
    known: Known,
    look_ahead_work: Work,
    budget: Budget,
    ended: bool,
}

impl Live {
    pub fn new(program: Rc<Program>, options: &Options) -> Live {
        Live {
            observer: Observer::new(&program),
            machine: Machine::new(program, options),
            view: View::WHOLE,
            known: Known::default(),
            look_ahead_work: options.look_ahead_work(),
            budget: Budget { margin: options.memory_margin(), copies: 4, text_weight: 2 },
            ended: false,
        }
    }
}

impl super::States for Live {
    fn fate(&mut self) -> Option<Fate> {
        let too_large = |steps| Fate { problem: Limit::State.diagnostic(None, steps), steps };
        let mut scout = self.machine.clone();
        scout.set_work_limit(self.look_ahead_work);
        let mut watch = SizeWatch::new();
        let outcome = loop {
            if watch.finds_oversize(&scout) {
                return Some(too_large(scout.steps()));
            }
            if let Err(outcome) = scout.run_to(scout.steps() + 1) {
                break outcome;
            }
            scout.take_output();
        };
        match outcome.problem {
            Some(problem) if problem.blame == Blame::Limit => {
                Some(Fate { problem: *problem, steps: scout.steps() })
            }
            _ => watch.oversize_state(&self.observer).map(too_large),
        }
    }

    fn give_up_beyond(&mut self, tokens: usize) {
        self.view = View { value: tokens, code: tokens, ..View::WHOLE };
    }
    fn skip_to(&mut self, number: u64) -> Result<(), (Outcome, u64)> {
        self.known = Known::default();
        let skipped = self.machine.run_to(number);
        // What was printed while the program was expanded belongs to state 0.
        if number > 0 {
            self.machine.take_output();
        }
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
        let view = View { budget: Some(self.budget), ..self.view };
        let mut state = self.observer.observe_next(&mut self.machine, view, &mut self.known);
        if state.snapshot.folded
            || state.has_folded_result()
            || state.size() > self.budget.tokens(&self.machine)
        {
            state.give_up();
        }
        self.ended = state.outcome().is_some();
        Some(state)
    }
}
