//! The way of each pointer: around the nodes, with few turns, and not along another unless both go to one place.

use pathfinding::prelude::astar;

use super::graph::Node;
use super::place::Point;

/// Along a wire to the same node, and anywhere else.
const SHARED_STEP: u32 = 1;
const STEP: u32 = 2;
const TURN: u32 = 3;
const CROSSING: u32 = 8;
const OVERLAP: u32 = 60;
/// An arrow into the side of a box is the easiest to read.
const UPRIGHT_ARROW: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Heading {
    Right,
    Down,
    Left,
    Up,
}

impl Heading {
    const ALL: [Heading; 4] = [Heading::Right, Heading::Down, Heading::Left, Heading::Up];

    pub fn is_level(self) -> bool {
        matches!(self, Heading::Right | Heading::Left)
    }

    pub fn from(self, Point { x, y }: Point) -> Option<Point> {
        Some(match self {
            Heading::Right => Point { x: x + 1, y },
            Heading::Down => Point { x, y: y + 1 },
            Heading::Left => Point { x: x.checked_sub(1)?, y },
            Heading::Up => Point { x, y: y.checked_sub(1)? },
        })
    }
}

#[derive(Clone)]
pub struct Wire {
    /// Every cell on its way, from the dot to the arrowhead.
    pub points: Vec<Point>,
    pub arrow: Heading,
    /// The indices of the nodes at its ends, and of the cell that it leaves.
    pub from: usize,
    pub cell: usize,
    pub to: usize,
}

/// All that the wires depend on, of one node.
#[derive(PartialEq)]
struct Footprint {
    corner: Point,
    width: usize,
    pointers: Vec<(usize, Option<usize>)>,
}

/// Most steps move no pointer, so the last wires are kept.
#[derive(Default)]
pub struct Router {
    footprints: Vec<Footprint>,
    wires: Vec<Wire>,
}

#[derive(Clone, Copy, Default)]
struct Spot {
    is_node: bool,
    /// The targets of the wires that pass it.
    level: Option<usize>,
    upright: Option<usize>,
}

struct Grid {
    spots: Vec<Spot>,
    width: usize,
}

impl Router {
    pub fn wires(&mut self, nodes: &[(Node, Point)], width: usize, height: usize) -> Vec<Wire> {
        let footprint = |(node, corner): &(Node, Point)| Footprint {
            corner: *corner,
            width: node.width(),
            pointers: node.cells.iter().map(|cell| (cell.width(), cell.target)).collect(),
        };
        let footprints: Vec<_> = nodes.iter().map(footprint).collect();
        if footprints != self.footprints {
            self.footprints = footprints;
            self.wires = route_all(nodes, width, height);
        }
        self.wires.clone()
    }
}

/// In the order of their places, so that a wire keeps its way while the nodes keep theirs.
fn route_all(nodes: &[(Node, Point)], width: usize, height: usize) -> Vec<Wire> {
    let width = nodes.iter().map(|(node, corner)| corner.x + node.width() + 3).fold(width, usize::max);
    let mut grid = Grid { spots: vec![Spot::default(); width * height], width };
    for (node, corner) in nodes {
        for y in corner.y..corner.y + node.height() {
            grid.spots[y * width + corner.x..][..node.width()]
                .fill(Spot { is_node: true, ..Spot::default() });
        }
    }
    let mut wires = Vec::new();
    for (from, (node, _)) in nodes.iter().enumerate() {
        let pointers = node.cells.iter().enumerate().filter_map(|(cell, held)| Some((cell, held.target?)));
        wires.extend(pointers.map(|(cell, to)| way_out(nodes, from, cell, to)));
    }
    let length = |wire: &Wire| {
        nodes[wire.to].1.x.abs_diff(wire.points[0].x) + 3 * nodes[wire.to].1.y.abs_diff(wire.points[0].y)
    };
    wires.sort_by_key(|wire| (length(wire), wire.points[0].y, wire.points[0].x));
    wires.iter().for_each(|wire| grid.occupy(wire));
    wires.retain_mut(|wire| grid.route(wire, &nodes[wire.to]).is_some());
    wires
}

