//! Gives each value a place in memory, and lays the stages out.

use super::graph::{Node, NodeId};
use super::passes::{self, Class, class_of};
use super::program::*;
use super::schedule::{reach, sweep_of};
use super::{Plan, tape};
use crate::model::operation::Binary;
use crate::model::{Entities, EntityId, ROOT};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Before,
    Split,
    After,
}

/// A stage of a phase.
pub type Home = (Phase, usize);

pub struct Assembly<'a> {
    pub plan: &'a Plan,
    pub program: Program,
    homes: Vec<Home>,
    /// Who reads each node in the same step, or takes it to another.
    readers: Vec<Vec<NodeId>>,
    /// For each instruction, its pass and its position there.
    positions: Vec<Option<(usize, usize)>>,
    /// The node whose instruction also computes this one.
    pub absorbed: Vec<Option<NodeId>>,
    pub slots: Vec<Option<Location>>,
    /// The slot that keeps all the dates of a node for a later stage.
    kept: Vec<Option<Location>>,
    /// The running part of each sum over rows.
    pub partials: Vec<Option<Location>>,
}

pub fn assemble(plan: &Plan, entities: &Entities, rows: &[usize], lanes_are_scenarios: bool) -> Program {
    let mut assembly = Assembly::new(plan, lanes_are_scenarios);
    let split = assembly.choose_split(entities, rows);
    let mut members: BTreeMap<Home, Vec<NodeId>> = BTreeMap::new();
    for node in assembly.outside_loops().filter(|node| !plan.graph.nodes[*node].is_given()) {
        members.entry(assembly.homes[node]).or_default().push(node);
    }
    let is_instruction = |node: &NodeId| !matches!(plan.graph.nodes[*node], Node::Carried(_) | Node::History(_));
    let ordered = members.values().map(|nodes| {
        passes::order(
            plan,
            &nodes.iter().copied().filter(is_instruction).collect::<Vec<_>>(),
            rows,
            lanes_are_scenarios,
        )
    });
    let ordered: Vec<Vec<(Class, Vec<NodeId>)>> = ordered.collect();
    for (number, (_, pass)) in ordered.iter().flatten().enumerate() {
        pass.iter().enumerate().for_each(|(position, node)| assembly.positions[*node] = Some((number, position)));
    }
    ordered.iter().flatten().flat_map(|(_, pass)| pass).for_each(|node| assembly.fuse(*node));
    assembly.give_slots();
    assembly.program.split = split.map(|entity| Split { entity, ..Split::default() });
    for ((home, nodes), passes) in members.iter().zip(&ordered) {
        let stage = assembly.stage(*home, nodes, passes);
        match (home.0, &mut assembly.program.split) {
            (Phase::Before, _) => assembly.program.before.push(stage),
            (Phase::Split, Some(split)) => split.stages.push(stage),
            _ => assembly.program.after.push(stage),
        }
    }
    assembly.connect();
    assembly.program
}

impl<'a> Assembly<'a> {
    fn new(plan: &'a Plan, lanes_are_scenarios: bool) -> Self {
        let count = plan.graph.nodes.len();
        let mut assembly = Assembly {
            plan,
            program: Program { lanes_are_scenarios, ..Program::default() },
            homes: plan.schedule.stages.iter().map(|stage| (Phase::After, *stage)).collect(),
            readers: vec![vec![]; count],
            positions: vec![None; count],
            absorbed: vec![None; count],
            slots: vec![None; count],
            kept: vec![None; count],
            partials: vec![None; count],
        };
        for node in assembly.outside_loops() {
            assembly.reads(node).into_iter().for_each(|input| assembly.readers[input].push(node));
        }
        assembly
    }

