//! Warns where a formula waits for a duration that lies beyond the `up to` of its state, and so never comes.

use super::item::Declared;
use super::written::Writer;
use crate::syntax::ast::{Expression, Form, Operator, State};
use crate::syntax::diagnostic::Outcome;
use indexmap::IndexSet;

/// `rates` are those of the moves that leave the state.
pub(super) fn write_checks<T>(writer: &mut Writer<T>, state: &State, rates: &[&Expression]) -> Outcome<()> {
    let Some(duration) = state.duration.as_ref().filter(|_| state.longest.is_some()) else { return Ok(()) };
    let name = &state.name.text;
    let near = || writer.composition.items.iter().filter(|item| item.site.is_same(&writer.stated.site));
    let formulas = near().filter_map(|item| match &item.declared {
        Declared::Formula(formula) if formula.indices.is_empty() => Some(&formula.body.value),
        _ => None,
    });
    let sums = formulas.flat_map(Expression::parts).filter(|part| is_a_sum_of(part, name));
    let is_fixed = |bound: &Expression| match &bound.form {
        Form::Quantity(_) => true,
        _ => near().any(|item| {
            matches!(&item.declared, Declared::Input(input) if !input.may_be_blank())
                && is_named(bound, item.inner_name())
        }),
    };
    let checks: IndexSet<String> = (rates.iter().copied().chain(sums))
        .flat_map(|formula| thresholds(formula, &duration.text))
        .filter(|(bound, _)| is_fixed(bound))
        .map(|(bound, is_passed)| {
            let (bound, sign) = (bound.span.text(), if is_passed { "<" } else { "<=" });
            format!(
                "check {bound} {sign} {name}.last_steps * step else warning \
                 \"`{name}` is followed up to {{{name}.longest_duration}}, too short to test `{bound}`: lengthen its `up to`\""
            )
        })
        .collect();
    checks.iter().try_for_each(|check| writer.statement(check).map(drop))
}

fn is_named(expression: &Expression, name: &str) -> bool {
    expression.as_name().is_some_and(|own| own.text == name)
}

fn is_a_sum_of(expression: &Expression, state: &str) -> bool {
    matches!(&expression.form, Form::Call(call) if call.function.name.text == "sum" && call.binding.is_none())
        && expression.paths().iter().any(|path| path.name.text == state)
}

/// What the duration is compared with, and whether it must be passed rather than reached for the answer to change.
fn thresholds<'a>(formula: &'a Expression, duration: &str) -> Vec<(&'a Expression, bool)> {
    let mut found = vec![];
    for part in formula.parts() {
        let Form::Chain(first, rest) = &part.form else { continue };
        let lefts = std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
        for (left, (operator, right)) in lefts.zip(rest) {
            let (is_passed_from_left, is_passed_from_right) = match operator {
                Operator::Greater | Operator::LessOrEqual => (true, false),
                Operator::Less | Operator::GreaterOrEqual => (false, true),
                // The longest duration also holds all who have stayed longer.
                Operator::Equal | Operator::NotEqual => (true, true),
                _ => continue,
            };
            found.extend(is_named(left, duration).then_some((right, is_passed_from_left)));
            found.extend(is_named(right, duration).then_some((left, is_passed_from_right)));
        }
    }
    found
}
