//! Going on from a student's own state, so that what follows rightly from a slip costs nothing more.
//!
//! The state is made into a program: the entries of the store as definitions, then its forms, then the rest of
//! the source. An object becomes a variable there, and gets its old name back in the states of that run.

use std::rc::Rc;

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::compare::{Matcher, Naming};
use super::meaning::{EMPTY, Expr, Shape};
use super::track::{Track, source_forms};
use crate::engine::language::Feature;
use crate::engine::machine::load;
use crate::engine::options::Options;
use crate::engine::snapshot::{Class, Name, State, Token};
use crate::engine::source::Source;
use crate::engine::stack::deeper;
use crate::engine::syntax::NoFiles;
use crate::engine::trace::Live;

/// In front of each generated name that is carried over, so that the new run makes none like it.
const CARRIED: &str = "%";
const MOST_STEPS: usize = 2000;

/// A form of the program, and the names that it defines and mentions.
struct Line {
    text: String,
    defines: Option<Name>,
    mentions: Vec<Name>,
    /// Whether its right side builds something, rather than being a name or a constant.
    builds: bool,
    is_function: bool,
}

struct Grafter<'m, 'a> {
    matcher: &'m mut Matcher<'a>,
    naming: Naming,
    text: String,
    mentions: Vec<Name>,
}

impl Grafter<'_, '_> {
    /// Writes `form`, taking what it leaves out from the corresponding part of the true state.
    fn write(&mut self, form: &Expr, truth: Option<&Expr>, is_written: bool) -> Option<()> {
        if let Some(truth) = truth.filter(|truth| self.matcher.same(form, truth)) {
            return self.write(truth, None, false);
        }
        let (opener, parts) = match form.shape {
            Shape::Elided if is_written => return None,
            Shape::Chain if form.parts.last()?.text == EMPTY => {
                ("(list", &form.parts[..form.parts.len() - 1])
            }
            Shape::Chain if form.parts.len() == 2 => ("(cons", &form.parts[..]),
            Shape::Chain => ("(list*", &form.parts[..]),
            Shape::Form => ("(", &form.parts[..]),
            _ => return self.atom(form, is_written),
        };
        self.text.push_str(opener);
        let theirs = truth.filter(|truth| truth.shape == form.shape).map_or(&[][..], |truth| &truth.parts);
        let mut shift = 0;
        for (index, part) in parts.iter().enumerate() {
            let width = if part.shape == Shape::Elided && shift == 0 {
                (theirs.len() + 1).saturating_sub(form.parts.len()).max(1)
            } else {
                1
            };
            for offset in 0..width {
                deeper(|| self.write(part, theirs.get(index + shift + offset), is_written))?;
            }
            shift += width - 1;
        }
        self.text.push(')');
        Some(())
    }

    fn atom(&mut self, atom: &Expr, is_written: bool) -> Option<()> {
        let generated = match atom.shape {
            Shape::Generated => Some(atom.text.clone()),
            Shape::Name if is_written && self.matcher.naming.true_name(&atom.text).is_some() => {
                Some(self.matcher.resolved(&atom.text).into())
            }
            Shape::Name if is_written && (self.matcher.is_free)(&atom.text) => {
                let own = format_compact!("{}own", atom.text);
                self.matcher.naming.bind(&atom.text, &own);
                Some(own)
            }
            _ => None,
        };
        self.text.push(' ');
        if let Some(name) = &generated {
            self.text.push_str(CARRIED);
            self.matcher
                .naming
                .written_name(name)
                .into_iter()
                .for_each(|written| self.naming.bind(written, &carried(name)));
        }
        let pictures = &self.matcher.track.pictures;
        match if is_written { pictures.of_written(&atom.text) } else { pictures.of_true(&atom.text) } {
            Some(recipe) => self.text.push_str(recipe),
            None => self.text.push_str(generated.as_ref().unwrap_or(&atom.spelling)),
        }
        self.text.push(' ');
        self.mentions.push(generated.unwrap_or(atom.text.clone()));
        Some(())
    }

    fn line(&mut self, form: &Expr, truth: Option<&Expr>, is_written: bool) -> Option<Line> {
        self.write(form, truth, is_written)?;
        let value = form.definition().map(|(_, value)| value);
        let mentions = std::mem::take(&mut self.mentions);
        Some(Line {
            text: std::mem::take(&mut self.text),
            defines: value.and(mentions.get(1).cloned()),
            builds: value.is_some_and(|value| !value.parts.is_empty()),
            is_function: value.is_none_or(Expr::is_lambda),
            mentions,
        })
    }
}

/// What a carried name is called in the detour. An object's still begins with `<`.
fn carried(name: &str) -> Name {
    format_compact!("{name}{CARRIED}")
}

/// Functions first, and then each other definition after those that it needs.
fn in_order(mut lines: Vec<Line>) -> Vec<Line> {
    let mut ordered: Vec<Line> = lines.extract_if(.., |line| line.is_function).collect();
    while !lines.is_empty() {
        let waiting: FxHashSet<&Name> = lines.iter().filter_map(|line| line.defines.as_ref()).collect();
        let ready =
            lines.iter().position(|line| line.mentions[2..].iter().all(|name| !waiting.contains(name)));
        ordered.push(lines.remove(ready.unwrap_or(0)));
    }
    ordered
}

