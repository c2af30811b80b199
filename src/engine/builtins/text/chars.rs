//! Characters.

use std::cmp::Ordering;

use unicode_general_category::{GeneralCategory as Category, get_general_category};

use crate::engine::builtins::call::{as_natural, chained, ok};
use crate::engine::builtins::{Builtin, Call, ONE, Reply, SOME, plain};
use crate::engine::value::Value;

pub const BUILTINS: &[Builtin] = &[
    plain("char?", ONE, |c| ok(matches!(c.args[0], Value::Char(_)))),
    plain("char->integer", ONE, |c| ok(c.character(0)? as usize)),
    plain("integer->char", ONE, |c| c.typed(0, "valid-unicode-scalar-value?", from_code).map(Value::Char)),
    plain("char=?", SOME, |c| compare(c, same, Ordering::is_eq)),
    plain("char<?", SOME, |c| compare(c, same, Ordering::is_lt)),
    plain("char>?", SOME, |c| compare(c, same, Ordering::is_gt)),
    plain("char<=?", SOME, |c| compare(c, same, Ordering::is_le)),
    plain("char>=?", SOME, |c| compare(c, same, Ordering::is_ge)),
    plain("char-ci=?", SOME, |c| compare(c, fold, Ordering::is_eq)),
    plain("char-ci<?", SOME, |c| compare(c, fold, Ordering::is_lt)),
    plain("char-ci>?", SOME, |c| compare(c, fold, Ordering::is_gt)),
    plain("char-ci<=?", SOME, |c| compare(c, fold, Ordering::is_le)),
    plain("char-ci>=?", SOME, |c| compare(c, fold, Ordering::is_ge)),
    plain("char-upcase", ONE, |c| Ok(Value::Char(upcase(c.character(0)?)))),
    plain("char-downcase", ONE, |c| Ok(Value::Char(downcase(c.character(0)?)))),
    plain("char-foldcase", ONE, |c| Ok(Value::Char(fold(c.character(0)?)))),
    plain("char-alphabetic?", ONE, |c| ok(c.character(0)?.is_alphabetic())),
    plain("char-numeric?", ONE, |c| ok(c.character(0)?.is_numeric())),
    plain("char-whitespace?", ONE, |c| ok(c.character(0)?.is_whitespace())),
    plain("char-upper-case?", ONE, |c| ok(c.character(0)?.is_uppercase())),
    plain("char-lower-case?", ONE, |c| ok(c.character(0)?.is_lowercase())),
    plain("char-blank?", ONE, |c| {
        c.character(0).map(|c| (c == '\t' || get_general_category(c) == Category::SpaceSeparator).into())
    }),
    plain("char-punctuation?", ONE, |c| is_of_class(c, 'P')),
    plain("char-symbolic?", ONE, |c| is_of_class(c, 'S')),
];

pub fn from_code(code: &Value) -> Option<char> {
    char::from_u32(as_natural(code)?.try_into().ok()?)
}

fn same(c: char) -> char {
    c
}

/// `c` itself where its other case is several characters.
fn single(c: char, mut other_case: impl ExactSizeIterator<Item = char>) -> char {
    if other_case.len() == 1 { other_case.next().unwrap_or(c) } else { c }
}

fn upcase(c: char) -> char {
    single(c, c.to_uppercase())
}

fn downcase(c: char) -> char {
    single(c, c.to_lowercase())
}

fn fold(c: char) -> char {
    downcase(upcase(c))
}

fn compare(c: &Call, key: fn(char) -> char, holds: fn(Ordering) -> bool) -> Reply {
    chained(&c.each(0, Call::character)?, |a, b| holds(key(*a).cmp(&key(*b))))
}

/// `class` is the first letter of a Unicode general category.
fn is_of_class(c: &Call, class: char) -> Reply {
    ok(get_general_category(c.character(0)?).abbreviation().starts_with(class))
}
