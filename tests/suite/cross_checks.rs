//! Independent checks of the machine, on generated programs: a naive rewriter, the other model and `derive`.

use proptest::prelude::*;
use rktstep::internals::{Collection, Model, Objects, Options, Scope, Source, State, Term, derive};

use crate::common::{MODELS, in_model, seeded, states, transcript};
use crate::generate::{CONTROL, MUTATING, PURE, programs};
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

/// A derivation writes a procedure as its closure.
fn without_procedures(transcript: &str) -> Vec<String> {
    let is_procedure = |line: &str| {
        line.starts_with("#<procedure") || line.starts_with('⟨') || ["add1", "-"].contains(&line)
    };
    transcript.lines().map(|line| if is_procedure(line) { "a procedure" } else { line }.to_owned()).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_machine_has_the_states_of_the_naive_rewriter(text in programs(MUTATING)) {
        agrees_with_the_rewriter(&text)?;
    }

    #[test]
    fn control_gives_the_same_results_whatever_is_shown(text in programs(CONTROL)) {
        let expected = transcript(&text, &Options::default());
        for model in MODELS {
            let options = Options { collection: Collection::Always, objects: Objects::All, ..in_model(model) };
            prop_assert_eq!(transcript(&text, &options), &expected[..], "{}", text);
        }
    }

    #[test]
    fn both_models_and_derive_agree(pure in programs(PURE), impure in programs(MUTATING)) {
        for model in MODELS {
            prop_assert_eq!(without_procedures(&transcript(&pure, &in_model(model))), without_procedures(&derived(&pure)), "{}", pure);
            prop_assert_eq!(transcript(&impure, &in_model(model)), transcript(&impure, &Options::default()), "{}", impure);
        }
    }
}

/// A lambda that is substituted under a binder of one of its free names.
#[test]
fn a_binder_does_not_capture_a_built_in() {
    agrees_with_the_rewriter("((lambda (f) (lambda (length) (f length))) (lambda (x) (length x)))").unwrap();
}
