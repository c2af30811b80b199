//! Strangers' programs: each limit is reached cleanly, and nothing escapes into the terminal or the file system.

use crate::common::{command, folder_with, rktstep, rktstep_in};
use crate::pty::Terminal;

const SHARED: &str =
    "(define (double n) (if (zero? n) '(1) (let ([x (double (- n 1))]) (list x x)))) (define a (double 60))";

#[test]
fn work_within_one_step_or_the_reader_is_held_to_the_limits() {
    let rows = [
        ("(expt 7 (expt 10 12))", "size of a number"),
        ("#e1e999999999999", "too many digits"),
        ("(make-vector 10000000000 0)", "--max-memory"),
        ("(let grow ([s \"a\"]) (grow (string-append s s)))", "--max-memory"),
        ("(define (f) (+ 1 (f))) (f)", "--max-memory"),
        ("(define (f) (+ 1 (let/cc k (list k (f))))) (f)", "--max-memory"),
        ("(expt 2/3 (expt 10 6))", "size of a fraction"),
        ("(sqrt (arithmetic-shift 1 9000000))", "or a root"),
        ("(let spawn () (thread (lambda () (sleep 9))) (spawn))", "limit on threads"),
        (&format!("{SHARED} a"), "--max-output"),
        (&"(".repeat(20_000), "nested"),
    ];
    for (text, message) in rows {
        let ran = rktstep(&["run", "--max-memory", "20M", "--max-output", "1M", "-e", text]);
        assert!(ran.code == 3 && ran.err.contains(message), "{text:.60}: {}", ran.err);
    }
    assert_eq!(rktstep(&["run", "-e", &format!("{SHARED} (equal? a (double 60))")]).out, "#t\n");
}

#[test]
fn each_version_of_a_table_that_is_kept_counts_towards_the_memory_limit() {
    let run = |kept: &str| {
        let text = format!(
            "(define-values (h all) (for/fold ([h (hash)] [all '()]) ([i 30000]) (values (hash-set h i i) {kept})))"
        );
        rktstep(&["run", "--max-memory", "15M", "-e", &text]).code
    };
    assert_eq!((run("all"), run("(cons h all)")), (0, 3));
}

#[test]
fn only_source_files_in_the_programs_own_tree_can_be_required() {
    let library = b"#lang racket\n(provide x) (define x 1)";
    let folder = folder_with(&[
        ("b.rkt", library),
        ("in/b.txt", library),
        ("in/up.rkt", b"#lang racket\n(require \"../b.rkt\") x"),
        ("in/text.rkt", b"#lang racket\n(require \"b.txt\") x"),
    ]);
    let run = |arguments: &[&str]| rktstep_in(folder.path(), &[&["run"], arguments].concat());
    assert_eq!((run(&["in/up.rkt"]).code, run(&["in/text.rkt"]).code), (2, 2));
    let refusal = run(&["in/up.rkt"]).err;
    let advice =
        shlex::split(&refusal[refusal.find("--allow-require").unwrap()..].replace('\\', "/")).unwrap();
    assert_eq!(run(&["in/up.rkt", &advice[0], &advice[1]]).out, "1\n");
    let mut allowed = command(folder.path(), &["run", "in/up.rkt"]);
    allowed.env("RKTSTEP_ALLOW_REQUIRE", &advice[1]).assert().stdout("1\n");
    Terminal::start(folder.path(), &["in/up.rkt"]).shows(&["step 0 of"]);
}

