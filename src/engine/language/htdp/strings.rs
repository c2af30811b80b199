//! The teaching languages' functions on strings, where a string of one letter stands in for a character.

use super::functions::received;
use super::wording::with_article;
use crate::engine::builtins::call::{as_natural, ok};
use crate::engine::builtins::text::chars::from_code;
use crate::engine::builtins::text::strings::foldcase;
use crate::engine::builtins::{Builtin, Call, Fault, ONE, Reply, TWO, plain};

pub const BUILTINS: &[Builtin] = &[
    plain("explode", ONE, |c| {
        let letters = string(c, 0)?.chars().map(|letter| c.new_string([letter])).collect::<Reply<_>>()?;
        c.new_list(letters)
    }),
    plain("implode", ONE, implode),
    plain("string-ith", TWO, string_ith),
    plain("replicate", TWO, |c| {
        let count = as_natural(&c.args[0]).ok_or_else(|| received(c, "natural number", &c.args[0]))?;
        let text = string(c, 1)?;
        c.world.reserve(count, text.len() * size_of::<char>())?;
        c.new_string(text.repeat(count).chars())
    }),
    plain("int->string", ONE, |c| {
        let wrong = || received(c, "exact integer in [0,55295] or [57344 1114111]", &c.args[0]);
        c.new_string([from_code(&c.args[0]).ok_or_else(wrong)?])
    }),
    plain("string->int", ONE, |c| match c.store.chars(&c.args[0]) {
        Some([letter]) => ok(*letter as usize),
        Some(_) => Err(received(c, "1-letter string", &c.args[0])),
        None => Err(
            c.fail(format_args!("expected a 1-letter string, but received a string: {}", c.show(&c.args[0])))
        ),
    }),
    plain("string-numeric?", ONE, |c| ok(string(c, 0)?.chars().all(char::is_numeric))),
    plain("string-alphabetic?", ONE, |c| ok(string(c, 0)?.chars().all(char::is_alphabetic))),
    plain("string-whitespace?", ONE, |c| ok(string(c, 0)?.chars().all(char::is_whitespace))),
    plain("string-upper-case?", ONE, |c| ok(string(c, 0)?.chars().all(char::is_uppercase))),
    plain("string-lower-case?", ONE, |c| ok(string(c, 0)?.chars().all(char::is_lowercase))),
    plain("string-contains?", TWO, |c| contains(c, |text| text)),
    plain("string-contains-ci?", TWO, |c| contains(c, foldcase)),
];

fn string(c: &Call, index: usize) -> Reply<String> {
    c.string(index).map_err(|_| received(c, "string", &c.args[index]))
}

/// Unlike Racket's, it takes the part first and the whole second.
fn contains(c: &Call, key: fn(String) -> String) -> Reply {
    let text = |index| {
        let wrong = || {
            Fault::contract(format!(
                "string-contains?: expected a string, but received {}",
                c.show(&c.args[index])
            ))
        };
        c.string(index).map(key).map_err(|_| wrong())
    };
    let part = text(0)?;
    let whole = text(1)?;
    ok(whole.contains(&part))
}

fn implode(c: &mut Call) -> Reply {
    let expected = format!("expected a list of 1-letter strings, but received: {}", c.show(&c.args[0]));
    let mut letters = Vec::new();
    let mut all_single = true;
    for item in c.list(0).map_err(|_| c.fail(&expected))? {
        let stray =
            || c.fail(format_args!("{expected}\n which contains the non-1-letter string: {}", c.show(&item)));
        let chars = c.store.chars(&item).ok_or_else(stray)?;
        all_single &= chars.len() == 1;
        letters.extend(chars.first());
    }
    if all_single { c.new_string(letters) } else { Err(received(c, "list of 1-letter strings", &c.args[0])) }
}

fn string_ith(c: &mut Call) -> Reply {
    let wrong = |index: usize, noun: &str| -> Fault {
        let position = ["first", "second"][index];
        let given = c.show(&c.args[index]);
        c.fail(format_args!(
            "expected {} for the {position} argument, but received {given}",
            with_article(noun)
        ))
    };
    let chars = c.chars(0).map_err(|_| wrong(0, "string"))?;
    let index = c.natural(1).map_err(|_| wrong(1, "natural number"))?;
    let in_range =
        format!("exact integer in [0, {}) (i.e., less than the length of the given string)", chars.len());
    c.new_string([*chars.get(index).ok_or_else(|| wrong(1, &in_range))?])
}
