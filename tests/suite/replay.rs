//! `record` and `replay`, as commands and in the terminal.

use std::fs;

use crate::common::{files, folder_with, rktstep, rktstep_in, root};
use crate::pty::{END, Terminal};

const FORMATS: [&[&str]; 6] = [
    &["--format", "text"],
    &["--format", "json"],
    &["--format", "markdown"],
    &["--format", "html"],
    &["--brief", "--from", "3", "--to", "6"],
    &["--format", "json", "--from", "9999"],
];

#[test]
fn a_replay_prints_what_trace_prints_with_no_program_at_hand() {
    let programs = [
        "#lang racket\n(require \"lib/b.rkt\")\n(display (twice 2))\n(lambda (x) x)\n(car (twice 1))",
        "#lang htdp/isl\n(define (f x) (local [(define a (+ x 1)) (define b (* a a))] (list a b)))\n(check-expect (f 1) 3)",
        "(define (spin n) (spin (+ n 1))) (spin 0)",
    ];
    for text in programs {
        let folder = folder_with(&[
            ("a.rkt", text.as_bytes()),
            ("lib/b.rkt", b"#lang racket\n(provide twice)\n(define (twice x) (* 2 x))"),
        ]);
        let run = |arguments: &[&[&str]]| {
            rktstep_in(folder.path(), &[&arguments.concat()[..], &["--max-steps", "200"]].concat())
        };
        let traced = FORMATS.map(|flags| run(&[&["trace", "a.rkt"], flags]));
        assert_eq!(run(&[&["record", "a.rkt", "-o", "a.rktrace"]]).code, traced[0].code);
        fs::write(folder.path().join("a.jsonl"), &traced[1].out).unwrap();
        fs::remove_file(folder.path().join("a.rkt"))
            .and_then(|()| fs::remove_dir_all(folder.path().join("lib")))
            .unwrap();
        for (flags, traced) in FORMATS.iter().zip(&traced) {
            for saved in
                ["a.rktrace", "a.jsonl"].into_iter().take(if flags.contains(&"html") { 1 } else { 2 })
            {
                let replayed = rktstep_in(folder.path(), &[&["replay", saved], *flags].concat());
                assert_eq!(
                    (replayed.code, &replayed.out),
                    (traced.code, &traced.out),
                    "{saved} {flags:?}: {}",
                    replayed.err
                );
            }
        }
        for saved in ["a.rktrace", "a.jsonl"] {
            let verified = rktstep_in(folder.path(), &["replay", saved, "--verify"]);
            assert_eq!(verified.code, 0, "{}", verified.err);
        }
    }
}

#[test]
fn a_long_recording_prints_as_far_as_trace_goes() {
    let folder = folder_with(&[("a.rkt", b"(let count ([n 0]) (when (< n 2000) (count (+ n 1))))")]);
    assert_eq!(rktstep_in(folder.path(), &["record", "a.rkt"]).code, 0);
    let [traced, replayed] = [["trace", "a.rkt", "--brief"], ["replay", "a.rktrace", "--brief"]]
        .map(|arguments| rktstep_in(folder.path(), &arguments));
    assert!(replayed.code == 3 && replayed.out == traced.out);
    let whole = fs::read(folder.path().join("a.rktrace")).unwrap();
    fs::write(folder.path().join("cut.rktrace"), &whole[..whole.len() / 2]).unwrap();
    let cut = rktstep_in(folder.path(), &["replay", "cut.rktrace", "--brief"]);
    assert!(
        cut.code == 0
            && cut.err.contains("warning: cut.rktrace is cut short")
            && cut.out[..9000] == traced.out[..9000],
        "{}",
        cut.err
    );
}

#[test]
fn check_takes_a_saved_trace_for_the_program() {
    let folder = folder_with(&[("right.txt", b"(* 2 3)\n6"), ("wrong.txt", b"(* 2 4)\n8")]);
    rktstep_in(folder.path(), &["record", "-e", "(* 2 (+ 1 2))", "-o", "a.rktrace"]);
    let ran = rktstep_in(folder.path(), &["check", "a.rktrace", "right.txt", "wrong.txt"]);
    assert!(ran.out.contains("right.txt: correct, 2 of 2\nwrong.txt: incorrect, 1 of 2"), "{}", ran.out);
}

