//! The terminal UI. An event becomes a [`Command`](keys::Command), that changes the [`Stepper`], and
//! `draw` shows it. Long jumps are done a slice at a time between events, so the UI never freezes.

mod app;
mod draw;
mod examples;
mod keys;
mod mouse;
mod moves;
mod notebook;
mod picker;
mod prompt;
mod seek;
mod signals;
mod source_map;
mod stepper;
mod terminal;
mod theme;

pub use app::App;
pub use examples::EXAMPLES;
pub use keys::key_table;
pub use stepper::{Session, Stepper};
pub use terminal::run;
pub use theme::Theme;
