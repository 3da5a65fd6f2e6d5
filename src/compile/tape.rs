//! Writes the instructions of one pass, reusing each register as soon as its last reader has run.

use super::assemble::{Assembly, Home};
use super::graph::{Node, NodeId};
use super::passes::Class;
use super::program::{Action, Instruction, Location, Loop, Operand, Pass};
use crate::model::operation::Binary;
use rustc_hash::FxHashMap;

pub fn pass(assembly: &mut Assembly, home: Home, class: Class, nodes: &[NodeId]) -> Pass {
    let mut writer =
        Writer { assembly, home, class, held: FxHashMap::default(), free: vec![], taken: 0, resets: vec![] };
    let tape = writer.tape(nodes, None);
    let (taken, resets) = (writer.taken, writer.resets);
    assembly.program.registers = assembly.program.registers.max(taken);
    Pass { by_scenario: class.0, entity: class.1, resets, tape }
}

struct Writer<'a, 'p> {
    assembly: &'a mut Assembly<'p>,
    home: Home,
    class: Class,
    /// The nodes that are now in registers.
    held: FxHashMap<NodeId, Operand>,
    free: Vec<Location>,
    taken: usize,
    resets: Vec<(Location, f64)>,
}

impl Writer<'_, '_> {
    /// The register of `result` stays taken.
    fn tape(&mut self, nodes: &[NodeId], result: Option<NodeId>) -> Vec<Instruction> {
        let nodes = nodes.iter().copied().filter(|node| self.assembly.absorbed[*node].is_none());
        let steps: Vec<(NodeId, Vec<NodeId>)> = nodes.map(|node| (node, self.inputs(node))).collect();
        let mut reads_left: FxHashMap<NodeId, usize> = steps.iter().map(|(node, _)| (*node, 0)).collect();
        for input in steps.iter().flat_map(|(_, inputs)| inputs).chain(&result) {
            reads_left.entry(*input).and_modify(|count| *count += 1);
        }
        let mut tape = vec![];
        for (node, inputs) in steps {
            let operands: Vec<Operand> = inputs.iter().map(|input| self.operand(*input)).collect();
            let has_lanes = result.is_none() || self.varies(node) || operands.iter().any(|operand| operand.has_lanes);
            let stored = self.assembly.locate(node, self.home);
            let target = Operand { location: stored.unwrap_or_else(|| self.register()), has_lanes };
            let action = self.action(node, target);
            if stored.is_none() {
                self.held.insert(node, target);
            }
            tape.push(Instruction { action, target, operands, origin: self.assembly.plan.graph.origins[node] });
            for input in inputs {
                let Some(left) = reads_left.get_mut(&input) else { continue };
                *left -= 1;
                if *left == 0 {
                    self.release(input);
                }
            }
        }
        tape
    }

    fn absorbed_by(&self, node: NodeId) -> Option<NodeId> {
        self.assembly.plan.graph.nodes[node]
            .operands()
            .into_iter()
            .find(|operand| self.assembly.absorbed[*operand] == Some(node))
    }

    fn inputs(&self, node: NodeId) -> Vec<NodeId> {
        let graph = &self.assembly.plan.graph;
        let inner = self.absorbed_by(node);
        let own = graph.inputs(node).into_iter().filter(|input| Some(*input) != inner);
        inner.into_iter().flat_map(|inner| graph.inputs(inner)).chain(own).collect()
    }

    /// Whether a node differs from lane to lane in this pass.
    fn varies(&self, node: NodeId) -> bool {
        let variation = self.assembly.plan.schedule.variations[node];
        if self.class.0 { variation.by_scenario } else { variation.entity == self.class.1 }
    }

    fn operand(&mut self, node: NodeId) -> Operand {
        match self.assembly.locate(node, self.home) {
            Some(location) => Operand { location, has_lanes: self.varies(node) },
            None => self.held[&node],
        }
    }

    fn register(&mut self) -> Location {
        self.free.pop().unwrap_or_else(|| {
            self.taken += 1;
            self.assembly.program.slots.len() + self.taken - 1
        })
    }

    fn release(&mut self, node: NodeId) {
        self.free.extend(self.held.remove(&node).map(|operand| operand.location));
    }

    fn memo(&mut self) -> usize {
        self.assembly.program.memos += 1;
        self.assembly.program.memos - 1
    }

    fn action(&mut self, node: NodeId, target: Operand) -> Action {
        let nodes = &self.assembly.plan.graph.nodes;
        match (&nodes[node], self.absorbed_by(node).map(|inner| (inner, &nodes[inner]))) {
            (&Node::Binary(outer, _, right), Some((absorbed, &Node::Binary(inner, ..)))) => {
                Action::Pair { inner, outer, flipped: outer == Binary::Subtract && absorbed == right }
            }
            (Node::Binary(Binary::Power, ..), _) if !self.class.0 => Action::RememberedPower { memo: self.memo() },
            (Node::Binary(operation, ..), _) => Action::Binary(*operation),
            (Node::Unary(operation, _), _) => Action::Unary(*operation),
            (Node::Select(..), _) => Action::Select,
            (Node::Series { series, .. }, _) => Action::Series(*series),
            (Node::ZeroCoupon { .. }, _) => Action::ZeroCoupon,
            (Node::Lookup(table, _), _) => Action::Lookup { table: *table, memo: (!self.class.0).then(|| self.memo()) },
            (Node::Script(script, _), _) => Action::Script(*script),
            (Node::Pick { keys, .. }, _) => Action::Pick(keys.iter().map(|bits| f64::from_bits(*bits)).collect()),
            (Node::At { .. }, _) => Action::At,
            (Node::Total(_), _) => Action::Accumulate,
            (&Node::Rows { operation, to, .. }, _) => {
                let partial =
                    self.assembly.partials[node].map_or(target.location, |slot| self.assembly.used(slot, self.home.0));
                self.resets.extend([target.location, partial].map(|slot| (slot, operation.identity())));
                Action::Rows { operation, to, partial }
            }
            (&Node::Loop { operation, depth, body, .. }, _) => {
                Action::Loop(Box::new(self.looped(node, operation, depth, body, target)))
            }
            _ => Action::Copy,
        }
    }

    fn looped(&mut self, node: NodeId, operation: Option<Binary>, depth: u32, body: NodeId, target: Operand) -> Loop {
        let graph = &self.assembly.plan.graph;
        let (variables, inner): (Vec<NodeId>, Vec<NodeId>) =
            graph.loop_parts(node).0.into_iter().partition(|part| graph.nodes[*part] == Node::Variable(depth));
        let variable = Operand { location: self.register(), has_lanes: operation.is_none() && target.has_lanes };
        let bounds = [self.register(), self.register()];
        self.held.extend(variables.iter().map(|node| (*node, variable)));
        let tape = self.tape(&inner, Some(body));
        let result = self.operand(body);
        if inner.contains(&body) {
            self.release(body);
        }
        variables.iter().for_each(|node| _ = self.held.remove(node));
        self.free.extend(bounds.into_iter().chain([variable.location]));
        let memo = (!self.class.0 && is_pure(&tape)).then(|| self.memo());
        Loop { operation, variable, bounds, tape, body: result, memo }
    }
}

fn is_pure(tape: &[Instruction]) -> bool {
    tape.iter().all(|instruction| match &instruction.action {
        Action::Series(_) | Action::ZeroCoupon | Action::At => false,
        Action::Loop(inner) => is_pure(&inner.tape),
        _ => true,
    })
}
