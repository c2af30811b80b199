//! Reading an answer as people write one, into a row of forms with the breaks between states marked.

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::notation::{self, Label};
use super::{Reading, Remarks};
use crate::course::check::claim::{self, Claim};
use crate::course::check::heading::{Heading, Style};
use crate::course::check::item::{self, Content, Item, Standing};
use crate::course::check::meaning::{Expr, is_defining_form};
use crate::engine::snapshot::{Name, Term, Token, Unreadable, block_comment_length};
use crate::engine::source::Bracket;
use crate::engine::syntax::Rule;

/// Reading stops after this many faults, each of which may have cost a look at all the rest.
const MOST_FAULTS: usize = 100;
/// In bytes. A state in the middle of a sentence is no longer.
const LONGEST_IN_SENTENCE: usize = 2000;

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
    let mut reader = AnswerReader { rest: text, text, reading, line: 1, ..AnswerReader::default() };
    while !reader.rest.is_empty() && reader.faults < MOST_FAULTS {
        reader.start_line();
        reader.rest_of_line();
    }
    item::without(reader.items, item::is_echo)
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

/// Racket would take it for a part of the atom before it.
fn without_full_stop(mut term: Term) -> Term {
    if let Some(Token::Atom(_, text)) = term.0.last_mut()
        && text.strip_suffix('.').is_some_and(|atom| !atom.is_empty() && !atom.ends_with(['.', '\\']))
    {
        text.pop();
    }
    term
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
    let unreadable = |why| vec![Item::new(Content::Unreadable { why, is_definition: false }, text, line)];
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
    if let Some(first) = items.first_mut() {
        first.begins_state = true;
    }
    items
}

#[derive(Default)]
pub(super) struct AnswerReader<'t> {
    pub rest: &'t str,
    text: &'t str,
    reading: Reading<'t>,
    pub line: usize,
    column: usize,
    pub items: Vec<Item>,
    /// Those that the items have in them.
    pub names: FxHashSet<Name>,
    /// Whether a sign or a number has begun any of them.
    pub has_signs: bool,
    /// Whether the next item begins a state, and whether it is the first on its line.
    pub at_break: bool,
    pub at_margin: bool,
    last_number: Option<u64>,
    last_label: Option<Label>,
    faults: usize,
}

