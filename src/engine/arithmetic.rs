//! Runs the instructions of a tape on one strip of lanes, with the accumulator in SIMD registers.
//!
//! Each formula here gives the value and the faults of its namesake in `model::operation`. The only fused multiply-add
//! is the one that passes a fault on, whose product is exact.

use super::frame::{Frame, Offsets};
use super::strip::{SHORT_STRIP, STRIP};
use crate::compile::instruction::{Code, Instruction, Operand};
use crate::model::EntityId;
use crate::model::operation::NOISE;
use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x4, mask64x4};

/// An instruction whose operands have their places in one frame.
pub struct Linked {
    key: u8,
    load: Address,
    a: Address,
    b: Address,
    store: Address,
    argument: u32,
}

#[derive(Clone, Copy, Default)]
struct Address {
    start: u32,
    class: u8,
    is_used: bool,
    has_lanes: bool,
}

impl Linked {
    pub fn new(instruction: &Instruction, frame: &Frame) -> Linked {
        let address = |operand: Option<&Operand>| {
            operand.map_or_else(Address::default, |&Operand { location, has_lanes }| {
                let place = frame.places[location];
                Address { start: place.start as u32, class: place.class, is_used: true, has_lanes }
            })
        };
        let [a, b] = [0, 1].map(|position| address(instruction.operands.get(position)));
        Linked {
            key: key(instruction.code as u8, a.has_lanes, b.has_lanes),
            load: address(instruction.load.as_ref()),
            a,
            b,
            store: address(instruction.store.as_ref()),
            argument: instruction.argument as u32,
        }
    }
}

/// One number for a code and for which of its operands have lanes, so that an instruction takes one jump.
pub const fn key(code: u8, a_has_lanes: bool, b_has_lanes: bool) -> u8 {
    4 * code + 2 * a_has_lanes as u8 + b_has_lanes as u8
}

/// The same, as a pattern.
struct Key<const CODE: u8, const A: bool, const B: bool>;

impl<const CODE: u8, const A: bool, const B: bool> Key<CODE, A, B> {
    const VALUE: u8 = key(CODE, A, B);
}

macro_rules! key {
    ($code:ident, $a:tt, $b:tt) => {
        Key::<{ Code::$code as u8 }, $a, $b>::VALUE
    };
}

/// Writes the body out for each vector of the accumulator. A loop or a closure could leave it on the stack, and
/// so could merging the ends of two codes, which the `black_box` prevents.
macro_rules! unrolled {
    (|$at:ident| $body:expr) => { unrolled!(0 1 2 3 4 5 6 7 8 9, $at, $body) };
    ($($position:literal)*, $at:ident, $body:expr) => {{
        $(if const { $position < VECTORS } {
            let $at: usize = $position % VECTORS;
            $body;
        })*
        std::hint::black_box(());
    }};
}

/// What one run of a tape covers. The frame knows its rows.
#[derive(Clone, Copy)]
pub struct Strip<'c> {
    pub code: &'c [Linked],
    pub by_scenario: bool,
    /// Among the scenarios of the block.
    pub first_lane: usize,
    pub lanes: usize,
}

/// Where a tape stands.
pub struct Cursor<'a> {
    pub tape: &'a [Linked],
    pub next: usize,
    /// The number of strips that follow, and the step from one to the next in the offsets of an entity.
    pub strips_left: usize,
    pub entity: EntityId,
    pub step: [u32; 4],
}

/// Runs until the end of the last strip, or until a call, whose position it returns. With more `lanes` than a short
/// strip has, it stores a whole one. `skips` counts for a profile.
#[inline(always)]
pub fn run(level: Level, cursor: &mut Cursor, frame: &mut Frame, lanes: usize, skips: &mut [u32]) -> Option<usize> {
    macro_rules! sized {
        ($simd:ident, $vectors:expr, $is_short:literal) => {
            $simd.vectorize(
                #[inline(always)]
                || {
                    let Frame { memory, offsets, .. } = frame;
                    instructions::<_, { $vectors }, $is_short>($simd, cursor, memory, offsets, lanes, skips)
                },
            )
        };
    }
    macro_rules! at_level {
        ($simd:ident) => {
            match lanes {
                ..=4 => sized!($simd, 1, true),
                ..=SHORT_STRIP => sized!($simd, SHORT_STRIP / 4, true),
                _ => sized!($simd, STRIP / 4, false),
            }
        };
    }
    // The instructions are long to compile, so x86 has only two levels of them.
    #[cfg(target_arch = "x86_64")]
    return match (level.as_avx2(), level.as_sse2()) {
        (Some(simd), _) => at_level!(simd),
        (_, Some(simd)) => at_level!(simd),
        _ => unreachable!("every x86-64 processor has SSE2"),
    };
    #[cfg(not(target_arch = "x86_64"))]
    fearless_simd::dispatch!(level, simd => at_level!(simd))
}

