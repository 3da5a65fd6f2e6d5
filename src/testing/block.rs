//! Runs one `test` block, and compares what it expects with what the rules give.

use super::coverage::Coverage;
use super::judge::Finding;
use super::setup::{self, Side};
use super::studies::{self, Studies};
use crate::economy::{PathBlock, Scenario};
use crate::engine::{Evaluator, Fault, Point};
use crate::model::term::{Form, TermId};
use crate::model::{self, Kind, Library};
use crate::product::Product;
use crate::projection::{Projection, faults};
use crate::run::{Detail, Estimator, Figure, Run};
use crate::syntax::ast::{self, Expectation, Name, Test, TestRow};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, Severity, counted, error, listed};
use crate::syntax::source::Span;

/// What a test may draw on.
pub(super) struct Bench<'a> {
    pub library: &'a Library,
    pub product: Option<&'a Product>,
    pub coverage: &'a Coverage,
    pub studies: &'a dyn Studies,
}

/// A test's projection, once it has been run.
struct Trial<'a> {
    projection: &'a Projection,
    evaluator: Evaluator<'a>,
    figures: Vec<Figure>,
    /// The checks that failed, and the faults that were met.
    raised: Vec<Diagnostic>,
}

pub(super) fn run(test: &Test, bench: &Bench) -> Outcome<()> {
    let product = bench.product.filter(|_| test.rules.is_empty());
    check_heading(test, product.is_some())?;
    if let Some(product) = product.filter(|_| test.is_under_solvency) {
        return studies::under_solvency(test, product, bench.studies);
    }
    let expects_change = test.expectations.iter().any(|expectation| expectation.is_change);
    let prepare = |side| -> Outcome<(Projection, PathBlock)> {
        let projection = setup::projection(test, side, bench.library, product)?;
        let path = projection.path(Scenario::Central);
        Ok((projection, path))
    };
    let amended = prepare(Side::Amended)?;
    let unamended = expects_change.then(|| prepare(Side::Unamended)).transpose()?;
    let mut trial = Trial::new(&amended, product.is_some());
    let mut base = unamended.as_ref().map(|unamended| Trial::new(unamended, product.is_some()));
    let mut faults = Faults::default();
    if product.is_none() || !trial.has_failed() && !base.as_ref().is_some_and(Trial::has_failed) {
        for (position, expectation) in test.expectations.iter().enumerate() {
            faults.keep(trial.compare(position, expectation, base.as_mut().filter(|_| expectation.is_change)));
        }
    }
    trial.record(bench.coverage);
    let of_base = base.into_iter().flat_map(|base| base.raised).filter(|fault| fault.severity == Severity::Error);
    trial.raised.extend(of_base.map(|fault| fault.note("this is without the test's amendments")));
    // A product's own warnings are no concern of its tests; those of a rule tested alone are.
    faults.keep(expected_failures(test, trial.raised, product.is_none()));
    faults.or(())
}

fn check_heading(test: &Test, is_of_product: bool) -> Result<(), Diagnostic> {
    let length = test.span.text().find('\n').unwrap_or(test.span.text().len());
    let heading = Span::new(&test.span.source, test.span.start, test.span.start + length);
    let (cause, hint) = if test.expectations.is_empty() && test.failures.is_empty() {
        ("this test expects nothing", "add a line such as `expect x = 1`")
    } else if !is_of_product && (test.is_under_solvency || test.scenarios.is_some()) {
        ("scenarios and solvency take a whole product", "write the test beside a product.yaml, with no `of`")
    } else if test.amendments.is_empty() && test.expectations.iter().any(|expectation| expectation.is_change) {
        ("this test expects a change, and makes none", "name the amendments after `with`")
    } else {
        return Ok(());
    };
    Err(error(cause).at(&heading).hint(hint))
}

/// Each failure that the test expects must have been raised, and no other.
fn expected_failures(test: &Test, raised: Vec<Diagnostic>, minds_warnings: bool) -> Outcome<()> {
    let matches = |(severity, text): &(Severity, Name), fault: &Diagnostic| {
        fault.severity == *severity && fault.message.contains(&text.text)
    };
    let mut faults = Faults::default();
    for (severity, text) in test.failures.iter().filter(|expected| !raised.iter().any(|fault| matches(expected, fault)))
    {
        let kind = if *severity == Severity::Error { "error" } else { "warning" };
        let fault = error(format!("no {kind} holds this text")).at(&text.span);
        faults.push(fault.hint("the text must be part of the message of a check that fails"));
    }
    for fault in raised {
        let is_expected = test.failures.iter().any(|expected| matches(expected, &fault));
        if !is_expected && (minds_warnings || fault.severity == Severity::Error) {
            faults.push(fault);
        }
    }
    faults.or(())
}

