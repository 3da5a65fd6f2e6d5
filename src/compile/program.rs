//! What the engine runs: stages made of passes over rows, each a tape of instructions on blocks of lanes.
//!
//! `reserve = previous(reserve) * (1 + rate)`, with a rate that varies by scenario, is one forward stage with two
//! passes: the product's computes `1 + rate` into a slot, once for all rows; the policy's multiplies. A transfer then
//! carries the reserve to the next step.

use crate::model::operation::{Binary, Unary};
use crate::model::{DefinitionId, EntityId};

/// Rows are summed in groups of this many, then the groups in order. Work is split only between groups, so a sum has
/// the same bits however it is shared out.
pub const ROWS_IN_GROUP: usize = 256;

/// A slot, or a register: the locations after the last slot are registers.
pub type Location = usize;

#[derive(Debug, Default)]
pub struct Program {
    pub lanes_are_scenarios: bool,
    pub slots: Vec<Slot>,
    pub registers: usize,
    pub memos: usize,
    pub before: Vec<Stage>,
    pub split: Option<Split>,
    pub after: Vec<Stage>,
    /// The slot of each request, with the entity whose rows are wanted.
    pub outputs: Vec<(Location, EntityId)>,
}

/// The stages of an entity whose rows do not interact. They run one group of rows at a time, in a memory of their own.
#[derive(Debug, Default)]
pub struct Split {
    pub entity: EntityId,
    pub stages: Vec<Stage>,
    pub imports: Vec<Location>,
    /// What each group gives back: its own rows, or its part of a sum.
    pub exports: Vec<(Location, Option<Binary>)>,
}

/// Memory for a value that outlives its pass.
#[derive(Clone, Debug)]
pub struct Slot {
    pub entity: EntityId,
    pub by_scenario: bool,
    pub all_dates: bool,
    pub given: Option<Given>,
    pub in_whole: bool,
    pub in_split: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Given {
    Constant(f64),
    Column(usize),
    RowNumber,
    StepNumber,
    LastStep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    Once,
    Forward,
    Backward,
}

#[derive(Debug)]
pub struct Stage {
    pub sweep: Sweep,
    pub before_first: Vec<Transfer>,
    pub passes: Vec<Pass>,
    pub after_each: Vec<Transfer>,
}

/// Copies a whole slot, repeating its values where the other has more rows or lanes.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub from: Location,
    pub to: Location,
}

#[derive(Debug)]
pub struct Pass {
    pub entity: EntityId,
    /// Whether the tape runs once for each row on lanes of scenarios, and not on lanes of rows.
    pub by_scenario: bool,
    /// The slots of its sums over rows, with the value that each starts from.
    pub resets: Vec<(Location, f64)>,
    pub tape: Vec<Instruction>,
}

#[derive(Debug)]
pub struct Instruction {
    pub action: Action,
    pub target: Operand,
    pub operands: Vec<Operand>,
    pub origin: Option<DefinitionId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub location: Location,
    /// Whether it has a value for each lane, and not one for all.
    pub has_lanes: bool,
}

#[derive(Debug)]
pub enum Action {
    Copy,
    Unary(Unary),
    Binary(Binary),
    /// `outer(inner(a, b), c)`, or `outer(c, inner(a, b))` when flipped. Each operation rounds on its own.
    Pair {
        inner: Binary,
        outer: Binary,
        flipped: bool,
    },
    /// A power whose operands often repeat from row to row.
    RememberedPower {
        memo: usize,
    },
    Select,
    Series(usize),
    ZeroCoupon,
    /// On lanes of rows, it remembers its last keys.
    Lookup {
        table: usize,
        memo: Option<usize>,
    },
    Script(usize),
    Pick(Vec<f64>),
    At,
    /// Adds its operand, or the product of its two operands, to the target.
    Accumulate,
    Rows {
        operation: Binary,
        to: EntityId,
        partial: Location,
    },
    Loop(Box<Loop>),
}

/// The instruction's operands are the two bounds, then all that the body reads outside the loop.
#[derive(Debug)]
pub struct Loop {
    /// None for `solve`.
    pub operation: Option<Binary>,
    pub variable: Operand,
    pub bounds: [Location; 2],
    pub tape: Vec<Instruction>,
    pub body: Operand,
    /// Where its results are remembered, if they depend on its operands alone.
    pub memo: Option<usize>,
}
