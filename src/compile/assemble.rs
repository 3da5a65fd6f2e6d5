//! Lays a plan out as the stages of a program.

use super::assembly::{Assembly, Home, Phase};
use super::graph::{Node, NodeId};
use super::plan::Plan;
use super::program::{Program, Slot, Split, Stage, Transfer};
use super::schedule::sweep_of;
use super::storage::{self, Storage};
use super::{passes, tape};
use crate::model::{Model, ROOT};
use std::collections::BTreeMap;

impl Plan {
    /// `rows` gives the number of rows of each entity.
    pub fn assemble(&self, model: &Model, rows: &[usize], lanes_are_scenarios: bool) -> Program {
        let mut assembly = Assembly::new(self, rows, lanes_are_scenarios);
        let split = assembly.choose_split(&model.entities, rows);
        let mut members: BTreeMap<Home, Vec<NodeId>> = BTreeMap::new();
        for node in assembly.outside_loops() {
            if !self.graph.nodes[node].is_computed() {
                assembly.give_slot(node);
            }
            if !self.graph.nodes[node].is_given() {
                members.entry(assembly.homes[node]).or_default().push(node);
                assembly.keep_if_read_later(node);
            }
        }
        assembly.program.split = split.map(|entity| Split { entity, ..Split::default() });
        for (home, nodes) in &members {
            let stage = assembly.stage(*home, nodes);
            match (home.0, &mut assembly.program.split) {
                (Phase::Before, _) => assembly.program.before.push(stage),
                (Phase::Split, Some(split)) => split.stages.push(stage),
                _ => assembly.program.after.push(stage),
            }
        }
        assembly.connect();
        assembly.program
    }
}

impl Assembly<'_> {
    fn stage(&mut self, home: Home, nodes: &[NodeId]) -> Stage {
        let graph = &self.plan.graph;
        let computed: Vec<NodeId> = nodes.iter().copied().filter(|node| graph.nodes[*node].is_computed()).collect();
        let ordered = passes::order(self.plan, &computed, self.rows, self.program.lanes_are_scenarios);
        let stored: Vec<Storage> = storage::choose(self, nodes, &ordered);
        let passes = stored.iter().map(|storage| tape::pass(self, home, storage)).collect();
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
