//! What the tests share.
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::rc::Rc;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rktstep::internals::{
    About, Key, Live, Machine, Model, NoFiles, Options, Outcome, Program, Resolver, Source, State, Stream,
    load,
};

pub const MODELS: [Model; 2] = [Model::Reference, Model::Substitution];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files with this extension in a folder of the project, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .{extension} files");
    paths
}

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Ran {
            code: output.status.code().expect("it was not killed"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

pub fn command(folder: &Path, arguments: &[&str]) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_rktstep"));
    command.current_dir(folder).args(arguments).env_remove("RKTSTEP_ALLOW_REQUIRE");
    command
}

pub fn rktstep_in(folder: &Path, arguments: &[&str]) -> Ran {
    command(folder, arguments).output().unwrap().into()
}

pub fn rktstep(arguments: &[&str]) -> Ran {
    rktstep_in(root(), arguments)
}

/// A scratch folder with these files in it.
pub fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    folder
}

pub fn in_model(model: Model) -> Options {
    Options { model: Some(model), max_steps: 200_000, ..Options::default() }
}

pub fn program(text: &str, options: &Options) -> Rc<Program> {
    Rc::new(
        load(Source::new("test.rkt", text), options, NoFiles)
            .unwrap_or_else(|error| panic!("{}\nin {text}", error.diagnostic)),
    )
}

pub fn states(text: &str, options: &Options) -> Vec<State> {
    Live::new(program(text, options), options).collect()
}

pub fn key(text: &str, options: &Options) -> Key {
    let program = program(text, options);
    Key::new(&About::of(&program, options), Live::new(program, options)).unwrap()
}

/// What a program prints, and then `error: ` and the first line of its error if it has one.
pub fn transcript(text: &str, options: &Options) -> String {
    transcript_with(text, options, NoFiles)
}

pub fn transcript_with(text: &str, options: &Options, files: impl Resolver + 'static) -> String {
    transcript_by(text, options, files, |machine| machine.run_to(u64::MAX).unwrap_err())
}

/// The same, by the rules alone and with no sprint.
pub fn stepped_transcript(text: &str, options: &Options) -> String {
    transcript_by(text, options, NoFiles, |machine| {
        std::iter::repeat_with(|| machine.step(|_, _| {})).find_map(Result::err).unwrap()
    })
}

fn transcript_by(
    text: &str,
    options: &Options,
    files: impl Resolver + 'static,
    run: fn(&mut Machine) -> Outcome,
) -> String {
    let (printed, problem) = match load(Source::new("test.rkt", text), options, files) {
        Err(error) => (String::new(), Some(error.diagnostic.message)),
        Ok(program) => {
            let mut machine = Machine::new(Rc::new(program), options);
            let outcome = run(&mut machine);
            let printed = machine
                .take_output()
                .into_iter()
                .filter(|output| output.stream == Stream::Out)
                .map(|output| output.text);
            (printed.collect(), outcome.problem.map(|problem| problem.message))
        }
    };
    printed
        + &problem
            .map(|message| format!("error: {}", message.lines().next().unwrap_or_default()))
            .unwrap_or_default()
}

pub fn seed() -> u64 {
    std::env::var("SEED").map_or(251, |seed| seed.parse().unwrap())
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    let cases = cases * std::env::var("TIMES").map_or(1, |times| times.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(seed()), failure_persistence: None, ..Config::default() }
}

pub fn draw<T>(strategy: impl Strategy<Value = T>, cases: u32) -> Vec<T> {
    let config = seeded(cases);
    let mut runner = TestRunner::new(config.clone());
    (0..config.cases).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// With `FINDINGS=FOLDER`, they are written to a file there.
pub fn note_findings(file: &str, findings: &[String]) {
    if let Ok(folder) = std::env::var("FINDINGS") {
        fs::write(Path::new(&folder).join(file), findings.join("\n\n")).unwrap();
    }
}

pub fn assert_no_faults(title: &str, mut faults: Vec<String>) {
    faults.sort_by_key(String::len);
    note_findings(&format!("{title}.wrong"), &faults);
    let count = faults.len();
    faults.truncate(5);
    assert!(count == 0, "{title}: {count} wrong, and the shortest are\n{}", faults.join("\n\n"));
}

/// Checks that a generated part of a file is up to date, or with `UPDATE=1` rewrites it. The part lies
/// between `<!-- name -->` and `<!-- end -->`.
pub fn keep_section(file: &str, name: &str, expected: &str) {
    let path = root().join(file);
    let opener = format!("<!-- {name} -->\n");
    let text = fs::read_to_string(&path).unwrap();
    let start = text.find(&opener).unwrap_or_else(|| panic!("{file} has no {opener}")) + opener.len();
    let end = start + text[start..].find("<!-- end -->").unwrap();
    if std::env::var_os("UPDATE").is_some() {
        fs::write(path, [&text[..start], expected, &text[end..]].concat()).unwrap();
    } else {
        assert_eq!(&text[start..end], expected, "{file} is out of date: run the test with UPDATE=1");
    }
}

/// Checks that a file holds `expected`, or with `UPDATE=1` rewrites it.
pub fn keep_file(file: &str, expected: &str) {
    let path = root().join(file);
    if std::env::var_os("UPDATE").is_some() {
        return fs::write(path, expected).unwrap();
    }
    let known = fs::read_to_string(path).unwrap();
    let new: Vec<_> = expected.lines().filter(|line| !known.contains(line)).collect();
    assert!(known == expected, "{file} is out of date. These lines are new:\n{}", new.join("\n"));
}

/// A program from one line of a file in `tests/cases/`, with what Racket made of it.
pub struct Case {
    pub text: String,
    pub expected: String,
}

pub fn cases_in(file: &Path) -> Vec<Case> {
    let written = fs::read_to_string(file).unwrap();
    let expected = fs::read_to_string(file.with_extension("out")).unwrap();
    assert_eq!(written.lines().count(), expected.lines().count(), "{} needs regenerating", file.display());
    let both = written.lines().zip(expected.lines()).filter(|(case, _)| case.starts_with("#lang"));
    both.map(|(case, expected)| Case {
        text: case.replace('⏎', "\n"), expected: expected.replace('⏎', "\n")
    })
    .collect()
}

/// The cases of one file that load, and end within a few thousand steps.
pub fn short_cases(name: &str) -> Vec<String> {
    let is_short = |text: &String| {
        let loaded = load(Source::new("case", text.as_str()), &Options::default(), NoFiles);
        loaded.is_ok_and(|program| Machine::new(program.into(), &Options::default()).run_to(3000).is_err())
    };
    let cases = cases_in(&root().join(format!("tests/cases/{name}.txt")));
    cases.into_iter().map(|case| case.text).filter(is_short).collect()
}

pub fn every_short_case() -> impl Iterator<Item = String> {
    [
        "core",
        "control",
        "model",
        "teaching",
        "match-and-loops",
        "rackunit",
        "sicp",
        "pictures",
        "library",
        "textbooks",
    ]
    .into_iter()
    .flat_map(short_cases)
}
