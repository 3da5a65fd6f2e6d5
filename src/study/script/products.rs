//! Products and runs in scripts. Each method of a product gives a changed copy, and leaves the original as it was.

use super::{Answer, Study, floats, misuse, number, numbers, raise, texts};
use crate::data::{Conventions, Location, Records, normalised};
use crate::engine::{Evaluator, Point, Rows};
use crate::model::term::Form;
use crate::model::unit::Type;
use crate::model::{DefinitionId, EntityId, Kind};
use crate::product::{self, Options, PRODUCT_FILE, Product};
use crate::projection::{Projection, faults};
use crate::run::{Detail, Output, Run, by_scenario, statistics_of};
use crate::study::Runner;
use crate::study::summary::Summary;
use crate::study::sweep::goal_seek;
use crate::syntax::diagnostic::{Outcome, error};
use rhai::{Array, Dynamic, Engine, Map};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone)]
pub struct Setup {
    pub product: Arc<Product>,
    pub options: Options,
    detail: Detail,
}

/// A run. What was not asked for beforehand is found by running again, which gives the same bits.
#[derive(Clone)]
pub struct Launched {
    pub summary: Arc<Summary>,
    projection: Arc<Projection>,
    runner: Runner,
    later: Arc<Mutex<Vec<Run>>>,
}

type Change = Box<dyn Fn(&mut Options, Dynamic) -> Answer<()> + Send + Sync>;

