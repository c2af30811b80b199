//! A step in plain words.

use super::printable;
use crate::snapshot::{Class, Step, Term, Token};
use crate::syntax::Rule;

/// It names the step's own redex and result where they are short.
pub fn sentence(step: &Step, redex: Option<&Term>) -> String {
    if let Some(note) = &step.note {
        return printable(note).into_owned();
    }
    let short = |term: &Term| {
        Some(printable(&term.to_string()).into_owned()).filter(|text| text.chars().count() <= 26)
    };
    let is_object =
        step.result.as_ref().is_some_and(|result| matches!(result.0[..], [Token::Atom(Class::Object(_), _)]));
    match (step.rule, redex.and_then(short).zip(step.result.as_ref().and_then(short)), &step.callee) {
        (Rule::Lookup, Some((name, value)), _) => format!("The variable {name} becomes its value, {value}."),
        (Rule::Primitive, Some((call, value)), _) => format!("The built-in call {call} gives {value}."),
        (Rule::Allocate, Some((_, object)), _) if is_object => {
            format!("A new object is made, and {object} refers to it.")
        }
        (Rule::Apply, _, Some(callee)) if callee != "lambda" => {
            format!("{} is applied: its body follows, with the arguments in it.", printable(callee))
        }
        (rule, ..) => rule.sentence().to_owned(),
    }
}
