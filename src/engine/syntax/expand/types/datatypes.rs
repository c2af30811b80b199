//! Types with variants, as *Essentials of Programming Languages* and *PLAI* have them, and SLLGEN's grammars.

use std::rc::Rc;

use super::written_datatype::{WrittenType, identifier};
use crate::engine::language::eopl::grammar;
use crate::engine::language::{Auxiliary, Datatype, Feature, Grammar, plai};
use crate::engine::source::{Datum, Diagnostic, Identifier, Unwrapping};
use crate::engine::syntax::expand::definitions::{Context, Definitions};
use crate::engine::syntax::expand::scope::{Binding, StructInfo};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Cases, Clause, Leaves, Op, VarKind, Variant, VariantArm};
use crate::engine::value::{
    FunctionId, Guard, Kind, NodeId, Pairs, StructOp, StructProc, StructType, Symbol, System, Value, VarId,
};

fn procedure(name: Symbol, of: &Rc<StructType>, op: StructOp) -> Value {
    Value::StructProc(Rc::new(StructProc { name, of: of.clone(), op }))
}

fn info(of: Rc<StructType>, fields: Vec<Symbol>, declaration: Option<VarId>) -> StructInfo {
    StructInfo {
        of,
        fields,
        parent: None,
        constructor: None,
        declaration,
        names: Vec::new(),
        setters: Vec::new(),
        variants: Vec::new(),
    }
}

const NO_FIELD_LIST: &str = "this case is missing a field list (possibly an empty field list)";

/// A clause that could never be chosen, or that keeps later ones from it.
#[derive(Clone, Copy)]
enum ClauseFault {
    EarlyElse,
    IdleElse,
    Repeated,
}

impl ClauseFault {
    fn diagnostic(self, flavour: Datatype, form: &Datum, clause: &Datum) -> Diagnostic {
        let words = match (self, flavour) {
            (ClauseFault::EarlyElse, Datatype::Essentials) => "else clause must be last",
            (ClauseFault::EarlyElse, Datatype::Checked) => NO_FIELD_LIST,
            (ClauseFault::EarlyElse, Datatype::Typed) => "misplaced `else' clause",
            (ClauseFault::IdleElse, _) => {
                "the else branch of this type-case is unreachable; you have matched all variants"
            }
            (ClauseFault::Repeated, Datatype::Essentials) => "duplicate case",
            (ClauseFault::Repeated, _) => {
                return Diagnostic::error(clause.span, "define-type: this identifier has already been used");
            }
        };
        wrong(form, clause, words)
    }
}

impl Expander {
    pub fn declare_datatype(
        &mut self,
        flavour: Datatype,
        form: &Datum,
        definitions: &mut Definitions,
    ) -> Expanded<()> {
        let datatype = WrittenType::read(flavour, form)?;
        let written = datatype.name;
        let name = identifier(form, Some(written))?;
        let title = Symbol::new(&format!("{}type:{}", self.scope.prefix, name.name));
        let declaration = (definitions.context == Context::TopLevel)
            .then(|| self.new_var(title, VarKind::Declaration(NodeId(0))));
        definitions.declarations.extend(declaration.map(|var| (form.id, var)));
        let of = Rc::new(StructType {
            name: name.name,
            constructor: name.name,
            printed_constructor: name.name,
            parent: None,
            field_count: 0,
            transparent: true,
            mutable: false,
            generation: None,
            declaration: None,
            guard: None,
        });
        let mut whole = info(of.clone(), Vec::new(), declaration);
        for variant in datatype.variants {
            whole.variants.push(self.declare_variant(flavour, &datatype, variant, &whole, definitions)?);
        }
        let predicate = match flavour {
            Datatype::Essentials => Some(identifier(form, parts(form).get(1))?),
            Datatype::Checked => Some(name.respelled(&format!("{}?", name.name))),
            Datatype::Typed => None,
        };
        if let Some(predicate) = predicate {
            // It may be asked before the definition has run.
            self.define_name(
                predicate,
                written.span,
                Binding::Value(procedure(predicate.name, &of, StructOp::Test), None),
                definitions,
            )?;
        }
        self.define_name(name, written.span, Binding::Struct(Rc::new(whole)), definitions)
    }

