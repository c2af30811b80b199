//! A saved trace has the states of its run, and a damaged one never shows a state that the run did not have.

use std::rc::Rc;

use proptest::prelude::*;
use rktstep::internals::{
    About, Collection, Machine, Notes, Options, Recording, Saved, Saving, Source, State, Trace, View, verify,
};

use crate::common::{MODELS, every_short_case, files, in_model, program, seeded, states};
use crate::generate::{MUTATING, programs};

const LONG: &str = "(define v (make-vector 20 0)) (let fill ([n 0]) (when (< n 700) (vector-set! v (modulo n 20) (list n)) (display n) (fill (+ n 1))))";

fn recorded_as(text: &str, claimed: &str, options: &Options) -> Vec<u8> {
    let program = program(text, options);
    let mut file = Vec::new();
    let mut about = About::of(&program, options);
    about.sources = rktstep::internals::Sources::new(Source::new("test.rkt", claimed));
    let mut recording = Recording::of(Machine::new(program, options), &about, &Notes::default(), None);
    while recording.advance(&mut file).is_some() {}
    file
}

fn recorded(text: &str, options: &Options) -> Vec<u8> {
    recorded_as(text, text, options)
}

fn assert_saved_is_live(text: &str, options: &Options) {
    let live = states(text, options);
    let file = recorded(text, options);
    let mut saved = Saved::open(file.clone()).unwrap();
    assert_eq!(saved.extent().last + 1, live.len() as u64);
    for state in live.iter().rev() {
        assert_eq!(*saved.moment(state.snapshot.number, View::WHOLE).state, *state, "{text}");
    }
    assert_eq!(verify(Saved::open(file).unwrap()), Ok(live.len() as u64 - 1), "{text}");
}

#[test]
fn the_examples_the_cases_and_a_run_of_several_blocks_are_saved_whole() {
    let examples = files("programs", "rkt").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    for text in examples.chain(every_short_case()).chain([LONG.to_owned()]) {
        MODELS.into_iter().for_each(|model| assert_saved_is_live(&text, &in_model(model)));
    }
}

#[test]
fn size_is_linear_in_the_steps_at_any_depth_and_with_any_vector() {
    for text in [
        "(define (sum n) (if (zero? n) 0 (+ n (sum (- n 1))))) (sum N)",
        "(define v (make-vector N 0)) (for ([i N]) (vector-set! v i i))",
    ] {
        let size = |n: usize| recorded(&text.replace('N', &n.to_string()), &Options::default()).len();
        assert!(size(20_000) < 12 * size(2000), "{text}");
    }
}

#[test]
fn verifying_names_the_first_step_that_differs() {
    let file = recorded_as("(+ 1 2) (* 2 (- 5 1))", "(+ 1 2) (* 2 (- 5 2))", &Options::default());
    let message = verify(Saved::open(file).unwrap()).unwrap_err().message;
    assert!(message.starts_with("step 2 differs") && message.contains("(- 5 2)"), "{message}");
}

#[test]
fn a_newer_version_and_a_huge_block_are_refused_by_name() {
    let mut file = recorded("1", &Options::default());
    let refusal = |file: &[u8]| Saved::open(file.to_vec()).err().unwrap().to_string();
    // The first block's decompressed size, and then the checksum that covers it.
    file[16 + 17..16 + 21].fill(0xff);
    let checksum = crc32fast::hash(&file[..16 + 25]);
    file[16 + 25..16 + 29].copy_from_slice(&checksum.to_le_bytes());
    assert!(refusal(&file).contains("claims a block of 4294967295 bytes"));
    file[12] = 4;
    assert!(refusal(&file).contains("version 4, which is newer"));
}

thread_local! {
    static LONG_RUN: Rc<(Vec<State>, Vec<u8>)> = Rc::new((states(LONG, &Options::default()), recorded(LONG, &Options::default())));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn saved_and_live_states_are_equal(text in programs(MUTATING), always in any::<bool>()) {
        for model in MODELS {
            assert_saved_is_live(&text, &Options { collection: if always { Collection::Always } else { Collection::Auto }, ..in_model(model) });
        }
    }

    #[test]
    fn a_cut_file_has_true_states_and_an_altered_one_is_refused(at in any::<prop::sample::Index>(), flip in 1..=255u8) {
        let (live, file) = &*LONG_RUN.with(Rc::clone);
        let mut altered = file.clone();
        altered[at.index(file.len())] ^= flip;
        prop_assert!(Saved::open(altered).is_err());
        if let Ok(mut cut) = Saved::open(file[..at.index(file.len())].to_vec()) {
            prop_assert!(cut.is_cut);
            for number in [0, cut.extent().last / 2, cut.extent().last] {
                prop_assert_eq!(&cut.moment(number, View::WHOLE).state.snapshot, &live[number as usize].snapshot);
            }
        }
    }
}

/// Each is long enough for its values to be saved as shared parts. `N` is the length.
const GROWING: [&str; 12] = [
    "#lang htdp/bsl\n(define (f n l) (if (= n 0) l (f (- n 1) (cons (+ n 1) l)))) (f N empty)",
    "#lang htdp/isl+\n(define (f n l) (if (= n 0) l (f (- n 1) (cons (list n \"a\") l)))) (f N empty)",
    "#lang htdp/bsl\n(define-struct s (a b)) (define (f n l) (if (= n 0) l (f (- n 1) (make-s n l)))) (f N 0)",
    "#lang sicp\n(define (f n l) (if (= n 0) l (f (- n 1) (cons n l)))) (f N nil)",
    "(define (f n l) (if (= n 0) l (f (- n 1) (cons n l)))) (f N '(quote x))",
    "(define (f n l) (if (= n 0) l (f (- n 1) (cons n l)))) (f N 'end)",
    "(define (f l) (if (null? l) 0 (f (cdr l)))) (f (range N))",
    "(define (f n l) (if (= n 0) l (f (- n 1) (cons (void) l)))) (f N '())",
    "#lang htdp/isl+\n(define (f n) (if (= n 0) empty (cons n (f (- n 1))))) (f N)",
    "#lang htdp/isl+\n(define (f n l) (if (= n 0) (lambda (list) l) (f (- n 1) (cons n l)))) (f N empty)",
    "(define v (make-vector 20 (range N))) (for ([i 9]) (vector-set! v i (cons i (vector-ref v 19))))",
    "(define (f n s) (if (= n 0) s (f (- n 1) s))) (f N (list (make-string N #\\a) (expt 999999999999 N)))",
];

#[test]
fn values_that_are_saved_once_are_whole_in_every_state() {
    let with_procedures =
        "(define (f n l) (if (= n 0) l (f (- n 1) (cons (if (= n 30) (lambda (x) n) (box n)) l)))) (f N '())";
    for text in GROWING.into_iter().chain([with_procedures]) {
        MODELS.into_iter().for_each(|model| assert_saved_is_live(&text.replace('N', "70"), &in_model(model)));
    }
    assert_saved_is_live(&GROWING[0].replace('N', "700"), &Options::default());
}

#[test]
fn the_work_of_saving_is_linear_in_the_steps_however_large_the_values() {
    for text in GROWING {
        let work = |n: usize| {
            let options = Options::default();
            let program = program(&text.replace('N', &n.to_string()), &options);
            let about = About::of(&program, &options);
            let mut recording =
                Recording::of(Machine::new(program, &options), &about, &Notes::default(), None);
            while recording.advance(&mut Vec::new()).is_some() {}
            recording.work.0
        };
        let (small, large) = (work(500), work(4000));
        assert!(large < 14 * small, "{small} and {large} for {text}");
    }
}
