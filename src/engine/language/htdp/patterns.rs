//! The teaching languages' two kinds of `match`, each of which has only some of Racket's patterns.

use crate::engine::language::{Head, Patterns};
use crate::engine::source::{Datum, Form};
use crate::engine::value::Value;

pub const ADVANCED: Patterns = Patterns { has_wildcards: true, has_constants: true, objection: in_advanced };

pub const ABSTRACTION: Patterns =
    Patterns { has_wildcards: false, has_constants: false, objection: in_abstraction };

fn is_in_both(pattern: &Datum) -> bool {
    pattern.symbol().is_some() || matches!(pattern.head(), Some("quote" | "cons" | "list"))
}

fn in_advanced(pattern: &Datum, _: Head) -> Option<String> {
    let is_allowed = is_in_both(pattern)
        || matches!(pattern.head(), Some("quasiquote" | "list*" | "struct" | "vector" | "box"))
        || matches!(&pattern.form, Form::Atom(value) if !matches!(value, Value::Bool(_)));
    (!is_allowed).then(|| format!("expected a pattern, but found {}", pattern.kind()))
}

fn in_abstraction(pattern: &Datum, head: Head) -> Option<String> {
    let objection = match (pattern.head(), pattern.children()) {
        _ if is_in_both(pattern) => return None,
        (Some("?"), [_, _, _, ..]) => "unexpected term",
        (Some("?"), [_, predicate]) if predicate.symbol().is_none() => "expected identifier",
        (Some("?"), _) => return None,
        _ if head == Head::StructName || matches!(pattern.form, Form::Atom(_)) => return None,
        _ => "expected structure definition",
    };
    Some(objection.to_owned())
}
