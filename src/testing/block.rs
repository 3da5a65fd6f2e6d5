//! Runs one `test` block: on some rules alone, with the values that it gives, or on the whole product beside it.

use super::coverage::Coverage;
use crate::compile;
use crate::data::Location;
use crate::economy::{Curve, Economy, Generator, Index, RateModel, Scenario};
use crate::engine::{Evaluator, Fault, Inputs, Point, Rows};
use crate::model::term::{Form, TermId};
use crate::model::unit::significant;
use crate::model::{self, Given, Kind, Library, Model, Probe, Recipe, Setting};
use crate::product::setting::{constant, path};
use crate::product::{Files, Options, Product};
use crate::projection::{Composed, Curves, Manifest, Projection, clock_of, economy, faults, scripts, tables};
use crate::run::{Detail, Estimator, Run};
use crate::syntax::ast::{self, Expectation, Name, Test, TestRow};
use crate::syntax::calendar;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, Severity, counted, error, listed};
use std::sync::Arc;

const USUAL_DATE: &str = "2025-12-31";
/// Without `within`, two values are equal if they differ by no more than rounding, relative to their size or to 1.
const ROUNDING: f64 = 1e-12;

pub fn run(test: &Test, library: &Library, product: Option<&Product>, coverage: &Coverage) -> Outcome<()> {
    if test.expectations.is_empty() && test.failures.is_empty() {
        return Err(error("this test expects nothing")
            .at(&heading(test))
            .hint("add a line such as `expect x = 1`")
            .into());
    }
    let on_product = product.filter(|_| test.rules.is_empty());
    let projection = match on_product {
        Some(product) => whole(test, product)?,
        None => alone(test, library)?,
    };
    let path = projection.path(Scenario::Central);
    let mut evaluator = Evaluator::new(&projection.model, &projection.inputs, Some(&path));
    let mut raised = match on_product {
        Some(_) => Run::new(&projection, &Detail::default(), &mut |_| {})
            .and_then(|run| {
                evaluator.statistics = Estimator::new(&projection).statistics(&run.samples, 0..0)?;
                Ok(run.warnings)
            })
            .unwrap_or_else(|faults| faults.0),
        None => breaches(&projection, &mut evaluator),
    };
    let mut faults = Faults::default();
    if on_product.is_none() || !raised.iter().any(|fault| fault.severity == Severity::Error) {
        for (expectation, probe) in test.expectations.iter().zip(&projection.model.probes) {
            faults.keep(compare(&projection, &mut evaluator, expectation, probe, &mut raised));
        }
    }
    // The curve was moved before the run, by another evaluator.
    let (maturity, opening_rate) = projection.model.opening_rate;
    _ = evaluator.with([(maturity, 1.0)], |evaluator| evaluator.term(opening_rate, Point::START));
    coverage.record(&evaluator);
    let matches = |(severity, text): &(Severity, Name), fault: &Diagnostic| {
        fault.severity == *severity && fault.message.contains(&text.text)
    };
    for expected in test.failures.iter().filter(|expected| !raised.iter().any(|fault| matches(expected, fault))) {
        let kind = if expected.0 == Severity::Error { "error" } else { "warning" };
        faults.push(
            error(format!("no {kind} holds this text"))
                .at(&expected.1.span)
                .hint("the text must be part of the message of a check that fails"),
        );
    }
    // A product's own warnings are no concern of its tests; those of a rule tested alone are.
    raised.retain(|fault| {
        !test.failures.iter().any(|expected| matches(expected, fault))
            && (on_product.is_none() || fault.severity == Severity::Error)
    });
    raised.into_iter().for_each(|fault| faults.push(fault));
    faults.or(())
}

fn heading(test: &Test) -> crate::syntax::source::Span {
    let length = test.span.text().find('\n').unwrap_or(test.span.text().len());
    crate::syntax::source::Span::new(&test.span.source, test.span.start, test.span.start + length)
}

