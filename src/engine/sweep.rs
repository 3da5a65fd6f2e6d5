//! Takes a frame through its stages: over the dates, the passes of each date, and the rows of each pass.

use super::arithmetic::{Linked, Strip};
use super::frame::Frame;
use super::inputs::Inputs;
use super::interpreter::Interpreter;
use super::job::Piece;
use super::strip::{SHORT_STRIP, STRIP};
use crate::compile::instruction::Location;
use crate::compile::program::{Pass, Program, ROWS_IN_GROUP, Stage, Sum, Sweep, Transfer};
use crate::model::operation::Binary;
use crate::model::{Entities, EntityId};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Machine<'a> {
    entities: &'a Entities,
    program: &'a Program,
    inputs: &'a Inputs,
    interpreter: Interpreter<'a>,
    scenario_lanes: usize,
    /// The most rows in a strip.
    row_lanes: usize,
    stop: &'a AtomicBool,
}

impl<'a> Machine<'a> {
    pub fn new(piece: &Piece<'a>) -> Self {
        let tuning = piece.job.tuning;
        Machine {
            entities: &piece.job.model.entities,
            program: piece.program,
            inputs: piece.job.inputs,
            interpreter: Interpreter::new(piece),
            scenario_lanes: piece.lanes,
            row_lanes: tuning.block_size.unwrap_or(STRIP).clamp(1, STRIP),
            stop: &tuning.stop,
        }
    }

    /// A frame for the whole book, or for one group of rows and their ancestors.
    pub fn frame(&self, group: Option<(EntityId, Range<usize>)>) -> Frame {
        let rows = self.entities.ids().map(|entity| match &group {
            None => 0..self.inputs.rows[entity].len(),
            Some((own, rows)) if self.entities.is_within(*own, entity) => {
                self.ancestor(*own, rows.start, entity)..self.ancestor(*own, rows.end - 1, entity) + 1
            }
            Some(_) => 0..0,
        });
        Frame::new(self.program, self.inputs, rows.collect(), group.is_some(), self.scenario_lanes)
    }

    fn ancestor(&self, entity: EntityId, row: usize, outer: EntityId) -> usize {
        self.inputs.ancestor(self.entities, entity, row, outer)
    }

    pub fn run(&mut self, stages: &[Stage], frame: &mut Frame) {
        let code: Vec<Linked> = self.program.instructions.iter().map(|one| Linked::new(one, frame)).collect();
        for stage in stages {
            stage.before_first.iter().for_each(|transfer| self.transfer(transfer, frame));
            let dates = if stage.sweep == Sweep::Once { 1 } else { self.inputs.last_step };
            for turn in (0..dates).take_while(|_| !self.stop.load(Ordering::Relaxed)) {
                frame.date = if stage.sweep == Sweep::Backward { dates - 1 - turn } else { turn };
                if let Some(cell) = frame.step_number {
                    frame.memory[cell] = (frame.date + 1) as f64;
                }
                stage.passes.iter().for_each(|pass| self.pass(pass, &code, frame));
                stage.after_each.iter().for_each(|transfer| self.transfer(transfer, frame));
            }
        }
    }

