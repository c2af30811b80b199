//! Building quoted data at run time.

use crate::engine::builtins::{Fault, Reply};
use crate::engine::language::Feature;
use crate::engine::language::plai::quoted_s_exp;
use crate::engine::machine::Machine;
use crate::engine::stack::deeper;
use crate::engine::syntax::{Program, Quasi};
use crate::engine::value::{Kind, Object, Pairs, Table, Value, VarId};

impl Machine {
    pub(in crate::engine::machine) fn list_of(
        &mut self,
        pairs: Pairs,
        items: Vec<Value>,
        tail: Value,
    ) -> Value {
        items.into_iter().rfold(tail, |rest, item| self.world.cons(&mut self.store, pairs, item, rest))
    }

    /// The teaching languages' `append` takes only lists, even at the end.
    fn splices_by_append(&self) -> bool {
        self.program.policy.language.has(Feature::RestrictedForms)
    }

    pub(in crate::engine::machine) fn fill(&mut self, template: &Quasi, operands: &[Value]) -> Reply {
        deeper(|| match template {
            Quasi::Datum(value) => Ok(value.clone()),
            Quasi::Operand(index) => Ok(operands[*index].clone()),
            Quasi::List { items, tail, pairs } => {
                let mut list = self.fill(tail, operands)?;
                for (item, spliced) in items.iter().rev() {
                    let item = self.fill(item, operands)?;
                    list = match (spliced, &list) {
                        (false, _) => self.list_of(*pairs, vec![item], list),
                        (true, _) if self.splices_by_append() && item.list_length().is_none() => {
                            return Err(Fault::contract(format!(
                                "append: expects a list, given {}",
                                self.show(&item)
                            )));
                        }
                        (true, Value::Null) => item,
                        (true, _) => {
                            let elements = self.store.elements(*pairs, &item);
                            let elements = elements.ok_or_else(|| {
                                Fault::violation("unquote-splicing", "list?", self.show(&item))
                            })?;
                            self.world.reserve(elements.len(), size_of::<crate::engine::value::Pair>())?;
                            self.list_of(*pairs, elements, list)
                        }
                    };
                }
                Ok(list)
            }
            Quasi::Vector(items) => {
                let list = self.fill(items, operands)?;
                let items = self
                    .store
                    .elements(Pairs::Immutable, &list)
                    .or(self.store.elements(Pairs::Mutable, &list));
                let items =
                    items.ok_or_else(|| Fault::violation("list->vector", "list?", self.show(&list)))?;
                Ok(self.store.allocate(Object::fields(Kind::Vector, items)))
            }
            Quasi::Table(flavor, contents) => {
                let mut table = Table::new(*flavor);
                for [key, value] in contents.as_chunks().0 {
                    let key = self.fill(key, operands)?;
                    let value = self.fill(value, operands)?;
                    table.insert(&self.store, key, value);
                }
                Ok(Value::Table(table.into()))
            }
            Quasi::SExpression(content) => self.fill(content, operands).map(|filled| quoted_s_exp(&filled)),
            Quasi::Box(content) => self
                .fill(content, operands)
                .map(|content| self.store.allocate(Object::fields(Kind::Box, vec![content]))),
        })
    }

    /// A quoted list of mutable pairs is made once, and kept in `cache`.
    pub(in crate::engine::machine) fn quoted_pairs(
        &mut self,
        program: &Program,
        datum: &Value,
        cache: VarId,
    ) -> Value {
        if let Some(location) = self.top_level[cache.0 as usize] {
            return self.store.location(location).value.clone();
        }
        let value = self.thaw(datum);
        self.new_top_level(program, cache, value.clone());
        self.step_notes.shows_new_constant = true;
        value
    }

    fn thaw(&mut self, datum: &Value) -> Value {
        let Value::Record(record) = datum else { return datum.clone() };
        let fields: Vec<_> = record.fields.iter().map(|field| deeper(|| self.thaw(field))).collect();
        match record.kind {
            Kind::MutablePair => self.store.allocate(Object::fields(Kind::MutablePair, fields)),
            _ => Value::record(record.kind.clone(), fields),
        }
    }
}
