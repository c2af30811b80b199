//! Answers as people write them, and what each kind of mistake is called and costs.

use rktstep::internals::{Kind, MarkingPolicy, Options};

use crate::common::{keep_section, key};

const SQUARE: &str = "#lang htdp/bsl\n(define (sq x) (* x x))\n(+ (sq 3) (- 5 1))";
const ALIAS: &str = "(define a (vector 1)) (define b a) (vector-set! a 0 2) (vector-ref b 0)";
const COUNTER: &str = "(define n 1) (begin (set! n 5) (+ n 1))";

/// Each mistake as `line kind`, and then the score.
fn marked(program: &str, answer: &str, policy: MarkingPolicy) -> String {
    let marking = key(program, &Options::default()).mark(answer, policy);
    let mistakes =
        marking.mistakes.iter().map(|mistake| format!("{} {}, ", mistake.line, mistake.kind.name()));
    format!("{}{}/{}", mistakes.collect::<String>(), marking.score, marking.max_score)
}

fn assert_marks(policy: MarkingPolicy, rows: &[(&str, &str, &str)]) {
    let differing = rows
        .iter()
        .map(|(program, answer, expected)| (answer, expected, marked(program, answer, policy)))
        .filter(|(_, expected, actual)| *expected != actual);
    let report: String = differing
        .map(|(answer, expected, actual)| format!("{answer}\n  wanted {expected}, got {actual}\n"))
        .collect();
    assert!(report.is_empty(), "{report}");
}

#[test]
fn any_layout_is_read() {
    let states = ["(+ (sq 3) (- 5 1))", "(+ (* 3 3) (- 5 1))", "(+ 9\n     (- 5 1))", "(+ 9 4)", "13"];
    let mut answers = Vec::from(
        [
            "\n=> ",
            " ⇒ ",
            "\n-> ",
            "→",
            " = ",
            "\n==\n",
            "\n;==\n",
            " ; == by a rule\n",
            "\n",
            "\n\n",
            " ; a remark\n=> ",
            "   by arithmetic\n= ",
        ]
        .map(|sign| states.join(sign)),
    );
    for number in [
        |n| format!("{n}. "),
        |n| format!("{n}) "),
        |n| format!("Step {n}: "),
        |n| format!("({n}) "),
        |n| format!("{n}  "),
    ] {
        answers.push(states.iter().zip(1..).map(|(state, n): (_, u8)| number(n) + state + "\n").collect());
    }
    let plain = states.join("\n=> ");
    answers.extend([
        plain.lines().map(|line| format!(";; {line}\n")).collect(),
        format!("{SQUARE}\n#|\n{plain}\n|#"),
        format!("{SQUARE}\n\n;; Now by hand\n; {}", plain.replace('\n', "\n; ")),
        format!("Name: A. Student\n20871234\nQuestion 1 (a)\n-----\n{SQUARE}\n{plain}."),
        format!("Student\n=> {}", states[1..].join("\n=> ")),
        states.map(|state| format!("(define (sq x) (* x x))\n{state}")).join("\n=>\n"),
        states.map(|state| format!("defined: (define sq (λ (x) ...))\nevaluate: {state}\n")).concat(),
    ]);
    assert_marks(
        MarkingPolicy::default(),
        &answers.iter().map(|answer| (SQUARE, answer.as_str(), "4/4")).collect::<Vec<_>>(),
    );
}

#[test]
fn meaning_counts_and_spelling_does_not() {
    let and = "#lang htdp/bsl\n(and (< 1 2) (< 2 3) (< 3 4))";
    let local = "#lang htdp/isl\n(local [(define a (+ 1 2))] (* a 2))";
    assert_marks(
        MarkingPolicy::default(),
        &[
            (
                "#lang htdp/bsl+\n(rest (list 1 (/ 1 2) true))",
                "(rest '(1 .5 #t)) => [cons 1/2 (cons #true empty)] => (list 0.50 true)",
                "2/2",
            ),
            (
                SQUARE,
                "(+ ((lambda (x) (* x x)) 3) ...) => (+ (* 3 3) ...) => (... 9 ...) => (+ ... 4) => 13",
                "4/4",
            ),
            ("#lang htdp/isl+\n(define (f x) (- x))\n(f (+ 1 2))", "(f 3) => (- 3) => -3", "3/3"),
            (
                "#lang htdp/isl+\n(define (f x) (- x))\n(f (+ 1 2))",
                "((λ (x) (- x)) (+ 1 2)) => ((λ (x) (- x)) 3) => (- 3) => -3",
                "3/3",
            ),
            (
                and,
                "(and true (< 2 3) (< 3 4)) => (and true true (< 3 4)) => (and true true true) => true",
                "3/3",
            ),
            (
                and,
                "(and true (< 2 3) (< 3 4))\n(and (< 2 3) (< 3 4))\n(and true (< 3 4))\n(and (< 3 4))\n(and true)\n(and)\ntrue",
                "3/3",
            ),
            ("(or (> 1 2) (+ 1 2))", "(or #f (+ 1 2)) => (or #f 3) => 3", "2/2"),
            (local, "(define a1 (+ 1 2)) (* a1 2) => (define a1 3) (* a1 2) => (* 3 2) => 6", "4/4"),
            (local, "(define a (+ 1 2)) (* a 2) => (define a 3) (* a 2) => (define a 3) (* 3 2) => 6", "4/4"),
            ("((lambda (x) x) 1)", "(<f> 1) => (define L1 1) L1 => 1", "3/3"),
            ("(+ 1 2) (* 3 4)", "(+ 1 2) (* 3 4) => 3 (* 3 4) => 3 12", "2/2"),
            ("(+ 1 2) (* 3 4)", "(+ 1 2) => 3\n(* 3 4) => 12", "2/2"),
            ("(define x (+ 1 2)) (- x)", "(define x (+ 1 2))\n(define x 3)\n(- x)\n(- 3)\n-3", "3/3"),
            ("(+ 1 (/ 2 (- 1 1)))", "(+ 1 (/ 2 0))\n=> Error: division by zero", "1/1"),
            ("(+ 1 (car (- 1)))", "(+ 1 (car -1))\ncar: contract violation\n  expected: pair?", "1/1"),
        ],
    );
}

