//! States and sentences that must show why a result is what it is.

use crate::common::{rktstep, root};

fn brief(flags: &[&str], text: &str) -> String {
    rktstep(&[&["trace", "--brief", "--width", "200"], flags, &["-e", text]].concat()).out
}

fn notes(text: &str) -> Vec<String> {
    let trace = brief(&[], text);
    trace.lines().filter_map(|line| Some(line.split_once("note:")?.1.trim().to_owned())).collect()
}

#[test]
fn a_result_that_turns_on_identity_says_when_the_values_were_made() {
    let made = "(struct p (x)) (define a (p (+ 0 1))) (define b (p (- 2 1)))";
    let two = "They look alike, but are two values, made at steps 1 and 3.";
    assert_eq!(
        notes(&format!("{made} (equal? a b) (equal? a a)")),
        [two, "They are one and the same value, made at step 1."]
    );
    assert_eq!(notes(&format!("{made} (member (list a) (list 5 (list b)))")), [two]);
    assert_eq!(notes(&format!("{made} (hash-has-key? (hash b 0) a)")), [two]);
    assert_eq!(
        notes("(eq? (list (+ 0 1)) (list (+ 0 1)))"),
        ["They look alike, but are two values, made at steps 2 and 4."]
    );
    assert!(notes("(eq? 1.5 1.5)")[0].starts_with("Racket does not say"));
}

#[test]
fn a_result_that_can_be_read_off_the_state_has_no_note() {
    assert!(
        notes(
            "(equal? (list 1) (list 1)) (eq? (box 1) (box 1)) (eq? 'a 'a) (eq? 2 2) (eq? (list 1) (list 2))"
        )
        .is_empty()
    );
}

#[test]
fn under_objects_all_new_pairs_strings_and_structures_are_objects() {
    let trace = brief(
        &["--objects", "all"],
        "(struct p (x)) (define a (list 1)) (p (cons (string-append \"a\" \"b\") a))",
    );
    for entry in [
        "(define <o1> (cons 1 '()))",
        "(define <o2> \"ab\")",
        "(define <o3> (cons <o2> <o1>))",
        "(define <o4> (p <o3>))",
    ] {
        assert!(trace.contains(entry), "{entry} is not in\n{trace}");
    }
}

#[test]
fn promises_say_what_has_become_of_them() {
    assert!(brief(&[], "(force (delay (+ 1 2)))").contains("(define <o1> (forced 3))"));
    assert!(
        brief(&[], "(with-handlers ([void void]) (force (delay (raise 4))))")
            .contains("(define <o1> (failed 4))")
    );
    assert!(brief(&[], "(stream 1)").contains("(stream-cons (force <o1>) empty-stream)"));
    assert!(brief(&[], "(stream-filter odd? '(1 2))").contains("(delay (stream-filter/next odd? '(1 2)))"));
}

#[test]
fn code_shows_what_it_now_means() {
    let changed = brief(&["--lang", "sicp"], "(define (f) '(1)) (set-car! (f) 9)");
    assert!(
        changed.contains("(lambda () <o1>)") && changed.contains("(define <o1> (cons 9 '()))"),
        "{changed}"
    );
    assert!(brief(&["--lang", "isl+"], "((lambda (x) (... x ...)) 3)").contains("=> (... 3 ...)"));
}

#[test]
fn a_local_structure_is_listed_for_as_long_as_its_constructor_is_in_use() {
    let text = "(define make (local [(define-struct pt (x))] make-pt)) (+ 1 2)";
    let trace = rktstep(&["trace", "--lang", "isl+", "--gc", "always", "-e", text]).out;
    assert!(trace.rsplit("=>").next().unwrap().contains("(define-struct pt_0 (x))"), "{trace}");
}

#[test]
fn only_a_callback_that_may_change_its_vector_gets_the_longer_steps() {
    let program = |body: &str| {
        format!("(define v (vector 1 2)) (vector-set! v 0 3) (vector-map (lambda (x) {body} x) v)")
    };
    assert!(brief(&[], &program("")).contains("(vector (<p1> 3) (<p1> 2))"));
    assert!(
        brief(&[], &program("(vector-set! v 1 0)")).contains("(for/vector #:length 2 ([x <o1>]) (<p1> x))")
    );
}

#[test]
fn the_handler_of_uncaught_exceptions_may_escape_and_must_not_return() {
    let escaping =
        rktstep(&["run", "-e", "(let/ec k (parameterize ([uncaught-exception-handler k]) (raise 7)))"]);
    assert_eq!(escaping.out, "7\n");
    let returning = rktstep(&["run", "-e", "(uncaught-exception-handler values) (raise 7)"]);
    assert!(returning.err.contains("handler for uncaught exceptions: did not escape"), "{}", returning.err);
}

#[test]
fn a_note_is_saved_in_both_formats() {
    let folder = tempfile::tempdir().unwrap();
    let text = "(eq? (list (+ 0 1)) (list (+ 0 1)))";
    for (command, name) in [(&["record"][..], "a.rktrace"), (&["trace", "--format", "json"], "a.jsonl")] {
        let file = folder.path().join(name);
        rktstep(&[command, &["-e", text, "-o", file.to_str().unwrap()]].concat());
        assert!(rktstep(&["trace", file.to_str().unwrap()]).out.contains("made at steps 2 and 4"), "{name}");
    }
}

/// The file was saved by the release that had version 1 of the format.
#[test]
fn a_trace_of_version_1_opens_whole() {
    let saved = root().join("tests/saved/version-1.rktrace");
    let replayed = rktstep(&["trace", saved.to_str().unwrap()]).out;
    assert!(replayed.contains("=> 9 "));
    assert_eq!(replayed, rktstep(&["trace", "programs/aliasing.rkt"]).out);
}

#[test]
fn a_slide_has_the_boxes_of_one_state_and_keeps_text_as_text() {
    let program = "(define v (vector \"<b>&\" '(1 2))) (define w v) (vector-set! w 0 v)";
    let slide = |state: &str| {
        crate::common::rktstep(&["trace", "--format", "svg", "--from", state, "--to", state, "-e", program])
            .out
    };
    assert!(slide("2").contains("\"&lt;b&gt;&amp;\""), "{}", slide("2"));
    insta::assert_snapshot!(slide("6"));
    assert_eq!(crate::common::rktstep(&["trace", "--format", "svg", "-e", program]).code, 2);
}
