//! Tables as trees of sorted keys, one level for each key column. Rows need not form a full grid.

use crate::syntax::ast::Matching;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Table {
    levels: Arc<Vec<Level>>,
    values: Arc<Vec<f64>>,
    otherwise: Option<f64>,
}

struct Level {
    matching: Matching,
    extended: bool,
    keys: Vec<f64>,
    /// Where the entries under each key start in the next level; one more entry marks the end.
    starts: Vec<usize>,
}

#[derive(Debug, PartialEq)]
pub enum TableError {
    /// Two rows, by position, have the same keys.
    Repeated(usize, usize),
    /// No row serves this key column; those that exist run between these two keys.
    Missing { column: usize, range: Option<(f64, f64)> },
}

/// One row that a look-up read: its keys, its value and its weight.
pub type Cell = (Vec<f64>, f64, f64);

impl Table {
    /// `keys` says how each key is matched, and whether it is extended. `columns` holds one list for each key, then the values.
    pub fn new(
        keys: impl Iterator<Item = (Matching, bool)>,
        columns: &[Vec<f64>],
        otherwise: Option<f64>,
    ) -> Result<Table, TableError> {
        let Some((values, columns)) = columns.split_last() else { return Ok(Table::default()) };
        let parting = |a: usize, b: usize| columns.iter().position(|column| column[a] != column[b]);
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|a, b| {
            parting(*a, *b).map_or(a.cmp(b), |column| columns[column][*a].total_cmp(&columns[column][*b]))
        });
        let level = |(matching, extended)| Level { matching, extended, keys: vec![], starts: vec![] };
        let mut levels: Vec<Level> = keys.map(level).collect();
        for (position, &row) in order.iter().enumerate() {
            let earlier = position.checked_sub(1).map(|before| order[before]);
            let first_new =
                earlier.map_or(Ok(0), |earlier| parting(earlier, row).ok_or(TableError::Repeated(earlier, row)))?;
            for depth in first_new..levels.len() {
                let start = levels.get(depth + 1).map_or(position, |next| next.keys.len());
                levels[depth].keys.push(columns[depth][row]);
                levels[depth].starts.push(start);
            }
        }
        for depth in 0..levels.len() {
            let end = levels.get(depth + 1).map_or(order.len(), |next| next.keys.len());
            levels[depth].starts.push(end);
        }
        Ok(Table {
            levels: Arc::new(levels),
            values: Arc::new(order.iter().map(|row| values[*row]).collect()),
            otherwise,
        })
    }

    /// The value, or a fault. `key` gives each key by its column.
    #[inline]
    pub fn get(&self, key: impl Fn(usize) -> f64 + Copy) -> f64 {
        self.find(key, &mut |_, _| {}).unwrap_or_else(|_| {
            let taint: f64 = (0..self.levels.len()).map(|column| key(column) * 0.0).sum();
            self.otherwise.unwrap_or(f64::NAN) + taint
        })
    }

    /// The rows that a look-up reads.
    pub fn cells(&self, keys: &[f64]) -> Result<Vec<Cell>, TableError> {
        let mut cells = vec![];
        self.find(|column| keys[column], &mut |leaf, weight| {
            cells.push((self.keys_of(leaf), self.values[leaf], weight))
        })?;
        Ok(cells)
    }

    #[inline]
    fn find(&self, key: impl Fn(usize) -> f64 + Copy, read: &mut impl FnMut(usize, f64)) -> Result<f64, TableError> {
        let first = self.levels.first().ok_or(TableError::Missing { column: 0, range: None })?;
        self.descend(0, 0..first.keys.len(), 1.0, key, read)
    }

    fn descend(
        &self,
        from: usize,
        mut entries: Range<usize>,
        weight: f64,
        key: impl Fn(usize) -> f64 + Copy,
        read: &mut impl FnMut(usize, f64),
    ) -> Result<f64, TableError> {
        for (column, level) in self.levels.iter().enumerate().skip(from) {
            let keys = &level.keys[entries.clone()];
            let missing = || TableError::Missing { column, range: keys.first().copied().zip(keys.last().copied()) };
            let (position, share) = level.locate(keys, key(column)).ok_or_else(missing)?;
            let under = |at: usize| level.starts[entries.start + at]..level.starts[entries.start + at + 1];
            if share > 0.0 {
                let below = self.descend(column + 1, under(position), weight * (1.0 - share), key, read)?;
                let above = self.descend(column + 1, under(position + 1), weight * share, key, read)?;
                return Ok(below + share * (above - below));
            }
            entries = under(position);
        }
        read(entries.start, weight);
        Ok(self.values[entries.start])
    }

    fn keys_of(&self, leaf: usize) -> Vec<f64> {
        let climb = |entry: &mut usize, level: &Level| {
            *entry = level.starts.partition_point(|start| start <= entry) - 1;
            Some(level.keys[*entry])
        };
        let mut keys: Vec<f64> = self.levels.iter().rev().scan(leaf, climb).collect();
        keys.reverse();
        keys
    }
}

impl Level {
    /// The entry at or below a key, and how far the key lies towards the next one.
    #[inline]
    fn locate(&self, keys: &[f64], key: f64) -> Option<(usize, f64)> {
        // Ages and durations usually run 1 by 1, so the distance from the first key is the position.
        let guess = (key - keys.first()?) as usize;
        if keys.get(guess) == Some(&key) {
            return Some((guess, 0.0));
        } else if !key.is_finite() {
            return None;
        }
        // A computed key, such as 95 twelfths plus one, may miss its row by a rounding error.
        let noise = 1e-12 * key.abs().max(1e-3);
        let Some(position) = keys.partition_point(|other| *other <= key + noise).checked_sub(1) else {
            return self.extended.then_some((0, 0.0));
        };
        match (self.matching, keys.get(position + 1)) {
            _ if key - keys[position] <= noise => Some((position, 0.0)),
            (Matching::Banded, _) => Some((position, 0.0)),
            (_, None) => self.extended.then_some((position, 0.0)),
            (Matching::Exact, Some(_)) => None,
            (Matching::Interpolated, Some(next)) => Some((position, (key - keys[position]) / (next - keys[position]))),
        }
    }
}
