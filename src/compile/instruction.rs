//! The instructions of a tape. Arithmetic works on an accumulator, which the engine keeps in the processor's own
//! registers, so that a formula touches memory only for its operands and its result. `max(a * b - c, 0)` is:
//!
//! ```text
//! x = MultiplySubtract a b c    loads a, multiplies by b and subtracts c
//! s7 = Max x 0                  stores the result
//! ```
//!
//! All else is a [`Call`], which goes from memory to memory and leaves nothing in the accumulator.

use crate::model::DefinitionId;
use crate::model::operation::{Binary, Unary};
use std::ops::Range;

/// The position of a slot.
pub type Location = usize;

/// Consecutive instructions of a program.
pub type Tape = Range<usize>;

/// The bounds of a range lie within this distance of zero.
pub const FURTHEST_BOUND: f64 = 100_000.0;

#[derive(Debug)]
pub struct Instruction {
    /// What the accumulator takes first.
    pub load: Option<Operand>,
    pub code: Code,
    pub operands: Vec<Operand>,
    pub store: Option<Operand>,
    /// The position of a call, or the number of instructions to skip.
    pub argument: usize,
    pub origin: Option<DefinitionId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub location: Location,
    /// Whether it has a value for each lane, and not one for all.
    pub has_lanes: bool,
}

/// What happens to the accumulator `x`, with operands `a` and `b`. Each operation rounds on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Copy,
    Absolute,
    SquareRoot,
    RoundDownToWhole,
    Add,
    Subtract,
    /// `a - x`.
    SubtractFrom,
    Multiply,
    Divide,
    /// `a / x`.
    DivideInto,
    Min,
    Max,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    /// `x + a * b`.
    AddProduct,
    SubtractProduct,
    SubtractFromProduct,
    MultiplyProduct,
    /// `x * a + b`. This and the next are two codes in one.
    MultiplyAdd,
    MultiplySubtract,
    MultiplySubtractFrom,
    MultiplyMultiply,
    MultiplyMax,
    AddAdd,
    AddSubtract,
    AddMultiply,
    SubtractAdd,
    SubtractSubtract,
    SubtractMultiply,
    SubtractMax,
    SubtractFromMultiply,
    SubtractFromMax,
    MaxMin,
    /// `if x <> 0 then a else b`.
    Choose,
    /// `if a <> 0 then x else b`.
    KeepIf,
    /// `if a <> 0 then b else x`.
    KeepUnless,
    /// The same three, where the test is `> 0`.
    ChoosePositive,
    KeepIfPositive,
    KeepUnlessPositive,
    /// Adds `x` to `a`, where it is stored, and keeps `x`.
    Accumulate,
    /// The same, with `x * b`.
    AccumulateProduct,
    /// Skips a branch if `a` is zero in all lanes.
    SkipIfZero,
    SkipIfNotZero,
    SkipIfPositive,
    SkipIfNotPositive,
    Call,
}

impl Code {
    /// The codes of an operation with the accumulator on its left, and on its right.
    pub fn of(operation: Binary) -> Option<[Code; 2]> {
        Some(match operation {
            Binary::Add => [Code::Add; 2],
            Binary::Subtract => [Code::Subtract, Code::SubtractFrom],
            Binary::Multiply => [Code::Multiply; 2],
            Binary::Divide => [Code::Divide, Code::DivideInto],
            Binary::Min => [Code::Min; 2],
            Binary::Max => [Code::Max; 2],
            Binary::Less => [Code::Less, Code::Greater],
            Binary::LessOrEqual => [Code::LessOrEqual, Code::GreaterOrEqual],
            Binary::Equal => [Code::Equal; 2],
            Binary::NotEqual => [Code::NotEqual; 2],
            _ => return None,
        })
    }

    /// The same operation, with a product as its operand.
    pub fn with_product(self) -> Option<Code> {
        Some(match self {
            Code::Add => Code::AddProduct,
            Code::Subtract => Code::SubtractProduct,
            Code::SubtractFrom => Code::SubtractFromProduct,
            Code::Multiply => Code::MultiplyProduct,
            _ => return None,
        })
    }

    /// The one code that does this and then the next.
    pub fn then(self, next: Code) -> Option<Code> {
        Some(match (self, next) {
            (Code::Multiply, Code::Add) => Code::MultiplyAdd,
            (Code::Multiply, Code::Subtract) => Code::MultiplySubtract,
            (Code::Multiply, Code::SubtractFrom) => Code::MultiplySubtractFrom,
            (Code::Multiply, Code::Multiply) => Code::MultiplyMultiply,
            (Code::Multiply, Code::Max) => Code::MultiplyMax,
            (Code::Add, Code::Add) => Code::AddAdd,
            (Code::Add, Code::Subtract) => Code::AddSubtract,
            (Code::Add, Code::Multiply) => Code::AddMultiply,
            (Code::Subtract, Code::Add) => Code::SubtractAdd,
            (Code::Subtract, Code::Subtract) => Code::SubtractSubtract,
            (Code::Subtract, Code::Multiply) => Code::SubtractMultiply,
            (Code::Subtract, Code::Max) => Code::SubtractMax,
            (Code::SubtractFrom, Code::Multiply) => Code::SubtractFromMultiply,
            (Code::SubtractFrom, Code::Max) => Code::SubtractFromMax,
            (Code::Max, Code::Min) => Code::MaxMin,
            _ => return None,
        })
    }
}

#[derive(Debug)]
pub struct Call {
    pub action: Action,
    pub target: Operand,
    pub operands: Vec<Operand>,
    pub origin: Option<DefinitionId>,
}

#[derive(Debug)]
pub enum Action {
    Unary(Unary),
    Binary(Binary),
    Series(usize),
    ZeroCoupon,
    Lookup(usize),
    Script(usize),
    Pick(Vec<f64>),
    At,
    /// Combines the rows of this strip with the target.
    Rows(Binary),
    Loop(Loop),
    Remembered(Remembered),
}

/// The call's operands are the two bounds, then all that the body reads outside the loop.
#[derive(Debug)]
pub struct Loop {
    /// None for `solve`.
    pub operation: Option<Binary>,
    pub variable: Operand,
    pub bounds: [Location; 2],
    pub tape: Tape,
    pub body: Operand,
    /// Whether rows differ only in their upper bound, so that they can share the running totals.
    pub is_shared: bool,
}

/// A costly formula that runs only for operands that it has not met. They are the call's operands.
#[derive(Debug)]
pub struct Remembered {
    pub memo: usize,
    /// Each operand that varies by date, with the slot of its last value. Where none has changed, the target stays.
    pub watched: Vec<(Operand, Location)>,
    /// Each operand that has lanes, with the register in which the tape finds the lanes that it must compute.
    pub gathered: Vec<(Operand, Location)>,
    pub tape: Tape,
    pub result: Operand,
}
