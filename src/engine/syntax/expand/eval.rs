//! `eval`: expanding more code while the program runs.

use std::fmt;
use std::rc::Rc;

use super::definitions::{Context, Definitions};
use super::modules::MAIN;
use super::scope::Scope;
use super::{Expanded, Expander};
use crate::engine::builtins::runtime::syntax_objects::namespace;
use crate::engine::source::{Blame, Datum, Diagnostic, Identifier, Unwrapping, Unwritable};
use crate::engine::syntax::{Clause, Evaluation, Grown, Growth, Leaves, Op, Program};
use crate::engine::value::syntax::Meaning;
use crate::engine::value::{FunctionId, Kind, NodeId, System, Value};

/// Each copies the program, so they get slower as it grows.
const MOST_EVALUATIONS: usize = 2000;
const MOST_PARTS: usize = 1 << 20;

struct Frozen {
    expander: Expander,
    evaluations: usize,
}

impl fmt::Debug for Frozen {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "an expander after {} evaluations", self.evaluations)
    }
}

impl Growth for Frozen {
    fn meaning(&self, name: Identifier) -> Meaning {
        self.expander.meaning_of(name)
    }

    fn eval(&self, evaluation: &Evaluation) -> Result<Grown, Diagnostic> {
        let span = evaluation.span;
        let limit = |what: String| {
            Diagnostic::new(Blame::Limit, span, format!("the limit on eval was reached; {what}"))
        };
        if self.evaluations >= MOST_EVALUATIONS {
            return Err(limit(format!("a program may call it {MOST_EVALUATIONS} times")));
        }
        let mut unwrapping = Unwrapping { span, parts_left: MOST_PARTS, copies: Vec::new() };
        let code = unwrapping.datum(&evaluation.code).map_err(|problem| match problem {
            Unwritable::TooLarge => limit(format!("its code may have {MOST_PARTS} parts")),
            Unwritable::HoldsObject => {
                Diagnostic::unsupported(span, "eval of a datum that holds a procedure or an object")
            }
        })?;
        let mut expander = self.expander.clone();
        let function = expander.evaluate(evaluation, &code)?;
        expander.settle()?;
        let output = std::mem::take(&mut expander.phase.printed);
        Ok(Grown { program: Rc::new(expander.frozen(self.evaluations + 1)), function, output })
    }
}

impl Expander {
    pub(super) fn into_program(self) -> Program {
        let asks = ["eval", "free-identifier=?", "syntax-case", "syntax-rules", "syntax-id-rules"];
        let compares =
            |node: &crate::engine::syntax::Node| matches!(node.op, Op::SyntaxCase(_) | Op::Rules(_));
        let mentions = |names: &[&str]| names.iter().any(|name| self.program.symbols.contains(name));
        let needs_it =
            mentions(&asks[..2]) || (mentions(&asks[2..]) && self.program.nodes.iter().any(compares));
        if needs_it { self.frozen(0) } else { self.program }
    }

    fn frozen(mut self, evaluations: usize) -> Program {
        self.roles = Default::default();
        self.macros.forget_uses();
        self.services.log = None;
        let program = self.program.clone();
        Program { growth: Some(Rc::new(Frozen { expander: self, evaluations })), ..program }
    }

    /// The value of a `define-namespace-anchor`.
    pub(super) fn anchor(&mut self, form: &Datum) -> NodeId {
        let anchor = Value::record(Kind::System(System::Anchor), [namespace(self.scope.id.0, false.into())]);
        self.constant(anchor, form.span)
    }

    fn evaluate(&mut self, evaluation: &Evaluation, code: &Datum) -> Expanded<FunctionId> {
        let Some(id) = evaluation.scope.filter(|id| *id != self.scope.id) else {
            if evaluation.scope.is_none() && self.program.is_module && !code.scopes.is_marked() {
                return Err(in_empty_namespace(code));
            }
            return self.function_of(code);
        };
        let scope = self.parked.remove(&id).unwrap_or_else(|| {
            let language = evaluation.language.unwrap_or(self.scope.language);
            let mut scope = Scope::new(language).prefixed(self.modules.prefix_for("eval"));
            scope.id = id;
            scope
        });
        self.in_scope(scope, MAIN, |this| this.function_of(code))
    }

    fn function_of(&mut self, code: &Datum) -> Expanded<FunctionId> {
        self.scope.is_repl = true;
        self.is_under_eval = true;
        let module = self.modules.add(Some(MAIN));
        let mut definitions = Definitions::new(Context::TopLevel);
        self.scan(module, code, &mut definitions)?;
        if !self.modules.get(module).requires.is_empty() {
            return Err(Diagnostic::unsupported(code.span, "requiring a module of your own under eval"));
        }
        let function = self.reserve_function();
        let body = self.within(function, |this| {
            let node = this.top_level_node(module, code, &definitions, Leaves::Void)?;
            Ok::<_, Diagnostic>(node.unwrap_or_else(|| this.constant(Value::Void, code.span)))
        })?;
        self.program.functions[function.0 as usize].clauses = vec![Clause::fixed(Vec::new(), body)];
        Ok(function)
    }
}

/// The namespace that a module starts with has no bindings at all.
fn in_empty_namespace(code: &Datum) -> Diagnostic {
    let message = match (code.name(), code.head()) {
        (Some(name), _) => {
            format!("{name}: unbound identifier;\n also, no #%top syntax transformer is bound")
        }
        (_, Some(name)) => {
            format!("{name}: unbound identifier;\n also, no #%app syntax transformer is bound")
        }
        _ => "?: literal data is not allowed;\n no #%datum syntax transformer is bound".to_owned(),
    };
    Diagnostic::error(code.span, message)
}
