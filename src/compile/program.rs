//! What the engine runs: stages made of passes over rows, each a tape of instructions on a strip of lanes.
//!
//! `reserve = previous(reserve) * (1 + rate)`, with a rate that varies by scenario, is one forward stage with two
//! passes: the product's computes `1 + rate` into a slot, once for all rows; the policy's multiplies, and stores
//! the reserve over its own past.

use super::instruction::{Call, Instruction, Location, Tape};

use crate::model::EntityId;
use crate::model::operation::Binary;

/// Rows are summed in groups of this many, then the groups in order. Work is split only between groups, so a sum has
/// the same bits however it is shared out.
pub const ROWS_IN_GROUP: usize = 120;

pub const MOST_ENTITIES: usize = 63;

#[derive(Debug, Default)]
pub struct Program {
    pub lanes_are_scenarios: bool,
    pub slots: Vec<Slot>,
    pub instructions: Vec<Instruction>,
    pub calls: Vec<Call>,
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

/// Memory for a value.
#[derive(Clone, Debug, Default)]
pub struct Slot {
    /// A register holds one strip of lanes, while one tape runs. Any other slot holds all the rows of its entity.
    pub is_register: bool,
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
    pub sums: Vec<Sum>,
    pub tape: Tape,
}

/// A sum, product, minimum or maximum over the rows of a pass.
#[derive(Debug)]
pub struct Sum {
    pub operation: Binary,
    pub target: Location,
    /// Where the tape adds up the current group of rows, if there are several groups.
    pub partial: Option<Location>,
}
