//! `rktstep [FILE]`: the terminal UI.

use std::io::{self, IsTerminal};

use super::arguments::{MANY_STEPS, OneProgram, Presentation, Settings};
use super::input::Input;
use super::{Failure, Status, colour_allowed, colours_errors};
use crate::options::Options;
use crate::syntax::Model;
use crate::trace::{History, Trace};
use crate::tui::{self, App, Session, Theme};

pub fn step(named: OneProgram) -> Result<Status, Failure> {
    if !io::stdout().is_terminal() {
        return super::trace::print(&Input::required_by(&named)?, &named.settings, &Presentation::default());
    }
    let first = Input::named_by(&named)?
        .map(|input| session(input, named.settings.clone(), colours_errors()))
        .transpose()?;
    let open = move |source| {
        session(Input::Text(source), named.settings.clone(), false).map_err(|failure| failure.message)
    };
    let app = App::new(first, Box::new(open), Theme { colour: colour_allowed() });
    tui::run(app).map_err(|error| Failure::usage(format_args!("cannot use the terminal: {error}")))?;
    Ok(Status::Fine)
}

fn session(input: Input, settings: Settings, colour: bool) -> Result<Session, Failure> {
    let first_model = settings.model;
    let load = move |model: Option<Model>, colour| -> Result<Box<dyn Trace>, Failure> {
        let options = Options { model, ..settings.options(MANY_STEPS) };
        Ok(Box::new(History::new(input.load(&options, &settings.allow_require, colour)?, &options)))
    };
    Ok(Session {
        trace: load(first_model, colour)?,
        reload: Box::new(move |model| load(Some(model), false).map_err(|failure| failure.message)),
    })
}
