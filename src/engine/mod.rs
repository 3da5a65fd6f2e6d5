//! Runs a compiled program on rows, scenarios and dates.
//!
//! Work is cut into blocks of scenarios and, where rows do not interact, groups of rows. Each piece has a [`Frame`] of
//! memory, and the interpreter runs the program's tapes on it. The [`Evaluator`] computes the same values one at a
//! time, straight from the typed model: it explains figures, traces faults, and is the oracle for the interpreter.

mod evaluator;
mod frame;
mod inputs;
mod interpreter;
mod kernels;
mod loops;
mod memo;
mod search;
mod sweep;
mod table;

pub use evaluator::{Evaluator, Fault, Point};
pub use inputs::{Inputs, Paths, Rows, Scripts};
pub use search::Search;
pub use table::{Table, TableError};

use crate::compile::Plan;
use crate::compile::program::{Program, ROWS_IN_GROUP};
use crate::model::Model;
use crate::syntax::diagnostic::{Diagnostic, error};
use frame::Frame;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use sweep::Machine;

const USUAL_LANES: usize = 128;
const COMFORTABLE_CELLS: usize = 32 << 20;
const MOST_CELLS: usize = 1 << 30;

/// With few scenarios, lanes are rows.
pub fn lanes_are_scenarios(scenarios: usize) -> bool {
    scenarios >= 16
}

/// Choices that change the speed of a run and never its results.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    pub block_size: Option<usize>,
    pub without_simd: bool,
}

/// The outputs of consecutive scenarios.
pub struct Block {
    pub scenarios: Range<usize>,
    /// For each request, its values by date, then row, then scenario.
    pub outputs: Vec<Vec<f64>>,
}

pub struct Job<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub inputs: &'a Inputs,
    pub tuning: Tuning,
}

impl Job<'_> {
    /// Runs the scenarios, and hands their blocks to `sink` in order.
    pub fn run<P: Paths + Send>(
        &self,
        scenarios: Range<usize>,
        paths: impl Fn(Range<usize>) -> Arc<P> + Sync,
        mut sink: impl FnMut(Block),
    ) -> Result<(), Diagnostic> {
        let rows = self.inputs.counts();
        let program = self.plan.assemble(self.model, &rows, lanes_are_scenarios(scenarios.len()));
        let lanes = self.scenario_lanes(&program, scenarios.len())?;
        let blocks: Vec<Range<usize>> =
            scenarios.clone().step_by(lanes).map(|first| first..scenarios.end.min(first + lanes)).collect();
        for wave in blocks.chunks(4 * rayon::current_num_threads()) {
            let done: Vec<Block> =
                wave.par_iter().map(|block| self.block(&program, block.clone(), &*paths(block.clone()))).collect();
            done.into_iter().for_each(&mut sink);
        }
        Ok(())
    }

    fn scenario_lanes(&self, program: &Program, count: usize) -> Result<usize, Diagnostic> {
        let shared_out = count.div_ceil(rayon::current_num_threads()).next_multiple_of(8).min(USUAL_LANES);
        let mut lanes =
            if program.lanes_are_scenarios { self.tuning.block_size.unwrap_or(shared_out).max(1) } else { 1 };
        let cells = |lanes| Frame::cells(program, self.inputs, lanes);
        while lanes > 1 && cells(lanes) > COMFORTABLE_CELLS * if lanes > 16 { 1 } else { 8 } {
            lanes /= 2;
        }
        if cells(lanes) > MOST_CELLS {
            let fault = error(format!("one scenario of this product needs {} GB of memory", cells(lanes) >> 27));
            return Err(fault.hint("shorten the horizon or the ranges of indices, or group the rows into model points"));
        }
        Ok(lanes)
    }

    fn block(&self, program: &Program, scenarios: Range<usize>, paths: &dyn Paths) -> Block {
        let machine = || Machine::new(&self.model.entities, program, self.inputs, paths, self.tuning, scenarios.len());
        let mut main = machine();
        let mut whole = main.frame(None);
        main.run(&program.before, &mut whole);
        if let Some(split) = &program.split {
            let count = self.inputs.rows[split.entity].len();
            let groups: Vec<Range<usize>> =
                (0..count).step_by(ROWS_IN_GROUP).map(|first| first..count.min(first + ROWS_IN_GROUP)).collect();
            for (location, operation) in &split.exports {
                whole.fill(*location, operation.map_or(0.0, |operation| operation.identity()));
            }
            for wave in groups.chunks(32 * rayon::current_num_threads()) {
                let run_group = |machine: &mut Machine, group: &Range<usize>| {
                    let mut frame = machine.frame(Some((split.entity, group.clone())));
                    split.imports.iter().for_each(|location| frame.import(&whole, *location));
                    machine.run(&split.stages, &mut frame);
                    split.exports.iter().map(|(location, _)| frame.export(*location)).collect::<Vec<_>>()
                };
                let parts: Vec<_> = wave.par_iter().map_init(machine, run_group).collect();
                for (part, (location, operation)) in parts.iter().flat_map(|group| group.iter().zip(&split.exports)) {
                    whole.merge(*location, part, *operation);
                }
            }
        }
        main.run(&program.after, &mut whole);
        let outputs =
            program.outputs.iter().map(|(location, entity)| main.read_out(&whole, *location, *entity)).collect();
        Block { scenarios, outputs }
    }
}
