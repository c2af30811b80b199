//! Asking in the bottom line, and acting on the answer.

use crossterm::event::{Event, KeyCode};
use tui_input::backend::crossterm::EventHandler;

use super::keys::{Command, Direction};
use super::prompt::{Prompt, Question};
use super::seek::Goal;
use super::stepper::Stepper;
use super::view::Mode;

impl Stepper {
    pub(super) fn ask(&mut self, question: Question) {
        let offered = match question {
            Question::Note => self.notebook.notes.notes.get(&self.position()).map_or("", String::as_str),
            Question::File => &self.notebook.file_name,
            _ => "",
        };
        self.mode = Mode::Asking(Prompt {
            question,
            input: crate::debugger::render::printable(offered).as_ref().into(),
        });
        self.player.stop();
    }

    pub(super) fn answer(&mut self, mut prompt: Prompt, event: &Event) {
        match event.as_key_event().map(|key| key.code) {
            Some(KeyCode::Esc) => {}
            Some(KeyCode::Enter) => self.act_on(prompt.question, prompt.input.value()),
            _ => {
                prompt.input.handle_event(event);
                self.mode = Mode::Asking(prompt);
            }
        }
    }

    fn act_on(&mut self, question: Question, typed: &str) {
        let answer = typed.trim();
        match question {
            Question::Line => self.supply_line(typed),
            Question::Watch => self.watch(answer),
            Question::Note => self.notebook.annotate(self.position(), answer),
            _ if answer.is_empty() => {}
            Question::File => {
                let position = self.position();
                self.notebook.start_saving(&mut *self.trace, position, answer);
                self.advance_saving();
            }
            Question::Step => match answer.replace([',', '_'], "").parse() {
                Ok(number) => self.start(Goal::State(number)),
                Err(_) => self.message = Some(format!("\"{answer}\" is not a step number.")),
            },
            Question::Search => {
                self.targets.query = Some(answer.to_owned());
                self.go(Command::SearchAgain(Direction::Forward), None);
            }
            Question::Function => self.toggle_function_breakpoint(answer),
        }
    }
}
