//! `require` and `provide`.

use std::path::Path;

use super::ModuleId;
use crate::engine::language::{self, Exporting, Importing, Language, Library, Missing, Special};
use crate::engine::source::{Datum, Diagnostic, Identifier};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::scope::{Binding, Scope};
use crate::engine::syntax::expand::{Expanded, Expander, parts, wrong};
use crate::engine::syntax::representation;
use crate::engine::value::{Pairs, Symbol, Value};

type Names = Vec<(Symbol, Binding)>;

/// The library that `(lib "list.rkt" "racket")` or a teachpack's path names.
fn library_at(spec: &Datum) -> Option<String> {
    let mut path: Vec<_> = parts(spec).iter().map(Datum::string).collect::<Option<_>>()?;
    path.first()?;
    path.rotate_left(1);
    let path = path.join("/");
    Some(path.trim_start_matches("teachpack/").trim_end_matches(".rkt").trim_end_matches(".ss").to_owned())
}

/// The name that a library has for it, whatever it was imported as.
fn original_name(binding: &Binding) -> Option<&'static str> {
    match binding {
        Binding::Value(Value::Primitive(primitive), _) => Some(primitive.name),
        Binding::Value(Value::StructProc(procedure), _) => Some(procedure.name.name()),
        Binding::Special(form, _) => form.name(),
        _ => None,
    }
}

impl Expander {
    fn importing(&self, spec: &Datum) -> Option<Importing> {
        Importing::named(self.original_head(spec)?)
    }

    fn library_name(&self, spec: &Datum) -> Option<String> {
        match self.importing(spec) {
            Some(Importing::Planet) => {
                let language = spec.walk().filter_map(Datum::name).find_map(Language::of_planet)?;
                Some(Library::of(language).name.to_owned())
            }
            Some(Importing::Lib) => library_at(spec),
            _ => spec.name().map(str::to_owned),
        }
    }
    /// A teachpack that rktstep has never heard of is no obstacle until one of its names is used.
    pub fn import_teachpack(&mut self, into: ModuleId, spec: &Datum) -> Expanded<()> {
        match self.library_name(spec) {
            Some(name) if Library::named(&name).is_none() => self.scope.unknown_teachpack = Some(name),
            _ => self.import(into, spec)?,
        }
        Ok(())
    }

    pub fn import(&mut self, into: ModuleId, spec: &Datum) -> Expanded<()> {
        match self.importing(spec) {
            Some(Importing::ForSyntax) => return self.import_for_syntax(parts(spec)),
            Some(Importing::Unused) if parts(spec).iter().all(|inner| self.library_name(inner).is_some()) => {
                return Ok(());
            }
            _ => {}
        }
        if let Some(library) = self.library_name(spec).and_then(|name| Library::named(&name)) {
            if library.language.pairs() == Pairs::Mutable {
                self.program.pairs = Pairs::Mutable;
            }
            self.scope.imports.retain(|name, _| !library.exports(name.name()));
            self.scope.libraries.push(library);
            return Ok(());
        }
        for (name, binding) in self.imported(into, spec)? {
            if self.scope.is_repl {
                self.scope.definitions.remove(&Identifier::plain(name));
            } else if let Some(var) = binding.var()
                && !spec.scopes.is_marked()
                && self.modules.get(into).required.insert(name, var).is_some_and(|old| old != var)
            {
                return Err(Diagnostic::error(
                    spec.span,
                    format!("module: identifier already required\n  at: {name}"),
                ));
            }
            if self.program.symbols.contains(name.name()) {
                self.program
                    .symbols
                    .extend(original_name(&binding).filter(|name| representation::turns_on(name)));
            }
            self.scope.imports.insert(name, binding.imported());
        }
        Ok(())
    }

