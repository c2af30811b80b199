//! Drawing a scene.

mod arrange;
mod cut;
mod diagram;
mod expression;
mod figures;
mod overlay;
mod pane;
mod rows;
mod source;
mod status;
mod store;
mod timeline;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};
use tui_input::Input;
use unicode_width::UnicodeWidthStr;

use super::Theme;
use super::screen::Screen;
use super::view::{Mode, Pane, Scene};
use crate::debugger::render::printable;
use crate::engine::builtins::Stream;
use crate::engine::trace::Moment;
use rows::{Content, Row};

pub use overlay::problem;

const LEAST_WIDTH: u16 = 40;
const LEAST_HEIGHT: u16 = 12;

/// How much of the end of the output can be scrolled through.
const OUTPUT_BYTES: usize = 16 << 10;

/// Says so, if the window is too small to show anything in.
pub fn too_small(frame: &mut Frame) -> bool {
    let area = frame.area();
    let small = area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT;
    if small {
        let message =
            format!("The window is too small: rktstep needs {LEAST_WIDTH}x{LEAST_HEIGHT}. q quits.");
        frame.render_widget(Paragraph::new(message).wrap(Wrap { trim: true }), area);
    }
    small
}

pub fn scene(frame: &mut Frame, scene: &Scene, screen: &mut Screen, theme: Theme) {
    let area = frame.area();
    if let Mode::InWorld = scene.mode {
        let heights = [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)];
        let [title, body, footer] = Layout::vertical(heights).areas(area);
        screen.start_drawing(area);
        status::title(frame, title, scene, theme);
        figures::stage(frame, body, scene, screen, theme);
        let hints = [("Esc", "pause"), ("Other keys", "and the mouse go to the world")];
        return frame.render_widget(key_hints(&hints, theme), footer);
    }
    let status = status::lines(scene, theme, area.width.into(), area.height.into());
    let plot = 1 + area.height / 24 + area.height / 50;
    let mut body = area;
    let title = cut::top(&mut body, 1);
    let footer = cut::bottom(&mut body, 1);
    let timeline = cut::bottom(&mut body, plot);
    let sentences = cut::bottom(&mut body, status.len() as u16);
    screen.start_drawing(area);
    status::title(frame, title, scene, theme);
    let room = figures::draw(frame, body, scene, screen, theme);
    for (pane, place, content) in arrange::panes(scene, screen, room, theme) {
        let focused = scene.appearance.focus == pane && pane != Pane::Evaluate;
        pane::draw(
            frame,
            screen,
            pane,
            place,
            content,
            if focused { theme.selected() } else { theme.accent() },
            theme,
        );
    }
    frame.render_widget(Paragraph::new(status), sentences);
    timeline::draw(frame, timeline, scene, screen, theme);
    status::footer(frame, footer, scene, theme);
    overlay::draw(frame, Rect { height: footer.y - body.y, ..body }, scene, screen, theme);
}

/// What a pane holds at some moment, laid out to a width.
fn content(
    scene: &Scene,
    screen: &Screen,
    moment: &Moment,
    pane: Pane,
    width: usize,
    theme: Theme,
) -> Content {
    match pane {
        Pane::Objects => store::content(scene, moment, "objects", |snapshot| &snapshot.objects, width, theme),
        Pane::Defined => store::content(scene, moment, "defined", |snapshot| &snapshot.defined, width, theme),
        Pane::Diagram => diagram::content(moment, screen, width, theme),
        Pane::Evaluate => expression::content(scene, moment, screen.height(), width, theme),
        Pane::Threads => expression::threads(&moment.state, width, theme),
        Pane::Output => output(scene, moment, width, theme),
        Pane::Source => source::content(scene, screen.scrolled_to(Pane::Source), width, theme),
    }
}

/// What has been written by now; in the last state, that includes the value that it prints.
fn output(scene: &Scene, moment: &Moment, width: usize, theme: Theme) -> Content {
    let log = scene.trace.output();
    let end = if moment.state.outcome().is_some() { log.written() } else { moment.state.snapshot.written };
    let mut rows = Vec::new();
    for run in log.between(end.saturating_sub(OUTPUT_BYTES), end) {
        let (gutter, style) =
            if run.stream == Stream::Err { ("! ", theme.warning()) } else { ("  ", Default::default()) };
        for line in
            run.text.lines().flat_map(|line| rows::wrap(&printable(&line.replace('\t', "    ")), width - 2))
        {
            rows.push(Row::from(Line::styled(format!("{gutter}{line}"), style)));
        }
    }
    Content {
        anchor: Some(rows.len().saturating_sub(1)..rows.len()),
        essential: Some(rows.len().min(2)),
        rows,
        ..Content::titled("output")
    }
}

pub fn key_hints<'a>(hints: &[(&'a str, &'a str)], theme: Theme) -> Line<'a> {
    hints
        .iter()
        .flat_map(|(key, meaning)| {
            [Span::styled(format!(" {key}"), theme.accent()), format!(" {meaning} ").into()]
        })
        .collect()
}

pub fn input_line(frame: &mut Frame, area: Rect, label: &str, input: &Input, theme: Theme) {
    let [heading, field] = Layout::horizontal([
        Constraint::Length((label.width() as u16).min(area.width * 2 / 3)),
        Constraint::Fill(1),
    ])
    .areas(area);
    let scroll = input.visual_scroll(field.width.saturating_sub(1).into());
    frame.render_widget(Span::styled(label, theme.accent()), heading);
    frame.render_widget(Paragraph::new(input.value()).scroll((0, scroll as u16)), field);
    frame.set_cursor_position((field.x + input.visual_cursor().saturating_sub(scroll) as u16, field.y));
}