/// Adds what a test says to a recipe.
fn state(test: &Test, recipe: &mut Recipe) -> Outcome<()> {
    recipe.amendments.extend(test.amendments.iter().cloned());
    if let Some(date) = test.date {
        recipe.settings.push(constant("valuation_date", &calendar::show(date))?);
    }
    if let Some(step) = &test.step {
        let per_year = [("year", "1"), ("quarter", "4"), ("month", "12")]
            .iter()
            .find(|(name, _)| *name == step.text)
            .map_or("24", |(_, count)| count);
        recipe.settings.push(constant("steps_per_year", per_year)?);
    }
    recipe.settings.extend(
        test.length
            .iter()
            .map(|length| Setting { path: path(&Name::given("test", "horizon").span), value: length.clone() }),
    );
    let rows = declared_rows(test);
    for statement in &test.givens {
        let position = |row: &TestRow| {
            rows.iter()
                .filter(|other| other.entity.text == row.entity.text)
                .position(|other| other.id.text == row.id.text)
        };
        let row = statement.row.as_ref().and_then(|row| Some((row.entity.clone(), position(row)?)));
        recipe.givens.push(Given { subject: statement.subject.clone(), value: statement.value.clone(), row });
    }
    recipe.entities.extend(test.rows.iter().map(|row| row.entity.clone()));
    recipe.probes.extend(test.expectations.iter().map(|Expectation { statement, .. }| Probe {
        entity: statement.row.as_ref().map(|row| row.entity.clone()),
        subject: statement.subject.clone(),
        expected: statement.value.clone(),
    }));
    Ok(())
}

/// Each row once, as it is first given.
fn declared_rows(test: &Test) -> Vec<&TestRow> {
    let is_first = |(at, row): &(usize, &TestRow)| {
        !test.rows[..*at].iter().any(|other| (&other.entity.text, &other.id.text) == (&row.entity.text, &row.id.text))
    };
    test.rows.iter().enumerate().filter(is_first).map(|(_, row)| row).collect()
}

fn whole(test: &Test, product: &Product) -> Outcome<Projection> {
    if let Some(row) = test.rows.first() {
        let fault = error("a test of the whole product takes its rows from the product's data").at(&row.id.span);
        return Err(fault.hint("to give rows, name the rules to test after `of`").into());
    }
    let options = Options::default();
    let mut composed = Composed::new(product, &options)?;
    state(test, &mut composed.recipe)?;
    let model = composed.model()?;
    Projection::of_model(product, &options, composed, model)
}

/// What a test composes: the rules that it names or, if it names none, the product beside it.
pub fn recipe_of(test: &Test, product: Option<Recipe>) -> Outcome<Recipe> {
    let product_settings =
        vec![constant("valuation_date", USUAL_DATE)?, constant("horizon", "1 year / steps_per_year")?];
    let alone = Recipe { rules: test.rules.clone(), product_settings, is_partial: true, ..Recipe::default() };
    let mut recipe = product.filter(|_| test.rules.is_empty()).unwrap_or(alone);
    state(test, &mut recipe)?;
    Ok(recipe)
}

/// The rules run on the central path of a curve of zeros, unless the test gives `opening_rate` or a series.
fn alone(test: &Test, library: &Library) -> Outcome<Projection> {
    let model = model::build(library, &recipe_of(test, None)?)?;
    compile::verify(&model)?;
    let mut inputs = Inputs { rows: rows(test, &model)?, symbols: model.symbols.clone(), ..Inputs::default() };
    inputs.scripts = scripts::load(&model, &inputs.symbols, &Files::default(), &mut Vec::<Location>::new())?;
    tables::build(
        &model,
        &mut inputs,
        Default::default(),
        Some(&Curves { quoted: Curve::flat(0.0), basic: Curve::flat(0.0) }),
    )?;
    let clock = clock_of(&model, &inputs)?;
    inputs.last_step = clock.steps;
    let others = model.series.iter().filter(|series| series.text != crate::economy::DEFLATOR);
    let indices: Vec<Index> =
        others.map(|series| Index { name: series.text.clone(), volatility: 0.0, risk_premium: 0.0 }).collect();
    let generator = Generator {
        curve: economy::amended_curve(&model, &inputs, &Curve::flat(0.0))?,
        rates: RateModel::FIXED,
        correlations: (0..=indices.len())
            .map(|row| (0..=indices.len()).map(|column| f64::from(row == column)).collect())
            .collect(),
        indices,
        steps: clock.steps,
        steps_per_year: clock.steps_per_year,
        seed: 0,
        antithetic: false,
    };
    let (economy, manifest) = (Economy { generator, stored: None, draws: vec![], scenarios: 0 }, Manifest::default());
    Ok(Projection {
        model: Arc::new(model),
        files: Arc::default(),
        inputs,
        economy,
        clock,
        has_curve: true,
        manifest,
        summaries: vec![],
        warnings: vec![],
        tuning: Default::default(),
        parts: vec![],
    })
}

