//! The files that a class has handed in, read into memory under limits. Nothing is unpacked to disk.
//!
//! Each student has their own share of each limit, so nobody's files can cost anyone else theirs.

use std::io::{Cursor, Read, Seek};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::document::{self, limit, unreadable};
use super::naming::{GRADESCOPE_INDEX, Label, Owner};
use super::zip_file;
use crate::engine::source::{Blame, Diagnostic};

/// Of one student's files, and of their bytes once they are unpacked.
const MOST_FILES: usize = 1000;
const MOST_UNPACKED: u64 = 64 << 20;
/// Of the text of one file. An evaluation by hand is a hundredth of this.
const MOST_TEXT: usize = 1 << 20;

pub struct Entry {
    /// The folders that it is in, and its name.
    pub path: Vec<String>,
    pub content: Content,
}

pub enum Content {
    Folder,
    Readable(Arc<str>),
    Unreadable(Diagnostic),
}

/// What one student's files have used up.
#[derive(Default)]
struct Share {
    files: usize,
    unpacked: u64,
}

#[derive(Default)]
pub struct Pile {
    pub entries: Vec<Entry>,
    /// How many folders are around all the files.
    wrappers: usize,
    shares: FxHashMap<Owner, Share>,
}

/// What operating systems, editors and compilers leave lying about.
pub fn is_litter(name: &str) -> bool {
    let name = name.to_lowercase();
    ["__macosx", "thumbs.db", "desktop.ini", "compiled"].contains(&name.as_str())
        || name.starts_with('.')
        || name.starts_with("~$")
        || (name.starts_with('#') && name.ends_with('#'))
        || ["~", ".bak", ".swp"].iter().any(|ending| name.ends_with(ending))
}

/// `None` if it is litter.
fn parts_of(name: &str) -> Option<Vec<String>> {
    let parts = name.split(['/', '\\']).filter(|part| !["", ".", ".."].contains(part));
    let parts: Vec<_> = parts.map(str::to_owned).collect();
    (!parts.is_empty() && !parts.iter().any(|part| is_litter(part))).then_some(parts)
}

fn damaged(error: impl std::fmt::Display) -> Diagnostic {
    unreadable(format!("this zip file cannot be read ({error})"))
}

/// Counts the bytes that come out of a reader, whether or not they turn out to be of use.
struct Metered<'c, R> {
    reader: R,
    count: &'c mut u64,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.reader.read(buffer).inspect(|length| *self.count += *length as u64)
    }
}

impl Pile {
    /// An empty one, for the files and folders that have these paths.
    pub fn around(paths: &[Vec<String>]) -> Pile {
        let is_shared = |depth: &usize| {
            let mut names = paths.iter().filter_map(|path| path.get(*depth));
            names.next().is_some_and(|first| names.all(|name| name == first))
        };
        Pile { wrappers: (0..).take_while(is_shared).count(), ..Pile::default() }
    }

    /// All that is in a class's zip file.
    pub fn of_archive(file: impl Read + Seek) -> Result<Pile, Diagnostic> {
        let archive = zip_file::open(file).map_err(damaged)?;
        let names = (0..archive.len()).filter_map(|index| archive.name_for_index(index)?.ok());
        let mut pile = Pile::around(&names.filter_map(|name| parts_of(&name)).collect::<Vec<_>>());
        pile.add_archive(&[], archive)?;
        Ok(pile)
    }

    pub fn add(&mut self, path: Vec<String>, content: Content) {
        self.entries.push(Entry { path, content });
    }

    fn share(&mut self, path: &[String]) -> &mut Share {
        let top = path.get(self.wrappers).or(path.last()).map_or("", String::as_str);
        self.shares.entry(Label::of_file(top).owner).or_default()
    }

