//! Marking a whole assignment for a whole class. Everyone here is made up, and known by a number.

use serde_json::Value;

use crate::common::{Ran, folder_with, rktstep, rktstep_in, root};
use crate::documents::{open_document, page, word, zipped};

pub const ASSIGNMENT: &str = r#"
lang = "bsl"
[[question]]
name = "1"
program = "double.rkt"
points = 6
[[question]]
name = "2"
text = "(+ 2 (* 3 4))"
points = 4
"#;
const DOUBLE: &str = "(define (double n) (+ n n))\n(double (- 5 1))";
pub const FIRST: &str = "(double (- 5 1))\n=> (double 4)\n=> (+ 4 4)\n=> 8\n";
pub const SECOND: &str = "(+ 2 (* 3 4))\n=> (+ 2 12)\n=> 14\n";
pub const HEADER: &str = "student,1,2,total,max_score\n";

pub fn checked(assignment: &str, files: &[(&str, &[u8])], arguments: &[&str]) -> Ran {
    let own = [("hw.toml", assignment.as_bytes()), ("double.rkt", DOUBLE.as_bytes())];
    let folder = folder_with(&[&own[..], files].concat());
    rktstep_in(folder.path(), &[&["check", "hw.toml"], arguments].concat())
}

pub fn gradebook(files: &[(&str, &[u8])]) -> String {
    let ran = checked(ASSIGNMENT, &[("class.zip", &zipped(files))], &["class.zip", "--format", "csv"]);
    ran.out.strip_prefix(HEADER).unwrap_or_else(|| panic!("{}{}", ran.out, ran.err)).to_owned()
}

#[test]
fn questions_are_found_by_heading_file_name_or_first_state() {
    let headed = |one: &str, two: &str| format!("Homework 3\n\n{two}\n{SECOND}\n{one}\n{FIRST}");
    let numbered = |text: &str| -> String {
        text.lines()
            .zip(1..)
            .map(|(line, n): (_, u8)| format!("({n}) {}\n", line.trim_start_matches("=>")))
            .collect()
    };
    let texts = [
        headed("Question 1", "Question 2 (4 points)"),
        headed("Q1.", "Q2."),
        headed("(1)", "(2)"),
        headed("1.", "2."),
        headed("(@problem 1)", "(@problem 2)"),
        headed("## Exercise 1: doubling", "**Problem 2**"),
        headed("", ""),
        headed("Question 1", ""),
        format!("1. {FIRST}2. {SECOND}"),
        format!("#|\n{}|#", headed("Question 1", "Question 2")),
        headed("Question 1", "Question 2").lines().map(|line| format!(";; {line}\n")).collect(),
        format!("{SECOND}{DOUBLE}\n{}", FIRST.split_once('\n').unwrap().1),
        numbered(FIRST) + &numbered(SECOND),
    ];
    for text in &texts {
        assert_eq!(gradebook(&[("s.txt", text.as_bytes())]), "s,6,4,10,10\n", "{text}");
    }
    let plain = headed("Question 1", "Question 2");
    assert_eq!(
        gradebook(&[("a.docx", &word(&plain)), ("b.html", &page(&plain)), ("c.odt", &open_document(&plain))]),
        "a,6,4,10,10\nb,6,4,10,10\nc,6,4,10,10\n"
    );
    let bare = [("s/double.txt", &b"(double 4)\n(+ 4 4)\n8"[..]), ("s/hw1_q2.txt", b"(+ 2 13)\n15")];
    assert_eq!(gradebook(&bare), "s,6,2,8,10\n");
}

#[test]
fn students_are_known_by_the_names_of_their_downloads() {
    let [first, second] = [FIRST.as_bytes(), SECOND.as_bytes()];
    let canvas = [
        ("onestudent_11_901_q1.txt", first),
        ("onestudent_11_902_q2-1.txt", second),
        ("onestudent_LATE_12_903_hw.txt", second),
        ("__MACOSX/._junk", b"\0"),
        (".DS_Store", b"\0"),
    ];
    assert_eq!(gradebook(&canvas), "onestudent (11),6,4,10,10\nonestudent (12),0,4,4,10\n");
    let moodle = [
        ("hw/Student One_7_assignsubmission_file_/a.txt", first),
        ("hw/Student One_7_assignsubmission_onlinetext_/onlinetext.html", &page(SECOND)),
        ("hw/Student Two_8_assignsubmission_file_all.zip", &zipped(&[("q1.txt", FIRST)])),
    ];
    assert_eq!(gradebook(&moodle), "Student One,6,4,10,10\nStudent Two,6,0,6,10\n");
    let index =
        "submission_5:\n  :submitters:\n  - :name: Student One\n    :sid: '1'\n  :results:\n    :name: no\n";
    let gradescope =
        [("export/submission_5/q1.txt", first), ("export/submission_metadata.yml", index.as_bytes())];
    assert_eq!(gradebook(&gradescope), "Student One,6,0,6,10\n");
}

