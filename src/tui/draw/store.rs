//! The panes of objects and of definitions, with what the last step did to them.

use ratatui::style::{Modifier, Style};
use ratatui::text::Line;

use super::rows::{Content, GUTTER, Row, term_rows};
use crate::snapshot::{Definition, Definitions, Snapshot};
use crate::trace::Moment;
use crate::tui::Theme;
use crate::tui::screen::Hotspot;

use crate::tui::view::Scene;
use crate::value::Access;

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
    let touched =
        previous.and_then(|previous| previous.step()).map(|step| &step.touched[..]).unwrap_or_default();
    let mut content = Content::titled(title);
    let mut next_index = 0;
    let mut most_telling = None;
    for entry in &entries.shown {
        if entry.index > std::mem::replace(&mut next_index, entry.index + 1) {
            content.rows.push(gap(theme));
        }
        let access = touched.iter().find(|(name, _)| *name == entry.name).map(|(_, access)| *access);
        let before = previous
            .and_then(|previous| select(&previous.snapshot).shown.iter().find(|old| old.name == entry.name));
        let watched = scene.targets.watched.as_ref().is_some_and(|watched| entry.name.answers_to(watched));
        let start = content.rows.len();
        content.rows.extend(entry_rows(
            entry,
            access,
            before.filter(|_| access == Some(Access::Changed)),
            watched,
            width,
            theme,
        ));
        if access.is_some() && access >= most_telling {
            content.anchor = Some(start..content.rows.len());
            most_telling = access;
        }
    }
    if entries.shown.len() < entries.total {
        content.note = format!("{} of {}", entries.shown.len(), entries.total);
    }
    content
}

fn gap(theme: Theme) -> Row {
    let mut row = Row::default();
    row.push("  … (z shows more)", theme.faint(), Some(Hotspot::Fold));
    row
}

fn entry_rows(
    entry: &Definition,
    access: Option<Access>,
    old: Option<&Definition>,
    watched: bool,
    width: usize,
    theme: Theme,
) -> Vec<Row> {
    let mut rows = term_rows(&entry.term, width, theme);
    let (sign, style, mut words) = match access {
        Some(Access::Created) => ("+", theme.good(), vec!["new".to_owned()]),
        Some(Access::Changed) => (
            "*",
            theme.warning(),
            vec![old.map_or("changed".to_owned(), |old| format!("was {}", old.value()))],
        ),
        Some(Access::Read) => (">", theme.accent(), vec!["read".to_owned()]),
        None => ("", theme.faint(), Vec::new()),
    };
    if entry.garbage {
        words.push("garbage".to_owned());
        rows.iter_mut()
            .flat_map(|row| &mut row.line.spans)
            .for_each(|span| span.style = theme.faint().add_modifier(Modifier::DIM));
    }
    words.extend(watched.then(|| "watched".to_owned()));
    rows[0].set_sign(sign, style);
    let remark = format!("; {}", crate::render::printable(&words.join(", ")));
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
