//! Reading an answer as people write one, into a row of forms with the breaks between states marked.

use std::hash::{Hash, Hasher};

use std::ops::Range;

use rustc_hash::{FxHashSet, FxHasher};
use serde::Deserialize;

use super::claim::{self, Claim};
use super::heading::{Heading, Style};
use super::meaning::{Expr, canonical, is_defining_form};
use super::notation::{self, Label};
use super::report::Kind;
use crate::snapshot::{Term, Token, Unreadable, block_comment_length};
use crate::source::Bracket;
use crate::syntax::Rule;

/// Reading stops after this many faults, each of which may have cost a look at all the rest.
const MOST_FAULTS: usize = 100;

pub enum Content {
    Form(Expr),
    Unreadable {
        why: Unreadable,
        is_definition: bool,
    },
    /// Words where a state should be.
    Prose,
    Claim(Claim),
}

/// How an answer is read. Some things that people write would mean something else in Racket.
#[derive(Clone, Copy, Default)]
pub enum Reading<'a> {
    /// Whatever can be Racket is.
    #[default]
    Literal,
    /// Braces mark the redex, bullets begin states, and brackets may hold remarks. This tells which words the
    /// program or its language has.
    Loose(&'a dyn Fn(&str) -> bool),
}

pub struct Item {
    pub content: Content,
    pub line: usize,
    /// Whether a sign, a step number or a label says that a state begins here.
    pub begins_state: bool,
    /// The same for two forms that differ only in their brackets and in how atoms are spelled.
    pub fingerprint: u64,
    /// Whether it is the value that a sentence gives, as in `The answer is 30.`
    pub is_conclusion: bool,
    /// Where it is in the text. Of an unreadable state, that is all of it.
    pub bytes: Range<usize>,
    /// Its column, if it is the first item on its line.
    column: Option<usize>,
}

impl Item {
    /// Whether both are sure to be marked alike.
    pub fn is_like(&self, other: &Item) -> bool {
        let says_the_same = match (&self.content, &other.content) {
            (Content::Form(ours), Content::Form(theirs)) => ours == theirs,
            (Content::Claim(ours), Content::Claim(theirs)) => ours == theirs,
            (Content::Prose, Content::Prose) => true,
            _ => false,
        };
        says_the_same
            && self.line == other.line
            && self.begins_state == other.begins_state
            && self.is_conclusion == other.is_conclusion
    }

    pub fn form(&self) -> Option<&Expr> {
        if let Content::Form(form) = &self.content { Some(form) } else { None }
    }

    pub fn is_definition(&self) -> bool {
        matches!(self.content, Content::Unreadable { is_definition: true, .. })
            || self.form().is_some_and(Expr::is_definition)
    }

    pub fn claims_endless(&self) -> bool {
        matches!(self.content, Content::Claim(Claim::Endless))
    }

    pub fn why_unreadable(&self) -> String {
        match self.content {
            Content::Unreadable { why, .. } => format!("This state cannot be read: {why}."),
            _ => format!("{} A remark needs a `;` in front of it.", Kind::Unreadable.sentence()),
        }
    }

    pub fn of(term: &Term, line: usize) -> Item {
        let mut hasher = FxHasher::default();
        for token in &term.0 {
            match token {
                Token::Open(_) | Token::Close(_) => token.ends_item().hash(&mut hasher),
                _ => canonical(token.text()).1.hash(&mut hasher),
            }
        }
        Item { fingerprint: hasher.finish(), ..Item::new(Content::Form(Expr::written(term)), line) }
    }

    fn new(content: Content, line: usize) -> Item {
        Item {
            content,
            line,
            begins_state: false,
            fingerprint: 0,
            is_conclusion: false,
            bytes: 0..0,
            column: None,
        }
    }
}

pub fn forms_of<'i>(items: &[&'i Item]) -> Vec<&'i Expr> {
    items.iter().filter_map(|item| item.form()).collect()
}

