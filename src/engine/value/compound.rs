//! Immutable compound data: pairs, strings, and records (structs, literal vectors and the like).

use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Birth, LocationKey, Symbol, System, Value, VarId};
use crate::engine::footprint::{self, Metered};
use crate::engine::picture::Image;

/// The two counts in front of every `Rc`, and the allocator's own word.
pub(super) const OVERHEAD: usize = 3 * size_of::<usize>();

/// The two sorts of pair that a list can be made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairs {
    Immutable,
    Mutable,
}

impl Pairs {
    /// A pair that is no object, because the program has no way to change it.
    #[inline]
    pub fn in_place(self, car: Value, cdr: Value) -> Value {
        match self {
            Pairs::Immutable => Value::cons(car, cdr),
            Pairs::Mutable => Value::record(Kind::MutablePair, [car, cdr]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    Car,
    Cdr,
}

impl Half {
    #[inline]
    pub fn choose<T>(self, car: T, cdr: T) -> T {
        if self == Half::Car { car } else { cdr }
    }
}

/// A pair knows a few facts about everything below it, so that `list?`, `length`, the collector and the
/// printer need not walk it.
#[derive(Debug)]
pub struct Pair {
    pub car: Value,
    pub cdr: Value,
    /// Zero when the chain does not end in the empty list.
    length: u32,
    pub(super) holds_objects: bool,
    pub(super) is_datum: bool,
    pub(super) mark: Cell<u64>,
    pub(super) birth: Birth,
}

impl Pair {
    pub(super) fn new(car: Value, cdr: Value) -> Pair {
        footprint::add(size_of::<Pair>() + OVERHEAD);
        Pair {
            length: cdr.list_length().map_or(0, |rest| rest as u32 + 1),
            holds_objects: car.holds_objects() || cdr.holds_objects(),
            is_datum: car.is_datum() && cdr.is_datum(),
            mark: Cell::new(0),
            birth: Birth::now(),
            car,
            cdr,
        }
    }

    pub fn list_length(&self) -> Option<usize> {
        (self.length > 0).then_some(self.length as usize)
    }
}

impl Drop for Pair {
    fn drop(&mut self) {
        footprint::remove(size_of::<Pair>() + OVERHEAD);
        release(&mut self.car);
        let mut rest = mem::replace(&mut self.cdr, Value::Null);
        while let Value::Pair(next) = &mut rest
            && let Some(next) = Rc::get_mut(next)
        {
            rest = mem::replace(&mut next.cdr, Value::Null);
        }
        release(&mut rest);
    }
}

/// Drops a part of a dying value where the recursion cannot overflow the stack.
#[inline]
fn release(part: &mut Value) {
    match &*part {
        Value::Pair(pair) if Rc::strong_count(pair) > 1 => *part = Value::Null,
        Value::Record(record) if Rc::strong_count(record) > 1 => *part = Value::Null,
        Value::Pair(_) | Value::Record(_) | Value::Table(_) => drop_nested(mem::replace(part, Value::Null)),
        _ => {}
    }
}

/// Past some depth, a part waits until the outermost drop is done. A stack for it would be larger than the data.
fn drop_nested(part: Value) {
    const DEEPEST: usize = 32;
    thread_local! {
        static DEPTH: Cell<usize> = const { Cell::new(0) };
        static WAITING: RefCell<ManuallyDrop<Vec<Value>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
    }
    let depth = DEPTH.get();
    if depth == DEEPEST {
        return WAITING.with_borrow_mut(|waiting| waiting.push(part));
    }
    DEPTH.set(depth + 1);
    drop(part);
    while depth == 0
        && let Some(next) = WAITING.with_borrow_mut(|waiting| waiting.pop())
    {
        drop(next);
    }
    DEPTH.set(depth);
}

#[derive(Clone, Debug)]
pub struct Text {
    chars: Metered<Box<[char]>>,
    /// A literal, or otherwise a string that `string-set!` refuses.
    pub immutable: bool,
    pub(super) birth: Birth,
}

impl Text {
    pub fn new(chars: Vec<char>, immutable: bool) -> Text {
        let bytes = size_of_val(chars.as_slice()) + 2 * OVERHEAD;
        Text { chars: Metered::new(chars.into(), bytes), immutable, birth: Birth::now() }
    }

    pub fn chars(&self) -> &[char] {
        &self.chars
    }

    pub fn chars_mut(&mut self) -> &mut [char] {
        self.chars.get_mut()
    }
}

/// What a row of fields is, be it an immutable [`Record`] or a mutable object.
#[derive(Clone, Debug)]
pub enum Kind {
    Vector,
    Box,
    /// As a record, this is a mutable pair in a program that has no way to mutate one.
    MutablePair,
    Struct(Rc<StructType>),
    /// Zero or several results on their way to a continuation that takes them.
    Values,
    /// Nothing, a promise of a stream, or promises of the first element and of the rest.
    Stream,
    /// The arguments of the call that would make what is left of the sequence.
    Sequence(Sequence),
    /// A name and a thunk.
    TestSuite,
    System(System),
    /// It has no fields.
    Image(Rc<Image>),
    /// Its one field is its content.
    Syntax(Rc<super::syntax::Wrap>),
}

impl Kind {
    /// Whether it is a structure type that keeps its own definition alive.
    pub(super) fn is_generative(&self) -> bool {
        matches!(self, Kind::Struct(of) if of.generation.is_some())
    }

    pub fn is(&self, other: &Kind) -> bool {
        match (self, other) {
            (Kind::Struct(a), Kind::Struct(b)) => Rc::ptr_eq(a, b),
            (Kind::Sequence(a), Kind::Sequence(b)) => a == b,
            (Kind::System(a), Kind::System(b)) => a == b,
            _ => mem::discriminant(self) == mem::discriminant(other),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequence {
    Range,
    InclusiveRange,
    Naturals,
    List,
    Vector,
    String,
    /// Of a list of key-value pairs.
    Entries,
    /// A list of what a table or a set has. Unlike any other, it is no stream.
    Members,
    Indexed,
    Cycle,
    Chain,
    Value,
    /// Of a mutable table and a list of keys, which are looked up as their turns come.
    At(Part),
}

/// What a walk over a table gives for each key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Key,
    Value,
    Pair,
    Both,
}

impl Sequence {
    /// Whether the stream functions take it too.
    pub fn is_stream(self) -> bool {
        matches!(self, Sequence::Range | Sequence::InclusiveRange | Sequence::Naturals | Sequence::List)
    }

    pub fn constructor(self) -> &'static str {
        match self {
            Sequence::Range => "in-range",
            Sequence::InclusiveRange => "in-inclusive-range",
            Sequence::Naturals => "in-naturals",
            Sequence::List | Sequence::Members => "in-list",
            Sequence::Vector => "in-vector",
            Sequence::String => "in-string",
            Sequence::Entries => "in-dict",
            Sequence::Indexed => "in-parallel",
            Sequence::Cycle => "in-cycle",
            Sequence::Chain => "in-sequences",
            Sequence::Value => "in-value",
            Sequence::At(Part::Key) => "in-keys-at",
            Sequence::At(Part::Value) => "in-values-at",
            Sequence::At(Part::Pair) => "in-pairs-at",
            Sequence::At(Part::Both) => "in-entries-at",
        }
    }
}

/// Most records are small, and so take one allocation.
pub type RecordFields = SmallVec<[Value; 3]>;

#[derive(Debug)]
pub struct Record {
    pub kind: Kind,
    pub fields: RecordFields,
    pub(super) holds_objects: bool,
    pub(super) is_datum: bool,
    pub(super) mark: Cell<u64>,
    pub(super) birth: Birth,
}

impl Record {
    #[inline]
    pub fn new(kind: Kind, fields: RecordFields) -> Record {
        let quotable = matches!(
            kind,
            Kind::Vector | Kind::Box | Kind::MutablePair | Kind::System(System::Regexp | System::Pregexp)
        );
        let record = Record {
            holds_objects: kind.is_generative() || fields.iter().any(Value::holds_objects),
            is_datum: quotable && fields.iter().all(Value::is_datum),
            mark: Cell::new(0),
            birth: Birth::now(),
            kind,
            fields,
        };
        footprint::add(record.bytes());
        record
    }

    fn bytes(&self) -> usize {
        let apart = if self.fields.spilled() { size_of_val(&*self.fields) } else { 0 };
        size_of::<Record>() + apart + OVERHEAD
    }

    /// Makes it a new record, which has this number for its first field.
    pub fn reuse_with(&mut self, first: i64) {
        mem::replace(&mut self.fields[0], Value::Fix(first)).discard();
        self.birth = Birth::now();
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        footprint::remove(self.bytes());
        self.fields.iter_mut().for_each(release);
    }
}

#[derive(Debug)]
pub struct StructType {
    pub name: Symbol,
    /// The name that its instances are written with.
    pub constructor: Symbol,
    /// The name that its constructor is printed with, and has in errors.
    pub printed_constructor: Symbol,
    pub parent: Option<Rc<StructType>>,
    /// The parent's fields included.
    pub field_count: usize,
    pub transparent: bool,
    /// Whether instances are objects.
    pub mutable: bool,
    /// Only of a type that a local definition has made by running.
    pub generation: Option<Generation>,
    /// The variable that stands for its definition, if that is the program's and defines no other type.
    pub declaration: Option<VarId>,
    pub guard: Option<Guard>,
}

/// What the fields of a new instance go through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// A function that only checks them, and has no free variables.
    Checks(super::FunctionId),
    /// The procedure that its definition attaches.
    Attached,
}

#[derive(Debug)]
pub struct Generation {
    /// The location that stands for this run of the definition.
    pub home: LocationKey,
    /// That location's number among those of its name.
    pub serial: u64,
}

impl StructType {
    /// This type, its parent, and so on up.
    pub fn lineage(&self) -> impl Iterator<Item = &StructType> {
        std::iter::successors(Some(self), |kind| kind.parent.as_deref())
    }

    pub fn is_a(&self, ancestor: &StructType) -> bool {
        self.lineage().any(|kind| std::ptr::eq(kind, ancestor))
    }

    pub fn inherited_fields(&self) -> usize {
        self.parent.as_ref().map_or(0, |parent| parent.field_count)
    }
}

impl System {
    /// The one value of a kind that has only one.
    pub fn only(self) -> Value {
        use System::*;
        const KINDS: [System; 9] = [YieldTag, Stdin, DefaultTag, Stdout, Stderr, Always, Never, Idle, Mail];
        thread_local!(static VALUES: [Value; 9] = KINDS.map(|kind| Value::record(Kind::System(kind), [])));
        let index = KINDS.iter().position(|kind| *kind == self).expect("there are many of this kind");
        VALUES.with(|values| values[index].clone())
    }
}
