//! Which thread moves next. The machine's own stacks are those of that thread, and the others are parked here.

use crate::engine::builtins::{Known, Random, Wait};
use crate::engine::host::HostEvent;
use crate::engine::machine::{Machine, Thread};
use crate::engine::options::{Options, Schedule};
use crate::engine::syntax::{Program, Rule};
use crate::engine::value::Value;

/// The default schedule counts calls and rounds of loops, of which both models take the same.
const CALLS_IN_A_TURN: u64 = 10_000;
/// The virtual clock creeps on with each, so that a thread that spins cannot keep a sleeper asleep for ever.
const SECONDS_IN_A_CALL: f64 = 1e-7;

/// A thread that has not finished.
#[derive(Clone, Default)]
pub struct Strand {
    /// Its place in the order of creation. The main thread's is 0.
    pub id: u64,
    /// The main thread gets one only when the program asks for it.
    pub handle: Option<Value>,
    /// Empty while it is the one that moves.
    pub stacks: Thread,
    pub waiting: Option<Waiting>,
    /// `None` is the root.
    pub custodians: Vec<Option<Value>>,
    /// The threads that are resumed whenever it is.
    pub followers: std::collections::BTreeSet<u64>,
    /// The parameters whose values it has from a `parameterize` around its creation.
    pub bound: Vec<Value>,
    pub is_done: bool,
}

impl Strand {
    pub fn is_main(&self) -> bool {
        self.id == 0
    }
}

/// A redex that may have to wait. Its values are also on its thread's stack.
#[derive(Clone)]
pub struct Waiting {
    pub wait: Wait,
    /// The state in which it began. Those who have waited longest are served first.
    pub since: u64,
    pub deadline: Option<f64>,
}

#[derive(Clone)]
pub struct Scheduler {
    /// Newest first, which is the order in which Racket gives them their turns.
    pub strands: Vec<Strand>,
    pub current: usize,
    pub made: u64,
    /// The main thread's values of the built-in parameters.
    pub main_values: Value,
    pub root_custodian: Option<Value>,
    pub clock: f64,
    /// Whether nothing else could happen when this state was reached.
    pub is_idle: bool,
    pub is_stuck: bool,
    /// Whether the step under way has ended a thread.
    pub has_retired: bool,
    /// How much of its turn the present thread has used.
    used: u64,
    schedule: Schedule,
    quantum: u64,
    random: Random,
}

impl Scheduler {
    pub fn new(options: &Options) -> Scheduler {
        Scheduler {
            strands: vec![Strand { custodians: vec![None], ..Strand::default() }],
            current: 0,
            made: 0,
            main_values: Value::Null,
            root_custodian: None,
            clock: 0.0,
            is_idle: false,
            is_stuck: false,
            has_retired: false,
            used: 0,
            schedule: options.schedule,
            quantum: if options.schedule == Schedule::Default {
                CALLS_IN_A_TURN
            } else {
                options.quantum.max(1)
            },
            random: Random::new(options.seed),
        }
    }

    pub fn is_main(&self) -> bool {
        self.strands[self.current].is_main()
    }

    pub fn count_call(&mut self) {
        self.clock += SECONDS_IN_A_CALL;
        self.used += u64::from(self.schedule == Schedule::Default);
    }

    pub fn bytes(&self) -> usize {
        self.strands.iter().map(|strand| size_of::<Strand>() + strand.stacks.bytes()).sum()
    }

    pub fn roots(&self) -> impl Iterator<Item = &Value> {
        let held = self
            .strands
            .iter()
            .flat_map(|strand| strand.handle.iter().chain(strand.custodians.iter().flatten()));
        held.chain(&self.root_custodian).chain([&self.main_values])
    }
}

/// A thread, as a state shows it.
pub struct Standing<'m> {
    pub id: u64,
    /// `None` for the main thread.
    pub handle: Option<&'m Value>,
    /// `None` for the one that moves.
    pub stacks: Option<&'m Thread>,
    pub can_move: bool,
    pub status: String,
}

