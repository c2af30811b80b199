//! The timeline: the depth of the continuation over the run, and where in it the user is.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::cut;
use crate::engine::activity::grouped;
use crate::tui::Theme;
use crate::tui::screen::{Hotspot, Screen};
use crate::tui::view::Scene;

const BARS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// With one row, the plot and the position share it.
pub fn draw(frame: &mut Frame, area: Rect, scene: &Scene, screen: &mut Screen, theme: Theme) {
    let mut plot = area;
    let labels = cut::left(&mut plot, 15);
    cut::right(&mut plot, 1);
    let states = scene.trace.extent().last + 1;
    let columns = u64::from(plot.width);
    let here = scene.position();
    let first_of = |column: u64| (u128::from(column) * u128::from(states) / u128::from(columns)) as u64;
    let spans: Vec<_> = (0..columns)
        .map(|column| first_of(column)..=first_of(column + 1).saturating_sub(1).max(first_of(column)))
        .collect();
    let depths: Vec<_> =
        spans.iter().map(|span| scene.trace.depths().deepest(*span.start(), *span.end())).collect();
    let marker = if here + 1 == states {
        spans.len() - 1
    } else {
        spans.iter().position(|span| span.contains(&here)).unwrap_or(0)
    };
    let failures = scene.trace.outline().failures.iter().map(|failure| failure.judged);
    let mut troubled: Vec<_> =
        failures.map(|state| spans.partition_point(|span| *span.end() < state)).collect();
    troubled.extend(scene.trace.has_problem().then_some(spans.len() - 1));
    let bar_rows = plot.height.saturating_sub(1).max(1);
    let deepest = depths.iter().copied().max().unwrap_or(0).max(1);
    for (row, place) in plot.rows().enumerate() {
        let cell = |(column, depth): (usize, &u32)| {
            if row + 1 == usize::from(plot.height) && column != marker && troubled.contains(&column) {
                return Span::styled("✗", theme.error());
            }
            let eighths = 1 + u64::from(*depth) * (u64::from(bar_rows) * 8 - 1) / u64::from(deepest);
            let text = match usize::from(bar_rows).checked_sub(row + 1) {
                _ if column == marker && row + 1 == usize::from(plot.height) => "●",
                Some(rows_below) => BARS[eighths.saturating_sub(8 * rows_below as u64).min(8) as usize],
                None => {
                    if column < marker {
                        "━"
                    } else {
                        "─"
                    }
                }
            };
            Span::styled(text, if column <= marker { theme.accent() } else { theme.faint() })
        };
        frame.render_widget(depths.iter().enumerate().map(cell).collect::<Line>(), place);
    }
    let depth = scene.moment.state.snapshot.expression.depth() as u64;
    frame.render_widget(
        Line::styled(format!(" depth {}", grouped(depth)), theme.faint()),
        Rect { y: labels.y + bar_rows - 1, height: 1, ..labels },
    );
    frame.render_widget(
        Line::styled(" timeline", theme.faint()),
        Rect { y: labels.y + bar_rows, height: labels.height - bar_rows, ..labels },
    );
    for (place, span) in plot.columns().zip(&spans) {
        screen.add_hotspot(
            place,
            Hotspot::State(if place.right() == plot.right() { *span.end() } else { *span.start() }),
        );
    }
}
