//! The lines around the panes: the title, the steps in plain words, and the footer.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{input_line, key_hints, rows};
use crate::debugger::Direction;
use crate::debugger::render::{printable, sentence, summary};
use crate::engine::activity::grouped;
use crate::engine::snapshot::Exit;
use crate::engine::source::Blame;
use crate::tui::Theme;
use crate::tui::view::{Mode, Scene};

pub fn title(frame: &mut Frame, area: Rect, scene: &Scene, theme: Theme) {
    let about = scene.trace.about();
    let extent = scene.trace.extent();
    let playing = scene.playing.map(|playing| {
        format!(
            "{} {}/s  ",
            if playing.direction == Direction::Forward { "▶" } else { "◀" },
            playing.steps_a_second
        )
    });
    let position = format!(
        "  {}step {} of {}{} ",
        playing.unwrap_or_default(),
        grouped(scene.position()),
        grouped(extent.last),
        if extent.complete { "" } else { "+" }
    );
    let name = about.sources.main().name.rsplit(['/', '\\']).next().unwrap_or_default();
    let details = format!("  {}, {} model", about.language, about.model.name());
    frame.render_widget(
        Line::from(vec![Span::styled(format!(" {}", printable(name)), theme.accent()), details.into()]),
        area,
    );
    frame.render_widget(Line::styled(position, theme.accent()).right_aligned(), area);
}

/// What the last step did, and then what the next will do or how the run ends.
pub fn lines(scene: &Scene, theme: Theme, width: usize, height: usize) -> Vec<Line<'static>> {
    let line = |label: &str, marker: Style, name: String, text: String| {
        let indent = label.len() + name.len() + 3;
        let mut rows =
            rows::wrap_words(&text, width.saturating_sub(indent).max(10)).into_iter().take(height / 8);
        let first = Line::from(vec![
            " ".into(),
            Span::styled(label.to_owned(), marker),
            Span::styled(format!(" {name} "), theme.accent()),
            rows.next().unwrap_or_default().into(),
        ]);
        Vec::from_iter([first].into_iter().chain(rows.map(|row| Line::from(format!("{:indent$}{row}", "")))))
    };
    let state = &scene.moment.state;
    let previous = scene.moment.previous.as_ref();
    let mut lines = match previous.and_then(|previous| Some((previous, previous.step()?))) {
        Some((previous, step)) => {
            let mut words = sentence(previous);
            if !step.collected.is_empty() {
                words += &format!(" Garbage collected: {}.", printable(&summary(&step.collected)));
            }
            line("last", theme.result(), format!("[{}]", step.rule), words)
        }
        None => vec![Line::styled(" The marked part, the redex, is what changes next.", theme.faint())],
    };
    if let Some(message) = &scene.message {
        let wrapped = rows::wrap_words(&printable(message), width - 1).into_iter().take(height / 4);
        lines = wrapped.map(|line| Line::styled(format!(" {line}"), theme.warning())).collect();
    }
    let notes = &scene.notes;
    let here = scene.position();
    if let Some(note) = notes
        .notes
        .get(&here)
        .map(String::as_str)
        .or(notes.bookmarks.contains(&here).then_some("Bookmarked."))
    {
        let wrapped =
            rows::wrap_words(&printable(&format!("★ {note}")), width - 1).into_iter().take(height / 6);
        lines.splice(..0, wrapped.map(|line| Line::styled(format!(" {line}"), theme.good())));
    }
    match &state.exit {
        Exit::Step(step) => {
            lines.extend(line("next", theme.redex(), format!("[{}]", step.rule), sentence(state)))
        }
        Exit::End(outcome) => {
            let tests = match (outcome.tests.run, outcome.tests.failed) {
                (0, _) => String::new(),
                (run, 0) => format!(" Tests passed: {run}."),
                (run, failed) => format!(" Tests failed: {failed} of {run}."),
            };
            let Some(problem) = &outcome.problem else {
                lines.push(Line::styled(
                    format!(" The program has finished.{tests}"),
                    if outcome.tests.failed > 0 { theme.warning() } else { theme.good() },
                ));
                return lines;
            };
            let place = problem
                .span
                .and_then(|span| scene.trace.about().sources.place(span))
                .map(|place| format!(" at line {}, column {}", place.line, place.column));
            let heading = format!(
                "{}{}: ",
                if problem.blame == Blame::Program { "Error" } else { "Stopped" },
                place.unwrap_or_default()
            );
            let text = [heading + &problem.message]
                .into_iter()
                .chain(problem.help.clone())
                .collect::<Vec<_>>()
                .join("\n");
            let wrapped =
                text.lines().flat_map(|line| rows::wrap_words(&printable(line), width - 1)).take(height / 4);
            lines.extend(wrapped.map(|line| Line::styled(format!(" {line}"), theme.error())));
        }
    }
    lines
}

pub fn footer(frame: &mut Frame, area: Rect, scene: &Scene, theme: Theme) {
    const EXTRA: [(&str, &str); 11] = [
        ("L", "outline"),
        ("d", "diagram"),
        ("Home End", "jump"),
        ("o", "over"),
        ("u", "out"),
        ("p", "play"),
        ("v", "view"),
        ("/", "search"),
        ("b", "break"),
        ("c", "continue"),
        ("w", "watch"),
    ];
    if let Mode::Asking(prompt) = scene.mode {
        return input_line(frame, area, prompt.question.label(), &prompt.input, theme);
    }
    let first: &[_] = if scene.world.is_some() {
        &[("← →", "step"), ("i", "play the world"), (") (", "key presses")]
    } else if scene.trace.has_problem() || !scene.trace.outline().failures.is_empty() {
        &[("← →", "step"), ("!", "failure")]
    } else {
        &[("← →", "step")]
    };
    let hints =
        |extra: usize| key_hints(&[first, &EXTRA[..extra], &[("?", "help"), ("q", "quit")]].concat(), theme);
    let line = match (scene.working_at, scene.mode) {
        (Some(reached), _) => {
            Line::styled(format!(" Working: at step {}. Esc stops.", grouped(reached)), theme.warning())
        }
        (_, Mode::Stepping { count: Some(count) }) => Line::styled(
            format!(" {count}: → or ← steps that many, g goes there, b breaks on that line"),
            theme.accent(),
        ),
        _ => (0..=EXTRA.len())
            .rev()
            .map(hints)
            .find(|line| line.width() <= area.width.into())
            .unwrap_or_default(),
    };
    frame.render_widget(line, area);
}
