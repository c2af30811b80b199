//! `rktstep record`

use std::io::{self, IsTerminal, Write};

use super::arguments::RecordArguments;
use super::failure::conclude;
use super::input::Input;
use super::interrupt::{self, Response};
use super::{Failure, Status, colours_errors, files};
use crate::machine::Machine;
use crate::render::printable;
use crate::trace::saved::{Recording, Saving};
use crate::trace::{About, Notes};

/// An endless program is stopped within seconds.
const DEFAULT_STEPS: u64 = 5_000_000;

pub fn record(RecordArguments { output, program: named }: RecordArguments) -> Result<Status, Failure> {
    let input = Input::required_by(&named)?;
    let options = named.settings.options(DEFAULT_STEPS);
    let beside = if let Input::File(path) = &input { Some(path.with_extension("rktrace")) } else { None };
    let path = output.or(beside).filter(|path| path.as_os_str() != "-" || !io::stdout().is_terminal());
    let path = path.ok_or_else(|| Failure::usage("name the file to write with -o"))?;
    let program = input.load(&options, &named.settings.reach(), colours_errors())?;
    interrupt::watch(Response::AskToStop);
    let about = About::of(&program, &options);
    let mut recording = Recording::of(Machine::new(program, &options), &about, &Notes::default(), None);
    files::write_to(Some(&path), |out| {
        while recording.outcome.is_none() {
            if interrupt::is_asked_to_stop() {
                recording.interrupt();
            }
            let mut bytes = Vec::new();
            recording.advance(&mut bytes);
            out.write_all(&bytes)?;
        }
        Ok(())
    })?;
    writeln!(io::stderr(), "Saved {} steps in {}.", recording.steps, printable(&path.display().to_string()))?;
    recording.outcome.map_or(Ok(Status::Fine), |outcome| conclude(&outcome, &about.sources, colours_errors()))
}