/// It calls no other function: around a call, the compiler would move the accumulator to the stack, and leave it there.
#[inline(always)]
fn instructions<S: Simd, const VECTORS: usize, const IS_SHORT: bool>(
    simd: S,
    cursor: &mut Cursor,
    memory: &mut [f64],
    offsets: &mut Offsets,
    lanes: usize,
    skips: &mut [u32],
) -> Option<usize> {
    let code = cursor.tape;
    let (mut rest, last_start) = (code.get(cursor.next..)?.iter(), memory.len().checked_sub(4 * VECTORS)?);
    let mut held = [f64x4::splat(simd, 0.0); VECTORS];

    macro_rules! start {
        ($address:expr) => {{
            let start = $address.start.wrapping_add(offsets[usize::from($address.class)]) as usize;
            assert!(start <= last_start);
            start
        }};
    }
    // Sets each vector of the accumulator from its value and those of some operands.
    macro_rules! each {
        (|$x:pat_param $(, $name:ident = ($address:expr, $has_lanes:tt))*| $value:expr) => {{
            $(let $name = &memory[start!($address)..][..4 * VECTORS];)*
            unrolled!(|at| held[at] = {
                let ($x, $($name,)*) = (held[at], $(vector(simd, $name, at, $has_lanes),)*);
                $value
            })
        }};
    }
    macro_rules! load {
        ($address:expr) => {
            match $address.has_lanes {
                true => each!(|_, value = ($address, true)| value),
                false => each!(|_, value = ($address, false)| value),
            }
        };
    }
    // Writes each vector of a place, from its position and its present value.
    macro_rules! store {
        ($address:expr, |$at:ident, $old:ident| $value:expr) => {{
            let start = start!($address);
            unrolled!(|$at| {
                let $old = vector(simd, &memory[start..][..4 * VECTORS], $at, true);
                let value = if IS_SHORT { is_within(simd, $at, lanes).select($value, $old) } else { $value };
                value.store_slice(&mut memory[start..][..4 * VECTORS][4 * $at..][..4])
            })
        }};
    }

    loop {
        let Some(instruction) = rest.next() else {
            cursor.strips_left = cursor.strips_left.checked_sub(1)?;
            // A class that has no place may be too large to have an offset.
            let ([a, b, c, d], step) = (&mut offsets.as_chunks_mut().0[cursor.entity], cursor.step);
            (*a, *b) = (a.wrapping_add(step[0]), b.wrapping_add(step[1]));
            (*c, *d) = (c.wrapping_add(step[2]), d.wrapping_add(step[3]));
            rest = code.iter();
            continue;
        };
        let Linked { a: first, b: second, argument, .. } = instruction;
        // Writes one arm for each code and each mix of operands.
        macro_rules! arms {
            (
                |$x:ident| { $($none:ident => $of_none:expr,)* }
                |_, $a:ident| { $($one:ident => $of_one:expr,)* }
                |_, _, $b:ident| { $($two:ident => $of_two:expr,)* }
                tests { $($keep:ident, $skip:ident => $keeps:expr,)* }
                $($others:tt)*
            ) => {
                match instruction.key {
                    $(key!($none, false, false) => each!(|$x| $of_none),)*
                    $(
                        key!($one, false, false) => each!(|$x, $a = (first, false)| $of_one),
                        key!($one, true, false) => each!(|$x, $a = (first, true)| $of_one),
                    )*
                    $(
                        key!($two, false, false) => each!(|$x, $a = (first, false), $b = (second, false)| $of_two),
                        key!($two, false, true) => each!(|$x, $a = (first, false), $b = (second, true)| $of_two),
                        key!($two, true, false) => each!(|$x, $a = (first, true), $b = (second, false)| $of_two),
                        key!($two, true, true) => each!(|$x, $a = (first, true), $b = (second, true)| $of_two),
                    )*
                    $(
                        key!($keep, true, false) | key!($keep, true, true) => {
                            match second.has_lanes {
                                true => each!(|x, $a = (first, true), other = (second, true)| $keeps.select(x, other)),
                                false => each!(|x, $a = (first, true), other = (second, false)| $keeps.select(x, other)),
                            }
                            each!(|x, tested = (first, true)| tainted(x, tested))
                        }
                        key!($keep, false, false) | key!($keep, false, true) => {
                            let $a = f64x4::splat(simd, memory[start!(first)]);
                            if !$a[0].is_finite() {
                                each!(|_| f64x4::splat(simd, f64::NAN))
                            } else if !$keeps.any_true() {
                                load!(second)
                            }
                        }
                        key!($skip, false, false) | key!($skip, true, false) => {
                            let tested = &memory[start!(first)..][..4 * VECTORS];
                            let $a = vector(simd, tested, 0, false);
                            let mut holds: mask64x4<S> = $keeps;
                            if first.has_lanes && holds.any_true() {
                                unrolled!(|at| {
                                    let $a = vector(simd, tested, at, true);
                                    holds &= if IS_SHORT { $keeps | !is_within(simd, at, lanes) } else { $keeps }
                                })
                            }
                            if holds.all_true() && tested[0].is_finite() {
                                if let Some(count) = skips.get_mut(code.len() - rest.len() - 1) {
                                    *count += 1;
                                }
                                rest = rest.as_slice()[*argument as usize..].iter();
                            }
                        }
                    )*
                    $($others)*
                }
            };
        }
        if instruction.load.is_used {
            load!(instruction.load)
        }
        arms! {
            |x| {
                Absolute => x.abs(),
                SquareRoot => x.sqrt(),
                RoundDownToWhole => round_down(x),
            }
            |_, a| {
                Add => x + a,
                Subtract => x - a,
                SubtractFrom => a - x,
                Multiply => x * a,
                Divide => tainted(x / a, a),
                DivideInto => tainted(a / x, x),
                Min => min(x, a),
                Max => max(x, a),
                Less => truth(x.simd_lt(a), x - a),
                LessOrEqual => truth(x.simd_le(a), x - a),
                Greater => truth(a.simd_lt(x), x - a),
                GreaterOrEqual => truth(a.simd_le(x), x - a),
                Equal => truth(x.simd_eq(a), x - a),
                NotEqual => truth(!x.simd_eq(a), x - a),
            }
            |_, _, b| {
                AddProduct => x + a * b,
                SubtractProduct => x - a * b,
                SubtractFromProduct => a * b - x,
                MultiplyProduct => x * (a * b),
                MultiplyAdd => x * a + b,
                MultiplySubtract => x * a - b,
                MultiplySubtractFrom => b - x * a,
                MultiplyMultiply => x * a * b,
                MultiplyMax => max(x * a, b),
                AddAdd => x + a + b,
                AddSubtract => x + a - b,
                AddMultiply => (x + a) * b,
                SubtractAdd => x - a + b,
                SubtractSubtract => x - a - b,
                SubtractMultiply => (x - a) * b,
                SubtractMax => max(x - a, b),
                SubtractFromMultiply => (a - x) * b,
                SubtractFromMax => max(a - x, b),
                MaxMin => min(max(x, a), b),
                Choose => if_not_zero(x, a, b),
                ChoosePositive => if_positive(x, a, b),
            }
            tests {
                KeepIf, SkipIfNotZero => !a.simd_eq(0.0),
                KeepUnless, SkipIfZero => a.simd_eq(0.0),
                KeepIfPositive, SkipIfPositive => a.simd_gt(0.0),
                KeepUnlessPositive, SkipIfNotPositive => a.simd_le(0.0),
            }
            key!(Accumulate, true, false) => store!(first, |at, sum| sum + held[at]),
            key!(AccumulateProduct, true, false) => {
                let factor = memory[start!(second)];
                store!(first, |at, sum| sum + held[at] * factor)
            }
            key!(AccumulateProduct, true, true) => {
                let factors = start!(second);
                store!(first, |at, sum| sum + held[at] * vector(simd, &memory[factors..][..4 * VECTORS], at, true))
            }
            key!(Call, false, false) => {
                cursor.next = code.len() - rest.len();
                return Some(*argument as usize);
            }
            key!(Copy, false, false) => {}
            _ => unreachable!("no code takes such operands"),
        }
        if instruction.store.is_used {
            store!(instruction.store, |at, old| held[at]);
        }
    }
}

