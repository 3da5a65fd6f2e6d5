//! The memory of one piece of work: every slot and register in one vector, laid out by date, then row, then lane.

use super::inputs::Inputs;
use super::strip::STRIP;
use super::total::add_keeping;
use crate::compile::instruction::Location;
use crate::compile::program::{Given, MOST_ENTITIES, Program, ROWS_IN_GROUP, Slot};
use crate::model::EntityId;
use crate::model::operation::Binary;
use std::ops::Range;

/// The cells in a cache line. Places start on one, so that vector loads do not straddle two.
const ALIGNMENT: usize = 8;

/// For each class of place, how far the strip that is being computed lies from its start.
pub type Offsets = [u32; 4 * (MOST_ENTITIES + 1)];

pub struct Frame {
    pub memory: Vec<f64>,
    pub places: Vec<Place>,
    /// The rows of each entity that this frame holds.
    pub rows: Vec<Range<usize>>,
    pub offsets: Offsets,
    lanes: usize,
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
    /// Places of one class have the same layout. Each entity has four classes, and registers have the last one.
    pub class: u8,
}

impl Place {
    #[inline(always)]
    pub fn address(&self, offsets: &Offsets) -> usize {
        self.start + offsets[usize::from(self.class)] as usize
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

    pub fn new(program: &Program, inputs: &Inputs, rows: Vec<Range<usize>>, is_split: bool, lanes: usize) -> Frame {
        let place = |slot: &Slot| {
            if slot.is_register {
                return Place { size: STRIP, class: u8::MAX, ..Place::default() };
            }
            let width = if slot.by_scenario { lanes } else { 1 };
            let is_held = if is_split { slot.in_split } else { slot.in_whole };
            let one_date = if is_held { rows[slot.entity].len() * width } else { 0 };
            let (date_stride, size) =
                if slot.all_dates { (one_date, one_date * inputs.last_step) } else { (0, one_date) };
            let class = 4 * slot.entity as u8 + 2 * u8::from(slot.all_dates) + u8::from(slot.by_scenario);
            Place { start: 0, entity: slot.entity, width, date_stride, size, class }
        };
        let mut places: Vec<Place> = program.slots.iter().map(place).collect();
        // A short strip is read whole, even at the end of the last place.
        let cells = places.iter().map(|place| place.size.next_multiple_of(ALIGNMENT)).sum::<usize>();
        let memory = vec![0.0; ALIGNMENT + cells + STRIP];
        let mut start = memory.as_ptr().align_offset(ALIGNMENT * size_of::<f64>()).min(ALIGNMENT);
        for place in &mut places {
            place.start = start;
            start += place.size.next_multiple_of(ALIGNMENT);
        }
        let mut frame = Frame { memory, places, offsets: [0; _], lanes, rows, date: 0, step_number: None };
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

    /// The first cell of a location in the current strip.
    #[inline(always)]
    pub fn address(&self, location: Location) -> usize {
        let place = &self.places[location];
        place.address(&self.offsets)
    }

    /// Moves an entity's places to one of its rows and one of the scenarios, at the current date.
    #[inline(always)]
    pub fn seek(&mut self, entity: EntityId, row: usize, lane: usize) {
        let row = row - self.rows[entity].start;
        let dated = self.date * self.rows[entity].len() + row;
        let offsets = [row as u32, (row * self.lanes + lane) as u32, dated as u32, (dated * self.lanes + lane) as u32];
        self.offsets.as_chunks_mut().0[entity] = offsets;
    }

    /// What moving on by some rows adds to an entity's offsets.
    pub fn step(&self, rows: usize) -> [u32; 4] {
        let (narrow, wide) = (rows as u32, (rows * self.lanes) as u32);
        [narrow, wide, narrow, wide]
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

    /// Adds a group's part of a sum to the parts so far. `lost` keeps the rounding errors, for `restore`.
    pub fn add(&mut self, location: Location, part: &Part, lost: &mut Vec<f64>) {
        let place = self.places[location];
        lost.resize(place.size, 0.0);
        for (cell, value) in self.runs(location, &part.rows).flatten().zip(&part.values) {
            add_keeping(&mut self.memory[cell], &mut lost[cell - place.start], *value);
        }
    }

    /// The same, for a part that is in this frame.
    pub fn add_lanes(&mut self, start: usize, part: Range<usize>, lost: &mut Vec<f64>) {
        lost.resize(part.len(), 0.0);
        let Ok([sums, part]) = self.memory.get_disjoint_mut([start..start + part.len(), part]) else {
            unreachable!("a sum and its part have cells of their own")
        };
        for ((sum, lost), value) in sums.iter_mut().zip(lost).zip(part) {
            add_keeping(sum, lost, *value);
        }
    }

    /// Gives the rounding errors back to the sums that start at a cell.
    pub fn restore(&mut self, start: usize, lost: &[f64]) {
        self.memory[start..].iter_mut().zip(lost).for_each(|(sum, lost)| *sum += lost);
    }

    /// Combines a group's part of a sum with the parts so far or, with no operation, stores the group's rows.
    pub fn merge(&mut self, location: Location, part: &Part, operation: Option<Binary>) {
        for (cell, value) in self.runs(location, &part.rows).flatten().zip(&part.values) {
            self.memory[cell] = operation.map_or(*value, |operation| operation.apply(self.memory[cell], *value));
        }
    }
}
