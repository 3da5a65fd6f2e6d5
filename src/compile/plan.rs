//! The graph of some requests, with its schedule.

use super::graph::{Graph, Node, NodeId};
use super::lower;
use super::request::Request;
use super::schedule::{self, Schedule};
use crate::model::Model;
use crate::syntax::diagnostic::Outcome;

/// The graph of some requests, scheduled. It can be assembled for any book and either kind of lanes.
pub struct Plan {
    pub(super) graph: Graph,
    pub(super) schedule: Schedule,
    pub(super) requests: Vec<(Request, NodeId)>,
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
}

/// Finds the cycles of a model, whether or not any result needs the definitions in them.
pub fn verify(model: &Model) -> Outcome<()> {
    let (graph, roots) = lower::everything(model)?;
    schedule::schedule(model, &graph, &roots).map(drop)
}
