//! The paths of the basic shapes, each with what counts towards its size.

use super::geometry::{Affine, Bounds, Point, corners};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Segment {
    Move(Point),
    Line(Point),
    /// Two control points and the end.
    Curve([Point; 3]),
    Close,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub(super) segments: Vec<Segment>,
    pub(super) extent: Extent,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    Corners(Vec<Point>),
    /// A line or a curve counts as its ends and one pixel more.
    Ends([Point; 2]),
    /// Of an ellipse around the origin, from three o'clock.
    Sector {
        radii: Point,
        degrees: f64,
    },
}

/// How the edge on one side of a corner, or at the end of a curve, bends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct End {
    pub degrees: f64,
    pub pull: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub at: Point,
    pub before: End,
    pub after: End,
}

impl From<Point> for Corner {
    fn from(at: Point) -> Corner {
        Corner { at, before: End::default(), after: End::default() }
    }
}

fn edge(from: &Corner, to: &Corner) -> Segment {
    if from.after.pull == 0.0 && to.before.pull == 0.0 {
        return Segment::Line(to.at);
    }
    let bent = |along: Point, end: End| Affine::rotation(-end.degrees).apply(along) * end.pull;
    let first = from.at + bent(to.at - from.at, from.after);
    let second = to.at + bent(from.at - to.at, to.before);
    Segment::Curve([first, second, to.at])
}

impl Outline {
    pub fn polygon(corners: impl IntoIterator<Item = impl Into<Corner>>) -> Outline {
        let corners: Vec<Corner> = corners.into_iter().map(Into::into).collect();
        let mut segments: Vec<_> = corners.first().map(|first| Segment::Move(first.at)).into_iter().collect();
        segments.extend(corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| edge(from, to)));
        segments.push(Segment::Close);
        Outline { segments, extent: Extent::Corners(corners.iter().map(|corner| corner.at).collect()) }
    }

    pub fn rectangle(size: Point) -> Outline {
        Outline::polygon(corners(size))
    }

    pub fn line(from: Point, to: Point) -> Outline {
        Outline { segments: vec![Segment::Move(from), Segment::Line(to)], extent: Extent::Ends([from, to]) }
    }

    pub fn curve(from: Point, leaving: End, to: Point, arriving: End) -> Outline {
        let distance = (to - from).length();
        let first = from + Point::polar(leaving.pull * distance, leaving.degrees);
        let second = to - Point::polar(arriving.pull * distance, arriving.degrees);
        let segments = vec![Segment::Move(from), Segment::Curve([first, second, to])];
        Outline { segments, extent: Extent::Ends([from, to]) }
    }

    pub(super) fn is_circle(&self) -> bool {
        matches!(self.extent, Extent::Sector { radii, degrees } if radii.x == radii.y && degrees >= 360.0)
    }

    /// A whole ellipse if `degrees` is 360.
    pub fn sector(radii: Point, degrees: f64) -> Outline {
        let stretch = Affine::scaling(radii.x, radii.y);
        let start = Point::new(radii.x, 0.0);
        let mut segments = if degrees < 360.0 {
            vec![Segment::Move(Point::ORIGIN), Segment::Line(start)]
        } else {
            vec![Segment::Move(start)]
        };
        let arcs = (degrees / 90.0).ceil();
        let sweep = degrees / arcs;
        let handle = 4.0 / 3.0 * (sweep.to_radians() / 4.0).tan();
        for arc in 0..arcs as u8 {
            let from = sweep * f64::from(arc);
            let to = from + sweep;
            let first = Point::polar(1.0, from) + Point::polar(handle, from + 90.0);
            let second = Point::polar(1.0, to) - Point::polar(handle, to + 90.0);
            segments.push(Segment::Curve(
                [first, second, Point::polar(1.0, to)].map(|point| stretch.apply(point)),
            ));
        }
        segments.push(Segment::Close);
        Outline { segments, extent: Extent::Sector { radii, degrees } }
    }

    pub(super) fn bounds(&self, map: Affine) -> Bounds {
        match &self.extent {
            Extent::Corners(points) => Bounds::around(points.iter().map(|point| map.apply(*point))),
            Extent::Ends(ends) => {
                let Bounds { least, most } = Bounds::around(ends.map(|end| map.apply(end)));
                Bounds { least, most: most + Point::new(1.0, 1.0) }
            }
            Extent::Sector { radii, degrees } => {
                let map = map.after(Affine::scaling(radii.x, radii.y));
                let widest = (-map.down.x).atan2(map.right.x).to_degrees();
                let tallest = (-map.down.y).atan2(map.right.y).to_degrees();
                let extremes = [widest, widest + 180.0, tallest, tallest + 180.0];
                let reached = extremes.into_iter().filter(|angle| angle.rem_euclid(360.0) <= *degrees);
                let rim = reached.chain([0.0, *degrees]).map(|angle| Point::polar(1.0, angle));
                Bounds::around(rim.chain([Point::ORIGIN]).map(|point| map.apply(point)))
            }
        }
    }
}
