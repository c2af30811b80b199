//! rktstep, a small-step stepper for Racket.
//!
//! The product is the command line, which [`main`] runs. `docs/architecture.md` explains the modules.

mod activity;
mod builtins;
mod check;
mod cli;
mod derive;
mod disk;
mod events;
mod footprint;
mod homework;
mod host;
mod language;
mod machine;
mod options;
mod picture;
mod practice;
mod render;
mod snapshot;
mod source;
mod stack;
mod syntax;
mod trace;
mod tui;
mod value;
mod work;

pub use cli::main;

/// What this crate's own tests and benchmarks reach into. It is not public API, and changes freely.
#[doc(hidden)]
pub mod internals {
    pub use crate::builtins::{Output, Stream};
    pub use crate::check::{Key, Kind, Marking, Policy as MarkingPolicy, Skips, Verdict};
    pub use crate::derive::{Derivation, Scope, derive};
    pub use crate::events::Script;
    pub use crate::homework::archive::Pile;
    pub use crate::homework::assignment::Assignment;
    pub use crate::homework::class::students;
    pub use crate::homework::grade::Scheme;
    pub use crate::homework::question::{Points, Question};
    pub use crate::homework::roster::Roster;
    pub use crate::language::{Language, supported_names};
    pub use crate::machine::{Machine, Outcome, load, loader};
    pub use crate::options::{Collection, Model, Objects, Options, Rules, Schedule};
    pub use crate::render::{describe, layout::layout};
    pub use crate::snapshot::{Class, Mark, Observer, State, Term, Token, View};
    pub use crate::source::{Blame, Diagnostic, PLACEHOLDER, Pasted, PastedKind, Source, Sources, decode};
    pub use crate::syntax::{NoFiles, Program, Resolver, Rule};
    pub use crate::trace::saved::{Recording, Saved, Saving, verify};
    pub use crate::trace::{About, History, Live, Moment, Notes, States, Trace};
    pub use crate::tui::{App, Background, Broken, EXAMPLES, Session, Theme, Watcher, key_table};
    pub use crate::work::Work;
}
