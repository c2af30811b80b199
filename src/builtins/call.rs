//! One call of a built-in: its arguments, checked as they are asked for, and its way of making results.

use std::fmt::Display;

use num::BigInt;

use super::{Body, ErrorKind, Fault, Limit, Reply, World, registry};
use crate::value::number::{Number, Real};
use crate::value::{Dialect, Kind, Object, Primitive, Runtime, Store, Symbol, Text, Value};

/// A pair with its reference counts.
pub(super) const PAIR_BYTES: usize = 72;

/// Five million digits. Multiplying or printing numbers much larger takes minutes.
const MAX_NUMBER_BITS: u64 = 1 << 24;

/// The built-ins whose errors say which argument is wrong.
const SAYS_POSITION: &str = "argmax argmin boolean=? compose hash-has-key? hash-ref hash-ref! hash-remove hash-remove! \
    hash-set hash-set! make-list string-ref symbol=? vector-ref";

/// Built-ins that leave the checking of their arguments to another, whose name is then in the error.
const FAILS_INSIDE: &[(&str, &str)] = &[
    ("append*", "apply"),
    ("append-map", "map"),
    ("combinations", "in-combinations"),
    ("disjoin", "conjoin"),
    ("inclusive-range", "in-inclusive-range"),
    ("list->mutable-set", "in-stream"),
    ("list->set", "in-stream"),
    ("list->seteq", "in-stream"),
    ("range", "in-range"),
    ("raise-type-error", "raise-argument-error"),
    ("stream->list", "in-stream"),
    ("string-append*", "apply"),
];

/// `1st` for index 0.
pub(super) fn ordinal(index: usize) -> String {
    format!("{}{}", index + 1, ["st", "nd", "rd"].get(index).unwrap_or(&"th"))
}

pub struct Call<'a> {
    pub primitive: &'static Primitive,
    pub args: &'a [Value],
    pub keywords: &'a [(Symbol, Value)],
    pub store: &'a mut Store,
    pub world: &'a mut World,
}

impl<'a> Call<'a> {
    /// The built-in itself, for a template that calls it again.
    pub(super) fn this(&self) -> Value {
        Value::Primitive(self.primitive)
    }

    /// Another built-in of the same dialect.
    pub(super) fn sibling(&self, name: &str) -> Value {
        registry().known(self.primitive.dialect, name)
    }

    pub(super) fn arg(&self, index: usize) -> Value {
        self.args[index].clone()
    }

