//! A run as the marker needs it: its states, which of them an answer must show, and every value that each
//! entry of the store ever had.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::meaning::Expr;
use crate::engine::language::{self, Language};
use crate::engine::options::{Model, Rules};
use crate::engine::snapshot::{Class, Mark, Name, State, Term, Token};
use crate::engine::source::{Blame, FileId, Span};
use crate::engine::syntax::Rule;
use crate::engine::value::number::Decimals;

/// The tokens of all states together. Nobody writes out a hundredth of this.
const MOST_TOKENS: usize = 1 << 22;
const LEAST_TOKENS: usize = 1 << 16;
/// About what a token takes here, with its meaning and the data that it was read from.
const TOKEN_BYTES: usize = 256;

pub struct Form {
    pub term: Term,
    pub meaning: Expr,
    /// Whether an answer has to write it. Of several lifted forms, only the one that changed is needed.
    pub needed: bool,
}

/// A true state.
pub struct Point {
    pub forms: Vec<Form>,
    pub redex: Option<Term>,
    /// The step that leaves it.
    pub rule: Option<Rule>,
    /// States that differ only by a convention, or by a definition joining the others, share a stage.
    pub stage: usize,
    /// The index of the form of the source that it is a state of.
    pub origin: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Stage {
    pub first: usize,
    /// False for the beginning of a top-level form, which the program already shows.
    pub required: bool,
    /// How many required stages there are before it.
    pub marks_before: usize,
}

pub struct Version {
    pub since: usize,
    pub term: Term,
    pub meaning: Expr,
}

pub struct Entry {
    pub name: Name,
    pub is_object: bool,
    pub versions: Vec<Version>,
    /// The last state from which it can be reached.
    pub last_live: usize,
}

impl Entry {
    /// Garbage keeps its last value, since an answer may go on listing it.
    pub fn at(&self, point: usize) -> Option<&Version> {
        self.versions[..self.versions.partition_point(|version| version.since <= point)].last()
    }
}

/// A top-level form as the program has it.
pub struct SourceForm {
    pub text: String,
    pub meaning: Expr,
    span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Value,
    Error,
    /// The states stop before the run does.
    Cut,
    /// They are the first few of a run that never ends.
    Endless,
    TooLong,
}

/// What decides whether two ways of writing a state mean the same.
#[derive(Clone, Copy)]
pub struct Conventions {
    pub model: Model,
    pub rules: Rules,
    pub connectives: Connectives,
    pub decimals: Decimals,
}

/// How an answer may write the steps of `and` and `or`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connectives {
    /// Keeping their values, or dropping them.
    EitherWay,
    AsStepped,
}

impl Connectives {
    pub fn under(rules: Rules) -> Connectives {
        match rules {
            Rules::Standard => Connectives::EitherWay,
            Rules::Waterloo => Connectives::AsStepped,
        }
    }
}

pub struct Track {
    /// How many it keeps.
    pub tokens: usize,
    pub points: Vec<Point>,
    pub stages: Vec<Stage>,
    /// Oldest first.
    pub entries: Vec<Entry>,
    by_name: FxHashMap<Name, usize>,
    pub source: Vec<SourceForm>,
    pub ending: Ending,
    /// The message of the error that it ends in.
    pub complaint: String,
    pub conventions: Conventions,
    pub pictures: super::pictures::Recipes,
}

pub type Generated<'a> = &'a dyn Fn(Class, &str) -> Option<Name>;

pub fn source_forms(text: &str, language: Language) -> Vec<SourceForm> {
    let data =
        language::parse(text, FileId::MAIN, language).map(|parsed| parsed.shown_forms()).unwrap_or_default();
    let form = |span: Span| {
        let text = &text[span.range()];
        Some(SourceForm { meaning: Expr::written(&Term::parse(text).ok()?), text: text.to_owned(), span })
    };
    data.iter().filter_map(|datum| form(datum.span)).collect()
}

impl Track {
    pub fn new(
        states: impl Iterator<Item = State>,
        source: Vec<SourceForm>,
        conventions: Conventions,
        generated: Generated,
        max_memory: usize,
    ) -> Track {
        let most_tokens = (max_memory / TOKEN_BYTES).clamp(LEAST_TOKENS, MOST_TOKENS);
        let mut track = Track {
            points: Vec::new(),
            stages: Vec::new(),
            entries: Vec::new(),
            by_name: FxHashMap::default(),
            source,
            ending: Ending::Cut,
            complaint: String::new(),
            conventions,
            pictures: Default::default(),
            tokens: 0,
        };
        let mut previous = None;
        for state in states {
            if track.tokens + state.size() > most_tokens {
                track.ending = Ending::TooLong;
                break;
            }
            track.tokens += track.add(&state, previous.as_ref(), generated);
            track.pictures.note(&state);
            previous = Some(state);
        }
        if let Some(only) = track.stages.first().copied().filter(|_| track.marks() == 0) {
            track.stages.iter_mut().for_each(|stage| stage.marks_before = 1);
            track.stages[0] = Stage { required: true, ..only };
        }
        track
    }

