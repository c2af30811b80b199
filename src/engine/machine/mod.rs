//! The machine: an expression in focus, a continuation of explicit frames, and a store.
//!
//! Between steps it always rests on a redex. A step *contracts* that redex by one [`Rule`], and then
//! *refocuses*: it moves to the next redex by transitions that leave the state's text as it is. Nothing
//! here recurses on the continuation or does any input or output.

mod application;
mod aside;
mod calls;
mod checking;
mod closures;
mod collect;
mod concurrency;
mod control;
mod data;
mod ending;
mod host;
mod limits;
mod meter;
mod outline;
mod refocus;
mod rewrite;
mod rules;
mod sprint;
mod thread;
mod transforming;

#[cfg(feature = "internals")]
pub use transforming::loader;
pub use transforming::{Expansion, expand, load};

use std::rc::Rc;

use crate::engine::activity::EventTimes;
use crate::engine::builtins::{Output, Registry, Reply, World};
use crate::engine::events::Inbox;
use crate::engine::language::registry;
use crate::engine::options::{Objects, Options};
use crate::engine::syntax::{Program, Rule};
use crate::engine::value::{Access, Birth, Entry, LocationKey, NodeId, Store, Touch};
use crate::engine::work::Work;
use collect::Collector;
use concurrency::scheduler::Scheduler;
use limits::Limits;

pub use crate::engine::value::{Focus, Thread};
pub use collect::Label;
pub use concurrency::scheduler::Standing;
pub use ending::{Outcome, TestCount};

pub use outline::{Judgement, Outline};

/// What a contraction leaves in the redex's place.
#[derive(Clone, Copy)]
pub enum Next {
    /// An expression, in the current environment.
    Evaluate(NodeId),
    /// A value on the stack of values, or a frame that has been given its values.
    Return,
}

type Contraction = Reply<(Rule, Next)>;

/// Where in the state the last step's result lies.
#[derive(Clone, Debug)]
pub struct Landing {
    /// How many frames are around it.
    pub depth: usize,
    /// How many values are on the stack beneath it.
    pub height: usize,
    /// Constructors that have since taken it in: its position in each, innermost first.
    pub path: Vec<usize>,
    /// The redex was a form of its own, and has left no result.
    pub gone: bool,
}

impl Landing {
    /// Whether the result is a value that a frame has taken, rather than something still to be evaluated.
    pub fn is_finished(&self, thread: &Thread) -> bool {
        thread.frames.get(self.depth).map_or(thread.values.len(), |frame| frame.base as usize) > self.height
    }
}

/// What one step did.
pub struct Step {
    pub rule: Rule,
    pub callee: Option<&'static str>,
    /// What the states on its two sides do not show.
    pub note: Option<String>,
    pub judgement: Option<Judgement>,
    pub pictures: Vec<Rc<crate::engine::picture::Image>>,
    /// Whether it has made the object of a quoted constant, which terms show from now on.
    pub makes_constant: bool,
    /// The expressions that have fewer frames than this around them are still being evaluated afterwards.
    pub kept: usize,
    pub touched: Vec<Touch>,
    /// How many of the frames around the redex it drops too.
    pub dropped: usize,
    /// Whether it changes a frame that lies outside its result.
    pub disturbs: bool,
    pub collected: Vec<(Entry, Label)>,
}

impl Step {
    /// How many of the outermost frames read back as they did before.
    pub fn untouched_frames(&self) -> usize {
        if self.disturbs { 0 } else { self.kept.saturating_sub(1) }
    }

    /// Whether it changes something that has no entry of its own, and so may be written out in any term.
    pub fn changes_unseen(&self, machine: &Machine) -> bool {
        let with =
            |access| self.touched.iter().filter(move |touch| touch.access == access).map(|touch| touch.entry);
        self.makes_constant
            || machine.program.policy.is_lazy()
            || with(Access::Changed).any(|entry| {
                machine.store.holds(entry)
                    && !machine.is_shown(entry)
                    && with(Access::Created).all(|new| new != entry)
            })
    }
}

/// What names and reports are numbered by.
#[derive(Clone)]
struct Counts {
    /// How many locations each family of names has had.
    serials: Vec<u64>,
    /// How often each function has been applied.
    calls_made: Vec<u64>,
    /// The last number that was given to a frame.
    frame_serial: i64,
}

/// What the step under way has done that its result does not show.
#[derive(Clone, Default)]
struct StepNotes {
    /// Whether it has changed a frame that lies outside its result.
    disturbed: bool,
    /// Whether it has made the object of a quoted constant.
    shows_new_constant: bool,
    remark: Option<String>,
    judgement: Option<Judgement>,
}

