//! The syntax of patterns.
//!
//! As in Racket, a pattern's own words such as `list` and `_` are read as they are spelled, whatever they are bound to.

use crate::engine::language::{Head, Language, Patterns, registry};
use crate::engine::source::{Datum, Diagnostic, Form};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::build::Role;
use crate::engine::syntax::expand::scope::Binding;
use crate::engine::syntax::expand::{Expanded, Expander, parts};
use crate::engine::syntax::{Element, Op, Pattern, Target, TypeName};
use crate::engine::value::{NodeId, Pairs, StructOp, Value};

/// A pattern's variables and guards, as they are found.
pub struct Found<'d> {
    /// The places where each variable is written. One that is nowhere holds the subject of a guard.
    pub variables: Vec<Vec<&'d Datum>>,
    /// Each predicate of the user's, the variable that it tests, and whether that holds a list to test.
    pub guards: Vec<(NodeId, usize, bool)>,
    patterns: Patterns,
    /// Only the names are wanted, so predicates are left unexpanded.
    names_only: bool,
    repeats: usize,
    alternatives: usize,
}

impl Default for Found<'_> {
    fn default() -> Self {
        Found::among(Language::DEFAULT.patterns)
    }
}

impl Found<'_> {
    pub fn among(patterns: Patterns) -> Self {
        Found {
            variables: Vec::new(),
            guards: Vec::new(),
            patterns,
            names_only: false,
            repeats: 0,
            alternatives: 0,
        }
    }

    /// How many repetitions `...` or `..2` asks for at least.
    fn repetition(&self, datum: &Datum) -> Option<usize> {
        match datum.name().filter(|_| self.patterns.has_wildcards)? {
            "..." | "___" => Some(0),
            name => name.strip_prefix("..").or(name.strip_prefix("__"))?.parse().ok(),
        }
    }
}

/// Patterns that Racket's libraries add.
const LACKING: [&str; 3] = ["stream", "stream*", "mlist"];

/// Every order of them may have to be tried, within one step.
const MOST_UNORDERED: usize = 8;

/// The key of `(key pattern)`, if it is a constant.
fn literal_key(entry: &Datum) -> Option<Value> {
    let [key, _] = entry.list()? else { return None };
    match (&key.form, key.head(), parts(key)) {
        (Form::Atom(value), ..) => Some(value.clone()),
        (_, Some("quote"), [quoted]) => Some(quoted.to_value(Pairs::Immutable)),
        _ => None,
    }
}

fn bad_pattern(pattern: &Datum) -> Diagnostic {
    Diagnostic::error(pattern.span, "match: syntax error in pattern")
}

type Parser<'d> = fn(&mut Expander, &'d Datum, &mut Found<'d>) -> Expanded<Pattern>;