#[inline(always)]
pub fn vector<S: Simd>(simd: S, cells: &[f64], at: usize, has_lanes: bool) -> f64x4<S> {
    if has_lanes { f64x4::from_slice(simd, &cells[4 * at..][..4]) } else { f64x4::splat(simd, cells[0]) }
}

#[inline(always)]
pub fn is_within<S: Simd>(simd: S, vector: usize, lanes: usize) -> mask64x4<S> {
    f64x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]).simd_lt((lanes as i32 - 4 * vector as i32) as f64)
}

/// The value, unless the operand is faulty.
#[inline(always)]
fn tainted<S: Simd>(value: f64x4<S>, operand: f64x4<S>) -> f64x4<S> {
    operand.mul_add(0.0, value)
}

#[inline(always)]
fn min<S: Simd>(a: f64x4<S>, b: f64x4<S>) -> f64x4<S> {
    tainted(a.min(b), a - b)
}

#[inline(always)]
fn max<S: Simd>(a: f64x4<S>, b: f64x4<S>) -> f64x4<S> {
    tainted(a.max(b), a - b)
}

#[inline(always)]
fn truth<S: Simd>(holds: mask64x4<S>, operands: f64x4<S>) -> f64x4<S> {
    tainted((holds.to_vector() & 1f64.to_bits() as i64).bitcast(), operands)
}

#[inline(always)]
fn if_not_zero<S: Simd>(tested: f64x4<S>, yes: f64x4<S>, no: f64x4<S>) -> f64x4<S> {
    tainted(tested.simd_eq(0.0).select(no, yes), tested)
}

#[inline(always)]
fn if_positive<S: Simd>(tested: f64x4<S>, yes: f64x4<S>, no: f64x4<S>) -> f64x4<S> {
    tainted(tested.simd_gt(0.0).select(yes, no), tested)
}

#[inline(always)]
fn round_down<S: Simd>(x: f64x4<S>) -> f64x4<S> {
    let nearest_half = (x * 2.0).round_ties_even() * 0.5;
    (x - nearest_half).abs().simd_le(x.abs() * NOISE).select(nearest_half, x).floor()
}
