//! Chooses the number of scenarios in a block. A small block stays in the processor's cache; but each block computes
//! again what does not vary by scenario, so a large one shares that work better.

use super::frame::Frame;
use super::inputs::Inputs;
use super::strip::{SHORT_STRIP, STRIP};
use crate::compile::instruction::Code;
use crate::compile::program::{Pass, Program, Sweep};
use crate::syntax::diagnostic::{Diagnostic, error};

const MOST_STRIPS: usize = 16;
/// A block grows until its scenarios take this many times as long as what they share.
const OWN_OVER_SHARED: usize = 16;
/// What a call costs, counted in plain instructions.
const CALL_COST: usize = 8;
const COMFORTABLE_CELLS: usize = 32 << 20;
const MOST_CELLS: usize = 1 << 30;
/// Less memory than this is taken without asking how much is left.
const FEW_BYTES: usize = 64 << 20;

pub fn lanes(program: &Program, inputs: &Inputs, scenarios: usize, asked: Option<usize>) -> Result<usize, Diagnostic> {
    let [shared, own] = [false, true].map(|by_scenario| work(program, inputs, by_scenario));
    let wanted = (OWN_OVER_SHARED * shared).div_ceil(own.max(1)).clamp(1, MOST_STRIPS) * STRIP;
    let blocks = scenarios.div_ceil(wanted).next_multiple_of(rayon::current_num_threads());
    let even = scenarios.div_ceil(blocks);
    let usual = even.next_multiple_of(if even <= SHORT_STRIP { SHORT_STRIP } else { STRIP });
    let mut lanes = if program.lanes_are_scenarios { asked.unwrap_or(usual).max(1) } else { 1 };
    let cells = |lanes| Frame::cells(program, inputs, lanes);
    while lanes > 1 && cells(lanes) > COMFORTABLE_CELLS * if lanes > STRIP { 1 } else { 8 } {
        lanes = if lanes > STRIP { (lanes / 2).next_multiple_of(STRIP) } else { lanes / 2 };
    }
    if cells(lanes) > MOST_CELLS {
        let fault = error(format!("one scenario of this product needs {} GB of memory", cells(lanes) >> 27));
        return Err(fault.hint("shorten the horizon or the ranges of indices, or group the rows into model points"));
    }
    Ok(lanes)
}

/// Makes blocks smaller until those that run at once fit in the memory that is left.
pub fn within_memory(
    program: &Program,
    inputs: &Inputs,
    scenarios: usize,
    mut lanes: usize,
    room: fn() -> Option<usize>,
) -> Result<usize, Diagnostic> {
    let bytes = |lanes: usize| {
        let block = Frame::cells(program, inputs, lanes) + lanes * output_cells(program, inputs);
        block * scenarios.div_ceil(lanes).min(rayon::current_num_threads()) * size_of::<f64>()
    };
    let Some(room) = (bytes(lanes) > FEW_BYTES).then(room).flatten() else { return Ok(lanes) };
    while lanes > 1 && bytes(lanes) > room {
        lanes = if lanes > STRIP { (lanes / 2).next_multiple_of(STRIP) } else { lanes / 2 };
    }
    if bytes(lanes) > room {
        let [needed, left] = [bytes(lanes), room].map(|bytes| bytes as f64 / 1e9);
        let fault = error(format!("this run needs {needed:.1} GB of memory, and {left:.1} GB are left"));
        return Err(fault.hint("allow it more memory, use fewer `--threads`, shorten the horizon or group the rows"));
    }
    Ok(lanes)
}

/// The blocks whose outputs one thread may hold before they are handed on.
pub fn most_waiting(program: &Program, inputs: &Inputs, lanes: usize) -> usize {
    (FEW_BYTES / size_of::<f64>() / (lanes * output_cells(program, inputs)).max(1)).max(1)
}

/// The cells that one scenario gives back.
fn output_cells(program: &Program, inputs: &Inputs) -> usize {
    let cells = |(location, entity): &(usize, usize)| {
        inputs.rows[*entity].len() * if program.slots[*location].all_dates { inputs.last_step } else { 1 }
    };
    program.outputs.iter().map(cells).sum()
}

/// Roughly the instructions that one step runs, for one strip of scenarios or for what they share.
fn work(program: &Program, inputs: &Inputs, by_scenario: bool) -> usize {
    let of_pass = |pass: &Pass| {
        let codes = program.instructions[pass.tape.clone()].iter().map(|instruction| instruction.code);
        let tape: usize = codes.map(|code| if code == Code::Call { CALL_COST } else { 1 }).sum();
        let families = inputs.rows[pass.entity].parents.chunk_by(|first, second| first == second);
        tape * families.map(|rows| if by_scenario { rows.len() } else { rows.len().div_ceil(STRIP) }).sum::<usize>()
    };
    let passes = program.stages().filter(|stage| stage.sweep != Sweep::Once).flat_map(|stage| &stage.passes);
    passes.filter(|pass| program.lanes_are_scenarios && pass.by_scenario == by_scenario).map(of_pass).sum()
}
