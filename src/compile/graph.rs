//! The computation as a graph in which equal nodes are one node. Operands always stand before their readers; only
//! a [`Carry`], which takes a value from one step to its neighbour, points forward.

use crate::model::operation::{Binary, Unary};
use crate::model::{DefinitionId, EntityId};
use rustc_hash::{FxHashMap, FxHashSet};

pub type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number.
    Constant(u64),
    Column(usize),
    RowNumber(EntityId),
    StepNumber,
    LastStep,
    /// The variable of the loop at this depth of nesting.
    Variable(u32),
    Carried(usize),
    Series {
        series: usize,
        step: NodeId,
    },
    ZeroCoupon {
        step: NodeId,
        maturity: NodeId,
    },
    Copy(NodeId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// The second operand where the first passes the test, and the third elsewhere.
    Select(Test, NodeId, NodeId, NodeId),
    Lookup(usize, Vec<NodeId>),
    Script(usize, Vec<NodeId>),
    /// The option whose key, given by its bits, equals the index.
    Pick {
        index: NodeId,
        keys: Vec<u64>,
        options: Vec<NodeId>,
    },
    Total(NodeId),
    /// A value at all dates, complete once its sweep has ended.
    History(NodeId),
    At {
        history: NodeId,
        step: NodeId,
    },
    Rows {
        operation: Binary,
        from: EntityId,
        to: EntityId,
        term: NodeId,
    },
    /// Combines the body over a range or, with no operation, finds where the body is zero.
    Loop {
        operation: Option<Binary>,
        depth: u32,
        low: NodeId,
        high: NodeId,
        body: NodeId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    NotZero,
    Positive,
}

#[derive(Clone, Copy, Debug)]
pub struct Carry {
    pub forward: bool,
    pub value: NodeId,
    pub start: NodeId,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub carries: Vec<Carry>,
    /// For each node, one bit for each depth of loop whose variable it reads.
    pub variables: Vec<u128>,
    /// The definition that first needed each node.
    pub origins: Vec<Option<DefinitionId>>,
    pub current: Option<DefinitionId>,
    known: FxHashMap<Node, NodeId>,
}

impl Graph {
    pub fn add(&mut self, node: Node) -> NodeId {
        if let Some(known) = self.known.get(&node) {
            return *known;
        }
        let read = node.operands().into_iter().fold(0, |read, operand| read | self.variables[operand]);
        self.variables.push(match node {
            Node::Variable(depth) => 1 << depth,
            Node::Loop { depth, .. } => read & ((1 << depth) - 1),
            _ => read,
        });
        self.origins.push(self.current);
        self.known.insert(node.clone(), self.nodes.len());
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        self.add(Node::Constant(if value.is_finite() { value + 0.0 } else { f64::NAN }.to_bits()))
    }

    pub fn value(&self, node: NodeId) -> Option<f64> {
        if let Node::Constant(bits) = self.nodes[node] { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn unary(&mut self, operation: Unary, operand: NodeId) -> NodeId {
        match self.value(operand) {
            Some(value) => self.constant(operation.apply(value)),
            None if operation == Unary::ExactDuration && self.is_exact(operand) => operand,
            None => self.add(Node::Unary(operation, operand)),
        }
    }

    /// Whether a node is known to be a whole number of half-months, or to have been made exact.
    fn is_exact(&self, node: NodeId) -> bool {
        matches!(self.nodes[node], Node::Unary(Unary::ExactDuration, _)) || self.is_whole(node)
    }

    fn is_whole(&self, node: NodeId) -> bool {
        let is_whole_constant = |node| self.value(node).is_some_and(|value| value.fract() == 0.0);
        match self.nodes[node] {
            Node::StepNumber | Node::LastStep => true,
            Node::Binary(Binary::RoundDown | Binary::RoundUp, _, multiple) => is_whole_constant(multiple),
            Node::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, left, right) => {
                is_whole_constant(left) && self.is_whole(right) || is_whole_constant(right) && self.is_whole(left)
            }
            _ => false,
        }
    }

    /// Only identities that keep every bit and every fault are applied: `x * 0` stays, and only a division
    /// by a power of two becomes a product.
    pub fn binary(&mut self, operation: Binary, left: NodeId, right: NodeId) -> NodeId {
        match (operation, self.value(left), self.value(right)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Binary::Add | Binary::Subtract, _, Some(0.0)) => left,
            (Binary::Multiply | Binary::Divide | Binary::DivideDurations | Binary::Power, _, Some(1.0)) => left,
            (Binary::Add, Some(0.0), _) | (Binary::Multiply, Some(1.0), _) => right,
            (Binary::Add, ..) if self.negated(left).is_some() => {
                self.binary(Binary::Subtract, right, self.negated(left).unwrap_or(left))
            }
            (Binary::Add, ..) if self.negated(right).is_some() => self.binary(Binary::Add, right, left),
            (Binary::Divide, _, Some(divisor)) if divisor.is_normal() && divisor.to_bits() << 12 == 0 => {
                let inverse = self.constant(1.0 / divisor);
                self.binary(Binary::Multiply, left, inverse)
            }
            (Binary::Add | Binary::Multiply, ..) => self.add(Node::Binary(operation, left.min(right), left.max(right))),
            _ => self.add(Node::Binary(operation, left, right)),
        }
    }

    /// The node of which this one is the opposite.
    fn negated(&self, node: NodeId) -> Option<NodeId> {
        match self.nodes[node] {
            Node::Binary(Binary::Subtract, zero, other) if self.value(zero) == Some(0.0) => Some(other),
            _ => None,
        }
    }

    pub fn select(&mut self, condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        match (self.value(condition), self.value(yes), self.value(no)) {
            (Some(0.0), ..) => no,
            (Some(1.0), ..) => yes,
            (Some(_), ..) | (_, Some(1.0), Some(0.0)) => condition,
            _ => self.tested(condition, yes, no),
        }
    }

    /// A comparison becomes a test of a difference, which costs less and has the same faults.
    fn tested(&mut self, condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        let (test, a, b, yes, no) = match self.nodes[condition] {
            Node::Binary(Binary::Equal, a, b) => (Test::NotZero, a, b, no, yes),
            Node::Binary(Binary::NotEqual, a, b) => (Test::NotZero, a, b, yes, no),
            Node::Binary(Binary::Less, a, b) => (Test::Positive, b, a, yes, no),
            Node::Binary(Binary::LessOrEqual, a, b) => (Test::Positive, a, b, no, yes),
            _ => return self.add(Node::Select(Test::NotZero, condition, yes, no)),
        };
        let difference = self.binary(Binary::Subtract, a, b);
        match test {
            Test::NotZero => self.tested(difference, yes, no),
            Test::Positive => self.add(Node::Select(test, difference, yes, no)),
        }
    }

    /// A node that holds a neighbouring step's value. Its carry is filled in later, since the value may read it.
    pub fn carried(&mut self, forward: bool) -> NodeId {
        let unset = self.constant(f64::NAN);
        self.carries.push(Carry { forward, value: unset, start: unset });
        self.add(Node::Carried(self.carries.len() - 1))
    }

    pub fn close(&mut self, carried: NodeId, value: NodeId, start: NodeId) {
        // Carries move together at the end of a step, so none may read another.
        let value = if matches!(self.nodes[value], Node::Carried(_)) { self.add(Node::Copy(value)) } else { value };
        if let Node::Carried(carry) = self.nodes[carried] {
            self.carries[carry] = Carry { value, start, ..self.carries[carry] };
        }
    }

    /// All that a node depends on, across steps too.
    pub fn dependencies(&self, node: NodeId) -> Vec<NodeId> {
        match self.nodes[node] {
            Node::Carried(carry) => vec![self.carries[carry].value, self.carries[carry].start],
            ref other => other.operands(),
        }
    }

    /// What must be at hand when a node is computed. For a loop, that is its bounds and what its body reads outside it.
    pub fn inputs(&self, node: NodeId) -> Vec<NodeId> {
        match self.nodes[node] {
            Node::Loop { low, high, .. } => [low, high].into_iter().chain(self.loop_parts(node).1).collect(),
            ref other => other.operands(),
        }
    }

    /// The nodes that a loop computes anew on each turn, and those that they read outside it.
    pub fn loop_parts(&self, node: NodeId) -> (Vec<NodeId>, Vec<NodeId>) {
        let Node::Loop { depth, body, .. } = self.nodes[node] else { return (vec![], vec![]) };
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![body]);
        while let Some(next) = waiting.pop() {
            if seen.insert(next) && self.variables[next] >> depth != 0 {
                waiting.extend(self.inputs(next));
            }
        }
        let mut seen: Vec<NodeId> = seen.into_iter().collect();
        seen.sort_unstable();
        seen.into_iter().partition(|part| self.variables[*part] >> depth != 0)
    }
}

