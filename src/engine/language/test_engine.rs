//! The verdicts of `check-expect` and its kin, and the words for them.

use super::special::Comparison;
use crate::engine::value::number::{Notation, Real};
use crate::engine::value::print::Style;
use crate::engine::value::{Similarity, Store, Value, eq, nearness};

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

pub fn violation_report(place: &str, signature: &str, got: &str) -> String {
    format!("{place}: signature violation\n  expected {signature}, but got {got}\n")
}

pub fn violation_summary(count: u64) -> String {
    match count {
        0 => String::new(),
        1 => "1 signature violation\n".to_owned(),
        _ => format!("{count} signature violations\n"),
    }
}

/// Each choice is a variable and its value.
pub fn falsified(choices: &[String]) -> Verdict {
    Err(if choices.is_empty() {
        "Property falsifiable".to_owned()
    } else {
        format!("Property falsifiable with {}", choices.join(" "))
    })
}

pub fn property_error(message: &str) -> Verdict {
    Err(format!("check-property encountered the following error\n:: {message}"))
}

pub fn not_a_property(shown: &str) -> Verdict {
    property_error(&format!("Value must be property or boolean: {shown}"))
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
        value.as_image().map_or_else(|| self.style.brief(self.store, value), |image| image.token())
    }

    fn real(&self, value: &Value) -> Result<Real, String> {
        value.as_real().ok_or_else(|| format!("expected a real number, but received {}", self.show(value)))
    }

    /// The expander has seen that there are as many `expected` values as the comparison takes.
    pub fn compare(&self, comparison: Comparison, actual: &Value, expected: &[Value]) -> Verdict {
        let shown = || self.show(actual);
        let wanted = |index: usize| self.show(&expected[index]);
        match comparison {
            Comparison::Expect
                if let Some(number) = expected[0].as_number().filter(|number| !number.is_exact()) =>
            {
                let plain = number.format(Notation::Racket);
                Err(format!(
                    "check-expect cannot compare inexact numbers. Try (check-within test {plain} range)."
                ))
            }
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

    /// Why a test has passed.
    pub fn success(&self, comparison: Comparison, actual: &Value, expected: &[Value]) -> String {
        let actual = self.show(actual);
        let expected: Vec<_> = expected.iter().map(|value| self.show(value)).collect();
        match (comparison, &expected[..]) {
            (Comparison::Within, [value, tolerance]) => {
                format!("Actual value {actual} is within {tolerance} of {value}.")
            }
            (Comparison::Range, [least, most]) => {
                format!("Actual value {actual} is between {least} and {most}.")
            }
            (Comparison::MemberOf, _) => format!("Actual value {actual} is one of {}.", expected.join(" ")),
            _ => format!("Actual value {actual} equals {}, the expected value.", expected.join(" ")),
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

    fn inexact_part(&self, position: &str, part: &Value, actual: &Value, expected: &Value) -> String {
        let shown = self.show(expected);
        let mut problem =
            format!("{position} argument of equality cannot be an inexact number, given {}", self.show(part));
        if !eq(part, actual) && !eq(part, expected) {
            problem += &format!(" (originally comparing {} and {shown})", self.show(actual));
        }
        format!(
            "check-expect encountered the following error instead of the expected value, {shown}.\n:: {problem}"
        )
    }

    /// `equal?`, except that functions cannot be compared, nor inexact numbers unless there is a tolerance.
    /// Parts that are one and the same are not looked into, so they may hold either.
    fn same(&self, actual: &Value, expected: &Value, tolerance: Option<&Real>) -> Result<bool, String> {
        let mut objection = None;
        let same = self.store.compare(actual, expected, |a, b| {
            if let Some(similarity) = tolerance.and_then(|tolerance| nearness(a, b, tolerance)) {
                return similarity;
            }
            for (position, part) in [("first", a), ("second", b)] {
                if self.store.arity(part).is_some() {
                    objection = Some("Functions cannot be compared.".to_owned());
                } else if tolerance.is_none() && part.as_number().is_some_and(|number| !number.is_exact()) {
                    objection = objection
                        .take()
                        .or_else(|| Some(self.inexact_part(position, part, actual, expected)));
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
