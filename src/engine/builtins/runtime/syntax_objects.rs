//! Syntax objects, transformers and namespaces.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::builtins::call::{Call, ok};
use crate::engine::builtins::{
    Builtin, ErrorKind, Fault, Known, Limit, NONE, ONE, Problem, Reply, Request, TWO, Unfolding, plain,
    unfolds,
};
use crate::engine::source::{DatumId, Identifier, Span, identifier_in, origin_of, span_of};
use crate::engine::stack::deeper;
use crate::engine::value::print::{Mode, Style};
use crate::engine::value::syntax::{Mark, Meaning, Scopes, Whereabouts, Wrap, fresh_number};
use crate::engine::value::{Arity, Kind, Object, Store, System, Value};

/// Of one piece of syntax that is made from data, which may have a cycle.
const MOST_PARTS: usize = 1 << 21;

pub const BUILTINS: &[Builtin] = &[
    plain("syntax?", ONE, |c| ok(c.args[0].as_syntax().is_some())),
    plain("identifier?", ONE, |c| {
        c.world.macros.inspection.note_kind(&c.args[0]);
        ok(identifier_in(&c.args[0]).is_some())
    }),
    plain("syntax-e", ONE, |c| match syntax(c, 0)?.1 {
        Value::Table(_) => Err(Fault::unsupported("taking apart a table that is syntax")),
        content => {
            c.world.macros.inspection.spellings.extend(origin_of(&c.args[0]));
            Ok(content.clone())
        }
    }),
    plain("syntax->datum", ONE, |c| {
        syntax(c, 0)?;
        c.world.macros.inspection.note_spellings(&c.args[0]);
        Ok(c.args[0].stripped())
    }),
    plain("syntax->list", ONE, |c| syntax(c, 0).map(|_| elements(&c.args[0]).map(Value::list).into())),
    plain("datum->syntax", Arity::between(2, 5), datum_to_syntax),
    plain("syntax-line", ONE, |c| located(c, |place| Value::Fix(place.line.into()))),
    plain("syntax-column", ONE, |c| located(c, |place| Value::Fix(place.column.into()))),
    plain("generate-temporaries", ONE, temporaries),
    plain("bound-identifier=?", TWO, |c| ok(identifier(c, 0)? == identifier(c, 1)?))
        .lacking_arguments_up_to(3),
    plain("free-identifier=?", TWO, |c| {
        let (first, second) = (identifier(c, 0)?, identifier(c, 1)?);
        ok(c.world.macros.are_same(first, second)?)
    })
    .lacking_arguments_up_to(4),
    plain("check-duplicate-identifier", ONE, |c| {
        let items = c.list(0)?;
        let names: Option<Vec<_>> = items.iter().map(identifier_in).collect();
        let names = names.ok_or_else(|| c.wrong(0, "(listof identifier?)"))?;
        ok((0..names.len())
            .find(|index| names[..*index].contains(&names[*index]))
            .map(|index| items[index].clone()))
    }),
    plain("raise-syntax-error", Arity::between(2, 4), raise).lacking_keywords().lacking_arguments_up_to(6),
    plain("make-set!-transformer", ONE, |c| Ok(system(System::SetTransformer, c.procedure_of(0, 1)?))),
    plain("set!-transformer?", ONE, |c| ok(c.store.system(System::SetTransformer, &c.args[0]).is_some())),
    plain("set!-transformer-procedure", ONE, |c| {
        Ok(c.fields(0, &Kind::System(System::SetTransformer), "set!-transformer?")?[0].clone())
    })
    .known_as(Known::SetProcedure),
    plain("make-rename-transformer", ONE, |c| {
        identifier(c, 0).map(|_| system(System::RenameTransformer, c.arg(0)))
    }),
    plain("rename-transformer?", ONE, |c| {
        ok(c.store.system(System::RenameTransformer, &c.args[0]).is_some())
    }),
    unfolds("eval", Arity::between(1, 2), |c| {
        let namespace = c.optional(1, |c, index| namespace_at(c, index))?;
        Ok(Unfolding::Ask(Request::Eval { code: wrapped(c.store, &c.args[0], Wrap::BARE)?, namespace }))
    })
    .changing(crate::engine::builtins::Changes::Objects),
    plain("make-base-namespace", NONE, |_| Ok(namespace(fresh_number(), Value::symbol("racket/base")))),
    plain("namespace?", ONE, |c| ok(namespace_at(c, 0).is_ok())),
    plain("namespace-anchor?", ONE, |c| ok(c.store.system(System::Anchor, &c.args[0]).is_some())),
    plain("namespace-anchor->namespace", ONE, |c| {
        Ok(c.fields(0, &Kind::System(System::Anchor), "namespace-anchor?")?[0].clone())
    }),
];