/// From the dot to just outside its node: to the right from a last cell, and down from any other.
fn way_out(nodes: &[(Node, Point)], from: usize, cell: usize, to: usize) -> Wire {
    let (node, corner) = &nodes[from];
    let dot = Point { x: corner.x + node.cell_start(cell) + 1, y: corner.y + node.height() / 2 };
    if cell + 1 == node.cells.len() {
        let points = (dot.x..=corner.x + node.width()).map(|x| Point { x, ..dot }).collect();
        Wire { points, arrow: Heading::Right, from, cell, to }
    } else {
        Wire {
            points: (dot.y..=dot.y + 2).map(|y| Point { y, ..dot }).collect(),
            arrow: Heading::Down,
            from,
            cell,
            to,
        }
    }
}

/// The way that an arrowhead at `at` points, if that is a place for one.
fn arrow_into((node, corner): &(Node, Point), at: Point) -> Option<Heading> {
    let is_middle = at.y == corner.y + node.height() / 2;
    let is_along = (corner.x + 1..corner.x + node.width() - 1).contains(&at.x);
    match () {
        _ if is_middle && at.x + 1 == corner.x => Some(Heading::Right),
        _ if is_along && at.y + 1 == corner.y => Some(Heading::Down),
        _ if is_along && at.y == corner.y + node.height() => Some(Heading::Up),
        _ => None,
    }
}

impl Grid {
    fn cost(&self, at: Point, heading: Heading, to: usize) -> Option<u32> {
        let spot =
            self.spots.get(at.y * self.width + at.x).filter(|spot| at.x < self.width && !spot.is_node)?;
        let [along, across] =
            if heading.is_level() { [spot.level, spot.upright] } else { [spot.upright, spot.level] };
        let is_foreign = |wire: Option<usize>| u32::from(wire.is_some_and(|target| target != to));
        let step = if along == Some(to) { SHARED_STEP } else { STEP };
        Some(step + OVERLAP * is_foreign(along) + CROSSING * is_foreign(across))
    }

    /// Its last cell is taken both ways, since nothing may pass through an arrowhead.
    fn occupy(&mut self, wire: &Wire) {
        for pair in wire.points.windows(2) {
            for point in pair {
                let spot = &mut self.spots[point.y * self.width + point.x];
                *(if pair[0].y == pair[1].y { &mut spot.level } else { &mut spot.upright }) = Some(wire.to);
            }
        }
        if let Some(last) = wire.points.last() {
            self.spots[last.y * self.width + last.x] =
                Spot { is_node: false, level: Some(wire.to), upright: Some(wire.to) };
        }
    }

    fn route(&mut self, wire: &mut Wire, target: &(Node, Point)) -> Option<()> {
        let (node, corner) = target;
        let start = (wire.points.pop()?, wire.arrow);
        let onward = |&(at, heading): &(Point, Heading)| {
            let grid = &*self;
            let to = wire.to;
            Heading::ALL.into_iter().filter_map(move |next| {
                let there = next.from(at)?;
                // A turn takes up both ways of its cell.
                let turn = if next == heading { 0 } else { TURN + grid.cost(at, next, to)? };
                let is_upright_arrow = !next.is_level() && arrow_into(target, there) == Some(next);
                Some((
                    (there, next),
                    turn + grid.cost(there, next, to)? + if is_upright_arrow { UPRIGHT_ARROW } else { 0 },
                ))
            })
        };
        let gap = |at: usize, first: usize, size: usize| {
            first.saturating_sub(at + 1).max(at.saturating_sub(first + size))
        };
        let estimate = |(at, _): &(Point, Heading)| {
            SHARED_STEP * (gap(at.x, corner.x, node.width()) + gap(at.y, corner.y, node.height())) as u32
        };
        let is_there = |(at, heading): &(Point, Heading)| arrow_into(target, *at) == Some(*heading);
        let (way, _) = astar(&start, onward, estimate, is_there)?;
        wire.points.extend(way.iter().map(|(at, _)| *at));
        wire.arrow = arrow_into(target, way.last()?.0)?;
        self.occupy(wire);
        Some(())
    }
}
