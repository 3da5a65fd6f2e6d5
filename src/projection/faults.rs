//! Puts a fault or a failed check into words, with its row, its scenario and its date.

use super::clock::Clock;
use crate::economy::Scenario;
use crate::engine::{Evaluator, Fault, Inputs, Point};
use crate::model::{Check, EntityId, Model};
use crate::syntax::diagnostic::{Diagnostic, error};

/// "policy `A12`", or nothing for an entity with one row and no name of its own.
pub fn row_name(model: &Model, inputs: &Inputs, entity: EntityId, row: usize) -> Option<String> {
    let rows = &inputs.rows[entity];
    (rows.len() > 1 || rows.ids.first().is_some_and(|id| &**id != "1"))
        .then(|| format!("{} `{}`", model.entities.name(entity), rows.ids[row]))
}

/// "for policy `A12`, in scenario 3, at step 7 (2032-12-31)".
pub fn whereabouts(
    model: &Model,
    inputs: &Inputs,
    point: Point,
    by_date: bool,
    run: Option<(Clock, Scenario)>,
) -> String {
    let row = row_name(model, inputs, point.entity, point.row).map(|row| format!("for {row}"));
    let scenario = run.map(|(_, scenario)| format!("in {scenario}"));
    let date = run.filter(|_| by_date).map(|(clock, _)| match point.step {
        0 => format!("at the opening ({})", clock.date(0)),
        step => format!("at step {step} ({})", clock.date(step)),
    });
    [row, scenario, date].into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn describe(model: &Model, inputs: &Inputs, fault: &Fault, run: Option<(Clock, Scenario)>) -> Diagnostic {
    let term = &model.terms[fault.term];
    let mut diagnostic = error(&fault.cause).at(&term.span).hint(fault.hint);
    let innermost = fault.trail.first().map(|id| &model.definitions[*id]);
    let own = innermost.map(|definition| definition.changes.last().map_or(&definition.span, |change| &change.span));
    if let Some(span) = own.filter(|span| !span.contains(&term.span) && !term.span.contains(span)) {
        diagnostic = diagnostic.label(span, "while computing this");
    }
    let by_date = term.by_date || innermost.is_some_and(|definition| model.terms[definition.value].by_date);
    let rule = innermost.map(|definition| format!("in `{}` of the rule `{}`", definition.name, definition.origin.name));
    let place: Vec<String> = rule
        .into_iter()
        .chain([whereabouts(model, inputs, fault.point, by_date, run)])
        .filter(|part| !part.is_empty())
        .collect();
    if place.is_empty() { diagnostic } else { diagnostic.note(place.join(", ")) }
}

/// The first date at which a check fails for a row, told in the check's own words.
pub fn breach(
    evaluator: &mut Evaluator,
    check: &Check,
    row: usize,
    run: (Clock, Scenario),
) -> Result<Option<Diagnostic>, Box<Fault>> {
    let model = evaluator.model;
    let inputs = evaluator.inputs;
    let by_date = model.terms[check.condition].by_date;
    for step in 1..=if by_date { inputs.last_step } else { 1 } {
        let point = Point { entity: check.entity, row, step };
        if evaluator.term(check.condition, point)? != 0.0 {
            continue;
        }
        let mut message = String::new();
        for (text, term) in &check.message {
            let value = term.map(|term| {
                evaluator
                    .term(term, point)
                    .map_or("?".into(), |value| model.terms[term].value_type.show(value, &inputs.symbols))
            });
            message += &format!("{text}{}", value.unwrap_or_default());
        }
        let citation = check.origin.citation.as_ref().map(|citation| format!(" ({citation})")).unwrap_or_default();
        let place = format!(
            "in the rule `{}`{citation}, {}",
            check.origin.name,
            whereabouts(model, inputs, point, by_date, Some(run))
        );
        return Ok(Some(Diagnostic { severity: check.severity, ..error(message).at(&check.span).note(place) }));
    }
    Ok(None)
}
