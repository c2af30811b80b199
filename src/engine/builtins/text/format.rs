//! Output, and values as strings.

use num::{BigInt, Signed};

use super::strings::string_keyword;
use crate::engine::builtins::call::as_natural;
use crate::engine::builtins::{ANY, Builtin, Call, Fault, Limit, ONE, Reply, SOME, plain};
use crate::engine::value::number::{Real, Rounding};
use crate::engine::value::print::{Mode, Style};
use crate::engine::value::{Arity, Value};

pub const MAYBE_PORT: Arity = Arity::between(1, 2);
const PADDING: &[&str] = &[
    "separator",
    "width",
    "min-width",
    "max-width",
    "align",
    "pad-string",
    "left-pad-string",
    "right-pad-string",
];

pub const BUILTINS: &[Builtin] = &[
    plain("display", MAYBE_PORT, |c| show(c, Mode::Display, "")),
    plain("write", MAYBE_PORT, |c| show(c, Mode::Write, "")),
    plain("print", MAYBE_PORT, |c| show(c, Mode::Print, "")).lacking_arguments_up_to(3),
    plain("displayln", MAYBE_PORT, |c| show(c, Mode::Display, "\n")),
    plain("writeln", MAYBE_PORT, |c| show(c, Mode::Write, "\n")),
    plain("println", MAYBE_PORT, |c| show(c, Mode::Print, "\n")).lacking_arguments_up_to(3),
    plain("pretty-print", MAYBE_PORT, |c| pretty(c, Mode::Print))
        .lacking_keywords()
        .lacking_arguments_up_to(3),
    plain("pretty-write", MAYBE_PORT, |c| pretty(c, Mode::Write)).lacking_keywords(),
    plain("pretty-display", MAYBE_PORT, |c| pretty(c, Mode::Display)).lacking_keywords(),
    plain("newline", Arity::between(0, 1), |c| emit(c, 0, "\n")),
    plain("flush-output", Arity::between(0, 1), |c| emit(c, 0, "")),
    plain("write-char", MAYBE_PORT, |c| emit(c, 1, &c.character(0)?.to_string())),
    plain("write-string", MAYBE_PORT, |c| {
        emit(c, 1, &c.string(0)?).and(c.chars(0).map(|chars| chars.len().into()))
    })
    .lacking_arguments_up_to(4),
    plain("printf", SOME, |c| emit(c, c.args.len(), &format(c, 0)?)),
    plain("fprintf", Arity::at_least(2), |c| port(c, 0).and_then(|_| emit(c, 0, &format(c, 1)?))),
    plain("eprintf", SOME, |c| emit_to(c, c.world.error_port.clone(), &format(c, 0)?)),
    plain("format", SOME, |c| c.new_string(format(c, 0)?.chars())),
    plain("~a", ANY, |c| padded(c, Mode::Display, "")).keywords(PADDING),
    plain("~s", ANY, |c| padded(c, Mode::Write, " ")).keywords(PADDING),
    plain("~v", ANY, |c| padded(c, Mode::Print, " ")).keywords(PADDING),
    plain("~r", ONE, rounded).keywords(&["precision", "min-width", "pad-string"]),
    plain("real->decimal-string", Arity::between(1, 2), |c| {
        let x = c.typed(0, "rational?", |value| value.as_real().filter(Real::is_finite))?;
        let text = decimal(c, &x, c.optional(1, Call::natural)?.unwrap_or(2), Rounding::NearestEven)?;
        c.new_string(text.chars())
    }),
];

/// The port at `index`, or the current one if there is no such argument.
fn port(c: &Call, index: usize) -> Reply {
    match c.args.get(index) {
        Some(given) if !crate::engine::builtins::runtime::parameters::is_port(c.store, given) => {
            Err(c.wrong(index, "output-port?"))
        }
        given => Ok(given.unwrap_or(&c.world.output_port).clone()),
    }
}

fn emit(c: &mut Call, port_index: usize, text: &str) -> Reply {
    emit_to(c, port(c, port_index)?, text)
}