pub fn register(engine: &mut Engine, study: &Arc<Study>) {
    engine.register_type_with_name::<Setup>("product").register_type_with_name::<Launched>("run");
    register_loading(engine, study);
    register_changes(engine, study);
    register_questions(engine, study);
    register_runs(engine);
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

fn register_changes(engine: &mut Engine, study: &Arc<Study>) {
    let folder = study.folder.clone();
    let path = move |file: &str| folder.join(file).to_string();
    let mut change = |name: &str, apply: Change| {
        engine.register_fn(name, move |mut setup: Setup, value: Dynamic| {
            apply(&mut setup.options, value).map(|()| setup)
        });
    };
    let count = |value: &Dynamic| {
        value
            .as_int()
            .ok()
            .and_then(|count| u64::try_from(count).ok())
            .ok_or_else(|| misuse("expected a whole number", "give 0 or more"))
    };
    let locate = path.clone();
    change(
        "amend",
        Box::new(move |options, amendments| {
            for text in texts(&amendments) {
                let name = if text.contains('{') {
                    options.hold("amendment", "avn", &text)
                } else if text.ends_with(".avn") {
                    locate(&text)
                } else {
                    text
                };
                options.with.push(name);
            }
            Ok(())
        }),
    );
    change(
        "set",
        Box::new(|options, values| {
            let values = values
                .try_cast::<Map>()
                .ok_or_else(|| misuse("`set` takes a name and a value, or a map", "write `.set(\"name\", 0.5)`"))?;
            options.set.extend(values.iter().map(|(name, value)| (name.to_string(), written(value))));
            Ok(())
        }),
    );
    let locate = path.clone();
    change(
        "curve",
        Box::new(move |options, curve| {
            let flat = |rate: f64| format!("flat: {rate:?}");
            options.curve = Some(if curve.is_string() {
                locate(&curve.to_string())
            } else {
                options.hold("curve", "yaml", &flat(number(&curve)?))
            });
            Ok(())
        }),
    );
    change(
        "scenarios",
        Box::new(move |options, value| count(&value).map(|count| options.scenarios = Some(count as usize))),
    );
    change("seed", Box::new(move |options, value| count(&value).map(|seed| options.seed = Some(seed))));
    engine.register_fn("law_date", |mut setup: Setup, date: &str| {
        setup.options.law_date = Some(date.into());
        setup
    });
    let locate = path.clone();
    engine.register_fn("scenario_file", move |mut setup: Setup, file: &str| {
        setup.options.scenario_file = Some(locate(file));
        setup
    });
    engine.register_fn("set", |setup: Setup, name: &str, value: Dynamic| Setup {
        options: setup.options.setting(name, written(&value)),
        ..setup
    });
    engine.register_fn("curve", |mut setup: Setup, maturities: Array, rates: Array| -> Answer<Setup> {
        let rows = numbers(&maturities)?
            .into_iter()
            .zip(numbers(&rates)?)
            .map(|(maturity, rate)| format!("{maturity:?},{rate:?}\n"));
        setup.options.curve =
            Some(setup.options.hold("curve", "csv", &format!("maturity,rate\n{}", rows.collect::<String>())));
        if maturities.len() == rates.len() {
            Ok(setup)
        } else {
            Err(misuse("a curve has one rate for each maturity", "give two lists of one length"))
        }
    });
    engine.register_fn("data", move |mut setup: Setup, name: &str, table: Dynamic| -> Answer<Setup> {
        let file = if table.is_string() {
            path(&table.to_string())
        } else {
            setup.options.hold(name, "csv", &csv_of(&super::list(&table)?, str::to_owned)?)
        };
        setup.options.data.push(format!("{name}={file}"));
        Ok(setup)
    });
    engine.register_fn("set_rows", |mut setup: Setup, name: &str, values: Array| -> Answer<Setup> {
        setup.options.by_row.insert(name.into(), Arc::new(numbers(&values)?));
        Ok(setup)
    });
    engine.register_fn("risk_neutral", |setup: Setup| Setup {
        options: Options { risk_neutral: true, ..setup.options },
        ..setup
    });
    engine.register_fn("only", |setup: Setup, results: Dynamic| Setup {
        options: Options { only: texts(&results), ..setup.options },
        ..setup
    });
    engine.register_fn("extend", |setup: Setup, yaml: &str| -> Answer<Setup> {
        Ok(Setup { product: Arc::new(setup.product.extended(yaml).map_err(raise)?), ..setup })
    });
    engine.register_fn("outputs", |mut setup: Setup, names: Dynamic| {
        setup.detail =
            Detail { by_date: true, outputs: [setup.detail.outputs, texts(&names)].concat(), ..setup.detail };
        setup
    });
    engine.register_fn("with_rows", |setup: Setup| Setup { detail: Detail { by_row: true, ..setup.detail }, ..setup });
}

fn register_questions(engine: &mut Engine, study: &Arc<Study>) {
    let own = study.clone();
    engine.register_fn("run", move |setup: Setup| launch(&own, &[setup]).map(|mut runs| runs.remove(0)));
    let own = study.clone();
    engine.register_fn("run", move |products: Array| -> Answer<Array> {
        let not_products = || misuse("only a product, or a list of products, can be run", "start from `product()`");
        let setups: Option<Vec<Setup>> = products.into_iter().map(Dynamic::try_cast).collect();
        Ok(launch(&own, &setups.ok_or_else(not_products)?)?.into_iter().map(Dynamic::from).collect())
    });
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
    engine.register_fn("solvency", move |setup: Setup| -> Answer<Map> {
        let results = super::solvency((&setup.product, &setup.options), &own.runner).map_err(raise)?.results;
        Ok(results.into_iter().map(|figure| (figure.name.as_str().into(), Dynamic::from(figure))).collect())
    });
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

fn launch(study: &Study, setups: &[Setup]) -> Answer<Vec<Launched>> {
    let run = |runner: &Runner, setup: &Setup| {
        let projection = Arc::new(Projection::new(&setup.product, &setup.options)?);
        let summary = Arc::new(Summary::new(&setup.product, &projection, runner.run(&projection, &setup.detail)?));
        Ok(Launched { summary, projection, runner: study.runner.clone(), later: Arc::default() })
    };
    let (runs, mut document) = (study.runner.side_by_side(setups, run).map_err(raise)?, study.document());
    if let Some(Launched { summary, .. }) = runs.first().filter(|_| document.manifests.is_empty()) {
        document.subtitle = format!("{}; {}", summary.name, summary.extent());
        document.manifests.push((format!("first run: {}", summary.label()), summary.manifest.clone()));
    }
    Ok(runs)
}

impl Study {
    /// A script asks many questions of the same few products, so their data are read once.
    fn questioned(&self, setup: Setup) -> Answer<Arc<Projection>> {
        const MOST_KEPT: usize = 3;
        let is_same = |(known, _): &&(Setup, _)| {
            Arc::ptr_eq(&known.product, &setup.product) && known.options.is_same(&setup.options)
        };
        let kept = || self.questioned.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, projection)) = kept().iter().find(is_same) {
            return Ok(projection.clone());
        }
        let (projection, mut kept) =
            (Arc::new(Projection::new(&setup.product, &setup.options).map_err(raise)?), kept());
        self.runner.note(&projection);
        kept.insert(0, (setup, projection.clone()));
        kept.truncate(MOST_KEPT);
        Ok(projection)
    }
}

