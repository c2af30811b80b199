//! The terminal UI. An event becomes a [`Command`](keys::Command), which changes the panes or asks the
//! [`Debugger`](crate::debugger::Debugger) for something, and `draw` shows the [`Scene`](view::Scene). The debugger works a
//! slice at a time between events, so the UI never freezes.

mod answers;
mod app;
mod commands;
mod draw;
mod examples;
mod graphics;
mod keys;
mod kitty;
mod mouse;
mod outline;
mod picker;
mod prompt;
mod screen;
mod session;
mod signals;
mod standby;
mod stepper;
mod terminal;
mod theme;
mod view;
mod watcher;
mod world;

pub use app::App;
pub use app::Broken;
pub use examples::EXAMPLES;
pub use graphics::Graphics;
#[cfg(feature = "internals")]
pub use keys::key_table;
pub use session::{Destination, Session};
pub use terminal::run;
pub use theme::Background;
pub use theme::Theme;
pub use watcher::Watcher;
