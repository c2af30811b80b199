//! What is made from the definition of the command line: usage errors, shell completions and the man page.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::Cli;
use super::{Failure, Status, files};
use crate::debugger::render::{printable, printable_lines};
use crate::engine::source::Cause;

/// Help, the version, or a usage error. That quotes the arguments, which may hold control characters.
pub fn explain(error: &clap::Error) -> Result<Status, Failure> {
    if std::env::args_os()
        .any(|argument| printable(&argument.to_string_lossy()) != argument.to_string_lossy())
        && error.use_stderr()
    {
        return Err(Failure {
            status: Status::Refused,
            message: printable_lines(&error.to_string()),
            cause: Cause::Other,
        });
    }
    error.print()?;
    Ok(if error.use_stderr() { Status::Refused } else { Status::Fine })
}

pub fn completions(shell: Shell) -> Result<Status, Failure> {
    // The generator panics if it cannot write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rktstep", &mut script);
    files::write_to(None, |out| out.write_all(&script).map(|()| Status::Fine))
}

/// One page, with a section for each command.
pub fn man_page() -> Result<Status, Failure> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    files::write_to(None, |out| {
        let page = Man::new(root.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_options_section(out)?;
        for command in root.get_subcommands() {
            let about = command.get_about().map(ToString::to_string).unwrap_or_default();
            let own = command.clone().mut_args(|argument| {
                let is_shared = argument.get_help_heading().is_some() || argument.get_id() == "help";
                argument.hide(is_shared)
            });
            let mut options = Vec::new();
            Man::new(own).render_options_section(&mut options)?;
            let options = String::from_utf8_lossy(&options);
            let entries: Vec<_> = options.lines().filter(|line| !line.starts_with(".SH")).collect();
            writeln!(
                out,
                ".SH \"RKTSTEP {}\"\n{about}.\n{}",
                command.get_name().to_uppercase(),
                entries.join("\n")
            )?;
        }
        page.render_extra_section(out).map(|()| Status::Fine)
    })
}
