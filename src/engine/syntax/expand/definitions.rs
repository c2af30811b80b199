//! Definitions, in two passes: first every name of a body is declared, and then each form is expanded.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Role;
use super::scope::{Binding, Variable};
use super::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::language::{Feature, Language, MacroForm, Special};
use crate::engine::source::{Datum, DatumId, Diagnostic, Identifier, Span};
use crate::engine::syntax::{Binder, Element, Leaves, Op, Pattern, Target, VarKind};
use crate::engine::value::{NodeId, Symbol, Value, VarId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    TopLevel,
    Local,
    /// The definitions of a `local`.
    LocalForm,
}

/// What the definitions of one body have declared.
pub struct Definitions {
    pub context: Context,
    pub binders: Vec<Binder>,
    names: FxHashSet<Identifier>,
    /// That of the defining form that is being declared, which a library may have brought in.
    language: Option<Language>,
    /// The variable that stands for each structure definition, by its form.
    pub declarations: FxHashMap<DatumId, VarId>,
    /// Likewise for the local definitions of macros, which may each define several.
    pub macros: FxHashMap<DatumId, Vec<VarId>>,
}

impl Definitions {
    pub fn new(context: Context) -> Definitions {
        Definitions {
            context,
            binders: Vec::new(),
            names: FxHashSet::default(),
            language: None,
            declarations: FxHashMap::default(),
            macros: FxHashMap::default(),
        }
    }
}

/// The name in `x`, `(f x)` or `((f x) y)`.
fn defined_name(mut header: &Datum) -> &Datum {
    while let Some(inner) = header.children().first() {
        header = inner;
    }
    header
}

fn tuple_pattern(language: Language, size: usize) -> Pattern {
    let elements = (0..size).map(|index| Element::One(Pattern::Bind(index))).collect();
    Pattern::Through(language.builtin("tuple->list"), vec![Pattern::List { elements, tail: None }])
}

impl Expander {
    /// Brings the names that `form` defines into scope, if it is a definition.
    pub(super) fn declare(&mut self, form: &Datum, definitions: &mut Definitions) -> Expanded<()> {
        let Some((special, language)) = self.special_of(form).filter(|_| self.is_definition(form)) else {
            return Ok(());
        };
        let form = &*self.without_types(special, form);
        definitions.language = Some(language);
        if let Special::Macro(kind) = special
            && kind.is_declaration()
        {
            return self.declare_macro(kind, form, definitions);
        }
        if let Special::Datatype(flavour) = special {
            return self.declare_datatype(flavour, form, definitions);
        }
        self.check_restricted_definition(special, language, form)?;
        let names = match (special, parts(form)) {
            (Special::Define, [name, value])
                if language.has(Feature::KeepsQuotedDefinitions)
                    && definitions.context != Context::TopLevel
                    && name.symbol().is_some()
                    && matches!(self.special_of(value), Some((Special::Quote, _))) =>
            {
                return Err(Diagnostic::error(form.span, "begin-for-syntax: not in a definition context")
                    .with_help(
                        "in this language, only a top-level definition can be of a quoted datum: use let"
                            .to_owned(),
                    ));
            }
            (Special::Define, [header, _, ..]) => vec![defined_name(header)],
            (Special::Define, [header]) if header.symbol().is_some() => {
                return Err(wrong(form, form, "bad syntax (missing expression after identifier)"));
            }
            (Special::Define, [_]) => {
                return Err(wrong(form, form, "bad syntax (no expressions for procedure body)"));
            }
            (Special::DefineTestSuite, [name, ..]) | (Special::Macro(MacroForm::DefineAnchor), [name]) => {
                vec![name]
            }
            (Special::DefineValues, [names, _]) => {
                names.list().ok_or_else(|| bad_syntax(form))?.iter().collect()
            }
            (Special::MatchDefine, [pattern, _]) => self.pattern_names(pattern)?,
            (
                Special::Struct | Special::DefineStruct | Special::DefineDatatype | Special::DefineType,
                [_, ..],
            ) => {
                return self.declare_structs(special, language, form, definitions);
            }
            _ => return Err(bad_syntax(form)),
        };
        if let Some(twice) = first_duplicate(names.iter().copied()) {
            return Err(wrong(form, twice, "duplicate binding name"));
        }
        let first_order = self.function_parameters(form).filter(|_| language.has(Feature::FirstOrder));
        for name in names {
            let identifier = name.identifier().ok_or_else(|| wrong(form, name, "bad syntax"))?;
            let var = self.declare_variable(identifier, name.span, first_order, definitions)?;
            self.roles.insert(name.id, Role::Var(var));
        }
        Ok(())
    }

