//! No command replaces a file that it reads, or leaves an unfinished one behind.

use std::fs;

use crate::common::{folder_with, rktstep_in};

const FILES: [(&str, &[u8]); 7] = [
    ("p.rkt", b"#lang racket\n(require \"lib.rkt\")\n(+ x 1)"),
    ("lib.rkt", b"#lang racket\n(provide x) (define x 1)"),
    ("events.txt", b"tick 3"),
    ("roster.txt", b"s"),
    ("hw.toml", b"roster = \"roster.txt\"\n[[question]]\nprogram = \"p.rkt\""),
    ("in/s.txt", b"(+ 1 1)\n2"),
    ("in/t.txt", b"2"),
];

#[test]
fn a_file_that_is_read_is_never_written_over() {
    let commands = [
        "check p.rkt in -o in/s.txt",
        "check p.rkt in -o ./in/../lib.rkt",
        "check hw.toml in -o roster.txt",
        "check hw.toml in -o p.rkt",
        "check hw.toml in -o hw.toml",
        "check hw.toml in --feedback in",
        "trace p.rkt -o lib.rkt",
        "trace p.rkt --events events.txt -o events.txt",
        "trace hw.toml -o lib.rkt",
        "record p.rkt -o lib.rkt",
        "record p.rkt --events events.txt -o events.txt",
    ];
    for command in commands {
        let folder = folder_with(&FILES);
        let ran = rktstep_in(folder.path(), &command.split(' ').collect::<Vec<_>>());
        assert_eq!(ran.code, 2, "{command}: {}", ran.err);
        for (name, contents) in FILES {
            assert_eq!(fs::read(folder.path().join(name)).unwrap(), contents, "{command}");
        }
    }
}

/// The names in the folder after the command, which would not end, has had a signal while writing.
#[cfg(unix)]
fn left_after(signal: &str, command: &str, folder: &std::path::Path) -> Vec<String> {
    use std::process::{Command, Stdio};
    let names =
        || fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut child = Command::new(env!("CARGO_BIN_EXE_rktstep"))
        .args([command, "-e", "(let loop () (loop))", "--max-steps", "0", "-o", "out"])
        .current_dir(folder)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while names().next().is_none() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    child.wait().unwrap();
    names().collect()
}

/// A shell starts what it runs in the background with SIGINT ignored, so SIGTERM stands in for it in `trace`.
#[cfg(unix)]
#[test]
fn a_signal_leaves_no_temporary_file_and_record_saves_what_it_has() {
    for signal in ["TERM", "HUP"] {
        assert_eq!(left_after(signal, "trace", folder_with(&[]).path()), [""; 0], "{signal}");
    }
    for signal in ["INT", "HUP"] {
        let folder = folder_with(&[]);
        assert_eq!(left_after(signal, "record", folder.path()), ["out"], "{signal}");
        assert_eq!(rktstep_in(folder.path(), &["replay", "out", "--verify"]).code, 0);
    }
}
