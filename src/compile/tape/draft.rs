//! Chooses the codes of a tape. Operands are still nodes, and have no place in memory yet.

use super::order::Entry;
use super::tasks::{Kind, Task};
use crate::compile::graph::{Graph, Node, NodeId, Test};
use crate::compile::instruction::Code;
use crate::model::operation::{Binary, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a call costs, counted in plain instructions.
const CALL_COST: usize = 8;
/// The least cost of a branch worth a test, when its condition is one number and when it has lanes.
const LEAST_SKIPPED: [usize; 2] = [2, 8];

pub struct Draft {
    pub load: Option<NodeId>,
    pub code: Code,
    pub operands: Vec<NodeId>,
    /// The node that it computes, if it computes one.
    pub result: Option<NodeId>,
    pub task: usize,
    /// For a skip, the number of drafts that it skips.
    pub skipped: usize,
}

impl Draft {
    pub fn reads(&self) -> impl Iterator<Item = NodeId> {
        self.load.into_iter().chain(self.operands.iter().copied())
    }
}

pub struct Drafter<'a> {
    pub graph: &'a Graph,
    pub tasks: &'a [Task],
    pub by_scenario: bool,
    pub drafts: Vec<Draft>,
    /// The node in the accumulator.
    pub held: Option<NodeId>,
}

