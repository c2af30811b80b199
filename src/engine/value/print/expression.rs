//! Values as expressions: a quoted datum where the style allows it, and calls of constructors otherwise.

use super::sharing::parts;
use super::{Class, Lists, Manner, Printer, Printing, Purpose, Sink};
use crate::engine::stack::deeper;
use crate::engine::value::{Arity, Flavor, Kind, Object, Pairs, Runtime, Sort, System, Table, Value};

impl<'a, S: Sink> Printer<'a, S> {
    /// The value, inside a `shared` form if it has labels and the style writes them that way.
    pub(super) fn whole_expression(&mut self, value: &Value, shared: &[Value]) {
        if shared.is_empty() || !self.uses_shared() {
            return self.expression(value);
        }
        self.call("shared", |printer| {
            printer.sink.open("(");
            printer.each(shared, |printer, part| {
                printer.sink.open("(");
                printer.expression(part);
                printer.constructed(part);
                printer.sink.close(')');
            });
            printer.sink.close(')');
            printer.expression(value);
        });
    }

    pub(super) fn expression(&mut self, value: &Value) {
        if let Value::Fix(n) = value {
            return self.sink.integer(*n);
        }
        let value = value.unsigned();
        if self.is_term()
            && let Some(object) = self.store.name_of(value)
        {
            return self.sink.reference(&Value::Object(object));
        }
        if self.is_term() && matches!(value, Value::Primitive(_) | Value::StructProc(_)) {
            return self.sink.reference(value);
        }
        if self.uses_shared() {
            if let Some(label) = self.labels.get(value) {
                return self.sink.atom(Class::Constant, &format!("-{}-", label.number));
            }
        } else if self.refers_back(value) {
            return;
        }
        self.part(value, Manner::Expression, |printer| printer.quoted_or_constructed(value));
    }

    fn quoted_or_constructed(&mut self, value: &Value) {
        let self_quoting = match value {
            Value::Null | Value::Symbol(_) | Value::Keyword(_) => false,
            _ if self.by_constructors() || !self.is_quotable(value) => {
                return deeper(|| self.constructed(value));
            }
            Value::Pair(_) => false,
            _ => match self.store.fields(value) {
                Some((kind, _)) => !matches!(kind, Kind::Vector | Kind::Box | Kind::MutablePair),
                None => self.store.table(value).is_none(),
            },
        };
        if !self_quoting {
            self.sink.prefix("'");
        }
        self.unlabelled(value);
    }

    /// In a term, only what reads back. In output, anything that has no part printed as a call.
    fn is_quotable(&mut self, value: &Value) -> bool {
        let Some(identity) = value.identity().filter(|_| !self.is_term()) else {
            return !self.is_term() || value.is_datum();
        };
        if let Some(known) = self.quotable.get(&identity) {
            return *known;
        }
        self.quotable.insert(identity, true);
        let store = self.store;
        if store.property(value, &crate::engine::value::Property::CustomWrite).is_some() {
            return true;
        }
        let printed_as_call = match (store.fields(value), store.table(value)) {
            (Some((Kind::Struct(of), _)), _) => of.lineage().any(|kind| kind.transparent),
            (Some((kind, _)), _) => matches!(
                kind,
                Kind::MutablePair | Kind::Image(_) | Kind::System(System::Tuple | System::SExpression)
            ),
            (_, table) => table.is_some_and(|table| matches!(table.flavor, Flavor::Set(_))),
        };
        let quotable =
            !printed_as_call && parts(store, value).into_iter().all(|part| deeper(|| self.is_quotable(part)));
        self.quotable.insert(identity, quotable);
        quotable
    }

    fn call(&mut self, constructor: &str, arguments: impl FnOnce(&mut Self)) {
        self.sink.open("(");
        self.sink.atom(Class::Constructor, constructor);
        arguments(self);
        self.sink.close(')');
    }

