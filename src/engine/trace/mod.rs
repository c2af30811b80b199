//! Traces: "give me state *n*", from a running program or from a saved file.

mod checkpoints;
pub mod expansion;
mod history;
mod live;
mod log;
mod notes;
mod ration;
pub mod saved;

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use crate::engine::activity::Activity;
use crate::engine::disk::Disk;
use crate::engine::events::Event;
use crate::engine::language::Language;
use crate::engine::machine::Outcome;
use crate::engine::options::{Model, Options};
use crate::engine::snapshot::{Figure, State, Step, Term, View};
use crate::engine::source::{Diagnostic, Sources, Span};
use crate::engine::syntax::Program;
use crate::engine::work::Work;
use saved::Saving;

pub use history::History;
pub use live::Live;
pub use log::{DepthProfile, OutputLog};
pub use notes::Notes;
pub use ration::{Counted, Rationed};

/// What a trace is of.
#[derive(Clone, Debug)]
pub struct About {
    pub sources: Sources,
    pub disk: Disk,
    pub language: Language,
    pub model: Model,
    pub options: Options,
    /// Whether it is known to have a `test` submodule that the run leaves out.
    pub leaves_tests_out: bool,
}

impl About {
    pub fn of(program: &Program, options: &Options) -> About {
        About {
            sources: program.sources.clone(),
            disk: program.disk.clone(),
            language: program.policy.language,
            model: program.policy.model,
            options: options.clone(),
            leaves_tests_out: program.leaves_tests_out,
        }
    }
}

/// A state, and the one before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moment {
    pub state: Rc<State>,
    pub previous: Option<Rc<State>>,
}

/// How much of a trace has been found so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// Only a dump of a part of a run starts after state 0.
    pub first: u64,
    /// The highest state that can be asked for.
    pub last: u64,
    /// Whether that is where the run ends.
    pub complete: bool,
}

/// A step, cheaply enough to look through millions of them.
pub struct ScannedStep<'a> {
    /// The state that it leaves.
    pub number: u64,
    pub depth: usize,
    pub span: Option<Span>,
    pub step: &'a Step,
    /// The redex and the step's result are only there if their text was asked for.
    pub redex: Option<&'a Term>,
}

/// What a look for a world that awaits an event has found.
#[derive(Clone, Copy)]
pub enum Stage {
    Waiting {
        state: u64,
        tick_seconds: Option<f64>,
    },
    /// None yet, before this state.
    Running(u64),
    Over,
}

/// The limit that a run ends at, and after how many steps.
pub struct Fate {
    pub problem: Diagnostic,
    pub steps: u64,
}

/// The states of a run in order, as a dump needs them.
pub trait States: Iterator<Item = State> {
    /// Looks ahead, without writing any state. `None` if the run ends by itself.
    fn fate(&mut self) -> Option<Fate>;

    /// Says that a state with a term of more than so many tokens is not wanted, and need not be finished.
    fn give_up_beyond(&mut self, _tokens: usize) {}
    /// Passes over the states before `number`. If the run ends first, this gives its outcome and length.
    fn skip_to(&mut self, number: u64) -> Result<(), (Outcome, u64)>;
}

pub trait Trace {
    fn about(&self) -> &About;

    fn extent(&self) -> Extent;

    /// Goes on with the run until state `number` can be asked for, or the end has been found.
    fn explore(&mut self, number: u64);

    /// The same, but it stops after as much work as may come between two looks at the keyboard.
    fn explore_a_little(&mut self, number: u64) {
        self.explore(number);
    }

    /// About how many steps are that much work, near that state.
    fn steps_in_a_slice(&self, _near: u64) -> u64 {
        u64::MAX
    }

    /// How much exploring has done so far.
    fn work(&self) -> Work {
        Work(0)
    }

    /// A state where exploring has got to, without going back for it.
    fn latest(&mut self, view: View) -> Moment {
        self.moment(self.extent().last, view)
    }

    /// State `number`, or the last if there are fewer.
    fn moment(&mut self, number: u64, view: View) -> Moment;

    /// Visits the steps that leave the states in `range`, in order, with their text if there is a `view`.
    fn scan(
        &mut self,
        range: Range<u64>,
        view: Option<View>,
        visit: &mut dyn FnMut(ScannedStep) -> ControlFlow<()>,
    );

    fn output(&self) -> &OutputLog;

    /// Whether the run is known to end in an error or at a limit.
    fn has_problem(&self) -> bool;

    /// Of as much as has been explored.
    fn outline(&self) -> &crate::engine::machine::Outline;

    fn depths(&self) -> &DepthProfile;

    /// Has the next thread that can move take the step from state `number`, and forgets the run after that.
    /// False if there is no such thread, or if the steps are fixed.
    fn pass_turn(&mut self, _number: u64) -> bool {
        false
    }

    /// Looks a little way on from state `number` for one in which a world awaits an event.
    fn find_stage(&mut self, _number: u64) -> Stage {
        Stage::Over
    }

    /// Has that happen to the world that waits in state `number`, and forgets the run after that. False if the
    /// world has no handler for it.
    fn deliver(&mut self, _number: u64, _event: Event) -> bool {
        false
    }

    /// Gives the run the line of input that it has stopped for. `None` is the end of the input.
    fn supply_line(&mut self, _index: usize, _line: Option<&str>) {}

    /// What the open world had drawn by the last [`moment`](Self::moment), if there was one.
    fn scene(&self) -> Option<Figure> {
        None
    }

    /// If the run has yet to end and has piled up a great many calls, says so.
    fn runaway(&self) -> Option<Activity> {
        None
    }

    /// Starts on a file of all that has been found so far.
    fn save(&self, notes: &Notes) -> Box<dyn Saving>;
}
