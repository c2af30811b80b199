//! From the text of an answer to its marks. The text is read in each way that it may be meant, and gets the
//! best of the marks.

use std::cmp::Reverse;
use std::iter::{once, once_with};

use rustc_hash::FxHashSet;

use super::claim::{self, Claim};
use super::item::{self, Content, Item};
use super::layout::{Reading, Remarks, notation, reader, remark, repair, table, typography, wrappers};
use super::marker::{MOST_MISTAKES, Marker};
use super::meaning::{Expr, Shape, canonical};
use super::place::Place;
use super::report::{Note, quoted};
use super::track::Ending;
use super::{Key, Kind, Marking, Mistake, Policy, Skips, Verdict};
use crate::engine::language::predefined;
use crate::engine::snapshot::Name;

/// An answer's items, and the notes on what was mended to get them.
type ReadAnswer = (Vec<Item>, Vec<Note>);

fn merit(marking: &Marking) -> impl Ord + use<> {
    let has_states = marking.mistakes.first().is_none_or(|first| first.kind != Kind::Empty);
    (marking.score, has_states, marking.doubt().is_none(), Reverse(marking.mistakes.len()))
}

fn are_alike(ours: &[Item], theirs: &[Item]) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| ours.is_like(theirs))
}

/// Without the states that are only `...`
fn without_gaps(items: Vec<Item>) -> Vec<Item> {
    item::without(items, |items, index| items[index].form().is_some_and(|form| form.shape == Shape::Elided))
}

