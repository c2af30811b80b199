//! What a term means, whatever its spelling: one form for brackets, booleans, numbers, lists and definitions.

use std::mem;
use std::ops::Range;

use compact_str::{CompactString, format_compact};

use crate::engine::language::{Special, form_named};
use crate::engine::snapshot::{Class, Mark, Name, Term, Token};
use crate::engine::source::{FileId, Reader};
use crate::engine::stack::deeper;
use crate::engine::value::number::{self, Decimals, Notation};
use crate::engine::value::print::{Mode, Style};
use crate::engine::value::{Pairs, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Name,
    /// A name that the stepper made up, and for which an answer may have its own.
    Generated,
    Constant,
    Form,
    /// A list however it is built: its elements, and then its tail.
    Chain,
    /// `...`
    Elided,
}

#[derive(Debug)]
pub struct Expr {
    pub shape: Shape,
    /// The same for all atoms that mean the same.
    pub text: CompactString,
    /// One way to write the atom in a program.
    pub spelling: CompactString,
    pub parts: Vec<Expr>,
    pub role: Marks,
    /// Whether it is a generated name that refers to an object.
    pub is_object: bool,
}

/// What a part of a true state is to the steps on either side of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Marks {
    pub in_redex: bool,
    pub in_result: bool,
    /// Whether an answer has to write it out.
    pub essential: bool,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.shape == other.shape
            && self.text == other.text
            && self.spelling == other.spelling
            && self.role == other.role
            && self.is_object == other.is_object
            && deeper(|| self.parts == other.parts)
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            deeper(|| self.parts.clear());
        }
    }
}

pub const EMPTY: &str = "'()";

/// One spelling for each atom that has several.
pub fn canonical(atom: &str) -> (Shape, CompactString) {
    let constant = |text: &str| (Shape::Constant, text.into());
    match atom {
        "true" | "#true" | "#t" | "#T" => constant("#t"),
        "false" | "#false" | "#f" | "#F" => constant("#f"),
        "empty" | "null" | "nil" => constant(EMPTY),
        "λ" => (Shape::Name, "lambda".into()),
        // An answer need not say that a promise has been forced.
        "forced" => (Shape::Name, "delay".into()),
        "..." | "…" | "...." | "⋯" | "⋮" => (Shape::Elided, "...".into()),
        _ if atom.parse::<i64>().is_ok() && !atom.starts_with(['+', '0']) && !atom.starts_with("-0") => {
            constant(atom)
        }
        _ => {
            let text = exact_value(atom).map(|number| (Shape::Constant, number.into()));
            let shape = if atom.starts_with(['"', '#']) { Shape::Constant } else { Shape::Name };
            text.unwrap_or_else(|| (shape, unescaped(atom).map_or(atom.into(), Into::into)))
        }
    }
}

/// Whether a number is written as an inexact one.
pub fn is_inexact(atom: &str, decimals: Decimals) -> bool {
    let is_decimal = atom.contains(['.', 'e']) && !atom.starts_with('#') && exact_value(atom).is_some();
    atom.starts_with("#i") || (is_decimal && decimals == Decimals::Inexact)
}

/// A number counts as the exact value of its digits, so `0.5` and `1/2` are one.
fn exact_value(atom: &str) -> Option<String> {
    let digits = atom.strip_prefix("#i").unwrap_or(atom);
    let has_long_exponent = digits
        .split(char::is_alphabetic)
        .skip(1)
        .any(|after| after.len() > 4 && !digits.starts_with('#') && !after.contains('.'));
    let number = number::parse(
        digits.get(..).filter(|_| !has_long_exponent && digits.len() < 1 << 16)?,
        10,
        Decimals::Exact,
    )
    .ok()?;
    Some(number.format(Notation::Racket))
}

fn unescaped(atom: &str) -> Option<String> {
    let datum = atom.contains(['\\', '|']).then(|| Reader::new(atom, FileId::MAIN).read())?.ok()??;
    Style::PLAIN.text(&Store::default(), &datum.to_value(Pairs::Immutable), Mode::Write, usize::MAX).ok()
}

/// Where the first part after the keyword ends, if the item at `tokens` is a form: the test of an `if`, say.
fn end_of_header(term: &Term, tokens: Range<usize>) -> Option<usize> {
    let items = |tokens: Range<usize>| {
        let open = tokens.clone().find(|index| term.0[*index].starts_item())?;
        term.inside(open..tokens.end).map(|inside| term.items(inside))
    };
    let mut parts = items(tokens)?;
    let (Token::Atom(Class::Keyword, keyword), first) = (&term.0[parts.next()?.end - 1], parts.next()?)
    else {
        return None;
    };
    Some(if keyword == "cond" { items(first)?.next()?.end } else { first.end })
}

