//! Where the time of a run goes, by definition. Each call is timed. An instruction of arithmetic is quicker than the
//! clock, so the rest of a tape's time is shared among those that ran.

use crate::compile::instruction::{Code, Tape};
use crate::compile::program::Program;
use crate::model::DefinitionId;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

type Seconds = FxHashMap<Option<DefinitionId>, f64>;

pub struct Profile {
    clock: fn() -> f64,
    /// What one reading of the clock costs.
    overhead: f64,
    seconds: Mutex<Seconds>,
}

/// One thread's part of a profile, added to the whole when it is dropped.
pub struct Stopwatch<'a> {
    profile: &'a Profile,
    program: &'a Program,
    seconds: Seconds,
    /// Within the current tape, the time of its calls, and how often each instruction skipped those after it.
    in_calls: f64,
    pub skips: Vec<u32>,
}

impl Profile {
    /// `clock` gives seconds.
    pub fn new(clock: fn() -> f64) -> Profile {
        let mut readings: Vec<f64> = (0..1001).map(|_| -clock() + clock()).collect();
        readings.sort_by(f64::total_cmp);
        Profile { clock, overhead: readings[500], seconds: Mutex::default() }
    }

    pub fn stopwatch<'a>(&'a self, program: &'a Program) -> Stopwatch<'a> {
        let skips = vec![0; program.instructions.len()];
        Stopwatch { profile: self, program, seconds: Seconds::default(), in_calls: 0.0, skips }
    }

    /// Seconds of processor time, the longest first. Work that no one definition owns has none.
    pub fn by_definition(&self) -> Vec<(Option<DefinitionId>, f64)> {
        let seconds = self.seconds.lock().unwrap_or_else(PoisonError::into_inner);
        let mut times: Vec<_> = seconds.iter().map(|(origin, seconds)| (*origin, seconds.max(0.0))).collect();
        times.sort_by(|first, second| second.1.total_cmp(&first.1));
        times
    }
}

impl Stopwatch<'_> {
    pub fn now(&self) -> f64 {
        (self.profile.clock)()
    }

    pub fn end_call(&mut self, call: usize, start: f64) {
        let seconds = self.now() - start - self.profile.overhead;
        *self.seconds.entry(self.program.calls[call].origin).or_default() += seconds;
        self.in_calls += seconds + 2.0 * self.profile.overhead;
    }

    pub fn end_tape(&mut self, tape: &Tape, turns: usize, start: f64) {
        let seconds = self.now() - start - self.profile.overhead - std::mem::take(&mut self.in_calls);
        let instructions = &self.program.instructions[tape.clone()];
        let mut runs: Vec<f64> = instructions.iter().map(|_| turns as f64).collect();
        for (position, instruction) in instructions.iter().enumerate() {
            let skips = std::mem::take(&mut self.skips[tape.start + position]);
            match instruction.code {
                Code::Call => runs[position] = 0.0,
                _ => {
                    runs[position + 1..][..instruction.argument].iter_mut().for_each(|count| *count -= f64::from(skips))
                }
            }
        }
        let each = seconds / runs.iter().sum::<f64>().max(1.0);
        for (instruction, count) in instructions.iter().zip(runs) {
            *self.seconds.entry(instruction.origin).or_default() += each * count;
        }
    }
}

impl Drop for Stopwatch<'_> {
    fn drop(&mut self) {
        let mut whole = self.profile.seconds.lock().unwrap_or_else(PoisonError::into_inner);
        self.seconds.iter().for_each(|(origin, seconds)| *whole.entry(*origin).or_default() += seconds);
    }
}
