//! Changes to bytes. docs/trace-format.md specifies them, and `decode` reads them.

use std::ops::Range;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::codes::{ACCESSES, FIRST_WORD, PART_EDIT, PART_SORT, PLAIN_TOKENS, STATE_WEIGHT, code_of};
use crate::engine::snapshot::{Change, Class, Edit, EntryName, Exit, Figure, Layer, Step, Term, Token};
use crate::engine::source::Bracket;
use crate::engine::work::Work;

/// Text before a number, the number, and whether `>` follows. Names such as `xloc17` then repeat exactly.
fn split_number(text: &str) -> Option<(&str, u64, bool)> {
    let inner = text.strip_suffix('>').unwrap_or(text);
    inner.as_bytes().last().filter(|last| last.is_ascii_digit())?;
    let length = inner.bytes().rev().take_while(u8::is_ascii_digit).count();
    let (stem, digits) = inner.split_at(inner.len() - length);
    let is_plain = (1..=18).contains(&length) && (length == 1 || !digits.starts_with('0'));
    is_plain.then(|| {
        (
            stem,
            digits.bytes().fold(0, |number, digit| 10 * number + u64::from(digit - b'0')),
            inner.len() < text.len(),
        )
    })
}

/// One block of states.
#[derive(Default)]
pub struct Encoder {
    pub bytes: Vec<u8>,
    /// What decoding all this will take up, in tokens.
    pub weight: usize,
    /// The code of each word, by its class and the way that it ends, and by its text.
    words: [FxHashMap<CompactString, u32>; PART_SORT + 1],
    /// The number that each word had last.
    numbers: Vec<u64>,
    birth: u64,
    figures: FxHashSet<CompactString>,
}

impl Encoder {
    /// Of reading back, encoding and compressing all this.
    pub fn work(&self) -> Work {
        Work((self.weight + self.bytes.len() / 4) as u64)
    }

    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    fn difference(&mut self, new: u64, old: u64) {
        let signed = new.wrapping_sub(old) as i64;
        self.number(((signed << 1) ^ (signed >> 63)) as u64);
    }

    fn text(&mut self, text: &str) {
        self.count(text.len());
        self.bytes.extend(text.as_bytes());
    }

    #[inline]
    fn word(&mut self, class: Option<Class>, text: &str) {
        let split = split_number(text);
        let class = code_of(class);
        let (stem, sort) = match split {
            Some((stem, _, closed)) => (stem, 3 * class + 1 + usize::from(closed)),
            None => (text, 3 * class),
        };
        self.stem_and_number(sort, stem, split.map(|(_, number, _)| number));
        self.weight += 1 + text.len() / 24;
    }

    #[inline]
    fn stem_and_number(&mut self, sort: usize, stem: &str, number: Option<u64>) {
        let known = self.words[sort].get(stem).map(|index| *index as usize);
        let index = known.unwrap_or(self.numbers.len());
        self.number(FIRST_WORD + index as u64);
        if known.is_none() {
            self.words[sort].insert(stem.into(), index as u32);
            self.numbers.push(0);
            self.count(sort);
            self.text(stem);
        }
        if let Some(number) = number {
            let old = std::mem::replace(&mut self.numbers[index], number);
            self.difference(number, old);
        }
    }

    fn name(&mut self, name: &str) {
        self.word(Some(Class::Location), name);
    }

    fn entry_name(&mut self, name: &EntryName) {
        self.word(Some(name.class()), name);
    }

    fn term(&mut self, term: &Term) {
        for token in &term.0 {
            let code = match token {
                Token::Atom(class, text) => {
                    self.word(Some(*class), text);
                    continue;
                }
                Token::Prefix(text) => {
                    self.word(None, text);
                    continue;
                }
                Token::Part(number) => {
                    self.stem_and_number(PART_SORT, "", Some(number.0.into()));
                    self.weight += 1;
                    continue;
                }
                Token::Begin(_) | Token::End(_) => continue,
                Token::Open(Bracket::Round | Bracket::Prefix) => 1,
                Token::Close(Bracket::Round | Bracket::Prefix) => 2,
                _ => 1 + PLAIN_TOKENS.iter().position(|known| known == token).unwrap_or(0),
            };
            self.weight += 1;
            self.bytes.push(code as u8);
        }
        self.weight += 2;
        self.bytes.push(0);
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.count(items.len());
        self.weight += items.len();
        items.iter().for_each(|item| write(self, item));
    }

