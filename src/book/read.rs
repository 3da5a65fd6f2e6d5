//! Gives each data file of a product to the entity, the table or the series that it is for.

use super::contents::Book;
use super::entity::without_file;
use super::parameters::{PARAMETERS, parameters};
use super::source::{BLANK, DataSource};
use crate::engine::Rows;
use crate::model::term::Form;
use crate::model::{self, Kind, Model, ROOT};
use crate::product::{Options, Product};
use crate::syntax::diagnostic::{Faults, Outcome, error, listed};
use std::sync::Arc;

impl Book {
    pub fn read(product: &Product, model: &Model, sources: &[DataSource], options: &Options) -> Outcome<Book> {
        let mut book = Book { by_row: options.by_row.clone(), ..Book::default() };
        book.inputs.symbols = model.symbols.clone();
        book.inputs.columns = vec![Arc::default(); model.columns.len()];
        let mut faults = Faults::default();
        for source in named(sources, PARAMETERS) {
            // Its values are already in the model, which may be kept from an earlier run.
            faults.keep(parameters(product, source, &mut book.warnings));
        }
        book.read_entities(product, model, sources, options, &mut faults);
        book.read_tables(product, model, sources, &mut faults);
        refuse_keys_of_tables(model, sources, &mut faults);
        book.read_others(product, model, sources, &mut faults);
        // A file that serves several tables is read once for each.
        let mut distinct = Faults::default();
        for warning in std::mem::take(&mut book.warnings) {
            distinct.push(warning);
        }
        faults.or(Book { warnings: distinct.0, ..book })
    }

    fn read_entities(
        &mut self,
        product: &Product,
        model: &Model,
        sources: &[DataSource],
        options: &Options,
        faults: &mut Faults,
    ) {
        // The rows of an entity whose file is faulty are unknown, so its children are not held to them.
        let mut is_sound = vec![];
        for entity in model.entities.ids() {
            let parent = model.entities.0[entity].parent;
            let parents_are_known = parent.is_none_or(|parent| is_sound[parent]);
            let rows = match named(sources, model.entities.name(entity)).next().filter(|_| entity != ROOT) {
                Some(source) => faults.keep(self.entity(product, model, entity, source, parents_are_known)),
                None => faults
                    .keep(without_file(model, entity, options))
                    .map(|()| Rows::one_each(parent.map(|parent| &*self.inputs.rows[parent]))),
            };
            is_sound.push(rows.is_some());
            // Without a file, the columns that may be blank are.
            for (values, column) in self.inputs.columns.iter_mut().zip(&model.columns) {
                if column.entity == entity && column.field.may_be_blank && values.is_empty() {
                    *values = Arc::new(vec![BLANK; rows.as_ref().map_or(0, Rows::len)]);
                }
            }
            self.inputs.rows.push(Arc::new(rows.unwrap_or_else(|| Rows::one_each(None))));
        }
        if is_sound.iter().all(|sound| *sound) {
            for (name, values) in &options.by_row {
                faults.keep(self.give_rows(model, name, values));
            }
        }
    }

    fn read_tables(&mut self, product: &Product, model: &Model, sources: &[DataSource], faults: &mut Faults) {
        // An amendment may have replaced every formula that read a table.
        let formulas = model.of_kind(Kind::Table).map(|(_, table)| table.value).collect::<Vec<_>>();
        let live = std::cell::LazyCell::new(|| model.live_terms());
        let is_read = |id: usize| {
            live.iter().any(|term| {
                !formulas.contains(term) && matches!(model.terms[*term].form, Form::Lookup(read, _) if read == id)
            })
        };
        for (id, table) in model.tables.iter().enumerate() {
            let name = table.value.name.as_str();
            let has_data = named(sources, name).next().is_some() || !table.rows.is_empty();
            if !has_data && !model::CURVE_TABLES.contains(&name) && is_read(id) {
                let fault = error(format!("the table `{name}` has no data")).at(&table.value.span);
                faults.push(fault.hint(format!("add `{name}: FILE` under `data` in product.yaml")));
            }
            for source in named(sources, name) {
                faults.keep(self.table(product, model, id, source));
            }
        }
    }

    /// A file that is for no entity and no table must be for a series of draws.
    fn read_others(&mut self, product: &Product, model: &Model, sources: &[DataSource], faults: &mut Faults) {
        let entities = model.entities.0[1..].iter().map(|entity| &entity.name);
        let known: Vec<&String> = entities.chain(table_names(model)).collect();
        for source in sources {
            let name = &source.name.text;
            if name == PARAMETERS || known.contains(&name) {
                continue;
            }
            if model.of_kind(Kind::Series).any(|(_, series)| series.name == *name) {
                faults.keep(self.draws(product, source));
            } else {
                let fault = error(format!("the product has no entity, table or series named `{name}`"))
                    .at(&source.name.span)
                    .suggest(name, &known);
                faults.push(fault.or_hint(format!("data can be given for {}", listed(&known, "and"))));
            }
        }
    }
}

fn named<'a>(sources: &'a [DataSource], name: &'a str) -> impl Iterator<Item = &'a DataSource> {
    sources.iter().filter(move |source| source.name.text == name)
}

fn table_names(model: &Model) -> impl Iterator<Item = &String> {
    let defined = model.of_kind(Kind::Table).map(|(_, table)| &table.name);
    defined.chain(model.tables.iter().map(|table| &table.value.name))
}

/// Refuses, for a file that is no table's, what only a table can have.
fn refuse_keys_of_tables(model: &Model, sources: &[DataSource], faults: &mut Faults) {
    for (position, source) in sources.iter().enumerate() {
        let is_table = table_names(model).any(|name| *name == source.name.text);
        let is_repeated = named(&sources[..position], &source.name.text).next().is_some();
        if !is_table && (is_repeated || source.file.across.is_some() || !source.file.keys.is_empty()) {
            let fault = error("only a table takes several files, `across` or `keys`").at(&source.name.span);
            faults.push(fault.hint("give one file, with one row for each row"));
        }
    }
}
