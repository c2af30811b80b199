//! What is on the screen, as plain data. The stepper keeps it up to date, and `draw` reads it.

use super::prompt::Prompt;
use crate::debugger::{OpenCall, Pace, SourceMap, Targets};
use crate::engine::snapshot::Figure;
use crate::engine::trace::{Moment, Notes, Trace};

/// Panes keep their heights over this many neighbouring steps.
pub const BLOCK: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Diagram,
    Objects,
    Defined,
    Threads,
    Evaluate,
    Output,
    Source,
}

impl Pane {
    pub const ALL: [Pane; 7] = [
        Pane::Diagram,
        Pane::Objects,
        Pane::Defined,
        Pane::Threads,
        Pane::Evaluate,
        Pane::Output,
        Pane::Source,
    ];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExpressionView {
    Plain,
    BeforeAndAfter,
    Continuation,
}

/// What the next key means.
pub enum Mode {
    /// It is a command. `count` is the digits that have been typed before it.
    Stepping {
        count: Option<u64>,
    },
    Asking(Prompt),
    Help,
    /// The file's forms are listed.
    Outline {
        selected: usize,
    },
    /// It goes to the world that is being played.
    InWorld,
    /// Why the program could not be loaded again.
    Problem(String),
}

impl Default for Mode {
    fn default() -> Mode {
        Mode::Stepping { count: None }
    }
}

/// How the user has chosen to see a state.
pub struct Appearance {
    pub focus: Pane,
    pub expression_view: ExpressionView,
    /// `None` leaves it to the room that there is.
    pub shows_source: Option<bool>,
    /// In the place of the objects and the definitions.
    pub shows_diagram: bool,
}

impl Default for Appearance {
    fn default() -> Appearance {
        Appearance {
            focus: Pane::Evaluate,
            expression_view: ExpressionView::Plain,
            shows_source: None,

            shows_diagram: false,
        }
    }
}

pub struct Scene<'a> {
    pub trace: &'a dyn Trace,
    pub moment: &'a Moment,
    /// The moments of this block, if they are small enough to size the panes by.
    pub neighbours: &'a [Moment],
    /// What the open world last drew.
    pub world: Option<&'a Figure>,
    pub maps: &'a [SourceMap],
    /// Those that are known to be open, innermost first.
    pub calls: &'a [OpenCall],
    pub notes: &'a Notes,
    pub mode: &'a Mode,
    pub appearance: &'a Appearance,
    /// How often the folds have been opened.
    pub unfolded: u32,
    pub targets: &'a Targets,
    pub message: Option<&'a str>,
    pub playing: Option<Pace>,
    /// How far a jump, a search or a save has got.
    pub working_at: Option<u64>,
}

impl Scene<'_> {
    pub fn position(&self) -> u64 {
        self.moment.state.snapshot.number
    }
}