impl Node {
    pub fn operands(&self) -> Vec<NodeId> {
        match *self {
            Node::Constant(_) | Node::Column(_) | Node::RowNumber(_) | Node::StepNumber | Node::LastStep => vec![],
            Node::Variable(_) | Node::Carried(_) => vec![],
            Node::Series { step: node, .. } | Node::Copy(node) | Node::Unary(_, node) => vec![node],
            Node::Total(node) | Node::History(node) | Node::Rows { term: node, .. } => vec![node],
            Node::ZeroCoupon { step: first, maturity: second } | Node::Binary(_, first, second) => vec![first, second],
            Node::At { history, step } => vec![history, step],
            Node::Select(_, first, second, third) | Node::Loop { low: first, high: second, body: third, .. } => {
                vec![first, second, third]
            }
            Node::Lookup(_, ref operands) | Node::Script(_, ref operands) => operands.clone(),
            Node::Pick { index, ref options, .. } => std::iter::once(index).chain(options.iter().copied()).collect(),
        }
    }

    /// Whether a tape computes it.
    pub fn is_computed(&self) -> bool {
        !self.is_given() && !matches!(self, Node::Carried(_) | Node::History(_))
    }

    /// Whether it adds to its own slot, over dates or rows.
    pub fn is_sum(&self) -> bool {
        matches!(self, Node::Rows { .. } | Node::Total(_))
    }

    /// Whether the engine supplies its value, so that it is at hand in every sweep.
    pub fn is_given(&self) -> bool {
        matches!(self, Node::Constant(_) | Node::Column(_) | Node::RowNumber(_) | Node::StepNumber | Node::LastStep)
    }
}