#[test]
fn a_roster_gives_absent_students_a_row() {
    let roster = b"Student,ID\n    Points Possible,\n\"Two, Student\",12\n\"One, Student\",11\n";
    let files = [
        ("roster.csv", &roster[..]),
        ("in/onestudent_11_5_q1.txt", FIRST.as_bytes()),
        ("in/=cmd.txt", SECOND.as_bytes()),
    ];
    let ran = checked(ASSIGNMENT, &files, &["in", "--roster", "roster.csv", "--format", "csv"]);
    assert_eq!(
        ran.out,
        format!(
            "{HEADER}\"Two, Student\",0,0,0,10\n\"One, Student\",6,0,6,10\n'=cmd,review,review,review,10\n"
        )
    );
}

#[test]
fn what_cannot_be_read_is_flagged_and_not_given_0() {
    let bomb = vec![b' '; 17 << 20];
    let files = [
        ("a.pdf", &b"%PDF-1.7"[..]),
        ("b/q1.txt", FIRST.as_bytes()),
        ("b/q2.jpg", b"\xFF\xD8\xFF\xE0"),
        ("c.docx", b"PK\x03\x04 cut short"),
        ("d.txt", &bomb),
        ("e.html", b"<p>Question 1</p><img src=scan.png>"),
        ("f.txt", b"=> (* 7 7)\n=> 49"),
        ("../../g.txt", FIRST.as_bytes()),
        ("h.txt", b"2 + 3 * 4 is 14"),
    ];
    let ran = checked(ASSIGNMENT, &[("class.zip", &zipped(&files))], &["class.zip", "--format", "csv"]);
    assert_eq!(ran.code, 2);
    insta::assert_snapshot!(ran.out + &ran.err);
}

#[test]
fn a_question_overrules_the_top_and_a_flag_overrules_both() {
    let assignment = format!("allow-skips = true\n{ASSIGNMENT}allow_skips = false");
    let files = [("s.txt", &b"Question 1\n8\nQuestion 2\n14"[..])];
    let row =
        |flags: &[&str]| checked(&assignment, &files, &[&["s.txt", "--format", "csv"], flags].concat()).out;
    assert_eq!(row(&[]), format!("{HEADER}s,6,2,8,10\n"));
    assert_eq!(row(&["--max-skip", "1"]), format!("{HEADER}s,4,4,8,10\n"));
}

#[test]
fn a_fault_in_an_assignment_is_shown_at_its_place() {
    let faults = [
        "alow-skips = true",
        "model = \"lazy\"",
        "hints = 3",
        "program = \"q.rkt\"",
        "[[question]]\nname = \"Q2\"\ntext = \"1\"",
        "from = ",
    ];
    let messages = faults.map(|fault| {
        let ran = checked(&format!("{ASSIGNMENT}{fault}\n"), &[], &["."]);
        assert_eq!(ran.code, 2, "{fault}");
        ran.err
    });
    insta::assert_snapshot!(messages.concat());
}