/// The run from a state that was written in place of the matcher's, and what the answer's names mean in it.
pub fn detour(
    subject: &Subject,
    matcher: &mut Matcher,
    written: &[&Expr],
    main: &Expr,
) -> Option<(Track, Naming)> {
    let track = matcher.track;
    let index = matcher.point;
    let point = &track.points[index];
    let mut grafter =
        Grafter { matcher, naming: Naming::default(), text: String::new(), mentions: Vec::new() };
    let needed = point.forms.iter().find(|form| form.needed)?;
    let main_line = grafter.line(main, Some(&needed.meaning), true)?;
    let mut own = Vec::new();
    for form in written.iter().filter(|form| !std::ptr::eq(**form, main) && !form.has_ellipsis()) {
        let Some((name, value)) = form.definition() else { continue };
        let truth = track.entry(grafter.matcher.resolved(&name.text)).and_then(|entry| entry.at(index));
        let is_programs = !(grafter.matcher.is_free)(&name.text) && (truth.is_none() || value.is_lambda());
        own.extend(if is_programs {
            None
        } else {
            grafter.line(form, truth.map(|version| &version.meaning), true)
        });
    }
    let mut forms = Vec::new();
    let mut main_line = Some(main_line);
    for form in &point.forms {
        let line = if form.needed { main_line.take()? } else { grafter.line(&form.meaning, None, false)? };
        let rewritten = own.iter().position(|ours| !form.needed && ours.defines == line.defines);
        forms.push(rewritten.map_or(line, |position| own.remove(position)));
    }
    let mut store = Vec::new();
    for entry in
        track.entries.iter().filter(|entry| own.iter().all(|line| line.defines.as_ref() != Some(&entry.name)))
    {
        store.extend(
            entry
                .at(index)
                .filter(|_| entry.last_live + 1 >= index)
                .and_then(|version| grafter.line(&version.meaning, None, false)),
        );
    }
    store.extend(own);
    let store = in_order(store);
    let origin = point.origin?;
    let comes_later =
        |(position, form): &(usize, &super::track::SourceForm)| match track.source[origin].meaning.is_test()
            && subject.language.has(Feature::TestsRunLast)
        {
            true => *position > origin && form.meaning.is_test(),
            false => {
                *position > origin || (subject.language.has(Feature::TestsRunLast) && form.meaning.is_test())
            }
        };
    let later = track.source.iter().enumerate().filter(comes_later).map(|(_, form)| form.text.as_str());
    let text =
        store.iter().chain(&forms).map(|line| line.text.as_str()).chain(later).collect::<Vec<_>>().join("\n");
    let text = if track.pictures.is_empty() {
        text
    } else {
        format!("{}\n{text}", crate::engine::language::teachpacks::image::IMPORTS)
    };
    let steps = (20 * store.len() + 2 * (track.points.len() - index) + 100).min(MOST_STEPS);
    let mut detour = run(subject, &text, &store, steps)?;
    detour.pictures.inherit(&track.pictures);
    Some((detour, grafter.naming))
}

fn run(subject: &Subject, text: &str, store: &[Line], steps: usize) -> Option<Track> {
    let language = subject.language.of_states.unwrap_or(subject.language);
    let options = Options {
        language: Some(language),
        model: Some(subject.conventions.model),
        rules: subject.conventions.rules,
        max_steps: steps as u64,
        max_memory: 16 << 20,
        max_output: 1 << 20,
        ..Options::default()
    };
    let program = Rc::new(load(Source::new("answer", text), &options, NoFiles).ok()?);
    let mut states =
        Live::new(program, &options).skip_while(|state| state.snapshot.form < store.len()).peekable();
    let objects = object_names(states.peek()?, store);
    let generated = |class: Class, name: &str| match name.strip_prefix(CARRIED) {
        Some(old) => Some(carried(old)),
        None => objects.get(name).cloned().or_else(|| subject.generated(class, name)),
    };
    let states = states.map(|mut state| {
        let stands_for_object = |name: &Name| {
            name.strip_prefix(CARRIED)
                .is_some_and(|old| objects.values().any(|object| *object == carried(old)))
        };
        state.snapshot.defined.shown.retain(|entry| !stands_for_object(&entry.name));
        state
    });
    Some(Track::new(states, source_forms(text, language), subject.conventions, &generated, usize::MAX))
}

/// The old name of each object that the definitions have made again.
fn object_names(first: &State, store: &[Line]) -> FxHashMap<Name, Name> {
    let builds = |name: &str| store.iter().any(|line| line.builds && line.defines.as_deref() == Some(name));
    let old_name = |entry: &crate::engine::snapshot::Definition| match (
        &entry.term.0[..],
        entry.name.strip_prefix(CARRIED),
    ) {
        ([.., Token::Atom(Class::Object(_), object), _], Some(old)) if builds(old) => {
            Some((object.clone(), carried(old)))
        }
        _ => None,
    };
    first.snapshot.defined.shown.iter().filter_map(old_name).collect()
}
