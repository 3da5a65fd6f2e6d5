//! Standard output for results; standard error for faults, warnings and progress.

use crate::api::{Control, Progress};
use crate::report::{diagnostic, json};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// A run that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// A reader that has gone, as `head` does, is no fault.
pub fn print(text: &str) -> Outcome<()> {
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
    _ = std::io::stderr().write_all(text.as_bytes());
}

pub fn warn(diagnostics: &[Diagnostic]) {
    let in_colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    tell(&diagnostic::render_all(diagnostics, in_colour));
}

/// Shows the progress of long work as a bar, which is cleared at its end.
pub fn with_progress() -> Control {
    let shown: Mutex<Option<ProgressBar>> = Mutex::default();
    Control::new().on_progress(move |progress| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        let (done, total, template) = match progress {
            Progress::Scenarios { done, total } => (done, Some(total), "{bar:40} {pos}/{len} scenarios, {eta} left"),
            Progress::Runs { done } => (done, None, "{spinner} {pos} runs, {elapsed}"),
            Progress::Ended => return *shown = None,
        };
        let bar = shown.get_or_insert_with(|| hidden_bar(total, template));
        if bar.is_hidden() && bar.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_position(done as u64);
    })
}

fn hidden_bar(total: Option<usize>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::with_draw_target(total.map(|total| total as u64), ProgressDrawTarget::hidden());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
