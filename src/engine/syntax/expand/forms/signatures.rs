//! Signatures and properties. Each becomes a function that the machine runs aside, so it takes no steps.

use crate::engine::language::{SignaturePart, Special};
use crate::engine::source::{Datum, Diagnostic};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::scope::Binding;
use crate::engine::syntax::expand::templates::applied;
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Binder, Clause, Contract, Extent, Op, Piece, Subject, TestKind, VarKind};
use crate::engine::value::{FunctionId, NodeId, Pairs, Sort, System, Value};

impl Expander {
    /// A value that is written as `form` is, and holds a procedure whose body `body` expands.
    fn suspended(
        &mut self,
        kind: System,
        form: &Datum,
        body: impl FnOnce(&mut Self, &mut Vec<Binder>) -> Expanded,
    ) -> Expanded<(NodeId, FunctionId)> {
        let function = self.reserve_function();
        let mut binders = Vec::new();
        let body = self.within(function, |this| body(this, &mut binders))?;
        let node = self.add_as(Op::Suspended { kind, function }.alone().binding(binders), form);
        self.close_function(function, vec![Clause::fixed(Vec::new(), body)], node);
        Ok((node, function))
    }

    /// `(signature spec)`
    pub fn signature_value(&mut self, form: &Datum, spec: &Datum) -> Expanded {
        Ok(self.suspended(System::Signature(Sort::Written), form, |this, _| this.signature(spec))?.0)
    }

    fn signature_part(&self, datum: &Datum) -> Option<SignaturePart> {
        match self.binding_of(datum)? {
            Binding::Special(Special::SignaturePart(part), _) => Some(part),
            _ => None,
        }
    }

