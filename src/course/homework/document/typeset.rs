//! From letters at places on a page to lines of text. Distances are judged by the size of the type.

use hayro_interpret::kurbo::{Point, Rect};

use crate::engine::source::PLACEHOLDER;

/// A gap of more than this is a space, and one of more than that is a tab.
const SPACE: f64 = 0.15;
const TAB: f64 = 1.5;
const MOST_RULES: usize = 2000;
/// Any further lines of a page stay in the order in which they are drawn.
const MOST_SORTED: usize = 1000;

pub struct Letter {
    pub text: String,
    /// On the baseline. The y axis points down.
    pub origin: Point,
    pub width: f64,
    pub size: f64,
}

#[derive(Default)]
pub struct Sheet {
    pub letters: Vec<Letter>,
    /// Thin level lines, which may strike letters out.
    pub rules: Vec<Rect>,
    pub has_pictures: bool,
    pub width: f64,
}

impl Letter {
    fn is_struck_by(&self, rule: &Rect) -> bool {
        let height = (self.origin.y - rule.center().y) / self.size;
        (0.15..0.45).contains(&height) && (rule.x0..rule.x1).contains(&(self.origin.x + self.width / 2.0))
    }

    fn is_on_line_of(&self, before: &Letter) -> bool {
        let size = self.size.max(before.size);
        (self.origin.y - before.origin.y).abs() < 0.6 * size && self.origin.x > before.origin.x - size
    }

    /// Whether it is small and raised, as the number of a footnote is.
    fn is_note_beside(&self, other: &Letter) -> bool {
        self.size < 0.85 * other.size
            && other.origin.y - self.origin.y > 0.2 * other.size
            && self.text.chars().all(|c| c.is_ascii_digit() || c == '*')
    }
}

impl Sheet {
    /// The text of the page that has this number.
    pub fn text(mut self, number: usize) -> String {
        self.rules.truncate(MOST_RULES);
        self.letters.retain(|letter| !self.rules.iter().any(|rule| letter.is_struck_by(rule)));
        let mut text = String::new();
        for letters in in_reading_order(self.letters.chunk_by(|before, letter| letter.is_on_line_of(before)))
        {
            let line = line_of(letters);
            let is_page_number = line.trim() == number.to_string() && letters[0].origin.x > 0.4 * self.width;
            if is_page_number {
                continue;
            }
            // A name may have been broken at its hyphen.
            let is_broken = line.strip_suffix('-').is_some_and(|start| start.ends_with(char::is_alphabetic));
            text.extend([line.as_str(), if is_broken { "" } else { "\n" }]);
        }
        if self.has_pictures {
            text.extend([PLACEHOLDER, "\n"]);
        }
        text
    }
}

/// Columns and cells are drawn in the order in which they are read. But what is typed onto a finished page is drawn
/// last, so a line goes before any that is straight below it.
fn in_reading_order<'l>(drawn: impl Iterator<Item = &'l [Letter]>) -> Vec<&'l [Letter]> {
    let right = |line: &[Letter]| line.last().map_or(0.0, |last| last.origin.x + last.width);
    let mut lines: Vec<&[Letter]> = Vec::new();
    for line in drawn {
        let is_below = |other: &&[Letter]| {
            other[0].origin.y > line[0].origin.y + line[0].size / 2.0
                && other[0].origin.x < right(line)
                && line[0].origin.x < right(other)
        };
        let place = if lines.len() < MOST_SORTED { lines.iter().position(is_below) } else { None };
        lines.insert(place.unwrap_or(lines.len()), line);
    }
    lines
}

fn line_of(letters: &[Letter]) -> String {
    let largest = letters.iter().max_by(|a, b| a.size.total_cmp(&b.size));
    let is_note = |letter: &Letter| largest.is_some_and(|largest| letter.is_note_beside(largest));
    let mut line = String::new();
    // A line that starts with such a number is the footnote itself.
    if letters.first().is_some_and(is_note) {
        return line;
    }
    let mut end = None;
    for letter in letters.iter().filter(|letter| !is_note(letter)) {
        let gap = end.map_or(0.0, |end: f64| (letter.origin.x - end) / letter.size);
        if gap > SPACE {
            line.push(if gap > TAB { '\t' } else { ' ' });
        }
        line.push_str(&letter.text);
        end = Some(letter.origin.x + letter.width);
    }
    line
}