    fn call_on<'v>(&mut self, constructor: &str, arguments: impl IntoIterator<Item = &'v Value>) {
        self.call(constructor, |printer| printer.each(arguments, Self::expression));
    }

    /// The call that builds the outermost layer of `value`.
    pub(super) fn constructed(&mut self, value: &Value) {
        let store = self.store;
        let value = if let Some(Object::Named(named)) = store.object(value) { named } else { value };
        let is_named = self.is_term() && store.name_of(value).is_some();
        let is_object = matches!(value, Value::Object(_));
        let literal = self.is_term() && !is_object;
        if let Some((kind, fields)) = store.fields(value) {
            return match kind {
                Kind::MutablePair if self.purpose != (Purpose::Term { pairs: Pairs::Mutable }) => {
                    self.call_on("mcons", fields)
                }
                Kind::MutablePair if is_named => self.call_on("cons", fields),
                Kind::MutablePair => self.list(Pairs::Mutable, value),
                Kind::Vector => self.call_on(if literal { "vector-immutable" } else { "vector" }, fields),
                Kind::Box => self.call_on(if literal { "box-immutable" } else { "box" }, fields),
                Kind::Values | Kind::System(System::Tuple) => self.call_on("values", fields),
                Kind::System(System::SExpression | System::Regexp | System::Pregexp) => {
                    self.unlabelled(value)
                }
                Kind::Struct(of) if self.is_term() => {
                    self.sink.open("(");
                    self.sink.constructor_of(of);
                    self.struct_fields(of, fields, Self::expression);
                    self.sink.close(')');
                }
                Kind::Struct(of) => {
                    let name = if self.by_constructors() { of.constructor } else { of.name };
                    self.call(name.name(), |printer| printer.struct_fields(of, fields, Self::expression));
                }
                Kind::System(System::Signature(Sort::Named | Sort::Struct))
                    if let Value::Symbol(name) = fields[0] =>
                {
                    self.sink.atom(Class::Constructor, name.name())
                }
                Kind::System(System::Signature(Sort::Cons)) if !self.is_term() => {
                    self.sink.atom(Class::Constant, "pair")
                }
                Kind::System(System::Signature(_)) if !self.is_term() => {
                    self.sink.atom(Class::Constant, "<signature>")
                }
                Kind::System(System::Property) if !self.is_term() => {
                    self.sink.atom(Class::Constant, "(make-:property ...)")
                }
                Kind::Image(_) if !self.is_term() && self.by_constructors() => {
                    self.sink.atom(Class::Constant, "#<image>")
                }
                Kind::Image(_) if !self.is_term() => {
                    self.sink.atom(Class::Constant, "(object:image% ... ...)")
                }
                Kind::Image(image) if image.number == 0 => self.sink.atom(Class::Constructor, "empty-image"),
                Kind::Image(image) => self.sink.image(image),
                _ if !self.is_term() => self.unlabelled(value),
                Kind::System(System::Property) if let [Value::Bool(_)] = fields => {
                    self.call_on("expect", [&fields[0], &Value::Bool(true)])
                }
                Kind::System(System::Signature(Sort::Written) | System::Property) => {
                    self.expression(&fields[0])
                }
                Kind::Syntax(_) => {
                    self.sink.prefix("#'");
                    self.quoted(&value.stripped());
                }
                Kind::Stream if fields.is_empty() => self.sink.atom(Class::Constructor, "empty-stream"),
                Kind::Stream => {
                    self.call(if fields.len() == 1 { "stream-lazy" } else { "stream-cons" }, |printer| {
                        printer.each(fields, Self::stream_part);
                    })
                }
                Kind::System(kind @ (System::Always | System::Never)) => {
                    self.sink.atom(Class::Constructor, kind.constructor())
                }
                Kind::System(
                    kind @ (System::Stdout
                    | System::Stderr
                    | System::Namespace
                    | System::Anchor
                    | System::Stdin
                    | System::Grammar
                    | System::YieldTag),
                ) => self.sink.atom(Class::Constant, &format!("#<{}>", kind.printed())),
                Kind::System(System::StructProperty) if let [Value::Symbol(name), _] = fields => {
                    self.sink.atom(Class::Constructor, name.name())
                }
                Kind::System(kind) => self.call_on(kind.constructor(), fields),
                Kind::Sequence(sequence) => self.call_on(sequence.constructor(), fields),
                Kind::TestSuite => self.call("test-suite", |printer| {
                    printer.expression(&fields[0]);
                    printer.sink.open("(");
                    printer.expression(&fields[1]);
                    printer.sink.close(')');
                }),
            };
        }
        if let Some(table) = store.table(value) {
            return self.table_call(table, is_object);
        }
        match (value, store.object(value), store.arity(value)) {
            (Value::Pair(pair), ..) if is_named => self.call_on("cons", [&pair.car, &pair.cdr]),
            (Value::Pair(_), ..) => self.list(Pairs::Immutable, value),
            (Value::Void, ..) => self.call_on("void", []),
            (_, Some(Object::Runtime(runtime)), _) if self.is_term() => self.runtime(runtime),
            (_, Some(Object::Runtime(_)), _) => self.unlabelled(value),
            (Value::Eof, ..) if self.is_term() => self.sink.atom(Class::Constructor, "eof"),
            (_, Some(Object::Text(_)), _) if self.is_term() => {
                self.call("string-copy", |printer| printer.atom(value))
            }
            (_, Some(Object::Promise(_)), _) => {
                self.call("delay", |printer| printer.sink.atom(Class::Punctuation, "..."))
            }
            (Value::Primitive(primitive), ..) if !primitive.prints_as_outline => {
                self.sink.atom(Class::Constructor, primitive.name);
            }
            (.., Some(arity)) => self.procedure_outline(arity),
            _ => self.atom(value),
        }
    }

    /// What has been worked out already needs no `force`.
    fn stream_part(&mut self, part: &Value) {
        match self.store.object(part) {
            Some(Object::Promise(_)) => self.call_on("force", [part]),
            _ => self.expression(part),
        }
    }

    fn runtime(&mut self, runtime: &Runtime) {
        if let Runtime::InputPort(port) = runtime {
            let text = super::write_string(port.text[port.position..].chars());
            return self.call(runtime.constructor(), |printer| printer.sink.atom(Class::String, &text));
        }
        if let Runtime::StringPort(port) = runtime {
            let text = super::write_string(self.store.port_text(port));
            return self.call(runtime.constructor(), |printer| printer.sink.atom(Class::String, &text));
        }
        self.call(runtime.constructor(), |printer| {
            printer.each(&runtime.shown(), |printer, argument| {
                if let Some(keyword) = argument.keyword {
                    printer.sink.atom(Class::Constant, keyword);
                }
                printer.expression(&argument.value);
            })
        });
    }

    fn list(&mut self, pairs: Pairs, value: &Value) {
        if self.has_runs(pairs, value) && self.list_in_runs(pairs, value) {
            return;
        }
        let (items, tail) = self.chain(pairs, value);
        let proper = matches!(tail, Value::Null);
        if proper && self.style.printing != Printing::Constructors(Lists::Cons) {
            return self.call_on("list", items);
        }
        if !self.by_constructors() && items.len() > 1 && pairs == Pairs::Immutable {
            return self.call_on("list*", items.into_iter().chain([tail]));
        }
        self.conses(&items, tail);
    }

    pub(super) fn conses(&mut self, items: &[&Value], tail: &Value) {
        let mut opened = 0;
        self.each(items.iter().copied(), |printer, item| {
            opened += 1;
            printer.sink.open("(");
            printer.sink.atom(Class::Constructor, "cons");
            printer.expression(item);
        });
        if opened == items.len() {
            self.each([tail], Self::expression);
        }
        (0..opened).for_each(|_| self.sink.close(')'));
    }

    fn table_call(&mut self, table: &Table, mutable: bool) {
        let suffix = table.flavor.equality().suffix();
        if matches!(table.flavor, Flavor::Set(_)) {
            return self
                .call_on(&format!("{}set{suffix}", if mutable { "mutable-" } else { "" }), table.keys());
        }
        if !(self.by_constructors() || (mutable && self.is_term())) {
            let contents = self.entries(table).into_iter().flat_map(|(key, value)| [key, value]);
            return self.call_on(&format!("hash{suffix}"), contents);
        }
        // A language that prints constructors takes a table's entries as two-element lists, but prints them as pairs.
        let entry = if self.by_constructors() && self.is_term() { "list" } else { "cons" };
        self.call(
            &format!("make-{}hash{suffix}", if mutable { table.hold.infix() } else { "immutable-" }),
            |printer| {
                if table.len() > 0 {
                    printer.call("list", |printer| {
                        printer.each(printer.entries(table), |printer, (key, value)| {
                            printer.call_on(entry, [key, value])
                        });
                    });
                }
            },
        );
    }

    /// `(lambda (a1 a2) ...)`, which is all that the constructor style has of a function.
    fn procedure_outline(&mut self, arity: Arity) {
        let clause = |printer: &mut Self, count: usize, rest: bool| {
            if count == 0 && rest {
                printer.sink.atom(Class::Constant, "args");
            } else {
                printer.sink.open("(");
                (1..=count).for_each(|n| printer.sink.atom(Class::Constant, &format!("a{n}")));
                if rest {
                    printer.sink.atom(Class::Constant, ". args");
                }
                printer.sink.close(')');
            }
            printer.sink.atom(Class::Punctuation, "...");
        };
        match arity.most() {
            Some(most) if most > arity.least() => self.call("case-lambda", |printer| {
                for count in arity.least()..=most {
                    printer.sink.open("(");
                    clause(printer, count, false);
                    printer.sink.close(')');
                }
            }),
            most => self.call("lambda", |printer| clause(printer, arity.least(), most.is_none())),
        }
    }
}