#[derive(Clone)]
pub struct Machine {
    pub program: Rc<Program>,
    builtins: &'static Registry,
    course: sprint::Course,
    pub thread: Thread,
    pub store: Store,
    world: World,
    /// The locations of top-level variables, by variable.
    pub top_level: Vec<Option<LocationKey>>,
    /// The same locations, without the gaps.
    top_level_order: Vec<LocationKey>,
    counts: Counts,
    /// The index of the next top-level form.
    next_form: usize,
    steps: u64,
    /// The state in which the present form began.
    pub form_start: u64,
    /// Frames below this depth have seen a step since they were pushed.
    settled: usize,
    /// Whether a built-in's unfolding is being run through without being shown.
    quiet: bool,
    /// Only known after a step that was observed.
    pub landing: Option<Landing>,
    step_notes: StepNotes,
    /// The code that the `eval` in the redex has been found to stand for.
    evaluated: Option<crate::engine::value::FunctionId>,
    outline: Rc<Outline>,
    /// How many copies deep it is, if it is running something aside.
    asides: usize,
    objects: Objects,
    /// Whether any frames have been copied into a continuation.
    has_captured: bool,
    /// Whether the program names a built-in that needs looking after between steps.
    is_supervised: bool,
    scheduler: Scheduler,
    collector: Collector,
    tests: checking::testing::Tests,
    limits: Limits,
    event_times: EventTimes,
    /// The last error that was handed to a handler. If that raises it again, the language words it as before.
    caught: Option<control::raise::Caught>,
}

impl Machine {
    pub fn new(program: Rc<Program>, options: &Options) -> Machine {
        let world = World::new(
            registry(),
            program.policy.language.style,
            program.mutability,
            options.seed,
            options.allowance(),
        );
        let world = World {
            inbox: Inbox::of(options.events.clone()),
            host_log: options.host_log.clone(),
            disk: program.disk.clone(),
            images: program.sources.pasted().count() as u64,
            ..world
        };
        let mut machine = Machine {
            builtins: registry(),
            course: sprint::Course::default(),
            thread: Thread::default(),
            store: Store::default(),
            limits: Limits::new(options, world.memory_ceiling),
            world,
            top_level: vec![None; program.vars.len()],
            top_level_order: Vec::new(),
            counts: Counts {
                serials: vec![0; program.families],
                calls_made: vec![0; program.functions.len()],
                frame_serial: 0,
            },
            next_form: 0,
            steps: 0,
            form_start: 0,
            settled: 0,
            quiet: false,
            landing: None,
            step_notes: StepNotes::default(),
            outline: Rc::default(),
            evaluated: None,
            asides: 0,
            objects: options.objects,
            has_captured: false,
            is_supervised: program.is_supervised,
            scheduler: Scheduler::new(options),
            collector: Collector::new(options.collection),
            tests: checking::testing::Tests::default(),

            event_times: EventTimes::default(),

            caught: None,
            program: program.clone(),
        };
        Birth::BEFORE_THE_RUN.begin();
        let first = machine.start_next_form(&program);
        machine.refocus(&program, first);
        if machine.is_supervised {
            machine.supervise(&program, Rule::Next);
        }
        machine
    }

    /// Goes on with a program that has grown from the present one. If that had ended, the new forms follow it.
    #[cfg(feature = "internals")]
    pub fn adopt(&mut self, program: Rc<Program>) {
        let known_forms = self.program.forms.len();
        self.grow_to(program.clone());
        if self.next_form > known_forms {
            self.next_form = known_forms;
            let first = self.start_next_form(&program);
            self.refocus(&program, first);
        }
    }

    fn grow_to(&mut self, program: Rc<Program>) {
        self.top_level.resize(program.vars.len(), None);
        self.counts.serials.resize(program.families, 0);
        self.counts.calls_made.resize(program.functions.len(), 0);
        self.is_supervised = program.is_supervised;
        self.world.mutability = program.mutability;
        self.course = sprint::Course::default();
        self.program = program;
    }

    /// The number of the present state, which is how many steps have been taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The index of the top-level form that is being evaluated.
    pub fn form(&self) -> usize {
        self.next_form.saturating_sub(1)
    }

    pub fn collections(&self) -> u64 {
        self.collector.collections
    }

