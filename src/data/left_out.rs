//! The rows of a sheet that are not data: titles, totals, repeated headings and closing remarks. None that could be
//! data is left out without a warning.

use super::cell::{self, Decimal};
use super::heading::{Heading, normalised};
use super::records::{Holds, MOST_FAULTS_IN_COLUMN, Records};
use super::sheet::Held;
use crate::syntax::diagnostic::{Faults, Outcome, counted, error, joined, warning};

const TOTAL_WORDS: [&str; 7] = ["total", "totaux", "totals", "subtotal", "soustotal", "somme", "sum"];
const MOST_QUOTED: usize = 5;

/// What a row that starts with a word such as `Total` turns out to be.
enum Labelled {
    Totals,
    Data,
    /// It has all that data needs, and nothing that totals would lack.
    Doubtful,
}

/// Whether a text starts like the label of a row of totals.
pub fn is_total(text: &str) -> bool {
    text.len() < 30
        && text.starts_with(['t', 'T', 's', 'S', 'g', 'G'])
        && normalised(text).split('_').take(2).any(|word| TOTAL_WORDS.contains(&word))
}

fn is_bare(label: &str) -> bool {
    let is_plain = |word: &str| TOTAL_WORDS.contains(&word) || ["general", "grand", "sous", "sub"].contains(&word);
    normalised(label).split('_').all(is_plain)
}

fn any_number(text: &str) -> Option<f64> {
    cell::number(text, Decimal::Point).or_else(|| cell::number(text, Decimal::Comma))
}

impl<'a> Records<'a> {
    /// Leaves out all but the data, and refuses a row that is wider than the header.
    pub(super) fn keep_data(&mut self, header: usize) -> Outcome<()> {
        let sheet = self.sheet;
        let (mut remarks, mut totals, mut repeats, mut doubts) = (vec![], vec![], vec![], vec![]);
        while let Some(row) = self.rows.last().copied().filter(|row| self.is_remark(*row, header)) {
            remarks.insert(0, row);
            self.rows.pop();
        }
        let mut kept = Vec::with_capacity(self.rows.len());
        let mut since = 0;
        let mut faults = Faults::default();
        for &row in &self.rows {
            let label = self.filled(row).next().filter(|(_, text)| is_total(text));
            match label.map_or(Labelled::Data, |(column, _)| self.judge(row, column, &kept, since)) {
                _ if self.repeats(row, header) => repeats.push(row),
                Labelled::Totals => {
                    totals.push(row);
                    since = kept.len();
                }
                Labelled::Doubtful => {
                    doubts.push(row);
                    kept.push(row);
                }
                Labelled::Data => kept.push(row),
            }
        }
        let too_wide = kept.iter().filter(|row| sheet.delimiter.is_some() && sheet.width(**row) > sheet.width(header));
        for &row in too_wide.take(MOST_FAULTS_IN_COLUMN) {
            let (cells, headings) = (counted(sheet.width(row), "cell"), counted(sheet.width(header), "heading"));
            let fault = error(format!("{}: {cells} under {headings}", sheet.place(row))).in_data(sheet.data_place(row));
            faults.push(
                fault.hint("a value that holds the separator, such as a decimal comma, must be in double quotes"),
            );
        }
        let read_width = self.wanted.iter().map(|(column, _)| column + 1).max().unwrap_or(0);
        let is_cut =
            |row: &usize| sheet.width(*row) < read_width && sheet.short_lines.binary_search(&sheet.line(*row)).is_ok();
        let cut: Vec<usize> = kept.iter().copied().filter(is_cut).collect();
        self.name_rows(&cut, "short of cells, which are taken to be blank", "complete it, if only with separators");
        self.rows = kept;
        let titles: Vec<usize> = (0..header).filter(|row| self.could_be_data(*row, header)).collect();
        let is_unit = |text: &str| Some(Heading::new(text)).is_some_and(|unit| unit.is_explicit && unit.rescales());
        let units: Vec<usize> = (0..header).filter(|row| self.filled(*row).any(|(_, text)| is_unit(text))).collect();
        let hint = "if it is data, complete it; if it is not, remove it or give a `range` in product.yaml";
        self.name_rows(&titles, "left out, above the headings", "put the data under the headings, or give a `range`");
        self.name_rows(
            &units,
            "left out as a title, with its unit",
            "put the unit in the headings, as in `amount (k€)`",
        );
        for (rows, what) in [(totals, "as totals"), (repeats, "as repeated headings"), (remarks, "as a remark")] {
            self.notes.extend(rows.iter().map(|row| format!("line {} left out {what}", sheet.line(*row))));
            self.name_rows(&rows, &format!("left out {what}"), hint);
        }
        self.name_rows(&doubts, "read as data, though named like totals", "remove a row of totals; rename any other");
        faults.or(())
    }

