//! The teaching languages' plainer wording of Racket's error messages.

use crate::source::{Datum, FileId, Form, Reader};
use crate::value::Value;

/// Rewords the message of a contract error, as the teaching languages do before they show one.
pub fn for_students(message: &str) -> String {
    let (first, rest) = message.split_once('\n').unwrap_or((message, ""));
    let field = |label: &str| {
        rest.lines().find_map(|line| line.strip_prefix("  ")?.strip_prefix(label)?.strip_prefix(": "))
    };
    let reworded = || {
        if first == "application: not a procedure;" {
            return Some(format!(
                "function call: expected a function after the open parenthesis, but received {}",
                field("given")?
            ));
        }
        if let Some(name) = first.strip_suffix(": undefined;") {
            return Some(match rest.contains("before initialization") {
                true => format!("local variable used before its definition: {name}"),
                false => format!("{name} is used here before its definition"),
            });
        }
        if first == "set!: assignment disallowed;" {
            return Some(format!("set!: cannot set variable before its definition: {}", field("variable")?));
        }
        if let Some(name) = first.strip_suffix(": arity mismatch;") {
            let (expected, given) = (field("expected")?, field("given")?.parse().ok()?);
            let least = expected.strip_prefix("at least ");
            return Some(format!(
                "{name}: {}",
                argument_count(least.unwrap_or(expected).parse().ok()?, least.is_some(), given)
            ));
        }
        let name = first.strip_suffix(": contract violation")?;
        let position =
            field("argument position").map(|position| format!(" as {position} argument")).unwrap_or_default();
        Some(format!(
            "{name}: expects {}{position}, given {}",
            describe_contract(field("expected")?),
            field("given")?
        ))
    };
    reworded()
        .unwrap_or_else(|| message.replace(", given: ", ", given ").replace("list or cyclic list", "list"))
}

/// "expects only 1 argument, but found 2"
pub fn argument_count(expected: usize, or_more: bool, found: usize) -> String {
    let too_few = found < expected;
    let wanted = match expected {
        0 => "no argument".to_owned(),
        _ => format!(
            "{}{expected} argument{}",
            if too_few { "" } else { "only " },
            if expected > 1 { "s" } else { "" }
        ),
    };
    let got =
        if found == 0 { "none".to_owned() } else { format!("{}{found}", if too_few { "only " } else { "" }) };
    format!("expects {}{wanted}, but found {got}", if or_more { "at least " } else { "" })
}

pub(super) fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

fn describe_contract(contract: &str) -> String {
    match Reader::new(contract, FileId::LIBRARY).read() {
        Ok(Some(datum)) => describe(&datum, contract),
        _ => contract.to_owned(),
    }
}

/// A part that has no description of its own stands for the `whole` contract, as it does in Racket.
fn describe(contract: &Datum, whole: &str) -> String {
    let listed = |conjunction: &str| {
        let mut parts: Vec<_> = contract.children()[1..].iter().map(|part| describe(part, whole)).collect();
        let last = parts.pop().unwrap_or_default();
        format!("{}{} {conjunction} {last}", parts.join(", "), if parts.len() > 1 { "," } else { "" })
    };
    match (contract.name().and_then(|name| name.strip_suffix('?')), contract.head(), contract.children()) {
        (Some(noun), ..) => with_article(noun),
        (_, Some("or/c"), _) => listed("or"),
        (_, Some("and/c"), _) => format!("a value that is {}", listed("and")),
        (_, Some("not/c"), [_, negated]) => format!("a value that is not {}", describe(negated, whole)),
        _ if matches!(contract.form, Form::Atom(Value::Bool(false))) => "false".to_owned(),
        _ => whole.to_owned(),
    }
}
