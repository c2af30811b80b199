//! The libraries that are written in Racket.
//!
//! Starting up only looks at how each definition begins. One is read and expanded when a program reaches it. So a
//! definition starts in the first column, and no other line does but a comment or a form that is no definition.

/// The text of a `.rkt` file.
pub struct RacketFile(pub &'static str);

pub static TEMPLATES: RacketFile = RacketFile(include_str!("templates.rkt"));
pub static FORMS: RacketFile = RacketFile(include_str!("forms.rkt"));
pub static FUNCTIONS: RacketFile = RacketFile(include_str!("functions.rkt"));

/// `support.rkt` says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Function,
    OpaqueFunction,
    Form,
    Template,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    pub kind: Kind,
    pub name: &'static str,
    /// The `#lang` of its file.
    pub language: &'static str,
    /// From its first bracket up to the next form.
    pub text: &'static str,
}

/// A function's parameters, or those of one of its clauses.
#[derive(Clone, Copy)]
pub struct Parameters {
    pub required: usize,
    pub has_rest: bool,
}

fn first_word(text: &str) -> &str {
    text.split([' ', '\r', '\n', ')']).next().unwrap_or_default()
}

/// What is inside the brackets that `text` has just opened.
fn up_to_closer(text: &str) -> &str {
    text.split(')').next().unwrap_or_default()
}

impl RacketFile {
    pub fn definitions(&self) -> impl Iterator<Item = Definition> + use<> {
        let file = self.0;
        let language = first_word(file.trim_start_matches("#lang "));
        let mut starts = file.match_indices("\n(").map(|(at, _)| at + 1).peekable();
        let forms =
            std::iter::from_fn(move || Some(&file[starts.next()?..*starts.peek().unwrap_or(&file.len())]));
        forms.filter_map(move |text| {
            let (head, rest) = text.split_once(' ')?;
            let kind = match head {
                "(define" => Kind::Function,
                "(define-opaque" => Kind::OpaqueFunction,
                "(define-form" => Kind::Form,
                "(define-template" => Kind::Template,
                _ => return None,
            };
            Some(Definition { kind, name: first_word(rest.trim_start_matches('(')), language, text })
        })
    }
}

impl Definition {
    /// The word after a keyword, or the words in the brackets there.
    pub fn option(&self, keyword: &str) -> Option<&'static str> {
        let value = self.text.split_once(keyword)?.1.trim_start();
        Some(value.strip_prefix('(').map_or_else(|| first_word(value), up_to_closer))
    }

    /// A function is `(define (name x ...) body)`, or a `case-lambda` with each clause at the start of a line.
    pub fn clauses(&self) -> Vec<Parameters> {
        let after_head = self.text.split_once(' ').map_or("", |(_, rest)| rest);
        match after_head.strip_prefix('(') {
            Some(header) => vec![Parameters::of(&header[self.name.len()..])],
            None => self.text.split("\n    [(").skip(1).map(Parameters::of).collect(),
        }
    }
}

impl Parameters {
    fn of(list: &str) -> Parameters {
        let names = || up_to_closer(list).split_whitespace();
        Parameters {
            required: names().take_while(|name| *name != ".").count(),
            has_rest: names().any(|name| name == "."),
        }
    }
}
