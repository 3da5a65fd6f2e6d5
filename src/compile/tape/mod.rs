//! Writes the instructions of one pass. `tasks` groups its nodes, `order` sorts the tasks and `draft` chooses their
//! codes. Here each value is given its place: a slot, or a register that is reused once its last reader has run.

mod calls;
mod draft;
mod order;
mod tasks;

use super::assembly::{Assembly, Home};
use super::graph::NodeId;
use super::instruction::{Code, Instruction, Location, Operand, Tape};
use super::passes::Class;
use super::program::{Pass, Slot, Sum};
use super::storage::Storage;
use draft::{Draft, Drafter};
use rustc_hash::{FxHashMap, FxHashSet};
use tasks::{Grouping, Kind, Task};

pub fn pass(assembly: &mut Assembly, home: Home, storage: &Storage) -> Pass {
    let (class, free) = (storage.class, assembly.registers.iter().rev().copied().collect());
    let mut writer = Writer { assembly, home, class, held: FxHashMap::default(), free, sums: vec![], depth: 0 };
    let tasks = writer.tasks(&storage.nodes, &storage.stored, true);
    let mut drafts = writer.drafts(&tasks, &storage.stored);
    let late = writer.give_slots(storage, &tasks, &drafts);
    drafts.extend(late.iter().map(|&(value, carried)| Draft {
        load: Some(value),
        code: Code::Copy,
        operands: vec![],
        result: Some(carried),
        task: tasks.iter().position(|task| task.node == value).unwrap_or(0),
        skipped: 0,
    }));
    let tape = writer.tape(&tasks, &drafts, None);
    let sums = writer.sums;
    late.into_iter().for_each(|(value, carried)| assembly.slots[value] = assembly.slots[carried]);
    Pass { by_scenario: class.0, entity: class.1, sums, tape }
}

struct Writer<'a, 'p> {
    assembly: &'a mut Assembly<'p>,
    home: Home,
    class: Class,
    /// The nodes that are now in registers.
    held: FxHashMap<NodeId, Operand>,
    free: Vec<Location>,
    sums: Vec<Sum>,
    /// The number of calls around the tape that is being written.
    depth: usize,
}

impl Writer<'_, '_> {
    /// Values seldom repeat from one scenario to another, so only lanes of rows remember.
    fn tasks(&self, nodes: &[NodeId], results: &FxHashSet<NodeId>, may_remember: bool) -> Vec<Task> {
        let (plan, by_scenario) = (self.assembly.plan, self.class.0);
        Grouping { plan, nodes, results, remembers: may_remember && !by_scenario, by_scenario }.tasks()
    }

    fn drafts(&self, tasks: &[Task], results: &FxHashSet<NodeId>) -> Vec<Draft> {
        let graph = &self.assembly.plan.graph;
        let drafter = Drafter { graph, tasks, by_scenario: self.class.0, drafts: vec![], held: None };
        drafter.write(&order::order(graph, tasks, results), results, |node| self.varies(node))
    }

    /// Returns the values that must wait for the end of the tape to be written over their past.
    fn give_slots(&mut self, storage: &Storage, tasks: &[Task], drafts: &[Draft]) -> Vec<(NodeId, NodeId)> {
        // An instruction reads before it writes; a call may write first.
        let (mut last_read, mut written) = (FxHashMap::default(), FxHashMap::default());
        for (position, draft) in drafts.iter().enumerate() {
            last_read.extend(draft.reads().map(|node| (node, position + usize::from(draft.code == Code::Call))));
            written.extend(draft.result.map(|node| (node, position)));
        }
        let (direct, late): (Vec<_>, Vec<_>) =
            storage.in_place.iter().partition(|(value, carried)| last_read.get(carried) <= written.get(value));
        direct.into_iter().for_each(|(value, carried)| self.assembly.slots[value] = self.assembly.slots[carried]);
        let waits: FxHashSet<NodeId> = late.iter().map(|(value, _)| *value).collect();
        for task in tasks {
            if storage.stored.contains(&task.node) && !waits.contains(&task.node) || self.is_watched(task) {
                self.assembly.give_slot(task.node);
            }
        }
        late
    }

    /// Whether a task keeps its result from one date to the next, to compute only the rows whose operands change.
    fn is_watched(&self, task: &Task) -> bool {
        let by_date = self.assembly.plan.schedule.variations[task.node].by_date;
        matches!(task.kind, Kind::Remembered(_)) && self.depth == 0 && by_date
    }

