//! What an answer has earned. Mistakes take marks away, but no answer keeps more than its steps have earned.

use super::item::{Item, forms_of};
use super::marker::Marker;
use super::place::{Arrival, Footing, Length, Place, Route};
use super::{Key, Kind, Marking, Skips};

impl<'k> Marker<'k> {
    /// A state earns a mark if it follows from the one before, and one for each state that it may skip.
    pub fn credit(&self, arrival: &Arrival) -> usize {
        let place = &arrival.place;
        // The program shows the state before the first step of each of its forms.
        let stage = place.route.points[place.next - 1].stage;
        let is_first_step = stage.checked_sub(1).is_none_or(|before| !place.route.stages[before].required);
        let follows = arrival.from == Footing::Written || is_first_step || self.policy.skips != Skips::None;
        if arrival.is_step && follows { 1 + self.credit_for_skipping(place, arrival.skipped) } else { 0 }
    }

    /// Where skips are allowed, a state that follows from a wrong one may be a later true state as well.
    pub fn skips_back_to_true_run(&self, arrival: &Arrival, state: &[&Item]) -> Option<Arrival<'k>> {
        if self.policy.skips == Skips::None || matches!(arrival.place.route, Route::True(_)) {
            return None;
        }
        let on_true_run = self.places.iter().find(|place| matches!(place.route, Route::True(_)))?;
        on_true_run.ahead(&forms_of(state)).find(Arrival::is_whole)
    }

    /// A wrong state stands in for the true one only if the run from it is as long.
    pub fn credit_for_skipping(&self, place: &Place, skipped: usize) -> usize {
        match place.route {
            Route::Detour(_, Length::Other) => 0,
            _ => skipped - self.policy.skips.excess(skipped),
        }
    }

    /// The marks that were neither earned nor charged for are put down to the first wrong state.
    pub fn into_marking(mut self) -> Marking {
        let max_score = self.key.max_score();
        let charged: usize = self.mistakes.iter().map(|mistake| mistake.cost).sum();
        let unearned = max_score.saturating_sub(charged + self.earned);
        let is_wrong_state = |kind: Kind| ![Kind::Skipped, Kind::Early, Kind::LeftOut].contains(&kind);
        let blamed = self.mistakes.iter().position(|mistake| is_wrong_state(mistake.kind)).unwrap_or(0);
        if let Some(mistake) =
            self.mistakes.get_mut(blamed).filter(|_| unearned > 0 && !self.key.is_endless())
        {
            mistake.cost += unearned;
            let steps = match self.earned {
                0 => "no step follows".to_owned(),
                1 => "only 1 step follows".to_owned(),
                count => format!("only {count} steps follow"),
            };
            mistake.message += &format!(" In this answer, {steps} from the line before.");
        }
        Marking::of(self.mistakes, max_score)
    }
}

impl Key {
    /// Whether an answer could leave out every step, give only how each expression ends, and get full marks.
    pub fn is_earned_by_values_alone(&self, skips: Skips) -> bool {
        let track = &self.track;
        let last = track.points.len() - 1;
        let values = (0..last).filter(|point| track.gives_value(*point)).chain([last]);
        let marks: Vec<_> = [0].into_iter().chain(values.map(|point| track.marks_until(point + 1))).collect();
        let most_skipped = marks.windows(2).map(|pair| (pair[1] - pair[0]).saturating_sub(1)).max();
        most_skipped.is_some_and(|skipped| skipped > 0 && skips.excess(skipped) == 0)
    }
}
