//! The way back: copies of the machine at intervals, from which any state is reached by running again.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use super::saved::{Ending, Recording, Saving};
use super::{About, DepthProfile, Extent, Glance, Moment, Notes, OutputLog, Trace};
use crate::activity::Activity;
use crate::footprint;
use crate::machine::{Machine, Outcome};
use crate::options::Options;
use crate::snapshot::{Exit, Figure, Observer, Replacement, State, View};
use crate::syntax::Program;
use crate::value::Entry;

use super::Stage;
use crate::events::Event;
use crate::host::{HostEvent, HostLog};

const FIRST_INTERVAL: u64 = 1024;

/// Checkpoints are at least one step apart for this many bytes that they cost, which keeps the copying to a
/// fraction of the run.
const BYTES_PER_STEP: usize = 24;

/// What a checkpoint costs beyond this counts several times over, since the memory has to come from the system.
const LARGE: usize = 256 << 10;
const LARGE_WEIGHT: usize = 8;

/// Past either of these, every other checkpoint is dropped.
const MOST_BYTES: usize = 128 << 20;
const MOST_CHECKPOINTS: usize = 2048;

/// How far behind a far-off state copies are left, so that searching back and stepping back from it are quick.
const NEARBY: [u64; 2] = [1 << 18, 1 << 11];

/// Deeper than a recursion over any data that coursework has.
const RUNAWAY_CALLS: u64 = 120_000;

struct Checkpoint {
    machine: Machine,
    /// What keeping it is reckoned to cost, and how much of that is in the footprint.
    bytes: usize,
    retained: usize,
}

pub struct History {
    about: About,
    observer: Observer,
    /// The machine that has gone furthest. Only it is held to the limits; the others retrace its steps.
    head: Machine,
    outcome: Option<Outcome>,
    checkpoints: Vec<Checkpoint>,
    interval: u64,
    next_checkpoint: u64,
    footprint_at_checkpoint: usize,
    /// What the head's memory limit has been raised by, for what only checkpoints keep alive.
    allowance: usize,
    nearby: [Option<Machine>; NEARBY.len()],
    /// The machine that states are read from.
    cursor: Machine,
    /// The state that the cursor has just left, its view, and the entries that its step touched.
    recent: Option<(Rc<State>, View, Vec<Entry>)>,
    output: OutputLog,
    depths: DepthProfile,
    /// That of the state that was observed last.
    scene: Option<Figure>,
}

/// A copy that is kept has no log, since that grows with every event. It gets the whole log when it is used.
fn retracing(machine: &Machine) -> Machine {
    let mut copy = machine.clone();
    copy.set_host_log(HostLog::default());
    copy.allow_memory(isize::MAX);
    copy
}

impl History {
    pub fn new(program: Rc<Program>, options: &Options) -> History {
        let head = Machine::new(program.clone(), options);
        let mut history = History {
            about: About::of(&program, options),
            observer: Observer::new(&program),
            outcome: None,
            checkpoints: Vec::new(),
            interval: FIRST_INTERVAL,
            next_checkpoint: 0,
            footprint_at_checkpoint: footprint::bytes(),
            allowance: 0,
            nearby: Default::default(),
            cursor: retracing(&head),
            recent: None,
            output: OutputLog::default(),
            depths: DepthProfile::default(),
            scene: None,
            head,
        };
        history.cursor.set_host_log(options.host_log.clone());
        history.explore(0);
        history
    }

    /// What the checkpoints are reckoned to occupy.
    pub fn bytes(&self) -> usize {
        self.checkpoints.iter().map(|checkpoint| checkpoint.bytes).sum()
    }

    fn checkpoint(&mut self) {
        let grown = footprint::bytes().saturating_sub(self.footprint_at_checkpoint);
        let retained = grown.max(self.head.store.mutable_bytes());
        let bytes = self.head.bytes() + retained;
        self.checkpoints.push(Checkpoint { machine: retracing(&self.head), bytes, retained });
        if self.checkpoints.len() > MOST_CHECKPOINTS
            || (self.checkpoints.len() > 4 && self.bytes() > MOST_BYTES)
        {
            let mut keep = [true, false].into_iter().cycle();
            self.checkpoints.retain(|_| keep.next() == Some(true));
            self.interval = self.head.steps() / self.checkpoints.len() as u64;
        }
        let allowance =
            self.checkpoints.iter().map(|checkpoint| checkpoint.retained).sum::<usize>().min(MOST_BYTES);
        self.head
            .allow_memory(allowance as isize - std::mem::replace(&mut self.allowance, allowance) as isize);
        self.footprint_at_checkpoint = footprint::bytes();
        let cost = bytes + LARGE_WEIGHT * bytes.saturating_sub(LARGE);
        self.next_checkpoint = self.head.steps() + self.interval.max((cost / BYTES_PER_STEP) as u64);
    }