/// What the machine knows of the expansion that it is working for.
#[derive(Clone, Debug, Default)]
pub struct Expanding {
    /// That of the use whose transformer is running.
    pub mark: Mark,
    pub meanings: FxHashMap<Identifier, Meaning>,
    /// The names whose meanings the last step failed for want of.
    pub unknown: Vec<Identifier>,
    /// That use, and whether the clause that it matches is wanted in words.
    pub syntax: Option<Value>,
    pub is_described: bool,
    pub matched: Option<String>,
    /// Where the last syntax error is.
    pub blamed: Option<Span>,
    pub inspection: Inspection,
}

/// What a transformer has found out about the names in a use, besides what they are bound to.
#[derive(Clone, Debug, Default)]
pub struct Inspection {
    /// It has seen that these are names, and might have done otherwise with a value in the place of one.
    pub kinds: FxHashSet<DatumId>,
    /// It has read how these are spelled.
    pub spellings: FxHashSet<DatumId>,
}

impl Inspection {
    pub fn note_kind(&mut self, syntax: &Value) {
        self.kinds.extend(origin_of(syntax));
    }

    fn note_spellings(&mut self, syntax: &Value) {
        self.spellings.extend(origin_of(syntax));
        let (items, _) = syntax.syntax_items();
        items.into_iter().for_each(|item| deeper(|| self.note_spellings(item)));
    }

    pub fn extend(&mut self, other: Inspection) {
        self.kinds.extend(other.kinds);
        self.spellings.extend(other.spellings);
    }
}

impl Expanding {
    pub fn is_use(&self, syntax: &Value) -> bool {
        self.syntax.as_ref().is_some_and(|known| crate::engine::value::eq(known, syntax))
    }

    /// `free-identifier=?`. Only the expander knows, so this fails until the machine's driver has asked it.
    pub fn are_same(&mut self, first: Identifier, second: Identifier) -> Reply<bool> {
        if first == second {
            return Ok(true);
        }
        if let Some((ours, theirs)) = self.meanings.get(&first).zip(self.meanings.get(&second)) {
            return Ok(ours == theirs);
        }
        self.unknown = vec![first, second];
        Err(Problem::Postponed.into())
    }

    /// Under the name that `form` starts with, unless there is a `name`.
    pub fn error(
        &mut self,
        name: Option<String>,
        message: &str,
        form: Option<&Value>,
        part: Option<&Value>,
    ) -> Fault {
        self.blamed = part.and_then(span_of).or(form.and_then(span_of));
        let head = form.and_then(|form| identifier_in(form.syntax_items().0.first().unwrap_or(&form)));
        let name = name.or(head.map(|head| head.name.to_string())).unwrap_or("?".to_owned());
        let details =
            [("at", part), ("in", form)].into_iter().filter_map(|(label, syntax)| Some((label, syntax?)));
        let fault = Fault::new(ErrorKind::Syntax, format!("{name}: {message}"));
        details.fold(fault, |fault, (label, syntax)| fault.detail(label, syntax_text(syntax)))
    }
}

/// As a message shows a piece of code.
pub fn syntax_text(syntax: &Value) -> String {
    const LONGEST: usize = 200;
    match syntax.holds_objects() {
        true => "...".to_owned(),
        false => Style::PLAIN
            .text(&Store::default(), &syntax.stripped(), Mode::Write, LONGEST)
            .unwrap_or_else(|start| start + "..."),
    }
}

/// The scope with that number, which is made for the language if it is not there yet.
pub fn namespace(scope: u64, language: Value) -> Value {
    Value::record(Kind::System(System::Namespace), [Value::Fix(scope as i64), language])
}

fn namespace_at(c: &Call, index: usize) -> Reply {
    c.fields(index, &Kind::System(System::Namespace), "namespace?").map(|_| c.arg(index))
}

fn system(kind: System, field: Value) -> Value {
    Value::record(Kind::System(kind), [field])
}

fn syntax<'a>(c: &Call<'a>, index: usize) -> Reply<(&'a Wrap, &'a Value)> {
    c.typed(index, "syntax?", Value::as_syntax)
}

fn identifier(c: &Call, index: usize) -> Reply<Identifier> {
    c.typed(index, "identifier?", identifier_in)
}

