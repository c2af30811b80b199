//! Answers that go through the evaluation more than once.

use super::Key;
use super::item::Item;
use super::meaning::Expr;

impl Key {
    /// The try that counts, if the answer starts again. It is chosen by its place, never by being right.
    pub(super) fn last_try<'i>(&self, items: &'i [Item]) -> Option<&'i [Item]> {
        let first_step = self.track.due(0)?;
        let is_start = |form: &Expr| {
            !form.has_ellipsis() && self.has_state(form, first_step.saturating_sub(1)..first_step)
        };
        let start = items.iter().rposition(|item| item.form().is_some_and(is_start))?;
        let (before, after) = items.split_at(start);
        let states =
            |items: &'i [Item]| items.iter().filter(|item| item.form().is_some() && !item.is_definition());
        let ended_with = states(before).rfind(|item| !item.form().is_some_and(|form| self.is_given(form)))?;
        // `(f 5) => 120` at the end only sums up.
        let sums_up = states(after).skip(1).all(|item| item.fingerprint == ended_with.fingerprint);
        Some(if sums_up { before } else { after })
    }
}
