//! `run` and `trace`: what they print, and their exit codes.

use serde_json::{Value, json};

use crate::common::{command, folder_with, rktstep, rktstep_in};

const ADD_TEN: &str = "(define (f x) (+ x 10)) (f 7)";

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_json_trace_has_a_header_states_and_an_outcome() {
    let lines = json_lines(&rktstep(&["trace", "--format", "json", "-e", ADD_TEN]).out);
    let expected = [
        (
            0,
            json!({"format": "rktstep-trace", "version": 1, "language": "racket", "model": "reference", "source": ADD_TEN}),
        ),
        (
            2,
            json!({"step": 1, "objects": ["(define <p1> (lambda (x) (+ x 10)))"], "defined": ["(define f <p1>)"],
            "evaluate": ["(<p1> 7)"], "rule": "apply", "redex": "(<p1> 7)", "result": "(+ xloc 10)", "output": ""}),
        ),
        (
            5,
            json!({"step": 4, "evaluate": ["17"], "rule": null, "redex": null, "result": null, "output": "17\n"}),
        ),
        (6, json!({"outcome": "value", "steps": 4})),
    ];
    for (index, fields) in expected {
        for (name, value) in fields.as_object().unwrap() {
            assert_eq!(lines[index].get(name), Some(value), "{name} in line {index}");
        }
    }
}

#[test]
fn an_error_is_the_last_state_with_its_redex_and_place() {
    let ran = rktstep(&["trace", "--format", "json", "-e", "(+ 1\n (/ 2 (- 3 3)))"]);
    let [.., last, outcome] = &json_lines(&ran.out)[..] else { panic!("{}", ran.out) };
    assert_eq!((ran.code, &last["redex"], &last["rule"]), (1, &json!("(/ 2 0)"), &json!(null)));
    assert_eq!((&outcome["message"], &outcome["span"]["line"]), (&json!("/: division by zero"), &json!(2)));
}

#[test]
fn from_and_to_are_inclusive() {
    let ran = rktstep(&["trace", "--format", "json", "--from", "1", "--to", "2", "-e", ADD_TEN]);
    let steps: Vec<_> = json_lines(&ran.out).iter().filter_map(|line| line["step"].as_u64()).collect();
    assert_eq!((ran.code, steps), (0, vec![1, 2]));
}

#[test]
fn an_endless_trace_stops_at_ten_thousand_steps() {
    let ran = rktstep(&["trace", "--format", "json", "-e", "((λ (x) (x x)) (λ (x) (x x)))"]);
    let outcome = json_lines(&ran.out).pop().unwrap();
    assert_eq!((ran.code, &outcome["outcome"], &outcome["steps"]), (3, &json!("limit"), &json!(10_000)));
    assert!(ran.err.contains("--max-steps"), "{}", ran.err);
}

#[test]
fn without_a_terminal_the_bare_command_prints_the_trace_of_standard_input() {
    let piped = command(crate::common::root(), &["-"]).write_stdin(ADD_TEN).output().unwrap();
    assert_eq!(String::from_utf8(piped.stdout).unwrap(), rktstep(&["trace", "-e", ADD_TEN]).out);
}

#[test]
fn what_each_kind_of_fault_says() {
    let programs = [
        "#lang racket\n(define (f x)\n  (+ x 1)\n(f 2)",
        "#lang racket\n(display 1)\n(lenght '(1))",
        "#lang racket\n(define x 1)\n(define x 2)",
        "#lang racket\n(vector-ref (vector 1) 1)",
        "#lang racket\n(define/contract m 1)",
        "#lang racket\n(subbytes \"a\")",
        "#lang racket\n(display “hello”)",
        "#lang racket\n\x1b[32m(+ 1 2)",
        "#lang scribble/base\n1",
        "#lang htdp/bsl\n(define (f x) (lambda (y) y))",
        "#lang htdp/bsl\n(check-expect (+ 1 1) 2)\n(check-expect (* 2 3) 5)",
        "#lang htdp/bsl\n(require 2htdp/image)\n(save-image empty-image \"a.png\")",
    ];
    let report = programs.map(|text| {
        let ran = rktstep_in(folder_with(&[("a.rkt", text.as_bytes())]).path(), &["run", "a.rkt"]);
        format!("{}\n--- exit {}\n{}{}", text.replace('\x1b', "␛"), ran.code, ran.out, ran.err)
    });
    insta::assert_snapshot!(report.join("\n"));
}

#[test]
fn bad_usage_and_unreadable_files_exit_with_two() {
    for arguments in
        [&["run"][..], &["run", "missing.rkt"], &["run", "src"], &["trace", "--from", "x", "-e", "1"]]
    {
        let ran = rktstep(arguments);
        assert!(ran.code == 2 && !ran.err.is_empty(), "{arguments:?} gave {} and {}", ran.code, ran.err);
    }
}

