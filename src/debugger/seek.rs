//! Looking through a trace for a state, a slice at a time.

use std::ops::ControlFlow;

use super::requests::Direction;
use crate::engine::snapshot::View;
use crate::engine::trace::{ScannedStep, Trace};

/// About this many steps are looked at, or this many run, between two redraws.
const SCAN_SLICE: u64 = 16_384;
const RUN_SLICE: u64 = 400_000;

/// Enough of a redex and its result to search in.
const SEARCHED: View = View { layers: 0, value: 400, code: 400, budget: None, entries: 0, garbage: false };

/// What the searches for a call need of a step.
struct Sighting {
    number: u64,
    is_call: bool,
    kept: usize,
    depth: usize,
}

/// Which state of a matching step to go to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Landing {
    /// The one that it leaves, where it is about to happen.
    Before,
    /// As `Before`, but only for the first of several matching steps in a row.
    OnEntry,
    After,
}

pub struct Search {
    pub test: Box<dyn Fn(&ScannedStep) -> bool>,
    pub reads_text: bool,
    pub landing: Landing,
    pub direction: Direction,
    /// Whether to go to the first or last state if nothing matches, rather than stay.
    pub settles_for_edge: bool,
    /// Whether to go on from the other end, once.
    pub wraps: bool,
    /// What to say if nothing matches.
    pub failure: &'static str,
}

pub enum Goal {
    State(u64),
    Search(Search),
    /// Back to the application whose body is being evaluated; and if `finish`, from there on to its value.
    Caller {
        finish: bool,
        shallowest: usize,
    },
    /// Back over whatever the last step finished, which had `depth` frames around it: to the application
    /// that it was the value of, if there was one.
    Undo {
        depth: usize,
        call: Option<u64>,
    },
    /// So many steps into a top-level form, or its last state if it has fewer.
    Place {
        form: crate::engine::source::Span,
        offset: u64,
    },
    /// The first failed test or error that starts in this state or later; or else the first of all.
    Trouble {
        from: u64,
    },
}

pub struct Job {
    pub goal: Goal,
    /// The state that it started from.
    origin: u64,
    /// How far it has got.
    pub reached: u64,
    /// Going back, the size of the next slice. It starts small, since what is wanted is usually near.
    slice: u64,
    pub has_wrapped: bool,
}

pub enum Progress {
    Working,
    Arrived(u64),
    Failed(&'static str),
}

impl Search {
    pub fn new(
        direction: Direction,
        landing: Landing,
        failure: &'static str,
        test: impl Fn(&ScannedStep) -> bool + 'static,
    ) -> Search {
        Search {
            test: Box::new(test),
            reads_text: false,
            landing,
            direction,
            settles_for_edge: false,
            wraps: false,
            failure,
        }
    }

    /// The state in which the expression that has `depth` frames around it is finished, or was begun.
    pub fn edge_of_expression(direction: Direction, depth: usize) -> Search {
        Search {
            settles_for_edge: true,
            ..Search::new(direction, Landing::After, "", move |scanned| scanned.step.kept <= depth)
        }
    }
}

impl Job {
    pub fn new(goal: Goal, origin: u64) -> Job {
        Job { goal, origin, reached: origin, slice: 256, has_wrapped: false }
    }

    /// Whether it is running the program on from `frontier`, with no step number to stop at.
    pub fn is_open_ended(&self, frontier: u64) -> bool {
        self.reached >= frontier
            && matches!(
                self.goal,
                Goal::State(u64::MAX) | Goal::Search(_) | Goal::Place { .. } | Goal::Trouble { .. }
            )
    }

    pub fn advance(&mut self, trace: &mut dyn Trace) -> Progress {
        match &self.goal {
            Goal::State(wanted) => {
                trace.explore_a_little((*wanted).min(trace.extent().last + RUN_SLICE));
                let extent = trace.extent();
                self.reached = extent.last.min(*wanted);
                if extent.complete || self.reached == *wanted {
                    Progress::Arrived(self.reached)
                } else {
                    Progress::Working
                }
            }
            Goal::Search(_) => self.search(trace),
            Goal::Caller { .. } => self.find_caller(trace),
            Goal::Undo { .. } => self.find_call(trace),
            &Goal::Place { form, offset } => self.find_place(trace, form, offset),
            &Goal::Trouble { from } => self.find_trouble(trace, from),
        }
    }

    /// The next states to look at, and whether they are the last that there are.
    fn next_slice(&mut self, trace: &mut dyn Trace, direction: Direction) -> (u64, u64, bool) {
        let from = self.reached;
        let size = self.slice.min(trace.steps_in_a_slice(from));
        self.slice = (2 * size).min(SCAN_SLICE);
        if direction == Direction::Back {
            self.reached = from.saturating_sub(size).max(trace.extent().first).min(from);
            return (self.reached, from, self.reached <= trace.extent().first);
        }
        trace.explore_a_little(from + size);
        self.reached = trace.extent().last.min(from + size);
        (from, self.reached, trace.extent().complete && self.reached == trace.extent().last)
    }