impl Machine {
    /// Oldest first, and none until the program has made a thread.
    pub fn standings(&self) -> Vec<Standing<'_>> {
        let count = if self.scheduler.made > 0 { self.scheduler.strands.len() } else { 0 };
        (0..count).rev().map(|index| self.standing(index)).collect()
    }

    fn standing(&self, index: usize) -> Standing<'_> {
        let strand = &self.scheduler.strands[index];
        let moves = index == self.scheduler.current;
        let can_move = self.can_move(index);
        let status = match (can_move, moves) {
            (true, true) => "moves".to_owned(),
            (true, false) => "ready".to_owned(),
            (false, _) => self.reason_for_waiting(index),
        };
        Standing {
            id: strand.id,
            handle: strand.handle.as_ref().filter(|_| !strand.is_main()),
            stacks: (!moves).then_some(&strand.stacks),
            can_move,
            status,
        }
    }

    pub(in crate::engine::machine) fn switch_to(&mut self, strand: usize) {
        let Scheduler { strands, current, .. } = &mut self.scheduler;
        std::mem::swap(&mut self.thread, &mut strands[*current].stacks);
        std::mem::swap(&mut self.thread, &mut strands[strand].stacks);
        *current = strand;
    }

    /// After each step: picks the thread that takes the next, and looks up its ports.
    #[cold]
    pub(in crate::engine::machine) fn supervise(&mut self, program: &Program, rule: Rule) {
        let mover = self.scheduler.strands[self.scheduler.current].id;
        if matches!(rule, Rule::Apply | Rule::For | Rule::Do) {
            self.scheduler.count_call();
        }
        self.scheduler.used += u64::from(self.scheduler.schedule != Schedule::Default);
        self.scheduler.is_idle = false;
        let yields = self.note_waiting(program);
        if yields || self.scheduler.used >= self.scheduler.quantum || !self.can_move(self.scheduler.current) {
            self.next_turn();
        }
        if let Some(HostEvent::Move(id)) = self.world.host_log.at(self.steps)
            && let Some(chosen) = self.scheduler.strands.iter().position(|strand| strand.id == *id)
            && self.can_move(chosen)
        {
            self.switch_to(chosen);
            self.scheduler.used = 0;
        }
        let Scheduler { strands, current, has_retired, .. } = &mut self.scheduler;
        let next = strands[*current].id;
        if std::mem::take(has_retired) {
            strands.retain(|strand| !strand.is_done);
            *current = strands.iter().position(|strand| strand.id == next).unwrap_or(0);
        }
        if next != mover {
            self.landing = None;
        }
        self.world.output_port = self.port(program, Known::OutputPort);
        self.world.error_port = self.port(program, Known::ErrorPort);
    }

    fn port(&self, program: &Program, parameter: Known) -> Value {
        self.cell_value(program, &self.builtins.known(parameter)).unwrap_or(Value::Void)
    }

    /// When no thread can move, the system is idle; after that the clock jumps to the first deadline.
    fn next_turn(&mut self) {
        let count = self.scheduler.strands.len();
        let current = self.scheduler.current;
        let able = |machine: &Machine| -> Vec<usize> {
            let in_turn = (1..=count)
                .map(|offset| (current + offset) % count)
                .filter(|strand| machine.can_move(*strand));
            in_turn.take(if machine.scheduler.schedule == Schedule::Random { count } else { 1 }).collect()
        };
        let mut candidates = able(self);
        if candidates.is_empty() {
            self.scheduler.is_idle = true;
            candidates = able(self);
        }
        if let Some(deadline) = candidates.is_empty().then(|| self.first_deadline()).flatten() {
            self.scheduler.clock = deadline;
            candidates = able(self);
        }
        let drawn = if candidates.len() > 1 {
            self.scheduler.random.below(candidates.len() as i64) as usize
        } else {
            0
        };
        // In a deadlock the main thread, which is the last, is the one that is shown.
        self.switch_to(candidates.get(drawn).copied().unwrap_or(count - 1));
        self.scheduler.used = 0;
        if candidates.is_empty() {
            self.scheduler.is_stuck = true;
            self.limits.next_audit = 0;
        }
    }
}
