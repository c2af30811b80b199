//! Opening a run, and writing its states in a format.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::arguments::{Format, Presentation, Settings};
use super::failure::{conclude, note_tests_left_out};
use super::input::Input;
use super::{Failure, Status, colour_allowed, colours_errors, files};
use crate::debugger::render::diagram::svg;
use crate::debugger::render::{Dump, Html, JsonLines, Markdown, Selection, Text, TextStyle};
use crate::engine::machine::Outcome;
use crate::engine::options::Options;
use crate::engine::trace::saved::Saved;
use crate::engine::trace::{About, Counted, Fate, Live, Notes, Rationed, States, Trace};

const DEFAULT_STEPS: u64 = 10_000;
const USUAL_WIDTH: usize = 80;
const MOST_DRAWN_AHEAD: u64 = 2000;

/// A run whose states are about to be gone through.
pub struct Run {
    pub about: About,
    pub notes: Notes,
    pub states: Box<dyn States>,
}

impl Run {
    /// The limit that it is going to end at, unless the user chose that limit or a range of states.
    pub fn unwanted_fate(&mut self, presentation: &Presentation) -> Option<Fate> {
        let options = &self.about.options;
        let usual = Options::default();
        if options.steps_chosen || presentation.from.is_some() || presentation.to.is_some() {
            return None;
        }
        let sizes_chosen = options.max_work.is_some()
            || options.max_memory != usual.max_memory
            || options.max_output != usual.max_output;
        self.states.fate().filter(|fate| !sizes_chosen || fate.steps >= options.max_steps)
    }
}

pub fn print(input: &Input, settings: &Settings, presentation: &Presentation) -> Result<Status, Failure> {
    write(open(input, settings, presentation)?, presentation, None)?
}

/// A program or a saved trace.
pub fn open(input: &Input, settings: &Settings, presentation: &Presentation) -> Result<Run, Failure> {
    if input.is_trace() {
        return Ok(replayed(input.saved()?, settings.max_steps, presentation));
    }
    let options = settings.options(presentation.default_steps());
    let program = input.load(&options, &settings.reach(), colours_errors())?;
    Ok(Run {
        about: About::of(&program, &options),
        notes: Notes::default(),
        states: Box::new(Live::new(program, &options)),
    })
}

/// The same states as `trace` gives for the program, which has a lower step limit than `record` has.
pub fn replayed(saved: Saved, max_steps: Option<u64>, presentation: &Presentation) -> Run {
    let mut about = saved.about().clone();
    let chosen = max_steps.map(|limit| if limit == 0 { u64::MAX } else { limit });
    let limit = chosen.or(about.options.steps_chosen.then_some(about.options.max_steps));
    about.options.max_steps =
        limit.unwrap_or(presentation.default_steps().saturating_add(saved.extent().first));
    about.options.steps_chosen = limit.is_some();
    Run { notes: saved.notes.clone(), states: Box::new(saved.states(about.options.max_steps)), about }
}

/// Fails if the dump cannot be written. If it can, this gives what the run's own ending calls for.
pub fn write(
    run: Run,
    presentation: &Presentation,
    path: Option<&Path>,
) -> Result<Result<Status, Failure>, Failure> {
    note_tests_left_out(&run.about);
    let sources = run.about.sources.clone();
    let audience =
        if path.is_none() && io::stdout().is_terminal() { Audience::Terminal } else { Audience::File };
    let outcome = files::write_to(path, |out| write_into(run, presentation, out, audience))?;
    Ok(outcome.map_or(Ok(Status::Fine), |outcome| conclude(&outcome, &sources, colours_errors())))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Terminal,
    File,
    /// A file that has several runs, each under a heading of its own.
    Sheet,
}