    fn search(&mut self, trace: &mut dyn Trace) -> Progress {
        let Goal::Search(Search { direction, .. }) = self.goal else { return Progress::Working };
        let (start, end, is_last) = self.next_slice(trace, direction);
        let Goal::Search(search) = &self.goal else { return Progress::Working };
        let mut found = None;
        let mut was_matching = false;
        let forward = direction == Direction::Forward;
        // One step more is looked at, to know whether the first of the slice continues a run of matches.
        trace.scan(start.saturating_sub(1)..end, search.reads_text.then_some(SEARCHED), &mut |scanned| {
            let matches = (search.test)(&scanned);
            let continues =
                std::mem::replace(&mut was_matching, matches) && search.landing == Landing::OnEntry;
            let state = scanned.number + u64::from(search.landing == Landing::After);
            let is_beyond_origin = if forward { state > self.origin } else { state < self.origin };
            if matches && !continues && scanned.number >= start && (self.has_wrapped || is_beyond_origin) {
                found = Some(state);
            }
            if forward && found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        match found {
            Some(state) => Progress::Arrived(state),
            None if !is_last => Progress::Working,
            None if search.wraps && !self.has_wrapped => {
                self.has_wrapped = true;
                self.reached = if forward { trace.extent().first } else { trace.extent().last };
                Progress::Working
            }
            None if search.settles_for_edge => Progress::Arrived(self.reached),
            None => Progress::Failed(search.failure),
        }
    }

    /// The next slice of steps going back, latest first, and whether it reaches the start.
    fn steps_back(&mut self, trace: &mut dyn Trace) -> (Vec<Sighting>, bool) {
        let (start, end, is_last) = self.next_slice(trace, Direction::Back);
        let mut steps = Vec::new();
        trace.scan(start..end, None, &mut |ScannedStep { number, depth, step, .. }| {
            steps.push(Sighting { number, is_call: step.callee.is_some(), kept: step.kept, depth });
            ControlFlow::Continue(())
        });
        steps.reverse();
        (steps, is_last)
    }

    fn run_on(&mut self, trace: &mut dyn Trace) -> Progress {
        trace.explore_a_little(trace.extent().last + RUN_SLICE);
        self.reached = trace.extent().last;
        Progress::Working
    }

    fn find_place(
        &mut self,
        trace: &mut dyn Trace,
        form: crate::engine::source::Span,
        offset: u64,
    ) -> Progress {
        let extent = trace.extent();
        let runs = &trace.outline().forms;
        match runs.iter().position(|run| form.contains(run.span)) {
            Some(index) if let Some(next) = runs.get(index + 1) => {
                Progress::Arrived((runs[index].start + offset).min(next.start - 1))
            }
            Some(index) if extent.complete || runs[index].start + offset <= extent.last => {
                Progress::Arrived(runs[index].start + offset)
            }
            None if extent.complete => {
                // It takes no step, so the next form that does stands in for it.
                let next = runs.iter().find(|run| run.span.file == form.file && run.span.start >= form.start);
                Progress::Arrived(next.map_or(extent.last, |run| run.start))
            }
            _ => self.run_on(trace),
        }
    }

    fn find_trouble(&mut self, trace: &mut dyn Trace, from: u64) -> Progress {
        let extent = trace.extent();
        let mut starts: Vec<_> = trace.outline().failures.iter().map(|failure| failure.start).collect();
        starts.extend(trace.has_problem().then_some(extent.last));
        match starts.iter().find(|start| **start >= from) {
            Some(start) => Progress::Arrived(*start),
            None if extent.complete => {
                let all_clear = match trace.outline().forms.iter().any(|form| form.tests.run > 0) {
                    _ if trace.about().leaves_tests_out => {
                        "There is no error, but the test submodule is not run."
                    }
                    true => "No test fails, and there is no error.",
                    false => "There is no error, and no test was run.",
                };
                starts.first().map_or(Progress::Failed(all_clear), |first| Progress::Arrived(*first))
            }
            None => self.run_on(trace),
        }
    }

    fn find_call(&mut self, trace: &mut dyn Trace) -> Progress {
        let (steps, mut is_over) = self.steps_back(trace);
        let Goal::Undo { depth, call } = &mut self.goal else { return Progress::Working };
        for step in steps {
            let is_latest = step.number + 1 == self.origin;
            let is_outside = if is_latest { step.kept > step.depth } else { step.kept <= *depth };
            if is_outside {
                is_over = true;
                break;
            }
            *call = Some(step.number).filter(|_| step.is_call && step.depth == *depth).or(*call);
        }
        if is_over { Progress::Arrived(call.unwrap_or(self.origin - 1)) } else { Progress::Working }
    }

    fn find_caller(&mut self, trace: &mut dyn Trace) -> Progress {
        let (steps, is_last) = self.steps_back(trace);
        let Goal::Caller { finish, shallowest } = &mut self.goal else { return Progress::Working };
        // Outside any call, the top-level form stands in for one.
        let caller = steps.into_iter().find_map(|step| {
            *shallowest = step.kept.min(*shallowest);
            if step.kept == 0 {
                Some((step.number + 1, 0))
            } else {
                (step.is_call && step.depth < *shallowest).then_some((step.number, step.depth))
            }
        });
        match caller.or(is_last.then_some((0, 0))) {
            Some((_, depth)) if *finish => {
                *self =
                    Job::new(Goal::Search(Search::edge_of_expression(Direction::Forward, depth)), self.origin)
            }
            Some((number, _)) => return Progress::Arrived(number),
            None => {}
        }
        Progress::Working
    }
}
