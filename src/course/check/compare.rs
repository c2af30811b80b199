//! Whether a written state is a true one, up to naming, `...` and the conventions that courses differ on.

use rpds::HashTrieMap;

use super::meaning::{Expr, Shape, is_inexact};
use super::track::{Connectives, Form, Track};
use crate::engine::options::Model;
use crate::engine::snapshot::Name;
use crate::engine::stack::deeper;

/// Comparisons that one state may take. Only a pile of `...` or of look-alike entries comes near it.
const FUEL: usize = 1 << 20;

/// Which of the answer's names stands for which generated one. Copying it is free.
#[derive(Clone, Default)]
pub struct Naming {
    true_names: HashTrieMap<Name, Name>,
    written_names: HashTrieMap<Name, Name>,
}

impl Naming {
    pub fn true_name(&self, written: &str) -> Option<&Name> {
        self.true_names.get(written)
    }

    pub fn written_name(&self, generated: &str) -> Option<&Name> {
        self.written_names.get(generated)
    }

    pub fn bind(&mut self, written: &Name, generated: &Name) {
        self.true_names.insert_mut(written.clone(), generated.clone());
        self.written_names.insert_mut(generated.clone(), written.clone());
    }
}

pub struct Matcher<'a> {
    pub track: &'a Track,
    pub point: usize,
    pub naming: Naming,
    /// Whether a name is the answer's to give to a location or an object.
    pub is_free: &'a dyn Fn(&str) -> bool,
    /// Within a `local` whose definitions the answer has renamed, each written name and the true one.
    renamed: Vec<(Name, Name)>,
    fuel: usize,
}

pub enum Fit {
    /// With the entries of the store that were written out.
    Whole(Vec<Name>),
    /// The expression is right, and the written form with this index is not.
    WrongEntry(usize),
    No,
}

impl Track {
    /// Whether two true states differ only in ways that an answer need not show.
    pub fn are_equivalent(&self, first: usize, second: usize) -> bool {
        let mut matcher = Matcher::new(self, second, Naming::default(), &|_| false);
        let before = &self.points[first].forms;
        let after = &self.points[second].forms;
        before.len() == after.len()
            && before
                .iter()
                .zip(after)
                .all(|(a, b)| matcher.same(&a.meaning, &b.meaning) || matcher.same(&b.meaning, &a.meaning))
    }
}

/// An `and` or an `or`: its name, and its operands from the first that could decide it. In a written one, only
/// booleans are passed over, since nothing would check another value there.
fn undecided(form: &Expr, is_written: bool) -> Option<(&str, &[Expr])> {
    let head = form.head().filter(|head| matches!(*head, "and" | "or"))?;
    let is_passed = |operand: &&Expr| match head {
        "or" => operand.text == "#f",
        _ => {
            operand.text == "#t" || (!is_written && operand.shape == Shape::Constant && operand.text != "#f")
        }
    };
    let operands = &form.parts[1..];
    let passed = operands.iter().take(operands.len().saturating_sub(1)).take_while(is_passed).count();
    Some((head, &operands[passed..]))
}

impl<'a> Matcher<'a> {
    pub fn new(track: &'a Track, point: usize, naming: Naming, is_free: &'a dyn Fn(&str) -> bool) -> Self {
        Matcher { track, point, naming, is_free, renamed: Vec::new(), fuel: FUEL }
    }

    /// Keeps the names that `attempt` binds only if it succeeds.
    fn trying(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        let before = self.naming.clone();
        self.fuel = self.fuel.saturating_sub(1);
        let succeeded = self.fuel > 0 && deeper(|| attempt(self));
        if !succeeded {
            self.naming = before;
        }
        succeeded
    }

