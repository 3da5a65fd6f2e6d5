//! Room on the stack for deep formulas.

/// Runs a recursive step, growing the stack first if it is nearly used up.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 8 * 1024 * 1024, step)
}
