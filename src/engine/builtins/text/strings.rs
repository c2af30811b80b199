//! Strings.

use std::cmp::Ordering;
use std::rc::Rc;

use super::regexps;
use crate::engine::builtins::call::{as_char, as_natural, chained, ok};
use crate::engine::builtins::{ANY, Builtin, Call, Changes, Fault, ONE, Reply, SOME, THREE, TWO, plain};
use crate::engine::value::{Arity, Object, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("string?", ONE, |c| ok(c.store.chars(&c.args[0]).is_some())),
    plain("non-empty-string?", ONE, |c| ok(c.store.chars(&c.args[0]).is_some_and(|chars| !chars.is_empty()))),
    plain("string", ANY, |c| c.new_string(c.each(0, Call::character)?)),
    plain("make-string", Arity::between(1, 2), |c| {
        let length = c.typed(0, "valid-string-length?", as_natural)?;
        let fill = c.optional(1, Call::character)?;
        c.world.reserve(length, size_of::<char>())?;
        c.new_string(vec![fill.unwrap_or('\0'); length])
    }),
    plain("string-length", ONE, |c| ok(c.chars(0)?.len())),
    plain("string-ref", TWO, |c| {
        let chars = c.chars(0)?;
        Ok(Value::Char(chars[c.index_into(1, chars.len(), "string")?]))
    })
    .saying_position_from(1),
    plain("string-set!", THREE, |c| {
        let index = c.index_into(1, mutable_length(c)?, "string")?;
        fill(c, index..index + 1, c.character(2)?)
    })
    .changing(Changes::Strings),
    plain("string-fill!", TWO, |c| fill(c, 0..mutable_length(c)?, c.character(1)?))
        .changing(Changes::Strings),
    plain("substring", Arity::between(2, 3), |c| {
        let chars = c.chars(0)?;
        c.new_string(chars[c.range_into(1, chars.len(), "string")?].to_vec())
    }),
    plain("string-copy", ONE, |c| c.new_string(c.chars(0)?.to_vec())),
    plain("string->immutable-string", ONE, |c| Ok(Value::literal_string(&c.string(0)?))),
    plain("string-append", ANY, |c| append(c, c.args)),
    plain("string-append*", SOME, |c| {
        let last = c.args.len() - 1;
        append(c, &[&c.args[..last], &c.list(last)?].concat())
    })
    .blaming("apply"),
    plain("string->list", ONE, |c| c.new_list(c.chars(0)?.iter().copied().map(Value::Char).collect())),
    plain("list->string", ONE, |c| {
        c.list_length(0)?;
        c.new_string(c.typed(0, "(listof char?)", |list| {
            c.elements(list)?.iter().map(as_char).collect::<Option<Vec<_>>>()
        })?)
    }),
    plain("string-upcase", ONE, |c| c.new_string(c.string(0)?.to_uppercase().chars())),
    plain("string-downcase", ONE, |c| c.new_string(c.string(0)?.to_lowercase().chars())),
    plain("string-foldcase", ONE, |c| c.new_string(foldcase(c.string(0)?).chars())),
    plain("string-titlecase", ONE, titlecase),
    plain("string=?", SOME, |c| compare(c, same, Ordering::is_eq)),
    plain("string<?", SOME, |c| compare(c, same, Ordering::is_lt)),
    plain("string>?", SOME, |c| compare(c, same, Ordering::is_gt)),
    plain("string<=?", SOME, |c| compare(c, same, Ordering::is_le)),
    plain("string>=?", SOME, |c| compare(c, same, Ordering::is_ge)),
    plain("string-ci=?", SOME, |c| compare(c, foldcase, Ordering::is_eq)),
    plain("string-ci<?", SOME, |c| compare(c, foldcase, Ordering::is_lt)),
    plain("string-ci>?", SOME, |c| compare(c, foldcase, Ordering::is_gt)),
    plain("string-ci<=?", SOME, |c| compare(c, foldcase, Ordering::is_le)),
    plain("string-ci>=?", SOME, |c| compare(c, foldcase, Ordering::is_ge)),
    plain("string-contains?", TWO, |c| ok(c.string(0)?.contains(&c.string(1)?))),
    plain("string-prefix?", TWO, |c| ok(c.chars(0)?.starts_with(c.chars(1)?))),
    plain("string-suffix?", TWO, |c| ok(c.chars(0)?.ends_with(c.chars(1)?))),
    plain("string-join", Arity::between(1, 2), join).keywords(&["before-first", "before-last", "after-last"]),
    plain("string-split", Arity::between(1, 2), split).keywords(&["trim?", "repeat?"]),
    plain("string-trim", Arity::between(1, 2), |c| {
        if c.args.get(1).is_some_and(regexps::is_regexp) {
            return c.new_string(regexps::trimmed(c)?.chars());
        }
        let text = c.string(0)?;
        let separator = separator(c)?;
        let sides = [flag(c, "left?", true), flag(c, "right?", true)];
        c.new_string(trim(&text, separator.as_deref(), sides, flag(c, "repeat?", false)).chars())
    })
    .keywords(&["left?", "right?", "repeat?"]),
    plain("string-normalize-spaces", ONE, |c| {
        c.new_string(c.string(0)?.split_whitespace().collect::<Vec<_>>().join(" ").chars())
    })
    .lacking_keywords()
    .lacking_arguments_up_to(3),
    plain("string-replace", THREE, |c| {
        if regexps::is_regexp(&c.args[1]) {
            return regexps::replaced(c);
        }
        let text = c.string(0)?;
        let from = pattern(c, 1)?;
        let to = c.string(2)?;
        let count = if flag(c, "all?", true) { text.matches(&from).count() } else { 1 };
        c.world.reserve(count, to.len() * size_of::<char>())?;
        c.new_string(text.replacen(&from, &to, count).chars())
    })
    .keywords(&["all?"]),
];

