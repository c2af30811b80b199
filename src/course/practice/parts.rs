//! The parts of an expression that a student chooses the redex from.

use std::ops::Range;

use crate::engine::snapshot::{Class, Term, Token};

const MOST_OFFERED: usize = 9;

/// The forms and variables in it, each before its own parts. Clauses, parameters and quoted data are not
/// expressions, a `lambda`'s body has to wait, and a function's name is a part only if it is the redex.
fn expressions(term: &Term, redex: &str) -> Vec<Term> {
    let mut found = Vec::new();
    let mut pending: Vec<Range<usize>> = term.items(0..term.0.len()).collect();
    while let Some(tokens) = pending.pop() {
        let part = &term.0[tokens.clone()];
        let head = part.get(1).map_or("", Token::text);
        let is_clause = part[0].text() == "[";
        let is_variable = matches!(part, [Token::Atom(Class::Location, _)]);
        let inside = term.inside(tokens);
        if is_variable || (inside.is_some() && !is_clause && head != "define") {
            found.push(Term(part.to_vec()));
        }
        let has_named_function = matches!(part.get(1), Some(Token::Atom(..))) && head != redex;
        let skipped = match head {
            "lambda" | "λ" | "local" | "let" | "let*" | "letrec" => usize::MAX,
            "define" | "set!" => 2,
            _ => usize::from(has_named_function),
        };
        let parts: Vec<_> = inside.into_iter().flat_map(|inside| term.items(inside)).skip(skipped).collect();
        pending.extend(parts.into_iter().rev());
    }
    found
}

/// In the order in which they begin. Of a large expression, those around the redex.
pub fn offered(forms: &[Term], redex: &Term) -> Vec<Term> {
    let mut parts: Vec<Term> = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    parts.extend(
        forms
            .iter()
            .flat_map(|form| expressions(form, &redex.to_string()))
            .filter(|part| seen.insert(part.to_string())),
    );
    let position = parts.iter().position(|part| part.to_string() == redex.to_string()).unwrap_or_else(|| {
        parts.push(redex.clone());
        parts.len() - 1
    });
    parts.drain(..position / MOST_OFFERED * MOST_OFFERED);
    parts.truncate(MOST_OFFERED);
    parts
}
