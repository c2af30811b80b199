//! An answer may write a picture as its token, or as an expression that makes it from values.

use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::meaning::{EMPTY, Expr, Shape};
use crate::engine::language::teachpacks::image;
use crate::engine::machine::{Machine, load};
use crate::engine::options::Options;
use crate::engine::picture::Image;
use crate::engine::snapshot::{Name, State, Token};
use crate::engine::source::Source;
use crate::engine::stack::deeper;
use crate::engine::syntax::{NoFiles, Rule};

/// A fractal's expression doubles at each level. Past this length its picture can only be written as a token.
const LONGEST: usize = 1 << 14;

/// For each picture that the run has made, an expression that makes it.
#[derive(Default)]
pub struct Recipes {
    made: FxHashMap<Name, String>,
    /// In a detour, those of the true run, whose tokens the answer goes on using.
    inherited: FxHashMap<Name, String>,
    /// Whether two expressions make equal pictures, for the pairs that have been tried.
    verdicts: Mutex<FxHashMap<(String, String), bool>>,
}

fn code(expr: &Expr, tokens: &FxHashMap<Name, String>) -> Option<String> {
    let call = |head: &str, parts: &[Expr]| {
        let parts: Vec<_> = parts.iter().map(|part| deeper(|| code(part, tokens))).collect::<Option<_>>()?;
        Some(format!("({head} {})", parts.join(" "))).filter(|text| text.len() < LONGEST)
    };
    match (expr.shape, &expr.parts[..]) {
        (Shape::Constant, _) => {
            Some(tokens.get(&expr.text).cloned().unwrap_or_else(|| expr.text.to_string()))
        }
        (Shape::Name, _) if expr.text == "empty-image" => Some(expr.text.to_string()),
        (Shape::Chain, [items @ .., end]) if end.text == EMPTY => call("list", items),
        (Shape::Form, [_, parts @ ..]) => call(expr.head().filter(|head| image::is_maker(head))?, parts),
        _ => None,
    }
}

fn are_equal(first: &str, second: &str) -> bool {
    let text = format!("{} (equal? {first} {second})", image::IMPORTS);
    let options = Options { max_steps: 100_000, max_memory: 64 << 20, ..Options::default() };
    let Ok(program) = load(Source::new("answer", text), &options, NoFiles) else { return false };
    let mut machine = Machine::new(Rc::new(program), &options);
    machine.run_to(u64::MAX).is_err() && machine.take_output().iter().any(|output| output.text == "#t\n")
}

impl Recipes {
    /// Notes the picture that the step from `state` makes, if it does.
    pub fn note(&mut self, state: &State) {
        let result =
            state.step().filter(|step| step.rule == Rule::Primitive).and_then(|step| step.result.as_ref());
        if let Some(([Token::Atom(_, token)], redex)) =
            result.map(|result| &result.0[..]).zip(state.snapshot.expression.focus.as_ref())
            && Image::is_token(token)
            && !self.made.contains_key(token)
            && let Some(recipe) = code(&Expr::written(redex), &self.made)
        {
            self.made.insert(token.clone(), recipe);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.for_answers().is_empty()
    }

    pub fn inherit(&mut self, from: &Recipes) {
        self.inherited = from.for_answers().clone();
    }

    fn for_answers(&self) -> &FxHashMap<Name, String> {
        if self.inherited.is_empty() { &self.made } else { &self.inherited }
    }

    /// What to put in a program for a token of the true run, or of an answer.
    pub fn of_true(&self, token: &str) -> Option<&String> {
        self.made.get(token)
    }

    pub fn of_written(&self, token: &str) -> Option<&String> {
        self.for_answers().get(token)
    }

    /// Whether `written` stands for the picture that `truth` is the token of.
    pub fn makes(&self, written: &Expr, truth: &Expr) -> bool {
        let is_other_token = written.shape == Shape::Constant
            && (self.inherited.is_empty() || !Image::is_token(&written.text));
        let Some(recipe) = self.made.get(&truth.text).filter(|_| !is_other_token) else { return false };
        let Some(text) = code(written, self.for_answers()) else { return false };
        let pair = (text, recipe.clone());
        let verdicts = || self.verdicts.lock().unwrap_or_else(PoisonError::into_inner);
        let known = verdicts().get(&pair).copied();
        known.unwrap_or_else(|| {
            let verdict = pair.0 == pair.1 || are_equal(&pair.0, &pair.1);
            verdicts().insert(pair, verdict);
            verdict
        })
    }
}
