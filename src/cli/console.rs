//! Standard output for results; standard error for faults, warnings and progress.

use super::host::capture;
use crate::report::{diagnostic, json};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::io::{ErrorKind, IsTerminal, Write};
use std::time::Duration;

/// A run that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// A reader that has gone, as `head` does, is no fault.
pub fn print(text: &str) -> Outcome<()> {
    if capture(|reply| reply.output += text) {
        return Ok(());
    }
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(error(format!("cannot write the output: {cause}")).into())
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &serde_json::Value) -> Outcome<()> {
    print(&json::text(value))
}

pub fn tell(text: &str) {
    if !capture(|reply| reply.messages += text) {
        _ = std::io::stderr().write_all(text.as_bytes());
    }
}

pub fn warn(diagnostics: &[Diagnostic]) {
    let in_colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none() && !capture(|_| ());
    tell(&diagnostic::render_all(diagnostics, in_colour));
}

/// A bar that advances by what it is told, and clears itself when it is dropped.
pub fn progress(total: Option<usize>, noun: &str) -> impl FnMut(usize) + Send + use<> {
    let template =
        if total.is_some() { "{bar:40} {pos}/{len} NOUN, {eta} left" } else { "{spinner} {pos} NOUN, {elapsed}" };
    let style =
        ProgressStyle::with_template(&template.replace("NOUN", noun)).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::with_draw_target(total.map(|total| total as u64), ProgressDrawTarget::hidden());
    let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
    move |done| {
        if bar.is_hidden() && bar.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(done as u64);
    }
}
