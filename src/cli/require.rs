//! Finding the files that a program requires, within the folders that it may reach.

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

use super::arguments::Settings;
use super::protected;
use super::read::{MAX_SOURCE_BYTES, cannot_read, is_source_file, read_bytes, read_source};
use crate::engine::disk::{Answer, Disk, Listed, Refusal, Wanted};
use crate::engine::picture::{Undecodable, is_picture_file};
use crate::engine::source::{Blame, Diagnostic, Source};
use crate::engine::syntax::Resolver;

/// Folders to allow for every command, listed as in `PATH`.
const ALLOWED_FOLDERS: &str = "RKTSTEP_ALLOW_REQUIRE";

/// Where a program may require files from.
#[derive(Clone)]
pub enum Reach {
    /// For a person who has opened the program, and is the only one to see what it reads.
    Anywhere,
    /// It may require from the first folder trees and from its own, and read data only in the second.
    Within(Vec<PathBuf>, Vec<PathBuf>),
}

impl Settings {
    pub fn reach(&self) -> Reach {
        let listed = std::env::var_os(ALLOWED_FOLDERS).unwrap_or_default();
        Reach::Within(
            self.allow_require.iter().cloned().chain(std::env::split_paths(&listed)).collect(),
            self.allow_read.clone(),
        )
    }
}

#[derive(Clone)]
pub struct Files {
    /// The program's own folder.
    home: PathBuf,
    /// `None` if there is no bound.
    roots: Option<Vec<PathBuf>>,
    readable: Vec<PathBuf>,
}

impl Files {
    pub fn around(program: &Source, reach: &Reach) -> Files {
        let home =
            program.path.as_deref().and_then(|path| Path::new(path).parent()).unwrap_or(Path::new("."));
        let Reach::Within(allowed, readable) = reach else {
            return Files { home: home.to_owned(), roots: None, readable: Vec::new() };
        };
        let roots = allowed.iter().map(PathBuf::as_path).chain([home]);
        Files {
            home: home.to_owned(),
            readable: readable.iter().filter_map(|root| root.canonicalize().ok()).collect(),
            roots: Some(roots.filter_map(|root| root.canonicalize().ok()).collect()),
        }
    }

    fn allows(&self, path: &Path) -> bool {
        self.roots.as_ref().is_none_or(|roots| roots.iter().any(|root| path.starts_with(root)))
    }
}

const OUTSIDE: &str = "it is outside the program's folder";

fn forbidden(reason: &str, help: Option<String>) -> Refusal {
    Refusal::Forbidden { reason: reason.to_owned(), help }
}

fn how_to_allow(path: &Path) -> String {
    let folder = as_shell_word(path.parent().unwrap_or(path));
    format!("add --allow-require {folder} to the command, or set {ALLOWED_FOLDERS}={folder} once")
}

impl Files {
    fn data(&self, wanted: Wanted, path: &str) -> Answer {
        match wanted {
            Wanted::Picture => self.picture(path),
            Wanted::Text => self.text(path),
            Wanted::Folder => self.listing(path),
            Wanted::Line if self.roots.is_none() => {
                Err(forbidden("the program is waiting for input", Some("Press i to type a line.".to_owned())))
            }
            Wanted::Line => {
                let mut line = Vec::new();
                let read = protected::stdin().lock().take(MAX_SOURCE_BYTES).read_until(b'\n', &mut line);
                read.map(|_| line.into()).map_err(|_| Refusal::Missing)
            }
        }
    }

    /// Whether a file is there is a secret too, so one that is not there is judged by its nearest folder that is.
    fn readable_path(&self, path: &str) -> Result<PathBuf, Refusal> {
        let path = self.home.join(path);
        let nearest = path.ancestors().find_map(|known| known.canonicalize().ok()).unwrap_or_default();
        if self.roots.is_some() && !self.readable.iter().any(|root| nearest.starts_with(root)) {
            let folder = if nearest.is_dir() { &nearest } else { nearest.parent().unwrap_or(&nearest) };
            let help = format!("add --allow-read {} to the command", as_shell_word(folder));
            return Err(forbidden("a program may read data only where it is allowed to", Some(help)));
        }
        Ok(path)
    }

    /// Links are left out, since they may lead anywhere.
    fn listing(&self, path: &str) -> Answer {
        let listed = |entry: std::fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            let facts = entry.metadata().ok().filter(|facts| !facts.is_symlink())?;
            let modified =
                facts.modified().ok()?.duration_since(std::time::UNIX_EPOCH).unwrap_or_default().as_secs()
                    as usize;
            Some(if facts.is_dir() {
                Listed::Folder { name }
            } else {
                Listed::File { name, size: facts.len() as usize, modified }
            })
        };
        let entries = self.readable_path(path)?.read_dir().map_err(|_| Refusal::Missing)?;
        let mut entries: Vec<_> = entries.flatten().filter_map(listed).collect();
        entries.sort();
        Ok(serde_json::to_vec(&entries).unwrap_or_default().into())
    }

    fn text(&self, path: &str) -> Answer {
        let file = Some(self.readable_path(path)?)
            .filter(|path| path.is_file())
            .and_then(|path| protected::open(path).ok())
            .ok_or(Refusal::Missing)?;
        read_bytes(file, MAX_SOURCE_BYTES)
            .map(Into::into)
            .map_err(|problem| forbidden(&problem.message, None))
    }

    fn picture(&self, path: &str) -> Answer {
        let path =
            self.home.join(path).canonicalize().ok().filter(|path| path.is_file()).ok_or(Refusal::Missing)?;
        if !self.allows(&path) {
            return Err(forbidden(OUTSIDE, Some(how_to_allow(&path))));
        }
        let bytes =
            protected::open(path).map_err(cannot_read).and_then(|file| read_bytes(file, MAX_SOURCE_BYTES));
        match bytes {
            Ok(bytes) if is_picture_file(&bytes) => Ok(bytes.into()),
            Ok(_) => Err(forbidden(&Undecodable::Damaged.to_string(), None)),
            Err(problem) => Err(forbidden(&problem.message, None)),
        }
    }
}

impl Resolver for Files {
    fn disk(&self) -> Disk {
        let files = self.clone();
        Disk::new(Box::new(move |wanted, path| files.data(wanted, path)))
    }
    fn read(&self, from: &Source, required: &str) -> Result<Source, Diagnostic> {
        let refuse = |blame, reason: &str| {
            Diagnostic::new(blame, None, format!("cannot open module file \"{required}\": {reason}"))
        };
        let beside = |file: Option<&str>| {
            file.and_then(|file| Path::new(file).parent()).unwrap_or(Path::new("")).join(required)
        };
        let path = beside(from.path.as_deref())
            .canonicalize()
            .map_err(|error| refuse(Blame::Program, &cannot_read(error).message))?;
        if !path.is_file() || !is_source_file(&path) {
            return Err(refuse(Blame::Input, "only Racket source files (.rkt, .ss, .scm) can be required"));
        }
        if !self.allows(&path) {
            return Err(refuse(Blame::Input, OUTSIDE).with_help(how_to_allow(&path)));
        }
        let mut source = read_source(&path).map_err(|problem| refuse(problem.blame, &problem.message))?;
        source.name = beside(Some(&from.name)).display().to_string();
        Ok(source)
    }
}

/// The path as it can be pasted into a command. A student names the folders, so nothing in it may act.
fn as_shell_word(path: &Path) -> String {
    let text = path.display().to_string();
    if text.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c)) {
        text
    } else if cfg!(windows) {
        format!("\"{}\"", text.trim_start_matches(r"\\?\"))
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
