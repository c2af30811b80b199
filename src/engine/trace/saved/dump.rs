//! Reading a JSON Lines dump back, by making a saved trace of it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::container::Fault;
use super::header::File;
use super::record::Recorder;
use crate::engine::builtins::{Output, Stream};
use crate::engine::language::Language;
use crate::engine::machine::{Outcome, TestCount};
use crate::engine::options::{Model, Options};
use crate::engine::snapshot::{
    Change, Class, Definition, Definitions, EntryName, Exit, Expression, Figure, Layer, Name, ResultPlace,
    Snapshot, State, Step, Term, ThreadState, Token,
};
use crate::engine::source::{Blame, Bracket, Diagnostic, FileId, Pasted, Sources, Span, decode};
use crate::engine::syntax::Rule;
use crate::engine::trace::{About, Notes};
use crate::engine::value::Access;

#[derive(Deserialize)]
struct HeaderLine {
    language: Language,
    model: Model,
    source: String,
    name: Option<String>,
    path: Option<String>,
    #[serde(default)]
    options: Options,
    #[serde(default)]
    required: Vec<File>,
    #[serde(default)]
    pasted: Vec<Pasted>,
}

/// A state or the outcome.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Line {
    step: Option<u64>,
    objects: Vec<Term>,
    defined: Vec<Term>,
    evaluate: Vec<Term>,
    rule: Option<Rule>,
    redex: Option<Term>,
    result: Option<Term>,
    output: String,
    stderr: String,
    depth: Option<usize>,
    form: usize,
    span: Option<SpanField>,
    redex_at: Option<usize>,
    result_at: Option<[usize; 3]>,
    callee: Option<Name>,
    note: Option<String>,
    verdict: Option<crate::engine::machine::Judgement>,
    pictures: Vec<Figure>,
    kept: Option<usize>,
    dropped: usize,
    collected: Vec<Name>,
    threads: Vec<ThreadState>,
    outcome: Option<String>,
    message: String,
    help: Option<String>,
    unsupported: bool,
    tests: TestCount,
    status: u8,
    read: Vec<crate::engine::disk::Reading>,
}

#[derive(Deserialize)]
struct SpanField {
    file: String,
    start: u32,
    end: u32,
}

pub fn is_dump(start: &[u8]) -> bool {
    let first_line = decode(&start[..start.len().min(400) & !1])
        .unwrap_or_default()
        .lines()
        .next()
        .unwrap_or_default()
        .replace(' ', "");
    first_line.starts_with("{\"") && first_line.contains("\"rktstep-trace\"")
}

pub fn convert(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let text = decode(bytes).map_err(|_| Fault::NotATrace)?;
    let mut lines = text.split_inclusive('\n').zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let fault = |line: usize, why: &dyn std::fmt::Display| Fault::Line { line, why: why.to_string() };
    let first: serde_json::Value =
        serde_json::from_str(lines.next().ok_or(Fault::NotATrace)?.0).map_err(|error| fault(1, &error))?;
    if let Some(newer @ 2..) = first["version"].as_u64() {
        return Err(Fault::Newer(newer));
    }
    let header: HeaderLine = serde_json::from_value(first).map_err(|error| fault(1, &error))?;
    let main = File {
        name: header.name.unwrap_or("program".into()),
        path: header.path,
        text: header.source,
        pasted: header.pasted,
    };
    let sources = File::sources([main].into_iter().chain(header.required)).ok_or(Fault::NotATrace)?;
    let about = About {
        leaves_tests_out: false,
        sources,
        disk: Default::default(),
        language: header.language,
        model: header.model,
        options: header.options,
    };
    let mut recorder = Recorder::new(&about, &Notes::default());
    let mut file = Vec::new();
    let mut pending = None::<Line>;
    let mut form_start = 0;
    for (text, number) in lines {
        let line: Line = match serde_json::from_str(text) {
            Err(error) if error.is_eof() && !text.ends_with('\n') => break,
            parsed => parsed.map_err(|error| fault(number, &error))?,
        };
        if let Some(before) = pending.take() {
            if line.outcome.is_none()
                && (line.step != before.step.map(|step| step.wrapping_add(1)) || before.rule.is_none())
            {
                return Err(fault(
                    number,
                    &"it is not the state after the one before, and a dump with gaps cannot be stepped through",
                ));
            }
            recorder.end.partial = line.outcome.as_deref() == Some("limit");
            let state = state_of(before, &line, form_start, &about.sources);
            form_start = if line.form == state.snapshot.form { form_start } else { line.step.unwrap_or(0) };
            recorder.add(&mut Change::whole(state));
        }
        match (&line.outcome, line.step) {
            (Some(_), _) => {
                about.disk.remember(&line.read);
                recorder.finish(&mut file);
                return Ok(file);
            }
            (None, Some(..0x1000_0000_0000)) => pending = Some(line),
            _ => return Err(fault(number, &"it is neither a state nor an outcome")),
        }
    }
    // Without its last byte, the file is one that has been cut short.
    recorder.finish(&mut file);
    file.pop();
    Ok(file)
}

fn definitions(terms: Vec<Term>) -> Definitions {
    let definition = |(index, term): (usize, Term)| {
        let (class, name) =
            term.0
                .iter()
                .skip(2)
                .find_map(|token| {
                    if let Token::Atom(class, name) = token { Some((*class, name.clone())) } else { None }
                })
                .unwrap_or((Class::Name, Name::default()));
        Definition {
            name: EntryName::read(name),
            term: term.into(),
            index,
            pinned: class == Class::Name,
            garbage: false,
        }
    };
    Definitions {
        total: terms.len(),
        garbage: 0,
        shown: terms.into_iter().enumerate().map(definition).collect(),
    }
}