fn emit_to(c: &mut Call, port: Value, text: &str) -> Reply {
    c.world.write_to_port(c.store, &port, text).map(|()| Value::Void)
}

fn show(c: &mut Call, mode: Mode, end: &str) -> Reply {
    show_in(c, c.world.style, mode, end)
}

pub fn show_in(c: &mut Call, style: Style, mode: Mode, end: &str) -> Reply {
    let text = c.world.text_in(style, c.store, &c.args[0], mode)?;
    emit(c, 1, &(text + end))
}

/// Racket breaks longer lines by rules of its own, and a guess at them would be a wrong result.
pub fn pretty(c: &mut Call, mode: Mode) -> Reply {
    let text = c.world.text(c.store, &c.args[0], mode)?;
    if text.chars().count() > 79 && c.store.chars(&c.args[0]).is_none() {
        return Err(Fault::unsupported(format!("{} of a value longer than a line", c.who())));
    }
    emit(c, 1, &(text + "\n"))
}

/// Fills in the pattern at `index` from the arguments after it.
pub fn format(c: &Call, index: usize) -> Reply<String> {
    let pattern = c.string(index)?;
    let values = &c.args[index + 1..];
    let ill_formed =
        |explanation: String| c.fail("ill-formed pattern string").detail("explanation", explanation);
    let mut chars = pattern.chars().peekable();
    let mut text = String::new();
    let mut used = 0;
    while let Some(next) = chars.next() {
        if next != '~' {
            text.push(next);
            continue;
        }
        match chars.next().ok_or_else(|| ill_formed("cannot end in `~`".into()))? {
            '~' => text.push('~'),
            'n' | 'N' | '%' => text.push('\n'),
            space if space.is_whitespace() => {
                let mut line_ended = space == '\n';
                while let Some(skipped) = chars.next_if(|c| c.is_whitespace() && !(line_ended && *c == '\n'))
                {
                    line_ended |= skipped == '\n';
                }
            }
            tag if "asvecbox".contains(tag.to_ascii_lowercase()) => {
                if let Some(value) = values.get(used) {
                    text += &directive(c, tag.to_ascii_lowercase(), value)?;
                    c.world.reserve(text.len(), size_of::<char>())?;
                }
                used += 1;
            }
            '.' if chars.peek().is_some_and(|tag| "asvASV".contains(*tag)) => {
                return Err(Fault::unsupported("`~.` in a format string"));
            }
            tag => return Err(ill_formed(format!("tag `~{tag}` not allowed"))),
        }
    }
    if used != values.len() {
        let shown: String = values.iter().map(|value| format!(" {}", c.show(value))).collect();
        let given = if values.is_empty() { String::new() } else { format!("; arguments were:{shown}") };
        return Err(
            c.fail(format_args!("format string requires {used} arguments, given {}{given}", values.len()))
        );
    }
    Ok(text)
}

fn directive(c: &Call, tag: char, value: &Value) -> Reply<String> {
    let requires = |what: &str| {
        c.fail(format_args!("format string requires a {what}, given something else"))
            .detail("bad argument", c.show(value))
    };
    let in_radix = |radix| {
        value
            .as_number()
            .filter(|n| n.is_exact())
            .map(|n| n.in_radix(radix))
            .ok_or_else(|| requires("exact integer"))
    };
    match (tag, value) {
        ('a', _) => c.world.text(c.store, value, Mode::Display),
        ('s', _) => c.world.text(c.store, value, Mode::Write),
        ('v', _) => c.world.text(c.store, value, Mode::Print),
        ('e', _) => Ok(c.show(value)),
        ('c', Value::Char(letter)) => Ok(letter.to_string()),
        ('c', _) => Err(requires("character")),
        ('b', _) => in_radix(2),
        ('o', _) => in_radix(8),
        _ => in_radix(16),
    }
}

