//! The name of an entry in the store, with what it is the name of.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use compact_str::CompactString;

use super::term::{Class, ObjectId};

/// Such as `<o1>` or `xloc2`. In one run, two entries never have the same text.
#[derive(Clone, Debug)]
pub struct EntryName {
    pub text: CompactString,
    pub owner: Owner,
}

#[derive(Clone, Copy, Debug)]
pub enum Owner {
    Object(ObjectId),
    /// A location of the variable whose name is the first `length` bytes of the text.
    Variable {
        length: u32,
    },
}

impl EntryName {
    /// One that has nothing added to the name that it stands for.
    pub fn plain(text: CompactString) -> EntryName {
        EntryName { owner: Owner::Variable { length: text.len() as u32 }, text }
    }

    pub fn object(&self) -> Option<ObjectId> {
        if let Owner::Object(object) = self.owner { Some(object) } else { None }
    }

    pub fn class(&self) -> Class {
        self.object().map_or(Class::Location, Class::Object)
    }

    /// Whether `name` is its own, or that of the variable that it is a location of.
    pub fn answers_to(&self, name: &str) -> bool {
        self.text == name
            || matches!(self.owner, Owner::Variable { length } if self.text.get(..length as usize) == Some(name))
    }
}

impl Deref for EntryName {
    type Target = CompactString;

    fn deref(&self) -> &CompactString {
        &self.text
    }
}

impl PartialEq for EntryName {
    fn eq(&self, other: &EntryName) -> bool {
        self.text == other.text
    }
}

impl Eq for EntryName {}

impl Hash for EntryName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl fmt::Display for EntryName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl serde::Serialize for EntryName {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}
