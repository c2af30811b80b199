//! The terminal UI. An event becomes a [`Command`](keys::Command), that changes the [`Stepper`], and
//! `draw` shows its [`Scene`](view::Scene). Long jumps are done a slice at a time between events, so the UI never freezes.

mod answers;
mod app;
mod breakpoints;
mod calls;
mod draw;
mod examples;
mod game;
mod graphics;
mod keys;
mod kitty;
mod mouse;
mod moves;
mod notebook;
mod picker;
mod player;
mod playing;
mod prompt;
mod reloading;
mod screen;
mod seek;
mod session;
mod signals;
mod source_map;
mod standby;
mod stepper;
mod terminal;
mod theme;
mod trouble;
mod view;
mod watcher;

pub use app::Broken;
pub use graphics::Graphics;
pub use session::{Alternative, Session};
pub use theme::Background;
pub use watcher::Watcher;

pub use app::App;
pub use examples::EXAMPLES;
pub use keys::key_table;
pub use terminal::run;
pub use theme::Theme;
