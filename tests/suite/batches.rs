//! `trace` on many files, its choices of steps, and the reports of `check`.

use std::fs;

use serde_json::json;

use crate::commands::json_lines;
use crate::common::{folder_with, rktstep, rktstep_in};

#[test]
fn a_bad_file_costs_the_others_nothing_and_names_do_not_collide() {
    let folder = folder_with(&[
        ("in/a/x.rkt", b"(+ 1 2)"),
        ("in/a/x.scm", b"(+ 2 2)"),
        ("in/b/x.rkt", b"(+ 3 4)"),
        ("in/broken.rkt", b"(+ 1"),
        ("in/endless.rkt", b"(define (f) (f)) (f)"),
        ("in/notes.txt", b"no program"),
    ]);
    let dumps = |out: &str| {
        let ran = rktstep_in(folder.path(), &["trace", "in", "missing.rkt", "--brief", "-o", out]);
        assert_eq!(ran.code, 3, "{}", ran.err);
        assert!(
            ["in/broken.rkt", "in/endless.rkt", "missing.rkt", "Wrote 4 of 6"]
                .iter()
                .all(|text| ran.err.replace('\\', "/").contains(text)),
            "{}",
            ran.err
        );
        ["a/x.txt", "a/x.scm.txt", "b/x.txt", "endless.txt"]
            .map(|name| fs::read_to_string(folder.path().join(out).join("in").join(name)).unwrap())
    };
    let first = dumps("one");
    assert!(
        first[0].contains("=> 3")
            && first[1].contains("=> 4")
            && first[2].contains("=> 7")
            && first[3].contains("stopped:")
    );
    assert_eq!(first, dumps("two"));
}

#[test]
fn a_program_is_never_overwritten_by_its_dump() {
    let folder = folder_with(&[("a.rkt", b"(+ 1 2)")]);
    assert_eq!(rktstep_in(folder.path(), &["trace", "a.rkt", "-o", "./a.rkt"]).code, 2);
    assert_eq!(fs::read(folder.path().join("a.rkt")).unwrap(), b"(+ 1 2)");
}

#[test]
fn chosen_steps_worksheets_and_markdown() {
    let text = "(define x 1) (set! x (+ x 1)) (set! x \"```\") (car x)";
    let ways: [&[&str]; 5] = [
        &["--only", "set!"],
        &["--only", "set!", "--brief"],
        &["--worksheet", "--to", "2"],
        &["--format", "markdown", "--from", "4"],
        &["--format", "markdown", "--worksheet", "--only", "set!"],
    ];
    insta::assert_snapshot!(
        ways.map(|flags| format!("{flags:?}\n{}", rktstep(&[&["trace", "-e", text], flags].concat()).out))
            .join("\n")
    );
    let lines = json_lines(&rktstep(&["trace", "-e", text, "--only", "set!,lookup", "--format", "json"]).out);
    assert_eq!(
        lines.iter().filter_map(|line| line["rule"].as_str()).collect::<Vec<_>>(),
        ["lookup", "set!", "set!", "lookup"]
    );
}

#[test]
fn each_report_of_a_class() {
    let folder = folder_with(&[
        ("p.rkt", b"(* 2 (+ 1 2))"),
        ("=right.txt", b"(* 2 3) => 6"),
        ("wrong.txt", b"(* 2 4)\n8"),
        ("word.docx", b"PK\x03\x04"),
    ]);
    let check = |flags: &[&str]| {
        rktstep_in(folder.path(), &[&["check", "p.rkt", "=right.txt", "wrong.txt"], flags].concat())
    };
    let json = check(&["--format", "json"]);
    let mistake = &json_lines(&json.out)[1]["mistakes"][0];
    assert_eq!(
        (json.code, &mistake["line"], &mistake["kind"], &mistake["expected"]),
        (1, &json!(1), &json!("result"), &json!("(* 2 3)"))
    );
    assert!(!check(&["--hints"]).out.contains("(* 2 3)") && check(&[]).out.contains("(* 2 3)"));
    let csv = check(&["word.docx", "--format", "csv"]);
    assert_eq!(
        (csv.code, csv.out.lines().skip(1).collect::<Vec<_>>()),
        (
            2,
            vec![
                "'=right.txt,correct,2,2,0,",
                "wrong.txt,incorrect,1,2,1,line 1: result",
                "word.docx,unreadable,0,2,1,line 1: unreadable"
            ]
        )
    );
}

/// What Gradescope is told of a submission with these files: the score, and the one test's status and output.
fn graded(files: &[(&str, &str)]) -> (u64, String, String) {
    let folder = folder_with(&[("p.rkt", b"(* 2 (+ 1 2))")]);
    fs::create_dir(folder.path().join("in")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join("in").join(name), text).unwrap();
    }
    rktstep_in(folder.path(), &["check", "p.rkt", "in", "--format", "gradescope", "-o", "results.json"]);
    let results = &json_lines(&fs::read_to_string(folder.path().join("results.json")).unwrap())[0];
    let [test] = &results["tests"].as_array().unwrap()[..] else { panic!("{results}") };
    assert_eq!((&test["score"], &test["max_score"]), (&results["score"], &json!(2)));
    let text = |field: &str| test[field].as_str().unwrap().to_owned();
    (results["score"].as_u64().unwrap(), text("status"), text("output"))
}

#[test]
fn a_gradescope_submission_is_one_students() {
    const RIGHT: &str = "(* 2 3) => 6";
    let passed = (2, "passed".to_owned(), "Correct.".to_owned());
    assert_eq!(graded(&[("a.txt", RIGHT), ("b.txt", RIGHT), ("c.txt", RIGHT)]), passed);
    assert_eq!(graded(&[("a.txt", RIGHT), ("b.txt", "(* 2 4) => 8")]).0, 1);
    assert_eq!(graded(&[("a.txt", "7"), ("b.txt", RIGHT)]).0, 0);
    let beside = [
        ("p.rkt", ";; Evaluate this by hand.\n(* 2 (+ 1 2))"),
        ("sheet.txt", "(* 2 (+ 1 2))\n\n=> ______\n\n=> ______"),
        ("README.md", "(+ 1 1) => 2"),
        ("notes.txt", "Show every step.\nWrite them as in this example.\n(+ 1 1)\nHand in one file."),
        ("question.pdf", "%PDF-1.7"),
    ];
    for other in beside {
        assert_eq!(graded(&[other, ("mine.txt", RIGHT)]), passed, "{other:?}");
    }
    let (score, status, reason) = graded(&[]);
    assert!(score == 0 && status == "failed" && reason.contains("empty"));
}

#[test]
fn an_answer_may_be_saved_in_any_encoding() {
    for (name, bytes) in crate::saved_files::as_saved("Zoë\n(+ 1 2)\n=> 3\n") {
        let ran = rktstep_in(folder_with(&[("a.txt", &bytes)]).path(), &["check", "-e", "(+ 1 2)", "a.txt"]);
        assert_eq!(ran.code, 0, "{name}: {}", ran.out);
    }
}

#[test]
fn an_endless_program_is_no_key_but_its_beginning_is() {
    let folder = folder_with(&[("a.txt", b"(f 0) => (f (+ 0 1)) => (f 1)")]);
    let check = |flags: &[&str]| {
        rktstep_in(
            folder.path(),
            &[&["check", "--lang", "bsl", "-e", "(define (f n) (f (+ n 1))) (f 0)", "a.txt"], flags].concat(),
        )
        .code
    };
    assert_eq!((check(&[]), check(&["--to", "2"])), (3, 0));
}
