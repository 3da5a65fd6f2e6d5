//! Instructions that repeat a tape: ranges whose bounds vary, and `solve`. All lanes turn together, and a lane that
//! has finished ignores the later turns, so that no result depends on which lanes share a block.

use super::frame::Frame;
use super::interpreter::{Interpreter, Sources};
use super::kernels;
use super::memo::Memo;
use super::search::Search;
use super::sweep::Span;
use crate::compile::FURTHEST_BOUND;
use crate::compile::program::{Instruction, Loop, Operand};
use crate::model::operation::{Binary, whole};

/// The bound of a range, if it is a whole number within reach.
pub fn bound(value: f64) -> Option<f64> {
    whole(value).filter(|bound| bound.abs() <= FURTHEST_BOUND)
}

fn read(frame: &Frame, operand: Operand, lane: usize) -> f64 {
    frame.memory[frame.address(operand.location) + lane * usize::from(operand.has_lanes)]
}

impl Interpreter<'_> {
    pub(super) fn looped(&mut self, instruction: &Instruction, inner: &Loop, frame: &mut Frame, span: Span) {
        let (operands, target) = (&instruction.operands, frame.address(instruction.target.location));
        if let Some(memo) = inner.memo {
            let memo = self.memos[memo]
                .get_or_insert_with(|| Memo::new(operands.len(), if operands.len() < 16 { 14 } else { 8 }));
            let mut recall = |lane: usize| {
                let known = memo.get(|at| read(frame, operands[at], lane));
                known.map(|value| frame.memory[target + lane] = value).is_some()
            };
            if (0..span.lanes).all(&mut recall) {
                return;
            }
        }
        match inner.operation {
            Some(operation) => self.fold(instruction, inner, operation, frame, span),
            None => self.solve(instruction, inner, frame, span),
        }
        if let Some(memo) = inner.memo.and_then(|memo| self.memos[memo].as_mut()) {
            (0..span.lanes)
                .for_each(|lane| memo.put(|at| read(frame, operands[at], lane), frame.memory[target + lane]));
        }
    }

    fn fold(&mut self, instruction: &Instruction, inner: &Loop, operation: Binary, frame: &mut Frame, span: Span) {
        let [target, variable, body] =
            [instruction.target, inner.variable, inner.body].map(|operand| frame.address(operand.location));
        let [lows, highs] = inner.bounds.map(|location| frame.address(location));
        let is_uniform = !instruction.operands[0].has_lanes && !instruction.operands[1].has_lanes;
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        for lane in 0..if is_uniform { 1 } else { span.lanes } {
            let bounds = bound(read(frame, instruction.operands[0], lane)).zip(bound(read(
                frame,
                instruction.operands[1],
                lane,
            )));
            let (low, high) = bounds.unwrap_or((1.0, 0.0));
            (frame.memory[lows + lane], frame.memory[highs + lane]) = (low, high);
            let started = target + lane..target + if is_uniform { span.lanes } else { lane + 1 };
            frame.memory[started].fill(if bounds.is_some() { operation.identity() } else { f64::NAN });
            if low <= high {
                (first, last) = (first.min(low), last.max(high));
            }
        }
        for index in (first as i64..=last as i64).map(|index| index as f64) {
            frame.memory[variable] = index;
            self.run(&inner.tape, frame, span);
            let (target, sources) = Sources::around(&mut frame.memory, target, span.lanes);
            let term = sources.lanes(body, inner.body.has_lanes);
            if is_uniform {
                kernels::combine(self.level, operation, target, term);
            } else {
                kernels::combine_within(
                    self.level,
                    operation,
                    target,
                    term,
                    index,
                    [sources.cells(lows), sources.cells(highs)],
                );
            }
        }
    }

    fn solve(&mut self, instruction: &Instruction, inner: &Loop, frame: &mut Frame, span: Span) {
        let [target, variable] = [instruction.target, inner.variable].map(|operand| frame.address(operand.location));
        let mut searches = self.searches.pop().unwrap_or_default();
        let start =
            |lane| Search::new(read(frame, instruction.operands[0], lane), read(frame, instruction.operands[1], lane));
        searches.extend((0..span.lanes).map(start));
        while searches.iter().any(|search| search.answer.is_none()) {
            searches.iter().enumerate().for_each(|(lane, search)| frame.memory[variable + lane] = search.guess());
            self.run(&inner.tape, frame, span);
            searches.iter_mut().enumerate().for_each(|(lane, search)| search.observe(read(frame, inner.body, lane)));
        }
        searches
            .drain(..)
            .enumerate()
            .for_each(|(lane, search)| frame.memory[target + lane] = search.answer.unwrap_or(f64::NAN));
        self.searches.push(searches);
    }
}
