//! Structure definitions. A top-level type is made when its definition is expanded, so its procedures are constants.
//! A local one is only the model of the type that each run of its definition makes.

use std::rc::Rc;

use super::struct_properties::Attaching;
use crate::engine::language::{Feature, Language, Missing, Special};
use crate::engine::source::{Datum, Diagnostic, Identifier};
use crate::engine::syntax::expand::build::{Role, list, named_form};
use crate::engine::syntax::expand::definitions::{Context, Definitions};
use crate::engine::syntax::expand::scope::{Binding, StructInfo};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::syntax::representation::may_be_set;
use crate::engine::syntax::{Clause, Leaves, Op, Piece, Target, VarKind};
use crate::engine::value::{
    Guard, Kind, NodeId, Sort, StructOp, StructProc, StructType, Symbol, System, Value, VarId,
};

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
    extra_constructor: Option<&'d Datum>,
    attached: Vec<Attaching<'d>>,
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
        attached: Vec::new(),
    };
    let mut inspectors =
        options.iter().filter(|option| matches!(option.keyword(), Some("transparent" | "inspector")));
    if let Some(second) = inspectors.nth(1) {
        return Err(wrong(form, second, "multiple #:inspector, #:transparent, or #:prefab specifications"));
    }
    if let Some(second) = options.iter().filter(|option| option.keyword() == Some("mutable")).nth(1) {
        return Err(wrong(form, second, "redundant #:mutable specification"));
    }
    let mut options = options.iter();
    while let Some(option) = options.next() {
        match option.keyword() {
            Some("mutable") => written.fields.iter_mut().for_each(|(_, mutable)| *mutable = true),
            Some("transparent") => written.transparent = true,
            Some("authentic") => {}
            Some("inspector")
                if options.next().is_some_and(|given| {
                    matches!(given.form, crate::engine::source::Form::Atom(Value::Bool(false)))
                }) =>
            {
                written.transparent = true
            }
            Some("guard" | "property" | "methods") => {
                written.attached.push(Attaching::read(form, option, &mut options)?)
            }
            Some("extra-constructor-name") => {
                written.extra_constructor = Some(
                    options.next().filter(|name| name.symbol().is_some()).ok_or_else(|| bad_syntax(form))?,
                )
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
        attached: Vec::new(),
    })
}

/// `RedBall` and `RedBallOf`, for `red-ball`.
fn signature_names(name: &str) -> [String; 2] {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        first.chain(letters.flat_map(char::to_lowercase)).collect::<String>()
    };
    let title: String = name.split('-').map(capitalised).collect();
    [title.clone(), title + "Of"]
}

/// `name?`
fn predicate_of(name: &Datum) -> Option<Identifier> {
    name.identifier().map(|identifier| identifier.respelled(&format!("{}?", identifier.name)))
}

