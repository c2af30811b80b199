//! Marking hand-written evaluations against the true trace. docs/answers.md has the rules.

mod claim;
mod compare;
mod credit;
mod detour;
mod diagnose;
mod doubt;
mod ending;
pub mod heading;
mod item;
mod layout;
mod marker;
mod meaning;
mod parallel;
mod pictures;
mod place;
mod reading;
mod report;
pub mod sorting;
mod submission;
mod track;
mod tries;
mod turn;

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::engine::language::{self, Language, predefined};
use crate::engine::options::Model;
use crate::engine::snapshot::{Class, Name, State};
use crate::engine::source::{Blame, Diagnostic, FileId};
use crate::engine::trace::About;
use crate::engine::value::print::is_delimiter;
use layout::typography;
use meaning::Expr;
use place::{Footing, Place, Route};
use track::{Conventions, Ending, Track, source_forms};

pub use report::{Kind, Marking, Mistake, Note, Verdict};
pub use submission::Likeness;
pub use track::Connectives;
pub use turn::Turn;

/// An endless run has one mark for its first steps, and one for saying that it is endless.
const MARKS_IF_ENDLESS: usize = 2;

/// How many states in a row an answer may leave out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Skips {
    #[default]
    None,
    UpTo(usize),
    Any,
}

impl Skips {
    /// How many of so many skipped states are too many.
    fn excess(self, skipped: usize) -> usize {
        match self {
            Skips::None => skipped,
            Skips::UpTo(most) => skipped.saturating_sub(most),
            Skips::Any => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    pub skips: Skips,
    pub require_store: bool,
    /// Whether to keep the right answer out of the report.
    pub hints: bool,
}

/// What the program's names and states tell a marker.
struct Subject {
    language: Language,
    conventions: Conventions,
    /// Whether the program is read without regard to case, and so its answers are too.
    folds_case: bool,
    /// Every word of the source.
    words: FxHashSet<Name>,
    /// Those in the source that would otherwise be taken for a word processor's.
    fancy_characters: Vec<char>,
}

impl Subject {
    /// The name itself, if it is one that the stepper made up.
    fn generated(&self, class: Class, name: &str) -> Option<Name> {
        let could_be = matches!(class, Class::Object(_) | Class::Location | Class::Renamed);
        (could_be && !self.words.contains(name)).then(|| name.into())
    }
}

/// The true evaluation of a program, which any number of threads can mark answers against.
pub struct Key {
    subject: Subject,
    track: Track,
    /// The number of the first state.
    first: u64,
    in_other_model: Option<Box<Key>>,
}

impl Key {
    pub fn new(about: &About, states: impl Iterator<Item = State>) -> Result<Key, Diagnostic> {
        Key::with(about, states, Connectives::under(about.options.rules))
    }

    pub fn with(
        about: &About,
        states: impl Iterator<Item = State>,
        connectives: Connectives,
    ) -> Result<Key, Diagnostic> {
        let main = &about.sources.main().text;
        let folds_case =
            language::parse(main, FileId::MAIN, about.language).is_ok_and(|parsed| parsed.folds_case);
        let spelled = |text: &str| if folds_case { typography::in_lower_case(text) } else { text.to_owned() };
        let texts: Vec<_> = about.sources.iter().map(|source| spelled(&source.text)).collect();
        let words: FxHashSet<Name> = texts
            .iter()
            .flat_map(|text| text.lines())
            .flat_map(code_of)
            .flat_map(|code| code.split(is_delimiter))
            .map(Name::from)
            .collect();
        let fancy_characters =
            words.iter().flat_map(|word| word.chars()).filter(|c| typography::is_substitute(*c)).collect();
        let conventions = Conventions {
            model: about.model,
            rules: about.options.rules,
            connectives,
            decimals: about.language.decimals,
        };
        let subject = Subject { language: about.language, conventions, folds_case, words, fancy_characters };
        let source = source_forms(&texts[0], about.language);
        let mut states = states.peekable();
        let first = states.peek().map_or(0, |state| state.snapshot.number);
        let generated = |class, name: &str| subject.generated(class, name);
        let track = Track::new(states, source, conventions, &generated, about.options.max_memory);
        match (track.ending, track.points.is_empty()) {
            (Ending::TooLong, _) => Err(Diagnostic::new(
                Blame::Limit,
                None,
                "the limit on the size of a trace to be marked was reached; --from and --to choose a part of it",
            )),
            (_, true) => {
                Err(Diagnostic::new(Blame::Input, None, "the run ends before the step that --from names"))
            }
            _ => Ok(Key { subject, track, first, in_other_model: None }),
        }
    }

    /// Says that its states are the first of a run that never ends.
    pub fn endless(mut self) -> Key {
        self.track.ending = Ending::Endless;
        self
    }

    pub fn model(&self) -> Model {
        self.subject.conventions.model
    }

    /// Lets it tell when an answer fits the other model.
    pub fn beside(self, in_other_model: Option<Key>) -> Key {
        Key { in_other_model: in_other_model.map(Box::new), ..self }
    }

    /// Whether it is too large to have a second key beside it, only for the sake of a note.
    pub fn is_large(&self) -> bool {
        self.track.tokens > 1 << 16
    }

    pub fn is_endless(&self) -> bool {
        self.track.ending == Ending::Endless
    }

    pub fn max_score(&self) -> usize {
        if self.is_endless() { MARKS_IF_ENDLESS } else { self.track.marks() }
    }

    /// Whether the name is the program's or its language's, and so not an answer's to give.
    fn is_taken(&self, name: &str) -> bool {
        self.subject.words.contains(name) || predefined(self.subject.language, name).is_some()
    }

    fn start<'k>(&'k self, is_free: &'k dyn Fn(&str) -> bool) -> Place<'k> {
        let route = Route::True(&self.track);
        Place { route, next: 0, footing: Footing::Written, naming: Default::default(), is_free }
    }

    fn is_state(&self, form: &Expr) -> bool {
        self.has_state(form, 0..self.track.points.len())
    }

    /// Whether this is the expression of one of these true states.
    fn has_state(&self, form: &Expr, points: Range<usize>) -> bool {
        let is_free = |name: &str| !self.is_taken(name);
        let start = self.start(&is_free);
        let mut points = points.take_while(|point| *point < self.track.points.len());
        points.any(|point| {
            self.track.points[point].forms.iter().any(|truth| start.matcher(point).same(form, &truth.meaning))
        })
    }
}

/// A line without its comment, unless the `;` might be in a string.
fn code_of(line: &str) -> Option<&str> {
    line.split(';').next().filter(|code| !code.contains(['"', '\\', '|'])).or(Some(line))
}