    /// Takes the rows in runs that straddle no two groups and no two parents, so that a parent's values stay put.
    fn pass(&mut self, pass: &Pass, code: &[Linked], frame: &mut Frame) {
        for Sum { operation, target, partial } in &pass.sums {
            frame.fill(*target, operation.identity());
            if let Some(partial) = partial {
                frame.fill(*partial, operation.identity());
            }
        }
        let (rows, parents) = (frame.rows[pass.entity].clone(), &self.inputs.rows[pass.entity].parents);
        // For each sum, the rounding errors of the groups so far, while its rows go on.
        let mut lost: Vec<Vec<f64>> = vec![];
        let mut row = rows.start;
        while row < rows.end {
            let group_end = (row + 1).next_multiple_of(ROWS_IN_GROUP).min(rows.end);
            let is_sibling = |parent: &u32| *parent == parents[row];
            let next = match is_sibling(&parents[group_end - 1]) {
                true => group_end,
                false => row + parents[row..group_end].partition_point(is_sibling),
            };
            self.strips(pass, row..next, code, frame);
            for (position, Sum { operation, target, partial }) in pass.sums.iter().enumerate() {
                let Some(partial) = *partial else { break };
                let (place, start) = (frame.places[*target], frame.places[partial].start);
                let owner = self.ancestor(pass.entity, row, place.entity);
                let is_last = next == rows.end || owner != self.ancestor(pass.entity, next, place.entity);
                if next == group_end || is_last {
                    let sum = place.start + (owner - frame.rows[place.entity].start) * place.width;
                    let is_whole = is_last && lost.get(position).is_none_or(Vec::is_empty);
                    if *operation == Binary::Add && !is_whole {
                        lost.resize(pass.sums.len(), vec![]);
                        frame.add_lanes(sum, start..start + place.width, &mut lost[position]);
                        if is_last {
                            frame.restore(sum, &lost[position]);
                            lost[position].clear();
                        }
                    } else {
                        self.interpreter.combine(*operation, frame, sum, start, place.width);
                    }
                    frame.fill(partial, operation.identity());
                }
            }
            row = next;
        }
    }

    /// The whole strips, and then short ones.
    #[inline(always)]
    fn strips(&mut self, pass: &Pass, rows: Range<usize>, code: &[Linked], frame: &mut Frame) {
        let by_scenario = pass.by_scenario;
        let (mut left, most) =
            if by_scenario { (0..self.scenario_lanes, STRIP) } else { (rows.clone(), self.row_lanes) };
        while !left.is_empty() {
            let lanes = if left.len().min(most) == STRIP { STRIP } else { left.len().min(most).min(SHORT_STRIP) };
            let (mut row, first_lane, strips, stride) = match by_scenario {
                true => (rows.start, left.start, rows.len(), 1),
                false => (left.start, 0, if lanes == STRIP { left.len() / STRIP } else { 1 }, lanes),
            };
            for entity in self.entities.lineage(pass.entity) {
                frame.seek(entity, row, first_lane);
                row = self.inputs.rows[entity].parents[row] as usize;
            }
            self.interpreter.pass(pass, frame, Strip { code, by_scenario, first_lane, lanes }, strips, stride);
            left.start += if by_scenario { lanes } else { strips * lanes };
        }
    }

    fn transfer(&self, transfer: &Transfer, frame: &mut Frame) {
        let (from, to) = (frame.places[transfer.from], frame.places[transfer.to]);
        let (source, target) = (from.start + frame.date * from.date_stride, to.start + frame.date * to.date_stride);
        let rows = frame.rows[to.entity].clone();
        if (from.entity, from.width) == (to.entity, to.width) {
            return frame.memory.copy_within(source..source + rows.len() * to.width, target);
        }
        for (position, row) in rows.enumerate() {
            let source =
                source + (self.ancestor(to.entity, row, from.entity) - frame.rows[from.entity].start) * from.width;
            let target = target + position * to.width;
            if from.width == to.width {
                frame.memory.copy_within(source..source + to.width, target);
            } else {
                let value = frame.memory[source];
                frame.memory[target..target + to.width].fill(value);
            }
        }
    }

    /// A slot's values for each of its dates, each row of `entity` and each scenario.
    pub fn read_out(&self, whole: &Frame, location: Location, entity: EntityId) -> Vec<f64> {
        let place = whole.places[location];
        let dates = if self.program.slots[location].all_dates { self.inputs.last_step } else { 1 };
        let mut values = Vec::with_capacity(dates * whole.rows[entity].len() * self.scenario_lanes);
        for date in 0..dates {
            for row in whole.rows[entity].clone() {
                let start =
                    place.start + date * place.date_stride + self.ancestor(entity, row, place.entity) * place.width;
                let end = values.len() + self.scenario_lanes;
                // Adding zero drops the sign of a zero.
                values.extend(whole.memory[start..start + place.width].iter().map(|value| value + 0.0));
                values.resize(end, whole.memory[start] + 0.0);
            }
        }
        values
    }
}
