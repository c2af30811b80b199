//! What kind of mistake a state is that is not the one that was due.

use super::compare::Matcher;
use super::meaning::{Expr, Shape};
use super::report::Kind;
use crate::engine::syntax::Rule;

pub struct Diagnosis {
    pub kind: Kind,
    /// Whether it is one slip in a step, from which it makes sense to go on.
    pub is_slip: bool,
}

/// Of the written forms, the one that stands for the form that the step changes.
pub fn main_form<'e>(matcher: &Matcher, written: &[&'e Expr]) -> Option<&'e Expr> {
    let needed = matcher.track.points[matcher.point].forms.iter().find(|form| form.needed);
    let defined = needed.and_then(|form| form.meaning.definition()).map(|(name, _)| &name.text);
    let defines_it = |form: &&&Expr| {
        form.definition()
            .zip(defined)
            .is_some_and(|((name, _), defined)| matcher.resolved(&name.text) == defined)
    };
    written
        .iter()
        .find(defines_it)
        .or(written.iter().rfind(|form| !form.is_definition()))
        .or(written.last())
        .copied()
}

/// A name or a copy where the true state has a generated name.
fn misnamed(matcher: &Matcher, written: &Expr, truth: &Expr) -> Option<Kind> {
    let is_own_name = written.shape == Shape::Name && (matcher.is_free)(&written.text);
    let is_new = is_own_name && matcher.naming.true_name(&written.text).is_none();
    match truth.shape {
        _ if truth.is_object && (is_new || !written.parts.is_empty()) => Some(Kind::Alias),
        Shape::Generated if is_own_name => Some(Kind::Naming),
        _ => None,
    }
}

/// Whether `written` is, or is in, what an entry that the redex mentions held before it was changed.
fn is_stale(matcher: &mut Matcher, written: &Expr, before: &Expr) -> bool {
    let track = matcher.track;
    let point = matcher.point;
    let mentioned =
        before.walk().filter(|part| part.role.in_redex).filter_map(|part| track.entry(&part.text));
    let mut old = mentioned
        .flat_map(|entry| entry.versions.windows(2))
        .filter(|pair| pair[1].since < point)
        .filter_map(|pair| pair[0].meaning.definition());
    old.any(|(_, value)| [value].into_iter().chain(&value.parts).any(|part| matcher.same(written, part)))
}

/// The expression is wrong. The matcher is on the state that was due.
pub fn of_expression(matcher: &mut Matcher, written: &Expr) -> Diagnosis {
    let track = matcher.track;
    let slip = |kind| Diagnosis { kind, is_slip: true };
    let lost = |kind| Diagnosis { kind, is_slip: false };
    let previous = matcher.point.checked_sub(1).map(|index| &track.points[index]);
    let before = previous.and_then(|point| point.forms.first()).map(|form| &form.meaning);
    let Some((before, due)) = before.zip(track.points[matcher.point].forms.iter().find(|form| form.needed))
    else {
        return lost(Kind::Result);
    };
    let (ours, theirs) = matcher.difference(written, &due.meaning);
    if written.shape == Shape::Elided || (ours.has_ellipsis() && hides_result(matcher, ours, theirs)) {
        return lost(Kind::Ellipsis);
    }
    let redex = before.walk().find(|part| part.role.in_redex).unwrap_or(before);
    let (_, changed) = matcher.difference(written, before);
    let is_elsewhere = !changed.walk().any(|part| part.role.in_redex);
    let keeps_redex = !changed.role.in_redex
        && !redex.parts.is_empty()
        && written.walk().any(|part| matcher.same(part, redex));
    if is_elsewhere || (keeps_redex && !theirs.role.in_result) {
        return slip(Kind::Order);
    }
    if let Some(kind) = misnamed(matcher, ours, theirs) {
        return slip(kind);
    }
    if !theirs.role.in_result {
        let has_result = theirs.walk().any(|part| part.role.in_result);
        return if has_result { lost(Kind::Result) } else { slip(Kind::Copying) };
    }
    let rule = previous.and_then(|point| point.rule);
    let is_small = ours.parts.is_empty() && theirs.parts.is_empty();
    let is_alike = is_small || (ours.shape == theirs.shape && ours.head() == theirs.head());
    let is_within = due
        .meaning
        .walk()
        .find(|part| part.role.in_result)
        .is_some_and(|result| !std::ptr::eq(result, theirs));
    match rule {
        Some(Rule::Lookup | Rule::Primitive) if is_stale(matcher, ours, before) => slip(Kind::Store),
        Some(Rule::Lookup | Rule::Primitive) => slip(Kind::Result),
        Some(
            Rule::Apply
            | Rule::Let
            | Rule::LetStar
            | Rule::Letrec
            | Rule::Local
            | Rule::LetValues
            | Rule::Match,
        ) if is_alike || is_within => slip(Kind::Substitution),
        _ => Diagnosis {
            kind: Kind::Result,
            is_slip: is_alike || is_within || redex.walk().any(|part| matcher.same(ours, part)),
        },
    }
}

/// Whether the two would be the same if `...` could stand for anything.
fn hides_result(matcher: &mut Matcher, written: &Expr, truth: &Expr) -> bool {
    let mut pairs = vec![(written, truth)];
    while let Some((ours, theirs)) = pairs.pop() {
        let shown = ours.parts.iter().take_while(|part| part.shape != Shape::Elided).count();
        if ours.parts.is_empty()
            || ours.shape != theirs.shape
            || (shown == ours.parts.len() && shown != theirs.parts.len())
        {
            if ours.shape != Shape::Elided && !matcher.same(ours, theirs) {
                return false;
            }
        } else {
            pairs.extend(ours.parts[..shown].iter().zip(&theirs.parts));
        }
    }
    true
}

/// The expression is right, and this definition is not.
pub fn of_entry(matcher: &mut Matcher, written: &Expr) -> Kind {
    let track = matcher.track;
    let point = matcher.point;
    let Some((name, value)) = written.definition() else { return Kind::Entry };
    let Some(entry) = track.entry(matcher.resolved(&name.text)).filter(|entry| {
        entry.at(point).is_some()
            && (matcher.naming.true_name(&name.text).is_some() || !(matcher.is_free)(&name.text))
    }) else {
        let mut objects = track
            .entries
            .iter()
            .filter(|entry| entry.is_object)
            .flat_map(|entry| &entry.versions)
            .filter(|version| version.since <= point);
        let is_copy = objects.any(|version| {
            version.meaning.definition().is_some_and(|(_, contents)| matcher.same(value, contents))
        });
        return if is_copy { Kind::Alias } else { Kind::Entry };
    };
    let versions = || entry.versions.iter().filter(|version| version.since <= point);
    if versions().any(|old| matcher.same(written, &old.meaning)) {
        return Kind::Store;
    }
    // A lifted definition whose right side the step has just finished.
    let is_result = track.points[track.stage(point).first].forms.iter().any(|form| {
        form.needed && form.meaning.definition().is_some_and(|(defined, _)| defined.text == entry.name)
    });
    let (ours, theirs) =
        matcher.difference(written, versions().next_back().map_or(written, |now| &now.meaning));
    misnamed(matcher, ours, theirs).unwrap_or(if is_result { Kind::Result } else { Kind::Entry })
}
