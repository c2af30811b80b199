//! Pictures beside the state: a world's scene, and those of the last result, the redex and the next result.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Wrap};

use crate::debugger::render::printable;
use crate::engine::snapshot::{Figure, State, Term};
use crate::engine::syntax::Rule;
use crate::engine::trace::Moment;
use crate::tui::graphics::Placement;
use crate::tui::screen::Screen;
use crate::tui::theme::Theme;
use crate::tui::view::Scene;

/// The state keeps this many columns for itself.
const LEAST_BESIDE: u16 = 46;
const LEAST_ROWS: u16 = 5;

struct Captioned<'a> {
    caption: &'static str,
    figure: &'a Figure,
}

/// Those of the step that leaves `state` that are in one of its terms.
fn within<'a>(state: &'a State, term: Option<&Term>, caption: &'static str) -> Vec<Captioned<'a>> {
    let figures = state.step().map_or(&[][..], |step| &step.figures);
    let names = term.into_iter().flat_map(Term::pictures);
    let found = names.filter_map(|name| figures.iter().find(|figure| figure.name == *name));
    found.map(|figure| Captioned { caption, figure }).collect()
}

fn in_result<'a>(state: &'a State, caption: &'static str) -> Vec<Captioned<'a>> {
    within(state, state.step().and_then(|step| step.result.as_ref()), caption)
}

fn in_redex(state: &State) -> Vec<Captioned<'_>> {
    within(state, state.snapshot.expression.focus.as_ref(), "redex")
}

fn around(moment: &Moment) -> impl Iterator<Item = Captioned<'_>> {
    let last = moment.previous.iter().flat_map(|previous| in_result(previous, "last"));
    in_redex(&moment.state).into_iter().chain(in_result(&moment.state, "next")).chain(last)
}

/// The actual picture and the expected one, if the step is a test that fails.
fn mismatch(state: &State) -> Option<[&Figure; 2]> {
    let has_failed = state.step()?.rule == Rule::Test && !state.output.is_empty();
    let compared = in_redex(state);
    let expected = compared.get(compared.len() / 2).filter(|_| has_failed && compared.len() > 1)?;
    Some([compared[0].figure, expected.figure])
}

/// Draws them, and gives what is left for the panes. A column stays through a block of steps, so that they keep still.
pub fn draw(frame: &mut Frame, body: Rect, scene: &Scene, screen: &mut Screen, theme: Theme) -> Rect {
    let moment = scene.moment;
    if !theme.colour {
        return body;
    }
    if let Some([actual, expected]) = mismatch(&moment.state).or_else(|| mismatch(moment.previous.as_ref()?))
    {
        let [rest, strip] = Layout::vertical([Constraint::Fill(1); 2]).areas(body);
        let [left, right] = Layout::horizontal([Constraint::Fill(1); 2]).spacing(2).areas(strip);
        picture(frame, left, &Captioned { caption: "actual", figure: actual }, screen, theme);
        picture(frame, right, &Captioned { caption: "expected", figure: expected }, screen, theme);
        return rest;
    }
    let has_figures = scene.world.is_some()
        || scene.neighbours.iter().chain([moment]).any(|moment| around(moment).next().is_some());
    let width = (body.width / 3).min(body.width.saturating_sub(LEAST_BESIDE));
    if !has_figures || width < 12 {
        return body;
    }
    let [rest, column] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(width)]).spacing(2).areas(body);
    let mut shown: Vec<Captioned> = Vec::new();
    for next in
        scene.world.map(|figure| Captioned { caption: "scene", figure }).into_iter().chain(around(moment))
    {
        if shown.iter().all(|earlier| earlier.figure != next.figure) {
            shown.push(next);
        }
    }
    shown.truncate(usize::from(column.height / LEAST_ROWS).max(1));
    let places = Layout::vertical(shown.iter().map(|_| Constraint::Fill(1))).split(column);
    for (captioned, place) in shown.iter().zip(places.iter()) {
        picture(frame, *place, captioned, screen, theme);
    }
    rest
}

fn picture(
    frame: &mut Frame,
    area: Rect,
    shown: &Captioned,
    screen: &mut Screen,
    theme: Theme,
) -> Option<Placement> {
    let [title, canvas] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
    frame.render_widget(
        Line::styled(format!("{} {}", shown.caption, printable(&shown.figure.name)), theme.accent()),
        title,
    );
    screen.gallery.draw(frame, canvas, shown.figure, theme.graphics).filter(|_| theme.colour)
}

/// A world that is being played: its scene, and under that the world itself.
pub fn stage(frame: &mut Frame, body: Rect, scene: &Scene, screen: &mut Screen, theme: Theme) {
    let [canvas, caption] = Layout::vertical([Constraint::Fill(1), Constraint::Length(2)]).areas(body);
    let shown = scene.world.filter(|_| theme.colour).map(|figure| Captioned { caption: "scene", figure });
    screen.stage = shown.and_then(|shown| picture(frame, canvas, &shown, screen, theme));
    let world = scene.moment.state.snapshot.expression.focus.as_ref().and_then(|waiting| {
        let tokens = waiting.items(waiting.inside(0..waiting.0.len())?).nth(1)?;
        Some(Term(waiting.0[tokens].to_vec()).to_string())
    });
    let line = format!("world: {}", printable(&world.unwrap_or_default()));
    frame.render_widget(Paragraph::new(line).wrap(Wrap { trim: true }), caption);
}
