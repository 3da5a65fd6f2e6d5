//! What a run asks of the engine, and whether the economy can answer it.

use super::detail::Detail;
use crate::compile::{Plan, Request, Subject};
use crate::economy::DEFLATOR;
use crate::model::unit::{NUMBER, Type};
use crate::model::{DefinitionId, EntityId, ROOT};
use crate::projection::Projection;
use crate::projection::tables::OPENING_RATE;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed, warning};

/// The statistics, then the checks, then the detail.
pub fn requests(projection: &Projection, detail: &Detail) -> Outcome<Vec<Request>> {
    let model = &projection.model;
    let mut faults = Faults::default();
    let whole = |subject, entity| Request { subject, entity, by_row: false, by_date: false };
    let has_rows = |entity: EntityId| projection.inputs.rows[entity].len() != 1;
    for statistic in model.statistics.iter().filter(|statistic| has_rows(statistic.entity)) {
        let term = &model.terms[statistic.term];
        let rows = model.entities.name(statistic.entity);
        if !term.value_type.is_money() && term.value_type != Type::Zero {
            let fault = error(format!("this result has one figure for each {rows}, and only money adds up over rows"))
                .at(&term.span);
            faults.push(fault.hint(format!(
                "write it in a rule without `for`, with `sum({rows}.x)` or `average({rows}.x, {rows}.weight)`"
            )));
        }
    }
    let mut requests: Vec<Request> = model
        .statistics
        .iter()
        .map(|statistic| Request {
            by_date: model.terms[statistic.term].by_date,
            ..whole(Subject::Term(statistic.term), statistic.entity)
        })
        .collect();
    let by_row =
        requests.iter().filter(|request| detail.by_row && is_listed(projection, request.entity) && !request.by_date);
    let by_row: Vec<Request> = by_row.map(|request| Request { by_row: true, ..*request }).collect();
    requests.extend(model.checks.iter().map(|check| whole(Subject::Breaches(check.condition), check.entity)));
    requests.extend(by_row);
    let asked: Vec<DefinitionId> =
        detail.outputs.iter().filter_map(|name| faults.keep(model.find_value(name))).collect();
    for id in indexmap::IndexSet::<DefinitionId>::from_iter(model.outputs.iter().chain(&asked).copied()) {
        let definition = &model.definitions[id];
        let request = whole(Subject::Definition(id), definition.entity);
        let by_date = model.terms[definition.value].by_date;
        let adds_up = !has_rows(definition.entity)
            || definition.value_type.is_money()
            || matches!(definition.value_type, Type::Amount(NUMBER) | Type::Zero);
        let wanted = [
            (detail.by_date && adds_up && (by_date || !has_rows(definition.entity)))
                .then_some(Request { by_date: true, ..request }),
            (detail.by_row && is_listed(projection, definition.entity) && (!by_date || asked.contains(&id)))
                .then_some(Request { by_row: true, by_date, ..request }),
        ];
        let fault = |cause: &str| error(format!("`{}` cannot be an output: {cause}", definition.name));
        if !definition.indices.is_empty()
            || !definition.value_type.is_numeric() && definition.value_type != Type::Boolean
        {
            faults.push(
                fault("it is not one number")
                    .hint("define a value that sums it or picks from it, or use `avenant explain`"),
            );
        } else if asked.contains(&id) && wanted.iter().all(Option::is_none) {
            faults.push(fault("it has no total by date").hint("add `--by-row`"));
        }
        requests.extend(wanted.into_iter().flatten());
    }
    faults.or(requests)
}

/// Whether an entity has figures by row. A book of one row has; a lone fund that only holds the book has not.
fn is_listed(projection: &Projection, entity: EntityId) -> bool {
    let entities = &projection.model.entities;
    let has_file = projection.summaries.iter().any(|file| file.name == entities.name(entity));
    let holds_others = entities.ids().any(|other| entities.lineage(other).nth(1) == Some(entity));
    projection.inputs.rows[entity].len() != 1 || entity != ROOT && (has_file || !holds_others)
}

/// Refuses rules that read what the economy does not have, and warns of a curve that nothing reads.
pub fn check_economy(projection: &Projection, plan: &Plan) -> Outcome<Option<Diagnostic>> {
    let known = projection.economy.series_names();
    let mut faults = Faults::default();
    let read: Vec<_> = plan.series().into_iter().map(|series| &projection.model.series[series]).collect();
    for name in read.iter().filter(|name| !known.contains(&name.text.as_str())) {
        let fault = error(format!("the economy has no series `{}`", name.text))
            .at(&name.span)
            .note(format!("it has {}", listed(&known, "and")));
        faults.push(fault.suggest(&name.text, &known).or_hint(if projection.economy.stored.is_some() {
            "add it to the scenario set"
        } else {
            "add it under `economy: indices:` in product.yaml"
        }));
    }
    if let Some(set) = projection.economy.stored.as_ref().filter(|set| plan.reads_prices() && set.maturities.is_empty())
    {
        let fault = error(format!("{} has no zero-coupon prices, and the rules read them", set.name));
        faults.push(fault.hint("add `zero_coupons` to the description of the set"));
    }
    let is_generated =
        |name: &str| name == DEFLATOR || projection.economy.generator.indices.iter().any(|index| index.name == name);
    let opening_rate = projection.model.tables.iter().position(|table| table.value.name == OPENING_RATE);
    let needs_curve = plan.reads_prices()
        || read.iter().any(|name| is_generated(&name.text))
        || opening_rate.is_some_and(|table| plan.reads_table(table));
    if needs_curve && !projection.has_curve && opening_rate.is_some() {
        faults.push(
            error("the rules discount or read interest rates, and the product has no curve")
                .hint("add `economy: {curve: FILE}` to product.yaml, or give `--curve FILE`"),
        );
    }
    let is_ignored = projection.manifest.options.curve.is_some() && (!needs_curve || opening_rate.is_none());
    faults.or(is_ignored.then(|| warning("`--curve` changes nothing: this product does not read the curve")))
}
