//! Structure definitions. A type is made when its definition is expanded, so its procedures are constants.

use std::rc::Rc;

use super::build::{list, named_form};
use super::definitions::{Context, Definitions};
use super::scope::{Binding, StructInfo};
use super::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::language::{Feature, Language, Missing, Special};
use crate::source::{Datum, Diagnostic, Identifier};
use crate::syntax::representation::may_be_set;
use crate::syntax::{Clause, Leaves, Op, Piece, Rule, VarKind};
use crate::value::{NodeId, StructOp, StructProc, StructType, Symbol, Value, VarId};

/// One structure type as it is written.
struct Written<'d> {
    name: &'d Datum,
    parent: Option<&'d Datum>,
    /// Each with whether it is mutable.
    fields: Vec<(&'d Datum, bool)>,
    transparent: bool,
    /// Whether the constructor is `make-name`.
    prefixed: bool,
    /// Whether the name of the type is a constructor too.
    name_constructs: bool,
    extra_constructor: Option<Symbol>,
}

fn read_struct<'d>(special: Special, language: Language, form: &'d Datum) -> Expanded<Written<'d>> {
    let (name, parent, fields, options) = match (special, parts(form)) {
        (Special::Struct, [name, parent, fields, options @ ..]) if parent.symbol().is_some() => {
            (name, Some(parent), fields, options)
        }
        (Special::DefineStruct, [header, fields, options @ ..]) if header.children().len() == 2 => {
            (&header.children()[0], header.children().get(1), fields, options)
        }
        (_, [name, fields, options @ ..]) => (name, None, fields, options),
        _ => return Err(wrong(form, form, "bad syntax; missing fields")),
    };
    let field = |field: &'d Datum| match field.list() {
        None => Ok((field, false)),
        Some([name]) => Ok((name, false)),
        Some([name, option]) if option.keyword() == Some("mutable") => Ok((name, true)),
        Some([_, .., option]) if option.keyword().is_some() => Err(unsupported_option(option)),
        Some(_) => Err(wrong(form, field, "bad syntax")),
    };
    let listed = fields
        .list()
        .ok_or_else(|| wrong(form, fields, "bad syntax; expected a parenthesized sequence of fields"))?;
    let is_plain = language.has(Feature::PlainStructs);
    let fields = listed.iter().map(field).collect::<Expanded<_>>()?;
    let mut written = Written {
        name,
        parent,
        fields,
        transparent: is_plain,
        prefixed: special != Special::Struct,
        name_constructs: !is_plain,
        extra_constructor: None,
    };
    let mut options = options.iter();
    while let Some(option) = options.next() {
        match option.keyword() {
            Some("mutable") => written.fields.iter_mut().for_each(|(_, mutable)| *mutable = true),
            Some("transparent") => written.transparent = true,
            Some("authentic") => {}
            Some("extra-constructor-name") => {
                written.extra_constructor =
                    Some(options.next().and_then(Datum::symbol).ok_or_else(|| bad_syntax(form))?)
            }
            Some(_) => return Err(unsupported_option(option)),
            None => return Err(wrong(form, option, "expected a struct-specification keyword")),
        }
    }
    Ok(written)
}

fn unsupported_option(option: &Datum) -> Diagnostic {
    Diagnostic::unsupported(
        option.span,
        format_args!("the structure option #:{}", option.keyword().unwrap_or_default()),
    )
}

/// `(name field ...)` of `define-datatype`, or `(name (field predicate) ...)` of `define-type`.
fn read_variant<'d>(form: &Datum, variant: &'d Datum, special: Special) -> Expanded<Written<'d>> {
    let Some([name, fields @ ..]) = variant.list() else {
        return Err(wrong(form, variant, "expected a variant (in parentheses)"));
    };
    let fields = fields.iter().map(|field| (field.children().first().unwrap_or(field), false)).collect();
    Ok(Written {
        name,
        parent: None,
        fields,
        transparent: true,
        prefixed: true,
        name_constructs: special == Special::DefineType,
        extra_constructor: None,
    })
}

/// `name?`
fn predicate_of(name: &Datum) -> Option<Identifier> {
    name.identifier().map(|identifier| identifier.respelled(&format!("{}?", identifier.name)))
}

