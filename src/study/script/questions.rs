//! What a script can ask of a product: its names, its values, its rows, and the value that meets a goal.

use super::rows::{fixed_values, rows};
use super::study::{Setup, Study};
use super::values::{Answer, misuse, number, raise};
use crate::study::sweep::goal_seek;
use rhai::{Dynamic, Engine};
use std::sync::Arc;

pub fn register(engine: &mut Engine, study: &Arc<Study>) {
    engine.register_get("name", |setup: &mut Setup| setup.product.name.clone());
    let own = study.clone();
    engine.register_fn("has", move |setup: Setup, name: &str| -> Answer<bool> {
        let model = own.questioned(setup)?.model.clone();
        Ok((0..model.definitions.len()).any(|id| model.definitions[id].name == name || model.full_name(id) == name))
    });
    let own = study.clone();
    engine.register_fn("parameter", move |setup: Setup, name: &str| -> Answer<Dynamic> {
        let projection = own.questioned(setup)?;
        let values = fixed_values(&projection, projection.model.find_value(name).map_err(raise)?)?;
        match &values[..] {
            [first, ..] if values.iter().all(|value| value.to_string() == first.to_string()) => Ok(first.clone()),
            _ => Err(misuse(format!("`{name}` does not have one value for all rows"), "read it with `rows`")),
        }
    });
    let own = study.clone();
    engine.register_fn("rows", move |setup: Setup, entity: &str| rows(&*own.questioned(setup)?, entity));
    let own = study.clone();
    engine.register_fn(
        "goal_seek",
        move |setup: Setup, name: &str, low: Dynamic, high: Dynamic, result: &str, target: Dynamic| -> Answer<f64> {
            let found = goal_seek(
                &own.runner,
                (&setup.product, &setup.options),
                name,
                (number(&low)?, number(&high)?),
                result,
                number(&target)?,
            );
            Ok(found.map_err(raise)?.0)
        },
    );
}