fn register_runs(engine: &mut Engine) {
    engine.register_indexer_get(|run: &mut Launched, name: &str| run.summary.figure(name).cloned().map_err(raise));
    engine.register_get("results", |run: &mut Launched| {
        run.summary.figures.iter().map(|figure| figure.name.as_str().into()).collect::<Array>()
    });
    engine.register_get("years", |run: &mut Launched| floats(&run.summary.years()));
    engine.register_get("dates", |run: &mut Launched| {
        run.summary.dates[1..].iter().map(|date| date.as_str().into()).collect::<Array>()
    });
    engine.register_get("warnings", |run: &mut Launched| {
        run.summary
            .run
            .iter()
            .flat_map(|run| &run.warnings)
            .map(|warning| warning.message.as_str().into())
            .collect::<Array>()
    });
    engine.register_fn("by_date", |run: Launched, name: &str| {
        run.output(name, [true, false, false]).map(|output| floats(&output.mean))
    });
    engine.register_fn("by_date", |run: Launched, name: &str, chosen: Array| run.by_date_over(name, &chosen));
    engine.register_fn("central", |run: Launched, name: &str| {
        run.output(name, [true, false, false]).map(|output| floats(&output.central))
    });
    engine.register_fn("by_row", |run: Launched, name: &str| run.by_row(name, false));
    engine.register_fn("by_row_and_date", |run: Launched, name: &str| run.by_row(name, true));
    engine.register_fn("by_scenario", |run: Launched, name: &str| -> Answer<Array> {
        run.summary.figure(name).map_err(raise)?;
        let found =
            run.summary.run.iter().flat_map(|own| by_scenario(&run.projection, own)).find(|(known, _)| known == name);
        found
            .map(|(_, values)| floats(&values[1..]))
            .ok_or_else(|| misuse(format!("`{name}` does not vary by scenario"), "read its value"))
    });
}

impl Launched {
    /// A value by date, by row or by both; the third flag asks for its path in each scenario.
    pub fn output(&self, name: &str, [by_date, by_row, keep_paths]: [bool; 3]) -> Answer<Output> {
        let model = &self.projection.model;
        let is_result = !by_date && self.summary.figure(name).is_ok();
        let shown = if is_result { name.to_owned() } else { model.short_name(model.find_value(name).map_err(raise)?) };
        let find = |run: &Run| {
            let outputs = if !by_row {
                &run.by_date
            } else if by_date {
                &run.by_row_and_date
            } else {
                &run.by_row
            };
            outputs.iter().find(|output| output.name == shown && (!keep_paths || !output.paths.is_empty())).cloned()
        };
        let mut later = self.later.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = self.summary.run.iter().chain(later.iter()).find_map(find) {
            return Ok(known);
        }
        let detail = Detail {
            by_date: !by_row,
            by_row,
            keep_paths,
            outputs: Vec::from_iter((!is_result).then(|| name.to_owned())),
            only: None,
        };
        later.push(self.runner.run(&self.projection, &detail).map_err(raise)?);
        later.last().and_then(find).ok_or_else(|| {
            misuse(
                format!("`{name}` is not given in this form"),
                "by row needs several rows; by date needs a value that varies by date",
            )
        })
    }

    /// In the order of the entity's file. An entity with one row gives a list of one.
    fn by_row(&self, name: &str, by_date: bool) -> Answer<Array> {
        let (rows, values) = self.cells(name, by_date)?;
        let row = |row: usize| {
            if by_date {
                floats(&values.iter().skip(row).step_by(rows.len()).copied().collect::<Vec<_>>()).into()
            } else {
                Dynamic::from_float(values[row])
            }
        };
        Ok(rows.in_file_order().into_iter().map(row).collect())
    }

    /// A value at each date, summed over the rows of the file that are chosen.
    fn by_date_over(&self, name: &str, chosen: &[Dynamic]) -> Answer<Array> {
        let (rows, values) = self.cells(name, true)?;
        let chosen = super::chosen(rows.in_file_order(), chosen)?;
        let total = |step: usize| chosen.iter().fold(0.0, |total, row| total + values[step * rows.len() + row]);
        Ok(floats(&Vec::from_iter((0..self.projection.clock.steps).map(total))))
    }

    /// The rows that a value belongs to, and its means by date and then by row.
    fn cells(&self, name: &str, by_date: bool) -> Answer<(&Rows, Vec<f64>)> {
        let rows = &self.projection.inputs.rows[self.entity_of(name, by_date)?];
        let values = match self.summary.figure(name).ok().filter(|_| !by_date) {
            Some(figure) if rows.len() == 1 => vec![figure.value],
            _ => self.output(name, if rows.len() == 1 { [true, false, false] } else { [by_date, true, false] })?.mean,
        };
        Ok((rows, values))
    }