pub fn read(text: &str, reading: Reading) -> Vec<Item> {
    if text.trim_start().starts_with("{\"") {
        return text
            .lines()
            .zip(1..)
            .filter(|(line, _)| !line.trim().is_empty())
            .flat_map(|(line, number)| json_state(line, number))
            .collect();
    }
    let blanked =
        |line: &str| if notation::is_underline(line) { line.replace('^', " ") } else { line.to_owned() };
    let text = &text.split('\n').map(blanked).collect::<Vec<_>>().join("\n");
    let mut reader =
        AnswerReader { rest: text, length: text.len(), reading, line: 1, ..AnswerReader::default() };
    while !reader.rest.is_empty() && reader.faults < MOST_FAULTS {
        reader.start_line();
        reader.rest_of_line();
    }
    reader.items
}

/// Braces around one item mark it, as in `(* {(+ 1 2)} 4)`.
fn without_redex_braces(term: Term) -> Term {
    // For each bracket that is open, where it is and how many items it has so far.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut braces = FxHashSet::default();
    for (index, token) in term.0.iter().enumerate() {
        match token {
            Token::Open(_) => open.push((index, 0)),
            Token::Close(bracket) => {
                if let (Some((start, 1)), Bracket::Curly) = (open.pop(), bracket) {
                    braces.extend([start, index]);
                }
            }
            _ => {}
        }
        if let Some((_, items)) = open.last_mut().filter(|_| token.ends_item()) {
            *items += 1;
        }
    }
    let kept = term.0.into_iter().enumerate().filter(|(index, _)| !braces.contains(index));
    Term(kept.map(|(_, token)| token).collect())
}

/// A line of one of our JSON dumps.
fn json_state(text: &str, line: usize) -> Vec<Item> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Line {
        objects: Vec<String>,
        defined: Vec<String>,
        evaluate: Vec<String>,
    }
    let unreadable = |why| vec![Item::new(Content::Unreadable { why, is_definition: false }, line)];
    let terms = serde_json::from_str(text).map_err(|_| Unreadable::NotOne).and_then(
        |Line { objects, defined, evaluate }| {
            [objects, defined, evaluate]
                .iter()
                .flatten()
                .map(|term| Ok(Item::of(&Term::parse(term)?, line)))
                .collect()
        },
    );
    let mut items = terms.unwrap_or_else(unreadable);
    items.iter_mut().take(1).for_each(|first| first.begins_state = true);
    items
}

#[derive(Default)]
struct AnswerReader<'t> {
    rest: &'t str,
    /// Of the whole text.
    length: usize,
    reading: Reading<'t>,
    line: usize,
    column: usize,
    items: Vec<Item>,
    /// Whether the next item begins a state, and whether it is the first on its line.
    at_break: bool,
    at_margin: bool,
    last_number: Option<u64>,
    last_label: Option<Label>,
    faults: usize,
}