    /// Puts the cursor on state `number`, which has been explored.
    fn seek(&mut self, number: u64) {
        if self.cursor.steps() == number {
            return;
        }
        self.recent = None;
        let earlier = self.checkpoints.partition_point(|checkpoint| checkpoint.machine.steps() <= number);
        let copies = self.nearby.iter().flatten().chain([&self.checkpoints[earlier - 1].machine]);
        let best = copies.filter(|copy| copy.steps() <= number).max_by_key(|copy| copy.steps());
        if let Some(best) = best.filter(|best| !(best.steps()..=number).contains(&self.cursor.steps())) {
            self.cursor.clone_from(best);
            self.cursor.set_host_log(self.about.options.host_log.clone());
        }
        for (index, distance) in NEARBY.into_iter().enumerate() {
            if number > self.cursor.steps() + 2 * distance {
                self.retrace(number - distance);
                self.nearby[index] = Some(self.cursor.clone());
            }
        }
        self.retrace(number);
    }

    fn retrace(&mut self, number: u64) {
        self.cursor.run_to(number).expect("the machine is deterministic, and has taken these steps before");
        self.cursor.take_output();
    }

    /// Logs an event in the state that the cursor is on, and forgets the run after that.
    fn branch(&mut self, event: HostEvent) {
        let number = self.cursor.steps();
        self.about.options.host_log.record(number, event);
        self.cursor.set_host_log(self.about.options.host_log.clone());
        let old = std::mem::replace(&mut self.head, self.cursor.clone());
        self.head.take_limits_of(&old);
        self.outcome = None;
        self.checkpoints.retain(|checkpoint| checkpoint.machine.steps() <= number);
        let last = self.checkpoints.last().map_or(0, |last| last.machine.steps());
        self.next_checkpoint = self.next_checkpoint.min(last + self.interval);
        self.nearby = [None, Some(retracing(&self.cursor))];
        self.recent = None;
        self.output.truncate(self.head.written());
        self.depths.forget_from(number);
    }

    /// The state that the cursor is on. The cursor moves on, unless that is the last.
    fn observe(&mut self, view: View, also: &[Entry]) -> Rc<State> {
        self.scene = self.cursor.scene().map(Figure::of);
        if let Some(outcome) = self.outcome.as_ref().filter(|_| self.cursor.steps() == self.head.steps()) {
            let snapshot = self.observer.snapshot(&self.cursor, view, also);
            let output = self.output.between(snapshot.written, usize::MAX);
            return Rc::new(State { snapshot, exit: Exit::End(outcome.clone()), output });
        }
        let (state, touched) = self.observer.observe(&mut self.cursor, view, also);
        self.recent.insert((Rc::new(state), view, touched)).0.clone()
    }
}

impl Trace for History {
    fn about(&self) -> &About {
        &self.about
    }

    fn extent(&self) -> Extent {
        let complete = self.outcome.is_some();
        Extent { first: 0, last: self.head.steps() - u64::from(!complete), complete }
    }

    fn explore(&mut self, number: u64) {
        while self.outcome.is_none() && self.head.steps() <= number {
            self.depths.note(self.head.steps(), self.head.thread.depth());
            if self.head.steps() >= self.next_checkpoint {
                self.checkpoint();
            }
            self.outcome = self
                .head
                .run_to(number.saturating_add(1).min(self.next_checkpoint).min(self.depths.next_sample()))
                .err();
            self.output.append(&self.head.take_output());
        }
    }

