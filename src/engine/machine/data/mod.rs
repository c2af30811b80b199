//! What the rules do with data: making it, matching it and forcing it.

pub mod identity;
pub mod matching;
pub mod needs;
pub mod properties;
pub mod quasiquote;
pub mod struct_types;
