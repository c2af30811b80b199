//! Values that a state writes alike, and that only their identity tells apart.

use super::{Kind, Store, Value, eq, eqv};

/// No more parts than this are compared, since nobody would see that longer values look alike.
const MOST_PARTS: usize = 2_000;

/// Two corresponding parts.
pub type Twins<'v> = (&'v Value, &'v Value);

impl Store {
    /// `None` if the two are written differently. Otherwise each two compound parts that are shown in place,
    /// outermost first.
    pub fn look_alikes<'v>(&'v self, a: &'v Value, b: &'v Value) -> Option<Vec<Twins<'v>>> {
        let mut found = Vec::new();
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            match (a, b) {
                _ if found.len() > MOST_PARTS => return None,
                _ if self.name_of(a).is_some() || self.name_of(b).is_some() => {
                    eq(a, b).then_some(())?;
                    continue;
                }
                (Value::Pair(x), Value::Pair(y)) => pending.extend([(&x.cdr, &y.cdr), (&x.car, &y.car)]),
                (Value::Text(x), Value::Text(y)) if x.chars() == y.chars() => {}
                (Value::Table(_), Value::Table(_)) if self.equal(a, b) => {}
                (Value::Record(x), Value::Record(y))
                    if x.fields.len() == y.fields.len() && are_written_alike(&x.kind, &y.kind) =>
                {
                    pending.extend(x.fields.iter().zip(&y.fields).rev());
                }
                _ if eqv(a, b) => continue,
                _ => return None,
            }
            found.push((a, b));
        }
        Some(found)
    }
}

fn are_written_alike(a: &Kind, b: &Kind) -> bool {
    match (a, b) {
        (Kind::Struct(a), Kind::Struct(b)) => a.constructor == b.constructor,
        _ => a.is(b),
    }
}
