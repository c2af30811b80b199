//! What is remembered from one drawing to the next: where things are, and how far each pane is scrolled.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::rows::Content;
use crate::snapshot::Name;
use crate::source::FileId;
use crate::tui::Theme;
use crate::tui::keys::Direction;
use crate::tui::stepper::Pane;

/// Something that can be clicked on.
#[derive(Clone, Debug)]
pub enum Hotspot {
    State(u64),
    Source(FileId, usize),
    LineNumber(usize),
    Entry(Name),
    Fold,
}

#[derive(Clone, Copy, Default)]
struct Port {
    area: Rect,
    top: usize,
    /// Whether the user has scrolled it since the last move. Until then it follows its anchor.
    scrolled: bool,
}

/// The rows that the panes needed around some state.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub block: u64,
    pub width: u16,
    pub rows: [usize; Pane::ALL.len()],
}

#[derive(Default)]
pub struct Screen {
    area: Rect,
    ports: [Port; Pane::ALL.len()],
    hotspots: Vec<(Rect, Hotspot)>,
    pub(super) sizes: Option<Sizes>,
}

impl Screen {
    pub(super) fn start_drawing(&mut self, area: Rect) {
        if std::mem::replace(&mut self.area, area) != area {
            self.follow();
        }
        self.hotspots.clear();
        self.ports.iter_mut().for_each(|port| port.area = Rect::ZERO);
    }

    pub fn follow(&mut self) {
        Pane::ALL.into_iter().for_each(|pane| self.follow_in(pane));
    }

    pub fn follow_in(&mut self, pane: Pane) {
        self.ports[pane as usize].scrolled = false;
    }

    pub fn forget_sizes(&mut self) {
        self.sizes = None;
    }

    pub fn shows(&self, pane: Pane) -> bool {
        !self.ports[pane as usize].area.is_empty()
    }

    pub fn scroll(&mut self, pane: Pane, rows: isize) {
        let port = &mut self.ports[pane as usize];
        (port.top, port.scrolled) = (port.top.saturating_add_signed(rows), true);
    }

    pub fn page(&mut self, pane: Pane, direction: Direction) {
        self.scroll(
            pane,
            direction.signed(self.ports[pane as usize].area.height.saturating_sub(2).max(1) as isize),
        );
    }

    /// The row that a pane has been scrolled to, unless it is following its anchor.
    pub(super) fn scrolled_to(&self, pane: Pane) -> Option<usize> {
        let port = self.ports[pane as usize];
        port.scrolled.then_some(port.top)
    }

    pub fn next_pane(&self, from: Pane, direction: Direction) -> Pane {
        let count = Pane::ALL.len() as isize;
        let around =
            (1..count).map(|by| Pane::ALL[(from as isize + direction.signed(by)).rem_euclid(count) as usize]);
        around.into_iter().find(|pane| self.shows(*pane)).unwrap_or(from)
    }

    pub fn pane_at(&self, at: Position) -> Option<Pane> {
        Pane::ALL.into_iter().find(|pane| self.ports[*pane as usize].area.contains(at))
    }

    pub fn hotspot_at(&self, at: Position) -> Option<Hotspot> {
        self.hotspots.iter().find(|(area, _)| area.contains(at)).map(|(_, hotspot)| hotspot.clone())
    }

    pub(super) fn add_hotspot(&mut self, area: Rect, hotspot: Hotspot) {
        self.hotspots.push((area, hotspot));
    }

    /// A heading, and under it as many rows as fit.
    pub(super) fn draw_pane(
        &mut self,
        frame: &mut Frame,
        pane: Pane,
        area: Rect,
        content: Content,
        heading: Style,
        theme: Theme,
    ) {
        let (port, room, height) =
            (&mut self.ports[pane as usize], usize::from(area.height.saturating_sub(1)), content.height());
        if let Some(anchor) = content.anchor.filter(|_| !port.scrolled) {
            port.top = top_showing(anchor, port.top, room);
        }
        (port.area, port.top) = (area, port.top.min(height.saturating_sub(room)));
        let top = port.top;
        let beyond = [("↑", top), ("↓", height.saturating_sub(top + room))];
        let beyond: String = beyond
            .iter()
            .filter(|(_, rows)| *rows > 0)
            .map(|(arrow, rows)| format!(" {arrow}{rows} "))
            .collect();
        let note = if content.note.is_empty() { String::new() } else { format!("{} ", content.note) };
        let mut title = Line::from(vec![
            Span::styled("─", theme.faint()),
            Span::styled(format!(" {} ", content.title), heading),
            Span::styled(note, theme.faint()),
        ]);
        title.push_span(Span::styled(
            "─".repeat(usize::from(area.width).saturating_sub(title.width())),
            theme.faint(),
        ));
        frame.render_widget(title, Rect { height: area.height.min(1), ..area });
        frame.render_widget(
            Line::styled(beyond, theme.faint()).right_aligned(),
            Rect { height: area.height.min(1), ..area },
        );
        let skipped = top.saturating_sub(content.window.map_or(0, |(first, _)| first));
        for (row, place) in content.rows.into_iter().skip(skipped).zip(area.rows().skip(1)) {
            for (columns, hotspot) in row.hotspots {
                let clicked = Rect {
                    x: place.x.saturating_add(columns.start as u16),
                    width: columns.len() as u16,
                    ..place
                };
                self.hotspots.push((clicked.intersection(place), hotspot));
            }
            frame.render_widget(row.line, place);
        }
    }
}

/// The first row to show so that `anchor` is in view with a little context, moving no more than it must.
fn top_showing(anchor: Range<usize>, top: usize, room: usize) -> usize {
    let margin = (room.saturating_sub(anchor.len()) / 2).min(2);
    top.max((anchor.end + margin).saturating_sub(room)).min(anchor.start.saturating_sub(margin))
}
