//! The interest shocks, against the shocked sheets of EIOPA's workbooks. Later workbooks hold no computed values there.

use crate::support::{Folder, assert_close, project};
use calamine::{DataType, Reader, open_workbook_auto};

/// EIOPA rounds to five decimals.
const ROUNDING: f64 = 5.0001e-6;

#[test]
fn the_shocked_curves_are_those_that_eiopa_publishes() {
    for date in ["20201231", "20221231"] {
        let file = format!("../shared/data/eiopa/EIOPA_RFR_{date}_Term_Structures.xlsx");
        let mut workbook = open_workbook_auto(project(&file)).unwrap();
        // The euro rates are in column C, from row 11.
        let mut euro_rates = |sheet: &str| -> Vec<f64> {
            let cells = workbook.worksheet_range(sheet).unwrap();
            (10..160).map(|row| cells.get_value((row, 2)).unwrap().as_f64().unwrap()).collect()
        };
        let folder = Folder::new();
        folder.write("p/product.yaml", "valuation_date: 2022-12-31\nhorizon: 150 years");
        for (curve, options) in [("NO_VA", ""), ("WITH_VA", "--volatility-adjustment")] {
            for (direction, shock) in [("UP", "interest_up_shock"), ("DOWN", "interest_down_shock")] {
                let sheet = format!("Spot_{curve}_shock_{direction}");
                folder.succeed(&format!(
                    "run p --curve @/{file} --with {shock} {options} --out {sheet} --output deflator"
                ));
                let prices = folder.table(&format!("{sheet}/by_date.csv")).column("deflator");
                assert_eq!(prices.len(), 150);
                for ((year, price), published) in (1..).zip(prices).zip(euro_rates(&sheet)) {
                    assert_close(price.powf(-1.0 / f64::from(year)) - 1.0, published, ROUNDING);
                }
            }
        }
    }
}
