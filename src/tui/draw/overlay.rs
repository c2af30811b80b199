//! What covers the panes: the help, the outline, or the error that keeps a program from loading.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{Block, Clear, Paragraph, Wrap};

use crate::debugger::render::headings::headings;
use crate::debugger::render::sentence::clipped;
use crate::tui::Theme;
use crate::tui::keys::BINDINGS;
use crate::tui::screen::{Hotspot, Screen};
use crate::tui::view::{Mode, Scene};

const COLUMN: u16 = 38;

pub fn draw(frame: &mut Frame, area: Rect, scene: &Scene, screen: &mut Screen, theme: Theme) {
    match scene.mode {
        Mode::Stepping { .. } | Mode::Asking(_) | Mode::InWorld => {}
        Mode::Problem(message) => problem(frame, area, message, "any other key goes back", theme),
        Mode::Outline { selected } => outline(frame, area, *selected, scene, screen, theme),
        Mode::Help => {
            frame.render_widget(Clear, area);
            let block = Block::bordered()
                .title(" Keys (in a pair such as o O, the second goes back) ")
                .title_bottom(" ↓ ↑ scroll; any other key closes ")
                .border_style(theme.faint());
            let inside = block.inner(area);
            let lines = help(theme);
            frame.render_widget(block, area);
            let count = (inside.width / COLUMN).clamp(1, 2);
            let height = lines.len().div_ceil(count.into());
            screen.help_top = height.saturating_sub(inside.height.into()).min(screen.help_top);
            for (lines, place) in lines
                .chunks(height)
                .zip(Layout::horizontal(vec![Constraint::Max(COLUMN + 6); count.into()]).split(inside).iter())
            {
                frame.render_widget(
                    Paragraph::new(Text::from(lines.to_vec())).scroll((screen.help_top as u16, 0)),
                    *place,
                );
            }
        }
    }
}

pub fn problem(frame: &mut Frame, area: Rect, message: &str, way_out: &str, theme: Theme) {
    frame.render_widget(Clear, area);
    let block = Block::bordered()
        .title(" The program could not be loaded ")
        .title_bottom(format!(" Save a fix and it loads; e tries again; {way_out} "))
        .border_style(theme.error());
    frame.render_widget(Paragraph::new(message).wrap(Wrap { trim: false }).block(block), area);
}

fn outline(frame: &mut Frame, area: Rect, selected: usize, scene: &Scene, screen: &mut Screen, theme: Theme) {
    const VERDICT: usize = 16;
    let outline = scene.trace.outline();
    let headings = headings(scene.trace.about().sources.main(), &scene.maps[0].forms, outline);
    let (run, failed) = headings
        .iter()
        .fold((0, 0), |(run, failed), heading| (run + heading.tests.run, failed + heading.tests.failed));
    let tally = match (scene.trace.extent().complete, run) {
        (false, _) => " (still running)".to_owned(),
        (true, 0) => String::new(),
        (true, _) => format!(": {failed} of {run} tests fail"),
    };
    let block = Block::bordered()
        .title(format!(" Outline{tally} "))
        .title_bottom(" ↓ ↑ choose; ! next failure; Enter goes there; Esc closes ")
        .border_style(theme.faint());
    let inside = block.inner(area);
    frame.render_widget(Clear, area);
    frame.render_widget(block, area);
    let room = usize::from(inside.height);
    let top = selected.saturating_sub(room / 2).min(headings.len().saturating_sub(room));
    let stopped = outline.forms.last().filter(|_| scene.trace.has_problem());
    for ((index, heading), place) in headings.iter().enumerate().skip(top).zip(inside.rows()) {
        let (verdict, style) = match stopped.is_some_and(|run| heading.span.contains(run.span)) {
            true => ("✗ stops".to_owned(), theme.error()),
            false => (heading.verdict(), if heading.tests.failed > 0 { theme.error() } else { theme.good() }),
        };
        let width = usize::from(inside.width) - 7 - if verdict.is_empty() { 0 } else { VERDICT };
        let chosen = if index == selected { theme.selected() } else { Default::default() };
        let line = Line::from(vec![
            Span::styled(
                format!("{}{:4} ", if index == selected { "▶" } else { " " }, heading.line),
                theme.faint(),
            ),
            Span::styled(format!("{:width$}", clipped(&heading.text, width)), chosen),
            Span::styled(format!(" {verdict}"), style),
        ]);
        frame.render_widget(line, place);
        screen.add_hotspot(place, Hotspot::Heading(index));
    }
}

fn help(theme: Theme) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for group in BINDINGS.chunk_by(|a, b| a.group == b.group) {
        let width = group.iter().map(|binding| binding.shown.chars().count()).max().unwrap_or(0);
        lines.push(Line::styled(format!(" {}", group[0].group), theme.faint()));
        lines.extend(group.iter().map(|binding| {
            Line::from(vec![
                Span::styled(format!("  {:width$}  ", binding.shown), theme.accent()),
                binding.meaning.into(),
            ])
        }));
    }
    lines.extend([
        Line::styled(" Marks", theme.faint()),
        Line::from(vec!["  ".into(), Span::styled("redex", theme.redex()), "  changes next".into()]),
        Line::from(vec!["  ".into(), Span::styled("result", theme.result()), " of the last step".into()]),
        Line::raw("  + new  * changed  > read"),
        Line::raw("  Click a name to watch it."),
    ]);
    lines
}