impl Expander {
    pub fn pattern_names<'d>(&mut self, pattern: &'d Datum) -> Expanded<Vec<&'d Datum>> {
        let mut found = Found { names_only: true, ..Found::default() };
        self.pattern(pattern, &mut found)?;
        Ok(found.variables.iter().filter_map(|places| places.first().copied()).collect())
    }

    /// The pattern of a `match-define`, whose names have been declared.
    pub fn defining_pattern(&mut self, written: &Datum) -> Expanded<(Pattern, Vec<Target>)> {
        let mut found = Found::default();
        let pattern = self.pattern(written, &mut found)?;
        if !found.guards.is_empty() {
            return Err(Diagnostic::unsupported(
                written.span,
                "a predicate of your own in the pattern of match-define",
            ));
        }
        let mut targets = Vec::new();
        for places in found.variables {
            let target = self.declared(places[0])?;
            self.roles.extend(places.iter().map(|place| (place.id, Role::Var(target.var))));
            targets.push(target);
        }
        Ok((pattern, targets))
    }

    pub fn pattern<'d>(&mut self, datum: &'d Datum, found: &mut Found<'d>) -> Expanded<Pattern> {
        let head = match datum.children().first().and_then(|head| self.binding_of(head)) {
            Some(Binding::Struct(_)) => Head::StructName,
            _ => Head::Other,
        };
        if let Some(objection) = (found.patterns.objection)(datum, head) {
            return Err(Diagnostic::error(datum.span, format!("match: {objection}")));
        }
        if found.patterns.has_constants
            && let Some(value) = self.binding_of(datum).and_then(|binding| binding.literal())
        {
            return Ok(Pattern::Literal(value));
        }
        deeper(|| match (&datum.form, datum.name()) {
            (_, Some("_")) if found.patterns.has_wildcards => Ok(Pattern::And(Vec::new())),
            (_, Some(_)) if found.repetition(datum).is_some() => {
                Err(Diagnostic::error(datum.span, "match: incorrect use of ... in pattern"))
            }
            (_, Some(_)) => {
                let known = found.variables.iter().position(|places| {
                    places.first().is_some_and(|first| first.identifier() == datum.identifier())
                });
                let index = known.unwrap_or(found.variables.len());
                found.variables.resize(found.variables.len().max(index + 1), Vec::new());
                found.variables[index].push(datum);
                Ok(Pattern::Bind(index))
            }
            (Form::List(..), _) => self.compound_pattern(datum, found),
            (Form::Vector(items), _) => Ok(Pattern::Vector(self.elements(items, Self::pattern, found)?)),
            (Form::Dotted(..), _) => Err(bad_pattern(datum)),
            _ => Ok(Pattern::Literal(datum.to_value(Pairs::Immutable))),
        })
    }

    fn patterns<'d>(&mut self, data: &'d [Datum], found: &mut Found<'d>) -> Expanded<Vec<Pattern>> {
        data.iter().map(|datum| self.pattern(datum, found)).collect()
    }

    /// Those of an `or`, which all have to bind the same variables.
    fn alternatives<'d>(&mut self, data: &'d [Datum], found: &mut Found<'d>) -> Expanded<Vec<Pattern>> {
        let patterns = self.patterns(data, found)?;
        let mentions = |alternative: &Datum, places: &[&Datum]| {
            alternative.walk().any(|part| places.iter().any(|place| place.id == part.id))
        };
        // What is under a `not` binds nothing.
        if data.iter().flat_map(Datum::walk).any(|part| part.head() == Some("not")) {
            return Ok(patterns);
        }
        for places in &found.variables {
            let binding = data.iter().filter(|alternative| mentions(alternative, places)).count();
            if binding > 0 && binding < data.len() {
                return Err(Diagnostic::error(
                    places[0].span,
                    "match: variable not bound in all or patterns",
                ));
            }
        }
        Ok(patterns)
    }

    fn compound_pattern<'d>(&mut self, datum: &'d Datum, found: &mut Found<'d>) -> Expanded<Pattern> {
        let name = datum.head().ok_or_else(|| bad_pattern(datum))?;
        let arguments = parts(datum);
        if let Some(Binding::Struct(_)) = self.binding_of(&datum.children()[0]) {
            return self.struct_pattern(datum, &datum.children()[0], arguments, found);
        }
        Ok(match (name, arguments) {
            ("quote", [quoted]) => Pattern::Literal(quoted.to_value(Pairs::Immutable)),
            ("quasiquote", [template]) => self.quasi_pattern(template, found)?,
            ("list", items) => {
                Pattern::List { elements: self.elements(items, Self::pattern, found)?, tail: None }
            }
            ("cons", [_, tail]) | ("list*" | "list-rest", [.., tail]) => {
                let elements = self.elements(&arguments[..arguments.len() - 1], Self::pattern, found)?;
                Pattern::List { elements, tail: Some(Box::new(self.pattern(tail, found)?)) }
            }
            ("vector", items) => Pattern::Vector(self.elements(items, Self::pattern, found)?),
            ("box", [_]) => Pattern::Box(self.patterns(arguments, found)?),
            ("mcons", [_, _]) => Pattern::MutablePair(self.patterns(arguments, found)?),
            ("struct", [name, fields]) => {
                self.struct_pattern(datum, name, fields.list().ok_or_else(|| bad_pattern(datum))?, found)?
            }
            ("var", [name]) => self.pattern(name, found)?,
            ("and", _) => Pattern::And(self.patterns(arguments, found)?),
            ("or" | "not", _) => {
                found.alternatives += 1;
                let pattern = match name {
                    "or" => Pattern::Or(self.alternatives(arguments, found)?),
                    _ => Pattern::Not(self.patterns(arguments, found)?),
                };
                found.alternatives -= 1;
                pattern
            }
            ("?", [predicate, more @ ..]) => {
                let test = self.predicate_pattern(predicate, found)?;
                Pattern::And([test].into_iter().chain(self.patterns(more, found)?).collect())
            }
            ("==" | "regexp" | "pregexp", [operand])
                if !found.names_only && found.alternatives == 0 && found.repeats < 2 =>
            {
                let operand = self.expression(operand)?;
                let code = if name == "==" {
                    "(curry equal? $0)"
                } else {
                    "(conjoin string? (curry regexp-match? $0))"
                };
                found.guards.push((
                    self.snippet(code, &[operand], datum.span)?,
                    found.variables.len(),
                    found.repeats > 0,
                ));
                found.variables.push(Vec::new());
                Pattern::Bind(found.variables.len() - 1)
            }
            ("app", [name, result]) if let Some(function) = self.pure_function(name) => {
                if !found.names_only {
                    self.name(name, true)?;
                }
                Pattern::Through(function, vec![self.pattern(result, found)?])
            }
            ("hash-table", entries)
                if let Some(keys) = entries.iter().map(literal_key).collect::<Option<Vec<_>>>()
                    && !keys.is_empty() =>
            {
                let values = entries.iter().map(|entry| self.pattern(&entry.children()[1], found));
                Pattern::Table(keys, values.collect::<Expanded<_>>()?)
            }
            ("list-no-order", items)
                if items.len() <= MOST_UNORDERED
                    && items.iter().all(|item| found.repetition(item).is_none()) =>
            {
                found.alternatives += 1;
                let parts = self.patterns(items, found)?;
                found.alternatives -= 1;
                Pattern::Unordered(parts)
            }
            ("struct*", [name, fields]) => self.named_fields(datum, name, fields.children(), found)?,
            ("app" | "==" | "regexp" | "pregexp" | "hash-table" | "list-no-order" | "struct*", _) => {
                return Err(Diagnostic::unsupported(
                    datum.span,
                    format_args!("this use of the pattern {name}"),
                ));
            }
            _ if LACKING.contains(&name) => {
                return Err(Diagnostic::unsupported(datum.span, format_args!("the pattern `{name}`")));
            }
            _ => return Err(bad_pattern(datum)),
        })
    }

    /// A built-in or an accessor, which runs none of the user's code.
    fn pure_function(&self, name: &Datum) -> Option<Value> {
        match self.binding_of(name)? {
            Binding::Value(function, None) if registry().is_plain(&function) => Some(function),
            Binding::Value(accessor @ Value::StructProc(_), Some(home)) if self.is_top_level(home) => {
                Some(accessor)
            }
            _ => None,
        }
    }

    /// `(struct* name ([field pattern] ...))`
    fn named_fields<'d>(
        &mut self,
        whole: &Datum,
        name: &Datum,
        fields: &'d [Datum],
        found: &mut Found<'d>,
    ) -> Expanded<Pattern> {
        let info = self.struct_info(whole, name)?;
        if !found.names_only {
            self.show_as_type(name);
        }
        let mut parts: Vec<_> = (0..info.of.field_count).map(|_| Pattern::And(Vec::new())).collect();
        for field in fields {
            let [name, pattern] = field.children() else { return Err(bad_pattern(field)) };
            let index = info
                .fields
                .iter()
                .position(|known| Some(*known) == name.symbol())
                .ok_or_else(|| bad_pattern(field))?;
            parts[info.of.inherited_fields() + index] = self.pattern(pattern, found)?;
        }
        Ok(Pattern::Struct(TypeName { of: info.of.clone(), local: self.local_type(info.declaration) }, parts))
    }

    pub fn struct_pattern<'d>(
        &mut self,
        whole: &Datum,
        name: &Datum,
        fields: &'d [Datum],
        found: &mut Found<'d>,
    ) -> Expanded<Pattern> {
        let info = self.struct_info(whole, name)?;
        let of = info.of.clone();
        if fields.len() != of.field_count {
            let problem = format!(
                "match: wrong number for fields for structure {}: expected {} but got {}",
                of.name,
                of.field_count,
                fields.len()
            );
            return Err(Diagnostic::error(whole.span, problem));
        }
        if !found.names_only {
            self.show_as_type(name);
        }
        let local = self.local_type(info.declaration);
        Ok(Pattern::Struct(TypeName { of, local }, self.patterns(fields, found)?))
    }

    fn predicate_pattern(&mut self, predicate: &Datum, found: &mut Found) -> Expanded<Pattern> {
        if found.names_only {
            return Ok(Pattern::And(Vec::new()));
        }
        let node = if predicate.symbol().is_some() {
            self.name(predicate, true)?
        } else {
            self.expression(predicate)?
        };
        let direct = match &self.program[node].op {
            Op::Constant(value) if registry().is_plain(value) => Some(Pattern::Satisfies(value.clone())),
            Op::Constant(Value::StructProc(test)) if test.op == StructOp::Test => {
                Some(Pattern::Instance(TypeName { of: test.of.clone(), local: None }))
            }
            Op::StructProcedure { procedure: Value::StructProc(test), definition }
                if test.op == StructOp::Test =>
            {
                let local = Some(*definition).filter(|target| !self.is_top_level(target.var));
                Some(Pattern::Instance(TypeName { of: test.of.clone(), local }))
            }
            _ => None,
        };
        let can_be_guard = found.alternatives == 0 && found.repeats < 2;
        match direct {
            // After a guard, it waits its turn: it may only make sense of what that guard lets through.
            Some(pattern) if found.guards.is_empty() || !can_be_guard => Ok(pattern),
            _ if can_be_guard => {
                found.guards.push((node, found.variables.len(), found.repeats > 0));
                found.variables.push(Vec::new());
                Ok(Pattern::Bind(found.variables.len() - 1))
            }
            _ => Err(Diagnostic::unsupported(
                predicate.span,
                "a predicate of your own inside `or`, `not` or nested `...` in a pattern",
            )),
        }
    }

    fn elements<'d>(
        &mut self,
        items: &'d [Datum],
        parse: Parser<'d>,
        found: &mut Found<'d>,
    ) -> Expanded<Vec<Element>> {
        let mut elements = Vec::new();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            let Some(at_least) = items.peek().and_then(|next| found.repetition(next)) else {
                elements.push(Element::One(parse(self, item, found)?));
                continue;
            };
            items.next();
            let known: Vec<_> = found.variables.iter().map(Vec::len).collect();
            found.repeats += 1;
            let pattern = parse(self, item, found)?;
            found.repeats -= 1;
            let occurs = |index: &usize| known.get(*index) != Some(&found.variables[*index].len());
            let variables = (0..found.variables.len()).filter(occurs).collect();
            elements.push(Element::Repeated { pattern, at_least, variables });
        }
        Ok(elements)
    }

    fn quasi_pattern<'d>(&mut self, datum: &'d Datum, found: &mut Found<'d>) -> Expanded<Pattern> {
        let items = datum.children();
        let (front, tail) = deeper(|| match (&datum.form, items) {
            (Form::List(..), [front @ .., keyword, tail]) if keyword.name() == Some("unquote") => {
                Ok((front, Some(self.pattern(tail, found)?)))
            }
            (Form::List(..), [front @ .., last])
                if last.head() == Some("unquote-splicing") && parts(last).len() == 1 =>
            {
                Ok((front, Some(self.pattern(&parts(last)[0], found)?)))
            }
            (Form::List(..), [keyword, _]) if keyword.name() == Some("unquote-splicing") => Err(
                Diagnostic::unsupported(datum.span, "`,@` in a pattern anywhere but at the end of a list"),
            ),
            (Form::List(..) | Form::Vector(_), _) => Ok((items, None)),
            (Form::Dotted(..), [front @ .., tail]) => Ok((front, Some(self.quasi_pattern(tail, found)?))),
            _ => Ok((&[][..], Some(Pattern::Literal(datum.to_value(Pairs::Immutable))))),
        })?;
        Ok(match (deeper(|| self.elements(front, Self::quasi_pattern, found))?, tail) {
            (elements, _) if matches!(datum.form, Form::Vector(_)) => Pattern::Vector(elements),
            (elements, Some(whole)) if elements.is_empty() => whole,
            (elements, tail) => Pattern::List { elements, tail: tail.map(Box::new) },
        })
    }
}
