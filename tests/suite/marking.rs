//! Answers as people write them, and what each kind of mistake is called and costs.

use rktstep::internals::{Kind, MarkingPolicy, Options, Rules, Skips};

use crate::common::{Ran, command, keep_section, key, root, states, transcript};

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
fn each_mistake_is_named_and_costs_the_steps_that_do_not_follow() {
    assert_marks(
        MarkingPolicy::default(),
        &[
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 4)\n13", "2 skipped, 3/4"),
            (SQUARE, "13", "1 skipped, 1/4"),
            (SQUARE, "(+ (sq 3) 4)\n(+ (* 3 3) 4)\n(+ 9 4)\n13", "1 order, 3/4"),
            ("#lang htdp/bsl\n(define (f x) (- x))\n(f (+ 1 2))", "(- (+ 1 2))\n(- 3)\n-3", "1 order, 2/3"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 6 (- 5 1))\n(+ 6 4)\n10", "2 result, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 6 (- 5 1))\n(+ 9 4)\n13", "2 result, 2/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 6 (- 5 1))\n(+ 6 3)\n9", "2 result, 3 result, 2/4"),
            (SQUARE, "(+ (* 3 x) (- 5 1))\n(+ 9 (- 5 1))\n(+ 9 4)\n13", "1 substitution, 2/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 (- 5 2))\n(+ 9 3)\n12", "2 copying, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ ... (- 5 1))\n(+ 9 4)\n13", "2 ellipsis, 2/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 (- 5 1))", "2 early, 2/4"),
            (SQUARE, "=> (+ (* 3 3) (- 5 1))))\n=> (+ 9 (- 5 1))\n=> (+ 9 4)\n=> 13", "1 unreadable, 2/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n(+ 9 (- 5 1)\n(+ 9 4)\n13", "2 unreadable, 2/4"),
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
            ("((lambda (x y) (- x y)) 1 2)", "(<p1> 1 2)\n(- a b)\n(- 1 a)\n(- 1 2)\n-1", "3 naming, 3/5"),
        ],
    );
}

#[test]
fn an_empty_or_padded_answer_is_never_correct() {
    assert_marks(
        MarkingPolicy { skips: Skips::Any, ..MarkingPolicy::default() },
        &[
            (SQUARE, "(+ 9 4) => 13", "4/4"),
            (SQUARE, "", "1 empty, 0/4"),
            (SQUARE, SQUARE, "1 empty, 0/4"),
            (SQUARE, "no idea at all", "1 unreadable, 0/4"),
            (SQUARE, "=> ...\n=> ...\n=> ...\n=> ...", "1 empty, 0/4"),
            (SQUARE, "(+ 9 4)\n(+ 9 4)\n13", "2 repeated, 3/4"),
            (SQUARE, "(+ 9 4)\n13\n14\n15", "3 extra, 3/4"),
        ],
    );
}

const STATES: [&str; 5] = ["(+ (sq 3) (- 5 1))", "(+ (* 3 3) (- 5 1))", "(+ 9 (- 5 1))", "(+ 9 4)", "13"];
const SKIPPING: MarkingPolicy = MarkingPolicy { skips: Skips::Any, require_store: false, hints: false };

