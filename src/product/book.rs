//! Reads a product's data files: the rows and columns of each entity, the tables, and the draws.

use super::prepare::{path, setting};
use super::specification::DataFile;
use super::tables::TableData;
use super::yaml::Document;
use super::{Options, Product};
use crate::data::{Conventions, Location, Reading, Records, Sheet, normalised};
use crate::engine::{Inputs, Rows};
use crate::model::unit::Type;
use crate::model::{EntityId, Field, Kind, Model, ROOT, Setting};
use crate::syntax::ast::{Name, Path};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed, warning};
use crate::syntax::source::{Source, Span};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The key of the file that holds parameter values.
pub const PARAMETERS: &str = "parameters";
const ID: &str = "id";

/// One entry under `data`, with the file that the options make of it.
#[derive(Clone)]
pub struct DataSource {
    pub name: Name,
    pub location: Location,
    pub file: DataFile,
    pub document: Document,
}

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
    /// For each series of draws, its name, its file and one list for each scenario.
    pub draws: Vec<(String, String, Vec<Vec<f64>>)>,
    pub summaries: Vec<FileSummary>,
    pub warnings: Vec<Diagnostic>,
    by_row: IndexMap<String, Arc<Vec<f64>>>,
}

pub fn sources(product: &Product, options: &Options) -> Outcome<Vec<DataSource>> {
    let mut sources: IndexMap<&str, DataSource> = IndexMap::new();
    for part in &product.parts {
        for (name, file) in &part.specification.data {
            let (name_span, location) = (part.document.key(&["data", name]), part.location.folder().join(&file.0.file));
            sources.insert(
                name,
                DataSource {
                    name: Name { text: name.clone(), span: name_span },
                    location,
                    file: file.0.clone(),
                    document: part.document.clone(),
                },
            );
        }
    }
    let declared: Vec<Location> = sources.values().map(|source| source.location.clone()).collect();
    let curve = product
        .stated(|specification| specification.economy.curve.as_ref()?.0.file.clone())
        .map(|(file, _)| Location::here().join(&file));
    for argument in &options.data {
        let folder = options.locate(argument);
        if let Some((name, file)) = argument.split_once('=').filter(|_| folder.files().is_empty()) {
            let name = declared
                .iter()
                .position(|known| known.stem() == name && !sources.contains_key(name))
                .and_then(|at| sources.get_index(at))
                .map_or(name, |(name, _)| *name);
            let source = sources.entry(name).or_insert_with(|| {
                let name = Name::given("--data", name);
                DataSource {
                    document: Document(name.span.source.clone()),
                    name,
                    location: Location::here(),
                    file: DataFile::default(),
                }
            });
            source.location = options.locate(file);
            if let Location::Memory(..) = source.location {
                // A study's table is in the rules' own names and units.
                let sheet = product.files.sheet(&source.location, None)?;
                let columns = sheet
                    .cells(0)
                    .map(|heading| (heading.text.to_owned(), super::yaml::Short(Default::default())))
                    .collect();
                source.file = DataFile { columns, ..DataFile::default() };
            }
            continue;
        }
        let namesakes: Vec<Option<Location>> = declared.iter().map(|known| namesake(&folder, known)).collect();
        if namesakes.iter().all(Option::is_none) && curve.as_ref().and_then(|curve| namesake(&folder, curve)).is_none()
        {
            let wanted = listed(declared.iter().map(Location::file_name), "or");
            let fault = error(format!("{argument} is not a folder that holds a data file of this product"));
            return Err(fault.hint(format!("write `--data NAME=FILE`, or give a folder with {wanted}")).into());
        }
        sources
            .values_mut()
            .zip(namesakes)
            .for_each(|(source, namesake)| source.location = namesake.unwrap_or(source.location.clone()));
    }
    Ok(sources.into_values().collect())
}

/// The file of the same name in a folder or, failing that, the same table in another format.
pub fn namesake(folder: &Location, file: &Location) -> Option<Location> {
    let is_same_table = |other: &Location| {
        other.stem().eq_ignore_ascii_case(&file.stem()) && other.has_extension(&["csv", "tsv", "xlsx", "xls"])
    };
    Some(folder.join(&file.file_name()))
        .filter(Location::is_file)
        .or_else(|| folder.files().into_iter().find(is_same_table))
}

impl DataSource {
    pub fn mapped_paths(&self) -> impl Iterator<Item = Path> {
        let name = |key: &String| Name { text: key.clone(), span: self.mapping_span(key) };
        self.file.columns.keys().map(move |key| Path { entity: Some(self.name.clone()), name: name(key) })
    }

    fn mapping_span(&self, key: &str) -> Span {
        self.document.key(&["data", &self.name.text, "columns", key])
    }

    fn heading<'a>(&'a self, name: &'a str) -> &'a str {
        self.file.columns.get(name).and_then(|mapping| mapping.0.column.as_deref()).unwrap_or(name)
    }

    fn sheet(&self, product: &Product) -> Outcome<Arc<Sheet>> {
        product.files.sheet(&self.location, self.file.sheet.as_deref())
    }

