//! Telling remarks from states in the loose reading, and finding the states that sentences hold.

use super::reader::AnswerReader;
use super::{Remarks, notation};
use crate::course::check::Key;
use crate::course::check::claim::{self, Claim};
use crate::course::check::item::{Content, Item, Standing};
use crate::course::check::meaning::{Expr, Shape};
use crate::engine::snapshot::{Term, Unreadable};

/// After one of these, a sentence gives a value.
const LINKS: [&str; 24] = [
    "is",
    "are",
    "to",
    "into",
    "becomes",
    "become",
    "gives",
    "giving",
    "get",
    "yields",
    "equals",
    "leaves",
    "leaving",
    "returns",
    "produces",
    "makes",
    "have",
    "then",
    "so",
    "finally",
    "next",
    "evaluates",
    "reduces",
    "means",
];

/// How many items back a remark may refer.
const RECENT: usize = 4;

fn is_link(word: &str) -> bool {
    let letters = word.trim_matches(|c: char| c.is_ascii_punctuation()).to_lowercase();
    LINKS.contains(&letters.as_str()) || notation::after_sign(word).is_some() || word.ends_with(':')
}

fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or_default()
}

/// Whether it is a piece of arithmetic or a number, as in `(9 - 5 = 4)` and `(3)`.
fn is_infix(form: &Expr) -> bool {
    let is_sign = |part: &Expr| part.shape == Shape::Name && notation::after_sign(&part.text) == Some("");
    form.shape == Shape::Form && form.parts.first().is_some_and(|head| head.shape == Shape::Constant)
        || form.parts.iter().skip(1).any(is_sign) && !form.parts.iter().any(|part| part.text == "=>")
}

/// Only the forms that stand where states do: each first after its sign, or with no signs, first on a line that is not
/// indented. All else is taken for a remark, such as the second line of one that has been wrapped.
pub fn only_leading_forms(items: Vec<Item>, key: &Key) -> Vec<Item> {
    let is_word = |form: &Expr| {
        form.shape == Shape::Name && !key.knows(&form.text) && key.track.entry(&form.text).is_none()
    };
    let last_sign = items.iter().rposition(|item| item.begins_state);
    let margin = items.iter().find(|item| item.form().is_some()).and_then(|first| first.column);
    let mut after = After::Nothing;
    let mut kept = Vec::new();
    for (index, item) in items.into_iter().enumerate() {
        after = if item.begins_state { After::Sign } else { after };
        let is_beside = Some(index) < last_sign || item.column.is_none() || item.column > margin;
        let is_remark = match (&item.content, after) {
            (Content::Prose, _) => true,
            (Content::Form(form), _) if is_word(form) => true,
            _ if item.is_definition() || item.is_conclusion() => false,
            (Content::Form(_), After::Expression) => is_beside,
            (Content::Form(form), After::Definition) => !key.is_state(form) && !key.is_given(form),
            _ => false,
        };
        if !is_remark {
            after = if item.is_definition() { After::Definition } else { After::Expression };
            kept.push(item);
        }
    }
    kept
}

/// What stands before the reader on its line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    Nothing,
    Sign,
    Definition,
    Expression,
}

