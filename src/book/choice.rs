//! Which file holds what, once the options have had their say.

use super::inherited::top_names;
use super::source::DataSource;
use crate::data::{Location, normalised};
use crate::product::specification::DataFile;
use crate::product::yaml::{Document, Short};
use crate::product::{Options, Product};
use crate::syntax::ast::Name;
use crate::syntax::diagnostic::{Outcome, error, listed};

pub fn sources(product: &Product, options: &Options) -> Outcome<Vec<DataSource>> {
    let mut sources: Vec<DataSource> = vec![];
    for part in &product.parts {
        for (name, files) in &part.specification.data {
            let name = Name { text: name.clone(), span: part.document.key(&["data", name]) };
            let earlier: Vec<DataSource> = sources.extract_if(.., |earlier| earlier.name.text == name.text).collect();
            let source = |file: &DataFile| DataSource {
                name: name.clone(),
                location: part.location.folder().join(&file.file),
                file: file.clone(),
                document: part.document.clone(),
                replacement: None,
                absent: vec![],
                has_borrowed_range: false,
            };
            match (&earlier[..], &files.0[..]) {
                ([earlier], [file]) => sources
                    .push(DataSource { has_borrowed_range: file.range.is_none(), ..source(file) }.replacing(earlier)),
                _ => sources.extend(files.0.iter().map(source)),
            }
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
        for (source, namesake) in sources.iter_mut().zip(namesakes) {
            source.has_borrowed_range |= namesake.is_some();
            source.location = namesake.unwrap_or(source.location.clone());
        }
    }
    for source in &mut sources {
        source.drop_unfit(product);
        source.drop_absent_options(product);
    }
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
                replacement: None,
                absent: vec![],
                has_borrowed_range: false,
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
        source.replacement = None;
    }
    source.has_borrowed_range = true;
    source.location = location;
    Ok(())
}

/// The file of the same name in a folder or, failing that, the same table in another format.
pub fn namesake(folder: &Location, file: &Location) -> Option<Location> {
    let is_same_table = |other: &Location| {
        other.stem().eq_ignore_ascii_case(&file.stem())
            && other.has_extension(&["csv", "tsv", "txt", "xlsx", "xls", "ods", "parquet", "xml"])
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
        let headings = top_names(&sheet);
        self.file.columns.retain(|name, Short(mapping)| {
            let heading = mapping.column.as_ref().unwrap_or(name);
            let is_absent = mapping.optional && !headings.contains(&normalised(heading));
            self.absent.extend(is_absent.then(|| heading.clone()));
            !is_absent
        });
    }
}
