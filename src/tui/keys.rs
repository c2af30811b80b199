//! The one table of keys, which also makes the help screen and the table in the manual.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::prompt::Question;
use crate::debugger::{self, Direction};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Step(Direction),
    Edge(Direction),
    Trouble,
    /// Any other move, which takes no count and means nothing to the outline.
    Move(debugger::Move),
    Ask(Question),
    Play(Direction),
    Speed(Direction),
    BreakOnLine,
    Pick(Direction),
    Focus(Direction),
    Scroll(Direction),
    Page(Direction),
    Unfold(Direction),
    CycleView,
    ToggleDiagram,
    Outline,
    ToggleSource,
    SwitchModel,
    Reload,
    PassTurn,
    /// Into a world, a line of input, or the transformers of macros.
    StepInto,
    Bookmark,
    Examples,
    Cancel,
    Help,
    Quit,
}

use Command::*;
use Direction::{Back, Forward};
use KeyCode::{BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up};
use debugger::Move::{Breakpoint, Call, Change, Creation, Form, Input, Marked, Match, Out, Over, Picked};

pub struct Binding {
    pub group: &'static str,
    pub shown: &'static str,
    pub meaning: &'static str,
    keys: &'static [(KeyCode, Command)],
}

const fn bind(
    group: &'static str,
    shown: &'static str,
    meaning: &'static str,
    keys: &'static [(KeyCode, Command)],
) -> Binding {
    Binding { group, shown, meaning, keys }
}

