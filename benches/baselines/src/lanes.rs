//! One number for each of a few scenarios. The compiler turns each operation into a few vector instructions.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub, SubAssign};

/// Enough independent vectors to hide the latency of a chain of operations.
pub const LANES: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

pub const ZERO: Lanes = Lanes([0.0; LANES]);

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Lanes {
        Lanes([value; LANES])
    }
}

impl Lanes {
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f64) -> Lanes {
        let mut lanes = ZERO;
        for lane in 0..LANES {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub fn zip(self, other: impl Into<Lanes>, combine: impl Fn(f64, f64) -> f64) -> Lanes {
        let other = other.into();
        Lanes::from_fn(|lane| combine(self.0[lane], other.0[lane]))
    }

    /// A bare comparison is one instruction, where `f64::max` takes three to handle NaN.
    #[inline(always)]
    pub fn max(self, other: impl Into<Lanes>) -> Lanes {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Lanes>) -> Lanes {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn clamp_to_unit(self) -> Lanes {
        self.max(0.0).min(1.0)
    }

    /// A part over its whole, or zero when the whole is zero.
    #[inline(always)]
    pub fn share_of(self, whole: Lanes) -> Lanes {
        self.zip(whole, |part, whole| if whole == 0.0 { 0.0 } else { part / whole })
    }

    #[inline(always)]
    pub fn mul_add(self, factor: impl Into<Lanes>, term: impl Into<Lanes>) -> Lanes {
        let (factor, term) = (factor.into(), term.into());
        Lanes::from_fn(|lane| self.0[lane].mul_add(factor.0[lane], term.0[lane]))
    }

    /// Good to about 1e-16 between -700 and 700: a power of two, times a Taylor series for the rest. Inlined into
    /// a loop, it would be vectorised across that loop and not across the lanes, which is slower.
    #[inline(never)]
    pub fn exp(self) -> Lanes {
        /// Adding it rounds to a whole number, and leaves the bits of that power of two at the end of the sum.
        const SHIFT: f64 = 6_755_399_441_055_744.0 + 1023.0;
        const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
        const FACTORIALS: [f64; 13] =
            [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0, 362880.0, 3628800.0, 39916800.0, 479001600.0];
        let shifted = self.mul_add(std::f64::consts::LOG2_E, SHIFT);
        let twos = shifted - SHIFT;
        let rest = twos.mul_add(-LN_2_REST, twos.mul_add(-std::f64::consts::LN_2, self));
        let mut series = Lanes::from(1.0 / FACTORIALS[12]);
        for factorial in FACTORIALS[..12].iter().rev() {
            series = series.mul_add(rest, 1.0 / factorial);
        }
        series.zip(shifted, |series, shifted| series * f64::from_bits(shifted.to_bits() << 52))
    }

    /// The sum over the lanes of block number `block` that are among the first `scenarios`.
    pub fn total(self, block: usize, scenarios: usize) -> f64 {
        self.0.iter().take(scenarios - block * LANES).sum()
    }
}

macro_rules! operator {
    ($name:ident $method:ident $(, $assign:ident $assign_method:ident)?) => {
        impl<Other: Into<Lanes>> $name<Other> for Lanes {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Other) -> Lanes {
                self.zip(other, f64::$method)
            }
        }

        impl $name<Lanes> for f64 {
            type Output = Lanes;
            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::from(self).$method(other)
            }
        }

        $(impl<Other: Into<Lanes>> $assign<Other> for Lanes {
            #[inline(always)]
            fn $assign_method(&mut self, other: Other) {
                *self = self.$method(other);
            }
        })?
    };
}

operator!(Add add, AddAssign add_assign);
operator!(Sub sub, SubAssign sub_assign);
operator!(Mul mul, MulAssign mul_assign);
operator!(Div div);
