//! Finding the marks that may have been lost only because a line was not understood. Those go to a person.

use super::item::{Content, Item};
use super::meaning::{Expr, Shape};
use super::report::quoted;
use super::track::Ending;
use super::{Key, Kind, Marking, Mistake, Verdict};
use crate::engine::snapshot::Term;
use crate::engine::source::PLACEHOLDER;

/// A line that was not understood.
struct Unread<'t> {
    line: usize,
    text: &'t str,
}

/// The runs of letters and digits, less those that one state may have and another spelling of it lack.
fn words(text: &str) -> Vec<&str> {
    let is_telling = |word: &&str| !["", "empty", "null"].contains(word);
    text.split(|c: char| !c.is_alphanumeric()).filter(is_telling).collect()
}

impl Key {
    /// `items` were read from `text`, and got this marking.
    pub(super) fn raise_doubts(&self, marking: &mut Marking, items: &[Item], text: &str) {
        if marking.verdict == Verdict::Unreadable {
            return;
        }
        let mut mistakes = std::mem::take(&mut marking.mistakes);
        if let Some(last) = items.last().filter(|last| mistakes.is_empty() && self.may_deny_error(last)) {
            let read = Some(quoted(&last.text));
            mistakes.push(Mistake { read, ..Mistake::throughout(last.line, Kind::Unreadable, 1) });
        }
        let has_whole_run = !mistakes.is_empty() && self.has_whole_run(items);
        for mistake in mistakes.iter_mut().filter(|mistake| mistake.kind != Kind::Unreadable) {
            let unread = match mistake.kind {
                Kind::Skipped | Kind::LeftOut | Kind::Early | Kind::Empty => {
                    passed_over(mistake, items, text)
                }
                Kind::Result | Kind::Order | Kind::Copying | Kind::Substitution if has_whole_run => {
                    self.unlike_any_state(mistake, items)
                }
                _ => None,
            };
            let unread = unread.or_else(|| has_whole_run.then(|| unsigned(mistake, items)).flatten());
            if let Some(Unread { line, text }) =
                unread.or_else(|| self.no_state(mistake, items)).or_else(|| beside_object(mistake, text))
            {
                mistake.kind = Kind::Unreadable;
                mistake.message = Kind::Unreadable.sentence().to_owned();
                mistake.line = line;
                mistake.read = Some(quoted(text.trim()));
            }
        }
        *marking =
            Marking { notes: std::mem::take(&mut marking.notes), ..Marking::of(mistakes, marking.max_score) };
    }

    /// Words after a last sign, where the run has failed, may be a value or may name the error.
    pub(super) fn may_deny_error(&self, last: &Item) -> bool {
        self.track.ending == Ending::Error && last.begins_state && matches!(last.content, Content::Prose)
    }

    /// Whether every step is among these items, in order, whatever else is.
    fn has_whole_run(&self, items: &[Item]) -> bool {
        let is_free = |name: &str| !self.is_taken(name);
        let mut place = self.start(&is_free);
        for form in items.iter().filter_map(Item::form) {
            let next = place.near(&[form]).next().map(|arrival| arrival.place);
            place = next.unwrap_or(place);
        }
        place.marks_left() == 0
    }

