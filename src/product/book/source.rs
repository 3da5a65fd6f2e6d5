//! Which file holds what, once the options have had their say, and how its columns are found.

use super::FileSummary;
use crate::data::{Conventions, Location, MOST_TITLE_ROWS, Reading, Records, Sheet, normalised};
use crate::engine::Inputs;
use crate::model::Field;
use crate::product::specification::DataFile;
use crate::product::yaml::{Document, Short};
use crate::product::{Options, Product};
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use crate::syntax::source::Span;
use std::sync::Arc;

/// One file under `data`, with the file that the options make of it.
#[derive(Clone)]
pub struct DataSource {
    pub name: Name,
    pub location: Location,
    pub file: DataFile,
    pub document: Document,
}

pub fn sources(product: &Product, options: &Options) -> Outcome<Vec<DataSource>> {
    let mut sources: Vec<DataSource> = vec![];
    for part in &product.parts {
        for (name, files) in &part.specification.data {
            let name = Name { text: name.clone(), span: part.document.key(&["data", name]) };
            sources.retain(|earlier| earlier.name.text != name.text);
            let source = |file: &DataFile| DataSource {
                name: name.clone(),
                location: part.location.folder().join(&file.file),
                file: file.clone(),
                document: part.document.clone(),
            };
            sources.extend(files.0.iter().map(source));
        }
    }
    let curve = product.stated(|specification| specification.economy.curve.as_ref()?.0.file.clone());
    for argument in &options.data {
        let folder = options.locate(argument);
        if let Some((name, file)) = argument.split_once('=').filter(|_| folder.files().is_empty()) {
            replace(product, &mut sources, name, options.locate(file))?;
            continue;
        }
        let declared = |source: &DataSource| Location::here().join(&source.file.file);
        let namesakes: Vec<Option<Location>> =
            sources.iter().map(|source| namesake(&folder, &declared(source))).collect();
        if namesakes.iter().all(Option::is_none)
            && curve.iter().all(|(curve, _)| namesake(&folder, &Location::here().join(curve)).is_none())
        {
            let wanted = listed(sources.iter().map(|source| declared(source).file_name()), "or");
            let fault = error(format!("{argument} is not a folder that holds a data file of this product"));
            return Err(fault.hint(format!("write `--data NAME=FILE`, or give a folder with {wanted}")).into());
        }
        sources
            .iter_mut()
            .zip(namesakes)
            .for_each(|(source, namesake)| source.location = namesake.unwrap_or(source.location.clone()));
    }
    sources.iter_mut().for_each(|source| source.drop_absent_options(product));
    Ok(sources)
}

/// `name` is a key under `data`, the name of its file without the extension, or an entity or table that has no file yet.
fn replace(product: &Product, sources: &mut Vec<DataSource>, name: &str, location: Location) -> Outcome<()> {
    let by_file = sources.iter().position(|source| Location::here().join(&source.file.file).stem() == name);
    let by_key: Vec<usize> = (0..sources.len()).filter(|at| sources[*at].name.text == name).collect();
    let position = match (&by_key[..], by_file) {
        ([only], _) => *only,
        ([], Some(position)) => position,
        _ => {
            sources.retain(|source| source.name.text != name);
            let name = Name::given("--data", name);
            sources.push(DataSource {
                document: Document(name.span.source.clone()),
                name,
                location: Location::here(),
                file: DataFile::default(),
            });
            sources.len() - 1
        }
    };
    let source = &mut sources[position];
    if let Location::Memory(..) = location {
        // A study's table is in the rules' own names and units.
        let columns = product
            .files
            .sheet(&location, None)?
            .cells(0)
            .map(|heading| (heading.text.to_owned(), Short(Default::default())))
            .collect();
        source.file = DataFile { columns, ..DataFile::default() };
    }
    source.location = location;
    Ok(())
}

/// The file of the same name in a folder or, failing that, the same table in another format.
pub fn namesake(folder: &Location, file: &Location) -> Option<Location> {
    let is_same_table = |other: &Location| {
        other.stem().eq_ignore_ascii_case(&file.stem())
            && other.has_extension(&["csv", "tsv", "txt", "xlsx", "xls", "parquet", "xml"])
    };
    Some(folder.join(&file.file_name()))
        .filter(Location::is_file)
        .or_else(|| folder.files().into_iter().find(is_same_table))
}