    pub fn same(&mut self, written: &Expr, truth: &Expr) -> bool {
        let alike = match (written.shape, truth.shape) {
            (Shape::Elided, _) => !truth.role.essential || truth.shape == Shape::Elided,
            (Shape::Name, Shape::Generated) => self.name(&written.text, &truth.text),
            (Shape::Name, Shape::Name) => match self.renamed.iter().rfind(|(_, name)| *name == truth.text) {
                Some((renamed, _)) => *renamed == written.text,
                None => written.text == truth.text,
            },
            (Shape::Form, Shape::Form) | (Shape::Chain, Shape::Chain) => {
                self.trying(|this| this.row(&written.parts, &truth.parts))
            }
            (Shape::Constant, Shape::Constant) => {
                written.text == truth.text && !self.loses_exactness(written, truth)
            }
            (ours, theirs) => ours == theirs && written.text == truth.text,
        };
        alike
            || truth.shape == Shape::Constant && self.track.pictures.makes(written, truth)
            || (written.shape == Shape::Form || truth.shape == Shape::Form)
                && self.trying(|this| this.by_convention(written, truth))
    }

    fn loses_exactness(&self, written: &Expr, truth: &Expr) -> bool {
        let decimals = self.track.conventions.decimals;
        written.spelling != truth.spelling
            && is_inexact(&written.spelling, decimals)
            && !is_inexact(&truth.spelling, decimals)
    }

    /// The name of an entry that has become garbage may be used again.
    fn name(&mut self, written: &Name, generated: &Name) -> bool {
        let is_dead = |name: &Name| self.track.entry(name).is_some_and(|entry| entry.last_live < self.point);
        match (self.naming.true_name(written), self.naming.written_name(generated)) {
            (Some(known), _) if known == generated => true,
            (known, None) if known.is_none_or(is_dead) && (self.is_free)(written) => {
                self.naming.bind(written, generated);
                true
            }
            _ => false,
        }
    }

    /// Here a `...` stands for any number of parts.
    fn row(&mut self, mut written: &[Expr], mut truth: &[Expr]) -> bool {
        while let Some(first) = written.split_off_first() {
            if first.shape == Shape::Elided {
                let spare = truth
                    .iter()
                    .take_while(|part| !part.role.essential || part.shape == Shape::Elided)
                    .count();
                return (0..=spare).any(|count| self.trying(|this| this.row(written, &truth[count..])));
            }
            if !truth.split_off_first().is_some_and(|part| self.same(first, part)) {
                return false;
            }
        }
        truth.is_empty()
    }

