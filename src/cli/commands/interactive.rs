//! `rktstep [FILE]`: the terminal UI.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::cli::arguments::{MANY_STEPS, OneProgram, Presentation, Settings};
use crate::cli::input::Input;
use crate::cli::require::Reach;
use crate::cli::{Failure, Status, colour_allowed, colours_errors, files};
use crate::engine::options::{Model, Options};
use crate::engine::trace::saved::{Saved, is_trace};
use crate::engine::trace::{History, Notes, Trace};
use crate::tui::{self, App, Destination, Session, Theme};

pub fn step(named: OneProgram) -> Result<Status, Failure> {
    if !io::stdout().is_terminal() {
        return crate::cli::dump::print(
            &Input::required_by(&named)?,
            &named.settings,
            &Presentation::default(),
        );
    }
    let settings = named.settings.clone();
    match Input::named_by(&named)? {
        None => show(None, settings),
        Some(input) if input.is_trace() => {
            show(Some(of_saved(input.saved()?, named.file.as_deref().unwrap_or(Path::new("-")))), settings)
        }
        Some(input) => match (of_program(input.clone(), settings.clone(), false), input) {
            (Ok(session), _) => show(Some(session), settings),
            (Err(failure), Input::File(path)) if path.is_file() && failure.status != Status::Refused => {
                wait_for_fix(path, failure, settings)
            }
            (Err(_), input) => show(Some(of_program(input, settings.clone(), colours_errors())?), settings),
        },
    }
}

/// Quitting before it is fixed gives the error and its exit code.
fn wait_for_fix(path: std::path::PathBuf, failure: Failure, settings: Settings) -> Result<Status, Failure> {
    let problem = failure.message.clone();
    let unfixed = std::rc::Rc::new(std::cell::Cell::new(Some(failure)));
    let watcher = tui::Watcher::of([&path]);
    let app = app(None, settings.clone());
    let latest = unfixed.clone();
    let retry = move || match of_program(Input::File(path.clone()), settings.clone(), false) {
        Ok(session) => {
            latest.set(None);
            Ok(session)
        }
        Err(failure) => {
            let problem = failure.message.clone();
            latest.set(Some(failure));
            Err(problem)
        }
    };
    run(app.waiting_for(tui::Broken { problem, watcher, retry: Box::new(retry) }))?;
    unfixed.take().map_or(Ok(Status::Fine), Err)
}

pub fn show(first: Option<Session>, settings: Settings) -> Result<Status, Failure> {
    run(app(first, settings))
}

fn app(first: Option<Session>, settings: Settings) -> App {
    let open = move |source| {
        of_program(Input::Text(source), settings.clone(), false).map_err(|failure| failure.message)
    };
    App::new(
        first,
        Box::new(open),
        Theme {
            colour: colour_allowed(),
            graphics: tui::Graphics::of_terminal(),
            background: tui::Background::of_terminal(),
        },
    )
}

fn run(app: App) -> Result<Status, Failure> {
    tui::run(app).map_err(|error| Failure::usage(format_args!("cannot use the terminal: {error}")))?;
    Ok(Status::Fine)
}

fn of_program(input: Input, settings: Settings, colour: bool) -> Result<Session, Failure> {
    let first_model = settings.model;
    let load = move |model: Option<Model>, colour| -> Result<Box<dyn Trace>, Failure> {
        let options = Options { model, ..settings.options(MANY_STEPS) };
        let with_tests = Options { test_submodule: true, ..options.clone() };
        Ok(Box::new(match input.load(&with_tests, &Reach::Anywhere, colour) {
            // Tests that need something which rktstep lacks are no reason to refuse the program itself.
            Err(failure) if failure.status == Status::Refused => {
                History::new(input.load(&options, &Reach::Anywhere, colour)?, &options)
            }
            loaded => History::new(loaded?, &with_tests),
        }))
    };
    let trace = load(first_model, colour)?;
    let file_name =
        Path::new(&trace.about().sources.main().name).with_extension("rktrace").display().to_string();
    let reload = Box::new(move |model| load(Some(model), false).map_err(|failure| failure.message));
    Ok(Session {
        trace,
        reload: Some(reload),
        notes: Notes::default(),
        destination: Destination { name: file_name, write: save },
        alternative: None,
    })
}

pub fn of_saved(saved: Saved, path: &Path) -> Session {
    let file_name = if path == Path::new("-") { Path::new("trace") } else { path }
        .with_extension("rktrace")
        .display()
        .to_string();
    Session {
        notes: saved.notes.clone(),
        trace: Box::new(saved),
        reload: None,
        destination: Destination { name: file_name, write: save },
        alternative: None,
    }
}

/// A slip of the finger in the name must not cost anyone their program.
fn save(name: &str, bytes: &[u8]) -> Result<(), String> {
    let path = Path::new(name);
    if name == "-"
        || (path.exists() && !(path.is_file() && std::fs::read(path).is_ok_and(|old| is_trace(&old))))
    {
        return Err(format!("{name} is not a saved trace, so it is left as it is."));
    }
    let written =
        files::Draft::new(path).and_then(|mut draft| draft.write_all(bytes).and_then(|()| draft.commit()));
    written.map_err(|error| files::cannot_write(path, &error).message.trim().to_owned())
}
