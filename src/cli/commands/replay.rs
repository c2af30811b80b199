//! `rktstep replay`

use std::io::{self, Write};

use super::interactive;
use crate::cli::arguments::ReplayArguments;
use crate::cli::input::Input;
use crate::cli::{Failure, Status, dump, files};
use crate::engine::trace::Trace;
use crate::engine::trace::saved::verify;

pub fn replay(
    ReplayArguments { trace: path, verify: verifies, presentation, max_steps, output }: ReplayArguments,
) -> Result<Status, Failure> {
    presentation.validate()?;
    output.iter().try_for_each(|output| files::refuse_to_overwrite(output, [&path]))?;
    let mut saved = Input::at(&path)?.saved()?;
    let prints = presentation.asks_for_print() || output.is_some();
    if verifies {
        let sources = saved.about().sources.clone();
        let steps = verify(saved).map_err(|problem| Failure::of(&problem, &sources, false))?;
        writeln!(io::stdout(), "The program takes the same {steps} steps.")?;
        Ok(Status::Fine)
    } else if prints {
        let is_cut = saved.is_cut;
        let last = saved.extent().last;
        let run = dump::replayed(saved, max_steps, &presentation);
        let reaches_cut = is_cut && last <= run.about.options.max_steps;
        // There has been a warning about the cut.
        dump::write(run, &presentation, output.as_deref())?.or_else(|failure| {
            if reaches_cut && failure.status == Status::Limit { Ok(Status::Fine) } else { Err(failure) }
        })
    } else {
        saved.notes.position = presentation.from.unwrap_or(saved.notes.position);
        interactive::show(Some(interactive::of_saved(saved, &path)), Default::default())
    }
}
