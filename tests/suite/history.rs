//! The way back: a state is the same however it is reached.

use crate::common::{MODELS, every_short_case, files, in_model, program, seeded, states};
use crate::generate::{MUTATING, programs};
use proptest::prelude::*;
use rktstep::internals::{Collection, History, Options, State, Trace, View};

fn state_at(history: &mut History, number: usize) -> State {
    State::clone(&history.moment(number as u64, View::WHOLE).state)
}

fn assert_same_every_way(text: &str, options: &Options, jumps: &[usize]) {
    let forward = states(text, options);
    let mut history = History::new(program(text, options), options);
    let backward = (0..forward.len()).rev().take(300);
    for number in jumps.iter().map(|jump| jump % forward.len()).chain(backward) {
        assert_eq!(state_at(&mut history, number), forward[number], "state {number} of\n{text}");
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_state_is_the_same_forward_backward_and_by_a_jump(
        text in programs(MUTATING),
        jumps in prop::collection::vec(any::<usize>(), 8),
    ) {
        for model in MODELS {
            assert_same_every_way(&text, &in_model(model), &jumps);
        }
    }

    #[test]
    fn collecting_garbage_changes_no_step(text in programs(MUTATING)) {
        for model in MODELS {
            let [auto, always, never] = [Collection::Auto, Collection::Always, Collection::Never].map(|collection| {
                let states = states(&text, &Options { collection, ..in_model(model) });
                states.iter().map(|state| (state.evaluate(), state.step().map(|step| step.rule))).collect::<Vec<_>>()
            });
            prop_assert!(auto == always && auto == never, "{text}");
        }
    }
}

#[test]
fn states_are_restored_across_checkpoints() {
    let text = "(define v (make-vector 3 0))
                (let loop ([n 0]) (when (< n 500) (vector-set! v (modulo n 3) (box n)) (display n) (loop (+ n 1))))";
    for model in MODELS {
        assert_same_every_way(text, &in_model(model), &[5000, 1023, 1024, 1025, 7, 4097, 2048, 0]);
    }
}

#[test]
fn every_example_and_case_can_be_stepped_back() {
    let examples = files("programs", "rkt").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    for text in examples.chain(every_short_case()) {
        for model in MODELS {
            assert_same_every_way(&text, &in_model(model), &[11, 3, 47, 20]);
        }
    }
}
