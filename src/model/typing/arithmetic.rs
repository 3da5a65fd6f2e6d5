//! Operators, the rules of units, and the repairs offered when units disagree.

use super::checker::{Checker, Scope, Typed};
use crate::model::operation::Binary;
use crate::model::term::{Form, TermId, Terms};
use crate::model::unit::{MONTHS, NUMBER, Type, Unit, YEARS};
use crate::syntax::ast::{Expression, Operator, Period};
use crate::syntax::diagnostic::{Diagnostic, error, listed};
use crate::syntax::source::Span;

impl Checker<'_> {
    pub(super) fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)], scope: &Scope) -> TermId {
        let mut result = self.expression(first, scope);
        let mut left = result;
        for (position, (operator, operand)) in rest.iter().enumerate() {
            let (right, span) = (self.expression(operand, scope), first.span.to(&operand.span));
            // `0 <= x <= 1` compares each neighbouring pair.
            let typed = if position > 0 && comparison(*operator, left, right).is_some() {
                self.operator(*operator, left, right, &span)
                    .and_then(|holds| self.operator(Operator::And, result, holds, &span))
            } else {
                self.operator(*operator, result, right, &span)
            };
            (result, left) = (self.or_unknown(typed, &span), right);
        }
        result
    }

    pub(super) fn operator(&mut self, operator: Operator, left: TermId, right: TermId, span: &Span) -> Typed {
        let sides = match operator {
            Operator::Multiply | Operator::Divide | Operator::Power => Terms::from_slice(&[left, right]),
            _ => self.in_one_unit(&[left, right], span)?,
        };
        let (left, right) = (sides[0], sides[1]);
        if let Some((operation, first, second)) = comparison(operator, left, right) {
            let value_type = self.alike(&[left, right], "compare")?;
            if !matches!(operation, Binary::Equal | Binary::NotEqual) && value_type != Type::Date {
                self.amount(left, "put in order")?;
            }
            return Ok(self.push(Form::Binary(operation, first, second), Type::Boolean, span));
        }
        match operator {
            Operator::And | Operator::Or => {
                let [left, right] =
                    [left, right].map(|side| self.conform(side, &Type::Boolean, "each side of `and` and `or`"));
                let settled = self.constant(f64::from(operator == Operator::Or), Type::Boolean, span);
                let (yes, no) = if operator == Operator::Or { (settled, right) } else { (right, settled) };
                Ok(self.push(Form::If(left, yes, no), Type::Boolean, span))
            }
            Operator::Add | Operator::Subtract if self.type_at(left) == Type::Date => {
                self.on_date(operator, left, right, span)
            }
            Operator::Add | Operator::Subtract => {
                let (operation, verb) =
                    if operator == Operator::Add { (Binary::Add, "add") } else { (Binary::Subtract, "subtract") };
                let value_type = match (self.type_at(left), self.type_at(right)) {
                    // The left side may yet prove to be a date.
                    (Type::Unknown, Type::Date | Type::Amount(YEARS | MONTHS)) => Type::Unknown,
                    _ => self.alike(&[left, right], verb)?,
                };
                self.amount(left, "added or subtracted")?;
                Ok(self.push(Form::Binary(operation, left, right), value_type, span))
            }
            Operator::Power => self.power(left, right, span),
            _ => self.product(operator == Operator::Divide, left, right, span),
        }
    }

    /// Durations are exact, so years and months may be mixed. They are then all counted in years.
    pub(super) fn in_one_unit(&mut self, terms: &[TermId], span: &Span) -> Result<Terms, Diagnostic> {
        let has = |unit: Unit| terms.iter().any(|term| self.term(*term).value_type == Type::Amount(unit));
        if !has(YEARS) || !has(MONTHS) {
            return Ok(Terms::from_slice(terms));
        }
        let in_years = |term: &TermId| match self.type_at(*term) {
            Type::Amount(MONTHS) => self.convert(*term, &Type::Amount(YEARS), span),
            _ => Ok(*term),
        };
        terms.iter().map(in_years).collect()
    }

    fn product(&mut self, divides: bool, left: TermId, right: TermId, span: &Span) -> Typed {
        let units = (self.amount(left, "multiplied or divided")?, self.amount(right, "multiplied or divided")?);
        if divides && self.type_at(left).is_duration() && self.type_at(right).is_duration() {
            return self.ratio_of_durations(left, right, span);
        }
        let (value_type, twelves) = match units {
            (Some(left), Some(right)) => {
                let (unit, twelves) = left.times(right.power(if divides { -1 } else { 1 }));
                (Type::Amount(unit), twelves)
            }
            _ if [left, right].iter().any(|side| self.type_at(*side) == Type::Unknown) => (Type::Unknown, 0),
            _ => (Type::Zero, 0),
        };
        let operation = if divides { Binary::Divide } else { Binary::Multiply };
        let product = self.push(Form::Binary(operation, left, right), value_type.clone(), span);
        Ok(self.scaled(product, twelves, value_type, span))
    }

    fn ratio_of_durations(&mut self, mut left: TermId, mut right: TermId, span: &Span) -> Typed {
        if self.type_at(left) != self.type_at(right) {
            left = self.convert(left, &Type::Amount(MONTHS), span)?;
            right = self.convert(right, &Type::Amount(MONTHS), span)?;
        }
        Ok(self.push(Form::Binary(Binary::DivideDurations, left, right), Type::NUMBER, span))
    }

    fn scaled(&mut self, term: TermId, twelves: i32, value_type: Type, span: &Span) -> TermId {
        if twelves == 0 {
            return if self.type_at(term) == value_type { term } else { self.retyped(term, value_type) };
        }
        let factor = self.constant(libm::pow(12.0, f64::from(twelves).abs()), Type::NUMBER, span);
        self.push(
            Form::Binary(if twelves > 0 { Binary::Multiply } else { Binary::Divide }, term, factor),
            value_type,
            span,
        )
    }

    fn power(&mut self, base: TermId, exponent: TermId, span: &Span) -> Typed {
        let exponent = self.conform(exponent, &Type::NUMBER, "an exponent");
        let (base, value_type) = match (self.amount(base, "raised to a power")?, &self.term(exponent).form) {
            (None, _) if self.type_at(base) == Type::Unknown => (base, Type::Unknown),
            (None, Form::Constant(power)) if *power > 0.0 => (base, Type::Zero),
            (Some(unit), Form::Constant(power)) if power.fract() == 0.0 => {
                (base, Type::Amount(unit.power(*power as i32)))
            }
            _ => (self.conform(base, &Type::NUMBER, "what is raised to this power"), Type::NUMBER),
        };
        Ok(self.push(Form::Binary(Binary::Power, base, exponent), value_type, span))
    }

    fn on_date(&mut self, operator: Operator, date: TermId, right: TermId, span: &Span) -> Typed {
        if operator == Operator::Subtract && self.type_at(right) == Type::Date {
            let months = self.push(Form::Binary(Binary::MonthsBetween, right, date), Type::Amount(MONTHS), span);
            return self.convert(months, &Type::Amount(YEARS), span);
        } else if operator == Operator::Subtract && self.type_at(right) == Type::Unknown {
            return Ok(right);
        }
        let mut months = self.convert(right, &Type::Amount(MONTHS), span).map_err(|_| {
            error("a date moves by years or months")
                .at(&self.term(right).span)
                .hint("write `date + 3 months` or, for days, `add_days(date, 3)`")
        })?;
        if operator == Operator::Subtract {
            let zero = self.constant(0.0, Type::Zero, span);
            months = self.operator(operator, zero, months, span)?;
        }
        Ok(self.push(Form::Binary(Binary::AddMonths, date, months), Type::Date, span))
    }

    /// `x as money per year`: the same quantity, counted in the other period.
    pub(super) fn convert(&mut self, term: TermId, wanted: &Type, span: &Span) -> Typed {
        match (self.type_at(term), wanted) {
            (Type::Amount(from), Type::Amount(to)) if from.same_dimension(*to) => {
                Ok(self.scaled(term, from.twelves_to(to.period), wanted.clone(), span))
            }
            (found, _) if found.join(wanted).is_some() => Ok(self.retyped(term, wanted.clone())),
            (found, _) => Err(error(format!("cannot restate {} as {wanted}", found.phrase()))
                .label(span, "`as` converts between years and months only")
                .hint(self.repair(term, wanted))),
        }
    }

    /// The unit of a term that must be a quantity; none if it fits any unit.
    pub(super) fn amount(&self, term: TermId, participle: &str) -> Result<Option<Unit>, Diagnostic> {
        match self.type_at(term) {
            Type::Amount(unit) => Ok(Some(unit)),
            Type::Zero | Type::Unknown => Ok(None),
            other => Err(error(format!("only quantities can be {participle}"))
                .label(&self.term(term).span, format!("this is {}", other.phrase()))
                .hint(match other {
                    Type::Boolean => "to turn a condition into a number, write `if condition then 1 else 0`",
                    Type::Date => "take its `year_of(...)`, or the time since another date: `date - valuation_date`",
                    _ => "give each value its number, with `if ... then ... else ...` or with a table",
                })),
        }
    }

    /// The one type of several terms.
    pub(super) fn alike(&self, terms: &[TermId], verb: &str) -> Result<Type, Diagnostic> {
        let (mut common, mut witness) = (Type::Unknown, 0);
        for &term in terms {
            let found = self.type_at(term);
            let Some(joined) = self.common(&common, &found) else {
                // A literal, or a rate among plain numbers, is the likelier one to need the repair.
                let is_literal = |term| matches!(self.term(term).form, Form::Constant(_));
                let is_rate = matches!(common, Type::Amount(Unit { time: -1, .. }))
                    && matches!(found, Type::Amount(Unit { time: 0, .. }));
                let is_percentage = is_literal(term) && self.term(term).span.text().ends_with('%');
                let blames_first = is_rate && !is_percentage
                    || is_literal(witness)
                        && !is_literal(term)
                        && matches!(found, Type::Amount(Unit { time: 0.., .. }));
                let repair = if blames_first { self.repair(witness, &found) } else { self.repair(term, &common) };
                let mut fault = error(format!("cannot {verb} {} and {}", common.phrase(), found.phrase()))
                    .label(&self.term(term).span, found.phrase())
                    .label(&self.term(witness).span, common.phrase());
                let (amount, share) = (self.term(witness).span.one_line(), self.term(term).span.one_line());
                if found == Type::NUMBER
                    && share.ends_with('%')
                    && common.is_money()
                    && matches!(verb, "add" | "subtract")
                {
                    let sign = if verb == "add" { '+' } else { '-' };
                    fault =
                        fault.hint(format!("for a share of it, write `{} * (1 {sign} {share})`", bracketed(&amount)));
                }
                return Err(fault.or_hint(repair));
            };
            if joined != common {
                (common, witness) = (joined, term);
            }
        }
        Ok(common)
    }

    /// How to give a term the type wanted.
    pub(super) fn repair(&self, term: TermId, wanted: &Type) -> String {
        let written = self.term(term).span.one_line();
        let text = bracketed(&written);
        let (found, wanted) = match (self.type_at(term), wanted) {
            (Type::Amount(found), Type::Amount(wanted)) => (found, *wanted),
            (_, Type::Choice(choices)) => return format!("write {}", listed(&choices.values, "or")),
            (_, Type::Boolean) => return format!("write a comparison, such as `{written} > 0`"),
            (_, Type::Date) => return "write a date as 2027-01-30".into(),
            (_, Type::Text) => return "write a text between double quotes".into(),
            _ => return format!("write something that is {}", wanted.phrase()),
        };
        let period = |unit: Unit| if unit.period == Period::Year { "year" } else { "month" };
        let is_literal = matches!(self.term(term).form, Form::Constant(_));
        match (wanted.money.saturating_sub(found.money), wanted.time.saturating_sub(found.time)) {
            (0, 0) => format!("convert it: `({written} as {wanted})`"),
            _ if is_literal
                && found == NUMBER
                && wanted.money.abs() <= 1
                && !(written.ends_with('%') && wanted.money != 0) =>
            {
                format!("give it its unit: `{written}{}`", wanted.suffix())
            }
            (0, 1) if found.time < 0 => {
                format!("multiply it by a length of time: `{text} * step` or `{text} * 1 {}`", period(found))
            }
            (0, 1) if written.contains("step_number") || written.contains("last_step") => {
                format!("a number of steps lasts `{text} * step`; `elapsed` is the time since the valuation date")
            }
            (0, 1) => format!("give it its unit: `{text} * 1 year` if it counts years, `{text} * step` if steps"),
            (0, -1) if found.time > 0 => {
                format!("count it in {0}s, `{text} / 1 {0}`, or in steps, `{text} / step`", period(found))
            }
            (0, -1) => format!("divide it by a length of time: `{text} / step` or `{text} / 1 {}`", period(wanted)),
            (1, 1) => format!("multiply `{text}` by the amount that it applies to, and by `step`"),
            (1, _) => format!("multiply `{text}` by the amount that it applies to"),
            (-1, _) => format!("divide `{text}` by an amount"),
            _ => format!("look for a missing factor: this is {found}, and should be {wanted}"),
        }
    }
}

fn comparison(operator: Operator, left: TermId, right: TermId) -> Option<(Binary, TermId, TermId)> {
    Some(match operator {
        Operator::Less => (Binary::Less, left, right),
        Operator::LessOrEqual => (Binary::LessOrEqual, left, right),
        Operator::Greater => (Binary::Less, right, left),
        Operator::GreaterOrEqual => (Binary::LessOrEqual, right, left),
        Operator::Equal => (Binary::Equal, left, right),
        Operator::NotEqual => (Binary::NotEqual, left, right),
        _ => return None,
    })
}

fn bracketed(text: &str) -> String {
    if (text.contains(" + ") || text.contains(" - ") || text.starts_with("if ")) && !text.starts_with('(') {
        format!("({text})")
    } else {
        text.into()
    }
}
