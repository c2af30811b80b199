//! Formulas: expressions of variables, constants and shortcuts, which are worked out with no frames.
//!
//! Working one out changes nothing. So if it meets a case that no shortcut covers, it is simply given up, and the
//! expression is evaluated step by step.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::builtins::Registry;
use crate::engine::builtins::shortcut::{Binary, Selector, Shortcut, Unary, Unboxed, element};
use crate::engine::machine::Machine;
use crate::engine::syntax::{Home, Node, Op, Program, Slot};
use crate::engine::value::{FunctionId, Kind, NodeId, Pairs, StructOp, StructProc, StructType, Value, VarId};

/// Of operations inside one another.
const MOST_DEPTH: usize = 6;
const MOST_OPERANDS: usize = 6;

/// A formula, and the number of steps that it stands for.
pub struct Counted {
    pub formula: Formula,
    pub steps: u64,
}

#[repr(u8)]
pub enum Formula {
    Local(Slot),
    Constant(Value),
    Compound(Box<Compound>),
}

#[repr(u8)]
pub enum Compound {
    TopLevel(VarId),
    Binary(Binary, Formula, Formula),
    Unary(Unary, Pairs, Formula),
    Selection(Selector, Pairs, Formula),
    Field(Rc<StructType>, usize, Formula),
    /// The first formula is the predicate, which has to have been defined.
    IsInstance(Rc<StructType>, Formula, Formula),
    /// A structure's procedure, once this definition has run.
    Defined(VarId, Value),
}

impl From<Compound> for Formula {
    fn from(compound: Compound) -> Formula {
        Formula::Compound(Box::new(compound))
    }
}

pub struct Planner<'p> {
    pub program: &'p Program,
    pub builtins: &'static Registry,
    /// The variables that some closure keeps.
    pub captured: FxHashSet<VarId>,
    /// The variables that only ever hold a closure of one function.
    pub procedures: FxHashMap<VarId, FunctionId>,
}

impl Planner<'_> {
    /// That of the built-in that a call names.
    pub fn shortcut_of(&self, call: &Node) -> Option<(Shortcut, Pairs)> {
        let Op::Constant(Value::Primitive(primitive)) = self.program[call.operands[0]].op else {
            return None;
        };
        let shortcut = self.builtins.builtin(primitive).shortcut?;
        primitive.arity.accepts(call.operands.len() - 1).then_some((shortcut, primitive.pairs))
    }

    /// The one that a call names, unless its type is local or something checks its fields.
    pub fn struct_procedure_of(&self, call: &Node) -> Option<&StructProc> {
        let procedure = match &self.program[call.operands[0]].op {
            Op::Constant(Value::StructProc(procedure)) => procedure,
            Op::StructProcedure { procedure: Value::StructProc(procedure), definition }
                if matches!(definition.home, Home::TopLevel) =>
            {
                procedure
            }
            _ => return None,
        };
        (self.program.contracts.is_empty() && procedure.of.guard.is_none()).then_some(procedure)
    }

    pub fn formula(&self, node: NodeId) -> Option<Counted> {
        let mut steps = 0;
        self.within(node, MOST_DEPTH, &mut steps).map(|formula| Counted { formula, steps })
    }

    fn within(&self, node: NodeId, depth: usize, steps: &mut u64) -> Option<Formula> {
        let node = &self.program[node];
        match &node.op {
            Op::Constant(value) => Some(Formula::Constant(value.clone())),
            Op::Variable { target, silent } => {
                *steps += u64::from(!silent);
                Some(match target.home {
                    Home::Slot(slot) => Formula::Local(slot),
                    Home::TopLevel => Compound::TopLevel(target.var).into(),
                })
            }
            Op::StructProcedure { procedure, definition } if matches!(definition.home, Home::TopLevel) => {
                Some(Compound::Defined(definition.var, procedure.clone()).into())
            }
            Op::Call if depth > 0 && node.operands.len() <= MOST_OPERANDS => {
                self.call(node, depth - 1, steps)
            }
            _ => None,
        }
    }

    fn call(&self, call: &Node, depth: usize, steps: &mut u64) -> Option<Formula> {
        *steps += 1;
        let mut operand = |index: usize| self.within(call.operands[index], depth, steps);
        let count = call.operands.len() - 1;
        if let Some(procedure) = self.struct_procedure_of(call).filter(|_| count == 1) {
            return match procedure.op {
                StructOp::Get(index) => {
                    Some(Compound::Field(procedure.of.clone(), index, operand(1)?).into())
                }
                StructOp::Test => {
                    Some(Compound::IsInstance(procedure.of.clone(), operand(0)?, operand(1)?).into())
                }
                _ => None,
            };
        }
        match (self.shortcut_of(call)?, count) {
            ((Shortcut::Select(selector), pairs), 1) => {
                Some(Compound::Selection(selector, pairs, operand(1)?).into())
            }
            ((Shortcut::Unary(unary), pairs), 1) => Some(Compound::Unary(unary, pairs, operand(1)?).into()),
            ((Shortcut::Binary(binary), _), 2..) if count == 2 || binary.folds() => (2..=count)
                .try_fold(operand(1)?, |so_far, index| {
                    Some(Compound::Binary(binary, so_far, operand(index)?).into())
                }),
            _ => None,
        }
    }
}

