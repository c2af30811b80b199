//! `rktstep practice`, with its answers on standard input.

use std::path::Path;

use crate::common::{Ran, command, folder_with, rktstep_in, root};

const PROGRAM: &[u8] = b"#lang htdp/bsl\n(define (sq x) (* x x))\n(+ (sq 3) (- 5 1))";
const TOPICS: [&str; 11] = [
    "arithmetic",
    "functions",
    "conditionals",
    "booleans",
    "structures",
    "lists",
    "recursion",
    "local",
    "lambda",
    "mutation",
    "aliasing",
];

fn practised(folder: &Path, arguments: &[&str], typed: &str) -> Ran {
    command(folder, &[&["practice"], arguments].concat()).write_stdin(typed).output().unwrap().into()
}

#[test]
fn a_hint_comes_before_the_answer_and_the_work_is_saved_as_it_was_first_given() {
    let folder = folder_with(&[("p.rkt", PROGRAM)]);
    let typed = "3\n2\n(* 3\n3)\n(* 3 3)\n6\n7\n2\n(+ 9 4)\n13\n";
    let ran = practised(folder.path(), &["p.rkt", "--save", "mine.txt"], typed);
    insta::assert_snapshot!(ran.out);
    let marked = rktstep_in(folder.path(), &["check", "p.rkt", "mine.txt"]).out;
    assert!(marked.starts_with("mine.txt: incorrect, 2 of 4\n  line 3, result"), "{marked}");
}

#[test]
fn names_on_the_screen_cannot_be_swapped() {
    let program = "(let ([x 1] [y 2]) (- x y))";
    let ran = practised(root(), &["-e", program], "(- a b)\n2\nyloc\n");
    assert_eq!(ran.out.matches("Right.").count(), 2, "{}", ran.out);
    assert!(ran.out.contains("No. "), "{}", ran.out);
}

#[test]
fn the_answers_that_it_gives_are_right_by_it_and_by_check() {
    let folder = folder_with(&[]);
    for (topic, seed) in TOPICS.into_iter().flat_map(|topic| ["0", "1", "2", "3"].map(|seed| (topic, seed))) {
        let arguments = ["--topic", topic, "--seed", seed, "--save", "work.rkt"];
        let shown = practised(folder.path(), &arguments, &"?\n".repeat(400)).out;
        let answers: String = shown
            .lines()
            .filter_map(|line| Some(format!("{}\n", line.strip_prefix("The answer is ")?)))
            .collect();
        let steps = shown.matches("\nStep ").count();
        let ran = practised(folder.path(), &arguments, &answers);
        assert!(steps >= 2 && ran.out.contains(&format!("Score: {steps} of {steps} ")), "{}", ran.out);
        let marked = rktstep_in(folder.path(), &["check", "work.rkt", "work.rkt"]);
        assert_eq!(marked.code, 0, "{}\n{}", ran.out, marked.out);
    }
}

#[test]
fn the_program_is_never_overwritten() {
    let folder = folder_with(&[("p.rkt", PROGRAM)]);
    assert_eq!(practised(folder.path(), &["p.rkt", "--save", "p.rkt"], "").code, 2);
    assert_eq!(std::fs::read(folder.path().join("p.rkt")).unwrap(), PROGRAM);
}

#[test]
fn a_value_that_looks_like_a_call_is_said_to_be_one() {
    let program =
        "#lang htdp/bsl\n(define-struct p (a))\n(list (cons 5 '()) (make-p 1) (+ 1 2) (cons (- 1) '()))";
    for (chosen, is_value) in [("(cons 5 '())", true), ("(make-p 1)", true), ("(cons (- 1) '())", false)] {
        let ran = practised(root(), &["-e", program], &format!("{chosen}\n"));
        assert_eq!(ran.out.contains("No. That is a value already"), is_value, "{}", ran.out);
    }
}
