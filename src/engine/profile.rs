//! Where the time of a run goes, by definition.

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
    seconds: Seconds,
}

impl Profile {
    /// `clock` gives seconds.
    pub fn new(clock: fn() -> f64) -> Profile {
        let mut readings: Vec<f64> = (0..1001).map(|_| -clock() + clock()).collect();
        readings.sort_by(f64::total_cmp);
        Profile { clock, overhead: readings[500], seconds: Mutex::default() }
    }

    pub fn stopwatch(&self) -> Stopwatch<'_> {
        Stopwatch { profile: self, seconds: Seconds::default() }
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
    pub fn time(&mut self, origin: Option<DefinitionId>, work: impl FnOnce()) {
        let start = (self.profile.clock)();
        work();
        let seconds = (self.profile.clock)() - start - self.profile.overhead;
        *self.seconds.entry(origin).or_default() += seconds;
    }
}

impl Drop for Stopwatch<'_> {
    fn drop(&mut self) {
        let mut whole = self.profile.seconds.lock().unwrap_or_else(PoisonError::into_inner);
        self.seconds.iter().for_each(|(origin, seconds)| *whole.entry(*origin).or_default() += seconds);
    }
}
