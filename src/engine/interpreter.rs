//! Runs a tape on one span of lanes. It dispatches once for each instruction, and looks up no names.

use super::frame::Frame;
use super::inputs::{Inputs, Paths};
use super::kernels::{self, Lanes};
use super::memo::Memo;
use super::recent::Recent;
use super::search::Search;
use super::sweep::Span;
use crate::compile::program::{Action, Instruction, Location, Operand, Program};
use crate::model::operation::{Binary, whole};
use fearless_simd::Level;

/// The number of maturities whose prices are remembered within a step.
const REMEMBERED_MATURITIES: usize = 127;
const MOST_KEYS: usize = 8;

pub struct Interpreter<'a> {
    pub level: Level,
    inputs: &'a Inputs,
    paths: &'a dyn Paths,
    pub memos: Vec<Option<Memo>>,
    recent: Vec<Option<Box<Recent>>>,
    /// Room for the searches of `solve`, kept from one call to the next.
    pub searches: Vec<Vec<Search>>,
    priced: Vec<(usize, f64)>,
    prices: Vec<f64>,
    arguments: Vec<f64>,
}

/// The memory around an instruction's target, from which its operands are read.
pub struct Sources<'a> {
    before: &'a [f64],
    after: &'a [f64],
    lanes: usize,
}

impl<'a> Sources<'a> {
    #[inline(always)]
    pub fn around(memory: &'a mut [f64], target: usize, lanes: usize) -> (&'a mut [f64], Sources<'a>) {
        let (before, rest) = memory.split_at_mut(target);
        let (target, after) = rest.split_at_mut(lanes);
        (target, Sources { before, after, lanes })
    }

