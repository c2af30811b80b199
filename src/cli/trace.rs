//! `rktstep trace`

use std::io::{self, BufWriter, IsTerminal, Write};

use super::arguments::{Format, Presentation, Settings, TraceArguments};
use super::failure::conclude;
use super::input::Input;
use super::{Failure, Status, colour_allowed, colours_errors};
use crate::machine::Outcome;
use crate::render::{Dump, JsonLines, Text};
use crate::snapshot::State;
use crate::source::{Blame, Diagnostic};
use crate::trace::{About, Live};

const DEFAULT_STEPS: u64 = 10_000;

pub fn trace(TraceArguments { presentation, output, program }: TraceArguments) -> Result<Status, Failure> {
    let input = Input::required_by(&program)?;
    match output {
        None => print(&input, &program.settings, &presentation),
        Some(path) => {
            let file = std::fs::File::create(&path)
                .map_err(|error| Failure::usage(format_args!("cannot write {}: {error}", path.display())))?;
            write(&input, &program.settings, &presentation, file, false)
        }
    }
}

pub fn print(input: &Input, settings: &Settings, presentation: &Presentation) -> Result<Status, Failure> {
    write(input, settings, presentation, io::stdout().lock(), io::stdout().is_terminal())
}

fn write(
    input: &Input,
    settings: &Settings,
    presentation: &Presentation,
    out: impl Write,
    is_terminal: bool,
) -> Result<Status, Failure> {
    let (from, to) = (presentation.from.unwrap_or(0), presentation.to.unwrap_or(u64::MAX));
    if from > to {
        return Err(Failure::usage("--from must not be after --to"));
    }
    // Asking for a range of states is asking for the steps that lead to them.
    let options = settings.options(
        presentation
            .to
            .map_or(from.saturating_add(DEFAULT_STEPS), |to| to.saturating_add(1).max(DEFAULT_STEPS)),
    );
    let program = input.load(&options, &settings.allow_require, colours_errors())?;
    let (about, mut states) = (About::of(&program), Live::new(program, &options));
    let mut dump = presentation.dump(BufWriter::with_capacity(1 << 16, out), &about, is_terminal)?;
    if let Err((outcome, steps)) = states.skip_to(from.saturating_sub(1)) {
        dump.finish(&outcome, steps)?;
        return conclude(&outcome, &about.sources, colours_errors());
    }
    match write_states(states, presentation, &mut *dump)? {
        Some(outcome) => conclude(&outcome, &about.sources, colours_errors()),
        None => Ok(Status::Fine),
    }
}

/// Writes those of `states` that are asked for, and gives the outcome unless `--to` came first.
fn write_states(
    states: impl Iterator<Item = State>,
    presentation: &Presentation,
    dump: &mut dyn Dump,
) -> io::Result<Option<Outcome>> {
    let mut previous = None;
    for state in states {
        let number = state.snapshot.number;
        if number >= presentation.from.unwrap_or(0) {
            dump.state(&state, previous.as_ref())?;
        }
        if let Some(outcome) = state.outcome() {
            return dump.finish(outcome, number).map(|()| Some(outcome.clone()));
        }
        if Some(number) == presentation.to {
            let problem = Diagnostic::new(
                Blame::Limit,
                None,
                format!("the run goes on after step {number}, the last that --to asks for"),
            );
            return dump.finish(&Outcome::of(problem), number).map(|()| None);
        }
        previous = Some(state);
    }
    Ok(None)
}

impl Presentation {
    fn dump<'a>(
        &self,
        out: impl Write + 'a,
        about: &'a About,
        is_terminal: bool,
    ) -> io::Result<Box<dyn Dump + 'a>> {
        let of_terminal = || {
            crossterm::terminal::size()
                .ok()
                .filter(|_| is_terminal)
                .map(|(columns, _)| columns)
                .filter(|columns| *columns >= 20)
        };
        let width = self.width.or_else(of_terminal).unwrap_or(80).into();
        Ok(match self.format.unwrap_or(Format::Text) {
            Format::Text => Box::new(Text {
                out,
                sources: &about.sources,
                width,
                colour: is_terminal && colour_allowed(),
                brief: self.brief,
                last: None,
            }),
            Format::Json => Box::new(JsonLines::start(out, about)?),
        })
    }
}
