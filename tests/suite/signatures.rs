//! Signatures and `check-property`, which later releases than Racket 8.7 have at every level.

use rktstep::internals::Options;

use crate::common::{rktstep, states};

const LEVELS: [&str; 5] = ["bsl", "bsl+", "isl", "isl+", "asl"];

/// What is said to violate a signature.
fn violations(level: &str, text: &str) -> Vec<String> {
    let ran = rktstep(&["run", "--lang", level, "-e", text]);
    assert_eq!(ran.code, 0, "{text}\n{}", ran.err);
    ran.err.lines().filter_map(|line| Some(line.split_once(", but got ")?.1.to_owned())).collect()
}

#[test]
fn arguments_results_constants_and_constructors_are_checked_at_every_level() {
    let text = "(: f (Natural -> String)) (define (f n) n) (f 1) (f -2)
        (: limit Integer) (define limit 1/2)
        (define-struct red-ball (size)) (: make-red-ball (Number -> RedBall)) (make-red-ball \"big\")
        (: size (RedBall -> Any)) (define (size b) 0) (size (make-red-ball 1)) (size #true)";
    for level in LEVELS {
        assert_eq!(violations(level, text), ["1", "-2", "0.5", "\"big\"", "#true"], "{level}");
    }
}

#[test]
fn a_signature_with_the_wrong_number_of_arguments_is_violated_once() {
    let text = "(: f (Number Number -> Number)) (define (f n) n) (f 1) (f 2)";
    let ran = rktstep(&["run", "--lang", "asl", "-e", text]);
    assert_eq!(ran.out, "1\n2\n");
    assert!(ran.err.ends_with("\n1 signature violation\n"), "{}", ran.err);
}

#[test]
fn signatures_are_built_from_others_and_may_be_recursive() {
    let text = "(define-struct node (key rest))
        (define (small? n) (< n 10))
        (define Chain (signature (mixed False (NodeOf (combined Integer (predicate small?)) Chain))))
        (define (Two a) (signature (ConsOf a (ConsOf a EmptyList))))
        (: f (Chain (Two (enum 1 2)) (ListOf %a) -> %b)) (define (f c t l) 0)
        (f (make-node 1 (make-node 2 #false)) (list 1 2) (list 1 \"a\"))
        (f (make-node 1 (make-node 20 #false)) (list 1 3) 4)";
    assert_eq!(violations("isl+", text), ["(make-node 1 (make-node 20 #false))", "(list 1 3)", "4"]);
}

#[test]
fn a_function_that_is_passed_in_is_held_to_its_own_signature() {
    let text = "(: twice ((Number -> Number) Number -> Any)) (define (twice f x) (f (f x)))
        (define (show x) \"no\") (twice add1 1) (twice show 1) (show #true) (twice cons 1)";
    let ran = rktstep(&["run", "--lang", "isl+", "-e", text]);
    let got: Vec<_> = ran.err.lines().filter_map(|line| Some(line.split_once(", but got ")?.1)).collect();
    assert_eq!(got[..2], ["\"no\"", "\"no\""]);
    assert_eq!(got.len(), 3, "{}", ran.err);
}

#[test]
fn a_function_that_is_returned_or_stored_stays_under_its_signature() {
    let text = "(: adder (Number -> (Number -> Number))) (define (adder n) (lambda (x) x))
        ((adder 1) \"returned\")
        (: all (ListOf (Number -> Number))) (define all (list (lambda (x) \"listed\") add1))
        ((first all) 1)
        (define-struct op (f)) (: make-op ((Number -> Any) -> Op))
        ((op-f (make-op identity)) \"stored\") (identity \"plain\")";
    assert_eq!(violations("isl+", text), ["\"returned\"", "\"listed\"", "\"stored\""]);
}

#[test]
fn a_chain_of_tail_calls_is_blamed_once_for_its_result() {
    let text = "(: f (Natural -> Number)) (define (f n) (if (zero? n) (g n) (f (- n 1))))
        (: g (Natural -> Number)) (define (g n) \"late\") (f 3)";
    assert_eq!(violations("bsl", text), ["\"late\""]);
}

#[test]
fn expect_gives_a_property() {
    assert_eq!(rktstep(&["run", "--lang", "asl", "-e", "(expect 1 2)"]).out, "(make-:property ...)\n");
}

#[test]
fn signatures_take_no_steps() {
    let body = "(define (f n) (if (zero? n) 1 (* n (f (- n 1))))) (f 2)";
    let steps = |text: &str| {
        let all = states(&format!("#lang htdp/isl+\n{text}"), &Options::default());
        all.iter()
            .map(|state| {
                format!("{:?}", state.evaluate().iter().map(ToString::to_string).collect::<Vec<_>>())
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(
        steps(&format!("(define N (signature (predicate even?))) (: f (N -> N)) {body}")),
        steps(body)
    );
}

#[test]
fn a_program_may_define_the_names_that_only_later_releases_have() {
    let ran = rktstep(&[
        "run",
        "--lang",
        "bsl",
        "-e",
        "#lang htdp/bsl\n(define (mixed enum) enum) (define Number 4) (mixed Number)",
    ]);
    assert_eq!(ran.out, "4\n");
}

#[test]
fn a_property_is_tried_on_examples_of_its_signatures() {
    let verdict = |property: &str| {
        rktstep(&["run", "--lang", "bsl", "-e", &format!("(check-property {property})")]).err
    };
    assert_eq!(
        verdict("(for-all ([l (ListOf Number)]) (expect (reverse (reverse l)) l))"),
        "The test passed!\n"
    );
    assert_eq!(verdict("(for-all ([n Integer]) (==> (> n 0) (= n (abs n))))"), "The test passed!\n");
    assert!(verdict("(for-all ([n Integer]) (= n (abs n)))").contains("Property falsifiable with n = -"));
    assert!(
        verdict("(for-all ([n (predicate odd?)]) #true)").contains("Signature does not have a generator")
    );
}

#[test]
fn inexact_numbers_fail_check_expect_in_the_words_of_drracket() {
    let complaint = |test: &str| rktstep(&["run", "--lang", "bsl", "-e", test]).err;
    assert!(
        complaint("(check-expect 1 #i1.0)")
            .contains("check-expect cannot compare inexact numbers. Try (check-within test 1.0 range).")
    );
    assert!(
        complaint("(check-expect #i1.0 1)")
            .contains("first argument of equality cannot be an inexact number, given #i1.0")
    );
}