#[test]
fn each_course_s_notation_is_read() {
    let signs = [
        "\n↓\n",
        " ⟼ ",
        "\n⇒* ",
        "\n->* ",
        "\n~> ",
        "\n➔ ",
        "\n\u{f0e8} ",
        "\n• ",
        "\n- ",
        "\n* ",
        " [a rule]\n⇒ ",
        " (by arithmetic)\n= ",
        "\n[addition]\n",
    ];
    let mut answers = Vec::from(signs.map(|sign| STATES.join(sign)));
    for marks in [
        ["a.", "b.", "c.", "d.", "e."],
        ["(a)", "(b)", "(c)", "(d)", "(e)"],
        ["i)", "ii)", "iii)", "iv)", "v)"],
    ] {
        answers.push(marks.iter().zip(STATES).map(|(mark, state)| format!("{mark} {state}\n")).collect());
    }
    let plain = STATES.join("\n");
    answers.extend([
        "(+ {(sq 3)} (- 5 1))\n⇒ (+ {(* 3 3)} (- 5 1)) [function call]\n⇒ (+ 9 {(- 5 1)})\n⇒ {(+ 9 4)}\n⇒ 13"
            .to_owned(),
        plain.replace('-', "–").replace(' ', "\u{a0}").replace('*', "×"),
        format!("(@problem 1)\n(@htdf sq)\nQ1.\n{plain}\nSo the answer is 13."),
        format!("{plain}\nAnswer: 13\nThat is as expected, with no error."),
        plain.replace("\n13", "\nThe result is 13"),
        plain.replace("\n(+ 9 4)", "\nNow (- 5 1) has its turn\n(+ 9 4)"),
        STATES.map(|state| format!("`{state}`\n")).concat(),
    ]);
    assert_marks(
        MarkingPolicy::default(),
        &answers.iter().map(|answer| (SQUARE, answer.as_str(), "4/4")).collect::<Vec<_>>(),
    );
    let local = "#lang htdp/isl\n(local [(define (h y) (- y))] (h 8))";
    assert_marks(
        MarkingPolicy::default(),
        &[
            (local, "(define (h' y) (- y)) (h' 8)\n(- 8)\n-8", "3/3"),
            (local, "=> (define (h1 y) (- y)) (local () (h1 8))\n=> (h1 8)\n=> (- 8)\n=> -8", "3/3"),
            (
                local,
                "(local [(define (h1 y) (- y))] (h1 8))\n(define (h1 y) (- y))\n(h1 8)\n(- 8)\n-8",
                "3/3",
            ),
            ("#lang htdp/bsl\n(if (< 1 2) (> 1 2) 0)", "(If true (> 1 2) 0)\n(> 1 2)\nFalse", "3/3"),
            ("(define x 1) (set! x (+ 2 3))", "(set! x 5)\n=> (define x 5)", "2/2"),
            ("(define x 1) (set! x (+ 2 3))", "(set! x 5)\n=> (define x 1)", "2 result, 1/2"),
        ],
    );
}

#[test]
fn what_converters_and_narrow_pages_do_to_an_answer_costs_nothing() {
    let rows: String = STATES
        .iter()
        .zip(1..)
        .map(|(state, n): (_, u8)| format!("{n} &\n\\texttt{{{state}}}\n& a rule \\\\\n"))
        .collect();
    let answers = [
        format!("\\begin{{tabular}}{{lll}}\n{rows}\\end{{tabular}}"),
        STATES.map(|state| format!("- `{state}`\n    - arithmetic\n")).concat(),
        STATES.map(|state| format!("=> `{state}`^[see (+ 1 2)]\n")).concat(),
        STATES.map(|state| format!("=> {state} (first test is\nfalse)\n")).concat(),
        STATES.map(|state| format!("=> {state} – the test is\n     false\n")).concat(),
    ];
    assert_marks(
        MarkingPolicy::default(),
        &answers.each_ref().map(|answer| (SQUARE, answer.as_str(), "4/4")),
    );
}

#[test]
fn one_surplus_bracket_gets_a_note_and_costs_nothing() {
    for slip in ["(+ 9 (- 5 1)))", "(+ 9) (- 5 1))", "(+ 9 (- 5) 1))"] {
        for sign in ["\n", "\n=> "] {
            let answer = STATES.join(sign).replace(STATES[2], slip);
            let marking = key(SQUARE, &Options::default()).mark(&answer, MarkingPolicy::default());
            let notes: Vec<_> = marking.notes.iter().map(|note| note.line).collect();
            assert_eq!((marking.score, notes), (4, vec![Some(3)]), "{answer}");
        }
    }
}

