//! The verdicts of `check-expect` and its kin, and the words for them.

use super::special::Comparison;
use crate::value::number::Real;
use crate::value::print::Style;
use crate::value::{Similarity, Store, Value, eq, nearness};

/// Why a test failed, if it did.
pub type Verdict = Result<(), String>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise()) }
}

pub fn failure_report(place: &str, reason: &str) -> String {
    format!("{place}: test failed\n  {}\n", reason.replace('\n', "\n  "))
}

pub fn summary(run: u64, failed: u64) -> String {
    match (run, failed) {
        (0, _) => String::new(),
        (1, 0) => "The test passed!\n".to_owned(),
        (2, 0) => "Both tests passed!\n".to_owned(),
        (_, 0) => format!("All {run} tests passed!\n"),
        (1, _) => "1 of 1 test failed\n".to_owned(),
        _ => format!("{failed} of {run} tests failed\n"),
    }
}

/// The verdict on a test that hoped for no error.
pub fn stray_error(place: Option<String>, message: &str) -> Verdict {
    let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
    Err(format!("The test encountered an error{place}:\n{message}"))
}

pub struct Judge<'a> {
    pub store: &'a Store,
    pub style: Style,
}

impl Judge<'_> {
    fn show(&self, value: &Value) -> String {
        self.style.brief(self.store, value)
    }

    fn real(&self, value: &Value) -> Result<Real, String> {
        value.as_real().ok_or_else(|| format!("expected a real number, but received {}", self.show(value)))
    }

    /// The expander has seen that there are as many `expected` values as the comparison takes.
    pub fn compare(&self, comparison: Comparison, actual: &Value, expected: &[Value]) -> Verdict {
        let shown = || self.show(actual);
        let wanted = |index: usize| self.show(&expected[index]);
        match comparison {
            Comparison::Expect => require(self.same(actual, &expected[0], None)?, || {
                format!("Actual value {} differs from {}, the expected value.", shown(), wanted(0))
            }),
            Comparison::Within => {
                require(self.same(actual, &expected[0], Some(&self.real(&expected[1])?))?, || {
                    format!(
                        "Actual value {} is not within {} of expected value {}.",
                        shown(),
                        wanted(1),
                        wanted(0)
                    )
                })
            }
            Comparison::Range => {
                let least = self.real(&expected[0])?;
                let most = self.real(&expected[1])?;
                require(actual.as_real().is_some_and(|value| least <= value && value <= most), || {
                    format!(
                        "Actual value {} is not between {} and {}, inclusive.",
                        shown(),
                        wanted(0),
                        wanted(1)
                    )
                })
            }
            Comparison::MemberOf => self.member_of(actual, expected),
            Comparison::Error => {
                Err(format!("check-error expected an error, but instead received the value {}.", shown()))
            }
        }
    }

    fn member_of(&self, actual: &Value, members: &[Value]) -> Verdict {
        for member in members {
            if self.same(actual, member, None)? {
                return Ok(());
            }
        }
        let members: Vec<_> = members.iter().map(|member| self.show(member)).collect();
        Err(format!(
            "Actual value {} differs from all given members in {}.",
            self.show(actual),
            members.join(" ")
        ))
    }

    /// `answer` is what `predicate` has said of `value`.
    pub fn satisfied(&self, predicate: &Value, value: &Value, answer: &Value) -> Verdict {
        let name = match self.store.closure(predicate) {
            Some(closure) => closure.signature.name.map(|name| name.name()),
            None => self.store.procedure_name(predicate),
        };
        let name = name.unwrap_or("the predicate");
        require(matches!(answer, Value::Bool(_)), || {
            format!("{name} must give a boolean, but gave {}.", self.show(answer))
        })?;
        require(answer.is_true(), || format!("Actual value {} does not satisfy {name}.", self.show(value)))
    }

    /// The verdict on a `check-error` whose expression has failed with `message`.
    pub fn expected_error(&self, expected: Option<&Value>, message: &str) -> Verdict {
        let Some(expected) = expected else { return Ok(()) };
        let is_same = self.store.chars(expected).is_some_and(|text| text.iter().copied().eq(message.chars()));
        require(is_same, || {
            let expected = self.show(expected);
            format!(
                "check-error encountered the following error instead of the expected {expected}:\n{message}"
            )
        })
    }

    /// `equal?`, except that functions cannot be compared, nor inexact numbers unless there is a tolerance.
    /// Parts that are one and the same are not looked into, so they may hold either.
    fn same(&self, actual: &Value, expected: &Value, tolerance: Option<&Real>) -> Result<bool, String> {
        let mut objection = None;
        let same = self.store.compare(actual, expected, |a, b| {
            if let Some(similarity) = tolerance.and_then(|tolerance| nearness(a, b, tolerance)) {
                return similarity;
            }
            for part in [a, b] {
                if self.store.arity(part).is_some() {
                    objection = Some("Functions cannot be compared.".to_owned());
                } else if tolerance.is_none() && part.as_number().is_some_and(|number| !number.is_exact()) {
                    let part = self.show(part);
                    objection = Some(format!(
                        "Inexact numbers such as {part} cannot be compared exactly. Try check-within."
                    ));
                }
            }
            match objection {
                Some(_) => Similarity::Different,
                None if eq(a, b) => Similarity::Same,
                None => Similarity::Undecided,
            }
        });
        objection.map_or(Ok(same), Err)
    }
}
