//! The command line. Only this and the terminal UI touch files, the terminal or the exit code.

mod arguments;
mod assignment;
mod batch;
mod check;
mod class;
mod derive;
mod dump;
mod expand;
mod failure;
mod files;
mod help;
mod input;
mod interactive;
mod interrupt;
mod key;
mod practice;
mod progress;
mod protected;
mod read;
mod record;
mod replay;
mod require;
mod run;
mod sheet;
mod submissions;
mod trace;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use arguments::{Cli, Command};
use failure::{Failure, Status};

/// Runs rktstep on the process's arguments, and gives its exit code.
pub fn main() -> ExitCode {
    let parsed =
        Cli::command().try_get_matches().and_then(|given| Ok((Cli::from_arg_matches(&given)?, given)));
    let (cli, given) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => return help::explain(&error).unwrap_or_else(Failure::report).into(),
    };
    let given = given.subcommand().map_or(&given, |(_, given)| given);
    let result = match cli.command {
        None => interactive::step(cli.program),
        Some(Command::Run(arguments)) => run::run(arguments),
        Some(Command::Trace(arguments)) if assignment::is_first(&arguments.files) => {
            sheet::write(arguments, given)
        }
        Some(Command::Trace(arguments)) => trace::trace(arguments),
        Some(Command::Check(arguments))
            if arguments.expression.is_none() && assignment::is_first(&arguments.paths) =>
        {
            class::check(arguments, given)
        }
        Some(Command::Check(arguments)) => check::check(arguments),
        Some(Command::Practice(arguments)) => practice::practise(arguments, given),
        Some(Command::Expand(arguments)) => expand::expand(arguments),
        Some(Command::Derive(arguments)) => derive::derive(arguments),
        Some(Command::Completions { shell }) => help::completions(shell),
        Some(Command::Man) => help::man_page(),
        Some(Command::Record(arguments)) => record::record(arguments),
        Some(Command::Replay(arguments)) => replay::replay(arguments),
    };
    result.unwrap_or_else(Failure::report).into()
}

fn colour_allowed() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && !is_dumb_terminal()
}

fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term == "dumb")
}

fn colours_errors() -> bool {
    io::stderr().is_terminal() && colour_allowed()
}
