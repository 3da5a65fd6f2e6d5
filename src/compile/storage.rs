//! Chooses which values of a stage are stored from one pass to another. A slot for each of many rows and scenarios
//! soon outgrows the processor's cache, so a cheap value is computed again by each pass that reads it.

use super::assembly::Assembly;
use super::graph::{Node, NodeId};
use super::passes::Class;
use crate::model::operation::Binary;
use rustc_hash::{FxHashMap, FxHashSet};

const MANY_ROWS: usize = 16;
const MOST_OPERATIONS_REPEATED: usize = 4;

/// What one pass computes, and what it leaves in memory.
pub struct Storage {
    pub class: Class,
    /// In increasing order.
    pub nodes: Vec<NodeId>,
    pub stored: FxHashSet<NodeId>,
    /// Stored values that may be written over their own past, each with the node that carries it.
    pub in_place: Vec<(NodeId, NodeId)>,
}

pub fn choose(assembly: &Assembly, members: &[NodeId], passes: &[(Class, Vec<NodeId>)]) -> Vec<Storage> {
    let graph = &assembly.plan.graph;
    let numbered = passes.iter().enumerate();
    let first_pass: FxHashMap<NodeId, usize> =
        numbered.flat_map(|(number, (_, nodes))| nodes.iter().map(move |node| (*node, number))).collect();
    let unstored = unstored(assembly, members, &first_pass);
    let storage = |(class, nodes): &(Class, Vec<NodeId>)| {
        let stored: FxHashSet<NodeId> = nodes.iter().copied().filter(|node| !unstored.contains_key(node)).collect();
        let (mut needed, mut waiting) = (stored.clone(), Vec::from_iter(stored.iter().copied()));
        while let Some(node) = waiting.pop() {
            let inputs = graph.inputs(node).into_iter();
            waiting.extend(inputs.filter(|input| unstored.contains_key(input) && needed.insert(*input)));
        }
        let mut nodes = Vec::from_iter(needed);
        nodes.sort_unstable();
        Storage { class: *class, nodes, stored, in_place: vec![] }
    };
    let mut passes: Vec<Storage> = passes.iter().map(storage).filter(|pass| !pass.nodes.is_empty()).collect();
    find_in_place(assembly, members, &mut passes);
    passes
}

/// The nodes that need no slot, each with the number of operations that would compute it again.
fn unstored(
    assembly: &Assembly,
    members: &[NodeId],
    first_pass: &FxHashMap<NodeId, usize>,
) -> FxHashMap<NodeId, usize> {
    let (graph, mut costs) = (&assembly.plan.graph, FxHashMap::default());
    for &node in members.iter().filter(|node| first_pass.contains_key(node)) {
        let (class, readers) = (assembly.class_of(node), &assembly.readers[node]);
        let own = match graph.nodes[node] {
            Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Min | Binary::Max, ..) => 1,
            Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Equal, ..) | Node::Select(..) => 2,
            _ => usize::MAX,
        };
        let operands = graph.nodes[node].operands();
        let cost = operands.iter().filter_map(|operand| costs.get(operand).copied()).fold(own, usize::saturating_add);
        let is_repeated = class.0 && assembly.rows[class.1] >= MANY_ROWS && cost <= MOST_OPERATIONS_REPEATED;
        let can_compute_it = |reader: &NodeId| match first_pass.get(reader) {
            Some(pass) => *pass == first_pass[&node] || is_repeated && assembly.class_of(*reader) == class,
            None => false,
        };
        if readers.iter().all(can_compute_it) && !graph.nodes[node].is_sum() && !assembly.is_output(node) {
            costs.insert(node, cost);
        }
    }
    costs
}

/// Writing a value over its own past saves a copy and half the memory. No later pass may read that past.
fn find_in_place(assembly: &Assembly, members: &[NodeId], passes: &mut [Storage]) {
    let (graph, variations) = (&assembly.plan.graph, &assembly.plan.schedule.variations);
    let (mut last_read, mut written) = (FxHashMap::default(), FxHashMap::default());
    for (number, pass) in passes.iter().enumerate() {
        last_read.extend(pass.nodes.iter().flat_map(|node| graph.inputs(*node)).map(|input| (input, number)));
        written.extend(pass.stored.iter().map(|node| (*node, number)));
    }
    for &carried in members {
        let Node::Carried(carry) = graph.nodes[carried] else { continue };
        let value = graph.carries[carry].value;
        let Some(&pass) = written.get(&value) else { continue };
        let fits = !graph.nodes[value].is_sum()
            && variations[value] == variations[carried]
            && assembly.kept[carried].is_none()
            && assembly.readers[carried].iter().all(|reader| graph.nodes[*reader].is_computed())
            && last_read.get(&carried).is_none_or(|last| *last <= pass);
        if fits {
            written.remove(&value);
            passes[pass].in_place.push((value, carried));
        }
    }
}
