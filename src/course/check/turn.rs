//! One step at a time, for a student who is practising.

use super::item::Item;
use super::marker::Marker;
use super::meaning::{Expr, Shape};
use super::place::Place;
use super::track::Ending;
use super::{Key, Kind, Mistake, Policy};
use crate::engine::language::Feature;
use crate::engine::options::Model;
use crate::engine::snapshot::{Mark, Term, Token};
use crate::engine::syntax::Rule;

/// A step that an answer has to show.
pub struct Turn<'k> {
    key: &'k Key,
    /// The state that it leaves.
    point: usize,
    pub rule: Rule,
}

fn unmarked(tokens: &[Token]) -> Term {
    Term(tokens.iter().filter(|token| !matches!(token, Token::Begin(_) | Token::End(_))).cloned().collect())
}

impl Key {
    pub fn turns(&self) -> impl Iterator<Item = Turn<'_>> {
        let due = self.track.stages.iter().filter(|stage| stage.required);
        due.filter_map(|stage| {
            let point = stage.first.checked_sub(1)?;
            Some(Turn { key: self, point, rule: self.track.points[point].rule? })
        })
    }

    /// The message of the error that the run ends in.
    pub fn error(&self) -> Option<&str> {
        (self.track.ending == Ending::Error).then_some(&self.track.complaint)
    }
}

impl Turn<'_> {
    /// As `trace` numbers it.
    pub fn number(&self) -> u64 {
        self.key.first + self.point as u64 + 1
    }

    fn forms_at(&self, point: usize) -> Vec<Term> {
        self.key.track.points[point].forms.iter().map(|form| unmarked(&form.term.0)).collect()
    }

    /// The entries of the store that the step may need.
    pub fn entries(&self) -> Vec<Term> {
        let live = self.key.track.entries.iter().filter(|entry| entry.last_live >= self.point);
        live.filter_map(|entry| entry.at(self.point)).map(|version| unmarked(&version.term.0)).collect()
    }

    pub fn before(&self) -> Vec<Term> {
        self.forms_at(self.point)
    }

    /// The entries that the step makes or changes.
    fn news(&self) -> impl Iterator<Item = Term> {
        let versions = self.key.track.entries.iter().filter_map(|entry| entry.at(self.point + 1));
        versions.filter(|version| version.since == self.point + 1).map(|version| unmarked(&version.term.0))
    }

    /// The next state, with only the entries that are news.
    pub fn after(&self) -> Vec<Term> {
        self.news().chain(self.forms_at(self.point + 1)).collect()
    }

    fn marked(&self, point: usize, mark: Mark) -> Option<Term> {
        let mut forms = self.key.track.points[point].forms.iter();
        forms.find_map(|form| Some(unmarked(&form.term.0[form.term.inside_mark(mark)?])))
    }

    pub fn redex(&self) -> Option<Term> {
        self.marked(self.point, Mark::Redex)
    }

    /// Whether it only looks like a call. In the teaching languages, that is how lists and structures are written.
    pub fn is_written_value(&self, part: &Term) -> bool {
        let subject = &self.key.subject;
        let is_constructor = |head: &str| {
            self.key.track.source.iter().any(|form| {
                let name = form.meaning.parts.get(1).filter(|_| form.meaning.head() == Some("define-struct"));
                name.is_some_and(|name| head.strip_prefix("make-") == Some(&name.text))
            }) || head == "make-posn"
        };
        let mut pending = vec![Expr::written(part)];
        while let Some(mut next) = pending.pop() {
            let skipped = match next.shape {
                Shape::Constant | Shape::Chain => 0,
                Shape::Form if next.head().is_some_and(is_constructor) => 1,
                _ => return false,
            };
            pending.extend(next.parts.drain(skipped..));
        }
        subject.conventions.model == Model::Substitution && subject.language.has(Feature::SteppedByDrRacket)
    }

    pub fn is_redex(&self, part: &Term) -> bool {
        self.redex().is_some_and(|redex| Expr::written(&redex).is_identical(&Expr::written(part)))
    }

    /// What the redex becomes, after any new definitions. `None` if the step changes more than the redex.
    pub fn result(&self) -> Option<Vec<Term>> {
        let mut lifted = self.forms_at(self.point + 1);
        lifted.truncate(lifted.len().saturating_sub(self.before().len()));
        let result: Vec<_> =
            self.news().chain(lifted).chain([self.marked(self.point + 1, Mark::Result)?]).collect();
        self.judge(&self.with_redex_as(&result)?).is_none().then_some(result)
    }

    /// The state with the last of `terms` in the redex's place, and the others in front.
    pub fn with_redex_as(&self, terms: &[Term]) -> Option<Vec<Term>> {
        let (result, definitions) = terms.split_last()?;
        let forms = self.key.track.points[self.point].forms.iter().map(|form| {
            let tokens = &form.term.0;
            match form.term.inside_mark(Mark::Redex) {
                Some(redex) => unmarked(&[&tokens[..redex.start], &result.0, &tokens[redex.end..]].concat()),
                None => unmarked(tokens),
            }
        });
        Some(definitions.iter().cloned().chain(forms).collect())
    }

    /// What is wrong with this as the next state, in words that do not give the answer away.
    pub fn judge(&self, state: &[Term]) -> Option<Mistake> {
        let key = self.key;
        let is_free = |name: &str| !key.is_taken(name);
        let mut place = Place { next: self.point + 1, ..key.start(&is_free) };
        // The names that are on the screen mean what they mean there.
        for entry in key.track.entries.iter().filter(|entry| entry.at(self.point).is_some()) {
            place.naming.bind(&entry.name, &entry.name);
        }
        let mut items: Vec<_> = state.iter().map(|term| Item::of(term, 1)).collect();
        items.first_mut()?.begins_state = true;
        let mut marker = Marker::new(key, Policy { hints: true, ..Policy::default() }, place);
        let taken = marker.take(&items, true, true);
        let has_moved = taken == items.len()
            && marker.places[0].marks_left() < key.track.marks() - key.track.marks_until(self.point + 1);
        let unmoved = (!has_moved).then(|| Mistake::throughout(1, Kind::Result, 1));
        let mistake = marker.mistakes.into_iter().next().or(unmoved)?;
        Some(Mistake { expected: None, ..mistake })
    }
}
