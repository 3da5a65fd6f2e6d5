//! The number of lanes that one instruction computes.

/// The lanes that are computed together: ten of the sixteen registers of AVX2. With twelve, the compiler runs short.
pub const STRIP: usize = 40;

/// The most lanes of a strip that is not whole.
pub const SHORT_STRIP: usize = 16;