    #[inline(always)]
    pub fn cells(&self, address: usize) -> &'a [f64] {
        if address < self.before.len() {
            &self.before[address..]
        } else {
            &self.after[address - self.before.len() - self.lanes..]
        }
    }

    #[inline(always)]
    pub fn lanes(&self, address: usize, has_lanes: bool) -> Lanes<'a> {
        let cells = self.cells(address);
        if has_lanes { Lanes::Each(&cells[..self.lanes]) } else { Lanes::All(cells[0]) }
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(
        program: &Program,
        inputs: &'a Inputs,
        paths: &'a dyn Paths,
        scenario_lanes: usize,
        without_simd: bool,
    ) -> Self {
        Interpreter {
            level: if without_simd { Level::baseline() } else { Level::new() },
            inputs,
            paths,
            memos: std::iter::repeat_with(|| None).take(program.memos).collect(),
            recent: std::iter::repeat_with(|| None).take(program.memos).collect(),
            searches: vec![],
            priced: vec![(0, f64::NAN); REMEMBERED_MATURITIES],
            prices: vec![0.0; REMEMBERED_MATURITIES * scenario_lanes],
            arguments: vec![],
        }
    }

    pub fn run(&mut self, tape: &[Instruction], frame: &mut Frame, span: Span) {
        for instruction in tape {
            let lanes = if instruction.target.has_lanes { span.lanes } else { 1 };
            match &instruction.action {
                Action::Loop(inner) => self.looped(instruction, inner, frame, Span { lanes, ..span }),
                &Action::Rows { operation, to, partial } => self.add_rows(
                    instruction,
                    operation,
                    partial,
                    frame,
                    span,
                    span.continuing.is_none_or(|entity| entity < to),
                ),
                _ => self.compute(instruction, frame, lanes, span.by_scenario),
            }
        }
    }

    #[inline(always)]
    fn compute(&mut self, instruction: &Instruction, frame: &mut Frame, lanes: usize, by_scenario: bool) {
        let (level, operands) = (self.level, &instruction.operands[..]);
        let target = frame.address(instruction.target.location);
        let Frame { memory, places, current, date, .. } = frame;
        let (target, sources) = Sources::around(memory, target, lanes);
        // A closure would not be inlined, and its calls would take a tenth of a run.
        macro_rules! operand {
            ($position:expr) => {
                operand!($position, *date)
            };
            ($position:expr, $date:expr) => {{
                let Operand { location, has_lanes } = operands[$position];
                sources.lanes(places[location].address($date, current), has_lanes)
            }};
        }
        match &instruction.action {
            Action::Binary(operation) => kernels::binary(level, *operation, target, operand!(0), operand!(1)),
            &Action::Pair { inner, outer, flipped } => {
                kernels::pair(level, [inner, outer], flipped, target, [operand!(0), operand!(1), operand!(2)])
            }
            Action::Select => kernels::select(level, target, [operand!(0), operand!(1), operand!(2)]),
            Action::Unary(operation) => kernels::unary(level, *operation, target, operand!(0)),
            Action::Accumulate if operands.len() == 2 => kernels::add_product(level, target, operand!(0), operand!(1)),
            Action::Accumulate => kernels::combine(level, Binary::Add, target, operand!(0)),
            Action::At => kernels::copy(target, operand!(0, operand!(1).at(0) as usize - 1)),
            &Action::RememberedPower { memo } => {
                let (recent, operands) =
                    (self.recent[memo].get_or_insert_with(|| Box::new(Recent::new(2))), [operand!(0), operand!(1)]);
                let memo = self.memos[memo].get_or_insert_with(|| Memo::new(2, 10));
                recent.update(level, target, &operands, |lane| power(memo, operands.map(|operand| operand.at(lane))))
            }
            Action::Series(series) => {
                let values = self.paths.series(*series, operand!(0).at(0) as usize);
                kernels::copy(target, if by_scenario { Lanes::Each(values) } else { Lanes::All(values[0]) })
            }
            Action::ZeroCoupon => self.zero_coupons(operand!(0).at(0) as usize, operand!(1), target, by_scenario),
            Action::Lookup { table, memo } if operands.len() <= MOST_KEYS => {
                let keys: [Lanes; MOST_KEYS] =
                    std::array::from_fn(|key| if key < operands.len() { operand!(key) } else { Lanes::All(0.0) });
                let table = &self.inputs.tables[*table];
                let read = |lane: usize| table.get(|key| keys[key].at(lane));
                match memo.filter(|_| lanes > 1) {
                    Some(memo) => self.recent[memo]
                        .get_or_insert_with(|| Box::new(Recent::new(operands.len())))
                        .update(level, target, &keys, read),
                    None => target.iter_mut().enumerate().for_each(|(lane, cell)| *cell = read(lane)),
                }
            }
            Action::Lookup { table, .. } => {
                let table = &self.inputs.tables[*table];
                target.iter_mut().enumerate().for_each(|(lane, cell)| *cell = table.get(|key| operand!(key).at(lane)))
            }
            Action::Script(script) => {
                for (lane, cell) in target.iter_mut().enumerate() {
                    self.arguments.clear();
                    self.arguments.extend((0..operands.len()).map(|position| operand!(position).at(lane)));
                    *cell = self.inputs.call(*script, &self.arguments).unwrap_or(f64::NAN);
                }
            }
            Action::Pick(keys) => {
                let option = |index: f64| {
                    position_of(keys, index).map_or(Lanes::All(f64::NAN), |position| operand!(position + 1))
                };
                match operand!(0) {
                    Lanes::All(index) => kernels::copy(target, option(index)),
                    Lanes::Each(indices) => {
                        target.iter_mut().enumerate().for_each(|(lane, cell)| *cell = option(indices[lane]).at(lane))
                    }
                }
            }
            Action::Copy | Action::Loop(_) | Action::Rows { .. } => kernels::copy(target, operand!(0)),
        }
    }

    fn zero_coupons(&mut self, step: usize, maturities: Lanes, target: &mut [f64], by_scenario: bool) {
        let width = self.prices.len() / REMEMBERED_MATURITIES;
        let mut remembered = |maturity: f64| {
            let entry = (maturity * 24.0) as usize % REMEMBERED_MATURITIES;
            if std::mem::replace(&mut self.priced[entry], (step, maturity)) != (step, maturity) {
                self.paths.zero_coupons(step, maturity, 0, &mut self.prices[entry * width..][..width]);
            }
            entry * width
        };
        match (by_scenario, maturities) {
            (true, Lanes::All(maturity)) => {
                let start = remembered(maturity);
                target.copy_from_slice(&self.prices[start..][..width]);
            }
            (true, Lanes::Each(maturities)) => (0..target.len())
                .for_each(|lane| self.paths.zero_coupons(step, maturities[lane], lane, &mut target[lane..=lane])),
            (false, _) => (0..target.len())
                .for_each(|lane| self.paths.zero_coupons(step, maturities.at(lane), 0, &mut target[lane..=lane])),
        }
    }

    /// Adds this span's rows to the running part of a sum, and that part to the sum if it `closes` here.
    fn add_rows(
        &self,
        instruction: &Instruction,
        operation: Binary,
        partial: Location,
        frame: &mut Frame,
        span: Span,
        closes: bool,
    ) {
        let term = instruction.operands[0];
        let [sum, partial, address] =
            [instruction.target.location, partial, term.location].map(|location| frame.address(location));
        let width = if span.by_scenario { span.lanes } else { 1 };
        if span.by_scenario {
            let (target, sources) = Sources::around(&mut frame.memory, partial, width);
            kernels::combine(self.level, operation, target, sources.lanes(address, term.has_lanes));
        } else {
            let terms = (0..span.lanes).map(|lane| frame.memory[address + lane * usize::from(term.has_lanes)]);
            frame.memory[partial] = match operation {
                Binary::Add => terms.fold(frame.memory[partial], |sum, term| sum + term),
                _ => terms.fold(frame.memory[partial], |so_far, term| operation.apply(so_far, term)),
            };
        }
        if closes {
            let (target, sources) = Sources::around(&mut frame.memory, sum, width);
            kernels::combine(self.level, operation, target, sources.lanes(partial, true));
            frame.memory[partial..partial + width].fill(operation.identity());
        }
    }
}

#[inline(always)]
fn power(memo: &mut Memo, pair: [f64; 2]) -> f64 {
    memo.get(|at| pair[at]).unwrap_or_else(|| {
        let power = Binary::Power.apply(pair[0], pair[1]);
        memo.put(|at| pair[at], power);
        power
    })
}

fn position_of(keys: &[f64], index: f64) -> Option<usize> {
    let index = whole(index)?;
    let guess = (index - keys.first()?) as usize;
    if keys.get(guess) == Some(&index) { Some(guess) } else { keys.iter().position(|key| *key == index) }
}
