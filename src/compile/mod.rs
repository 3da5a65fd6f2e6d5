//! From a typed model to a program that the engine runs.
//!
//! `lower` turns the terms that are requested into one [`graph::Graph`], with constants folded and shared parts merged.
//! `schedule` marks what each node varies with and finds the sweep through time that computes it. `passes` orders the
//! nodes of a sweep into passes over rows. `assemble` gives each value a place, and `tape` writes the instructions.

mod assemble;
mod graph;
pub mod instruction;
mod lower;
mod passes;
mod print;
pub mod program;
mod schedule;
mod storage;
mod tape;

use crate::model::term::TermId;
use crate::model::{DefinitionId, EntityId, Model};
use crate::syntax::diagnostic::Outcome;
use graph::{Graph, Node, NodeId};
use program::Program;
use schedule::Schedule;

/// The bounds of a range lie within this distance of zero.
pub const FURTHEST_BOUND: f64 = 100_000.0;

/// One thing to compute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub subject: Subject,
    pub entity: EntityId,
    /// Whether each row of the entity is wanted, and not their sum.
    pub by_row: bool,
    pub by_date: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Term(TermId),
    Definition(DefinitionId),
    /// The number of dates at which a condition fails.
    Breaches(TermId),
    /// Zero for a row whose definitions are all sound at every date, and a fault for any other.
    Soundness,
}

/// The graph of some requests, scheduled. It can be assembled for any book and either kind of lanes.
pub struct Plan {
    graph: Graph,
    schedule: Schedule,
    requests: Vec<(Request, NodeId)>,
}

impl Plan {
    pub fn new(model: &Model, requests: &[Request]) -> Outcome<Plan> {
        let (graph, roots) = lower::requests(model, requests)?;
        let schedule = schedule::schedule(model, &graph, &roots)?;
        Ok(Plan { graph, schedule, requests: requests.iter().copied().zip(roots).collect() })
    }

    /// The series that the requests read.
    pub fn series(&self) -> Vec<usize> {
        self.nodes()
            .filter_map(|node| if let Node::Series { series, .. } = node { Some(*series) } else { None })
            .collect()
    }

    pub fn reads_prices(&self) -> bool {
        self.nodes().any(|node| matches!(node, Node::ZeroCoupon { .. }))
    }

    pub fn reads_table(&self, table: usize) -> bool {
        self.nodes().any(|node| matches!(node, Node::Lookup(read, _) if *read == table))
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.schedule.needed.iter().map(|node| &self.graph.nodes[*node])
    }

    /// `rows` gives the number of rows of each entity.
    pub fn assemble(&self, model: &Model, rows: &[usize], lanes_are_scenarios: bool) -> Program {
        assemble::assemble(self, &model.entities, rows, lanes_are_scenarios)
    }
}

/// Finds the cycles of a model, whether or not any result needs the definitions in them.
pub fn verify(model: &Model) -> Outcome<()> {
    let (graph, roots) = lower::everything(model)?;
    schedule::schedule(model, &graph, &roots).map(drop)
}