    fn optional<T>(&mut self, item: &Option<T>, write: impl Fn(&mut Self, &T)) {
        self.list(item.as_slice(), write);
    }

    fn edit(&mut self, edit: &Edit) {
        let (Edit::Put { birth, .. } | Edit::Patch { birth, .. } | Edit::Remove { birth }) = edit;
        let old = std::mem::replace(&mut self.birth, *birth);
        self.difference(*birth, old);
        match edit {
            Edit::Remove { .. } => self.count(0),
            Edit::Patch { element, term, .. } => {
                self.count(1);
                self.count(*element);
                self.term(term);
            }
            Edit::Put { is_object, pinned, name, term, .. } => {
                self.count(2 + usize::from(*is_object) + 2 * usize::from(*pinned));
                self.entry_name(name);
                self.term(term);
            }
        }
    }

    /// Its pixels are written the first time that it comes in a block.
    fn figure(&mut self, figure: &Figure) {
        self.text(&figure.name);
        if self.figures.insert(figure.name.clone()) {
            self.count(figure.png().len());
            self.bytes.extend(figure.png());
        }
    }

    fn step(&mut self, step: &Step, depth: usize) {
        self.name(step.rule.name());
        self.optional(&step.callee, |this, callee| this.name(callee));
        self.difference(step.kept as u64, depth as u64);
        self.count(step.dropped);
        let flags = [step.ends_form, step.note.is_some(), !step.figures.is_empty(), step.judgement.is_some()];
        self.count(flags.iter().rfold(0, |higher, flag| 2 * higher + usize::from(*flag)));
        if let Some(note) = &step.note {
            self.name(note);
        }
        if !step.figures.is_empty() {
            self.list(&step.figures, Self::figure);
        }
        if let Some(judgement) = &step.judgement {
            self.count(judgement.passed.into());
            self.name(&judgement.reason);
        }
        self.optional(&step.result, Self::term);
        self.list(&step.touched, |this, (name, access)| {
            this.entry_name(name);
            this.count(ACCESSES.iter().position(|known| known == access).unwrap_or(0));
        });
        self.list(&step.collected, |this, name| this.name(name));
    }

    fn result_tokens(&mut self, tokens: Option<&Range<usize>>, path: &[usize]) {
        let Some(tokens) = tokens else { return self.count(0) };
        self.count(if path.is_empty() { 1 } else { 2 });
        self.count(tokens.start);
        self.count(tokens.len());
        if !path.is_empty() {
            self.list(path, |this, position| this.count(*position));
        }
    }

    /// `depth_before` is that of the state before, in the same block.
    pub fn change(
        &mut self,
        Change { state, is_whole, edits, parts, result_path }: &Change,
        depth_before: usize,
    ) {
        let snapshot = &state.snapshot;
        let expression = &state.snapshot.expression;
        self.count(if *is_whole { 0 } else { 1 + depth_before - expression.folded_layers });
        self.count(snapshot.form);
        self.number(snapshot.form_start);
        self.count(state.output.iter().map(|output| output.text.len()).sum());
        self.count(parts.len() + edits.len());
        self.weight += parts.len() + edits.len();
        for part in parts {
            self.difference(0, 0);
            self.count(PART_EDIT);
            self.term(part);
        }
        edits.iter().for_each(|edit| self.edit(edit));
        self.list(&expression.layers, |this, layer| match layer {
            Layer::Around(term) => {
                this.count(0);
                this.term(term);
            }
            Layer::Lifted { later, body } => {
                this.count(1);
                this.list(later, Self::term);
                this.term(body);
            }
        });
        self.optional(&expression.focus, Self::term);
        self.optional(&expression.span, |this, span| {
            [span.file.0, span.start, span.end - span.start]
                .into_iter()
                .for_each(|part| this.number(part.into()))
        });
        self.optional(&expression.result, |this, place| {
            this.difference(place.depth as u64, expression.depth() as u64);
            this.result_tokens(place.tokens.as_ref(), result_path);
        });
        self.list(&snapshot.threads, |this, thread| {
            this.entry_name(&thread.name);
            this.name(&thread.status);
            this.list(&thread.evaluate, Self::term);
        });
        self.count(state.outcome().is_some().into());
        match &state.exit {
            Exit::Step(step) => self.step(step, expression.depth()),
            Exit::End(outcome) => self.text(&serde_json::to_string(outcome).unwrap_or_default()),
        }
        self.weight += STATE_WEIGHT;
    }
}
