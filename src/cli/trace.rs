//! `rktstep trace`

use std::io::{self, IsTerminal, Write};
use std::path::{Path, is_separator};

use super::arguments::{Format, Presentation, Settings, TraceArguments};
use super::failure::conclude;
use super::input::{Input, is_source_file};
use super::{Failure, Status, batch, colour_allowed, colours_errors, files};
use crate::render::{Dump, JsonLines, Markdown, Selection, Text};
use crate::trace::{About, Live};

const DEFAULT_STEPS: u64 = 10_000;

/// A run whose states are about to be gone through.
pub struct Run {
    pub about: About,
    pub states: Live,
}

pub fn trace(
    TraceArguments { files: named, expression, output, presentation, settings }: TraceArguments,
) -> Result<Status, Failure> {
    presentation.validate()?;
    let (programs, output) = (files::gather(&named, is_source_file), output.as_deref());
    let is_one = named.len() == 1 && !named[0].is_dir();
    let is_folder = |path: &Path| path.is_dir() || path.to_string_lossy().ends_with(is_separator);
    output.map_or(Ok(()), |output| files::refuse_to_overwrite(output, &programs))?;
    match (expression, output) {
        (Some(text), _) => {
            write(open(&Input::expression(&text), &settings, &presentation)?, &presentation, output)?
        }
        _ if named.is_empty() => Err(Input::missing()),
        _ if programs.is_empty() => Err(Failure::usage("there are no Racket files (.rkt, .ss, .scm) there")),
        (_, Some(folder)) if !is_one || is_folder(folder) => {
            batch::trace_all(&programs, folder, &settings, &presentation)
        }
        _ if is_one => {
            write(open(&Input::at(&programs[0])?, &settings, &presentation)?, &presentation, output)?
        }
        _ => {
            let mut statuses = Vec::new();
            for program in &programs {
                if presentation.format.is_none_or(|format| format == Format::Text) {
                    writeln!(
                        io::stdout(),
                        ";; {}",
                        crate::render::printable(&program.display().to_string())
                    )?;
                }
                statuses.push(
                    Input::at(program)
                        .and_then(|input| print(&input, &settings, &presentation))
                        .unwrap_or_else(Failure::report),
                );
            }
            Ok(batch::worst(statuses))
        }
    }
}

pub fn print(input: &Input, settings: &Settings, presentation: &Presentation) -> Result<Status, Failure> {
    write(open(input, settings, presentation)?, presentation, None)?
}

pub fn open(input: &Input, settings: &Settings, presentation: &Presentation) -> Result<Run, Failure> {
    // Asking for a range of states is asking for the steps that lead to them.
    let wanted = presentation
        .to
        .map_or(presentation.from.unwrap_or(0).saturating_add(DEFAULT_STEPS), |to| to.saturating_add(1));
    let options = settings.options(wanted.max(DEFAULT_STEPS));
    let program = input.load(&options, &settings.allow_require, colours_errors())?;
    Ok(Run { about: About::of(&program), states: Live::new(program, &options) })
}

/// Fails if the dump cannot be written. If it can, this gives what the run's own ending calls for.
pub fn write(
    Run { about, mut states }: Run,
    presentation: &Presentation,
    path: Option<&Path>,
) -> Result<Result<Status, Failure>, Failure> {
    let selection = Selection {
        from: presentation.from.unwrap_or(0),
        to: presentation.to,
        only: &presentation.only,
        worksheet: presentation.worksheet,
    };
    let outcome = files::write_to(path, |out| {
        let mut dump = presentation.dump(out, &about, path.is_none() && io::stdout().is_terminal())?;
        match states.skip_to(selection.from.saturating_sub(1)) {
            Ok(()) => selection.write(states, &mut *dump),
            Err((outcome, steps)) => dump.finish(&outcome, steps).map(|()| Some(outcome)),
        }
    })?;
    Ok(outcome.map_or(Ok(Status::Fine), |outcome| conclude(&outcome, &about.sources, colours_errors())))
}

impl Presentation {
    pub fn validate(&self) -> Result<(), Failure> {
        if self.from.zip(self.to).is_some_and(|(from, to)| from > to) {
            return Err(Failure::usage("--from must not be after --to"));
        }
        match self.format {
            Some(Format::Text | Format::Markdown) | None => Ok(()),
            Some(_) if self.worksheet => {
                Err(Failure::usage("--worksheet is for the text and Markdown formats"))
            }
            Some(_) => Ok(()),
        }
    }

    fn dump<'a>(
        &self,
        out: impl Write + 'a,
        about: &'a About,
        is_terminal: bool,
    ) -> io::Result<Box<dyn Dump + 'a>> {
        let of_terminal = || {
            is_terminal
                .then(crossterm::terminal::size)?
                .ok()
                .map(|(columns, _)| columns)
                .filter(|columns| *columns >= 20)
        };
        let (sources, width, brief) =
            (&about.sources, self.width.or_else(of_terminal).unwrap_or(80).into(), self.brief);
        Ok(match self.format.unwrap_or(Format::Text) {
            Format::Text => Box::new(Text {
                out,
                sources,
                width,
                colour: is_terminal && colour_allowed(),
                brief,
                last: None,
            }),
            Format::Json => Box::new(JsonLines::start(out, about)?),
            Format::Markdown => Box::new(Markdown::start(
                out,
                Text { out: Vec::new(), sources, width, colour: false, brief, last: None },
            )?),
        })
    }
}
