//! What is where in a source file: its colours, and the expressions that can be picked.

use crate::language;
use crate::language::{Language, form_named};
use crate::snapshot::Class;
use crate::source::{Datum, FileId, Form, Source, Span};
use crate::value::Value;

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
        let forms =
            language::parse(&source.text, file, language).map(|parsed| parsed.forms).unwrap_or_default();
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
        map.stretches.sort_by_key(|stretch| stretch.start);
        map.expressions.sort_by_key(|span| span.start);
        map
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
