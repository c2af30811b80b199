//! Code that has not been expanded all the way, as a term.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Class, Term, Token};
use crate::engine::language::form_named;
use crate::engine::source::{Bracket, Datum, DatumId, Form, Identifier};
use crate::engine::stack::deeper;
use crate::engine::value::print::{ABBREVIATIONS, Mode, Style, write_symbol};
use crate::engine::value::{Pairs, Store, Symbol};

/// Writes one top-level form again and again, as its macros are expanded.
pub struct CodeWriter<'a> {
    /// What the uses that have been expanded have become.
    pub replaced: FxHashMap<DatumId, &'a Datum>,
    /// The number after each name that a macro has introduced, and that another name would be taken for.
    suffixes: FxHashMap<Identifier, usize>,
    macros: &'a FxHashSet<Symbol>,
}

/// A form, and the tokens of the parts that were asked about.
pub struct Written {
    pub term: Term,
    pub places: FxHashMap<DatumId, Range<usize>>,
}

impl<'a> CodeWriter<'a> {
    /// `stages` is the form and all the expansions within it.
    pub fn new(stages: &[&Datum], binders: &FxHashSet<Identifier>, macros: &'a FxHashSet<Symbol>) -> Self {
        let mut seen = FxHashSet::default();
        let mut by_name = FxHashMap::<Symbol, Vec<Identifier>>::default();
        for name in stages
            .iter()
            .flat_map(|stage| stage.walk())
            .filter_map(Datum::identifier)
            .filter(|name| seen.insert(*name))
        {
            by_name.entry(name.name).or_default().push(name);
        }
        let mut suffixes = FxHashMap::default();
        for alike in by_name.values().filter(|alike| alike.len() > 1) {
            let has_binder = alike.iter().any(|name| binders.contains(name));
            suffixes
                .extend(alike.iter().copied().filter(|name| has_binder && name.scopes.is_marked()).zip(1..));
        }
        CodeWriter { replaced: FxHashMap::default(), suffixes, macros }
    }

    pub fn write(&self, form: &Datum, wanted: &[DatumId]) -> Written {
        let mut written = Written { term: Term::default(), places: FxHashMap::default() };
        self.part(form, Class::Name, wanted, &mut written);
        written
    }

    fn part(&self, datum: &Datum, class: Class, wanted: &[DatumId], out: &mut Written) {
        let start = out.term.0.len();
        match self.replaced.get(&datum.id) {
            Some(expansion) => deeper(|| self.part(expansion, class, wanted, out)),
            None => deeper(|| self.spell(datum, class, wanted, out)),
        }
        out.places.extend(wanted.contains(&datum.id).then_some((datum.id, start..out.term.0.len())));
    }

    fn spell(&self, datum: &Datum, class: Class, wanted: &[DatumId], out: &mut Written) {
        let prefix = ABBREVIATIONS.iter().find(|(name, _)| Some(*name) == datum.head());
        let (bracket, items) = match (&datum.form, prefix) {
            (Form::List(Bracket::Prefix, items), Some((_, prefix))) => {
                out.term.0.push(Token::Prefix((*prefix).into()));
                return items[1..].iter().for_each(|item| self.part(item, Class::Name, wanted, out));
            }
            (Form::List(Bracket::Prefix, items), _) => (Bracket::Round, items),
            (Form::List(bracket, items) | Form::Dotted(bracket, items), _) => (*bracket, items),
            (Form::Vector(items), _) => {
                out.term.0.push(Token::Prefix("#".into()));
                (Bracket::Round, items)
            }
            _ => return out.term.0.push(self.atom(datum, class)),
        };
        out.term.0.push(Token::Open(bracket));
        for (index, item) in items.iter().enumerate() {
            if index + 1 == items.len() && matches!(datum.form, Form::Dotted(..)) {
                out.term.0.push(Token::Atom(Class::Name, ".".into()));
            }
            let is_form = |name: Symbol| form_named(name.name()).is_some() || self.macros.contains(&name);
            let is_keyword = index == 0 && item.symbol().is_some_and(is_form);
            self.part(item, if is_keyword { Class::Keyword } else { Class::Name }, wanted, out);
        }
        out.term.0.push(Token::Close(bracket));
    }

    fn atom(&self, datum: &Datum, class: Class) -> Token {
        if let Some(name) = datum.identifier() {
            return match self.suffixes.get(&name) {
                Some(suffix) => {
                    Token::Atom(Class::Renamed, write_symbol(&format!("{}~{suffix}", name.name)).into())
                }
                None => Token::Atom(class, write_symbol(name.name.name()).into()),
            };
        }
        let value = datum.to_value(Pairs::Immutable);
        let (Ok(text) | Err(text)) = Style::PLAIN.text(&Store::default(), &value, Mode::Write, usize::MAX);
        let class = match datum.form {
            Form::Keyword(_) => Class::Label,
            _ if datum.string().is_some() => Class::String,
            _ => Class::Constant,
        };
        Token::Atom(class, value.as_image().map_or(text, |image| image.token()).into())
    }
}
