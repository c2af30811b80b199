//! Programs that do not end: how much is dumped of them, and what is said of them.

use std::fs;

use rktstep::internals::{History, Model, Options, Trace, View};

use crate::common::{folder_with, in_model, program, rktstep, rktstep_in};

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

/// Each step of these is more work than the one before.
const LABORIOUS: [&str; 5] = [
    "(define (f l) (f (append l (list 1)))) (f '())",
    "(define (f s) (f (string-append s \"abc\"))) (f \"\")",
    "(define (f n product) (f (+ n 1) (* n product))) (f 1 1)",
    "(define (f n sum) (f (+ n 1) (+ sum (/ 1 n)))) (f 1 0)",
    "(define (f n l) (if (member n l) l (f (+ n 1) (cons n l)))) (f 0 '())",
];

#[test]
fn work_is_counted_inside_steps_and_a_flag_sets_its_limit() {
    for text in LABORIOUS {
        let ran = rktstep(&["run", "--max-work", "1M", "--max-steps", "500000", "-e", text]);
        assert!(
            ran.code == 3 && ran.err.contains("--max-work") && ran.err.contains("a loop, in f"),
            "{}",
            ran.err
        );
    }
    let finishing = "(length (for/fold ([l '()]) ([i 2000]) (append l (list i))))";
    let run = |limit| rktstep(&["run", "--max-work", limit, "-e", finishing]).out;
    assert_eq!([run("1M"), run("9M"), run("0")], ["", "2000\n", "2000\n"]);
}

#[test]
fn a_slice_of_the_history_ends_after_so_much_work_however_few_its_steps() {
    for text in LABORIOUS {
        let mut history = History::new(program(text, &Options::default()), &Options::default());
        for _ in 0..20 {
            let before = history.work();
            history.explore_a_little(u64::MAX);
            assert!((1..200_000).contains(&(history.work() - before).0), "{text}");
        }
        let latest = history.latest(View::WHOLE);
        assert_eq!(
            history.moment(latest.state.snapshot.number, View::WHOLE).state.evaluate(),
            latest.state.evaluate()
        );
    }
}

#[test]
fn record_and_check_stop_an_endless_run_and_say_why() {
    let folder = folder_with(&[
        ("a.rkt", LABORIOUS[0].as_bytes()),
        ("b.rkt", RECURSION.as_bytes()),
        ("no.txt", b"(f 1)"),
    ]);
    for (name, why) in [("a", "a loop, in f"), ("b", "base case")] {
        let run = |arguments: &[&str]| rktstep_in(folder.path(), arguments);
        let recorded = run(&["record", &format!("{name}.rkt"), "-o", "t.rktrace"]);
        assert!(recorded.err.contains("the trace stops after"), "{}", recorded.err);
        for ran in [recorded, run(&["check", &format!("{name}.rkt"), "no.txt"])] {
            assert!(ran.code == 3 && ran.err.contains(why), "{}", ran.err);
        }
        assert_eq!(run(&["replay", "t.rktrace", "--verify"]).code, 0);
    }
}

#[test]
fn history_near_the_memory_limit_keeps_one_continuation_and_still_goes_both_ways() {
    let text = "(define (f n) (if (zero? n) 0 (+ 1 (f (- n 1))))) (f 150000)";
    let view = View { layers: 3, entries: 0, ..View::WHOLE };
    let [mut tight, mut ample] = [30 << 20, 1 << 30].map(|max_memory| {
        let options = Options { max_memory, ..in_model(Model::Substitution) };
        let options = Options { max_steps: u64::MAX, ..options };
        History::new(program(text, &options), &options)
    });
    let numbers = [700_000, 699_990, 800_000, 5, 890_000, u64::MAX - 1, 750_000];
    let states = numbers.map(|number| tight.moment(number, view).state);
    drop(tight);
    assert!(states[5].outcome().is_some_and(|outcome| outcome.problem.is_none()));
    assert_eq!(states, numbers.map(|number| ample.moment(number, view).state));
}

#[test]
fn a_long_world_is_not_called_a_loop_but_a_handler_that_never_returns_is() {
    for (stuck_at, words) in [(-1, "still handling its events"), (5, "a loop, in tick")] {
        let text = format!(
            "#lang htdp/bsl\n(require 2htdp/image) (require 2htdp/universe) (define (tick n) (if (= n {stuck_at}) (tick n) (+ n 1)))
             (define (draw n) empty-image) (big-bang 0 [on-tick tick] [to-draw draw])"
        );
        let folder = folder_with(&[("a.rkt", text.as_bytes())]);
        rktstep_in(folder.path(), &["record", "a.rkt", "--max-steps", "900"]);
        for command in [["run", "a.rkt"], ["replay", "a.rktrace"]] {
            let ran = rktstep_in(folder.path(), &[&command[..], &["--max-steps", "600"]].concat());
            assert!(ran.err.contains(words), "{command:?}: {}", ran.err);
        }
    }
}

#[test]
fn a_predicate_that_makes_its_own_variant_meets_a_limit() {
    let ran = rktstep(&["run", "-e", "#lang plai (define-type T [a (x (lambda (v) (a v)))]) (a 1)"]);
    assert_eq!(ran.code, 3, "{}", ran.err);
}
