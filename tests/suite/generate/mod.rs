//! Random programs that are well scoped, always end, and are rich in shadowing, closures and errors.
//!
//! A program is made from a list of choices, in which zero always picks the simplest option and a missing
//! choice is zero. Shrinking the list therefore shrinks the program.

mod grammar;
mod mistakes;

use proptest::prelude::*;

use grammar::Grammar;
pub use mistakes::with_a_mistake;

/// The files in `tests/grammar/` that make up each kind of program. The naive rewriter has the first two kinds.
pub const PURE: &str = "forms arithmetic functions core";
pub const MUTATING: &str = "forms arithmetic functions core mutation";
pub const CONTROL: &str = "forms arithmetic functions core mutation control";
pub const RACKET: &str = "forms arithmetic functions core mutation data racket";
pub const MACROS: &str = "forms arithmetic functions core mutation data racket macros";
pub const TRANSFORMERS: &str = "forms arithmetic functions core mutation data racket transformers";
pub const LAZY: &str = "arithmetic functions lazy";

/// The other languages whose states are programs, each with its files.
pub const LANGUAGES: [(&str, &str); 8] = [
    ("htdp/bsl", "forms arithmetic data beginner"),
    ("htdp/isl", "forms arithmetic data beginner intermediate"),
    ("htdp/isl+", "forms arithmetic functions data beginner intermediate"),
    ("htdp/asl", "forms arithmetic functions data beginner intermediate advanced"),
    ("sicp", "forms arithmetic functions data scheme sicp"),
    ("eopl", "forms arithmetic functions data scheme eopl"),
    ("plai", "forms arithmetic functions core mutation plai"),
    ("plait", "forms arithmetic functions plait"),
];

pub fn choices() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 20..160)
}

/// Each has one form on a line.
pub fn programs(files: &str) -> impl Strategy<Value = String> + use<> {
    let grammar = Grammar::of(files);
    choices().prop_map(move |choices| grammar.program(&choices))
}

/// What the expressions of [`questions`] may call.
pub const QUESTION_DEFINITIONS: &str = "#lang htdp/bsl
(define (f x) (* x (+ x 1)))
(define (g x y) (if (< x y) (- y x) (f y)))
(define (fact n) (cond [(<= n 1) 1] [else (* n (fact (- n 1)))]))";

/// Expressions such as a first course sets. Each takes a step or more, and gives a number.
pub fn questions() -> impl Strategy<Value = String> {
    let atom = prop_oneof![8 => (1..10u8).prop_map(|n| n.to_string()), 1 => (1..4).prop_map(|n| format!("(fact {n})"))];
    let combined = |part: BoxedStrategy<String>| {
        let shapes = vec!["(+ A B)", "(* A B)", "(- A B)", "(f A)", "(g A B)", "(if (< A 5) B 7)"];
        (prop::sample::select(shapes), part.clone(), part)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    };
    combined(atom.prop_recursive(2, 8, 2, combined).boxed())
}
