//! `rktstep run`

use std::io::{self, Write};
use std::time::Instant;

use crate::cli::arguments::{MANY_STEPS, RunArguments};
use crate::cli::failure::{conclude, note_tests_left_out};
use crate::cli::input::Input;
use crate::cli::progress::Progress;
use crate::cli::{Failure, Status, colours_errors};
use crate::debugger::render::printable_lines;
use crate::engine::builtins::Stream;
use crate::engine::machine::Machine;
use crate::engine::trace::About;

/// Output is passed on after this many steps. They are few, because a step on a long list is slow.
const SLICE: u64 = 1 << 12;

pub fn run(RunArguments { stats, program: named }: RunArguments) -> Result<Status, Failure> {
    let started = Instant::now();
    let options = named.settings.options(MANY_STEPS);
    let program = Input::required_by(&named)?.load(&options, &named.settings.reach(), colours_errors())?;
    note_tests_left_out(&About::of(&program, &options));
    let mut machine = Machine::new(program.clone(), &options);
    if !stats {
        machine.collect_seldom();
    }
    let mut out = io::stdout().lock();
    let mut progress = Progress::since(started);
    let outcome = loop {
        let ending = machine.run_to(machine.steps() + SLICE).err();
        for output in machine.take_output() {
            progress.hide();
            match output.stream {
                Stream::Out => out.write_all(output.text.as_bytes()).and_then(|()| out.flush())?,
                Stream::Err => io::stderr().write_all(printable_lines(&output.text).as_bytes())?,
            }
        }
        for mismatch in machine.take_mismatches().iter().filter(|_| colours_errors()) {
            let width = crossterm::terminal::size().map_or(80, |(columns, _)| columns);
            io::stderr()
                .write_all(crate::debugger::render::blocks::side_by_side(mismatch, width).as_bytes())?;
        }
        if let Some(outcome) = ending {
            break outcome;
        }
        progress.show(machine.steps());
    };
    progress.hide();
    let status = conclude(&outcome, &program.sources, colours_errors()).unwrap_or_else(Failure::report);
    if stats {
        let steps = machine.steps();
        let collections = machine.collections();
        let entries = machine.store.entry_count();
        let seconds = started.elapsed().as_secs_f64();
        writeln!(
            io::stderr(),
            "steps: {steps}\ncollections: {collections}\nstore entries at the end: {entries}\nseconds: {seconds:.3}"
        )?;
    }
    Ok(status)
}