/// The last step's result, less what the steps to come leave alone or throw away.
fn essential_range(term: &Term, result: &Range<usize>, redex: &Range<usize>) -> Range<usize> {
    let holds_redex = !redex.is_empty() && result.start <= redex.start + 1 && redex.end <= result.end + 1;
    let header = end_of_header(term, if holds_redex { redex.clone() } else { result.clone() });
    result.start..header.unwrap_or(if holds_redex { redex.end } else { result.end })
}

impl Expr {
    /// `generated` gives the name to go by, for an atom that the stepper made up.
    pub fn new(term: &Term, generated: &dyn Fn(Class, &str) -> Option<Name>) -> Expr {
        let result = term.inside_mark(Mark::Result).unwrap_or_default();
        let redex = term.inside_mark(Mark::Redex).unwrap_or_default();
        let essential = essential_range(term, &result, &redex);
        let role = |index: usize| Marks {
            in_redex: redex.contains(&index),
            in_result: result.contains(&index),
            essential: essential.contains(&index),
        };
        // Each form that is open, and whether it is a prefix, which closes after one item.
        let mut open = vec![(Expr::compound(Shape::Form, Vec::new(), Marks::default()), false)];
        for (index, token) in term.0.iter().enumerate() {
            let mut finished = match token {
                Token::Begin(_) | Token::End(_) => continue,
                Token::Open(_) | Token::Prefix(_) => {
                    let head = matches!(token, Token::Prefix(_))
                        .then(|| Expr::atom(long_name(token.text()), role(index)));
                    open.push((
                        Expr::compound(Shape::Form, Vec::from_iter(head), role(index)),
                        matches!(token, Token::Prefix(_)),
                    ));
                    continue;
                }
                Token::Close(_) if open.len() > 1 => open.pop().map(|(form, _)| form),
                Token::Atom(Class::Hole, _) => Some(Expr::compound(Shape::Form, Vec::new(), role(index))),
                Token::Atom(class, text) if let Some(name) = generated(*class, text) => {
                    let mut leaf = Expr::leaf(Shape::Generated, name.clone(), name, role(index));
                    leaf.is_object = matches!(class, Class::Object(_));
                    Some(leaf)
                }
                _ => Some(Expr::atom(token.text(), role(index))),
            };
            while let Some(((parent, is_prefix), part)) = open.last_mut().zip(finished.take()) {
                parent.role.essential |= part.role.essential;
                parent.parts.push(part);
                finished = if *is_prefix { open.pop().map(|(form, _)| form) } else { None };
            }
        }
        open.swap_remove(0).0.parts.pop().unwrap_or(Expr::atom("...", Marks::default())).normalised()
    }

    pub fn written(term: &Term) -> Expr {
        Expr::new(term, &|_, _| None)
    }

    fn leaf(shape: Shape, text: CompactString, spelling: CompactString, role: Marks) -> Expr {
        Expr { shape, text, spelling, parts: Vec::new(), role, is_object: false }
    }

    fn atom(spelling: &str, role: Marks) -> Expr {
        let (shape, text) = canonical(spelling);
        Expr::leaf(shape, text, spelling.into(), role)
    }

    fn compound(shape: Shape, parts: Vec<Expr>, role: Marks) -> Expr {
        Expr {
            shape,
            text: CompactString::default(),
            spelling: CompactString::default(),
            parts,
            role,
            is_object: false,
        }
    }

    fn empty(spelling: &str, role: Marks) -> Expr {
        Expr::leaf(Shape::Constant, EMPTY.into(), spelling.into(), role)
    }

    fn chain(mut parts: Vec<Expr>, role: Marks) -> Expr {
        if let Some(mut tail) = parts.pop_if(|tail| tail.shape == Shape::Chain) {
            parts.append(&mut tail.parts);
        }
        if parts.len() == 1 { parts.remove(0) } else { Expr::compound(Shape::Chain, parts, role) }
    }

    /// The parts after the head.
    fn operands(mut self) -> Vec<Expr> {
        self.parts.split_off(1)
    }

    fn normalised(mut self) -> Expr {
        let role = self.role;
        let head = CompactString::from(self.head().unwrap_or_default());
        let each =
            |parts: Vec<Expr>| -> Vec<Expr> { deeper(|| parts.into_iter().map(Expr::normalised).collect()) };
        match (head.as_str(), self.parts.len()) {
            ("quote" | "quasiquote", 2) => self.operands().remove(0).quoted(head == "quasiquote"),
            ("#" | "#&", 2) => self.quoted(false),
            ("list", _) => Expr::chain(
                each(self.operands()).into_iter().chain([Expr::empty("(list)", role)]).collect(),
                role,
            ),
            ("list*", 2..) => Expr::chain(each(self.operands()), role),
            ("cons", 3) => {
                let mut parts = vec![self];
                while let Some(pair) =
                    parts.pop_if(|tail| tail.head() == Some("cons") && tail.parts.len() == 3)
                {
                    parts.extend(pair.operands());
                }
                Expr::chain(each(parts), role)
            }
            ("define", 3..) if !self.parts[1].parts.is_empty() => {
                let name = self.parts[1].parts.remove(0);
                let lambda = [Expr::atom("lambda", self.parts[1].role)]
                    .into_iter()
                    .chain(self.parts.drain(1..))
                    .collect();
                self.parts.extend([name, Expr::compound(Shape::Form, lambda, role)]);
                deeper(|| self.normalised())
            }
            _ if self.text == "#<void>" => Expr::compound(Shape::Form, vec![Expr::atom("void", role)], role),
            _ => {
                self.parts = each(mem::take(&mut self.parts));
                self
            }
        }
    }

