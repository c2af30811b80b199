//! Independent checks of the machine, on generated programs: a naive rewriter, the other model, `derive`, the
//! displayed states themselves, and real Racket.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rktstep::internals::{Collection, Model, Objects, Options, Scope, Source, State, Term, derive};

use crate::common::{MODELS, in_model, root, seeded, states, transcript};
use crate::generate::{Effects, choices, make_program, programs};
use crate::naive;
use crate::naive::term::Term as Tree;

fn trees<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<Tree> {
    terms.into_iter().map(|term| Tree::parse(&term.to_string())).collect()
}

fn as_trees(state: &State) -> naive::State {
    let [objects, defined] = [&state.snapshot.objects, &state.snapshot.defined]
        .map(|entries| trees(entries.shown.iter().map(|entry| &*entry.term)));
    naive::State { objects, defined, evaluate: trees(&state.evaluate()) }
}

fn agrees_with_the_rewriter(text: &str) -> Result<(), TestCaseError> {
    for model in MODELS {
        let ours = states(text, &Options { collection: Collection::Never, ..in_model(model) });
        let theirs = naive::states(text, model == Model::Substitution);
        let lines = |state: &naive::State| {
            [&state.objects, &state.defined, &state.evaluate]
                .map(|terms| terms.iter().map(Tree::canonical).collect::<Vec<_>>())
        };
        for (number, (ours, theirs)) in ours.iter().zip(&theirs).enumerate() {
            let [ours, theirs] = [&as_trees(ours), theirs].map(lines);
            let shown = |parts: &[Vec<Tree>]| {
                parts.concat().iter().map(|term| format!("\n  {term}")).collect::<String>()
            };
            prop_assert!(
                ours == theirs,
                "{text}\nstate {number} under {model:?} is{}\nand not{}",
                shown(&ours),
                shown(&theirs)
            );
        }
        prop_assert_eq!(ours.len(), theirs.len(), "{}", text);
    }
    Ok(())
}

/// What `derive` makes of a program, as a transcript.
fn derived(text: &str) -> String {
    let derivation = derive(&Source::new("test.rkt", text), &Options::default(), Scope::Lexical, 0).unwrap();
    let values = derivation
        .trees
        .iter()
        .map(|tree| &tree.judgments[0])
        .filter(|root| !root.is_definition)
        .filter_map(|root| root.result.as_ref());
    let error =
        derivation.problem.map(|problem| format!("error: {}", problem.message.lines().next().unwrap()));
    values.map(|value| format!("{value}\n")).chain(error).collect()
}

/// A location whose definition is still within the expression is defined first, and assigned there.
fn with_assignments(term: &Tree, pending: &mut Vec<String>) -> Tree {
    let Tree::Form(parts) = term else { return term.clone() };
    let mut parts: Vec<_> = parts.iter().map(|part| with_assignments(part, pending)).collect();
    for part in parts.iter_mut().filter(|part| term.keyword() == "begin" && part.keyword() == "define") {
        pending.push(format!("(define {} #f)", part.parts()[1]));
        *part = naive::term::form("set!", part.parts()[1..].to_vec());
    }
    Tree::Form(parts)
}

/// The state as it is displayed, and then the forms that are still to come.
fn as_program(state: &State, text: &str) -> String {
    let naive::State { objects, defined, evaluate } = as_trees(state);
    let mut lines = Vec::new();
    let forms: Vec<_> = evaluate.iter().map(|form| with_assignments(form, &mut lines)).collect();
    lines.extend(
        objects.iter().chain(&defined).chain(&forms).map(|term| term.to_string().replace("λ*", "lambda")),
    );
    lines
        .into_iter()
        .chain(text.lines().skip(state.snapshot.form + 1).map(str::to_owned))
        .collect::<Vec<_>>()
        .join("\n")
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_machine_has_the_states_of_the_naive_rewriter(text in programs(Effects::Mutation)) {
        agrees_with_the_rewriter(&text)?;
    }

    #[test]
    fn control_gives_the_same_results_whatever_is_shown(text in programs(Effects::Control)) {
        let expected = transcript(&text, &Options::default());
        for model in MODELS {
            let options = Options { collection: Collection::Always, objects: Objects::All, ..in_model(model) };
            prop_assert_eq!(transcript(&text, &options), &expected[..], "{}", text);
        }
    }

    #[test]
    fn both_models_and_derive_agree(choices in choices()) {
    let pure = make_program(&choices, Effects::None); let impure = make_program(&choices, Effects::Mutation);
        for model in MODELS {
            prop_assert_eq!(transcript(&pure, &in_model(model)), derived(&pure), "{}", pure);
            prop_assert_eq!(transcript(&impure, &in_model(model)), transcript(&impure, &Options::default()), "{}", impure);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_displayed_state_runs_to_the_same_result(text in programs(Effects::Mutation)) {
        for options in MODELS.map(|model| Options { collection: Collection::Always, ..in_model(model) }) {
            let whole = transcript(&text, &options);
            for state in states(&text, &options) {
                let resumed = as_program(&state, &text);
                prop_assert_eq!(transcript(&resumed, &options), &whole[state.snapshot.written..], "{}\nat step {} is\n{}", text, state.snapshot.number, resumed);
            }
        }
    }
}

/// A lambda that is substituted under a binder of one of its free names.
#[test]
fn a_binder_does_not_capture_a_built_in() {
    agrees_with_the_rewriter("((lambda (f) (lambda (length) (f length))) (lambda (x) (length x)))").unwrap();
}

fn compare_with_racket(seed: u64, cases: u32) {
    // Racket interprets a form that it would otherwise take far longer to compile.
    let mut racket = Command::new("racket")
        .arg(root().join("tests/racket/judge.rkt"))
        .env("PLT_CS_COMPILE_LIMIT", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let pipes = std::cell::RefCell::new((
        racket.stdin.take().unwrap(),
        BufReader::new(racket.stdout.take().unwrap()).lines(),
    ));
    let result = TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..seeded(cases) }).run(
        &(
            choices(),
            prop::sample::select(&[Effects::None, Effects::Mutation, Effects::Control, Effects::Control][..]),
        ),
        |(choices, effects)| {
            let text = make_program(&choices, effects);
            let is_pure = effects == Effects::None;
            let (questions, answers) = &mut *pipes.borrow_mut();
            writeln!(questions, "{}", text.replace('\n', "⏎")).unwrap();
            let expected = answers.next().unwrap().unwrap().replace('⏎', "\n");
            for ours in MODELS
                .map(|model| transcript(&text, &in_model(model)))
                .into_iter()
                .chain(is_pure.then(|| derived(&text)))
            {
                prop_assert_eq!(&ours, &expected, "{}", text);
            }
            // The naive rewriter has no control operators.
            if effects == Effects::Control { Ok(()) } else { agrees_with_the_rewriter(&text) }
        },
    );
    drop(pipes);
    racket.wait().unwrap();
    result.unwrap();
}

/// `PROGRAMS=100000 cargo test -- --ignored`
#[test]
#[ignore = "needs Racket, and .ci/run runs it"]
fn generated_programs_do_what_they_do_in_racket() {
    let count: u32 = std::env::var("PROGRAMS").map_or(2000, |count| count.parse().unwrap());
    std::thread::scope(|scope| {
        [1, 2]
            .map(|seed| scope.spawn(move || compare_with_racket(seed, count.div_ceil(2))))
            .into_iter()
            .for_each(|half| half.join().unwrap())
    });
}
