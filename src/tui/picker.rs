//! The first screen when no program is named: the examples, and a line to type an expression in.

use crossterm::event::{Event, KeyCode, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{List, ListState};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::{EXAMPLES, Theme, draw};
use crate::engine::source::Source;

pub enum Choice {
    Open(Source),
    /// To the program that was open, if there was one.
    Back,
    Quit,
}

#[derive(Default)]
pub struct Picker {
    list: ListState,
    list_area: Rect,
    input: Input,
    /// Why the last choice could not be loaded.
    pub problem: Option<String>,
}

impl Picker {
    fn selected(&self) -> usize {
        self.list.selected().unwrap_or(0).min(EXAMPLES.len() - 1)
    }

    fn example(&self) -> Choice {
        Choice::Open(Source::new(EXAMPLES[self.selected()].name, EXAMPLES[self.selected()].text))
    }

    fn move_by(&mut self, rows: isize) {
        self.list.select(Some(self.selected().saturating_add_signed(rows)));
    }

    pub fn handle(&mut self, event: &Event) -> Option<Choice> {
        let typing = !self.input.value().is_empty();
        match (event.as_key_event().map(|key| key.code), event.as_mouse_event()) {
            (Some(KeyCode::Enter), _) if typing => {
                return Some(Choice::Open(Source::new("expression", self.input.value())));
            }
            (Some(KeyCode::Enter), _) => return Some(self.example()),
            (Some(KeyCode::Char('q')), _) if !typing => return Some(Choice::Quit),
            (Some(KeyCode::Esc), _) if !typing && self.problem.is_none() => return Some(Choice::Back),
            (Some(KeyCode::Esc), _) => {
                self.input = Input::default();
                self.problem = None;
            }
            (Some(KeyCode::Down), _) => self.move_by(1),
            (Some(KeyCode::Up), _) => self.move_by(-1),
            (Some(KeyCode::Char(key @ ('j' | 'k'))), _) if !typing => {
                self.move_by(if key == 'j' { 1 } else { -1 })
            }
            (_, Some(mouse)) => match mouse.kind {
                MouseEventKind::ScrollDown => self.move_by(1),
                MouseEventKind::ScrollUp => self.move_by(-1),
                MouseEventKind::Down(_) if self.list_area.contains((mouse.column, mouse.row).into()) => {
                    self.list.select(Some(self.list.offset() + usize::from(mouse.row - self.list_area.y)));
                    return Some(self.example());
                }
                _ => {}
            },
            _ => drop(self.input.handle_event(event)),
        }
        None
    }

    pub fn draw(&mut self, frame: &mut Frame, theme: Theme) {
        let problem = Text::styled(self.problem.clone().unwrap_or_default(), theme.error());
        let heights = [
            Constraint::Length(3),
            Constraint::Fill(1),
            Constraint::Length(problem.height().max(1) as u16),
            Constraint::Length(1),
            Constraint::Length(1),
        ];
        let [heading, list, trouble, input, footer] = Layout::vertical(heights).areas(frame.area());
        let title = Line::from(vec![
            Span::styled(" rktstep", theme.accent()),
            " shows a Racket program one step at a time.".into(),
        ]);
        frame.render_widget(
            Text::from(vec![
                title,
                " Choose an example, type an expression, or quit and run: rktstep FILE".into(),
            ]),
            heading,
        );
        let rows = EXAMPLES.iter().map(|example| {
            Line::from(vec![
                Span::styled(format!("{:20}", example.name.trim_end_matches(".rkt")), theme.accent()),
                example.summary().into(),
            ])
        });
        self.list.select(Some(self.selected()));
        self.list_area = list;
        frame.render_stateful_widget(
            List::new(rows).highlight_symbol(" ▶ ").highlight_style(theme.selected()),
            list,
            &mut self.list,
        );
        frame.render_widget(problem, trouble);
        draw::input_line(frame, input, " Expression: ", &self.input, theme);
        frame.render_widget(
            draw::key_hints(&[("↑↓", "choose"), ("Enter", "open"), ("Esc", "back"), ("q", "quit")], theme),
            footer,
        );
    }
}
