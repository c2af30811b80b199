//! Parsing with one token of look-ahead.

use super::grammar::{Grammar, Item, Terminal};
use super::scanner::{self, Token};
use crate::engine::builtins::call::Call;
use crate::engine::builtins::{ErrorKind, Fault, Reply};
use crate::engine::stack::deeper;
use crate::engine::value::{Kind, Symbol, System, Value};

/// Only a grammar that is recursive on the left goes deeper.
const MOST_NESTING: usize = 20_000;

/// The grammar, the constructors of its productions, and the tokens of the text.
fn prepared(c: &Call) -> Reply<(Grammar, Vec<Value>, Vec<Token>)> {
    let [lexical, productions, constructors] = c.fields(0, &Kind::System(System::Grammar), "grammar?")?
    else {
        unreachable!("a grammar has these three fields")
    };
    let grammar =
        Grammar::new(lexical, productions).map_err(|problem| Fault::new(ErrorKind::Fail, problem))?;
    let tokens = scanner::tokens(&grammar, c.chars(1)?).map_err(|line| {
        Fault::new(ErrorKind::Fail, format!("scanning: no token begins with a character at line {line}"))
    })?;
    Ok((grammar, constructors.items().cloned().collect(), tokens))
}

fn class_name(terminal: Terminal) -> &'static str {
    match terminal {
        Terminal::Literal(_) => "literal-string",
        Terminal::Class(class) => class.name(),
        Terminal::End => "end-marker",
    }
}

pub fn scan(c: &mut Call) -> Reply<Vec<Value>> {
    let tokens = prepared(c)?.2.into_iter().filter(|token| token.terminal != Terminal::End);
    Ok(tokens
        .map(|token| Value::list([Value::symbol(class_name(token.terminal)), token.value, token.line.into()]))
        .collect())
}

pub fn parse(c: &mut Call) -> Reply {
    let (grammar, constructors, tokens) = prepared(c)?;
    let start = grammar
        .productions
        .first()
        .ok_or_else(|| Fault::new(ErrorKind::Fail, "parsing: the grammar is empty"))?;
    let mut parser = Parser { c, grammar: &grammar, constructors, tokens: &tokens };
    let tree = parser.nonterminal(start.nonterminal, 0)?;
    if parser.tokens[0].terminal != Terminal::End {
        return Err(parser.error(&format!("symbols left over: {} etc...", parser.found())));
    }
    Ok(tree)
}

struct Parser<'p, 'c> {
    c: &'p mut Call<'c>,
    grammar: &'p Grammar,
    constructors: Vec<Value>,
    /// Never empty, since the last is never taken.
    tokens: &'p [Token],
}

impl Parser<'_, '_> {
    fn found(&self) -> String {
        let Token { terminal, value, .. } = &self.tokens[0];
        format!("{} {}", class_name(*terminal), self.c.show(value))
    }

    fn error(&self, problem: &str) -> Fault {
        Fault::new(ErrorKind::Fail, format!("parsing: at line {}: {problem}", self.tokens[0].line))
    }

    fn begins(&self, items: &[Item]) -> bool {
        self.grammar.first(items).terminals.contains(&self.tokens[0].terminal)
    }

    fn take(&mut self, wanted: Terminal) -> Option<Value> {
        (self.tokens[0].terminal == wanted)
            .then(|| self.tokens.split_off_first())
            .flatten()
            .map(|token| token.value.clone())
    }

    fn nonterminal(&mut self, name: Symbol, depth: usize) -> Reply {
        if depth > MOST_NESTING {
            return Err(Fault::unsupported(format!("a parse tree that is more than {MOST_NESTING} deep")));
        }
        let grammar = self.grammar;
        let mut own =
            grammar.productions.iter().enumerate().filter(|(_, production)| production.nonterminal == name);
        let chosen = own.clone().find(|(_, production)| self.begins(&production.items));
        let chosen =
            chosen.or_else(|| own.find(|(_, production)| grammar.first(&production.items).may_be_empty));
        let (index, production) = chosen
            .ok_or_else(|| self.error(&format!("nonterminal <{name}> can't begin with {}", self.found())))?;
        let fields = deeper(|| self.items(&production.items, depth + 1))?;
        match &self.constructors[index] {
            Value::StructProc(constructor) => {
                self.c.world.struct_operation(self.c.store, constructor, &fields)
            }
            _ => Err(Fault::unsupported(format!(
                "a production such as {}, which is no variant of a datatype",
                production.variant
            ))),
        }
    }

    fn items(&mut self, items: &[Item], depth: usize) -> Reply<Vec<Value>> {
        let mut fields = Vec::new();
        for item in items {
            match item {
                Item::Nonterminal(name) => fields.push(self.nonterminal(*name, depth)?),
                Item::Repeated(inner, separator) => fields.extend(self.repeated(inner, *separator, depth)?),
                Item::Terminal(terminal) => {
                    let wanted = if let Terminal::Literal(text) = terminal {
                        format!("{:?}", text.name())
                    } else {
                        class_name(*terminal).to_owned()
                    };
                    let value = self.take(*terminal);
                    let value = value.ok_or_else(|| {
                        self.error(&format!("looking for {wanted}, found {} in production", self.found()))
                    })?;
                    fields.extend(matches!(terminal, Terminal::Class(_)).then_some(value));
                }
            }
        }
        Ok(fields)
    }

    /// A list for each field of the items.
    fn repeated(&mut self, items: &[Item], separator: Option<Terminal>, depth: usize) -> Reply<Vec<Value>> {
        let mut columns = vec![Vec::new(); self.grammar.field_count(items)];
        let mut goes_on = self.begins(items);
        while goes_on {
            columns
                .iter_mut()
                .zip(deeper(|| self.items(items, depth))?)
                .for_each(|(column, field)| column.push(field));
            goes_on = match separator {
                Some(separator) => self.take(separator).is_some(),
                None => self.begins(items),
            };
        }
        Ok(columns.into_iter().map(Value::list).collect())
    }
}
