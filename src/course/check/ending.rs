//! How an answer ends: with a value, with an error, by calling the run endless, or too soon.

use super::claim::{self, Claim};
use super::item::{Item, forms_of};
use super::marker::Marker;
use super::meaning::{Expr, Shape};
use super::place::Place;
use super::track::Ending;
use super::{Connectives, Kind, Skips};

impl Marker<'_> {
    pub fn claimed(&mut self, claim: &Claim, line: usize) {
        match claim {
            Claim::Error(words) => self.error_claimed(words, line),
            Claim::NoError if self.places.iter().all(|place| place.route.ending == Ending::Error) => {
                self.wrong_error(line)
            }
            Claim::NoError => {}
            Claim::Endless => self.endless_claimed(line),
        }
    }

    fn wrong_error(&mut self, line: usize) {
        let place = &self.places[0];
        let expected = format!("error: {}", place.route.complaint.lines().next().unwrap_or_default());
        self.charge(line, Kind::WrongError, place.marks_left(), Some(expected));
        self.is_over = true;
    }

    fn error_claimed(&mut self, words: &str, line: usize) {
        let failing = self.places.iter().filter(|place| place.route.ending == Ending::Error);
        let Some(place) = failing.min_by_key(|place| place.marks_left()).cloned() else {
            if claim::insists_on_error(words) {
                self.charge(line, Kind::NoError, self.marks_at_stake(), self.due_text());
                self.is_over = true;
            }
            return;
        };
        if claim::names_other_error(words, &place.route.complaint, self.key.subject.language) {
            self.places = vec![place];
            return self.wrong_error(line);
        }
        let excess = self.policy.skips.excess(place.marks_left());
        let left_out = place.route.marks_left_out(place.next..place.route.points.len());
        if excess > 0 {
            self.charge(line, Kind::Skipped, excess, self.due_text());
        } else if left_out > 0 {
            self.charge(line, Kind::LeftOut, left_out, self.due_text());
        }
        self.earned += self.credit_for_skipping(&place, place.marks_left());
        self.places = vec![place.after(place.route.points.len() - 1)];
    }

    /// What a wrong claim about the ending loses.
    fn marks_at_stake(&self) -> usize {
        if self.key.is_endless() { 1 } else { self.places[0].marks_left() }
    }

    fn endless_claimed(&mut self, line: usize) {
        let place = &self.places[0];
        if self.key.is_endless() {
            let has_shown_none = self.earned == 0 && self.mistakes.is_empty();
            if has_shown_none && self.policy.skips == Skips::None {
                self.charge(line, Kind::Skipped, 1, self.due_text()).message =
                    "That is so, but the first few steps have to be shown.".into();
            }
        } else if place.route.ending != Ending::Cut {
            self.charge(line, Kind::NotEndless, place.marks_left(), self.due_text());
        } else {
            return;
        }
        self.is_over = true;
    }

    /// A sentence that gives a value. It may repeat the last state, or stand for the next. In the middle of an
    /// answer it may also be about some part, and so is not held against it.
    pub fn conclude(&mut self, item: &Item, later: &[Item]) {
        let forms = forms_of(&[item]);
        if self.places.iter().any(|place| place.stays(&forms)) {
            self.unwritten.take_if(|_| !forms[0].leaves_data_out());
            return;
        }
        let is_word = forms[0].shape == Shape::Name && !self.key.subject.words.contains(&forms[0].text);
        // A wrong value that the sentence only repeats has been charged for.
        let may_repeat_slip = self.before_slip.is_some() && self.places[0].marks_left() == 0;
        let goes_on = later.iter().any(|later| later.form().is_some() && !later.is_conclusion());
        if self.step(&[item], false) || goes_on || may_repeat_slip {
            return;
        }
        match self.places[0].route.ending {
            Ending::Error => self.claimed(&Claim::NoError, item.line),
            _ if is_word => {}
            _ => self.misstep(&[item]),
        }
    }

    pub fn charge_unwritten(&mut self) {
        if let Some(line) = self.unwritten.take() {
            let place = &self.places[0];
            self.charge(line, Kind::Unwritten, 1, Some(place.spell_state(place.next - 1)));
        }
    }

    /// `last` is the last state that was written.
    pub fn finish(&mut self, last: &[Item]) {
        self.charge_unwritten();
        let line = last.last().map_or(1, |item| item.line);
        if self.is_over {
            return;
        }
        if self.key.is_endless() {
            let has_stepped =
                self.places[0].route.marks_until(self.places[0].next) > 0 || !self.mistakes.is_empty();
            self.charge(line, Kind::Endless, if has_stepped { 1 } else { self.key.max_score() }, None);
            return;
        }
        let state: Vec<_> = last.iter().collect();
        let forms = forms_of(&state);
        // The last state may also occur earlier in the run, and have been taken for that.
        let ends_there = |place: &Place| {
            self.policy.skips != Skips::None
                && place.ahead(&forms).any(|arrival| {
                    let is_allowed =
                        arrival.left_out() == 0 && self.policy.skips.excess(arrival.skipped) == 0;
                    let is_same_form = |point: usize| {
                        place.route.points[point].origin == place.route.points[arrival.place.next - 1].origin
                    };
                    arrival.is_whole()
                        && arrival.place.marks_left() == 0
                        && is_allowed
                        && is_same_form(place.next.saturating_sub(1))
                })
        };
        let left = self
            .places
            .iter()
            .map(|place| if ends_there(place) { 0 } else { place.marks_left() })
            .min()
            .unwrap_or(0);
        // `(and #true #true)` counts as `#true` on the way, but not as the end.
        let is_connective = |form: &Expr| matches!(form.head(), Some("and" | "or"));
        let ending = self.places[0].route.points.last().and_then(|point| point.forms.last());
        let is_undecided = forms.last().is_some_and(|form| is_connective(form))
            && self.before_slip.is_none()
            && self.key.subject.conventions.connectives == Connectives::EitherWay
            && ending.is_some_and(|form| !is_connective(&form.meaning));
        if left > 0 || is_undecided {
            let expected = self.due_text().or(ending.map(|form| self.places[0].spell(&form.term)));
            self.charge(line, Kind::Early, left, expected);
        }
    }
}
