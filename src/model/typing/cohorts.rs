//! The rates of moves between states, and sums over the durations of a state.

use super::checker::{Checker, Scope, Typed};
use crate::model::Kind;
use crate::model::item::Cohorts;
use crate::model::operation::Binary;
use crate::model::term::{Form, TermId};
use crate::model::unit::{MONTHS, NUMBER, Type, Unit, YEARS};
use crate::syntax::ast::{Call, Operator, Period};
use crate::syntax::diagnostic::{Diagnostic, error};
use crate::syntax::source::Span;

impl<'a> Checker<'a> {
    /// What a sum goes over, if it reads both a count that is followed by duration and that duration.
    pub(super) fn cohorts_in(&self, call: &Call, scope: &Scope) -> Result<Option<&'a Cohorts>, Diagnostic> {
        let composition = self.composition;
        if composition.cohorts.is_empty() || call.binding.is_some() || scope.cohort.is_some() {
            return Ok(None);
        }
        let paths: Vec<_> = call.arguments.iter().chain(&call.filter).flat_map(|part| part.paths()).collect();
        let paths = || paths.iter().filter(|path| self.local(path, scope).is_none());
        let counts =
            paths().filter_map(|path| Some((path, composition.cohorts.get(&self.find(path, scope, Kind::is_value)?)?)));
        let counts: Vec<_> = counts.collect();
        let is_read =
            |cohorts: &Cohorts| paths().any(|path| path.entity.is_none() && path.name.text == cohorts.duration);
        let Some((_, first)) = counts.iter().find(|(_, cohorts)| is_read(cohorts)) else { return Ok(None) };
        match counts.iter().find(|(_, other)| other.last != first.last) {
            Some((path, _)) => Err(error("this sum goes over the durations of two states")
                .at(&path.span())
                .hint("write one sum for each state, and add them")),
            None => Ok(Some(first)),
        }
    }

    /// The variable of a sum over durations, its bounds, and the scope of its terms.
    pub(super) fn durations(
        &mut self,
        cohorts: &Cohorts,
        scope: &Scope,
        span: &Span,
    ) -> Result<(usize, [TermId; 2], Scope), Diagnostic> {
        self.type_of(cohorts.last);
        let last = self.push(Form::Reference(cohorts.last, vec![]), Type::NUMBER, span);
        let (variable, index) = self.variable(Type::NUMBER, span);
        let step = self.prelude("step", span)?;
        let duration = self.operator(Operator::Multiply, index, step, span)?;
        let first = self.constant(0.0, Type::NUMBER, span);
        Ok((variable, [first, last], Scope { cohort: Some(index), ..scope.with(&cohorts.duration, duration) }))
    }

    /// A plain number is the probability itself. A rate is the probability over a year or a month, at a constant force.
    /// The rates that compete with it are added to it, and it takes its share of what they give together.
    pub(super) fn probability_in_step(&mut self, rate: TermId, rivals: &[TermId], span: &Span) -> Typed {
        let is_rate = |term: &TermId| matches!(self.type_at(*term), Type::Amount(Unit { money: 0, time: -1, .. }));
        let rivals: Vec<TermId> = rivals.iter().copied().filter(is_rate).collect();
        if rivals.is_empty() || !is_rate(&rate) {
            return self.lone_probability(rate, rate, span);
        }
        let sum = rivals.into_iter().try_fold(rate, |sum, rival| self.operator(Operator::Add, sum, rival, span))?;
        let (together, alone) = (self.lone_probability(sum, rate, span)?, self.lone_probability(rate, rate, span)?);
        let share = self.operator(Operator::Divide, rate, sum, span)?;
        let own = self.operator(Operator::Multiply, together, share, span)?;
        let zero = self.constant(0.0, Type::NUMBER, span);
        let is_nil = self.operator(Operator::Equal, alone, zero, span)?;
        self.branches(&[(is_nil, zero)], own, span)
    }

    /// A fault is shown where `stated` is written.
    fn lone_probability(&mut self, rate: TermId, stated: TermId, span: &Span) -> Typed {
        let written = match self.term(stated).form {
            Form::Reference(id, _) if self.composition.items[id].name.text.ends_with(".rate") => {
                self.composition.items[id].span.clone()
            }
            Form::Inlined { body } => self.term(body).span.clone(),
            _ => span.clone(),
        };
        let period = match self.type_at(rate) {
            Type::Unknown => return Ok(self.retyped(rate, Type::NUMBER)),
            Type::Zero | Type::Amount(NUMBER) => None,
            Type::Amount(Unit { money: 0, time: -1, period }) => {
                Some(if period == Period::Year { YEARS } else { MONTHS })
            }
            other => {
                let fault = error("a move takes a rate per year or per month, or a probability for the step");
                let hint = "write `3% per year`; for a condition, write `if condition then 100% else 0`";
                return Err(fault.label(&written, format!("this is {}", other.phrase())).hint(hint));
            }
        };
        let [zero, one] = [0.0, 1.0].map(|value| self.constant(value, Type::NUMBER, span));
        let share = self.retyped(rate, Type::NUMBER);
        let mut probability = share;
        if let Some(unit) = period {
            let (step, whole) = (self.prelude("step", span)?, self.constant(1.0, Type::Amount(unit), span));
            let periods = self.operator(Operator::Divide, step, whole, span)?;
            let staying = self.operator(Operator::Subtract, one, share, span)?;
            let staying = self.operator(Operator::Power, staying, periods, span)?;
            probability = self.operator(Operator::Subtract, one, staying, span)?;
        }
        let above_zero = self.push(Form::Binary(Binary::Max, share, zero), Type::NUMBER, span);
        let clamped = self.push(Form::Binary(Binary::Min, above_zero, one), Type::NUMBER, span);
        let is_sound = self.operator(Operator::Equal, clamped, share, span)?;
        let unsound = self.push(Form::Fail("this rate is below 0% or above 100%".into()), Type::NUMBER, &written);
        Ok(self.push(Form::If(is_sound, probability, unsound), Type::NUMBER, span))
    }
}