impl Drafter<'_> {
    pub fn write(
        mut self,
        entries: &[Entry],
        results: &FxHashSet<NodeId>,
        has_lanes: impl Fn(NodeId) -> bool,
    ) -> Vec<Draft> {
        let cost = |so_far: &mut usize, entry: &Entry| {
            *so_far += match entry {
                Entry::Task(task) if self.is_call(&self.tasks[*task]) => CALL_COST,
                Entry::Task(_) => 1,
                Entry::Branch { .. } => 0,
            };
            Some(*so_far)
        };
        let costs: Vec<usize> = entries.iter().scan(0, cost).collect();
        let mut reads: FxHashMap<NodeId, usize> = FxHashMap::default();
        let inputs = self.tasks.iter().flat_map(|task| &task.inputs);
        inputs.chain(results).for_each(|node| *reads.entry(*node).or_default() += 1);
        // Each skip that is open, with the last entry that it covers.
        let mut open: Vec<(usize, usize)> = vec![];
        for (position, entry) in entries.iter().enumerate() {
            match *entry {
                Entry::Task(task) => self.task(task),
                Entry::Branch { task, holds, length } => {
                    let Node::Select(test, condition, ..) = self.graph.nodes[self.tasks[task].node] else { continue };
                    let code = match (test, holds) {
                        (Test::NotZero, true) => Code::SkipIfZero,
                        (Test::NotZero, false) => Code::SkipIfNotZero,
                        (Test::Positive, true) => Code::SkipIfNotPositive,
                        (Test::Positive, false) => Code::SkipIfPositive,
                    };
                    let is_worth_it =
                        costs[position + length] - costs[position] >= LEAST_SKIPPED[usize::from(has_lanes(condition))];
                    let sum = self
                        .sum_of_branch(task, holds, &entries[position + length + 1..])
                        .filter(|_| !has_lanes(condition) && reads[&self.tasks[task].node] == 1);
                    if is_worth_it || sum.is_some() {
                        open.push((self.drafts.len(), position + length + sum.unwrap_or(0)));
                        self.push(None, code, &[condition], None, task);
                    }
                }
            }
            while let Some((skip, _)) = open.pop_if(|(_, last)| *last == position) {
                self.drafts[skip].skipped = self.drafts.len() - skip - 1;
            }
        }
        merged(self.drafts, results)
    }

    /// In `sum(x where c)`, a row that is left out skips the addition too. This gives the number of entries after a
    /// branch, up to such a sum.
    fn sum_of_branch(&self, select: usize, holds: bool, after: &[Entry]) -> Option<usize> {
        let (select, count) = (&self.tasks[select], if holds { 3 } else { 2 });
        let Some(&Entry::Task(sum)) = after.get(count - 1) else { return None };
        let adds = match self.graph.nodes[self.tasks[sum].node] {
            Node::Rows { operation, .. } => operation == Binary::Add,
            ref other => other.is_sum(),
        };
        let is_zero_otherwise = self.graph.value(select.inputs[if holds { 2 } else { 1 }]) == Some(0.0);
        (adds && is_zero_otherwise && self.tasks[sum].inputs == [select.node]).then_some(count)
    }

    fn is_call(&self, task: &Task) -> bool {
        match self.graph.nodes[task.node] {
            _ if matches!(task.kind, Kind::Remembered(_)) => true,
            Node::Binary(Binary::RoundDown, _, multiple) => self.graph.value(multiple) != Some(1.0),
            Node::Binary(operation, ..) => Code::of(operation).is_none(),
            Node::Rows { operation, .. } => operation != Binary::Add || !self.by_scenario,
            Node::Unary(Unary::Absolute | Unary::SquareRoot, _) => false,
            Node::Select(..) | Node::Copy(_) | Node::Total(_) => false,
            _ => true,
        }
    }

    fn task(&mut self, position: usize) {
        let task = &self.tasks[position];
        let (graph, result, held) = (self.graph, Some(task.node), self.held);
        if self.is_call(task) {
            self.push(None, Code::Call, &task.inputs, result, position);
            self.held = None;
            return;
        }
        let mut push =
            |first, code, operands: &[NodeId], result| self.push(Some(first), code, operands, result, position);
        let held_first = |a, b| if held == Some(b) { (b, a) } else { (a, b) };
        match (&graph.nodes[task.node], &task.kind, &task.inputs[..]) {
            (Node::Total(_) | Node::Rows { .. }, _, &[a, b]) => {
                let (a, b) = held_first(a, b);
                push(a, Code::AccumulateProduct, &[task.node, b], None)
            }
            (Node::Total(_) | Node::Rows { .. }, _, &[a]) => push(a, Code::Accumulate, &[task.node], None),
            (&Node::Binary(operation, left, _), &Kind::WithProduct(product), &[a, b, other]) => {
                let mut codes = Code::of(operation).unwrap_or([Code::Copy; 2]);
                codes.rotate_left(usize::from(product != left));
                if let Some(code) = codes[1].with_product().filter(|_| held == Some(other)) {
                    return push(other, code, &[a, b], result);
                }
                let (a, b) = held_first(a, b);
                push(a, Code::Multiply, &[b], Some(product));
                push(product, codes[0], &[other], result)
            }
            (&Node::Binary(operation, ..), _, &[a, b]) => match Code::of(operation) {
                Some([_, reversed]) if held == Some(b) => push(b, reversed, &[a], result),
                Some([code, _]) => push(a, code, &[b], result),
                None => push(a, Code::RoundDownToWhole, &[], result),
            },
            (&Node::Select(test, condition, yes, no), ..) => {
                let [choose, keep_if, keep_unless] = match test {
                    Test::NotZero => [Code::Choose, Code::KeepIf, Code::KeepUnless],
                    Test::Positive => [Code::ChoosePositive, Code::KeepIfPositive, Code::KeepUnlessPositive],
                };
                match held {
                    Some(held) if held == condition => push(condition, choose, &[yes, no], result),
                    Some(held) if held == no => push(no, keep_unless, &[condition, yes], result),
                    _ => push(yes, keep_if, &[condition, no], result),
                }
            }
            (&Node::Unary(Unary::Absolute, a), ..) => push(a, Code::Absolute, &[], result),
            (&Node::Unary(_, a), ..) => push(a, Code::SquareRoot, &[], result),
            _ => push(task.inputs[0], Code::Copy, &[], result),
        }
    }

    /// `first` is what the accumulator must hold.
    fn push(&mut self, first: Option<NodeId>, code: Code, operands: &[NodeId], result: Option<NodeId>, task: usize) {
        let load = first.filter(|_| first != self.held);
        self.held = result.or(first).or(self.held);
        self.drafts.push(Draft { load, code, operands: operands.to_vec(), result, task, skipped: 0 });
    }
}

/// Joins each draft to the one before, where one code does both and nothing else reads the value in between.
fn merged(drafts: Vec<Draft>, results: &FxHashSet<NodeId>) -> Vec<Draft> {
    let read: FxHashSet<NodeId> = drafts.iter().flat_map(Draft::reads).chain(results.iter().copied()).collect();
    let (mut merged, mut positions, mut skips) = (Vec::<Draft>::new(), vec![], vec![]);
    for (position, draft) in drafts.into_iter().enumerate() {
        let is_free = |last: &&mut Draft| draft.load.is_none() && last.result.is_some_and(|node| !read.contains(&node));
        skips.extend((draft.skipped > 0).then_some((position, position + draft.skipped)));
        match merged.last_mut().filter(is_free).and_then(|last| Some((last.code.then(draft.code)?, last))) {
            Some((code, last)) => {
                last.operands.extend(draft.operands);
                (last.code, last.result, last.task) = (code, draft.result, draft.task);
            }
            None => merged.push(draft),
        }
        positions.push(merged.len() - 1);
    }
    skips.into_iter().for_each(|(skip, last)| merged[positions[skip]].skipped = positions[last] - positions[skip]);
    merged
}