    fn declare_variant(
        &mut self,
        flavour: Datatype,
        datatype: &WrittenType,
        written: &Datum,
        whole: &StructInfo,
        definitions: &mut Definitions,
    ) -> Expanded<Rc<StructInfo>> {
        let name = identifier(written, written.children().first())?;
        let fields =
            parts(written).iter().map(|field| Ok(identifier(written, field.children().first())?.name));
        let fields: Vec<_> = fields.collect::<Expanded<_>>()?;
        let own = name.name;
        let mut procedures = Vec::new();
        let mut mutable = false;
        if flavour != Datatype::Essentials {
            procedures.push((format!("{own}?"), StructOp::Test));
            procedures.extend(
                fields.iter().zip(0..).map(|(field, index)| (format!("{own}-{field}"), StructOp::Get(index))),
            );
        }
        if flavour == Datatype::Checked {
            procedures.push((format!("make-{own}"), StructOp::Construct));
        }
        if datatype.has_setters {
            let setters = fields
                .iter()
                .zip(0..)
                .map(|(field, index)| (format!("set-{own}-{field}!"), StructOp::Set(index)));
            let mentioned: Vec<_> =
                setters.filter(|(setter, _)| self.program.symbols.contains(setter.as_str())).collect();
            mutable = !mentioned.is_empty();
            procedures.extend(mentioned);
        }
        let is_checked = flavour != Datatype::Typed && !fields.is_empty() && whole.declaration.is_some();
        let guard = is_checked.then(|| Guard::Checks(self.reserve_function()));
        let parent = Some(whole.of.clone());
        let of = Rc::new(StructType {
            name: own,
            constructor: own,
            printed_constructor: own,
            parent,
            field_count: fields.len(),
            transparent: true,
            mutable,
            generation: None,
            declaration: None,
            guard,
        });
        for (defined, op) in procedures {
            let defined = name.respelled(&defined);
            self.define_name(
                defined,
                written.span,
                Binding::Value(procedure(defined.name, &of, op), whole.declaration),
                definitions,
            )?;
        }
        let constructor = Some(Binding::Value(procedure(own, &of, StructOp::Construct), whole.declaration));
        let variant = Rc::new(StructInfo { constructor, ..info(of, fields, whole.declaration) });
        self.define_name(name, written.span, Binding::Struct(variant.clone()), definitions)?;
        Ok(variant)
    }

    /// At run time it only records that it has been reached.
    pub fn datatype_definition(
        &mut self,
        flavour: Datatype,
        form: &Datum,
        definitions: &Definitions,
        leaves: Leaves,
    ) -> Expanded {
        let shape = self.shape_of(form);
        for written in WrittenType::read(flavour, form)?.variants {
            let of = self.struct_info(form, &written.children()[0])?.of.clone();
            if let Some(Guard::Checks(guard)) = of.guard {
                self.field_checks(flavour, guard, written)?;
            }
        }
        let declaration = definitions.declarations.get(&form.id).copied();
        let targets = declaration.iter().map(|var| self.target(*var)).collect();
        let values = Vec::from_iter(declaration.map(|_| self.constant(Value::Void, form.span)));
        let node = self.add(Op::Define { targets, pattern: None, leaves }.on(values), shape, form.span);
        if let Some(var) = declaration {
            self.var_mut(var).kind = VarKind::Declaration(node);
        }
        Ok(node)
    }

    fn field_checks(&mut self, flavour: Datatype, guard: FunctionId, variant: &Datum) -> Expanded<()> {
        let code = match flavour {
            Datatype::Essentials => "(unless ($0 $1) (error $2 \"bad value for ~a field: ~e\" $3 $4))",
            _ => {
                "(unless ($0 $1) (raise-arguments-error $2 \"contract violation\" \"field\" $3 \"given\" $4))"
            }
        };
        let (clause, written) = self.within(guard, |this| {
            let binders: Vec<_> = parts(variant).iter().map(|_| this.hidden()).collect();
            let mut checks = Vec::new();
            for (field, binder) in parts(variant).iter().zip(&binders) {
                let (name, predicate) = (&field.children()[0], &field.children()[1]);
                let [who, name] = [&variant.children()[0], name]
                    .map(|name| this.constant(name.to_value(Pairs::Immutable), name.span));
                let [given, again] = [(); 2].map(|()| this.variable(binder.var, field.span));
                let nodes = [this.expression(predicate)?, given, who, name, again];
                checks.push(this.snippet(code, &nodes, field.span)?);
            }
            let body = this.sequence(&checks, variant.span);
            Ok((Clause::fixed(binders, body), this.constant(Value::Void, variant.span)))
        })?;
        self.close_function(guard, vec![clause], written);
        Ok(())
    }

