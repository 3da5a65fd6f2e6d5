//! Takes a frame through its stages: over the dates, the passes of each date, and the rows of each pass.

use super::Tuning;
use super::frame::Frame;
use super::inputs::{Inputs, Paths};
use super::interpreter::Interpreter;
use super::profile::Stopwatch;
use crate::compile::program::{Location, Pass, Program, ROWS_IN_GROUP, Stage, Sweep, Transfer};
use crate::model::{Entities, EntityId};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Machine<'a> {
    entities: &'a Entities,
    program: &'a Program,
    inputs: &'a Inputs,
    interpreter: Interpreter<'a>,
    scenario_lanes: usize,
    row_lanes: usize,
    stop: &'a AtomicBool,
    stopwatch: Option<Stopwatch<'a>>,
}

/// The part of a pass that one run of its tape covers.
#[derive(Clone, Copy)]
pub struct Span {
    pub by_scenario: bool,
    pub lanes: usize,
    /// The deepest entity whose current row goes on after this span, unless a group of rows ends here.
    pub continuing: Option<EntityId>,
}

impl<'a> Machine<'a> {
    pub fn new(
        entities: &'a Entities,
        program: &'a Program,
        inputs: &'a Inputs,
        paths: &'a dyn Paths,
        tuning: &'a Tuning,
        scenario_lanes: usize,
    ) -> Self {
        let row_lanes = tuning.block_size.unwrap_or(ROWS_IN_GROUP).clamp(1, ROWS_IN_GROUP);
        let interpreter = Interpreter::new(program, inputs, paths, scenario_lanes, tuning.without_simd);
        let stopwatch = tuning.profile.as_ref().map(|profile| profile.stopwatch());
        Machine { entities, program, inputs, interpreter, scenario_lanes, row_lanes, stop: &tuning.stop, stopwatch }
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
        Frame::new(
            self.program,
            self.inputs,
            rows.collect(),
            group.is_some(),
            self.scenario_lanes,
            self.scenario_lanes.max(self.row_lanes),
        )
    }

    fn ancestor(&self, entity: EntityId, row: usize, outer: EntityId) -> usize {
        self.inputs.ancestor(self.entities, entity, row, outer)
    }

    pub fn run(&mut self, stages: &[Stage], frame: &mut Frame) {
        for stage in stages {
            stage.before_first.iter().for_each(|transfer| self.transfer(transfer, frame));
            let dates = if stage.sweep == Sweep::Once { 1 } else { self.inputs.last_step };
            for turn in (0..dates).take_while(|_| !self.stop.load(Ordering::Relaxed)) {
                frame.date = if stage.sweep == Sweep::Backward { dates - 1 - turn } else { turn };
                if let Some(cell) = frame.step_number {
                    frame.memory[cell] = (frame.date + 1) as f64;
                }
                stage.passes.iter().for_each(|pass| self.pass(pass, frame));
                stage.after_each.iter().for_each(|transfer| self.transfer(transfer, frame));
            }
        }
    }

    /// Lanes of rows never straddle two parents or two groups, so a parent's value is one number for the whole span.
    fn pass(&mut self, pass: &Pass, frame: &mut Frame) {
        pass.resets.iter().for_each(|(location, value)| frame.fill(*location, *value));
        let (rows, parents) = (frame.rows[pass.entity].clone(), &self.inputs.rows[pass.entity].parents);
        let mut row = rows.start;
        while row < rows.end {
            let group_end = (row + 1).next_multiple_of(ROWS_IN_GROUP).min(rows.end);
            let most = if pass.by_scenario { 1 } else { self.row_lanes.min(group_end - row) };
            let is_sibling = |parent: &u32| *parent == parents[row];
            let next = row
                + if is_sibling(&parents[row + most - 1]) {
                    most
                } else {
                    parents[row..row + most].partition_point(is_sibling)
                };
            let (mut this, mut following, mut continuing) = (row, (next < group_end).then_some(next), None);
            for entity in self.entities.lineage(pass.entity) {
                frame.current[entity] = this - frame.rows[entity].start;
                continuing = continuing.or((following == Some(this)).then_some(entity));
                let parents = &self.inputs.rows[entity].parents;
                (this, following) = (parents[this] as usize, following.map(|row| parents[row] as usize));
            }
            let lanes = if pass.by_scenario { self.scenario_lanes } else { next - row };
            let span = Span { by_scenario: pass.by_scenario, lanes, continuing };
            match &mut self.stopwatch {
                None => self.interpreter.run(&pass.tape, frame, span),
                Some(stopwatch) => pass
                    .tape
                    .chunks(1)
                    .for_each(|one| stopwatch.time(one[0].origin, || self.interpreter.run(one, frame, span))),
            }
            row = next;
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
                values.extend(whole.memory[start..start + place.width].iter().cycle().take(self.scenario_lanes));
            }
        }
        values
    }
}
