//! Reading, expanding and running a program, and its states. Nothing here touches a file, a clock or a terminal.

pub mod activity;
pub mod builtins;
pub mod disk;
pub mod events;
pub mod footprint;
pub mod host;
pub mod language;
pub mod machine;
pub mod options;
pub mod picture;
pub mod racket;
pub mod snapshot;
pub mod source;
pub mod stack;
pub mod syntax;
pub mod trace;
pub mod value;
pub mod work;
