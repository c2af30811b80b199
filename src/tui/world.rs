//! Turning the terminal's keys and mouse into the events of a world.

use crossterm::event::{Event, KeyCode, MouseEvent, MouseEventKind};

use super::graphics::Placement;
use super::stepper::Stepper;
use crate::debugger::Request;
use crate::engine::events;
use crate::engine::picture::Point;
use crate::engine::snapshot::Figure;

fn key_name(code: KeyCode) -> Option<String> {
    let name = match code {
        KeyCode::Char(letter) => return Some(letter.to_string()),
        KeyCode::F(number) => return Some(format!("f{number}")),
        KeyCode::Left => "left",
        KeyCode::Right => "right",
        KeyCode::Up => "up",
        KeyCode::Down => "down",
        KeyCode::Enter => "\r",
        KeyCode::Tab => "\t",
        KeyCode::Backspace => "\u{8}",
        KeyCode::Delete => "\u{7f}",
        KeyCode::Home => "home",
        KeyCode::End => "end",
        KeyCode::PageUp => "prior",
        KeyCode::PageDown => "next",
        KeyCode::Insert => "insert",
        _ => return None,
    };
    Some(name.to_owned())
}

/// A scene of that `size` is on the screen at `placement`.
fn mouse_event(mouse: MouseEvent, placement: Placement, size: Point) -> Option<events::Event> {
    let what = match mouse.kind {
        MouseEventKind::Down(_) => "button-down",
        MouseEventKind::Up(_) => "button-up",
        MouseEventKind::Drag(_) => "drag",
        MouseEventKind::Moved => "move",
        MouseEventKind::ScrollUp => return Some(events::Event::Key("wheel-up".to_owned())),
        MouseEventKind::ScrollDown => return Some(events::Event::Key("wheel-down".to_owned())),
        _ => return None,
    };
    let Placement { area, width, height } = placement;
    if !area.contains((mouse.column, mouse.row).into()) {
        return None;
    }
    // A scene is drawn with the row and the column beyond it.
    let along = |cell: u16, cells: f64, pixels: f64| {
        ((f64::from(cell) + 0.5) / cells * (pixels + 1.0)).min(pixels) as i64
    };
    let x = along(mouse.column - area.x, width, size.x);
    let y = along(mouse.row - area.y, height, size.y);
    Some(events::Event::Mouse { x, y, what: what.to_owned() })
}

impl Stepper {
    pub(super) fn request_in_world(&self, event: &Event) -> Option<Request> {
        match event {
            Event::Key(key) if key.code == KeyCode::Esc => Some(Request::LeaveWorld),
            Event::Key(key) => key_name(key.code).map(Request::PressKey),
            Event::Mouse(mouse) => {
                let size = self.debugger.world().and_then(Figure::size)?;
                mouse_event(*mouse, self.screen.stage?, size).map(Request::SendEvent)
            }
            _ => None,
        }
    }
}