    fn outside_loops(&self) -> impl Iterator<Item = NodeId> + use<'a> {
        let plan = self.plan;
        plan.schedule.needed.iter().copied().filter(|node| plan.graph.variables[*node] == 0)
    }

    fn reads(&self, node: NodeId) -> Vec<NodeId> {
        let graph = &self.plan.graph;
        if matches!(graph.nodes[node], Node::Carried(_)) { graph.dependencies(node) } else { graph.inputs(node) }
    }

    /// Splits the largest entity if no row of it reads a sum of its rows.
    fn choose_split(&mut self, entities: &Entities, rows: &[usize]) -> Option<EntityId> {
        let is_leaf = |entity: &EntityId| entities.0.iter().all(|other| other.parent != Some(*entity));
        let entity = entities
            .ids()
            .filter(is_leaf)
            .max_by_key(|entity| rows[*entity])
            .filter(|entity| rows[*entity] > ROWS_IN_GROUP)?;
        let (graph, count) = (&self.plan.graph, self.homes.len());
        let own: Vec<NodeId> =
            self.outside_loops().filter(|node| class_of(self.plan, *node, false).1 == entity).collect();
        let needed_first = reach(count, own.iter().flat_map(|node| self.reads(*node)), |node| self.reads(node));
        if own.iter().any(|node| needed_first[*node] && matches!(graph.nodes[*node], Node::Rows { .. })) {
            return None;
        }
        (0..count).filter(|node| needed_first[*node]).for_each(|node| self.homes[node].0 = Phase::Before);
        own.into_iter().for_each(|node| self.homes[node].0 = Phase::Split);
        Some(entity)
    }

    fn is_output(&self, node: NodeId) -> bool {
        self.plan.requests.iter().any(|(_, root)| *root == node)
    }

    fn pass_of(&self, node: NodeId) -> Option<usize> {
        self.positions[node].map(|(pass, _)| pass)
    }

    /// Lets a sum, difference or product compute one of its operands in the same instruction.
    fn fuse(&mut self, outer: NodeId) {
        let nodes = &self.plan.graph.nodes;
        let is_plain =
            |node: NodeId| matches!(nodes[node], Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, ..));
        let fits = |inner: &NodeId| match nodes[outer] {
            Node::Total(_) => matches!(nodes[*inner], Node::Binary(Binary::Multiply, ..)),
            _ => is_plain(outer) && is_plain(*inner),
        };
        let is_free = |inner: &NodeId| {
            self.readers[*inner] == [outer]
                && self.pass_of(*inner) == self.pass_of(outer)
                && !self.is_output(*inner)
                && nodes[*inner].operands().iter().all(|operand| self.absorbed[*operand].is_none())
        };
        if let Some(inner) = nodes[outer].operands().into_iter().rev().filter(fits).find(is_free) {
            self.absorbed[inner] = Some(outer);
        }
    }

    fn slot(&mut self, node: NodeId, all_dates: bool) -> Location {
        let variation = self.plan.schedule.variations[node];
        let given = match self.plan.graph.nodes[node] {
            Node::Constant(bits) => Some(Given::Constant(f64::from_bits(bits))),
            Node::Column(column) => Some(Given::Column(column)),
            Node::RowNumber(_) => Some(Given::RowNumber),
            Node::StepNumber => Some(Given::StepNumber),
            Node::LastStep => Some(Given::LastStep),
            _ => None,
        };
        let by_scenario = variation.by_scenario && self.program.lanes_are_scenarios;
        self.program.slots.push(Slot {
            entity: variation.entity,
            by_scenario,
            all_dates,
            given,
            in_whole: false,
            in_split: false,
        });
        self.program.slots.len() - 1
    }

    fn give_slots(&mut self) {
        let graph = &self.plan.graph;
        for node in self.outside_loops() {
            let is_read_elsewhere = self.readers[node].iter().any(|reader| self.pass_of(*reader) != self.pass_of(node));
            let outlives =
                self.positions[node].is_none() || matches!(graph.nodes[node], Node::Rows { .. } | Node::Total(_));
            if is_read_elsewhere || outlives || self.is_output(node) {
                self.slots[node] = Some(self.slot(node, matches!(graph.nodes[node], Node::History(_))));
            }
            let is_read_later = self.readers[node].iter().any(|reader| self.homes[*reader] != self.homes[node]);
            if is_read_later && self.plan.schedule.variations[node].by_date && !graph.nodes[node].is_given() {
                self.kept[node] = Some(self.slot(node, true));
            }
            if matches!(graph.nodes[node], Node::Rows { .. }) {
                let partial = self.slot(node, false);
                self.program.slots[partial].entity = ROOT;
                self.partials[node] = Some(partial);
            }
        }
        let mut claimed = vec![false; graph.nodes.len()];
        for node in self.outside_loops() {
            let Node::Carried(carry) = graph.nodes[node] else { continue };
            let value = graph.carries[carry].value;
            if self.can_overwrite(value, node) && !std::mem::replace(&mut claimed[value], true) {
                self.slots[value] = self.slots[node];
            }
        }
    }

    /// Whether a value can be written straight over its own past, which saves a copy and half the memory.
    fn can_overwrite(&self, value: NodeId, carried: NodeId) -> bool {
        let (variations, nodes) = (&self.plan.schedule.variations, &self.plan.graph.nodes);
        let is_done = |reader: &NodeId| {
            self.positions[self.absorbed[*reader].unwrap_or(*reader)].is_some_and(|at| Some(at) < self.positions[value])
        };
        self.positions[value].is_some()
            && !matches!(nodes[value], Node::Rows { .. })
            && self.homes[value] == self.homes[carried]
            && variations[value] == variations[carried]
            && self.kept[carried].is_none()
            && self.readers[carried].iter().all(is_done)
    }

    /// Where a stage finds a node, if it has a slot. The slot is noted as used by that stage's memory.
    pub fn locate(&mut self, node: NodeId, home: Home) -> Option<Location> {
        let location = self.kept[node].filter(|_| self.homes[node] != home).or(self.slots[node])?;
        Some(self.used(location, home.0))
    }

    pub fn used(&mut self, location: Location, phase: Phase) -> Location {
        let slot = &mut self.program.slots[location];
        *if phase == Phase::Split { &mut slot.in_split } else { &mut slot.in_whole } = true;
        location
    }

    fn stage(&mut self, home: Home, nodes: &[NodeId], passes: &[(Class, Vec<NodeId>)]) -> Stage {
        let graph = &self.plan.graph;
        let passes = passes.iter().map(|(class, nodes)| tape::pass(self, home, *class, nodes)).collect();
        let (mut before_first, mut records, mut carries) = (vec![], vec![], vec![]);
        for &node in nodes {
            let Some(own) = self.locate(node, home) else { continue };
            let mut from =
                |source| self.locate(source, home).filter(|from| *from != own).map(|from| Transfer { from, to: own });
            match graph.nodes[node] {
                Node::History(value) => records.extend(from(value)),
                Node::Carried(carry) => {
                    before_first.extend(from(graph.carries[carry].start));
                    carries.extend(from(graph.carries[carry].value));
                }
                _ => {}
            }
            records.extend(self.kept[node].map(|kept| Transfer { from: own, to: self.used(kept, home.0) }));
        }
        records.append(&mut carries);
        Stage { sweep: sweep_of(home.1), before_first, passes, after_each: records }
    }

    /// Lists the outputs, and what passes between the whole book's memory and that of a group of rows.
    fn connect(&mut self) {
        for (request, node) in &self.plan.requests {
            let location = self.slots[*node].map(|location| self.used(location, Phase::After));
            self.program
                .outputs
                .extend(location.map(|location| (location, if request.by_row { request.entity } else { ROOT })));
        }
        for node in self.outside_loops() {
            let Some(split) = &mut self.program.split else { return };
            let is_shared = |slot: &Slot| slot.in_whole && slot.in_split && slot.given.is_none();
            for location in [self.slots[node], self.kept[node]]
                .into_iter()
                .flatten()
                .filter(|at| is_shared(&self.program.slots[*at]))
            {
                match (self.homes[node].0, &self.plan.graph.nodes[node]) {
                    (Phase::Split, Node::Rows { operation, .. }) => split.exports.push((location, Some(*operation))),
                    (Phase::Split, _) => split.exports.push((location, None)),
                    _ => split.imports.push(location),
                }
            }
        }
    }
}
