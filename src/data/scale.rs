//! The factor of a column of numbers: the one that the product states, or else the unit in its heading.

use super::cell::{self, Decimal};
use super::heading::{Factor, Heading, normalised};
use super::records::{Reading, Records, Scale};
use crate::syntax::diagnostic::warning;

const UNIT_HEADINGS: [&str; 7] = ["unit", "units", "unite", "unites", "currency", "devise", "monnaie"];
const STATE_IT: &str = "state the column's `scale` in product.yaml (1 leaves it as it is), or change the heading";

impl Records<'_> {
    /// A unit that is not honoured gives a warning.
    pub(super) fn scale(&mut self, column: usize, reading: &Reading) -> Scale {
        let text = self.headings().get(column).copied().unwrap_or_default();
        let heading = Heading::new(text).beyond(reading.name);
        let factor = heading.factor(reading.value_type);
        let shown = factor.filter(|factor| *factor != Factor::ONE && heading.is_explicit);
        let place = format!("{}, column `{text}`", self.sheet.name);
        let is_small = |row: &usize| {
            let cell = self.sheet.cell(*row, column);
            let is_below_one = |decimal| cell::number(cell.text, decimal).is_some_and(|value| value.abs() <= 1.0);
            !cell.is_percentage() && [Decimal::Point, Decimal::Comma].into_iter().any(is_below_one)
        };
        let is_nil = |row: &usize| !self.text(*row, column).contains(|c: char| ('1'..='9').contains(&c));
        let may_be_shares = || self.rows.iter().all(is_small) && !self.rows.iter().all(is_nil);
        let doubt = match (reading.scale, shown) {
            (Some(stated), Some(shown)) if stated != 1.0 && (stated / shown.apply(1.0) - 1.0).abs() > 1e-3 => Some((
                format!("its `scale` of {stated} is used, and not the unit of its heading"),
                "correct one of the two",
            )),
            (Some(0.01), _) if self.sheet.hides_formats && may_be_shares() => Some((
                "its `scale` is applied even to cells shown as percentages, which xls does not tell apart".into(),
                "save the workbook as xlsx",
            )),
            (Some(_), _) => None,
            (None, Some(Factor { times: 1.0, over: 100.0 })) if may_be_shares() => Some((
                "it is read in percent, so that 0.5 is 0.5%, though no value is above 1".into(),
                "write the sign in each cell, or state `scale: 1%` in product.yaml; state `scale: 1` if 0.5 is 50%",
            )),
            // Limits such as `between 0 and 100` suggest that the rules themselves count in percent.
            (None, Some(Factor { over: 100.0.., .. })) if (100.0..=1e4).contains(&reading.high) => {
                Some(("it is divided as its heading says, though the rules allow values of 100".into(), STATE_IT))
            }
            (None, None) if factor != Some(Factor::ONE) => Some((
                format!("the unit in its heading is not applied: it is read as {}", reading.value_type.phrase()),
                STATE_IT,
            )),
            (None, _) => None,
        };
        if let Some((cause, hint)) = doubt {
            self.warnings.push(warning(format!("{place}: {cause}")).hint(hint));
        }
        if reading.scale.is_none() && shown.is_some() {
            self.notes.insert(format!("`{text}` read in the unit of its heading"));
        }
        reading.scale.map_or(Scale::Heading(shown.unwrap_or(Factor::ONE)), Scale::Stated)
    }

    /// Warns of a column that gives each row's unit, unless it is read or all are euros and years.
    pub(super) fn name_unit_columns(&mut self) {
        for (column, heading) in self.headings().into_iter().enumerate() {
            if !UNIT_HEADINGS.contains(&normalised(heading).as_str()) || self.wanted.iter().any(|(at, _)| *at == column)
            {
                continue;
            }
            let is_unit = |text: &str| {
                !text.starts_with(|c: char| c.is_ascii_digit()) && Heading::new(&format!("({text})")).rescales()
            };
            let mut found = self.rows.iter().filter(|row| is_unit(self.text(**row, column)));
            let Some(&first) = found.next() else { continue };
            let message =
                format!("{}: the unit `{}` is not applied", self.sheet.place(first), self.text(first, column));
            let others = Some(found.count()).filter(|count| *count > 0);
            let mut unread = warning(message).hint("write each value with its sign, as in 0.6%, and amounts in euros");
            unread.notes.extend(others.map(|count| format!("`{heading}` gives a unit in {count} more of its cells")));
            self.warnings.push(unread);
        }
    }
}
