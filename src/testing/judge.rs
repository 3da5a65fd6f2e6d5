//! Holds a figure to what a test expects of it.

use crate::model::unit::{Type, significant};
use crate::syntax::ast::{Expectation, Operator, Tolerance};
use crate::syntax::diagnostic::{Diagnostic, error};
use crate::syntax::source::Span;
use indexmap::IndexSet;

/// Without `within`, two values are equal if they differ by no more than rounding, relative to their size or to 1.
const ROUNDING: f64 = 1e-12;

/// One value of an expectation's subject, beside the value expected.
pub(super) struct Finding<'a> {
    /// The subject as the message names it, and when it was read.
    pub name: String,
    pub when: String,
    pub found: f64,
    pub standard_error: Option<f64>,
    pub expected: f64,
    pub expected_span: &'a Span,
    pub value_type: &'a Type,
    pub symbols: &'a IndexSet<String>,
}

impl Finding<'_> {
    pub fn judge(&self, expectation: &Expectation) -> Result<(), Diagnostic> {
        let relation = expectation.relation;
        let is_order = !matches!(relation, Operator::Equal | Operator::NotEqual);
        if (is_order || expectation.is_change) && !self.value_type.is_numeric() && *self.value_type != Type::Date {
            let fault = error(format!("`{}` is {}, and has no size", self.name, self.value_type.phrase()));
            return Err(fault.at(&expectation.statement.subject.span).hint("compare it with `=` or `<>`"));
        }
        let (gap, margin) = (self.found - self.expected, self.margin(expectation)?);
        // `within` eases a comparison. Rounding alone never makes a strict one hold.
        let strict_margin = if expectation.tolerance.is_some() { margin } else { -margin };
        let (holds, words) = match relation {
            Operator::NotEqual => (gap.abs() > margin, "other than "),
            Operator::Less => (gap < strict_margin, "below "),
            Operator::LessOrEqual => (gap <= margin, "at most "),
            Operator::Greater => (gap > -strict_margin, "above "),
            Operator::GreaterOrEqual => (gap >= -margin, "at least "),
            _ => (gap.abs() <= margin, ""),
        };
        if holds {
            return Ok(());
        }
        let [found, expected] = [self.found, self.expected].map(|value| self.value_type.show(value, self.symbols));
        let subject =
            if expectation.is_change { format!("the change in `{}`", self.name) } else { format!("`{}`", self.name) };
        let fault = error(format!("{subject} is {found}{}, and not {words}{expected}", self.when));
        Err(fault.label(self.expected_span, self.gap_in_words(expectation)))
    }

    fn margin(&self, expectation: &Expectation) -> Result<f64, Diagnostic> {
        let rounding = ROUNDING * self.expected.abs().max(1.0);
        match (expectation.tolerance, self.standard_error) {
            (None, _) => Ok(rounding),
            (Some(Tolerance::Amount(amount)), _) => Ok(amount),
            (Some(Tolerance::StandardErrors(count)), Some(standard_error)) => Ok(count * standard_error + rounding),
            (Some(Tolerance::StandardErrors(_)), None) => Err(error(format!("`{}` has no standard error", self.name))
                .at(&expectation.statement.subject.span)
                .hint("name a result that is a mean, in a test of the whole product with some scenarios")),
        }
    }

    fn gap_in_words(&self, expectation: &Expectation) -> String {
        if !self.value_type.is_numeric() {
            return String::new();
        }
        let gap = self.found - self.expected;
        let shown = self.value_type.show(significant(gap, 3).parse().unwrap_or(gap), self.symbols);
        match (expectation.tolerance, self.standard_error.filter(|error| *error > 0.0)) {
            (Some(Tolerance::StandardErrors(_)), Some(error)) => {
                format!("off by {shown}, or {} standard errors", significant(gap.abs() / error, 3))
            }
            _ => format!("off by {shown}"),
        }
    }
}
