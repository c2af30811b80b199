//! The machine alone, and with the way back kept open.

use criterion::Criterion;
use rktstep::internals::{History, Machine, Model, Options, Trace, View};

use crate::{FIB, LOOP, program};

const DEEP: &str = "(define (sum n) (if (zero? n) 0 (+ n (sum (- n 1))))) (sum 1000000)";
const VECTOR: &str = "(define v (make-vector 1000000 0)) (for ([i 1000000]) (vector-set! v i i))";

pub fn runs(criterion: &mut Criterion) {
    let reference = Model::Reference;
    let substitution = Model::Substitution;
    for (name, text, model) in [
        ("fib 30", FIB, reference),
        ("fib 30", FIB, substitution),
        ("depth 1,000,000", DEEP, reference),
        ("vector of a million", VECTOR, reference),
    ] {
        let options = Options { model: Some(model), ..Options::default() };
        let program = program(text, &options);
        let name = format!("{name}, {}", model.name());
        criterion.bench_function(&format!("{name}/run"), |bencher| {
            bencher.iter(|| Machine::new(program.clone(), &options).run_to(u64::MAX))
        });
        criterion.bench_function(&format!("{name}/with history"), |bencher| {
            bencher.iter(|| History::new(program.clone(), &options).explore(u64::MAX))
        });
    }
}

pub fn jumps(criterion: &mut Criterion) {
    const STEPS: u64 = 100_000_000;
    let options = Options::default();
    let mut history = History::new(program(LOOP, &options), &options);
    let mut targets = (1..).map(|n: u64| n * 61_803_399 % STEPS);
    criterion.bench_function("jump within 100 million steps", |bencher| {
        history.explore(STEPS);
        bencher.iter(|| targets.next().map(|target| history.moment(target, View::WHOLE)));
    });
}