    /// The expression that builds this datum.
    fn quoted(mut self, quasi: bool) -> Expr {
        let role = self.role;
        let head = CompactString::from(self.head().unwrap_or_default());
        let each = |parts: Vec<Expr>| -> Vec<Expr> {
            deeper(|| parts.into_iter().map(|part| part.quoted(quasi)).collect())
        };
        let call = |name: &str, parts| {
            Expr::compound(
                Shape::Form,
                [Expr::atom(name, role)].into_iter().chain(each(parts)).collect(),
                role,
            )
        };
        match (self.shape, head.as_str(), self.parts.len()) {
            (Shape::Form, "unquote", 2) if quasi => deeper(|| self.operands().remove(0).normalised()),
            (Shape::Form, "unquote-splicing", 2) if quasi => deeper(|| self.normalised()),
            (Shape::Form, "#", 2) => call("vector", mem::take(&mut self.parts[1].parts)),
            (Shape::Form, "#&", 2) => call("box", self.operands()),
            (Shape::Form, _, count) => {
                let is_dotted = count > 2 && self.parts[count - 2].text == ".";
                if is_dotted {
                    self.parts.remove(count - 2);
                }
                let end = (!is_dotted).then(|| Expr::empty(EMPTY, role));
                Expr::chain(each(mem::take(&mut self.parts)).into_iter().chain(end).collect(), role)
            }
            (Shape::Constant, ..) if !self.spelling.starts_with(char::is_alphabetic) => self,
            (Shape::Elided, ..) => self,
            _ => Expr::leaf(
                Shape::Constant,
                format_compact!("'{}", self.spelling),
                format_compact!("'{}", self.spelling),
                role,
            ),
        }
    }

    pub fn head(&self) -> Option<&str> {
        self.parts
            .first()
            .filter(|head| self.shape == Shape::Form && head.shape == Shape::Name)
            .map(|head| head.text.as_str())
    }

    pub fn is_lambda(&self) -> bool {
        self.head() == Some("lambda")
    }

    pub fn is_void(&self) -> bool {
        self.head() == Some("void") && self.parts.len() == 1
    }

    pub fn is_test(&self) -> bool {
        self.head().and_then(form_named).is_some_and(|row| row.special.is_test())
    }

    /// Whether it has a `...` anywhere but in a `lambda`.
    pub fn leaves_data_out(&self) -> bool {
        self.shape == Shape::Elided
            || (!self.is_lambda() && deeper(|| self.parts.iter().any(Expr::leaves_data_out)))
    }

    pub fn is_definition(&self) -> bool {
        self.head().is_some_and(is_defining_form)
    }

    /// The two sides of a `define`.
    pub fn definition(&self) -> Option<(&Expr, &Expr)> {
        match &self.parts[..] {
            [_, name, value] if self.head() == Some("define") && name.parts.is_empty() => Some((name, value)),
            _ => None,
        }
    }

    /// This and everything within it, each before its parts.
    pub fn walk(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.parts.iter().rev())))
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.walk().filter(|part| matches!(part.shape, Shape::Name | Shape::Generated)).map(|part| &part.text)
    }

    pub fn has_ellipsis(&self) -> bool {
        self.walk().any(|part| part.shape == Shape::Elided)
    }

    pub fn is_identical(&self, other: &Expr) -> bool {
        self.walk()
            .zip(other.walk())
            .all(|(a, b)| (a.shape, &a.text, a.parts.len()) == (b.shape, &b.text, b.parts.len()))
    }
}

pub fn is_defining_form(head: &str) -> bool {
    form_named(head).is_some_and(|row| match row.special {
        // A state shows a suite's definition as a `define`.
        Special::DefineTestSuite => false,
        special => special.is_definition() || special == Special::Module,
    })
}

fn long_name(prefix: &str) -> &str {
    match prefix {
        "'" => "quote",
        "`" => "quasiquote",
        "," => "unquote",
        ",@" => "unquote-splicing",
        "#'" => "syntax",
        "#`" => "quasisyntax",
        "#," => "unsyntax",
        "#,@" => "unsyntax-splicing",
        other => other,
    }
}
