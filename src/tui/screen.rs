//! What is remembered from one drawing to the next: where things are, and how far each pane is scrolled.

use std::ops::Range;

use ratatui::layout::{Position, Rect};

use super::view::Pane;
use crate::debugger::Direction;
use crate::engine::snapshot::Name;
use crate::engine::source::FileId;

/// Something that can be clicked on.
#[derive(Clone, Debug)]
pub enum Hotspot {
    State(u64),
    Source(FileId, usize),
    LineNumber(usize),
    Entry(Name),
    Fold,
    /// A row of the outline.
    Heading(usize),
}

#[derive(Clone, Copy, Default)]
struct Port {
    area: Rect,
    top: usize,
    /// Whether the user has scrolled it since the last move. Until then it follows its anchor.
    scrolled: bool,
}

/// In rows, without the heading.
#[derive(Clone, Copy, Default)]
pub struct Need {
    /// For what is near the redex.
    pub essential: usize,
    pub whole: usize,
}

impl Need {
    pub fn or(self, other: Need) -> Need {
        Need { essential: self.essential.max(other.essential), whole: self.whole.max(other.whole) }
    }
}

/// The rows that the panes needed around some state.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub block: u64,
    pub width: u16,
    pub needs: [Need; Pane::ALL.len()],
}

#[derive(Default)]
pub struct Screen {
    area: Rect,
    ports: [Port; Pane::ALL.len()],
    hotspots: Vec<(Rect, Hotspot)>,
    pub sizes: Option<Sizes>,
    /// How far the help is scrolled.
    pub help_top: usize,
    pub drafter: std::cell::RefCell<crate::debugger::render::diagram::Drafter>,
    pub gallery: super::graphics::Gallery,
    /// Where the scene of a world that is being played is.
    pub stage: Option<super::graphics::Placement>,
}

impl Screen {
    pub fn start_drawing(&mut self, area: Rect) {
        if std::mem::replace(&mut self.area, area) != area {
            self.follow();
        }
        self.hotspots.clear();
        self.ports.iter_mut().for_each(|port| port.area = Rect::ZERO);
    }

    pub fn height(&self) -> usize {
        self.area.height.into()
    }

    pub fn follow(&mut self) {
        Pane::ALL.into_iter().for_each(|pane| self.follow_in(pane));
    }

    pub fn follow_in(&mut self, pane: Pane) {
        self.ports[pane as usize].scrolled = false;
    }

    pub fn shows(&self, pane: Pane) -> bool {
        !self.ports[pane as usize].area.is_empty()
    }

    pub fn scroll(&mut self, pane: Pane, rows: isize) {
        let port = &mut self.ports[pane as usize];
        port.top = port.top.saturating_add_signed(rows);
        port.scrolled = true;
    }

    pub fn page(&mut self, pane: Pane, direction: Direction) {
        self.scroll(
            pane,
            direction.signed(self.ports[pane as usize].area.height.saturating_sub(2).max(1) as isize),
        );
    }

    /// The row that a pane has been scrolled to, unless it is following its anchor.
    pub fn scrolled_to(&self, pane: Pane) -> Option<usize> {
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
        self.hotspots.iter().rfind(|(area, _)| area.contains(at)).map(|(_, hotspot)| hotspot.clone())
    }

    pub fn add_hotspot(&mut self, area: Rect, hotspot: Hotspot) {
        self.hotspots.push((area, hotspot));
    }

    /// Puts a pane of `height` rows in `area`, under a heading, and gives the first row that it shows.
    pub fn place(&mut self, pane: Pane, area: Rect, height: usize, anchor: Option<Range<usize>>) -> usize {
        let port = &mut self.ports[pane as usize];
        let room = usize::from(area.height.saturating_sub(1));
        if let Some(anchor) = anchor.filter(|_| !port.scrolled) {
            port.top = top_showing(anchor, port.top, room);
        }
        port.area = area;
        port.top = port.top.min(height.saturating_sub(room));
        port.top
    }
}

/// The first row to show so that `anchor` is in view with a little context, moving no more than it must.
pub fn top_showing(anchor: Range<usize>, top: usize, room: usize) -> usize {
    let margin = (room.saturating_sub(anchor.len()) / 2).min(2);
    top.max((anchor.end + margin).saturating_sub(room)).min(anchor.start.saturating_sub(margin))
}
