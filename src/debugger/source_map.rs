//! What is where in a source file: its colours, and the expressions that can be picked.

use crate::engine::language::{self, Language, form_named};
use crate::engine::snapshot::Class;
use crate::engine::source::{Datum, FileId, Form, Source, Span};
use crate::engine::trace::Trace;
use crate::engine::value::Value;

/// How a stretch of source is coloured. Whatever is in no stretch is a comment or a header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stretch {
    pub start: u32,
    pub end: u32,
    pub class: Class,
}

#[derive(Default)]
pub struct SourceMap {
    pub longest_line: usize,
    stretches: Vec<Stretch>,
    /// Lists and names, in the order in which they start.
    expressions: Vec<Span>,
    pub forms: Vec<Datum>,
    pub functions: Vec<Function>,
    /// Where the expressions that may take a step begin.
    steppers: Vec<usize>,
}

/// One that has a name, wherever it is defined.
pub struct Function {
    pub name: &'static str,
    /// The byte at which its definition begins.
    pub start: usize,
}

fn is_lambda(datum: &Datum) -> bool {
    matches!(datum.head(), Some("lambda" | "λ" | "case-lambda" | "match-lambda" | "thunk"))
}

fn function_defined_by(form: &Datum) -> Option<Function> {
    let defines = |head: &Datum| matches!(head.name(), Some("define" | "define/match" | "trace-define"));
    let name = match form.list()? {
        [head, header, _, ..] if defines(head) && header.symbol().is_none() => {
            header.walk().find_map(Datum::name)?
        }
        [head, name, value] if defines(head) && is_lambda(value) => name.name()?,
        _ => return None,
    };
    Some(Function { name, start: form.span.start as usize })
}

fn note_steppers(datum: &Datum, starts: &mut Vec<usize>) {
    let is_declaration = |head: &str| {
        head.starts_with('@')
            || matches!(
                head,
                "quote"
                    | "require"
                    | "provide"
                    | ":"
                    | "struct"
                    | "define-struct"
                    | "define-type"
                    | "define-datatype"
            )
    };
    let inner = match (datum.head(), datum.children()) {
        (Some(head), _) if is_declaration(head) => &[][..],
        (Some("define"), [_, _, body @ ..]) => body,
        (_, parts) => {
            let is_variable = datum.name().is_some_and(|name| form_named(name).is_none());
            starts.extend((is_variable || datum.list().is_some()).then_some(datum.span.start as usize));
            parts
        }
    };
    inner.iter().for_each(|part| crate::engine::stack::deeper(|| note_steppers(part, starts)));
}

impl SourceMap {
    pub fn new(source: &Source, file: FileId, language: Language) -> SourceMap {
        let longest_line = source
            .text
            .lines()
            .filter(|line| !line.starts_with("#reader"))
            .map(|line| line.chars().count())
            .max()
            .unwrap_or(0);
        let mut map = SourceMap { longest_line, ..SourceMap::default() };
        let forms = language::parse(&source.text, file, language)
            .map(|parsed| parsed.shown_forms())
            .unwrap_or_default();
        for datum in forms.iter().flat_map(Datum::walk) {
            let Span { start, end, .. } = datum.span;
            let mut add = |start, end, class| map.stretches.push(Stretch { start, end, class });
            match &datum.form {
                Form::Symbol(name) if form_named(name.name()).is_some() => add(start, end, Class::Keyword),
                Form::Symbol(_) => add(start, end, Class::Name),
                Form::Atom(Value::Text(_)) => add(start, end, Class::String),
                Form::Atom(_) | Form::Keyword(_) => add(start, end, Class::Constant),
                _ if source.text[datum.span.range()].ends_with([')', ']', '}']) => {
                    [start, end - 1].into_iter().for_each(|at| add(at, at + 1, Class::Name))
                }
                _ => {}
            }
            if datum.list().is_some() || datum.name().is_some_and(|name| form_named(name).is_none()) {
                map.expressions.push(datum.span);
            }
        }
        map.forms = crate::debugger::render::headings::top_level_forms(forms);
        map.functions = map.forms.iter().flat_map(Datum::walk).filter_map(function_defined_by).collect();
        map.functions.sort_by_key(|function| function.start);
        for form in &map.forms {
            // A value takes a step at the top level, to be printed.
            map.steppers.extend(form.list().is_none().then_some(form.span.start as usize));
            note_steppers(form, &mut map.steppers);
        }
        map.stretches.sort_by_key(|stretch| stretch.start);
        map.expressions.sort_by_key(|span| span.start);
        map
    }

    pub fn steps_within(&self, bytes: std::ops::Range<usize>) -> bool {
        self.steppers.iter().any(|start| bytes.contains(start))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.forms.iter().flat_map(Datum::walk).any(|part| part.name() == Some(name))
    }

    /// A `lambda` takes the name that it is bound to, and a macro may define anything.
    pub fn may_define_function(&self, name: &str) -> bool {
        let binds_it = |form: &Datum| match form.children() {
            [head, bound, ..] if matches!(head.name(), Some("let" | "recur")) => bound.name() == Some(name),
            [bound, value] | [_, bound, value] => bound.name() == Some(name) && value.walk().any(is_lambda),
            _ => false,
        };
        let has_macros = self.mentions("define-syntax") || self.mentions("define-syntax-rule");
        self.functions.iter().any(|function| function.name == name)
            || self.forms.iter().flat_map(Datum::walk).any(binds_it)
            || (has_macros && self.mentions(name))
    }

    pub fn class_at(&self, offset: usize) -> Option<Class> {
        let before =
            &self.stretches[..self.stretches.partition_point(|stretch| stretch.start as usize <= offset)];
        before.last().filter(|stretch| offset < stretch.end as usize).map(|stretch| stretch.class)
    }

    /// The innermost expression that holds this byte.
    pub fn around(&self, offset: usize) -> Option<Span> {
        self.expressions.iter().rfind(|span| span.range().contains(&offset)).copied()
    }

    /// The first expression that starts at or after this byte.
    pub fn from(&self, offset: usize) -> Option<Span> {
        self.expressions.iter().find(|span| span.start as usize >= offset).copied()
    }

    /// The last expression that starts before this byte.
    pub fn before(&self, offset: usize) -> Option<Span> {
        self.expressions.iter().rfind(|span| (span.start as usize) < offset).copied()
    }
}

pub fn source_maps(trace: &dyn Trace) -> Vec<SourceMap> {
    let about = trace.about();
    about
        .sources
        .iter()
        .zip(0..)
        .map(|(source, file)| SourceMap::new(source, FileId(file), about.language))
        .collect()
}