#[test]
fn skips_may_be_dots_or_parts_reduced_together() {
    let cubes = "#lang htdp/bsl\n(define (cube n) (* n n n))\n(- (cube (+ 1 2)) (cube 2))";
    assert_marks(
        SKIPPING,
        &[
            (SQUARE, "(+ (sq 3) (- 5 1))\n=> ...\n=> (+ 9 4)\n⋮\n13", "4/4"),
            (cubes, "(- (cube 3) (* 2 2 2))\n(- (* 3 3 3) 8)\n(- 27 8)\n19", "6/6"),
            (cubes, "(- (* 3 3 3) (* 2 2))\n(- 27 8)\n19", "1 result, 5/6"),
            ("#lang htdp/bsl\n(if (< 1 2) (+ 1 2) 4)", "(if true 3 4)\n3", "1 copying, 2/3"),
        ],
    );
    assert_marks(MarkingPolicy::default(), &[(SQUARE, "(+ (* 3 3) 4)\n(+ 9 4)\n13", "1 copying, 2/4")]);
    assert_marks(
        MarkingPolicy { skips: Skips::UpTo(1), ..SKIPPING },
        &[
            (SQUARE, "(+ 9 (- 5 1))\n13", "4/4"),
            (SQUARE, "(+ 9 4)\n13", "1 skipped, 3/4"),
            (SQUARE, "13", "1 skipped, 2/4"),
        ],
    );
}

#[test]
fn a_wrong_ending_never_gets_full_marks() {
    let two = "#lang htdp/bsl\n(+ 2 (* 3 4))\n(- 9 (* 2 2))";
    let failing = "(+ 1 (/ 2 (- 1 1)))";
    let list = "#lang htdp/bsl\n(cons (+ 1 2) (cons (+ 3 4) '()))";
    assert_marks(
        SKIPPING,
        &[
            (two, "14\n5", "4/4"),
            (two, "5", "1 left-out, 2/4"),
            (two, "(+ 2 12)\n(- 9 4)\n5", "2 left-out, 3/4"),
            (two, "14", "1 early, 2/4"),
            ("(+ 1 2) (+ 2 1)", "3", "1 early, 1/2"),
            ("(define x (+ 1 2)) (set! x 4) (* x 2)", "8", "4/4"),
        ],
    );
    assert_marks(
        MarkingPolicy::default(),
        &[
            (failing, "(+ 1 (/ 2 0))\n=> no error, it is infinity", "2 wrong-error, 0/1"),
            (failing, "(+ 1 (/ 2 0))\nThe answer is infinity.", "2 unreadable, 0/1"),
            (failing, "(+ 1 (/ 2 0))\nThe answer is 1.", "2 wrong-error, 0/1"),
            (failing, "(+ 1 (/ 2 0))\n=> syntax error", "2 wrong-error, 0/1"),
            (failing, "(+ 1 (/ 2 0))\n=> error: x is not defined", "2 wrong-error, 0/1"),
            (failing, "(+ 1 (/ 2 0))\n=> error: you can't divide by 0", "1/1"),
            ("(cdr (car (- 1)))", "(cdr (car -1))\ncdr: contract violation", "2 wrong-error, 0/1"),
            ("(cdr (car (- 1)))", "(cdr (car -1))\nerror, division by zero", "2 wrong-error, 0/1"),
            (list, "(cons 3 ...)\n(cons ... (cons 7 ...))", "2 unwritten, 1/2"),
            (list, "(cons 3 ...)\n(cons ... (cons 7 ...))\n(list 3 7)", "2/2"),
            ("(* 2 (/ 1 4))", "(* 2 0.25)\n0.5", "1 result, 1/2"),
            ("#lang htdp/bsl\n(* 2 (/ 1 4))", "(* 2 0.25)\n#i0.5", "2 result, 1/2"),
            (SQUARE, &format!("{}\nSo the answer is 14.", STATES.join("\n")), "6 extra, 3/4"),
            (SQUARE, "(+ (* 3 3) (- 5 1))\n=> infinite loop", "2 not-endless, 1/4"),
        ],
    );
}

