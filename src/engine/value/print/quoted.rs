//! Values as data: what `display` and `write` give, and what `print` puts after a quote.

use super::atom::{write_char, write_string, write_symbol};
use super::{Class, Manner, Mode, Printer, Sink};
use crate::engine::stack::deeper;
use crate::engine::value::{
    Closure, Flavor, Hold, Kind, Object, Pairs, Promise, StructType, System, Table, Value,
};

/// Racket's `print-syntax-width`.
const SYNTAX_WIDTH: usize = 256;

/// In a term, a long atom takes the room of one token for each of these bytes.
pub const ATOM_PIECE: usize = 32;

pub const ABBREVIATIONS: [(&str, &str); 8] = [
    ("quote", "'"),
    ("quasiquote", "`"),
    ("unquote", ","),
    ("unquote-splicing", ",@"),
    ("syntax", "#'"),
    ("quasisyntax", "#`"),
    ("unsyntax", "#,"),
    ("unsyntax-splicing", "#,@"),
];

/// The prefix that stands for this list's head, and the one other element.
fn abbreviation(list: &Value) -> Option<(&'static str, &Value)> {
    let mut items = list.items();
    let (Some(2), Some(Value::Symbol(head))) = (list.list_length(), items.next()) else { return None };
    let (_, prefix) = ABBREVIATIONS.iter().find(|(name, _)| *name == head.name())?;
    Some((prefix, items.next()?))
}

impl<'a, S: Sink> Printer<'a, S> {
    /// Writes `#0=` before a labelled value. True if it has been written before, and `#0#` was enough.
    pub(super) fn refers_back(&mut self, value: &Value) -> bool {
        let Some(label) = self.labels.get(value) else { return false };
        let written = std::mem::replace(&mut label.written, true);
        if written {
            self.sink.atom(Class::Constant, &format!("#{}#", label.number));
        } else {
            self.sink.prefix(&format!("#{}=", label.number));
        }
        written
    }

    pub(super) fn quoted(&mut self, value: &Value) {
        if !self.refers_back(value) {
            self.part(value, Manner::Quoted, |printer| printer.unlabelled(value));
        }
    }

    pub(super) fn unlabelled(&mut self, value: &Value) {
        let value = value.unsigned();
        let store = self.store;
        match (value, store.fields(value), store.table(value)) {
            (Value::Pair(_), ..) => deeper(|| self.pairs(Pairs::Immutable, value)),
            _ if let Some(text) = store.own_text(value, self.mode) => self.sink.atom(Class::Constant, text),
            (_, Some((Kind::Struct(of), _)), _) if !of.transparent && store.as_call(value).is_some() => {
                self.opaque(&format!("procedure:{}", of.name))
            }
            (_, Some((Kind::MutablePair, _)), _) => deeper(|| self.pairs(Pairs::Mutable, value)),
            (_, Some((kind, fields)), _) => deeper(|| self.record(kind, fields)),
            (.., Some(table)) if table.hold == Hold::Weak => self.opaque("hash"),
            (.., Some(table)) => deeper(|| self.table(table, matches!(value, Value::Object(_)))),
            _ => self.atom(value),
        }
    }

    fn pairs(&mut self, pairs: Pairs, value: &Value) {
        if self.mode == Mode::Print && self.abbreviated(value) {
            return;
        }
        let braces = !self.is_term() && pairs == self.style.in_braces;
        self.sink.open(if braces { "{" } else { "(" });
        if self.has_runs(pairs, value) {
            self.quoted_runs(pairs, value);
        } else {
            self.quoted_elements(pairs, value);
        }
        self.sink.close(if braces { '}' } else { ')' });
    }

    pub(super) fn quoted_elements(&mut self, pairs: Pairs, value: &Value) {
        let (mut items, mut tail) = self.chain(pairs, value);
        if self.mode == Mode::Print && items.len() > 2 && value.list_length() == Some(items.len()) {
            let last_two = (2..items.len()).fold(value, |rest, _| {
                self.store.halves(Pairs::Immutable, rest).map_or(rest, |halves| halves.1)
            });
            if abbreviation(last_two).is_some() {
                items.truncate(items.len() - 2);
                tail = last_two;
            }
        }
        self.each(items, Self::quoted);
        if !matches!(tail, Value::Null) {
            self.sink.atom(Class::Punctuation, ".");
            self.quoted(tail);
        }
    }

