//! The panes of objects and of definitions. What the expression mentions and the last step touched comes first. Until
//! the user opens the folds, garbage is only counted and a procedure gets one line.

use ratatui::style::{Modifier, Style};
use ratatui::text::Line;

use super::rows::{Content, GUTTER, Row, term_rows};
use crate::debugger::render::fold::on_one_line;
use crate::debugger::render::relevance::{Nearness, Relevance};
use crate::engine::snapshot::{Definition, Definitions, Snapshot};
use crate::engine::trace::Moment;
use crate::engine::value::Access;
use crate::tui::Theme;
use crate::tui::screen::Hotspot;
use crate::tui::view::Scene;

/// Of an entry that is near the redex, and that the last step did not change.
const MOST_ROWS: usize = 4;
/// More top-level functions than this share one line.
const MOST_FUNCTIONS: usize = 3;

type Select = fn(&Snapshot) -> &Definitions;

pub fn content(
    scene: &Scene,
    moment: &Moment,
    title: &str,
    select: Select,
    width: usize,
    theme: Theme,
) -> Content {
    let entries = select(&moment.state.snapshot);
    let previous = moment.previous.as_deref();
    let relevance = Relevance::of(&moment.state, previous);
    let is_folded = scene.unfolded == 0;
    let is_watched = |entry: &Definition| {
        scene.targets.watched.as_ref().is_some_and(|watched| entry.name.answers_to(watched))
    };
    let is_far = |entry: &Definition| relevance.nearness(entry) == Nearness::Far && !is_watched(entry);
    let mut listed = relevance.in_order(&entries.shown);
    listed.sort_by_key(|entry| (is_far(entry), is_far(entry) && entry.garbage));
    listed.retain(|entry| !(is_folded && entry.garbage && is_far(entry)));
    let garbage = entries.garbage - listed.iter().filter(|entry| entry.garbage).count();
    let unseen = entries.total - garbage - listed.len();
    let holds_nothing = |entry: &Definition| {
        entry.pinned
            || entry
                .term
                .mentions()
                .all(|name| *name == entry.name.text || is_global(&moment.state.snapshot, name))
    };
    let is_idle_function =
        |entry: &&Definition| is_folded && is_far(entry) && entry.is_procedure() && holds_nothing(entry);
    let mut functions: Vec<_> =
        listed.iter().copied().filter(is_idle_function).map(|entry| entry.name.as_str()).collect();
    if functions.len() > MOST_FUNCTIONS {
        listed.retain(|entry| !is_idle_function(entry));
    } else {
        functions.clear();
    }
    let mut content = Content::titled(title);
    let mut near_rows = 0;
    let mut most_telling = None;
    for entry in listed {
        let access = relevance.access(entry);
        let before = previous
            .and_then(|previous| select(&previous.snapshot).shown.iter().find(|old| old.name == entry.name));
        let most_rows = match access {
            _ if !is_folded => usize::MAX,
            _ if is_far(entry) || entry.is_procedure() => 1,
            Some(Access::Changed) => 2 * MOST_ROWS,
            _ => MOST_ROWS,
        };
        let start = content.rows.len();
        content.rows.extend(entry_rows(
            entry,
            cut_rows(entry, most_rows, width, theme),
            access,
            before.filter(|_| access == Some(Access::Changed)),
            is_watched(entry),
            width,
            theme,
        ));
        if !is_far(entry) {
            near_rows = content.rows.len();
        }
        if access > most_telling {
            content.anchor = Some(start..content.rows.len());
            most_telling = access;
        }
    }
    if !functions.is_empty() {
        content.rows.push(fold(
            &format!("{} functions: {}", functions.len(), functions.join(" ")),
            width,
            theme,
        ));
    }
    let counts = [(unseen, "more"), (garbage, "garbage")].into_iter().filter(|(count, _)| *count > 0);
    content.note = counts.map(|(count, what)| format!("+ {count} {what}")).collect::<Vec<_>>().join(" ");
    if !content.note.is_empty() {
        content.note += "; z shows";
        content.rows.extend(content.rows.is_empty().then(Row::default));
    }
    content.anchor = content.anchor.or(Some(0..1));
    content.essential = Some(near_rows.max(content.rows.len().min(1)));
    content
}

fn is_global(snapshot: &Snapshot, name: &str) -> bool {
    snapshot.defined.shown.iter().any(|entry| entry.pinned && entry.name.text == name)
}

fn fold(text: &str, width: usize, theme: Theme) -> Row {
    let mut row = Row::default();
    let text =
        crate::debugger::render::sentence::clipped(&crate::debugger::render::printable(text), width - GUTTER);
    row.push(format!("  {text}"), theme.faint(), Some(Hotspot::Fold));
    row
}

fn cut_rows(entry: &Definition, most: usize, width: usize, theme: Theme) -> Vec<Row> {
    let mut rows = match most {
        1 => term_rows(&on_one_line(&entry.term, width - GUTTER), width, theme),
        _ => term_rows(&entry.term, width, theme),
    };
    if rows.len() > most {
        rows.truncate(most);
        rows[most - 1].push(" …", theme.faint(), Some(Hotspot::Fold));
    }
    rows
}

fn entry_rows(
    entry: &Definition,
    mut rows: Vec<Row>,
    access: Option<Access>,
    old: Option<&Definition>,
    watched: bool,
    width: usize,
    theme: Theme,
) -> Vec<Row> {
    let (sign, style, mut words) = match access {
        Some(Access::Created) => ("+", theme.good(), vec!["new".to_owned()]),
        Some(Access::Changed) => (
            "*",
            theme.warning(),
            vec![old.map_or("changed".to_owned(), |old| {
                format!("was {}", on_one_line(&old.value(), width.saturating_sub(12)))
            })],
        ),
        Some(Access::Read) => (">", theme.accent(), vec!["read".to_owned()]),
        None => ("", theme.faint(), Vec::new()),
    };
    if entry.garbage {
        words.push("garbage".to_owned());
        rows.iter_mut()
            .flat_map(|row| &mut row.line.spans)
            .for_each(|span| span.style = theme.faint().add_modifier(Modifier::ITALIC));
    }
    words.extend(watched.then(|| "watched".to_owned()));
    rows[0].set_sign(sign, style);
    let remark = format!("; {}", crate::debugger::render::printable(&words.join(", ")));
    match rows.last_mut().filter(|_| !words.is_empty()) {
        Some(last) if last.width + 2 + Line::raw(&remark).width() <= width => {
            last.push(format!("  {remark}"), style, None)
        }
        Some(_) if old.is_some() => {
            rows.push(Line::styled(format!("{:GUTTER$}  {remark}", ""), style).into())
        }
        Some(last) if entry.garbage && access.is_none() => last.set_sign("·", Style::new()),
        _ => {}
    }
    rows
}
