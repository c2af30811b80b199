//! What Racket cannot judge of threads: the schedules, deadlocks, and the user's own choices.

use std::collections::BTreeSet;

use rktstep::internals::{History, Notes, Options, Saved, Schedule, Trace, View, verify};

use crate::common::{MODELS, in_model, program, rktstep, transcript};
use crate::screens::Ui;

const RACE: &str = "(define n 0) (define (bump) (set! n (+ n 1))) (for-each thread-wait (list (thread bump) (thread bump))) n";

#[test]
fn schedules_are_repeatable_and_find_the_lost_update() {
    let run = |schedule, seed| transcript(RACE, &Options { schedule, seed, ..Options::default() });
    assert_eq!(run(Schedule::Default, 0), "2\n");
    let results: Vec<_> = (0..30).map(|seed| run(Schedule::Random, seed)).collect();
    assert_eq!(results, (0..30).map(|seed| run(Schedule::Random, seed)).collect::<Vec<_>>());
    assert_eq!(results.iter().map(String::as_str).collect::<BTreeSet<_>>(), ["1\n", "2\n"].into());
    let turns = "(define (say x) (thread (lambda () (display x) (display x) (display x)))) (for-each thread-wait (list (say 1) (say 2)))";
    let in_turn = |quantum| {
        transcript(turns, &Options { schedule: Schedule::RoundRobin, quantum, ..Options::default() })
    };
    assert!(in_turn(1).contains("121") && in_turn(1000) == "222111", "{}", in_turn(1));
}

#[test]
fn the_default_schedule_interleaves_alike_under_both_models() {
    let text = "(define (count name) (thread (lambda () (let loop ([n 0]) (when (< n 25000) (let ([m (modulo n 3000)]) (when (zero? m) (display name))) (loop (+ n 1))))))) (for-each thread-wait (list (count 'a) (count 'b)))";
    let [reference, substitution] =
        MODELS.map(|model| transcript(text, &Options { max_steps: u64::MAX, ..in_model(model) }));
    assert!(
        reference == substitution && reference.contains("ab") && reference.contains("ba"),
        "{reference} {substitution}"
    );
}

#[test]
fn a_deadlock_says_who_waits_for_what() {
    let ran = rktstep(&[
        "trace",
        "--from",
        "9",
        "-e",
        "(define c (make-channel)) (define s (make-semaphore)) (thread (lambda () (semaphore-wait s))) (channel-get c)",
    ]);
    assert_eq!(ran.code, 1);
    insta::assert_snapshot!(ran.out);
}

#[test]
fn a_chosen_thread_moves_and_a_saved_trace_keeps_the_choice() {
    let text = "(define t (thread newline)) (display 1) (thread-wait t)";
    let options = Options::default();
    let mut history = History::new(program(text, &options), &options);
    assert!(!history.pass_turn(0) && history.pass_turn(1));
    history.explore(100);
    assert_eq!(history.output().between(0, 9)[0].text, "\n1");
    let mut saving = history.save(&Notes::default());
    let mut file = Vec::new();
    while saving.advance(&mut file).is_some() {}
    assert_eq!(Saved::open(file.clone()).unwrap().moment(2, View::WHOLE), history.moment(2, View::WHOLE));
    assert_eq!(verify(Saved::open(file).unwrap()), Ok(history.extent().last));
    Ui::of(text).press("l").shows("» main moves").press("t").shows("» <o1> moves").shows("▶ (newline)");
}