    fn moment(&mut self, number: u64, view: View) -> Moment {
        self.explore(number);
        let number = number.min(self.extent().last);
        let Some(before) = number.checked_sub(1) else {
            self.seek(0);
            return Moment { state: self.observe(view, &[]), previous: None };
        };
        if !self
            .recent
            .as_ref()
            .is_some_and(|(state, known, _)| state.snapshot.number == before && *known == view)
        {
            self.seek(before);
            self.observe(View { garbage: false, ..view }, &[]);
        }
        let (previous, touched) = self.recent.clone().map(|(state, _, touched)| (state, touched)).unzip();
        Moment { state: self.observe(view, &touched.unwrap_or_default()), previous }
    }

    fn scan(
        &mut self,
        range: Range<u64>,
        view: Option<View>,
        visit: &mut dyn FnMut(Glance) -> ControlFlow<()>,
    ) {
        self.explore(range.end.saturating_sub(1));
        let range = range.start..range.end.min(self.head.steps());
        if !range.is_empty() {
            self.seek(range.start);
            self.recent = None;
        }
        let machine = &mut self.cursor;
        let observer = &self.observer;
        for number in range {
            let form = machine.form();
            let depth = machine.thread.depth();
            let span = machine.span();
            let redex = view.and_then(|view| observer.focus(machine, view));
            let mut result = Replacement::default();
            let Ok(step) = machine.step(|machine, next| {
                result = view.map(|view| observer.result(machine, next, view)).unwrap_or_default()
            }) else {
                break;
            };
            let (step, _) = observer.describe(machine, step, result);
            if visit(Glance { number, form, depth, span, step: &step, redex: redex.as_ref() }).is_break() {
                break;
            }
        }
        machine.take_output();
    }

    fn pass_turn(&mut self, number: u64) -> bool {
        self.seek(number);
        let standings = self.cursor.standings();
        let mover = standings.iter().position(|thread| thread.stacks.is_none()).unwrap_or(0);
        let Some(next) = standings
            .iter()
            .cycle()
            .skip(mover + 1)
            .take(standings.len().saturating_sub(1))
            .find(|thread| thread.can_move)
        else {
            return false;
        };
        let mut options = self.about.options.clone();
        options.host_log.record(number, HostEvent::Move(next.id));
        *self = History::new(self.checkpoints[0].machine.program.clone(), &options);
        true
    }

    fn find_stage(&mut self, number: u64) -> Stage {
        const SLICE: u64 = 50_000;
        let start = number.min(self.head.steps());
        for state in start..start + SLICE {
            let is_frontier = state == self.head.steps();
            if is_frontier && self.outcome.is_some() {
                return Stage::Over;
            }
            if !is_frontier {
                self.seek(state);
            }
            let machine = if is_frontier { &self.head } else { &self.cursor };
            if machine.awaits_event() {
                return Stage::Waiting { state, tick_seconds: machine.tick_seconds() };
            }
            self.explore(state);
            if self.head.steps() == state {
                return Stage::Over;
            }
        }
        Stage::Running(start + SLICE)
    }

    fn deliver(&mut self, number: u64, event: Event) -> bool {
        self.seek(number);
        let is_handled = self.cursor.handles(&event);
        if is_handled {
            self.branch(HostEvent::World { world: event });
        }
        is_handled
    }

    fn supply_line(&mut self, index: usize, line: Option<&str>) {
        self.about.disk.supply_line(index, line);
        self.outcome = None;
    }

    fn scene(&self) -> Option<Figure> {
        self.scene.clone()
    }

    fn runaway(&self) -> Option<Activity> {
        if self.outcome.is_some() || (self.head.thread.depth() as u64) < RUNAWAY_CALLS {
            return None;
        }
        let activity = self.head.activity();
        matches!(activity, Activity::Recursing { open, .. } if open >= RUNAWAY_CALLS).then_some(activity)
    }

    fn save(&self, notes: &Notes) -> Box<dyn Saving> {
        let ending = Ending { last: self.extent().last, outcome: self.outcome.clone() };
        let mut machine = self.checkpoints[0].machine.clone();
        machine.set_host_log(self.about.options.host_log.clone());
        Box::new(Recording::of(machine, &self.about, notes, Some(ending)))
    }

    fn output(&self) -> &OutputLog {
        &self.output
    }

    fn has_problem(&self) -> bool {
        self.outcome.as_ref().is_some_and(|outcome| outcome.problem.is_some())
    }

    fn outline(&self) -> &crate::machine::Outline {
        self.head.outline()
    }

    fn depths(&self) -> &DepthProfile {
        &self.depths
    }
}
