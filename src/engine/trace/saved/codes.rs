//! The codes and the weights that the encoder and the decoder agree on.

use crate::engine::snapshot::{Class, ObjectId, Token};
use crate::engine::source::Bracket;
use crate::engine::value::Access;

/// The tokens that have no text of their own, by their codes from 1 on. Code 0 ends a term.
pub const PLAIN_TOKENS: [Token; 7] = [
    Token::Open(Bracket::Round),
    Token::Close(Bracket::Round),
    Token::Open(Bracket::Square),
    Token::Close(Bracket::Square),
    Token::Open(Bracket::Curly),
    Token::Close(Bracket::Curly),
    Token::Hole,
];
pub const FIRST_WORD: u64 = 8;
/// `None` is a prefix.
pub const CLASSES: [Option<Class>; 9] = [
    None,
    Some(Class::Keyword),
    Some(Class::Name),
    Some(Class::Location),
    Some(Class::Object(ObjectId::UNKNOWN)),
    Some(Class::Constant),
    Some(Class::String),
    Some(Class::Folded),
    Some(Class::Hole),
];
/// The sort of the word that refers to a part. It has no stem, and its number is the part's.
pub const PART_SORT: usize = 3 * CLASSES.len() + 1;
/// The kind of edit that makes a part.
pub const PART_EDIT: usize = 6;
pub const ACCESSES: [Access; 3] = [Access::Read, Access::Changed, Access::Created];

/// What one block may decode to, in tokens of about 32 bytes, and what a state counts for besides its terms.
pub const MOST_WEIGHT: usize = 1 << 25;
pub const STATE_WEIGHT: usize = 16;

/// A place in [`CLASSES`]. What the format does not tell apart is read back from its spelling.
pub fn code_of(class: Option<Class>) -> usize {
    let saved = class.map(|class| match class {
        Class::Object(_) => Class::Object(ObjectId::UNKNOWN),
        Class::Renamed | Class::Label => Class::Name,
        other => other,
    });
    CLASSES.iter().position(|known| *known == saved).unwrap_or(0)
}
