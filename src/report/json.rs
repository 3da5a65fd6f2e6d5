//! Results as JSON.

use crate::product::{Figure, Run};
use crate::syntax::diagnostic::Diagnostic;
use serde_json::{Map, Value, json};

pub fn run(run: &Run) -> Value {
    json!({"results": figures(&run.figures), "warnings": warnings(&run.warnings), "manifest": run.manifest})
}

pub fn figures(figures: &[Figure]) -> Value {
    let entry = |figure: &Figure| {
        (figure.name.clone(), json!({"value": figure.value, "standard_error": figure.standard_error()}))
    };
    figures.iter().map(entry).collect::<Map<_, _>>().into()
}

pub fn warnings(warnings: &[Diagnostic]) -> Value {
    let entry = |warning: &Diagnostic| json!({"message": warning.message, "place": warning.labels.first().map(|(span, _)| span.place()), "notes": warning.notes});
    warnings.iter().map(entry).collect()
}

pub fn text(value: &Value) -> String {
    format!("{value:#}\n")
}
