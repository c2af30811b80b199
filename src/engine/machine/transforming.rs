//! Loading a program, with machines to run the transformers of its macros.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Machine, Next, Outcome};
use crate::engine::builtins::runtime::syntax_objects::Expanding;
use crate::engine::options::Options;
use crate::engine::source::{Blame, Diagnostic, Identifier, Source};
use crate::engine::syntax::{
    Evaluator, ExpansionLog, LoadError, Loader, Program, Report, Resolver, Services, Task,
};
use crate::engine::value::syntax::Meaning;
use crate::engine::value::{Birth, Focus, Value};

/// `rktstep expand` can step into this many.
const MOST_RUNS: usize = 500;

pub fn load(
    source: Source,
    options: &Options,
    resolver: impl Resolver + 'static,
) -> Result<Program, Box<LoadError>> {
    loader(source, options, resolver).map(Loader::finish)
}

pub fn loader(
    source: Source,
    options: &Options,
    resolver: impl Resolver + 'static,
) -> Result<Loader, Box<LoadError>> {
    Loader::new(source, options, services(options, Rc::new(resolver), None))
}

/// How a program was expanded, as far as it could be.
pub struct Expansion {
    pub log: ExpansionLog,
    /// Each is about to call a transformer.
    pub runs: Vec<Machine>,
    pub loaded: Result<Program, Box<LoadError>>,
}

pub fn expand(source: Source, options: &Options, resolver: impl Resolver + 'static) -> Expansion {
    let log = Rc::<RefCell<ExpansionLog>>::default();
    let runs = Runs::default();
    let services =
        Services { log: Some(log.clone()), ..services(options, Rc::new(resolver), Some(runs.clone())) };
    let loaded = Loader::new(source, options, services).map(Loader::finish);
    Expansion { log: log.take(), runs: runs.take(), loaded }
}

type Runs = Rc<RefCell<Vec<Machine>>>;

fn services(options: &Options, resolver: Rc<dyn Resolver>, runs: Option<Runs>) -> Services {
    let options = Options { max_steps: u64::MAX, host_log: Default::default(), ..options.clone() };
    Services { resolver, evaluator: Box::new(Instance { options, machine: None, runs }), log: None }
}

#[derive(Clone)]
struct Instance {
    options: Options,
    machine: Option<Machine>,
    runs: Option<Runs>,
}

impl Evaluator for Instance {
    fn fresh(&self) -> Box<dyn Evaluator> {
        Box::new(Instance { options: self.options.clone(), machine: None, runs: self.runs.clone() })
    }

    fn copy(&self) -> Box<dyn Evaluator> {
        Box::new(self.clone())
    }

    fn run(
        &mut self,
        program: &Rc<Program>,
        task: Task,
        fuel: u64,
        meaning: &dyn Fn(Identifier) -> Meaning,
    ) -> Report {
        let birth = Birth::now();
        let machine = self.machine.get_or_insert_with(|| Machine::new(program.clone(), &self.options));
        let runs = self.runs.as_ref().filter(|_| matches!(task, Task::Transform { .. }));
        machine.start_task(program, task);
        machine.world.macros.is_described = runs.is_some();
        let start = runs.filter(|runs| runs.borrow().len() < MOST_RUNS).map(|runs| (runs, machine.clone()));
        let first_step = machine.steps;
        let result = machine.finish_task(first_step.saturating_add(fuel), meaning);
        let run = start.map(|(runs, mut start)| {
            start.world.macros.meanings = machine.world.macros.meanings.clone();
            runs.borrow_mut().push(start);
            runs.borrow().len() - 1
        });
        birth.begin();
        Report {
            is_procedure: result.as_ref().is_ok_and(|value| machine.store.arity(value).is_some()),
            result,
            output: machine.take_output(),
            steps: machine.steps - first_step,
            inspection: std::mem::take(&mut machine.world.macros.inspection),
            matched: machine.world.macros.matched.take(),
            run,
        }
    }
}

impl Machine {
    /// A program of the phase above has no forms of its own, so its machine is idle between tasks.
    pub fn is_idle(&self) -> bool {
        self.thread.focus == Focus::Idle
    }

    fn start_task(&mut self, program: &Rc<Program>, task: Task) {
        self.grow_to(program.clone());
        self.thread = Default::default();
        self.landing = None;
        self.world.macros = Expanding::default();
        let first = match task {
            Task::Form(node) => {
                self.thread.activate(program[program[node].function].vars.len());
                Next::Evaluate(node)
            }
            Task::Transform { function, syntax, mark } => {
                self.world.macros.mark = mark;
                self.world.macros.syntax = Some(syntax.clone());
                self.enter_function(program, function, vec![syntax])
            }
        };
        self.refocus(program, first);
    }

    fn finish_task(
        &mut self,
        last_step: u64,
        meaning: &dyn Fn(Identifier) -> Meaning,
    ) -> Result<Value, Diagnostic> {
        while !self.is_idle() {
            if self.steps >= last_step {
                return Err(Diagnostic::new(
                    Blame::Limit,
                    self.span(),
                    "transformers may take 100 million steps in all",
                ));
            }
            match self.run_to(self.steps + 1) {
                Ok(()) => {}
                Err(_) if !self.world.macros.unknown.is_empty() => self.learn_meanings(meaning),
                Err(Outcome { problem: Some(problem), .. }) => {
                    return Err(Diagnostic { span: self.world.macros.blamed.or(problem.span), ..*problem });
                }
                Err(_) => return Err(Diagnostic::unsupported(self.span(), "exit in a transformer")),
            }
        }
        Ok(self.thread.values.last().cloned().unwrap_or(Value::Void))
    }

    /// Those that the last step was postponed for.
    pub(super) fn learn_meanings(&mut self, meaning: &dyn Fn(Identifier) -> Meaning) {
        let macros = &mut self.world.macros;
        macros.meanings.extend(macros.unknown.drain(..).map(|name| (name, meaning(name))));
    }
}
