//! The rows of an entity: their identifiers, their parents and their columns.

use super::contents::Book;
use super::source::DataSource;
use super::unread;
use crate::data::{Holds, Records};
use crate::engine::{Rows, Total};
use crate::model::unit::Type;
use crate::model::{Definition, EntityId, Field, Kind, Model, ROOT};
use crate::product::{Options, Product};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed, warning};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const ID: &str = "id";

pub(super) fn without_file(model: &Model, entity: EntityId, options: &Options) -> Result<(), Diagnostic> {
    let columns: Vec<&Field> =
        model.columns.iter().filter(|column| column.entity == entity).map(|column| &column.field).collect();
    let columns: Vec<&Field> = columns
        .into_iter()
        .filter(|field| {
            !field.may_be_blank && !options.by_row.contains_key(&model.entities.qualified(entity, &field.name))
        })
        .collect();
    let Some(first) = columns.first() else { return Ok(()) };
    let name = model.entities.name(entity);
    Err(error(format!(
        "`{name}` has no data file, and needs {}",
        listed(columns.iter().map(|field| &field.name), "and")
    ))
    .at(&first.span)
    .hint(format!("add `{name}: FILE` under `data` in product.yaml, or give the values under `parameters`")))
}

/// The texts of a column, which must all differ.
pub(super) fn identifiers(records: &Records, column: usize) -> Outcome<Vec<Box<str>>> {
    let mut seen: FxHashMap<&str, u32> = FxHashMap::with_capacity_and_hasher(records.rows.len(), Default::default());
    records.each(column, |row| {
        let id = records.text(row, column);
        match seen.insert(id, row as u32) {
            Some(first) => Err((
                format!("`{id}` is also on line {}", records.sheet.line(first as usize)),
                "each row needs one of its own".into(),
            )),
            None => Ok(id.into()),
        }
    })
}

/// Whether the last amount is the sum of the others; none if there are too few to tell.
fn ends_in_its_total(values: &[f64]) -> Option<bool> {
    let (last, others) =
        values.split_last().filter(|(_, others)| others.iter().filter(|value| **value != 0.0).count() > 1)?;
    Some((others.iter().sum::<f64>() - last).abs() <= 1e-7 * last.abs())
}

impl Book {
    pub(super) fn entity(
        &mut self,
        product: &Product,
        model: &Model,
        entity: EntityId,
        source: &DataSource,
        parents_are_known: bool,
    ) -> Outcome<Rows> {
        let sheet = source.sheet(product)?;
        let inputs = model
            .definitions
            .iter()
            .filter(|known| known.entity == entity && matches!(known.kind, Kind::Column | Kind::Parameter));
        let ancestors: Vec<EntityId> =
            model.entities.lineage(entity).skip(1).filter(|ancestor| *ancestor != ROOT).collect();
        let may_be_blank = |name: &str| {
            model.columns.iter().any(|own| own.entity == entity && own.field.name == name && own.field.may_be_blank)
        };
        let holds = |input: &Definition| match source.holds(&input.name, &input.value_type) {
            Holds::Numbers if may_be_blank(&input.name) => Holds::NumbersOrBlanks,
            _ if may_be_blank(&input.name) => Holds::TextOrBlanks,
            holds => holds,
        };
        let names = inputs.clone().map(|input| (input.name.as_str(), holds(input)));
        let links = ancestors.iter().map(|ancestor| model.entities.name(*ancestor)).chain([ID]);
        let wanted: Vec<(&str, Holds)> = names.chain(links.clone().map(|name| (name, Holds::Text))).collect();
        let mut records = source.records(&sheet, &wanted)?;
        // A column that a setting overrides is left unread on purpose.
        let given = inputs.filter(|input| input.kind == Kind::Column).map(|input| input.name.as_str());
        let own =
            model.columns.iter().filter(|column| column.entity == entity).map(|column| column.field.name.as_str());
        let names = given.chain(own).chain(links).chain(source.file.columns.keys().map(String::as_str));
        let read: Vec<usize> = names.filter_map(|name| records.find(source.heading(name)).ok()?).collect();
        records.wanted.retain(|(column, _)| read.contains(column));
        let mut faults = Faults::default();
        let id_column =
            if source.file.columns.contains_key(ID) { source.column(&records, ID).map(Some) } else { records.find(ID) };
        let has_ids = matches!(id_column, Ok(Some(_)));
        let numbered = || Ok((1..=records.rows.len()).map(|number| number.to_string().into()).collect());
        let ids = faults
            .keep(id_column)
            .and_then(|column| faults.keep(column.map_or_else(numbered, |column| identifiers(&records, column))));
        let parents = if parents_are_known {
            faults.keep(self.parents(model, entity, source, &records))
        } else {
            Some(vec![0; records.rows.len()])
        };
        let mut positions: Vec<u32> = (0..records.rows.len() as u32).collect();
        if let Some(parents) = &parents {
            positions.sort_by_key(|position| parents[*position as usize]);
        }
        let (mut totals, mut amounts) = (vec![], vec![]);
        for (id, column) in model.columns.iter().enumerate().filter(|(_, column)| column.entity == entity) {
            if self.by_row.contains_key(&model.entities.qualified(entity, &column.field.name)) {
                continue;
            }
            let Some(values) = faults.keep(source.values(&mut records, &column.field, &mut self.inputs)) else {
                continue;
            };
            if column.field.value_type.is_money() {
                let filled: Vec<f64> = values.iter().map(|value| if value.is_nan() { 0.0 } else { *value }).collect();
                totals.push((column.field.name.clone(), Total::of(&filled)));
                amounts.extend(ends_in_its_total(&filled));
            }
            self.inputs.columns[id] = Arc::new(positions.iter().map(|position| values[*position as usize]).collect());
        }
        if let Some(last) =
            records.rows.last().filter(|_| !amounts.is_empty() && amounts.iter().all(|is_total| *is_total))
        {
            let message = format!("{}: each amount of this last row is the sum of those above it", sheet.place(*last));
            let hint =
                "if it is a row of totals, remove it or write `Total` in its first cell; if it is not, move it up";
            // With few rows, or an identifier like the others, it may be chance.
            let is_named =
                ids.as_ref().is_some_and(|ids| has_ids && ids[ids.len() - 1].contains(|c: char| c.is_ascii_digit()));
            if is_named || records.rows.len() < 4 {
                self.warnings.push(warning(message).in_data(sheet.data_place(*last)).hint(hint))
            } else {
                faults.push(error(message).in_data(sheet.data_place(*last)).hint(hint))
            }
        }
        self.warnings.extend(source.warnings(product, &records));
        self.warnings.extend(unread::in_entity(model, entity, source, &records, &read));
        if records.rows.is_empty() {
            self.warnings.push(warning(format!("{} has no rows", sheet.name)));
        }
        self.summaries.push(source.summary(&sheet, records, totals));
        let Some((mut ids, parents)) = ids.zip(parents).filter(|_| faults.0.is_empty()) else { return Err(faults) };
        let ids = positions.iter().map(|position| std::mem::take(&mut ids[*position as usize])).collect();
        Ok(Rows { ids, parents: positions.iter().map(|position| parents[*position as usize]).collect(), positions })
    }

