//! The UI of the real binary, driven through a pseudo-terminal.

use crate::common::{folder_with, root};
use crate::pty::{END, ESC, HOME, LEFT, RIGHT, Terminal};

const ENDLESS: &str = "(define (spin n) (spin (+ n 1))) (spin 0)";

#[test]
fn steps_forward_and_back_across_a_vector_set() {
    let mut terminal = Terminal::start(root(), &["programs/aliasing.rkt"]);
    terminal.shows(&["step 0 of"]).press("/vector-set! <o1>\r");
    let before = ["(define <o1> (vector 10 20))", "▶ (vector-set! <o1> 0 99)"];
    terminal.shows(&before).press(RIGHT).shows(&["(define <o1> (vector 99 20))", "was (vector 10 20)"]);
    terminal.press(LEFT).shows(&before);
    terminal.press(END).shows(&["'(99 10)", "The program has finished"]);
    terminal.press(HOME).shows(&["step 0 of"]);
    assert_eq!(terminal.press("q").ends(), 0);
}

#[test]
fn an_endless_program_opens_and_escape_stops_a_jump_without_quitting() {
    let mut terminal = Terminal::start(root(), &["-e", ENDLESS]);
    terminal.shows(&["step 0 of"]).press(END).shows(&["Esc stops"]).press(ESC).shows(&["Stopped."]);
    terminal.press(HOME).shows(&["step 0 of"]).press("12l").shows(&["step 12 of"]);
    assert_eq!(terminal.press("\x03").ends(), 0);
}

#[cfg(unix)]
#[test]
fn a_signal_gives_the_terminal_back() {
    for signal in ["TERM", "HUP", "INT"] {
        assert_eq!(Terminal::start(root(), &["-e", ENDLESS]).shows(&["step 0 of"]).signal(signal).ends(), 0);
    }
}

#[test]
fn with_no_program_there_are_examples_and_a_line_to_type_in() {
    let folder = folder_with(&[]);
    let mut terminal = Terminal::start(folder.path(), &[]);
    terminal.shows(&["aliasing", "Expression:"]).press("\r").shows(&["aliasing.rkt", "step 0 of"]);
    terminal.press("E").shows(&["Expression:"]).press("(* 6 7)\r").shows(&["step 0 of 1"]);
    terminal.press(RIGHT).shows(&["42"]);
    assert_eq!(terminal.press("q").ends(), 0);
}

#[test]
fn reloading_keeps_the_place_and_shows_a_syntax_error() {
    let folder = folder_with(&[("a.rkt", b"#lang racket\n(+ 1 2)\n(* 3 (+ 4 5))")]);
    let mut terminal = Terminal::start(folder.path(), &["a.rkt"]);
    terminal.shows(&["step 0 of"]).press("]l").shows(&["▶ (* 3 9)"]);
    std::fs::write(folder.path().join("a.rkt"), "#lang racket\n(+ 1 2)\n(* 3 (+ 4 5)").unwrap();
    terminal.press("e").shows(&["could not be loaded", "expected a `)`"]);
    std::fs::write(folder.path().join("a.rkt"), "#lang racket\n(+ 1 (+ 1 1))\n(* 3 (+ 4 6))").unwrap();
    terminal.press("e").shows(&["Reloaded.", "▶ (* 3 10)"]);
}

#[test]
fn a_resize_is_followed_and_a_tiny_window_gets_a_message() {
    let mut terminal = Terminal::start(root(), &["programs/counter.rkt"]);
    terminal.shows(&["step 0 of"]).resize(30, 8).shows(&["too small"]);
    terminal.resize(200, 60).shows(&["step 0 of", "w watch", "─ source"]);
}