    /// Finds the records of a sheet that should hold `names`, and refuses a mapping for anything else.
    fn records<'a>(&self, sheet: &'a Sheet, names: &[&str]) -> Outcome<Records<'a>> {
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

    fn column(&self, records: &Records, name: &str) -> Result<usize, Diagnostic> {
        records.need(self.heading(name)).map_err(|fault| {
            fault.hint(format!(
                "under `data: {}: columns:` in product.yaml, write `{name}: <its heading in the file>`",
                self.name.text
            ))
        })
    }

    fn values(&self, records: &mut Records, field: &Field, inputs: &mut Inputs) -> Outcome<Vec<f64>> {
        self.values_in(records, self.column(records, &field.name)?, field, inputs)
    }

    fn values_in(&self, records: &mut Records, column: usize, field: &Field, inputs: &mut Inputs) -> Outcome<Vec<f64>> {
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

    fn summary(&self, sheet: &Arc<Sheet>, records: Records, totals: Vec<(String, f64)>) -> FileSummary {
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

/// The settings in a file of names and values.
pub fn parameters(product: &Product, source: &DataSource) -> Outcome<Vec<Setting>> {
    let sheet = source.sheet(product)?;
    let mut records = source.records(&sheet, &["name", "value"])?;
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
        book.inputs.rows.push(Arc::new(rows.unwrap_or_else(|| Rows::one_each(None))));
    }
    for (name, values) in options.by_row.iter().filter(|_| is_sound.iter().all(|sound| *sound)) {
        faults.keep(book.give_rows(model, name, values));
    }
    for (id, table) in model.tables.iter().enumerate() {
        let name = &table.value.name;
        let outcome = match (source_of(name), table.rows.is_empty()) {
            (Some(source), _) => book.table(product, model, id, source),
            (None, true) if name != super::tables::OPENING_RATE => {
                Err(error(format!("the table `{name}` has no data"))
                    .at(&table.value.span)
                    .hint(format!("add `{name}: FILE` under `data` in product.yaml"))
                    .into())
            }
            _ => Ok(()),
        };
        faults.keep(outcome);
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
    faults.or(book)
}

fn without_file(model: &Model, entity: EntityId, options: &Options) -> Result<(), Diagnostic> {
    let columns: Vec<&Field> =
        model.columns.iter().filter(|column| column.entity == entity).map(|column| &column.field).collect();
    let columns: Vec<&Field> = columns
        .into_iter()
        .filter(|field| !options.by_row.contains_key(&model.entities.qualified(entity, &field.name)))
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
fn identifiers(records: &Records, column: usize) -> Outcome<Vec<Box<str>>> {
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

impl Book {
    fn entity(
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
        let ancestors = model.entities.lineage(entity).skip(1).filter(|ancestor| *ancestor != ROOT);
        let names = inputs
            .clone()
            .map(|input| input.name.as_str())
            .chain(ancestors.map(|ancestor| model.entities.name(ancestor)));
        let mut records = source.records(&sheet, &names.chain([ID]).collect::<Vec<_>>())?;
        let mut faults = Faults::default();
        let id_column =
            if source.file.columns.contains_key(ID) { source.column(&records, ID).map(Some) } else { records.find(ID) };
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
        parents.iter().for_each(|parents| positions.sort_by_key(|position| parents[*position as usize]));
        let mut totals = vec![];
        for (id, column) in model.columns.iter().enumerate().filter(|(_, column)| column.entity == entity) {
            if self.by_row.contains_key(&model.entities.qualified(entity, &column.field.name)) {
                continue;
            }
            let Some(values) = faults.keep(source.values(&mut records, &column.field, &mut self.inputs)) else {
                continue;
            };
            totals.extend(
                column
                    .field
                    .value_type
                    .is_money()
                    .then(|| (column.field.name.clone(), values.iter().sum::<f64>() + 0.0)),
            );
            self.inputs.columns[id] = Arc::new(positions.iter().map(|position| values[*position as usize]).collect());
        }
        let headings: Vec<String> = records.headings().into_iter().map(normalised).collect();
        for unread in inputs.filter(|input| {
            input.kind == Kind::Parameter && input.changes.is_empty() && headings.contains(&normalised(&input.name))
        }) {
            let (name, message) = (&unread.name, format!("the column `{}` of {} is not read", unread.name, sheet.name));
            let hint = format!(
                "`{name}` is a parameter; to read it row by row, write `{name}: {name}` under this file's `columns`"
            );
            self.warnings.push(warning(message).at(&source.name.span).hint(hint));
        }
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

    fn give_rows(&mut self, model: &Model, name: &str, values: &[f64]) -> Result<(), Diagnostic> {
        let id =
            model.columns.iter().position(|column| model.entities.qualified(column.entity, &column.field.name) == name);
        let id = id.ok_or_else(|| {
            error(format!("`{name}` cannot be given row by row"))
                .hint("name a parameter or a column that nothing else sets, as `entity.name`")
        })?;
        let (rows, field) = (&self.inputs.rows[model.columns[id].entity], &model.columns[id].field);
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

    /// One row of the table for each filled cell under a heading that ends in a number.
    fn wide_table(
        &mut self,
        source: &DataSource,
        records: &mut Records,
        fields: &[&Field],
        across: &str,
    ) -> Outcome<(Vec<Vec<f64>>, Vec<usize>)> {
        let (value, keys) = (fields[fields.len() - 1], &fields[..fields.len() - 1]);
        if !keys.iter().any(|key| key.name == across && key.value_type.is_numeric()) {
            let fault = error(format!("`{}` has no numeric key `{across}`", value.name)).at(&source.document.key(&[
                "data",
                &source.name.text,
                "across",
            ]));
            return Err(fault.hint(format!("its keys are {}", listed(keys.iter().map(|key| &key.name), "and"))).into());
        }
        let key_columns = keys
            .iter()
            .filter(|key| key.name != across)
            .map(|key| source.column(records, &key.name))
            .collect::<Result<Vec<_>, _>>()?;
        let number =
            |heading: &str| heading[heading.trim_end_matches(|c: char| c.is_ascii_digit()).len()..].parse::<f64>().ok();
        let spread: Vec<(usize, f64)> = records
            .headings()
            .into_iter()
            .enumerate()
            .filter(|(at, _)| !key_columns.contains(at))
            .filter_map(|(at, heading)| Some((at, number(heading)?)))
            .collect();
        if spread.is_empty() {
            return Err(error(format!("no heading of {} ends in a value of `{across}`", records.sheet.name))
                .hint("remove `across` if the table has one value a row")
                .into());
        }
        let (all, mut columns, mut rows) = (records.rows.clone(), vec![vec![]; fields.len()], vec![]);
        for (column, key) in spread {
            records.rows = all.iter().copied().filter(|row| !records.text(*row, column).is_empty()).collect();
            for (values, field) in columns.iter_mut().zip(keys) {
                values.extend(if field.name == across {
                    vec![key; records.rows.len()]
                } else {
                    source.values(records, field, &mut self.inputs)?
                });
            }
            columns[keys.len()].extend(source.values_in(records, column, value, &mut self.inputs)?);
            rows.extend(&records.rows);
        }
        records.rows = all;
        Ok((columns, rows))
    }

    fn table(&mut self, product: &Product, model: &Model, id: usize, source: &DataSource) -> Outcome<()> {
        let (table, sheet) = (&model.tables[id], source.sheet(product)?);
        let fields: Vec<&Field> = table.keys.iter().map(|key| &key.field).chain([&table.value]).collect();
        let mut records =
            source.records(&sheet, &fields.iter().map(|field| field.name.as_str()).collect::<Vec<_>>())?;
        if let Some(across) = &source.file.across {
            let (columns, rows) = self.wide_table(source, &mut records, &fields, across)?;
            self.tables.insert(id, TableData { columns, sheet: sheet.clone(), rows });
            self.summaries.push(source.summary(&sheet, records, vec![]));
            return Ok(());
        }
        // The values need no heading of their own if there is only one column that they can be.
        let keys: Vec<usize> =
            table.keys.iter().filter_map(|key| source.column(&records, &key.field.name).ok()).collect();
        let others: Vec<&str> = records
            .headings()
            .into_iter()
            .enumerate()
            .filter(|(at, heading)| !keys.contains(at) && !heading.is_empty())
            .map(|(_, heading)| heading)
            .collect();
        let mut source = source.clone();
        if let ([only], true) = (&others[..], keys.len() == table.keys.len()) {
            let mapping =
                source.file.columns.entry(table.value.name.clone()).or_insert(super::yaml::Short(Default::default()));
            mapping.0.column.get_or_insert_with(|| (*only).to_owned());
        }
        let mut faults = Faults::default();
        let columns = fields
            .iter()
            .filter_map(|field| faults.keep(source.values(&mut records, field, &mut self.inputs)))
            .collect();
        self.tables.insert(id, TableData { columns, sheet: sheet.clone(), rows: records.rows.clone() });
        self.summaries.push(source.summary(&sheet, records, vec![]));
        faults.or(())
    }

    /// One row for each scenario: its number, then one draw for each step.
    fn draws(&mut self, product: &Product, source: &DataSource) -> Outcome<()> {
        let sheet = source.sheet(product)?;
        let mut records = source.records(&sheet, &["scenario"])?;
        let numbers = source.column(&records, "scenario")?;
        let mut draws = vec![vec![]; records.rows.len()];
        if let Some((position, _)) = records
            .numbers(numbers, 1.0, f64::MAX)?
            .into_iter()
            .enumerate()
            .find(|(at, number)| *number != (at + 1) as f64)
        {
            let fault =
                records.fault(records.rows[position], numbers, &format!("scenario {} is expected here", position + 1));
            return Err(fault.hint("number the scenarios 1, 2, 3, in order").into());
        }
        for column in numbers + 1..records.headings().len() {
            draws.iter_mut().zip(records.numbers(column, -40.0, 40.0)?).for_each(|(path, draw)| path.push(draw));
        }
        self.draws.push((source.name.text.clone(), sheet.name.clone(), draws));
        self.summaries.push(source.summary(&sheet, records, vec![]));
        Ok(())
    }
}