    fn abbreviated(&mut self, list: &Value) -> bool {
        let Some((prefix, inner)) = abbreviation(list) else { return false };
        let would_splice =
            prefix.ends_with(',') && matches!(inner, Value::Symbol(name) if name.name().starts_with('@'));
        self.sink.prefix(&format!("{prefix}{}", if would_splice { " " } else { "" }));
        self.quoted(inner);
        true
    }

    fn record(&mut self, kind: &Kind, fields: &[Value]) {
        match kind {
            Kind::Box => {
                self.sink.prefix("#&");
                self.each(fields, Self::quoted);
            }
            Kind::Struct(of) if of.lineage().any(|kind| kind.transparent) => {
                self.sink.open("#(");
                self.sink.atom(Class::Constant, &format!("struct:{}", of.name));
                self.struct_fields(of, fields, Self::quoted);
                self.sink.close(')');
            }
            Kind::Struct(of) => self.opaque(of.name.name()),
            Kind::System(System::SExpression) => {
                self.sink.prefix("`");
                self.each(fields, Self::quoted);
            }
            Kind::System(kind @ (System::Regexp | System::Pregexp)) => {
                let source = write_string(self.store.chars(&fields[0]).unwrap_or_default().iter().copied());
                self.sink.prefix(if *kind == System::Regexp { "#rx" } else { "#px" });
                self.sink.atom(Class::String, &source);
            }
            Kind::System(System::Tuple) => self.record(&Kind::Values, fields),
            Kind::System(kind) => self.opaque(kind.printed()),
            Kind::Stream => self.opaque("stream"),
            Kind::Syntax(wrap) => {
                let place = wrap
                    .place
                    .and_then(|place| Some(format!(":{}:{}:{}", place.file_name?, place.line, place.column)));
                let (Ok(text) | Err(text)) =
                    super::Style::PLAIN.text(self.store, &fields[0].stripped(), Mode::Write, SYNTAX_WIDTH);
                self.opaque(&format!("syntax{} {text}", place.unwrap_or_default()));
            }
            Kind::Image(_) => self.sink.atom(Class::Constant, "#(struct:object:image% ... ...)"),
            Kind::Sequence(sequence) => self.opaque(if sequence.is_stream() { "stream" } else { "sequence" }),
            Kind::TestSuite => self.opaque("rackunit-test-suite"),
            Kind::Values => {
                self.sink.open("(");
                self.sink.atom(Class::Constant, "values");
                self.each(fields, Self::quoted);
                self.sink.close(')');
            }
            Kind::Vector | Kind::MutablePair => {
                self.sink.open("#(");
                self.each(fields, Self::quoted);
                self.sink.close(')');
            }
        }
    }

    /// The fields that may be seen, with `...` for each run of those that may not.
    pub(super) fn struct_fields(&mut self, of: &StructType, fields: &[Value], write: fn(&mut Self, &Value)) {
        let mut lineage: Vec<_> = of.lineage().collect();
        let mut hiding = false;
        while let Some(kind) = lineage.pop() {
            let visible = kind.transparent || self.is_term();
            if visible {
                self.each(&fields[kind.inherited_fields()..kind.field_count], write);
            } else if !hiding {
                self.sink.atom(Class::Punctuation, "...");
            }
            hiding = !visible;
        }
    }

    fn table(&mut self, table: &Table, mutable: bool) {
        let Flavor::Hash(equality) = table.flavor else {
            self.sink.open("#<");
            let suffix = table.flavor.equality().suffix();
            self.sink
                .atom(Class::Constant, &format!("{}set{suffix}:", if mutable { "mutable-" } else { "" }));
            self.each(table.keys(), Self::quoted);
            return self.sink.close('>');
        };
        self.sink.open(equality.table_opener());
        self.each(self.entries(table), |printer, (key, value)| {
            printer.sink.open("(");
            printer.quoted(key);
            printer.sink.atom(Class::Punctuation, ".");
            printer.quoted(value);
            printer.sink.close(')');
        });
        self.sink.close(')');
    }

