//! Running a program to get the key that answers are marked against.

use super::arguments::{Presentation, QuestionFlags, Settings};
use super::dump::{self, Run};
use super::failure::{advise, note_tests_left_out};
use super::input::Input;
use super::{Failure, colours_errors};
use crate::course::check::{Connectives, Key};
use crate::engine::machine::Machine;
use crate::engine::source::{Blame, Cause, Diagnostic};

/// A loop or a recursion that is still going after this many steps counts as endless.
const ENDLESS_AFTER: u64 = 20_000_000;
/// How many steps of an endless run an answer is held to.
const MARKED_OF_ENDLESS: u64 = 200;

pub enum Opened {
    Finite(Key),
    /// The key of its first steps, which is right only if it never ends.
    Long(Key, Failure),
}

impl Opened {
    /// Fails if the run is too long to be marked, and yet does not seem endless.
    pub fn into_key(self, input: &Input, settings: &Settings) -> Result<Key, Failure> {
        match self {
            Opened::Finite(key) => Ok(key),
            Opened::Long(key, _) if is_endless(input, settings) => Ok(key),
            Opened::Long(_, failure) => Err(failure),
        }
    }
}

/// The key to mark against, which also knows the run in the other model.
pub fn open(input: &Input, flags: &QuestionFlags) -> Result<Opened, Failure> {
    let range = flags.range();
    Ok(match open_alone(input, flags)? {
        Opened::Finite(key)
            if !input.is_trace() && !key.is_large() && range.from.is_none() && range.to.is_none() =>
        {
            let other = Settings { model: Some(key.model().other()), ..flags.settings.clone() };
            let connectives = Connectives::under(flags.settings.options(ENDLESS_AFTER).rules);
            Opened::Finite(key.beside(finite(input, &other, connectives).ok()))
        }
        opened => opened,
    })
}

pub fn open_alone(input: &Input, flags: &QuestionFlags) -> Result<Opened, Failure> {
    let range = flags.range();
    range.validate()?;
    let mut run = dump::open(input, &flags.settings, &range)?;
    note_tests_left_out(&run.about);
    let connectives = Connectives::under(run.about.options.rules);
    let Some(fate) = run.unwanted_fate(&range) else {
        return of_run(run, &range, connectives).map(Opened::Finite);
    };
    let failure = Failure::of(&fate.problem, &run.about.sources, colours_errors());
    // A run that reaches a limit in few steps has huge states at its end.
    let start = Presentation { to: Some(MARKED_OF_ENDLESS.min(fate.steps / 2)), ..range };
    match of_run(run, &start, connectives) {
        Ok(key) => Ok(Opened::Long(key.endless(), failure)),
        Err(_) => Err(failure),
    }
}

/// The key of a whole run, which has to end.
pub fn finite(input: &Input, settings: &Settings, connectives: Connectives) -> Result<Key, Failure> {
    let whole = Presentation::default();
    let mut run = dump::open(input, settings, &whole)?;
    match run.unwanted_fate(&whole) {
        Some(fate) => Err(Failure::of(&fate.problem, &run.about.sources, colours_errors())),
        None => of_run(run, &whole, connectives),
    }
}

fn is_endless(input: &Input, settings: &Settings) -> bool {
    let options = settings.options(ENDLESS_AFTER);
    let Ok(program) = input.load(&options, &settings.reach(), false) else { return false };
    let mut machine = Machine::new(program, &options);
    machine.set_work_limit(options.look_ahead_work());
    let problem = machine.run_to(u64::MAX).err().and_then(|outcome| outcome.problem);
    let Some(problem) = problem.filter(|problem| problem.cause == Cause::Runaway) else {
        // The command is about to fail, and freeing a gigabyte piece by piece takes longer than making it did.
        std::mem::forget(machine);
        return false;
    };
    // So little is known of such a run that its author had better be told.
    if machine.work() > options.look_ahead_work() {
        advise(format_args!("warning: the program is taken to be endless, since {}", problem.message));
    }
    true
}

/// A run that rktstep cannot take to its end is no key, unless the answers are to stop before that.
fn of_run(
    Run { about, mut states, .. }: Run,
    range: &Presentation,
    connectives: Connectives,
) -> Result<Key, Failure> {
    let failure = |problem: Diagnostic| Failure::of(&problem, &about.sources, colours_errors());
    let mut problem = states.skip_to(range.from.unwrap_or(0)).err().and_then(|(outcome, _)| outcome.problem);
    let wanted = states.take_while(|state| range.to.is_none_or(|to| state.snapshot.number <= to));
    let key = Key::with(
        &about,
        wanted.inspect(|state| {
            let outcome = state.outcome().filter(|_| Some(state.snapshot.number) != range.to);
            problem = outcome.and_then(|outcome| outcome.problem.clone());
        }),
        connectives,
    );
    match problem {
        Some(problem) if problem.blame != Blame::Program => Err(failure(*problem)),
        _ => key.map_err(failure),
    }
}