impl AnswerReader<'_> {
    fn after(&self) -> After {
        match self.items.last() {
            _ if self.at_break => After::Sign,
            Some(last) if !self.at_margin && last.is_definition() => After::Definition,
            Some(_) if !self.at_margin => After::Expression,
            _ => After::Nothing,
        }
    }

    fn recent_forms(&self) -> impl Iterator<Item = &Expr> {
        self.items.iter().rev().filter_map(Item::form).take(RECENT)
    }

    /// Whether it is a word of a person's language: one that neither the program nor the answer has as a name.
    fn is_plain_word(&self, atom: &Expr, key: &Key) -> bool {
        let letters = atom.text.trim_end_matches([':', '.', '!']);
        atom.shape == Shape::Name
            && letters.chars().count() > 1
            && letters.starts_with(char::is_alphabetic)
            && letters.chars().all(|c| c.is_alphabetic() || c == '-')
            && !key.knows(&atom.text)
            && !self.names.contains(&atom.text)
    }

    fn is_in_words(&self, form: &Expr, key: &Key) -> bool {
        let words = form.parts.iter().filter(|part| self.is_plain_word(part, key)).count();
        let has_plain_head = form.parts.first().is_some_and(|head| self.is_plain_word(head, key));
        form.shape == Shape::Form
            && !form.is_definition()
            && (has_plain_head || 2 * words >= form.parts.len() || is_infix(form))
    }

    /// Whether it is a piece of a state nearby or of the program, as a remark would quote one.
    fn is_quoted_part(&self, form: &Expr, key: &Key) -> bool {
        let program = key.track.source.iter().map(|source| &source.meaning);
        self.recent_forms().chain(program).flat_map(Expr::walk).any(|part| part.is_identical(form))
    }

    /// Whether the rest of this line is no state.
    pub(super) fn is_remark(&self, line: &str, key: &Key) -> bool {
        let (form, rest) = match Term::parse_prefix(notation::up_to_attached_sign(line)) {
            Ok((term, rest)) => (Expr::written(&term), rest.trim_start()),
            Err(Unreadable::Unclosed) if line.starts_with(['(', '[', '{', '\'', '`', '#']) => return false,
            Err(Unreadable::Unterminated) if line.starts_with('"') => return false,
            Err(_) => return !line.starts_with(['(', '[', '{', ')', ']', '}']),
        };
        let next = first_word(rest);
        let goes_on = !next.is_empty() && !next.starts_with(';');
        let goes_on_in_words = next.starts_with(char::is_alphabetic);
        let is_name = form.shape == Shape::Name;
        let is_own_name = is_name && (self.names.contains(&form.text) || form.text.starts_with('<'));
        let may_be_location =
            form.text.contains(|c: char| c.is_ascii_digit()) || key.track.entry(&form.text).is_some();
        let is_stray_name = is_name && !is_own_name && !may_be_location && !key.knows(&form.text);
        let is_sum = form.shape == Shape::Constant
            && ["+", "-", "*", "/"].contains(&next)
            && first_word(&rest[next.len()..]).starts_with(|c: char| c.is_ascii_digit());
        // An answer may name locations as it likes, so any words would pass for those.
        let is_word = |part: &Expr| self.is_plain_word(part, key) && key.track.entry(&part.text).is_none();
        let is_all_words = !form.parts.is_empty() && form.parts.iter().all(is_word);
        let is_true = || !is_stray_name && !is_all_words && key.is_state(&form);
        match self.after() {
            _ if form.shape == Shape::Elided || form.is_definition() => false,
            After::Expression if rest.starts_with(')') => false,
            // A dash may also come between a value and its remark.
            After::Nothing | After::Sign if is_sum && next != "-" => true,
            After::Expression | After::Definition if is_sum => true,
            After::Expression | After::Definition if is_name => !is_true() || goes_on_in_words,
            After::Expression | After::Definition if form.parts.is_empty() => {
                goes_on && notation::after_sign(next).is_none() && !next.starts_with('(') && !is_true()
            }
            After::Expression => {
                let has_word = form.parts.iter().any(|part| self.is_plain_word(part, key));
                (has_word || form.parts.len() < 2 || is_infix(&form) || self.is_quoted_part(&form, key))
                    && !is_true()
                    && !key.is_given(&form)
            }
            After::Sign if is_name => goes_on && !is_true() || is_stray_name && !self.at_margin,
            After::Definition => self.is_in_words(&form, key) && !is_true(),
            After::Sign => goes_on && self.is_in_words(&form, key) && !is_true(),
            After::Nothing if is_name => !is_own_name && !is_true() || is_link(next) && goes_on_in_words,
            After::Nothing if form.parts.is_empty() => {
                goes_on && notation::after_sign(next).is_none() && (is_link(next) || !is_true())
            }
            After::Nothing => {
                let is_side_work = goes_on && !self.items.is_empty() && self.is_quoted_part(&form, key);
                let is_aside = self.is_in_words(&form, key) && !self.items.is_empty() && self.has_signs;
                (is_side_work || is_aside) && !is_true() && !key.is_given(&form)
            }
        }
    }

    /// Passes over the remark that the rest of the line starts with, but keeps what it says of the ending.
    pub(super) fn remark(&mut self, line: &str, key: &Key, remarks: Remarks) {
        let after = self.after();
        let number = self.line;
        let found = self.items.len();
        let value = claim::conclusion(line).and_then(|value| Term::parse(value).ok());
        if remarks == Remarks::HoldStates {
            self.search_sentence(key);
        } else if let Some(claim) = Claim::in_line(line) {
            return self.claim(claim, line);
        } else if let Some(value) = value.filter(|_| matches!(after, After::Nothing | After::Sign)) {
            self.push(Item { standing: Standing::Conclusion, ..Item::of(&value, number) });
            self.skip_to_line_end();
        } else {
            match notation::next_sign(line).filter(|_| remarks == Remarks::RunToNextSign) {
                Some(at) if after == After::Expression => self.advance(at),
                _ => self.skip_to_line_end(),
            }
        }
        if let Some(claim) = Claim::in_line(line).filter(|_| remarks == Remarks::HoldStates) {
            self.push(Item::new(Content::Claim(claim), line, number));
        }
        let stands_for_state = after == After::Sign && self.at_margin || self.items.is_empty();
        if stands_for_state && self.items.len() == found && !notation::is_heading(line) {
            self.push(Item::new(Content::Prose, line, number));
        }
    }

    /// Takes the states from the rest of the line, and passes over the words and the parts that they quote.
    fn search_sentence(&mut self, key: &Key) {
        let mut is_linked = true;
        loop {
            self.skip_spaces();
            let line = self.this_line();
            if line.is_empty() || line.starts_with(';') {
                return;
            }
            let word = line.split(|c: char| c.is_whitespace() || c == '(').next().unwrap_or_default();
            let is_delimited = line.starts_with(['(', '"']) || line.starts_with("'(");
            let text = if is_delimited { self.nearby() } else { word.trim_end_matches(['.', ',', '!', ':']) };
            let Ok((term, rest)) = Term::parse_prefix(text) else {
                self.advance(word.len().max(1));
                continue;
            };
            let item = Item::of(&term, self.line);
            match item.form().and_then(|form| self.standing_in_sentence(form, key)) {
                Some(Standing::Conclusion) if !is_linked => {}
                Some(standing) => {
                    self.at_break |= self.items.last().is_none_or(|last| !last.is_definition());
                    self.push(Item { standing, ..item });
                }
                None => {}
            }
            self.advance(if is_delimited { text.len() - rest.len() } else { word.len() });
            is_linked = is_link(word) || self.rest.starts_with('\t');
        }
    }

    fn standing_in_sentence(&self, form: &Expr, key: &Key) -> Option<Standing> {
        match form.shape {
            Shape::Constant => Some(Standing::Conclusion),
            Shape::Name if self.names.contains(&form.text) => {
                key.is_state(form).then_some(Standing::Conclusion)
            }
            Shape::Form | Shape::Chain => {
                let is_talk = self.is_in_words(form, key) || self.is_quoted_part(form, key);
                (!is_talk || key.is_state(form)).then_some(Standing::Mention)
            }
            _ => None,
        }
    }
}
