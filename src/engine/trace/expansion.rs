//! The expansion of a program's macros, as a trace: one step for each use, form by form.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::About;
use super::saved::{Fault, Saved};
use crate::engine::language::{Special, form_named};
use crate::engine::machine::{self, Machine, Outcome};
use crate::engine::options::Options;
use crate::engine::snapshot::code::{CodeWriter, Written};
use crate::engine::snapshot::{
    Class, Definition, Definitions, EntryName, Exit, Expression, Layer, Observer, ResultPlace, Snapshot,
    State, Step, Term, Token, View,
};
use crate::engine::source::{Blame, Bracket, Datum, DatumId, Diagnostic, Span};
use crate::engine::syntax::{ExpansionLog, LoadError, MacroUse, Rule};
use crate::engine::value::Symbol;

/// Of all the states together. Only an expansion that does not end has more.
const MOST_TOKENS: usize = 1 << 22;
/// Of one run of a transformer.
const MOST_INNER_STEPS: usize = 5000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Uses,
    /// The steps of procedural transformers too.
    Transformers,
}

pub struct Expansion {
    about: About,
    log: ExpansionLog,
    runs: Vec<Machine>,
    problem: Option<Diagnostic>,
}

pub struct Steps {
    pub trace: Saved,
    /// The states that are there at either detail.
    pub places: Vec<u64>,
}

/// A use in the main file, with its place and the index of its top-level form.
struct Found<'a> {
    expansion: &'a MacroUse,
    form: usize,
    span: Span,
}

impl Expansion {
    /// It fails only if the program could not be read.
    pub fn of(
        machine::Expansion { log, runs, loaded }: machine::Expansion,
        options: &Options,
    ) -> Result<Expansion, Box<LoadError>> {
        let (language, sources, problem) = match loaded {
            Ok(program) => (program.policy.language, program.sources, None),
            Err(error) => match log.language {
                Some(language) => (language, error.sources, Some(error.diagnostic)),
                None => return Err(error),
            },
        };
        let model = options.model_for(language);
        let about = About {
            sources,
            disk: Default::default(),
            language,
            model,
            options: options.clone(),
            leaves_tests_out: false,
        };
        Ok(Expansion { about, log, runs, problem })
    }

