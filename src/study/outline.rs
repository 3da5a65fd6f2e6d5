//! The composed product, as `avenant doc` shows it.

use crate::compile::Plan;
use crate::model::term::Form;
use crate::model::{Definition, DefinitionId, Kind, Model, Origin};
use crate::product::Product;
use crate::projection::Projection;
use crate::run::{Detail, requests};
use crate::syntax::diagnostic::{Outcome, Severity};
use serde::Serialize;

#[derive(Serialize)]
pub struct Outline {
    name: String,
    description: String,
    entities: Vec<(String, usize)>,
    rules: Vec<Rule>,
    definitions: Vec<Entry>,
    steps: String,
}

#[derive(Serialize)]
struct Rule {
    name: String,
    is_amendment: bool,
    citation: Option<String>,
    description: String,
    place: String,
    definitions: Vec<DefinitionId>,
    /// The definitions that an amendment changes.
    changes: Vec<DefinitionId>,
    /// Each check's severity, condition and message.
    checks: Vec<(&'static str, String, String)>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    entity: String,
    kind: &'static str,
    unit: String,
    description: String,
    text: String,
    value: Option<String>,
    changes: Vec<(String, String)>,
    reads: Vec<DefinitionId>,
    read_by: Vec<DefinitionId>,
}

pub fn outline(product: &Product, projection: &Projection) -> Outcome<Outline> {
    let model = &*projection.model;
    let reads: Vec<Vec<DefinitionId>> = (0..model.definitions.len()).map(|id| reads(model, id)).collect();
    let mut read_by = vec![vec![]; reads.len()];
    reads.iter().enumerate().for_each(|(reader, read)| read.iter().for_each(|id| read_by[*id].push(reader)));
    let entry = |(id, definition): (DefinitionId, &Definition)| Entry {
        name: if definition.kind == Kind::Result { definition.name.clone() } else { model.full_name(id) },
        entity: model.entities.name(definition.entity).into(),
        kind: definition.kind.word(),
        unit: definition.value_type.to_string(),
        description: definition.span.description(),
        text: definition.span.unindented(),
        value: projection
            .manifest
            .parameters
            .get(&model.short_name(id))
            .filter(|_| definition.kind == Kind::Parameter)
            .cloned(),
        changes: definition
            .changes
            .iter()
            .filter_map(|change| Some((change.amendment.clone()?, change.span.unindented())))
            .collect(),
        reads: reads[id].clone(),
        read_by: std::mem::take(&mut read_by[id]),
    };
    let plan = Plan::new(model, &requests(projection, &Detail::default())?)?;
    let rules = model
        .rules
        .iter()
        .map(|origin| rule(model, origin, false))
        .chain(model.amendments.iter().map(|origin| rule(model, origin, true)));
    let lineage = |entity| {
        model
            .entities
            .lineage(entity)
            .filter(|known| *known != 0)
            .map(|known| model.entities.name(known))
            .collect::<Vec<_>>()
            .join(" in ")
    };
    Ok(Outline {
        name: product.name.clone(),
        description: product.description().into(),
        entities: model
            .entities
            .ids()
            .skip(1)
            .map(|entity| (lineage(entity), projection.inputs.rows[entity].len()))
            .collect(),
        rules: rules.collect(),
        definitions: model.definitions.iter().enumerate().map(entry).collect(),
        steps: plan.assemble(model, &projection.inputs.counts(), projection.economy.scenarios > 0).show(model, false),
    })
}

/// The definitions that one reads, through functions too.
fn reads(model: &Model, id: DefinitionId) -> Vec<DefinitionId> {
    let definition = &model.definitions[id];
    let mut found = std::collections::BTreeSet::new();
    let mut terms = model.terms_under(definition.terms().to_vec());
    while let Some(term) = terms.pop() {
        match model.terms[term].form {
            Form::Reference(other, _) => _ = found.insert(other),
            Form::Statistic(statistic) => terms.extend(model.terms_under(vec![model.statistics[statistic].term])),
            Form::Lookup(table, _) => found.extend(
                model
                    .of_kind(Kind::Table)
                    .filter(|(_, known)| known.name == model.tables[table].value.name)
                    .map(|(id, _)| id),
            ),
            _ => {}
        }
    }
    found.into_iter().collect()
}

fn rule(model: &Model, origin: &Origin, is_amendment: bool) -> Rule {
    let ids = |keeps: &dyn Fn(&Definition) -> bool| {
        (0..model.definitions.len()).filter(|id| keeps(&model.definitions[*id])).collect()
    };
    let checks = model
        .checks
        .iter()
        .filter(|check| check.origin.span == origin.span && !check.message[0].0.starts_with('`'))
        .map(|check| {
            let message = check.message.iter().map(|(text, value)| {
                format!(
                    "{text}{}",
                    value.map(|term| format!("{{{}}}", model.terms[term].span.text())).unwrap_or_default()
                )
            });
            (
                if check.severity == Severity::Error { "error" } else { "warning" },
                check.span.one_line(),
                message.collect(),
            )
        });
    Rule {
        name: origin.name.clone(),
        is_amendment,
        citation: origin.citation.clone(),
        description: origin.span.description(),
        place: origin.span.place(),
        definitions: ids(&|definition| definition.origin.span == origin.span),
        changes: ids(&|definition| definition.changes.iter().any(|change| origin.span.contains(&change.span))),
        checks: checks.collect(),
    }
}