fn rows(test: &Test, model: &Model) -> Outcome<Vec<Arc<Rows>>> {
    let mut all: Vec<Arc<Rows>> = vec![];
    for entity in &model.entities.0 {
        let parents = entity.parent.map(|parent| &*all[parent]);
        let mut rows = Rows::default();
        for row in declared_rows(test).into_iter().filter(|row| row.entity.text == entity.name) {
            let ids = parents.map_or(&[][..], |parents| &parents.ids);
            let parent = match &row.parent {
                Some(parent) => ids.iter().position(|id| **id == parent.text),
                None => (ids.len() == 1).then_some(0),
            };
            let parent = parent
                .filter(|parent| rows.parents.last().is_none_or(|last| *last as usize <= *parent))
                .ok_or_else(|| {
                    error("this row has no parent in its place").at(&row.id.span).hint(format!(
                        "write `in` and one of {}, and list the rows parent by parent",
                        listed(ids, "or")
                    ))
                })?;
            rows.positions.push(rows.len() as u32);
            rows.parents.push(parent as u32);
            rows.ids.push(row.id.text.as_str().into());
        }
        all.push(Arc::new(if rows.len() == 0 { Rows::one_each(parents) } else { rows }));
    }
    Ok(all)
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

/// A list is compared step by step, or index by index; anything else at the step named, or else at the last.
fn compare(
    projection: &Projection,
    evaluator: &mut Evaluator,
    expectation: &Expectation,
    (subjects, expected): &(Vec<TermId>, Vec<TermId>),
    raised: &mut Vec<Diagnostic>,
) -> Outcome<()> {
    let (model, statement, steps) = (&projection.model, &expectation.statement, projection.clock.steps);
    let subject = statement.subject.span.one_line();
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
                .hint("lengthen it with `over`; for the opening, expect `opening(x)`")
                .into());
        }
    };
    let by_step = subjects.len() < expected.len();
    if by_step && expected.len() != steps {
        let fault = error(format!(
            "this list has {}, and the test has {}",
            counted(expected.len(), "value"),
            counted(steps, "step")
        ));
        return Err(fault
            .at(&statement.value.span)
            .hint("give one value for each step, and the test's length with `over 3 years`")
            .into());
    }
    let mut faults = Faults::default();
    for (position, &wanted) in expected.iter().enumerate() {
        let term = subjects[if by_step { 0 } else { position }];
        let point =
            point(projection, statement.row.as_ref(), [term, wanted], if by_step { position + 1 } else { step })?;
        let (found, value) = match evaluator.terms(&[term, wanted], point) {
            Ok(values) => (values[0], values[1]),
            Err(fault) => {
                raised.push(faults::describe(
                    model,
                    &projection.inputs,
                    &cause(evaluator, *fault),
                    Some((projection.clock, Scenario::Central)),
                ));
                break;
            }
        };
        if (found - value).abs() > expectation.tolerance.unwrap_or(ROUNDING * value.abs().max(1.0)) {
            let value_type = &model.terms[term].value_type;
            let show = |value| value_type.show(value, &projection.inputs.symbols);
            let index = if subjects.len() > 1 { format!("[{}]", position + 1) } else { String::new() };
            let when =
                if steps > 1 && model.terms[term].by_date { format!(" at step {}", point.step) } else { String::new() };
            let gap = if value_type.is_numeric() {
                format!("off by {}", significant(found - value, 3))
            } else {
                String::new()
            };
            faults.push(
                error(format!("`{subject}{index}` is {}{when}, and not {}", show(found), show(value)))
                    .label(&model.terms[wanted].span, gap),
            );
        }
    }
    faults.or(())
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
