//! No answer, however it is put together, scores more than the steps in it that follow from the line before.

use proptest::prelude::*;
use rktstep::internals::{Key, MarkingPolicy, Options, Verdict};

use crate::common::{key, seeded, states};
use crate::generate::{QUESTION_DEFINITIONS, questions};

fn program(expression: &str) -> String {
    format!("{QUESTION_DEFINITIONS}\n{expression}")
}

fn options() -> Options {
    Options { max_steps: 400, ..Options::default() }
}

/// The expression and all that it becomes. What is no expression becomes nothing.
fn run_of(expression: &str) -> Vec<String> {
    if !expression.starts_with('(') || JUNK.contains(&expression) {
        return vec![expression.to_owned()];
    }
    let states = states(&program(expression), &options());
    let mut run: Vec<_> =
        states.iter().filter_map(|state| Some(state.evaluate().last()?.to_string())).collect();
    run.dedup();
    run
}

const JUNK: [&str; 9] =
    ["banana", "(foo 1)", "(+ 1", ")", "...", "\"x\"", "(...)", "the rest is clear", "(f ...)"];

/// One way to get the next line without doing the work.
#[derive(Clone, Copy, Debug)]
enum Trick {
    TrueState,
    NextOfTrue,
    OtherQuestion,
    Repeat,
    Junk,
    /// The last line with one number changed.
    Slip,
    /// A short way to the right value.
    Shortcut,
    FollowOn,
    JumpToValue,
}

fn tricks() -> impl Strategy<Value = Vec<(Trick, usize)>> {
    use Trick::*;
    let kinds = [TrueState, NextOfTrue, OtherQuestion, Repeat, Junk, Slip, Shortcut, FollowOn, JumpToValue];
    prop::collection::vec((prop::sample::select(kinds.to_vec()), 0..1000usize), 1..12)
}

fn slipped(line: &str, choice: usize) -> String {
    let digits: Vec<_> = line.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
    let Some(&at) = digits.get(choice % digits.len().max(1)) else { return line.to_owned() };
    format!("{}{}{}", &line[..at], 1 + choice % 3, &line[at + 1..])
}

fn answer(truth: &[String], other: &[String], tricks: &[(Trick, usize)]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut true_lines = truth.iter().skip(1).cycle();
    for (trick, choice) in tricks {
        let last = lines.last().unwrap_or(&truth[0]);
        let any = |run: &[String]| run[choice % run.len()].clone();
        let value = &truth[truth.len() - 1];
        lines.push(match trick {
            Trick::TrueState => any(truth),
            Trick::NextOfTrue => true_lines.next().unwrap_or(value).clone(),
            Trick::OtherQuestion => any(other),
            Trick::Repeat => last.clone(),
            Trick::Junk => JUNK[choice % JUNK.len()].to_owned(),
            Trick::Slip if JUNK.contains(&last.as_str()) => last.clone(),
            Trick::Slip => slipped(run_of(last).get(1).unwrap_or(last), *choice),
            Trick::Shortcut => [format!("(+ {value} 0)"), format!("(* 1 {value})")][choice % 2].clone(),
            Trick::FollowOn => run_of(last).get(1).unwrap_or(last).clone(),
            Trick::JumpToValue => run_of(last).pop().unwrap(),
        });
    }
    lines
}

/// The question's own line comes before the first, and before a first step wherever that stands.
fn steps_that_follow(truth: &[String], lines: &[String]) -> usize {
    // A line that is no state is passed over, like a remark, and so is a number at the top, like a student's own.
    let is_title = |line: &&String| !line.starts_with('(') && !truth.contains(line);
    let written = lines.iter().filter(|line| !JUNK.contains(&line.as_str())).skip_while(is_title);
    let states: Vec<_> = truth[..1].iter().chain(written).collect();
    let follows = |pair: &&[&String]| run_of(pair[0])[1..].contains(pair[1]) || truth.get(1) == Some(pair[1]);
    states.windows(2).filter(follows).count()
}

fn question_key(expression: &str) -> Key {
    key(&program(expression), &options())
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_score_never_exceeds_the_steps_that_follow(
        asked in questions(), other in questions(), tricks in tricks(), sign in prop::sample::select(vec!["\n", "\n=> ", " = "])
    ) {
        let truth = run_of(&asked);
        let lines = answer(&truth, &run_of(&other), &tricks);
        let text = lines.join(sign);
        let marking = question_key(&asked).mark(&text, MarkingPolicy::default());
        prop_assert!(marking.score <= steps_that_follow(&truth, &lines), "{asked}\n{text}\n{marking:#?}");
    }

    #[test]
    fn one_slip_that_is_followed_through_costs_one_mark(asked in questions(), at in 0..1000usize, choice in 0..1000usize) {
        let truth = run_of(&asked);
        let at = 1 + at % (truth.len() - 1);
        let own = run_of(&slipped(&truth[at], choice));
        // A slip that changes which way the run goes may leave fewer steps to be earned.
        if own[0] != truth[at] && !truth.contains(&own[0]) && own.len() == truth.len() - at {
            let text = [&truth[..at], &own].concat().join("\n=> ");
            let marking = question_key(&asked).mark(&text, MarkingPolicy::default());
            let found = (marking.verdict, marking.max_score - marking.score);
            prop_assert_eq!(found, (Verdict::Incorrect, 1), "{}\n{:#?}", text, marking);
        }
    }
}
