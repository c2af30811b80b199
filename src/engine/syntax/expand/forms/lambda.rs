//! `lambda` and its parameter lists.

use crate::engine::language::{Feature, Language, Special};
use crate::engine::source::{Datum, Form, Span};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::build::{list, named_form};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::syntax::{Binder, Clause, KeywordParameter, Made, Op, Piece, Rule, VarKind};
use crate::engine::value::{Arity, FunctionId, NodeId, Symbol};

/// A parameter list as it is written.
#[derive(Clone, Copy)]
pub struct Formals<'d> {
    pub listed: &'d [Datum],
    pub rest: Option<&'d Datum>,
}

impl<'d> Formals<'d> {
    pub const NONE: Formals<'static> = Formals { listed: &[], rest: None };

    /// The parameters of `written` after its first `skip` items.
    pub fn of(written: &'d Datum, skip: usize) -> Formals<'d> {
        match &written.form {
            Form::List(_, items) => Formals { listed: &items[skip..], rest: None },
            Form::Dotted(_, items) => Formals { listed: &items[skip..items.len() - 1], rest: items.last() },
            _ => Formals { listed: &[], rest: Some(written) },
        }
    }
}

struct Parameter<'d> {
    keyword: Option<Symbol>,
    name: &'d Datum,
    default: Option<&'d Datum>,
}

fn parameters<'d>(form: &Datum, listed: &'d [Datum]) -> Expanded<Vec<Parameter<'d>>> {
    let mut found = Vec::<Parameter>::new();
    let mut items = listed.iter();
    while let Some(mut item) = items.next() {
        let mut keyword = None;
        if let Form::Keyword(name) = item.form {
            if found.iter().any(|earlier| earlier.keyword == Some(name)) {
                return Err(wrong(form, item, "duplicate keyword for argument"));
            }
            (keyword, item) = (
                Some(name),
                items.next().ok_or_else(|| wrong(form, item, "missing argument identifier after keyword"))?,
            );
        }
        let (name, default) = match item.list() {
            Some([name, default]) if name.symbol().is_some() => (name, Some(default)),
            None if item.symbol().is_some() => (item, None),
            _ => return Err(wrong(form, item, "not an identifier, identifier with default, or keyword")),
        };
        let after_optional = found
            .iter()
            .rfind(|earlier| earlier.keyword.is_none())
            .is_some_and(|earlier| earlier.default.is_some());
        if keyword.is_none() && default.is_none() && after_optional {
            return Err(wrong(form, item, "default-value expression missing"));
        }
        found.push(Parameter { keyword, name, default });
    }
    Ok(found)
}

impl Clause {
    pub fn fixed(parameters: Vec<Binder>, body: NodeId) -> Clause {
        let arity = Arity::exactly(parameters.len());
        Clause {
            arity,
            is_fixed: true,
            positional: parameters.into(),
            rest: None,
            keywords: Box::default(),
            body,
            with_defaults: None,
        }
    }
}

impl Expander {
    /// One parameter list, and the body that `body` expands in its scope, with how that is shown. All the
    /// variables go to `binders`.
    pub fn clause(
        &mut self,
        form: &Datum,
        language: Language,
        formals: Formals,
        binders: &mut Vec<Binder>,
        body: impl FnOnce(&mut Self, &mut Vec<Binder>) -> Expanded<(NodeId, Vec<Piece>)>,
    ) -> Expanded<(Clause, Vec<Piece>)> {
        let written = parameters(form, formals.listed)?;
        if let Some(twice) =
            first_duplicate(written.iter().map(|parameter| parameter.name).chain(formals.rest))
        {
            return Err(wrong(
                form,
                twice,
                if matches!(self.special_of(form), Some((Special::Define, _))) {
                    "duplicate argument identifier"
                } else {
                    "duplicate argument name"
                },
            ));
        }
        let mut positional = Vec::new();
        let mut keywords = Vec::new();
        let mut defaults = Vec::new();
        for Parameter { keyword, name, default } in &written {
            let default = default.map(|default| self.expression(default)).transpose()?;
            let binder = self.parameter(form, language, name, binders)?;
            if let Some(value) = default {
                // Giving it its default is a definition, so it is shown as a variable that has one.
                self.var_mut(binder.var).kind = VarKind::Local;
                let target = self.target(binder.var);
                let shape = named_form("define", [Piece::Var(binder.var), Piece::Operand(0)]);
                defaults.push(self.add(Op::Default(target).on([value]), shape, name.span));
            }
            match keyword {
                Some(keyword) => keywords.push(KeywordParameter {
                    keyword: *keyword,
                    binder,
                    is_required: default.is_none(),
                }),
                None => positional.push(binder),
            }
        }
        let rest = formals.rest.map(|name| self.parameter(form, language, name, binders)).transpose()?;
        let (body, shown) = body(self, binders)?;
        let required = written
            .iter()
            .filter(|parameter| parameter.keyword.is_none() && parameter.default.is_none())
            .count();
        let clause = Clause {
            arity: if rest.is_some() {
                Arity::at_least(required)
            } else {
                Arity::between(required, positional.len())
            },
            is_fixed: rest.is_none() && required == written.len(),
            positional: positional.into(),
            rest: rest.map(|binder| (binder, language.pairs())),
            keywords: keywords.into(),
            body,
            with_defaults: (!defaults.is_empty()).then(|| {
                let then = self.standalone(body, shown.clone());
                let shape =
                    named_form("begin", (0..defaults.len()).map(Piece::Operand).chain([Piece::Child(then)]));
                self.add(Op::Rewrite { rule: Rule::Begin, then }.on(defaults), shape, form.span)
            }),
        };
        Ok((clause, shown))
    }