impl<'t> AnswerReader<'t> {
    fn this_line(&self) -> &'t str {
        // Enough to tell what a line is, so that a very long one is not gone through again for each state.
        let start = &self.rest[..self.rest.floor_char_boundary(400)];
        start.split('\n').next().unwrap_or_default()
    }

    fn advance(&mut self, length: usize) {
        let (passed, rest) = self.rest.split_at(length);
        self.line += passed.matches('\n').count();
        self.column = passed
            .rsplit_once('\n')
            .map_or(self.column + passed.chars().count(), |(_, last)| last.chars().count());
        self.rest = rest;
    }

    fn offset(&self) -> usize {
        self.length - self.rest.len()
    }

    fn advance_to(&mut self, rest: &str) {
        self.advance(self.rest.len() - rest.len());
    }

    fn skip_spaces(&mut self) {
        self.advance_to(
            self.rest.trim_start_matches(|c: char| c != '\n' && (c.is_whitespace() || c == '\u{feff}')),
        );
    }

    fn skip_to_line_end(&mut self) {
        self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
    }

    /// Skips the rest of this line, and the lines after it that are indented past `column`.
    fn skip_paragraph(&mut self, column: usize) {
        self.skip_to_line_end();
        while let Some(next) = self.rest.strip_prefix('\n').and_then(|rest| rest.lines().next())
            && next.chars().take_while(|c| c.is_whitespace()).count() > column
            && !next.trim().is_empty()
            && !notation::begins_state(next.trim_start())
        {
            self.advance(1);
            self.skip_to_line_end();
        }
    }

    fn push(&mut self, item: Item, column: usize) {
        let begins_state = std::mem::take(&mut self.at_break);
        let at_margin = std::mem::take(&mut self.at_margin);
        let bytes = self.offset()..self.offset();
        self.items.push(Item { begins_state, bytes, column: at_margin.then_some(column), ..item });
    }

    /// Headings, step numbers, and whatever else only begins a line.
    fn start_line(&mut self) {
        self.skip_spaces();
        self.at_margin = true;
        let line = self.this_line();
        if let Some((number, after)) = notation::step_number(line, self.last_number) {
            self.last_number = Some(number);
            self.at_break = true;
            self.advance(line.len() - after.len());
        } else if notation::is_decoration(line) {
            self.at_break |= line.starts_with("##");
            self.skip_to_line_end();
        } else if let Reading::Loose(_) = self.reading {
            self.start_line_loosely(line);
        }
    }

    fn start_line_loosely(&mut self, line: &str) {
        if let Some(heading) = Heading::of_line(line)
            .filter(|heading| heading.style == Style::Worded && !line.starts_with([';', '#']))
        {
            self.advance(line.len() - heading.rest.len());
        } else if let Some(after) = notation::after_list_mark(line) {
            self.at_break = true;
            self.advance(line.len() - after.len());
        }
    }

    fn rest_of_line(&mut self) {
        while self.faults < MOST_FAULTS {
            self.skip_spaces();
            let line = self.this_line();
            if line.is_empty() {
                return self.advance(self.rest.len().min(1));
            } else if line.starts_with(';') {
                self.at_break |= notation::after_sign(line.trim_start_matches([';', ' ', '\t'])).is_some();
                self.skip_to_line_end();
            } else if line.starts_with("#|") {
                self.advance(block_comment_length(self.rest).unwrap_or(self.rest.len()));
            } else if let Some(Ok((_, after))) = self.rest.strip_prefix("#;").map(Term::parse_prefix) {
                self.advance_to(after);
            } else if let Some(after) = notation::after_sign(line) {
                self.at_break = true;
                self.advance(line.len() - after.len());
            } else if let Some((label, after)) = notation::label(line) {
                self.labelled(label, line.len() - after.len());
            } else if let Some(after) = notation::after_filler(line) {
                self.advance(line.len() - after.len());
            } else if let Some(length) = self.aside_length(line) {
                self.advance(length);
            } else if self.is_prose(line) {
                self.prose(line);
            } else {
                self.form();
            }
        }
    }

    fn is_prose(&self, line: &str) -> bool {
        let is_unsigned = self.at_margin && !self.at_break;
        notation::is_prose(line)
            || (self.follows_expression() && notation::is_rule_name(line))
            || matches!(self.reading, Reading::Loose(is_known) if is_unsigned && notation::starts_with_foreign_word(line, is_known))
    }

    fn follows_expression(&self) -> bool {
        !self.at_margin && !self.at_break && self.items.last().is_some_and(|last| !last.is_definition())
    }

    /// Of the tag, or the remark in brackets, that the line starts with.
    fn aside_length(&self, line: &str) -> Option<usize> {
        if line.starts_with("(@") {
            return Term::parse_prefix(self.rest).ok().map(|(_, after)| self.rest.len() - after.len());
        }
        let Reading::Loose(is_known) = self.reading else { return None };
        let closer = if line.starts_with('[') { ']' } else { ')' };
        let (inside, after) = line.strip_prefix(['[', '('])?.split_once(closer)?;
        let first = inside.split_whitespace().next()?;
        let is_flat = !inside.contains(['(', '[']);
        let is_words = inside.chars().all(|c| c.is_alphabetic() || " -,'".contains(c));
        let is_aside = match closer {
            ']' if self.follows_expression() => !inside.contains('['),
            ']' => is_flat && (!self.at_break || !after.trim().is_empty()),
            _ => self.follows_expression() && is_words && (!is_known(first) || first.parse::<Rule>().is_ok()),
        };
        (is_aside && Claim::in_line(inside).is_none()).then_some(line.len() - after.len())
    }

    fn labelled(&mut self, label: Label, length: usize) {
        if label == Label::Remark {
            return self.skip_paragraph(self.column);
        }
        self.at_break |= self.last_label.replace(label).is_some_and(|last| last >= label);
        self.advance(length);
    }

    fn prose(&mut self, line: &str) {
        let is_remark = self.follows_expression();
        if let Some(claim) = Claim::in_line(line) {
            self.push(Item::new(Content::Claim(claim), self.line), self.column);
            return self.skip_paragraph(if is_remark { usize::MAX } else { self.column });
        }
        let value = claim::conclusion(line).and_then(|value| Term::parse(value).ok());
        if let Some(value) = value.filter(|_| !is_remark) {
            self.push(Item { is_conclusion: true, ..Item::of(&value, self.line) }, self.column);
            return self.skip_to_line_end();
        }
        let stands_for_state =
            matches!(self.reading, Reading::Literal) || self.at_break || self.items.is_empty();
        if !is_remark && stands_for_state && !notation::is_heading(line) {
            self.push(Item::new(Content::Prose, self.line), self.column);
        }
        match notation::next_sign(line).filter(|_| is_remark) {
            Some(at) => self.advance(at),
            None => self.skip_to_line_end(),
        }
    }

    fn form(&mut self) {
        // A sign may follow an atom with no space between.
        let atom =
            self.rest.split(|c: char| c.is_whitespace() || "([{\"'".contains(c)).next().unwrap_or_default();
        let text = notation::attached_sign(atom).map_or(self.rest, |at| &self.rest[..at]);
        match Term::parse_prefix(text) {
            Ok((mut term, after)) => {
                if let Reading::Loose(_) = self.reading {
                    term = without_redex_braces(term);
                }
                self.push(Item::of(&term, self.line), self.column);
                self.advance(text.len() - after.len());
            }
            Err(why) => self.unreadable(why),
        }
    }

    /// Gives up on the state that has this fault, and finds the next.
    fn unreadable(&mut self, why: Unreadable) {
        let head = self.rest.strip_prefix('(').and_then(|rest| rest.split_whitespace().next());
        let mut item = Item::new(
            Content::Unreadable { why, is_definition: head.is_some_and(is_defining_form) },
            self.line,
        );
        let mut column = self.column;
        let mut first_byte = self.offset();
        if why == Unreadable::Unopened
            && !self.at_break
            && let Some(start) = self.start_of_last_state()
        {
            let first = self.items.drain(start..).next().unwrap_or(item);
            self.at_break = first.begins_state;
            first_byte = first.bytes.start;
            self.at_margin = first.column.is_some();
            column = first.column.unwrap_or(column);
            item = Item::new(Content::Unreadable { why, is_definition: first.is_definition() }, first.line);
        }
        self.push(item, column);
        self.faults += 1;
        let line = self.rest.lines().next().unwrap_or_default();
        match notation::next_sign(line) {
            Some(at) => self.advance(at),
            None => self.skip_paragraph(column),
        }
        let end = self.offset();
        if let Some(item) = self.items.last_mut() {
            item.bytes = first_byte..end;
        }
    }

    /// A bracket too many may have cut one form into several items, which go on to the right of the first.
    fn start_of_last_state(&self) -> Option<usize> {
        let column_before = |index: usize| self.items[..index].iter().rev().find_map(|item| item.column);
        (0..self.items.len()).rev().find(|index| {
            let item = &self.items[*index];
            item.begins_state
                || item
                    .column
                    .is_some_and(|column| column_before(*index).is_none_or(|before| column <= before))
        })
    }
}
