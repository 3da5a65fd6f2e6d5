//! Typed expressions. They live in one list in the model, and refer to each other by position.

use super::entities::EntityId;
use super::operation::{Binary, Unary};
use super::unit::{MONTHS, Type};
use crate::syntax::source::Span;
use smallvec::{SmallVec, smallvec};
use std::ops::RangeInclusive;

pub type DefinitionId = usize;
pub type TermId = usize;
/// A few terms, which usually need no allocation.
pub type Terms = SmallVec<[TermId; 4]>;
pub type VariableId = usize;

#[derive(Clone)]
pub struct Term {
    pub form: Form,
    pub value_type: Type,
    /// The deepest entity whose rows it reads.
    pub entity: EntityId,
    pub span: Span,
    pub by_date: bool,
    pub by_scenario: bool,
}

#[derive(Clone, Debug)]
pub enum Form {
    Constant(f64),
    Reference(DefinitionId, Vec<TermId>),
    Variable(VariableId),
    Column(usize),
    /// Whether a row's cell of this column is not blank.
    IsGiven(usize),
    RowNumber(EntityId),
    StepNumber,
    LastStep,
    Series(usize),
    ZeroCoupon(TermId),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    If(TermId, TermId, TermId),
    Lookup(usize, Vec<TermId>),
    Script(usize, Vec<TermId>),
    /// A value, and how many steps back it is read.
    Previous(TermId, TermId),
    Next(TermId),
    Opening(TermId),
    Final(TermId),
    /// The sum over all steps.
    Total(TermId),
    /// The sum of the steps so far, begun again whenever `restart` holds.
    Running {
        term: TermId,
        restart: TermId,
    },
    /// Combines the rows of `from` that lie in the current row of `to`.
    Rows {
        operation: Binary,
        from: EntityId,
        to: EntityId,
        term: TermId,
    },
    Range {
        operation: Binary,
        variable: VariableId,
        low: TermId,
        high: TermId,
        term: TermId,
        order: Order,
    },
    Solve {
        variable: VariableId,
        low: TermId,
        high: TermId,
        gap: TermId,
    },
    /// A function, table or original formula written out in place. It is kept so that explanations can name it.
    Inlined {
        body: TermId,
    },
    Statistic(usize),
    /// A fault, with its cause, if it is ever reached.
    Fail(String),
    /// An input that a test did not give. It is a fault only for an expectation that needs it.
    Missing(String),
}

/// The order in which the terms of a range are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Rising,
    Falling,
}

impl Order {
    pub fn of(self, range: RangeInclusive<i64>) -> impl Iterator<Item = i64> {
        let ends = range.start() + range.end();
        range.map(move |index| if self == Order::Rising { index } else { ends - index })
    }
}

impl Form {
    pub fn operands(&self) -> Terms {
        match *self {
            Form::Constant(_)
            | Form::Variable(_)
            | Form::Column(_)
            | Form::IsGiven(_)
            | Form::RowNumber(_)
            | Form::StepNumber => {
                smallvec![]
            }
            Form::LastStep | Form::Series(_) | Form::Statistic(_) | Form::Fail(_) | Form::Missing(_) => smallvec![],
            Form::Reference(_, ref terms) | Form::Lookup(_, ref terms) | Form::Script(_, ref terms) => {
                Terms::from_slice(terms)
            }
            Form::ZeroCoupon(term) | Form::Unary(_, term) | Form::Next(term) => smallvec![term],
            Form::Opening(term) | Form::Final(term) | Form::Total(term) | Form::Rows { term, .. } => smallvec![term],
            Form::Inlined { body } => smallvec![body],
            Form::Binary(_, first, second)
            | Form::Previous(first, second)
            | Form::Running { term: first, restart: second } => smallvec![first, second],
            Form::If(condition, yes, no) => smallvec![condition, yes, no],
            Form::Range { low, high, term, .. } | Form::Solve { low, high, gap: term, .. } => {
                smallvec![low, high, term]
            }
        }
    }
}

impl Term {
    /// Whether both evaluators pass its value through [`super::duration::exact`].
    pub fn needs_exactness(&self) -> bool {
        match self.form {
            _ if !self.value_type.is_duration() => false,
            // These hand on a value that is exact already.
            Form::Reference(..) | Form::Variable(_) | Form::If(..) | Form::Inlined { .. } => false,
            Form::Previous(..) | Form::Next(_) | Form::Opening(_) | Form::Final(_) => false,
            Form::Binary(Binary::Min | Binary::Max, ..) => false,
            // Half-months are exact in binary when they are counted in months.
            Form::Binary(Binary::Add | Binary::Subtract, ..) => self.value_type != Type::Amount(MONTHS),
            _ => true,
        }
    }
}
