//! The reader: text to datums.

use std::mem;

use rustc_hash::FxHashMap;

use super::pasted::PLACEHOLDER;
use super::{Blame, Bracket, Datum, Diagnostic, FileId, Form, Scopes, Span};
use crate::engine::stack::deeper;
use crate::engine::value::number::Decimals;
use crate::engine::value::print::is_delimiter;
use crate::engine::value::{Equality, Flavor, Kind, Pairs, Symbol, System, Value};

/// Far beyond any program that a person wrote.
const MAX_NESTING: usize = 10_000;

const PREFIXES: [(&str, &str); 8] = [
    ("'", "quote"),
    ("`", "quasiquote"),
    (",@", "unquote-splicing"),
    (",", "unquote"),
    ("#'", "syntax"),
    ("#`", "quasisyntax"),
    ("#,@", "unsyntax-splicing"),
    ("#,", "unsyntax"),
];

const TABLES: [(&str, Equality); 3] =
    [("#hasheqv", Equality::Eqv), ("#hasheq", Equality::Eq), ("#hash", Equality::Equal)];

/// Literals that rktstep lacks. Each has a prefix, and then a string or a list.
struct Lacking {
    prefix: &'static str,
    followed_by: &'static str,
    feature: &'static str,
}

const LACKING: [Lacking; 5] = [
    Lacking { prefix: "#rx#", followed_by: "\"", feature: "byte strings" },
    Lacking { prefix: "#px#", followed_by: "\"", feature: "byte strings" },
    Lacking { prefix: "#", followed_by: "\"", feature: "byte strings" },
    Lacking { prefix: "#s", followed_by: "([{", feature: "prefab structures" },
    Lacking { prefix: "#hashalw", followed_by: "([{", feature: "#hashalw tables" },
];

impl Lacking {
    fn starts(&self, text: &str) -> bool {
        text.strip_prefix(self.prefix).is_some_and(|rest| rest.starts_with(|c| self.followed_by.contains(c)))
    }
}

/// What becomes of capitals in names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Kept,
    Folded,
}

pub(super) type Read<T> = Result<T, Diagnostic>;

pub struct Reader<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    file: FileId,
    nesting: usize,
    /// Those of everything that it reads.
    scopes: Scopes,
    pub decimals: Decimals,
    pub allows_dots: bool,
    pub case: Case,
    /// What `#0=` and its kin have named, if they are allowed.
    pub labels: Option<FxHashMap<&'a str, Option<Value>>>,
    /// Inside a `#;` a datum only has to be well formed.
    pub(super) is_discarding: bool,
    /// Equal literals are one string, or one number, as they are in Racket.
    pub(super) strings: FxHashMap<String, Value>,
    pub(super) numbers: FxHashMap<String, Value>,
}

