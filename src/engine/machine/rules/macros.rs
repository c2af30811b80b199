//! Macros, syntax objects and `eval`.

use crate::engine::builtins::runtime::syntax_objects::wrapped;
use crate::engine::builtins::{ErrorKind, Fault, Known, Problem, Reply};
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::source::{Blame, FileId, Span};
use crate::engine::syntax::macros::{Rules, describe_match};
use crate::engine::syntax::{Evaluation, Filling, Hole, Program, Rule, SyntaxClause};
use crate::engine::value::syntax::{ScopeId, Wrap};
use crate::engine::value::{NodeId, System, Value};

impl Machine {
    /// `(m form ...)` → its expansion
    ///
    /// Reference 1.2.3, Expansion.
    pub(super) fn rule_macro(&mut self, program: &Program, expansion: NodeId) -> (Rule, Next) {
        self.proceed(program, Rule::Macro, expansion)
    }

    /// `(syntax-case v (literal ...) [pattern e] clause ...)` → `e`, with the pattern's variables bound, or else
    /// `(syntax-case v (literal ...) clause ...)`. So too for `with-syntax`, which has no other clause.
    ///
    /// Reference 12.1, Pattern-Based Syntax Matching.
    pub(super) fn rule_match_syntax(&mut self, program: &Program, clause: &SyntaxClause) -> Contraction {
        let operands = self.thread.operands().iter().map(|operand| wrapped(&self.store, operand, Wrap::BARE));
        let subjects: Vec<_> = operands.collect::<Reply<_>>()?;
        let found = self.fit_syntax(clause, &subjects)?;
        let then = match (clause.then, &found, clause.otherwise) {
            (None, ..) => return Err(self.world.macros.error(None, "bad syntax", subjects.first(), None)),
            (Some(then), Some(_), _) | (_, None, Some(then)) => then,
            (_, None, None) => {
                return Err(Fault::new(ErrorKind::Syntax, "with-syntax: binding match failed"));
            }
        };
        let held = clause.held.zip(subjects.into_iter().next());
        for (binder, value) in clause.binders.iter().copied().zip(found.into_iter().flatten()).chain(held) {
            self.bind(program, binder, value);
        }
        Ok(self.proceed(program, Rule::Match, then))
    }

    fn fit_syntax(&mut self, clause: &SyntaxClause, subjects: &[Value]) -> Reply<Option<Vec<Value>>> {
        let macros = &mut self.world.macros;
        let mut all = Vec::new();
        for ((pattern, written), subject) in clause.patterns.iter().zip(subjects) {
            let Some(found) = pattern.fit(subject, macros)? else {
                return Ok(None);
            };
            if macros.is_described && clause.held.is_some() && macros.is_use(subject) {
                macros.matched = Some(describe_match(written, pattern, &found));
            }
            all.extend(found);
        }
        Ok(Some(all))
    }

    /// `#'template` → a syntax object, with what the pattern variables and the escapes stand for in their places
    ///
    /// Reference 12.1, Pattern-Based Syntax Matching.
    pub(super) fn rule_syntax(&mut self, program: &Program, template: &Filling) -> Contraction {
        let mark = self.world.macros.mark;
        let value = |hole: Hole| match hole {
            Hole::Variable(target) => Ok(self.value_of(target).cloned().into()),
            Hole::Operand(index) => {
                wrapped(&self.store, &self.thread.operands()[index], template.context(mark))
            }
        };
        let values: Vec<_> = template.inputs.iter().map(|input| value(input.source)).collect::<Reply<_>>()?;
        self.give(program, Rule::Syntax, template.fill(values, mark)?)
    }

    /// `((syntax-rules (literal ...) [pattern template] ...) v)` → the template of the first pattern that matches
    ///
    /// Reference 12.1, Pattern-Based Syntax Matching.
    pub(super) fn rule_syntax_rules(&mut self, program: &Program, rules: &Rules) -> Contraction {
        let subject = wrapped(&self.store, &self.thread.operands()[0], Wrap::BARE)?;
        let macros = &mut self.world.macros;
        let Some(fit) = rules.fit(&subject, macros)? else {
            return Err(macros.error(None, &rules.complaint, Some(&subject), None));
        };
        if macros.is_described && macros.is_use(&subject) {
            macros.matched = Some(fit.describe());
        }
        let result = fit.result(macros.mark)?;
        self.give(program, Rule::Syntax, result)
    }

    /// `(eval v)` → the code that `v` stands for
    ///
    /// Reference 14.2, Evaluation and Compilation.
    pub(super) fn rule_eval(
        &mut self,
        program: &Program,
        code: Value,
        namespace: Option<Value>,
    ) -> Contraction {
        if self.evaluated.is_none() {
            self.expand_for_eval(program, code, namespace)?;
        }
        // The program has grown, and the step has to be taken in the new one.
        match self.evaluated.take_if(|_| std::ptr::eq(program, &*self.program)) {
            Some(function) => Ok((Rule::Eval, self.unfold_function(program, function, Vec::new()))),
            None => Err(Problem::Postponed.into()),
        }
    }

    fn expand_for_eval(&mut self, program: &Program, code: Value, namespace: Option<Value>) -> Reply<()> {
        let growth = program
            .growth
            .as_ref()
            .filter(|_| self.asides == 0)
            .ok_or_else(|| Fault::unsupported("eval here"))?;
        let namespace =
            namespace.or_else(|| self.cell_value(program, &self.builtins.known(Known::Namespace)));
        let fields = namespace.as_ref().and_then(|namespace| self.store.system(System::Namespace, namespace));
        let (scope, language) = match fields {
            Some([Value::Fix(scope @ 1..), Value::Symbol(language)]) => {
                (Some(*scope), language.name().parse().ok())
            }
            Some([Value::Fix(scope @ 1..), _]) => (Some(*scope), None),
            _ => (None, None),
        };
        let span = self.span().unwrap_or(Span::new(FileId::MAIN, 0..0));
        let evaluation = Evaluation { code, scope: scope.map(|scope| ScopeId(scope as u64)), language, span };
        let grown = growth.eval(&evaluation).map_err(|problem| match problem.blame {
            Blame::Program => Fault::new(ErrorKind::Syntax, problem.message),
            _ => Problem::Refused(problem).into(),
        })?;
        for output in grown.output {
            self.world.write(output.stream, &output.text)?;
        }
        self.grow_to(grown.program);
        self.world.macros.meanings.clear();
        self.evaluated = Some(grown.function);
        Ok(())
    }
}