    /// What a clause tests for, the names of the fields, and its body.
    fn variant_clause<'d>(
        &self,
        form: &Datum,
        whole: Option<&StructInfo>,
        clause: &'d Datum,
    ) -> Expanded<(Variant, &'d [Datum], &'d [Datum])> {
        let has_patterns = self.language_of(form).has(Feature::VariantPatterns);
        let (name, fields, body) = match clause.children() {
            [otherwise, body @ ..] if self.is_auxiliary(otherwise, Auxiliary::Else) => {
                return Ok((Variant::Any, &[], body));
            }
            [pattern, body @ ..] if has_patterns && let Some([name, fields @ ..]) = pattern.list() => {
                (name, fields, body)
            }
            [name, body @ ..] if has_patterns && name.name() == Some("empty") && whole.is_none() => {
                return Ok((Variant::Empty, &[], body));
            }
            _ if has_patterns => {
                return Err(wrong(
                    form,
                    clause,
                    "expected a parenthesized variant name and field identifiers",
                ));
            }
            [name, fields, body @ ..] if let Some(fields) = fields.list() => (name, fields, body),
            _ => return Err(wrong(form, clause, NO_FIELD_LIST)),
        };
        let of = match (whole, name.name()) {
            (Some(whole), _) => whole
                .variants
                .iter()
                .map(|variant| variant.of.clone())
                .find(|of| Some(of.name) == name.symbol()),
            (None, Some("cons")) if has_patterns && fields.len() == 2 => {
                return Ok((Variant::Pair, fields, body));
            }
            (None, word) => word
                .and_then(plai::option_variant)
                .map(|row| row.in_place())
                .or_else(|| Some(self.struct_info(form, name).ok()?.of.clone())),
        };
        if of.is_none() && whole.is_none() {
            return Err(wrong(form, &parts(form)[0], "this must be a type defined with define-type"));
        }
        let owner = whole.map_or("its type", |whole| whole.of.name.name());
        let of = of.ok_or_else(|| wrong(form, name, format_args!("not a variant of `{owner}'")))?;
        if of.field_count != fields.len() {
            let counts = format!("(expected {}, found {})", of.field_count, fields.len());
            return Err(wrong(
                form,
                clause,
                format_args!("variant case `{}' for `{owner}' has wrong field count {counts}", of.name),
            ));
        }
        Ok((Variant::Of(of), fields, body))
    }

    /// `cases` and `type-case`.
    pub fn cases(&mut self, flavour: Datatype, form: &Datum) -> Expanded {
        let [name, subject, clauses @ ..] = parts(form) else { return Err(bad_syntax(form)) };
        let applied = name.children().first().filter(|_| flavour == Datatype::Typed);
        let whole = match self.binding_of(applied.unwrap_or(name)) {
            Some(Binding::Struct(whole)) if whole.constructor.is_none() => Some(whole),
            _ if flavour == Datatype::Typed => None,
            _ => return Err(wrong(form, name, "not a datatype name")),
        };
        let subject = self.expression(subject)?;
        let mut all_binders = Vec::new();
        let mut arms = Vec::new();
        for clause in clauses {
            let (variant, fields, body) = self.variant_clause(form, whole.as_deref(), clause)?;
            let earlier = || arms.iter().map(|arm: &VariantArm| &arm.variant);
            let is_covered = |of: &Rc<StructType>| {
                earlier().any(|old| matches!(old, Variant::Of(old) if Rc::ptr_eq(old, of)))
            };
            let is_exhausted =
                whole.as_ref().is_some_and(|whole| whole.variants.iter().all(|known| is_covered(&known.of)));
            let fault = match &variant {
                Variant::Any if !std::ptr::eq(clause, &clauses[clauses.len() - 1]) => {
                    Some(ClauseFault::EarlyElse)
                }
                Variant::Any if is_exhausted && flavour != Datatype::Essentials => {
                    Some(ClauseFault::IdleElse)
                }
                Variant::Of(of) if is_covered(of) => Some(ClauseFault::Repeated),
                _ => None,
            };
            if let Some(fault) = fault {
                return Err(fault.diagnostic(flavour, form, clause));
            }
            arms.push(self.scoped(|this| {
                let binders: Vec<_> = fields
                    .iter()
                    .map(|field| this.binder_for(form, field, VarKind::Parameter))
                    .collect::<Expanded<_>>()?;
                this.bring_into_scope(&binders, true);
                all_binders.extend(&binders);
                Ok::<_, Diagnostic>(VariantArm {
                    variant,
                    binders: binders.into(),
                    body: this.body(form, body, &mut all_binders)?,
                })
            })?);
        }
        let is_missing = |variant: &&Rc<StructInfo>| {
            !arms.iter().any(|arm| {
                matches!(&arm.variant, Variant::Any)
                    || matches!(&arm.variant, Variant::Of(of) if Rc::ptr_eq(of, &variant.of))
            })
        };
        let missing: Vec<_> = whole
            .iter()
            .flat_map(|whole| &whole.variants)
            .filter(is_missing)
            .map(|variant| variant.of.name.name())
            .collect();
        if let (Datatype::Checked, Some(first)) = (flavour, missing.first()) {
            let cause =
                format!("you did not include a case for the {first} variant, or no else-branch was present");
            return Err(wrong(form, form, format_args!("syntax error; probable cause: {cause}")));
        }
        if !missing.is_empty() {
            return Err(wrong(
                form,
                form,
                format_args!("missing cases for the following variants: {}", missing.join(" ")),
            ));
        }
        let title = name.walk().find_map(Datum::name).unwrap_or_default();
        let complaint = match flavour {
            Datatype::Essentials => format!("cases: not a {title}: "),
            _ => format!("type-case: expected a value from type {title}, got: "),
        };
        let cases = Cases { of: whole.map(|whole| whole.of.clone()), arms, complaint };
        Ok(self.add_as(Op::Cases(Rc::new(cases)).on([subject]).binding(all_binders), form))
    }

    /// Remembers `(define name 'datum)`, for SLLGEN's forms to find.
    pub fn note_quoted(&mut self, form: &Datum) {
        if let [name, value] = parts(form)
            && let ([_, datum], Some("quote")) = (value.children(), value.head())
            && datum.list().is_some()
            && let Some(var) = self.binding_of(name).as_ref().and_then(Binding::var)
        {
            self.modules.quoted.insert(var, datum.to_value(Pairs::Immutable));
        }
    }

    fn specifications(&self, form: &Datum) -> Expanded<(grammar::Grammar, [Value; 2])> {
        let value = |written: &Datum| match (written.head(), parts(written)) {
            (Some("quote"), [datum]) => Ok(datum.to_value(Pairs::Immutable)),
            _ => {
                let known =
                    self.binding_of(written).and_then(|binding| self.modules.quoted.get(&binding.var()?));
                known.cloned().ok_or_else(|| {
                    wrong(form, written, "bad argument: it must be quoted, or defined as a quoted list")
                })
            }
        };
        let [lexical, productions] = parts(form) else { return Err(bad_syntax(form)) };
        let values = [value(lexical)?, value(productions)?];
        let grammar = grammar::Grammar::new(&values[0], &values[1])
            .map_err(|problem| Diagnostic::error(form.span, problem))?;
        Ok((grammar, values))
    }

    /// The definitions that `sllgen:make-define-datatypes` stands for.
    pub fn grammar_datatypes(&self, form: &Datum) -> Expanded<Vec<Datum>> {
        let mut unwrapping = Unwrapping { span: form.span, parts_left: usize::MAX, copies: Vec::new() };
        let definitions = self.specifications(form)?.0.datatypes();
        definitions
            .iter()
            .map(|definition| unwrapping.datum(definition).map_err(|_| bad_syntax(form)))
            .collect()
    }

    pub fn grammar_form(&mut self, kind: Grammar, form: &Datum) -> Expanded {
        let (grammar, [lexical, productions]) = self.specifications(form)?;
        let code = match (kind, grammar.conflict()) {
            (Grammar::Datatypes, _) => {
                return Err(Diagnostic::unsupported(
                    form.span,
                    "SLLGEN's datatypes anywhere but at the top level",
                ));
            }
            (Grammar::ListedDatatypes, _) => {
                return Ok(self.constant(Value::list(grammar.datatypes()), form.span));
            }
            (Grammar::Parser, Some(name)) => {
                let problem = format!(
                    "parser-generation: grammar not LL(1): shift conflict detected in nonterminal {name}"
                );
                return Err(Diagnostic::error(form.span, problem));
            }
            (Grammar::Parser, None) => "(lambda (text) (sllgen:parse $0 text))",
            (Grammar::Scanner, _) => "(lambda (text) (sllgen:scan $0 text))",
        };
        let constructor = |production: &grammar::Production| match self
            .resolve(Identifier { name: production.variant, scopes: form.scopes })
        {
            Some(Binding::Struct(ref variant))
                if let Some(Binding::Value(constructor, _)) = &variant.constructor =>
            {
                constructor.clone()
            }
            _ => false.into(),
        };
        let constructors = Value::list(grammar.productions.iter().map(constructor).collect::<Vec<_>>());
        let held = self.constant(
            Value::record(Kind::System(System::Grammar), [lexical, productions, constructors]),
            form.span,
        );
        self.snippet(code, &[held], form.span)
    }
}