    /// The tape inside a call, and where it leaves its result.
    fn inner_tape(&mut self, nodes: &[NodeId], result: NodeId, may_remember: bool) -> (Tape, Operand) {
        self.depth += 1;
        let results = FxHashSet::from_iter([result]);
        let tasks = self.tasks(nodes, &results, may_remember);
        let tape = self.tape(&tasks, &self.drafts(&tasks, &results), Some(result));
        let operand = self.operand(result);
        if nodes.contains(&result) {
            self.release(result);
        }
        self.depth -= 1;
        (tape, operand)
    }

    /// The register of `kept` stays taken.
    fn tape(&mut self, tasks: &[Task], drafts: &[Draft], kept: Option<NodeId>) -> Tape {
        let mut reads_left: FxHashMap<NodeId, usize> = tasks.iter().map(|task| (task.node, 0)).collect();
        for node in drafts.iter().flat_map(Draft::reads).chain(kept) {
            reads_left.entry(node).and_modify(|count| *count += 1);
        }
        // Inside a loop, whether a value has lanes follows from its inputs.
        let mut with_lanes = FxHashSet::default();
        for task in tasks {
            let has_lanes = |node: &NodeId| match self.held.get(node) {
                Some(operand) => operand.has_lanes,
                None => with_lanes.contains(node) || self.varies(*node),
            };
            if self.depth == 0 || self.varies(task.node) || task.inputs.iter().any(has_lanes) {
                with_lanes.insert(task.node);
            }
        }
        let mut instructions = vec![];
        for draft in drafts {
            let task = &tasks[draft.task];
            let has_lanes = with_lanes.contains(&task.node);
            let is_read = draft.result.and_then(|node| reads_left.get(&node)).is_some_and(|count| *count > 0);
            let origin = self.assembly.plan.graph.origins[task.node];
            let mut instruction =
                Instruction { load: None, code: draft.code, operands: vec![], store: None, argument: 0, origin };
            if draft.code == Code::Call {
                instruction.argument = self.call(task, has_lanes);
            } else {
                instruction.argument = draft.skipped;
                instruction.load = draft.load.map(|node| self.operand(node));
                instruction.operands = draft.operands.iter().map(|node| self.operand(*node)).collect();
            }
            if matches!(draft.code, Code::Accumulate | Code::AccumulateProduct) {
                instruction.operands[0] = Operand { location: self.sum(task.node), has_lanes: true };
            }
            for node in draft.reads() {
                let Some(left) = reads_left.get_mut(&node) else { continue };
                *left -= 1;
                if *left == 0 {
                    self.release(node);
                }
            }
            let is_stored = |node: &NodeId| draft.code != Code::Call && (is_read || self.slot(*node).is_some());
            instruction.store = draft.result.filter(is_stored).map(|node| self.target(node, has_lanes));
            instructions.push(instruction);
        }
        let start = self.assembly.program.instructions.len();
        self.assembly.program.instructions.append(&mut instructions);
        start..self.assembly.program.instructions.len()
    }

    /// Whether a node differs from lane to lane in this pass.
    fn varies(&self, node: NodeId) -> bool {
        let variation = self.assembly.plan.schedule.variations[node];
        if self.class.0 { variation.by_scenario } else { variation.entity == self.class.1 }
    }

    fn operand(&mut self, node: NodeId) -> Operand {
        match self.held.get(&node) {
            Some(operand) => *operand,
            None => Operand { location: self.assembly.located(node, self.home), has_lanes: self.varies(node) },
        }
    }

    /// A tape inside a call writes to registers only.
    fn slot(&self, node: NodeId) -> Option<Location> {
        self.assembly.slots[node].filter(|_| self.depth == 0)
    }

    fn target(&mut self, node: NodeId, has_lanes: bool) -> Operand {
        if let Some(location) = self.slot(node) {
            return Operand { location: self.assembly.used(location, self.home.0), has_lanes };
        }
        let target = Operand { location: self.register(), has_lanes };
        self.held.insert(node, target);
        target
    }

    fn register(&mut self) -> Location {
        self.free.pop().unwrap_or_else(|| {
            let location = self.assembly.add_slot(Slot { is_register: true, ..Slot::default() });
            self.assembly.registers.push(location);
            location
        })
    }

    fn release(&mut self, node: NodeId) {
        self.free.extend(self.held.remove(&node).map(|operand| operand.location));
    }
}
