//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::course::check::{Policy, Skips};
use crate::course::derive::Scope;
use crate::course::practice::Topic;
use crate::engine::events::Script;
use crate::engine::language::Language;
use crate::engine::options::{Collection, Model, Objects, Options, Rules, Schedule};
use crate::engine::syntax::Rule;
use crate::engine::work::Work;

const EXAMPLES: &str = "\
Examples:
  rktstep                             choose an example
  rktstep prog.rkt                    step through a file
  rktstep -e '(+ 1 (* 2 3))'          step through an expression
  rktstep run prog.rkt                run it, as `racket` would
  rktstep trace prog.rkt --brief      print each step
  rktstep check prog.rkt answers/     mark hand-written evaluations
  rktstep check hw.toml class.zip     mark a whole assignment
  rktstep practice                    take the steps yourself
  rktstep record prog.rkt             save the run as prog.rktrace
  rktstep prog.rktrace                step through a saved run

Exit codes: 0 fine; 1 the program or answer is at fault; 2 bad usage, an unreadable file or an unsupported \
feature; 3 a limit was reached.";

const TRACE_EXAMPLES: &str = "\
Examples:
  rktstep trace prog.rkt --brief                 a line for each step
  rktstep trace prog.rkt --only 'set!,local'     only the steps by these rules
  rktstep trace prog.rkt --worksheet             the first state, and blanks
  rktstep trace week3/ --format markdown -o keys a file for each program
  rktstep trace hw.toml --worksheet              an assignment's worksheet";

const CHECK_EXAMPLES: &str = "\
Examples:
  rktstep check prog.rkt mine.txt --hints        where it goes wrong, without the answer
  rktstep check prog.rkt answers/ --format csv   a row for each student
  rktstep check hw.toml class.zip --format csv   the gradebook for an assignment";

const PRACTICE_EXAMPLES: &str = "\
Examples:
  rktstep practice prog.rkt                      the steps of a file
  rktstep practice --topic lists --seed 7        an exercise that is made up for you
  rktstep practice prog.rkt --save mine.txt      keep the work, as an answer for `check`";

const REPLAY_EXAMPLES: &str = "\
Examples:
  rktstep replay lecture.rktrace                                step through it
  rktstep replay lecture.rktrace --format html -o lecture.html  a page to share
  rktstep replay lecture.rktrace --verify                       does the program still take these steps?";

/// A small-step stepper for Racket: objects, definitions and the redex, forward and back
#[derive(Parser)]
#[command(name = "rktstep", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub program: OneProgram,
}

// Only the arguments of the command that is given are set up.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Run a program, and print what `racket FILE` prints
    #[command(
        after_help = "Examples:\n  rktstep run prog.rkt --stats\n  rktstep run --lang bsl -e '(/ 1 4)'"
    )]
    Run(RunArguments),
    /// Print a program's states, or write those of many programs into a folder
    #[command(after_help = TRACE_EXAMPLES)]
    Trace(TraceArguments),
    /// Mark hand-written evaluations of a program
    #[command(after_help = CHECK_EXAMPLES)]
    Check(CheckArguments),
    /// Take a program's steps yourself, and be told at once if they are right
    #[command(after_help = PRACTICE_EXAMPLES)]
    Practice(PracticeArguments),
    /// Save a run, to be replayed anywhere
    #[command(after_help = "Example:\n  rktstep record prog.rkt -o lecture.rktrace")]
    Record(RecordArguments),
    /// Step through a saved trace or a JSON dump, print it, or verify it
    #[command(after_help = REPLAY_EXAMPLES)]
    Replay(ReplayArguments),
    /// Step through the expansion of a program's macros, or print it
    #[command(after_help = "Examples:\n  rktstep expand prog.rkt\n  rktstep expand prog.rkt --brief")]
    Expand(ExpandArguments),
    /// Print big-step derivations, with environments and closures
    #[command(after_help = "Example:\n  rktstep derive -e '(let ([x 1]) (lambda (y) (+ x y)))'")]
    Derive(DeriveArguments),
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  rktstep completions bash > ~/.local/share/bash-completion/completions/rktstep"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    #[command(after_help = "Example:\n  rktstep man > ~/.local/share/man/man1/rktstep.1")]
    Man,
}

#[derive(Args)]
pub struct OneProgram {
    /// A Racket file, or - for standard input
    pub file: Option<PathBuf>,
    /// The program itself, as if typed at a REPL
    #[arg(
        short = 'e',
        long = "eval",
        value_name = "TEXT",
        conflicts_with = "file",
        allow_hyphen_values = true
    )]
    pub expression: Option<String>,
    #[command(flatten)]
    pub settings: Settings,
}