/// Of an immutable instance of that very type.
#[inline(always)]
fn field_of<'v>(of: &Rc<StructType>, index: usize, value: &'v Value) -> Option<&'v Value> {
    match value {
        Value::Record(record) if matches!(&record.kind, Kind::Struct(own) if Rc::ptr_eq(own, of)) => {
            record.fields.get(index)
        }
        _ => None,
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn work_out<'v>(&'v self, formula: &'v Formula) -> Unboxed<'v> {
        match formula {
            Formula::Local(slot) => Unboxed::of(self.local(*slot)),
            Formula::Constant(value) => Unboxed::of(value),
            Formula::Compound(compound) => self.work_out_compound(compound),
        }
    }

    /// Likewise, with the commonest compounds inline: arithmetic on small integers, and a field of a variable.
    #[inline(always)]
    pub(super) fn work_out_hot<'v>(&'v self, formula: &'v Formula) -> Unboxed<'v> {
        let Formula::Compound(compound) = formula else { return self.work_out(formula) };
        match &**compound {
            Compound::Binary(binary, first, second)
                if let Some(a) = self.integer(first)
                    && let Some(b) = self.integer(second) =>
            {
                binary.of_integers(a, b)
            }
            Compound::Binary(Binary::Element, Formula::Local(vector), index)
                if let Some(index) = self.integer(index) =>
            {
                element(&self.store, self.local(*vector), index)
            }
            Compound::Field(of, index, Formula::Local(slot))
                if let Some(field) = field_of(of, *index, self.local(*slot)) =>
            {
                Unboxed::of(field)
            }
            other => self.work_out_compound(other),
        }
    }

    #[inline(always)]
    fn integer(&self, formula: &Formula) -> Option<i64> {
        let value = match formula {
            Formula::Local(slot) => self.local(*slot),
            Formula::Constant(value) => value,
            Formula::Compound(_) => return None,
        };
        if let Value::Fix(n) = value { Some(*n) } else { None }
    }

    #[inline(always)]
    pub(super) fn local(&self, slot: Slot) -> &Value {
        &self.store.location(self.thread.location(self.thread.env, slot)).value
    }

    #[inline(always)]
    pub(super) fn top_level_value(&self, var: VarId) -> Option<&Value> {
        Some(&self.store.location(self.top_level[var.0 as usize]?).value)
    }

    #[inline(never)]
    fn work_out_compound<'v>(&'v self, compound: &'v Compound) -> Unboxed<'v> {
        match compound {
            Compound::TopLevel(var) => Unboxed::at(self.top_level_value(*var)),
            Compound::Binary(binary, first, second) => {
                binary.of(&self.store, self.work_out(first), self.work_out(second))
            }
            Compound::Unary(unary, pairs, operand) => unary.of(*pairs, &self.store, self.work_out(operand)),
            Compound::Selection(selector, pairs, whole) => match self.work_out(whole) {
                Unboxed::Other(whole) => Unboxed::at(selector.of(*pairs, &self.store, whole)),
                _ => Unboxed::Unknown,
            },
            // There is no instance before the type's definition has run.
            Compound::Field(of, index, instance) => match self.work_out(instance) {
                Unboxed::Other(whole) if let Some(field) = field_of(of, *index, whole) => Unboxed::of(field),
                Unboxed::Other(other) => {
                    Unboxed::at(self.store.instance(of, other).and_then(|fields| fields.get(*index)))
                }
                _ => Unboxed::Unknown,
            },
            Compound::IsInstance(of, predicate, operand) => {
                match (self.work_out(predicate), self.work_out(operand)) {
                    (Unboxed::Unknown, _) | (_, Unboxed::Unknown) => Unboxed::Unknown,
                    (_, operand) => Unboxed::truth(
                        matches!(operand, Unboxed::Other(value) if self.store.instance(of, value).is_some()),
                    ),
                }
            }
            Compound::Defined(definition, procedure) => match self.top_level_value(*definition) {
                None | Some(Value::Unset | Value::StructProc(_)) => Unboxed::Unknown,
                Some(_) => Unboxed::Other(procedure),
            },
        }
    }

    /// Puts its value on the stack, unless it has to be given up.
    #[inline(always)]
    pub(super) fn push_value_of(&mut self, formula: &Formula) -> bool {
        // Each case makes its value in its place on the stack.
        match self.work_out_hot(formula) {
            Unboxed::Fix(n) => self.thread.values.push(Value::Fix(n)),
            Unboxed::Truth(truth) => self.thread.values.push(Value::Bool(truth != 0)),
            Unboxed::FloatBits(bits) => self.thread.values.push(Value::Float(f64::from_bits(bits))),
            Unboxed::Other(&Value::Primitive(primitive)) => {
                self.thread.values.push(Value::Primitive(primitive))
            }
            Unboxed::Other(Value::Record(record)) => {
                let record = record.clone();
                self.thread.values.push(Value::Record(record));
            }
            Unboxed::Other(Value::Pair(pair)) => {
                let pair = pair.clone();
                self.thread.values.push(Value::Pair(pair));
            }
            Unboxed::Other(other) => {
                let value = other.clone();
                self.thread.values.push(value);
            }
            Unboxed::Unknown => return false,
        }
        true
    }
}
