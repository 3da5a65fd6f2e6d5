//! A product's data and opening values, row by row, for a script.

use super::values::{Answer, floats, misuse, raise};
use crate::book::FileSummary;
use crate::data::{Conventions, Records, normalised};
use crate::economy::Scenario;
use crate::engine::{Evaluator, Point};
use crate::model::term::Form;
use crate::model::unit::Type;
use crate::model::{DefinitionId, EntityId, Kind, Model};
use crate::projection::{Projection, faults};
use rhai::{Array, Dynamic, Map};

/// The opening value of a definition for each row, on the central path.
pub fn fixed_values(projection: &Projection, id: DefinitionId) -> Answer<Vec<Dynamic>> {
    let model = &projection.model;
    let definition = &model.definitions[id];
    let path = projection.path(Scenario::Central);
    let mut evaluator = Evaluator::new(model, &projection.inputs, Some(&path));
    if !definition.indices.is_empty() || !model.has_opening(id) {
        return Err(misuse(format!("`{}` has no single opening value", definition.name), "read it from a run"));
    }
    let value = |row| match evaluator.definition(id, &[], Point { entity: definition.entity, row, step: 0 }) {
        Ok(value) => Ok(dynamic(projection, value, &definition.value_type)),
        Err(fault) => Err(raise(faults::describe(model, &projection.inputs, &fault, None))),
    };
    (0..projection.inputs.rows[definition.entity].len()).map(value).collect()
}

fn dynamic(projection: &Projection, value: f64, value_type: &Type) -> Dynamic {
    match value_type {
        _ if value.is_nan() => Dynamic::UNIT,
        Type::Boolean => Dynamic::from_bool(value != 0.0),
        _ if value_type.is_numeric() => Dynamic::from_float(value),
        _ => value_type.show(value, &projection.inputs.symbols).into(),
    }
}

/// An entity's data in the order of its file: `id`, the parent, the columns under the rules' names, and the file's
/// other columns.
pub fn rows(projection: &Projection, name: &str) -> Answer<Array> {
    let Projection { model, inputs, summaries, .. } = projection;
    let unknown = || misuse(format!("the product has no entity `{name}`"), "`avenant doc` lists its entities");
    let entity = model.entities.find(name).ok_or_else(unknown)?;
    let order = inputs.rows[entity].in_file_order();
    let mut maps = vec![Map::new(); order.len()];
    for file in summaries.iter().filter(|file| file.name == name) {
        add_unread_columns(&mut maps, model, entity, file);
    }
    add(&mut maps, "id", order.iter().map(|row| (&*inputs.rows[entity].ids[*row]).into()));
    let has_file = |ancestor: &EntityId| summaries.iter().any(|file| file.name == model.entities.name(*ancestor));
    if let Some(parent) = model.entities.lineage(entity).skip(1).find(has_file) {
        let parents = order.iter().map(|row| inputs.ancestor(&model.entities, entity, *row, parent));
        add(&mut maps, model.entities.name(parent), parents.map(|row| (&*inputs.rows[parent].ids[row]).into()));
    }
    for term in model.live_terms() {
        if let Form::Column(id) = model.terms[term].form
            && model.columns[id].entity == entity
        {
            let field = &model.columns[id].field;
            let value = |row: &usize| dynamic(projection, inputs.columns[id][*row], &field.value_type);
            add(&mut maps, &field.name, order.iter().map(value));
        }
    }
    Ok(maps.into_iter().map(Dynamic::from_map).collect())
}

/// The columns that no rule names. Each holds numbers if all its cells do, and texts otherwise.
fn add_unread_columns(maps: &mut [Map], model: &Model, entity: EntityId, file: &FileSummary) {
    let is_read = |heading: &str| {
        let own = model.definitions.iter().filter(|known| known.entity == entity);
        own.filter(|known| matches!(known.kind, Kind::Parameter | Kind::Column))
            .any(|known| normalised(&known.name) == normalised(heading))
    };
    let mut records = Records::from_row(&file.sheet, None, 0, Conventions::default());
    records.rows = file.records.clone();
    for (column, heading) in file.headings.iter().enumerate() {
        if heading.is_empty() || file.mapped.contains(heading) || is_read(heading) {
            continue;
        }
        let values = match records.numbers(column, f64::MIN, f64::MAX) {
            Ok(numbers) => floats(&numbers),
            Err(_) => file.records.iter().map(|row| records.text(*row, column).into()).collect(),
        };
        add(maps, &normalised(heading), values);
    }
}

fn add(maps: &mut [Map], key: &str, values: impl IntoIterator<Item = Dynamic>) {
    for (map, value) in maps.iter_mut().zip(values) {
        map.insert(key.into(), value);
    }
}
