//! The command line. Only this and the terminal UI touch files, the terminal or the exit code.

mod arguments;
mod assignment;
pub mod commands;
mod dump;
mod failure;
mod files;
mod help;
mod input;
mod interrupt;
mod key;
mod progress;
mod protected;
mod read;
mod require;
mod submissions;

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
        None => commands::interactive::step(cli.program),
        Some(Command::Run(arguments)) => commands::run::run(arguments),
        Some(Command::Trace(arguments)) if assignment::is_first(&arguments.files) => {
            commands::sheet::write(arguments, given)
        }
        Some(Command::Trace(arguments)) => commands::trace::trace(arguments),
        Some(Command::Check(arguments))
            if arguments.expression.is_none() && assignment::is_first(&arguments.paths) =>
        {
            commands::class::check(arguments, given)
        }
        Some(Command::Check(arguments)) => commands::check::check(arguments),
        Some(Command::Practice(arguments)) => commands::practice::practise(arguments, given),
        Some(Command::Expand(arguments)) => commands::expand::expand(arguments),
        Some(Command::Derive(arguments)) => commands::derive::derive(arguments),
        Some(Command::Completions { shell }) => help::completions(shell),
        Some(Command::Man) => help::man_page(),
        Some(Command::Record(arguments)) => commands::record::record(arguments),
        Some(Command::Replay(arguments)) => commands::replay::replay(arguments),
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
