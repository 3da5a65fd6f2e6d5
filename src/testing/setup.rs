//! The projection that a `test` block describes: some rules alone, with the values that it gives, or the whole product
//! beside it.

use crate::compile;
use crate::data::Location;
use crate::economy::{Curve, Economy, Generator, Index, RateModel};
use crate::engine::{Inputs, Rows};
use crate::model::{self, Given, Library, Model, Probe, Recipe, Setting};
use crate::product::setting::{constant, path};
use crate::product::{Files, Options, Product};
use crate::projection::{Composed, Curves, Manifest, Projection, clock_of, economy, scripts, tables};
use crate::syntax::ast::{self, Expectation, Expression, Name, Test, TestRow};
use crate::syntax::calendar;
use crate::syntax::diagnostic::{Outcome, error, listed};
use std::sync::Arc;

const USUAL_DATE: &str = "2025-12-31";

/// A test that expects a `change in` something is run twice.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Amended,
    Unamended,
}

pub(super) fn projection(test: &Test, side: Side, library: &Library, product: Option<&Product>) -> Outcome<Projection> {
    match product {
        Some(product) => whole(test, side, product),
        None => alone(test, side, library),
    }
}

/// The number of steps in a year, if the test says it.
pub(super) fn steps_per_year(test: &Test) -> Option<&'static str> {
    test.step.as_ref().map(|step| match step.text.as_str() {
        "year" => "1",
        "quarter" => "4",
        "month" => "12",
        _ => "24",
    })
}

/// Without the amendments only the subjects of changes are read, since the rest may name what the amendments add.
fn probe(expectation: &Expectation, side: Side) -> Probe {
    let ast::Statement { row, subject, value } = &expectation.statement;
    let zero = Expression { form: ast::Form::Quantity(Default::default()), span: value.span.clone() };
    let entity = row.as_ref().map(|row| row.entity.clone());
    match (side, &value.form) {
        (Side::Amended, _) => Probe { entity, subject: subject.clone(), expected: value.clone() },
        _ if !expectation.is_change => Probe { entity, subject: zero.clone(), expected: zero },
        (_, ast::Form::List(values)) => {
            let expected = Expression { form: ast::Form::List(vec![zero; values.len()]), span: value.span.clone() };
            Probe { entity, subject: subject.clone(), expected }
        }
        _ => Probe { entity, subject: subject.clone(), expected: zero },
    }
}

/// Adds what a test says to a recipe.
fn state(test: &Test, side: Side, recipe: &mut Recipe) -> Outcome<()> {
    if side == Side::Amended {
        recipe.amendments.extend(test.amendments.iter().cloned());
    }
    recipe.spares_unknown_givens = side == Side::Unamended;
    if let Some(date) = test.date {
        recipe.settings.push(constant("valuation_date", &calendar::show(date))?);
    }
    if let Some(count) = steps_per_year(test) {
        recipe.settings.push(constant("steps_per_year", count)?);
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
    recipe.probes.extend(test.expectations.iter().map(|expectation| probe(expectation, side)));
    Ok(())
}

/// Each row once, as it is first given.
fn declared_rows(test: &Test) -> Vec<&TestRow> {
    let is_first = |(at, row): &(usize, &TestRow)| {
        !test.rows[..*at].iter().any(|other| (&other.entity.text, &other.id.text) == (&row.entity.text, &row.id.text))
    };
    test.rows.iter().enumerate().filter(is_first).map(|(_, row)| row).collect()
}

fn whole(test: &Test, side: Side, product: &Product) -> Outcome<Projection> {
    if let Some(row) = test.rows.first() {
        let fault = error("a test of the whole product takes its rows from the product's data").at(&row.id.span);
        return Err(fault.hint("to give rows, name the rules to test after `of`").into());
    }
    let options = Options { scenarios: test.scenarios, ..Options::default() };
    let mut composed = Composed::new(product, &options)?;
    state(test, side, &mut composed.recipe)?;
    let model = composed.model()?;
    Projection::of_model(product, &options, composed, model)
}

/// What a test composes: the rules that it names or, if it names none, the product beside it.
pub fn recipe_of(test: &Test, product: Option<Recipe>) -> Outcome<Recipe> {
    let mut recipe = recipe(test, Side::Amended, product)?;
    if test.is_under_solvency {
        recipe.probes.clear();
    }
    Ok(recipe)
}

fn recipe(test: &Test, side: Side, product: Option<Recipe>) -> Outcome<Recipe> {
    let product_settings =
        vec![constant("valuation_date", USUAL_DATE)?, constant("horizon", "1 year / steps_per_year")?];
    let alone = Recipe { rules: test.rules.clone(), product_settings, is_partial: true, ..Recipe::default() };
    let mut recipe = product.filter(|_| test.rules.is_empty()).unwrap_or(alone);
    state(test, side, &mut recipe)?;
    Ok(recipe)
}

/// The rules run on the central path of a curve of zeros, unless the test gives `opening_rate` or a series.
fn alone(test: &Test, side: Side, library: &Library) -> Outcome<Projection> {
    let model = model::build(library, &recipe(test, side, None)?)?;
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