impl Expander {
    pub fn declare_structs(
        &mut self,
        special: Special,
        language: Language,
        form: &Datum,
        definitions: &mut Definitions,
    ) -> Expanded<()> {
        let title = parts(form)[0].walk().find_map(Datum::name).unwrap_or_default();
        let title = Symbol::new(&format!("{}struct:{title}", self.scope.prefix));
        let is_single = matches!(special, Special::Struct | Special::DefineStruct);
        let declaration = match definitions.context {
            Context::TopLevel => Some(self.new_var(title, VarKind::Declaration(NodeId(0)))),
            _ if is_single => {
                let binder = self.new_binder(title, VarKind::LocalType(NodeId(0)));
                definitions.binders.push(binder);
                Some(binder.var)
            }
            _ => None,
        };
        definitions.declarations.extend(declaration.map(|var| (form.id, var)));
        if is_single {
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

    pub fn struct_info(&self, form: &Datum, name: &Datum) -> Expanded<Rc<StructInfo>> {
        match self.binding_of(name) {
            Some(Binding::Struct(info)) => Ok(info),
            Some(Binding::Missing(_)) => {
                Err(Diagnostic::unsupported(name.span, name.name().unwrap_or_default()))
            }
            _ => Err(wrong(form, name, "identifier is not bound to a structure type")),
        }
    }

    /// Has `name`, which names a type or one of its procedures, shown as that type is.
    pub fn show_as_type(&mut self, name: &Datum) {
        let procedure = match self.binding_of(name) {
            Some(Binding::Struct(info)) => {
                Rc::new(StructProc { name: info.of.name, of: info.of.clone(), op: StructOp::Construct })
            }
            Some(Binding::Value(Value::StructProc(procedure), _)) => procedure,
            _ => return,
        };
        if let Some(declaration) = procedure.of.declaration {
            let local = Some(declaration).filter(|var| !self.is_top_level(*var));
            let shown = Value::StructProc(procedure);
            let draft = Op::Constant(shown.clone()).alone().using(local);
            let node = self.add(draft, vec![Piece::Value(shown)], name.span);
            self.roles.insert(name.id, Role::Expression(node));
        }
    }

    /// Where the type that a local definition has made is kept.
    pub fn local_type(&mut self, declaration: Option<VarId>) -> Option<Target> {
        declaration.filter(|var| !self.is_top_level(*var)).map(|var| self.target(var))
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
        let parent = written.parent.map(|parent| self.struct_info(form, parent)).transpose()?;
        let parent_type = parent.as_ref().map(|info| info.of.clone());
        if parent_type.as_ref().is_some_and(|parent| parent.guard.is_some()) {
            return Err(Diagnostic::unsupported(form.span, "a subtype of a structure type that has a guard"));
        }
        let is_guarded = written.attached.iter().any(|option| matches!(option, Attaching::Guard(_)));
        let inherited = parent_type.as_ref().map_or(0, |parent| parent.field_count);
        let constructor = if written.prefixed { format!("make-{name}") } else { name.to_string() };
        let mut procedures =
            vec![(constructor.clone(), StructOp::Construct), (format!("{name}?"), StructOp::Test)];
        let extra = written.extra_constructor.and_then(Datum::name);
        procedures.extend(extra.map(|extra| (extra.to_owned(), StructOp::Construct)));
        let has_every_setter = language.has(Feature::SettableStructs);
        let mut mutable = parent_type.as_ref().is_some_and(|parent| parent.mutable);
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
        let is_single = matches!(self.special_of(form), Some((Special::Struct | Special::DefineStruct, _)));
        let of = Rc::new(StructType {
            name,
            constructor,
            printed_constructor: if written.name_constructs { name } else { constructor },
            declaration: declaration.filter(|_| is_single),
            parent: parent_type,
            field_count,
            transparent: written.transparent,
            generation: None,
            guard: is_guarded.then_some(Guard::Attached),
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
        if language.has(Feature::Signatures) && definitions.context == Context::TopLevel {
            let titles = signature_names(name.name()).map(|title| Symbol::new(&title));
            let fields = [Value::Symbol(titles[0]), procedure(of.constructor, StructOp::Construct)];
            let signature = Value::record(Kind::System(System::Signature(Sort::Struct)), fields);
            self.scope.optional.extend(titles.map(|title| (title, Binding::Value(signature.clone(), None))));
        }
        if let Some(var) = of.declaration {
            self.var_mut(var).type_names = names.iter().map(|defined| defined.name).collect();
        }
        let info =
            StructInfo { declaration, of, fields, parent, constructor, names, setters, variants: Vec::new() };
        self.define_name(own, span, Binding::Struct(Rc::new(info)), definitions)
    }

    /// At run time it records that it has been reached, makes a local type, and defines the predicate of a type
    /// with variants.
    pub fn struct_definition(&mut self, form: &Datum, definitions: &Definitions, leaves: Leaves) -> Expanded {
        let declaration = definitions.declarations.get(&form.id).copied();
        if let (Some((special @ (Special::Struct | Special::DefineStruct), language)), Some(var)) =
            (self.special_of(form), declaration)
        {
            let written = read_struct(special, language, form)?;
            for name in [written.name].into_iter().chain(written.parent).chain(written.extra_constructor) {
                self.show_as_type(name);
            }
            if !written.attached.is_empty() {
                let of = self.struct_info(form, written.name)?.of.clone();
                let node = self.attaching_definition(form, of, &written.attached, var, leaves)?;
                self.var_mut(var).kind = VarKind::Declaration(node);
                return Ok(node);
            }
        }
        let mut targets = Vec::from_iter(declaration.map(|var| self.target(var)));
        let mut values = match self.local_type(declaration) {
            Some(home) => vec![self.new_type(form, home)?],
            None => Vec::from_iter(declaration.map(|_| self.constant(Value::Void, form.span))),
        };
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
            self.var_mut(var).kind =
                if self.is_top_level(var) { VarKind::Declaration(node) } else { VarKind::LocalType(node) };
        }
        Ok(node)
    }

    fn new_type(&mut self, form: &Datum, home: Target) -> Expanded {
        let (special, language) = self.special_of(form).ok_or_else(|| bad_syntax(form))?;
        let written = read_struct(special, language, form)?;
        let model = self.struct_info(form, written.name)?.of.clone();
        let parent = written.parent.map(|parent| self.struct_info(form, parent)).transpose()?;
        let parent = self.local_type(parent.and_then(|parent| parent.declaration));
        let needed = parent.into_iter().chain([home]).map(|target| target.var);
        Ok(self.add(Op::NewType { model, home, parent }.alone().using(needed), Vec::new(), form.span))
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
}
