//! The fuzz targets, for `fuzz/run`. `FUZZ_TARGET` names one.

#![no_main]

use avenant::fuzzing::{product, rules, table};
use std::sync::LazyLock;

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| match std::env::var("FUZZ_TARGET").as_deref() {
    Ok("rules") => rules,
    Ok("product") => product,
    _ => table,
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