impl Expander<'_> {
    pub(super) fn declare_structs(
        &mut self,
        special: Special,
        language: Language,
        form: &Datum,
        definitions: &mut Definitions,
    ) -> Expanded<()> {
        let title = parts(form)[0].walk().find_map(Datum::name).unwrap_or_default();
        let title = Symbol::new(&format!("{}struct:{title}", self.scope.prefix));
        let declaration = (definitions.context == Context::TopLevel)
            .then(|| self.new_var(title, VarKind::Declaration(NodeId(0))));
        definitions.declarations.extend(declaration.map(|var| (form.id, var)));
        if matches!(special, Special::Struct | Special::DefineStruct) {
            return self.declare_struct(
                form,
                language,
                read_struct(special, language, form)?,
                declaration,
                definitions,
            );
        }
        let name = &parts(form)[0];
        let predicate =
            predicate_of(name).ok_or_else(|| wrong(form, name, "expected the name of the type"))?;
        self.declare_variable(predicate, name.span, None, definitions)?;
        for variant in &parts(form)[1..] {
            self.declare_struct(
                form,
                language,
                read_variant(form, variant, special)?,
                declaration,
                definitions,
            )?;
        }
        Ok(())
    }

    pub(super) fn struct_info(&self, form: &Datum, name: &Datum) -> Expanded<Rc<StructInfo>> {
        match self.binding_of(name) {
            Some(Binding::Struct(info)) => Ok(info),
            Some(Binding::Missing(_)) => {
                Err(Diagnostic::unsupported(name.span, name.name().unwrap_or_default()))
            }
            _ => Err(wrong(form, name, "identifier is not bound to a structure type")),
        }
    }

    fn declare_struct(
        &mut self,
        form: &Datum,
        language: Language,
        written: Written,
        declaration: Option<VarId>,
        definitions: &mut Definitions,
    ) -> Expanded<()> {
        let identifier = |name: &Datum| {
            name.symbol().ok_or_else(|| wrong(form, name, "bad syntax; expected an identifier"))
        };
        let name = identifier(written.name)?;
        let own = Identifier { name, scopes: written.name.scopes };
        let fields: Vec<_> =
            written.fields.iter().map(|(field, _)| identifier(field)).collect::<Expanded<_>>()?;
        if let Some(twice) = first_duplicate(written.fields.iter().map(|(field, _)| *field)) {
            return Err(wrong(form, twice, "duplicate field identifier"));
        }
        let parent = written
            .parent
            .map(|parent| self.struct_info(form, parent))
            .transpose()?
            .map(|info| info.of.clone());
        let inherited = parent.as_ref().map_or(0, |parent| parent.field_count);
        let constructor = if written.prefixed { format!("make-{name}") } else { name.to_string() };
        let mut procedures =
            vec![(constructor.clone(), StructOp::Construct), (format!("{name}?"), StructOp::Test)];
        procedures.extend(written.extra_constructor.map(|extra| (extra.to_string(), StructOp::Construct)));
        let has_every_setter = language.has(Feature::SettableStructs);
        let mut mutable = parent.as_ref().is_some_and(|parent| parent.mutable);
        for (index, (field, (_, settable))) in fields.iter().zip(&written.fields).enumerate() {
            let setter = format!("set-{name}-{field}!");
            mutable |= *settable || (has_every_setter && may_be_set(&setter, &self.program.symbols));
            procedures.push((format!("{name}-{field}"), StructOp::Get(inherited + index)));
            procedures.extend(
                (*settable || has_every_setter).then_some((setter, StructOp::Set(inherited + index))),
            );
        }
        let constructor = Symbol::new(&constructor);
        let field_count = inherited + fields.len();
        let of = Rc::new(StructType {
            name,
            constructor,
            parent,
            field_count,
            transparent: written.transparent,
            mutable,
        });
        let procedure = |name, op| Value::StructProc(Rc::new(StructProc { name, of: of.clone(), op }));
        let span = written.name.span;
        let mut names = vec![own];
        let mut setters = Vec::new();
        for (defined, op) in procedures.iter().filter(|(defined, _)| defined != name.name()) {
            let defined = own.respelled(defined);
            let value = procedure(defined.name, *op);
            if let StructOp::Set(_) = op {
                setters.push(value.clone());
            }
            names.push(defined);
            self.define_name(defined, span, Binding::Value(value, declaration), definitions)?;
        }
        let descriptor = own.respelled(&format!("struct:{name}"));
        if !language.has(Feature::PlainStructs) && self.program.symbols.contains(descriptor.name.name()) {
            let missing = Missing { is_syntax: false, name: descriptor.name.name() };
            self.define_name(descriptor, span, Binding::Missing(missing), definitions)?;
        }
        let constructor = written
            .name_constructs
            .then(|| Binding::Value(procedure(name, StructOp::Construct), declaration));
        let info = StructInfo { of, fields, constructor, names, setters };
        self.define_name(own, span, Binding::Struct(Rc::new(info)), definitions)
    }

    /// All that is left to do at run time is to record that the definition has been reached, and to define
    /// the predicate of a type with variants.
    pub(super) fn struct_definition(
        &mut self,
        form: &Datum,
        definitions: &Definitions,
        leaves: Leaves,
    ) -> Expanded {
        let declaration = definitions.declarations.get(&form.id).copied();
        let mut targets = Vec::from_iter(declaration.map(|var| self.target(var)));
        let mut values = Vec::from_iter(declaration.map(|_| self.constant(Value::Void, form.span)));
        let mut predicate = None;
        if matches!(self.special_of(form), Some((Special::DefineDatatype | Special::DefineType, _))) {
            let (var, lambda) = self.variant_predicate(form)?;
            targets.push(self.target(var));
            values.push(lambda);
            predicate = Some(var).filter(|var| !self.is_top_level(*var));
        }
        let op = Op::Define { targets: targets.into(), pattern: None, leaves };

        let node = self.add_as(op.on(values).using(predicate), form);
        if let Some(var) = declaration {
            self.var_mut(var).kind = VarKind::Declaration(node);
        }
        Ok(node)
    }

    /// `(define (name? x) (or (variant? x) ...))`
    fn variant_predicate(&mut self, form: &Datum) -> Expanded<(VarId, NodeId)> {
        let name = predicate_of(&parts(form)[0]).ok_or_else(|| bad_syntax(form))?;
        let Some(Binding::Variable(variable)) = self.resolve(name) else { return Err(bad_syntax(form)) };
        let function = self.reserve_function();
        let (x, body) = self.within(function, |this| {
            let x = this.new_binder(Symbol::new("x"), VarKind::Parameter);
            let mut code = String::from("(or");
            let mut nodes = vec![this.variable(x.var, form.span)];
            for variant in &parts(form)[1..] {
                let test = predicate_of(&variant.children()[0]).and_then(|test| this.resolve(test));
                let test = test.ok_or_else(|| bad_syntax(form))?;
                code += &format!(" (${} $0)", nodes.len());
                nodes.push(this.reference(variant, test)?);
            }
            this.snippet(&(code + ")"), &nodes, form.span).map(|body| (x, body))
        })?;
        let shape = named_form("lambda", list([Piece::Var(x.var)]).into_iter().chain([Piece::Child(body)]));
        let lambda = self.closure(function, vec![Clause::fixed(vec![x], body)], &[x], shape, form.span);
        self.name_procedures(lambda, Some(name.name));
        Ok((variable.var, self.silenced(lambda)))
    }

    /// `(struct-copy name original [field value] ...)` becomes a call of the constructor.
    pub(super) fn struct_copy(
        &mut self,
        form: &Datum,
        name: &Datum,
        original: &Datum,
        changes: &[Datum],
    ) -> Expanded {
        let info = self.struct_info(form, name)?;
        let procedure = |name: String, op| {
            Value::StructProc(Rc::new(StructProc { name: Symbol::new(&name), of: info.of.clone(), op }))
        };
        let mut operands = vec![self.expression(original)?];
        let mut binders = vec![self.hidden()];
        let mut fields: Vec<Option<NodeId>> = vec![None; info.of.field_count];
        for change in changes {
            let Some([field, value]) = change.list() else { return Err(wrong(form, change, "bad syntax")) };
            let index = info.fields.iter().position(|known| Some(*known) == field.symbol());
            let index = index.ok_or_else(|| {
                wrong(form, field, "field name not associated with the given structure type")
            })?;
            let binder = self.hidden();
            operands.push(self.expression(value)?);
            fields[info.of.inherited_fields() + index] = Some(self.variable(binder.var, change.span));
            binders.push(binder);
        }
        let mut call =
            vec![self.constant(procedure(info.of.constructor.to_string(), StructOp::Construct), form.span)];
        for (index, changed) in fields.into_iter().enumerate() {
            let own = index.checked_sub(info.of.inherited_fields());
            let field = own.map(|own| info.fields[own]).ok_or_else(|| {
                Diagnostic::unsupported(form.span, "struct-copy of a type that has a parent")
            })?;
            let getter = self
                .constant(procedure(format!("{}-{field}", info.of.name), StructOp::Get(index)), form.span);
            let nodes = [getter, self.variable(binders[0].var, form.span)];
            call.push(changed.map_or_else(|| self.snippet("($0 $1)", &nodes, form.span), Ok)?);
        }
        let then = self.call(call, form.span);
        Ok(self.add_as(
            Op::Let { rule: Rule::Unfold, binders: binders.into(), counts: None, then }.on(operands),
            form,
        ))
    }
}
