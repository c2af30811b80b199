//! A derivation as text: its judgments, and a name for each environment when it is first mentioned.

use std::collections::BTreeMap;

use super::environment::Env;
use super::evaluate::is_library;
use super::{Conclusion, Evaluator};
use crate::engine::builtins::Output;
use crate::engine::snapshot::Term;
use crate::engine::source::{Datum, Source};
use crate::engine::stack::deeper;
use crate::engine::value::print::{Class, Sink};
use crate::engine::value::{Pairs, Value};

/// Longer code and values end in `…`.
const MOST_BYTES: usize = 400;

pub struct Judgment {
    pub depth: usize,
    pub environment: usize,
    pub subject: String,
    pub is_definition: bool,
    /// A value, or a new environment. `None` if it is stuck.
    pub result: Option<String>,
    pub rule: &'static str,
    /// How many judgments beneath it are left out.
    pub folded: usize,
}

/// `E2 = y ↦ 2, x ↦ 1, E1`
pub struct Naming {
    pub number: usize,
    /// Newest first, each with its value.
    pub bindings: Vec<(&'static str, String)>,
    pub parent: usize,
    /// The names whose older bindings it hides, each with the environment that made that one.
    pub shadows: Vec<(&'static str, usize)>,
}

#[derive(Default)]
pub struct Tree {
    /// Each before its premises.
    pub judgments: Vec<Judgment>,
    pub environments: Vec<Naming>,
    pub output: Vec<Output>,
    pub error: Option<String>,
}

struct Notation<'e, 'd> {
    evaluator: &'e Evaluator<'d>,
    source: &'e Source,
    numbers: &'e mut BTreeMap<Env, usize>,
    /// Those that have been numbered for this tree.
    fresh: Vec<Env>,
    text: String,
    is_spaced: bool,
}

impl Evaluator<'_> {
    /// Takes the judgments of the form that has just been evaluated.
    pub(super) fn tree(
        &mut self,
        source: &Source,
        numbers: &mut BTreeMap<Env, usize>,
        most_depth: usize,
    ) -> Tree {
        let claims = std::mem::take(&mut self.claims);
        let mut notation = Notation {
            evaluator: self,
            source,
            numbers,
            fresh: Vec::new(),
            text: String::new(),
            is_spaced: false,
        };
        let mut tree = Tree::default();
        for claim in &claims {
            if let Some(last) = tree.judgments.last_mut().filter(|_| claim.depth > most_depth) {
                last.folded += 1;
                continue;
            }
            let environment = notation.number(claim.env);
            let subject = notation.code(claim.subject);
            let result = match &claim.conclusion {
                Conclusion::Value(value) => Some(notation.value(value)),
                Conclusion::Environment(env) => Some(format!("E{}", notation.number(*env))),
                Conclusion::Stuck => None,
            };
            tree.judgments.push(Judgment {
                depth: claim.depth,
                environment,
                subject,
                is_definition: claim.rule == "define",
                result,
                rule: claim.rule,
                folded: 0,
            });
        }
        while let Some(env) = notation.fresh.get(tree.environments.len()) {
            tree.environments.push(notation.naming(*env));
        }
        tree
    }
}

impl Notation<'_, '_> {
    fn number(&mut self, env: Env) -> usize {
        let env = self.evaluator.environments.shown(env).0;
        let next = self.numbers.len() + 1;
        if env == Env::BUILT_INS {
            return 0;
        }
        *self.numbers.entry(env).or_insert_with(|| {
            self.fresh.push(env);
            next
        })
    }

    fn naming(&mut self, env: Env) -> Naming {
        let environments = &self.evaluator.environments;
        let frame = environments.shown(env).1;
        let hidden = frame
            .bindings
            .iter()
            .rev()
            .filter_map(|(name, _)| Some((name.name(), environments.hidden(frame.parent, *name)?)));
        Naming {
            number: self.number(env),
            bindings: frame
                .bindings
                .iter()
                .rev()
                .map(|(name, value)| (name.name(), self.value(value)))
                .collect(),
            parent: self.number(frame.parent),
            shadows: hidden.map(|(name, older)| (name, self.number(older))).collect(),
        }
    }

    /// On one line, without its comments.
    fn code(&self, datum: &Datum) -> String {
        let written = &self.source.text[datum.span.range()];
        let start = &written[..written.floor_char_boundary(20 * MOST_BYTES)];
        let line = Term::parse(start)
            .map_or_else(|_| start.split_whitespace().collect::<Vec<_>>().join(" "), |term| term.to_string());
        if line.len() > MOST_BYTES {
            format!("{} …", &line[..line.floor_char_boundary(MOST_BYTES)])
        } else {
            line
        }
    }

    fn value(&mut self, value: &Value) -> String {
        let evaluator = self.evaluator;
        self.is_spaced = false;
        evaluator.world.style.term(&evaluator.store, value, evaluator.language.pairs(), self);
        std::mem::take(&mut self.text)
    }
}

impl Sink for Notation<'_, '_> {
    fn open(&mut self, bracket: &'static str) {
        self.prefix(bracket);
    }

    fn close(&mut self, bracket: char) {
        self.text.push(bracket);
        self.is_spaced = true;
    }

    fn prefix(&mut self, text: &str) {
        self.text.extend(std::mem::take(&mut self.is_spaced).then_some(' '));
        self.text.push_str(text);
    }

    fn atom(&mut self, _: Class, text: &str) {
        let start = &text[..text.floor_char_boundary(2 * MOST_BYTES)];
        self.prefix(start);
        self.text.extend((start.len() < text.len()).then_some('…'));
        self.is_spaced = true;
    }

    fn reference(&mut self, value: &Value) {
        let evaluator = self.evaluator;
        let store = &evaluator.store;
        let name = evaluator.store.procedure_name(value);
        let text = match store.closure(value).map(|closure| &evaluator.lambdas[closure.function.0 as usize]) {
            Some(lambda) if !is_library(lambda.written) => {
                let names: Vec<_> = lambda
                    .parameters
                    .iter()
                    .map(|name| name.name())
                    .chain(lambda.rest.into_iter().flat_map(|rest| [".", rest.name()]))
                    .collect();
                let header = if let [".", rest] = names[..] {
                    rest.to_owned()
                } else {
                    format!("({})", names.join(" "))
                };
                let body: Vec<_> = lambda.body.iter().map(|form| self.code(form)).collect();
                format!("⟨E{}, (lambda {header} {})⟩", self.number(lambda.env), body.join(" "))
            }
            Some(_) => evaluator.show(value),
            None if name.is_none() => {
                return deeper(|| evaluator.world.style.contents(store, value, Pairs::Immutable, self));
            }
            None => name.unwrap_or_default().to_owned(),
        };
        self.atom(Class::Constant, &text);
    }

    fn room(&self) -> usize {
        MOST_BYTES.saturating_sub(self.text.len())
    }

    fn elide(&mut self) {
        self.atom(Class::Punctuation, "…");
    }
}
