//! Expressions: names, applications, assignments, and the way to each special form.

use super::build::{Role, bracketed_like};
use super::scope::{Binding, Variable};
use super::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::language::{self, Auxiliary, Constant, Feature, Language, Naming, Special, registry};
use crate::engine::options::Rules;
use crate::engine::source::{Cause, Datum, Diagnostic, Form, Reader};
use crate::engine::stack::deeper;
use crate::engine::syntax::representation::observes_tail_positions;
use crate::engine::syntax::{Argument, Connective, Extent, Op, Piece, Rule, Target, TestKind};
use crate::engine::value::print::{Mode, Style};
use crate::engine::value::{NodeId, Pairs, Store, Symbol, Value};

impl Expander {
    pub(super) fn expression(&mut self, datum: &Datum) -> Expanded {
        let outer = std::mem::replace(&mut self.macros.is_introduced, datum.scopes.is_marked());
        let node = deeper(|| match &datum.form {
            _ if self.is_macro_use(datum) => self.macro_use(datum),
            _ if let Some(explicit) = self.with_implicit_macro(datum) => self.macro_use(&explicit),
            Form::Symbol(_) => self.name(datum, false),
            Form::List(_, items) => match items.first().and_then(|head| self.binding_of(head)) {
                Some(Binding::Special(special, language)) => self.special(special, language, datum),
                Some(Binding::Missing(missing)) if missing.is_syntax && missing.is_expression() => {
                    let lacking = Symbol::new(&missing.describe(datum.head().unwrap_or_default()));
                    Ok(self.never_run(datum, Op::Unsupported(lacking)))
                }
                _ => self.application(datum, items),
            },
            Form::Dotted(_, items)
                if let Some(Binding::Special(special, language)) = self.binding_of(&items[0]) =>
            {
                match (special, &items[1..]) {
                    (Special::Top, [name]) => self.top_level_name(datum, name),
                    (Special::Literal, [literal]) => Ok(self.quote(literal, language, datum)),
                    _ => Err(bad_syntax(datum)),
                }
            }
            Form::Dotted(..) => Err(Diagnostic::error(datum.span, "#%app: bad syntax")),
            Form::Keyword(name) => Err(Diagnostic::error(
                datum.span,
                format!("#%datum: keyword misused as an expression\n  at: #:{name}"),
            )),
            Form::Atom(_) | Form::Vector(_) | Form::Box(_) | Form::Table(..) => {
                Ok(self.constant(datum.to_value(Pairs::Immutable), datum.span))
            }
        })?;
        self.macros.is_introduced = outer;
        self.roles.insert(datum.id, Role::Expression(node));
        Ok(node)
    }