    fn shown_body(
        &mut self,
        form: &Datum,
        body: &[Datum],
        binders: &mut Vec<Binder>,
    ) -> Expanded<(NodeId, Vec<Piece>)> {
        Ok((self.body(form, body, binders)?, self.pieces(body)))
    }

    fn parameter(
        &mut self,
        form: &Datum,
        language: Language,
        name: &Datum,
        binders: &mut Vec<Binder>,
    ) -> Expanded<Binder> {
        let binder = self.binder_for(form, name, VarKind::Parameter)?;
        self.bring_into_scope(&[binder], !language.has(Feature::ImmutableParameters));
        binders.push(binder);
        Ok(binder)
    }

    /// The node that makes closures of `function`.
    pub fn closure(
        &mut self,
        function: FunctionId,
        clauses: Vec<Clause>,
        binders: &[Binder],
        shape: Vec<Piece>,
        span: Span,
    ) -> NodeId {
        let op = Op::Lambda { function, made: self.usual_making() };
        let node = self.add(op.alone().binding(binders.iter().copied()), shape, span);
        self.close_function(function, clauses, node);
        node
    }

    pub fn lambda_form(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        let written: Vec<(Formals, &[Datum])> = match (special, parts(form)) {
            (Special::Thunk, body) => vec![(Formals::NONE, body)],
            (Special::Lambda, [formals, body @ ..]) => vec![(Formals::of(formals, 0), body)],
            (Special::CaseLambda, clauses) => {
                let split = |clause| {
                    Datum::list(clause)?.split_first().map(|(formals, body)| (Formals::of(formals, 0), body))
                };
                clauses.iter().map(split).collect::<Option<_>>().ok_or_else(|| bad_syntax(form))?
            }
            _ => return Err(bad_syntax(form)),
        };
        let function = self.reserve_function();
        let mut binders = Vec::new();
        let mut clauses = Vec::new();
        for (formals, body) in written {
            let shown_body =
                |this: &mut Self, binders: &mut Vec<Binder>| this.shown_body(form, body, binders);
            clauses.push(
                self.within(function, |this| this.clause(form, language, formals, &mut binders, shown_body))?
                    .0,
            );
        }
        Ok(self.closure(function, clauses, &binders, self.shape_of(form), form.span))
    }

    /// A `lambda` that is not written as one. `body` expands its body, and says how that is shown.
    pub fn implicit_lambda(
        &mut self,
        form: &Datum,
        language: Language,
        formals: Formals,
        binders: &mut Vec<Binder>,
        body: impl FnOnce(&mut Self, &mut Vec<Binder>) -> Expanded<(NodeId, Vec<Piece>)>,
    ) -> Expanded {
        let function = self.reserve_function();
        let mut own = Vec::new();
        let (clause, shown) =
            self.within(function, |this| this.clause(form, language, formals, &mut own, body))?;
        let parameters = match formals {
            Formals { listed: [], rest: Some(rest) } => self.pieces([rest]),
            Formals { listed, rest } => {
                let dot = rest.map(|_| Piece::Literal(".".into()));
                list(self.pieces(listed).into_iter().chain(dot).chain(self.pieces(rest)))
            }
        };
        binders.extend(&own);
        Ok(self.closure(
            function,
            vec![clause],
            &own,
            named_form("lambda", [parameters, shown].concat()),
            form.span,
        ))
    }

    /// An [`implicit_lambda`](Self::implicit_lambda) around a body as it is written, which takes no step.
    pub fn silent_lambda(
        &mut self,
        form: &Datum,
        language: Language,
        formals: Formals,
        body: &[Datum],
        binders: &mut Vec<Binder>,
    ) -> Expanded {
        let node = self.implicit_lambda(form, language, formals, binders, |this, own| {
            this.shown_body(form, body, own)
        })?;
        Ok(self.silenced(node))
    }

    /// Leaves the making of a `lambda`'s procedure to the form around it.
    pub fn silenced(&mut self, lambda: NodeId) -> NodeId {
        self.with_making(lambda, Made::ByParent)
    }

    pub fn unsilenced(&mut self, lambda: NodeId) -> NodeId {
        self.with_making(lambda, self.usual_making())
    }

    fn usual_making(&self) -> Made {
        if self.policy().substitutes() { Made::Silently } else { Made::InOwnStep }
    }

    fn with_making(&mut self, lambda: NodeId, making: Made) -> NodeId {
        if let Op::Lambda { made, .. } = &mut self.program.nodes[lambda.0 as usize].op {
            *made = making;
        }
        lambda
    }

    /// The function of `(define (f x) body ...)`, or of the curried `(define ((f x) y) body ...)`.
    pub fn defined_function(
        &mut self,
        form: &Datum,
        language: Language,
        header: &Datum,
        body: &[Datum],
        binders: &mut Vec<Binder>,
    ) -> Expanded {
        let headers: Vec<_> =
            std::iter::successors(Some(header), |header| header.children().first()).collect();
        let levels: Vec<_> = headers.iter().rev().skip(1).map(|header| Formals::of(header, 1)).collect();
        let node = self.curried(form, language, &levels, body, binders)?;
        Ok(self.silenced(node))
    }

    fn curried(
        &mut self,
        form: &Datum,
        language: Language,
        levels: &[Formals],
        body: &[Datum],
        binders: &mut Vec<Binder>,
    ) -> Expanded {
        let (formals, inner) = levels.split_first().ok_or_else(|| bad_syntax(form))?;
        self.implicit_lambda(form, language, *formals, binders, |this, own| {
            if inner.is_empty() {
                return this.shown_body(form, body, own);
            }
            let node = deeper(|| this.curried(form, language, inner, body, own))?;
            Ok((node, vec![Piece::Child(node)]))
        })
    }
}
