//! Orders the tasks of a tape so that each reads, if it can, what the one before left in the accumulator. The tasks
//! that only one branch of an `if` needs are kept together, so that the branch can be skipped when no lane takes it.

use super::tasks::Task;
use crate::compile::graph::{Graph, Node, NodeId};
use crate::syntax::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub enum Entry {
    Task(usize),
    /// The entries that an `if` needs only where its test `holds`, or only where it does not.
    Branch {
        task: usize,
        holds: bool,
        length: usize,
    },
}

/// The whole tape, or one branch.
#[derive(Default)]
struct Region {
    /// The task of the `if`.
    owner: usize,
    parent: usize,
    depth: usize,
    ready: BTreeSet<usize>,
}

struct Order<'a> {
    graph: &'a Graph,
    tasks: &'a [Task],
    regions: Vec<Region>,
    /// The region of each task.
    homes: Vec<usize>,
    /// For an `if`, the first of its two regions.
    branches: Vec<Option<usize>>,
    /// The tasks of the same region that wait for each task, and the number that each waits for.
    waiting: Vec<Vec<usize>>,
    unmet: Vec<usize>,
    held: Option<usize>,
    entries: Vec<Entry>,
}

pub fn order(graph: &Graph, tasks: &[Task], results: &FxHashSet<NodeId>) -> Vec<Entry> {
    let count = tasks.len();
    let mut order = Order {
        graph,
        tasks,
        regions: vec![Region::default()],
        homes: vec![0; count],
        branches: vec![None; count],
        waiting: vec![vec![]; count],
        unmet: vec![0; count],
        held: None,
        entries: vec![],
    };
    order.find_regions(results);
    for task in (0..count).filter(|task| order.unmet[*task] == 0) {
        order.regions[order.homes[task]].ready.insert(task);
    }
    order.write(0);
    order.entries
}

impl Order<'_> {
    /// A task belongs to the deepest region that holds all its readers.
    fn find_regions(&mut self, results: &FxHashSet<NodeId>) {
        let mut reads: FxHashMap<NodeId, Vec<(usize, usize)>> = FxHashMap::default();
        for (position, task) in self.tasks.iter().enumerate().rev() {
            let readers = reads.remove(&task.node).unwrap_or_default();
            let shared = readers.iter().map(|(_, region)| *region).reduce(|first, second| self.common(first, second));
            let home = shared.filter(|_| !results.contains(&task.node)).unwrap_or(0);
            self.homes[position] = home;
            for (mut reader, mut region) in readers {
                while region != home {
                    (reader, region) = (self.regions[region].owner, self.regions[region].parent);
                }
                if self.homes[reader] == home {
                    self.waiting[position].push(reader);
                    self.unmet[reader] += 1;
                }
            }
            if matches!(self.graph.nodes[task.node], Node::Select(..)) {
                let depth = self.regions[home].depth + 1;
                self.branches[position] = Some(self.regions.len());
                self.regions.extend([(); 2].map(|()| Region {
                    owner: position,
                    parent: home,
                    depth,
                    ..Region::default()
                }));
            }
            for (place, input) in task.inputs.iter().enumerate() {
                let region = self.branches[position].filter(|_| place > 0).map_or(home, |first| first + place - 1);
                reads.entry(*input).or_default().push((position, region));
            }
        }
    }

    fn common(&self, mut first: usize, mut second: usize) -> usize {
        while first != second && first.min(second) != 0 {
            let deeper = if self.regions[first].depth > self.regions[second].depth { &mut first } else { &mut second };
            *deeper = self.regions[*deeper].parent;
        }
        first.min(second)
    }

    fn write(&mut self, region: usize) {
        while let Some(task) = self.next(region) {
            self.regions[region].ready.remove(&task);
            for (branch, holds) in self.branches[task].into_iter().flat_map(|first| [(first, true), (first + 1, false)])
            {
                let start = self.entries.len();
                self.entries.push(Entry::Branch { task, holds, length: 0 });
                with_stack(|| self.write(branch));
                self.entries[start] = Entry::Branch { task, holds, length: self.entries.len() - start - 1 };
            }
            self.entries.push(Entry::Task(task));
            if !self.is_sum(task) {
                self.held = Some(task);
            }
            for &reader in &self.waiting[task] {
                self.unmet[reader] -= 1;
                if self.unmet[reader] == 0 {
                    self.regions[region].ready.insert(reader);
                }
            }
        }
    }

    /// Sums go first, since they leave the accumulator as it is.
    fn next(&self, region: usize) -> Option<usize> {
        let ready = &self.regions[region].ready;
        let readers = self.held.iter().flat_map(|held| &self.waiting[*held]).filter(|reader| ready.contains(reader));
        readers.min_by_key(|reader| (!self.is_sum(**reader), **reader)).or(ready.first()).copied()
    }

    fn is_sum(&self, task: usize) -> bool {
        self.graph.nodes[self.tasks[task].node].is_sum()
    }
}