/// These files are never made again: every release has to read them as they are.
#[test]
fn files_of_earlier_versions_still_open() {
    for saved in
        ["tests/traces/v1", "tests/traces/v2"].into_iter().flat_map(|folder| files(folder, "rktrace"))
    {
        let expected = fs::read_to_string(saved.with_extension("jsonl")).unwrap();
        let replayed = rktstep(&[
            "replay",
            saved.to_str().unwrap(),
            "--format",
            "json",
            "--max-steps",
            "0",
            "--from",
            &crate::commands::json_lines(&expected)[1]["step"].to_string(),
        ])
        .out;
        assert_eq!(replayed.lines().count(), expected.lines().count());
        for (now, then) in
            crate::commands::json_lines(&replayed).iter().zip(crate::commands::json_lines(&expected))
        {
            then.as_object()
                .unwrap()
                .iter()
                .filter(|(name, _)| *name != "options")
                .for_each(|(name, value)| assert_eq!(&now[name], value, "{name} in {}", saved.display()));
        }
    }
}

#[test]
fn text_stays_text_in_a_page() {
    let page = rktstep(&["trace", "--format", "html", "-e", "(display \"</script><!--<img src=x>\")"]).out;
    assert!(
        page.matches("</script>").count() == 2
            && !page.contains("<img")
            && !page.contains("<!--")
            && !page.contains("http:")
    );
}

#[test]
fn the_terminal_saves_the_position_bookmarks_and_notes() {
    let folder = folder_with(&[("a.rkt", &fs::read(root().join("programs/aliasing.rkt")).unwrap())]);
    let mut terminal = Terminal::start(folder.path(), &["a.rkt"]);
    terminal
        .shows(&["step 0 of"])
        .press("lxllaLook here\r")
        .shows(&["★ Look here"])
        .press("q")
        .shows(&["not saved"]);
    terminal
        .press("S\x15a.rkt\r")
        .shows(&["a.rkt is not a saved trace"])
        .press("S\x15a\r")
        .shows(&["Saved in a.rktrace"]);
    assert_eq!(terminal.press("q").ends(), 0);
    let mut terminal = Terminal::start(folder.path(), &["a.rktrace"]);
    terminal.shows(&["step 3 of", "★ Look here"]).press("{").shows(&["step 1 of", "Bookmarked"]);
    terminal
        .press("/vector-set! <o1>\r")
        .shows(&["▶ (vector-set! <o1> 0 99)"])
        .press("l")
        .shows(&["was (vector 10 20)"]);
    terminal
        .press(END)
        .shows(&["The program has finished"])
        .press("M")
        .shows(&["only the steps that were saved"]);
    assert!(
        rktstep_in(folder.path(), &["replay", "a.rktrace", "--format", "html"]).out.contains("Look here")
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_recording_is_a_valid_trace_and_a_killed_one_leaves_the_old_file() {
    for (signal, is_replaced) in [("INT", true), ("KILL", false)] {
        let folder = folder_with(&[("a.rktrace", b"old")]);
        let arguments = [
            "record",
            "--max-steps",
            "0",
            "-e",
            "(define (spin n) (spin (+ n 1))) (spin 0)",
            "-o",
            "a.rktrace",
        ];
        let mut child = std::process::Command::new(env!("CARGO_BIN_EXE_rktstep"))
            .current_dir(folder.path())
            .args(arguments)
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        while fs::read_dir(folder.path()).unwrap().count() < 2 {
            std::thread::yield_now();
        }
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        child.wait().unwrap();
        assert_eq!(rktstep_in(folder.path(), &["replay", "a.rktrace", "--verify"]).code == 0, is_replaced);
        assert_eq!(fs::read(folder.path().join("a.rktrace")).unwrap() != b"old", is_replaced);
    }
}
