//! Programs that do not end: how much is dumped of them, and what is said of them.

use std::fs;

use crate::common::{folder_with, rktstep, rktstep_in};

const RECURSION: &str = "(define (f n) (+ 1 (f n))) (f 0)";
const SHARING: &str = "(define (dup x n) (if (zero? n) x (dup (cons x x) (- n 1)))) (pair? (dup 1 60))";
const COMPOSING: &str = "#lang htdp/isl+
    (define (twice f n) (if (zero? n) 0 (twice (lambda (x) (f (f x))) (- n 1)))) (twice add1 60)";
const PRINTING: &str = "(define s (make-string 9000 #\\a)) (let loop () (display s) (loop))";

#[test]
fn a_dump_that_would_end_at_a_default_limit_is_small() {
    let programs = [("a", RECURSION), ("b", SHARING), ("c", COMPOSING), ("d", PRINTING)];
    let folder = folder_with(&[]);
    for (name, text) in programs {
        fs::write(folder.path().join(name).with_extension("rkt"), text).unwrap();
    }
    for (format, extension) in [("text", "txt"), ("json", "jsonl"), ("markdown", "md"), ("html", "html")] {
        let ran = rktstep_in(folder.path(), &["trace", ".", "--format", format, "-o", "out"]);
        assert!(ran.code == 3 && ran.err.contains("4 stopped at a limit"), "{}", ran.err);
        for (name, _) in programs {
            let dump =
                fs::read_to_string(folder.path().join("out").join(name).with_extension(extension)).unwrap();
            assert!(dump.len() <= 8 << 20 && dump.contains("the dump stops after"), "{name} as {format}");
        }
    }
}

#[test]
fn a_replay_is_cut_where_the_trace_is() {
    let folder = folder_with(&[("a.rkt", RECURSION.as_bytes())]);
    let run = |arguments: &[&str]| rktstep_in(folder.path(), arguments);
    run(&["record", "a.rkt", "--max-steps", "12000"]);
    let replayed = run(&["replay", "a.rktrace", "--brief", "--max-steps", "300"]);
    assert!(replayed.err.contains("f has been called 100 times"), "{}", replayed.err);
    fs::write(folder.path().join("a.jsonl"), run(&["trace", "a.rkt", "--format", "json"]).out).unwrap();
    assert_eq!(run(&["replay", "a.jsonl", "--brief"]).code, 3);
}

#[test]
fn a_range_or_a_limit_that_was_asked_for_is_dumped_whole() {
    for flag in ["--to", "--max-steps"] {
        let dump = rktstep(&["trace", "-e", RECURSION, flag, "2000"]).out;
        assert!(dump.len() > 8 << 20 && dump.contains("=> 2000 "), "{flag}");
    }
    let finishing = rktstep(&["trace", "-e", "(define (f n) (if (zero? n) 0 (+ 1 (f (- n 1))))) (f 330)"]);
    assert!(finishing.code == 0 && finishing.out.len() > 8 << 20);
}

#[test]
fn a_limit_comes_with_what_the_program_was_doing() {
    let rows = [
        (RECURSION, "f has been called 3,333 times and has not returned; does it reach a base case?"),
        ("(define (f) (list (- (f)))) (f)", "f has been called 5,000 times"),
        ("(define (f t) (map f (list t))) (f 0)", "f has been called"),
        ("(define (spin n) (spin (+ n 1))) (define (main) (list (spin 0))) (main)", "a loop, in spin"),
        ("(for ([i (in-naturals)]) i)", "going round a loop"),
        ("(define (f n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2))))) (f 40)", "a long computation"),
    ];
    for (text, words) in rows {
        for command in [&["run", "--max-steps", "10000"][..], &["trace", "--only", "set!"], &["check", "-"]] {
            let ran = rktstep(&[command, &["-e", text]].concat());
            assert!(ran.code == 3 && ran.err.contains(words), "{command:?} {text}: {}", ran.err);
        }
    }
    assert!(rktstep(&["run", "--max-memory", "5M", "-e", RECURSION]).err.contains("base case"));
    assert!(rktstep(&["derive", "--max-steps", "900", "-e", RECURSION]).err.contains("base case"));
}
