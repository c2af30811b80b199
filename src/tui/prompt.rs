//! The questions that are asked in the bottom line.

use tui_input::Input;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Step,
    Search,
    Watch,
    Function,
    Note,
    File,
    /// Of the program's standard input.
    Line,
}

pub struct Prompt {
    pub question: Question,
    pub input: Input,
}

impl Question {
    pub fn label(self) -> &'static str {
        match self {
            Question::Note => "Note on this step: ",
            Question::File => "Save the trace as: ",
            Question::Line => "A line of input (#<eof> ends it): ",
            Question::Step => "Go to step: ",
            Question::Search => "Search for text, or for a rule by its name: ",
            Question::Watch => "Watch (x, xloc2 or <o1>; nothing to stop): ",
            Question::Function => "Set or clear a breakpoint on the function: ",
        }
    }
}
