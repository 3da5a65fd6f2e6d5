//! Traces a fault or a failed check that the engine has seen to its line, row and date.

use crate::compile::{Plan, Request, Subject};
use crate::economy::Scenario;
use crate::engine::{Evaluator, Point};
use crate::model::{Check, EntityId, ROOT};
use crate::projection::Projection;
use crate::projection::faults::{breach, describe};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};

/// With more rows than this, the engine says which rows to look at, since the evaluator would be slow to find them.
const FEW_ROWS: usize = 1000;

/// The rows for which a request, run row by row on one scenario, is not zero.
fn rows_with(projection: &Projection, subject: Subject, entity: EntityId, scenario: Scenario) -> Outcome<Vec<usize>> {
    let plan = Plan::new(&projection.model, &[Request { subject, entity, by_row: true, by_date: false }])?;
    let values = projection.run_one(&plan, scenario)?.concat();
    Ok((0..values.len()).filter(|row| values[*row] != 0.0).collect())
}

pub(super) fn trace_breach(projection: &Projection, check: &Check, scenario: Scenario) -> Outcome<Diagnostic> {
    let path = projection.path(scenario);
    let mut evaluator = Evaluator::new(&projection.model, &projection.inputs, Some(&path));
    let rows = rows_with(projection, Subject::Breaches(check.condition), check.entity, scenario)?;
    let first = rows
        .into_iter()
        .min_by_key(|row| projection.inputs.rows[check.entity].positions[*row])
        .ok_or_else(disagreement)?;
    let found = breach(&mut evaluator, check, first, (projection.clock, scenario));
    Ok(found
        .map_err(|fault| describe(&projection.model, &projection.inputs, &fault, Some((projection.clock, scenario))))?
        .ok_or_else(disagreement)?)
}

pub(super) fn trace_fault(projection: &Projection, request: &Request, scenario: Scenario) -> Outcome<Diagnostic> {
    let path = projection.path(scenario);
    let mut evaluator = Evaluator::new(&projection.model, &projection.inputs, Some(&path));
    for entity in projection.model.entities.ids() {
        let is_large = entity != ROOT && projection.inputs.rows[entity].len() > FEW_ROWS;
        let mut suspects = if is_large { rows_with(projection, Subject::Soundness, entity, scenario)? } else { vec![] };
        suspects.truncate(FEW_ROWS);
        evaluator.suspects.push(suspects);
    }
    let steps =
        if request.by_date || matches!(request.subject, Subject::Breaches(_)) { projection.clock.steps } else { 1 };
    let rows =
        evaluator.suspects[request.entity].clone().into_iter().chain(0..projection.inputs.rows[request.entity].len());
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
    Ok(fault.map_or_else(overflow, |fault| {
        describe(&projection.model, &projection.inputs, &fault, Some((projection.clock, scenario)))
    }))
}

fn disagreement() -> Diagnostic {
    error("the engine saw a check fail, and the evaluator does not")
        .hint("this is a defect of Avenant: please report it with the product")
}
