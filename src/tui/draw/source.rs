//! The source pane.

use ratatui::style::{Modifier, Style};

use super::rows::{Content, Row};
use crate::debugger::SourceLine;
use crate::debugger::render::printable;
use crate::engine::source::Span;
use crate::tui::Theme;
use crate::tui::screen::Hotspot;
use crate::tui::view::{Pane, Scene};

/// Only the lines this near to where the pane is looking are made ready.
const REACH: usize = 120;

pub fn content(scene: &Scene, scrolled_to: Option<usize>, width: usize, theme: Theme) -> Content {
    let state = &scene.moment.state;
    let sources = &scene.trace.about().sources;
    let origin = state.snapshot.expression.span.filter(|_| state.has_redex());
    let cursor = if scene.appearance.focus == Pane::Source {
        scene.targets.source_cursor(scene.moment)
    } else {
        origin.unwrap_or(scene.targets.source_cursor(scene.moment))
    };
    let Some((source, map)) = sources.get(cursor.file).zip(scene.maps.get(cursor.file.0 as usize)) else {
        return Content::titled("source");
    };
    let line_count = source.line_of(source.text.trim_end().len());
    let anchor = source.line_of(cursor.start as usize) - 1..source.line_of(cursor.end as usize);
    let first = scrolled_to.unwrap_or(anchor.start).min(line_count).saturating_sub(REACH);
    let holds = |span: Option<Span>, offset: usize| {
        span.is_some_and(|span| span.file == cursor.file && span.range().contains(&offset))
    };
    let digits = line_count.to_string().len();
    let room = width.saturating_sub(digits + 3).max(1);
    let row = |line: usize| {
        let mut row = Row::default();
        let range = source.line_range(line);
        let is_origin = origin
            .is_some_and(|span| span.file == cursor.file && source.line_of(span.start as usize) == line);
        row.push(
            if scene.targets.lines.contains(&SourceLine { file: cursor.file, line }) { "●" } else { " " },
            theme.error(),
            Some(Hotspot::LineNumber(line)),
        );
        row.push(format!("{line:digits$}"), theme.faint(), Some(Hotspot::LineNumber(line)));
        row.push(if is_origin { "▶ " } else { "  " }, theme.warning(), None);
        // A line too long for the pane slides left until the start of the cursor is in view.
        let column = source
            .text
            .get(range.start..cursor.start as usize)
            .filter(|_| line == anchor.start + 1)
            .map_or(0, |before| before.chars().count());
        let indentation = range.len() - source.text[range.clone()].trim_start().len();
        let slid = if column + 8 > room { column.saturating_sub(room / 3) } else { 0 };
        for (at, c) in source.text[range.clone()].char_indices().skip(slid).take(room) {
            let offset = range.start + at;
            let mut style = map.class_at(offset).map_or(theme.faint(), |class| theme.class(class));
            if holds(origin, offset) && at >= indentation {
                style = theme.redex();
            }
            if holds(scene.targets.picked, offset) {
                style = style.patch(Style::new().add_modifier(Modifier::UNDERLINED | Modifier::BOLD));
            }
            row.push(
                if c == '\t' { " ".into() } else { printable(c.encode_utf8(&mut [0; 4])).into_owned() },
                style,
                Some(Hotspot::Source(cursor.file, offset)),
            );
        }
        row
    };
    let rows = (first + 1..=line_count.min(first + 2 * REACH)).map(row).collect();
    Content {
        rows,
        note: printable(&source.name).into(),
        anchor: Some(anchor),
        window: Some((first, line_count)),
        ..Content::titled("source")
    }
}
