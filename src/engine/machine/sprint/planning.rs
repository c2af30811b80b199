//! Making the plans for a program.

use rustc_hash::FxHashMap;

use super::formula::{Counted, Formula, Planner};
use super::plan::{
    Body, Branch, Callee, Effect, Entrance, FastPath, Finish, Operand, Parameter, Plan, Plans, Round, Then,
    Unpacking,
};
use crate::engine::builtins::Registry;
use crate::engine::builtins::shortcut::Shortcut;
use crate::engine::syntax::{
    Answer, Argument, Binder, Conditional, Fallback, Function, Home, Leaves, Loop, MatchClause, Node, Op,
    Pattern, Program, Target, Tests,
};
use crate::engine::value::{FunctionId, NodeId, StructOp, VarId};

fn parameter(planner: &Planner, binder: Binder) -> Parameter {
    let var = &planner.program[binder.var];
    let is_captured = planner.captured.contains(&binder.var);
    Parameter { binder, family: var.family, is_shown: var.shown, is_captured }
}

fn parameters(planner: &Planner, binders: &[Binder]) -> Box<[Parameter]> {
    binders.iter().map(|binder| parameter(planner, *binder)).collect()
}

impl Body {
    fn at(program: &Program, node: NodeId) -> Body {
        Body { node, is_block: matches!(program[node].op, Op::Block { .. }) }
    }
}

impl Branch {
    fn new(yes: Then, no: Then, tests: Tests) -> Branch {
        Branch { yes, no, other: if tests == Tests::Any { yes } else { Then::Other } }
    }

    /// A test that is no boolean is left to the rules.
    fn of_booleans(yes: Then, no: Then) -> Branch {
        Branch { yes, no, other: Then::Other }
    }
}

fn branch(program: &Program, conditional: Conditional) -> Option<Branch> {
    let body = |node| Then::Body(Body::at(program, node));
    let fallback = |rest| match rest {
        Fallback::To(rest) => body(rest),
        Fallback::Void => Then::Void,
        Fallback::Fail(_) => Then::Other,
    };
    Some(match conditional {
        Conditional::If { yes, no, tests } => Branch::new(body(yes), no.map_or(Then::Void, body), tests),
        Conditional::When { body: yes, tests } => Branch::new(body(yes), Then::Void, tests),
        Conditional::Unless { body: no, tests } => Branch::new(Then::Void, body(no), tests),
        Conditional::Cond { answer: Answer::Body(yes), rest, tests } => {
            Branch::new(body(yes), fallback(rest), tests)
        }
        Conditional::Cond { answer: Answer::Question, rest, .. } => {
            Branch::of_booleans(Then::Truth(true), fallback(rest))
        }
        Conditional::Cond { answer: Answer::Receiver { .. }, .. } => return None,
        Conditional::And { rest, tests } => Branch::new(body(rest), Then::Truth(false), tests),
        Conditional::LastAnd { rest, .. } => Branch::of_booleans(body(rest), Then::Truth(false)),
        Conditional::Or { rest, .. } => Branch::of_booleans(Then::Truth(true), body(rest)),
    })
}

fn call(planner: &Planner, node: &Node) -> Finish {
    let count = node.operands.len() - 1;
    match (planner.shortcut_of(node), planner.struct_procedure_of(node)) {
        (Some((Shortcut::Unary(unary), pairs)), _) if count == 1 => Finish::Unary(unary, pairs),
        (Some((Shortcut::Binary(binary), _)), _) if count == 2 => Finish::Binary(binary),
        (Some((Shortcut::SetElement, _)), _) if count == 3 => Finish::SetElement,
        (_, Some(procedure))
            if procedure.op == StructOp::Construct
                && procedure.name == procedure.of.constructor
                && count == procedure.of.field_count
                && !procedure.of.mutable
                && procedure.of.parent.is_none()
                && matches!(planner.program[node.operands[0]].op, Op::StructProcedure { .. }) =>
        {
            Finish::Construct(procedure.of.clone())
        }
        _ => Finish::Call,
    }
}

fn round(planner: &Planner, node: &Node, spec: &Loop) -> Option<Round> {
    let program = planner.program;
    let [(binders, rest)] = &spec.sequences[..] else { return None };
    let [element] = **binders else { return None };
    (!spec.spells_out && spec.last_step.is_none()).then(|| Round {
        accumulators: parameters(planner, &spec.accumulators),
        element: parameter(planner, element),
        rest: parameter(planner, *rest),
        owns_rest: !planner.captured.contains(&rest.var)
            && matches!(program[node.body()].op, Op::Variable { target, silent: true } if target.var == rest.var),
        body: Body::at(program, spec.step),
    })
}

