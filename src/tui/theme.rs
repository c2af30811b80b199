//! Colours. Whatever one says is also said by an attribute or a sign, so nothing is lost under `NO_COLOR`.

use ratatui::style::{Color, Modifier, Style};

use crate::debugger::render::layout::{Cell, Marks};
use crate::engine::snapshot::{Class, ObjectId};

/// Indices into the terminal's 256 colours.
struct Palette {
    accent: u8,
    error: u8,
    good: u8,
    warning: u8,
    faint: u8,
    /// A small program's data gets the first few, so they are unlike the headings and the mark of a change.
    objects: [u8; 5],
}

/// The only six of the 256 that have a contrast of 4.5 with both white and black.
const FOR_ANY: Palette =
    Palette { accent: 63, error: 163, good: 29, warning: 131, faint: 243, objects: [163, 29, 98, 131, 63] };
const FOR_LIGHT: Palette =
    Palette { accent: 25, error: 160, good: 22, warning: 130, faint: 242, objects: [162, 23, 92, 94, 26] };
const FOR_DARK: Palette =
    Palette { accent: 75, error: 210, good: 78, warning: 215, faint: 247, objects: [212, 44, 141, 184, 111] };
/// Marked text is white on these, which stand out from both.
const REDEX: u8 = 63;
const RESULT: u8 = 29;
const WHITE: u8 = 231;

#[derive(Clone, Copy, Default)]
pub enum Background {
    #[default]
    Unknown,
    Light,
    Dark,
}

impl Background {
    /// `RKTSTEP_BACKGROUND` says, or else the `COLORFGBG` that some terminals set.
    pub fn of_terminal() -> Background {
        let said =
            std::env::var("RKTSTEP_BACKGROUND").or_else(|_| std::env::var("COLORFGBG")).unwrap_or_default();
        match said.rsplit(';').next() {
            Some("light" | "7" | "15") => Background::Light,
            Some("dark" | "0" | "8") => Background::Dark,
            _ => Background::Unknown,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Theme {
    pub colour: bool,
    pub background: Background,
    pub graphics: super::graphics::Graphics,
}

impl Theme {
    fn palette(self) -> &'static Palette {
        match self.background {
            Background::Unknown => &FOR_ANY,
            Background::Light => &FOR_LIGHT,
            Background::Dark => &FOR_DARK,
        }
    }

    fn fg(self, colour: u8) -> Style {
        if self.colour { Style::new().fg(Color::Indexed(colour)) } else { Style::new() }
    }

    pub fn accent(self) -> Style {
        self.fg(self.palette().accent).add_modifier(Modifier::BOLD)
    }

    pub fn error(self) -> Style {
        self.fg(self.palette().error).add_modifier(Modifier::BOLD)
    }

    pub fn good(self) -> Style {
        self.fg(self.palette().good).add_modifier(Modifier::BOLD)
    }

    pub fn warning(self) -> Style {
        self.fg(self.palette().warning).add_modifier(Modifier::BOLD)
    }

    pub fn faint(self) -> Style {
        if self.colour { self.fg(self.palette().faint) } else { Style::new().add_modifier(Modifier::DIM) }
    }

    pub fn selected(self) -> Style {
        Style::new().add_modifier(Modifier::REVERSED)
    }

    pub fn redex(self) -> Style {
        let style = Style::new().add_modifier(Modifier::BOLD);
        if self.colour {
            style.fg(Color::Indexed(WHITE)).bg(Color::Indexed(REDEX))
        } else {
            style.add_modifier(Modifier::REVERSED)
        }
    }

    pub fn result(self) -> Style {
        let style = Style::new().add_modifier(Modifier::UNDERLINED);
        if self.colour { style.fg(Color::Indexed(WHITE)).bg(Color::Indexed(RESULT)) } else { style }
    }

    pub fn class(self, class: Class) -> Style {
        match class {
            Class::Keyword => self.fg(self.palette().accent),
            Class::Constant | Class::String => self.fg(self.palette().good),
            Class::Folded => self.faint(),
            Class::Hole => self.redex(),
            Class::Name | Class::Renamed | Class::Label | Class::Location => Style::new(),
            Class::Object(object) => self.object(object),
        }
    }

    /// An object has one colour wherever it is mentioned, which comes from its number.
    pub fn object(self, object: ObjectId) -> Style {
        let colours = self.palette().objects;
        let offset = if object.is_procedure { 1 } else { 4 };
        self.fg(colours[(object.number as usize % colours.len() + offset) % colours.len()])
            .add_modifier(Modifier::BOLD)
    }

    pub fn cell(self, cell: &Cell) -> Style {
        match cell.marks {
            Marks { redex: true, result: true } => self.redex().add_modifier(Modifier::UNDERLINED),
            Marks { redex: true, .. } => self.redex(),
            Marks { result: true, .. } => self.result(),
            _ => cell.class.map(|class| self.class(class)).unwrap_or_default(),
        }
    }
}
