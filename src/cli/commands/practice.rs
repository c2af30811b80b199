//! `rktstep practice`

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::parser::ValueSource;
use clap::{ArgMatches, ValueEnum};

use crate::cli::arguments::{PracticeArguments, Presentation};
use crate::cli::dump::Audience;
use crate::cli::input::Input;
use crate::cli::{Failure, Status, files, key};
use crate::course::check::Connectives;
use crate::course::practice::{Console, Session, Topic};
use crate::debugger::render::printable;
use crate::engine::source::Source;

const LONGEST_LINE: u64 = 1 << 16;

/// Standard input and output, which need not be a terminal.
struct Lines;

impl Console for Lines {
    fn say(&mut self, line: &str) -> io::Result<()> {
        writeln!(io::stdout(), "{line}")
    }

    fn ask(&mut self, prompt: &str) -> io::Result<Option<String>> {
        write!(io::stdout(), "{prompt}")?;
        io::stdout().flush()?;
        let mut bytes = Vec::new();
        io::stdin().lock().take(LONGEST_LINE).read_until(b'\n', &mut bytes)?;
        let line = String::from_utf8_lossy(&bytes).trim_end().to_owned();
        // A terminal has shown what was typed.
        if bytes.is_empty() || !io::stdin().is_terminal() {
            self.say(&printable(&line))?;
        }
        Ok((!bytes.is_empty()).then_some(line))
    }

    fn width(&self) -> usize {
        Presentation::default().width(if io::stdout().is_terminal() {
            Audience::Terminal
        } else {
            Audience::File
        })
    }
}

fn name_of(topic: Topic) -> String {
    topic.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// `None` if the student would rather not.
fn choose_topic() -> io::Result<Option<Topic>> {
    let topics = Topic::value_variants();
    Lines.say("What would you like to practise?")?;
    for (topic, number) in topics.iter().zip(1..) {
        let help = topic.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string));
        Lines.say(&format!("{number:4}. {:14}{}", name_of(*topic), help.unwrap_or_default()))?;
    }
    while let Some(reply) = Lines.ask("Its number> ")?.filter(|reply| !["q", ":q"].contains(&reply.as_str()))
    {
        let numbered =
            reply.trim().parse::<usize>().ok().and_then(|number| topics.get(number.checked_sub(1)?));
        if let Some(topic) = numbered.copied().or(Topic::from_str(reply.trim(), true).ok()) {
            return Ok(Some(topic));
        }
    }
    Ok(None)
}

fn made_up(topic: Topic, seed: u32) -> io::Result<String> {
    let text = topic.exercise(seed);
    Lines.say(&format!("This exercise is --topic {} --seed {seed}.\n", name_of(topic)))?;
    Lines.say(&text).map(|()| text)
}

/// A file that is there already is never replaced.
fn ask_where_to_save() -> io::Result<Option<PathBuf>> {
    while let Some(name) =
        Lines.ask("\nTo save your work, name a file (Enter for none)> ")?.filter(|name| !name.is_empty())
    {
        let path = PathBuf::from(name.trim());
        match std::fs::File::create_new(&path) {
            Ok(_) => return Ok(Some(path)),
            Err(error) => Lines.say(&format!("That file cannot be made: {error}."))?,
        }
    }
    Ok(None)
}

pub fn practise(
    PracticeArguments { topic, save, program }: PracticeArguments,
    given: &ArgMatches,
) -> Result<Status, Failure> {
    if program.file.as_deref() == Some(Path::new("-")) {
        return Err(Failure::usage("standard input is for your answers, so the program has to be in a file"));
    }
    if let Some(path) = &save {
        files::refuse_to_overwrite(path, &program.file)?;
        // Better to learn now than after the work is done.
        files::Draft::new(path).map_err(|error| files::cannot_write(path, &error))?;
    }
    let mut exercise = None;
    let input = match Input::named_by(&program)? {
        Some(input) => input,
        None => {
            let Some(topic) = topic.map_or_else(choose_topic, |topic| Ok(Some(topic)))? else {
                return Ok(Status::Fine);
            };
            let is_chosen = given.value_source("seed") == Some(ValueSource::CommandLine);
            let by_clock = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.subsec_micros() % 10_000);
            let text =
                exercise.insert(made_up(topic, if is_chosen { program.settings.seed } else { by_clock })?);
            Input::Text(Source::new("exercise", text.as_str()))
        }
    };
    let key = key::finite(&input, &program.settings, Connectives::AsStepped)?;
    if key.turns().next().is_none() {
        return Err(Failure::usage(
            "this program takes no steps, so there is nothing to practise: add an expression to it",
        ));
    }
    let mut console = Lines;
    let mut session = Session::new(&key, &mut console);
    session.run()?;
    let work = session.work();
    let may_ask = save.is_none() && !work.is_empty() && io::stdin().is_terminal();
    let Some(path) = (if may_ask { ask_where_to_save()? } else { save }) else { return Ok(Status::Fine) };
    let name = printable(&path.display().to_string()).into_owned();
    // A made-up program is in no file, so it is saved too.
    let (text, marked_against) = match exercise {
        Some(exercise) => (format!("{exercise}\n#|\n{work}|#\n"), name.clone()),
        None => (
            work,
            program
                .file
                .map_or("-e PROGRAM".into(), |file| printable(&file.display().to_string()).into_owned()),
        ),
    };
    files::write_to(Some(&path), |out| out.write_all(text.as_bytes()))?;
    Lines.say(&format!("Saved. To mark it: rktstep check {marked_against} {name}"))?;
    Ok(Status::Fine)
}
