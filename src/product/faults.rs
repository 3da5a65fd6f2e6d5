//! Traces a fault or a failed check that the engine has seen to its line, row and date.

use super::Projection;
use super::prepare::Clock;
use crate::compile::{Plan, Request, Subject};
use crate::economy::Scenario;
use crate::engine::{Evaluator, Fault, Inputs, Point};
use crate::model::{Check, EntityId, Model, ROOT};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};

/// With more rows than this, the engine says which rows to look at, since the evaluator would be slow to find them.
const FEW_ROWS: usize = 1000;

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
    let (model, inputs) = (evaluator.model, evaluator.inputs);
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

impl Projection {
    /// The rows for which a request, run row by row on one scenario, is not zero.
    fn rows_with(&self, subject: Subject, entity: EntityId, scenario: Scenario) -> Outcome<Vec<usize>> {
        let plan = Plan::new(&self.model, &[Request { subject, entity, by_row: true, by_date: false }])?;
        let values = self.run_one(&plan, scenario)?.concat();
        Ok((0..values.len()).filter(|row| values[*row] != 0.0).collect())
    }

    pub(super) fn trace_breach(&self, check: &Check, scenario: Scenario) -> Outcome<Diagnostic> {
        let path = self.path(scenario);
        let mut evaluator = Evaluator::new(&self.model, &self.inputs, Some(&path));
        let rows = self.rows_with(Subject::Breaches(check.condition), check.entity, scenario)?;
        let first = rows
            .into_iter()
            .min_by_key(|row| self.inputs.rows[check.entity].positions[*row])
            .ok_or_else(disagreement)?;
        let found = breach(&mut evaluator, check, first, (self.clock, scenario));
        Ok(found
            .map_err(|fault| describe(&self.model, &self.inputs, &fault, Some((self.clock, scenario))))?
            .ok_or_else(disagreement)?)
    }

    pub(super) fn trace_fault(&self, request: &Request, scenario: Scenario) -> Outcome<Diagnostic> {
        let path = self.path(scenario);
        let mut evaluator = Evaluator::new(&self.model, &self.inputs, Some(&path));
        for entity in self.model.entities.ids() {
            let is_large = entity != ROOT && self.inputs.rows[entity].len() > FEW_ROWS;
            let mut suspects = if is_large { self.rows_with(Subject::Soundness, entity, scenario)? } else { vec![] };
            suspects.truncate(FEW_ROWS);
            evaluator.suspects.push(suspects);
        }
        let steps =
            if request.by_date || matches!(request.subject, Subject::Breaches(_)) { self.clock.steps } else { 1 };
        let rows =
            evaluator.suspects[request.entity].clone().into_iter().chain(0..self.inputs.rows[request.entity].len());
        let mut points = rows.flat_map(|row| (1..=steps).map(move |step| Point { entity: request.entity, row, step }));
        let fault = points.find_map(|point| match request.subject {
            Subject::Term(term) | Subject::Breaches(term) => evaluator.term(term, point).err(),
            Subject::Definition(id) => evaluator.definition(id, &[], point).err(),
            Subject::Soundness => None,
        });
        let overflow = || {
            error(format!("a sum over rows is too large to be computed, in {scenario}"))
                .hint("look for a value that grows without bound")
        };
        Ok(fault
            .map_or_else(overflow, |fault| describe(&self.model, &self.inputs, &fault, Some((self.clock, scenario)))))
    }
}

fn disagreement() -> Diagnostic {
    error("the engine saw a check fail, and the evaluator does not")
        .hint("this is a defect of Avenant: please report it with the product")
}