    /// The signatures of the arguments and then of the result, in `(argument ... -> result)`.
    fn around_arrow<'d>(&self, spec: &'d Datum) -> Option<Vec<&'d Datum>> {
        let [arguments @ .., arrow, result] = spec.list()? else { return None };
        (self.signature_part(arrow)? == SignaturePart::Arrow)
            .then(|| arguments.iter().chain([result]).collect())
    }

    /// A function's name may stand here in any language.
    fn operand(&mut self, datum: &Datum) -> Expanded {
        if datum.symbol().is_some() { self.name(datum, true) } else { self.expression(datum) }
    }

    fn signatures<'d>(&mut self, specs: impl IntoIterator<Item = &'d Datum>) -> Expanded<Vec<NodeId>> {
        specs.into_iter().map(|spec| deeper(|| self.signature(spec))).collect()
    }

    /// An expression that gives the signature.
    fn signature(&mut self, spec: &Datum) -> Expanded {
        let head = spec.list().and_then(|items| self.signature_part(items.first()?));
        let (maker, operands) = match (head, spec.list()) {
            _ if let Some(specs) = self.around_arrow(spec) => ("signature:function", self.signatures(specs)?),
            (Some(SignaturePart::Mixed), _) => ("signature:mixed", self.signatures(parts(spec))?),
            (Some(SignaturePart::Combined), _) => ("signature:combined", self.signatures(parts(spec))?),
            (Some(SignaturePart::Enum), _) => ("signature:enum", self.expressions(parts(spec))?),
            (Some(SignaturePart::ListOf), Some([_, each])) => ("signature:list", self.signatures([each])?),
            (Some(SignaturePart::Predicate), Some([_, test])) => {
                ("signature:predicate", vec![self.operand(test)?])
            }
            (None, Some([maker, specs @ ..])) if maker.symbol().is_some() => {
                ("signature:apply", [vec![self.operand(maker)?], self.signatures(specs)?].concat())
            }
            // A type variable, such as `%a`, asks nothing of a value.
            _ if spec.name().is_some_and(|name| name.starts_with('%')) => ("signature:combined", Vec::new()),
            _ if matches!(self.binding_of(spec), Some(Binding::Special(Special::SignatureValue, _))) => {
                ("signature:combined", Vec::new())
            }
            _ if spec.symbol().is_some() => return self.operand(spec),
            _ => return Err(wrong(spec, spec, "invalid signature")),
        };
        self.snippet(&applied(maker, operands.len()), &operands, spec.span)
    }

    /// `(: name spec)`, once every definition of the module has been expanded.
    pub fn declare_signature(&mut self, form: &Datum) -> Expanded<()> {
        let (name, spec) = match parts(form) {
            [name, spec] if name.symbol().is_some() => (name, spec),
            [_, _] => {
                return Err(Diagnostic::unsupported(
                    form.span,
                    "a signature for something other than a name",
                ));
            }
            [_] => return Err(wrong(form, form, "Signature declaration is missing a signature.")),
            _ => return Err(wrong(form, form, "The : form expects a name and a signature; there is more.")),
        };
        let subject = self.subject(name)?;

        let outer = self.reserve_function();
        let (signature, frame) = self.within(outer, |this| {
            let (_, signature) =
                this.suspended(System::Signature(Sort::Written), form, |this, _| this.signature(spec))?;
            let operands = [(); 3].map(|()| this.constant(Value::Void, form.span));
            let frame = Op::Extent(Extent::Contract).on(operands);
            Ok((signature, this.add(frame, vec![Piece::Operand(2)], form.span)))
        })?;
        let parts = self.around_arrow(spec).unwrap_or_default().iter().map(|part| part.span).collect();
        self.program.contracts.push(Contract { subject, signature, span: spec.span, parts, frame });
        Ok(())
    }

    fn subject(&mut self, name: &Datum) -> Expanded<Subject> {
        let problem =
            |text: &str| Diagnostic::error(name.span, format!("{}: {text}", name.name().unwrap_or_default()));
        let var = match self.binding_of(name) {
            Some(Binding::Variable(variable)) => variable.var,
            Some(Binding::Value(procedure, Some(_))) => return Ok(Subject::StructProcedure(procedure)),
            Some(_) => return Err(problem("Cannot declare a signature for a built-in form.")),
            None => return Err(problem("There is no definition for this signature declaration.")),
        };
        let value =
            self.program[var].function_definition.map(|definition| self.program[definition].operands[0]);
        let Some(&Op::Lambda { function, .. }) = value.map(|value| &self.program[value].op) else {
            return Ok(Subject::Constant(var));
        };
        // The quick way to apply a function does not look for a signature.
        for clause in &mut self.program.functions[function.0 as usize].clauses {
            clause.is_fixed = false;
        }
        Ok(Subject::Function(function))
    }

    /// `(for-all ([x spec] ...) property)` holds `(values '(x ...) (list spec ...) (lambda (x ...) property))`.
    pub fn for_all(&mut self, form: &Datum, clauses: &Datum, property: &Datum) -> Expanded {
        let clauses = clauses.list().ok_or_else(|| bad_syntax(form))?;
        if let Some(stray) = clauses.iter().find(|clause| !matches!(clause.list(), Some([_, _]))) {
            return Err(wrong(form, stray, "incorrect `for-all' clause - should have form (id contr)"));
        }
        let names = || clauses.iter().map(|clause| &clause.children()[0]);
        let body = |this: &mut Self, binders: &mut Vec<Binder>| {
            let signatures = this.signatures(clauses.iter().map(|clause| &clause.children()[1]))?;
            let function = this.reserve_function();
            let body = this.within(function, |this| {
                *binders = names()
                    .map(|name| this.binder_for(form, name, VarKind::Parameter))
                    .collect::<Expanded<_>>()?;
                this.bring_into_scope(binders, false);
                this.expression(property)
            })?;
            let nodes = [
                this.constant(Value::list(names().map(|name| name.to_value(Pairs::Immutable))), form.span),
                this.snippet(&applied("list", signatures.len()), &signatures, form.span)?,
                this.closure(
                    function,
                    vec![Clause::fixed(binders.clone(), body)],
                    binders,
                    this.pieces([property]),
                    form.span,
                ),
            ];
            this.snippet(&applied("values", nodes.len()), &nodes, form.span)
        };
        Ok(self.suspended(System::Property, form, body)?.0)
    }

    /// `(==> premise property)` gives `(void)` for a trial that does not count.
    pub fn assuming(&mut self, form: &Datum, premise: &Datum, property: &Datum) -> Expanded {
        let body = |this: &mut Self, _: &mut Vec<Binder>| {
            let nodes = this.expressions([premise, property])?;
            this.snippet("(if $0 $1 (void))", &nodes, form.span)
        };
        Ok(self.suspended(System::Property, form, body)?.0)
    }

    pub fn check_property(&mut self, form: &Datum) -> Expanded {
        let [property] = parts(form) else {
            return Err(wrong(form, form, "`check-property' expects a single operand"));
        };
        let (_, function) = self.suspended(System::Property, form, |this, _| this.expression(property))?;
        Ok(self.add_as(Op::Test(TestKind::Property(function)).alone(), form))
    }
}