    fn entity_of(&self, name: &str, by_date: bool) -> Answer<EntityId> {
        let model = &self.projection.model;
        match model.of_kind(Kind::Result).find(|(_, result)| result.name == name && !by_date) {
            Some((id, _)) => Ok(statistics_of(model, id).first().map_or(0, |first| model.statistics[*first].entity)),
            None => Ok(model.definitions[model.find_value(name).map_err(raise)?].entity),
        }
    }
}

/// A script's value as it would be written after `--set`, or in a data file.
fn written(value: &Dynamic) -> String {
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

fn dynamic(projection: &Projection, value: f64, value_type: &Type) -> Dynamic {
    match value_type {
        _ if value.is_nan() => Dynamic::UNIT,
        Type::Boolean => Dynamic::from_bool(value != 0.0),
        _ if value_type.is_numeric() => Dynamic::from_float(value),
        _ => value_type.show(value, &projection.inputs.symbols).into(),
    }
}

/// The opening value of a definition for each row, on the central path.
fn fixed_values(projection: &Projection, id: DefinitionId) -> Answer<Vec<Dynamic>> {
    let (model, path) = (&projection.model, projection.path(crate::economy::Scenario::Central));
    let (definition, mut evaluator) = (&model.definitions[id], Evaluator::new(model, &projection.inputs, Some(&path)));
    if !definition.indices.is_empty() || !model.has_opening(id) {
        return Err(misuse(format!("`{}` has no single opening value", definition.name), "read it from a run"));
    }
    let value = |row| match evaluator.definition(id, &[], Point { entity: definition.entity, row, step: 0 }) {
        Ok(value) => Ok(dynamic(projection, value, &definition.value_type)),
        Err(fault) => Err(raise(faults::describe(model, &projection.inputs, &fault, None))),
    };
    (0..projection.inputs.rows[definition.entity].len()).map(value).collect()
}

/// An entity's data in the order of its file: `id`, the parent, the columns under the rules' names, and the file's
/// other columns.
fn rows(projection: &Projection, name: &str) -> Answer<Array> {
    let (model, inputs) = (&projection.model, &projection.inputs);
    let entity = model
        .entities
        .find(name)
        .ok_or_else(|| misuse(format!("the product has no entity `{name}`"), "`avenant doc` lists its entities"))?;
    let (own, order) = (&inputs.rows[entity], inputs.rows[entity].in_file_order());
    let mut maps = vec![Map::new(); own.len()];
    let mut add = |key: &str, values: &mut dyn Iterator<Item = Dynamic>| {
        maps.iter_mut().zip(values).for_each(|(map, value)| _ = map.insert(key.into(), value))
    };
    let is_read = |heading: &str| {
        model.definitions.iter().any(|known| {
            known.entity == entity
                && known.name == normalised(heading)
                && matches!(known.kind, Kind::Parameter | Kind::Column)
        })
    };
    for file in projection.summaries.iter().filter(|file| file.name == name) {
        let mut records = Records::from_row(&file.sheet, None, 0, Conventions::default());
        records.rows = file.records.clone();
        for (column, heading) in file
            .headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| !heading.is_empty() && !file.mapped.contains(heading) && !is_read(heading))
        {
            let values = records.numbers(column, f64::MIN, f64::MAX).map(|values| floats(&values));
            add(
                &normalised(heading),
                &mut values
                    .unwrap_or_else(|_| file.records.iter().map(|row| records.text(*row, column).into()).collect())
                    .into_iter(),
            );
        }
    }
    add("id", &mut order.iter().map(|row| (&*own.ids[*row]).into()));
    for ancestor in model
        .entities
        .lineage(entity)
        .skip(1)
        .filter(|ancestor| projection.summaries.iter().any(|file| file.name == model.entities.name(*ancestor)))
        .take(1)
    {
        let id = |row: &usize| {
            (&*inputs.rows[ancestor].ids[inputs.ancestor(&model.entities, entity, *row, ancestor)]).into()
        };
        add(model.entities.name(ancestor), &mut order.iter().map(id));
    }
    for term in model.live_terms() {
        let Form::Column(id) = model.terms[term].form else { continue };
        let (column, field) = (&model.columns[id], &model.columns[id].field);
        if column.entity == entity {
            add(
                &field.name,
                &mut order.iter().map(|row| dynamic(projection, inputs.columns[id][*row], &field.value_type)),
            );
        }
    }
    Ok(maps.into_iter().map(Dynamic::from_map).collect())
}
