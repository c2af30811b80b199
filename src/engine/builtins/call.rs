//! One call of a built-in: its arguments, checked as they are asked for, and its way of making results.

use std::fmt::Display;

use num::BigInt;

use super::{Body, Builtin, Error, ErrorKind, Fault, Limit, Reply, World};
use crate::engine::value::number::size::{self, Excess};
use crate::engine::value::number::{Number, Real};
use crate::engine::value::runtime::RuntimeKind;
use crate::engine::value::{Half, Interference, Kind, Object, Pairs, Primitive, Store, Symbol, Text, Value};

/// A pair with its reference counts.
pub const PAIR_BYTES: usize = 80;

/// Of the numbers whose greatest common divisor is asked for, which takes quadratic time. It is over 150,000 digits.
const MOST_DIVISOR_BITS: u64 = 1 << 19;

pub struct Call<'a> {
    pub primitive: &'static Primitive,
    pub args: &'a [Value],
    pub keywords: &'a [(Symbol, Value)],
    pub store: &'a mut Store,
    pub world: &'a mut World,
}

impl<'a> Call<'a> {
    /// The built-in itself, for a template that calls it again.
    pub fn this(&self) -> Value {
        Value::Primitive(self.primitive)
    }

    /// Another built-in of the same dialect.
    pub fn sibling(&self, name: &str) -> Value {
        let builtins = self.world.builtins;
        builtins.named(builtins.dialect_of(self.primitive), name)
    }