    /// What a mistake was found in, if that is no near miss of the state that was due.
    fn unlike_any_state<'i>(&self, mistake: &Mistake, items: &'i [Item]) -> Option<Unread<'i>> {
        let due = Expr::written(&Term::parse(mistake.expected.as_deref()?).ok()?);
        let heads =
            || self.track.points.iter().flat_map(|point| &point.forms).filter_map(|form| form.meaning.head());
        let is_unlike = |form: &Expr| match form.head() {
            Some(head) => heads().all(|known| known != head),
            None => due.head().is_some(),
        };
        let item =
            items.iter().find(|item| item.line == mistake.line && item.form().is_some_and(is_unlike))?;
        Some(Unread { line: item.line, text: &item.text })
    }

    /// What a mistake was found in, if that may never have been meant as a state.
    fn no_state<'i>(&self, mistake: &Mistake, items: &'i [Item]) -> Option<Unread<'i>> {
        let has_signs = items.iter().any(|item| item.begins_state);
        let is_suspect = |(index, item): &(usize, &Item)| match (&item.content, mistake.kind) {
            (_, Kind::Skipped | Kind::LeftOut | Kind::Early | Kind::Endless) => false,
            (Content::Form(_), Kind::Extra) if has_signs && item.column.is_some() && !item.begins_state => {
                !item.is_conclusion() && !items.get(index + 1).is_some_and(|next| next.begins_state)
            }
            (Content::Form(form), _) => self.is_foreign(form, &items[..*index]),
            // A closing sentence may speak of an error or a loop that there might have been.
            (Content::Claim(_), Kind::NoError | Kind::NotEndless) => {
                !item.begins_state && mistake.expected.is_none() && item.text.split_whitespace().count() > 2
            }
            _ => false,
        };
        let (_, item) =
            items.iter().enumerate().filter(|(_, item)| item.line == mistake.line).find(is_suspect)?;
        Some(Unread { line: item.line, text: &item.text })
    }

    /// Whether it has characters that the program has not, or is a word that means nothing here.
    fn is_foreign(&self, form: &Expr, earlier: &[Item]) -> bool {
        let is_odd = |c: char| "\\$|@^".contains(c) || !(c.is_ascii() || "′λ".contains(c));
        let is_garbled = |atom: &Expr| {
            atom.shape == Shape::Name
                && (atom.text.contains(is_odd) || atom.text.contains("__"))
                && !self.knows(&atom.text)
        };
        let is_new = |name: &Expr| {
            let mut names = earlier.iter().filter_map(Item::form).flat_map(Expr::names);
            !self.knows(&name.text) && !name.text.starts_with('<') && !names.any(|old| *old == name.text)
        };
        form.walk().any(is_garbled) || (form.shape == Shape::Name && is_new(form))
    }
}

/// A word or a number that a mistake was found in, if the answer has a sign before its states and none before this.
fn unsigned<'i>(mistake: &Mistake, items: &'i [Item]) -> Option<Unread<'i>> {
    let is_atom =
        |item: &Item| item.form().is_some_and(|form| form.parts.is_empty()) && !item.is_conclusion();
    let at =
        items.iter().position(|item| item.line == mistake.line && !item.begins_state && is_atom(item))?;
    items[..at]
        .iter()
        .any(|item| item.begins_state)
        .then(|| Unread { line: mistake.line, text: &items[at].text })
}

/// The line of a mistake, if it has a picture or a formula that may have been misread.
fn beside_object<'t>(mistake: &Mistake, text: &'t str) -> Option<Unread<'t>> {
    let text = text.lines().nth(mistake.line.checked_sub(1)?).filter(|line| line.contains(PLACEHOLDER))?;
    Some(Unread { line: mistake.line, text })
}

/// Where a state is missing, a line that was passed over and may be that state.
fn passed_over<'t>(mistake: &Mistake, items: &'t [Item], text: &'t str) -> Option<Unread<'t>> {
    let state_lines = || items.iter().filter(|item| item.form().is_some()).map(|item| item.line);
    let gap = match mistake.kind {
        Kind::Empty => 1..usize::MAX,
        Kind::Early => state_lines().next_back().unwrap_or(0) + 1..usize::MAX,
        _ => state_lines().rfind(|line| *line < mistake.line).unwrap_or(0) + 1..mistake.line,
    };
    let is_signed_words = |item: &&Item| item.begins_state && matches!(item.content, Content::Prose);
    if let Some(item) = items.iter().filter(is_signed_words).find(|item| gap.contains(&item.line)) {
        return Some(Unread { line: item.line, text: &item.text });
    }
    let due = words(mistake.expected.as_deref()?);
    let has_due = |line: &str| {
        let found = words(line);
        // A word or two of the state is nothing to go by in a long sentence.
        (1..=2 * due.len() + 2).contains(&found.len())
            && found.windows(due.len().max(1)).any(|run| run == due)
    };
    let is_read = |number: usize| items.iter().any(|item| item.line == number && item.form().is_some());
    let lines = (1..).zip(text.lines()).skip(gap.start - 1).take(gap.len());
    let mut unread = lines.filter(|(_, text)| {
        !text.trim_start().starts_with(';') && has_due(text) || text.contains(PLACEHOLDER)
    });
    unread.find(|(line, _)| !is_read(*line)).map(|(line, text)| Unread { line, text })
}
