//! Lists for a sink that shares parts. They are written a run of elements at a time, so that their tails are parts too.

use super::{Class, Lists, Manner, Printer, Printing, Purpose, Sink};
use crate::engine::stack::deeper;
use crate::engine::value::{Pairs, Value};

const RUN: usize = 16;

impl<'a, S: Sink> Printer<'a, S> {
    /// What `write` writes, unless the sink has it already.
    #[inline]
    pub(super) fn part(&mut self, value: &Value, manner: Manner, write: impl FnOnce(&mut Self)) {
        if !self.sink.shares_parts() {
            return write(self);
        }
        if let Some(start) = self.sink.begin_part(value, manner) {
            write(self);
            self.sink.end_part(value, manner, start);
        }
    }

    /// Whether it is a list that is worth writing in runs.
    pub(super) fn has_runs(&self, pairs: Pairs, list: &Value) -> bool {
        let is_long = |rest: &Value| match rest.list_length() {
            Some(length) => length > RUN,
            None => self.tails(pairs, rest).nth(RUN).is_some(),
        };
        self.sink.shares_parts() && self.purpose == (Purpose::Term { pairs }) && is_long(list)
    }

    /// The list and each of its tails, up to one that is no pair or is written by name.
    fn tails<'v>(&self, pairs: Pairs, list: &'v Value) -> impl Iterator<Item = &'v Value> + use<'a, 'v, S>
    where
        'a: 'v,
    {
        let store = self.store;
        std::iter::successors(Some(list), move |rest| {
            Some(store.halves(pairs, rest).filter(|_| store.name_of(rest).is_none())?.1)
        })
    }

    /// The first few elements, and the rest if that is long enough to be a run of its own.
    fn run<'v>(&self, pairs: Pairs, list: &'v Value, manner: Manner) -> Option<(Vec<&'v Value>, &'v Value)>
    where
        'a: 'v,
    {
        let ends_run = |(index, rest): &(usize, &Value)| *index == RUN || self.sink.has_part(rest, manner);
        let (length, rest) = self.tails(pairs, list).enumerate().skip(1).find(ends_run)?;
        let items =
            self.tails(pairs, list).take(length).filter_map(|pair| Some(self.store.halves(pairs, pair)?.0));
        self.has_runs(pairs, rest).then(|| (items.collect(), rest))
    }

    /// What stands between the brackets of a quoted list.
    pub(super) fn quoted_runs(&mut self, pairs: Pairs, list: &Value) {
        self.part(list, Manner::QuotedElements, |printer| {
            match printer.run(pairs, list, Manner::QuotedElements) {
                Some((items, rest)) => {
                    printer.each(items, Self::quoted);
                    printer.each([rest], |printer, rest| deeper(|| printer.quoted_runs(pairs, rest)));
                }
                None => printer.quoted_elements(pairs, list),
            }
        });
    }

    /// False if the list has to be written in one piece.
    pub(super) fn list_in_runs(&mut self, pairs: Pairs, list: &Value) -> bool {
        if self.style.printing == Printing::Constructors(Lists::Cons) {
            let Some((items, rest)) = self.run(pairs, list, Manner::Expression) else { return false };
            self.conses(&items, rest);
            return true;
        }
        let is_proper = match pairs {
            Pairs::Immutable => list.list_length().is_some(),
            Pairs::Mutable => matches!(self.tails(pairs, list).last(), Some(Value::Null)),
        };
        if is_proper {
            self.sink.open("(");
            self.sink.atom(Class::Constructor, "list");
            self.argument_runs(pairs, list);
            self.sink.close(')');
        }
        is_proper
    }

    fn argument_runs(&mut self, pairs: Pairs, list: &Value) {
        self.part(list, Manner::Arguments, |printer| match printer.run(pairs, list, Manner::Arguments) {
            Some((items, rest)) => {
                printer.each(items, Self::expression);
                printer.each([rest], |printer, rest| deeper(|| printer.argument_runs(pairs, rest)));
            }
            None => printer.each(printer.chain(pairs, list).0, Self::expression),
        });
    }
}
