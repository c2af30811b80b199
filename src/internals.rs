//! What this crate's own tests and benchmarks reach into. It is not public API, and changes freely.

pub use crate::course::check::{Key, Kind, Marking, Policy as MarkingPolicy, Skips, Verdict};
pub use crate::course::derive::{Scope, derive};
pub use crate::course::homework::archive::Pile;
pub use crate::course::homework::assignment::Assignment;
pub use crate::course::homework::class::students;
pub use crate::course::homework::grade::Scheme;
pub use crate::course::homework::question::{Points, Question};
pub use crate::course::homework::roster::Roster;
pub use crate::debugger::render::describe;
pub use crate::debugger::render::layout::layout;
pub use crate::debugger::{Answer, Debugger, LookAhead, Request};
pub use crate::engine::builtins::{Output, Stream};
pub use crate::engine::events::Script;
pub use crate::engine::language::{Language, supported_names};
pub use crate::engine::machine::{Machine, Outcome, load, loader};
pub use crate::engine::options::{Collection, Model, Objects, Options, Rules, Schedule};
pub use crate::engine::snapshot::{Class, Mark, Observer, State, Term, Token, View};
pub use crate::engine::source::{Diagnostic, PLACEHOLDER, Pasted, PastedKind, Source, Sources, decode};
pub use crate::engine::syntax::{NoFiles, Program, Resolver, Rule};
pub use crate::engine::trace::saved::{Recording, Saved, Saving, verify};
pub use crate::engine::trace::{About, History, Live, Notes, States, Trace};
pub use crate::engine::work::Work;
pub use crate::tui::{App, Background, Broken, EXAMPLES, Session, Theme, Watcher, key_table};
