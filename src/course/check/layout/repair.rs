//! Mending a state that has one closing bracket too many.

use super::{Reading, reader};
use crate::course::check::item::{Content, Item};
use crate::course::check::meaning::Expr;
use crate::course::check::report::Note;
use crate::engine::snapshot::Unreadable;

/// Of a state that is mended, and of its brackets that are tried.
const LONGEST: usize = 4000;
const MOST_TRIED: usize = 60;

/// The readable texts that are `state` less one closing bracket, with a later bracket before an earlier one.
fn candidates(state: &str, reading: Reading) -> impl Iterator<Item = Vec<Item>> {
    let closers = state.rmatch_indices([')', ']', '}']);
    let distinct = closers.filter(|(at, closer)| !state[at + 1..].starts_with(closer));
    distinct
        .take(MOST_TRIED)
        .map(move |(at, _)| reader::read(&[&state[..at], " ", &state[at + 1..]].concat(), reading))
        .filter(|items| !items.is_empty() && items.iter().all(|item| item.form().is_some()))
}

/// Of the ways to mend it, the first that makes a true state, or else the first of all.
fn mended(state: &str, reading: Reading, is_true: &dyn Fn(&Expr) -> bool) -> Option<Vec<Item>> {
    let fits = |items: &Vec<Item>| {
        let mut expressions = items.iter().filter(|item| !item.is_definition()).filter_map(Item::form);
        expressions.next().is_some_and(is_true) && expressions.next().is_none()
    };
    candidates(state, reading).find(fits).or_else(|| candidates(state, reading).next())
}

/// The items of `text`, and a note for each state that has been mended.
pub fn read(text: &str, reading: Reading, is_true: &dyn Fn(&Expr) -> bool) -> (Vec<Item>, Vec<Note>) {
    let mut items = Vec::new();
    let mut notes = Vec::new();
    for item in reader::read(text, reading) {
        let has_surplus = matches!(
            item.content,
            Content::Unreadable { why: Unreadable::Unopened | Unreadable::Mismatched, .. }
        );
        let state = text.get(item.bytes.clone()).filter(|state| has_surplus && state.len() <= LONGEST);
        let Some(mut state) = state.and_then(|state| mended(state, reading, is_true)) else {
            items.push(item);
            continue;
        };
        for form in &mut state {
            form.line += item.line - 1;
        }
        state[0].begins_state = item.begins_state;
        items.append(&mut state);
        let message = "This state has a closing bracket too many. That costs nothing.".to_owned();
        notes.push(Note { line: Some(item.line), message });
    }
    (items, notes)
}
