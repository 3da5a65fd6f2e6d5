//! Orders the nodes of one stage into passes over rows.

use super::graph::{Node, NodeId};
use super::plan::Plan;
use crate::model::EntityId;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// The rows that a pass goes over, and whether its lanes are scenarios.
pub type Class = (bool, EntityId);

pub fn class_of(plan: &Plan, node: NodeId, lanes_are_scenarios: bool) -> Class {
    let variation = plan.schedule.variations[node];
    let entity = if let Node::Rows { from, .. } = plan.graph.nodes[node] { from } else { variation.entity };
    (variation.by_scenario && lanes_are_scenarios, entity)
}

/// The cheapest class that has work goes first, so that each costly pass finds as much as possible ready. A sum over
/// rows is ready only when its pass has ended.
pub fn order(plan: &Plan, nodes: &[NodeId], rows: &[usize], lanes_are_scenarios: bool) -> Vec<(Class, Vec<NodeId>)> {
    let mut unmet: FxHashMap<NodeId, usize> = nodes.iter().map(|node| (*node, 0)).collect();
    let mut readers: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    for &node in nodes {
        let inputs: Vec<NodeId> =
            plan.graph.inputs(node).into_iter().filter(|input| unmet.contains_key(input)).collect();
        inputs.iter().for_each(|input| readers.entry(*input).or_default().push(node));
        unmet.insert(node, inputs.len());
    }
    let rank = |node| {
        let (by_scenario, entity) = class_of(plan, node, lanes_are_scenarios);
        (by_scenario, rows[entity], entity)
    };
    let mut ready: BTreeMap<_, BinaryHeap<Reverse<NodeId>>> = BTreeMap::new();
    nodes
        .iter()
        .filter(|node| unmet[*node] == 0)
        .for_each(|node| ready.entry(rank(*node)).or_default().push(Reverse(*node)));
    let mut release = |node: NodeId, ready: &mut BTreeMap<_, BinaryHeap<_>>| {
        for reader in readers.remove(&node).unwrap_or_default() {
            let left = unmet.entry(reader).or_default();
            *left -= 1;
            if *left == 0 {
                ready.entry(rank(reader)).or_default().push(Reverse(reader));
            }
        }
    };
    let is_sum = |node: &NodeId| matches!(plan.graph.nodes[*node], Node::Rows { .. });
    let mut passes = vec![];
    while let Some(key) = ready.keys().next().copied() {
        let mut pass = vec![];
        while let Some(Reverse(node)) = ready.get_mut(&key).and_then(BinaryHeap::pop) {
            pass.push(node);
            if !is_sum(&node) {
                release(node, &mut ready);
            }
        }
        ready.remove(&key);
        pass.iter().filter(|node| is_sum(node)).for_each(|sum| release(*sum, &mut ready));
        passes.push(((key.0, key.2), pass));
    }
    passes
}