fn language_help() -> String {
    let short = |language: Language| language.aliases.first().copied().unwrap_or(language.name);
    let mut names: Vec<_> = crate::engine::language::offered().map(short).collect();
    let last = names.pop().unwrap_or_default();
    format!("The language of a program with no #lang line: {} or {last}", names.join(", "))
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Program options")]
pub struct Settings {
    #[arg(long, value_name = "LANGUAGE", help = language_help())]
    pub lang: Option<Language>,
    /// [default: substitution in the teaching languages, reference otherwise]
    #[arg(long)]
    pub model: Option<Model>,
    /// Whose rules to follow, where courses differ
    #[arg(long, default_value = "standard", value_name = "COURSE")]
    pub rules: Rules,
    /// When garbage is collected
    #[arg(long, default_value = "auto", value_name = "WHEN")]
    pub gc: Collection,
    /// Which data is listed under `objects`
    #[arg(long, default_value = "mutable", value_name = "WHICH")]
    pub objects: Objects,
    /// What happens to a world, one to a line: `tick 30`, `key left`, `mouse 10 20 button-down`
    #[arg(long, value_name = "FILE", value_parser = script_in)]
    pub events: Option<Script>,
    /// Also run the `test` submodule, as the terminal UI always does
    #[arg(long)]
    pub test: bool,
    /// Which thread moves next
    #[arg(long, default_value = "default")]
    pub schedule: Schedule,
    /// How many steps a thread takes in its turn, under --schedule round-robin or random
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub quantum: u64,
    /// The seed for `random` and for --schedule random
    #[arg(long, default_value_t = 0, value_name = "N", value_parser = clap::value_parser!(u32).range(..1 << 31))]
    pub seed: u32,
    /// Stop after this many steps; 0 for no limit [default: 10000 for `trace` and `check`, 100000 for `derive`, 5000000 for `record`, 1000000000 otherwise]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop after this much work, in cells that are made or read, such as 500M; 0 for no limit [default: 25M where `check` and `record` look ahead, 5000M otherwise]
    #[arg(long, value_name = "CELLS", value_parser = cells)]
    pub max_work: Option<Work>,
    /// The most memory that the program's data may take, such as 200M or 2G
    #[arg(long, default_value = "1G", value_name = "SIZE", value_parser = size)]
    pub max_memory: usize,
    /// The most that the program may print
    #[arg(long, default_value = "64M", value_name = "SIZE", value_parser = size)]
    pub max_output: usize,
    /// Let the program require files from this folder too, besides its own and those in RKTSTEP_ALLOW_REQUIRE
    #[arg(long, value_name = "DIR")]
    pub allow_require: Vec<PathBuf>,
    /// Let the program read data files in this folder tree
    #[arg(long, value_name = "DIR")]
    pub allow_read: Vec<PathBuf>,
}

/// As if no flag were given.
impl Default for Settings {
    fn default() -> Settings {
        Cli::parse_from(["rktstep"]).program.settings
    }
}

/// Enough for any coursework, and reached by an endless loop within a minute.
pub const MANY_STEPS: u64 = 1_000_000_000;

impl Settings {
    pub fn options(&self, default_steps: u64) -> Options {
        Options {
            language: self.lang,
            model: self.model,
            rules: self.rules,
            test_submodule: self.test,
            collection: self.gc,
            objects: self.objects,
            events: self.events.clone(),
            seed: self.seed,
            schedule: self.schedule,
            quantum: self.quantum,
            host_log: Default::default(),
            is_expansion: false,
            max_steps: Some(self.max_steps.unwrap_or(default_steps))
                .filter(|limit| *limit > 0)
                .unwrap_or(u64::MAX),
            steps_chosen: self.max_steps.is_some(),
            max_work: self.max_work,
            max_memory: self.max_memory,
            max_output: self.max_output,
        }
    }
}

#[derive(Args)]
pub struct RunArguments {
    /// Afterwards, print the number of steps and more on standard error
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub program: OneProgram,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    /// JSON Lines: a header, a line for each state, and an outcome
    Json,
    Markdown,
    /// One page to step through in a browser
    Html,
    /// The store as boxes and pointers, for the states from --from to --to
    Svg,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Text => "txt",
            Format::Json => "jsonl",
            Format::Markdown => "md",
            Format::Html => "html",
            Format::Svg => "svg",
        }
    }
}

#[derive(Args, Clone, Default)]
pub struct Presentation {
    /// [default: text]
    #[arg(long)]
    pub format: Option<Format>,
    /// One `=> expression` for each step, with only the entries that changed
    #[arg(long)]
    pub brief: bool,
    /// The first state to print
    #[arg(long, value_name = "N")]
    pub from: Option<u64>,
    /// The last state to print
    #[arg(long, value_name = "N")]
    pub to: Option<u64>,
    /// Only the steps by these rules, such as set!,local
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub only: Vec<Rule>,
    /// The first state, and a blank for each of the others
    #[arg(long)]
    pub worksheet: bool,
    /// The width to lay terms out to [default: the terminal's, or 80]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(20..))]
    pub width: Option<u16>,
}

#[derive(Args)]
pub struct TraceArguments {
    /// Racket files, folders of them, an assignment, or - for standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The program itself, as if typed at a REPL
    #[arg(
        short = 'e',
        long = "eval",
        value_name = "TEXT",
        conflicts_with = "files",
        allow_hyphen_values = true
    )]
    pub expression: Option<String>,
    /// The file to write to; for several programs, the folder
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub presentation: Presentation,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct RecordArguments {
    /// The file to write [default: the program's, with .rktrace]
    #[arg(short, long, value_name = "NAME.rktrace")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub program: OneProgram,
}

