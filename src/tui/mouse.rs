//! The mouse: scrolling, picking, and the timeline.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::screen::Hotspot;
use super::stepper::Stepper;
use super::view::Mode;
use crate::debugger::{Direction, Move, Pick, Request};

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
                self.send(Request::Move(Move::To(number)));
            }
            (MouseEventKind::Down(MouseButton::Left), pane, hotspot) => {
                self.appearance.focus = pane.unwrap_or(self.appearance.focus);
                match hotspot {
                    Some(Hotspot::Source(file, offset)) => {
                        self.send(Request::Pick(Pick::At { file, offset }))
                    }
                    Some(Hotspot::LineNumber(line)) => {
                        self.send(Request::ToggleBreakpoint { line: Some(line) })
                    }
                    Some(Hotspot::Entry(name)) => self.send(Request::Watch(name.into())),
                    Some(Hotspot::Fold) => self.unfold(Direction::Forward),
                    Some(Hotspot::State(_) | Hotspot::Heading(_)) | None => {}
                }
            }
            _ => {}
        }
    }
}
