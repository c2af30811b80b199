//! Typed Racket, and the annotations that other typed languages share with it. Types are read and not checked.

use super::forms::form;
use super::racket::RACKET;
use super::{Description, Feature, Special, Standing};
use crate::engine::source::{Datum, Form};
use crate::engine::stack::deeper;

pub static TYPED: Description = Description {
    name: "typed/racket",
    aliases: &["typed/racket", "typed/racket/no-check"],
    standing: Standing::Accepted,
    forms: &[form("ann", Special::Ascription), form("inst", Special::Ascription)],
    newer: "ann inst",
    features: &[&[Feature::UncheckedTypes]],
    erase: |forms| erase(forms, &erase_own),
    ..RACKET
};

pub static TYPED_BASE: Description = Description {
    name: "typed/racket/base",
    aliases: &["typed/racket/base", "typed/racket/base/no-check"],
    modules: &["racket/base"],
    for_syntax: None,
    ..TYPED
};

/// What is to be done with a form, once a language has had its way with it.
pub enum Then {
    Drop,
    Keep,
    /// Keep it, and erase the types in its parts.
    Descend,
}

fn is_colon(datum: &Datum) -> bool {
    datum.name() == Some(":")
}

pub fn items(datum: &mut Datum) -> Option<&mut Vec<Datum>> {
    if let Form::List(_, items) | Form::Dotted(_, items) = &mut datum.form { Some(items) } else { None }
}

/// `[x : type]` becomes `x`, and `[x : type e]` or `[(x : type) e]` becomes `[x e]`.
fn erase_binding(binding: &mut Datum) {
    let Some(parts) = items(binding) else { return };
    if parts.get(1).is_some_and(is_colon) && parts.len() >= 3 {
        parts.drain(1..3);
        if parts.len() == 1 || parts[1].name() == Some("*") {
            *binding = parts.remove(0);
        }
    } else if let Some(name) = parts.first_mut() {
        erase_binding(name);
    }
}

fn erase_bindings(list: Option<&mut Datum>) {
    list.into_iter().flat_map(Datum::children_mut).for_each(erase_binding);
}

/// The `: type` at `index`, if there is one.
fn erase_result(parts: &mut Vec<Datum>, index: usize) {
    if parts.get(index).is_some_and(is_colon) && parts.len() > index + 1 {
        parts.drain(index..index + 2);
    }
}

/// `own` sees each form first.
pub fn erase(forms: &mut Vec<Datum>, own: &dyn Fn(&mut Datum) -> Then) {
    forms.retain_mut(|form| {
        match own(form) {
            Then::Drop => return false,
            Then::Keep => return true,
            Then::Descend => {}
        }
        let head = form.head();
        let Some(parts) = items(form) else { return true };
        match head {
            Some("quote") => return true,
            Some("define" | "lambda" | "λ" | "define-values") => {
                if parts.get(1).and_then(Datum::keyword).is_some() && parts.len() > 3 {
                    parts.drain(1..3);
                }
                let mut header = parts.get_mut(1);
                while let Some(inner) = header {
                    let is_curried = head == Some("define")
                        && inner.children().first().is_some_and(|name| name.list().is_some());
                    inner.children_mut().iter_mut().skip(usize::from(is_curried)).for_each(erase_binding);
                    header = inner.children_mut().first_mut().filter(|_| is_curried);
                }
                erase_result(parts, 2);
            }
            Some("let" | "let*" | "letrec" | "shared") => {
                let list = 1 + usize::from(
                    parts.get(1).is_some_and(|name| name.symbol().is_some() && !is_colon(name)),
                );
                erase_result(parts, list);
                erase_bindings(parts.get_mut(list));
            }
            Some(name) if name.starts_with("for/") || name.starts_with("for*") || name == "for" => {
                erase_result(parts, 1);
                erase_bindings(parts.get_mut(1));
                erase_bindings(parts.get_mut(2).filter(|_| name.ends_with("/fold")));
            }
            Some("let/cc" | "let/ec") => erase_result(parts, 2),
            _ => {}
        }
        deeper(|| erase(parts, own));
        true
    });
}

fn erase_own(form: &mut Datum) -> Then {
    match form.head() {
        Some(":" | "define-type" | "define-type-alias") => Then::Drop,

        Some("struct" | "define-struct") => {
            let Some(parts) = items(form) else { return Then::Keep };
            let has_variables = parts.get(1).is_some_and(|variables| variables.list().is_some())
                && parts.get(2).is_some_and(|name| name.symbol().is_some());
            if has_variables {
                parts.remove(1);
            }
            erase_bindings(parts.iter_mut().skip(2).find(|fields| fields.list().is_some()));
            Then::Keep
        }
        _ => Then::Descend,
    }
}