    fn unpack(&mut self, path: &[String], reader: impl Read) -> Result<Vec<u8>, Diagnostic> {
        let share = self.share(path);
        share.files += 1;
        if share.files > MOST_FILES {
            return Err(too_many_files());
        }
        if share.unpacked > MOST_UNPACKED {
            return Err(limit(format_args!("the size of a student's files, {} MiB,", MOST_UNPACKED >> 20)));
        }
        document::bytes_of(Metered { reader, count: &mut share.unpacked })
    }

    /// A zip file of a student's own counts as a folder, unless it is itself inside one.
    pub fn add_file(&mut self, path: Vec<String>, file: impl Read) {
        let is_zip = |name: &String| name.to_lowercase().ends_with(".zip");
        let is_folder =
            path.iter().filter(|name| is_zip(name)).count() == 1 && path.last().is_some_and(is_zip);
        let added = self.unpack(&path, file).and_then(|bytes| match is_folder {
            true => self.add_own_archive(&path, bytes).map(|()| Content::Folder),
            false => self.text(&path, &bytes).map(|text| Content::Readable(text.into())),
        });
        self.add(path, added.unwrap_or_else(Content::Unreadable));
    }

    fn text(&mut self, path: &[String], bytes: &[u8]) -> Result<String, Diagnostic> {
        let name = path.last().map_or("", String::as_str);
        let text = document::read(name, bytes);
        // A document that meets the limit has unpacked that much too.
        self.share(path).unpacked += match &text {
            Ok(text) => text.len() as u64,
            Err(problem) if problem.blame == Blame::Limit => document::MOST_BYTES,
            Err(_) => 0,
        };
        match text {
            Ok(text) if text.len() > MOST_TEXT && name != GRADESCOPE_INDEX => {
                Err(limit(format_args!("the length of an answer, {} MiB,", MOST_TEXT >> 20)))
            }
            other => other,
        }
    }

    fn add_own_archive(&mut self, path: &[String], bytes: Vec<u8>) -> Result<(), Diagnostic> {
        let archive = zip_file::open(Cursor::new(bytes)).map_err(damaged)?;
        // If it is all that there is, it is the class's.
        if archive.len() > MOST_FILES && path.len() > self.wrappers {
            return Err(too_many_files());
        }
        self.add_archive(path, archive)
    }

    /// Adds what is in a zip file, as if it were in `folder`.
    fn add_archive<R: Read + Seek>(
        &mut self,
        folder: &[String],
        mut archive: ZipArchive<R>,
    ) -> Result<(), Diagnostic> {
        for index in 0..archive.len() {
            self.add_entry(folder, &mut archive, index)?;
        }
        let (mut file, shadowed) = zip_file::shadowed(archive).map_err(damaged)?;
        if !folder.is_empty() && shadowed.len() > MOST_FILES {
            return Err(too_many_files());
        }
        for record in shadowed {
            self.add_entry(folder, &mut record.alone(&mut file).map_err(damaged)?, 0)?;
        }
        Ok(())
    }

    fn add_entry<R: Read + Seek>(
        &mut self,
        folder: &[String],
        archive: &mut ZipArchive<R>,
        index: usize,
    ) -> Result<(), Diagnostic> {
        let Some(name) = archive.name_for_index(index) else { return Ok(()) };
        let name = name.map_err(damaged)?.into_owned();
        let Some(parts) = parts_of(&name) else { return Ok(()) };
        let path = [folder, &parts].concat();
        match archive.by_index(index) {
            _ if name.ends_with(['/', '\\']) => self.add(path, Content::Folder),
            Ok(file) if file.is_symlink() => {
                self.add(path, Content::Unreadable(unreadable("this is a link")))
            }
            Ok(mut file) => self.add_file(path, &mut file as &mut dyn Read),
            Err(error) => {
                self.add(path, Content::Unreadable(unreadable(format!("cannot be unpacked: {error}"))))
            }
        }
        Ok(())
    }
}

fn too_many_files() -> Diagnostic {
    limit(format_args!("the number of a student's files, {MOST_FILES},"))
}
