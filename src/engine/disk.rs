//! The files that a running program reads. Each is read once, so going back and running again sees the same bytes.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use base64::prelude::*;
use serde::{Deserialize, Serialize};

/// What a program asks for, which decides whether it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wanted {
    Picture,
    Text,
    /// The answer is its [`Listed`] entries, in JSON.
    Folder,
    /// Of standard input. The path is its index, and the answer is empty at the end.
    Line,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Refusal {
    /// Racket would not find it either.
    Missing,
    Forbidden {
        reason: String,
        help: Option<String>,
    },
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub enum Listed {
    Folder {
        name: String,
    },
    /// `modified` is in seconds since 1970.
    File {
        name: String,
        size: usize,
        modified: usize,
    },
}

pub type Answer = Result<Rc<[u8]>, Refusal>;

/// The way to the real files. A path is as the program has it, and starts at the program's folder.
pub type Reader = Box<dyn Fn(Wanted, &str) -> Answer>;

#[derive(Clone, Default)]
pub struct Disk(Rc<Shared>);

#[derive(Default)]
struct Shared {
    reader: Option<Reader>,
    seen: RefCell<BTreeMap<(Wanted, String), Answer>>,
}

/// One answer, as a saved trace has it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reading {
    wanted: Wanted,
    path: String,
    /// In base 64.
    bytes: Result<String, Refusal>,
}

impl Disk {
    pub fn new(reader: Reader) -> Disk {
        Disk(Rc::new(Shared { reader: Some(reader), seen: RefCell::default() }))
    }

    pub fn read(&self, wanted: Wanted, path: &str) -> Answer {
        let first_time = || match &self.0.reader {
            Some(reader) => reader(wanted, path),
            None => Err(Refusal::Forbidden { reason: "this run has no files".to_owned(), help: None }),
        };
        self.0.seen.borrow_mut().entry((wanted, path.to_owned())).or_insert_with(first_time).clone()
    }

    /// `None` is the end of the input.
    pub fn supply_line(&self, index: usize, line: Option<&str>) {
        let text = line.map(|line| format!("{line}\n")).unwrap_or_default();
        self.0.seen.borrow_mut().insert((Wanted::Line, index.to_string()), Ok(text.into_bytes().into()));
    }

    pub fn readings(&self) -> Vec<Reading> {
        let reading = |((wanted, path), answer): (&(Wanted, String), &Answer)| Reading {
            wanted: *wanted,
            path: path.clone(),
            bytes: answer.clone().map(|bytes| BASE64_STANDARD.encode(bytes)),
        };
        self.0.seen.borrow().iter().map(reading).collect()
    }

    pub fn remember(&self, readings: &[Reading]) {
        for Reading { wanted, path, bytes } in readings.iter().cloned() {
            let answer = bytes.map(|bytes| BASE64_STANDARD.decode(bytes).unwrap_or_default().into());
            self.0.seen.borrow_mut().insert((wanted, path), answer);
        }
    }
}

impl fmt::Debug for Disk {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} files", self.0.seen.borrow().len())
    }
}