fn without_words((mut items, notes): ReadAnswer) -> ReadAnswer {
    items.retain(|item| !matches!(item.content, Content::Prose));
    (items, notes)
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

    /// The items of a normalised and unwrapped text in a loose reading.
    pub(super) fn read_loosely(&self, text: &str, remarks: Remarks) -> ReadAnswer {
        let text = typography::with_primes(&typography::without_capitals(text, &|word| self.knows(word)));
        repair::read(&text, Reading::Loose(self, remarks), &|form| self.is_state(form))
    }

    pub fn mark(&self, text: &str, policy: Policy) -> Marking {
        let mut marking = self.best_marking(text, policy, MOST_MISTAKES);
        for mistake in marking.mistakes.iter_mut().filter(|_| policy.hints) {
            mistake.expected = None;
        }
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

    /// The plainest first. An answer may be in comments, or have remarks in them.
    fn readings<'a>(&'a self, text: &'a str) -> impl Iterator<Item = ReadAnswer> + 'a {
        let literally = |text: &str| (reader::read(text, Reading::Literal), Vec::new());
        let loosely = move |text: String| {
            let columns = table::state_columns(&text, self);
            let styles = [Remarks::RunToLineEnd, Remarks::RunToNextSign, Remarks::HoldStates];
            let whole = styles.into_iter().map(move |remarks| self.read_loosely(&text, remarks));
            whole.chain(columns.into_iter().map(|text| self.read_loosely(&text, Remarks::RunToLineEnd)))
        };
        let in_comments = once_with(|| notation::uncommented(text)).flatten();
        let unwrapped = once_with(|| wrappers::unwrapped(text)).flat_map(move |text| {
            let in_comments = notation::uncommented(&text);
            loosely(text).chain(in_comments.into_iter().flat_map(loosely).map(without_words))
        });
        once(literally(text))
            .chain(in_comments.map(move |text| without_words(literally(&text))))
            .chain(unwrapped)
    }

    fn best_marking(&self, text: &str, policy: Policy, most_mistakes: usize) -> Marking {
        let text = self.normalised(text);
        let has_gaps = policy.skips != Skips::None || self.is_endless();
        let mut best: Option<Marking> = None;
        let mut tried: Vec<Vec<Item>> = Vec::new();
        for (items, notes) in self.readings(&text) {
            let mut items = if has_gaps { without_gaps(items) } else { items };
            // Each slip costs a run of its own, and most readings come to the same.
            if tried.iter().any(|earlier| are_alike(earlier, &items)) {
                continue;
            }
            let has_last_word =
                |last: &Item| last.is_conclusion() || matches!(last.content, Content::Claim(_));
            if !items.last().is_some_and(has_last_word) {
                items.extend(self.wrong_ending_in(&text));
            }
            let mut marking = self.mark_tries(&items, policy, most_mistakes);
            self.raise_doubts(&mut marking, &items, &text);
            marking.notes.extend(notes);
            tried.push(items);
            let is_better =
                |best: &Marking| merit(&marking) > merit(best) && marking.verdict != Verdict::Unreadable;
            if best.as_ref().is_none_or(is_better) {
                best = Some(marking);
            }
            if best.as_ref().is_some_and(|best| best.verdict == Verdict::Correct) {
                break;
            }
        }
        let best = best.unwrap_or_else(|| self.mark_items(&[], policy, most_mistakes));
        match best.verdict {
            Verdict::Correct => best,
            _ => self.correct_by_position(&text, policy).unwrap_or(best),
        }
    }

    /// A reading that goes by where forms stand passes over so much that it counts only if it leaves a whole right answer.
    fn correct_by_position(&self, text: &str, policy: Policy) -> Option<Marking> {
        let (items, notes) = self.read_loosely(&wrappers::unwrapped(text), Remarks::RunToLineEnd);
        let may_deny_error = self.wrong_ending_in(text).is_some()
            || items.last().is_some_and(|last| self.may_deny_error(last));
        if may_deny_error || self.is_endless() {
            return None;
        }
        let marking = self.mark_items(&remark::only_leading_forms(items, self), policy, 1);
        (marking.verdict == Verdict::Correct).then_some(Marking { notes, ..marking })
    }

    /// The answer's last words, if they name the wrong error or give a value for it. No reading may pass over those.
    fn wrong_ending_in(&self, text: &str) -> Option<Item> {
        let complaint = self.error()?;
        let bare = notation::uncommented(text);
        let last = reader::read(bare.as_deref().unwrap_or(text), Reading::Literal).pop()?;
        let is_wrong = match &last.content {
            Content::Claim(Claim::Error(words)) => {
                claim::names_other_error(words, complaint, self.subject.language)
            }
            _ => last.is_conclusion(),
        };
        is_wrong.then_some(last)
    }

    /// An answer that starts again may be marked on its last try alone.
    fn mark_tries(&self, items: &[Item], policy: Policy, most_mistakes: usize) -> Marking {
        let whole = self.mark_items(items, policy, most_mistakes);
        let Some(last_try) = self.last_try(items).filter(|_| whole.verdict != Verdict::Correct) else {
            return whole;
        };
        let mut marking = self.mark_items(last_try, policy, most_mistakes);
        if !std::ptr::eq(&last_try[0], &items[0]) {
            let message = "The answer starts again here, and only this try is marked.".to_owned();
            marking.notes.push(Note { line: Some(last_try[0].line), message });
        }
        if merit(&marking) > merit(&whole) { marking } else { whole }
    }

    /// Whether the answer says anywhere that the evaluation never ends.
    pub fn is_called_endless(&self, text: &str) -> bool {
        let bare = notation::uncommented(text);
        let items = reader::read(bare.as_deref().unwrap_or(text), Reading::Literal);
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
        marker.into_marking()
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
                marker.into_marking()
            }
            Some(Item { content: Content::Claim(_), .. }) | None => {
                let expected = track.due(0).map(|due| start.spell_state(due));
                let mistake = Mistake { expected, ..Mistake::throughout(1, Kind::Empty, self.max_score()) };
                Marking::of(vec![mistake], self.max_score())
            }
            Some(first) => {
                let mut marking = Marking::unreadable(first.line, first.why_unreadable(), self.max_score());
                marking.mistakes[0].read = Some(quoted(&first.text));
                marking
            }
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