/// Gives the run's outcome, unless the states that were asked for end before it.
pub fn write_into(
    mut run: Run,
    presentation: &Presentation,
    out: &mut dyn Write,
    audience: Audience,
) -> io::Result<Option<Outcome>> {
    let fate = run.unwanted_fate(presentation);
    let Run { about, notes, mut states } = run;
    let selection = Selection {
        from: presentation.from.unwrap_or(0),
        to: presentation.to,
        only: &presentation.only,
        worksheet: presentation.worksheet,
    };
    let written = Cell::new(0);
    let mut dump = presentation.dump(Counted { out, count: &written }, &about, &notes, audience)?;
    if let Some(fate) = fate {
        let width = presentation.width(audience).max(USUAL_WIDTH);
        return selection.write(Rationed::new(states, fate, &written, width), &mut *dump);
    }
    // Boxes keep their places from one slide to the next only if each is drawn from the start.
    let is_drawn_from_start = presentation.format == Some(Format::Svg) && selection.from <= MOST_DRAWN_AHEAD;
    match states.skip_to(if is_drawn_from_start { 0 } else { selection.from.saturating_sub(1) }) {
        Ok(()) => selection.write(states, &mut *dump),
        Err((outcome, steps)) => dump.finish(&outcome, steps).map(|()| Some(outcome)),
    }
}

impl Presentation {
    /// Asking for a range of states is asking for the steps that lead to them.
    fn default_steps(&self) -> u64 {
        self.to
            .map_or(self.from.unwrap_or(0).saturating_add(DEFAULT_STEPS), |to| to.saturating_add(1))
            .max(DEFAULT_STEPS)
    }

    /// Whether a command that could open the UI is to print instead.
    pub fn asks_for_print(&self) -> bool {
        let is_shaped = self.format.is_some() || self.brief || self.worksheet;
        is_shaped || self.to.is_some() || !self.only.is_empty() || !io::stdout().is_terminal()
    }

    pub fn validate(&self) -> Result<(), Failure> {
        if self.from.zip(self.to).is_some_and(|(from, to)| from > to) {
            return Err(Failure::usage("--from must not be after --to"));
        }
        match self.format {
            Some(Format::Text | Format::Markdown) | None => Ok(()),
            Some(_) if self.worksheet => {
                Err(Failure::usage("--worksheet is for the text and Markdown formats"))
            }
            Some(Format::Svg) if self.to.is_none_or(|to| to - self.from.unwrap_or(0) >= svg::MOST_STATES) => {
                Err(Failure::usage(format_args!(
                    "--format svg draws up to {} states: choose them with --from and --to",
                    svg::MOST_STATES
                )))
            }
            Some(_) => Ok(()),
        }
    }

    pub fn width(&self, audience: Audience) -> usize {
        let of_terminal = || {
            let (columns, _) = (audience == Audience::Terminal).then(crossterm::terminal::size)?.ok()?;
            (columns >= 20).then_some(columns)
        };
        self.width.or_else(of_terminal).map_or(USUAL_WIDTH, usize::from)
    }

    fn dump<'a>(
        &self,
        out: impl Write + 'a,
        about: &'a About,
        notes: &Notes,
        audience: Audience,
    ) -> io::Result<Box<dyn Dump + 'a>> {
        let sources = &about.sources;
        let style = TextStyle { width: self.width(audience), colour: false, brief: self.brief };
        Ok(match self.format.unwrap_or(Format::Text) {
            Format::Text => {
                let colour = audience == Audience::Terminal && colour_allowed();
                Box::new(Text::new(out, sources, TextStyle { colour, ..style }))
            }
            Format::Html => Box::new(Html::start(out, about, notes)?),
            Format::Svg => Box::new(svg::Svg::new(out)),
            Format::Json => Box::new(JsonLines::start(out, about)?),
            Format::Markdown => {
                let title = (audience != Audience::Sheet).then_some(sources.main().name.as_str());
                Box::new(Markdown::start(out, title, Text::new(Vec::new(), sources, style))?)
            }
        })
    }
}
