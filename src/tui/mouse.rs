//! The mouse: scrolling, picking, and the timeline.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::keys::Direction;
use super::screen::Hotspot;
use super::seek::Goal;
use super::stepper::Stepper;
use super::view::Mode;

const WHEEL_LINES: isize = 2;

impl Stepper {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        match (mouse.kind, self.screen.pane_at(at), self.screen.hotspot_at(at)) {
            (MouseEventKind::Down(_), _, Some(Hotspot::Heading(index))) => self.go_to_heading(index),
            (MouseEventKind::Down(_), ..)
                if matches!(self.mode, Mode::Help | Mode::Problem(_) | Mode::Outline { .. }) =>
            {
                self.mode = Mode::default()
            }
            (MouseEventKind::ScrollDown, Some(pane), _) => self.screen.scroll(pane, WHEEL_LINES),
            (MouseEventKind::ScrollUp, Some(pane), _) => self.screen.scroll(pane, -WHEEL_LINES),
            (
                MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left),
                _,
                Some(Hotspot::State(number)),
            ) => {
                self.player.stop();
                self.start(Goal::State(number));
            }
            (MouseEventKind::Down(MouseButton::Left), pane, hotspot) => {
                self.appearance.focus = pane.unwrap_or(self.appearance.focus);
                match hotspot {
                    Some(Hotspot::Source(file, offset)) => {
                        self.choose(self.maps.get(file.0 as usize).and_then(|map| map.around(offset)))
                    }
                    Some(Hotspot::LineNumber(line)) => self.toggle_breakpoint(Some(line)),
                    Some(Hotspot::Entry(name)) => self.watch(&name),
                    Some(Hotspot::Fold) => self.unfold(Direction::Forward),
                    Some(Hotspot::State(_) | Hotspot::Heading(_)) | None => {}
                }
            }
            _ => {}
        }
    }
}
