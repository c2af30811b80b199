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
fn escape_and_control_c_are_answered_however_heavy_the_steps() {
    let mut terminal =
        Terminal::start(root(), &["-e", "(define (f l) (f (append l (list 1)))) (f (range 99999))"]);
    terminal.shows(&["step 0 of"]).press(END).shows(&["Esc stops"]).press(ESC).shows(&["Stopped."]);
    assert_eq!(terminal.press(END).shows(&["Esc stops"]).press("\x1b\x03").ends(), 0);
    // The division is one step, which takes many seconds.
    let mut terminal =
        Terminal::start(root(), &["-e", "(for ([i 300000]) i) (/ (expt 3 620000) (+ 1 (expt 7 350000)))"]);
    terminal.shows(&["step 0 of"]).press(END).shows(&["Esc stops"]).press(ESC).shows(&["Stop"]);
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

/// With `is_controlling` false, the kernel sends no signal when the terminal closes.
#[cfg(unix)]
fn ends_once_closed(keys: &str, awaited: &str, is_controlling: bool) -> bool {
    use std::io::{Read, Write};

    let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(env!("CARGO_BIN_EXE_rktstep"));
    command.args(["-e", ENDLESS, "--max-steps", "0"]);
    command.set_controlling_tty(is_controlling);
    let mut child = pair.slave.spawn_command(command).unwrap();
    let mut reader = pair.master.try_clone_reader().unwrap();
    let mut writer = pair.master.take_writer().unwrap();
    let mut await_text = |text: &str| {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let mut byte = [0];
            reader.read_exact(&mut byte).unwrap();
            seen.extend(byte);
        }
    };
    await_text("quit");
    writer.write_all(keys.as_bytes()).unwrap();
    await_text(awaited);
    drop((reader, writer, pair));
    let mut killer = child.clone_killer();
    let (ended, end) = std::sync::mpsc::channel();
    std::thread::spawn(move || ended.send(child.wait()));
    end.recv_timeout(crate::pty::PATIENCE).inspect_err(|_| killer.kill().unwrap()).is_ok()
}

#[cfg(unix)]
#[test]
fn closing_the_terminal_ends_the_process_whatever_it_is_doing() {
    for (keys, awaited) in [("", ""), ("p", "/s"), ("a", "Note"), (END, "Working")] {
        for is_controlling in [true, false] {
            assert!(ends_once_closed(keys, awaited, is_controlling), "after {keys:?}");
        }
    }
}

#[cfg(unix)]
#[test]
fn control_z_suspends_and_fg_draws_the_screen_again() {
    let mut shell = Terminal::start_program(root(), "sh", &["-i"]);
    shell.press(&format!("'{}' programs/aliasing.rkt\r", env!("CARGO_BIN_EXE_rktstep")));
    shell.shows(&["step 0 of"]).press("l").shows(&["step 1 of"]);
    shell.press("\x1a").is_restored().press("jobs; echo $((6 * 7))\r").shows(&["42"]);
    shell.press("fg\r").shows(&["step 1 of", "quit"]).press("l").shows(&["step 2 of"]);
    shell.press("q").is_restored();
}

#[cfg(unix)]
#[test]
fn kitty_gets_each_picture_compressed_and_again_after_a_stop_and_frees_it_at_the_end() {
    let folder =
        folder_with(&[("dot.rkt", b"#lang htdp/bsl\n(require 2htdp/image)\n(circle 90 'solid 'red)")]);
    let mut shell = Terminal::start_program(folder.path(), "sh", &["-i"]);
    shell.press(&format!("RKTSTEP_GRAPHICS=kitty '{}' dot.rkt\r", env!("CARGO_BIN_EXE_rktstep")));
    let is_sent =
        |received: &str| received.contains("a=T") && received.contains("o=z") && received.len() < 50_000;
    assert!(is_sent(
        &shell
            .shows(&["step 0 of"])
            .press("l")
            .shows(&["step 1 of"])
            .press("h")
            .shows(&["step 0 of"])
            .press("l")
            .shows(&["step 1 of"])
            .take_received()
    ));
    shell.press("\x1a").is_restored().press("echo $((6 * 7))\r").shows(&["42"]).take_received();
    assert!(is_sent(
        &shell.press("fg\r").shows(&["step 1 of"]).press("h").shows(&["step 0 of"]).take_received()
    ));
    assert!(shell.press("q").is_restored().take_received().contains("a=d,d=I,i=2"));
}

#[test]
fn end_pauses_once_on_a_runaway_recursion() {
    let mut terminal =
        Terminal::start(root(), &["-e", "(define (f n) (+ 1 (f n))) (f 0)", "--max-memory", "60M"]);
    terminal.shows(&["step 0 of"]).press(END).shows(&["Paused: f has been called", "case?"]);
    terminal.press(END).shows(&["the memory limit was reached"]);
}

#[test]
fn a_long_run_shows_its_progress() {
    Terminal::start(root(), &["run", "--max-steps", "0", "-e", &format!("(display 'begun) {ENDLESS}")])
        .shows(&["begun", "Still running"]);
}
