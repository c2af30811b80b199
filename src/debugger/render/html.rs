//! One page that steps through a trace, and needs nothing else.
//!
//! The states go into the page as JSON, and its script lays their terms out for the room that there is. Each entry of
//! the store and each part of a diagram is written once, however many states have it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::{Value, json};

use super::diagram::{Drafter, svg};
use super::fold::{Constants, folds};
use super::headings::{headings, top_level_forms};
use super::relevance::Relevance;
use super::{Dump, printable, printable_lines, sentence, summary};
use crate::engine::builtins::Stream;
use crate::engine::machine::{Outcome, Outline};
use crate::engine::snapshot::{Class, Definitions, Figure, Mark, Name, Snapshot, State, Term, Token};
use crate::engine::source::{Blame, Span};
use crate::engine::trace::{About, Notes};
use crate::engine::value::Access;

const PAGE: &str = include_str!("page.html");
const DATA: &str = "/*data*/";
const SCRIPT: &str = include_str!("page.js");
/// A smaller term fits on a phone as it is.
const LEAST_FOLDED: usize = 24;

pub struct Html<'a, W> {
    out: W,
    about: &'a About,
    /// The number of each entry that has been written, by its hash. The entries themselves could fill the memory.
    known: FxHashMap<u64, usize>,
    /// The names of the pictures that have been written.
    drawn: FxHashSet<Name>,
    drafter: Drafter,
    /// The groups of SVG that have been written, by their numbers in the page.
    groups: FxHashMap<String, usize>,
    outline: Outline,
}

/// Its text, after a letter for its kind. A form's name has a digit instead, if some of its parts stay on its line.
fn coded(token: &Token) -> String {
    let text = token.text();
    let kind = match token {
        Token::Open(_) => '(',
        Token::Close(_) => ')',
        Token::Prefix(_) => '\'',
        Token::Begin(mark) => return format!("[{}", letter(*mark)),
        Token::End(mark) => return format!("]{}", letter(*mark)),
        Token::Atom(Class::Keyword, _) => {
            let header = crate::engine::language::form_named(text).and_then(|form| form.header);
            header.and_then(|parts| char::from_digit(parts as u32, 10)).unwrap_or('k')
        }
        Token::Atom(Class::Constant, _) if crate::engine::picture::Image::is_token(text) => 'p',
        Token::Atom(Class::Constant | Class::String, _) => 'c',
        Token::Atom(Class::Object(_), _) => 'o',
        Token::Atom(Class::Label, _) => 'l',
        Token::Atom(Class::Folded, _) => 'f',
        Token::Atom(..) | Token::Hole | Token::Part(_) => 'n',
    };
    format!("{kind}{}", printable(text))
}

fn letter(mark: Mark) -> char {
    if mark == Mark::Redex { 'x' } else { 'r' }
}

/// With a tab between tokens, since none holds one.
fn tokens(term: &Term) -> String {
    let mut text: String = term.0.iter().map(|token| coded(token) + "\t").collect();
    text.pop();
    text
}

/// Its tokens, and then each fold that it may have.
fn foldable(term: &Term, constants: &Constants) -> Vec<Value> {
    let possible = if term.0.len() < LEAST_FOLDED { Vec::new() } else { folds(term, constants) };
    // Of a long chain of large parts, only the outermost can ever show.
    let mut large_until = 0;
    let listed = possible.into_iter().filter_map(|fold| {
        if fold.reason == super::fold::Reason::Large {
            (fold.tokens.start >= large_until).then(|| large_until = fold.tokens.end)?;
        }
        Some(json!([fold.tokens.start, fold.tokens.end, fold.reason as u8, tokens(&fold.stand_in)]))
    });
    [json!(tokens(term))].into_iter().chain(listed).collect()
}

impl<'a, W: Write> Html<'a, W> {
    pub fn start(mut out: W, about: &'a About, notes: &Notes) -> io::Result<Self> {
        out.write_all(PAGE.split(DATA).next().unwrap_or_default().as_bytes())?;
        let mut html = Html {
            out,
            about,
            known: FxHashMap::default(),
            drawn: FxHashSet::default(),
            drafter: Drafter::default(),
            groups: FxHashMap::default(),
            outline: Outline::default(),
        };
        let files: Vec<_> = about
            .sources
            .iter()
            .map(|source| json!({"name": printable(&source.name), "text": source.text}))
            .collect();
        html.item(
            &json!({"language": about.language, "model": about.model, "files": files, "notes": notes}),
        )?;
        about.sources.pasted_images().try_for_each(|image| html.picture(&Figure::of(&image)))?;
        Ok(html)
    }

    fn picture(&mut self, figure: &Figure) -> io::Result<()> {
        if self.drawn.insert(figure.name.clone()) && !figure.png().is_empty() {
            self.item(&json!({"picture": figure}))?;
        }
        Ok(())
    }

    /// With no `<` in it, nothing in the data can end its element or begin a comment.
    fn item(&mut self, item: &impl Serialize) -> io::Result<()> {
        writeln!(self.out, "{}", printable(&serde_json::to_string(item)?).replace('<', "\\u003c"))
    }

