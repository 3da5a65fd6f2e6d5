//! What a tape does besides arithmetic, from memory to memory.

use super::arithmetic::Strip;
use super::frame::Frame;
use crate::compile::instruction::{Action, Call, Operand};
use crate::model::operation::{Binary, whole};

use super::interpreter::Interpreter;
use super::kernels::{self, Lanes, Sources};

const MOST_KEYS: usize = 8;

impl Interpreter<'_> {
    #[inline(never)]
    pub(super) fn call(&mut self, position: usize, frame: &mut Frame, strip: &Strip) {
        let call = &self.program.calls[position];
        let strip = Strip { lanes: if call.target.has_lanes { strip.lanes } else { 1 }, ..*strip };
        match &call.action {
            Action::Remembered(inner) => self.remembered(call, inner, frame, strip),
            Action::Loop(inner) => self.looped(position, call, inner, frame, strip),
            &Action::Rows(operation) if !strip.by_scenario => add_rows(call, operation, frame, strip.lanes),
            Action::ZeroCoupon => {
                let (step, maturity) =
                    (frame.address(call.operands[0].location), frame.address(call.operands[1].location));
                let target = frame.address(call.target.location);
                let (target, sources) = Sources::around(&mut frame.memory, target, strip.lanes);
                let maturities = sources.lanes(maturity, call.operands[1].has_lanes);
                self.prices.write(self.paths, sources.cells(step)[0] as usize, maturities, target, strip)
            }
            _ => self.compute(call, frame, strip),
        }
    }

    #[inline(never)]
    fn compute(&mut self, call: &Call, frame: &mut Frame, strip: Strip) {
        let (level, operands, target) = (self.level, &call.operands[..], frame.address(call.target.location));
        let Frame { memory, places, offsets, date, .. } = frame;
        let (target, sources) = Sources::around(memory, target, strip.lanes);
        let address = |position: usize| places[operands[position].location].address(offsets);
        let operand = |position: usize| sources.lanes(address(position), operands[position].has_lanes);
        let step = |position: usize| sources.cells(address(position))[0] as usize;
        match &call.action {
            Action::Binary(operation) => kernels::binary(level, *operation, target, operand(0), operand(1)),
            Action::Unary(operation) => kernels::unary(level, *operation, target, operand(0)),
            Action::Rows(operation) => kernels::combine(level, *operation, target, operand(0)),
            Action::At => {
                let Operand { location, has_lanes } = operands[0];
                let stride = places[location].date_stride;
                kernels::copy(target, sources.lanes(address(0) - *date * stride + (step(1) - 1) * stride, has_lanes))
            }
            Action::Series(series) => {
                let values = &self.paths.series(*series, step(0))[strip.first_lane..];
                kernels::copy(
                    target,
                    if strip.by_scenario { Lanes::Each(&values[..strip.lanes]) } else { Lanes::All(values[0]) },
                )
            }
            Action::Lookup(table) if strip.lanes > 1 && operands.len() <= MOST_KEYS => {
                let keys: [Lanes; MOST_KEYS] =
                    std::array::from_fn(|key| if key < operands.len() { operand(key) } else { Lanes::All(0.0) });
                let table = &self.inputs.tables[*table];
                target.iter_mut().enumerate().for_each(|(lane, cell)| *cell = table.get(|key| keys[key].at(lane)))
            }
            Action::Lookup(table) => {
                let table = &self.inputs.tables[*table];
                target.iter_mut().enumerate().for_each(|(lane, cell)| *cell = table.get(|key| operand(key).at(lane)))
            }
            Action::Script(script) => {
                for (lane, cell) in target.iter_mut().enumerate() {
                    self.arguments.clear();
                    self.arguments.extend((0..operands.len()).map(|position| operand(position).at(lane)));
                    *cell = self.inputs.call(*script, &self.arguments).unwrap_or(f64::NAN);
                }
            }
            Action::Pick(keys) => {
                let option = |index: f64| position_of(keys, index).map_or(Lanes::All(f64::NAN), |at| operand(at + 1));
                match operand(0) {
                    Lanes::All(index) => kernels::copy(target, option(index)),
                    Lanes::Each(indices) => {
                        target.iter_mut().enumerate().for_each(|(lane, cell)| *cell = option(indices[lane]).at(lane))
                    }
                }
            }
            Action::Loop(_) | Action::Remembered(_) | Action::ZeroCoupon => {}
        }
    }

    /// Combines some cells with as many others.
    pub(super) fn combine(&self, operation: Binary, frame: &mut Frame, target: usize, operand: usize, count: usize) {
        let (target, sources) = Sources::around(&mut frame.memory, target, count);
        kernels::combine(self.level, operation, target, sources.lanes(operand, true));
    }
}

/// Lanes of rows are added one after the other, as they are when lanes are scenarios.
fn add_rows(call: &Call, operation: Binary, frame: &mut Frame, lanes: usize) {
    let (sum, term) = (frame.address(call.target.location), call.operands[0]);
    let start = frame.memory[sum];
    frame.memory[sum] = match (operation, kernels::lanes(&frame.memory, frame.address(term.location), term, lanes)) {
        (Binary::Add, Lanes::Each(terms)) => terms.iter().fold(start, |sum, term| sum + term),
        (_, terms) => (0..lanes).fold(start, |so_far, lane| operation.apply(so_far, terms.at(lane))),
    };
}

fn position_of(keys: &[f64], index: f64) -> Option<usize> {
    let index = whole(index)?;
    let guess = (index - keys.first()?) as usize;
    if keys.get(guess) == Some(&index) { Some(guess) } else { keys.iter().position(|key| *key == index) }
}
