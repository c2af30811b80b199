//! `rktstep expand`

use std::path::Path;

use super::interactive;
use crate::cli::arguments::ExpandArguments;
use crate::cli::failure::{Failure, Status};
use crate::cli::input::Input;
use crate::cli::require::{Files, Reach};
use crate::cli::{colours_errors, dump, files};
use crate::debugger::Alternative;
use crate::engine::machine;
use crate::engine::options::Options;
use crate::engine::trace::expansion::{Detail, Expansion};

pub fn expand(
    ExpandArguments { program, transformers, presentation, output }: ExpandArguments,
) -> Result<Status, Failure> {
    presentation.validate()?;
    output.iter().try_for_each(|output| files::refuse_to_overwrite(output, &program.file))?;
    let prints = presentation.asks_for_print() || output.is_some();
    let source = Input::required_by(&program)?.source()?;
    let name = source.name.clone();
    let reach = if prints { program.settings.reach() } else { Reach::Anywhere };
    let files = Files::around(&source, &reach);
    let options = Options { is_expansion: true, ..program.settings.options(u64::MAX) };
    let expansion = Expansion::of(machine::expand(source, &options, files), &options)
        .map_err(|error| Failure::of(&error.diagnostic, &error.sources, colours_errors()))?;
    let [first, second] = if transformers {
        [Detail::Transformers, Detail::Uses]
    } else {
        [Detail::Uses, Detail::Transformers]
    };
    let steps = |detail| expansion.steps(detail).map_err(|fault| Failure::usage(fault.to_string()));
    let shown = steps(first)?;
    if prints {
        let run = dump::replayed(shown.trace, program.settings.max_steps, &presentation);
        return dump::write(run, &presentation, output.as_deref())?;
    }
    let other = steps(second)?;
    let mut session = interactive::of_saved(shown.trace, Path::new(&name));
    let places = shown.places.into_iter().zip(other.places).collect();
    session.alternative = Some(Alternative { trace: Box::new(other.trace), places });
    interactive::show(Some(session), program.settings)
}