    /// Each entry's number, with what the last step did to it and whether it is garbage.
    fn entries(
        &mut self,
        state: &State,
        previous: Option<&State>,
        select: fn(&Snapshot) -> &Definitions,
        is_live: impl Fn(&Name) -> bool,
    ) -> io::Result<Vec<Value>> {
        let relevance = Relevance::of(state, previous);
        let mut listed = Vec::new();
        for entry in relevance.in_order(&select(&state.snapshot).shown) {
            let digest = BuildHasherDefault::<DefaultHasher>::default().hash_one(&entry.term);
            if !self.known.contains_key(&digest) {
                self.item(&json!({"entry": foldable(&entry.term, &Constants::default()), "procedure": entry.is_procedure()}))?;
                self.known.insert(digest, self.known.len());
            }
            let old = || {
                previous.and_then(|previous| {
                    select(&previous.snapshot).shown.iter().find(|old| old.name == entry.name)
                })
            };
            let remark = match relevance.access(entry) {
                Some(Access::Created) => "new".to_owned(),
                Some(Access::Changed) => old().map_or("changed".to_owned(), |old| {
                    format!(
                        "was {}",
                        printable(&old.value().to_string()).chars().take(200).collect::<String>()
                    )
                }),
                Some(Access::Read) => "read".to_owned(),
                None => String::new(),
            };
            let number = self.known[&digest];
            listed.push(if remark.is_empty() && is_live(&entry.name) {
                json!(number)
            } else {
                json!([number, remark, !is_live(&entry.name)])
            });
        }
        Ok(listed)
    }

    /// Its size, how many entries it leaves out, and the numbers of its groups.
    fn diagram(&mut self, state: &State, previous: Option<&State>) -> io::Result<Vec<usize>> {
        let diagram = self.drafter.diagram(state, previous, svg::COLUMNS);
        let mut numbers =
            vec![(diagram.width + 1) * svg::COLUMN, diagram.height * svg::ROW, diagram.left_out];
        for group in svg::groups(&diagram) {
            if !self.groups.contains_key(&group) {
                self.item(&json!({"group": group}))?;
            }
            let next = self.groups.len();
            numbers.push(*self.groups.entry(group).or_insert(next));
        }
        Ok(numbers)
    }

    /// The file, and the start and end in the UTF-16 units that a script counts in.
    fn place(&self, span: Span) -> Option<[usize; 3]> {
        let text = &self.about.sources.get(span.file)?.text;
        let units = |end: u32| {
            text.get(..end as usize)
                .map(|before| if before.is_ascii() { before.len() } else { before.encode_utf16().count() })
        };
        Some([span.file.0 as usize, units(span.start)?, units(span.end)?])
    }
}

impl<W: Write> Dump for Html<'_, W> {
    fn state(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let snapshot = &state.snapshot;
        for step in previous.and_then(State::step).into_iter().chain(state.step()) {
            step.figures.iter().try_for_each(|figure| self.picture(figure))?;
        }
        let live = state.snapshot.live_names();
        let objects =
            self.entries(state, previous, |snapshot| &snapshot.objects, |name| live.contains(name))?;
        let defined =
            self.entries(state, previous, |snapshot| &snapshot.defined, |name| live.contains(name))?;
        let diagram = self.diagram(state, previous)?;
        state.add_to(&mut self.outline);
        let constants = Constants::of(snapshot);
        let forms = |terms: &[Term]| terms.iter().map(|term| foldable(term, &constants)).collect::<Vec<_>>();
        let collected = previous.and_then(State::step).filter(|step| !step.collected.is_empty());
        self.item(&json!({
            "step": snapshot.number,
            "objects": objects,
            "defined": defined,
            "evaluate": forms(&state.evaluate()),
            "threads": snapshot.threads.iter().map(|thread| json!([format!("{} {}", thread.name, thread.status), forms(&thread.evaluate)])).collect::<Vec<_>>(),
            "diagram": diagram,
"depth": snapshot.expression.depth(),
            "span": snapshot.expression.span.filter(|_| state.has_redex()).and_then(|span| self.place(span)),
            "next": state.step().map(|step| format!("[{}] {}", step.rule, sentence(state))),
            "collected": collected.map(|step| printable(&summary(&step.collected)).into_owned()),
            "output": state.output.iter().map(|output| json!([printable_lines(&output.text), output.stream == Stream::Err])).collect::<Vec<_>>(),
        }))
    }

    fn finish(&mut self, outcome: &Outcome, _: u64) -> io::Result<()> {
        let problem = outcome.problem.as_ref().map(|problem| {
            let place = problem
                .span
                .and_then(|span| self.about.sources.place(span))
                .map(|place| format!(" at {place}"));
            printable_lines(&format!(
                "{}{}: {}",
                if problem.blame == Blame::Program { "Error" } else { "Stopped" },
                place.unwrap_or_default(),
                problem.message
            ))
        });
        let source = self.about.sources.main();
        let parsed = crate::engine::language::parse(
            &source.text,
            crate::engine::source::FileId::MAIN,
            self.about.language,
        );
        let forms = top_level_forms(parsed.map(|parsed| parsed.shown_forms()).unwrap_or_default());
        let listed = headings(source, &forms, &self.outline).into_iter();
        let listed: Vec<_> = listed
            .map(|heading| json!([heading.line, heading.text, heading.start, heading.verdict()]))
            .collect();
        self.item(&json!({"problem": problem, "outline": listed, "failures": self.outline.failures}))?;
        self.out.write_all(
            PAGE.rsplit(DATA).next().unwrap_or_default().replace("/*script*/", SCRIPT).as_bytes(),
        )?;
        self.out.flush()
    }
}
