//! A file that replaces that of the product extended is read as that one was, as far as this fits it. It may also be a
//! plain table under the rules' own names.

use super::source::{DataSource, Replacement};
use crate::data::{MOST_TITLE_ROWS, Sheet, normalised};
use crate::product::Product;
use crate::product::specification::{DataFile, Mapping};
use crate::product::yaml::Short;
use crate::syntax::diagnostic::{Diagnostic, warning};

/// The names of whatever could be a heading.
pub(super) fn top_names(sheet: &Sheet) -> Vec<String> {
    (0..sheet.height().min(MOST_TITLE_ROWS)).flat_map(|row| sheet.names(row)).collect()
}

impl DataSource {
    /// This source, with the mapping of the one that it replaces unless it has its own.
    pub(super) fn replacing(self, earlier: &DataSource) -> DataSource {
        if !self.file.columns.is_empty() {
            return self;
        }
        let (own, base) = (self.file.clone(), earlier.file.clone());
        let file = DataFile {
            file: self.file.file,
            sheet: self.file.sheet.or(base.sheet),
            range: self.file.range.or(base.range),
            headings: if own.headings.is_empty() { base.headings } else { self.file.headings },
            keys: if own.keys.is_empty() { base.keys } else { self.file.keys },
            columns: base.columns,
            ignore: if own.ignore.is_empty() { base.ignore } else { self.file.ignore },
            across: self.file.across.or(base.across),
            separator: self.file.separator.or(base.separator),
            decimal: self.file.decimal.or(base.decimal),
            dates: self.file.dates.or(base.dates),
        };
        let replacement = Some(Replacement { own, replaced: earlier.location.clone() });
        // The columns stay those of the earlier product, so that this one's `parameters` override them.
        DataSource { file, replacement, document: earlier.document.clone(), ..self }
    }

    pub(super) fn has_inherited_conventions(&self) -> bool {
        self.replacement.as_ref().is_some_and(|Replacement { own, .. }| own.decimal.is_none() && own.dates.is_none())
    }

    /// Drops what was inherited and does not fit the file. One that cannot be read is reported when its rows are.
    pub(super) fn drop_unfit(&mut self, product: &Product) {
        let Some(Replacement { own, replaced }) = self.replacement.clone() else { return };
        let is_table = |sheet: &Sheet| (0..sheet.height()).any(|row| sheet.width(row) > 1);
        if !self.whole_sheet(product).is_ok_and(|sheet| is_table(&sheet)) {
            (self.file.sheet, self.file.separator) = (own.sheet.clone(), own.separator);
        }
        let Ok(whole) = self.whole_sheet(product) else { return };
        let first_row = |source: &DataSource| {
            source.sheet(product).ok().filter(|sheet| sheet.height() > 0).map(|sheet| sheet.names(0))
        };
        let is_laid_out_alike = match &self.file.headings[..] {
            [] => {
                let part = first_row(self);
                let is_whole = whole.height() > 0 && part == Some(whole.names(0));
                !is_whole && part == first_row(&DataSource { location: replaced, ..self.clone() })
            }
            headings => {
                let names = top_names(&whole);
                !headings.iter().chain(self.file.columns.keys()).any(|heading| names.contains(&normalised(heading)))
            }
        };
        if !is_laid_out_alike {
            (self.file.range, self.file.headings) = (own.range.clone(), own.headings.clone());
        }
        let Ok(sheet) = self.sheet(product) else { return };
        let names = top_names(&sheet);
        let has = |heading: &str| names.contains(&normalised(heading));
        self.file.keys.retain(|key, _| own.keys.contains_key(key) || !has(key));
        self.file.across.take_if(|key| own.across.is_none() && has(key));
        let is_renamed_back = |name: &String| has(name) && !has(self.heading(name));
        let is_plain = self.file.columns.keys().any(is_renamed_back);
        let is_wide = self.file.across.is_some();
        self.file.columns.retain(|name, Short(mapping)| {
            let heading = mapping.column.clone().unwrap_or(name.clone());
            if has(name) && !has(&heading) || is_plain && normalised(&heading) == normalised(name) {
                *mapping = Mapping { values: std::mem::take(&mut mapping.values), ..Mapping::default() };
            }
            // A table's values need no heading of their own.
            let is_values = *name == self.name.text && (is_wide || mapping.column.is_none() && !is_plain);
            if !has(&heading) && !has(name) && !is_values {
                self.absent.push(heading);
                return false;
            }
            true
        });
    }

    /// Nothing in a file shows whether it is on the scale of the one that it replaces.
    pub(super) fn inherited_scales(&self) -> impl Iterator<Item = Diagnostic> {
        let inherited = self.file.columns.iter().filter(|_| self.replacement.is_some());
        inherited.filter_map(|(name, Short(mapping))| {
            let scale = mapping.scale.filter(|scale| scale.0 != 1.0 && self.heading(name) == name)?;
            let message =
                format!("`{name}` of {} is multiplied by {}, as in the product extended", self.location, scale.0);
            Some(
                warning(message)
                    .at(&self.name.span)
                    .hint("give this file its own `columns`, with or without the `scale`"),
            )
        })
    }
}
