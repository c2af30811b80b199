//! Each move through a trace, as a goal to seek.

use std::ops::ControlFlow;

use super::Debugger;
use super::requests::{Direction, Move};
use super::seek::{Goal, Landing, Search};
use crate::engine::snapshot::Name;
use crate::engine::syntax::Rule;
use crate::engine::trace::ScannedStep;
use crate::engine::value::Access;

use Direction::{Back, Forward};

impl Debugger {
    pub(super) fn go(&mut self, movement: Move) {
        self.player.stop();
        match self.goal(movement) {
            Ok(goal) => self.start(goal),
            Err(reason) => self.say(reason),
        }
    }

    fn goal(&self, movement: Move) -> Result<Goal, &'static str> {
        let here = self.position();
        let snapshot = &self.moment.state.snapshot;
        let last_step = self.moment.previous.as_ref().and_then(|previous| previous.step());
        Ok(Goal::Search(match movement {
            Move::Steps(Forward, _) | Move::Over(Forward) if self.moment.state.outcome().is_some() => {
                return Err("This is the last state.");
            }
            Move::Steps(Back, _) | Move::Over(Back) if last_step.is_none() => {
                return Err("This is the first state.");
            }
            Move::Steps(Forward, count) => return Ok(Goal::State(here.saturating_add(count))),
            Move::Steps(Back, count) => return Ok(Goal::State(here.saturating_sub(count))),
            Move::To(number) => return Ok(Goal::State(number)),
            Move::Trouble => return Ok(self.next_trouble()),
            Move::Heading(index) => return self.heading_goal(index).ok_or("There is no such form."),
            Move::Over(Forward) => Search::edge_of_expression(Forward, snapshot.expression.depth()),
            Move::Over(Back) => {
                return Ok(Goal::Undo { depth: last_step.map_or(0, |step| step.kept), call: None });
            }
            Move::Out(direction) => {
                return Ok(Goal::Caller { finish: direction == Forward, shallowest: usize::MAX });
            }
            Move::Call(direction) => Search::new(
                direction,
                Landing::Before,
                "There is no further call of a function of yours.",
                |scanned| scanned.step.callee.is_some(),
            ),
            Move::Input(direction) => Search::new(
                direction,
                Landing::Before,
                "There is no further key press or click.",
                |scanned| scanned.step.rule == Rule::Event,
            ),
            Move::Form(Back) if here > snapshot.form_start => return Ok(Goal::State(snapshot.form_start)),
            Move::Form(direction) => Search {
                settles_for_edge: true,
                ..Search::new(direction, Landing::After, "", |scanned| scanned.step.ends_form)
            },
            Move::Breakpoint(_) if self.targets.lines.is_empty() && self.targets.functions.is_empty() => {
                return Err("There are no breakpoints: b sets one on a line, B on a function.");
            }
            Move::Breakpoint(direction) => Search {
                settles_for_edge: true,
                ..Search::new(direction, Landing::Before, "", self.at_breakpoint())
            },
            Move::Picked(direction) => {
                let picked = self
                    .targets
                    .picked
                    .ok_or("Pick an expression in the source first: click on it, or press > or <.")?;
                let failure = if direction == Forward {
                    "That expression takes no step after this one."
                } else {
                    "That expression took no step before this one."
                };
                Search::new(direction, Landing::OnEntry, failure, move |scanned| {
                    scanned.span.is_some_and(|span| picked.contains(span))
                })
            }
            Move::Creation => Search {
                // What is there and was made by no step has been there from the start.
                settles_for_edge: self.is_watched_listed(),
                ..self.touching(Back, "It has not been made yet.", |access| access == Access::Created)?
            },
            Move::Change(Forward) => {
                self.touching(Forward, "It does not change after this.", |access| access != Access::Read)?
            }
            Move::Change(Back) => {
                self.touching(Back, "It did not change before this.", |access| access != Access::Read)?
            }
            Move::Marked(direction) => {
                let marked = self.notebook.notes.marked();
                let found = if direction == Forward {
                    marked.range(here + 1..).next()
                } else {
                    marked.range(..here).next_back()
                };
                return found
                    .copied()
                    .map(Goal::State)
                    .ok_or("There is no further bookmark or note: x and a make them.");
            }
            Move::Match(direction) => Search { wraps: true, ..self.searching(direction)? },
        }))
    }

    fn touching(
        &self,
        direction: Direction,
        failure: &'static str,
        counts: fn(Access) -> bool,
    ) -> Result<Search, &'static str> {
        let watched: Name =
            self.targets.watched.clone().ok_or("Nothing is watched: press w, or click on a definition.")?;
        let touches = move |scanned: &ScannedStep| {
            scanned.step.touched.iter().any(|(entry, access)| counts(*access) && entry.answers_to(&watched))
        };
        Ok(Search::new(direction, Landing::After, failure, touches))
    }

    fn is_watched_listed(&self) -> bool {
        let snapshot = &self.moment.state.snapshot;
        let mut entries = snapshot.objects.shown.iter().chain(&snapshot.defined.shown);
        self.targets
            .watched
            .as_ref()
            .is_some_and(|watched| entries.any(|entry| entry.name.answers_to(watched)))
    }

    /// A query is the name of a rule, or else text to find in a step's redex or result.
    fn searching(&self, direction: Direction) -> Result<Search, &'static str> {
        let query = self.targets.query.clone().ok_or("There is no search to repeat: press /.")?;
        let failure = "No step matches.";
        if let Ok(rule) = query.parse::<Rule>() {
            return Ok(Search::new(direction, Landing::Before, failure, move |scanned| {
                scanned.step.rule == rule
            }));
        }
        let mentions = move |scanned: &ScannedStep| {
            scanned
                .redex
                .into_iter()
                .chain(&scanned.step.result)
                .any(|term| term.to_string().contains(&query))
        };
        Ok(Search { reads_text: true, ..Search::new(direction, Landing::Before, failure, mentions) })
    }

    /// The first breakpoint on the way from one state to another.
    pub(super) fn breakpoint_between(&mut self, from: u64, to: u64) -> Option<u64> {
        let test = self.at_breakpoint();
        let mut hits = Vec::new();

        self.trace.scan(from.min(to).saturating_sub(1)..from.max(to) + 1, None, &mut |scanned| {
            if test(&scanned) && scanned.number != from && scanned.number >= from.min(to) {
                hits.push(scanned.number);
            }
            ControlFlow::Continue(())
        });
        if to > from { hits.first().copied() } else { hits.last().copied() }
    }
}