#[test]
fn the_test_submodule_runs_only_when_asked() {
    let text = b"#lang racket\n(module+ test (require rackunit) (display 'testing) (check-equal? 1 2))";
    let folder = folder_with(&[("a.rkt", text)]);
    let [plain, testing] =
        [&["run", "a.rkt"][..], &["run", "--test", "a.rkt"]].map(|run| rktstep_in(folder.path(), run));
    assert_eq!((plain.code, plain.out.as_str(), testing.code, testing.out.as_str()), (0, "", 1, "testing"));
    assert!(testing.err.contains("FAILURE"), "{}", testing.err);
}

#[test]
fn a_required_module_in_another_language_is_refused_by_name() {
    let folder = folder_with(&[
        ("old.rkt", b"(module old (lib \"other.ss\" \"lang\") 1)"),
        ("main.rkt", b"#lang racket\n(require \"old.rkt\")"),
    ]);
    let ran = rktstep_in(folder.path(), &["run", "main.rkt"]);
    assert!(ran.code == 2 && ran.err.contains("old.rkt:1:12: rktstep does not support"), "{}", ran.err);
}

#[test]
fn what_racket_runs_and_rktstep_lacks_is_never_blamed_on_the_program() {
    for text in [
        "((compose list (lambda (#:k k) k)) #:k 1)",
        "(check-duplicates '(1 -1) #:key abs)",
        "#lang racket\n(struct point (x)) struct:point",
        "(shared ([ones (cons 1 ones)]) 1)",
        "(shared ([a (vector (vector-ref b 0))] [b (vector a)]) a)",
    ] {
        let ran = rktstep(&["run", "-e", text]);
        assert!(ran.code == 2 && ran.err.contains("rktstep does not support"), "{text}: {}", ran.err);
    }
}

#[test]
fn a_typed_module_provides_all_that_it_defines() {
    let folder = folder_with(&[
        ("coins.rkt", b"#lang plait\n(define-type Coin (heads) (tails)) (define worth 25)"),
        (
            "use.rkt",
            b"#lang plait\n(require \"coins.rkt\") (type-case Coin (heads) [(heads) worth] [else 0])",
        ),
    ]);
    assert_eq!(rktstep_in(folder.path(), &["run", "use.rkt"]).out, "25\n");
}

#[test]
fn tests_that_are_left_out_are_said_to_be_and_the_terminal_runs_them() {
    let folder =
        folder_with(&[("a.rkt", b"#lang plait\n(+ 1 2)\n(module+ test (test (+ 1 2) 4))"), ("3.txt", b"3")]);
    for command in [&["run", "a.rkt"][..], &["trace", "a.rkt"], &["check", "a.rkt", "3.txt"]] {
        let notes = |flags: &[&str]| {
            rktstep_in(folder.path(), &[command, flags].concat()).err.matches("--test runs it").count()
        };
        assert_eq!((notes(&[]), notes(&["--test"])), (1, 0), "{command:?}");
    }
    crate::pty::Terminal::start(folder.path(), &["a.rkt"])
        .shows(&["step 0 of"])
        .press("!")
        .shows(&["The test fails"]);
}

#[test]
fn what_would_change_the_meaning_of_a_whole_module_is_refused_by_name() {
    let rows = [
        ("#lang plait #:lazy 1", "#:lazy"),
        ("#lang racket (read (open-input-string \"#0=(a #0#)\"))", "data that contains itself"),
        ("#lang racket (match (stream 1) [(stream x) x])", "stream"),
    ];
    for (text, name) in rows {
        let ran = rktstep(&["run", "-e", text]);
        assert!(ran.code == 2 && ran.err.lines().next().unwrap().contains(name), "{}", ran.err);
    }
}

#[test]
fn a_text_trace_has_what_no_state_shows_and_no_state_twice() {
    let brief = |text: &str| rktstep(&["trace", "--brief", "-e", text]).out;
    assert!(brief("#lang htdp/bsl\n(check-error (/ 1 0))").contains("/: division by zero"));
    assert!(
        brief("#lang racket\n(define-syntax (m s) (display 7654) #'1) (+ (m) 1)")
            .contains("output:   \"7654")
    );
    let local = brief("#lang htdp/isl\n(define (f n) (local [(define m (+ n 1))] m)) (f 2)");
    assert_eq!(local.matches("(define m_0 3)").count(), 1, "{local}");
}

#[test]
fn a_traced_call_is_in_braces_where_immutable_lists_are() {
    let text = "#lang sicp\n(#%require (only racket/trace trace)) (define (f a b) a) (trace f) (f 1 2)";
    assert_eq!(rktstep(&["run", "-e", text]).out, ">{f 1 2}\n<1\n1\n");
}