    fn imported(&mut self, into: ModuleId, spec: &Datum) -> Expanded<Names> {
        if let Some(name) = self.library_name(spec) {
            let library = Library::named(&name)
                .ok_or_else(|| Diagnostic::unsupported(spec.span, format_args!("the library {name}")))?;
            return Ok(library
                .names()
                .filter_map(|name| Some((Symbol::new(name), self.exported(library, name)?)))
                .collect());
        }
        let importing = self.importing(spec);
        let mut inner = |inner| deeper(|| self.imported(into, inner));
        match (importing, parts(spec)) {
            (Some(Importing::Only), [from, wanted @ ..]) => {
                let all = inner(from)?;
                wanted.iter().map(|name| pick(spec, &all, name)).collect()
            }
            (Some(Importing::Typed), [from, wanted @ ..]) => {
                let all = inner(from)?;
                wanted
                    .iter()
                    .map(|typed| pick(spec, &all, typed.children().first().unwrap_or(typed)))
                    .collect()
            }
            (Some(Importing::Except), [from, unwanted @ ..]) => without(spec, inner(from)?, unwanted),
            (Some(Importing::Rename), [from, renamed @ ..]) => {
                let all = inner(from)?;
                let renamed_ones: Names =
                    renamed.iter().map(|name| pick(spec, &all, name)).collect::<Expanded<_>>()?;
                Ok([without(spec, all, renamed)?, renamed_ones].concat())
            }
            (Some(Importing::Prefix), [prefix, from]) => prefixed(spec, prefix, inner(from)?),
            (Some(Importing::Combine), several) => {
                Ok(several.iter().map(inner).collect::<Expanded<Vec<_>>>()?.concat())
            }
            (Some(Importing::Phase | Importing::ForSyntax | Importing::Unused), _) => {
                let phase = spec.head().unwrap_or_default();
                Err(Diagnostic::unsupported(spec.span, format_args!("{phase} here")))
            }
            _ => {
                let module = self.module_at(into, spec)?;
                if self.modules.get(module).open {
                    return Err(Diagnostic::error(
                        spec.span,
                        "standard-module-name-resolver: cycle in loading",
                    ));
                }
                self.modules.get(into).requires.push(module);
                let for_syntax = self.modules.get(module).exports_above.clone();
                if !for_syntax.is_empty() {
                    self.above(spec.span, |above, _| {
                        above
                            .scope
                            .imports
                            .extend(for_syntax.into_iter().map(|(name, binding)| (name, binding.imported())));
                        Ok(())
                    })?;
                }
                Ok(self.modules.get(module).exports.clone())
            }
        }
    }

    fn module_at(&mut self, from: ModuleId, path: &Datum) -> Expanded<ModuleId> {
        let unknown = |name: &Datum| {
            Diagnostic::error(
                path.span,
                format!("require: unknown module\n  module name: {}", name.name().unwrap_or("..")),
            )
        };
        match (path.string(), self.importing(path), parts(path)) {
            (Some(file), ..) => self.file_module(path, &file),
            (_, Some(Importing::File), [file]) => self.module_at(from, file),
            (_, Some(Importing::Quote), [name]) => {
                let mut searched = Some(from);
                let symbol = name.symbol().ok_or_else(|| unknown(name))?;
                while let Some(module) = searched.map(|id| self.modules.get(id)) {
                    if let Some(found) = module.submodules.get(&symbol) {
                        return Ok(*found);
                    }
                    searched = module.parent;
                }
                Err(unknown(name))
            }
            (_, Some(Importing::Submod), steps @ [root, ..]) => {
                let relative = matches!(root.string().as_deref(), Some("." | ".."));
                let start = if relative { from } else { self.module_at(from, root)? };
                steps[usize::from(!relative)..].iter().try_fold(start, |module, step| {
                    match (step.string().as_deref(), step.symbol()) {
                        (Some("."), _) => Some(module),
                        (Some(".."), _) => self.modules.get(module).parent,
                        (_, name) => {
                            name.and_then(|name| self.modules.get(module).submodules.get(&name).copied())
                        }
                    }
                    .ok_or_else(|| unknown(step))
                })
            }
            _ => Err(Diagnostic::error(path.span, "require: bad syntax for require sub-form")),
        }
    }

    fn file_module(&mut self, path: &Datum, file: &str) -> Expanded<ModuleId> {
        let from = self.program.sources.get(path.span.file).unwrap_or(self.program.sources.main());
        let source = self
            .services
            .resolver
            .read(from, file)
            .map_err(|error| Diagnostic { span: Some(path.span), ..error })?;
        let key = source.path.clone().unwrap_or(source.name.clone());
        if let Some(known) = self.modules.by_path.get(&key) {
            return Ok(*known);
        }

        let id = self.modules.add(None);
        self.modules.by_path.insert(key, id);
        let added = self.program.sources.add(source);
        let parsed = language::parse_file(&self.program.sources, added, Language::DEFAULT)?;
        if !parsed.is_module {
            if let [only] = &parsed.forms[..]
                && let [head, _, language, ..] = only.children()
                && self.keyword(head) == Some(Special::Module)
            {
                return Err(Diagnostic::unsupported(language.span, "this module language"));
            }
            let problem = format!(
                "default-load-handler: expected a `module' declaration in \"{file}\", but found something else"
            );
            return Err(Diagnostic::error(path.span, problem)
                .with_help("a required file must start with a #lang line".to_owned()));
        }
        self.note_symbols(&parsed.forms);
        let stem = Path::new(file).file_stem().and_then(|stem| stem.to_str()).unwrap_or(file);
        let scope = Scope::new(parsed.language).prefixed(
            self.phase.prefix()
                + &self.modules.prefix_for(&stem.replace(crate::engine::value::print::is_delimiter, "-")),
        );
        self.module_body(id, scope, &parsed.teachpacks, &parsed.forms.iter().collect::<Vec<_>>())?;
        Ok(id)
    }

