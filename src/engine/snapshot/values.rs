//! Read-back of values: data, procedures and promises, as they stand in a term.

use std::rc::Rc;

use compact_str::{CompactString, ToCompactString};

use super::parts::Known;
use super::readback::{Bindings, Writer};
use super::{Class, Figure, Term, Token, View};
use crate::engine::picture::Image;
use crate::engine::source::Bracket;
use crate::engine::value::print::{self, ABBREVIATIONS, Manner, PartStart, Sink, Style, write_symbol};
use crate::engine::value::{Closure, Entry, LocationKey, NodeId, Object, Promise, StructType, Value};

const MOST_OPEN_PROMISES: usize = 40;

/// In tokens: its place in the table, and the stack that writing a long list in runs takes.
const PART_OVERHEAD: usize = 16;

/// Fewer tokens are quicker to write again than to share.
const SMALLEST_PART: usize = 16;

/// Most numbers in a state are small, and their tokens borrow their text from here.
const TWO_DIGITS: &str = "0001020304050607080910111213141516171819202122232425262728293031323334353637383940414243444546474849\
                          5051525354555657585960616263646566676869707172737475767778798081828384858687888990919293949596979899";

impl<'m> Writer<'m> {
    fn style(&self) -> Style {
        self.program.policy.language.style.for_states()
    }

    /// Runs `write` with the room that one value gets. What it takes does not count against the code.
    fn with_room(&mut self, room: usize, write: impl FnOnce(&mut Self)) {
        let start = self.tokens.len();
        let outer = self.limit;
        self.limit =
            if self.nested_values > 0 { outer } else { start.saturating_add(room).min(self.tokens_left) };
        self.nested_values += 1;
        write(self);
        self.nested_values -= 1;
        self.limit = if self.nested_values > 0 {
            outer
        } else {
            outer.saturating_add((self.tokens.len() - start).min(self.view.value / 2))
        };
    }

    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Fix(n) => return self.integer(*n),
            Value::Primitive(primitive) if self.tokens.len() < self.limit => {
                return self.builtin(primitive.name);
            }
            _ => {}
        }
        let style = self.style();
        let machine = self.machine;
        let room = if machine.store.closure(value).is_some() { self.view.code } else { self.view.value };
        self.with_room(room, |writer| style.term(&machine.store, value, machine.program.pairs, writer));
    }

    /// The text of a procedure or a promise: `written`, with the closure's variables substituted.
    pub fn closure(&mut self, closure: &'m Closure, written: NodeId, own: Option<LocationKey>) {
        self.unshareable += 1;
        let outer = std::mem::replace(&mut self.boundary, self.open.len());
        self.code(written, Bindings::Closed { closure, own });
        self.boundary = outer;
    }

    /// A promise of a lazy language is written as what it has become so far, wherever it is shared.
    fn deferred(&mut self, key: crate::engine::value::ObjectKey, promise: &'m Promise) {
        self.unshareable += 1;
        if self.open_promises.contains(&key) || self.open_promises.len() > MOST_OPEN_PROMISES {
            return self.push(Token::Atom(Class::Name, "...".into()));
        }
        self.open_promises.push(key);
        match (promise, self.machine.forcing_depth(key)) {
            (Promise::Running(_), Some(depth)) => {
                let mut inner =
                    Writer::new(self.machine, self.names, View { code: self.room(), ..self.view });
                inner.open_promises = self.open_promises.clone();
                let progress = super::observe::expression(&mut inner, self.machine, depth + 1);
                let forms = super::Expression { folded_layers: 0, result: None, ..progress }.assemble(false);
                self.tokens.extend(forms.into_iter().last().unwrap_or_default().0);
                self.folded |= inner.folded;
            }
            (Promise::Delayed(body) | Promise::Running(body), _) => {
                self.closure(body, self.program[body.function].written, None)
            }
            (Promise::Forced { result, .. } | Promise::Failed(result), _) => self.value(result),
        }
        self.open_promises.pop();
    }

    /// What stands after an object's name in its definition.
    pub fn contents(&mut self, object: &Value) {
        let style = self.style();
        let machine = self.machine;
        match machine.store.object(object) {
            Some(object) if let Some(closure) = object.code() => {
                self.closure(closure, self.program[closure.function].written, None)
            }
            Some(Object::Promise(Promise::Forced { result, .. })) => {
                self.form("forced", |writer| writer.value(result))
            }
            Some(Object::Promise(Promise::Failed(raised))) => {
                self.form("failed", |writer| writer.value(raised))
            }
            _ => self.with_room(self.view.value, |writer| {
                style.contents(&machine.store, object, machine.program.pairs, writer)
            }),
        }
    }
}

fn bracket_of(c: char) -> Bracket {
    match c {
        '[' | ']' => Bracket::Square,
        '{' | '}' => Bracket::Curly,
        _ => Bracket::Round,
    }
}