fn same(text: String) -> String {
    text
}

pub fn foldcase(text: String) -> String {
    text.to_uppercase().chars().flat_map(char::to_lowercase).collect()
}

fn compare(c: &Call, key: fn(String) -> String, holds: fn(Ordering) -> bool) -> Reply {
    let keys: Vec<_> = c.each(0, Call::string)?.into_iter().map(key).collect();
    chained(&keys, |a, b| holds(a.cmp(b)))
}

fn mutable_length(c: &Call) -> Reply<usize> {
    match c.store.object(&c.args[0]) {
        Some(Object::Text(text)) => Ok(text.chars().len()),
        _ => Err(c.wrong(0, "(and/c string? (not/c immutable?))")),
    }
}

fn fill(c: &mut Call, range: std::ops::Range<usize>, with: char) -> Reply {
    if let Some(Object::Text(text)) = c.store.object_mut(&c.args[0]) {
        Rc::make_mut(text).chars_mut()[range].fill(with);
    }
    Ok(Value::Void)
}

fn append(c: &mut Call, strings: &[Value]) -> Reply {
    let not_a_string = |given| Fault::violation("string-append", "string?", c.show(given));
    let parts: Vec<_> = strings
        .iter()
        .map(|part| c.store.chars(part).ok_or_else(|| not_a_string(part)))
        .collect::<Reply<_>>()?;
    c.world.reserve(parts.iter().map(|part| part.len()).sum(), size_of::<char>())?;
    c.new_string(parts.concat())
}

fn titlecase(c: &mut Call) -> Reply {
    let mut title = Vec::new();
    let mut in_word = false;
    let letters = c.chars(0)?;
    for (index, letter) in letters.iter().enumerate() {
        if in_word && *letter == 'Σ' && !letters.get(index + 1).is_some_and(|next| next.is_alphabetic()) {
            title.push('ς');
        } else if in_word {
            title.extend(letter.to_lowercase())
        } else {
            let mut capitals = letter.to_uppercase();
            title.extend(capitals.next());
            title.extend(capitals.flat_map(char::to_lowercase));
        }
        in_word = letter.is_lowercase()
            || letter.is_uppercase()
            || (in_word && (letter.is_numeric() || "'’.:^`".contains(*letter)));
    }
    c.new_string(title)
}

fn flag(c: &Call, keyword: &str, default: bool) -> bool {
    c.keyword(keyword).map_or(default, Value::is_true)
}

pub fn string_keyword(c: &Call, keyword: &str) -> Reply<Option<String>> {
    let text =
        |value| c.store.chars(value).map(String::from_iter).ok_or_else(|| c.wrong_value(value, "string?"));
    c.keyword(keyword).map(text).transpose()
}

fn pattern(c: &Call, index: usize) -> Reply<String> {
    c.string(index).map_err(|_| c.wrong(index, "(or/c string? regexp?)"))
}

/// `None` stands for white space.
fn separator(c: &Call) -> Reply<Option<String>> {
    c.optional(1, pattern)
}

fn join(c: &mut Call) -> Reply {
    let strings =
        |list| c.elements(list)?.iter().map(|item| c.store.chars(item).map(String::from_iter)).collect();
    let mut parts: Vec<String> = c.typed(0, "(listof string?)", strings)?;
    let separator = c.optional(1, Call::string)?.unwrap_or(" ".into());
    c.world.reserve(parts.len(), separator.len() * size_of::<char>())?;
    let last = if parts.len() > 1 { parts.pop() } else { None };
    let before_last = string_keyword(c, "before-last")?.unwrap_or(separator.clone());
    let pieces = [
        string_keyword(c, "before-first")?,
        Some(parts.join(&separator)),
        last.map(|last| before_last + &last),
        string_keyword(c, "after-last")?,
    ];
    c.new_string(pieces.iter().flatten().flat_map(|piece| piece.chars()))
}

/// Each end is found in the whole text, so nothing is left if the two overlap.
fn trim<'t>(text: &'t str, separator: Option<&str>, [left, right]: [bool; 2], repeat: bool) -> &'t str {
    let (after_start, before_end) = match separator {
        None => (text.trim_start(), text.trim_end()),
        Some(separator) if repeat && !separator.is_empty() => {
            (text.trim_start_matches(separator), text.trim_end_matches(separator))
        }
        Some(separator) => {
            (text.strip_prefix(separator).unwrap_or(text), text.strip_suffix(separator).unwrap_or(text))
        }
    };
    let start = if left { text.len() - after_start.len() } else { 0 };
    let end = if right { before_end.len() } else { text.len() };
    text.get(start..end).unwrap_or_default()
}

fn split(c: &mut Call) -> Reply {
    if c.args.get(1).is_some_and(regexps::is_regexp) {
        return regexps::split(c);
    }
    let text = c.string(0)?;
    let separator = separator(c)?;
    let repeat = flag(c, "repeat?", false);
    let text = trim(&text, separator.as_deref(), [flag(c, "trim?", true); 2], repeat);
    let mut parts: Vec<&str> = match &separator {
        _ if text.is_empty() => Vec::new(),
        Some(separator) => text.split(separator.as_str()).collect(),
        None => text.split(char::is_whitespace).collect(),
    };
    if repeat || separator.is_none() {
        let mut index = 0;
        let count = parts.len();
        parts.retain(|part| {
            index += 1;
            !part.is_empty() || index == 1 || index == count
        });
    }
    let strings = parts.into_iter().map(|part| c.new_string(part.chars())).collect::<Reply<_>>()?;
    c.new_list(strings)
}