    pub(super) fn keyword(&self, name: &str) -> Option<&'a Value> {
        self.keywords.iter().find(|(keyword, _)| keyword.name() == name).map(|(_, value)| value)
    }

    /// The optional argument at `index`, read by `read`.
    pub(super) fn optional<T>(&self, index: usize, read: fn(&Self, usize) -> Reply<T>) -> Reply<Option<T>> {
        (index < self.args.len()).then(|| read(self, index)).transpose()
    }

    /// Every argument from `first` on, read by `read`.
    pub(super) fn each<T>(&self, first: usize, read: fn(&Self, usize) -> Reply<T>) -> Reply<Vec<T>> {
        (first..self.args.len()).map(|index| read(self, index)).collect()
    }

    pub(super) fn show(&self, value: &Value) -> String {
        self.world.style.brief(self.store, value)
    }

    pub(super) fn who(&self) -> &'static str {
        self.primitive.name
    }

    /// An error that says `name: problem`.
    pub(super) fn fail(&self, problem: impl Display) -> Fault {
        self.fail_as(ErrorKind::Contract, problem)
    }

    pub(super) fn fail_as(&self, kind: ErrorKind, problem: impl Display) -> Fault {
        Fault::new(kind, format!("{}: {problem}", self.who()))
    }

    pub(super) fn division_by_zero(&self) -> Fault {
        self.fail_as(ErrorKind::DivideByZero, "division by zero")
    }

    pub(super) fn wrong(&self, index: usize, expected: &str) -> Fault {
        let fault = self.wrong_value(&self.args[index], expected);
        let is_indexed = index == 0 && matches!(self.who(), "string-ref" | "vector-ref");
        let says_position =
            self.args.len() > 1 && !is_indexed && SAYS_POSITION.split(' ').any(|name| name == self.who());
        if says_position { fault.detail("argument position", ordinal(index)) } else { fault }
    }

    pub(super) fn wrong_value(&self, given: &Value, expected: &str) -> Fault {
        let inner = FAILS_INSIDE.iter().find(|(name, _)| *name == self.who());
        Fault::violation(
            inner.map_or(super::control::long_name(self.who()), |(_, inner)| inner),
            expected,
            self.show(given),
        )
    }

    /// The argument at `index`, if `convert` takes it.
    pub(super) fn typed<T>(
        &self,
        index: usize,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Reply<T> {
        convert(&self.args[index]).ok_or_else(|| self.wrong(index, expected))
    }

    pub(super) fn number(&self, index: usize) -> Reply<Number> {
        self.typed(index, "number?", Value::as_number)
    }

    pub(super) fn real(&self, index: usize) -> Reply<Real> {
        self.typed(index, "real?", Value::as_real)
    }

    /// An integer, exact or not.
    pub(super) fn integer(&self, index: usize) -> Reply<BigInt> {
        self.typed(index, "integer?", |value| value.as_real()?.to_integer())
    }

    pub(super) fn exact_integer(&self, index: usize) -> Reply<BigInt> {
        self.typed(index, "exact-integer?", |value| value.as_real().filter(Real::is_exact)?.to_integer())
    }

    /// A count or an index. One too large for the machine is as good as infinite.
    pub(super) fn natural(&self, index: usize) -> Reply<usize> {
        self.typed(index, "exact-nonnegative-integer?", as_natural)
    }

    pub(super) fn character(&self, index: usize) -> Reply<char> {
        self.typed(index, "char?", as_char)
    }

    pub(super) fn symbol(&self, index: usize) -> Reply<Symbol> {
        self.typed(index, "symbol?", |value| if let Value::Symbol(name) = value { Some(*name) } else { None })
    }

    pub(super) fn chars(&self, index: usize) -> Reply<&[char]> {
        self.store.chars(&self.args[index]).ok_or_else(|| self.wrong(index, "string?"))
    }

    pub(super) fn string(&self, index: usize) -> Reply<String> {
        self.chars(index).map(String::from_iter)
    }

    pub(super) fn fields(&self, index: usize, kind: &Kind, expected: &str) -> Reply<&[Value]> {
        self.store.fields_of(kind, &self.args[index]).ok_or_else(|| self.wrong(index, expected))
    }

    pub(super) fn runtime(&self, index: usize, kind: Runtime, expected: &str) -> Reply<&[Value]> {
        self.fields(index, &Kind::Runtime(kind), expected)
    }

    /// The reply of a predicate for a kind of the run-time system's.
    pub(super) fn is(&self, kinds: &[Runtime]) -> Reply {
        ok(kinds.iter().any(|kind| kind.of(self.store, &self.args[0]).is_some()))
    }

    pub(super) fn thunk(&self, index: usize) -> Reply {
        self.procedure_of(index, 0).map_err(|_| self.wrong(index, "(procedure-arity-includes/c 0)"))
    }

    pub(super) fn procedure(&self, index: usize) -> Reply {
        self.typed(index, "procedure?", |value| self.store.arity(value).map(|_| value.clone()))
    }

    pub(super) fn accepts(&self, procedure: &Value, count: usize) -> bool {
        self.store.arity(procedure).is_some_and(|arity| arity.accepts(count))
    }

    /// A procedure that takes `count` arguments.
    pub(super) fn procedure_of(&self, index: usize, count: usize) -> Reply {
        if self.accepts(&self.args[index], count) {
            return Ok(self.arg(index));
        }
        Err(self.wrong(index, &format!("({}. -> . any/c)", "any/c ".repeat(count))))
    }

    pub(super) fn on_mutable_pairs(&self) -> bool {
        self.primitive.dialect == Dialect::Sicp
    }

    /// The halves of a pair of this dialect.
    pub(super) fn halves<'v>(&'v self, value: &'v Value) -> Option<(&'v Value, &'v Value)> {
        self.store.halves(self.on_mutable_pairs(), value)
    }

    /// The elements of a proper list of this dialect.
    pub(super) fn elements(&self, list: &Value) -> Option<Vec<Value>> {
        self.store.elements(self.on_mutable_pairs(), list)
    }

    pub(super) fn list(&self, index: usize) -> Reply<Vec<Value>> {
        self.elements(&self.args[index]).ok_or_else(|| self.not_a_list(&self.args[index]))
    }

    /// The list functions of `sicp` check nothing, and fail in `mcar` or `mcdr`.
    pub(super) fn not_a_list(&self, given: &Value) -> Fault {
        match self.on_mutable_pairs() {
            true => super::pairs::not_a_mutable_pair(
                self,
                if matches!(self.who(), "length" | "reverse") { 'd' } else { 'a' },
                given,
            ),
            false => self
                .args
                .iter()
                .position(|arg| std::ptr::eq(arg, given))
                .map_or_else(|| self.wrong_value(given, "list?"), |index| self.wrong(index, "list?")),
        }
    }

    /// Checks that an argument is a list, without copying it where that can be helped.
    pub(super) fn list_length(&self, index: usize) -> Reply<usize> {
        match self.args[index].list_length() {
            Some(length) if !self.on_mutable_pairs() => Ok(length),
            _ => self.list(index).map(|items| items.len()),
        }
    }

    pub(super) fn cons(&mut self, car: Value, cdr: Value) -> Value {
        self.world.cons(self.store, self.on_mutable_pairs(), car, cdr)
    }

    pub(super) fn new_list(&mut self, items: Vec<Value>) -> Reply {
        self.new_list_onto(items, Value::Null)
    }

    pub(super) fn new_list_onto(&mut self, items: Vec<Value>, tail: Value) -> Reply {
        self.world.reserve(items.len(), PAIR_BYTES)?;
        Ok(items.into_iter().rfold(tail, |rest, item| self.cons(item, rest)))
    }

    pub(super) fn new_string(&mut self, chars: impl IntoIterator<Item = char>) -> Reply {
        let chars: Vec<char> = chars.into_iter().collect();
        self.world.reserve(chars.len(), size_of::<char>())?;
        Ok(match self.world.mutability.strings {
            true => self.store.allocate(Object::Text(Text::new(chars, false).into())),
            false => Value::chars(chars),
        })
    }

    pub(super) fn new_vector(&mut self, items: Vec<Value>) -> Reply {
        self.world.reserve(items.len(), size_of::<Value>())?;
        Ok(self.store.allocate(Object::fields(Kind::Vector, items)))
    }

    /// Fails if a result would have more than `bits` bits.
    pub(super) fn number_fits(&self, bits: u64) -> Reply<()> {
        if bits > MAX_NUMBER_BITS {
            Err(Limit::Number.into())
        } else {
            self.world.reserve(bits as usize / 8, 1)
        }
    }

    /// Fails if a greatest common divisor with a number of this size, which takes quadratic time, would take too long.
    pub(super) fn divisor_fits(&self, bits: u64) -> Reply<()> {
        if bits > MAX_NUMBER_BITS / 32 { Err(Limit::Division.into()) } else { Ok(()) }
    }

    /// Calls `procedure` here and now. The caller has seen that it [is plain](is_plain).
    pub(super) fn call_plain(&mut self, procedure: &Value, args: &[Value]) -> Reply {
        let Value::Primitive(primitive) = procedure else {
            return Err(Fault::not_a_procedure(self.show(procedure)));
        };
        match registry().builtin(primitive).body {
            Body::Plain(body) if primitive.arity.accepts(args.len()) => {
                body(&mut Call { primitive, args, keywords: &[], store: self.store, world: self.world })
            }
            _ => Err(super::wrong_count(primitive, args.len())),
        }
    }

    /// The index at `index`, which must fall within the `length` elements of the first argument.
    pub(super) fn index_into(&self, index: usize, length: usize, noun: &str) -> Reply<usize> {
        let position = self.natural(index)?;
        if position < length {
            return Ok(position);
        }
        Err(self.out_of_range("index", index, length.checked_sub(1), noun))
    }

    fn out_of_range(&self, what: &str, index: usize, last: Option<usize>, noun: &str) -> Fault {
        let given = self.show(&self.args[index]);
        let fault = match last {
            None => self.fail(format_args!("{what} is out of range for empty {noun}")).detail(what, given),
            Some(last) => {
                let fault = self.fail(format_args!("{what} is out of range")).detail(what, given);
                fault.detail("valid range", format_args!("[0, {last}]"))
            }
        };
        fault.detail(noun, self.show(&self.args[0]))
    }

    /// The optional start and end at `index` and after it, within the first argument.
    pub(super) fn range_into(
        &self,
        index: usize,
        length: usize,
        noun: &str,
    ) -> Reply<std::ops::Range<usize>> {
        let start = self.optional(index, Self::natural)?.unwrap_or(0);
        let end = self.optional(index + 1, Self::natural)?.unwrap_or(length);
        let last = (length > 0 || noun == "string").then_some(length);
        if start > length {
            Err(self.out_of_range("starting index", index, last, noun))
        } else if end > length {
            Err(self.out_of_range("ending index", index + 1, last, noun))
        } else if end < start {
            let fault = self.fail("ending index is smaller than starting index").detail("ending index", end);
            let fault =
                fault.detail("starting index", start).detail("valid range", format_args!("[0, {length}]"));
            Err(fault.detail(noun, self.show(&self.args[0])))
        } else {
            Ok(start..end)
        }
    }
}

/// Whether `procedure` is a built-in that never calls back, so that another can call it directly.
pub(super) fn is_plain(procedure: &Value) -> bool {
    matches!(procedure, Value::Primitive(primitive) if matches!(registry().builtin(primitive).body, Body::Plain(_)))
}

pub(super) fn as_natural(value: &Value) -> Option<usize> {
    match value {
        Value::Fix(n) => usize::try_from(*n).ok(),
        Value::Big(_) => value.as_real()?.is_positive().then_some(usize::MAX),
        _ => None,
    }
}

pub(super) fn as_char(value: &Value) -> Option<char> {
    if let Value::Char(c) = value { Some(*c) } else { None }
}

/// The reply of a predicate, or of anything else that converts to a value.
pub(super) fn ok(value: impl Into<Value>) -> Reply {
    Ok(value.into())
}

/// Whether `holds` is true of each item and the next.
pub(super) fn chained<T>(items: &[T], holds: impl Fn(&T, &T) -> bool) -> Reply {
    ok(items.windows(2).all(|pair| holds(&pair[0], &pair[1])))
}