    fn row(&self) -> &'static Builtin {
        self.world.builtins.builtin(self.primitive)
    }

    pub fn is_plain(&self, procedure: &Value) -> bool {
        self.world.builtins.is_plain(procedure)
    }

    pub fn arg(&self, index: usize) -> Value {
        self.args[index].clone()
    }

    pub fn keyword(&self, name: &str) -> Option<&'a Value> {
        self.keywords.iter().find(|(keyword, _)| keyword.name() == name).map(|(_, value)| value)
    }

    /// The optional argument at `index`, read by `read`.
    pub fn optional<T>(&self, index: usize, read: fn(&Self, usize) -> Reply<T>) -> Reply<Option<T>> {
        (index < self.args.len()).then(|| read(self, index)).transpose()
    }

    /// Every argument from `first` on, read by `read`.
    pub fn each<T>(&self, first: usize, read: fn(&Self, usize) -> Reply<T>) -> Reply<Vec<T>> {
        (first..self.args.len()).map(|index| read(self, index)).collect()
    }

    pub fn show(&self, value: &Value) -> String {
        self.world.style.brief(self.store, value)
    }

    pub fn who(&self) -> &'static str {
        self.primitive.name
    }

    /// An error that says `name: problem`.
    pub fn fail(&self, problem: impl Display) -> Fault {
        self.fail_as(ErrorKind::Contract, problem)
    }

    pub fn fail_as(&self, kind: ErrorKind, problem: impl Display) -> Fault {
        Fault::new(kind, format!("{}: {problem}", self.who()))
    }

    pub fn division_by_zero(&self) -> Fault {
        self.fail_as(ErrorKind::DivideByZero, "division by zero")
    }

    pub fn wrong(&self, index: usize, expected: &str) -> Fault {
        let says_position =
            self.args.len() > 1 && self.row().position_from.is_some_and(|first| index >= first);
        let error = Error::Violation {
            who: self.row().blamed.to_owned(),
            expected: expected.to_owned(),
            given: self.show(&self.args[index]),
            position: says_position.then_some(index),
        };
        error.into()
    }

    pub fn wrong_value(&self, given: &Value, expected: &str) -> Fault {
        Fault::violation(self.row().blamed, expected, self.show(given))
    }

    /// The argument at `index`, if `convert` takes it.
    pub fn typed<T>(
        &self,
        index: usize,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Reply<T> {
        convert(&self.args[index]).ok_or_else(|| self.wrong(index, expected))
    }

    pub fn number(&self, index: usize) -> Reply<Number> {
        self.typed(index, "number?", Value::as_number)
    }

    pub fn real(&self, index: usize) -> Reply<Real> {
        self.typed(index, "real?", Value::as_real)
    }

    /// An integer, exact or not.
    pub fn integer(&self, index: usize) -> Reply<BigInt> {
        self.typed(index, "integer?", |value| value.as_real()?.to_integer())
    }

    pub fn exact_integer(&self, index: usize) -> Reply<BigInt> {
        self.typed(index, "exact-integer?", |value| value.as_real().filter(Real::is_exact)?.to_integer())
    }

    /// A count or an index. One too large for the machine is as good as infinite.
    pub fn natural(&self, index: usize) -> Reply<usize> {
        self.typed(index, "exact-nonnegative-integer?", as_natural)
    }

    pub fn character(&self, index: usize) -> Reply<char> {
        self.typed(index, "char?", as_char)
    }

    pub fn symbol(&self, index: usize) -> Reply<Symbol> {
        self.typed(index, "symbol?", |value| if let Value::Symbol(name) = value { Some(*name) } else { None })
    }

    pub fn chars(&self, index: usize) -> Reply<&[char]> {
        self.store.chars(&self.args[index]).ok_or_else(|| self.wrong(index, "string?"))
    }

    pub fn string(&self, index: usize) -> Reply<String> {
        let chars = self.chars(index)?;
        self.world.reserve(chars.len(), 1)?;
        crate::engine::work::compute(2 * chars.len() as u64);
        Ok(String::from_iter(chars))
    }

    pub fn fields(&self, index: usize, kind: &Kind, expected: &str) -> Reply<&[Value]> {
        self.store.fields_of(kind, &self.args[index]).ok_or_else(|| self.wrong(index, expected))
    }

    pub fn runtime<Of: RuntimeKind>(&self, index: usize) -> Reply<&Of> {
        self.store.get(&self.args[index]).ok_or_else(|| self.wrong(index, Of::CONTRACT))
    }

    /// An argument, which must be an object of that kind.
    pub fn object<Of: RuntimeKind>(&self, index: usize) -> Reply {
        self.runtime::<Of>(index).map(|_| self.arg(index))
    }

    /// Changes the first argument, and gives `(void)`.
    pub fn change<Of: RuntimeKind>(&mut self, change: impl FnOnce(&mut Of)) -> Reply {
        self.runtime::<Of>(0)?;
        self.store.change(&self.args[0], change);
        Ok(Value::Void)
    }

    /// The reply of the predicate for that kind.
    pub fn is<Of: RuntimeKind>(&mut self) -> Reply {
        ok(self.store.get::<Of>(&self.args[0]).is_some())
    }

    /// What a call of `procedure` may do besides giving a result.
    pub fn interference(&self, procedure: &Value) -> Interference {
        match (procedure, self.store.closure(procedure)) {
            (_, Some(closure)) => closure.signature.interference,
            (Value::Object(_), None) => Interference::ALL,
            _ => Interference {
                changes_data: self.world.builtins.row_of(procedure).is_some_and(|row| row.changes.is_some()),
                captures: false,
            },
        }
    }

    /// Whether `procedure` may change `data`, so that each element must be fetched when its turn comes.
    pub fn may_change(&self, procedure: &Value, data: &[Value]) -> bool {
        data.iter().any(|data| matches!(data, Value::Object(_))) && self.interference(procedure).is_any()
    }

    pub fn thunk(&self, index: usize) -> Reply {
        self.procedure_of(index, 0).map_err(|_| self.wrong(index, "(procedure-arity-includes/c 0)"))
    }

    pub fn procedure(&self, index: usize) -> Reply {
        self.typed(index, "procedure?", |value| self.store.arity(value).map(|_| value.clone()))
    }

    pub fn accepts(&self, procedure: &Value, count: usize) -> bool {
        self.store.arity(procedure).is_some_and(|arity| arity.accepts(count))
    }

    /// A procedure that takes `count` arguments.
    pub fn procedure_of(&self, index: usize, count: usize) -> Reply {
        if self.accepts(&self.args[index], count) {
            return Ok(self.arg(index));
        }
        Err(self.wrong(index, &format!("({}. -> . any/c)", "any/c ".repeat(count))))
    }

    pub fn on_mutable_pairs(&self) -> bool {
        self.primitive.pairs == Pairs::Mutable
    }

    /// The halves of a pair of this dialect.
    pub fn halves<'v>(&'v self, value: &'v Value) -> Option<(&'v Value, &'v Value)> {
        self.store.halves(self.primitive.pairs, value)
    }

    /// The elements of a proper list of this dialect.
    pub fn elements(&self, list: &Value) -> Option<Vec<Value>> {
        self.store.elements(self.primitive.pairs, list)
    }

    pub fn list(&self, index: usize) -> Reply<Vec<Value>> {
        self.elements(&self.args[index]).ok_or_else(|| self.not_a_list(&self.args[index]))
    }

    /// Functions on lists of mutable pairs check nothing, and fail in `mcar` or `mcdr`.
    pub fn not_a_mutable_pair(&self, half: Half, given: &Value) -> Fault {
        Fault::violation(half.choose("mcar", "mcdr"), "mpair?", self.show(given))
    }

    pub fn not_a_list(&self, given: &Value) -> Fault {
        if self.on_mutable_pairs() {
            return self.not_a_mutable_pair(self.row().fails_at, given);
        }
        match self.args.iter().position(|arg| std::ptr::eq(arg, given)) {
            Some(index) => self.wrong(index, "list?"),
            None => self.wrong_value(given, "list?"),
        }
    }

    /// Checks that an argument is a list, without copying it where that can be helped.
    pub fn list_length(&self, index: usize) -> Reply<usize> {
        match self.args[index].list_length() {
            Some(length) if !self.on_mutable_pairs() => Ok(length),
            _ => self.list(index).map(|items| items.len()),
        }
    }

    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        self.world.cons(self.store, self.primitive.pairs, car, cdr)
    }

    pub fn new_list(&mut self, items: Vec<Value>) -> Reply {
        self.new_list_onto(items, Value::Null)
    }

    pub fn new_list_onto(&mut self, items: Vec<Value>, tail: Value) -> Reply {
        self.world.reserve(items.len(), PAIR_BYTES)?;
        Ok(items.into_iter().rfold(tail, |rest, item| self.cons(item, rest)))
    }

    pub fn new_string(&mut self, chars: impl IntoIterator<Item = char>) -> Reply {
        let chars = chars.into_iter();
        self.world.reserve(chars.size_hint().1.unwrap_or(0), size_of::<char>())?;
        let chars: Vec<char> = chars.collect();
        self.world.reserve(chars.len(), size_of::<char>())?;
        Ok(match self.world.mutability.strings {
            true => self.store.allocate(Object::Text(Text::new(chars, false).into())),
            false => Value::chars(chars),
        })
    }

    pub fn new_vector(&mut self, items: Vec<Value>) -> Reply {
        self.world.reserve(items.len(), size_of::<Value>())?;
        Ok(self.store.allocate(Object::fields(Kind::Vector, items)))
    }

    /// Fails if a result that is sure to have this many bits is too large.
    pub fn number_fits(&self, bits: u64) -> Reply<()> {
        if size::is_surely_over(bits as f64 - 1.0, size::MOST_DIGITS) {
            return Err(Limit::Number.into());
        }
        self.world.reserve(bits as usize / 8, 1)
    }

    pub fn divisor_fits(&self, bits: u64) -> Reply<()> {
        if bits > MOST_DIVISOR_BITS { Err(Limit::Division.into()) } else { Ok(()) }
    }

    /// Calls `procedure` here and now. The caller has seen that it [is plain](Self::is_plain).
    pub fn call_plain(&mut self, procedure: &Value, args: &[Value]) -> Reply {
        let Value::Primitive(primitive) = procedure.unsigned() else {
            return Err(Fault::not_a_procedure(self.show(procedure)));
        };
        let row = self.world.builtins.builtin(primitive);
        match row.body {
            Body::Plain(body) if primitive.arity.accepts(args.len()) => {
                body(&mut Call { primitive, args, keywords: &[], store: self.store, world: self.world })
            }
            _ => Err(row.wrong_count(args.len())),
        }
    }

    /// The index at `index`, which must fall within the `length` elements of the first argument.
    pub fn index_into(&self, index: usize, length: usize, noun: &str) -> Reply<usize> {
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
    pub fn range_into(&self, index: usize, length: usize, noun: &str) -> Reply<std::ops::Range<usize>> {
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

pub fn as_natural(value: &Value) -> Option<usize> {
    match value {
        Value::Fix(n) => usize::try_from(*n).ok(),
        Value::Big(_) => value.as_real()?.is_positive().then_some(usize::MAX),
        _ => None,
    }
}

pub fn as_char(value: &Value) -> Option<char> {
    if let Value::Char(c) = value { Some(*c) } else { None }
}

/// Fails with the limit that a number is past, if it is past one.
pub fn refuse(excess: Option<Excess>) -> Reply<()> {
    match excess {
        Some(Excess::Numerator) => Err(Limit::Number.into()),
        Some(Excess::Denominator) => Err(Limit::Division.into()),
        None => Ok(()),
    }
}

/// The reply of arithmetic that may make a number larger.
pub fn bounded(number: Number) -> Reply {
    refuse(number.excess())?;
    ok(number)
}

/// The reply of a predicate, or of anything else that converts to a value.
pub fn ok(value: impl Into<Value>) -> Reply {
    Ok(value.into())
}

/// Whether `holds` is true of each item and the next.
pub fn chained<T>(items: &[T], holds: impl Fn(&T, &T) -> bool) -> Reply {
    ok(items.windows(2).all(|pair| holds(&pair[0], &pair[1])))
}
