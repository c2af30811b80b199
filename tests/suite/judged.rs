//! Three generators that real Racket judges: valid programs, calls of every built-in, and programs with one mistake.
//! Each case runs under both models, with sprints and without.
//!
//! `SEED=7 TIMES=20 cargo test -- --ignored --nocapture` runs twenty times as many, and other ones.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use fancy_regex::Regex;
use proptest::prelude::*;
use rktstep::internals::{NoFiles, Options, Source, load};

use crate::common::{
    MODELS, assert_no_faults, draw, in_model, note_findings, root, seed, seeded, stepped_transcript,
    transcript,
};
use crate::generate::{
    CONTROL, LANGUAGES, LAZY, MACROS, MUTATING, RACKET, TRANSFORMERS, programs, with_a_mistake,
};

/// Racket never frees a module, so a new one takes over after this many.
const CASES_FOR_ONE_JUDGE: usize = 4000;

/// The lines that a script in `tests/racket/` writes.
fn ask_racket(script: &str, arguments: &[&str], input: String) -> Vec<String> {
    // Racket interprets a form that it would otherwise take far longer to compile.
    let mut racket = Command::new("racket")
        .arg(root().join("tests/racket").join(script))
        .args(arguments)
        .env("PLT_CS_COMPILE_LIMIT", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut questions = racket.stdin.take().unwrap();
    std::thread::spawn(move || questions.write_all(input.as_bytes()));
    let answers = BufReader::new(racket.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
    assert!(racket.wait().unwrap().success(), "{script} has failed");
    answers
}

/// Some languages are not part of Racket's distribution.
fn is_installed(language: &str) -> bool {
    let is_separate = ["sicp", "plait", "plai-typed"].contains(&language);
    !is_separate || ask_racket("judge.rkt", &[], format!("#lang {language} \n")) == [""]
}

#[derive(Clone, Copy, PartialEq)]
enum Wording {
    MustBeRackets,
    MayDiffer,
}

/// Whether they differ only in the last digits of floats, which depend on the platform's mathematics.
fn are_near(ours: &str, theirs: &str) -> bool {
    let rounded = |text: &str| {
        let pieces = text.split_inclusive(|c: char| !c.is_ascii_digit() && c != '.');
        let round = |piece: &str| {
            let digits = piece.trim_end_matches(|c: char| !c.is_ascii_digit());
            match digits.parse::<f64>() {
                Ok(number) if digits.contains('.') => format!("{number:.10e}{}", &piece[digits.len()..]),
                _ => piece.to_owned(),
            }
        };
        pieces.map(round).collect::<String>()
    };
    rounded(ours) == rounded(theirs)
}

fn is_known_departure(text: &str, ours: &str, theirs: &str) -> bool {
    static LISTED: LazyLock<Vec<Regex>> = LazyLock::new(|| {
        let lines = include_str!("../racket/departures.txt").lines().filter_map(|line| line.split_once('\t'));
        lines.map(|(pattern, _)| Regex::new(pattern).unwrap()).collect()
    });
    // rktstep checks all of a transcript's syntax first, where a REPL runs the forms before the faulty one.
    let is_transcript = !text.starts_with("#lang") && text.contains('\n');
    let fails_sooner = is_transcript
        && theirs.contains("error: ")
        && ours.starts_with("error: ")
        && load(Source::new("test.rkt", text), &Options::default(), NoFiles).is_err();
    fails_sooner
        || LISTED.iter().any(|known| [text, theirs].iter().any(|part| known.is_match(*part).unwrap()))
}

#[derive(Default)]
struct Tally {
    agreed: usize,
    worded_otherwise: Vec<String>,
    refused: usize,
    departures: usize,
    over_a_limit: usize,
    faults: Vec<String>,
}

impl Tally {
    /// What rktstep makes of a program, unless it has no result to compare.
    fn run(&mut self, text: &str, language: &str) -> Option<String> {
        let [first, second] =
            MODELS.map(|model| Options { language: language.parse().ok(), ..in_model(model) });
        let ours = transcript(text, &first);
        if ours.contains("error: rktstep does not support") {
            self.refused += 1;
            return None;
        }
        if ours.contains("error: the") && ours.contains("limit") {
            self.over_a_limit += 1;
            return None;
        }
        let others =
            [transcript(text, &second), stepped_transcript(text, &first), stepped_transcript(text, &second)];
        if let Some(other) = others.iter().find(|other| **other != ours) {
            self.faults.push(format!("{text}\n  one way:  {ours:?}\n  another:  {other:?}"));
        }
        Some(ours.trim_end_matches('\n').replace('\n', "⏎"))
    }

    fn compare(&mut self, text: &str, ours: &str, theirs: &str, wording: Wording) {
        let before_error =
            |transcript: &str| transcript.split_once("error: ").map(|(printed, _)| printed.to_owned());
        let both_fail = before_error(ours).is_some() && before_error(ours) == before_error(theirs);
        let report = || format!("{text}\n  Racket:  {theirs}\n  rktstep: {ours}");
        if ours == theirs {
            self.agreed += 1;
        } else if is_known_departure(text, ours, theirs) {
            self.departures += 1;
        } else if both_fail && wording == Wording::MayDiffer {
            self.worded_otherwise.push(report());
        } else {
            self.faults.push(report());
        }
    }

    fn judge(&mut self, texts: &[String], wording: Wording) {
        for texts in texts.chunks(CASES_FOR_ONE_JUDGE) {
            let ours: Vec<_> =
                texts.iter().filter_map(|text| Some((text, self.run(text, "racket")?))).collect();
            let questions = ours.iter().map(|(text, _)| text.replace('\n', "⏎") + "\n").collect();
            let theirs = ask_racket("judge.rkt", &[], questions);
            assert_eq!(ours.len(), theirs.len());
            for ((text, ours), theirs) in ours.iter().zip(theirs) {
                self.compare(text, ours, &theirs, wording);
            }
        }
    }

    fn conclude(self, title: &str) {
        let Tally { agreed, refused, departures, over_a_limit, .. } = self;
        let [worded, faults] = [&self.worded_otherwise, &self.faults].map(Vec::len);
        println!(
            "{title}: {agreed} agree, {worded} fail in other words, {refused} refused, {departures} known departures, {over_a_limit} over a limit, {faults} wrong"
        );
        note_findings(&format!("{title}.worded"), &self.worded_otherwise);
        assert_no_faults(title, self.faults);
        assert!(agreed + worded > 4 * (refused + over_a_limit), "too few were compared");
    }
}

#[test]
#[ignore = "needs Racket, and .ci/run runs it"]
fn programs_at_a_repl_do_what_they_do_in_racket() {
    let mut tally = Tally::default();
    for (files, cases) in [(MUTATING, 200), (CONTROL, 400), (RACKET, 1000), (MACROS, 350), (TRANSFORMERS, 50)]
    {
        tally.judge(&draw(programs(files), cases), Wording::MustBeRackets);
    }
    tally.conclude("transcripts");
}

#[test]
#[ignore = "needs Racket, and .ci/run runs it"]
fn modules_in_each_language_do_what_they_do_in_racket() {
    let mut tally = Tally::default();
    let languages = LANGUAGES.into_iter().chain([("racket", MACROS), ("lazy", LAZY)]);
    for (language, files) in languages.filter(|(language, _)| is_installed(language)) {
        let modules = programs(files).prop_map(|forms| format!("#lang {language}\n{forms}"));
        tally.judge(&draw(modules, 20), Wording::MustBeRackets);
    }
    tally.conclude("modules");
}

/// As modules, since only there is every name checked first. rktstep does not check plait's types.
#[test]
#[ignore = "needs Racket, and .ci/run runs it"]
fn a_mistake_is_rejected_exactly_if_racket_rejects_it() {
    let mut tally = Tally::default();
    let racket = [("racket", RACKET), ("racket", MACROS), ("racket", MUTATING)];
    let languages = racket.into_iter().chain(LANGUAGES).filter(|(language, _)| *language != "plait");
    for (language, files) in languages.filter(|(language, _)| is_installed(language)) {
        let broken =
            |(forms, choices): (String, _)| format!("#lang {language}\n{}", with_a_mistake(&forms, choices));
        tally.judge(&draw((programs(files), any::<[usize; 3]>()).prop_map(broken), 25), Wording::MayDiffer);
    }
    tally.conclude("mistakes");
}

/// The sections of `docs/names.md` that have values. Each is a language, or a library that `racket` requires.
const WITH_BUILT_INS: &str = "racket bsl isl isl+ asl sicp eopl plai plai-typed plait lazy racket/control racket/trace \
    racket/generator 2htdp/abstraction 2htdp/image 2htdp/batch-io 2htdp/itunes htdp/dir lang/posn rackunit rackunit/text-ui";

#[test]
#[ignore = "needs Racket, and .ci/run runs it"]
fn built_ins_give_what_they_give_in_racket() {
    let mut tally = Tally::default();
    let [count, seed] = [seeded(1).cases.into(), seed()].map(|number| number.to_string());
    for section in WITH_BUILT_INS.split(' ').filter(|section| is_installed(section)) {
        for line in ask_racket("builtins.rkt", &[section, &count, &seed], String::new()) {
            let (call, theirs) = line.split_once('\t').unwrap();
            let Some(ours) = tally.run(call, section) else { continue };
            let call = format!("{section}: {call}");
            let ours = if are_near(&ours, theirs) { theirs } else { &ours };
            tally.compare(&call, ours, theirs, Wording::MayDiffer);
        }
    }
    tally.conclude("calls");
}
