//! Studies: Rhai scripts that launch runs, combine their results and write a document.
//!
//! A script has no files, clock or network of its own. It names products, data and curves, and Avenant reads
//! them; what it saves is handed back with the document.

mod allowance;
mod figures;
mod products;
mod questions;
mod rows;
mod runs;
mod study;
mod values;
mod writing;

use super::document::Document;
use super::runner::{Runner, Variant};
use crate::data::Location;
use crate::product::{Files, Options, Product};
use crate::projection::scripts;
use crate::run::Figure;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use crate::syntax::source::Source;
use rhai::{Dynamic, Engine, EvalAltResult, Map};
use std::sync::{Arc, Mutex, PoisonError};
use study::{Setup, Study};
use values::{Answer, raise};

/// The study that `avenant solvency` runs on a product.
pub const SOLVENCY_STUDY: &str = "builtin:rules/solvency/standard_formula.rhai";

/// Runs a script. `options` apply to every product that it loads.
pub fn run(
    location: &Location,
    subject: Option<Product>,
    options: &Options,
    files: Arc<Files>,
    runner: &Runner,
) -> Outcome<(Document, Faults)> {
    let source = files.source(location)?;
    let mut runner = runner.clone();
    runner.more_figures = None;
    let study = Study {
        folder: location.folder(),
        subject,
        options: options.clone(),
        files,
        runner,
        document: Document::titled(location.stem(), "").into(),
        questioned: Mutex::default(),
        failures: Mutex::default(),
    };
    let study = Arc::new(study);
    let mut engine = scripts::sandbox();
    allowance::Allowance::impose(&mut engine, study.runner.workload.clone(), options.tuning.stop.clone());
    figures::register(&mut engine, &study);
    products::register(&mut engine, &study);
    questions::register(&mut engine, &study);
    runs::register(&mut engine, &study);
    writing::register(&mut engine, &study);
    register_solvency(&mut engine, &study);
    let code = scripts::compile(&engine, &source)?;
    engine.run_ast(&code).map_err(|fault| explained(&source, *fault))?;
    let failures = std::mem::take(&mut *study.failures.lock().unwrap_or_else(PoisonError::into_inner));
    let failures =
        failures.into_iter().map(|(message, position)| error(message).at(&scripts::span_of(&source, position)));
    Ok((std::mem::take(&mut *study.document()), Faults(failures.collect())))
}

/// The results of the solvency study.
pub fn solvency((product, options): Variant, runner: &Runner) -> Outcome<Vec<Figure>> {
    let script = Location::here().join(SOLVENCY_STUDY);
    let (document, failures) = run(&script, Some(product.clone()), options, product.files.clone(), runner)?;
    failures.or(document.results)
}

fn register_solvency(engine: &mut Engine, study: &Arc<Study>) {
    let own = study.clone();
    engine.register_fn("solvency", move |setup: Setup| -> Answer<Map> {
        let results = solvency((&setup.product, &setup.options), &own.runner).map_err(raise)?;
        Ok(results.into_iter().map(|figure| (figure.name.as_str().into(), Dynamic::from(figure))).collect())
    });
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
