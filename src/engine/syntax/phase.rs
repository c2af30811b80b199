//! Where expanding and running meet. The expander is handed an [`Evaluator`] for the transformers of macros, and a
//! program that may call `eval` keeps its expander, as a [`Growth`].

use std::rc::Rc;

use super::program::Program;
use crate::engine::builtins::Output;
use crate::engine::builtins::runtime::syntax_objects::Inspection;
use crate::engine::source::{Diagnostic, Identifier};
use crate::engine::value::syntax::{Mark, Meaning};
use crate::engine::value::{FunctionId, NodeId, Value};

/// One instance of the modules at some phase above 0.
pub trait Evaluator {
    /// Another, in which nothing has run.
    fn fresh(&self) -> Box<dyn Evaluator>;

    fn copy(&self) -> Box<dyn Evaluator>;

    /// `program` has grown from the one that the last task had.
    fn run(
        &mut self,
        program: &Rc<Program>,
        task: Task,
        fuel: u64,
        meaning: &dyn Fn(Identifier) -> Meaning,
    ) -> Report;
}

impl Clone for Box<dyn Evaluator> {
    fn clone(&self) -> Self {
        self.copy()
    }
}

pub enum Task {
    Form(NodeId),
    /// `function` has no free variables, and calls a transformer.
    Transform {
        function: FunctionId,
        syntax: Value,
        mark: Mark,
    },
}

pub struct Report {
    pub result: Result<Value, Diagnostic>,
    pub is_procedure: bool,
    pub output: Vec<Output>,
    pub steps: u64,
    pub inspection: Inspection,
    /// The clause that the use matched, in words, if runs are being kept.
    pub matched: Option<String>,
    /// Its place among the runs of transformers, if they are being kept.
    pub run: Option<usize>,
}
