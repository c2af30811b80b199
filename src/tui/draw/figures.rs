//! The pictures of the last result and of the next, in half-blocks, in a column beside the state.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Color;
use ratatui::text::Line;

use crate::picture::Pixels;
use crate::render::printable;
use crate::snapshot::{Figure, State};
use crate::trace::Moment;
use crate::tui::Theme;
use crate::tui::view::Scene;

/// The state keeps this many columns for itself.
const LEAST_BESIDE: u16 = 46;
const LEAST_ROWS: u16 = 6;

fn figures(state: Option<&State>) -> &[Figure] {
    state.and_then(State::step).map_or(&[], |step| &step.figures)
}

fn around(moment: &Moment) -> impl Iterator<Item = &Figure> {
    figures(moment.previous.as_deref()).iter().chain(figures(Some(&moment.state)))
}

/// What is left for the panes, and the column. That stays through a block of steps, so that the panes keep still.
pub fn split(scene: &Scene, body: Rect, theme: Theme) -> (Rect, Option<Rect>) {
    let has_figures =
        scene.neighbours.iter().chain([scene.moment]).any(|moment| around(moment).next().is_some());
    let width = (body.width / 3).min(body.width.saturating_sub(LEAST_BESIDE));
    if !has_figures || !theme.colour || width < 12 {
        return (body, None);
    }
    let [rest, column] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(width)]).spacing(2).areas(body);
    (rest, Some(column))
}

pub fn draw(frame: &mut Frame, column: Rect, scene: &Scene, theme: Theme) {
    let mut shown: Vec<&Figure> = Vec::new();
    for figure in around(scene.moment) {
        if !shown.contains(&figure) {
            shown.push(figure);
        }
    }
    shown.truncate(usize::from(column.height / LEAST_ROWS).max(1));
    let places = Layout::vertical(shown.iter().map(|_| Constraint::Fill(1))).split(column);
    for (figure, place) in shown.into_iter().zip(places.iter()) {
        let [title, canvas] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(*place);
        frame.render_widget(Line::styled(printable(&figure.name), theme.accent()), title);
        if let Some(pixels) = figure.pixels() {
            half_blocks(frame, canvas, &pixels);
        }
    }
}

/// On white, as in DrRacket. Each half of a cell is the average of a square of pixels.
fn half_blocks(frame: &mut Frame, area: Rect, pixels: &Pixels) {
    if area.is_empty() {
        return;
    }
    let width = pixels.width() as usize;
    let height = pixels.height() as usize;
    let side = width.div_ceil(area.width.into()).max(height.div_ceil(2 * usize::from(area.height)));
    let colors: Vec<_> = pixels.colors().collect();
    let average = |column: usize, row: usize| {
        let rows = row * side..((row + 1) * side).min(height);
        let square = rows.flat_map(|y| &colors[y * width..][column * side..((column + 1) * side).min(width)]);
        let mut darkness = [0; 3];
        for color in square {
            for (total, part) in darkness.iter_mut().zip([color.red, color.green, color.blue]) {
                *total += usize::from(u8::MAX - part) * usize::from(color.alpha);
            }
        }
        let [red, green, blue] = darkness.map(|total| u8::MAX - (total / (255 * side * side)) as u8);
        Color::Rgb(red, green, blue)
    };
    for row in 0..height.div_ceil(2 * side) {
        for column in 0..width.div_ceil(side) {
            let cell = &mut frame.buffer_mut()[(area.x + column as u16, area.y + row as u16)];
            cell.set_char('▀').set_fg(average(column, 2 * row)).set_bg(average(column, 2 * row + 1));
        }
    }
}
