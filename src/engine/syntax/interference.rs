//! Which functions and loops may change data, or capture their continuations.
//!
//! `(vector-map f v)` reads best as `(vector (f 1) (f 2))`, and a loop over a table as a loop over its entries. That
//! would be wrong for an `f` or a body that changes the vector or the table, so those fetch each element when its
//! turn comes. In doubt, code is taken to do whatever any of the program does.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::rule::Rule;
use super::{Node, Op, Piece, Program};
use crate::engine::builtins::{Body, Changes};
use crate::engine::language::{Capture, registry};
use crate::engine::value::{Interference, NodeId, Value};

/// Each round follows calls of later definitions one call further.
const MOST_ROUNDS: usize = 24;

/// Must come before the variables are settled, which may forget their definitions.
pub fn note_interference(program: &mut Program) {
    let users = || (0..program.nodes.len() as u32).map(NodeId).filter(|node| program.is_users(*node));
    let anything = users().map(|node| own(&program[node].op)).fold(Interference::default(), Interference::or);
    if !anything.is_any() {
        return;
    }
    let found = of_nodes(program, anything);
    let of = |node: NodeId| found[node.0 as usize];
    for function in &mut program.functions {
        Rc::make_mut(&mut function.signature).interference = of(function.written);
    }
    let mut undisturbed = FxHashSet::default();
    for (node, interference) in program.nodes.iter().zip(&found) {
        if let Op::Loop(index) = node.op {
            program.loops[index].changes_data |= interference.changes_data;
            let makers = node
                .operands
                .iter()
                .filter_map(|sequence| program.nodes[sequence.0 as usize].operands.first());
            undisturbed.extend(makers.filter(|_| !interference.changes_data).copied());
        }
    }
    let walks_table = |node: &Node| matches!(&node.op, Op::Constant(value) if registry().row_of(value).is_some_and(|row| row.walks_table));
    let mut nodes = program.nodes.iter().zip((0..).map(NodeId));
    program.mutability.walked_tables =
        nodes.any(|(node, id)| walks_table(node) && !undisturbed.contains(&id));
}

fn own(op: &Op) -> Interference {
    let changes = match op {
        Op::Constant(value) => registry().row_of(value).and_then(|row| row.changes),
        Op::Capture { kind, .. } if *kind != Capture::Escape => Some(Changes::Control),
        _ => None,
    };
    Interference {
        changes_data: changes.is_some_and(|what| what != Changes::Control),
        captures: changes == Some(Changes::Control),
    }
}

/// A node comes after its parts, so only a name of a later function needs another round.
fn of_nodes(program: &Program, anything: Interference) -> Vec<Interference> {
    let everywhere = || vec![anything; program.nodes.len()];
    if program.is_supervised {
        return everywhere();
    }
    let mut found = vec![Interference::default(); program.nodes.len()];
    for _ in 0..MOST_ROUNDS {
        let mut has_grown = false;
        for (index, node) in program.nodes.iter().enumerate() {
            let start = if calls_unknown(program, node) { anything } else { Interference::default() };
            let own = if program.is_users(NodeId(index as u32)) { own(&node.op) } else { start };
            let all =
                parts(program, node).map(|part| found[part.0 as usize]).fold(start.or(own), Interference::or);
            has_grown |= std::mem::replace(&mut found[index], all) != all;
        }
        if !has_grown {
            return found;
        }
    }
    everywhere()
}

/// The definition of the function that a node names.
fn definition(program: &Program, node: &Node) -> Option<NodeId> {
    let Op::Variable { target, .. } = node.op else { return None };
    program[target.var].function_definition.filter(|_| !program[target.var].assigned)
}

fn parts<'p>(program: &Program, node: &'p Node) -> impl Iterator<Item = NodeId> + use<'p> {
    let shown = node.shape.iter().filter_map(|piece| match piece {
        Piece::Child(part) | Piece::Rest { of: part, .. } => Some(*part),
        _ => None,
    });
    let expansion = match node.op {
        Op::Rewrite { rule: Rule::Macro | Rule::Unfold, then } | Op::Spelling { then, .. } => Some(then),
        _ => None,
    };
    shown.chain(node.operands.iter().copied()).chain(expansion).chain(definition(program, node))
}

/// Whether it may call a procedure that is not written or named in it.
fn calls_unknown(program: &Program, node: &Node) -> bool {
    let is_known = |operand: &NodeId| {
        let operand = &program[*operand];
        matches!(operand.op, Op::Constant(_) | Op::StructProcedure { .. } | Op::Lambda { .. })
            || definition(program, operand).is_some()
    };
    let (Op::Call | Op::SpecialCall(_), [function, arguments @ ..]) = (&node.op, &*node.operands) else {
        return matches!(node.op, Op::Each | Op::Extent(_) | Op::Receive);
    };
    match &program[*function].op {
        Op::Constant(Value::Primitive(primitive))
            if matches!(registry().builtin(primitive).body, Body::Unfolds(_)) =>
        {
            !arguments.iter().all(is_known)
        }
        _ => !is_known(function),
    }
}