    /// What the program has written since this was last called.
    pub fn take_output(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.world.output)
    }

    /// How many bytes the program has written in all.
    pub fn written(&self) -> usize {
        self.limits.max_output - self.world.output_left
    }

    /// Takes steps until state `target` is reached, or until there is no further step.
    pub fn run_to(&mut self, target: u64) -> Result<(), Outcome> {
        self.run_slice(target, Work::ENDLESS)
    }

    /// The same, but it stops early once it has done that much work.
    pub fn run_slice(&mut self, target: u64, slice: Work) -> Result<(), Outcome> {
        self.limits.meter.start(slice);
        let ending = loop {
            match self.run_in_program(target) {
                Err(_) if self.evaluated.is_some() => {}
                ending => break ending,
            }
        };
        self.stop_meter();
        ending
    }

    /// It stops early if `eval` makes the program grow.
    fn run_in_program(&mut self, target: u64) -> Result<(), Outcome> {
        let program = self.program.clone();
        self.landing = None;
        let start = self.steps;
        let may_pause = |machine: &Machine| {
            machine.limits.next_audit == 0 && machine.steps > start && machine.limits.meter.is_slice_over()
        };
        while self.steps < target && !may_pause(self) {
            let before = self.steps;
            if self.steps >= self.limits.next_audit && self.steps < self.limits.max_steps {
                self.audit(&program)?;
            }
            let sprinted = if self.may_sprint(target) { self.sprint(&program, target) } else { Ok(()) };
            let (rule, next) = match sprinted {
                Ok(()) if self.steps == target || may_pause(self) => break,
                Ok(()) if self.limits.next_audit == 0 && self.steps > before => continue,
                Ok(()) => self.contract_or_end(&program)?,
                Err(fault) => self.recover(&program, fault)?,
            };
            self.finish_step(&program, rule, next);
            self.audit_soon_after_much_work();
        }
        Ok(())
    }

    /// Takes one step and says what it did. `see_result` gets the machine just after the contraction,
    /// unless that ended a form, and so left no result.
    pub fn step(&mut self, see_result: impl FnOnce(&Machine, Next)) -> Result<Step, Outcome> {
        self.limits.meter.start(Work::ENDLESS);
        let step = self.observed_step(see_result);
        self.stop_meter();
        step
    }

    fn observed_step(&mut self, see_result: impl FnOnce(&Machine, Next)) -> Result<Step, Outcome> {
        let program = self.program.clone();
        self.landing = Some(Landing {
            depth: self.thread.depth(),
            height: self.thread.redex_height(),
            path: Vec::new(),
            gone: false,
        });
        let callee = self.callee();
        let depth = self.thread.depth();
        self.collector.removed = Some(Vec::new());
        self.step_notes.disturbed = false;
        self.step_notes.shows_new_constant = false;
        self.step_notes.remark = self.likeness().map(|likeness| likeness.to_string());
        let pictures = self.pictures_in_redex();
        self.store.open_journal();
        let contraction = self.contract_or_end(&program);
        let mut touched = self.store.close_journal();
        if contraction.is_err() && self.evaluated.is_some() {
            return self.observed_step(see_result);
        }
        let (rule, next) = contraction.inspect_err(|_| {
            self.landing = None;
            self.collector.removed = None;
        })?;
        let dropped = self.landing.as_ref().map_or(0, |landing| depth.saturating_sub(landing.depth));
        if self.landing.as_ref().is_some_and(|landing| !landing.gone) {
            see_result(self, next);
        }
        self.store.open_journal();

        self.finish_step(&program, rule, next);
        touched.extend(self.store.close_journal().into_iter().filter(|touch| touch.access != Access::Read));
        let kept = self
            .landing
            .as_ref()
            .map_or(0, |landing| landing.depth + usize::from(!landing.is_finished(&self.thread)));
        let collected = self.collector.removed.take().unwrap_or_default();
        Ok(Step {
            rule,
            callee: callee.filter(|_| rule == Rule::Apply),
            note: self.step_notes.remark.take(),
            judgement: self.step_notes.judgement.take(),
            pictures,
            makes_constant: self.step_notes.shows_new_constant,
            kept,
            dropped,
            disturbs: self.step_notes.disturbed,
            touched,
            collected,
        })
    }

    /// Puts a note on the step under way, if anyone is looking.
    fn remark(&mut self, note: impl FnOnce(&Machine) -> String) {
        if self.landing.is_some() {
            self.step_notes.remark = Some(note(self));
        }
    }

    /// The name of the user's function that the redex is an application of.
    fn callee(&self) -> Option<&'static str> {
        let closure = self
            .applied_closure()
            .filter(|closure| self.program.is_users(self.program[closure.function].written))?;
        Some(closure.signature.name.map_or("lambda", |name| name.name()))
    }

    #[inline(always)]
    fn contract_or_end(&mut self, program: &Program) -> Result<(Rule, Next), Outcome> {
        if self.steps >= self.limits.next_audit {
            self.audit(program)?;
        }
        Birth::in_state(self.steps + 1).begin();
        self.contract(program).or_else(|fault| self.recover(program, fault))
    }

    #[inline(always)]
    fn finish_step(&mut self, program: &Program, rule: Rule, next: Next) {
        self.steps += 1;
        self.refocus(program, next);
        if self.is_supervised {
            self.supervise(program, rule);
        }
        self.collect_if_due();
    }
}
