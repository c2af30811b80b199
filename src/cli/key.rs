//! Running a program to get the key that answers are marked against.

use super::arguments::{Presentation, QuestionFlags, Settings};
use super::dump::{self, Run};
use super::input::Input;
use super::{Failure, colours_errors};
use crate::check::{Connectives, Key};
use crate::machine::Machine;
use crate::source::{Blame, Cause, Diagnostic};

/// A loop or a recursion that is still going after this many steps counts as endless.
const ENDLESS_AFTER: u64 = 20_000_000;
/// How many steps of an endless run an answer is held to.
const MARKED_OF_ENDLESS: u64 = 200;

pub enum Opened {
    Finite(Key),
    /// With what to say if nobody expects that.
    Endless(Key, Failure),
}

impl Opened {
    pub fn into_key(self) -> Key {
        match self {
            Opened::Finite(key) | Opened::Endless(key, _) => key,
        }
    }
}

/// The key to mark against, which also knows the run in the other model.
pub fn open(input: &Input, flags: &QuestionFlags) -> Result<Opened, Failure> {
    let range = flags.range();
    Ok(match open_alone(input, flags)? {
        Opened::Finite(key) if !input.is_trace() && range.from.is_none() && range.to.is_none() => {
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
    let connectives = Connectives::under(run.about.options.rules);
    let Some(fate) = run.unwanted_fate(&range) else {
        return of_run(run, &range, connectives).map(Opened::Finite);
    };
    let failure = Failure::of(&fate.problem, &run.about.sources, colours_errors());
    if !is_endless(input, &flags.settings) {
        return Err(failure);
    }
    let start = Presentation { to: Some(MARKED_OF_ENDLESS), ..range };
    Ok(Opened::Endless(of_run(run, &start, connectives)?.endless(), failure))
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
    let outcome = Machine::new(program, &options).run_to(u64::MAX).err();
    outcome.and_then(|outcome| outcome.problem).is_some_and(|problem| problem.cause == Cause::Runaway)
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
