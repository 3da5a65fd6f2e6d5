//! Groups the nodes of a tape into tasks: a node alone, a node with a product that it reads, or a costly node with
//! the formula that leads to it.

use crate::compile::graph::{Node, NodeId};
use crate::compile::plan::Plan;
use crate::model::operation::{Binary, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

/// A remembered formula does not grow past this many operands.
const MOST_KEYS: usize = 4;

pub struct Task {
    pub node: NodeId,
    pub inputs: Vec<NodeId>,
    pub kind: Kind,
}

pub enum Kind {
    Plain,
    /// The first two inputs are the factors of this node, which is one of the task's operands.
    WithProduct(NodeId),
    /// The nodes of the formula. The inputs leave out its constants.
    Remembered(Vec<NodeId>),
}

pub struct Grouping<'a> {
    pub plan: &'a Plan,
    /// In increasing order.
    pub nodes: &'a [NodeId],
    /// The nodes that are read outside the tape.
    pub results: &'a FxHashSet<NodeId>,
    pub remembers: bool,
    pub by_scenario: bool,
}

impl Grouping<'_> {
    /// Each task stands after those that it reads.
    pub fn tasks(&self) -> Vec<Task> {
        let graph = &self.plan.graph;
        let mut reads: FxHashMap<NodeId, usize> = self.nodes.iter().map(|node| (*node, 0)).collect();
        for input in self.nodes.iter().flat_map(|node| graph.inputs(*node)) {
            reads.entry(input).and_modify(|count| *count += 1);
        }
        let is_free = |node: &NodeId| reads.get(node) == Some(&1) && !self.results.contains(node);
        let steady = if self.remembers { self.steady() } else { FxHashSet::default() };
        let (mut absorbed, mut tasks) = (FxHashSet::default(), vec![]);
        for &node in self.nodes.iter().rev() {
            if absorbed.contains(&node) {
                continue;
            }
            let task = if self.remembers && self.is_costly(node) {
                self.remembered(node, is_free, &steady)
            } else {
                self.with_product(node, is_free)
            };
            match &task.kind {
                Kind::Plain => {}
                Kind::WithProduct(product) => _ = absorbed.insert(*product),
                Kind::Remembered(inner) => absorbed.extend(inner.iter().copied()),
            }
            tasks.push(task);
        }
        tasks.reverse();
        tasks
    }

    fn with_product(&self, node: NodeId, is_free: impl Fn(&NodeId) -> bool) -> Task {
        let graph = &self.plan.graph;
        let takes_product = match graph.nodes[node] {
            Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, ..) | Node::Total(_) => true,
            Node::Rows { operation, .. } => operation == Binary::Add && self.by_scenario,
            _ => false,
        };
        let inputs = graph.inputs(node);
        let is_product = |input: &NodeId| matches!(graph.nodes[*input], Node::Binary(Binary::Multiply, ..));
        match inputs.iter().copied().filter(|input| takes_product && is_product(input) && is_free(input)).max() {
            Some(product) => {
                let other = inputs.into_iter().filter(|input| *input != product);
                let inputs = graph.inputs(product).into_iter().chain(other).collect();
                Task { node, inputs, kind: Kind::WithProduct(product) }
            }
            None => Task { node, inputs, kind: Kind::Plain },
        }
    }

    fn is_costly(&self, node: NodeId) -> bool {
        match self.plan.graph.nodes[node] {
            Node::Binary(Binary::Power | Binary::AddMonths | Binary::MonthsBetween, ..) => true,
            Node::Lookup(..) | Node::Script(..) => true,
            Node::Loop { .. } => self.is_pure(node),
            _ => false,
        }
    }

    /// Whether a node depends on its inputs alone.
    fn is_pure(&self, node: NodeId) -> bool {
        match self.plan.graph.nodes[node] {
            Node::Series { .. } | Node::ZeroCoupon { .. } | Node::At { .. } => false,
            Node::Loop { .. } => self.plan.graph.loop_parts(node).0.into_iter().all(|part| self.is_pure(part)),
            _ => true,
        }
    }

    /// The nodes that move in steps, as an age in whole years does from month to month.
    fn steady(&self) -> FxHashSet<NodeId> {
        let mut steady = FxHashSet::default();
        for &node in self.nodes {
            let own = &self.plan.graph.nodes[node];
            if is_rounded(own) || self.picks_steady(own, &steady) || is_formula(own) && self.moves_with(node, &steady) {
                steady.insert(node);
            }
        }
        steady
    }

    fn picks_steady(&self, node: &Node, steady: &FxHashSet<NodeId>) -> bool {
        let is_steady = |branch: &NodeId| !self.plan.schedule.variations[*branch].by_date || steady.contains(branch);
        matches!(node, Node::Select(_, _, yes, no) if is_steady(yes) && is_steady(no))
    }

    fn moves_with(&self, node: NodeId, steady: &FxHashSet<NodeId>) -> bool {
        let variations = &self.plan.schedule.variations;
        let is_steady = |operand: &NodeId| !variations[*operand].by_date || steady.contains(operand);
        variations[node].by_date && self.plan.graph.nodes[node].operands().iter().all(is_steady)
    }

    /// Takes in each operand whose own operands should repeat as often as it does.
    fn remembered(&self, node: NodeId, is_free: impl Fn(&NodeId) -> bool, steady: &FxHashSet<NodeId>) -> Task {
        let graph = &self.plan.graph;
        let variables = |nodes: Vec<NodeId>| -> Vec<NodeId> {
            let nodes = nodes.into_iter().filter(|node| graph.value(*node).is_none());
            indexmap::IndexSet::<NodeId>::from_iter(nodes).into_iter().collect()
        };
        let (mut inner, mut keys) = (vec![node], variables(graph.inputs(node)));
        let wider = |keys: &[NodeId], key: NodeId| {
            let own = Some(&graph.nodes[key]).filter(|own| is_free(&key) && is_formula(own))?;
            let repeats = match own {
                _ if self.moves_with(key, steady) => true,
                Node::Lookup(..) => keys.len() == 1,
                Node::Unary(Unary::ExactDuration, _) => true,
                Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide, ..) => {
                    variables(own.operands()).len() == 1
                }
                _ => false,
            };
            let wider = variables(keys.iter().copied().filter(|other| *other != key).chain(own.operands()).collect());
            (repeats && wider.len() <= MOST_KEYS).then_some((key, wider))
        };
        while let Some((key, wider)) = keys.iter().find_map(|key| wider(&keys, *key)) {
            inner.push(key);
            keys = wider;
        }
        inner.sort_unstable();
        Task { node, inputs: keys, kind: Kind::Remembered(inner) }
    }
}

fn is_formula(node: &Node) -> bool {
    matches!(node, Node::Unary(..) | Node::Binary(..) | Node::Select(..) | Node::Lookup(..))
}

fn is_rounded(node: &Node) -> bool {
    use Binary::*;
    matches!(
        node,
        Node::Unary(Unary::YearOf, _) | Node::Binary(RoundDown | RoundUp | Less | LessOrEqual | Equal | NotEqual, ..)
    )
}
