//! Calls that repeat a tape: ranges whose bounds vary, and `solve`. All lanes turn together, and a lane that
//! has finished ignores the later turns, so that no result depends on which lanes share a block.

use super::arithmetic::Strip;
use super::frame::Frame;
use super::interpreter::Interpreter;
use super::kernels::{self, Sources};
use super::search::Search;
use crate::compile::FURTHEST_BOUND;
use crate::compile::instruction::{Call, Loop, Operand};
use crate::model::operation::{Binary, whole};

/// The most turns whose running totals are kept for other rows.
const LONGEST_SHARED: f64 = 1500.0;

/// The bound of a range, if it is a whole number within reach.
pub fn bound(value: f64) -> Option<f64> {
    whole(value).filter(|bound| bound.abs() <= FURTHEST_BOUND)
}

fn read(frame: &Frame, operand: Operand, lane: usize) -> f64 {
    frame.memory[frame.address(operand.location) + lane * usize::from(operand.has_lanes)]
}

impl Interpreter<'_> {
    pub(super) fn looped(&mut self, position: usize, call: &Call, inner: &Loop, frame: &mut Frame, strip: Strip) {
        let bounds = || bound(read(frame, call.operands[0], 0)).zip(bound(read(frame, call.operands[1], 0)));
        match (inner.operation, inner.is_shared.then(bounds).flatten()) {
            (None, _) => self.solve(call, inner, frame, strip),
            (Some(operation), Some((low, high))) if high - low < LONGEST_SHARED => {
                let known = self.totals.iter().position(|(known, _)| *known == position).unwrap_or_else(|| {
                    self.totals.push((position, vec![]));
                    self.totals.len() - 1
                });
                let wanted = (high - low + 1.0).max(0.0) as usize * strip.lanes;
                while self.totals[known].1.len() <= wanted {
                    self.extend_totals(known, inner, operation, low, frame, strip);
                }
                let target = frame.address(call.target.location);
                frame.memory[target..][..strip.lanes].copy_from_slice(&self.totals[known].1[wanted..][..strip.lanes]);
            }
            (Some(operation), _) => self.fold(call, inner, operation, frame, strip),
        }
    }

    fn extend_totals(
        &mut self,
        known: usize,
        inner: &Loop,
        operation: Binary,
        low: f64,
        frame: &mut Frame,
        strip: Strip,
    ) {
        let (length, variable) = (self.totals[known].1.len(), frame.address(inner.variable.location));
        if length == 0 {
            return self.totals[known].1.resize(strip.lanes, operation.identity());
        }
        frame.memory[variable] = low + (length / strip.lanes - 1) as f64;
        self.inner(&inner.tape, frame, strip);
        let totals = &mut self.totals[known].1;
        totals.extend_from_within(length - strip.lanes..);
        let term = kernels::lanes(&frame.memory, frame.address(inner.body.location), inner.body, strip.lanes);
        kernels::combine(self.level, operation, &mut totals[length..], term);
    }

    #[inline(never)]
    fn fold(&mut self, call: &Call, inner: &Loop, operation: Binary, frame: &mut Frame, strip: Strip) {
        let [target, variable, body] =
            [call.target, inner.variable, inner.body].map(|operand| frame.address(operand.location));
        let [lows, highs] = inner.bounds.map(|location| frame.address(location));
        let is_uniform = !call.operands[0].has_lanes && !call.operands[1].has_lanes;
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        for lane in 0..if is_uniform { 1 } else { strip.lanes } {
            let bounds = bound(read(frame, call.operands[0], lane)).zip(bound(read(frame, call.operands[1], lane)));
            let (low, high) = bounds.unwrap_or((1.0, 0.0));
            (frame.memory[lows + lane], frame.memory[highs + lane]) = (low, high);
            let started = target + lane..target + if is_uniform { strip.lanes } else { lane + 1 };
            frame.memory[started].fill(if bounds.is_some() { operation.identity() } else { f64::NAN });
            if low <= high {
                (first, last) = (first.min(low), last.max(high));
            }
        }
        for index in (first as i64..=last as i64).map(|index| index as f64) {
            frame.memory[variable] = index;
            self.inner(&inner.tape, frame, strip);
            let (target, sources) = Sources::around(&mut frame.memory, target, strip.lanes);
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

    #[inline(never)]
    fn solve(&mut self, call: &Call, inner: &Loop, frame: &mut Frame, strip: Strip) {
        let [target, variable] = [call.target, inner.variable].map(|operand| frame.address(operand.location));
        let mut searches = self.searches.pop().unwrap_or_default();
        let start = |lane| Search::new(read(frame, call.operands[0], lane), read(frame, call.operands[1], lane));
        searches.extend((0..strip.lanes).map(start));
        while searches.iter().any(|search| search.answer.is_none()) {
            searches.iter().enumerate().for_each(|(lane, search)| frame.memory[variable + lane] = search.guess());
            self.inner(&inner.tape, frame, strip);
            searches.iter_mut().enumerate().for_each(|(lane, search)| search.observe(read(frame, inner.body, lane)));
        }
        searches
            .drain(..)
            .enumerate()
            .for_each(|(lane, search)| frame.memory[target + lane] = search.answer.unwrap_or(f64::NAN));
        self.searches.push(searches);
    }
}