    /// If no transformer runs, the order in which forms are expanded cannot be seen, and each is finished in its turn.
    fn uses(&self) -> Vec<Found<'_>> {
        let mut places = FxHashMap::<DatumId, (usize, Span)>::default();
        for (index, form) in self.log.forms.iter().enumerate() {
            places.extend(form.walk().map(|part| (part.id, (index, part.span))));
        }
        let mut found = Vec::new();
        for expansion in &self.log.uses {
            let Some(&(form, span)) = places.get(&expansion.id) else { continue };
            places.extend(expansion.form.walk().map(|part| (part.id, (form, part.span))));
            found.push(Found { expansion, form, span });
        }
        if self.runs.is_empty() {
            found.sort_by_key(|found| found.form);
        }
        found
    }

    /// The definitions of macros, and of what they use, up to the form with that index.
    fn definitions(&self, form: usize, macros: &FxHashSet<Symbol>) -> Definitions {
        let is_declaration = |(_, form): &(usize, &Datum)| {
            form.head()
                .and_then(form_named)
                .is_some_and(|row| matches!(row.special, Special::Macro(kind) if kind.is_declaration()))
        };
        let writer = CodeWriter::new(&[], &self.log.binders, macros);
        let definition = |(index, (position, form))| Definition {
            name: EntryName::plain(format!("syntax:{position}").into()),
            term: Rc::new(writer.write(form, &[]).term),
            index,
            pinned: true,
            garbage: false,
        };
        let shown: Vec<_> = self.log.forms[..form]
            .iter()
            .enumerate()
            .filter(is_declaration)
            .enumerate()
            .map(definition)
            .collect();
        Definitions { total: shown.len(), shown, garbage: 0 }
    }

    pub fn steps(&self, detail: Detail) -> Result<Steps, Fault> {
        let uses = self.uses();
        let macros = uses.iter().map(|found| found.expansion.name).collect();
        let mut writers = FxHashMap::default();
        let mut story = Story::default();
        for turn in uses.chunk_by(|first, second| first.form == second.form) {
            let index = turn[0].form;
            let form = &self.log.forms[index];
            let writer = writers.entry(index).or_insert_with(|| {
                let within =
                    uses.iter().filter(|found| found.form == index).map(|found| &found.expansion.form);
                CodeWriter::new(&Vec::from_iter([form].into_iter().chain(within)), &self.log.binders, &macros)
            });
            let defined = self.definitions(index, &macros);
            let snapshot = |expression| Snapshot {
                form: index,
                defined: defined.clone(),
                expression,
                ..Snapshot::default()
            };
            let mut last = None;
            for Found { expansion, span, .. } in turn {
                if !story.has_room() {
                    break;
                }
                let wanted: Vec<_> = last.into_iter().chain([expansion.id]).collect();
                let before = expression(writer.write(form, &wanted), Some(expansion.id), last, *span);
                let result = writer.write(&expansion.form, &[]).term;
                let run = expansion
                    .run
                    .filter(|_| detail == Detail::Transformers)
                    .and_then(|run| self.runs.get(run));
                story.add_use(snapshot(before), expansion, result, run);
                writer.replaced.insert(expansion.id, &expansion.form);
                last = Some(expansion.id);
            }
            let after = expression(writer.write(form, &Vec::from_iter(last)), None, last, form.span);
            let note = Some("No more of this form is expanded for now.".to_owned());
            story.add_shared(snapshot(after), Step { ends_form: true, note, ..step(Rule::Next, None, 0) });
        }
        let too_large = || {
            Diagnostic::new(
                Blame::Limit,
                None,
                "the limit on the size of an expansion to be shown was reached",
            )
        };
        let problem = self.problem.clone().or((!story.has_room()).then(too_large));
        let places =
            story.end(Outcome { problem: problem.map(Box::new), tests: Default::default(), status: 0 });
        Ok(Steps { trace: Saved::of_states(&self.about, story.states)?, places })
    }
}

fn step(rule: Rule, result: Option<Term>, kept: usize) -> Step {
    Step {
        rule,
        callee: None,
        note: None,
        kept,
        judgement: None,
        dropped: 0,
        ends_form: false,
        result,
        figures: Vec::new(),
        touched: Vec::new(),
        collected: Vec::new(),
    }
}

/// The form, with the use `redex` in focus and the expansion of `last` marked.
fn expression(
    Written { term, places }: Written,
    redex: Option<DatumId>,
    last: Option<DatumId>,
    span: Span,
) -> Expression {
    let whole = 0..term.0.len();
    let place = |id: Option<DatumId>| places.get(&id?).cloned();
    let hole = place(redex).unwrap_or(whole.clone());
    let around = Term([&term.0[..hole.start], &[Token::Hole], &term.0[hole.end..]].concat());
    let layers = Vec::from_iter((hole != whole).then(|| Layer::Around(around.into())));
    let result = place(last).map(|tokens: Range<usize>| {
        if hole.start <= tokens.start && tokens.end <= hole.end {
            let inside = (tokens != hole).then(|| tokens.start - hole.start..tokens.end - hole.start);
            return ResultPlace { depth: layers.len(), tokens: inside };
        }
        let shifted = |index: usize| if index >= hole.end { index + 1 - hole.len() } else { index };
        ResultPlace { depth: 0, tokens: Some(shifted(tokens.start)..shifted(tokens.end)) }
    });
    Expression {
        folded_layers: 0,
        layers,
        focus: Some(Term(term.0[hole].to_vec())),
        span: Some(span),
        result,
    }
}

