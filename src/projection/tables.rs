//! Builds the engine's tables, from data files, from the rules' own rows and from the curve.

use super::curves::Curves;
use super::faults;
use crate::book::TableData;
use crate::engine::{Evaluator, Inputs, Point, Table, TableError};
use crate::model::{CURVE_TABLES, Model, duration};
use crate::syntax::ast::Matching;
use crate::syntax::diagnostic::{Faults, Outcome, error};
use rustc_hash::FxHashMap;

/// The table through which rules read the opening curve, and amendments move it.
pub const OPENING_RATE: &str = CURVE_TABLES[0];

const LONGEST_BY_HALF_MONTH: f64 = 150.0;

pub fn build(
    model: &Model,
    inputs: &mut Inputs,
    data: FxHashMap<usize, TableData>,
    curves: Option<&Curves>,
) -> Outcome<()> {
    let mut faults = Faults::default();
    for (id, table) in model.tables.iter().enumerate() {
        let mut evaluator = Evaluator::new(model, inputs, None);
        let mut evaluate =
            |term| evaluator.term(term, Point::START).map_err(|fault| faults::describe(model, inputs, &fault, None));
        let otherwise = table.otherwise.map(&mut evaluate).transpose()?;
        let mut columns = vec![vec![]; table.keys.len() + 1];
        if let Some(curves) = curves.filter(|_| CURVE_TABLES.contains(&table.value.name.as_str())) {
            columns = of_curve(&table.value.name, curves);
        }
        for (keys, value) in &table.rows {
            for (column, cell) in columns.iter_mut().zip(keys.iter().chain([value])) {
                column.push(evaluate(*cell)? + 0.0);
            }
        }
        let read = data.get(&id);
        let mut columns = read.map_or(columns, |data| data.columns.clone());
        for (column, _) in columns.iter_mut().zip(&table.keys).filter(|(_, key)| key.field.value_type.is_duration()) {
            column.iter_mut().for_each(|key| *key = duration::exact(*key));
        }
        let built = Table::new(table.keys.iter().map(|key| (key.matching, key.extended)), &columns, otherwise).map_err(
            |fault| match (fault, read) {
                (TableError::Repeated(first, again), Some(TableData { origins, .. })) => error(format!(
                    "{}: these keys are also in {}",
                    origins[again].0.place(origins[again].1),
                    origins[first].0.place(origins[first].1)
                ))
                .in_data(origins[again].0.data_place(origins[again].1))
                .hint("keep one row for each key"),
                (TableError::Repeated(first, again), None) => {
                    error(format!("two rows of `{}` have the same keys", table.value.name))
                        .label(&model.terms[table.rows[again].0[0]].span, "again here")
                        .label(&model.terms[table.rows[first].0[0]].span, "first here")
                        .hint("keep one row for each key")
                }
                (TableError::Missing { .. }, _) => error(format!("the table `{}` cannot be built", table.value.name)),
            },
        );
        inputs.tables.push(faults.keep(built).unwrap_or_default());
    }
    faults.or(())
}

/// The keys and the values of one of the [`CURVE_TABLES`].
fn of_curve(name: &str, Curves { quoted, basic }: &Curves) -> Vec<Vec<f64>> {
    let [rates, adjustments, points_before, _] = CURVE_TABLES;
    let points: Vec<f64> = [0.0].into_iter().chain(quoted.maturities().into_iter().map(duration::exact)).collect();
    if name != rates && name != adjustments {
        // The last interval goes on for ever.
        let starts = &points[..points.len() - 1];
        let ends = &points[1..];
        return vec![starts.to_vec(), if name == points_before { starts } else { ends }.to_vec()];
    }
    // A table is linear between its rows, and a curve is not, so each half-month has a row.
    let last = points[points.len() - 1].min(LONGEST_BY_HALF_MONTH);
    let half_months = (1..=(last * 24.0) as usize).map(|count| count as f64 / 24.0);
    let mut maturities: Vec<f64> = half_months.chain(points[1..].iter().copied()).collect();
    maturities.sort_by(f64::total_cmp);
    maturities.dedup();
    let rate = |maturity: &f64| quoted.rate(*maturity) - if name == rates { 0.0 } else { basic.rate(*maturity) };
    let values = maturities.iter().map(rate).collect();
    vec![maturities, values]
}

/// Computes each cell of the indexed values that are read as tables. A faulty cell is a fault only if it is read.
pub fn tabulate(model: &Model, inputs: &mut Inputs) {
    let mut evaluator = Evaluator::new(model, inputs, None);
    let table = |&id: &usize| {
        let indices = &model.definitions[id].indices;
        let cells = indices.iter().fold(vec![vec![]], |heads: Vec<Vec<f64>>, index| {
            let keys = evaluator.domain(&index.domain, Point::START).unwrap_or_default();
            heads.iter().flat_map(|head| keys.iter().map(|key| [&head[..], &[*key]].concat())).collect()
        });
        let values =
            cells.iter().map(|cell| evaluator.definition(id, cell, Point::START).unwrap_or(f64::NAN)).collect();
        let columns: Vec<Vec<f64>> =
            (0..indices.len()).map(|at| cells.iter().map(|cell| cell[at]).collect()).chain([values]).collect();
        Table::new(indices.iter().map(|_| (Matching::Exact, false)), &columns, None).unwrap_or_default()
    };
    let tables: Vec<Table> = model.tabulated.iter().map(table).collect();
    inputs.tables.extend(tables);
}
