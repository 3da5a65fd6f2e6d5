//! Script functions: Rhai code that rules call. Each is run once for each distinct list of arguments.

use crate::data::Location;
use crate::engine::Scripts;
use crate::model::unit::Type;
use crate::model::{Model, Script};
use crate::product::Files;
use crate::syntax::calendar;
use crate::syntax::diagnostic::{Diagnostic, Outcome, counted, error};
use crate::syntax::source::{Source, Span};
use indexmap::IndexSet;
use rhai::{AST, CallFnOptions, Dynamic, Engine, EvalAltResult, Position, Scope};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

const MOST_OPERATIONS: u64 = 1_000_000;
const MOST_ITEMS: usize = 1 << 20;
const MOST_MAP_ENTRIES: usize = 1 << 16;
const MOST_REMEMBERED: usize = 2_000_000;

/// An engine with no files, clock or network. Its caller bounds its work and its memory.
pub fn sandbox() -> Engine {
    let mut engine = Engine::new();
    engine.set_max_call_levels(48).set_max_expr_depths(128, 128).set_max_variables(1000);
    engine.disable_symbol("eval").on_print(|_| {}).on_debug(|_, _, _| {});
    // Rhai has `sleep` even without its clock, and a function can only be hidden by another.
    engine.register_fn("sleep", |_: i64| no_sleep()).register_fn("sleep", |_: f64| no_sleep());
    engine
}

fn no_sleep() -> Result<(), Box<EvalAltResult>> {
    Err("`sleep` is not defined: a script has no clock".into())
}

fn function_engine() -> Engine {
    let mut engine = sandbox();
    engine.set_max_operations(MOST_OPERATIONS);
    engine.set_max_string_size(MOST_ITEMS).set_max_array_size(MOST_ITEMS).set_max_map_size(MOST_MAP_ENTRIES);
    engine
}

/// Rhai names a limit without its number.
fn cause_of(fault: &EvalAltResult) -> String {
    match fault.unwrap_inner() {
        EvalAltResult::ErrorTooManyOperations(_) => format!("it does more than {MOST_OPERATIONS} operations"),
        EvalAltResult::ErrorDataTooLarge(..) => format!(
            "a value holds more than {MOST_ITEMS} list items or bytes of text, or {MOST_MAP_ENTRIES} map entries"
        ),
        other => other.to_string(),
    }
}

pub fn compile(engine: &Engine, source: &Arc<Source>) -> Result<AST, Diagnostic> {
    engine
        .compile(&source.text)
        .map_err(|fault| error(fault.0.to_string()).at(&span_of(source, fault.1)).hint("this file is written in Rhai"))
}

pub fn span_of(source: &Arc<Source>, position: Position) -> Span {
    let line: usize = source.text.split_inclusive('\n').take(position.line().unwrap_or(1) - 1).map(str::len).sum();
    let start = line
        + source.text[line..].chars().take(position.position().unwrap_or(1) - 1).map(char::len_utf8).sum::<usize>();
    let word = source.text[start..].find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(0);
    Span::new(source, start, start + word)
}

type Answers = FxHashMap<Vec<u64>, Result<f64, String>>;

struct Loaded {
    engine: Engine,
    scripts: Vec<(Script, AST, Mutex<Answers>)>,
    symbols: IndexSet<String>,
}

pub fn load(
    model: &Model,
    symbols: &IndexSet<String>,
    files: &Files,
    read: &mut Vec<Location>,
) -> Outcome<Option<Arc<dyn Scripts>>> {
    if model.scripts.is_empty() {
        return Ok(None);
    }
    let mut loaded = Loaded { engine: function_engine(), scripts: vec![], symbols: symbols.clone() };
    for script in &model.scripts {
        let location = Location::here().join(&script.file.span.source.name).folder().join(&script.file.text);
        let source = files.source(&location).map_err(|mut faults| {
            faults.0.iter_mut().for_each(|fault| fault.labels.push((script.file.span.clone(), String::new())));
            faults
        })?;
        let code = compile(&loaded.engine, &source)?;
        let name = &script.name.text;
        let count = script.parameters.len();
        if !code.iter_functions().any(|function| function.name == name && function.params.len() == count) {
            let fault = error(format!("{location} has no function `{name}` of {}", counted(count, "argument")))
                .at(&script.name.span);
            return Err(fault
                .suggest(name, code.iter_functions().map(|function| function.name))
                .or_hint(format!("write `fn {name}(...) {{ ... }}` there"))
                .into());
        }
        loaded.scripts.push((script.clone(), code, Mutex::default()));
        read.push(location);
    }
    Ok(Some(Arc::new(loaded)))
}

impl Scripts for Loaded {
    fn call(&self, script: usize, arguments: &[f64]) -> Result<f64, String> {
        let (script, code, answers) = &self.scripts[script];
        let mut answers = answers.lock().unwrap_or_else(PoisonError::into_inner);
        if answers.len() == MOST_REMEMBERED {
            answers.clear();
        }
        let key = arguments.iter().map(|argument| (argument + 0.0).to_bits()).collect();
        answers.entry(key).or_insert_with(|| self.run(script, code, arguments)).clone()
    }
}

impl Loaded {
    fn run(&self, script: &Script, code: &AST, arguments: &[f64]) -> Result<f64, String> {
        let argument = |(value, value_type): (&f64, &Type)| match value_type {
            Type::Boolean => Dynamic::from_bool(*value != 0.0),
            _ if value_type.is_numeric() => Dynamic::from_float(value + 0.0),
            _ => value_type.show(*value, &self.symbols).into(),
        };
        let given: Vec<Dynamic> = arguments.iter().zip(&script.parameters).map(argument).collect();
        let call = format!(
            "{}({}) in {}",
            script.name.text,
            given.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", "),
            script.file.text
        );
        let answer: Dynamic = (self.engine)
            .call_fn_with_options(CallFnOptions::new(), &mut Scope::new(), code, &script.name.text, given)
            .map_err(|cause| format!("{call} failed: {}", cause_of(&cause)))?;
        let text = answer.clone().into_string().ok();
        let value = match &script.value_type {
            Type::Boolean => answer.as_bool().ok().map(f64::from),
            Type::Date => text.and_then(|text| calendar::parse(&text)),
            Type::Choice(choices) => text
                .filter(|text| choices.values.contains(text))
                .and_then(|text| self.symbols.get_index_of(&text))
                .map(|at| at as f64),
            Type::Text => text.and_then(|text| self.symbols.get_index_of(&text)).map(|at| at as f64),
            _ => answer
                .as_float()
                .ok()
                .or_else(|| answer.as_int().ok().map(|whole| whole as f64))
                .filter(|value| value.is_finite()),
        };
        value.ok_or_else(|| format!("{call} gave {answer:?}, which is not {}", script.value_type.phrase()))
    }
}