    /// What one part of a `provide` exports from the module `id`.
    pub fn provided(&mut self, id: ModuleId, form: &Datum, spec: &Datum) -> Expanded<Names> {
        let bound = |this: &Self, name: &Datum| {
            let undefined = || {
                Diagnostic::error(name.span, "provide: provided identifier is not defined or required")
                    .with_help(name.name().and_then(|name| this.advice(name)))
            };
            name.symbol().zip(this.binding_of(name)).ok_or_else(undefined)
        };
        let head = self.original_head(spec);
        let mut several = |specs: &[Datum]| {
            Ok(specs
                .iter()
                .map(|spec| deeper(|| self.provided(id, form, spec)))
                .collect::<Expanded<Vec<_>>>()?
                .concat())
        };
        match (head.and_then(Exporting::named), parts(spec)) {
            (None, _) if head.is_none() => Ok(vec![bound(self, spec)?]),
            (Some(Exporting::Combine), specs) => several(specs),
            (Some(Exporting::Prefix), [prefix, _]) => prefixed(spec, prefix, several(&parts(spec)[1..])?),
            (Some(Exporting::Except), [_, ..]) => {
                let mut all = several(&parts(spec)[..1])?;
                let unwanted = several(&parts(spec)[1..])?;
                all.retain(|(name, _)| unwanted.iter().all(|(other, _)| other != name));
                Ok(all)
            }
            (Some(Exporting::AllDefined), []) => Ok(self
                .scope
                .definitions
                .iter()
                .filter(|(name, _)| name.scopes == spec.scopes)
                .map(|(name, binding)| (name.name, binding.clone()))
                .collect()),
            (Some(Exporting::AllFrom), paths) => {
                Ok(paths.iter().map(|path| self.imported(id, path)).collect::<Expanded<Vec<_>>>()?.concat())
            }
            (Some(Exporting::Rename), renamed) => {
                let rename = |pair: &Datum| match pair.list() {
                    Some([inner, outer]) => Ok((
                        outer.symbol().ok_or_else(|| wrong(spec, outer, "expected an identifier"))?,
                        bound(self, inner)?.1,
                    )),
                    _ => Err(wrong(spec, pair, "bad syntax")),
                };
                renamed.iter().map(rename).collect()
            }
            (Some(Exporting::Struct), [name]) => Ok(self
                .struct_info(spec, name)?
                .names
                .iter()
                .filter_map(|name| Some((name.name, self.resolve(*name)?)))
                .collect()),
            (Some(Exporting::ForSyntax), specs) => {
                let exports = self.above(spec.span, |above, module| {
                    specs.iter().map(|spec| above.provided(module, form, spec)).collect::<Expanded<Vec<_>>>()
                })?;
                self.modules.get(id).exports_above.extend(exports.concat());
                Ok(Vec::new())
            }
            (Some(Exporting::Unsupported), _) => {
                let missing = Missing { is_syntax: true, name: head.unwrap_or_default() };
                Err(Diagnostic::unsupported(spec.span, missing.describe(missing.name)))
            }
            _ => Err(wrong(form, spec, "not a provide sub-form")),
        }
    }
}

/// The import that `name` or `[name new-name]` asks for.
fn pick(spec: &Datum, all: &Names, wanted: &Datum) -> Expanded<(Symbol, Binding)> {
    let (original, new) =
        if let Some([original, new]) = wanted.list() { (original, new) } else { (wanted, wanted) };
    let missing = || {
        wrong(
            spec,
            original,
            format_args!(
                "identifier `{}' not included in nested require spec",
                original.name().unwrap_or_default()
            ),
        )
    };
    let (_, binding) = all.iter().find(|(name, _)| Some(*name) == original.symbol()).ok_or_else(missing)?;
    Ok((new.symbol().ok_or_else(|| wrong(spec, new, "expected an identifier"))?, binding.clone()))
}

fn without(spec: &Datum, mut all: Names, unwanted: &[Datum]) -> Expanded<Names> {
    for name in unwanted.iter().map(|name| name.children().first().unwrap_or(name)) {
        let (name, _) = pick(spec, &all, name)?;
        all.retain(|(other, _)| *other != name);
    }
    Ok(all)
}

fn prefixed(spec: &Datum, prefix: &Datum, names: Names) -> Expanded<Names> {
    let prefix = prefix.name().ok_or_else(|| wrong(spec, prefix, "expected an identifier"))?;
    Ok(names.into_iter().map(|(name, binding)| (Symbol::new(&format!("{prefix}{name}")), binding)).collect())
}
