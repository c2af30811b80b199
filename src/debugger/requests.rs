//! What a front can ask of the [`Debugger`](super::Debugger), and what it is told.

use serde::{Deserialize, Serialize};

use crate::engine::events::Event;
use crate::engine::source::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Forward,
    Back,
}

impl Direction {
    pub fn signed(self, amount: isize) -> isize {
        if self == Direction::Forward { amount } else { -amount }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Move(Move),
    /// Goes to the next step that has this text, or whose rule has this name.
    Search(String),
    /// Starts to play, or stops if it is playing that way.
    Play(Direction),
    ChangeSpeed(Direction),
    Pause,
    /// Stops whatever is under way, or else forgets the picked expression.
    Cancel,

    /// With no number, on the line of the picked expression or the redex.
    ToggleBreakpoint {
        line: Option<usize>,
    },
    ToggleFunctionBreakpoint(String),
    /// An empty name stops the watching.
    Watch(String),
    Pick(Pick),

    ToggleBookmark,
    Annotate(String),
    /// Leads to an [`Answer::File`].
    Save,
    /// Says that this file has been kept, and so the notes in it are safe.
    MarkSaved,

    /// Has another thread take the next step.
    PassTurn,
    /// The line that the program waits for. `None` is the end of its input.
    SupplyLine(Option<String>),
    /// Into the transformers of an expansion, or out of them.
    SwitchDetail,
    EnterWorld,
    LeaveWorld,
    /// A key, whose release follows once it stops repeating.
    PressKey(String),
    SendEvent(Event),

    Reload,
    SwitchModel,
    SetDetail(Detail),
    /// Leads to an [`Answer::State`].
    Describe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Move {
    /// To that state, or to the last if there are fewer.
    To(u64),
    Steps(Direction, u64),
    Over(Direction),
    Out(Direction),
    Call(Direction),
    Form(Direction),
    /// To a world's next key press or click.
    Input(Direction),
    Breakpoint(Direction),
    Picked(Direction),
    /// To where the watched entry was made.
    Creation,
    /// To a change of the watched entry.
    Change(Direction),
    /// To a bookmark or a note.
    Marked(Direction),
    /// To another match of the last search.
    Match(Direction),
    /// To the next failed test or error.
    Trouble,
    /// To the form that has this place among the headings.
    Heading(usize),
}

/// Which expression of the source to pick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pick {
    Next(Direction),
    /// The first of the next line that has one.
    NextLine(Direction),
    /// The innermost one around a byte.
    At {
        file: FileId,
        offset: usize,
    },
}

/// How much to find out about each state that is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Detail {
    /// Each level shows four times as much before it folds.
    pub unfolded: u32,
    /// Whether to look for the calls that the frames belong to.
    pub with_calls: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// This is the present state now.
    Moved(u64),
    /// States may look different from before, though they have the same numbers.
    Changed,
    /// The program has been loaded again.
    Loaded,
    /// Why it could not be.
    LoadFailed(String),
    /// A sentence for the user.
    Message(String),
    Picked,
    Unpicked,
    /// The world that is being played has drawn a new scene.
    WorldDrawn,
    /// A saved trace, for the front to keep.
    File(Vec<u8>),
    /// The present state, as a line of a JSON dump has it.
    State(serde_json::Value),
}
