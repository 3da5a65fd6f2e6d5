//! Reports the checks that fail and the values that have a fault.

use super::Projection;
use super::tally::Tally;
use crate::compile::{Plan, Request, Subject};
use crate::economy::Scenario;
use crate::model::term::Form;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, Severity, counted, joined};

impl Projection {
    /// Runs the checks that need no projection, and gives their warnings.
    pub fn check_inputs(&self) -> Outcome<Vec<Diagnostic>> {
        let is_projected = |term: &usize| matches!(self.model.terms[*term].form, Form::Total(_) | Form::Final(_));
        let checks = self.model.checks.iter().filter(|check| {
            !self.model.terms[check.condition].by_date
                && !self.model.terms_under(vec![check.condition]).iter().any(is_projected)
        });
        let (checks, requests): (Vec<_>, Vec<_>) = checks
            .map(|check| {
                (
                    check,
                    Request {
                        subject: Subject::Breaches(check.condition),
                        entity: check.entity,
                        by_row: false,
                        by_date: false,
                    },
                )
            })
            .unzip();
        let mut found = vec![];
        for ((check, request), counts) in
            checks.into_iter().zip(&requests).zip(self.run_one(&Plan::new(&self.model, &requests)?, Scenario::Central)?)
        {
            match counts[0] {
                0.0 => {}
                count if count.is_finite() => found.push(self.trace_breach(check, Scenario::Central)?),
                _ => found.push(self.trace_fault(request, Scenario::Central)?),
            }
        }
        if found.iter().any(|fault| fault.severity == Severity::Error) { Err(Faults(found)) } else { Ok(found) }
    }

    /// A failed check comes first, since it often explains the faults that follow from it.
    pub(super) fn stop_on_faults(&self, requests: &[Request], tallies: &[Tally]) -> Outcome<()> {
        let mut faults = Faults::default();
        let mut checks: Vec<_> = self.model.checks.iter().zip(&tallies[self.model.statistics.len()..]).collect();
        checks.retain(|(check, tally)| {
            check.severity == Severity::Error
                && tally.first_not_zero.is_some()
                && tally.first_not_zero != tally.first_fault
        });
        // A wrong input, once known, makes the checks on the projection moot.
        if checks.iter().any(|(check, _)| !self.model.terms[check.condition].by_date) {
            checks.retain(|(check, _)| !self.model.terms[check.condition].by_date);
        }
        for (check, tally) in checks {
            faults.push(self.trace_breach(check, tally.first_not_zero.unwrap_or(Scenario::Central))?);
        }
        let faulty = requests.iter().zip(tallies).find_map(|(request, tally)| Some((request, tally.first_fault?)));
        if let Some((request, scenario)) = faulty.filter(|_| faults.0.is_empty()) {
            faults.push(self.trace_fault(request, scenario)?);
        }
        faults.or(())
    }

    /// The first breach of each check that only warns.
    pub(super) fn breaches(&self, tallies: &[Tally]) -> Outcome<Vec<Diagnostic>> {
        let mut warnings = vec![];
        for (check, tally) in self.model.checks.iter().zip(&tallies[self.model.statistics.len()..]) {
            let Some(scenario) = tally.first_not_zero else { continue };
            let condition = &self.model.terms[check.condition];
            let count = tally.central[0] + if condition.by_scenario { tally.sums()[0] } else { 0.0 };
            let over = [(true, "rows"), (condition.by_date, "dates"), (condition.by_scenario, "scenarios")];
            let over =
                joined(over.iter().filter(|(counts, _)| *counts).map(|(_, what)| (*what).into()).collect(), "and");
            let first = self.trace_breach(check, scenario)?;
            warnings.push(match count > 1.0 {
                true => first.note(format!("this check fails {}, counting {over}", counted(count as usize, "time"))),
                false => first,
            });
        }
        Ok(warnings)
    }
}