    pub(super) fn declare_variable(
        &mut self,
        identifier: Identifier,
        span: Span,
        first_order: Option<usize>,
        definitions: &mut Definitions,
    ) -> Expanded<VarId> {
        self.note_binder(Some(identifier));
        let var = if definitions.context == Context::TopLevel && identifier.scopes.is_marked() {
            let var = self.unique_variable(identifier.name, |this, name| this.program.symbols.contains(name));
            self.program.top_level_names.insert(self.program[var].name.name());
            var
        } else if definitions.context == Context::TopLevel {
            self.top_level_variable(identifier.name)
        } else {
            let binder = self.new_binder(identifier.name, VarKind::Local);
            self.var_mut(binder.var).scopes = identifier.scopes;
            definitions.binders.push(binder);
            binder.var
        };
        self.var_mut(var).assigned |= definitions.names.contains(&identifier);
        self.var_mut(var).is_of_module |= definitions.context == Context::TopLevel && !self.scope.is_repl;
        self.define_name(
            identifier,
            span,
            Binding::Variable(Variable { first_order, ..Variable::plain(var) }),
            definitions,
        )?;
        Ok(var)
    }

    pub(super) fn define_name(
        &mut self,
        identifier: Identifier,
        span: Span,
        binding: Binding,
        definitions: &mut Definitions,
    ) -> Expanded<()> {
        let name = identifier.name;

        let again = !definitions.names.insert(identifier);
        let in_plain_words = self.scope.language.has(Feature::RestrictedForms);
        let keeps_imports = self.scope.language.has(Feature::NoRedefinition)
            && definitions.language.is_none_or(|language| language.has(Feature::NoRedefinition));
        let problem = match definitions.context {
            Context::TopLevel if self.scope.is_repl => None,
            Context::TopLevel if in_plain_words && again => {
                Some(format!("{name}: this name was defined previously and cannot be re-defined"))
            }
            Context::TopLevel if keeps_imports && self.resolve_firmly(identifier).is_some() => Some(format!(
                "{name}: this name was defined in the language or a required library and cannot be re-defined"
            )),
            _ if !again => None,
            Context::TopLevel => Some(format!("module: identifier already defined\n  at: {name}")),
            _ if in_plain_words => Some(format!("local: {name} was defined locally more than once")),
            Context::LocalForm => Some(format!("local: duplicate identifier\n  at: {name}")),
            Context::Local => Some(format!("define-values: duplicate binding name\n  at: {name}")),
        };
        if let Some(problem) = problem {
            return Err(Diagnostic::error(span, problem));
        }
        if self.scope.is_repl
            && definitions.context == Context::TopLevel
            && !self.scope.definitions.contains_key(&identifier)
        {
            self.resolve_forward_references(name, &binding);
        }
        match definitions.context {
            Context::TopLevel => drop(self.scope.definitions.insert(identifier, binding)),
            Context::Local | Context::LocalForm => self.scope.bind(identifier, binding),
        }
        Ok(())
    }

    /// How many parameters a definition gives its function, if it is written as a function's.
    fn function_parameters(&self, form: &Datum) -> Option<usize> {
        match parts(form) {
            [header, ..] if header.symbol().is_none() => header.children().len().checked_sub(1),
            [_, value] if matches!(self.special_of(value), Some((Special::Lambda, _))) => {
                Some(parts(value).first()?.children().len())
            }
            _ => None,
        }
    }

    pub(super) fn declared(&mut self, name: &Datum) -> Expanded<Target> {
        match self.roles.get(&name.id) {
            Some(Role::Var(var)) => Ok(self.target(*var)),
            _ => Err(bad_syntax(name)),
        }
    }

    /// Expands a definition that has been declared. A `whole` one is a form of its own.
    pub(super) fn definition(&mut self, form: &Datum, definitions: &Definitions, leaves: Leaves) -> Expanded {
        let node = self.definition_node(form, definitions, leaves)?;
        self.roles.insert(form.id, Role::Expression(node));
        Ok(node)
    }

