//! Reading programs and saved traces.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::arguments::OneProgram;
use super::read::{cannot_read, read_bytes, read_named, read_source};
use super::require::{Files, Reach};
use super::{Failure, protected};
use crate::engine::options::Options;
use crate::engine::source::{Blame, Diagnostic, Source, Sources};
use crate::engine::syntax::Program;
use crate::engine::trace::Trace;
use crate::engine::trace::saved::{self, Saved};

/// A hundred million steps or more.
const MAX_TRACE_BYTES: u64 = 1 << 30;

#[derive(Clone)]
pub enum Input {
    File(PathBuf),
    Text(Source),
    /// A saved trace from standard input.
    Piped(Vec<u8>),
}

impl Input {
    /// `None` if no program was named. Standard input is read at once, since it can be read only once.
    pub fn named_by(program: &OneProgram) -> Result<Option<Input>, Failure> {
        match (&program.file, &program.expression) {
            (Some(path), _) => Input::at(path).map(Some),
            (None, text) => Ok(text.as_deref().map(Input::expression)),
        }
    }

    pub fn required_by(program: &OneProgram) -> Result<Input, Failure> {
        Input::named_by(program)?.ok_or_else(Input::missing)
    }

    pub fn missing() -> Failure {
        Failure::usage("name a file, or - for standard input, or give a program with -e")
    }

    pub fn expression(text: &str) -> Input {
        Input::Text(Source::new("expression", text.replace("\r\n", "\n")))
    }

    pub fn at(path: &Path) -> Result<Input, Failure> {
        if path != Path::new("-") {
            return Ok(Input::File(path.to_owned()));
        }
        let bytes = read_bytes(protected::stdin(), MAX_TRACE_BYTES)
            .map_err(|problem| unreadable("stdin", &problem))?;
        if saved::is_trace(&bytes) {
            return Ok(Input::Piped(bytes));
        }
        read_named("stdin", &bytes[..]).map(Input::Text).map_err(|problem| unreadable("stdin", &problem))
    }

    fn name(&self) -> String {
        match self {
            Input::File(path) => path.display().to_string(),
            Input::Text(source) => source.name.clone(),
            Input::Piped(_) => "stdin".to_owned(),
        }
    }

    /// Only a regular file is looked into, since a pipe can be read only once.
    pub fn is_trace(&self) -> bool {
        let Input::File(path) = self else { return matches!(self, Input::Piped(_)) };
        let mut start = Vec::new();
        let is_read = path.is_file()
            && File::open(path).and_then(|file| file.take(512).read_to_end(&mut start)).is_ok();
        path.extension().is_some_and(|extension| extension == "rktrace")
            || (is_read && saved::is_trace(&start))
    }

    /// Warns if the file is cut short.
    pub fn saved(&self) -> Result<Saved, Failure> {
        let bytes = match self {
            Input::File(path) => {
                protected::open(path).map_err(cannot_read).and_then(|file| read_bytes(file, MAX_TRACE_BYTES))
            }
            Input::Text(source) => Ok(source.text.clone().into()),
            Input::Piped(bytes) => Ok(bytes.clone()),
        };
        let opened = bytes.and_then(|bytes| {
            Saved::open(bytes).map_err(|fault| Diagnostic::new(Blame::Input, None, fault.to_string()))
        });
        let saved = opened.map_err(|problem| unreadable(self.name(), &problem))?;
        if saved.is_cut {
            Failure::usage(format_args!(
                "warning: {} is cut short, and has only the steps up to {}",
                self.name(),
                saved.extent().last
            ))
            .report();
        }
        Ok(saved)
    }

    pub fn source(&self) -> Result<Source, Failure> {
        let source = match self {
            Input::Text(source) => Ok(source.clone()),
            Input::File(path) if !self.is_trace() => read_source(path),
            _ => Err(Diagnostic::new(
                Blame::Input,
                None,
                "this is a saved trace, not a program: `rktstep replay` opens it",
            )),
        };
        source.map_err(|problem| unreadable(self.name(), &problem))
    }

    pub fn load(&self, options: &Options, reach: &Reach, colour: bool) -> Result<Rc<Program>, Failure> {
        let source = self.source()?;
        let files = Files::around(&source, reach);
        crate::engine::machine::load(source, options, files)
            .map(Rc::new)
            .map_err(|error| Failure::of(&error.diagnostic, &error.sources, colour))
    }
}

pub fn unreadable(name: impl ToString, problem: &Diagnostic) -> Failure {
    Failure::of(problem, &Sources::new(Source::new(name.to_string(), "")), false)
}