/// If its pattern is a top-level type's, with a new variable or a wildcard for each field.
fn unpacking(planner: &Planner, clause: &MatchClause) -> Option<Unpacking> {
    let Pattern::Struct(name, parts) = &*clause.pattern else { return None };
    let mut fields = Vec::new();
    for (field, part) in parts.iter().enumerate() {
        match part {
            Pattern::Bind(variable) if *variable == fields.len() => fields.push(field),
            Pattern::And(conditions) if conditions.is_empty() => {}
            _ => return None,
        }
    }
    (name.local.is_none() && fields.len() == clause.binders.len()).then(|| Unpacking {
        of: name.of.clone(),
        fields: fields.into(),
        variables: parameters(planner, &clause.binders),
        body: Body::at(planner.program, clause.then),
        otherwise: clause.otherwise,
    })
}

/// Whether the node is certain to take a step before it is a value.
fn takes_a_step(planner: &Planner, id: NodeId) -> bool {
    let node = &planner.program[id];
    match node.op {
        Op::Choose(_) => true,
        Op::Call
            if let Op::Variable { target, .. } = planner.program[node.operands[0]].op
                && planner.procedures.contains_key(&target.var) =>
        {
            true
        }
        _ => planner.formula(id).is_some_and(|counted| counted.steps > 0),
    }
}

/// A definition of one local variable.
fn definition(planner: &Planner, target: Target, value: NodeId, leaves: Leaves) -> Finish {
    let program = planner.program;
    let is_plain = program.contracts.is_empty()
        && program[target.var].function_definition.is_none()
        && !program[value].op.is_made_by_parent();
    match leaves {
        Leaves::Void if is_plain => Finish::Define(target),
        Leaves::Void => Finish::Other,
        // It is a step only if its right side has taken one, which a sprint does not note.
        Leaves::Nothing if takes_a_step(planner, value) => Finish::Other,
        Leaves::Nothing => Finish::Stop,
    }
}

fn finish(planner: &Planner, node: &Node) -> Finish {
    let program = planner.program;
    match &node.op {
        Op::Decide(connective) => Finish::Decide(*connective),
        _ if node.watches => Finish::Stop,
        Op::Call => call(planner, node),
        Op::SpecialCall(kinds) if !kinds.iter().any(|kind| matches!(kind, Argument::Keyword(_))) => {
            Finish::Spread(kinds.iter().copied().collect())
        }
        Op::IfCallback { yes, no } => {
            let [yes, no] = [*yes, *no].map(|node| Then::Body(Body::at(program, node)));
            Finish::Branch(Branch::of_booleans(yes, no))
        }
        Op::Choose(conditional) => branch(program, *conditional).map_or(Finish::Other, Finish::Branch),
        Op::Rewrite { then, .. } => Finish::Rewrite(Body::at(program, *then)),
        Op::Let { binders, counts: None, then, .. } if binders.len() == node.operands.len() => {
            Finish::Let(parameters(planner, binders), Body::at(program, *then))
        }
        Op::Set(targets)
            if let [target] = **targets
                && program.policy.language.set_result.is_none() =>
        {
            Finish::Set(target)
        }
        Op::Define { targets, pattern: None, leaves }
            if let ([target], [value]) = (&**targets, &*node.operands)
                && matches!(target.home, Home::Slot(_)) =>
        {
            definition(planner, *target, *value, *leaves)
        }
        Op::Loop(index) if let Some(round) = round(planner, node, &program.loops[*index]) => {
            Finish::Loop(Box::new(round))
        }
        Op::Match(clause) if let Some(unpacking) = unpacking(planner, clause) => {
            Finish::Unpack(Box::new(unpacking))
        }
        Op::Let { .. }
        | Op::Set(_)
        | Op::Loop(_)
        | Op::SpecialCall(_)
        | Op::Each
        | Op::Construct(_)
        | Op::Quasiquote(_)
        | Op::Case { .. }
        | Op::Match(_)
        | Op::Cases(_)
        | Op::NamedLet { .. }
        | Op::Break { .. }
        | Op::Lifted { .. } => Finish::Other,
        Op::Lambda { .. } | Op::Delay { .. } => Finish::Leaf,
        _ => Finish::Stop,
    }
}

/// Those of all the nodes, and the steps that they take together.
fn formulas(planner: &Planner, nodes: &[NodeId]) -> Option<(Vec<Formula>, u64)> {
    let counted: Vec<_> = nodes.iter().map(|node| planner.formula(*node)).collect::<Option<_>>()?;
    let steps = counted.iter().map(|counted| counted.steps).sum();
    Some((counted.into_iter().map(|counted| counted.formula).collect(), steps))
}

