//! The libraries that are written in Racket: what of them is expanded, and how their functions step.

use rktstep::internals::{Options, Work};

use crate::common::{MODELS, in_model, program, states, transcript};

/// Each state's expression, after the rule that has led to it.
fn steps(text: &str) -> Vec<String> {
    let all = states(text, &Options::default());
    let step = |pair: &[rktstep::internals::State]| {
        format!("{} {}", pair[0].step().unwrap().rule, pair[1].evaluate()[0])
    };
    all.windows(2).map(step).collect()
}

#[test]
fn only_what_a_program_reaches_is_expanded() {
    let expanded = |text| {
        let program = program(text, &Options::default());
        program.functions.iter().filter(|function| !function.clauses.is_empty()).count()
    };
    let none = expanded("(+ 1 2)");
    // Its own template, and the one for a plain call.
    assert_eq!(expanded("(foldl + 0 '(1))"), none + 2);
    // The function and its helper.
    assert_eq!(expanded("(indexes-where '(1) odd?)") - expanded("(raise-argument-error 'f \"x\" 1)"), 2);
}

#[test]
fn a_function_unfolds_into_its_body_and_has_no_entry() {
    assert_eq!(steps("(remf* odd? '())"), ["unfold (filter-not odd? '())", "primitive '()"]);
    let lazy = states("#lang lazy (second (list 1 2))", &Options::default());
    assert_eq!(lazy[1].evaluate()[0].to_string(), "(car (cdr (list 1 2)))");
    assert!(lazy.iter().all(|state| state.snapshot.defined.total == 0));
}

#[test]
fn an_opaque_function_takes_one_step_up_to_a_call_of_the_users() {
    assert_eq!(steps("(indexes-where '(1 2 3) odd?)"), ["primitive '(0 2)"]);
    let text = "(indexes-where '(5) (lambda (x) x))";
    assert!(steps(text)[1].starts_with("unfold (cond [(<p1> 5) "), "{:?}", steps(text));
    for model in MODELS {
        assert_eq!(transcript(text, &in_model(model)), "'(0)\n");
    }
}

#[test]
fn an_opaque_function_is_charged_against_the_limit_on_work() {
    let options = Options { max_work: Some(Work(50_000)), ..Options::default() };
    assert_eq!(transcript("(length (range 20000))", &options), "20000\n");
    assert!(transcript("(indexes-where (range 20000) not)", &options).contains("limit"));
}

#[test]
fn thousands_of_nested_annotations_are_passed_over() {
    let text = format!("#lang plait {}x{}", "(let ([x : Number 1]) ".repeat(4000), ")".repeat(4000));
    assert_eq!(transcript(&text, &Options::default()), "1\n");
}
