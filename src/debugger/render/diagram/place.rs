//! Where the nodes go. One stays where it was for as long as it fits there, and a new one goes beside what points to it.

use rustc_hash::FxHashMap;

use super::graph::{Node, Shape};

/// Variables are at the left, after the sign of a change, and boxes begin here.
const VARIABLE_COLUMN: usize = 2;
pub const FIRST_COLUMN: usize = 19;
/// The columns that are kept free after a node.
pub const MARGIN: usize = 4;
pub const LEAST_WIDTH: usize = 40;
/// A box and the rows that are kept free under it.
const BOX_ROWS: usize = 5;
const MOST_REMEMBERED: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: usize,
    pub y: usize,
}

#[derive(Clone, Copy)]
struct Remembered {
    corner: Point,
    shape: Shape,
    /// The last drawing that it was in.
    drawing: u64,
}

#[derive(Default)]
pub struct Places {
    known: FxHashMap<String, Remembered>,
    drawings: u64,
    width: usize,
}

struct Sheet<'n> {
    nodes: &'n [Node],
    corners: Vec<Option<Point>>,
    width: usize,
}

impl Places {
    pub fn settle(&mut self, nodes: &[Node], width: usize) -> Vec<Point> {
        if std::mem::replace(&mut self.width, width) != width {
            self.known.clear();
        }
        let mut sheet = Sheet { nodes, corners: vec![None; nodes.len()], width };
        let mut old: Vec<_> = nodes
            .iter()
            .enumerate()
            .filter_map(|(index, node)| {
                Some((index, *self.known.get(&node.key).filter(|place| place.shape == node.shape)?))
            })
            .collect();
        old.sort_by_key(|(_, place)| std::cmp::Reverse(place.drawing));
        for (index, place) in old {
            sheet.corners[index] = Some(place.corner).filter(|corner| sheet.is_free(index, *corner));
        }
        // What a variable leads to is kept together, and plain values fill the gaps.
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by_key(|index| {
            (nodes[*index].shape == Shape::Box, nodes[*index].targets().next().is_none())
        });
        let mut visited = vec![false; nodes.len()];
        order.into_iter().for_each(|index| sheet.place_from(index, &mut visited));
        let corners: Vec<_> = sheet.corners.into_iter().flatten().collect();
        self.drawings += 1;
        if self.known.len() > MOST_REMEMBERED {
            self.known.clear();
        }
        for (node, corner) in nodes.iter().zip(&corners) {
            self.known.insert(
                node.key.clone(),
                Remembered { corner: *corner, shape: node.shape, drawing: self.drawings },
            );
        }
        corners
    }
}

impl Sheet<'_> {
    fn place_from(&mut self, index: usize, visited: &mut [bool]) {
        if std::mem::replace(&mut visited[index], true) {
            return;
        }
        let node = &self.nodes[index];
        if node.shape == Shape::Box {
            self.corners[index] = self.corners[index].or_else(|| self.place_for_box(index));
        }
        node.targets().rev().for_each(|target| self.place_from(target, visited));
        self.corners[index] = self.corners[index].or_else(|| self.place_for_variable(index));
    }

    fn is_free(&self, index: usize, corner: Point) -> bool {
        let node = &self.nodes[index];
        let is_apart = |(other, at): (&Node, &Option<Point>)| {
            at.is_none_or(|at| {
                corner.x >= at.x + other.width() + MARGIN
                    || at.x >= corner.x + node.width() + MARGIN
                    || corner.y >= at.y + other.height()
                    || at.y >= corner.y + node.height()
            })
        };
        let fits = corner.x <= FIRST_COLUMN || corner.x + node.width() + MARGIN <= self.width;
        fits && self.nodes.iter().zip(&self.corners).all(is_apart)
    }

    /// After the node that points to it with its last cell, or under any other cell.
    fn wanted_place(&self, index: usize) -> Option<Point> {
        self.nodes.iter().zip(&self.corners).find_map(|(owner, corner)| {
            let position = owner.cells.iter().position(|cell| cell.target == Some(index))?;
            let corner = (*corner)?;
            let row = corner.y.saturating_sub(1) / BOX_ROWS * BOX_ROWS + 1;
            Some(if position + 1 == owner.cells.len() {
                Point { x: corner.x + owner.width() + MARGIN, y: row }
            } else {
                Point { x: corner.x + owner.cell_start(position) - 1, y: row + BOX_ROWS }
            })
        })
    }

    /// Level with its box, or as little below as there is room.
    fn place_for_variable(&self, index: usize) -> Option<Point> {
        let target = self.nodes[index].targets().next().and_then(|target| self.corners[target]);
        let first = target.map_or(0, |corner| corner.y + 1);
        (first..).map(|y| Point { x: VARIABLE_COLUMN, y }).find(|corner| self.is_free(index, *corner))
    }

    fn place_for_box(&self, index: usize) -> Option<Point> {
        let Some(wanted) = self.wanted_place(index) else {
            let mut left_edge = (1..).step_by(BOX_ROWS).map(|y| Point { x: FIRST_COLUMN, y });
            return left_edge.find(|corner| self.is_free(index, *corner));
        };
        let start = wanted.x.max(FIRST_COLUMN);
        let in_row = |y: usize| {
            let wrapped = if y == wanted.y { start..start } else { FIRST_COLUMN..start };
            (start..self.width).chain(wrapped).map(move |x| Point { x, y })
        };
        (wanted.y..).step_by(BOX_ROWS).flat_map(in_row).find(|corner| self.is_free(index, *corner))
    }
}
