//! Recording a million steps, and opening the file at one of them, as whole processes.

use criterion::Criterion;

use crate::{FIB, folder_with, rktstep};

pub fn million_steps(criterion: &mut Criterion) {
    let folder = folder_with("fib.rkt", FIB);
    for model in ["reference", "substitution"] {
        let record =
            || rktstep(folder.path(), &["record", "fib.rkt", "--model", model, "--max-steps", "1000000"]);
        assert!(record().stderr.starts_with(b"Saved 1000000 steps"));
        println!("{model}: {} bytes", folder.path().join("fib.rktrace").metadata().unwrap().len());
        criterion.bench_function(&format!("record a million steps/{model}"), |bencher| bencher.iter(record));
        let mut steps = (1..).map(|n: u64| (n * 377_911 % 1_000_000).to_string());
        criterion.bench_function(&format!("open at a step/{model}"), |bencher| {
            bencher.iter(|| {
                steps.next().map(|step| {
                    assert!(
                        rktstep(folder.path(), &["replay", "fib.rktrace", "--from", &step, "--to", &step])
                            .status
                            .success()
                    )
                })
            });
        });
    }
}