#[test]
fn gradescope_gets_a_test_for_each_question() {
    let files = [
        ("submission/q1.txt", FIRST.as_bytes()),
        ("submission/q2.txt", b"(+ 2 13)\n15"),
        ("submission/README.md", b"Hello there"),
    ];
    let results: Value =
        serde_json::from_str(&checked(ASSIGNMENT, &files, &["submission", "--format", "gradescope"]).out)
            .unwrap();
    let tests: Vec<_> = results["tests"]
        .as_array()
        .unwrap()
        .iter()
        .map(|test| format!("{} {} {}", test["name"], test["score"], test["status"]))
        .collect();
    assert_eq!(tests, [r#""Question 1" 6 "passed""#, r#""Question 2" 2 "failed""#]);
    assert_eq!(results["score"], 8);
}

#[test]
fn the_key_gets_full_marks_and_the_worksheet_none() {
    let endless = "[[question]]\nname = \"loop\"\ntext = \"(define (f n) (f (+ n 1))) (f 0)\"\n";
    let folder = folder_with(&[
        ("hw.toml", [ASSIGNMENT, endless].concat().as_bytes()),
        ("double.rkt", DOUBLE.as_bytes()),
    ]);
    for (flags, row) in [
        (&[][..], "6,4,2,12,12"),
        (&["--brief"], "6,4,2,12,12"),
        (&["--format", "markdown"], "6,4,2,12,12"),
        (&["--worksheet"], "0,0,0,0,12"),
    ] {
        assert_eq!(
            rktstep_in(folder.path(), &[&["trace", "hw.toml", "-o", "s.txt"], flags].concat()).code,
            0
        );
        let ran = rktstep_in(folder.path(), &["check", "hw.toml", "s.txt", "--format", "csv"]);
        assert_eq!(ran.out, format!("student,1,2,loop,total,max_score\ns,{row}\n"), "{flags:?}");
    }
}

/// The class of docs/homework.md. Each student has one way of handing in, and at most one slip in each answer.
/// With each goes the row that the rules of marking give them.
fn class_of_forty() -> (Vec<(String, Vec<u8>)>, String) {
    let key = |name: &str, flags: &[&str]| {
        let steps = rktstep(
            &[&["trace", &format!("programs/assignment/{name}.rkt"), "--brief", "--width", "200"], flags]
                .concat(),
        )
        .out;
        steps
            .lines()
            .filter(|line| !line.contains("; output"))
            .map(|line| format!("{}\n", line.trim()))
            .collect::<String>()
    };
    let right = [key("area", &[]), key("between", &["--rules", "waterloo"]), key("total", &[])];
    let mut files = Vec::new();
    let mut rows = String::from("student,1,2,3,total,max_score\n");
    for number in 1..=40 {
        let mut answers = right.clone();
        let mut scores = [4.0, 6.0, 10.0];
        if number % 4 == 0 {
            answers[0] = answers[0].replace("(* 3 4)", "(* 3 5)").replace("=> 12", "=> 15");
            scores[0] = 3.0;
        }
        if number % 3 == 0 {
            answers[1] = answers[1].replace("=> (and)\n", "");
            scores[1] = 5.0;
        }
        if number % 10 == 5 {
            answers[2] = answers[2].replace("=> 4\n", "");
            scores[2] = 9.0;
        }
        let name = |file: &str| format!("student{number:02}_{}_{}_{file}", 100 + number, 7000 + files.len());
        let under = |heading: fn(usize) -> String| {
            answers
                .iter()
                .zip(1..)
                .map(|(answer, n)| format!("{}\n{answer}\n", heading(n)))
                .collect::<String>()
        };
        let handed_in: Vec<(String, Vec<u8>)> = match number % 7 {
            _ if number == 17 => vec![(name("scan.pdf"), b"%PDF-1.7\n".to_vec())],
            _ if number == 29 => Vec::new(),
            0 => vec![(name("hw.txt"), under(|n| format!("Question {n}")).replace('\n', "\r\n").into())],
            1 => vec![(name("hw.docx"), word(&under(|n| format!("Q{n}."))))],
            2 => vec![(name("hw.html"), page(&under(|n| format!("({n})"))))],
            3 => vec![(
                name("hw.rkt"),
                format!("#lang htdp/bsl\n#|\n{}|#\n", under(|n| format!("(@problem {n})"))).into(),
            )],
            4 => vec![(
                name("hw.md"),
                answers.iter().rev().map(|answer| answer.replace("=>", "⇒")).collect::<String>().into(),
            )],
            5 => (1..)
                .zip(&answers)
                .map(|(n, answer)| (name(&format!("q{n}.txt")), answer.clone().into()))
                .collect(),
            _ => vec![(
                name("hw.zip"),
                zipped(&[
                    ("area.txt", &answers[0]),
                    ("between.txt", &answers[1]),
                    ("total.txt", &answers[2]),
                ]),
            )],
        };
        files.extend(handed_in);
        rows += &match number {
            17 => "student17,review,review,review,review,20\n".to_owned(),
            29 => "student29,0,0,0,0,20\n".to_owned(),
            _ => format!(
                "student{number:02},{},{},{},{},20\n",
                scores[0],
                scores[1],
                scores[2],
                scores.iter().sum::<f64>()
            ),
        };
    }
    (files, rows)
}

#[test]
fn a_class_of_forty_goes_from_zip_file_to_gradebook() {
    let (files, rows) = class_of_forty();
    let folder = folder_with(&[("class.zip", &zipped(&files))]);
    let kept = root().join("programs/assignment/class.zip");
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(&kept, zipped(&files)).unwrap();
    }
    let assignment = root().join("programs/assignment/hw.toml");
    for class in ["class.zip", kept.to_str().unwrap()] {
        let arguments =
            ["check", assignment.to_str().unwrap(), class, "--format", "csv", "--feedback", "out"];
        assert_eq!(rktstep_in(folder.path(), &arguments).out, rows);
    }
    assert_eq!(std::fs::read_dir(folder.path().join("out")).unwrap().count(), 41);
    let written = ["summary", "student12"]
        .map(|name| std::fs::read_to_string(folder.path().join(format!("out/{name}.txt"))).unwrap());
    insta::assert_snapshot!(written.join("\n"));
}
