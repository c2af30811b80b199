//! Cutting an area into parts whose sizes are known. For these ratatui's `Layout` would take a fifth of the time
//! until the first screen.

use ratatui::layout::Rect;

/// Takes rows off the top of `area`.
pub fn top(area: &mut Rect, rows: u16) -> Rect {
    let part = Rect { height: rows.min(area.height), ..*area };
    area.y += part.height;
    area.height -= part.height;
    part
}

/// Takes rows off its bottom.
pub fn bottom(area: &mut Rect, rows: u16) -> Rect {
    let height = rows.min(area.height);
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

/// Takes columns off its left.
pub fn left(area: &mut Rect, columns: u16) -> Rect {
    let part = Rect { width: columns.min(area.width), ..*area };
    area.x += part.width;
    area.width -= part.width;
    part
}

/// Takes columns off its right.
pub fn right(area: &mut Rect, columns: u16) -> Rect {
    let width = columns.min(area.width);
    area.width -= width;
    Rect { x: area.right(), width, ..*area }
}