#[cfg(unix)]
#[test]
fn control_characters_never_reach_the_terminal() {
    let name = "a\x1b[2J\u{9b}.rkt";
    let folder = folder_with(&[
        (name, "(display '|\x1b[31m\u{9b}|) (eprintf \"\\e\") (error \"\\e]0;\")".as_bytes()),
        ("b\x07.txt", b"(+ '|\x1b|\n\x1b[0m"),
    ]);
    let commands: [&[&str]; 12] = [
        &["trace", name],
        &["trace", name, "--format", "json"],
        &["trace", name, "--format", "markdown"],
        &["trace", name, "--format", "html"],
        &["trace", name, name, "x\x1b", "-o", "\x1b"],
        &["check", name, "b\x07.txt"],
        &["check", name, "b\x07.txt", "--format", "csv"],
        &["check", name, "b\x07.txt", "--format", "json"],
        &["derive", name],
        &["record", name],
        &["run", "missing\x1b"],
        &["run", "--\x07\u{9b}"],
    ];
    for arguments in commands {
        let ran = rktstep_in(folder.path(), arguments);
        let all = ran.out + &ran.err;
        assert!(
            !all.is_empty() && all.chars().all(|c| c == '\n' || !c.is_control()),
            "{arguments:?}: {all:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_is_an_error() {
    use std::process::{Command, Stdio};
    let text = "(let loop () (display \"text\") (loop))";
    for command in ["run", "trace"] {
        let start = |out: Stdio| {
            Command::new(env!("CARGO_BIN_EXE_rktstep"))
                .args([command, "-e", text])
                .stdout(out)
                .stderr(Stdio::piped())
                .spawn()
                .unwrap()
        };
        let mut piped = start(Stdio::piped());
        drop(piped.stdout.take());
        let closed = piped.wait_with_output().unwrap();
        let full = start(std::fs::File::create("/dev/full").unwrap().into()).wait_with_output().unwrap();
        assert!(closed.status.success() && closed.stderr.is_empty());
        assert!(
            full.status.code() == Some(2) && String::from_utf8_lossy(&full.stderr).contains("cannot write")
        );
    }
}

#[test]
fn a_commands_help_starts_with_its_line_in_the_list_of_commands() {
    let list = rktstep(&["--help"]).out;
    for command in ["run", "trace", "check", "practice", "record", "replay", "expand", "derive"] {
        let help = rktstep(&[command, "--help"]).out;
        let listed = format!("  {command:13}{}\n", help.lines().next().unwrap());
        assert!(list.contains(&listed), "{listed}");
    }
}

#[test]
fn the_completions_and_the_man_page_know_every_command() {
    for arguments in [&["completions", "bash"][..], &["completions", "powershell"], &["man"]] {
        let text = rktstep(arguments).out.replace('\\', "");
        assert!(
            ["--allow-skips", "--verify", "--worksheet", "--scope", "--max-memory"]
                .iter()
                .all(|flag| text.contains(flag)),
            "{arguments:?}"
        );
    }
}

#[test]
fn the_limits_on_numbers_are_those_that_are_stated() {
    // 2 to the power of 16,609,640 has 5,000,000 digits, and 2 to the power of 498,289 has 150,000.
    let definitions =
        "(define (two n) (arithmetic-shift 1 n)) (define big (two 16609639)) (define long (two 498288))";
    let rows = [
        ("(+ big big)", "(* 4 big)"),
        ("(expt 2 16609640)", "(expt 2 16609641)"),
        ("(sqr (two 8304820))", "(expt 3 10500000)"),
        ("(/ (* 2 big) big)", "(/ big (+ 1 (expt 3 700000)))"),
        ("(/ 1 long 2)", "(/ 1 long 4)"),
        ("(expt 1/2 498289)", "(expt 2 -498290)"),
        ("#e1e-100000", "#e1e100001"),
    ];
    for (within, past) in rows {
        let code = |text: &str| rktstep(&["run", "-e", &format!("{definitions} (number? {text})")]).code;
        assert_eq!((code(within), code(past)), (0, 3), "{within} and {past}");
    }
}

/// In MiB, as the kernel last gave it before the command ended.
#[cfg(target_os = "linux")]
fn peak_memory(folder: &std::path::Path, arguments: &[&str]) -> usize {
    use std::process::{Command, Stdio};
    let mut command = Command::new(env!("CARGO_BIN_EXE_rktstep"));
    let mut child = command
        .args(arguments)
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        peak = kibibytes.map_or(peak, |kibibytes: usize| kibibytes >> 10);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    peak
}

#[cfg(target_os = "linux")]
#[test]
fn peak_memory_stays_near_the_limit_in_every_command() {
    let programs = [
        "(define (f n) (* n (f (- n 1)))) (f 5)",
        "(define (f l) (f (list l))) (f 0)",
        "(define (f l) (f (append l l))) (f '(1))",
        "(define (f s) (f (string-append s s))) (f \"a\")",
        "(define (f v) (f (vector-append v v))) (f (vector 1))",
    ];
    let folder = folder_with(&[("a.txt", b"it never ends")]);
    let own = peak_memory(folder.path(), &["run", "-e", "(for ([i 3000000]) i)"]);
    for text in programs {
        for command in [&["run"][..], &["trace"], &["derive"], &["record", "-o", "t"], &["check", "a.txt"]] {
            let peak = peak_memory(folder.path(), &[command, &["--max-memory", "60M", "-e", text]].concat());
            assert!(peak <= own + 78, "{command:?} {text}: {peak} MiB");
        }
    }
}
