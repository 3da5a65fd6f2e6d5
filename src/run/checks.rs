//! Reports the checks that fail and the values that have a fault.

use super::tally::Tally;
use super::trace::{trace_breach, trace_fault};
use crate::compile::{Plan, Request, Subject};
use crate::economy::Scenario;
use crate::model::Check;
use crate::model::term::Form;
use crate::projection::Projection;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, Severity, counted, joined};

/// Runs the checks that need no projection, and gives their warnings.
pub fn check_inputs(projection: &Projection) -> Outcome<Vec<Diagnostic>> {
    let is_projected = |term: &usize| matches!(projection.model.terms[*term].form, Form::Total(_) | Form::Final(_));
    let checks = projection.model.checks.iter().filter(|check| {
        !projection.model.terms[check.condition].by_date
            && !projection.model.terms_under(vec![check.condition]).iter().any(is_projected)
    });
    let checks: Vec<&Check> = checks.collect();
    let request = |check: &&Check| Request {
        subject: Subject::Breaches(check.condition),
        entity: check.entity,
        by_row: false,
        by_date: false,
    };
    let requests: Vec<Request> = checks.iter().map(request).collect();
    let breaches = projection.run_one(&Plan::new(&projection.model, &requests)?, Scenario::Central)?;
    let mut found = vec![];
    for ((check, request), counts) in checks.into_iter().zip(&requests).zip(breaches) {
        match counts[0] {
            0.0 => {}
            count if count.is_finite() => found.push(trace_breach(projection, check, Scenario::Central)?),
            _ => found.push(trace_fault(projection, request, Scenario::Central)?),
        }
    }
    if found.iter().any(|fault| fault.severity == Severity::Error) { Err(Faults(found)) } else { Ok(found) }
}

/// A failed check comes first, since it often explains the faults that follow from it.
pub(super) fn stop_on_faults(projection: &Projection, requests: &[Request], tallies: &[Tally]) -> Outcome<()> {
    let mut faults = Faults::default();
    let mut checks: Vec<_> =
        projection.model.checks.iter().zip(&tallies[projection.model.statistics.len()..]).collect();
    checks.retain(|(check, tally)| {
        check.severity == Severity::Error && tally.first_not_zero.is_some() && tally.first_not_zero != tally.first_fault
    });
    // A wrong input, once known, makes the checks on the projection moot.
    if checks.iter().any(|(check, _)| !projection.model.terms[check.condition].by_date) {
        checks.retain(|(check, _)| !projection.model.terms[check.condition].by_date);
    }
    for (check, tally) in checks {
        faults.push(trace_breach(projection, check, tally.first_not_zero.unwrap_or(Scenario::Central))?);
    }
    let faulty = requests.iter().zip(tallies).find_map(|(request, tally)| Some((request, tally.first_fault?)));
    if let Some((request, scenario)) = faulty.filter(|_| faults.0.is_empty()) {
        faults.push(trace_fault(projection, request, scenario)?);
    }
    faults.or(())
}

/// The first breach of each check that only warns.
pub(super) fn breaches(projection: &Projection, tallies: &[Tally]) -> Outcome<Vec<Diagnostic>> {
    let mut warnings = vec![];
    for (check, tally) in projection.model.checks.iter().zip(&tallies[projection.model.statistics.len()..]) {
        let Some(scenario) = tally.first_not_zero else { continue };
        let condition = &projection.model.terms[check.condition];
        let count = tally.central[0] + if condition.by_scenario { tally.sums()[0] } else { 0.0 };
        let over = [(true, "rows"), (condition.by_date, "dates"), (condition.by_scenario, "scenarios")];
        let over = joined(over.iter().filter(|(counts, _)| *counts).map(|(_, what)| (*what).into()).collect(), "and");
        let first = trace_breach(projection, check, scenario)?;
        warnings.push(match count > 1.0 {
            true => first.note(format!("this check fails {}, counting {over}", counted(count as usize, "time"))),
            false => first,
        });
    }
    Ok(warnings)
}