    fn definition_node(&mut self, form: &Datum, definitions: &Definitions, leaves: Leaves) -> Expanded {
        let (special, language) = self.special_of(form).ok_or_else(|| bad_syntax(form))?;
        let form = &*self.without_types(special, form);
        let mut binders = Vec::new();
        let mut pattern = None;
        let mut types = Vec::new();
        let (targets, value) = match (special, parts(form)) {
            (Special::Define, [name, value]) if name.symbol().is_some() => {
                (vec![self.declared(name)?], self.defined_value(value, leaves)?)
            }
            (Special::Define, [name, ..]) if name.symbol().is_some() => {
                return Err(wrong(form, form, "bad syntax (multiple expressions after identifier)"));
            }
            (Special::Define, [header, body @ ..]) => (
                vec![self.declared(defined_name(header))?],
                self.defined_function(form, language, header, body, &mut binders)?,
            ),
            (Special::DefineValues, [names, value]) => {
                let targets: Vec<_> =
                    names.children().iter().map(|name| self.declared(name)).collect::<Expanded<_>>()?;
                if language.has(Feature::ValuesAreTuples) {
                    pattern = Some(tuple_pattern(language, targets.len()).into());
                }
                (targets, self.several_values(value)?)
            }
            (Special::MatchDefine, [written, value]) => {
                let (compiled, targets) = self.defining_pattern(written)?;
                types = compiled.local_types();
                pattern = Some(compiled.into());
                (targets, self.expression(value)?)
            }
            (Special::Macro(MacroForm::DefineAnchor), [name]) => {
                (vec![self.declared(name)?], self.anchor(form))
            }
            (Special::Datatype(flavour), _) => {
                return self.datatype_definition(flavour, form, definitions, leaves);
            }
            (Special::Macro(_), _) => return self.macro_definition(form, definitions, leaves),
            (Special::DefineTestSuite, [name, tests @ ..]) => {
                let title = self.constant(Value::literal_string(name.name().unwrap_or_default()), name.span);
                (vec![self.declared(name)?], self.suite(language, form, title, tests)?)
            }
            _ => return self.struct_definition(form, definitions, leaves),
        };
        let only = if let [only] = targets[..] {
            Some(only.var).filter(|_| special == Special::Define)
        } else {
            None
        };
        self.name_procedures(value, only.and_then(|_| defined_name(&parts(form)[0]).symbol()));
        let node = self.add_as(
            Op::Define { targets: targets.into(), pattern, leaves }.on([value]).binding(binders).using(types),
            form,
        );
        if let (Some(var), Op::Lambda { .. }) = (only, &self.program[value].op) {
            self.var_mut(var).function_definition = Some(node);
        }
        Ok(node)
    }

    /// The right side of a definition. A `lambda` there takes no step if the definition is `whole`.
    pub(super) fn defined_value(&mut self, value: &Datum, leaves: Leaves) -> Expanded {
        let node = match self.special_of(value) {
            // Some languages allow a `lambda` here and nowhere else.
            Some((Special::Lambda, language)) if language.has(Feature::RestrictedForms) => {
                self.check_restricted_lambda(language, value)?;
                let node = self.lambda_form(Special::Lambda, language, value)?;
                self.roles.insert(value.id, Role::Expression(node));
                node
            }
            _ if self.is_deferred(value) => self.deferred(value)?,
            _ => self.expression(value)?,
        };
        Ok(if leaves == Leaves::Nothing { self.silenced(node) } else { node })
    }

    fn has_options_for_arguments(&self, node: NodeId) -> bool {
        let Op::Lambda { function, .. } = self.program[node].op else { return false };
        self.program[function]
            .clauses
            .iter()
            .any(|clause| clause.with_defaults.is_some() || !clause.keywords.is_empty())
    }

    /// Gives `name` to each nameless `lambda` or `delay` that `node` could end in, as Racket does.
    pub(super) fn name_procedures(&mut self, node: NodeId, name: Option<Symbol>) {
        let mut ends = vec![node];
        while let Some(node) = ends.pop() {
            match self.program[node].op {
                Op::Lambda { function, .. } | Op::Delay { body: function, .. } => {
                    let signature =
                        std::rc::Rc::get_mut(&mut self.program.functions[function.0 as usize].signature);
                    if let Some(signature) = signature {
                        signature.name = signature.name.or(name);
                    }
                    // The name reaches on into a result that has optional or keyword parameters, and no other.
                    let results = self.program[function].clauses.iter().map(|clause| clause.body);
                    ends.extend(results.filter(|result| self.has_options_for_arguments(*result)));
                }
                Op::Let { then, .. }
                | Op::Block { then, .. }
                | Op::Lifted { then }
                | Op::Spelling { then, .. }
                | Op::Rewrite { then, .. } => ends.push(then),
                Op::Choose(conditional) => ends.extend(conditional.branches()),
                _ => {}
            }
        }
    }
}