fn located(c: &Call, part: fn(Whereabouts) -> Value) -> Reply {
    ok(syntax(c, 0)?.0.place.map(part))
}

/// Those of a list, wrapped or not.
pub fn elements(list: &Value) -> Option<Vec<Value>> {
    let (items, tail) = list.syntax_items();
    matches!(tail, Value::Null).then(|| items.into_iter().cloned().collect())
}

/// `value` as syntax. The parts that are syntax already stay as they are.
pub fn wrapped(store: &Store, value: &Value, wrap: Wrap) -> Reply {
    Wrapper { store, wrap, parts_left: MOST_PARTS }.syntax(value)
}

struct Wrapper<'s> {
    store: &'s Store,
    wrap: Wrap,
    parts_left: usize,
}

impl Wrapper<'_> {
    fn syntax(&mut self, value: &Value) -> Reply {
        if value.as_syntax().is_some() {
            return Ok(value.clone());
        }
        let store = self.store;
        let halves = |value| {
            store
                .halves(crate::engine::value::Pairs::Immutable, value)
                .or(store.halves(crate::engine::value::Pairs::Mutable, value))
        };
        let mut items = Vec::new();
        let mut rest = value;
        while let Some((car, cdr)) = halves(rest) {
            items.push(self.part(car)?);
            rest = cdr;
        }
        let content = match (rest, store.fields(rest), store.object(rest)) {
            (Value::Null, ..) => Value::list(items),
            _ if !items.is_empty() => Value::list_onto(items, self.part(rest)?),
            (_, Some((kind @ (Kind::Vector | Kind::Box), fields)), _) => Value::record(
                kind.clone(),
                fields.iter().map(|field| self.part(field)).collect::<Reply<Vec<_>>>()?,
            ),
            (.., Some(Object::Text(text))) => Value::literal_string(&String::from_iter(text.chars())),
            _ => rest.clone(),
        };
        Ok(Value::syntax(self.wrap, content))
    }

    fn part(&mut self, value: &Value) -> Reply {
        self.parts_left = self.parts_left.checked_sub(1).ok_or(Limit::Syntax)?;
        deeper(|| self.syntax(value))
    }
}

fn datum_to_syntax(c: &mut Call) -> Reply {
    let scopes = match &c.args[0] {
        Value::Bool(false) => Scopes::NONE.marked(Mark::default(), None),
        _ => c.typed(0, "(or/c #f syntax?)", Value::as_syntax)?.0.scopes,
    };
    let may_be_place =
        |given: &Value| !given.is_true() || given.list_length() == Some(5) || c.store.fields(given).is_some();
    if c.args.get(2).is_some_and(|given| !may_be_place(given)) {
        return Err(c.wrong(2, "(or/c #f syntax? srcloc? list? vector?)"));
    }
    let place = c.args.get(2).and_then(Value::as_syntax).and_then(|(wrap, _)| wrap.place);
    wrapped(c.store, &c.args[1], Wrap { scopes, place, ..Wrap::BARE })
}

fn temporaries(c: &mut Call) -> Reply {
    let models = elements(&c.args[0]).ok_or_else(|| c.wrong(0, "(or/c list? syntax->list)"))?;
    let temporary = |model: &Value| {
        let stem = match model.stripped() {
            Value::Symbol(name) | Value::Keyword(name) => name.to_string(),
            other => c.store.chars(&other).map_or("temp".to_owned(), String::from_iter),
        };
        c.world.gensyms += 1;
        let scopes = Scopes::NONE.marked(Mark(fresh_number()), None);
        Value::syntax(Wrap { scopes, ..Wrap::BARE }, Value::symbol(&format!("{stem}{}", c.world.gensyms)))
    };
    Ok(Value::list(models.iter().map(temporary).collect::<Vec<_>>()))
}

fn raise(c: &mut Call) -> Reply {
    let name = match &c.args[0] {
        Value::Bool(false) => {
            c.args.get(2).is_none_or(|form| form.as_syntax().is_none()).then(|| "?".to_owned())
        }
        Value::Symbol(name) => Some(name.to_string()),
        _ => return Err(c.wrong(0, "(or/c symbol? #f)")),
    };
    let message = c.string(1)?;
    let given = |index: usize| {
        c.args.get(index).filter(|value| value.is_true()).map(|value| wrapped(c.store, value, Wrap::BARE))
    };
    let form = given(2).transpose()?;
    let part = given(3).transpose()?;
    Err(c.world.macros.error(name, &message, form.as_ref(), part.as_ref()))
}