    fn filled(&self, row: usize) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let cells = self.sheet.cells(row).enumerate();
        cells.filter(|(_, cell)| !cell.text.is_empty()).map(|(column, cell)| (column, cell.text))
    }

    fn repeats(&self, row: usize, header: usize) -> bool {
        self.sheet.cells(row).eq(self.sheet.cells(header))
    }

    fn is_remark(&self, row: usize, header: usize) -> bool {
        let is_apart = self.sheet.line(row) > self.sheet.line(row - 1) + 1;
        let is_prose =
            |(_, text): (usize, &str)| text.contains(char::is_alphabetic) && (text.contains(' ') || is_apart);
        self.filled(header).count() > 1 && self.filled(row).count() == 1 && self.filled(row).all(is_prose)
    }

    fn could_be_data(&self, row: usize, header: usize) -> bool {
        let is_full = 2 * self.filled(row).count() > self.filled(header).count();
        let mut numeric = self.wanted.iter().filter(|(_, holds)| *holds == Holds::Numbers).peekable();
        let fits = numeric.peek().is_some() && numeric.all(|(column, _)| any_number(self.text(row, *column)).is_some());
        fits || is_full && self.filled(row).any(|(_, text)| any_number(text).is_some())
    }

    /// Somme is a département and Total an issuer, so the label alone settles nothing. `above` are the rows of data so
    /// far, of which those from `since` follow the last row of totals.
    fn judge(&self, row: usize, label: usize, above: &[usize], since: usize) -> Labelled {
        let text = self.text(row, label);
        if self
            .wanted
            .iter()
            .any(|(column, holds)| *column == label && !matches!(holds, Holds::Text | Holds::TextOrBlanks))
        {
            return Labelled::Totals;
        }
        let cells =
            || self.wanted.iter().filter(|(at, _)| *at != label).map(|(at, holds)| (self.sheet.cell(row, *at), *holds));
        let is_blank =
            |cell: super::sheet::Cell| cell.held == Held::Formula || !cell.text.contains(char::is_alphanumeric);
        let may_be_blank = |holds| matches!(holds, Holds::NumbersOrBlanks | Holds::TextOrBlanks);
        let is_complete = !cells().any(|(cell, holds)| is_blank(cell) && !may_be_blank(holds));
        let has_own_text =
            cells().any(|(cell, holds)| !matches!(holds, Holds::Numbers | Holds::NumbersOrBlanks) && !is_blank(cell));
        if is_complete && has_own_text {
            return Labelled::Data;
        }
        let is_shorter = self.filled(row).count() < self.filled(row - 1).count();
        if is_complete && !is_bare(text) && (!is_shorter || text.contains('_')) {
            return Labelled::Data;
        }
        let adds_up = || self.adds_up(row, &above[since..]) || since > 0 && self.adds_up(row, above);
        if !is_complete {
            let is_name = has_own_text || text.contains(|c: char| c.is_ascii_digit());
            return if !is_name || adds_up() { Labelled::Totals } else { Labelled::Data };
        }
        let ends_in_totals =
            self.rows.last().and_then(|last| self.filled(*last).next()).is_some_and(|(_, text)| is_total(text));
        if (ends_in_totals || is_shorter) && adds_up() { Labelled::Totals } else { Labelled::Doubtful }
    }

    /// Whether some number of a row is the sum of those in other rows, within what rounding explains.
    fn adds_up(&self, row: usize, others: &[usize]) -> bool {
        let in_column = |column: usize, decimal: Decimal| {
            let read = |row: usize| cell::number(self.text(row, column), decimal);
            let total = read(row).filter(|total| *total != 0.0)?;
            let sum: f64 = others.iter().map(|row| read(*row)).sum::<Option<f64>>()?;
            Some((sum - total).abs() <= 1e-4 * total.abs())
        };
        let marks = [Decimal::Point, Decimal::Comma];
        self.filled(row).any(|(column, _)| marks.iter().any(|decimal| in_column(column, *decimal) == Some(true)))
    }

    /// One warning for rows of one kind, which numbers them all and quotes the first few.
    fn name_rows(&mut self, rows: &[usize], fate: &str, hint: &str) {
        let sheet = self.sheet;
        let quote = |row: usize| {
            let text = self.filled(row).map(|(_, text)| text).collect::<Vec<_>>().join("; ");
            let start: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(80).collect();
            if text.chars().count() > 80 { format!("`{start}...`") } else { format!("`{start}`") }
        };
        let found = match rows {
            [] => return,
            [only] => {
                warning(format!("{} is {fate}: {}", sheet.place(*only), quote(*only))).in_data(sheet.data_place(*only))
            }
            _ => {
                let lines = joined(rows.iter().map(|row| sheet.line(*row).to_string()).collect(), "and");
                let found = warning(format!("{}, {}s {lines} are {fate}", sheet.name, sheet.row_word()));
                let quoted = rows.iter().take(MOST_QUOTED);
                quoted.fold(found, |found, row| found.note(format!("{}: {}", sheet.line(*row), quote(*row))))
            }
        };
        self.warnings.push(found.hint(hint));
    }
}
