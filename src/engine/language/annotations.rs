//! Where the forms of a typed language have their types, which take no part in a run.
//!
//! The expander asks once it knows which form a name is bound to, and only about that one form.

use super::library::{Export, newer_export, predefined};
use super::special::{Collect, Special};
use super::{Feature, Language};
use crate::engine::source::{Bracket, Datum, Form};
use crate::engine::stack::deeper;

/// Within a form, `:` is punctuation.
fn is_colon(datum: &Datum) -> bool {
    datum.name() == Some(":")
}

fn items(datum: &mut Datum) -> Option<&mut Vec<Datum>> {
    if let Form::List(_, items) | Form::Dotted(_, items) = &mut datum.form { Some(items) } else { None }
}

/// `[x : type]` becomes `x`, and `[x : type e]` or `[(x : type) e]` becomes `[x e]`.
fn strip_binding(binding: &mut Datum) {
    let Some(parts) = items(binding) else { return };
    if parts.get(1).is_some_and(is_colon) && parts.len() >= 3 {
        parts.drain(1..3);
        if parts.len() == 1 || parts[1].name() == Some("*") {
            *binding = parts.remove(0);
        }
    } else if let Some(name) = parts.first_mut() {
        deeper(|| strip_binding(name));
    }
}

fn strip_bindings(list: Option<&mut Datum>) {
    list.into_iter().flat_map(Datum::children_mut).for_each(strip_binding);
}

/// The `: type` at `index`, if there is one.
fn strip_result(parts: &mut Vec<Datum>, index: usize) {
    if parts.get(index).is_some_and(is_colon) && parts.len() > index + 1 {
        parts.drain(index..index + 2);
    }
}

fn strip_function(special: Special, parts: &mut Vec<Datum>) {
    // As in `#:forall (A)`.
    if parts.get(1).and_then(Datum::keyword).is_some() && parts.len() > 3 {
        parts.drain(1..3);
    }
    let mut header = parts.get_mut(1);
    while let Some(inner) = header {
        let is_curried =
            special == Special::Define && inner.children().first().is_some_and(|name| name.list().is_some());
        inner.children_mut().iter_mut().skip(usize::from(is_curried)).for_each(strip_binding);
        header = inner.children_mut().first_mut().filter(|_| is_curried);
    }
    strip_result(parts, 2);
}

fn strip_let(parts: &mut Vec<Datum>) {
    let is_named = parts.get(1).is_some_and(|name| name.symbol().is_some() && !is_colon(name));
    let list = 1 + usize::from(is_named);
    strip_result(parts, list);
    strip_bindings(parts.get_mut(list));
}

fn strip_loop(parts: &mut Vec<Datum>, lists: usize) {
    strip_result(parts, 1);
    parts.iter_mut().skip(1).take(lists).for_each(|list| strip_bindings(Some(list)));
}

fn strip_struct(parts: &mut Vec<Datum>) {
    if let [_, variables, name, ..] = &parts[..]
        && variables.list().is_some()
        && name.symbol().is_some()
    {
        parts.remove(1);
    }
    strip_bindings(parts.iter_mut().skip(2).find(|fields| fields.list().is_some()));
}

/// What takes the types out of the parts of this form, if it may have any.
fn stripper(special: Special) -> Option<fn(Special, &mut Vec<Datum>)> {
    Some(match special {
        Special::Define | Special::Lambda | Special::DefineValues => strip_function,
        Special::Let | Special::LetStar | Special::Letrec | Special::Shared => |_, parts| strip_let(parts),
        Special::For(Collect::Fold, _) => |_, parts| strip_loop(parts, 2),
        Special::For(..) => |_, parts| strip_loop(parts, 1),
        Special::Derived(definition) if definition.option("#:first") == Some("clauses") => {
            match definition.option("#:header") {
                Some("2") => |_, parts| strip_loop(parts, 2),
                _ => |_, parts| strip_loop(parts, 1),
            }
        }
        Special::Capture(_) => |_, parts| strip_result(parts, 2),
        Special::Struct | Special::DefineStruct => |_, parts| strip_struct(parts),
        _ => return None,
    })
}

fn has_colon_within(datum: &Datum, levels: usize) -> bool {
    is_colon(datum) || (levels > 0 && datum.children().iter().any(|part| has_colon_within(part, levels - 1)))
}

/// False only if it has no types of its own. The deepest are as in `(let ([(x : type) e]) body)`, or in a curried header.
fn may_have_types(special: Special, form: &Datum) -> bool {
    let first = form.children().get(1);
    let mut headers = std::iter::successors(first, |header| header.children().first());
    matches!(special, Special::Struct | Special::DefineStruct)
        || first.and_then(Datum::keyword).is_some()
        || has_colon_within(form, 4)
        || headers.any(|header| has_colon_within(header, 2))
}

/// A copy of a use of `special` without its own types, if it may have any. Those of the forms inside it stay.
pub fn without_types(language: Language, special: Special, form: &Datum) -> Option<Datum> {
    let strip = stripper(special)
        .filter(|_| language.has(Feature::UncheckedTypes) && may_have_types(special, form))?;
    let mut plain = form.clone();
    strip(special, items(&mut plain)?);
    Some(plain)
}

/// Takes the types out of all the forms inside this one, as [`as_shown`] does.
pub fn strip_inner_forms(language: Language, form: &mut Datum) {
    if let Some(parts) = items(form) {
        strip_throughout(language, parts);
    }
}

/// Whether it only says something of types. `head` is the form that it is a use of, if any.
pub fn is_declaration(language: Language, head: Option<Special>, form: &Datum) -> bool {
    let is_infix = matches!(&form.form, Form::List(Bracket::Round, parts)
        if matches!(&parts[..], [name, colon, _] if name.symbol().is_some() && is_colon(colon)));
    head == Some(Special::TypeDeclaration) || (is_infix && language.has(Feature::InfixDeclarations))
}

/// Forms as states show them, for those who look at a program without expanding it. With no bindings to go by, each name
/// is taken to mean what the language makes of it.
pub fn as_shown(language: Language, mut forms: Vec<Datum>) -> Vec<Datum> {
    if language.has(Feature::UncheckedTypes) {
        strip_throughout(language, &mut forms);
    }
    forms
}

fn strip_throughout(language: Language, forms: &mut Vec<Datum>) {
    let head = |form: &Datum| match predefined(language, form.head()?)
        .or_else(|| newer_export(language, form.head()?))?
    {
        Export::Special(special) => Some(special),
        _ => None,
    };
    forms.retain(|form| !is_declaration(language, head(form), form));
    for form in forms {
        let special = head(form);
        let Some(parts) =
            items(form).filter(|_| !matches!(special, Some(Special::Quote | Special::Datatype(_))))
        else {
            continue;
        };
        if let Some((special, strip)) = special.and_then(|special| Some((special, stripper(special)?))) {
            strip(special, parts);
        }
        deeper(|| strip_throughout(language, parts));
    }
}
