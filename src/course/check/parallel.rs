//! States in which independent parts have been reduced together, as some textbooks write them.
//!
//! `(- (* 3 3 3) (* 2 2 2))` is no state of `(- (cube 3) (cube 2))`, but each operand is something that the
//! operand in that place becomes while the subtraction waits.

use super::compare::Matcher;
use super::meaning::Expr;
use super::place::Place;
use crate::engine::stack::deeper;

/// How many true states are looked through.
const MOST_AHEAD: usize = 1000;

/// What one place in the expression holds, in some true state.
#[derive(Clone, Copy)]
struct Sighting<'t> {
    point: usize,
    part: &'t Expr,
}

/// Whether the two are one form, which the step between them has left waiting.
fn waits(before: &Sighting, after: &Sighting) -> bool {
    !before.part.role.in_redex && before.part.parts.len() == after.part.parts.len()
}

/// The last true state in which no part has gone further than it has in `written`.
fn reached(matcher: &mut Matcher, written: &Expr, history: &[Sighting]) -> Option<usize> {
    let mut is_it = |sighting: &&Sighting| {
        matcher.point = sighting.point;
        matcher.same(written, sighting.part)
    };
    if let Some(first) = history.iter().position(|sighting| is_it(&sighting)) {
        return history[first..].iter().take_while(is_it).last().map(|sighting| sighting.point);
    }
    let is_alike = |form: &&[Sighting]| {
        let part = form[0].part;
        !part.parts.is_empty() && part.shape == written.shape && part.parts.len() == written.parts.len()
    };
    history.chunk_by(waits).filter(is_alike).find_map(|form| {
        let mut slowest = usize::MAX;
        for (index, part) in written.parts.iter().enumerate() {
            let history: Vec<_> = form
                .iter()
                .map(|outer| Sighting { point: outer.point, part: &outer.part.parts[index] })
                .collect();
            slowest = slowest.min(deeper(|| reached(matcher, part, &history))?);
        }
        Some(slowest)
    })
}

/// The true state that an answer has certainly got to with `written`, if that is such a state.
pub fn point_of(place: &Place, written: &Expr) -> Option<usize> {
    let start = place.next.saturating_sub(1);
    let points = place.route.points.iter().enumerate().skip(start).take(MOST_AHEAD);
    let history: Vec<_> = points
        .filter_map(|(point, state)| Some(Sighting { point, part: &state.forms.last()?.meaning }))
        .collect();
    let is_same_form =
        |a: &Sighting, b: &Sighting| place.route.points[a.point].origin == place.route.points[b.point].origin;
    history.chunk_by(is_same_form).take(2).find_map(|form| reached(&mut place.matcher(start), written, form))
}
