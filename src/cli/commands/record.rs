//! `rktstep record`

use std::io::{self, IsTerminal, Write};

use crate::cli::arguments::RecordArguments;
use crate::cli::failure::{conclude, note_tests_left_out};
use crate::cli::input::Input;
use crate::cli::interrupt::{self, Response};
use crate::cli::{Failure, Status, colours_errors, files};
use crate::debugger::render::printable;
use crate::engine::machine::Machine;
use crate::engine::options::Options;
use crate::engine::source::{Blame, Diagnostic};
use crate::engine::trace::saved::{Recording, Saving};
use crate::engine::trace::{About, Notes};
use crate::engine::work::Work;

const DEFAULT_STEPS: u64 = 5_000_000;

/// Once saving has been this much work, which takes about a second, it goes on only if the run is going to end.
const BEFORE_LOOKING_AHEAD: Work = Work(12_000_000);
const SLICE: Work = Work(1 << 18);

pub fn record(RecordArguments { output, program: named }: RecordArguments) -> Result<Status, Failure> {
    let input = Input::required_by(&named)?;
    let options = named.settings.options(DEFAULT_STEPS);
    let beside = if let Input::File(path) = &input { Some(path.with_extension("rktrace")) } else { None };
    let path = output.or(beside).filter(|path| path.as_os_str() != "-" || !io::stdout().is_terminal());
    let path = path.ok_or_else(|| Failure::usage("name the file to write with -o"))?;
    let program = input.load(&options, &named.settings.reach(), colours_errors())?;
    interrupt::watch(Response::AskToStop);
    let about = About::of(&program, &options);
    note_tests_left_out(&about);
    let mut recording = Recording::of(Machine::new(program, &options), &about, &Notes::default(), None);
    recording.pack_on_thread(|job| drop(std::thread::spawn(job)));
    let mut is_worth_saving = options.steps_chosen;
    files::write_to(Some(&path), |out| {
        while recording.outcome.is_none() {
            if !is_worth_saving && recording.work > BEFORE_LOOKING_AHEAD {
                match limit_ahead(recording.machine(), &options) {
                    Some(limit) => {
                        recording.interrupt(Some(stopped_before(&limit, recording.machine().steps())))
                    }
                    None => is_worth_saving = true,
                }
            }
            if interrupt::is_asked_to_stop() {
                recording.interrupt(None);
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

/// The limit that the run is going to end at, if it is. This saves nothing, and so is a hundred times as fast.
fn limit_ahead(machine: &Machine, options: &Options) -> Option<Diagnostic> {
    let mut scout = machine.clone();
    scout.set_work_limit(options.look_ahead_work());
    while !interrupt::is_asked_to_stop() {
        if let Err(outcome) = scout.run_slice(u64::MAX, SLICE) {
            return outcome.problem.map(|problem| *problem).filter(|problem| problem.blame == Blame::Limit);
        }
        scout.take_output();
    }
    None
}

fn stopped_before(limit: &Diagnostic, steps: u64) -> Diagnostic {
    limit
        .under(format!("the trace stops after {steps} steps, because the run ends at a limit"))
        .with_help("--max-steps N saves as far as step N, however long that takes".to_owned())
}
