//! `check` on a class of a thousand, as a whole process.

use std::fs;

use criterion::Criterion;

use crate::{folder_with, rktstep};

/// 30 steps.
const PROGRAM: &str =
    "#lang htdp/bsl\n(define (fact n) (if (zero? n) 1 (* n (fact (- n 1)))))\n(+ 1 (+ 1 (fact 5)))";

pub fn class(criterion: &mut Criterion) {
    let folder = folder_with("fact.rkt", PROGRAM);
    let right = String::from_utf8(rktstep(folder.path(), &["trace", "--brief", "fact.rkt"]).stdout).unwrap();
    fs::create_dir(folder.path().join("answers")).unwrap();
    // Every other answer has a slip, and goes on from it.
    for student in 0..1000 {
        let answer = if student % 2 == 0 {
            right.clone()
        } else {
            right.replace("(* 4 ", &format!("(* {} ", student + 5))
        };
        fs::write(folder.path().join(format!("answers/{student}.txt")), answer).unwrap();
    }
    criterion.bench_function("check/1,000 answers of 30 steps", |bencher| {
        bencher.iter(|| {
            assert!(
                rktstep(folder.path(), &["check", "fact.rkt", "answers"])
                    .stdout
                    .ends_with(b"500 of 1000 answers are correct.\n")
            )
        });
    });
}