    fn inside_promise(&self, result: &Value) -> String {
        let mode = if self.mode == Mode::Display { Mode::Display } else { Mode::Write };
        let (Ok(text) | Err(text)) = self.style.text(self.store, result, mode, self.sink.room());
        text
    }

    fn failed_promise(&self, raised: &Value) -> String {
        let message = match self.store.fields(raised) {
            Some((Kind::Struct(_), [message, marks, ..]))
                if self.store.system(System::MarkSet, marks).is_some() =>
            {
                self.store.chars(message)
            }
            _ => None,
        };
        match message {
            Some(text) if self.mode == Mode::Display => format!("#<promise!exn!{}>", String::from_iter(text)),
            Some(text) => format!("#<promise!exn!{}>", write_string(text.iter().copied())),
            None if raised.holds_objects() => "#<promise!raise!...>".to_owned(),
            None => format!("#<promise!raise!{}>", self.style.brief(self.store, raised)),
        }
    }

    fn opaque(&mut self, what: &str) {
        self.sink.atom(Class::Constant, &format!("#<{what}>"));
    }

    pub(super) fn atom(&mut self, value: &Value) {
        let store = self.store;
        let displaying = self.mode == Mode::Display;
        let digits = || value.as_number().map_or(0, |number| number.bits() as usize * 3 / 10);
        let length = store.chars(value).map_or_else(digits, <[char]>::len);
        if self.is_term() && length / ATOM_PIECE > self.sink.room() {
            return self.sink.elide();
        }
        if let Some(chars) = store.chars(value) {
            // One more than there is room for is enough to show that it does not fit.
            let wanted = if self.is_term() { length } else { self.sink.room().saturating_add(1) };
            let chars = chars.iter().take(wanted).copied();
            let text = if displaying { chars.collect() } else { write_string(chars) };
            return self.sink.atom(Class::String, &text);
        }
        let text = match (value, store.object(value)) {
            (Value::Null, _) => "()".into(),
            (Value::Bool(truth), _) if self.style.uses_constructors() => format!("#{truth}"),
            (Value::Bool(truth), _) => if *truth { "#t" } else { "#f" }.into(),
            (Value::Fix(n), _) => n.to_string(),
            (Value::Char(c), _) if displaying => c.to_string(),
            (Value::Char(c), _) => write_char(*c),
            (Value::Symbol(name), _) if displaying => name.to_string(),
            (Value::Symbol(name), _) => write_symbol(name.name()).into_owned(),
            (Value::Keyword(name), _)
                if !displaying
                    && (name.name().contains(super::is_delimiter) || name.name().starts_with('#')) =>
            {
                format!("#:|{name}|")
            }
            (Value::Keyword(name), _) => format!("#:{name}"),
            (Value::Void, _) => return self.opaque("void"),
            (Value::Eof, _) => return self.opaque("eof"),
            (Value::Unset | Value::Unmade | Value::Gone, _) => return self.opaque("undefined"),
            (_, Some(Object::Runtime(runtime))) => return self.opaque(&runtime.printed()),
            (_, Some(Object::Promise(promise))) if promise.is_reentrant() => return self.opaque("promise"),
            (_, Some(Object::Promise(Promise::Forced { result: inner, .. })))
                if self.style.opens_promises =>
            {
                format!(
                    "#<promise!{}>",
                    if inner.holds_objects() { "...".into() } else { self.inside_promise(inner) }
                )
            }
            (_, Some(Object::Promise(Promise::Delayed(Closure { signature, .. }))))
                if let Some(name) = signature.title().filter(|_| self.style.opens_promises) =>
            {
                format!("#<promise:{name}>")
            }
            (_, Some(Object::Promise(Promise::Running(Closure { signature, .. }))))
                if self.style.opens_promises =>
            {
                format!("#<promise:!running!{}>", signature.title().unwrap_or_default())
            }
            (_, Some(Object::Promise(Promise::Failed(raised)))) if self.style.opens_promises => {
                self.failed_promise(raised)
            }
            (_, Some(Object::Promise(_))) => return self.opaque("promise"),
            _ => match (value.as_number(), store.procedure_name(value)) {
                (Some(number), _) => number.format(self.notation()),
                (_, Some(name)) => format!("#<procedure:{name}>"),
                _ => return self.opaque("procedure"),
            },
        };
        self.sink.atom(Class::Constant, &text);
    }
}
