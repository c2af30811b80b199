//! The way back: any state is reached by running again from a checkpoint.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use super::checkpoints::{Checkpoints, retracing};
use super::saved::{Ending, Recording, Saving};
use super::{About, DepthProfile, Extent, Moment, Notes, OutputLog, ScannedStep, Stage, Trace};
use crate::engine::activity::Activity;
use crate::engine::events::Event;
use crate::engine::footprint;
use crate::engine::host::HostEvent;
use crate::engine::machine::{Machine, Outcome};
use crate::engine::options::Options;
use crate::engine::snapshot::{Exit, Figure, Observer, Replacement, State, View};
use crate::engine::syntax::Program;
use crate::engine::value::Entry;
use crate::engine::work::Work;

/// A hundredth of a second, or less.
const SLICE: Work = Work(1 << 17);

/// How many steps may be retraced between two looks at the memory in use.
const RETRACED_AT_ONCE: u64 = 1 << 16;

/// How far behind a far-off state copies are left, so that searching back and stepping back from it are quick.
const NEARBY: [u64; 2] = [1 << 18, 1 << 11];

/// Deeper than a recursion over any data that coursework has.
const RUNAWAY_CALLS: u64 = 120_000;

pub struct History {
    about: About,
    observer: Observer,
    /// The machine that has gone furthest. Only it is held to the limits; the others retrace its steps.
    head: Machine,
    outcome: Option<Outcome>,
    /// Whether its stacks and store have been dropped to make room. Then the cursor has to be taken to its place.
    is_head_emptied: bool,
    checkpoints: Checkpoints,
    /// What the footprint and all these machines may come to together.
    ceiling: usize,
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

impl History {
    pub fn new(program: Rc<Program>, options: &Options) -> History {
        let head = Machine::new(program.clone(), options);
        let mut history = History {
            about: About::of(&program, options),
            observer: Observer::new(&program),
            outcome: None,
            is_head_emptied: false,
            checkpoints: Checkpoints::new(&head, options.max_memory),
            ceiling: footprint::bytes()
                .saturating_add(options.max_memory)
                .saturating_add(options.memory_margin()),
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
    #[cfg(feature = "internals")]
    pub fn bytes(&self) -> usize {
        self.checkpoints.bytes()
    }

    fn has_room_for(&self, bytes: usize) -> bool {
        let machines = self.nearby.iter().flatten().chain([&self.head, &self.cursor]);
        let stacks: usize = machines.map(Machine::bytes).sum();
        footprint::bytes() + stacks + self.checkpoints.own_bytes() + bytes <= self.ceiling
    }

    /// Drops copies that only save time. False if that is not enough.
    fn make_room(&mut self, bytes: usize) -> bool {
        while !self.has_room_for(bytes) {
            let is_dropped =
                self.nearby.iter_mut().find_map(Option::take).is_some() || self.checkpoints.drop_largest();
            if !is_dropped {
                return false;
            }
        }
        true
    }

    fn copy_of_start(&self) -> Machine {
        let mut start = self.checkpoints.start().clone();
        start.set_host_log(self.about.options.host_log.clone());
        start
    }

    fn checkpoint(&mut self) {
        if !self.has_room_for(self.head.bytes()) {
            return self.checkpoints.postpone(&self.head, 0);
        }
        self.checkpoints.add(&self.head);
        let allowance = self.checkpoints.allowance();
        self.head.allow_memory(allowance as isize - self.allowance as isize);
        self.allowance = allowance;
    }

    /// Goes on with the run towards state `number`, for as long as that is less work than `most`.
    fn advance(&mut self, number: u64, most: Work) {
        if self.outcome.is_some() || self.head.steps() > number {
            return;
        }
        self.refill_head();
        let end = self.head.work() + most;
        while self.outcome.is_none() && self.head.steps() <= number && self.head.work() < end {
            self.depths.note(self.head.steps(), self.head.thread.depth());
            if self.checkpoints.is_due(&self.head) {
                self.checkpoint();
            }
            let target =
                number.saturating_add(1).min(self.checkpoints.next_step).min(self.depths.next_sample());
            let slice = end.min(self.checkpoints.next_work) - self.head.work();
            self.outcome = self.head.run_slice(target, slice).err();
            self.output.append(&self.head.take_output());
            if !self.make_room(0) {
                self.cursor = self.copy_of_start();
                self.recent = None;
            }
        }
    }

    fn refill_head(&mut self) {
        if !self.is_head_emptied {
            return;
        }
        self.seek(self.head.steps());
        let start = self.copy_of_start();
        let emptied = std::mem::replace(&mut self.head, std::mem::replace(&mut self.cursor, start));
        self.head.take_limits_of(&emptied);
        self.is_head_emptied = false;
        self.recent = None;
    }

    /// The cursor is about to take `bytes` more. Near the memory limit, there is room for only one deep continuation.
    fn make_room_for_cursor(&mut self, bytes: usize) {
        if !self.make_room(bytes) {
            self.head.thread = Default::default();
            self.head.store = Default::default();
            self.is_head_emptied = true;
        }
    }

    /// Puts the cursor on state `number`, which has been explored.
    fn seek(&mut self, number: u64) {
        if self.cursor.steps() == number {
            return;
        }
        self.recent = None;
        if let Some(bytes) = self.better_start(number).map(Machine::bytes) {
            self.cursor = self.copy_of_start();
            self.make_room_for_cursor(bytes);
            if let Some(copy) = self.better_start(number).cloned() {
                self.cursor = copy;
                self.cursor.set_host_log(self.about.options.host_log.clone());
            }
        }
        for (index, distance) in NEARBY.into_iter().enumerate() {
            let distance = distance.min(self.steps_worth(Work(8 * distance), number));
            if number > self.cursor.steps() + 2 * distance {
                self.retrace(number - distance);
                self.nearby[index] = None;
                self.nearby[index] = self.has_room_for(self.cursor.bytes()).then(|| self.cursor.clone());
            }
        }
        self.retrace(number);
    }

    /// The copy that state `number` is soonest reached from, unless that is the cursor.
    fn better_start(&self, number: u64) -> Option<&Machine> {
        let copies = self.nearby.iter().flatten().chain([self.checkpoints.around(number).0]);
        let best = copies.filter(|copy| copy.steps() <= number).max_by_key(|copy| copy.steps());
        best.filter(|best| !(best.steps()..=number).contains(&self.cursor.steps()))
    }

    fn retrace(&mut self, number: u64) {
        while self.cursor.steps() < number {
            let target = number.min(self.cursor.steps() + RETRACED_AT_ONCE);
            let retraced = self.cursor.run_slice(target, SLICE);
            retraced.expect("the machine is deterministic, and has taken these steps before");
            self.cursor.take_output();
            if target < number || self.cursor.steps() < target {
                self.make_room_for_cursor(0);
            }
        }
    }

    /// About how many steps near state `number` come to that much work.
    fn steps_worth(&self, work: Work, number: u64) -> u64 {
        let (before, after) = self.checkpoints.around(number.saturating_sub(1));
        let after = after.unwrap_or(&self.head);
        let steps = (after.steps() - before.steps()).max(1);
        (work.0.saturating_mul(steps) / (after.work() - before.work()).0.max(1)).max(1)
    }

    /// The state that the head is on, which it then leaves, and the entries that its step touches.
    fn observe_head(&mut self, view: View, also: &[Entry]) -> (Rc<State>, Vec<Entry>) {
        self.depths.note(self.head.steps(), self.head.thread.depth());
        self.scene = self.head.scene().map(Figure::of);
        let (state, touched) = self.observer.observe(&mut self.head, view, also);
        self.outcome = state.outcome().cloned();
        self.output.append(&state.output);
        (Rc::new(state), touched)
    }

    /// Logs an event in the state that the cursor is on, and forgets the run after that.
    fn branch(&mut self, event: HostEvent) {
        let number = self.cursor.steps();
        self.about.options.host_log.record(number, event);
        self.cursor.set_host_log(self.about.options.host_log.clone());
        let old = std::mem::replace(&mut self.head, self.cursor.clone());
        self.head.take_limits_of(&old);
        self.outcome = None;
        self.is_head_emptied = false;
        self.checkpoints.forget_after(number);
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
        self.advance(number, Work::ENDLESS);
    }

    fn explore_a_little(&mut self, number: u64) {
        self.advance(number, SLICE);
    }

    fn work(&self) -> Work {
        self.head.work()
    }

    fn steps_in_a_slice(&self, near: u64) -> u64 {
        self.steps_worth(SLICE, near)
    }

    fn latest(&mut self, view: View) -> Moment {
        if self.outcome.is_none() && !self.is_head_emptied {
            let (previous, touched) = self.observe_head(View { garbage: false, ..view }, &[]);
            if self.outcome.is_none() {
                return Moment { state: self.observe_head(view, &touched).0, previous: Some(previous) };
            }
        }
        self.moment(self.extent().last, view)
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
        visit: &mut dyn FnMut(ScannedStep) -> ControlFlow<()>,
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
            if visit(ScannedStep { number, depth, span, step: &step, redex: redex.as_ref() }).is_break() {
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
        *self = History::new(self.checkpoints.start().program.clone(), &options);
        true
    }

    fn find_stage(&mut self, number: u64) -> Stage {
        const MOST_STEPS: u64 = 50_000;
        let start = number.min(self.head.steps());
        let end = start + MOST_STEPS.min(self.steps_in_a_slice(start));
        for state in start..end {
            let is_frontier = state == self.head.steps();
            if is_frontier && self.outcome.is_none() {
                self.refill_head();
            }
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
        Stage::Running(end)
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
        Box::new(Recording::of(self.copy_of_start(), &self.about, notes, Some(ending)))
    }

    fn output(&self) -> &OutputLog {
        &self.output
    }

    fn has_problem(&self) -> bool {
        self.outcome.as_ref().is_some_and(|outcome| outcome.problem.is_some())
    }

    fn outline(&self) -> &crate::engine::machine::Outline {
        self.head.outline()
    }

    fn depths(&self) -> &DepthProfile {
        &self.depths
    }
}
