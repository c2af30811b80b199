//! On generated programs, every true answer is correct however it is spelled, and one slip is one mistake.

use proptest::prelude::*;
use rktstep::internals::{Class, Kind, Mark, MarkingPolicy, State, Term, Token};

use crate::common::{MODELS, files, in_model, key, rktstep, seeded, short_cases, states};
use crate::generate::{MUTATING, programs};

/// With other brackets, other spellings of constants, and other names for what the stepper named.
fn respelled(term: &Term, seed: usize) -> String {
    let mut text = String::new();
    let mut closers = Vec::new();
    let mut quoted = None;
    for (index, token) in term.0.iter().enumerate() {
        let pick = |options: [&str; 3]| options[(seed / (index % 7 + 1) + index) % 3].to_owned();
        quoted =
            quoted.filter(|depth| closers.len() > *depth || matches!(term.0[index - 1], Token::Prefix(_)));
        let piece = match token {
            Token::Open(_) => {
                closers.push(pick([")", "]", "}"]));
                pick(["(", "[", "{"])
            }
            Token::Close(_) => closers.pop().unwrap() + " ",
            Token::Prefix(prefix) => {
                quoted = quoted.or(Some(closers.len()));
                prefix.to_string()
            }
            Token::Atom(Class::Object(_) | Class::Location, name) if name.len() > 1 => format!(
                "n{}-{} ",
                seed % 10,
                name.bytes().rev().map(|byte| byte.to_string()).collect::<String>()
            ),
            Token::Atom(_, atom) if quoted.is_none() && atom == "#t" => pick(["#t ", "#true ", "true "]),
            Token::Atom(_, atom) if atom == "1/2" => pick(["2/4 ", "#e.5 ", "3/6 "]),
            Token::Atom(_, atom) if atom == "lambda" => pick(["λ ", "lambda ", "λ "]),
            Token::Atom(_, atom) => format!("{atom} "),
            _ => String::new(),
        };
        text += &piece;
    }
    text.replace("'()", "empty")
}

fn written(state: &State, seed: usize) -> String {
    let entries = state
        .snapshot
        .objects
        .shown
        .iter()
        .chain(&state.snapshot.defined.shown)
        .filter(|_| !seed.is_multiple_of(2));
    entries.map(|entry| &*entry.term).chain(&state.evaluate()).map(|term| respelled(term, seed)).collect()
}

fn fault_in_dump(text: &str, model: rktstep::internals::Model, flags: &[&str]) -> Option<String> {
    let dump = rktstep(&[&["trace", "--model", model.name(), "-e", text], flags].concat()).out;
    let marking = key(text, &in_model(model))
        .mark(&dump, MarkingPolicy { require_store: true, ..MarkingPolicy::default() });
    marking.mistakes.first().map(|first| format!("{text:?}\n  {model:?} {flags:?} {first:?}"))
}

const FORMATS: [&[&str]; 4] =
    [&["--brief"], &["--width", "40"], &["--format", "json"], &["--format", "markdown"]];

#[test]
fn the_dumps_of_the_examples_and_cases_are_correct() {
    let examples = files("programs", "rkt").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    let mut wrong = Vec::new();
    for (index, text) in examples
        .chain(
            ["core", "control", "teaching", "match-and-loops", "reader", "sicp"]
                .into_iter()
                .flat_map(short_cases),
        )
        .enumerate()
    {
        wrong.extend(fault_in_dump(&text, MODELS[index / 4 % 2], FORMATS[index % 4]));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn lifted_definitions_that_look_alike_keep_their_names() {
    let text = "(let ([n 2]) (let ([a n] [b n] [c n]) (list a b c)))";
    assert_eq!(FORMATS.map(|flags| fault_in_dump(text, MODELS[1], flags)), [None, None, None, None]);
}

#[test]
fn an_answer_may_go_back_to_the_true_value_of_a_lifted_definition() {
    let key = key("(let ([y (+ 4 4)]) (+ (- 1) y))", &in_model(MODELS[1]));
    let answer = "=> (define y1 9) (+ (- 1) y1)\n=> (+ (- 1) y1)\n=> (+ -1 y1)\n=> (+ -1 8)\n=> 7";
    let marking =
        key.mark(&format!("=> (define y1 (+ 4 4)) (+ (- 1) y1)\n{answer}"), MarkingPolicy::default());
    assert_eq!(
        marking.mistakes.iter().map(|mistake| (mistake.line, mistake.kind)).collect::<Vec<_>>(),
        [(2, Kind::Result)]
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_dump_is_correct(text in programs(MUTATING)) {
        for (model, flags) in MODELS.into_iter().flat_map(|model| FORMATS.map(|flags| (model, flags))) {
            prop_assert_eq!(fault_in_dump(&text, model, flags), None);
        }
    }

    #[test]
    fn a_respelled_and_renamed_trace_is_correct(text in programs(MUTATING), seed in any::<usize>()) {
        for model in MODELS {
            let lines: Vec<_> = states(&text, &in_model(model)).iter().map(|state| written(state, seed >> 8)).collect();
            let answer = lines.join(["\n=> ", " ⇒ ", "\n;==\n"][seed % 3]);
            let marking = key(&text, &in_model(model)).mark(&answer, MarkingPolicy::default());
            prop_assert!(marking.mistakes.is_empty(), "{text}\n{answer}\n{:?}", marking.mistakes[0]);
        }
    }

    #[test]
    fn one_planted_mistake_is_reported_once_at_its_line(text in programs(MUTATING), seed in any::<usize>()) {
        for model in MODELS {
            let states = states(&text, &in_model(model));
            let is_number = |term: &Term| term.0.windows(3).position(|three| matches!(three, [Token::Begin(Mark::Result), Token::Atom(Class::Constant, _), Token::End(_)]));
            let candidates: Vec<_> = (1..states.len()).filter(|index| states[*index].evaluate().iter().any(|term| is_number(term).is_some())).collect();
            let Some(index) = candidates.get(seed % candidates.len().max(1)).copied() else { continue };
            let mut lines: Vec<_> = states.iter().map(|state| written(state, 0)).collect();
            lines[index] = match seed / 64 % 3 {
                0 => lines[index].clone() + "))",
                _ => states[index].evaluate().into_iter().map(|mut term| {
                    is_number(&term).into_iter().for_each(|at| term.0[at + 1] = Token::Atom(Class::Constant, "987654".into()));
                    respelled(&term, 0)
                }).collect(),
            };
            let answer = format!("=> {}", lines.join("\n=> "));
            let marking = key(&text, &in_model(model)).mark(&answer, MarkingPolicy::default());
            let found: Vec<_> = marking.mistakes.iter().map(|mistake| (mistake.line, mistake.cost <= 2)).collect();
            // The true state after it does not follow from it either.
            prop_assert_eq!(found, [(index + 1, true)], "{}\n{}\n{:?}", text, answer, marking.mistakes);
        }
    }
}
