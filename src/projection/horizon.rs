//! Works out the clock from a model's valuation date, step and horizon, which may depend on the data.

use super::clock::Clock;
use super::faults;
use crate::data::Date;
use crate::engine::{Evaluator, Inputs, Point};
use crate::model::Model;
use crate::model::operation::whole;
use crate::model::term::Form;
use crate::syntax::diagnostic::{Outcome, error, listed};
use crate::syntax::source::Span;

const MOST_STEPS: f64 = 5000.0;

pub fn clock_of(model: &Model, inputs: &Inputs) -> Outcome<Clock> {
    let (valuation_date, _) = fixed_value(model, inputs, "valuation_date")?;
    let (steps_per_year, step_span) = fixed_value(model, inputs, "steps_per_year")?;
    let (horizon, span) = fixed_value(model, inputs, "horizon")?;
    if ![1.0, 4.0, 12.0, 24.0].contains(&steps_per_year) {
        let steps = listed(["year", "quarter", "month", "half-month"], "or");
        let fault = error("a year has 1, 4, 12 or 24 steps").at(&step_span);
        return Err(fault.hint(format!("set `step:` to {steps}")).into());
    }
    let terms = model.terms_under(vec![model.definitions[model.find_value("horizon")?].value]);
    if horizon <= 0.0 && terms.iter().any(|term| matches!(model.terms[*term].form, Form::Rows { .. })) {
        return Err(error("there is nothing to project: no row of the data runs beyond the valuation date")
            .label(&span, "the horizon is taken from the data")
            .hint("check the rows and `valuation_date`; to run all the same, state `horizon: 1 year`")
            .into());
    }
    let count = horizon * steps_per_year;
    let steps = whole(count).filter(|steps| (1.0..=MOST_STEPS).contains(steps)).ok_or_else(|| {
        error(format!("the horizon is {count} steps, and must be a whole number from 1 to {MOST_STEPS}"))
            .at(&span)
            .hint("write it in years or months, as in `horizon: 40 years`")
    })?;
    Ok(Clock { valuation_date: Date::from_days(valuation_date), steps_per_year, steps: steps as usize })
}

/// A value, and where its formula is written.
fn fixed_value(model: &Model, inputs: &Inputs, name: &str) -> Outcome<(f64, Span)> {
    let id = model.find_value(name)?;
    let term = &model.terms[model.definitions[id].value];
    if term.by_date || term.by_scenario {
        let fault = error(format!("`{name}` cannot vary by date or scenario")).at(&term.span);
        return Err(fault.hint("use parameters and data only").into());
    }
    let value = Evaluator::new(model, inputs, None).definition(id, &[], Point::START);
    Ok((value.map_err(|fault| faults::describe(model, inputs, &fault, None))?, term.span.clone()))
}