#[derive(Default)]
struct Story {
    states: Vec<State>,
    places: Vec<u64>,
    form_start: u64,
    /// In the states that are there at either detail, and in the others.
    tokens: usize,
    inner_tokens: usize,
}

impl Story {
    fn has_room(&self) -> bool {
        self.tokens < MOST_TOKENS
    }

    /// Gives the number of its tokens.
    fn add(&mut self, snapshot: Snapshot, step: Step) -> usize {
        let number = self.states.len() as u64;
        let form_start = self.form_start;
        if step.ends_form {
            self.form_start = number + 1;
        }
        let state = State {
            snapshot: Snapshot { number, form_start, ..snapshot },
            exit: Exit::Step(step),
            output: Vec::new(),
        };
        let tokens = state.terms().map(|term| term.0.len()).sum();
        self.states.push(state);
        tokens
    }

    fn add_shared(&mut self, snapshot: Snapshot, step: Step) {
        self.places.push(self.states.len() as u64);
        self.tokens += self.add(snapshot, step);
    }

    fn add_use(&mut self, before: Snapshot, expansion: &MacroUse, result: Term, run: Option<&Machine>) {
        let name = expansion.name;
        let depth = before.expression.depth();
        let note = match &expansion.matched {
            Some(matched) => format!("The use of {name} {matched}."),
            None => format!("The transformer of {name} gives this."),
        };
        let expands = Step {
            callee: Some(name.name().into()),
            note: Some(note),
            ..step(Rule::Macro, Some(result.clone()), depth)
        };
        let Some(run) = run.filter(|_| self.inner_tokens < MOST_TOKENS) else {
            return self.add_shared(before, expands);
        };
        let frame = [
            Token::Open(Bracket::Round),
            Token::Atom(Class::Keyword, "for-syntax".into()),
            Token::Hole,
            Token::Close(Bracket::Round),
        ];
        let mut outer = before.expression.layers.clone();
        outer.push(Layer::Around(Term(frame.into()).into()));
        let nested = |snapshot: Snapshot| {
            let Expression { layers, result, .. } = snapshot.expression.clone();
            let result = result.map(|place| ResultPlace { depth: place.depth + outer.len(), ..place });
            let expression =
                Expression { layers: [&outer[..], &layers].concat(), result, ..snapshot.expression };
            Snapshot { form: before.form, expression, written: 0, ..snapshot }
        };
        let mut machine = run.clone();
        let observer = Observer::new(&machine.program);
        let call = observer.snapshot(&machine, View::WHOLE, &[]).expression.assemble(false).pop();
        let note = Some(format!("The transformer of {name} is called on the use, one phase up."));
        self.add_shared(
            before.clone(),
            Step { callee: expands.callee.clone(), note, ..step(Rule::Unfold, call, depth + 1) },
        );
        for _ in 0..MOST_INNER_STEPS {
            if machine.is_idle() || self.inner_tokens >= MOST_TOKENS {
                break;
            }
            let (State { snapshot, exit: Exit::Step(inner), .. }, _) =
                observer.observe(&mut machine, View::WHOLE, &[])
            else {
                break;
            };
            self.inner_tokens += self
                .add(nested(snapshot), Step { kept: inner.kept + outer.len(), ends_form: false, ..inner });
        }
        let mut last = observer.snapshot(&machine, View::WHOLE, &[]);
        let syntax = Term([&[Token::Prefix("#'".into())], &result.0[..]].concat());
        last.expression =
            Expression { focus: Some(syntax), span: before.expression.span, ..Expression::default() };
        self.inner_tokens += self.add(nested(last), Step { callee: None, dropped: 1, ..expands });
    }

    fn end(&mut self, outcome: Outcome) -> Vec<u64> {
        if self.states.is_empty() {
            self.add_shared(Snapshot::default(), step(Rule::Next, None, 0));
        }
        if let Some(last) = self.states.last_mut() {
            last.exit = Exit::End(outcome);
        }
        std::mem::take(&mut self.places)
    }
}