#[test]
fn an_endless_run_is_shown_for_a_few_steps_and_called_endless() {
    let program = "#lang htdp/bsl\n(define (up n) (up (+ n 1)))\n(up 0)";
    let marks = |answer: &str| {
        let ran: Ran =
            command(root(), &["check", "-e", program, "-"]).write_stdin(answer).output().unwrap().into();
        (ran.code, ran.out.lines().next().unwrap_or_default().to_owned())
    };
    assert_eq!(marks("(up (+ 0 1))\n(up 1)\n...\nIt never ends."), (0, "-: correct, 2 of 2".into()));
    assert_eq!(marks("(up (+ 0 1))\n(up 2)\n=> infinite loop"), (1, "-: incorrect, 1 of 2".into()));
    assert_eq!(marks("infinite loop"), (1, "-: incorrect, 1 of 2".into()));
    assert_eq!(marks("(up (+ 0 1))\n(up 1)"), (3, String::new()));
    let long = "(define (down n) (if (= n 0) 0 (down (- n 1)))) (down 50000)";
    assert_eq!(
        command(root(), &["check", "-e", long, "-"])
            .write_stdin("infinite loop")
            .output()
            .unwrap()
            .status
            .code(),
        Some(3)
    );
}

#[test]
fn an_answer_that_fits_the_other_model_is_told_so() {
    let ran: Ran = command(root(), &["check", "-e", "(define (f x) (- x)) (f 3)", "-"])
        .write_stdin("(f 3)\n(- 3)\n-3")
        .output()
        .unwrap()
        .into();
    assert!(
        ran.code == 1 && ran.out.contains("note: This answer is right in the substitution model"),
        "{}",
        ran.out
    );
}

#[test]
fn waterloo_s_rules_drop_one_operand_at_a_time() {
    let options = Options { rules: Rules::Waterloo, ..Options::default() };
    let last_forms = |text: &str| -> Vec<String> {
        states(text, &options)
            .iter()
            .filter_map(|state| state.evaluate().last().map(ToString::to_string))
            .collect()
    };
    assert_eq!(
        last_forms("#lang htdp/bsl\n(and true (or false (< 1 2) (/ 1 0)))"),
        [
            "(and #true (or #false (< 1 2) (/ 1 0)))",
            "(and (or #false (< 1 2) (/ 1 0)))",
            "(and (or (< 1 2) (/ 1 0)))",
            "(and (or #true (/ 1 0)))",
            "(and #true)",
            "(and)",
            "#true"
        ]
    );
    assert_eq!(
        last_forms("(or #f (and 1 2))"),
        ["(or #f (and 1 2))", "(or (and 1 2))", "(or (and 2))", "(or 2)", "2"]
    );
    assert_eq!(last_forms("#lang htdp/isl+\n(define (f x) (- x))\n(f 1)"), ["(f 1)", "(- 1)", "-1"]);
    assert_eq!(
        transcript("#lang htdp/bsl\n(and true 1)", &options),
        transcript("#lang htdp/bsl\n(and true 1)", &Options::default())
    );
    let key = key("#lang htdp/bsl\n(and (< 1 2) (> 1 2))", &options);
    let score = |answer: &str| key.mark(answer, MarkingPolicy::default()).score;
    assert_eq!(score("(and true (> 1 2))\n(and (> 1 2))\n(and false)\nfalse"), 4);
    assert_eq!(score("(and true (> 1 2))\n(and true false)\nfalse"), 2);
    assert_eq!(score("(and true (> 1 2))\n(and (> 1 2))\n(and true)\n(and)\ntrue"), 3);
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
    keep_section("docs/answers.md", "kinds", &format!("| kind | what it says |\n| --- | --- |\n{rows}"));
}