fn opening(c: char) -> Option<Bracket> {
    [Bracket::Round, Bracket::Square, Bracket::Curly]
        .into_iter()
        .find(|bracket| bracket.opener().starts_with(c))
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        let (strings, numbers) = Default::default();
        Reader {
            text,
            at: 0,
            file,
            nesting: 0,
            scopes: Scopes::NONE,
            decimals: Decimals::Inexact,
            allows_dots: true,
            case: Case::Kept,
            labels: None,
            is_discarding: false,
            strings,
            numbers,
        }
    }

    /// For code of the crate's own, which gets a scope to itself.
    pub fn of_library_code(code: &'a str) -> Self {
        Reader { scopes: Scopes::fresh(), ..Reader::new(code, FileId::LIBRARY) }
    }

    pub fn position(&self) -> usize {
        self.at
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn advance(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    pub fn eat(&mut self, expected: &str) -> bool {
        let found = self.rest().starts_with(expected);
        self.at += if found { expected.len() } else { 0 };
        found
    }

    fn eat_in_any_case(&mut self, expected: &str) -> bool {
        let start = self.rest().get(..expected.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(expected) && self.eat(start))
    }

    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    pub fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }

    pub fn error(&self, span: Span, problem: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(span, format!("read-syntax: {problem}"))
    }

    pub(super) fn char_at(&self, start: usize) -> Span {
        let length = self.text[start..].chars().next().map_or(0, char::len_utf8);
        Span::new(self.file, start..start + length)
    }

    pub fn read_all(&mut self) -> Read<Vec<Datum>> {
        std::iter::from_fn(|| self.read().transpose()).collect()
    }

    /// `None` at the end of the text.
    pub fn read(&mut self) -> Read<Option<Datum>> {
        self.skip_comments()?;
        let start = self.at;
        let Some(first) = self.peek() else { return Ok(None) };
        if self.nesting >= MAX_NESTING {
            let message = format!("the program is nested more than {MAX_NESTING} levels deep");
            return Err(Diagnostic::new(Blame::Limit, self.char_at(start), message));
        }
        self.nesting += 1;
        let form = deeper(|| self.form(first));
        self.nesting -= 1;
        Ok(Some(Datum::new(form?, self.since(start), self.scopes)))
    }

    /// Skips white space and all three kinds of comment.
    pub fn skip_comments(&mut self) -> Read<()> {
        let mut discards = Vec::new();
        loop {
            self.take_while(|c| c.is_whitespace() || c == '\u{feff}');
            let start = self.at;
            if self.eat(";") || self.eat("#! ") || self.eat("#!/") {
                self.take_while(|c| c != '\n');
            } else if self.eat("#|") {
                self.block_comment(start)?;
            } else if self.eat("#;") {
                discards.push(self.since(start));
            } else if let Some(span) = discards.pop() {
                self.discard(span)?;
            } else {
                return Ok(());
            }
        }
    }

    fn block_comment(&mut self, start: usize) -> Read<()> {
        let opener = self.since(start);
        let mut depth = 1;
        while depth > 0 {
            if self.eat("|#") {
                depth -= 1;
            } else if self.eat("#|") {
                depth += 1;
            } else if self.advance().is_none() {
                return Err(self.error(opener, "end of file in `#|` comment"));
            }
        }
        Ok(())
    }

    fn discard(&mut self, comment: Span) -> Read<()> {
        let outer = mem::replace(&mut self.is_discarding, true);
        let datum = self.read();
        self.is_discarding = outer;
        match datum? {
            Some(_) => Ok(()),
            None => {
                Err(self.error(comment, "expected a commented-out element for `#;`, but found end-of-file"))
            }
        }
    }

    fn form(&mut self, first: char) -> Read<Form> {
        let start = self.at;
        if let Some(bracket) = opening(first) {
            return self.list(bracket);
        }
        if let Some((prefix, name)) = PREFIXES.into_iter().find(|(prefix, _)| self.eat(prefix)) {
            let head = Datum::new(Form::Symbol(Symbol::new(name)), self.since(start), self.scopes);
            return Ok(Form::List(Bracket::Prefix, vec![head, self.following(prefix, start)?]));
        }
        if let Some(lacking) = LACKING.iter().find(|lacking| lacking.starts(self.rest())) {
            return self.lacking(lacking);
        }
        match first {
            ')' | ']' | '}' => Err(self.error(self.char_at(start), format_args!("unexpected `{first}`"))),
            '"' => self.string(),
            _ if self.eat(PLACEHOLDER) => Ok(Form::Symbol(Symbol::new(PLACEHOLDER))),
            '#' => self.hash_form(),
            _ if self.at_dot() => Err(self.error(self.char_at(start), "illegal use of `.`")),
            _ => self.symbol_or_number(),
        }
    }

    fn lacking(&mut self, Lacking { prefix, feature, .. }: &Lacking) -> Read<Form> {
        let start = self.at;
        self.at += prefix.len();
        if !self.is_discarding {
            return Err(Diagnostic::unsupported(self.since(start), feature));
        }
        self.read()?;
        Ok(Form::Atom(Value::Void))
    }

    /// The datum after `#ci` or `#cs`.
    fn in_case(&mut self, case: Case, start: usize) -> Read<Form> {
        let outer = mem::replace(&mut self.case, case);
        let datum = self.following(&self.text[start..self.at], start);
        self.case = outer;
        Ok(mem::replace(&mut datum?.form, Form::Atom(Value::Void)))
    }

    fn following(&mut self, prefix: &str, start: usize) -> Read<Datum> {
        let span = self.since(start);
        let datum = self.read()?;
        datum.ok_or_else(|| {
            self.error(span, format_args!("expected an element for quoting \"{prefix}\", found end-of-file"))
        })
    }

    fn at_dot(&self) -> bool {
        self.rest().strip_prefix('.').is_some_and(|after| after.chars().next().is_none_or(is_delimiter))
    }

    fn list(&mut self, bracket: Bracket) -> Read<Form> {
        let start = self.at;
        let mut items = Vec::new();
        let mut dots = Vec::new();
        let opener = bracket.opener();
        let closer = bracket.closer();
        self.at += 1;
        loop {
            self.skip_comments()?;
            match self.peek() {
                Some(c) if c == closer => break,
                Some(c @ (')' | ']' | '}')) => {
                    let problem =
                        format!("expected `{closer}` to close preceding `{opener}`, found instead `{c}`");
                    return Err(self.error(self.char_at(self.at), problem));
                }
                Some(_) if self.allows_dots && self.at_dot() => {
                    dots.push((items.len(), self.char_at(self.at)));
                    self.at += 1;
                }
                Some(_) => items.extend(self.read()?),
                None => {
                    let error = self.error(
                        self.char_at(start),
                        format_args!("expected a `{closer}` to close `{opener}`"),
                    );
                    return Err(error.with_help(self.indentation_hint(&items)));
                }
            }
        }
        self.at += 1;
        match dots[..] {
            [] => Ok(Form::List(bracket, items)),
            [(before, _)] if before > 0 && before + 1 == items.len() => Ok(join_tail(bracket, items)),
            [(before, _), (after, _)] if before > 0 && after == before + 1 && after < items.len() => {
                items[..after].rotate_right(1);
                Ok(Form::List(bracket, items))
            }
            [.., (_, span)] => Err(self.error(span, "illegal use of `.`")),
        }
    }

    /// A form that starts in the first column was meant to be at the top level.
    fn indentation_hint(&self, items: &[Datum]) -> Option<String> {
        let unindented = items
            .iter()
            .map(|item| &self.text[..item.span.start as usize])
            .find(|before| before.ends_with('\n'))?;
        Some(format!(
            "the indentation suggests that it is missing before line {}",
            unindented.lines().count() + 1
        ))
    }

    fn hash_form(&mut self) -> Read<Form> {
        let start = self.at;
        if self.eat("#&") {
            return Ok(Form::Box(vec![self.following("#&", start)?]));
        }
        for (prefix, kind) in [("#rx", System::Regexp), ("#px", System::Pregexp)] {
            if self.rest().strip_prefix(prefix).is_some_and(|rest| rest.starts_with('"')) && self.eat(prefix)
            {
                let source =
                    Datum::new(self.string()?, self.since(start), self.scopes).to_value(Pairs::Immutable);
                return Ok(Form::Atom(Value::record(Kind::System(kind), [source])));
            }
        }
        if self.eat("#reader") {
            return Err(Diagnostic::unsupported(self.since(start), "reader extensions"));
        }
        for (prefix, case) in [("#ci", Case::Folded), ("#cs", Case::Kept)] {
            if self.eat_in_any_case(prefix) {
                return self.in_case(case, start);
            }
        }
        if let Some((_, equality)) = TABLES.into_iter().find(|(prefix, _)| self.eat_in_any_case(prefix)) {
            return self.table(equality, start);
        }
        self.at += 1;
        let digits = self.take_while(|c| c.is_ascii_digit());
        match self.peek() {
            Some(c) if opening(c).is_some() => self.vector(digits, start),
            Some('=' | '#') if !digits.is_empty() => self.labelled(digits, start),
            _ => {
                self.at = start;
                self.hash_literal()
            }
        }
    }

    /// `#0=datum` or `#0#`. Each is an atom that holds the one value.
    fn labelled(&mut self, label: &'a str, start: usize) -> Read<Form> {
        let Some(known) = self.labels.as_ref().map(|labels| labels.get(label).cloned()) else {
            return Err(self.error(self.since(start), "`#...=` forms not enabled for `read-syntax` mode"));
        };
        let is_reference = self.advance() == Some('#');
        let span = self.since(start);
        match (is_reference, known) {
            (true, Some(Some(value))) => Ok(Form::Atom(value)),
            (true, Some(None)) => Err(Diagnostic::unsupported(span, "reading data that contains itself")),
            (true, None) => Err(self.error(span, format_args!("no preceding `#{label}=` for `#{label}#`"))),
            (false, Some(_)) => Err(self.error(span, format_args!("multiple `#{label}=` tags"))),
            (false, None) => {
                self.labels.get_or_insert_default().insert(label, None);
                let value = self.following(&self.text[span.range()], start)?.to_value(Pairs::Immutable);
                self.labels.get_or_insert_default().insert(label, Some(value.clone()));
                Ok(Form::Atom(value))
            }
        }
    }

    fn elements(&mut self, start: usize) -> Read<Vec<Datum>> {
        let bracket = self.peek().and_then(opening).ok_or_else(|| self.bad_syntax(start))?;
        match self.list(bracket)? {
            Form::List(_, items) => Ok(items),
            _ => Err(self.error(self.since(start), "illegal use of `.`")),
        }
    }

    /// `#3(a)` repeats its last element up to the length.
    fn vector(&mut self, length: &str, start: usize) -> Read<Form> {
        let mut items = self.elements(start)?;
        if !length.is_empty() && !self.is_discarding {
            let span = self.since(start);
            let length = length
                .parse::<u16>()
                .map_err(|_| Diagnostic::unsupported(span, "vector literals this long"))?;
            if items.len() > length.into() {
                let problem = format!("vector length {length} is too small, {} values provided", items.len());
                return Err(self.error(span, problem));
            }
            let last =
                items.last().cloned().unwrap_or(Datum::new(Form::Atom(Value::Fix(0)), span, self.scopes));
            if items.len() < length.into() && !last.children().is_empty() {
                return Err(Diagnostic::unsupported(span, "vector literals that repeat a compound element"));
            }
            items.resize(length.into(), last);
        }
        Ok(Form::Vector(items))
    }

    fn table(&mut self, equality: Equality, start: usize) -> Read<Form> {
        let mut contents = Vec::new();
        for mut entry in self.elements(start)? {
            let span = entry.span;
            let (bracket, items, dotted) = match &mut entry.form {
                Form::List(bracket, items) if !items.is_empty() => (*bracket, items, false),
                Form::Dotted(bracket, items) => (*bracket, items, true),
                _ => return Err(self.error(span, "expected a key-value pair in a hash table")),
            };
            let mut rest = items.split_off(1);
            contents.append(items);
            match (dotted, rest.len()) {
                (true, 1) => contents.append(&mut rest),
                (true, _) => contents.push(Datum::new(Form::Dotted(bracket, rest), span, self.scopes)),
                (false, _) => contents.push(Datum::new(Form::List(bracket, rest), span, self.scopes)),
            }
        }
        Ok(Form::Table(Flavor::Hash(equality), contents))
    }

    pub(super) fn bad_syntax(&self, start: usize) -> Diagnostic {
        self.error(self.since(start), format_args!("bad syntax `{}`", &self.text[start..self.at]))
    }
}

/// `(a . (b c))` is `(a b c)`.
fn join_tail(bracket: Bracket, mut items: Vec<Datum>) -> Form {
    let Some(mut tail) = items.pop() else { return Form::List(bracket, items) };
    match &mut tail.form {
        Form::List(_, rest) => {
            items.append(rest);
            Form::List(bracket, items)
        }
        Form::Dotted(_, rest) => {
            items.append(rest);
            Form::Dotted(bracket, items)
        }
        _ => {
            items.push(tail);
            Form::Dotted(bracket, items)
        }
    }
}