    pub(super) fn expressions<'d>(
        &mut self,
        data: impl IntoIterator<Item = &'d Datum>,
    ) -> Expanded<Vec<NodeId>> {
        data.into_iter().map(|datum| self.expression(datum)).collect()
    }

    /// What a name means. At a REPL, one that means nothing yet stands for a definition still to come.
    fn meaning(&mut self, name: &Datum, as_function: bool) -> Expanded<Binding> {
        match (self.binding_of(name), name.symbol()) {
            (Some(Binding::Missing(_)), Some(symbol)) if self.defined_later(symbol) => {
                Ok(self.forward_reference(symbol))
            }
            (Some(binding), _) => Ok(binding),
            (None, Some(symbol)) if self.scope.is_open && !self.scope.libraries.is_empty() => {
                Ok(self.forward_reference(symbol))
            }
            (None, Some(symbol))
                if self.scope.is_repl
                    && (self.defined_later(symbol)
                        || super::scope::pasted_punctuation(symbol.name()).is_none()) =>
            {
                Ok(self.forward_reference(symbol))
            }
            (None, _) => Err(self.unbound(name, as_function)),
        }
    }

    /// A name as an expression; `called` says that it is the function of an application.
    pub(super) fn name(&mut self, name: &Datum, called: bool) -> Expanded {
        let binding = self.meaning(name, called)?;
        if !called {
            self.check_first_order_use(name, &binding)?;
        }
        let outer = std::mem::replace(&mut self.macros.is_introduced, name.scopes.is_marked());
        let node = self.reference(name, binding)?;
        self.macros.is_introduced = outer;
        self.roles.insert(name.id, Role::Expression(node));
        Ok(node)
    }

    pub(super) fn reference(&mut self, name: &Datum, binding: Binding) -> Expanded {
        let span = name.span;
        let written = name.name().unwrap_or_default();
        let as_written = vec![Piece::keyword(written)];
        Ok(match binding {
            Binding::Variable(Variable { var, .. }) => self.variable(var, span),
            Binding::Node(node) => node,
            Binding::Macro(_) => self.macro_use(name)?,
            Binding::Pattern(..) => {
                return Err(wrong(name, name, "pattern variable cannot be used outside of a template"));
            }
            Binding::Value(procedure, Some(definition)) => {
                let shape = vec![Piece::Value(procedure.clone())];
                let local = Some(definition).filter(|var| !self.is_top_level(*var));
                let op = Op::StructProcedure { procedure, definition: self.target(definition) };
                self.add(op.alone().using(local), shape, span)
            }
            Binding::Value(procedure, None) => self.constant(procedure, span),
            Binding::Constant(constant) => self.named_constant(constant, name),
            Binding::Struct(info) => match &info.constructor {
                Some(constructor) => self.reference(name, constructor.clone())?,
                None => {
                    return Err(wrong(
                        name,
                        name,
                        format_args!("structure type; do you mean make-{written}"),
                    ));
                }
            },
            Binding::Missing(missing) if missing.is_syntax && !missing.is_expression() => {
                return Err(Diagnostic::unsupported(span, missing.describe(written)));
            }
            Binding::Missing(missing) => {
                self.add(Op::Unsupported(Symbol::new(&missing.describe(written))).alone(), as_written, span)
            }
            Binding::Special(Special::Unfinished, _) => {
                self.add(unfinished(written).alone(), as_written, span)
            }
            Binding::Special(special, language) => return Err(self.misplaced(special, language, name)),
        })
    }

    /// `(#%top . x)`. At a REPL it goes past any local `x`; in a module it is just `x`.
    fn top_level_name(&mut self, form: &Datum, name: &Datum) -> Expanded {
        let identifier = name.identifier().ok_or_else(|| bad_syntax(form))?;
        let binding = match self.scope.definitions.get(&identifier).cloned() {
            _ if !self.scope.is_repl => self.meaning(name, false)?,
            Some(binding) => binding,
            None => self.forward_reference(identifier.name),
        };
        self.reference(name, binding)
    }

    /// Its report has the tested expression as it is in the file, types and all.
    fn reported_test(
        &mut self,
        kind: language::Reported,
        form: &Datum,
        tested: &Datum,
        expected: &Datum,
    ) -> Expanded {
        let source = self
            .program
            .sources
            .get(tested.span.file)
            .and_then(|source| source.text.get(tested.span.range()));
        let written = source.and_then(|text| Reader::new(text, tested.span.file).read().ok()?);
        let value = written.as_ref().unwrap_or(tested).to_value(Pairs::Immutable);
        let (Ok(text) | Err(text)) = Style::PLAIN.text(&Store::default(), &value, Mode::Write, usize::MAX);
        let mut operands = self.expressions([tested, expected])?;
        if kind == language::Reported::Raises {
            operands.reverse();
        }
        Ok(self.add_as(Op::Test(TestKind::Reported { kind, text: Symbol::new(&text) }).on(operands), form))
    }

    /// `(bitmap "x.png")`, whose path starts at the folder of the file that it is written in.
    fn bitmap(&mut self, language: Language, form: &Datum, path: &Datum) -> Expanded {
        let Some(file) = path.string() else {
            let lacking = Symbol::new("the pictures in Racket's own collections");
            return Ok(self.add_as(Op::Unsupported(lacking).alone(), form));
        };
        let file = self.program.sources.beside(form.span.file, &file);
        let operand = self.constant(Value::literal_string(&file), path.span);
        self.roles.insert(path.id, Role::Expression(operand));
        Ok(self.add_as(Op::Construct(language.builtin("bitmap")).on([operand]), form))
    }

    /// A form that fails when it is reached, such as `(... x ...)`. Its variables are still replaced by their values.
    fn never_run(&mut self, form: &Datum, failure: Op) -> NodeId {
        let mut pending: Vec<_> = parts(form).iter().collect();
        while let Some(part) = pending.pop() {
            match (self.binding_of(part), self.special_of(part)) {
                (Some(Binding::Variable(variable)), _) => {
                    self.roles.insert(part.id, Role::Var(variable.var));
                }
                // What is inside any other form may be quoted, or bound again.
                (
                    _,
                    None
                    | Some((Special::Unfinished | Special::If | Special::Cond | Special::And | Special::Or, _)),
                ) => {
                    pending.extend(part.list().unwrap_or_default());
                }
                _ => {}
            }
        }
        self.add_as(failure.alone(), form)
    }

    fn named_constant(&mut self, constant: &Constant, name: &Datum) -> NodeId {
        let value = (constant.value)();
        let takes_step = match constant.naming {
            Naming::Literal => false,
            Naming::Variable if matches!(value, Value::Bool(_) | Value::Null) => {
                self.policy().follows_drracket() && self.policy().rules == Rules::Standard
            }
            Naming::Variable => self.policy().follows_drracket(),
            Naming::Opaque => true,
        };
        if takes_step {
            let then = self.constant(value, name.span);
            self.add(Op::Rewrite { rule: Rule::Lookup, then }.alone(), self.pieces([name]), name.span)
        } else if self.policy().language.has(Feature::ConstantsShownAsValues) {
            self.constant(value, name.span)
        } else {
            self.add(
                Op::Constant(value).alone(),
                name.symbol().map(Piece::Keyword).into_iter().collect(),
                name.span,
            )
        }
    }

    fn application(&mut self, form: &Datum, items: &[Datum]) -> Expanded {
        self.check_restricted_call(form, items)?;
        let Some((function, arguments)) = items.split_first() else {
            let problem = "#%app: missing procedure expression;\n probably originally (), which is an illegal empty application";
            return Err(Diagnostic::error(form.span, problem));
        };
        let function = if function.symbol().is_some() && self.with_implicit_macro(function).is_none() {
            self.name(function, true)?
        } else {
            self.expression(function)?
        };
        let takes_functions = matches!(&self.program[function].op,
            Op::Constant(Value::Primitive(primitive)) if registry().builtin(primitive).takes_functions);
        let mut operands = vec![function];
        let mut kinds = vec![Argument::Plain];
        // Where the program has its own `#%app`, a call without the one that it names would mean something else.
        let explicit = &form.children()[..form.children().len() - items.len()];
        let mut shape = self.pieces(explicit.iter().filter(|_| self.program.macro_names.contains("#%app")));
        shape.push(Piece::Operand(0));
        let mut arguments = arguments.iter().peekable();
        while let Some(mut argument) = arguments.next() {
            let mut kind = Argument::Plain;
            if let Form::Keyword(keyword) = argument.form {
                if kinds.iter().any(|earlier| matches!(earlier, Argument::Keyword(same) if *same == keyword))
                {
                    return Err(Diagnostic::error(
                        argument.span,
                        "application: duplicate keyword in application",
                    ));
                }
                shape.extend(self.pieces([argument]));
                let missing = Diagnostic::error(
                    argument.span,
                    "application: missing argument expression after keyword",
                );
                kind = Argument::Keyword(keyword);
                argument = arguments.next().ok_or(missing)?;
            } else if form.is_library_code()
                && arguments.next_if(|next| self.is_auxiliary(next, Auxiliary::Ellipsis)).is_some()
            {
                kind = Argument::Spliced;
            }
            shape.push(if matches!(kind, Argument::Spliced) {
                Piece::Spliced(operands.len())
            } else {
                Piece::Operand(operands.len())
            });
            let may_be_function = takes_functions && argument.symbol().is_some();
            operands.push(if may_be_function {
                self.name(argument, true)?
            } else if self.is_deferred(argument) {
                self.deferred(argument)?
            } else {
                self.expression(argument)?
            });
            kinds.push(kind);
        }
        let op = if kinds.iter().all(|kind| matches!(kind, Argument::Plain)) {
            Op::Call
        } else {
            Op::SpecialCall(kinds.into())
        };
        let call = self.add(op.on(operands), bracketed_like(form, shape), form.span);
        Ok(match &self.program[function].op {
            Op::Constant(Value::Primitive(check))
                if registry().builtin(check).is_check && !form.is_library_code() =>
            {
                self.unseen_extent(Extent::Check, call)
            }
            _ => call,
        })
    }

    fn assignment(&mut self, form: &Datum, names: &[Datum], value: &Datum) -> Expanded {
        if let Some(twice) = first_duplicate(names) {
            return Err(wrong(form, twice, "duplicate identifier"));
        }
        let targets: Vec<_> = names.iter().map(|name| self.assigned(form, name)).collect::<Expanded<_>>()?;
        let value = self.expression(value)?;
        if let [only] = names {
            self.name_procedures(value, only.symbol());
        }
        Ok(self.add_as(Op::Set(targets.into()).on([value]), form))
    }

    fn assigned(&mut self, form: &Datum, name: &Datum) -> Expanded<Target> {
        let written = name.name().ok_or_else(|| wrong(form, name, "not an identifier"))?;
        let is_restricted = self.scope.language.has(Feature::RestrictedForms);
        let meaning = self.meaning(name, false).map_err(|unbound| match is_restricted {
            true => unbound,
            false => {
                wrong(form, name, "unbound identifier").caused_by(Cause::UnboundName).with_help(unbound.help)
            }
        });
        let problem = match meaning? {
            Binding::Variable(Variable { var, .. })
                if self.is_under_eval && self.program[var].is_of_module && !self.program[var].assigned =>
            {
                return Err(wrong(name, name, "cannot modify a constant"));
            }
            Binding::Variable(Variable { var, assignable: true, .. }) => {
                self.var_mut(var).assigned = true;
                self.roles.insert(name.id, Role::Var(var));
                return Ok(self.target(var));
            }
            Binding::Value(_, Some(_)) => {
                return Err(Diagnostic::unsupported(
                    name.span,
                    "assigning to a procedure of a structure type",
                ));
            }
            Binding::Special(..) | Binding::Struct(_) if is_restricted => {
                format!("expected a variable after set!, but found a {written}")
            }
            _ if is_restricted => format!(
                "expected a mutable variable after set!, but found a variable that cannot be modified: {written}"
            ),
            Binding::Special(..) | Binding::Struct(_) | Binding::Macro(_) | Binding::Pattern(..) => {
                "cannot mutate syntax identifier".to_owned()
            }
            _ => "cannot mutate module-required identifier".to_owned(),
        };
        Err(wrong(form, name, problem))
    }

    /// The error for a form, or the bare name of one, where an expression should be.
    fn misplaced(&self, special: Special, language: Language, form: &Datum) -> Diagnostic {
        if language.has(Feature::RestrictedForms) {
            return super::restricted::misplaced(special, form);
        }
        let problem = match special {
            Special::Unquote | Special::UnquoteSplicing => "not in quasiquote",
            Special::Auxiliary(Auxiliary::Wildcard) => "wildcard not allowed as an expression",
            Special::Auxiliary(Auxiliary::Arrow) => "arrow not allowed as an expression",
            Special::Auxiliary(Auxiliary::Else) => "not allowed as an expression",
            Special::Auxiliary(Auxiliary::Ellipsis) => "ellipses not allowed as an expression",
            _ if form.list().is_none() => "bad syntax",
            Special::SignaturePart(_) => "may only occur within signatures",
            Special::Require => "not at module level or top level",
            Special::Provide => "not at module level",
            _ => "not allowed in an expression context",
        };
        wrong(form, form, problem)
    }

    fn stratified_body(&mut self, form: &Datum, body: &[Datum]) -> Expanded {
        let mut binders = Vec::new();
        let then = self.body(form, body, &mut binders)?;
        let mut expressions = body.iter().skip_while(|datum| self.is_definition(datum));
        if let Some(late) = expressions.find(|datum| self.is_definition(datum)) {
            return Err(wrong(late, late, "not allowed in an expression context"));
        }
        Ok(self.rewriting(form, Rule::Let, then, &binders))
    }

    fn special(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        use crate::engine::language::Special::*;
        let form = &*self.without_types(special, form);
        self.check_restricted_form(special, language, form)?;
        match (special, parts(form)) {
            (App, items) => self.application(form, items),
            (Ascription, [inner, _, ..]) => self.expression(inner),
            (Lambda | CaseLambda | Thunk, _) => self.lambda_form(special, language, form),
            (Quote, [datum]) => Ok(self.quote(datum, language, form)),
            (Quasiquote, [template]) => self.quasiquote(template, language, form),
            (Set, [name, value]) => self.assignment(form, std::slice::from_ref(name), value),
            (SetValues, [names, value]) => {
                self.assignment(form, names.list().ok_or_else(|| bad_syntax(form))?, value)
            }
            (Begin, forms @ [_, ..]) => {
                let nodes = self.expressions(forms)?;
                Ok(self.begin(&nodes, false, form.span))
            }
            (Begin0, [only]) if observes_tail_positions(&self.program.symbols) => {
                let then = self.expression(only)?;
                Ok(self.rewriting(form, Rule::Begin0, then, &[]))
            }
            (Special::Literal, items) => Ok(self
                .constant(Value::list(items.iter().map(|item| item.to_value(Pairs::Immutable))), form.span)),
            (Expression, [inner]) => {
                let then = self.expression(inner)?;
                Ok(self.rewriting(form, Rule::Unfold, then, &[]))
            }
            (SignatureValue, [.., spec]) => self.signature_value(form, spec),
            (ForAll, [clauses, body]) => self.for_all(form, clauses, body),
            (Assuming, [premise, property]) => self.assuming(form, premise, property),
            (Begin0, forms @ [_, ..]) => {
                let operands = self.expressions(forms)?;
                Ok(self.add_as(Op::Begin0.on(operands), form))
            }
            (If | When | Unless, _) => self.two_way(special, language, form),
            (Cond, _) => self.cond(language, form),
            (Case, [_, ..]) => self.case(language, form),
            (And, _) => self.connective(Connective::And, language, form),
            (Or, _) => self.connective(Connective::Or, language, form),
            (Implies | Nand | Nor, _) => self.derived_connective(special, form),
            (Let | LetStar | LetValues | LetStarValues | Letrec | LetrecValues | Recur | Shared, _) => {
                self.let_form(special, language, form)
            }
            (Local, [definitions, body @ ..]) => self.local(form, definitions, body),
            (StratifiedBody, body) => self.stratified_body(form, body),
            (Do, _) => self.do_loop(form),
            (For(collect, nesting), _) => self.for_loop(collect, nesting, language, form),
            (Match | MatchLambda | MatchLet | MatchLetStar | TypeCase, [_, ..]) => {
                self.match_form(special, language, form)
            }
            (StructCopy, [name, original, changes @ ..]) => self.struct_copy(form, name, original, changes),
            (Delay | ConsStream | StreamCons | StreamLazy | Stream, _) => {
                self.lazy_form(special, language, form)
            }
            (WithHandlers(position), [clauses, body @ ..]) => {
                self.with_handlers(form, position, clauses, body)
            }
            (WithMark, [key, value, body]) => {
                let operands = self.expressions([key, value, body])?;
                Ok(self.add_as(Op::Extent(Extent::Mark).on(operands), form))
            }
            (Parameterize, [clauses, body @ ..]) => self.parameterize(form, clauses, body),
            (Reset, body) => self.extent(Extent::Prompt, form, &[], Vec::new(), body),
            (Capture(kind), [name, body @ ..]) => self.capture(kind, form, name, body),
            (TestCase | TestBegin | TestSuite | TestShorthand(_), _) => {
                self.unit_test(special, language, form)
            }
            (Library(kind), _) => self.library_form(kind, form),
            (Unfinished, _) => Ok(self.never_run(form, unfinished(form.head().unwrap_or_default()))),
            (Macro(kind), _) if !special.is_definition() => self.macro_form(kind, form),
            (Cases(flavour), _) => self.cases(flavour, form),
            (Grammar(kind), _) => self.grammar_form(kind, form),
            (Reported(kind), [tested, expected]) => self.reported_test(kind, form, tested, expected),
            (Reported(_), _) => Err(bad_syntax(form)),
            (Tag, _) => Ok(self.constant(Value::Void, form.span)),
            (Bitmap, [path]) => self.bitmap(language, form, path),
            (Summary, _) => Err(Diagnostic::unsupported(form.span, "(test) anywhere but at the top level")),
            (Quote | Quasiquote | Set | SetValues | Begin | Begin0 | Case | Local, _) => {
                Err(bad_syntax(form))
            }
            (
                Match | MatchLambda | MatchLet | MatchLetStar | TypeCase | StructCopy | WithHandlers(_) | Top
                | Ascription | Bitmap | Expression | SignatureValue | ForAll | Assuming | WithMark
                | Parameterize | Capture(_),
                _,
            ) => Err(bad_syntax(form)),
            _ => Err(self.misplaced(special, language, form)),
        }
    }
}

fn unfinished(dots: &str) -> Op {
    Op::Fail(format!("{dots}: expected a finished expression, but found a template").into())
}
