//! One request's figures over the scenarios.

use crate::economy::Scenario;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Scenarios are added as a binary tree over their numbers, so a sum has the same bits wherever blocks or shards end.
#[derive(Default, Deserialize, Serialize)]
pub struct Tally {
    pub central: Vec<f64>,
    /// The sums of the largest whole subtrees so far, in order.
    subtrees: Vec<(Range<usize>, Vec<f64>)>,
    /// For each cell, its value in each scenario that is kept.
    pub paths: Vec<Vec<f64>>,
    /// The scenarios before this one have their paths kept.
    kept_until: usize,
    pub first_fault: Option<Scenario>,
    pub first_not_zero: Option<Scenario>,
}

impl Tally {
    pub fn new(central: Vec<f64>, kept_until: usize) -> Tally {
        let paths = vec![vec![]; if kept_until > 0 { central.len() } else { 0 }];
        let mut tally = Tally { paths, kept_until, ..Tally::default() };
        tally.watch(&central, 1, |_| Scenario::Central);
        Tally { central, ..tally }
    }

    fn watch(&mut self, values: &[f64], lanes: usize, scenario: impl Fn(usize) -> Scenario) {
        self.first_fault = self.first_fault.or_else(|| first(values, lanes, |value| !value.is_finite()).map(&scenario));
        self.first_not_zero = self.first_not_zero.or_else(|| first(values, lanes, |value| value != 0.0).map(&scenario));
    }

    /// Takes in the next scenarios, whose values are by cell and then by scenario.
    pub fn add(&mut self, values: &[f64], scenarios: &Range<usize>) {
        self.watch(values, scenarios.len(), |lane| Scenario::Drawn(scenarios.start + lane));
        let mut first = scenarios.start;
        while first < scenarios.end {
            let size = 1 << first.trailing_zeros().min((scenarios.end - first).ilog2());
            let sums = values.chunks(scenarios.len()).map(|lanes| tree_sum(&lanes[first - scenarios.start..][..size]));
            self.graft(first..first + size, sums.collect());
            first += size;
        }
        for (path, lanes) in self.paths.iter_mut().zip(values.chunks(scenarios.len())) {
            path.extend(lanes.iter().take(self.kept_until.saturating_sub(scenarios.start)));
        }
    }

    /// Takes in the tally of the next scenarios.
    pub fn absorb(&mut self, next: Tally) {
        next.subtrees.into_iter().for_each(|(scenarios, sums)| self.graft(scenarios, sums));
        self.paths.iter_mut().zip(next.paths).for_each(|(path, rest)| path.extend(rest));
        self.first_fault = self.first_fault.or(next.first_fault);
        self.first_not_zero = self.first_not_zero.or(next.first_not_zero);
    }

    fn graft(&mut self, mut scenarios: Range<usize>, mut sums: Vec<f64>) {
        while let Some((left, earlier)) =
            self.subtrees.pop_if(|(left, _)| left.len() == scenarios.len() && left.start % (2 * left.len()) == 0)
        {
            sums.iter_mut().zip(earlier).for_each(|(sum, earlier)| *sum += earlier);
            scenarios.start = left.start;
        }
        self.subtrees.push((scenarios, sums));
    }

    pub fn sums(&self) -> Vec<f64> {
        (0..self.central.len()).map(|cell| self.subtrees.iter().fold(0.0, |sum, (_, sums)| sum + sums[cell])).collect()
    }

    pub fn means(&self, count: usize) -> Vec<f64> {
        if count == 0 { self.central.clone() } else { self.sums().iter().map(|sum| sum / count as f64).collect() }
    }
}

/// The first lane in which any cell is of some kind.
fn first(values: &[f64], lanes: usize, is_seen: impl Fn(f64) -> bool) -> Option<usize> {
    // Usually none is, and a loop with no exit finds that out on SIMD lanes.
    values.iter().fold(false, |any, value| any | is_seen(*value)).then_some(())?;
    values.chunks(lanes).filter_map(|cell| cell.iter().position(|value| is_seen(*value))).min()
}

fn tree_sum(values: &[f64]) -> f64 {
    match *values {
        [only] => only,
        [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] => {
            (((a + b) + (c + d)) + ((e + f) + (g + h))) + (((i + j) + (k + l)) + ((m + n) + (o + p)))
        }
        _ => tree_sum(&values[..values.len() / 2]) + tree_sum(&values[values.len() / 2..]),
    }
}
