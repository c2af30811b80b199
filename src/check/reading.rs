//! From the text of an answer to its marks. The text is read in each way that it may be meant, and gets the
//! best of the marks.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::answer::{self, Content, Item, Reading};
use super::marker::{MOST_MISTAKES, Marker};
use super::meaning::{Expr, Shape, canonical};
use super::place::Place;
use super::report::Note;
use super::track::Ending;
use super::{Key, Kind, Marking, Mistake, Policy, Skips, Verdict, notation, repair, typography};
use crate::language::predefined;
use crate::snapshot::Name;

/// An answer's items, and the notes on what was mended to get them.
type ReadAnswer = (Vec<Item>, Vec<Note>);

fn merit(marking: &Marking) -> impl Ord + use<> {
    let has_states = marking.mistakes.first().is_none_or(|first| first.kind != Kind::Empty);
    (marking.score, has_states, Reverse(marking.mistakes.len()))
}

fn are_alike(ours: &[Item], theirs: &[Item]) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| ours.is_like(theirs))
}

/// Without the states that are only `...`
fn without_gaps(items: Vec<Item>) -> Vec<Item> {
    let mut kept = Vec::new();
    let mut at_break = false;
    for mut item in items {
        if item.form().is_some_and(|form| form.shape == Shape::Elided) {
            at_break |= item.begins_state;
        } else {
            item.begins_state |= std::mem::take(&mut at_break);
            kept.push(item);
        }
    }
    kept
}

impl Key {
    /// Whether the program or its language has this word.
    pub fn knows(&self, word: &str) -> bool {
        self.subject.words.contains(word)
            || predefined(self.subject.language, word).is_some()
            || canonical(word).1 != word
    }

    /// Without the differences that mean nothing in this program: typography, and perhaps capitals.
    pub(super) fn normalised(&self, text: &str) -> String {
        let text = typography::as_typed(text, &self.subject.fancy_characters);
        if self.subject.folds_case { typography::in_lower_case(&text) } else { text }
    }

    /// The items of a normalised text in the loose reading.
    pub(super) fn read_loosely(&self, text: &str) -> ReadAnswer {
        let is_known = |word: &str| self.knows(word);
        let text = typography::without_code_marks(text);
        let text = typography::with_primes(&typography::without_capitals(&text, &is_known));
        repair::read(&text, Reading::Loose(&is_known), &|form| {
            self.has_state(form, 0..self.track.points.len())
        })
    }

    pub fn mark(&self, text: &str, policy: Policy) -> Marking {
        let mut marking = self.best_marking(text, policy, MOST_MISTAKES);
        if let Some(other) = self.in_other_model.as_deref().filter(|_| marking.verdict == Verdict::Incorrect)
            && other.best_marking(text, policy, 1).verdict == Verdict::Correct
        {
            let message = format!(
                "This answer is right in the {} model, but the question is marked in the {} model.",
                other.subject.conventions.model.name(),
                self.subject.conventions.model.name()
            );
            marking.notes.push(Note { line: None, message });
        }
        marking
    }

    /// An answer may be in comments, or have remarks in them.
    fn best_marking(&self, text: &str, policy: Policy, most_mistakes: usize) -> Marking {
        let text = self.normalised(text);
        let has_gaps = policy.skips != Skips::None || self.is_endless();
        let prepared = |items| if has_gaps { without_gaps(items) } else { items };
        let literal = prepared(answer::read(&text, Reading::Literal));
        let mut best = self.mark_items(&literal, policy, most_mistakes);
        let mut tried = vec![literal];
        let loosely = |text: &str| self.read_loosely(text);
        let literally = |text: &str| (answer::read(text, Reading::Literal), Vec::new());
        let in_comments = |read: &dyn Fn(&str) -> ReadAnswer| {
            let (mut items, notes) = read(&notation::uncommented(&text)?);
            items.retain(|item| !matches!(item.content, Content::Prose));
            Some((items, notes))
        };
        let others: [&dyn Fn() -> Option<_>; 3] =
            [&|| in_comments(&literally), &|| Some(loosely(&text)), &|| in_comments(&loosely)];
        for read in others {
            if best.verdict == Verdict::Correct {
                break;
            }
            let Some((items, notes)) = read() else { continue };
            let items = prepared(items);
            // Each slip costs a run of its own, and most readings come to the same.
            if tried.iter().any(|earlier| are_alike(earlier, &items)) {
                continue;
            }
            let marking = Marking { notes, ..self.mark_items(&items, policy, most_mistakes) };
            tried.push(items);
            if merit(&marking) > merit(&best) && marking.verdict != Verdict::Unreadable {
                best = marking;
            }
        }
        best
    }

