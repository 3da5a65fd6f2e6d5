//! Cuts a job into blocks of scenarios and groups of rows, and runs them on threads.

use super::blocks;
use super::frame::{Frame, Part};
use super::inputs::{Inputs, Paths};
use super::job::{Job, Piece};
use super::memo::Memos;
use super::sweep::Machine;
use crate::compile::program::{Program, ROWS_IN_GROUP, Split};
use crate::model::operation::Binary;
use crate::syntax::diagnostic::{Diagnostic, error};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// For each thread, the scenarios whose outputs wait to be handed on in order.
const SCENARIOS_IN_WAVE: usize = 2048;

/// With few scenarios, lanes are rows.
pub fn lanes_are_scenarios(scenarios: usize) -> bool {
    scenarios >= 16
}

/// What one group of rows gives back.
pub type Group = Vec<Part>;

/// The outputs of consecutive scenarios.
pub struct Block {
    pub scenarios: Range<usize>,
    /// For each request, its values by date, then row, then scenario.
    pub outputs: Vec<Vec<f64>>,
}

impl Job<'_> {
    /// Runs the scenarios, and hands their blocks to `sink` in order.
    pub fn run<P: Paths + Send>(
        &self,
        scenarios: Range<usize>,
        paths: impl Fn(Range<usize>) -> Arc<P> + Sync,
        mut sink: impl FnMut(Block),
    ) -> Result<(), Diagnostic> {
        if scenarios.is_empty() {
            return Ok(());
        }
        let (program, lanes) = self.program(scenarios.len())?;
        let blocks: Vec<Range<usize>> =
            scenarios.clone().step_by(lanes).map(|first| first..scenarios.end.min(first + lanes)).collect();
        let memos = Memos::default();
        let run_block = |scenarios: &Range<usize>| {
            let paths = paths(scenarios.clone());
            let piece = Piece { job: self, program: &program, paths: &*paths, lanes: scenarios.len(), memos: &memos };
            Block { scenarios: scenarios.clone(), outputs: piece.outputs(None) }
        };
        let in_wave = (SCENARIOS_IN_WAVE / lanes).clamp(2, 64).min(blocks::most_waiting(&program, self.inputs, lanes));
        for wave in blocks.chunks(in_wave * rayon::current_num_threads()) {
            let done: Vec<Block> = wave.par_iter().with_max_len(1).map(run_block).collect();
            self.unless_stopped(done)?.into_iter().for_each(&mut sink);
        }
        Ok(())
    }

    /// The values of each request in one scenario.
    pub fn run_one(&self, paths: &dyn Paths) -> Result<Vec<Vec<f64>>, Diagnostic> {
        self.unless_stopped(
            Piece { job: self, program: &self.program(1)?.0, paths, lanes: 1, memos: &Memos::default() }.outputs(None),
        )
    }

    /// The number of groups of rows that can be run apart.
    pub fn group_count(&self) -> Result<usize, Diagnostic> {
        Ok(self.program(1)?.0.split.map_or(0, |split| groups_of(self.inputs, &split)))
    }

    /// Runs some groups of rows in one scenario, if rows do not interact. `choose` is told how many groups there are.
    pub fn run_groups(
        &self,
        paths: &dyn Paths,
        choose: impl Fn(usize) -> Range<usize>,
    ) -> Result<Option<Vec<Group>>, Diagnostic> {
        let piece = Piece { job: self, program: &self.program(1)?.0, paths, lanes: 1, memos: &Memos::default() };
        let groups = piece
            .program
            .split
            .as_ref()
            .map(|split| piece.groups(split, &piece.start().1, choose(groups_of(self.inputs, split))));
        self.unless_stopped(groups)
    }

    /// As `run_one`, given all that `run_groups` gave.
    pub fn merge_groups(&self, paths: &dyn Paths, groups: Vec<Group>) -> Result<Vec<Vec<f64>>, Diagnostic> {
        self.unless_stopped(
            Piece { job: self, program: &self.program(1)?.0, paths, lanes: 1, memos: &Memos::default() }
                .outputs(Some(groups)),
        )
    }

    fn unless_stopped<T>(&self, done: T) -> Result<T, Diagnostic> {
        if self.tuning.stop.load(Ordering::Relaxed) { Err(error("the run was stopped")) } else { Ok(done) }
    }

    /// The program for this many scenarios, and the number of them in a block.
    fn program(&self, count: usize) -> Result<(Program, usize), Diagnostic> {
        let program = self.plan.assemble(self.model, &self.inputs.counts(), lanes_are_scenarios(count));
        let lanes = blocks::lanes(&program, self.inputs, count, self.tuning.block_size)?;
        let lanes = blocks::within_memory(&program, self.inputs, count, lanes, self.room)?;
        Ok((program, lanes))
    }
}

fn groups_of(inputs: &Inputs, split: &Split) -> usize {
    inputs.rows[split.entity].len().div_ceil(ROWS_IN_GROUP)
}

impl<'a> Piece<'a> {
    fn machine(&self) -> Machine<'a> {
        Machine::new(self)
    }

    fn start(&self) -> (Machine<'a>, Frame) {
        let mut main = self.machine();
        let mut whole = main.frame(None);
        main.run(&self.program.before, &mut whole);
        (main, whole)
    }

    fn groups(&self, split: &Split, whole: &Frame, groups: Range<usize>) -> Vec<Group> {
        let run_group = |machine: &mut Machine, group: usize| {
            let end = self.job.inputs.rows[split.entity].len().min((group + 1) * ROWS_IN_GROUP);
            let mut frame = machine.frame(Some((split.entity, group * ROWS_IN_GROUP..end)));
            split.imports.iter().for_each(|location| frame.import(whole, *location));
            machine.run(&split.stages, &mut frame);
            split.exports.iter().map(|(location, _)| frame.export(*location)).collect()
        };
        groups.into_par_iter().map_init(|| self.machine(), run_group).collect()
    }

    fn outputs(&self, given: Option<Vec<Group>>) -> Vec<Vec<f64>> {
        let (mut main, mut whole) = self.start();
        if let Some(split) = &self.program.split {
            for (location, operation) in &split.exports {
                whole.fill(*location, operation.map_or(0.0, |operation| operation.identity()));
            }
            let mut lost = vec![vec![]; split.exports.len()];
            let mut merge = |whole: &mut Frame, groups: Vec<Group>| {
                for group in &groups {
                    for ((part, (location, operation)), lost) in group.iter().zip(&split.exports).zip(&mut lost) {
                        match operation {
                            Some(Binary::Add) => whole.add(*location, part, lost),
                            _ => whole.merge(*location, part, *operation),
                        }
                    }
                }
            };
            let count = if given.is_some() { 0 } else { groups_of(self.job.inputs, split) };
            let wave = 32 * rayon::current_num_threads();
            merge(&mut whole, given.unwrap_or_default());
            for first in (0..count).step_by(wave) {
                let groups = self.groups(split, &whole, first..count.min(first + wave));
                merge(&mut whole, groups);
            }
            for ((location, _), lost) in split.exports.iter().zip(&lost) {
                whole.restore(whole.places[*location].start, lost);
            }
        }
        main.run(&self.program.after, &mut whole);
        self.program.outputs.iter().map(|(location, entity)| main.read_out(&whole, *location, *entity)).collect()
    }
}
