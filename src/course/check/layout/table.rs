//! Answers in tables. Whatever drew a table, its rows are lines here, with tabs between the cells.

use super::{Reading, Remarks, reader};
use crate::course::check::Key;
use crate::course::check::claim::Claim;
use crate::course::check::item::Item;

const MOST_COLUMNS: usize = 8;

fn is_border(c: char) -> bool {
    matches!(c, '|' | '│' | '┃' | '║')
}

/// A row of Markdown's, or of a table that is drawn with lines.
pub fn with_tabs(line: &str) -> String {
    let row = line.trim();
    let is_rule = |c: char| "|+-=: ".contains(c) || ('─'..='╬').contains(&c);
    if row.chars().count() > 3 && row.chars().all(is_rule) && !row.contains('>') {
        return String::new();
    }
    let is_framed = row.starts_with(is_border) && row.ends_with(is_border) && !row.ends_with("#|");
    if !is_framed && !row.contains(" | ") {
        return line.to_owned();
    }
    let row = row.strip_prefix(is_border).unwrap_or(row);
    row.strip_suffix(is_border).unwrap_or(row).replace(is_border, "\t")
}

/// The text with only the states' column of each table, if it has any table.
///
/// A column is chosen whole, so a row cannot offer a choice of states.
pub fn state_columns(text: &str, key: &Key) -> Option<String> {
    let is_filled = |cell: &&str| !cell.trim().is_empty();
    let has_cells = |line: &&str| line.split('\t').filter(is_filled).count() > 1;
    let lines: Vec<_> = text.lines().collect();
    lines.iter().copied().find(has_cells)?;
    let is_in_table = |line: &str| line.contains('\t') || line.trim().is_empty();
    let mut kept = String::new();
    for rows in lines.chunk_by(|above, below| is_in_table(above) && is_in_table(below)) {
        if rows.iter().any(has_cells) {
            let columns = (0..MOST_COLUMNS).map(|column| column_of(rows, column));
            kept.extend(columns.max_by_key(|column| true_states(column, key)));
        } else {
            kept.extend(rows.iter().flat_map(|row| [row, "\n"]));
        }
    }
    Some(kept)
}

/// The store may have columns of its own, and an error may be named in any.
fn column_of(rows: &[&str], column: usize) -> String {
    let mut text = String::new();
    for row in rows {
        let cells = || row.split('\t').map(str::trim).enumerate();
        let is_store = |cell: &str| cell.starts_with("(define");
        let is_claim = |cell: &str| !cell.starts_with('(') && Claim::in_line(cell).is_some();
        let store = cells().filter(|(index, cell)| *index != column && is_store(cell));
        let claims = cells().filter(|(index, cell)| *index != column && is_claim(cell));
        let wanted = store.chain(cells().nth(column)).chain(claims);
        text.extend(wanted.flat_map(|(_, cell)| [cell, " "]).chain(["\n"]));
    }
    text
}

fn true_states(column: &str, key: &Key) -> usize {
    let items = reader::read(column, Reading::Loose(key, Remarks::RunToLineEnd));
    items.iter().filter_map(Item::form).filter(|form| key.is_state(form)).count()
}
