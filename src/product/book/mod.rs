//! Reads a product's data files: the rows and columns of each entity, the tables, and the draws.

mod entity;
mod inherited;
mod source;
mod table;
mod unread;

pub use source::{DataSource, namesake, sources};

use super::prepare::{path, setting};
use super::tables::TableData;
use super::{Options, Product};
use crate::data::{Holds, Sheet};
use crate::economy::Draws;
use crate::engine::{Inputs, Rows};
use crate::model::term::Form;
use crate::model::{self, Kind, Model, ROOT, Setting};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use crate::syntax::source::{Source, Span};
use entity::{identifiers, without_file};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The key of the file that holds parameter values.
pub const PARAMETERS: &str = "parameters";

/// What `avenant check` says of a file.
pub struct FileSummary {
    pub name: String,
    pub file: String,
    pub rows: usize,
    pub totals: Vec<(String, f64)>,
    pub notes: Vec<String>,
    /// The cells themselves, with the sheet's row of headings and its rows of data.
    pub sheet: Arc<Sheet>,
    pub headings: Vec<String>,
    pub records: Vec<usize>,
    /// The headings that hold a value of the rules under another name.
    pub mapped: Vec<String>,
}

#[derive(Default)]
pub struct Book {
    pub inputs: Inputs,
    pub tables: FxHashMap<usize, TableData>,
    /// For each series of draws, its name, its file and its values.
    pub draws: Vec<(String, String, Arc<Draws>)>,
    pub summaries: Vec<FileSummary>,
    pub warnings: Vec<Diagnostic>,
    by_row: IndexMap<String, Arc<Vec<f64>>>,
}

/// The settings in a file of names and values.
pub fn parameters(product: &Product, source: &DataSource, warnings: &mut Vec<Diagnostic>) -> Outcome<Vec<Setting>> {
    let sheet = source.sheet(product)?;
    let mut records = source.records(&sheet, &[("name", Holds::Text), ("value", Holds::Numbers)])?;
    let (names, values) = (source.column(&records, "name")?, source.column(&records, "value")?);
    identifiers(&records, names)?;
    let rows = records.rows.clone();
    records.rows.retain(|row| {
        sheet
            .cell(*row, values)
            .text
            .trim_end_matches(['E', 'U', 'R'])
            .chars()
            .all(|c| !c.is_alphabetic() || matches!(c, 'e' | 'E'))
    });
    records.rows.retain(|row| crate::syntax::calendar::parse(sheet.cell(*row, values).text).is_none());
    let numbers = records.numbers(values, f64::MIN, f64::MAX)?;
    warnings.extend(source.warnings(product, &records));
    let mut faults = Faults::default();
    let settings = rows.iter().filter_map(|row| {
        let number =
            records.rows.iter().position(|known| known == row).map(|position| format!("{:?}", numbers[position]));
        let (name, value) = (records.text(*row, names), number.unwrap_or_else(|| records.text(*row, values).into()));
        let line = Source::new(sheet.place(*row), format!("{name} = {value}"));
        faults.keep(setting(path(&Span::new(&line, 0, name.len())), &Span::new(&line, name.len() + 3, line.text.len())))
    });
    let settings = settings.collect();
    faults.or(settings)
}

