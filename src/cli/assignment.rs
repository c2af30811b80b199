//! Opening an assignment. A setting in it is read as the flag that it stands for.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use super::arguments::QuestionFlags;
use super::input::Input;
use super::{Failure, colours_errors};
use crate::course::homework::assignment::{self, Assignment, Program, Setting, SettingValue, fault};
use crate::engine::source::{Diagnostic, Source, Sources};

/// Their values are relative to the assignment's folder.
const PATH_FLAGS: [&str; 3] = ["events", "allow-read", "allow-require"];
const REPORT_FLAGS: [&str; 3] = ["format", "output", "feedback"];

pub struct Opened {
    pub roster: Option<PathBuf>,
    pub students: Vec<String>,
    pub questions: Vec<Question>,
}

pub struct Question {
    pub name: String,
    pub points: Option<f64>,
    pub input: Input,
    pub flags: QuestionFlags,
}

impl Question {
    pub fn path(&self) -> Option<&PathBuf> {
        if let Input::File(path) = &self.input { Some(path) } else { None }
    }
}

pub fn is_first(paths: &[PathBuf]) -> bool {
    paths
        .first()
        .and_then(|path| path.extension())
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn flags_command() -> Command {
    let command =
        Command::new("question").no_binary_name(true).args_override_self(true).disable_help_flag(true);
    QuestionFlags::augment_args(command)
}

fn parsed(words: &[OsString]) -> Result<QuestionFlags, clap::Error> {
    QuestionFlags::from_arg_matches(&flags_command().try_get_matches_from(words)?)
}

fn with_value(flag: &str, value: impl AsRef<std::ffi::OsStr>) -> OsString {
    let mut word = OsString::from(format!("--{flag}="));
    word.push(value);
    word
}

/// Those of a question's flags that are on the command line.
fn typed(given: &ArgMatches) -> Vec<OsString> {
    let is_typed = |flag: &&Arg| {
        let id = flag.get_id();
        given.ids().any(|known| known == id)
            && given.value_source(id.as_str()) == Some(ValueSource::CommandLine)
    };
    let words = |flag: &Arg| -> Vec<OsString> {
        let long = flag.get_long().unwrap_or_default();
        if !flag.get_action().takes_values() {
            return vec![format!("--{long}").into()];
        }
        given
            .get_raw(flag.get_id().as_str())
            .into_iter()
            .flatten()
            .map(|value| with_value(long, value))
            .collect()
    };
    flags_command().get_arguments().filter(is_typed).flat_map(words).collect()
}

fn unknown(setting: &Setting) -> Diagnostic {
    let flag = setting.flag.as_str();
    if REPORT_FLAGS.contains(&flag) {
        return fault(
            setting.span,
            format!("--{flag} is about the whole report, so it goes on the command line"),
        );
    }
    let command = flags_command();
    let known = command
        .get_arguments()
        .filter_map(Arg::get_long)
        .chain(["name", "program", "text", "points", "question"]);
    let nearest = known.min_by_key(|known| strsim::damerau_levenshtein(known, flag));
    let nearest = nearest.filter(|known| strsim::damerau_levenshtein(known, flag) <= 2);
    fault(setting.span, format!("there is no setting called {flag}"))
        .with_help(nearest.map(|known| format!("did you mean {known}?")))
}

/// The words that would say the same on the command line.
fn words_of(setting: &Setting, folder: &Path) -> Result<Vec<OsString>, Diagnostic> {
    let flag = setting.flag.as_str();
    let command = flags_command();
    let known = command
        .get_arguments()
        .find(|known| known.get_long() == Some(flag))
        .ok_or_else(|| unknown(setting))?;
    let words: Vec<_> = match (&setting.value, known.get_action().takes_values()) {
        (SettingValue::Switch(is_on), false) => {
            is_on.then(|| format!("--{flag}").into()).into_iter().collect()
        }
        (SettingValue::Words(paths), true) if PATH_FLAGS.contains(&flag) => {
            paths.iter().map(|path| with_value(flag, folder.join(path))).collect()
        }
        (SettingValue::Words(values), true) => values.iter().map(|value| with_value(flag, value)).collect(),
        (_, false) => return Err(fault(setting.span, format!("{flag} has to be true or false"))),
        (_, true) => return Err(fault(setting.span, format!("{flag} needs a string or a number"))),
    };
    parsed(&words).map(|_| words).map_err(|error| {
        let text = error.to_string();
        let reason: Vec<_> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
        fault(setting.span, reason.join(" ").trim_start_matches("error: "))
    })
}

fn question(
    written: assignment::Question,
    folder: &Path,
    typed: &[OsString],
) -> Result<Question, Diagnostic> {
    let mut words = Vec::new();
    for (index, setting) in written.settings.iter().enumerate() {
        let own = words_of(setting, folder)?;
        // A question that says whether skips are allowed overrules a limit on them at the top.
        let overrules = |later: &Setting| {
            let is_about_skips = setting.flag == "max-skip" && later.flag == "allow-skips";
            later.flag == setting.flag
                || (is_about_skips
                    && setting.span.start < written.span.start
                    && later.span.start > written.span.start)
        };
        if !written.settings[index + 1..].iter().any(overrules) {
            words.extend(own);
        }
    }
    words.extend_from_slice(typed);
    let flags = parsed(&words).map_err(|error| fault(written.span, error.kind().to_string()))?;
    let input = match written.program {
        Program::File(path) => Input::File(folder.join(path)),
        Program::Text(text) => Input::Text(Source::new(format!("Question {}", written.name), text)),
    };
    Ok(Question { name: written.name, points: written.points, input, flags })
}

/// A flag on the command line overrules the file.
pub fn open(path: &Path, given: &ArgMatches) -> Result<Opened, Failure> {
    let source = Input::File(path.to_owned()).source()?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let typed = typed(given);
    let opened = Assignment::read(&source.text).and_then(|Assignment { roster, students, questions }| {
        let questions = questions.into_iter().map(|written| question(written, folder, &typed));
        Ok(Opened {
            roster: roster.map(|path| folder.join(path)),
            students,
            questions: questions.collect::<Result<_, _>>()?,
        })
    });
    opened.map_err(|problem| Failure::of(&problem, &Sources::new(source), colours_errors()))
}