    /// The `lambda` that a true name is defined as.
    fn function(&self, name: &str) -> Option<&'a Expr> {
        let substitutes = self.track.conventions.model == Model::Substitution;
        self.track.value(name, self.point).filter(|value| substitutes && value.is_lambda())
    }

    fn by_convention(&mut self, written: &Expr, truth: &Expr) -> bool {
        let unit = |head: &str, other: &Expr| other.text == if head == "and" { "#t" } else { "#f" };
        let (written_connective, true_connective) = match self.track.conventions.connectives {
            Connectives::EitherWay => (undecided(written, true), undecided(truth, false)),
            Connectives::AsStepped => (None, None),
        };
        match (written_connective, true_connective, &written.parts[..]) {
            (Some((ours, left)), Some((theirs, right)), _)
                if ours == theirs && self.trying(|this| this.row(left, right)) =>
            {
                true
            }
            (Some((_, [only])), ..) if only.shape != Shape::Elided && self.same(only, truth) => true,
            (_, Some((_, [only])), _) if written.shape != Shape::Elided && self.same(written, only) => true,
            (Some((head, [])), ..) => unit(head, truth),
            (_, Some((head, [])), _) => unit(head, written),
            // `(... e ...)`, with any depth of context around `e`.
            (.., [before, _, after]) if before.shape == Shape::Elided && after.shape == Shape::Elided => {
                let essential: Vec<_> = truth.parts.iter().filter(|part| part.role.essential).collect();
                matches!(essential[..], [inner] if self.same(&written.parts[1], inner) || self.same(written, inner))
            }
            (.., [_, definitions, body])
                if written.head() == Some("local") && definitions.parts.is_empty() =>
            {
                definitions.shape == Shape::Form && self.same(body, truth)
            }
            _ if written.head() == Some("local") && truth.head() == Some("local") => {
                self.same_renamed(written, truth)
            }
            _ if written.is_lambda() => {
                self.function(&truth.text).is_some_and(|lambda| self.same(written, lambda))
            }
            _ if truth.is_lambda() => {
                self.function(self.resolved(&written.text)).is_some_and(|lambda| lambda.is_identical(truth))
            }
            _ => false,
        }
    }

    /// *How to Design Programs* renames local definitions in a step of its own, before it lifts them.
    fn same_renamed(&mut self, written: &Expr, truth: &Expr) -> bool {
        let defined = |local: &Expr| -> Vec<Name> {
            let definitions = local.parts.get(1).into_iter().flat_map(|definitions| &definitions.parts);
            definitions.filter_map(Expr::definition).map(|(name, _)| name.text.clone()).collect()
        };
        let outer = self.renamed.len();
        let pairs = defined(written).into_iter().zip(defined(truth));
        self.renamed.extend(pairs.filter(|(ours, theirs)| ours != theirs && (self.is_free)(ours)));
        let is_same = self.renamed.len() > outer && self.row(&written.parts, &truth.parts);
        self.renamed.truncate(outer);
        is_same
    }

    /// The true name that a written one is known to stand for, or else the name itself.
    pub fn resolved<'n>(&'n self, written: &'n str) -> &'n str {
        self.naming.true_name(written).map_or(written, Name::as_str)
    }

    /// Compares all the forms of a written state.
    pub fn fit(&mut self, written: &[&Expr]) -> Fit {
        // Lifted definitions that look alike are told apart by their order, unless some have been left out.
        let forms = &self.track.points[self.point].forms;
        let needed_first =
            forms.iter().filter(|form| form.needed).chain(forms.iter().filter(|form| !form.needed));
        let in_order = (forms.len() > 1).then(|| self.unmatched(written, forms.iter().rev())).flatten();
        let Some(mut left) = in_order.or_else(|| self.unmatched(written, needed_first)) else {
            return self.fit_without_void(written);
        };
        if left.iter().any(|index| !written[*index].is_definition() && written[*index].shape != Shape::Elided)
        {
            return Fit::No;
        }
        left.retain(|index| written[*index].is_definition());
        self.entries(written, left)
    }

    /// A state that is only `(void)` may be written as the definition that its step has changed.
    fn fit_without_void(&mut self, written: &[&Expr]) -> Fit {
        let is_void = matches!(&self.track.points[self.point].forms[..], [only] if only.meaning.is_void());
        if !is_void || !written.iter().all(|form| form.is_definition()) {
            return Fit::No;
        }
        let since = self.track.stage(self.point).first;
        let track = self.track;
        let is_changed = |name: &Name| {
            track.entry(name).and_then(|entry| entry.at(since)).is_some_and(|now| now.since == since)
        };
        match self.entries(written, (0..written.len()).collect()) {
            Fit::Whole(covered) if covered.iter().any(is_changed) => Fit::Whole(covered),
            _ => Fit::No,
        }
    }

    /// Gives each true form the last written one that fits it. The result is the indices of those left over,
    /// unless a form that is needed has none.
    fn unmatched<'f>(
        &mut self,
        written: &[&Expr],
        mut forms: impl Iterator<Item = &'f Form>,
    ) -> Option<Vec<usize>> {
        let mut left: Vec<usize> = (0..written.len()).collect();
        let has_needed = self.trying(|this| {
            forms.all(|form| {
                let is_it = |index: &usize| {
                    (written[*index].shape == Shape::Elided) == (form.meaning.shape == Shape::Elided)
                        && this.same(written[*index], &form.meaning)
                };
                left.iter().rposition(is_it).map(|found| left.remove(found)).is_some() || !form.needed
            })
        });
        has_needed.then_some(left)
    }

    fn entries(&mut self, written: &[&Expr], mut left: Vec<usize>) -> Fit {
        let mut covered = Vec::new();
        let is_known = |this: &Self, form: &Expr| {
            form.definition().is_none_or(|(name, _)| {
                this.naming.true_name(&name.text).is_some() || !(this.is_free)(&name.text)
            })
        };
        while let Some(next) = left.iter().position(|index| is_known(self, written[*index])) {
            let index = left.remove(next);
            let form = written[index];
            let name =
                form.definition().map(|(name, _)| Name::from(self.resolved(&name.text))).unwrap_or_default();
            if self.is_entry(form, &name) {
                covered.extend(is_spelled_out(form).then_some(name));
            } else if !self.is_copied(form, &name) {
                return Fit::WrongEntry(index);
            }
        }
        // Which entry a name means that nothing leads to is a guess, and is not held against later states.
        let certain = self.naming.clone();
        let mut unplaced = None;
        let unknown: Vec<_> = left.iter().map(|index| written[*index]).collect();
        if !self.guess(&unknown, &mut covered) {
            unplaced =
                left.iter().find(|index| !self.guess(&[written[**index]], &mut Vec::new())).or(left.last());
        }
        self.naming = certain;
        unplaced.map_or(Fit::Whole(covered), |index| Fit::WrongEntry(*index))
    }

    fn is_entry(&mut self, form: &Expr, name: &str) -> bool {
        self.track
            .entry(name)
            .and_then(|entry| entry.at(self.point))
            .is_some_and(|version| self.same(form, &version.meaning))
    }

    /// Whether this is a definition of the program's that is still to run, or that nothing has changed.
    fn is_copied(&mut self, form: &Expr, name: &str) -> bool {
        let is_function = form.definition().is_some_and(|(_, value)| value.is_lambda());
        let track = self.track;
        let point = self.point;
        let stands = track.entry(name).is_none_or(|entry| {
            entry.at(point).is_none_or(|now| is_function && now.since == entry.versions[0].since)
        });
        let declarations = track
            .entries
            .iter()
            .filter_map(|entry| entry.at(point))
            .map(|version| &version.meaning)
            .filter(|entry| entry.definition().is_none());
        stands
            && track
                .source
                .iter()
                .map(|source| &source.meaning)
                .chain(declarations)
                .any(|known| self.same(form, known))
    }

    /// Finds an entry for each of these definitions.
    fn guess(&mut self, forms: &[&Expr], covered: &mut Vec<Name>) -> bool {
        let Some(((name, _), rest)) =
            forms.split_first().and_then(|(first, rest)| Some((first.definition()?, rest)))
        else {
            return true;
        };
        let track = self.track;
        let candidates = track.entry(self.resolved(&name.text)).into_iter().chain(track.entries.iter().rev());
        let found = candidates.into_iter().find(|entry| {
            self.trying(|this| this.is_entry(forms[0], &entry.name) && this.guess(rest, covered))
        });
        covered.extend(found.filter(|_| is_spelled_out(forms[0])).map(|entry| entry.name.clone()));
        found.is_some()
    }

    /// The smallest parts of the two that hold all their differences.
    pub fn difference<'e>(&mut self, mut written: &'e Expr, mut truth: &'e Expr) -> (&'e Expr, &'e Expr) {
        while written.shape == truth.shape && written.parts.len() == truth.parts.len() {
            let differing: Vec<_> = written
                .parts
                .iter()
                .zip(&truth.parts)
                .filter(|(ours, theirs)| !self.same(ours, theirs))
                .collect();
            let [only] = differing[..] else { break };
            (written, truth) = only;
        }
        (written, truth)
    }
}

fn is_spelled_out(definition: &Expr) -> bool {
    definition.definition().is_some_and(|(_, value)| value.is_lambda() || !value.has_ellipsis())
}
