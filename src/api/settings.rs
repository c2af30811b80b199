//! How a program is loaded and run.

use std::collections::BTreeMap;

use crate::engine::options::{self, Options};
use crate::engine::source::{Blame, Diagnostic, Source};
use crate::engine::syntax::Resolver;

const DEFAULT_STEPS: u64 = 1_000_000;

/// Which rules the steps follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// Locations and objects, as in the Racket Reference.
    Reference,
    /// Arguments replace parameters, as in *How to Design Programs*.
    Substitution,
}

/// How a program is loaded and run.
///
/// ```
/// use rktstep::{Model, Program, Settings};
///
/// let settings = Settings::new()
///     .model(Model::Substitution)
///     .file("sizes.rkt", "#lang racket (provide size) (define size 3)");
/// let program = Program::load("#lang racket (require \"sizes.rkt\") (* size size)", &settings)?;
/// assert_eq!(program.states().last().unwrap().output(), "9\n");
/// # Ok::<(), rktstep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    name: Option<String>,
    language: Option<String>,
    model: Option<Model>,
    max_steps: Option<u64>,
    seed: u32,
    files: Files,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Files(BTreeMap<String, String>);

impl Settings {
    /// The defaults.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// What messages call the program. The default is `program.rkt`.
    #[must_use]
    pub fn name(self, name: &str) -> Settings {
        Settings { name: Some(name.to_owned()), ..self }
    }

    /// The language of a program that names none, such as `bsl`. The default is `racket`.
    #[must_use]
    pub fn language(self, language: &str) -> Settings {
        Settings { language: Some(language.to_owned()), ..self }
    }

    /// The default is the model that the program's language is taught by.
    #[must_use]
    pub fn model(self, model: Model) -> Settings {
        Settings { model: Some(model), ..self }
    }

    /// A longer run ends in an error of the kind [`Limit`](crate::ErrorKind::Limit). The default is a million.
    #[must_use]
    pub fn max_steps(self, steps: u64) -> Settings {
        Settings { max_steps: Some(steps), ..self }
    }

    /// Where `random` starts from.
    #[must_use]
    pub fn seed(self, seed: u32) -> Settings {
        Settings { seed, ..self }
    }

    /// Adds a file that the program may require, under the path that its `require` has.
    #[must_use]
    pub fn file(mut self, path: &str, text: &str) -> Settings {
        self.files.0.insert(path.to_owned(), text.to_owned());
        self
    }

    pub(super) fn source(&self, text: &str) -> Source {
        Source::new(self.name.as_deref().unwrap_or("program.rkt"), text)
    }

    pub(super) fn files(&self) -> Files {
        self.files.clone()
    }

    pub(super) fn options(&self) -> Result<Options, Diagnostic> {
        let language = |name: &str| {
            name.parse().map_err(|unknown| {
                Diagnostic::new(Blame::Input, None, format!("{name} is no language: {unknown}"))
            })
        };
        Ok(Options {
            language: self.language.as_deref().map(language).transpose()?,
            model: self.model.map(|model| match model {
                Model::Reference => options::Model::Reference,
                Model::Substitution => options::Model::Substitution,
            }),
            max_steps: self.max_steps.unwrap_or(DEFAULT_STEPS),
            steps_chosen: self.max_steps.is_some(),
            seed: self.seed,
            ..Options::default()
        })
    }
}

impl Resolver for Files {
    fn read(&self, _: &Source, path: &str) -> Result<Source, Diagnostic> {
        let missing = || Diagnostic::new(Blame::Input, None, format!("the file \"{path}\" was not given"));
        let text = self.0.get(path).ok_or_else(missing)?;
        let mut source = Source::new(path, text.as_str());
        source.path = Some(path.to_owned());
        Ok(source)
    }
}
