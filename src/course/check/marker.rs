//! Following an answer through a run, state by state.
//!
//! After a mistake there may be several places that the answer could be at: on the run from its own state, or
//! back on the true one. Each is followed until the next states settle which it is.

use std::rc::Rc;

use super::claim::Claim;
use super::compare::Fit;
use super::detour::detour;
use super::diagnose::{self, main_form};
use super::item::{Content, Item, forms_of};
use super::meaning::Expr;
use super::place::{Arrival, Footing, Length, Place, Route};
use super::report::quoted;
use super::track::Ending;
use super::{Key, Kind, Mistake, Policy, Skips, parallel};

pub const MOST_MISTAKES: usize = 100;
const MOST_PLACES: usize = 6;

pub struct Marker<'k> {
    pub key: &'k Key,
    pub policy: Policy,
    /// The likeliest first.
    pub places: Vec<Place<'k>>,
    /// Where the last state would have been if it was one too many, while that state is a mistake.
    pub before_slip: Option<Place<'k>>,
    pub mistakes: Vec<Mistake>,
    /// The marks that the states so far have earned.
    pub earned: usize,
    /// The fingerprints of the ways in which the present state has been written.
    spellings: Vec<u64>,
    /// Those of definitions that were wrong, and have been charged for.
    forgiven: Vec<u64>,
    /// The line of a final value that has so far been written only with `...` in it.
    pub unwritten: Option<usize>,
    /// Whether the rest of the answer has nothing more to be charged for.
    pub is_over: bool,
    /// The answer is followed no further once it has this many.
    pub most_mistakes: usize,
}

fn fingerprint(state: &[&Item]) -> u64 {
    state.iter().fold(0, |all, item| all.rotate_left(7) ^ item.fingerprint)
}

/// How many items make the next state: definitions and then an expression, and with signs, the definitions
/// between that and the next sign.
fn state_length(items: &[Item], has_signs: bool) -> usize {
    let mut defined = rustc_hash::FxHashSet::default();
    let mut length = 0;
    while let Some(item) = items.get(length).filter(|item| length == 0 || !item.begins_state) {
        let name = item.form().and_then(Expr::definition).map(|(name, _)| &name.text);
        if name.is_some_and(|name| !defined.insert(name))
            || (length > 0 && matches!(item.content, Content::Claim(_) | Content::Prose))
            || (length > 0 && item.is_conclusion())
        {
            break;
        }
        length += 1;
        if !item.is_definition() {
            let trailing =
                items[length..].iter().take_while(|item| !item.begins_state && item.is_definition()).count();
            let ends_there = has_signs
                && item.form().is_some()
                && items.get(length + trailing).is_none_or(|next| next.begins_state);
            return length + if ends_there { trailing } else { 0 };
        }
    }
    length
}