impl DataSource {
    /// A file that cannot be read is reported when its rows are.
    fn drop_absent_options(&mut self, product: &Product) {
        let has_options = self.file.columns.values().any(|mapping| mapping.0.optional);
        let Some(Ok(sheet)) = has_options.then(|| self.sheet(product)) else { return };
        let texts = (0..sheet.height().min(MOST_TITLE_ROWS)).flat_map(|row| sheet.cells(row));
        let headings: Vec<String> = texts.map(|cell| normalised(cell.text)).collect();
        self.file.columns.retain(|name, Short(mapping)| {
            !mapping.optional || headings.contains(&normalised(mapping.column.as_ref().unwrap_or(name)))
        });
    }

    pub fn mapped_paths(&self) -> impl Iterator<Item = Path> {
        let name = |key: &String| Name { text: key.clone(), span: self.mapping_span(key) };
        self.file.columns.keys().map(move |key| Path { entity: Some(self.name.clone()), name: name(key) })
    }

    pub(super) fn mapping_span(&self, key: &str) -> Span {
        self.document.key(&["data", &self.name.text, "columns", key])
    }

    pub(super) fn heading<'a>(&'a self, name: &'a str) -> &'a str {
        self.file.columns.get(name).and_then(|mapping| mapping.0.column.as_deref()).unwrap_or(name)
    }

    pub(super) fn sheet(&self, product: &Product) -> Outcome<Arc<Sheet>> {
        let whole = product.files.sheet(&self.location, self.file.sheet.as_deref())?;
        if self.file.range.is_none() && self.file.headings.is_empty() {
            return Ok(whole);
        }
        let part = whole.part(self.file.range.as_deref(), &self.file.headings);
        Ok(Arc::new(part.map_err(|fault| fault.at(&self.document.key(&["data", &self.name.text, "range"])))?))
    }

    /// Finds the records of a sheet that should hold `names`, and refuses a mapping for anything else.
    pub(super) fn records<'a>(&self, sheet: &'a Sheet, names: &[&str]) -> Outcome<Records<'a>> {
        let unknown = self
            .file
            .columns
            .keys()
            .filter(|key| !names.contains(&key.as_str()) && !matches!(self.location, Location::Memory(..)))
            .map(|key| {
                error(format!("`{}` has no column or parameter named `{key}`", self.name.text))
                    .at(&self.mapping_span(key))
                    .suggest(key, names)
                    .or_hint(format!(
                        "write the rule's name on the left and the file's heading on the right; the names are {}",
                        listed(names, "and")
                    ))
            });
        Faults(unknown.collect()).or(())?;
        let headings: Vec<&str> = names.iter().map(|name| self.heading(name)).collect();
        Records::new(sheet, &headings, Conventions { decimal: self.file.decimal, dates: self.file.dates })
    }

    pub(super) fn column(&self, records: &Records, name: &str) -> Result<usize, Diagnostic> {
        records.need(self.heading(name)).map_err(|fault| {
            fault.hint(format!(
                "under `data: {}: columns:` in product.yaml, write `{name}: <its heading in the file>`",
                self.name.text
            ))
        })
    }

    pub(super) fn values(&self, records: &mut Records, field: &Field, inputs: &mut Inputs) -> Outcome<Vec<f64>> {
        self.values_in(records, self.column(records, &field.name)?, field, inputs)
    }

    pub(super) fn values_in(
        &self,
        records: &mut Records,
        column: usize,
        field: &Field,
        inputs: &mut Inputs,
    ) -> Outcome<Vec<f64>> {
        let mapping = self.file.columns.get(&field.name).map(|mapping| &mapping.0);
        let scale = mapping.and_then(|mapping| mapping.scale).map_or(1.0, |scale| scale.0);
        let reading = Reading {
            value_type: &field.value_type,
            low: field.low,
            high: field.high,
            scale,
            codes: mapping.map(|mapping| &mapping.values),
        };
        records.values(column, &reading, &mut inputs.symbols)
    }

    pub(super) fn summary(&self, sheet: &Arc<Sheet>, records: Records, totals: Vec<(String, f64)>) -> FileSummary {
        let (name, file) = (self.name.text.clone(), records.sheet.name.clone());
        let headings = records.headings().into_iter().map(str::to_owned).collect();
        let mapped = self.file.columns.keys().map(|name| self.heading(name).to_owned()).collect();
        FileSummary {
            name,
            file,
            rows: records.rows.len(),
            totals,
            notes: records.notes.into_iter().collect(),
            sheet: sheet.clone(),
            headings,
            records: records.rows,
            mapped,
        }
    }
}