impl<'t> AnswerReader<'t> {
    pub fn this_line(&self) -> &'t str {
        // Enough to tell what a line is, so that a very long one is not gone through again for each state.
        let start = &self.rest[..self.rest.floor_char_boundary(400)];
        start.split('\n').next().unwrap_or_default()
    }

    pub fn nearby(&self) -> &'t str {
        &self.rest[..self.rest.floor_char_boundary(LONGEST_IN_SENTENCE)]
    }

    pub fn advance(&mut self, length: usize) {
        let (passed, rest) = self.rest.split_at(length);
        self.line += passed.matches('\n').count();
        self.column = passed
            .rsplit_once('\n')
            .map_or(self.column + passed.chars().count(), |(_, last)| last.chars().count());
        self.rest = rest;
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn advance_to(&mut self, rest: &str) {
        self.advance(self.rest.len() - rest.len());
    }

    pub fn skip_spaces(&mut self) {
        self.advance_to(
            self.rest.trim_start_matches(|c: char| c != '\n' && (c.is_whitespace() || c == '\u{feff}')),
        );
    }

    pub fn skip_to_line_end(&mut self) {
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

    pub fn push(&mut self, item: Item) {
        self.push_at(item, self.column);
    }

    fn push_at(&mut self, item: Item, column: usize) {
        self.names.extend(item.form().into_iter().flat_map(Expr::names).cloned());
        self.has_signs |= self.at_break;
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
        if let Some((number, after)) = notation::step_number(line, self.last_number)
            && !self.is_value(line)
        {
            self.last_number = Some(number);
            self.at_break = true;
            self.advance(line.len() - after.len());
        } else if notation::is_decoration(line) && !self.searches(line) {
            self.at_break |= line.starts_with("##");
            self.skip_to_line_end();
        } else if let Reading::Loose(..) = self.reading {
            self.start_line_loosely(line);
        }
    }

    /// As `0 (by arithmetic)` and `120.` are, though they look like the numbers of steps.
    fn is_value(&self, line: &str) -> bool {
        let Reading::Loose(key, _) = self.reading else { return false };
        let is_state =
            |text: &str| Term::parse_prefix(text).is_ok_and(|(term, _)| key.is_state(&Expr::written(&term)));
        if let Some(number) = line.trim_end().strip_suffix('.').filter(|number| number.parse::<u64>().is_ok())
        {
            return is_state(number);
        }
        line.split_once(' ').is_some_and(|(first, rest)| {
            first.parse::<u64>().is_ok()
                && is_state(first)
                && !notation::begins_state(rest.trim_start())
                && !is_state(rest)
        })
    }

    /// Whether this line is a comment that states are looked for in.
    fn searches(&self, line: &str) -> bool {
        matches!(self.reading, Reading::Loose(_, Remarks::HoldStates)) && line.starts_with("# ")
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
            } else if let Reading::Loose(key, remarks) = self.reading
                && notation::has_comment_mark(line, &|word| key.knows(word))
            {
                self.remark(line, key, remarks);
            } else if let Some(after) = self.after_sign(line) {
                self.at_break = true;
                self.advance(line.len() - after.len());
            } else if let Some((label, after)) = notation::label(line) {
                self.labelled(label, line.len() - after.len());
            } else if let Some(after) = notation::after_filler(line) {
                self.advance(line.len() - after.len());
            } else if let Some(length) = self.aside_length(line) {
                self.advance(length);
            } else {
                self.state_or_words(line);
            }
        }
    }

    /// `=> 14 primitive` heads a state of a dump. With no label under it, it is a value and its rule.
    fn after_sign(&self, line: &'t str) -> Option<&'t str> {
        let has_label_below =
            || self.nearby().lines().nth(1).and_then(|next| notation::label(next.trim_start())).is_some();
        match self.reading {
            Reading::Loose(..) if !has_label_below() => notation::after_arrow(line),
            _ => notation::after_sign(line),
        }
    }

    fn state_or_words(&mut self, line: &str) {
        match self.reading {
            Reading::Loose(key, remarks) if self.is_remark(line, key) => self.remark(line, key, remarks),
            Reading::Loose(..) if !notation::is_error_message(line) => self.form(),
            _ if notation::is_prose(line) => self.prose(line),
            _ if self.follows_expression() && notation::is_rule_name(line) => self.prose(line),
            _ => self.form(),
        }
    }

    fn follows_expression(&self) -> bool {
        !self.at_margin && !self.at_break && self.items.last().is_some_and(|last| !last.is_definition())
    }

    /// Of the tag, or the remark in brackets, that the line starts with.
    fn aside_length(&self, line: &str) -> Option<usize> {
        if line.starts_with("(@") {
            return Term::parse_prefix(self.rest).ok().map(|(_, after)| self.rest.len() - after.len());
        }
        let Reading::Loose(key, _) = self.reading else { return None };
        let closer = [']', ')', '}']["[({".find(line.chars().next()?)?];
        let (inside, after) = line[1..].split_once(closer)?;
        let first = inside.split_whitespace().next()?;
        let is_flat = !inside.contains(['(', '[']);
        let is_words = inside.chars().all(|c| c.is_alphabetic() || " -,'".contains(c));
        let is_aside = match closer {
            ']' if self.follows_expression() => !inside.contains('['),
            ']' => is_flat && (!self.at_break || !after.trim().is_empty()),
            '}' => is_flat && is_words && !key.knows(first),
            _ => {
                self.follows_expression() && is_words && (!key.knows(first) || first.parse::<Rule>().is_ok())
            }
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

    /// A message may go on over several lines.
    pub fn claim(&mut self, claim: Claim, line: &str) {
        let column = if self.follows_expression() { usize::MAX } else { self.column };
        self.push(Item::new(Content::Claim(claim), line, self.line));
        self.skip_paragraph(column);
    }

    fn prose(&mut self, line: &str) {
        let is_remark = self.follows_expression();
        if let Some(claim) = Claim::in_line(line) {
            return self.claim(claim, line);
        }
        let value = claim::conclusion(line).and_then(|value| Term::parse(value).ok());
        if let Some(value) = value.filter(|_| !is_remark) {
            self.push(Item { standing: Standing::Conclusion, ..Item::of(&value, self.line) });
            return self.skip_to_line_end();
        }
        if !is_remark && !notation::is_heading(line) {
            self.push(Item::new(Content::Prose, line, self.line));
        }
        match notation::next_sign(line).filter(|_| is_remark) {
            Some(at) => self.advance(at),
            None => self.skip_to_line_end(),
        }
    }

    fn form(&mut self) {
        let text = notation::up_to_attached_sign(self.rest);
        let (term, after) = match Term::parse_prefix(text) {
            Ok(parsed) => parsed,
            Err(why) => return self.unreadable(why),
        };
        let length = text.len() - after.len();
        let item = match self.reading {
            Reading::Literal => Item::of(&term, self.line),
            Reading::Loose(..) => self.loose_item(term, &self.rest[length..]),
        };
        self.push(item);
        self.advance(length);
    }

    /// A line that has no sign, and goes on after its form, may start from the state before.
    fn loose_item(&self, term: Term, after: &str) -> Item {
        let goes_on = !after.trim_start_matches([' ', '\t']).starts_with(['\n', ';']) && !after.is_empty();
        let item = Item::of(&without_full_stop(without_redex_braces(term)), self.line);
        let is_restated = self.items.last().is_some_and(|last| last.fingerprint == item.fingerprint);
        if goes_on && is_restated && self.at_margin && !item.is_definition() {
            return Item { standing: Standing::Mention, ..item };
        }
        item
    }

    /// Gives up on the state that has this fault, and finds the next.
    fn unreadable(&mut self, why: Unreadable) {
        let head = self.rest.strip_prefix('(').and_then(|rest| rest.split_whitespace().next());
        let mut item = Item::new(
            Content::Unreadable { why, is_definition: head.is_some_and(is_defining_form) },
            "",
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
            item =
                Item::new(Content::Unreadable { why, is_definition: first.is_definition() }, "", first.line);
        }
        self.push_at(item, column);
        self.faults += 1;
        let line = self.rest.lines().next().unwrap_or_default();
        match notation::next_sign(line) {
            Some(at) => self.advance(at),
            None => self.skip_paragraph(column),
        }
        let end = self.offset();
        if let Some(item) = self.items.last_mut() {
            item.bytes = first_byte..end;
            item.text = self.text[first_byte..end].split_whitespace().collect::<Vec<_>>().join(" ");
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