impl<'k> Marker<'k> {
    pub fn new(key: &'k Key, policy: Policy, start: Place<'k>) -> Marker<'k> {
        Marker {
            key,
            policy,
            places: vec![start],
            before_slip: None,
            mistakes: Vec::new(),
            earned: 0,
            spellings: Vec::new(),
            forgiven: Vec::new(),
            unwritten: None,
            is_over: false,
            most_mistakes: MOST_MISTAKES,
        }
    }

    /// Marks these items to their end. `has_signs` tells whether the answer puts anything between its states.
    pub fn follow(&mut self, mut items: &[Item], has_signs: bool) {
        let mut last = items;
        let mut is_first = true;
        while !items.is_empty() && !self.is_over && self.mistakes.len() < self.most_mistakes {
            let known = self.mistakes.len();
            let taken = if items[0].is_conclusion() {
                self.conclude(&items[0], &items[1..]);
                1
            } else {
                self.take(items, has_signs, is_first || items[0].begins_state)
            };
            let (state, later) = items.split_at(taken);
            self.quote(known, state);
            if !items[0].is_conclusion() && !matches!(items[0].content, Content::Prose) {
                last = state;
                is_first = false;
            }
            items = later;
        }
        let known = self.mistakes.len();
        self.finish(last);
        self.quote(known, last);
    }

    /// Gives the mistakes after the first `known` the text of the state that they are in.
    fn quote(&mut self, known: usize, state: &[Item]) {
        for mistake in &mut self.mistakes[known..] {
            let on_its_line = state.iter().filter(|item| item.line == mistake.line);
            let texts: Vec<_> = on_its_line.map(|item| item.text.as_str()).collect();
            mistake.read = (!texts.is_empty()).then(|| quoted(&texts.join(" ")));
        }
    }

    pub fn charge(&mut self, line: usize, kind: Kind, cost: usize, expected: Option<String>) -> &mut Mistake {
        self.mistakes.push_mut(Mistake {
            line,
            kind,
            message: kind.sentence().into(),
            read: None,
            expected,
            cost: cost.max(1),
            marks_before: self.key.track.marks().saturating_sub(self.places[0].marks_left()),
        })
    }

    pub fn due_text(&self) -> Option<String> {
        let place = &self.places[0];
        place.route.due(place.next).map(|due| place.spell_state(due))
    }

    /// Marks the state that `items` start with, and says how many of them it is.
    pub fn take(&mut self, items: &[Item], has_signs: bool, is_after_sign: bool) -> usize {
        let length = state_length(items, has_signs);
        let until_sign = 1 + items[1..]
            .iter()
            .take(length + 16)
            .take_while(|item| !item.begins_state && !item.is_conclusion() && item.form().is_some())
            .count();
        // Several expressions are one state while they are lifted, and a definition is one while it is evaluated.
        let shorter = (1..length).rev().filter(|count| items[count - 1].is_definition()).take(4);
        for count in (has_signs && until_sign > length)
            .then_some(until_sign)
            .into_iter()
            .chain([length])
            .chain(shorter)
        {
            let state: Vec<_> =
                items[..count].iter().filter(|item| !self.forgiven.contains(&item.fingerprint)).collect();
            if !state.is_empty()
                && state.iter().all(|item| item.form().is_some())
                && self.step(&state, count < length)
            {
                return count;
            }
        }
        let state: Vec<_> =
            items[..length].iter().filter(|item| !self.forgiven.contains(&item.fingerprint)).collect();
        let is_beside_another = has_signs && (!is_after_sign || until_sign > length);
        match state.iter().find(|item| item.form().is_none()) {
            // Words with no sign, in the middle of an answer, are a remark.
            Some(Item { content: Content::Claim(_), begins_state: false, .. })
                if items[length..].iter().any(|later| later.form().is_some() && !later.is_conclusion()) => {}
            Some(Item { content: Content::Claim(claim), line, .. }) => self.claimed(claim, *line),
            Some(Item { content: Content::Prose, .. }) => {}
            Some(item) => self.unreadable(item),
            None if state.is_empty() || (is_beside_another && self.is_another_form(&state)) => {}
            None => self.misstep(&state),
        }
        length
    }

    /// Moves on if this is a next state. With `must_count`, only if it is one that an answer has to show.
    pub fn step(&mut self, state: &[&Item], must_count: bool) -> bool {
        let forms = forms_of(state);
        let mut arrivals: Vec<Arrival> = self
            .places
            .iter()
            .flat_map(|place| place.near(&forms))
            .filter(Arrival::is_whole)
            .take(MOST_PLACES)
            .collect();
        arrivals.retain(|arrival| {
            !must_count
                || (arrival.place.route.stage(arrival.place.next - 1).required
                    && !self.places[0].stays(&forms))
        });
        if arrivals.is_empty() && !must_count {
            arrivals.extend(
                self.before_slip
                    .iter()
                    .flat_map(|place| place.near(&forms))
                    .filter(Arrival::is_whole)
                    .take(1),
            );
        }
        if arrivals.is_empty() {
            return false;
        }
        // What is a new state on one run may be the same one, written another way, on another.
        let is_left = |place: &&Place| {
            arrivals.iter().all(|arrival| !std::ptr::eq(&*arrival.place.route, &*place.route))
        };
        let staying: Vec<_> =
            self.places.iter().filter(is_left).filter(|place| place.stays(&forms)).cloned().collect();
        self.arrive(arrivals, state);
        self.places.extend(staying);
        true
    }

    fn arrive(&mut self, arrivals: Vec<Arrival<'k>>, state: &[&Item]) {
        let returns = self.skips_back_to_true_run(&arrivals[0], state);
        self.earned += arrivals.iter().chain(&returns).map(|arrival| self.credit(arrival)).max().unwrap_or(0);
        let Arrival { place, fit, .. } = &arrivals[0];
        let stage = place.route.stage(place.next - 1);
        let line = state[state.len() - 1].line;
        let is_new_stage =
            self.places.iter().all(|old| old.next <= stage.first) || self.before_slip.is_some();
        if let Fit::Whole(covered) = fit
            && self.policy.require_store
            && stage.required
            && is_new_stage
        {
            let changed = place
                .route
                .entries
                .iter()
                .filter(|entry| entry.last_live >= stage.first && !covered.contains(&entry.name));
            if let Some(missing) = changed
                .filter_map(|entry| entry.at(stage.first))
                .find(|version| version.since == stage.first && version.meaning.definition().is_some())
            {
                self.charge(line, Kind::Store, 1, Some(place.spell(&missing.term)));
            }
        }
        if is_new_stage {
            self.spellings.clear();
            self.charge_unwritten();
        }
        let ends_form = (place.next - 1..place.route.points.len())
            .take_while(|point| place.route.stage(*point).first == stage.first)
            .any(|point| place.route.gives_value(point));
        let is_partial =
            state.iter().any(|item| !item.is_definition() && item.form().is_some_and(Expr::leaves_data_out));
        self.unwritten =
            (ends_form && is_partial && (is_new_stage || self.unwritten.is_some())).then_some(line);
        self.spellings.push(fingerprint(state));
        let mut places: Vec<_> = arrivals.into_iter().map(|arrival| arrival.place).collect();
        places.dedup_by(|a, b| a.next == b.next && std::ptr::eq(&*a.route, &*b.route));
        self.places = places;
        self.before_slip = None;
    }

    /// Whether this is a form of the program that is still to come, or the value of one that is finished.
    fn is_another_form(&self, state: &[&Item]) -> bool {
        let place = &self.places[0];
        let forms = forms_of(state);
        let Some(form) = forms.last() else { return false };
        let mut matcher = place.matcher(place.next.saturating_sub(1));
        let finished = place.route.points[..place.next]
            .iter()
            .filter(|point| point.rule == Some(crate::engine::syntax::Rule::Next))
            .flat_map(|point| &point.forms);
        let origin = place.route.points[place.next.saturating_sub(1)].origin;
        let later = place
            .route
            .source
            .iter()
            .skip(origin.map_or(0, |origin| origin + 1))
            .map(|source| &source.meaning);
        !form.has_ellipsis()
            && later.chain(finished.map(|form| &form.meaning)).any(|other| matcher.same(form, other))
    }

    fn unreadable(&mut self, item: &Item) {
        self.charge(item.line, Kind::Unreadable, 1, self.due_text()).message = item.why_unreadable();
        self.lose_place();
    }

    /// The last state took the place of the one that was due, or else was one too many.
    fn lose_place(&mut self) {
        let place = self.places[0].clone().assumed();
        self.places = vec![place.route.due(place.next).map_or(place.clone(), |due| place.after(due))];
        self.before_slip = Some(place);
        self.spellings.clear();
    }

    /// A state that is not simply the next.
    pub fn misstep(&mut self, state: &[&Item]) {
        let forms = forms_of(state);
        let last = state[state.len() - 1];
        if self.places.iter().any(|place| place.stays(&forms)) {
            if self.spellings.contains(&fingerprint(state)) {
                self.charge(last.line, Kind::Repeated, 1, self.due_text());
            }
            self.unwritten
                .take_if(|_| !forms.iter().any(|form| !form.is_definition() && form.leaves_data_out()));
            return self.spellings.push(fingerprint(state));
        }
        let near = self.places.iter().find_map(|place| place.near(&forms).next());
        let ahead = || {
            self.places
                .iter()
                .filter_map(|place| place.ahead(&forms).find(Arrival::is_whole))
                .min_by_key(|arrival| arrival.skipped)
        };
        let may_skip = self.policy.skips != Skips::None;
        let found = if may_skip {
            let with_wrong_entry = || self.places[0].ahead(&forms).next();
            ahead().or(near).or_else(with_wrong_entry).or_else(|| self.reduced_together(state))
        } else {
            near.or_else(ahead)
        };
        match found {
            Some(Arrival { place, fit: Fit::WrongEntry(index), .. }) => self.wrong_entry(place, state, index),
            Some(arrival) => self.skip(arrival, state),
            None if forms.last().is_some_and(|form| form.head() == Some("error"))
                && self.places[0].marks_left() == 0 =>
            {
                self.claimed(&Claim::Error("error".into()), last.line)
            }
            None => self.wrong_expression(state),
        }
    }

    /// Where the answer is, if this state has reduced several independent parts at once.
    fn reduced_together(&self, state: &[&Item]) -> Option<Arrival<'k>> {
        let [item] = state else { return None };
        let form =
            item.form().filter(|form| !form.has_ellipsis() && !self.spellings.contains(&item.fingerprint))?;
        self.places.iter().find_map(|place| {
            let point = parallel::point_of(place, form)?;
            Some(place.arrival_at(place.after(point), Fit::Whole(Vec::new())))
        })
    }

    fn skip(&mut self, arrival: Arrival<'k>, state: &[&Item]) {
        let before = self.places[0].clone().assumed();
        let line = state[state.len() - 1].line;
        let skipped = arrival.skipped;
        let excess = self.policy.skips.excess(skipped);
        match self.mistakes.last_mut().filter(|_| self.before_slip.is_some()) {
            // The answer has found its place again, and loses only what it never showed.
            Some(slip) => slip.cost += excess,
            None if self.policy.skips != Skips::None && arrival.left_out() > 0 => {
                let value =
                    (before.next..before.route.points.len()).find(|point| before.route.gives_value(*point));
                let expected = value.map(|point| before.spell_state(point));
                self.charge(line, Kind::LeftOut, arrival.left_out().max(excess), expected);
            }
            None if excess > 0 => {
                self.charge(line, Kind::Skipped, excess, self.due_text()).message =
                    format!("This state is right, but it is {} steps after the one before.", skipped + 1);
            }
            None => {}
        }
        self.arrive(vec![arrival], state);
        if excess == 0 {
            return;
        }
        // It may have been a wrong result that only happens to be a later state.
        self.places.extend(before.route.due(before.next).map(|due| before.after(due)));
        self.places.push(before);
    }

    fn wrong_entry(&mut self, place: Place<'k>, state: &[&Item], index: usize) {
        let forms = forms_of(state);
        let point = place.next - 1;
        let mut matcher = place.matcher(point);
        let kind = diagnose::of_entry(&mut matcher, forms[index]);
        let name = forms[index].definition().map_or("", |(name, _)| &name.text);
        let entry = place.route.entry(matcher.resolved(name)).and_then(|entry| entry.at(point));
        let expected = entry.map_or_else(|| place.spell_state(point), |version| place.spell(&version.term));
        self.charge(state[index].line, kind, 1, Some(expected));
        let own = main_form(&matcher, &forms).and_then(|main| self.own_place(&place, point, &forms, main));
        self.forgiven.push(state[index].fingerprint);
        self.spellings = vec![fingerprint(state)];
        self.places = own.into_iter().chain([place]).collect();
        self.before_slip = None;
    }

    fn wrong_expression(&mut self, state: &[&Item]) {
        let place = self.places[0].clone();
        let forms = forms_of(state);
        let Some(due) = place.route.due(place.next) else {
            let kind = match place.route.ending {
                Ending::Error => Kind::PastError,
                // The answer has shown all the states that the key has, and need not stop there.
                Ending::Endless => return,
                _ => Kind::Extra,
            };
            self.charge(state[state.len() - 1].line, kind, 1, None);
            self.is_over = true;
            return;
        };
        let mut matcher = place.matcher(due);
        let Some(main) = main_form(&matcher, &forms) else { return };
        let line = state
            .iter()
            .find(|item| item.form().is_some_and(|form| std::ptr::eq(form, main)))
            .map_or(0, |item| item.line);
        if !main.has_ellipsis()
            && (0..place.next)
                .rev()
                .take(200)
                .any(|point| place.arrival(point, &forms).is_some_and(|arrival| arrival.is_whole()))
        {
            self.charge(line, Kind::Repeated, 1, self.due_text());
            return self.lose_place();
        }
        let diagnosis = diagnose::of_expression(&mut matcher, main);
        let own = diagnosis.is_slip.then(|| self.own_place(&place, due, &forms, main)).flatten();
        let redex = due
            .checked_sub(1)
            .and_then(|before| place.route.points[before].redex.as_ref())
            .map(|redex| place.spell(redex))
            .filter(|text| !self.policy.hints && text.len() <= 60 && diagnosis.kind != Kind::Ellipsis);
        self.charge(line, diagnosis.kind, 1, self.due_text())
            .message
            .extend(redex.map(|redex| format!(" The step is on {redex}.")));
        self.lose_place();
        self.places.splice(..0, own);
    }

    fn own_place(&self, place: &Place<'k>, point: usize, forms: &[&Expr], main: &Expr) -> Option<Place<'k>> {
        let (track, naming) = detour(&self.key.subject, &mut place.matcher(point), forms, main)?;
        let is_as_long = track.marks() - track.marks_until(1) == place.after(point).marks_left();
        let route = Route::Detour(Rc::new(track), if is_as_long { Length::Same } else { Length::Other });
        Some(Place { route, next: 1, footing: Footing::Written, naming, is_free: place.is_free })
    }
}
