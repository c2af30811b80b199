//! `rktstep trace hw.toml`: an assignment's key, or its worksheet.

use std::io::Write;
use std::path::Path;

use clap::ArgMatches;

use crate::cli::arguments::{Format, Presentation, TraceArguments};
use crate::cli::assignment::{self, Question};
use crate::cli::dump::{self, Audience, Run};
use crate::cli::{Failure, Status, files, key};
use crate::course::check::heading;
use crate::debugger::render::{printable, printable_lines};

/// How many steps of an endless run are shown, or asked for.
const SHOWN_OF_ENDLESS: u64 = 6;

/// One question, ready to be written.
struct Part {
    name: String,
    points: f64,
    is_endless: bool,
    run: Run,
    presentation: Presentation,
}

impl Part {
    fn of(question: &Question, asked: &Presentation) -> Result<Part, Failure> {
        let key = key::open_alone(&question.input, &question.flags)?
            .into_key(&question.input, &question.flags.settings)?;
        let range = question.flags.range();
        let to = range.to.or(key.is_endless().then_some(SHOWN_OF_ENDLESS));
        let presentation = Presentation { from: range.from, to, ..asked.clone() };
        presentation.validate()?;
        Ok(Part {
            name: question.name.clone(),
            points: question.points.unwrap_or(key.max_score() as f64),
            is_endless: key.is_endless(),
            run: dump::open(&question.input, &question.flags.settings, &presentation)?,
            presentation,
        })
    }

    fn write(self, out: &mut dyn Write) -> std::io::Result<()> {
        let is_markdown = self.presentation.format == Some(Format::Markdown);
        let noun = if self.points == 1.0 { "point" } else { "points" };
        let mark = if is_markdown { "#" } else { ";;" };
        writeln!(out, "{mark} Question {} ({} {noun})", printable(&self.name), self.points)?;
        if self.presentation.worksheet {
            let program = printable_lines(self.run.about.sources.main().text.trim());
            let margin = if is_markdown { "    " } else { ";;   " };
            writeln!(out)?;
            program.lines().try_for_each(|line| writeln!(out, "{}", format!("{margin}{line}").trim_end()))?;
        }
        // Markdown's first heading has its own blank line before it.
        if !is_markdown {
            writeln!(out)?;
        }
        dump::write_into(self.run, &self.presentation, out, Audience::Sheet)?;
        if self.is_endless && !self.presentation.worksheet {
            writeln!(out, "\nThe evaluation never ends.")?;
        }
        writeln!(out)
    }
}

pub fn write(arguments: TraceArguments, given: &ArgMatches) -> Result<Status, Failure> {
    let [path] = &arguments.files[..] else {
        return Err(Failure::usage("name one assignment, and nothing else"));
    };
    let opened = assignment::open(path, given)?;
    let output = arguments.output.as_deref();
    if let Some(output) = output {
        files::refuse_to_overwrite(output, opened.questions.iter().filter_map(Question::path).chain([path]))?;
    }
    let parts = opened.questions.iter().map(|question| Part::of(question, &arguments.presentation));
    let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
    match (arguments.presentation.format.unwrap_or(Format::Text), output) {
        (format, Some(folder))
            if files::is_folder(folder) || !matches!(format, Format::Text | Format::Markdown) =>
        {
            write_each(parts, folder, format)?
        }
        (Format::Text | Format::Markdown, _) => {
            files::write_to(output, |out| parts.into_iter().try_for_each(|part| part.write(out)))?
        }
        _ => {
            return Err(Failure::usage("in this format each question has a file: name their folder with -o"));
        }
    }
    Ok(Status::Fine)
}

fn write_each(parts: Vec<Part>, folder: &Path, format: Format) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(|error| files::cannot_write(folder, &error))?;
    for part in parts {
        let path = folder.join(format!("question-{}.{}", heading::label(&part.name), format.extension()));
        files::write_to(Some(&path), |out| match format {
            Format::Text | Format::Markdown => part.write(out),
            _ => dump::write_into(part.run, &part.presentation, out, Audience::File).map(drop),
        })?;
    }
    Ok(())
}
