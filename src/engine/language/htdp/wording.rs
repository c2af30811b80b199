//! The teaching languages' plainer wording of Racket's error messages.

use crate::engine::builtins::{Error, Level, ordinal};
use crate::engine::source::{Datum, FileId, Form, Reader};
use crate::engine::value::{Arity, Value};

pub fn for_students(error: &Error) -> String {
    match error {
        Error::NotAProcedure { given } => {
            format!("function call: expected a function after the open parenthesis, but received {given}")
        }
        Error::UsedBeforeDefinition { name, level: Level::Local } => {
            format!("local variable used before its definition: {name}")
        }
        Error::UsedBeforeDefinition { name, level: Level::Top } => {
            format!("{name} is used here before its definition")
        }
        Error::SetBeforeDefinition { name, level: Level::Top } => {
            format!("set!: cannot set variable before its definition: {name}")
        }
        Error::Arity { who: Some(who), expected, given } if is_simple(*expected) => {
            format!("{who}: {}", expected.complaint(*given))
        }
        Error::Violation { who, expected, given, position } => {
            let position =
                position.map(|index| format!(" as {} argument", ordinal(index))).unwrap_or_default();
            format!("{who}: expects {}{position}, given {given}", describe_contract(expected))
        }
        Error::Expects { who, what, given } => format!("{who}: expects {what}, given {given}"),
        _ => error.to_string(),
    }
}

fn is_simple(arity: Arity) -> bool {
    arity.describe().is_some()
}

pub fn with_article(noun: &str) -> String {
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
