//! Rhai's values, to and from ours.

use crate::run::Figure;
use crate::syntax::diagnostic::{Faults, error};
use rhai::{Array, Dynamic, EvalAltResult, Map, Position};

pub type Answer<T> = Result<T, Box<EvalAltResult>>;

/// Carries our own faults through the script, which may catch them.
pub fn raise(faults: impl Into<Faults>) -> Box<EvalAltResult> {
    Box::new(EvalAltResult::ErrorRuntime(Dynamic::from(faults.into()), Position::NONE))
}

pub fn misuse(message: impl Into<String>, hint: &str) -> Box<EvalAltResult> {
    raise(error(message).hint(hint))
}

/// A whole number, a float, a figure's value or a boolean.
pub fn number(value: &Dynamic) -> Answer<f64> {
    let plain = value
        .as_float()
        .ok()
        .or_else(|| value.as_int().ok().map(|whole| whole as f64))
        .or_else(|| value.as_bool().ok().map(f64::from));
    let found = plain.or_else(|| Some(value.read_lock::<Figure>()?.value));
    found.ok_or_else(|| misuse(format!("expected a number, found `{value}`"), "give a number or a figure"))
}

pub fn list(value: &Dynamic) -> Answer<Array> {
    value
        .clone()
        .into_array()
        .map_err(|_| misuse(format!("expected a list, found `{value}`"), "write a list in square brackets"))
}

pub fn numbers(values: &[Dynamic]) -> Answer<Vec<f64>> {
    values.iter().map(number).collect()
}

/// The items that a list of booleans marks.
pub fn chosen<T>(items: Vec<T>, marks: &[Dynamic]) -> Answer<Vec<T>> {
    if marks.len() != items.len() || !marks.iter().all(Dynamic::is_bool) {
        return Err(misuse(format!("expected a list of {} booleans", items.len()), "give one for each row"));
    }
    Ok(items.into_iter().zip(marks).filter(|(_, mark)| mark.as_bool() == Ok(true)).map(|(item, _)| item).collect())
}

pub fn floats(values: &[f64]) -> Array {
    values.iter().map(|value| Dynamic::from_float(*value)).collect()
}

/// One text, or a list of them.
pub fn texts(value: &Dynamic) -> Vec<String> {
    value
        .clone()
        .into_array()
        .map_or_else(|_| vec![value.to_string()], |items| items.iter().map(Dynamic::to_string).collect())
}

/// A script's value as it would be written after `--set`, or in a data file.
pub fn written(value: &Dynamic) -> String {
    match number(value) {
        Ok(number) if !value.is_bool() && !value.is_int() => format!("{number:?}"),
        _ => value.to_string(),
    }
}

/// A list of maps as a table; `text` prepares each cell that is no number.
pub fn csv_of(rows: &[Dynamic], text: fn(&str) -> String) -> Answer<String> {
    let maps: Option<Vec<Map>> = rows.iter().map(|row| row.clone().try_cast()).collect();
    let maps = maps
        .filter(|maps| !maps.is_empty())
        .ok_or_else(|| misuse("a table is a list of maps, one for each row", "write `[#{id: \"A\", amount: 1.0}]`"))?;
    let mut headings: Vec<&str> =
        indexmap::IndexSet::<&str>::from_iter(maps.iter().flat_map(|map| map.keys().map(|key| key.as_str())))
            .into_iter()
            .collect();
    headings.sort_by_key(|heading| *heading != "id");
    let cell = |value: &Dynamic| if value.is_string() { text(&value.to_string()) } else { written(value) };
    let lines = maps
        .iter()
        .map(|map| headings.iter().map(|heading| map.get(*heading).map(cell).unwrap_or_default()).collect::<Vec<_>>());
    let mut writer = csv::Writer::from_writer(vec![]);
    std::iter::once(headings.iter().map(|heading| text(heading)).collect())
        .chain(lines)
        .try_for_each(|line| writer.write_record(line))
        .map_err(|cause| raise(error(cause.to_string())))?;
    Ok(String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned())
}
