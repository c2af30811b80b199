//! SLLGEN's two specifications, read from their lists.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::stack::deeper;
use crate::engine::value::{Symbol, Value};

pub enum Regexp {
    Text(Vec<char>),
    Class(fn(char) -> bool),
    Not(char),
    Or(Vec<Regexp>),
    Concat(Vec<Regexp>),
    Arbno(Box<Regexp>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Skip,
    Symbol,
    Number,
    String,
}

pub struct Lexeme {
    pub class: Symbol,
    pub regexp: Regexp,
    pub outcome: Outcome,
}

/// What a token is, to a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Terminal {
    Literal(Symbol),
    Class(Symbol),
    End,
}

pub enum Item {
    Terminal(Terminal),
    Nonterminal(Symbol),
    /// `arbno`, or with a separator, `separated-list`.
    Repeated(Vec<Item>, Option<Terminal>),
}

pub struct Production {
    pub nonterminal: Symbol,
    pub items: Vec<Item>,
    pub variant: Symbol,
}

pub struct Grammar {
    pub lexemes: Vec<Lexeme>,
    pub productions: Vec<Production>,
    /// The strings that stand in productions.
    pub literals: Vec<Symbol>,
    firsts: FxHashMap<Symbol, First>,
}

/// The tokens that something can begin with, and whether it can be empty.
#[derive(Clone, Default, PartialEq)]
pub struct First {
    pub terminals: FxHashSet<Terminal>,
    pub may_be_empty: bool,
}

fn symbol(value: &Value) -> Option<Symbol> {
    if let Value::Symbol(name) = value { Some(*name) } else { None }
}

fn text(value: &Value) -> Option<Vec<char>> {
    if let Value::Text(text) = value { Some(text.chars().to_vec()) } else { None }
}

fn regexp(value: &Value) -> Option<Regexp> {
    let parts: Vec<_> = value.items().collect();
    let rest = || deeper(|| parts[1..].iter().map(|part| regexp(part)).collect::<Option<Vec<_>>>());
    Some(match symbol(parts.first().unwrap_or(&value)).map(Symbol::name) {
        None => Regexp::Text(text(value)?),
        Some("letter") => Regexp::Class(char::is_alphabetic),
        Some("digit") => Regexp::Class(char::is_numeric),
        Some("whitespace") => Regexp::Class(char::is_whitespace),
        Some("any") => Regexp::Class(|_| true),
        Some("not") if let [_, Value::Char(unwanted)] = parts[..] => Regexp::Not(*unwanted),
        Some("or") if !parts.is_empty() => Regexp::Or(rest()?),
        Some("concat") if !parts.is_empty() => Regexp::Concat(rest()?),
        Some("arbno") if !parts.is_empty() => Regexp::Arbno(Box::new(Regexp::Concat(rest()?))),
        Some(_) => return None,
    })
}

fn lexeme(value: &Value) -> Option<Lexeme> {
    let [class, parts, outcome] = value.items().collect::<Vec<_>>()[..] else { return None };
    let outcome = match symbol(outcome)?.name().trim_start_matches("make-") {
        "skip" => Outcome::Skip,
        "symbol" => Outcome::Symbol,
        "number" => Outcome::Number,
        "string" => Outcome::String,
        _ => return None,
    };
    Some(Lexeme {
        class: symbol(class)?,
        regexp: Regexp::Concat(parts.items().map(regexp).collect::<Option<_>>()?),
        outcome,
    })
}

impl Grammar {
    /// `Err` says what is wrong with them.
    pub fn new(lexical: &Value, productions: &Value) -> Result<Grammar, String> {
        let lexemes = lexical
            .items()
            .map(lexeme)
            .collect::<Option<_>>()
            .ok_or("scanner-generation: bad lexical specification")?;
        let mut grammar =
            Grammar { lexemes, productions: Vec::new(), literals: Vec::new(), firsts: FxHashMap::default() };
        grammar.firsts.extend(
            productions.items().filter_map(|row| Some((symbol(row.items().next()?)?, First::default()))),
        );
        for row in productions.items() {
            let production =
                grammar.production(row).ok_or("parser-generation: illegal item in a production")?;
            grammar.productions.push(production);
        }
        while grammar.extend_firsts() {}
        Ok(grammar)
    }

    fn production(&mut self, row: &Value) -> Option<Production> {
        let [nonterminal, items, variant] = row.items().collect::<Vec<_>>()[..] else { return None };
        let items = items.items().map(|item| self.item(item)).collect::<Option<_>>()?;
        Some(Production { nonterminal: symbol(nonterminal)?, items, variant: symbol(variant)? })
    }

