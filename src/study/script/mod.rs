//! Studies: Rhai scripts that launch runs, combine their results and write a document.
//!
//! A script has no files, clock or network of its own. It names products, data and curves, and the product layer reads
//! them; what it saves is handed back with the document.

mod allowance;
mod figures;
mod products;
mod writing;

use super::compare::Variant;
use super::document::Document;
use super::{Runner, SOLVENCY_STUDY};
use crate::data::Location;
use crate::product::{Files, Options, Product};
use crate::projection::{Projection, scripts};
use crate::run::Figure;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use crate::syntax::source::Source;
use rhai::{Array, Dynamic, EvalAltResult, Position};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Answer<T> = Result<T, Box<EvalAltResult>>;

/// What the functions of one script share.
struct Study {
    folder: Location,
    /// What `product()` gives, if it is not the product beside the script.
    subject: Option<Product>,
    options: Options,
    files: Arc<Files>,
    runner: Runner,
    document: Mutex<Document>,
    /// The last products whose names or values were read.
    questioned: Mutex<Vec<(products::Setup, Arc<Projection>)>>,
    /// The assertions that failed. They do not stop the script, so that one run shows them all.
    failures: Mutex<Vec<(String, Position)>>,
}

impl Study {
    fn document(&self) -> MutexGuard<'_, Document> {
        self.document.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs a script. `options` apply to every product that it loads.
pub fn run(
    location: &Location,
    subject: Option<Product>,
    options: &Options,
    files: Arc<Files>,
    runner: &Runner,
) -> Outcome<(Document, Faults)> {
    let source = files.source(location)?;
    let (document, runner) = (Document::titled(location.stem(), ""), Runner { with_solvency: false, ..runner.clone() });
    let study = Study {
        folder: location.folder(),
        subject,
        options: options.clone(),
        files,
        runner,
        document: document.into(),
        questioned: Mutex::default(),
        failures: Mutex::default(),
    };
    let (study, mut engine) = (Arc::new(study), scripts::sandbox());
    allowance::Allowance::impose(&mut engine, study.runner.workload.clone(), options.tuning.stop.clone());
    figures::register(&mut engine, &study);
    products::register(&mut engine, &study);
    writing::register(&mut engine, &study);
    let code = scripts::compile(&engine, &source)?;
    engine.run_ast(&code).map_err(|fault| explained(&source, *fault))?;
    let failures = std::mem::take(&mut *study.failures.lock().unwrap_or_else(PoisonError::into_inner));
    let failures =
        failures.into_iter().map(|(message, position)| error(message).at(&scripts::span_of(&source, position)));
    Ok((std::mem::take(&mut *study.document()), Faults(failures.collect())))
}

pub fn solvency((product, options): Variant, runner: &Runner) -> Outcome<Document> {
    let (document, failures) =
        run(&Location::here().join(SOLVENCY_STUDY), Some(product.clone()), options, product.files.clone(), runner)?;
    failures.or(document)
}

fn explained(source: &Arc<Source>, mut fault: EvalAltResult) -> Faults {
    let outermost = fault.position();
    while let EvalAltResult::ErrorInFunctionCall(_, _, inner, _) = fault {
        fault = *inner;
    }
    let span = scripts::span_of(
        source,
        Some(fault.take_position()).filter(|position| !position.is_none()).unwrap_or(outermost),
    );
    let manual = "the manual's page on studies lists the functions and their arguments";
    match fault {
        EvalAltResult::ErrorRuntime(value, _) => match value.clone().try_cast::<Faults>() {
            Some(faults) => Faults(faults.0.into_iter().map(|fault| fault.label(&span, "in this study")).collect()),
            None => error(value.to_string()).at(&span).into(),
        },
        EvalAltResult::ErrorTerminated(cause, _) if let Some(fault) = cause.clone().try_cast::<Diagnostic>() => {
            fault.at(&span).into()
        }
        other => error(other.to_string()).at(&span).hint(manual).into(),
    }
}

/// Carries our own faults through the script, which may catch them.
fn raise(faults: impl Into<Faults>) -> Box<EvalAltResult> {
    Box::new(EvalAltResult::ErrorRuntime(Dynamic::from(faults.into()), Position::NONE))
}

fn misuse(message: impl Into<String>, hint: &str) -> Box<EvalAltResult> {
    let fault: Diagnostic = error(message).hint(hint);
    raise(fault)
}

/// A whole number, a float, a figure's value or a boolean.
fn number(value: &Dynamic) -> Answer<f64> {
    let plain = value
        .as_float()
        .ok()
        .or_else(|| value.as_int().ok().map(|whole| whole as f64))
        .or_else(|| value.as_bool().ok().map(f64::from));
    let found = plain.or_else(|| Some(value.read_lock::<Figure>()?.value));
    found.ok_or_else(|| misuse(format!("expected a number, found `{value}`"), "give a number or a figure"))
}

fn list(value: &Dynamic) -> Answer<Array> {
    value
        .clone()
        .into_array()
        .map_err(|_| misuse(format!("expected a list, found `{value}`"), "write a list in square brackets"))
}

fn numbers(values: &[Dynamic]) -> Answer<Vec<f64>> {
    values.iter().map(number).collect()
}

/// The items that a list of booleans marks.
fn chosen<T>(items: Vec<T>, marks: &[Dynamic]) -> Answer<Vec<T>> {
    if marks.len() != items.len() || !marks.iter().all(Dynamic::is_bool) {
        return Err(misuse(format!("expected a list of {} booleans", items.len()), "give one for each row"));
    }
    Ok(items.into_iter().zip(marks).filter(|(_, mark)| mark.as_bool() == Ok(true)).map(|(item, _)| item).collect())
}

fn floats(values: &[f64]) -> Array {
    values.iter().map(|value| Dynamic::from_float(*value)).collect()
}

/// One text, or a list of them.
fn texts(value: &Dynamic) -> Vec<String> {
    value
        .clone()
        .into_array()
        .map_or_else(|_| vec![value.to_string()], |items| items.iter().map(Dynamic::to_string).collect())
}
