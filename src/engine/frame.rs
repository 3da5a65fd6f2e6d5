//! The memory of one piece of work: every slot and register in one vector, laid out by date, then row, then lane.

use super::inputs::Inputs;
use crate::compile::program::{Given, Location, Program, ROWS_IN_GROUP, Slot};
use crate::model::operation::Binary;
use crate::model::{EntityId, ROOT};
use std::ops::Range;

/// The cells in a cache line. Places start on one, so that vector loads do not straddle two.
const ALIGNMENT: usize = 8;

pub struct Frame {
    pub memory: Vec<f64>,
    pub places: Vec<Place>,
    /// The rows of each entity that this frame holds.
    pub rows: Vec<Range<usize>>,
    /// The row of each entity that is being computed, counted from the first held.
    pub current: Vec<usize>,
    /// The step that is being computed, counted from 0.
    pub date: usize,
    pub step_number: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub start: usize,
    pub entity: EntityId,
    /// The cells of one row: the lanes of scenarios, or one.
    pub width: usize,
    /// The cells of one date, if all dates are kept.
    pub date_stride: usize,
    pub size: usize,
}

impl Place {
    #[inline(always)]
    pub fn address(&self, date: usize, current: &[usize]) -> usize {
        self.start + date * self.date_stride + current[self.entity] * self.width
    }
}

/// A copy of one slot for some of its rows.
#[derive(serde::Deserialize, serde::Serialize)]
pub struct Part {
    rows: Range<usize>,
    values: Vec<f64>,
}

impl Frame {
    /// The cells that a block needs, with one group of rows.
    pub fn cells(program: &Program, inputs: &Inputs, lanes: usize) -> usize {
        let cells = |slot: &Slot| {
            let rows = inputs.rows[slot.entity].len();
            let rows = usize::from(slot.in_whole) * rows + usize::from(slot.in_split) * rows.min(ROWS_IN_GROUP);
            rows * if slot.by_scenario { lanes } else { 1 } * if slot.all_dates { inputs.last_step } else { 1 }
        };
        program.slots.iter().map(cells).sum()
    }

    pub fn new(
        program: &Program,
        inputs: &Inputs,
        rows: Vec<Range<usize>>,
        is_split: bool,
        lanes: usize,
        register_width: usize,
    ) -> Frame {
        let slots = program.slots.iter().map(|slot| {
            let width = if slot.by_scenario { lanes } else { 1 };
            let one_date = if is_split && slot.in_split || !is_split && slot.in_whole {
                rows[slot.entity].len() * width
            } else {
                0
            };
            let (date_stride, size) =
                if slot.all_dates { (one_date, one_date * inputs.last_step) } else { (0, one_date) };
            Place { start: 0, entity: slot.entity, width, date_stride, size }
        });
        let register = Place { entity: ROOT, size: register_width, ..Place::default() };
        let mut places: Vec<Place> = slots.chain(std::iter::repeat_n(register, program.registers)).collect();
        let memory =
            vec![0.0; places.iter().map(|place| place.size.next_multiple_of(ALIGNMENT)).sum::<usize>() + ALIGNMENT];
        let mut start = memory.as_ptr().align_offset(ALIGNMENT * size_of::<f64>()).min(ALIGNMENT);
        for place in &mut places {
            place.start = start;
            start += place.size.next_multiple_of(ALIGNMENT);
        }
        let mut frame = Frame { memory, places, current: vec![0; rows.len()], rows, date: 0, step_number: None };
        for (location, slot) in program.slots.iter().enumerate() {
            slot.given.into_iter().for_each(|given| frame.supply(location, given, inputs));
        }
        frame
    }

    fn supply(&mut self, location: Location, given: Given, inputs: &Inputs) {
        let place = self.places[location];
        let (first, cells) = (self.rows[place.entity].start, &mut self.memory[place.start..][..place.size]);
        match given {
            Given::Constant(value) => cells.fill(value),
            Given::LastStep => cells.fill(inputs.last_step as f64),
            Given::Column(column) => cells.copy_from_slice(&inputs.columns[column][first..][..place.size]),
            Given::RowNumber => cells.iter_mut().zip(first..).for_each(|(cell, row)| *cell = row as f64),
            Given::StepNumber => self.step_number = (place.size > 0).then_some(place.start),
        }
    }

    /// The cell of a location at the current date and row.
    #[inline(always)]
    pub fn address(&self, location: Location) -> usize {
        self.places[location].address(self.date, &self.current)
    }

    pub fn fill(&mut self, location: Location, value: f64) {
        let place = self.places[location];
        self.memory[place.start..][..place.size].fill(value);
    }

    /// The cells of some rows of a slot, one run for each date.
    fn runs(&self, location: Location, rows: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let place = self.places[location];
        let (first, length) =
            (place.start + (rows.start - self.rows[place.entity].start) * place.width, rows.len() * place.width);
        let dates = place.size.checked_div(place.date_stride).unwrap_or(1);
        (0..dates).map(move |date| first + date * place.date_stride).map(move |start| start..start + length)
    }

    pub fn import(&mut self, whole: &Frame, location: Location) {
        let rows = self.rows[self.places[location].entity].clone();
        for (to, from) in self.runs(location, &rows).zip(whole.runs(location, &rows)) {
            self.memory[to].copy_from_slice(&whole.memory[from]);
        }
    }

    pub fn export(&self, location: Location) -> Part {
        let place = self.places[location];
        Part { rows: self.rows[place.entity].clone(), values: self.memory[place.start..][..place.size].to_vec() }
    }

    /// Combines a group's part of a sum with the parts so far or, with no operation, stores the group's rows.
    pub fn merge(&mut self, location: Location, part: &Part, operation: Option<Binary>) {
        for (cell, value) in self.runs(location, &part.rows).flatten().zip(&part.values) {
            self.memory[cell] = operation.map_or(*value, |operation| operation.apply(self.memory[cell], *value));
        }
    }
}