    /// A row names its parent in a column, which may be left out when there is only one parent. A parent with no
    /// file of its own goes by the name of the ancestor whose rows it mirrors.
    fn parents(&self, model: &Model, entity: EntityId, source: &DataSource, records: &Records) -> Outcome<Vec<u32>> {
        let lineage: Vec<EntityId> = model.entities.lineage(entity).skip(1).collect();
        let parents = &self.inputs.rows[lineage[0]];
        let has_file =
            |ancestor: &EntityId| self.summaries.iter().any(|summary| summary.name == model.entities.name(*ancestor));
        let Some(name) = lineage.iter().copied().find(has_file).map(|ancestor| model.entities.name(ancestor)) else {
            return Ok(vec![0; records.rows.len()]);
        };
        if parents.len() == 1 && !source.file.columns.contains_key(name) && records.find(name)?.is_none() {
            return Ok(vec![0; records.rows.len()]);
        }
        let column = source.column(records, name)?;
        let rows: FxHashMap<&str, u32> = parents.ids.iter().map(|id| &**id).zip(0..).collect();
        records.each(column, |row| {
            let id = records.text(row, column);
            rows.get(id).copied().ok_or_else(|| {
                (
                    format!("there is no {name} `{id}`"),
                    format!("write {}, or add it to its file", listed(&parents.ids, "or")),
                )
            })
        })
    }

    pub(super) fn give_rows(&mut self, model: &Model, name: &str, values: &[f64]) -> Result<(), Diagnostic> {
        let id =
            model.columns.iter().position(|column| model.entities.qualified(column.entity, &column.field.name) == name);
        let id = id.ok_or_else(|| {
            error(format!("`{name}` cannot be given row by row"))
                .hint("name a parameter or a column that nothing else sets, as `entity.name`")
        })?;
        let rows = &self.inputs.rows[model.columns[id].entity];
        let field = &model.columns[id].field;
        let is_allowed = |value: &f64| {
            (field.low..=field.high).contains(value)
                && if field.value_type == Type::Boolean {
                    [0.0, 1.0].contains(value)
                } else {
                    field.value_type.is_numeric()
                }
        };
        if values.len() != rows.len() || !values.iter().all(is_allowed) {
            return Err(error(format!(
                "`{name}` needs {} values, each {} within its limits",
                rows.len(),
                field.value_type.phrase()
            ))
            .hint("give one for each row of the file"));
        }
        self.inputs.columns[id] = Arc::new(rows.positions.iter().map(|position| values[*position as usize]).collect());
        Ok(())
    }
}