pub fn read(product: &Product, model: &Model, sources: &[DataSource], options: &Options) -> Outcome<Book> {
    let mut book = Book { by_row: options.by_row.clone(), ..Book::default() };
    book.inputs.symbols = model.symbols.clone();
    book.inputs.columns = vec![Arc::default(); model.columns.len()];
    let mut faults = Faults::default();
    let source_of = |name: &str| sources.iter().find(|source| source.name.text == name);
    for source in sources.iter().filter(|source| source.name.text == PARAMETERS) {
        // Its values are already in the model, which may be kept from an earlier run.
        faults.keep(parameters(product, source, &mut book.warnings));
    }
    // The rows of an entity whose file is faulty are unknown, so its children are not held to them.
    let mut is_sound = vec![];
    for entity in model.entities.ids() {
        let parent = model.entities.0[entity].parent;
        let rows = match source_of(model.entities.name(entity)).filter(|_| entity != ROOT) {
            Some(source) => {
                faults.keep(book.entity(product, model, entity, source, parent.is_none_or(|parent| is_sound[parent])))
            }
            None => faults
                .keep(without_file(model, entity, options))
                .map(|()| Rows::one_each(parent.map(|parent| &*book.inputs.rows[parent]))),
        };
        is_sound.push(rows.is_some());
        // Without a file, the columns that may be blank are.
        for (values, column) in book.inputs.columns.iter_mut().zip(&model.columns) {
            if column.entity == entity && column.field.may_be_blank && values.is_empty() {
                *values = Arc::new(vec![source::BLANK; rows.as_ref().map_or(0, Rows::len)]);
            }
        }
        book.inputs.rows.push(Arc::new(rows.unwrap_or_else(|| Rows::one_each(None))));
    }
    for (name, values) in options.by_row.iter().filter(|_| is_sound.iter().all(|sound| *sound)) {
        faults.keep(book.give_rows(model, name, values));
    }
    // An amendment may have replaced every formula that read a table.
    let formulas = model.of_kind(Kind::Table).map(|(_, table)| table.value).collect::<Vec<_>>();
    let live = std::cell::LazyCell::new(|| model.live_terms());
    let is_read = |id: usize| {
        live.iter().any(|term| {
            !formulas.contains(term) && matches!(model.terms[*term].form, Form::Lookup(read, _) if read == id)
        })
    };
    for (id, table) in model.tables.iter().enumerate() {
        let name = &table.value.name;
        let files: Vec<&DataSource> = sources.iter().filter(|source| source.name.text == *name).collect();
        if files.is_empty() && table.rows.is_empty() && !model::CURVE_TABLES.contains(&name.as_str()) && is_read(id) {
            let fault = error(format!("the table `{name}` has no data")).at(&table.value.span);
            faults.push(fault.hint(format!("add `{name}: FILE` under `data` in product.yaml")));
        }
        files.into_iter().for_each(|source| _ = faults.keep(book.table(product, model, id, source)));
    }
    let is_for_table = |source: &DataSource| model.tables.iter().any(|table| table.value.name == source.name.text);
    for (position, source) in sources.iter().enumerate().filter(|(_, source)| {
        !is_for_table(source) && !model.of_kind(Kind::Table).any(|(_, table)| table.name == source.name.text)
    }) {
        if sources[..position].iter().any(|earlier| earlier.name.text == source.name.text)
            || source.file.across.is_some()
            || !source.file.keys.is_empty()
        {
            faults.push(
                error("only a table takes several files, `across` or `keys`")
                    .at(&source.name.span)
                    .hint("give one file, with one row for each row"),
            );
        }
    }
    let tables = model
        .of_kind(Kind::Table)
        .map(|(_, table)| &table.name)
        .chain(model.tables.iter().map(|table| &table.value.name));
    let known: Vec<&String> = model.entities.0[1..].iter().map(|entity| &entity.name).chain(tables).collect();
    for source in sources.iter().filter(|source| source.name.text != PARAMETERS && !known.contains(&&source.name.text))
    {
        let outcome = match model.of_kind(Kind::Series).find(|(_, series)| series.name == source.name.text) {
            Some(_) => book.draws(product, source),
            None => Err(error(format!("the product has no entity, table or series named `{}`", source.name.text))
                .at(&source.name.span)
                .suggest(&source.name.text, &known)
                .or_hint(format!("data can be given for {}", listed(&known, "and")))
                .into()),
        };
        faults.keep(outcome);
    }
    // A file that serves several tables is read once for each.
    let mut distinct = Faults::default();
    std::mem::take(&mut book.warnings).into_iter().for_each(|warning| distinct.push(warning));
    faults.or(Book { warnings: distinct.0, ..book })
}
