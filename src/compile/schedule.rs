//! Marks what each node varies with, and puts it in the earliest stage that can compute it.
//!
//! Stages take turns: once, a sweep forward in time, once, a sweep backward, and so on. A node joins a later stage
//! only when it needs the end of a sweep (a total) or a sweep in the other direction.

use super::graph::{Graph, Node, NodeId};
use super::program::{MOST_ENTITIES, Sweep};
use crate::model::{DefinitionId, EntityId, Model, ROOT};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variation {
    pub entity: EntityId,
    pub by_scenario: bool,
    pub by_date: bool,
}

pub struct Schedule {
    /// The nodes that the requests need, in increasing order.
    pub needed: Vec<NodeId>,
    pub variations: Vec<Variation>,
    pub stages: Vec<usize>,
}

pub fn sweep_of(stage: usize) -> Sweep {
    match stage % 4 {
        1 => Sweep::Forward,
        3 => Sweep::Backward,
        _ => Sweep::Once,
    }
}

/// Whether a node gathers all the dates of a sweep, so that it is ready only after it.
pub fn gathers(node: &Node) -> bool {
    matches!(node, Node::Total(_) | Node::History(_))
}

/// Marks the nodes that can be reached from `starts`.
pub fn reach(
    count: usize,
    starts: impl IntoIterator<Item = NodeId>,
    next: impl Fn(NodeId) -> Vec<NodeId>,
) -> Vec<bool> {
    let (mut reached, mut waiting) = (vec![false; count], Vec::from_iter(starts));
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            waiting.extend(next(node));
        }
    }
    reached
}

pub(super) fn schedule(model: &Model, graph: &Graph, roots: &[NodeId]) -> Outcome<Schedule> {
    if let Some(entity) = model.entities.0.get(MOST_ENTITIES) {
        let fault =
            error(format!("a product has at most {} entities, and `{}` is one more", MOST_ENTITIES - 1, entity.name));
        return Err(fault
            .hint("merge entities that have the same rules, and tell their rows apart by a column")
            .into());
    }
    let count = graph.nodes.len();
    let reached = reach(count, roots.iter().copied(), |node| graph.dependencies(node));
    let needed: Vec<NodeId> = (0..count).filter(|node| reached[*node]).collect();
    let mut links: DiGraph<(), ()> = DiGraph::with_capacity(count, 2 * count);
    for _ in 0..count {
        links.add_node(());
    }
    for &node in &needed {
        for dependency in graph.dependencies(node) {
            links.add_edge(NodeIndex::new(node), NodeIndex::new(dependency), ());
        }
    }
    let mut schedule = Schedule { needed, variations: vec![Variation::default(); count], stages: vec![0; count] };
    let mut faults = Faults::default();
    // Nodes that read each other across steps form one group; each group comes after all that it reads.
    for group in kosaraju_scc(&links).into_iter().filter(|group| reached[group[0].index()]) {
        let mut group: Vec<NodeId> = group.into_iter().map(NodeIndex::index).collect();
        group.sort_unstable();
        while group.iter().filter(|node| schedule.widen(model, graph, **node)).count() > 0 && group.len() > 1 {}
        faults.keep(schedule.place(model, graph, &group));
    }
    faults.or(schedule)
}

impl Schedule {
    /// Updates a node's variation from its dependencies, and says whether it changed.
    fn widen(&mut self, model: &Model, graph: &Graph, node: NodeId) -> bool {
        let mut variation = Variation::default();
        for other in graph.dependencies(node).into_iter().map(|dependency| self.variations[dependency]) {
            variation.entity = variation.entity.max(other.entity);
            variation.by_scenario |= other.by_scenario;
            variation.by_date |= other.by_date;
        }
        match graph.nodes[node] {
            Node::Column(column) => variation.entity = model.columns[column].entity,
            Node::RowNumber(entity) | Node::Rows { to: entity, .. } => variation.entity = entity,
            Node::StepNumber | Node::Carried(_) => variation.by_date = true,
            Node::Series { .. } | Node::ZeroCoupon { .. } => variation.by_scenario = true,
            Node::Total(_) | Node::History(_) => variation.by_date = false,
            Node::Constant(_) | Node::LastStep => variation.entity = ROOT,
            _ => {}
        }
        std::mem::replace(&mut self.variations[node], variation) != variation
    }

    fn place(&mut self, model: &Model, graph: &Graph, group: &[NodeId]) -> Result<(), Diagnostic> {
        let nodes = || group.iter().map(|node| &graph.nodes[*node]);
        let carries = |forward| {
            nodes().any(|node| matches!(node, Node::Carried(carry) if graph.carries[*carry].forward == forward))
        };
        let members = || group.iter().filter_map(|node| graph.origins[*node]).collect();
        if group.len() > 1 && nodes().any(gathers) {
            let hint = "a `total`, `present_value` or `final` is known only after the last step; use `cumulative` for the sum so far";
            return Err(circle(model, members(), "needs its own value over the whole projection").hint(hint));
        } else if carries(true) && carries(false) {
            let hint =
                "time runs one way for each value: split it into one that uses `previous` and one that uses `next`";
            return Err(circle(model, members(), "needs both its past and its future").hint(hint));
        }
        let forward = carries(true) || nodes().any(|node| matches!(node, Node::Total(_)));
        let fits = |stage: &usize| match sweep_of(*stage) {
            Sweep::Once => !self.variations[group[0]].by_date && !nodes().any(gathers),
            Sweep::Forward => !carries(false) && (self.variations[group[0]].by_date || nodes().any(gathers)),
            Sweep::Backward => !forward && (self.variations[group[0]].by_date || nodes().any(gathers)),
        };
        let dependencies = group.iter().flat_map(|node| graph.dependencies(*node));
        let earliest =
            dependencies.map(|node| self.stages[node] + usize::from(gathers(&graph.nodes[node]))).max().unwrap_or(0);
        let stage = (earliest..).find(fits).unwrap_or(earliest);
        group.iter().for_each(|node| self.stages[*node] = stage);
        Ok(())
    }
}

/// The error for definitions that read each other, showing the whole loop.
pub(super) fn circle(model: &Model, members: Vec<DefinitionId>, what: &str) -> Diagnostic {
    const MOST_SHOWN: usize = 12;
    let mut members: Vec<DefinitionId> = indexmap::IndexSet::<DefinitionId>::from_iter(members).into_iter().collect();
    let first = members.iter().enumerate().min_by_key(|(_, id)| **id).map_or(0, |(position, _)| position);
    members.rotate_left(first);
    let name = |id: &DefinitionId| model.short_name(*id);
    let mut fault = error(format!("`{}` {what}", members.first().map_or("this formula".into(), name)));
    let mut names: Vec<String> = members.iter().take(MOST_SHOWN).map(name).collect();
    for member in members.iter().take(MOST_SHOWN).map(|id| &model.definitions[*id]) {
        fault = fault.at(member.changes.last().map_or(&member.span, |change| &change.span));
    }
    if members.len() > MOST_SHOWN {
        names.push(format!("({} more)", members.len() - MOST_SHOWN));
    }
    names.extend(members.first().map(name));
    fault.note(format!("the loop is {}", names.join(" -> ")))
}
