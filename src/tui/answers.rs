//! Asking in the bottom line, and acting on the answer.

use crossterm::event::{Event, KeyCode};
use tui_input::backend::crossterm::EventHandler;

use super::prompt::{Prompt, Question};
use super::stepper::Stepper;
use super::view::Mode;
use crate::debugger::render::printable;
use crate::debugger::{Move, Request};

impl Stepper {
    pub(super) fn ask(&mut self, question: Question) {
        let offered = match question {
            Question::Note => {
                self.debugger.notes().notes.get(&self.debugger.position()).map_or("", String::as_str)
            }
            Question::File => &self.destination.name,
            _ => "",
        };
        self.mode = Mode::Asking(Prompt { question, input: printable(offered).as_ref().into() });
        self.send(Request::Pause);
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
        let answer = typed.trim().to_owned();
        let request = match question {
            Question::Line => Request::SupplyLine((typed != "#<eof>").then(|| typed.to_owned())),
            Question::Watch => Request::Watch(answer),
            Question::Note => Request::Annotate(answer),
            _ if answer.is_empty() => return,
            Question::File => {
                self.destination.rename(&answer);
                Request::Save
            }
            Question::Step if let Ok(number) = answer.replace([',', '_'], "").parse() => {
                Request::Move(Move::To(number))
            }
            Question::Step => {
                self.message = Some(format!("\"{answer}\" is not a step number."));
                return;
            }
            Question::Search => Request::Search(answer),
            Question::Function => Request::ToggleFunctionBreakpoint(answer),
        };
        self.send(request);
    }
}
