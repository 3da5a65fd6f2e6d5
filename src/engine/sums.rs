//! Sums over many rows in one scenario. The interpreter runs them for the evaluator, which would be slow at them.

use super::inputs::{Inputs, Paths};
use super::job::{Job, Tuning};
use super::point::Point;
use crate::compile::{Plan, Request, Subject};
use crate::model::term::{Form, TermId};
use crate::model::{Kind, Model};
use rustc_hash::FxHashMap;

/// A sum is large above this many rows times dates.
const MOST_BY_HAND: usize = 2000;
const MOST_KEPT: usize = 30_000_000;

/// For each sum, its values by date and then by row.
#[derive(Default)]
pub struct LargeSums(FxHashMap<TermId, Vec<f64>>);

pub fn is_large(model: &Model, inputs: &Inputs, term: TermId) -> bool {
    matches!(model.terms[term].form, Form::Rows { from, to, .. }
        if inputs.rows[from].len() * inputs.last_step > MOST_BY_HAND * inputs.rows[to].len())
}

/// Whether a term has a value without that of an index around it.
fn stands_alone(model: &Model, term: TermId) -> bool {
    let forms: Vec<&Form> = model.terms_under(vec![term]).into_iter().map(|term| &model.terms[term].form).collect();
    let binds = |read| {
        forms
            .iter()
            .any(|form| matches!(form, Form::Range { variable, .. } | Form::Solve { variable, .. } if variable == read))
    };
    forms.iter().all(|form| match form {
        Form::Variable(variable) => binds(variable),
        form => !matches!(form, Form::Statistic(_) | Form::Missing(_)),
    })
}

/// A term's value for some rows at one step, if they are many, sound, and not too many to keep for all steps.
pub fn each_row(model: &Model, inputs: &Inputs, paths: &dyn Paths, term: TermId, points: &[Point]) -> Option<Vec<f64>> {
    let (Point { entity, step, .. }, by_date) = (*points.first()?, model.terms[term].by_date);
    let (rows, date) = (inputs.rows[entity].len(), if by_date { step.checked_sub(1)? } else { 0 });
    let is_worth_it =
        points.len() * inputs.last_step > MOST_BY_HAND && (!by_date || rows * inputs.last_step < MOST_KEPT);
    let request = Request { subject: Subject::Term(term), entity, by_row: true, by_date };
    let values = (is_worth_it && stands_alone(model, term)).then(|| run(model, inputs, paths, &[request]))??.concat();
    points.iter().map(|point| values.get(date * rows + point.row).copied().filter(|value| value.is_finite())).collect()
}

/// The values of a large sum that reads data alone, for each row of its entity. It may be wanted before the product
/// has its dates, its economy and all its tables.
fn of_data(model: &Model, inputs: &Inputs, id: TermId) -> Option<Vec<f64>> {
    let term = &model.terms[id];
    let Form::Rows { from, to, .. } = term.form else { return None };
    let is_large = inputs.rows[from].len() > MOST_BY_HAND * inputs.rows[to].len();
    if !is_large || term.by_date || term.by_scenario || model.sums_over_time(id) || !stands_alone(model, id) {
        return None;
    }
    let plan =
        Plan::new(model, &[Request { subject: Subject::Term(id), entity: to, by_row: true, by_date: false }]).ok()?;
    let mut unbuilt = inputs.tables.len()..model.tables.len() + model.tabulated.len();
    let job = Job { model, plan: &plan, inputs, tuning: &Tuning::default(), room: || None };
    if unbuilt.any(|table| plan.reads_table(table)) { None } else { job.run_one(&NoEconomy).ok()?.pop() }
}

struct NoEconomy;

impl Paths for NoEconomy {
    fn series(&self, _: usize, _: usize) -> &[f64] {
        &[f64::NAN]
    }

    fn zero_coupons(&self, _: usize, _: f64, _: usize, prices: &mut [f64]) {
        prices.fill(f64::NAN);
    }
}

fn run(model: &Model, inputs: &Inputs, paths: &dyn Paths, requests: &[Request]) -> Option<Vec<Vec<f64>>> {
    Job { model, plan: &Plan::new(model, requests).ok()?, inputs, tuning: &Tuning::default(), room: || None }
        .run_one(paths)
        .ok()
}

impl LargeSums {
    /// Those of the whole model, and `wanted`, in one run.
    pub fn new(model: &Model, inputs: &Inputs, paths: &dyn Paths, wanted: TermId) -> LargeSums {
        let definitions = model.definitions.iter().filter(|definition| definition.kind != Kind::Result);
        let formulas =
            definitions.map(|definition| definition.value).chain(model.checks.iter().map(|check| check.condition));
        let mut terms = model.terms_under(
            formulas.chain(model.statistics.iter().map(|statistic| statistic.term)).chain([wanted]).collect(),
        );
        terms.retain(|term| is_large(model, inputs, *term) && stands_alone(model, *term));
        let request = |term: &TermId| Request {
            subject: Subject::Term(*term),
            entity: model.terms[*term].entity,
            by_row: true,
            by_date: model.terms[*term].by_date,
        };
        let values = run(model, inputs, paths, &terms.iter().map(request).collect::<Vec<_>>());
        LargeSums(terms.into_iter().zip(values.unwrap_or_default()).collect())
    }

    /// Adds a sum that needs no economy, if it is large.
    pub fn add_of_data(&mut self, model: &Model, inputs: &Inputs, id: TermId) {
        self.0.entry(id).or_insert_with(|| of_data(model, inputs, id).unwrap_or_default());
    }

    /// None for a sum with a fault, which the evaluator must trace, and outside the steps.
    pub fn get(&self, model: &Model, inputs: &Inputs, id: TermId, point: Point) -> Option<f64> {
        let (term, values) = (&model.terms[id], self.0.get(&id)?);
        let date = if term.by_date { point.step.checked_sub(1)? } else { 0 };
        let row = inputs.ancestor(&model.entities, point.entity, point.row, term.entity);
        values.get(date * inputs.rows[term.entity].len() + row).copied().filter(|value| value.is_finite())
    }
}
