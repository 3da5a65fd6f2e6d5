//! Products in scripts. Each method of a product gives a changed copy, and leaves the original as it was.

use super::study::{Setup, Study};
use super::values::{Answer, csv_of, list, misuse, number, numbers, raise, texts, written};
use crate::data::Location;
use crate::product::{self, Options, PRODUCT_FILE, Product};
use crate::run::Detail;
use crate::syntax::diagnostic::Outcome;
use rhai::{Array, Dynamic, Engine, Map};
use std::sync::Arc;

pub fn register(engine: &mut Engine, study: &Arc<Study>) {
    engine.register_type_with_name::<Setup>("product");
    register_loading(engine, study);
    register_files(engine, &study.folder);
    register_options(engine);
}

fn register_loading(engine: &mut Engine, study: &Arc<Study>) {
    let setup = |product: Outcome<Product>, options: Options| {
        Ok(Setup { product: Arc::new(product.map_err(raise)?), options, detail: Detail::default() })
    };
    let own = study.clone();
    engine.register_fn("product", move || -> Answer<Setup> {
        setup(
            own.subject.clone().map_or_else(|| Product::at(own.folder.join(PRODUCT_FILE), own.files.clone()), Ok),
            own.options.clone(),
        )
    });
    let own = study.clone();
    engine.register_fn("product", move |name: &str| -> Answer<Setup> {
        setup(Product::at(product::find(&own.folder, name).map_err(raise)?, own.files.clone()), own.options.clone())
    });
    let own = study.clone();
    engine.register_fn("rules", move |names: Dynamic, valuation_date: &str| -> Answer<Setup> {
        let yaml = serde_json::json!({"rules": texts(&names), "valuation_date": valuation_date, "horizon": "1 year"});
        let Options { law_date, tuning, .. } = own.options.clone();
        let options = Options { law_date, tuning, ..Options::default() };
        setup(Product::at(Location::memory("rules", "yaml", &format!("{yaml:#}")), own.files.clone()), options)
    });
}

/// The changes that may name a file, whose path starts from the script's folder.
fn register_files(engine: &mut Engine, folder: &Location) {
    let own = folder.clone();
    engine.register_fn("amend", move |mut setup: Setup, amendments: Dynamic| {
        for text in texts(&amendments) {
            let name = match text {
                _ if text.contains('{') => setup.options.hold("amendment", "avn", &text),
                _ if text.ends_with(".avn") => own.join(&text).to_string(),
                name => name,
            };
            setup.options.with.push(name);
        }
        setup
    });
    let own = folder.clone();
    engine.register_fn("curve", move |mut setup: Setup, curve: Dynamic| -> Answer<Setup> {
        setup.options.curve = Some(match curve.is_string() {
            true => own.join(&curve.to_string()).to_string(),
            false => setup.options.hold("curve", "yaml", &format!("flat: {:?}", number(&curve)?)),
        });
        Ok(setup)
    });
    let own = folder.clone();
    engine.register_fn("scenario_file", move |mut setup: Setup, file: &str| {
        setup.options.scenario_file = Some(own.join(file).to_string());
        setup
    });
    let own = folder.clone();
    engine.register_fn("data", move |mut setup: Setup, name: &str, table: Dynamic| -> Answer<Setup> {
        let file = match table.is_string() {
            true => own.join(&table.to_string()).to_string(),
            false => setup.options.hold(name, "csv", &csv_of(&list(&table)?, str::to_owned)?),
        };
        setup.options.data.push(format!("{name}={file}"));
        Ok(setup)
    });
}

fn register_options(engine: &mut Engine) {
    engine.register_fn("set", |mut setup: Setup, values: Dynamic| -> Answer<Setup> {
        let not_a_map = || misuse("`set` takes a name and a value, or a map", "write `.set(\"name\", 0.5)`");
        let values = values.try_cast::<Map>().ok_or_else(not_a_map)?;
        setup.options.set.extend(values.iter().map(|(name, value)| (name.to_string(), written(value))));
        Ok(setup)
    });
    engine.register_fn("set", |mut setup: Setup, name: &str, value: Dynamic| {
        setup.options.set.insert(name.into(), written(&value));
        setup
    });
    engine.register_fn("set_rows", |mut setup: Setup, name: &str, values: Array| -> Answer<Setup> {
        setup.options.by_row.insert(name.into(), Arc::new(numbers(&values)?));
        Ok(setup)
    });
    engine.register_fn("curve", |mut setup: Setup, maturities: Array, rates: Array| -> Answer<Setup> {
        let points = numbers(&maturities)?.into_iter().zip(numbers(&rates)?);
        if maturities.len() != rates.len() {
            return Err(misuse("a curve has one rate for each maturity", "give two lists of one length"));
        }
        let lines: String = points.map(|(maturity, rate)| format!("{maturity:?},{rate:?}\n")).collect();
        setup.options.curve = Some(setup.options.hold("curve", "csv", &format!("maturity,rate\n{lines}")));
        Ok(setup)
    });
    engine.register_fn("scenarios", |mut setup: Setup, scenarios: Dynamic| -> Answer<Setup> {
        setup.options.scenarios = Some(whole_number(&scenarios)? as usize);
        Ok(setup)
    });
    engine.register_fn("seed", |mut setup: Setup, seed: Dynamic| -> Answer<Setup> {
        setup.options.seed = Some(whole_number(&seed)?);
        Ok(setup)
    });
    engine.register_fn("law_date", |mut setup: Setup, date: &str| {
        setup.options.law_date = Some(date.into());
        setup
    });
    engine.register_fn("risk_neutral", |mut setup: Setup| {
        setup.options.risk_neutral = true;
        setup
    });
    engine.register_fn("only", |mut setup: Setup, results: Dynamic| {
        setup.options.only = texts(&results);
        setup
    });
    engine.register_fn("extend", |mut setup: Setup, yaml: &str| -> Answer<Setup> {
        setup.product = Arc::new(setup.product.extended(yaml).map_err(raise)?);
        Ok(setup)
    });
    engine.register_fn("outputs", |mut setup: Setup, names: Dynamic| {
        setup.detail.by_date = true;
        setup.detail.outputs.extend(texts(&names));
        setup
    });
    engine.register_fn("with_rows", |mut setup: Setup| {
        setup.detail.by_row = true;
        setup
    });
}

fn whole_number(value: &Dynamic) -> Answer<u64> {
    let whole = value.as_int().ok().and_then(|whole| u64::try_from(whole).ok());
    whole.ok_or_else(|| misuse("expected a whole number", "give 0 or more"))
}
