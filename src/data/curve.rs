//! Curves from files: EIOPA's monthly workbook, or a table of maturities and rates.

use super::records::{Conventions, MOST_TITLE_ROWS, Records};
use super::{File, Sheet, normalised, workbook};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};

const RATES: (f64, f64) = (-0.1, 0.3);
const LONGEST_MATURITY: f64 = 1000.0;

#[derive(Clone)]
pub struct Quotes {
    /// Annually compounded rates, by increasing maturity in years.
    pub rates: Vec<(f64, f64)>,
    pub warnings: Vec<Diagnostic>,
}

pub fn read_curve(file: &File, with_volatility_adjustment: bool) -> Outcome<Quotes> {
    let (eiopa_sheet, eiopa_heading) = if with_volatility_adjustment {
        ("RFR_spot_with_VA", "spot_with_va")
    } else {
        ("RFR_spot_no_VA", "spot_no_va")
    };
    let sheet = match workbook::is_workbook(file).then(|| Sheet::read(file, Some(eiopa_sheet))) {
        Some(Ok(sheet)) => return euro_rates(&sheet),
        Some(Err(_)) => sheet_of_rates(file, eiopa_sheet, eiopa_heading)?,
        None => Sheet::read(file, None)?,
    };
    let records = Records::new(&sheet, &["maturity", "rate", eiopa_heading], Conventions::default())?;
    let layout = "a curve file has the columns `maturity`, in years, and `rate`, compounded annually";
    let maturity = records.need("maturity").map_err(|fault| fault.hint(layout))?;
    let rate = match records.find(eiopa_heading)? {
        Some(column) => column,
        None if with_volatility_adjustment => {
            let fault = error(format!("{} has no rates with the volatility adjustment", sheet.name));
            return Err(fault.hint("give EIOPA's workbook, or a file with the column `spot_with_va`").into());
        }
        None => records.need("rate").map_err(|fault| fault.hint(layout))?,
    };
    rates(records, maturity, rate)
}

/// The only sheet of a workbook with a table, or else the only one with the headings of a curve.
fn sheet_of_rates(file: &File, eiopa_sheet: &str, eiopa_heading: &str) -> Result<Sheet, Diagnostic> {
    let mut sheets = workbook::tables(file)?;
    let is_header = |names: Vec<String>| {
        names.iter().any(|name| name == "maturity") && names.iter().any(|name| name == "rate" || name == eiopa_heading)
    };
    if sheets.len() > 1 {
        sheets.retain(|sheet| (0..sheet.height().min(MOST_TITLE_ROWS)).any(|row| is_header(sheet.names(row))));
    }
    let cause = match sheets.pop() {
        Some(sheet) if sheets.is_empty() => return Ok(sheet),
        Some(_) => "has several sheets with the columns `maturity` and `rate`".into(),
        None => format!("has no sheet `{eiopa_sheet}`, and none with the columns `maturity` and `rate`"),
    };
    let hint = "give EIOPA's Term_Structures workbook, or one sheet with the columns `maturity` and `rate`";
    Err(error(format!("{} {cause}", file.location)).hint(hint))
}

/// In EIOPA's sheets, one row names the countries, and the rates start where the column to their left counts from 1.
fn euro_rates(sheet: &Sheet) -> Outcome<Quotes> {
    let euro =
        |row: usize| Some((row, sheet.cells(row).position(|cell| normalised(cell.text) == "euro")?.checked_sub(1)?));
    let layout = (0..sheet.height()).find_map(euro).and_then(|(header, maturity)| {
        Some((header, maturity, (header..sheet.height()).find(|row| sheet.cell(*row, maturity).text == "1")?))
    });
    let (header, maturity, first) = layout.ok_or_else(|| {
        error(format!("{} has no rates under `Euro`", sheet.name)).hint("use the workbook as EIOPA publishes it")
    })?;
    let mut records = Records::from_row(sheet, Some(header), first, Conventions::default());
    records.rows.retain(|row| sheet.cell(*row, maturity).is_exact());
    rates(records, maturity, maturity + 1)
}

fn rates(mut records: Records, maturity: usize, rate: usize) -> Outcome<Quotes> {
    let maturities = records.years(maturity, 0.0, LONGEST_MATURITY)?;
    let rates = records.numbers(rate, RATES.0, RATES.1).map_err(|mut faults| {
        let scaled = faults.0.iter_mut().flat_map(|fault| &mut fault.hints).filter(|hint| hint.contains("`scale"));
        scaled.for_each(|hint| *hint = "write rates as decimals, 0.025, or with their sign, 2.5%".into());
        faults
    })?;
    let mut points: Vec<(f64, f64, usize)> = (0..rates.len())
        .map(|at| (maturities[at], rates[at], records.rows[at]))
        .filter(|point| point.0 > 0.0)
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let cause = format!("the maturity {} is also on line {}", pair[1].0, records.sheet.line(pair[0].2));
        return Err(records.fault(pair[1].2, maturity, &cause).hint("keep one rate for each maturity").into());
    } else if points.is_empty() {
        return Err(error(format!("{} has no rates", records.sheet.name))
            .hint("give at least one maturity above zero")
            .into());
    }
    let warnings = records.keyless_warnings();
    Ok(Quotes { rates: points.into_iter().map(|(maturity, rate, _)| (maturity, rate)).collect(), warnings })
}