/// Where there are two, the first key goes forward and the second back.
pub const BINDINGS: &[Binding] = &[
    bind(
        "Move",
        "→ ←  l h",
        "step; 12→ takes 12",
        &[
            (Right, Step(Forward)),
            (Char('l'), Step(Forward)),
            (Char(' '), Step(Forward)),
            (Left, Step(Back)),
            (Char('h'), Step(Back)),
        ],
    ),
    bind(
        "Move",
        "End Home  G g",
        "last, first state",
        &[(End, Edge(Forward)), (Char('G'), Edge(Forward)), (Home, Edge(Back)), (Char('g'), Edge(Back))],
    ),
    bind("Move", ":", "go to a step number", &[(Char(':'), Ask(Question::Step))]),
    bind("Move", "o O", "over a call", &[(Char('o'), Move(Over(Forward))), (Char('O'), Move(Over(Back)))]),
    bind("Move", "u U", "out of this call", &[(Char('u'), Move(Out(Forward))), (Char('U'), Move(Out(Back)))]),
    bind(
        "Move",
        "f F",
        "next function call",
        &[(Char('f'), Move(Call(Forward))), (Char('F'), Move(Call(Back)))],
    ),
    bind(
        "Move",
        "] [",
        "next form or test",
        &[(Char(']'), Move(Form(Forward))), (Char('['), Move(Form(Back)))],
    ),
    bind("Move", "p P", "play or pause", &[(Char('p'), Play(Forward)), (Char('P'), Play(Back))]),
    bind(
        "Move",
        "+ -",
        "faster, slower",
        &[(Char('+'), Speed(Forward)), (Char('='), Speed(Forward)), (Char('-'), Speed(Back))],
    ),
    bind("Move", "t", "another thread moves", &[(Char('t'), PassTurn)]),
    bind("Move", "Esc", "stop, cancel", &[(Esc, Cancel)]),
    bind("Find", "!", "next failed test or error", &[(Char('!'), Trouble)]),
    bind("Find", "L", "list the forms and tests", &[(Char('L'), Outline)]),
    bind("Find", "b", "breakpoint on a line", &[(Char('b'), BreakOnLine)]),
    bind("Find", "B", "breakpoint on a function", &[(Char('B'), Ask(Question::Function))]),
    bind(
        "Find",
        "c C",
        "run to a breakpoint",
        &[(Char('c'), Move(Breakpoint(Forward))), (Char('C'), Move(Breakpoint(Back)))],
    ),
    bind("Find", "> <", "pick an expression", &[(Char('>'), Pick(Forward)), (Char('<'), Pick(Back))]),
    bind(
        "Find",
        "r R",
        "run to the picked one",
        &[
            (Char('r'), Move(Picked(Forward))),
            (Enter, Move(Picked(Forward))),
            (Char('R'), Move(Picked(Back))),
        ],
    ),
    bind("Find", "w", "watch a name", &[(Char('w'), Ask(Question::Watch))]),
    bind("Find", "m", "where it was made", &[(Char('m'), Move(Creation))]),
    bind(
        "Find",
        ". ,",
        "its next, last change",
        &[(Char('.'), Move(Change(Forward))), (Char(','), Move(Change(Back)))],
    ),
    bind("Find", "/", "search for text or a rule", &[(Char('/'), Ask(Question::Search))]),
    bind("Find", "n N", "next match", &[(Char('n'), Move(Match(Forward))), (Char('N'), Move(Match(Back)))]),
    bind("See", "v", "before/after, frames", &[(Char('v'), CycleView)]),
    bind("See", "d", "diagram of the store", &[(Char('d'), ToggleDiagram)]),
    bind("See", "s", "show or hide source", &[(Char('s'), ToggleSource)]),
    bind("See", "z Z", "open, close … folds", &[(Char('z'), Unfold(Forward)), (Char('Z'), Unfold(Back))]),
    bind("See", "Tab", "next pane", &[(Tab, Focus(Forward)), (BackTab, Focus(Back))]),
    bind(
        "See",
        "↓ ↑  j k",
        "scroll the pane",
        &[
            (Down, Scroll(Forward)),
            (Char('j'), Scroll(Forward)),
            (Up, Scroll(Back)),
            (Char('k'), Scroll(Back)),
        ],
    ),
    bind("See", "PgDn PgUp", "scroll by a page", &[(PageDown, Page(Forward)), (PageUp, Page(Back))]),
    bind("Keep", "x", "bookmark this step", &[(Char('x'), Bookmark)]),
    bind("Keep", "a", "write a note on it", &[(Char('a'), Ask(Question::Note))]),
    bind(
        "Keep",
        "} {",
        "next bookmark or note",
        &[(Char('}'), Move(Marked(Forward))), (Char('{'), Move(Marked(Back)))],
    ),
    bind("Keep", "S", "save the trace", &[(Char('S'), Ask(Question::File))]),
    bind("Program", "i", "into a world or macro", &[(Char('i'), StepInto)]),
    bind(
        "Program",
        ") (",
        "a world's next input",
        &[(Char(')'), Move(Input(Forward))), (Char('('), Move(Input(Back)))],
    ),
    bind("Program", "M", "switch the model", &[(Char('M'), SwitchModel)]),
    bind("Program", "e", "reload after an edit", &[(Char('e'), Reload)]),
    bind("Program", "E", "the examples", &[(Char('E'), Examples)]),
    bind("Program", "?", "this help", &[(Char('?'), Help)]),
    bind("Program", "q", "quit", &[(Char('q'), Quit)]),
];

/// Windows reports AltGr, with or without Shift, as Ctrl and Alt on the character that it types.
pub fn as_typed(event: &Event) -> Event {
    match event {
        Event::Key(key @ KeyEvent { code: Char(_), modifiers, .. })
            if modifiers.contains(KeyModifiers::CONTROL | KeyModifiers::ALT) =>
        {
            Event::Key(KeyEvent { modifiers: KeyModifiers::NONE, ..*key })
        }
        other => other.clone(),
    }
}

/// Whether this is Ctrl with a letter.
pub fn is_control(event: &Event, letter: char) -> bool {
    let key = as_typed(event).as_key_event();
    key.is_some_and(|key| key.code == Char(letter) && key.modifiers.contains(KeyModifiers::CONTROL))
}

pub fn command(key: KeyEvent) -> Option<Command> {
    if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
        return None;
    }
    BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .find(|(code, _)| *code == key.code)
        .map(|(_, command)| *command)
}

/// The keys as a Markdown table.
#[cfg(feature = "internals")]
pub fn key_table() -> String {
    let rows = BINDINGS
        .iter()
        .map(|binding| format!("| {} | `{}` | {} |\n", binding.group, binding.shown, binding.meaning));
    format!("| | keys | what they do |\n| --- | --- | --- |\n{}", rows.collect::<String>())
}
