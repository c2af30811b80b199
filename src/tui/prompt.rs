//! The questions that are asked in the bottom line.

use crossterm::event::{Event, KeyCode};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::keys::{Command, Direction};
use super::seek::Goal;
use super::stepper::Stepper;

#[derive(Clone, Copy)]
pub enum Question {
    Step,
    Search,
    Watch,
    Function,
    Note,
    File,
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
            Question::Step => "Go to step: ",
            Question::Search => "Search for text, or for a rule by its name: ",
            Question::Watch => "Watch (x, xloc2 or <o1>; nothing to stop): ",
            Question::Function => "Set or clear a breakpoint on the function: ",
        }
    }
}

impl Stepper {
    pub(super) fn ask(&mut self, question: Question) {
        let offered = match question {
            Question::Note => self.notebook.notes.notes.get(&self.position()).map_or("", String::as_str),
            Question::File => &self.notebook.file_name,
            _ => "",
        };
        (self.prompt, self.playing) =
            (Some(Prompt { question, input: crate::render::printable(offered).as_ref().into() }), None);
    }

    pub(super) fn answer(&mut self, event: &Event) {
        let Some(mut prompt) = self.prompt.take() else { return };
        match event.as_key_event().map(|key| key.code) {
            Some(KeyCode::Esc) => {}
            Some(KeyCode::Enter) => self.act_on(prompt.question, prompt.input.value().trim()),
            _ => {
                prompt.input.handle_event(event);
                self.prompt = Some(prompt);
            }
        }
    }

    fn act_on(&mut self, question: Question, answer: &str) {
        match question {
            Question::Watch => self.watch(answer),
            Question::Note => self.annotate(answer),
            _ if answer.is_empty() => {}
            Question::File => self.start_saving(answer),
            Question::Step => match answer.replace([',', '_'], "").parse() {
                Ok(number) => self.start(Goal::State(number)),
                Err(_) => self.message = Some(format!("\"{answer}\" is not a step number.")),
            },
            Question::Search => {
                self.query = Some(answer.to_owned());
                self.go(Command::SearchAgain(Direction::Forward), None);
            }
            Question::Function if self.function_breakpoints.remove(answer) => {
                self.message = Some(format!("No breakpoint on {answer} any more."))
            }
            Question::Function => {
                self.function_breakpoints.insert(answer.to_owned());
                self.message =
                    Some(format!("Breakpoint on {answer}: c runs to its next call, C to its last."));
            }
        }
    }

    /// `o1` will do for `<o1>`, unless the program has a name like that.
    pub(super) fn watch(&mut self, name: &str) {
        let is_bare_object =
            name.strip_prefix(['o', 'p']).is_some_and(|number| number.parse::<u64>().is_ok());
        let is_variable = self.trace.about().sources.iter().any(|source| source.text.contains(name));
        let name = if is_bare_object && !is_variable { format!("<{name}>") } else { name.to_owned() };
        self.message = (!name.is_empty()).then(|| {
            format!("Watching {name}: m goes to where it was made, . and , to its next and last change.")
        });
        self.watched = (!name.is_empty()).then(|| name.into());
    }
}