impl<'a> Trial<'a> {
    fn new((projection, path): &'a (Projection, PathBlock), is_of_product: bool) -> Trial<'a> {
        let evaluator = Evaluator::new(&projection.model, &projection.inputs, Some(path));
        let mut trial = Trial { projection, evaluator, figures: vec![], raised: vec![] };
        trial.raised = match is_of_product {
            true => trial.run_scenarios().unwrap_or_else(|faults| faults.0),
            false => breaches(projection, &mut trial.evaluator),
        };
        trial
    }

    fn run_scenarios(&mut self) -> Outcome<Vec<Diagnostic>> {
        let run = Run::new(self.projection, &Detail::default(), &mut |_| {})?;
        self.evaluator.statistics = Estimator::new(self.projection).statistics(&run.samples, 0..0)?;
        self.figures = run.figures;
        Ok(run.warnings)
    }

    fn has_failed(&self) -> bool {
        self.raised.iter().any(|fault| fault.severity == Severity::Error)
    }

    fn record(&mut self, coverage: &Coverage) {
        // The curve was moved before the run, by another evaluator.
        let (maturity, opening_rate) = self.projection.model.opening_rate;
        _ = self.evaluator.with([(maturity, 1.0)], |evaluator| evaluator.term(opening_rate, Point::START));
        coverage.record(&self.evaluator);
    }

    /// None for a value with a fault, which is then among those raised.
    fn value(&mut self, term: TermId, point: Point) -> Option<f64> {
        let fault = match self.evaluator.term(term, point) {
            Ok(value) => return Some(value),
            Err(fault) => cause(&mut self.evaluator, *fault),
        };
        let Projection { model, inputs, clock, .. } = self.projection;
        self.raised.push(faults::describe(model, inputs, &fault, Some((*clock, Scenario::Central))));
        None
    }

    /// The figure of a term that is nothing but a result.
    fn figure(&self, term: TermId) -> Option<&Figure> {
        let model = &self.projection.model;
        let Form::Reference(id, _) = model.terms[term].form else { return None };
        let result = Some(&model.definitions[id]).filter(|definition| definition.kind == Kind::Result)?;
        self.figures.iter().find(|figure| figure.name == result.name)
    }

    /// A list is compared step by step, or index by index; anything else at the step named, or else at the last.
    fn compare(&mut self, probe: usize, expectation: &Expectation, mut base: Option<&mut Trial>) -> Outcome<()> {
        let projection = self.projection;
        let (model, row) = (&projection.model, expectation.statement.row.as_ref());
        let (subjects, expected) = &model.probes[probe];
        let by_step = subjects.len() < expected.len();
        let steps = steps_of(expectation, by_step, expected.len(), projection.clock.steps)?;
        let mut faults = Faults::default();
        for (position, (&wanted, step)) in expected.iter().zip(steps).enumerate() {
            let subject = if by_step { 0 } else { position };
            let term = subjects[subject];
            let at = point(projection, row, [term, wanted], step)?;
            let Some(mut found) = self.value(term, at) else { break };
            let Some(expected) = self.value(wanted, at) else { break };
            let mut figure = self.figure(term).cloned();
            if let Some(base) = &mut base {
                let before = base.projection.model.probes[probe].0[subject];
                let at = point(base.projection, row, [before; 2], step.min(base.projection.clock.steps))?;
                let Some(value) = base.value(before, at) else { break };
                found -= value;
                figure = figure.zip(base.figure(before)).map(|(after, before)| after.plus(-1.0, before));
            }
            let index = if subjects.len() > 1 { format!("[{}]", position + 1) } else { String::new() };
            let is_dated = projection.clock.steps > 1 && model.terms[term].by_date;
            let finding = Finding {
                name: format!("{}{index}", expectation.statement.subject.span.one_line()),
                when: if is_dated { format!(" at step {step}") } else { String::new() },
                found,
                standard_error: figure.and_then(|figure| figure.standard_error()),
                expected,
                expected_span: &model.terms[wanted].span,
                value_type: &model.terms[term].value_type,
                symbols: &projection.inputs.symbols,
            };
            faults.keep(finding.judge(expectation));
        }
        faults.or(())
    }
}

/// The step at which each of `count` expected values is read.
fn steps_of(expectation: &Expectation, by_step: bool, count: usize, steps: usize) -> Result<Vec<usize>, Diagnostic> {
    let step = match expectation.step.as_ref().map(|step| (step, &step.form)) {
        None => steps,
        Some((_, ast::Form::Quantity(step)))
            if step.value.fract() == 0.0 && (1.0..=steps as f64).contains(&step.value) =>
        {
            step.value as usize
        }
        Some((step, _)) => {
            return Err(error(format!("the test has {}", counted(steps, "step")))
                .at(&step.span)
                .hint("lengthen it with `over`; for the opening, expect `opening(x)`"));
        }
    };
    if by_step && count != steps {
        return Err(error(format!(
            "this list has {}, and the test has {}",
            counted(count, "value"),
            counted(steps, "step")
        ))
        .at(&expectation.statement.value.span)
        .hint("give one value for each step, and the test's length with `over 3 years`"));
    }
    Ok(if by_step { (1..=steps).collect() } else { vec![step; count] })
}

/// Evaluates the statistics and the checks. Those that read an input which the test does not give are passed over.
fn breaches(projection: &Projection, evaluator: &mut Evaluator) -> Vec<Diagnostic> {
    let (model, run) = (&projection.model, (projection.clock, Scenario::Central));
    for (position, statistic) in model.statistics.iter().enumerate() {
        let values = evaluator.statistic(position, 0..projection.inputs.rows[statistic.entity].len());
        evaluator.statistics.push(values);
    }
    let cases = model
        .checks
        .iter()
        .flat_map(|check| (0..projection.inputs.rows[check.entity].len()).map(move |row| (check, row)));
    let is_missing = |fault: &Fault| matches!(model.terms[fault.term].form, Form::Missing(_));
    let outcome = |(check, row)| match faults::breach(evaluator, check, row, run) {
        Ok(breach) => breach,
        Err(fault) => (!is_missing(&fault)).then(|| faults::describe(model, &projection.inputs, &fault, Some(run))),
    };
    cases.filter_map(outcome).collect()
}

/// A result has no value when one of its statistics has none; the fault to show is that one's.
fn cause(evaluator: &mut Evaluator, fault: Fault) -> Fault {
    let Form::Statistic(position) = evaluator.model.terms[fault.term].form else { return fault };
    let statistic = &evaluator.model.statistics[position];
    let rows = 0..evaluator.inputs.rows[statistic.entity].len();
    evaluator
        .over_rows(model::operation::Binary::Add, statistic.entity, rows, statistic.term, fault.point.step)
        .err()
        .map_or(fault, |inner| *inner)
}

fn point(projection: &Projection, row: Option<&TestRow>, terms: [TermId; 2], step: usize) -> Result<Point, Diagnostic> {
    let (model, span) = (&projection.model, &projection.model.terms[terms[0]].span);
    let is_result = |term: TermId| matches!(model.terms[term].form, Form::Reference(id, _) if model.definitions[id].kind == Kind::Result);
    let read = model.terms[terms[0]].entity.max(model.terms[terms[1]].entity);
    let entity = row.and_then(|row| model.entities.find(&row.entity.text)).unwrap_or(read);
    let (ids, name) = (&projection.inputs.rows[entity].ids, model.entities.name(entity));
    let found = match row {
        Some(row) => {
            ids.iter().position(|id| **id == row.id.text).filter(|_| row.entity.text == name && !is_result(terms[0]))
        }
        None => (ids.len() == 1).then_some(0),
    };
    let is_readable = terms.iter().all(|term| model.entities.is_within(entity, model.terms[*term].entity));
    found.filter(|_| is_readable).map(|row| Point { entity, row, step }).ok_or_else(|| {
        let (rows, ids) = (model.entities.name(read), &projection.inputs.rows[read].ids);
        error(format!("this does not name one value of one {rows}"))
            .at(row.map_or(span, |row| &row.id.span))
            .hint(format!("write `expect {rows} \"ID\" {{ ... }}` with one of {}, or expect a sum", listed(ids, "or")))
    })
}
