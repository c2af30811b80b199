//! The mouse: scrolling, picking, and the timeline.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::draw::Hotspot;
use super::keys::Direction;
use super::seek::Goal;
use super::stepper::Stepper;

const WHEEL_LINES: isize = 2;

impl Stepper {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let (pane, hotspot) = (self.screen.pane_at(at), self.screen.hotspot_at(at));
        match (mouse.kind, pane, hotspot) {
            (MouseEventKind::Down(_), ..) if self.overlay.take().is_some() => {}
            (MouseEventKind::ScrollDown, Some(pane), _) => self.screen.scroll(pane, WHEEL_LINES),
            (MouseEventKind::ScrollUp, Some(pane), _) => self.screen.scroll(pane, -WHEEL_LINES),
            (
                MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left),
                _,
                Some(Hotspot::State(number)),
            ) => {
                self.playing = None;
                self.start(Goal::State(number));
            }
            (MouseEventKind::Down(MouseButton::Left), pane, hotspot) => {
                self.focus = pane.unwrap_or(self.focus);
                match hotspot {
                    Some(Hotspot::Source(file, offset)) => {
                        self.choose(self.maps.get(file.0 as usize).and_then(|map| map.around(offset)))
                    }
                    Some(Hotspot::LineNumber(line)) => self.toggle_breakpoint(Some(line)),
                    Some(Hotspot::Entry(name)) => self.watch(&name),
                    Some(Hotspot::Fold) => self.unfold(Direction::Forward),
                    Some(Hotspot::State(_)) | None => {}
                }
            }
            _ => {}
        }
    }
}
