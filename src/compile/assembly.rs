//! A program while it is assembled: the stage that computes each value, and its place in memory.

use super::graph::{Node, NodeId};
use super::instruction::Location;
use super::passes::{Class, class_of};
use super::plan::Plan;
use super::program::{Given, Program, ROWS_IN_GROUP, Slot};
use super::schedule::reach;
use crate::model::{Entities, EntityId};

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
    /// The number of rows of each entity.
    pub rows: &'a [usize],
    pub homes: Vec<Home>,
    /// Who reads each node in the same step, or takes it to another.
    pub readers: Vec<Vec<NodeId>>,
    pub slots: Vec<Option<Location>>,
    /// The slot that keeps all the dates of a node for a later stage.
    pub kept: Vec<Option<Location>>,
    /// Every tape draws on the same registers.
    pub registers: Vec<Location>,
}

impl<'a> Assembly<'a> {
    pub fn new(plan: &'a Plan, rows: &'a [usize], lanes_are_scenarios: bool) -> Self {
        let count = plan.graph.nodes.len();
        let mut assembly = Assembly {
            plan,
            program: Program { lanes_are_scenarios, ..Program::default() },
            rows,
            homes: plan.schedule.stages.iter().map(|stage| (Phase::After, *stage)).collect(),
            readers: vec![vec![]; count],
            slots: vec![None; count],
            kept: vec![None; count],
            registers: vec![],
        };
        for node in assembly.outside_loops() {
            assembly.reads(node).into_iter().for_each(|input| assembly.readers[input].push(node));
        }
        assembly
    }

    pub fn outside_loops(&self) -> impl Iterator<Item = NodeId> + use<'a> {
        let plan = self.plan;
        plan.schedule.needed.iter().copied().filter(|node| plan.graph.variables[*node] == 0)
    }

    fn reads(&self, node: NodeId) -> Vec<NodeId> {
        let graph = &self.plan.graph;
        if matches!(graph.nodes[node], Node::Carried(_)) { graph.dependencies(node) } else { graph.inputs(node) }
    }

    /// Splits the largest entity if no row of it reads a sum of its rows.
    pub fn choose_split(&mut self, entities: &Entities, rows: &[usize]) -> Option<EntityId> {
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

    pub fn is_output(&self, node: NodeId) -> bool {
        self.plan.requests.iter().any(|(_, root)| *root == node)
    }

    pub fn class_of(&self, node: NodeId) -> Class {
        class_of(self.plan, node, self.program.lanes_are_scenarios)
    }

    /// A slot that fits a node at one date.
    pub fn slot_for(&self, node: NodeId) -> Slot {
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
        Slot { entity: variation.entity, by_scenario, given, ..Slot::default() }
    }

    pub fn add_slot(&mut self, slot: Slot) -> Location {
        self.program.slots.push(slot);
        self.program.slots.len() - 1
    }

    /// Gives a node a slot of its own, unless it has one.
    pub fn give_slot(&mut self, node: NodeId) {
        if self.slots[node].is_none() {
            let all_dates = matches!(self.plan.graph.nodes[node], Node::History(_));
            self.slots[node] = Some(self.add_slot(Slot { all_dates, ..self.slot_for(node) }));
        }
    }

    pub fn keep_if_read_later(&mut self, node: NodeId) {
        let is_read_later = self.readers[node].iter().any(|reader| self.homes[*reader] != self.homes[node]);
        if is_read_later && self.plan.schedule.variations[node].by_date {
            self.kept[node] = Some(self.add_slot(Slot { all_dates: true, ..self.slot_for(node) }));
        }
    }

    /// Where a stage finds a node, if it has a slot. The slot is noted as used by that stage's memory.
    pub fn locate(&mut self, node: NodeId, home: Home) -> Option<Location> {
        let location = self.kept[node].filter(|_| self.homes[node] != home).or(self.slots[node])?;
        Some(self.used(location, home.0))
    }

    /// The same, for a node that no register holds.
    pub fn located(&mut self, node: NodeId, home: Home) -> Location {
        self.give_slot(node);
        self.locate(node, home).unwrap_or_default()
    }

    pub fn used(&mut self, location: Location, phase: Phase) -> Location {
        let slot = &mut self.program.slots[location];
        *if phase == Phase::Split { &mut slot.in_split } else { &mut slot.in_whole } = true;
        location
    }
}
