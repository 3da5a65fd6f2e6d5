//! Runs a costly formula only for operands that it has not met. Ages and durations are read straight from a grid.
//! Other operands look in a memo, in the rows where they have changed since the last step. The few lanes that are
//! still unknown are gathered into a short strip and computed.

use super::arithmetic::Strip;
use super::frame::Frame;
use super::interpreter::Interpreter;
use super::memo::Memo;
use super::strip::STRIP;
use crate::compile::instruction::{Call, Remembered};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};

/// One bit for each lane of a strip.
#[derive(Clone, Copy)]
struct LaneSet(u64);

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

impl Interpreter<'_> {
    #[inline(always)]
    pub(super) fn remembered(&mut self, call: &Call, inner: &Remembered, frame: &mut Frame, strip: Strip) {
        let grid = &self.memos[inner.memo].grid;
        let missed = if grid.is_given_up {
            self.recall(call, inner, frame, strip)
        } else {
            LaneSet(grid.read(self.level, call, frame, strip.lanes))
        };
        if missed.0 != 0 {
            self.learn(call, inner, missed, frame, strip);
        }
    }

    #[inline(never)]
    fn recall(&mut self, call: &Call, inner: &Remembered, frame: &mut Frame, strip: Strip) -> LaneSet {
        let mut changed = if inner.watched.is_empty() { u64::MAX } else { 0 };
        for (operand, last) in &inner.watched {
            let (now, last) = (frame.address(operand.location), frame.address(*last));
            changed |= note_changes(self.level, &mut frame.memory, now, operand.has_lanes, last, strip.lanes);
        }
        let changed = LaneSet(changed & u64::MAX >> (64 - strip.lanes));
        let (memo, target) = (&self.memos[inner.memo], frame.address(call.target.location));
        let address = |at: usize| (frame.address(call.operands[at].location), usize::from(call.operands[at].has_lanes));
        // With a fixed number of operands, the loops over them unroll.
        match call.operands.len() {
            _ if changed.0 == 0 => changed,
            1 => recall(memo, &[address(0)], changed, target, &mut frame.memory),
            2 => recall(memo, &[address(0), address(1)], changed, target, &mut frame.memory),
            count => {
                self.addresses.clear();
                self.addresses.extend((0..count).map(address));
                recall(memo, &self.addresses, changed, target, &mut frame.memory)
            }
        }
    }

    #[inline(never)]
    fn learn(&mut self, call: &Call, inner: &Remembered, missed: LaneSet, frame: &mut Frame, strip: Strip) {
        for (operand, register) in &inner.gathered {
            let (from, to) = (frame.address(operand.location), frame.address(*register));
            missed.enumerate().for_each(|(place, lane)| frame.memory[to + place] = frame.memory[from + lane]);
        }
        self.inner(&inner.tape, frame, Strip { lanes: missed.0.count_ones() as usize, ..strip });
        let (target, results) = (frame.address(call.target.location), frame.address(inner.result.location));
        self.addresses.clear();
        self.addresses
            .extend(call.operands.iter().map(|one| (frame.address(one.location), usize::from(one.has_lanes))));
        for (place, lane) in missed.enumerate() {
            let result = frame.memory[results + place * usize::from(inner.result.has_lanes)];
            let operand = |at: usize| frame.memory[self.addresses[at].0 + lane * self.addresses[at].1];
            let memo = &mut self.memos[inner.memo];
            memo.grid.put(call.operands.len(), operand, result);
            if memo.grid.is_given_up {
                memo.put(call.operands.len(), |at| operand(at).to_bits(), result);
            }
            frame.memory[target + lane] = result;
        }
    }
}

/// Writes the results that the memo has, and returns the other lanes. Each operand has an address and a stride.
#[inline(always)]
fn recall(memo: &Memo, operands: &[(usize, usize)], lanes: LaneSet, target: usize, memory: &mut [f64]) -> LaneSet {
    let mut missed = 0;
    for lane in lanes {
        match memo.get(operands.len(), |at| memory[operands[at].0 + lane * operands[at].1].to_bits()) {
            Some(result) => memory[target + lane] = result,
            None => missed |= 1 << lane,
        }
    }
    LaneSet(missed)
}

/// Returns the lanes of a whole strip that differ from their last values, and makes the first `lanes` the last.
#[inline(always)]
fn note_changes(level: Level, memory: &mut [f64], now: usize, has_lanes: bool, last: usize, lanes: usize) -> u64 {
    dispatch!(level, simd => {
        let mut values = [memory[now]; STRIP];
        if has_lanes {
            values.copy_from_slice(&memory[now..now + STRIP]);
        }
        let (last, mut same) = (&mut memory[last..last + STRIP], 0);
        for (at, (now, last)) in values.as_chunks::<4>().0.iter().zip(last.as_chunks::<4>().0).enumerate() {
            same |= f64x4::load_array_ref(simd, now).simd_eq(f64x4::load_array_ref(simd, last)).to_bitmask() << (4 * at);
        }
        if lanes == STRIP { last.copy_from_slice(&values) } else { last[..lanes].copy_from_slice(&values[..lanes]) }
        !same
    })
}
