//! Stops a runaway study. The work and the memory that a script is allowed grow with the book that it reads.
//!
//! Rhai's own limits on sizes are not used: they recount a list at each change, which takes hours on a large book.
//! The memory of the process is watched instead.

use super::values::{Answer, raise};
use crate::projection::memory;
use crate::study::runner::Workload;
use crate::syntax::diagnostic::{Diagnostic, error};
use rhai::{Array, Blob, Dynamic, Engine, ImmutableString};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const OPERATIONS: u64 = 500_000_000;
const OPERATIONS_PER_ROW: u64 = 50_000;
const BYTES: usize = 1 << 30;
const BYTES_PER_ROW: usize = 16 << 10;
const BYTES_PER_ROW_AND_STEP: usize = 256;
/// One operation that doubles a value may hold this many times its size.
const PEAK: usize = 4;
const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

pub struct Allowance {
    workload: Arc<Workload>,
    is_due: AtomicBool,
    mark: Mutex<Option<Mark>>,
}

/// The memory as the last product left it. What a run takes is not the script's doing.
#[derive(Clone, Copy)]
struct Mark {
    readings: usize,
    held: usize,
    allowed: usize,
}

impl Allowance {
    /// Bounds an engine. `stop` also ends the script, when another thread sets it.
    pub fn impose(engine: &mut Engine, workload: Arc<Workload>, stop: Arc<AtomicBool>) {
        let allowance = Arc::new(Allowance { workload, is_due: true.into(), mark: Mutex::default() });
        let watched = Arc::downgrade(&allowance);
        // Measuring memory at each operation would be slow, and a count of operations says nothing of their size.
        _ = std::thread::Builder::new().spawn(move || {
            while let Some(allowance) = watched.upgrade() {
                allowance.is_due.store(true, Ordering::Relaxed);
                std::thread::sleep(BETWEEN_LOOKS);
            }
        });
        register_fillers(engine, &allowance);
        engine.on_progress(move |operations| {
            let fault = match stop.load(Ordering::Relaxed) {
                true => Some(error("the study was stopped")),
                false => allowance.check_work(operations).and_then(|()| allowance.check_memory_if_due()).err(),
            };
            fault.map(Dynamic::from)
        });
    }

    fn check_work(&self, operations: u64) -> Result<(), Diagnostic> {
        let allowed = OPERATIONS + OPERATIONS_PER_ROW * self.workload.rows.load(Ordering::Relaxed) as u64;
        if operations <= allowed {
            return Ok(());
        }
        Err(error(format!("the script does more than {allowed} operations"))
            .hint("look for a loop that never ends; heavy work belongs in rules"))
    }

    fn check_memory_if_due(&self) -> Result<(), Diagnostic> {
        if !self.is_due.load(Ordering::Relaxed) {
            return Ok(());
        }
        self.is_due.store(false, Ordering::Relaxed);
        self.check_memory(0)
    }

    /// Whether the script may take this many more bytes.
    fn check_memory(&self, wanted: usize) -> Result<(), Diagnostic> {
        let held = memory::held();
        let mark = self.mark(held);
        if held.saturating_add(wanted) <= mark.held + mark.allowed {
            return Ok(());
        }
        Err(error(format!("the script takes more than {} MB of memory between two runs", mark.allowed >> 20))
            .hint("look for a list or a text that grows without end; heavy work belongs in rules"))
    }

    fn mark(&self, held: usize) -> Mark {
        let Workload { readings, rows, cells } = &*self.workload;
        let [readings, rows, cells] = [readings, rows, cells].map(|count| count.load(Ordering::Relaxed));
        let mut mark = self.mark.lock().unwrap_or_else(PoisonError::into_inner);
        mark.take_if(|mark| mark.readings != readings);
        *mark.get_or_insert_with(|| {
            let for_book = BYTES + BYTES_PER_ROW * rows + BYTES_PER_ROW_AND_STEP * cells;
            Mark { readings, held, allowed: for_book.min(memory::room().unwrap_or(usize::MAX) / PEAK) }
        })
    }

    fn reserve(&self, count: usize, size: usize) -> Answer<()> {
        const FEW_BYTES: usize = 1 << 20;
        let bytes = count.saturating_mul(size);
        if bytes < FEW_BYTES { Ok(()) } else { self.check_memory(bytes).map_err(raise) }
    }
}

/// Rhai's functions that could fill the memory in one operation, in versions that ask first.
fn register_fillers(engine: &mut Engine, allowance: &Arc<Allowance>) {
    let count = |length: i64| usize::try_from(length).unwrap_or(0);
    let own = allowance.clone();
    engine.register_fn("pad", move |list: &mut Array, length: i64, item: Dynamic| -> Answer<()> {
        own.reserve(count(length), size_of::<Dynamic>())?;
        while list.len() < count(length) {
            own.check_memory_if_due().map_err(raise)?;
            list.push(item.clone());
        }
        Ok(())
    });
    let own = allowance.clone();
    let pad_blob = move |blob: &mut Blob, length: i64, byte: i64| {
        own.reserve(count(length), 1).map(|()| blob.resize(count(length).max(blob.len()), byte as u8))
    };
    engine.register_fn("pad", pad_blob.clone());
    let new_blob = move |length: i64, byte: i64| {
        let mut blob = Blob::new();
        pad_blob(&mut blob, length, byte).map(|()| blob)
    };
    engine.register_fn("blob", new_blob.clone()).register_fn("blob", move |length: i64| new_blob(length, 0));
    let own = allowance.clone();
    let pad_text = move |text: &mut ImmutableString, length: i64, padding: &str| {
        let missing = count(length).saturating_sub(text.chars().count());
        own.reserve(missing, size_of::<char>()).map(|()| text.make_mut().extend(padding.chars().cycle().take(missing)))
    };
    engine.register_fn("pad", pad_text.clone());
    engine.register_fn("pad", move |text: &mut ImmutableString, length: i64, padding: char| {
        pad_text(text, length, &padding.to_string())
    });
    let own = allowance.clone();
    let replace = move |text: &mut ImmutableString, old: &str, new: &str| -> Answer<()> {
        if !text.is_empty() {
            own.reserve(text.matches(old).count(), new.len())?;
            *text = text.replace(old, new).into();
        }
        Ok(())
    };
    engine.register_fn("replace", replace.clone());
    engine.register_fn("replace", move |text: &mut ImmutableString, old: char, new: &str| {
        replace(text, &old.to_string(), new)
    });
}
