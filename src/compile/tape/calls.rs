//! Writes the calls of a tape, with the tapes inside them.

use super::Writer;
use super::tasks::{Kind, Task};
use crate::compile::assembly::Phase;
use crate::compile::graph::{Node, NodeId};
use crate::compile::instruction::{Action, Call, Location, Loop, Operand, Remembered};
use crate::compile::program::{Given, ROWS_IN_GROUP, Slot, Sum};
use crate::model::ROOT;
use crate::model::operation::Binary;

impl Writer<'_, '_> {
    /// Returns the position of the call in the program.
    pub(super) fn call(&mut self, task: &Task, has_lanes: bool) -> usize {
        let graph = &self.assembly.plan.graph;
        let operands: Vec<Operand> = task.inputs.iter().map(|input| self.operand(*input)).collect();
        let target = match graph.nodes[task.node] {
            Node::Rows { .. } => Operand { location: self.sum(task.node), has_lanes },
            _ => self.target(task.node, has_lanes),
        };
        let action = match (&task.kind, &graph.nodes[task.node]) {
            (Kind::Remembered(nodes), _) => Action::Remembered(self.remembered(task, nodes, &operands)),
            (_, &Node::Loop { operation, depth, body, .. }) => {
                Action::Loop(self.looped(task, operation, depth, body, has_lanes))
            }
            (_, Node::Binary(operation, ..)) => Action::Binary(*operation),
            (_, Node::Series { series, .. }) => Action::Series(*series),
            (_, Node::ZeroCoupon { .. }) => Action::ZeroCoupon,
            (_, Node::Lookup(table, _)) => Action::Lookup(*table),
            (_, Node::Script(script, _)) => Action::Script(*script),
            (_, Node::Pick { keys, .. }) => Action::Pick(keys.iter().map(|bits| f64::from_bits(*bits)).collect()),
            (_, Node::Rows { operation, .. }) => Action::Rows(*operation),
            (_, Node::Unary(operation, _)) => Action::Unary(*operation),
            _ => Action::At,
        };
        self.assembly.program.calls.push(Call { action, target, operands, origin: graph.origins[task.node] });
        self.assembly.program.calls.len() - 1
    }

    /// Where a tape adds up a sum over dates or rows.
    pub(super) fn sum(&mut self, node: NodeId) -> Location {
        let target = self.assembly.located(node, self.home);
        let Node::Rows { operation, .. } = self.assembly.plan.graph.nodes[node] else { return target };
        let has_groups = self.assembly.rows[self.class.1] > ROWS_IN_GROUP && self.home.0 != Phase::Split;
        let partial = has_groups.then(|| self.own_slot(Slot { entity: ROOT, ..self.assembly.slot_for(node) }));
        self.sums.push(Sum { operation, target, partial });
        partial.unwrap_or(target)
    }

    fn own_slot(&mut self, slot: Slot) -> Location {
        let location = self.assembly.add_slot(slot);
        self.assembly.used(location, self.home.0)
    }

    fn remembered(&mut self, task: &Task, nodes: &[NodeId], operands: &[Operand]) -> Remembered {
        let (mut watched, mut gathered, outer) = (vec![], vec![], self.held.clone());
        for (&input, &operand) in task.inputs.iter().zip(operands) {
            if self.is_watched(task) && self.assembly.plan.schedule.variations[input].by_date {
                let unset = Slot { given: Some(Given::Constant(f64::NAN)), ..self.assembly.slot_for(task.node) };
                watched.push((operand, self.own_slot(unset)));
            }
            if operand.has_lanes {
                let location = self.register();
                self.held.insert(input, Operand { location, has_lanes: true });
                gathered.push((operand, location));
            }
        }
        self.held.remove(&task.node);
        let (tape, result) = self.inner_tape(nodes, task.node, false);
        self.held = outer;
        self.free.extend(gathered.iter().map(|(_, register)| *register));
        self.assembly.program.memos += 1;
        Remembered { memo: self.assembly.program.memos - 1, watched, gathered, tape, result }
    }

    fn looped(&mut self, task: &Task, operation: Option<Binary>, depth: u32, body: NodeId, has_lanes: bool) -> Loop {
        let (graph, variations) = (&self.assembly.plan.graph, &self.assembly.plan.schedule.variations);
        let (variables, inner): (Vec<NodeId>, Vec<NodeId>) =
            graph.loop_parts(task.node).0.into_iter().partition(|part| graph.nodes[*part] == Node::Variable(depth));
        let variable = Operand { location: self.register(), has_lanes: operation.is_none() && has_lanes };
        let bounds = [self.register(), self.register()];
        self.held.extend(variables.iter().map(|node| (*node, variable)));
        let (tape, body) = self.inner_tape(&inner, body, true);
        for node in &variables {
            self.held.remove(node);
        }
        self.free.extend(bounds.into_iter().chain([variable.location]));
        let is_common = |(place, input): (usize, &NodeId)| {
            (place == 1 || variations[*input].entity != self.class.1) && (place > 1 || !self.varies(*input))
        };
        let is_shared = self.class.0 && self.depth == 0 && task.inputs.iter().enumerate().all(is_common);
        Loop { operation, variable, bounds, tape, body, is_shared }
    }
}
