//! The diagram of the store, in box-drawing characters.

use ratatui::style::{Modifier, Style};

use super::rows::{Content, Row};
use crate::debugger::render::diagram::{Diagram, Heading, Node, Point, Shape, Wire};
use crate::debugger::render::layout::columns;
use crate::engine::trace::Moment;
use crate::tui::screen::{Hotspot, Screen};
use crate::tui::theme::Theme;

/// By the sides that a line leaves a cell on: 1 for the right, 2 for below, 4 for the left and 8 for above.
const JOINTS: [&str; 16] = [" ", "─", "│", "╭", "─", "─", "╮", "┬", "│", "╰", "│", "├", "╯", "┴", "┤", "┼"];

#[derive(Clone)]
struct Spot {
    /// Empty for a cell that the text before it covers.
    text: String,
    style: Style,
    /// The sides of the wire that passes, and the node that it leads to.
    wire: Option<(usize, usize)>,
    hotspot: Option<Hotspot>,
}

struct Canvas {
    rows: Vec<Vec<Spot>>,
    theme: Theme,
}

fn side(from: Point, to: Point) -> usize {
    match (to.x.cmp(&from.x), to.y > from.y) {
        (std::cmp::Ordering::Greater, _) => 1,
        (std::cmp::Ordering::Less, _) => 4,
        (_, true) => 2,
        (_, false) => 8,
    }
}

impl Canvas {
    fn write(&mut self, at: Point, text: &str, style: Style) {
        for (index, spot) in self.rows[at.y].iter_mut().skip(at.x).take(columns(text)).enumerate() {
            *spot = Spot {
                text: if index == 0 { text.to_owned() } else { String::new() },
                style,
                wire: None,
                hotspot: None,
            };
        }
    }

    fn style_of(&self, node: &Node) -> Style {
        match node.object {
            _ if node.is_garbage => self.theme.faint().add_modifier(Modifier::ITALIC),
            Some(object) => self.theme.object(object).remove_modifier(Modifier::BOLD),
            None => Style::new(),
        }
    }

    /// One that the last step made or changed has a double frame, or a sign.
    fn node(&mut self, node: &Node, corner: Point) {
        let style = self.style_of(node);
        let at = |x: usize, y: usize| Point { x: corner.x + x, y: corner.y + y };
        if node.shape == Shape::Box {
            let [level, upright, edges @ ..] = match node.is_changed {
                true => ["═", "║", "╔", "╗", "╚", "╝", "╤", "╧"],
                false => ["─", "│", "┌", "┐", "└", "┘", "┬", "┴"],
            };
            let right = node.width() - 1;
            for x in 1..right {
                let is_wall = (1..node.cells.len()).any(|cell| node.cell_start(cell) == x + 1);
                let column = if is_wall { [edges[4], "│", edges[5]] } else { [level, " ", level] };
                column.iter().zip(0..).for_each(|(text, y)| self.write(at(x, y), text, style));
            }
            for (x, column) in [(0, [edges[0], upright, edges[2]]), (right, [edges[1], upright, edges[3]])] {
                column.iter().zip(0..).for_each(|(text, y)| self.write(at(x, y), text, style));
            }
        } else if node.is_changed {
            self.write(Point { x: 0, ..corner }, "*", self.theme.warning());
        }
        let title = at(usize::from(node.shape == Shape::Box), 0);
        self.write(
            title,
            &node.title,
            if node.is_garbage { style } else { style.add_modifier(Modifier::BOLD) },
        );
        self.rows[title.y][title.x].hotspot =
            node.key.split(' ').next().map(|name| Hotspot::Entry(name.into()));
        for (index, cell) in node.cells.iter().enumerate() {
            let own = if node.is_garbage { style } else { Style::new() };
            self.write(
                at(node.cell_start(index) + 1, node.height() / 2),
                &cell.text,
                if cell.is_changed { self.theme.result() } else { own },
            );
        }
    }

    /// It joins a wire to the same node, and passes under any other.
    fn wire(&mut self, diagram: &Diagram, wire: &Wire) {
        let (owner, _) = &diagram.nodes[wire.from];
        let style = self.style_of(if owner.is_garbage { owner } else { &diagram.nodes[wire.to].0 });
        for three in wire.points.windows(3) {
            let spot = &mut self.rows[three[1].y][three[1].x];
            let sides = side(three[1], three[0]) | side(three[1], three[2]);
            let sides = match spot.wire {
                Some((others, to)) if to == wire.to => sides | others,
                Some(_) => continue,
                None => sides,
            };
            let text = match &*spot.text {
                "─" | "═" if spot.wire.is_none() => "┼",
                "│" | "║" if spot.wire.is_none() => "┼",
                _ => JOINTS[sides],
            };
            *spot = Spot { text: text.to_owned(), style, wire: Some((sides, wire.to)), hotspot: None };
        }
    }

    fn arrowhead(&mut self, diagram: &Diagram, wire: &Wire) {
        let head = match wire.arrow {
            Heading::Right => "▶",
            Heading::Down => "▼",
            Heading::Left => "◀",
            Heading::Up => "▲",
        };
        if let Some(tip) = wire.points.last() {
            self.write(*tip, head, self.style_of(&diagram.nodes[wire.to].0));
        }
    }
}

pub fn content(moment: &Moment, screen: &Screen, width: usize, theme: Theme) -> Content {
    let diagram = screen.drafter.borrow_mut().diagram(&moment.state, moment.previous.as_deref(), width);
    let blank = Spot { text: " ".to_owned(), style: Style::new(), wire: None, hotspot: None };
    let mut canvas = Canvas { rows: vec![vec![blank; diagram.width + 1]; diagram.height], theme };
    diagram.nodes.iter().for_each(|(node, corner)| canvas.node(node, *corner));
    diagram.wires.iter().for_each(|wire| canvas.wire(&diagram, wire));
    diagram.wires.iter().for_each(|wire| canvas.arrowhead(&diagram, wire));

    let row = |spots: Vec<Spot>| {
        let mut row = Row::default();
        spots.into_iter().for_each(|spot| row.push(spot.text, spot.style, spot.hotspot));
        row
    };
    let mut content =
        Content { rows: canvas.rows.into_iter().map(row).collect(), ..Content::titled("diagram") };
    let telling = diagram.nodes.iter().find(|(node, _)| node.is_changed).or(diagram.nodes.first());
    content.anchor = telling.map(|(node, corner)| corner.y..corner.y + node.height());
    if diagram.left_out > 0 {
        content.note = format!("{} more, further from the redex", diagram.left_out);
    }
    if diagram.nodes.is_empty() {
        content
            .rows
            .push(ratatui::text::Line::styled("  The store has nothing to draw yet.", theme.faint()).into());
    }
    content
}