fn width(c: &Call, keyword: &str) -> Reply<Option<usize>> {
    let natural = |value| as_natural(value).ok_or_else(|| c.wrong_value(value, "exact-nonnegative-integer?"));
    c.keyword(keyword).or(c.keyword("width")).map(natural).transpose()
}

/// `length` characters of the padding for one side, which lines up with the outer edge.
fn padding(c: &Call, side: &str, length: usize) -> Reply<Vec<char>> {
    c.world.reserve(length, size_of::<char>())?;
    let pad = string_keyword(c, &format!("{side}-pad-string"))?
        .or(string_keyword(c, "pad-string")?)
        .unwrap_or(" ".into());
    let skipped =
        if side == "right" { pad.chars().count().max(1) - length % pad.chars().count().max(1) } else { 0 };
    Ok(pad.chars().cycle().skip(skipped).take(length).collect())
}

fn padded(c: &mut Call, mode: Mode, default_separator: &str) -> Reply {
    let parts: Vec<_> =
        c.args.iter().map(|value| c.world.text(c.store, value, mode)).collect::<Reply<_>>()?;
    let mut text: Vec<char> =
        parts.join(string_keyword(c, "separator")?.as_deref().unwrap_or(default_separator)).chars().collect();
    if let Some(most) = width(c, "max-width")?.filter(|most| *most < text.len()) {
        let marker = if mode == Mode::Display { 0 } else { most.min(3) };
        text.truncate(most - marker);
        text.resize(most, '.');
    }
    let missing = width(c, "min-width")?.unwrap_or(0).saturating_sub(text.len());
    let before = match c.keyword("align") {
        None => 0,
        Some(Value::Symbol(side)) if side.name() == "left" => 0,
        Some(Value::Symbol(side)) if side.name() == "center" => missing / 2,
        Some(Value::Symbol(side)) if side.name() == "right" => missing,
        Some(other) => return Err(c.wrong_value(other, "(or/c 'left 'right 'center)")),
    };
    c.new_string([padding(c, "left", before)?, text, padding(c, "right", missing - before)?].concat())
}

/// A finite number with exactly `places` digits after the point.
fn decimal(c: &Call, x: &Real, places: usize, rounding: Rounding) -> Reply<String> {
    c.number_fits((places as f64 * std::f64::consts::LOG2_10) as u64)?;
    let scaled = x.to_exact().ok_or(Limit::Number)?.abs().mul(&num::pow(BigInt::from(10), places).into());
    let scaled = if matches!(rounding, Rounding::Floor) {
        scaled.add(&num::BigRational::new(1.into(), 2.into()).into())
    } else {
        scaled
    };
    let mut digits = scaled.round(rounding).to_integer().unwrap_or_default().abs().to_string();
    digits.insert_str(0, &"0".repeat((places + 1).saturating_sub(digits.len())));
    digits.insert(digits.len() - places, '.');
    Ok(if x.to_f64().is_sign_negative() { format!("-{digits}") } else { digits })
}

/// Rounded half up to at most `places` digits after the point.
pub fn up_to_places(c: &Call, x: &Real, places: usize) -> Reply<String> {
    Ok(decimal(c, x, places, Rounding::Floor)?.trim_end_matches('0').trim_end_matches('.').to_owned())
}

fn rounded(c: &mut Call) -> Reply {
    let x = c.typed(0, "rational?", |value| value.as_real().filter(Real::is_finite))?;
    let precision = c.keyword("precision").unwrap_or(&Value::Fix(6));
    let text = match (as_natural(precision), precision.items().nth(1).and_then(as_natural)) {
        (Some(places), _) => up_to_places(c, &x, places)?,
        (_, Some(places)) => decimal(c, &x, places, Rounding::Floor)?,
        _ => {
            return Err(c.wrong_value(
                precision,
                "(or/c exact-nonnegative-integer? (list/c '= exact-nonnegative-integer?))",
            ));
        }
    };
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let pad = padding(c, "left", width(c, "min-width")?.unwrap_or(0).saturating_sub(digits.len()))?;
    c.new_string(sign.chars().chain(pad).chain(digits.chars()))
}