/// With the steps of its operands.
fn effect(planner: &Planner, node: &Node) -> Option<(Box<Effect>, u64)> {
    match finish(planner, node) {
        Finish::SetElement => {
            let (operands, steps) = formulas(planner, &node.operands[1..])?;
            Some((Box::new(Effect::SetElement(operands.try_into().ok()?)), steps))
        }
        Finish::Branch(branch) if matches!((branch.yes, branch.no), (Then::Void, _) | (_, Then::Void)) => {
            let Counted { formula, steps } = planner.formula(node.operands[0])?;
            Some((Box::new(Effect::Nothing(formula, branch)), steps))
        }
        Finish::Set(target) => {
            let Counted { formula, steps } = planner.formula(node.operands[0])?;
            Some((Box::new(Effect::Set(target, formula)), steps))
        }
        _ => None,
    }
}

fn fast_path(planner: &Planner, id: NodeId, finish: &Finish) -> Option<(FastPath, u64)> {
    let node = &planner.program[id];
    if let Some(Counted { formula, steps }) = planner.formula(id) {
        return Some((FastPath::Value(formula), steps));
    }
    match (finish, &*node.operands) {
        (Finish::Branch(branch), [test]) => {
            planner.formula(*test).map(|test| (FastPath::Branch(test.formula, *branch), test.steps))
        }
        (Finish::Call, [function, ..]) => {
            let Op::Variable { target, .. } = planner.program[*function].op else { return None };
            let is_itself = planner.procedures.get(&target.var) == Some(&node.function)
                && entrance(planner, &planner.program[node.function])
                    .is_some_and(|entrance| entrance.parameters.len() == node.operands.len() - 1);
            let callee = match target.home {
                Home::Slot(slot) if is_itself => Callee::Itself(slot, node.function),
                Home::Slot(slot) => Callee::Local(slot),
                Home::TopLevel => Callee::TopLevel(target.var),
            };
            let (operands, steps) = formulas(planner, &node.operands)?;
            Some((FastPath::Call(callee, operands.into_iter().skip(1).collect()), steps))
        }
        (Finish::Loop(round), [_]) if round.owns_rest => Some((FastPath::Count(round.clone()), 0)),
        (Finish::Rewrite(rest), [first]) => effect(planner, &planner.program[*first])
            .map(|(effect, steps)| (FastPath::Effect(effect, Then::Body(*rest)), steps + 1)),
        _ => effect(planner, node).map(|(effect, steps)| (FastPath::Effect(effect, Then::Void), steps)),
    }
}

fn plan(planner: &Planner, id: NodeId) -> Plan {
    let node = &planner.program[id];
    let operands: Box<[_]> =
        node.operands.iter().map(|&node| Operand { node, formula: planner.formula(node) }).collect();
    let in_operands: u64 =
        operands.iter().filter_map(|operand| operand.formula.as_ref()).map(|formula| formula.steps).sum();
    let finish = finish(planner, node);
    let (fast_path, fast_steps) = fast_path(planner, id, &finish).unwrap_or((FastPath::None, 0));
    Plan { fast_path, fast_steps, operands, finish, most_steps: in_operands.max(fast_steps) + 1 }
}

fn entrance(planner: &Planner, function: &Function) -> Option<Entrance> {
    let [clause] = &function.clauses[..] else { return None };
    clause.is_fixed.then(|| Entrance {
        slot_count: function.vars.len(),
        captures: function.captures.iter().map(|(_, slot)| *slot).collect(),
        parameters: parameters(planner, &clause.positional),
        body: Body::at(planner.program, clause.body),
    })
}

/// The variables that have one definition, which is a `lambda`, and are never assigned.
fn procedures(program: &Program) -> FxHashMap<VarId, FunctionId> {
    let mut definitions = FxHashMap::default();
    let mut define = |var: VarId, function: Option<FunctionId>| {
        definitions.entry(var).and_modify(|earlier| *earlier = None).or_insert(function);
    };
    for node in program.nodes.iter().filter(|_| program.contracts.is_empty()) {
        match &node.op {
            Op::NamedLet { binder, function } => define(binder.var, Some(*function)),
            Op::Define { targets, pattern, .. } => {
                let function = match (&*node.operands, pattern) {
                    ([value], None) if let Op::Lambda { function, .. } = program[*value].op => Some(function),
                    _ => None,
                };
                targets.iter().for_each(|target| define(target.var, function));
            }
            _ => {}
        }
    }
    let fixed = definitions.into_iter().filter(|(var, _)| !program[*var].assigned);
    fixed.filter_map(|(var, function)| Some((var, function?))).collect()
}

impl Plans {
    pub fn of(program: &Program, builtins: &'static Registry) -> Plans {
        let captured = program
            .functions
            .iter()
            .flat_map(|function| function.captures.iter().map(|(_, slot)| function.vars[slot.0 as usize]));
        let procedures = procedures(program);
        let planner = Planner { program, builtins, captured: captured.collect(), procedures };
        Plans {
            nodes: (0..program.nodes.len()).map(|index| plan(&planner, NodeId(index as u32))).collect(),
            entrances: program.functions.iter().map(|function| entrance(&planner, function)).collect(),
        }
    }
}