impl Sink for Writer<'_> {
    #[inline]
    fn open(&mut self, bracket: &'static str) {
        if bracket == "(" {
            return self.push(Token::Open(Bracket::Round));
        }
        let (prefix, bracket) = bracket.split_at(bracket.len() - 1);
        if !prefix.is_empty() {
            self.prefix(prefix);
        }
        self.push(Token::Open(bracket_of(bracket.as_bytes()[0].into())));
    }

    #[inline]
    fn close(&mut self, bracket: char) {
        self.push(Token::Close(bracket_of(bracket)));
    }

    fn prefix(&mut self, text: &str) {
        if let Some((form, _)) = ABBREVIATIONS.iter().find(|(_, prefix)| *prefix == text) {
            self.avoid_capture(form, self.open.len());
        }
        self.push(Token::Prefix(text.into()));
    }

    fn atom(&mut self, class: print::Class, text: &str) {
        match class {
            print::Class::Constant => self.push(Token::Atom(Class::Constant, text.into())),
            print::Class::String => self.push(Token::Atom(Class::String, text.into())),
            print::Class::Punctuation => self.push(Token::Atom(Class::Name, text.into())),
            print::Class::Constructor => self.builtin(&write_symbol(text)),
        }
        // A long atom uses up room as if it were several.
        self.limit = self.limit.saturating_sub(text.len() / print::ATOM_PIECE);
        let weight = self.view.budget.map_or(0, |budget| budget.text_weight);
        self.spend(weight * (text.len() / print::ATOM_PIECE));
    }

    #[inline]
    fn integer(&mut self, n: i64) {
        let text = match usize::try_from(n) {
            Ok(n @ ..10) => CompactString::const_new(&TWO_DIGITS[2 * n + 1..2 * n + 2]),
            Ok(n @ ..100) => CompactString::const_new(&TWO_DIGITS[2 * n..2 * n + 2]),
            _ => n.to_compact_string(),
        };
        self.push(Token::Atom(Class::Constant, text));
    }

    fn constructor_of(&mut self, of: &StructType) {
        self.name_of_type(of, of.constructor, of.constructor.name().len());
    }

    fn reference(&mut self, value: &Value) {
        let machine = self.machine;
        match (value, machine.store.closure(value)) {
            (_, Some(Closure { home: Some(home), .. })) => self.entry_name(Entry::Location(*home)),
            (_, Some(closure)) if self.program.policy.substitutes() => {
                self.closure(closure, self.program[closure.function].written, None)
            }
            (Value::Object(key), _)
                if !machine.is_shown(Entry::Object(*key))
                    && let Some(Object::Promise(promise)) = machine.store.object(value) =>
            {
                self.deferred(*key, promise)
            }
            (Value::Object(key), _) => self.entry_name(Entry::Object(*key)),
            (Value::Primitive(primitive), _) => self.builtin(primitive.name),
            (Value::StructProc(procedure), _) => self.struct_procedure(procedure),
            _ => self.builtin(&write_symbol(machine.store.procedure_name(value).unwrap_or_default())),
        }
    }

    fn image(&mut self, image: &Rc<Image>) {
        self.unshareable += 1;
        let figure = Figure::of(image);
        self.push(Token::Atom(Class::Constant, figure.name.clone()));
        if self.figures.len() < Figure::MOST_IN_A_TERM && !self.figures.contains(&figure) {
            self.figures.push(figure);
        }
    }

    fn room(&self) -> usize {
        self.limit.saturating_sub(self.tokens.len())
    }

    fn elide(&mut self) {
        self.folded = true;
        if self.tokens.last() != Some(&Token::FOLDED) {
            self.push(Token::FOLDED);
        }
    }

    #[inline]
    fn shares_parts(&self) -> bool {
        self.parts.is_some()
    }

    fn has_part(&self, value: &Value, manner: Manner) -> bool {
        self.parts.as_ref().is_some_and(|parts| parts.known(value, manner).is_some())
    }

    fn begin_part(&mut self, value: &Value, manner: Manner) -> Option<PartStart> {
        let parts = self.parts.as_deref()?;
        let (tokens, room) = (self.tokens.len(), self.room());
        let Some(Known { number, size, names, .. }) = parts.known(value, manner) else {
            return Some(PartStart { tokens, room, unshareable: self.unshareable, names: parts.names_met() });
        };
        let (part, size, names) = (Token::Part(*number), *size, names.clone());
        if size > room {
            self.elide();
            return None;
        }
        names.into_iter().for_each(|name| self.avoid_capture(name, self.open.len()));
        self.push(part);
        self.limit -= size - 1;
        None
    }

    fn end_part(&mut self, value: &Value, manner: Manner, start: PartStart) {
        let written = self.tokens.len() - start.tokens;
        let size = start.room - self.room();
        let is_large = written >= SMALLEST_PART || (written == 1 && size >= SMALLEST_PART);
        if !is_large || self.folded || self.unshareable != start.unshareable {
            return;
        }
        let term = || Term(self.tokens.split_off(start.tokens));
        if let Some(number) =
            self.parts.as_mut().and_then(|parts| parts.add(value, manner, &start, size, term))
        {
            self.push(Token::Part(number));
            self.limit = self.limit.saturating_sub(written - 1);
            self.spend(written + PART_OVERHEAD);
        }
    }
}
