//! Large values that are written once, as numbered parts, and then only referred to.
//!
//! A list that a loop passes along would otherwise cost its whole length at each step. Only data that reads back
//! the same wherever it stands is shared: nothing with a procedure's text, a promise or a picture in it.

use std::any::Any;
use std::rc::{Rc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{PartNumber, Term};
use crate::engine::syntax::Program;
use crate::engine::value::Value;
use crate::engine::value::print::{Manner, PartStart};

pub struct Known {
    pub number: PartNumber,
    /// The room that it takes up when it is written out.
    pub size: usize,
    /// Those in it that a binder around it might capture.
    pub names: Vec<&'static str>,
    /// While this lasts, no other value can have the address.
    _value: Weak<dyn Any>,
}

pub struct Parts {
    known: FxHashMap<(usize, Manner), Known>,
    variable_names: FxHashSet<&'static str>,
    /// Those of them that the present term has had in its values.
    names_met: Vec<&'static str>,
    /// Those that have been made since this was last emptied, in order.
    pub new: Vec<Term>,
}

impl Parts {
    pub(super) fn new(program: &Program) -> Parts {
        let variable_names = program.vars.iter().map(|var| var.name.name()).collect();
        Parts { known: FxHashMap::default(), variable_names, names_met: Vec::new(), new: Vec::new() }
    }

    pub(super) fn known(&self, value: &Value, manner: Manner) -> Option<&Known> {
        self.known.get(&(address(value)?, manner))
    }

    /// `None` if such a value cannot be known again.
    pub(super) fn add(
        &mut self,
        value: &Value,
        manner: Manner,
        start: &PartStart,
        size: usize,
        term: impl FnOnce() -> Term,
    ) -> Option<PartNumber> {
        let (address, held) = address(value).zip(held(value))?;
        let mut names = self.names_met.split_off(start.names);
        names.sort_unstable();
        names.dedup();
        self.names_met.extend(&names);
        let number = PartNumber(self.known.len() as u32);
        self.known.insert((address, manner), Known { number, size, names, _value: held });
        self.new.push(term());
        Some(number)
    }

    pub(super) fn begin_term(&mut self) {
        self.names_met.clear();
    }

    pub(super) fn meet(&mut self, name: &str) {
        self.names_met.extend(self.variable_names.get(name));
    }

    pub(super) fn names_met(&self) -> usize {
        self.names_met.len()
    }
}

fn address(value: &Value) -> Option<usize> {
    Some(match value {
        Value::Pair(data) => Rc::as_ptr(data).addr(),
        Value::Record(data) => Rc::as_ptr(data).addr(),
        Value::Table(data) => Rc::as_ptr(data).addr(),
        Value::Text(data) => Rc::as_ptr(data).addr(),
        Value::Big(data) => Rc::as_ptr(data).addr(),
        Value::Ratio(data) => Rc::as_ptr(data).addr(),
        _ => return None,
    })
}

fn held(value: &Value) -> Option<Weak<dyn Any>> {
    Some(match value {
        Value::Pair(data) => Rc::downgrade(data) as _,
        Value::Record(data) => Rc::downgrade(data) as _,
        Value::Table(data) => Rc::downgrade(data) as _,
        Value::Text(data) => Rc::downgrade(data) as _,
        Value::Big(data) => Rc::downgrade(data) as _,
        Value::Ratio(data) => Rc::downgrade(data) as _,
        _ => return None,
    })
}
