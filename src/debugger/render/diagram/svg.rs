//! Diagrams as SVG. Colours are attributes, which slide programs keep, and a page's style sheet overrides them by class.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{Diagram, Drafter, Heading, Node, Point, Shape, Wire};
use crate::debugger::render::sentence::{brief, clipped, sentence};
use crate::debugger::render::{Dump, printable};
use crate::engine::machine::Outcome;
use crate::engine::snapshot::State;

/// The size of a character cell.
pub const COLUMN: usize = 9;
pub const ROW: usize = 19;
pub const COLUMNS: usize = 84;
pub const MOST_STATES: u64 = 100;
const CHANGED: &str = r##" class="changed" color="#b35300""##;
const GARBAGE: &str = r#" class="garbage" opacity="0.45""#;

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn middle(Point { x, y }: Point) -> (usize, usize) {
    (x * COLUMN + COLUMN / 2, y * ROW + ROW / 2)
}

fn text(Point { x, y }: Point, words: &str) -> String {
    format!(r#"<text x="{}" y="{}" fill="currentColor">{}</text>"#, x * COLUMN, y * ROW + 14, escaped(words))
}

fn node(node: &Node, corner: Point) -> String {
    let look = if node.is_garbage {
        GARBAGE
    } else if node.is_changed {
        CHANGED
    } else {
        ""
    };
    let mut svg = format!("<g{look}>");
    let row = corner.y + node.height() / 2;
    let is_box = node.shape == Shape::Box;
    svg += &text(Point { x: corner.x + usize::from(is_box), ..corner }, &node.title);
    for (index, cell) in node.cells.iter().enumerate() {
        let start = corner.x + node.cell_start(index);
        let width = if is_box && index + 1 == node.cells.len() {
            corner.x + node.width() - start
        } else {
            cell.width() + 1
        };
        let (left, width) = if is_box {
            (start * COLUMN - COLUMN / 2, width * COLUMN)
        } else {
            (start * COLUMN + 5, (width - 2) * COLUMN - 1)
        };
        let (top, height) = if is_box { (row * ROW - 2, ROW + 6) } else { (row * ROW + 2, ROW - 4) };
        let tint = if cell.is_changed { 0.2 } else { 0.0 };
        let _ = write!(
            svg,
            r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" stroke="currentColor" fill="currentColor" fill-opacity="{tint}"/>"#
        );
        if cell.target.is_none() {
            svg += &text(Point { x: start + 1, y: row }, &cell.text);
        }
    }
    svg + "</g>"
}

fn wire(diagram: &Diagram, wire: &Wire) -> String {
    let (owner, _) = &diagram.nodes[wire.from];
    let look = if owner.is_garbage {
        GARBAGE
    } else if owner.cells[wire.cell].is_changed {
        CHANGED
    } else {
        ""
    };
    let turns = wire
        .points
        .windows(3)
        .filter(|three| three[0].x != three[2].x && three[0].y != three[2].y)
        .map(|three| three[1]);
    let corners: Vec<_> = wire
        .points
        .first()
        .copied()
        .into_iter()
        .chain(turns)
        .chain(wire.points.last().copied())
        .map(middle)
        .collect();
    let (Some((dot_x, dot_y)), Some((x, y))) = (corners.first(), corners.last()) else {
        return String::new();
    };
    let path: Vec<_> = corners.iter().map(|(x, y)| format!("{x},{y}")).collect();
    // The tip reaches the frame, which lies inside the node's outer cells.
    let (target, corner) = &diagram.nodes[wire.to];
    let is_past_title =
        *x > (corner.x + 1 + crate::debugger::render::layout::columns(&target.title)) * COLUMN;
    let tip = match wire.arrow {
        Heading::Down if is_past_title => "v18h-4l4,8l4,-8h-4",
        Heading::Right => "h1v-4l8,4l-8,4v-4",
        Heading::Left => "h-1v-4l-8,4l8,4v-4",
        Heading::Down => "v3h-4l4,8l4,-8h-4",
        Heading::Up => "v-16h-4l4,-8l4,8h-4",
    };
    format!(
        r#"<g{look} stroke="currentColor" fill="currentColor"><circle cx="{dot_x}" cy="{dot_y}" r="3"/><polyline fill="none" points="{}"/><path d="M{x},{y}{tip}"/></g>"#,
        path.join(" ")
    )
}

/// A group for each node and each wire.
pub fn groups(diagram: &Diagram) -> impl Iterator<Item = String> {
    let nodes = diagram.nodes.iter().map(|(shown, corner)| node(shown, *corner));
    nodes.chain(diagram.wires.iter().map(|shown| wire(diagram, shown)))
}

/// The chosen states, one under another. Nothing is written until its size is known.
pub struct Svg<W> {
    out: W,
    drafter: Drafter,
    body: String,
    columns: usize,
    rows: usize,
}

impl<W> Svg<W> {
    pub fn new(out: W) -> Self {
        Svg { out, drafter: Drafter::default(), body: String::new(), columns: 0, rows: 0 }
    }

    fn caption(&mut self, words: &str) {
        let words = clipped(words, COLUMNS + 16);
        self.columns = self.columns.max(words.chars().count() + 1);
        self.body += &text(Point { x: 1, y: self.rows }, &words);
        self.rows += 1;
    }
}

impl<W: Write> Dump for Svg<W> {
    fn state(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let diagram = self.drafter.diagram(state, previous, COLUMNS);
        self.rows += 1;
        let focus = state.snapshot.expression.focus.as_ref().map(brief).unwrap_or_default();
        self.caption(&format!("Step {}: {focus}", state.snapshot.number));
        if let Some(previous) = previous {
            self.caption(&sentence(previous));
        }
        let _ = writeln!(self.body, "\n<g transform=\"translate(0,{})\">", self.rows * ROW);
        self.body.extend(groups(&diagram).map(|group| group + "\n"));
        self.body += "</g>\n";
        self.rows += diagram.height;
        self.columns = self.columns.max(diagram.width);
        if diagram.left_out > 0 {
            self.caption(&format!("{} more, further from the redex, are not drawn.", diagram.left_out));
        }
        Ok(())
    }

    fn pass_over(&mut self, state: &State, previous: Option<&State>) {
        self.drafter.diagram(state, previous, COLUMNS);
    }

    fn finish(&mut self, _: &Outcome, _: u64) -> io::Result<()> {
        let width = (self.columns + 2) * COLUMN;
        let height = (self.rows + 1) * ROW;
        writeln!(
            self.out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="15" color="#1c2026">
<rect width="100%" height="100%" fill="white"/>
{}</svg>"##,
            self.body
        )?;
        self.out.flush()
    }
}