#[derive(Args)]
pub struct ReplayArguments {
    /// A saved trace, a JSON dump, or - for standard input
    pub trace: PathBuf,
    /// Run the program that it holds again, and name the first step that differs
    #[arg(long, conflicts_with_all = ["Presentation", "output"])]
    pub verify: bool,
    #[command(flatten)]
    pub presentation: Presentation,
    /// Print at most this many steps; 0 for no limit [default: the one that was given to `record`, or 10000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Write to this file rather than to standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct ExpandArguments {
    #[command(flatten)]
    pub program: OneProgram,
    /// Also show the steps that procedural transformers take
    #[arg(long)]
    pub transformers: bool,
    #[command(flatten)]
    pub presentation: Presentation,
    /// Write to this file rather than to standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DerivationFormat {
    Text,
    /// A document of proof trees
    Latex,
}

#[derive(Args)]
pub struct DeriveArguments {
    #[arg(long, default_value = "text")]
    pub format: DerivationFormat,
    #[arg(long, default_value = "lexical")]
    pub scope: Scope,
    /// Fold the premises that are more than this many levels down
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// Write to this file rather than to standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub program: OneProgram,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ReportFormat {
    Text,
    /// A line for each answer
    Json,
    /// A row for each answer
    Csv,
    /// Gradescope's results.json
    Gradescope,
}

#[derive(Args)]
pub struct CheckArguments {
    /// The program, saved trace or assignment (unless -e gives it), and then the answers: files, folders, a zip file for an assignment, or - for standard input
    #[arg(value_name = "PROGRAM ANSWER", required = true)]
    pub paths: Vec<PathBuf>,
    /// The program itself, as if typed at a REPL
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub expression: Option<String>,
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    /// Write the report to this file
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// For an assignment: write a file for each student, and a summary, into this folder
    #[arg(long, value_name = "DIR")]
    pub feedback: Option<PathBuf>,
    /// For an assignment: the list of the class, so that absent students get a row too
    #[arg(long, value_name = "FILE")]
    pub roster: Option<PathBuf>,
    #[command(flatten)]
    pub question: QuestionFlags,
}

// How one program is run and marked. An assignment may set these for each question.
// As a doc comment, this would replace the first line of `check --help`.
#[derive(Args, Clone)]
pub struct QuestionFlags {
    /// Accept any later state, not only the next
    #[arg(long)]
    pub allow_skips: bool,
    /// Accept a later state only if at most N are left out before it
    #[arg(long, value_name = "N")]
    pub max_skip: Option<usize>,
    /// Insist that each state shows the entries that its step made or changed
    #[arg(long)]
    pub require_store: bool,
    /// Give each mistake's place and kind, but not the answer
    #[arg(long)]
    pub hints: bool,
    /// The state that the answers start from
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub from: u64,
    /// The state that the answers end at
    #[arg(long, value_name = "N")]
    pub to: Option<u64>,
    #[command(flatten)]
    pub settings: Settings,
}

impl QuestionFlags {
    pub fn policy(&self) -> Policy {
        let unless_limited = if self.allow_skips { Skips::Any } else { Skips::None };
        let skips = self.max_skip.map_or(unless_limited, Skips::UpTo);
        Policy { skips, require_store: self.require_store, hints: self.hints }
    }

    pub fn range(&self) -> Presentation {
        Presentation {
            from: Some(self.from).filter(|from| *from > 0),
            to: self.to,
            ..Presentation::default()
        }
    }
}

#[derive(Args)]
pub struct PracticeArguments {
    /// With no program, what the exercise is about [default: asks]
    #[arg(long, conflicts_with_all = ["file", "expression"])]
    pub topic: Option<Topic>,
    /// Save the work in this file, as an answer that `check` reads
    #[arg(short = 'o', long, visible_alias = "output", value_name = "PATH")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub program: OneProgram,
}

/// A number of bytes, or of KiB, MiB or GiB with `K`, `M` or `G` after it.
fn size(text: &str) -> Result<usize, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let bytes =
        digits.parse::<usize>().ok().zip(shift).and_then(|(count, shift)| count.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a size such as 500K, 200M or 2G".to_owned())
}

fn cells(text: &str) -> Result<Work, String> {
    let units = [(['k', 'K'], 1_000), (['m', 'M'], 1_000_000), (['g', 'G'], 1_000_000_000)];
    let scaled = units.iter().find_map(|(letters, unit)| Some((text.strip_suffix(*letters)?, *unit)));
    let (digits, unit) = scaled.unwrap_or((text, 1));
    match digits.parse::<u64>().ok().and_then(|count| count.checked_mul(unit)) {
        Some(0) => Ok(Work::ENDLESS),
        Some(count) => Ok(Work(count)),
        None => Err("expected a count such as 2000000, 500M or 20G".to_owned()),
    }
}

fn script_in(path: &str) -> Result<Script, String> {
    let file = super::protected::open(path).map_err(|error| error.to_string())?;
    let text = super::read::read_text(file).map_err(|problem| problem.message)?;
    Script::read(&text).map_err(|error| error.to_string())
}