#[test]
fn each_mistake_is_named_and_one_slip_costs_one_mark() {
    assert_marks(
        MarkingPolicy::default(),
        &[
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 4)\n13", "2 skipped, 3/4"),
            (SQUARE, "13", "1 skipped, 1/4"),
            (SQUARE, "(+ (sq 3) 4)\n(+ (* 3 3) 4)\n(+ 9 4)\n13", "1 order, 3/4"),
            ("#lang htdp/bsl\n(define (f x) (- x))\n(f (+ 1 2))", "(- (+ 1 2))\n(- 3)\n-3", "1 order, 2/3"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 6 (- 5 1))\n(+ 6 4)\n10", "2 result, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 6 (- 5 1))\n(+ 9 4)\n13", "2 result, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 6 (- 5 1))\n(+ 6 3)\n9", "2 result, 3 result, 2/4"),
            (SQUARE, "(+ (* 3 x) (- 5 1))\n(+ 9 (- 5 1))\n(+ 9 4)\n13", "1 substitution, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 (- 5 2))\n(+ 9 3)\n12", "2 copying, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ ... (- 5 1))\n(+ 9 4)\n13", "2 ellipsis, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 (- 5 1))", "2 early, 2/4"),
            (SQUARE, "=> (+ (* 3 3) (- 5 1)))\n=> (+ 9 (- 5 1))\n=> (+ 9 4)\n=> 13", "1 unreadable, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 (- 5 1)\n(+ 9 4)\n13", "2 unreadable, 3/4"),
            (SQUARE, "(+ (* 3 3)) (- 5 1)) => (+ 9 (- 5 1)) => (+ 9 4) => 13", "1 unreadable, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\nerror", "2 no-error, 1/4"),
            ("(+ 1 (/ 2 (- 1 1)))", "(+ 1 (/ 2 0))\n(+ 1 0)\n1", "2 past-error, 0/1"),
            (
                COUNTER,
                "=> (define n 1) (begin (void) (+ n 1))\n(define n 1) (+ n 1)\n(define n 1) (+ 1 1)\n2",
                "1 store, 3/4",
            ),
            (COUNTER, "(begin (void) (+ n 1))\n(+ n 1)\n(+ 1 1)\n2", "3 store, 3/4"),
            (
                ALIAS,
                "(define a <o1>)\n=> (define <o2> (vector 1)) (define b <o2>)\n=> (vector-set! <o1> 0 2)\n=> (void)\n=> (vector-ref <o2> 0)\n=> 1",
                "2 alias, 5/6",
            ),
            (
                ALIAS,
                "(define a <o1>)\n=> (define b <o1>)\n=> (vector-set! <o1> 0 2)\n=> (void)\n=> (vector-ref <o1> 0)\n=> 1",
                "6 store, 5/6",
            ),
            ("((lambda (x y) (- x y)) 1 2)", "(<p1> 1 2)\n(- a b)\n(- 1 a)\n(- 1 2)\n-1", "3 naming, 4/5"),
        ],
    );
}

#[test]
fn an_empty_or_padded_answer_is_never_correct() {
    assert_marks(
        MarkingPolicy { allow_skips: true, ..MarkingPolicy::default() },
        &[
            (SQUARE, "(+ 9 4) => 13", "4/4"),
            (SQUARE, "", "1 empty, 0/4"),
            (SQUARE, SQUARE, "1 empty, 0/4"),
            (SQUARE, "no idea at all", "1 unreadable, 0/4"),
            (SQUARE, "=> ...\n=> ...\n=> ...\n=> ...", "1 ellipsis, 2 ellipsis, 3 ellipsis, 4 ellipsis, 0/4"),
            (SQUARE, "(+ 9 4)\n(+ 9 4)\n13", "2 repeated, 3/4"),
            (SQUARE, "(+ 9 4)\n13\n14\n15", "3 extra, 3/4"),
        ],
    );
}

#[test]
fn the_store_can_be_insisted_on() {
    assert_marks(
        MarkingPolicy { require_store: true, ..MarkingPolicy::default() },
        &[
            (COUNTER, "(define n 5) (begin (void) (+ n 1))\n(+ n 1)\n(+ 5 1)\n6", "4/4"),
            (COUNTER, "(begin (void) (+ n 1))\n(+ n 1)\n(+ 5 1)\n6", "1 store, 3/4"),
        ],
    );
}

#[test]
fn the_manual_lists_the_kinds_of_mistake() {
    let rows: String =
        Kind::ALL.iter().map(|kind| format!("| `{}` | {} |\n", kind.name(), kind.sentence())).collect();
    keep_section("docs/homework.md", "kinds", &format!("| kind | what it says |\n| --- | --- |\n{rows}"));
}
