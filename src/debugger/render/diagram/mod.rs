//! The store as boxes and pointers. It is laid out once, on a grid of character cells, for the terminal and for SVG.

mod graph;
mod place;
mod route;
pub mod svg;

use crate::engine::snapshot::State;
pub use graph::{Node, Shape};
use place::Places;

pub use place::Point;
pub use route::{Heading, Wire};

pub struct Diagram {
    /// Each with its top left corner.
    pub nodes: Vec<(Node, Point)>,
    pub wires: Vec<Wire>,
    /// How many live entries there was no room for.
    pub left_out: usize,
    pub width: usize,
    pub height: usize,
}

/// Draws the states of one run, and remembers where it has put things.
#[derive(Default)]
pub struct Drafter {
    places: Places,
    router: route::Router,
}

impl Drafter {
    pub fn diagram(&mut self, state: &State, previous: Option<&State>, width: usize) -> Diagram {
        let width = width.max(place::LEAST_WIDTH);
        let graph = graph::Graph::of(state, previous, width - place::FIRST_COLUMN - place::MARGIN);
        let corners = self.places.settle(&graph.nodes, width);
        let nodes: Vec<_> = graph.nodes.into_iter().zip(corners).collect();
        let height = nodes.iter().map(|(node, corner)| corner.y + node.height() + 2).max().unwrap_or(0);
        let wires = self.router.wires(&nodes, width, height);
        let ends = nodes.iter().map(|(node, corner)| corner.x + node.width());
        let ends = ends.chain(wires.iter().flat_map(|wire| &wire.points).map(|point| point.x + 1));
        let lowest = nodes
            .iter()
            .map(|(node, corner)| corner.y + node.height())
            .chain(wires.iter().flat_map(|wire| &wire.points).map(|point| point.y + 1));
        Diagram {
            width: ends.max().unwrap_or(0),
            height: lowest.max().unwrap_or(0),
            nodes,
            wires,
            left_out: graph.left_out,
        }
    }
}