fn state_of(line: Line, next: &Line, form_start: u64, sources: &Sources) -> State {
    let span = |field: &Option<SpanField>| {
        let SpanField { file, start, end } = field.as_ref()?;
        Some(Span {
            file: FileId(sources.iter().position(|source| source.name == *file)? as u32),
            start: *start,
            end: *end.max(start),
        })
    };
    let expression = Expression { span: span(&line.span), ..expression_of(&line).unwrap_or_default() };
    let objects = definitions(line.objects);
    let defined = definitions(line.defined);
    let old: FxHashMap<_, _> =
        objects.shown.iter().chain(&defined.shown).map(|entry| (&entry.name, &entry.term)).collect();
    let new = definitions([&next.objects[..], &next.defined].concat())
        .shown
        .into_iter()
        .filter(|entry| old.get(&entry.name) != Some(&&entry.term));
    let touched = new
        .map(|entry| {
            (
                entry.name.clone(),
                if old.contains_key(&entry.name) { Access::Changed } else { Access::Created },
            )
        })
        .collect();
    let exit = match (line.rule, next.outcome.as_deref()) {
        (Some(rule), None) => {
            let is_gone = line.result == line.redex
                && matches!(rule, Rule::Next | Rule::Define | Rule::Test | Rule::Require);
            let result = line.result.filter(|_| !is_gone);
            Exit::Step(Step {
                rule,
                callee: line.callee,
                note: line.note,
                judgement: line.verdict,
                figures: line.pictures,
                kept: line.kept.unwrap_or(0),
                dropped: line.dropped,
                ends_form: next.form != line.form,
                result,
                touched,
                collected: line.collected,
            })
        }
        (_, outcome) => {
            let blame = if outcome == Some("limit") {
                Blame::Limit
            } else if next.unsupported {
                Blame::Unsupported
            } else {
                Blame::Program
            };
            let problem =
                Diagnostic::new(blame, span(&next.span), &next.message).with_help(next.help.clone());
            Exit::End(Outcome {
                problem: (outcome != Some("value")).then(|| problem.into()),
                tests: next.tests,
                status: next.status,
            })
        }
    };
    let output = [(Stream::Out, line.output), (Stream::Err, line.stderr)]
        .into_iter()
        .filter(|(_, text)| !text.is_empty());
    let snapshot = Snapshot {
        number: line.step.unwrap_or(0),
        form: line.form,
        form_start,
        objects,
        defined,
        expression,
        threads: line.threads,
        ..Snapshot::default()
    };
    State { snapshot, exit, output: output.map(|(stream, text)| Output { stream, text }).collect() }
}

/// The tokens that lie within these bytes of a term on one line.
fn tokens_at(term: &Term, bytes: Range<usize>) -> Range<usize> {
    let before = |byte: usize| term.offsets().take_while(|offset| *offset < byte).count();
    before(bytes.start)..before(bytes.end).max(before(bytes.start))
}

/// A dump has the expression as text. Its frames are taken to be the forms around the redex.
fn expression_of(line: &Line) -> Option<Expression> {
    let (form, rest) = line.evaluate.split_first()?;
    let redex = line.redex.as_ref().map(Term::to_string).and_then(|text| {
        let start = line.redex_at.or_else(|| form.to_string().find(&text))?;
        let tokens = tokens_at(form, start..start.saturating_add(text.len()));
        (form.items(tokens.start..form.0.len()).next() == Some(tokens.clone())
            && !matches!(form.0[tokens.start], Token::Close(_)))
        .then_some(tokens)
    });
    let redex = redex.unwrap_or(0..form.0.len());
    let mut open = Vec::new();
    let mut nested = Vec::new();
    for (index, token) in form.0.iter().enumerate() {
        match token {
            Token::Open(_) => open.push(index),
            Token::Close(bracket) => nested.extend(
                open.pop()
                    .filter(|start| *start < redex.start && index >= redex.end && *bracket == Bracket::Round)
                    .map(|start| start..index + 1),
            ),
            _ => {}
        }
    }
    let lifted = rest
        .split_last()
        .map(|(body, later)| Layer::Lifted { later: later.to_vec(), body: body.clone().into() });
    let frames = line
        .depth
        .unwrap_or(nested.len() + 1)
        .saturating_sub(lifted.iter().len())
        .min(form.0.len() + 64)
        .max(usize::from(redex.len() < form.0.len()));
    // Outermost first, and then the redex. A frame that is not shown has nothing around its hole.
    nested.truncate(frames.saturating_sub(1));
    nested.resize(frames, 0..form.0.len());
    nested.reverse();
    nested.push(redex.clone());
    let around = |pair: &[Range<usize>]| {
        Layer::Around(
            Term(
                [&form.0[pair[0].start..pair[1].start], &[Token::Hole], &form.0[pair[1].end..pair[0].end]]
                    .concat(),
            )
            .into(),
        )
    };
    let result = line.result_at.and_then(|[index, start, end]| {
        let tokens = tokens_at(line.evaluate.get(index)?, start..end);
        if index > 0 {
            return (index == rest.len()).then_some(ResultPlace { depth: 0, tokens: Some(tokens) });
        }
        let level =
            nested.iter().rposition(|outer| outer.start <= tokens.start && tokens.end <= outer.end)?;
        let shift = nested[level].start
            + nested.get(level + 1).filter(|hole| hole.end <= tokens.start).map_or(0, |hole| hole.len() - 1);
        Some(ResultPlace {
            depth: lifted.iter().len() + level,
            tokens: (tokens != nested[level]).then(|| tokens.start - shift..tokens.end - shift),
        })
    });
    let layers = lifted.into_iter().chain(nested.windows(2).map(around)).collect();
    Some(Expression { layers, focus: Some(Term(form.0[redex].to_vec())), result, ..Expression::default() })
}
