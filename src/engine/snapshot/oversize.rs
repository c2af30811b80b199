//! Finding out cheaply whether a run comes to a value that is too large to write out.
//!
//! Sharing lets a value of a few pairs stand for a term of any length, so a value is weighed with each
//! shared part counted once and remembered. The weight is less than the number of tokens, by a small factor.

use rustc_hash::FxHashMap;

use super::readback::Writer;
use super::{Observer, View};
use crate::engine::machine::Machine;
use crate::engine::stack::deeper;
use crate::engine::syntax::{Piece, Program};
use crate::engine::value::{Closure, Identity, NodeId, Pairs, Value, VarId};

const MOST_TOKENS: usize = View::WHOLE.value;

/// No value has more tokens than this many times its weight.
const SLACK: usize = 8;

/// How many parts may be looked at to begin with, and how many more with each step.
const FIRST_EFFORT: isize = 32 << 20;
const EFFORT_PER_STEP: isize = 2048;

/// Watches the values that go through a run.
pub struct SizeWatch {
    effort_left: isize,
    /// The heaviest value that may or may not be too large.
    suspect: Option<Suspect>,
}

struct Suspect {
    machine: Machine,
    value: Value,
    weight: usize,
}

impl SizeWatch {
    pub fn new() -> SizeWatch {
        SizeWatch { effort_left: FIRST_EFFORT, suspect: None }
    }

    /// Looks at the values of the innermost form. True if one of them is certainly too large.
    pub fn finds_oversize(&mut self, machine: &Machine) -> bool {
        self.effort_left += EFFORT_PER_STEP;
        let thread = &machine.thread;
        let newest = &thread.values[thread.frames.last().map_or(0, |frame| frame.base as usize)..];
        for value in newest.iter().filter(|value| value.identity().is_some()) {
            if self.effort_left < 0 {
                break;
            }
            let mut scales = Scales { machine, known: FxHashMap::default(), effort: 0 };
            let weight = scales.contents(value);
            self.effort_left -= scales.effort;
            if weight > MOST_TOKENS {
                return true;
            }
            if weight > self.suspect.as_ref().map_or(MOST_TOKENS / SLACK, |suspect| suspect.weight) {
                self.suspect = Some(Suspect { machine: machine.clone(), value: value.clone(), weight });
            }
        }
        false
    }

    /// Settles the doubtful case by writing it out, and gives the state that has it if it is too large.
    pub fn oversize_state(self, observer: &Observer) -> Option<u64> {
        let Suspect { machine, value, .. } = self.suspect?;
        let mut writer = Writer::new(&machine, &observer.names, View::WHOLE);
        writer.term(|writer| match value {
            Value::Object(_) => writer.contents(&value),
            _ => writer.value(&value),
        });
        writer.folded.then_some(machine.steps())
    }
}

struct Scales<'m> {
    machine: &'m Machine,
    known: FxHashMap<Identity, usize>,
    effort: isize,
}

impl Scales<'_> {
    /// A value as it stands in a term, where an object is only a name.
    fn weigh(&mut self, value: &Value) -> usize {
        self.effort += 1;
        let is_named = match self.machine.store.closure(value) {
            Some(closure) => closure.home.is_some() || !self.machine.program.policy.substitutes(),
            None => matches!(value, Value::Object(_)),
        };
        let Some(identity) = value.identity().filter(|_| !is_named) else {
            return usize::from(!matches!(value, Value::Null));
        };
        if let Some(weight) = self.known.get(&identity) {
            return *weight;
        }
        let weight = deeper(|| self.contents(value));
        self.known.insert(identity, weight);
        weight
    }

    fn contents(&mut self, value: &Value) -> usize {
        let store = &self.machine.store;
        if let Some(closure) = store.closure(value) {
            self.substituted(closure)
        } else if let Some((_, fields)) = store.fields(value) {
            self.all(fields.iter())
        } else if let Some(table) = store.table(value) {
            self.all(table.contents())
        } else if let Value::Pair(_) = value {
            let links =
                std::iter::successors(Some(value), |rest| Some(store.halves(Pairs::Immutable, rest)?.1));
            self.all(links.map(|link| store.halves(Pairs::Immutable, link).map_or(link, |(item, _)| item)))
        } else {
            1
        }
    }

    fn all<'v>(&mut self, parts: impl Iterator<Item = &'v Value>) -> usize {
        let mut total = 1;
        for part in parts {
            total += self.weigh(part);
            if total > MOST_TOKENS {
                return MOST_TOKENS + 1;
            }
        }
        total
    }

    /// The values that stand in a procedure's text in place of its variables.
    fn substituted(&mut self, closure: &Closure) -> usize {
        let machine = self.machine;
        let program = &*self.machine.program;
        let replaced = closure.captured.iter().map(|key| machine.store.location(*key));
        let values = replaced.filter(|location| !program[location.var].shown).flat_map(|location| {
            let count = occurrences(program, program[closure.function].written, location.var);
            std::iter::repeat_n(&location.value, count)
        });
        self.all(values)
    }
}

fn occurrences(program: &Program, node: NodeId, var: VarId) -> usize {
    let within = |piece: &Piece| match *piece {
        Piece::Var(written) => usize::from(written == var),
        Piece::Operand(index) => occurrences(program, program[node].operands[index], var),
        Piece::Child(inner) | Piece::Rest { of: inner, .. } => occurrences(program, inner, var),
        _ => 0,
    };
    deeper(|| program[node].shape.iter().map(within).sum())
}
