//! Runs a tape on strips of lanes: its arithmetic at the best SIMD level, and its calls in between.

use super::arithmetic::{self, Cursor, Strip};
use super::frame::Frame;
use super::inputs::{Inputs, Paths};
use super::job::Piece;
use super::memo::{Memo, Memos};
use super::prices::Prices;
use super::profile::Stopwatch;
use super::search::Search;
use crate::compile::instruction::Tape;
use crate::compile::program::{Pass, Program};
use crate::model::ROOT;
use fearless_simd::Level;

pub struct Interpreter<'a> {
    pub level: Level,
    pub program: &'a Program,
    pub inputs: &'a Inputs,
    pub paths: &'a dyn Paths,
    pub memos: Vec<Memo>,
    lender: &'a Memos,
    pub totals: Totals,
    pub prices: Prices,
    /// Room for the searches of `solve` and for arguments, kept from one call to the next.
    pub searches: Vec<Vec<Search>>,
    pub arguments: Vec<f64>,
    pub addresses: Vec<(usize, usize)>,
    stopwatch: Option<Box<Stopwatch<'a>>>,
}

/// For each loop that rows share, its total after each number of turns, from none. They hold for one strip of
/// scenarios and for rows of one parent.
pub type Totals = Vec<(usize, Vec<f64>)>;

impl<'a> Interpreter<'a> {
    pub fn new(piece: &Piece<'a>) -> Self {
        let tuning = piece.job.tuning;
        Interpreter {
            level: if tuning.without_simd { Level::baseline() } else { Level::new() },
            program: piece.program,
            inputs: piece.job.inputs,
            paths: piece.paths,
            memos: piece.memos.lend(piece.program.memos),
            lender: piece.memos,
            totals: Totals::default(),
            prices: Prices::new(piece.lanes),
            searches: vec![],
            arguments: vec![],
            addresses: vec![],
            stopwatch: tuning.profile.as_ref().map(|profile| Box::new(profile.stopwatch(piece.program))),
        }
    }

    /// Runs the tape of a pass on strips of rows of one parent, each `stride` rows after the one before.
    #[inline(always)]
    pub fn pass(&mut self, pass: &Pass, frame: &mut Frame, strip: Strip, strips: usize, stride: usize) {
        let start = self.stopwatch.as_ref().map(|stopwatch| stopwatch.now());
        self.totals.iter_mut().for_each(|(_, totals)| totals.clear());
        let (tape, step) = (&strip.code[pass.tape.clone()], frame.step(stride));
        let cursor = Cursor { tape, next: 0, strips_left: strips - 1, entity: pass.entity, step };
        self.run(cursor, pass.tape.start, frame, strip);
        if let Some((stopwatch, start)) = self.stopwatch.as_mut().zip(start) {
            stopwatch.end_tape(&pass.tape, strips, start);
        }
    }

    /// Runs the tape inside a call. It writes to registers only, which have room for a whole strip.
    pub fn inner(&mut self, tape: &Tape, frame: &mut Frame, strip: Strip) {
        let cursor = Cursor { tape: &strip.code[tape.clone()], next: 0, strips_left: 0, entity: ROOT, step: [0; 4] };
        self.run(cursor, tape.start, frame, strip)
    }

    #[inline(always)]
    fn run(&mut self, mut cursor: Cursor, start: usize, frame: &mut Frame, strip: Strip) {
        loop {
            let skips = self.stopwatch.as_mut().map_or(&mut [][..], |stopwatch| &mut stopwatch.skips[start..]);
            match arithmetic::run(self.level, &mut cursor, frame, strip.lanes, skips) {
                Some(call) if self.stopwatch.is_some() => self.timed_call(call, frame, &strip),
                Some(call) => self.call(call, frame, &strip),
                None => return,
            }
        }
    }

    /// The calls within it are not timed apart.
    #[cold]
    fn timed_call(&mut self, call: usize, frame: &mut Frame, strip: &Strip) {
        let Some(mut stopwatch) = self.stopwatch.take() else { return };
        let start = stopwatch.now();
        self.call(call, frame, strip);
        stopwatch.end_call(call, start);
        self.stopwatch = Some(stopwatch);
    }
}

impl Drop for Interpreter<'_> {
    fn drop(&mut self) {
        self.lender.take_back(std::mem::take(&mut self.memos));
    }
}
