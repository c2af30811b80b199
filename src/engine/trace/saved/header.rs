//! The parts of a saved trace that are JSON: what it is of, and how it ends.

use serde::{Deserialize, Serialize};

use crate::engine::language::Language;
use crate::engine::options::{Model, Options};
use crate::engine::source::{Pasted, Source, Sources};
use crate::engine::trace::{About, DepthProfile};

/// Racket shows this much of a file's path in the names of procedures. The rest is nobody else's business.
const SHOWN_OF_PATH: usize = 20;

#[derive(Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub path: Option<String>,
    pub text: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pasted: Vec<Pasted>,
}

impl File {
    pub fn all(sources: &Sources) -> Vec<File> {
        let shortened = |path: &String, index: usize| match path.char_indices().rev().nth(SHOWN_OF_PATH - 1) {
            Some((at, _)) => format!("{index}:{}", &path[at..]),
            None => path.clone(),
        };
        let file = |(index, source): (usize, &Source)| File {
            name: source.name.clone(),
            path: source.path.as_ref().map(|path| shortened(path, index)),
            text: source.text.clone(),
            pasted: source.pasted.clone(),
        };
        sources.iter().enumerate().map(file).collect()
    }

    pub fn sources(files: impl IntoIterator<Item = File>) -> Option<Sources> {
        let mut all = files.into_iter().map(|File { name, path, text, pasted }| {
            let mut source = Source::new(name, text);
            source.path = path;
            source.pasted = pasted;
            source
        });
        let mut sources = Sources::new(all.next()?);
        for required in all {
            sources.add(required);
        }
        Some(sources)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    language: Language,
    model: Model,
    options: Options,
    files: Vec<File>,
}

impl Header {
    pub fn of(about: &About) -> Header {
        Header {
            language: about.language,
            model: about.model,
            options: about.options.clone(),
            files: File::all(&about.sources),
        }
    }

    pub fn about(self) -> Option<About> {
        Some(About {
            leaves_tests_out: false,
            sources: File::sources(self.files)?,
            disk: Default::default(),
            language: self.language,
            model: self.model,
            options: self.options,
        })
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct End {
    /// Whether the run goes on after the last state.
    pub partial: bool,
    pub depths: DepthProfile,
    /// Empty in version 1.
    #[serde(default)]
    pub outline: crate::engine::machine::Outline,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read: Vec<crate::engine::disk::Reading>,
}
