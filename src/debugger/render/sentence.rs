//! A step in plain words, which say what it did to what.

use super::printable;
use crate::engine::machine::Judgement;
use crate::engine::snapshot::{Class, Definition, EntryName, Snapshot, State, Step, Term, Token};
use crate::engine::syntax::Rule;
use crate::engine::value::Access;

/// Of one value.
const MOST_TOKENS: usize = 14;
const MOST_LETTERS: usize = 44;

/// Of the step that leaves a state. It is empty for the last state.
pub fn sentence(state: &State) -> String {
    let Some(step) = state.step() else { return String::new() };
    let redex = state.snapshot.expression.focus.as_ref();
    let particular = redex.and_then(|redex| particular(&state.snapshot, step, redex));
    let text = match (&step.judgement, &step.note) {
        (Some(judgement), _) => verdict(judgement, redex),
        (None, Some(note)) => note.clone(),
        (None, None) => particular.unwrap_or_else(|| step.rule.sentence().to_owned()),
    };
    printable(&text).into_owned()
}

fn verdict(judgement: &Judgement, redex: Option<&Term>) -> String {
    let reason = match redex {
        Some(check) if judgement.reason.is_empty() => format!("{} holds.", brief(check)),
        _ => judgement.reason.split_whitespace().collect::<Vec<_>>().join(" "),
    };
    format!("The test {}. {reason}", if judgement.passed { "passes" } else { "fails" })
}

pub fn brief(term: &Term) -> String {
    let mut short = term.clone();
    short.abridge(MOST_TOKENS);
    clipped(&short.to_string(), MOST_LETTERS)
}

pub fn clipped(text: &str, letters: usize) -> String {
    if text.chars().nth(letters).is_none() {
        return text.to_owned();
    }
    text.chars().take(letters.saturating_sub(1)).chain(['…']).collect()
}

fn particular(snapshot: &Snapshot, step: &Step, redex: &Term) -> Option<String> {
    let parts = redex.parts();
    let result = step.result.as_ref().map(brief);
    let changed = step.touched.iter().find(|(_, access)| *access == Access::Changed).map(|(name, _)| name);
    let is_object =
        step.result.as_ref().is_some_and(|result| matches!(result.0[..], [Token::Atom(Class::Object(_), _)]));
    Some(match (step.rule, &parts[..]) {
        (Rule::Lookup, _) => format!("The variable {} becomes its value, {}.", brief(redex), result?),
        (Rule::Primitive, _) if let Some(object) = changed.filter(|name| name.object().is_some()) => {
            mutation(snapshot, object, &parts)?
        }
        (Rule::Primitive, _) => format!("{} gives {}.", brief(redex), result?),
        (Rule::Allocate, _) if is_object => format!("A new object is made, and {} refers to it.", result?),
        (Rule::Apply, [_, arguments @ ..]) => application(step.callee.as_ref()?, arguments),
        (Rule::Set, [_, _, value]) => {
            let name = changed?;
            let old = entries(snapshot).find(|entry| entry.name == *name)?.value();
            format!("{name} becomes {}; it was {}.", brief(value), brief(&old))
        }
        (Rule::If, [_, test, _, _]) if is_false(test) => {
            format!("The test is {test}, so the second branch follows.")
        }
        (Rule::If, [_, test, ..]) if !is_false(test) => {
            format!("The test is {}, so the first branch follows.", truth(test))
        }
        (Rule::Cond, [_, clause, ..]) => match clause.parts().first()? {
            question if is_false(question) => {
                format!("The first question is {question}, so its clause is dropped.")
            }
            question if question.to_string() == "else" => {
                "No question was true, so the else clause's answer follows.".to_owned()
            }
            question => format!("The first question is {}, so its answer follows.", truth(question)),
        },
        (Rule::When | Rule::Unless, [_, test, ..]) => {
            let runs = is_false(test) == (step.rule == Rule::Unless);
            format!(
                "The test is {}, so the body {}.",
                truth(test),
                if runs { "follows" } else { "is skipped" }
            )
        }
        _ => return None,
    })
}

fn is_false(test: &Term) -> bool {
    matches!(&test.0[..], [only] if matches!(only.text(), "#f" | "#false" | "false"))
}

fn truth(test: &Term) -> String {
    let is_boolean =
        is_false(test) || matches!(&test.0[..], [only] if matches!(only.text(), "#t" | "#true" | "true"));
    if is_boolean { test.to_string() } else { format!("{}, which counts as true", brief(test)) }
}

fn application(callee: &str, arguments: &[Term]) -> String {
    let who = if callee == "lambda" { "A lambda" } else { callee };
    match arguments {
        [] => format!("{who} is called, and its body follows."),
        _ => format!(
            "{who} is applied to {}, and its body follows.",
            listed(arguments.iter().map(brief).collect())
        ),
    }
}

/// `a, b and c`
fn listed(mut items: Vec<String>) -> String {
    const MOST: usize = 4;
    if items.len() > MOST {
        let more = items.split_off(MOST - 1).len();
        items.push(format!("{more} more"));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

fn entries(snapshot: &Snapshot) -> impl Iterator<Item = &Definition> {
    snapshot.defined.shown.iter().chain(&snapshot.objects.shown)
}

/// Which part of the object changes, and who else will see that.
fn mutation(snapshot: &Snapshot, object: &EntryName, call: &[Term]) -> Option<String> {
    let setter = call.first()?.to_string();
    let change = match (&*setter, call) {
        ("vector-set!" | "string-set!", [_, _, index, value]) => {
            format!("Element {index} of {object} becomes {}.", brief(value))
        }
        ("hash-set!", [_, _, key, value]) => {
            format!("The value for {} in {object} becomes {}.", brief(key), brief(value))
        }
        (_, [_, _, value]) if let Some(field) = field_set_by(&setter, snapshot, object) => {
            format!("The {field} of {object} becomes {}.", brief(value))
        }
        _ => format!("{setter} changes {object}."),
    };
    let live = (!snapshot.folded).then(|| snapshot.live_names());
    let is_live =
        |entry: &Definition| live.as_ref().map_or(entry.pinned, |live| live.contains(&entry.name.text));
    let refers =
        |entry: &&Definition| entry.name != *object && entry.term.mentions().any(|name| *name == object.text);
    let holders: Vec<_> = entries(snapshot)
        .filter(refers)
        .filter(|entry| is_live(entry))
        .map(|entry| entry.name.to_string())
        .collect();
    Some(match holders.len() {
        0 => change,
        1 => format!("{change} {} refers to {object}, and so sees the change.", listed(holders)),
        _ => format!("{change} {} refer to {object}, so each sees the change.", listed(holders)),
    })
}

fn field_set_by(setter: &str, snapshot: &Snapshot, object: &EntryName) -> Option<String> {
    let name = setter.strip_prefix("set-")?.strip_suffix('!')?;
    let constructor =
        entries(snapshot).find(|entry| entry.name == *object)?.value().parts().first()?.to_string();
    let of_type = format!("{}-", constructor.strip_prefix("make-").unwrap_or(&constructor));
    Some(match name {
        "box" => "content".to_owned(),
        "mcar" | "mcdr" => name[1..].to_owned(),
        _ => name.strip_prefix(&of_type).unwrap_or(name).to_owned(),
    })
}
