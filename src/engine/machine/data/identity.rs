//! Explaining a comparison whose result turns on something that a state does not show.

use crate::engine::builtins::{Among, Comparing};
use crate::engine::machine::{Focus, Machine};
use crate::engine::syntax::Op;
use crate::engine::value::{Birth, Equality, Value, eq, eqv};

/// Of a longer list or table, the rest is not looked at.
const MOST_CANDIDATES: usize = 200;

/// What the redex's comparison has met.
pub enum Likeness {
    /// Two values that are written alike, with when they were made.
    Different(Option<Birth>, Option<Birth>),
    /// One value, which is written in two places.
    Same(Option<Birth>),
    /// `eq?` on equal numbers that are not small integers.
    Unspecified,
}

impl Machine {
    pub(in crate::engine::machine) fn likeness(&self) -> Option<Likeness> {
        if self.thread.focus != Focus::Frame || !matches!(self.program[self.thread.top().node].op, Op::Call) {
            return None;
        }
        let [function, first, second, ..] = self.thread.operands() else { return None };
        let Comparing { equality, among } = self.builtins.row_of(function)?.compares?;
        let pairs = if let Value::Primitive(primitive) = function { primitive.pairs } else { return None };
        let items = |list| {
            let cells = std::iter::successors(self.store.halves(pairs, list), |(_, rest)| {
                self.store.halves(pairs, rest)
            });
            cells.map(|(item, _)| item).take(MOST_CANDIDATES)
        };
        let (equality, sought, candidates): (_, _, Vec<&Value>) = match among {
            Among::Second => (equality, first, vec![second]),
            Among::Elements => (equality, first, items(second).collect()),
            Among::Keys => (
                equality,
                first,
                items(second).filter_map(|entry| Some(self.store.halves(pairs, entry)?.0)).collect(),
            ),
            Among::Table => {
                let table = self.store.table(first)?;
                (table.flavor.equality(), second, table.keys().take(MOST_CANDIDATES).collect())
            }
        };
        let found = candidates.iter().find(|candidate| equality.holds(&self.store, sought, candidate));
        found
            .into_iter()
            .chain(&candidates)
            .find_map(|candidate| self.likeness_of(equality, sought, candidate))
    }

    fn likeness_of(&self, equality: Equality, a: &Value, b: &Value) -> Option<Likeness> {
        if equality == Equality::Eq && !matches!(a, Value::Fix(_)) && a.as_number().is_some() {
            return eqv(a, b).then_some(Likeness::Unspecified);
        }
        let mut deciding = self.store.look_alikes(a, b)?;
        match equality {
            Equality::Equal => deciding.retain(|(part, _)| self.store.is_opaque(part)),
            Equality::Eq | Equality::Eqv => deciding.truncate(1),
        }
        Some(match deciding.iter().find(|(a, b)| !eq(a, b)) {
            Some((a, b)) => Likeness::Different(a.birth(), b.birth()),
            None => Likeness::Same(deciding.first()?.0.birth()),
        })
    }
}

impl std::fmt::Display for Likeness {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Likeness::Different(Some(a), Some(b)) if a == b => {
                write!(f, "They look alike, but are two values, both made at step {a}.")
            }
            Likeness::Different(Some(a), Some(b)) => {
                write!(f, "They look alike, but are two values, made at steps {a} and {b}.")
            }
            Likeness::Different(..) => f.write_str("They look alike, but are two values."),
            Likeness::Same(Some(birth)) => {
                write!(f, "They are one and the same value, made at step {birth}.")
            }
            Likeness::Same(None) => f.write_str("They are one and the same value."),
            Likeness::Unspecified => {
                f.write_str("Racket does not say whether such numbers are eq?, so use = or equal?.")
            }
        }
    }
}