    fn item(&mut self, value: &Value) -> Option<Item> {
        if let Some(text) = text(value) {
            let literal = Symbol::new(&String::from_iter(text));
            self.literals.extend((!self.literals.contains(&literal)).then_some(literal));
            return Some(Item::Terminal(Terminal::Literal(literal)));
        }
        if let Some(name) = symbol(value) {
            let is_class = self.lexemes.iter().any(|lexeme| lexeme.class == name);
            return match self.firsts.contains_key(&name) {
                true => Some(Item::Nonterminal(name)),
                false => is_class.then_some(Item::Terminal(Terminal::Class(name))),
            };
        }
        let mut items: Vec<_> =
            deeper(|| value.items().skip(1).map(|item| self.item(item)).collect::<Option<_>>())?;
        match symbol(value.items().next()?)?.name() {
            "arbno" => Some(Item::Repeated(items, None)),
            "separated-list" if let Some(Item::Terminal(separator)) = items.pop() => {
                Some(Item::Repeated(items, Some(separator)))
            }
            _ => None,
        }
    }

    fn extend_firsts(&mut self) -> bool {
        let mut has_grown = false;
        for index in 0..self.productions.len() {
            let found = self.first(&self.productions[index].items);
            let known = self.firsts.entry(self.productions[index].nonterminal).or_default();
            has_grown |=
                !found.terminals.is_subset(&known.terminals) || (found.may_be_empty && !known.may_be_empty);
            known.terminals.extend(found.terminals);
            known.may_be_empty |= found.may_be_empty;
        }
        has_grown
    }

    pub fn first(&self, items: &[Item]) -> First {
        let mut terminals = FxHashSet::default();
        for item in items {
            let own = match item {
                Item::Terminal(terminal) => {
                    First { terminals: FxHashSet::from_iter([*terminal]), may_be_empty: false }
                }
                Item::Nonterminal(name) => self.firsts[name].clone(),
                Item::Repeated(inner, _) => First { may_be_empty: true, ..deeper(|| self.first(inner)) },
            };
            terminals.extend(own.terminals);
            if !own.may_be_empty {
                return First { terminals, may_be_empty: false };
            }
        }
        First { terminals, may_be_empty: true }
    }

    /// A nonterminal of which two productions can begin with the same token.
    pub fn conflict(&self) -> Option<Symbol> {
        let mut seen = FxHashSet::default();
        let mut clashes = |production: &&Production| {
            self.first(&production.items)
                .terminals
                .into_iter()
                .any(|first| !seen.insert((production.nonterminal, first)))
        };
        self.productions.iter().find(&mut clashes).map(|production| production.nonterminal)
    }

    /// The predicate of each field that the items give.
    fn fields(&self, items: &[Item]) -> Vec<Value> {
        let field = |item: &Item| match item {
            Item::Terminal(Terminal::Class(class)) => {
                let outcome =
                    self.lexemes.iter().find(|lexeme| lexeme.class == *class).map(|lexeme| lexeme.outcome);
                vec![Value::symbol(match outcome {
                    Some(Outcome::Number) => "number?",
                    Some(Outcome::String) => "string?",
                    _ => "symbol?",
                })]
            }
            Item::Terminal(_) => Vec::new(),
            Item::Nonterminal(name) => vec![Value::symbol(&format!("{name}?"))],
            Item::Repeated(inner, _) => deeper(|| self.fields(inner))
                .into_iter()
                .map(|each| Value::list([Value::symbol("list-of"), each]))
                .collect(),
        };
        items.iter().flat_map(field).collect()
    }

    pub fn field_count(&self, items: &[Item]) -> usize {
        self.fields(items).len()
    }

    /// A `define-datatype` for each nonterminal.
    pub fn datatypes(&self) -> Vec<Value> {
        let mut seen = FxHashSet::default();
        let mut fields_named = 0;
        let mut definitions = Vec::new();
        for name in
            self.productions.iter().map(|production| production.nonterminal).filter(|name| seen.insert(*name))
        {
            let mut parts = vec![
                Value::symbol("define-datatype"),
                Value::Symbol(name),
                Value::symbol(&format!("{name}?")),
            ];
            for Production { variant, items, .. } in
                self.productions.iter().filter(|production| production.nonterminal == name)
            {
                let mut fields = vec![Value::Symbol(*variant)];
                for predicate in self.fields(items) {
                    fields_named += 1;
                    fields.push(Value::list([Value::symbol(&format!("{variant}{fields_named}")), predicate]));
                }
                parts.push(Value::list(fields));
            }
            definitions.push(Value::list(parts));
        }
        definitions
    }
}
