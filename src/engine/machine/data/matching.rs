//! Fitting a value to a pattern.

use crate::engine::builtins::{Body, ErrorKind, Fault, Reply};
use crate::engine::machine::Machine;
use crate::engine::stack::deeper;
use crate::engine::syntax::{Element, Pattern};
use crate::engine::value::{Kind, Value};

/// What each of a pattern's variables has been found to stand for.
type Found = Vec<Option<Value>>;

impl Machine {
    pub(in crate::engine::machine) fn no_match(&self, who: &str, subject: &Value) -> Fault {
        Fault::new(ErrorKind::Match, format!("{who}: no matching clause for {}", self.show(subject)))
    }

    /// The values of `count` variables. One that the pattern does not mention gets the subject itself.
    pub(in crate::engine::machine) fn fit(
        &mut self,
        pattern: &Pattern,
        subject: &Value,
        count: usize,
    ) -> Reply<Option<Vec<Value>>> {
        let mut found = vec![None; count];
        let fits = self.fits(pattern, subject, &mut found)?;
        Ok(fits.then(|| found.into_iter().map(|value| value.unwrap_or_else(|| subject.clone())).collect()))
    }

    fn fits(&mut self, pattern: &Pattern, value: &Value, found: &mut Found) -> Reply<bool> {
        let fields = |kind: &Kind| self.store.fields_of(kind, value).map(<[Value]>::to_vec);
        let (parts, fields) = match pattern {
            Pattern::Bind(index) => {
                return Ok(self.store.equal(found[*index].get_or_insert_with(|| value.clone()), value));
            }
            Pattern::Literal(literal) => return Ok(self.store.equal(literal, value)),
            Pattern::Satisfies(predicate) => return Ok(self.result_of(predicate, value)?.is_true()),
            Pattern::Through(function, parts) => (parts, Some(vec![self.result_of(function, value)?])),
            Pattern::Table(keys, parts) => {
                let found = |key| self.store.table(value)?.get(&self.store, key).cloned();
                (parts, self.store.table(value).and_then(|_| keys.iter().map(found).collect()))
            }
            Pattern::Unordered(parts) if value.list_length() == Some(parts.len()) => {
                return self.fits_in_any_order(parts, &value.items().collect::<Vec<_>>(), found);
            }
            Pattern::Unordered(_) => return Ok(false),
            Pattern::List { elements, tail } => {
                return deeper(|| self.fits_list(elements, tail.as_deref(), value, found));
            }
            Pattern::Vector(elements) => {
                let Some(items) = fields(&Kind::Vector) else { return Ok(false) };
                return deeper(|| self.fits_list(elements, None, &Value::list(items), found));
            }
            Pattern::Or(alternatives) => return self.fits_any(alternatives, value, found),
            Pattern::Not(alternatives) => {
                return Ok(!self.fits_any(alternatives, value, &mut found.clone())?);
            }
            Pattern::And(parts) => (parts, Some(vec![value.clone(); parts.len()])),
            Pattern::Box(parts) => (parts, fields(&Kind::Box)),
            Pattern::MutablePair(parts) => (parts, fields(&Kind::MutablePair)),
            Pattern::Instance(name) => return Ok(self.instance_of(name, value).is_some()),
            Pattern::Struct(name, parts) => (parts, self.instance_of(name, value).map(<[Value]>::to_vec)),
        };
        let Some(fields) = fields else { return Ok(false) };
        for (part, field) in parts.iter().zip(&fields) {
            if !deeper(|| self.fits(part, field, found))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fits_any(&mut self, alternatives: &[Pattern], value: &Value, found: &mut Found) -> Reply<bool> {
        for alternative in alternatives {
            let mut attempt = found.clone();
            if deeper(|| self.fits(alternative, value, &mut attempt))? {
                *found = attempt;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn fits_in_any_order(&mut self, parts: &[Pattern], items: &[&Value], found: &mut Found) -> Reply<bool> {
        let Some((first, rest)) = parts.split_first() else { return Ok(true) };
        for index in 0..items.len() {
            let mut attempt = found.clone();
            let others = [&items[..index], &items[index + 1..]].concat();
            if self.fits(first, items[index], &mut attempt)?
                && self.fits_in_any_order(rest, &others, &mut attempt)?
            {
                *found = attempt;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn result_of(&mut self, function: &Value, value: &Value) -> Reply {
        match function {
            Value::StructProc(procedure) => {
                self.world.struct_operation(&mut self.store, procedure, std::slice::from_ref(value))
            }
            Value::Primitive(primitive) => match self.builtins.builtin(primitive).body {
                Body::Plain(body) if primitive.arity.accepts(1) => {
                    body(&mut self.call(primitive, std::slice::from_ref(value), &[]))
                }
                _ => Err(Fault::arity(Some(primitive.name), primitive.arity, 1)),
            },
            other => Err(Fault::not_a_procedure(self.show(other))),
        }
    }

    fn fits_list(
        &mut self,
        elements: &[Element],
        tail: Option<&Pattern>,
        mut list: &Value,
        found: &mut Found,
    ) -> Reply<bool> {
        for (index, element) in elements.iter().enumerate() {
            match (element, list) {
                (Element::One(pattern), Value::Pair(pair)) if self.fits(pattern, &pair.car, found)? => {
                    list = &pair.cdr
                }
                (Element::One(_), _) => return Ok(false),
                (Element::Repeated { pattern, at_least, variables }, _) => {
                    // As many as will fit, and then one fewer at a time until the rest fits too.
                    let mut rounds = Vec::new();
                    let mut rests = vec![list];
                    while let Value::Pair(pair) = list {
                        let mut round = found.clone();
                        variables.iter().for_each(|variable| round[*variable] = None);
                        if !self.fits(pattern, &pair.car, &mut round)? {
                            break;
                        }
                        list = &pair.cdr;
                        rounds.push(round);
                        rests.push(list);
                    }
                    for count in (*at_least..rests.len()).rev() {
                        let mut attempt = found.clone();
                        if deeper(|| {
                            self.fits_list(&elements[index + 1..], tail, rests[count], &mut attempt)
                        })? {
                            for &variable in variables {
                                let each = rounds[..count].iter().filter_map(|round| round[variable].clone());
                                attempt[variable] = Some(Value::list(each));
                            }
                            let agrees = |variable: &usize| match (&found[*variable], &attempt[*variable]) {
                                (Some(earlier), Some(list)) => self.store.equal(earlier, list),
                                _ => true,
                            };
                            if !variables.iter().all(agrees) {
                                return Ok(false);
                            }
                            *found = attempt;
                            return Ok(true);
                        }
                    }
                    return Ok(false);
                }
            }
        }
        tail.map_or(Ok(matches!(list, Value::Null)), |tail| self.fits(tail, list, found))
    }
}
