//! `syntax-rules`: patterns, each with its template.

use super::pattern::{Fitter, SyntaxPattern};
use super::template::{Leaf, SyntaxTemplate};
use crate::engine::builtins::Reply;
use crate::engine::builtins::runtime::syntax_objects::syntax_text;
use crate::engine::source::{Datum, Diagnostic, Sources};
use crate::engine::value::Value;
use crate::engine::value::syntax::{Environment, Mark};

#[derive(Debug)]
pub struct Rules {
    pub clauses: Vec<RuleClause>,
    /// What to say of a use that matches none.
    pub complaint: String,
}

#[derive(Debug)]
pub struct RuleClause {
    pattern: SyntaxPattern,
    /// Its inputs are the indices of the pattern's variables.
    template: SyntaxTemplate<usize>,
    written: String,
}

/// The clause that a use matches, and what its variables stand for.
pub struct Fit<'r> {
    clause: &'r RuleClause,
    found: Vec<Value>,
}

impl RuleClause {
    pub fn new(
        pattern: SyntaxPattern,
        written: [&Datum; 2],
        environment: Environment,
        sources: &Sources,
    ) -> Result<Self, Diagnostic> {
        let mut classify = |datum: &Datum| {
            let name = datum.identifier()?;
            let index = pattern.variables.iter().position(|known| known.name.identifier() == Some(name))?;
            Some(Leaf::Variable(index, pattern.variables[index].depth))
        };
        let template = SyntaxTemplate::new(written[1], environment, sources, "syntax/loc", &mut classify)?;
        Ok(RuleClause { pattern, template, written: syntax_text(&written[0].to_syntax(sources)) })
    }
}

impl Rules {
    pub fn fit(&self, syntax: &Value, fitter: &mut dyn Fitter) -> Reply<Option<Fit<'_>>> {
        for clause in &self.clauses {
            if let Some(found) = clause.pattern.fit(syntax, fitter)? {
                return Ok(Some(Fit { clause, found }));
            }
        }
        Ok(None)
    }
}

impl Fit<'_> {
    pub fn result(&self, mark: Mark) -> Reply {
        let template = &self.clause.template;
        template.fill(template.inputs.iter().map(|input| self.found[input.source].clone()), mark)
    }

    pub fn describe(&self) -> String {
        describe_match(&self.clause.written, &self.clause.pattern, &self.found)
    }
}

/// "matches (_ a b ...), with a = 1; b ... = 2 3"
pub fn describe_match(written: &str, pattern: &SyntaxPattern, found: &[Value]) -> String {
    let binding = |(variable, value): (&super::pattern::PatternVariable, &Value)| {
        let name = variable.name.name().unwrap_or_default();
        let text = syntax_text(value);
        let items = text.strip_prefix('(').map(|items| items.strip_suffix(')').unwrap_or(items));
        match items.filter(|_| variable.depth > 0) {
            Some(items) => format!(
                "{name}{} = {}",
                " ...".repeat(variable.depth),
                if items.is_empty() { "nothing" } else { items }
            ),
            None => format!("{name} = {text}"),
        }
    };
    let bindings: Vec<_> = pattern.variables.iter().zip(found).map(binding).collect();
    let with = if bindings.is_empty() { "" } else { ", with " };
    format!("matches {written}{with}{}", bindings.join("; "))
}
