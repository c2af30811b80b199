//! A loaded program, and the two ways through its states.

use std::fmt;
use std::rc::Rc;

use super::error::Error;
use super::marking::Key;
use super::settings::Settings;
use super::state::State;
use crate::course::check;
use crate::engine::machine::load;
use crate::engine::snapshot::View;
use crate::engine::source::{Blame, Diagnostic, Sources};
use crate::engine::syntax;
use crate::engine::trace::{self, About, Live, States as _, Trace};

/// A program whose names and syntax have been checked. It stays on the thread that has loaded it.
#[derive(Clone)]
pub struct Program {
    program: Rc<syntax::Program>,
    about: Rc<About>,
}

impl Program {
    /// Loads a module, or without a `#lang` line a transcript of a REPL.
    pub fn load(text: &str, settings: &Settings) -> Result<Program, Error> {
        let source = settings.source(text);
        let options = settings.options().map_err(|wrong| Error::of(&wrong, &Sources::new(source.clone())))?;
        let program = load(source, &options, settings.files())
            .map_err(|error| Error::of(&error.diagnostic, &error.sources))?;
        Ok(Program { about: Rc::new(About::of(&program, &options)), program: Rc::new(program) })
    }

    /// Its states in order, each made as it is asked for.
    pub fn states(&self) -> States {
        States { live: self.live(), about: self.about.clone() }
    }

    /// A run in which any state can be asked for, forward or back.
    pub fn history(&self) -> History {
        History {
            history: trace::History::new(self.program.clone(), &self.about.options),
            about: self.about.clone(),
        }
    }

    /// What to mark answers against. It fails if the run reaches a limit, or something that rktstep lacks. A run that
    /// ends in an error of its own has a key.
    pub fn key(&self) -> Result<Key, Error> {
        let error = |problem: &Diagnostic| Error::of(problem, &self.about.sources);
        let mut live = self.live();
        if let Some(fate) = live.fate() {
            return Err(error(&fate.problem));
        }
        let mut ending = None;
        let states =
            live.inspect(|state| ending = state.outcome().and_then(|outcome| outcome.problem.clone()));
        let key = check::Key::new(&self.about, states);
        match ending {
            Some(problem) if problem.blame != Blame::Program => Err(error(&problem)),
            _ => key.map(Key::of).map_err(|problem| error(&problem)),
        }
    }

    fn live(&self) -> Live {
        Live::new(self.program.clone(), &self.about.options)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Program").field(&self.about.sources.main().name).finish()
    }
}

/// The iterator that [`Program::states`] gives.
pub struct States {
    live: Live,
    about: Rc<About>,
}

impl Iterator for States {
    type Item = State;

    fn next(&mut self) -> Option<State> {
        self.live.next().map(|state| State::of(Rc::new(state), self.about.clone()))
    }
}

/// A run that can be jumped through.
///
/// ```
/// use rktstep::{Program, Settings};
///
/// let program = Program::load("(* (+ 1 2) (+ 3 4))", &Settings::new())?;
/// let mut history = program.history();
/// assert_eq!(history.last().number(), 3);
/// assert_eq!(history.state(1).unwrap().evaluate(), ["(* 3 (+ 3 4))"]);
/// assert!(history.state(4).is_none());
/// # Ok::<(), rktstep::Error>(())
/// ```
pub struct History {
    history: trace::History,
    about: Rc<About>,
}

impl History {
    /// The state after so many steps, unless the run ends sooner.
    pub fn state(&mut self, number: u64) -> Option<State> {
        Some(self.nearest(number)).filter(|state| state.number() == number)
    }

    /// The state that the run ends in.
    pub fn last(&mut self) -> State {
        self.nearest(u64::MAX)
    }

    fn nearest(&mut self, number: u64) -> State {
        self.history.explore(number);
        State::of(self.history.moment(number, View::WHOLE).state, self.about.clone())
    }
}
