//! Where in a run an answer has got to, and which states it can go on to from there.

use std::ops::{Deref, Range};
use std::rc::Rc;

use super::compare::{Fit, Matcher, Naming};
use super::meaning::Expr;
use super::track::Track;
use crate::engine::snapshot::{Name, Term, Token};

#[derive(Clone)]
pub enum Route<'k> {
    True(&'k Track),
    /// The run from a state of the student's own.
    Detour(Rc<Track>, Length),
}

/// How long a detour is, beside the run that it leaves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Same,
    Other,
}

/// Why the answer is thought to be at a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Footing {
    /// Its last state is the one there.
    Written,
    /// Its last state was wrong, and it may take up the run again from there.
    Assumed,
}

impl Deref for Route<'_> {
    type Target = Track;

    fn deref(&self) -> &Track {
        match self {
            Route::True(track) => track,
            Route::Detour(track, _) => track,
        }
    }
}

#[derive(Clone)]
pub struct Place<'k> {
    pub route: Route<'k>,
    /// The states before this one have been shown.
    pub next: usize,
    pub footing: Footing,
    pub naming: Naming,
    pub is_free: &'k dyn Fn(&str) -> bool,
}

/// A true state that a written one has the expression of.
pub struct Arrival<'k> {
    pub place: Place<'k>,
    pub fit: Fit,
    /// How many states that an answer must show lie between.
    pub skipped: usize,
    /// That of the place that it was reached from.
    pub from: Footing,
    /// Whether it is a step on from there, and not another way to write the same state.
    pub is_step: bool,
    /// The points that the skipped states are among.
    passed: Range<usize>,
}

impl Arrival<'_> {
    /// How many of the skipped states belong to expressions that are passed over to their end.
    pub fn left_out(&self) -> usize {
        self.place.route.marks_left_out(self.passed.clone())
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.fit, Fit::Whole(_))
    }
}

impl<'k> Place<'k> {
    pub fn matcher(&self, point: usize) -> Matcher<'_> {
        Matcher::new(&self.route, point, self.naming.clone(), self.is_free)
    }

    pub fn after(&self, point: usize) -> Place<'k> {
        Place { next: point + 1, ..self.clone() }
    }

    pub fn assumed(self) -> Place<'k> {
        Place { footing: Footing::Assumed, ..self }
    }

    pub fn marks_left(&self) -> usize {
        self.route.marks() - self.route.marks_until(self.next)
    }

    pub fn skipped_before(&self, point: usize) -> usize {
        self.route.stage(point).marks_before.saturating_sub(self.route.marks_until(self.next))
    }

    pub fn arrival(&self, point: usize, written: &[&Expr]) -> Option<Arrival<'k>> {
        let stage = self.route.stage(point);
        // Otherwise `...` could hide the result of the step that led to the stage.
        if stage.required
            && (self.next..point).contains(&stage.first)
            && written.iter().any(|form| !form.is_definition() && form.has_ellipsis())
        {
            return None;
        }
        let mut matcher = self.matcher(point);
        let fit = matcher.fit(written);
        let place = Place { naming: matcher.naming, ..self.after(point) };
        (!matches!(fit, Fit::No)).then(|| self.arrival_at(place, fit))
    }

    pub fn arrival_at(&self, place: Place<'k>, fit: Fit) -> Arrival<'k> {
        let point = place.next - 1;
        let passed = self.next..self.route.stage(point).first;
        let is_step = place.marks_left() < self.marks_left();
        let place = Place { footing: Footing::Written, ..place };
        Arrival { place, fit, skipped: self.skipped_before(point), from: self.footing, is_step, passed }
    }

    /// Those that are one step on.
    pub fn near(&self, written: &[&Expr]) -> impl Iterator<Item = Arrival<'k>> {
        let points =
            (self.next..self.route.points.len()).take_while(|point| self.skipped_before(*point) == 0);
        points.filter_map(move |point| self.arrival(point, written))
    }

    /// All that are still to come, nearest first.
    pub fn ahead(&self, written: &[&Expr]) -> impl Iterator<Item = Arrival<'k>> {
        (self.next..self.route.points.len()).filter_map(move |point| self.arrival(point, written))
    }

    /// Whether this is the state that has just been shown.
    pub fn stays(&self, written: &[&Expr]) -> bool {
        let stage = self.next.checked_sub(1).map_or(0, |last| self.route.stage(last).first);
        (stage..self.next).any(|point| self.arrival(point, written).is_some_and(|arrival| arrival.is_whole()))
    }

    /// A true term in the answer's own names.
    pub fn spell(&self, term: &Term) -> String {
        let own = |name: &Name| {
            let carried = name.strip_prefix('%').map(|old| Name::from(old) + "%");
            let known = self.naming.written_name(carried.as_ref().unwrap_or(name));
            known.cloned().unwrap_or(name.trim_matches('%').into())
        };
        let token = |token: &Token| {
            if let Token::Atom(class, name) = token { Token::Atom(*class, own(name)) } else { token.clone() }
        };
        Term(term.0.iter().map(token).collect()).to_string()
    }

    /// A true state: the entries that the step to it changed, and its forms.
    pub fn spell_state(&self, point: usize) -> String {
        let is_news = |since: usize| since == point && self.route.stage(point).required;
        let entries = self
            .route
            .entries
            .iter()
            .filter_map(|entry| entry.at(point))
            .filter(|version| is_news(version.since));
        let terms = entries
            .map(|version| &version.term)
            .chain(self.route.points[point].forms.iter().map(|form| &form.term));
        terms.map(|term| self.spell(term)).collect::<Vec<_>>().join(" ")
    }
}
