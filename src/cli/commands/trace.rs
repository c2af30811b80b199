//! `rktstep trace`

use std::io::{self, Write};

use super::batch;
use crate::cli::arguments::{Format, TraceArguments};
use crate::cli::dump::{open, print, write};
use crate::cli::input::Input;
use crate::cli::read::is_source_file;
use crate::cli::{Failure, Status, files};

pub fn trace(
    TraceArguments { files: named, expression, output, presentation, settings }: TraceArguments,
) -> Result<Status, Failure> {
    presentation.validate()?;
    let programs = files::gather(&named, is_source_file);
    let output = output.as_deref();
    let is_one = named.len() == 1 && !named[0].is_dir();

    output.map_or(Ok(()), |output| files::refuse_to_overwrite(output, &programs))?;
    match (expression, output) {
        (Some(text), _) => {
            write(open(&Input::expression(&text), &settings, &presentation)?, &presentation, output)?
        }
        _ if named.is_empty() => Err(Input::missing()),
        _ if programs.is_empty() => Err(Failure::usage("there are no Racket files (.rkt, .ss, .scm) there")),
        (_, Some(folder)) if !is_one || files::is_folder(folder) => {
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
                        crate::debugger::render::printable(&program.display().to_string())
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
