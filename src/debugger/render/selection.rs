//! Which of a run's states go into a dump.

use std::io;

use super::Dump;
use crate::engine::machine::Outcome;
use crate::engine::snapshot::State;
use crate::engine::source::{Blame, Diagnostic};
use crate::engine::syntax::Rule;

pub struct Selection<'a> {
    pub from: u64,
    pub to: Option<u64>,
    /// With no rules, every step.
    pub only: &'a [Rule],
    /// Whether all states but the first are left blank.
    pub worksheet: bool,
}

impl Selection<'_> {
    /// Writes the chosen states and the ending. It gives the outcome, unless `to` came first.
    pub fn write(
        &self,
        states: impl Iterator<Item = State>,
        dump: &mut dyn Dump,
    ) -> io::Result<Option<Outcome>> {
        let mut previous = None::<State>;
        let mut written = None;
        for mut state in states {
            let number = state.snapshot.number;
            let is_chosen = |state: &State| {
                self.only.is_empty() || state.step().is_some_and(|step| self.only.contains(&step.rule))
            };
            let was_chosen = previous
                .as_ref()
                .is_some_and(|previous| is_chosen(previous) && previous.snapshot.number >= self.from);
            let shown_before =
                previous.as_ref().filter(|_| self.only.is_empty() || written == number.checked_sub(1));
            if number < self.from {
                dump.pass_over(&state, previous.as_ref());
            } else if self.worksheet && number == self.from {
                state.output.clear();
                dump.state(&state, None)?;
            } else if self.worksheet && was_chosen {
                dump.blank(number)?;
            } else if !self.worksheet && (is_chosen(&state) || (was_chosen && dump.shows_both_sides())) {
                dump.state(&state, shown_before)?;
                written = Some(number);
            }
            let outcome = state.outcome().cloned();
            if outcome.is_some() || Some(number) == self.to {
                let cut = || {
                    Outcome::of(Diagnostic::new(
                        Blame::Limit,
                        None,
                        format!("the run goes on after step {number}, the last that --to asks for"),
                    ))
                };
                let ending = outcome.clone().unwrap_or_else(cut);
                dump.finish(
                    &Outcome { problem: ending.problem.filter(|_| !self.worksheet), ..ending },
                    number,
                )?;
                return Ok(outcome);
            }
            previous = Some(state);
        }
        Ok(None)
    }
}