    /// Whether the answer says anywhere that the evaluation never ends.
    pub fn is_called_endless(&self, text: &str) -> bool {
        let bare = notation::uncommented(text);
        let items = answer::read(bare.as_deref().unwrap_or(text), Reading::Literal);
        items.iter().any(Item::claims_endless)
    }

    fn mark_items(&self, items: &[Item], policy: Policy, most_mistakes: usize) -> Marking {
        let mut defined: FxHashSet<&Name> =
            items.iter().filter_map(|item| item.form()?.definition()).map(|(name, _)| &name.text).collect();
        if policy.skips != Skips::None {
            // The state that shows a local function's definition may be one of those that are skipped.
            let definitions =
                self.track.source.iter().flat_map(|form| form.meaning.walk()).filter_map(Expr::definition);
            defined.extend(definitions.filter(|(_, value)| value.is_lambda()).map(|(name, _)| &name.text));
        }
        let source = self.track.source.iter();
        let top_level: FxHashSet<&Name> =
            source.filter_map(|form| form.meaning.definition()).map(|(name, _)| &name.text).collect();
        // A name of the program's may go on as a lifted definition's, but only if the answer writes that out.
        let is_lifted = |name: &Name| {
            defined.contains(name) && !top_level.contains(name) && self.track.entry(name).is_none()
        };
        let is_free = |name: &str| !self.is_taken(name) || is_lifted(&Name::from(name));
        let start = self.start(&is_free);
        let rest = self.without_preamble(&start, items);
        if rest.iter().all(|item| item.form().is_none()) {
            let has_only_words = rest.is_empty() && items.iter().all(|item| item.form().is_none());
            return self.without_states(start, if has_only_words { items } else { rest }, policy);
        }
        let mut marker = Marker::new(self, policy, start);
        marker.most_mistakes = most_mistakes;
        marker.follow(rest, items.iter().any(|item| item.begins_state));
        if self.is_endless() {
            // It may have been said before the steps were shown.
            let is_said = items.iter().any(Item::claims_endless);
            marker.mistakes.retain(|mistake| !(is_said && mistake.kind == Kind::Endless));
            // The steps have one mark among them.
            let in_steps = marker
                .mistakes
                .iter_mut()
                .filter(|mistake| ![Kind::Endless, Kind::NoError].contains(&mistake.kind));
            for (index, mistake) in in_steps.enumerate() {
                mistake.cost = usize::from(index == 0);
            }
        }
        Marking::of(marker.mistakes, self.max_score())
    }

    fn without_states(&self, start: Place, items: &[Item], policy: Policy) -> Marking {
        let track = &self.track;
        let may_claim = match track.ending {
            Ending::Error => policy.skips != Skips::None || track.stages.len() == 1,
            ending => ending == Ending::Endless,
        };
        match items.first() {
            Some(Item { content: Content::Claim(_), .. }) if may_claim => {
                let mut marker = Marker::new(self, policy, start);
                marker.follow(&items[..1], false);
                Marking::of(marker.mistakes, self.max_score())
            }
            Some(Item { content: Content::Claim(_), .. }) | None => {
                let expected = track.due(0).filter(|_| !policy.hints).map(|due| start.spell_state(due));
                let mistake = Mistake { expected, ..Mistake::throughout(1, Kind::Empty, self.max_score()) };
                Marking::of(vec![mistake], self.max_score())
            }
            Some(first) => Marking::unreadable(first.line, first.why_unreadable(), self.max_score()),
        }
    }

    /// Without the title, and without the copy of the program unless that is all there is to show.
    fn without_preamble<'i>(&self, start: &Place, mut items: &'i [Item]) -> &'i [Item] {
        let mut matcher = start.matcher(0);
        let mut source = &self.track.source[..];
        let has_steps = !self.track.stages[0].required;
        let is_title = |form: &Expr| {
            form.names().all(|name| !self.subject.words.contains(name))
                && !form.is_definition()
                && start.near(&[form]).next().is_none()
                && !(0..self.track.points.len())
                    .any(|point| self.track.gives_value(point) && self.has_state(form, point..point + 1))
        };
        while let Some((item, rest)) = items.split_first().filter(|(item, _)| !item.begins_state) {
            let may_be_title = !rest.is_empty() && source.len() == self.track.source.len();
            let copied = item
                .form()
                .filter(|form| has_steps && !form.has_ellipsis())
                .and_then(|form| source.iter().position(|copied| matcher.same(form, &copied.meaning)));
            match (&item.content, copied) {
                (_, Some(at)) => source = &source[at + 1..],
                (Content::Form(form), _) if may_be_title && is_title(form) => {}
                (Content::Claim(_), _) if may_be_title => {}
                (Content::Prose, _) => {}
                _ => break,
            }
            items = rest;
        }
        items
    }
}