    /// Gives the number of tokens that it keeps.
    fn add(&mut self, state: &State, previous: Option<&State>, generated: Generated) -> usize {
        let index = self.points.len();
        let terms = state.evaluate();
        let needed = terms
            .iter()
            .position(|term| term.0.contains(&Token::Begin(Mark::Result)))
            .unwrap_or(terms.len().saturating_sub(1));
        let form = |(position, term)| Form {
            meaning: Expr::new(&term, generated),
            term,
            needed: position == needed,
        };
        let forms: Vec<_> = terms.into_iter().enumerate().map(form).collect();
        let changed = self.note_entries(state, generated);
        self.note_live(&forms, generated);
        let tokens = changed + forms.iter().map(|form| form.term.size()).sum::<usize>();
        let step = previous.and_then(State::step).filter(|step| !step.ends_form);
        let span = state.snapshot.expression.span;
        let origin = match (step, self.points.last()) {
            (Some(_), Some(last)) => last.origin,
            _ => self.source.iter().position(|form| span.is_some_and(|span| form.span.contains(span))),
        };
        let redex = state.snapshot.expression.focus.clone();
        let rule = state.step().map(|step| step.rule);
        self.points.push(Point { forms, redex, rule, stage: self.stages.len(), origin });
        let is_convention =
            |rule| matches!(rule, Rule::And | Rule::Or | Rule::Primitive | Rule::Lookup | Rule::Quasiquote);
        if step.is_some_and(|step| {
            step.result.is_none()
                || (is_convention(step.rule) && changed == 0 && self.are_equivalent(index - 1, index))
        }) {
            self.points[index].stage -= 1;
        } else {
            self.stages.push(Stage { first: index, required: step.is_some(), marks_before: self.marks() });
        }
        if let Some(problem) = state.outcome().and_then(|outcome| outcome.problem.as_ref()) {
            self.complaint = problem.message.clone();
        }
        self.ending =
            match state.outcome().map(|outcome| outcome.problem.as_ref().map(|problem| problem.blame)) {
                Some(None) => Ending::Value,
                Some(Some(Blame::Program)) => Ending::Error,
                _ => Ending::Cut,
            };
        tokens
    }

    /// Gives the number of tokens in the entries that are new or changed.
    fn note_entries(&mut self, state: &State, generated: Generated) -> usize {
        let since = self.points.len();
        let mut tokens = 0;
        for definition in state.snapshot.objects.shown.iter().chain(&state.snapshot.defined.shown) {
            let name = generated(definition.name.class(), &definition.name)
                .unwrap_or_else(|| definition.name.text.clone());
            let index = *self.by_name.entry(name.clone()).or_insert(self.entries.len());
            if index == self.entries.len() {
                self.entries.push(Entry {
                    name,
                    is_object: definition.name.object().is_some(),
                    versions: Vec::new(),
                    last_live: since,
                });
            }
            let versions = &mut self.entries[index].versions;
            if versions.last().is_none_or(|last| last.term != *definition.term) {
                tokens += definition.term.0.len();
                versions.push(Version {
                    since,
                    meaning: Expr::new(&definition.term, generated),
                    term: Term::clone(&definition.term),
                });
            }
        }
        tokens
    }

    fn note_live(&mut self, forms: &[Form], generated: Generated) {
        let now = self.points.len();
        let top_level = self
            .entries
            .iter()
            .map(|entry| &entry.name)
            .filter(|name| generated(Class::Location, name).is_none());
        let mut pending: Vec<&Name> =
            forms.iter().flat_map(|form| form.meaning.names()).chain(top_level).collect();
        let mut live = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if let Some(index) = self.by_name.get(name).filter(|index| live.insert(**index)) {
                pending.extend(
                    self.entries[*index].at(now).into_iter().flat_map(|version| version.meaning.names()),
                );
            }
        }
        live.into_iter().for_each(|index| self.entries[index].last_live = now);
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.by_name.get(name).map(|index| &self.entries[*index])
    }

    /// The right side of an entry's definition in some state.
    pub fn value(&self, name: &str, point: usize) -> Option<&Expr> {
        Some(self.entry(name)?.at(point)?.meaning.definition()?.1)
    }

    /// How many states a whole answer shows.
    pub fn marks(&self) -> usize {
        self.stages.last().map_or(0, |last| last.marks_before + usize::from(last.required))
    }

    pub fn stage(&self, point: usize) -> Stage {
        self.stages[self.points[point].stage]
    }

    /// How many marks an answer has been through once it has shown the states before `next`.
    pub fn marks_until(&self, next: usize) -> usize {
        next.checked_sub(1)
            .map_or(0, |last| self.stage(last).marks_before + usize::from(self.stage(last).required))
    }

    /// Whether an expression of the program has got its value in this state.
    pub fn gives_value(&self, point: usize) -> bool {
        let here = &self.points[point];
        let is_last = self
            .points
            .get(point + 1)
            .map_or(self.ending == Ending::Value, |next| next.origin != here.origin);
        let is_asked = |form: &Expr| !form.is_definition() && !form.is_test();
        is_last
            && self.stage(point).required
            && here.origin.is_some_and(|origin| is_asked(&self.source[origin].meaning))
            && here.forms.last().is_some_and(|form| !form.meaning.is_void())
    }

    /// The marks among `points` that belong to expressions whose values are among them too.
    pub fn marks_left_out(&self, points: Range<usize>) -> usize {
        let marks_of_form = |last: usize| {
            let origin = self.points[last].origin;
            let first =
                (points.start..=last).rev().take_while(|point| self.points[*point].origin == origin).last();
            self.marks_until(last + 1) - self.marks_until(first.unwrap_or(last))
        };
        points.clone().filter(|point| self.gives_value(*point)).map(marks_of_form).sum()
    }

    /// The state that is due from an answer that has shown those before `next`.
    pub fn due(&self, next: usize) -> Option<usize> {
        let later = &self.stages[self.stages.partition_point(|stage| stage.first < next)..];
        later.iter().find(|stage| stage.required).map(|stage| stage.first)
    }
}
