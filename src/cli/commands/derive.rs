//! `rktstep derive`

use crate::cli::arguments::{DerivationFormat, DeriveArguments};
use crate::cli::input::Input;
use crate::cli::{Failure, Status, colours_errors, files};
use crate::course::derive::Scope;
use crate::course::reports::derivation;
use crate::engine::source::{Cause, Sources};

/// A judgment counts as a step.
const DEFAULT_STEPS: u64 = 100_000;

pub fn derive(
    DeriveArguments { format, scope, depth, output, program: named }: DeriveArguments,
) -> Result<Status, Failure> {
    let source = Input::required_by(&named)?.source()?;
    let options = named.settings.options(DEFAULT_STEPS);
    output.iter().try_for_each(|output| files::refuse_to_overwrite(output, &named.file))?;
    // Syntax errors are the stepper's own. Under dynamic scope, a name may be bound where it is never written.

    if let Err(failure) =
        Input::Text(source.clone()).load(&options, &named.settings.reach(), colours_errors())
        && !(scope == Scope::Dynamic && failure.cause == Cause::UnboundName)
    {
        return Err(failure);
    }
    let failure = |problem| Failure::of(&problem, &Sources::new(source.clone()), colours_errors());
    let derived = crate::course::derive::derive(&source, &options, scope, depth.unwrap_or(usize::MAX))
        .map_err(failure)?;
    files::write_to(output.as_deref(), |out| match format {
        DerivationFormat::Text => derivation::text(&derived, out),
        DerivationFormat::Latex => derivation::latex(&derived, out),
    })?;
    derived.problem.map_or(Ok(Status::Fine), |problem| Err(failure(problem)))
}
