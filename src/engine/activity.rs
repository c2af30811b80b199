//! What a program was doing when it reached a limit, going by the calls that it had made.

use std::fmt;

use compact_str::CompactString;

/// Fewer calls or steps than these show no habit.
const SEVERAL_OPEN_CALLS: u64 = 5;
const SEVERAL_CALLS: u64 = 10;
const SEVERAL_STEPS: u64 = 200;

/// A recursion this deep is suspect even if most calls of the function have returned.
const DEEP: u64 = 200;

/// The calls of a function that has yet to return.
#[derive(Clone, Debug)]
pub struct Calls {
    pub function: CompactString,
    pub made: u64,
    /// Those that are still being evaluated. A tail call takes the place of its caller.
    pub open: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Activity {
    Recursing {
        function: CompactString,
        open: u64,
    },
    /// A recursion whose calls do return, such as a search.
    Branching {
        function: CompactString,
    },
    Looping {
        function: Option<CompactString>,
    },
    Starting {
        function: Option<CompactString>,
    },
    /// A world goes from one event to the next.
    Animating,
}

/// When a world has taken its events, which tells a handler that never returns from a world that is merely long.
#[derive(Clone, Copy, Default)]
pub struct EventTimes {
    last: Option<u64>,
    longest_gap: u64,
}

impl EventTimes {
    pub fn note(&mut self, state: u64) {
        self.longest_gap = self.longest_gap.max(self.last.map_or(0, |last| state - last));
        self.last = Some(state);
    }

    pub fn activity(self, state: u64) -> Option<Activity> {
        self.last.filter(|last| state - last <= 2 * self.longest_gap).map(|_| Activity::Animating)
    }
}

impl Calls {
    fn pile_up(&self) -> bool {
        self.open >= DEEP || (self.open >= SEVERAL_OPEN_CALLS && 4 * self.open >= self.made)
    }
}

impl Activity {
    /// `calls` has the outermost function first. `steps` is how long the present top-level form has run.
    pub fn of(calls: &[Calls], steps: u64) -> Activity {
        let deepest = calls.iter().rev().filter(|calls| calls.pile_up()).max_by_key(|calls| calls.open);
        if let Some(calls) = deepest {
            return Activity::Recursing { function: calls.function.clone(), open: calls.open };
        }
        match calls.iter().find(|calls| calls.made >= SEVERAL_CALLS) {
            Some(calls) if calls.open > 1 => Activity::Branching { function: calls.function.clone() },
            Some(calls) => Activity::Looping { function: Some(calls.function.clone()) },
            None => {
                let function = calls.last().map(|innermost| innermost.function.clone());
                if steps >= SEVERAL_STEPS {
                    Activity::Looping { function }
                } else {
                    Activity::Starting { function }
                }
            }
        }
    }
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Activity::Recursing { function, open } => write!(
                f,
                "{function} has been called {} times and has not returned; does it reach a base case?",
                grouped(*open)
            ),
            Activity::Branching { function } => write!(
                f,
                "{function} keeps being called and returning: this is a long computation, or a loop around one"
            ),
            Activity::Looping { function: Some(function) } => {
                write!(f, "the program is going round a loop, in {function}; does that ever end?")
            }
            Activity::Looping { function: None } => {
                write!(f, "the program is going round a loop; does that ever end?")
            }
            Activity::Animating => {
                write!(f, "the world is still handling its events; --events can give it fewer")
            }
            Activity::Starting { function: Some(function) } => write!(f, "the program was in {function}"),
            Activity::Starting { function: None } => write!(f, "the program was not in any of its functions"),
        }
    }
}

/// Follows calls as they are made, for a run that has no machine to ask.
#[derive(Default)]
pub struct CallLog {
    made: rustc_hash::FxHashMap<CompactString, u64>,
    /// Each open call with the depth of the continuation that it was made at, outermost first.
    open: Vec<(CompactString, usize)>,
    pub events: EventTimes,
}

impl CallLog {
    pub fn call(&mut self, function: &str, depth: usize) {
        self.return_to(depth);
        *self.made.entry(function.into()).or_default() += 1;
        self.open.push((function.into(), depth));
    }

    /// The calls that were made at `depth` or further in are over.
    pub fn return_to(&mut self, depth: usize) {
        self.open.truncate(self.open.partition_point(|(_, made_at)| *made_at < depth));
    }

    pub fn activity(&self, steps: u64) -> Activity {
        let mut calls: Vec<Calls> = Vec::new();
        for (function, _) in &self.open {
            match calls.iter_mut().find(|known| known.function == function) {
                Some(known) => known.open += 1,
                None => calls.push(Calls { function: function.clone(), made: self.made[function], open: 1 }),
            }
        }
        Activity::of(&calls, steps)
    }
}

/// `1,234,567`
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
