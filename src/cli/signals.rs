//! Ends the command cleanly when it is told to stop.

use crate::report::output::abandon;

const INTERRUPT: i32 = 2;

/// A signal that the caller handles or ignores, as `nohup` does, is left as it is.
pub fn watch() {
    _ = ctrlc::try_set_handler(|| abandon(INTERRUPT));
    #[cfg(unix)]
    {
        _ = watch_termination();
    }
}

#[cfg(unix)]
fn watch_termination() -> std::io::Result<()> {
    use signal_hook::consts::{SIGABRT, SIGHUP, SIGTERM};
    use std::sync::Arc;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = |name: &str| {
        let digits = status.lines().find_map(|line| line.strip_prefix(name))?;
        u64::from_str_radix(digits.trim(), 16).ok()
    };
    // Where the system does not tell, a hang-up may be one that `nohup` ignores.
    let taken = mask("SigIgn:").zip(mask("SigCgt:")).map_or(1 << (SIGHUP - 1), |(ignored, caught)| ignored | caught);
    let free = [SIGTERM, SIGHUP].into_iter().filter(|signal| taken & (1 << (signal - 1)) == 0);
    let mut signals = signal_hook::iterator::Signals::new(free)?;
    std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            abandon(signal);
        }
    })?;
    // Runs ask beforehand whether they fit. Any other allocation that passes the limit says so, and then aborts.
    if crate::projection::memory::process_limit().is_some() {
        signal_hook::flag::register_conditional_shutdown(SIGABRT, 1, Arc::new(true.into()))?;
    }
    Ok(())
}
