//! Bytes to changes. Each method gives `None` for bytes that no encoder wrote.

use compact_str::{CompactString, ToCompactString};
use rustc_hash::FxHashMap;

use super::codes::{
    ACCESSES, CLASSES, FIRST_WORD, MOST_WEIGHT, PART_EDIT, PART_SORT, PLAIN_TOKENS, STATE_WEIGHT,
};
use crate::engine::snapshot::{
    Change, Edit, EntryName, Exit, Expression, Figure, Layer, Name, PartNumber, ResultPlace, Snapshot, State,
    Step, Term, ThreadState, Token,
};
use crate::engine::source::{FileId, Span};

struct Word {
    sort: usize,
    stem: CompactString,
    number: u64,
}

#[derive(Default)]
pub struct Decoder<'b> {
    rest: &'b [u8],
    weight: usize,
    words: Vec<Word>,
    birth: u64,
    depth: usize,
    /// How many parts the block has had.
    parts: u32,
    figures: FxHashMap<&'b str, Figure>,
}

impl<'b> Decoder<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        Decoder { rest: bytes, ..Decoder::default() }
    }

    pub fn is_finished(&self) -> bool {
        self.rest.is_empty()
    }

    fn weigh(&mut self, weight: usize) -> Option<()> {
        self.weight = self.weight.checked_add(weight).filter(|total| *total <= MOST_WEIGHT)?;
        Some(())
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.rest.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn count(&mut self) -> Option<usize> {
        u32::try_from(self.number()?).ok().map(|count| count as usize)
    }

    fn difference(&mut self, old: u64) -> Option<u64> {
        self.number().map(|zigzag| old.wrapping_add((zigzag >> 1) ^ (zigzag & 1).wrapping_neg()))
    }

    fn near(&mut self, old: usize) -> Option<usize> {
        u32::try_from(self.difference(old as u64)?).ok().map(|count| count as usize)
    }

    fn text(&mut self) -> Option<&'b str> {
        let length = self.count()?;
        str::from_utf8(self.rest.split_off(..length)?).ok()
    }

    fn word(&mut self, code: u64) -> Option<Token> {
        let index = usize::try_from(code.checked_sub(FIRST_WORD)?).ok()?;
        if index == self.words.len() {
            let word = Word { sort: self.count()?, stem: self.text()?.into(), number: 0 };
            self.words.push(word);
        }
        let Word { sort, number, ref stem } = *self.words.get(index)?;
        let mut text = stem.clone();
        if sort == PART_SORT {
            self.words[index].number = self.difference(number)?;
            self.weigh(1)?;
            let part = u32::try_from(self.words[index].number).ok().filter(|part| *part < self.parts)?;
            return Some(Token::Part(PartNumber(part)));
        }
        if sort % 3 > 0 {
            self.words[index].number = self.difference(number)?;
            text.push_str(&self.words[index].number.to_compact_string());
            text.push_str(if sort % 3 == 2 { ">" } else { "" });
        }
        self.weigh(1 + text.len() / 24)?;
        Some(match CLASSES.get(sort / 3)? {
            Some(class) => Token::Atom(class.refined(&text), text),
            None => Token::Prefix(text),
        })
    }

    fn name(&mut self) -> Option<Name> {
        let code = self.number()?;
        self.word(code).map(|word| word.text().into())
    }

    fn term(&mut self) -> Option<Term> {
        let mut tokens = Vec::new();
        let mut depth = 0usize;
        loop {
            let token = match self.number()? {
                0 => return self.weigh(2).filter(|()| depth == 0).map(|()| Term(tokens)),
                code @ ..FIRST_WORD => self.weigh(1).map(|()| PLAIN_TOKENS[code as usize - 1].clone())?,
                code => self.word(code)?,
            };
            depth = (depth + usize::from(matches!(token, Token::Open(_))))
                .checked_sub(matches!(token, Token::Close(_)).into())?;
            tokens.push(token);
        }
    }

    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.count()?;
        self.weigh(count)?;
        (0..count).map(|_| read(self)).collect()
    }

    fn optional<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Option<T>> {
        match self.count()? {
            0 => Some(None),
            1 => read(self).map(Some),
            _ => None,
        }
    }

    /// The new parts, and the edits of the store.
    fn edits(&mut self) -> Option<(Vec<Term>, Vec<Edit>)> {
        let (mut parts, mut edits) = (Vec::new(), Vec::new());
        for _ in 0..self.count()? {
            self.weigh(1)?;
            self.birth = self.difference(self.birth)?;
            match self.count()? {
                PART_EDIT => {
                    parts.push(self.term()?);
                    self.parts += 1;
                }
                kind => edits.push(self.edit(kind)?),
            }
        }
        Some((parts, edits))
    }

    fn edit(&mut self, kind: usize) -> Option<Edit> {
        let birth = self.birth;
        Some(match kind {
            0 => Edit::Remove { birth },
            1 => Edit::Patch { birth, element: self.count()?, term: self.term()? },
            2..=5 => Edit::Put {
                birth,
                is_object: kind % 2 == 1,
                pinned: kind > 3,
                name: EntryName::read(self.name()?),
                term: self.term()?,
            },
            _ => return None,
        })
    }

    fn layer(&mut self) -> Option<Layer> {
        let later = self.optional(|this| this.list(Self::term))?;
        let term = self.term()?.into();
        Some(match later {
            Some(later) => Layer::Lifted { later, body: term },
            None => Layer::Around(term),
        })
    }

    fn span(&mut self) -> Option<Span> {
        let file = FileId(self.count()? as u32);
        let start = self.count()? as u32;
        Some(Span { file, start, end: start.checked_add(self.count()? as u32)? })
    }

    /// The place of the last step's result, and the way on from there.
    fn result(&mut self) -> Option<(ResultPlace, Vec<usize>)> {
        let depth = self.near(self.depth)?;
        let kind = self.count().filter(|kind| *kind <= 2)?;
        if kind == 0 {
            return Some((ResultPlace { depth, tokens: None }, Vec::new()));
        }
        let start = self.count()?;
        let tokens = Some(start..start.checked_add(self.count()?)?);
        let path = if kind == 2 { self.list(Self::count)? } else { Vec::new() };
        Some((ResultPlace { depth, tokens }, path))
    }

    fn figure(&mut self) -> Option<Figure> {
        let name = self.text()?;
        if !self.figures.contains_key(name) {
            let length = self.count()?;
            let png = self.rest.split_off(..length)?;
            self.figures.insert(name, Figure::saved(name.into(), png.to_vec()));
        }
        self.figures.get(name).cloned()
    }

    fn step(&mut self) -> Option<Step> {
        let rule = self.name()?.parse().ok()?;
        let callee = self.optional(Self::name)?;
        let kept = self.near(self.depth)?;
        let dropped = self.count()?;
        let flags = self.count().filter(|flags| *flags < 16)?;
        let note = if flags & 2 == 0 { None } else { Some(self.name()?.into()) };
        let figures = if flags & 4 == 0 { Vec::new() } else { self.list(Self::figure)? };
        let judgement = match flags & 8 {
            0 => None,
            _ => Some(crate::engine::machine::Judgement {
                passed: self.count()? == 1,
                reason: self.name()?.into(),
            }),
        };
        Some(Step {
            judgement,
            figures,
            rule,
            callee,
            kept,
            dropped,
            note,
            ends_form: flags & 1 == 1,
            result: self.optional(Self::term)?,
            touched: self
                .list(|this| Some((EntryName::read(this.name()?), *ACCESSES.get(this.count()?)?)))?,
            collected: self.list(Self::name)?,
        })
    }

    /// State `number`, with no output yet, and the length of its output.
    pub fn change(&mut self, number: u64) -> Option<(Change, usize)> {
        self.weigh(STATE_WEIGHT)?;
        let popped = self.count()?.checked_sub(1);
        let folded_layers = popped.map_or(Some(0), |popped| self.depth.checked_sub(popped))?;
        let form = self.count()?;
        let form_start = self.number()?.min(number);
        let output = self.count()?;
        let (parts, edits) = self.edits()?;
        let layers = self.list(Self::layer)?;
        self.depth = folded_layers + layers.len();
        let focus = self.optional(Self::term)?;
        let span = self.optional(Self::span)?;
        let (result, result_path) = self.optional(Self::result)?.unzip();
        let expression = Expression { folded_layers, layers, focus, span, result };
        let threads = self.list(|this| {
            Some(ThreadState {
                name: EntryName::read(this.name()?),
                status: this.name()?.into(),
                evaluate: this.list(Self::term)?,
            })
        })?;
        let exit = match self.optional(|this| serde_json::from_str(this.text()?).ok())? {
            Some(outcome) => Exit::End(outcome),
            None => Exit::Step(self.step()?),
        };
        let snapshot = Snapshot { number, form, form_start, expression, threads, ..Snapshot::default() };
        let state = State { snapshot, exit, output: Vec::new() };
        let result_path = result_path.unwrap_or_default();
        Some((Change { state, is_whole: popped.is_none(), edits, parts, result_path }, output))
    }
}
