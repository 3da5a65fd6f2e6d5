//! Runs in scripts: launching them, and reading their results and outputs.

use super::study::{Setup, Study};
use super::values::{Answer, chosen, floats, misuse, raise};
use crate::engine::Rows;
use crate::model::{EntityId, Kind};
use crate::projection::Projection;
use crate::run::{Detail, Output, Run, by_scenario, statistics_of};
use crate::study::runner::Runner;
use crate::study::summary::Summary;
use rhai::{Array, Dynamic, Engine};
use std::sync::{Arc, Mutex, PoisonError};

/// A run. What was not asked for beforehand is found by running again, which gives the same bits.
#[derive(Clone)]
pub struct Launched {
    pub summary: Arc<Summary>,
    projection: Arc<Projection>,
    runner: Runner,
    later: Arc<Mutex<Vec<Run>>>,
}

/// The form in which an output is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Dates,
    /// By date, with the path of each scenario.
    Paths,
    Rows,
    RowsAndDates,
}

pub fn register(engine: &mut Engine, study: &Arc<Study>) {
    engine.register_type_with_name::<Launched>("run");

    let own = study.clone();
    engine.register_fn("run", move |setup: Setup| launch(&own, &[setup]).map(|mut runs| runs.remove(0)));
    let own = study.clone();
    engine.register_fn("run", move |products: Array| -> Answer<Array> {
        let not_products = || misuse("only a product, or a list of products, can be run", "start from `product()`");
        let setups: Option<Vec<Setup>> = products.into_iter().map(Dynamic::try_cast).collect();
        Ok(launch(&own, &setups.ok_or_else(not_products)?)?.into_iter().map(Dynamic::from).collect())
    });

    register_readings(engine);
}

fn launch(study: &Study, setups: &[Setup]) -> Answer<Vec<Launched>> {
    let run = |runner: &Runner, setup: &Setup| {
        let projection = Arc::new(Projection::new(&setup.product, &setup.options)?);
        let summary = Arc::new(Summary::new(&setup.product, &projection, runner.run(&projection, &setup.detail)?));
        Ok(Launched { summary, projection, runner: study.runner.clone(), later: Arc::default() })
    };
    let runs = study.runner.side_by_side(setups, run).map_err(raise)?;
    let mut document = study.document();
    if let Some(Launched { summary, .. }) = runs.first().filter(|_| document.manifests.is_empty()) {
        document.subtitle = format!("{}; {}", summary.name, summary.extent());
        document.manifests.push((format!("first run: {}", summary.label()), summary.manifest.clone()));
    }
    Ok(runs)
}

fn register_readings(engine: &mut Engine) {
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
        run.output(name, Layout::Dates).map(|output| floats(&output.mean))
    });
    engine.register_fn("by_date", |run: Launched, name: &str, chosen: Array| run.by_date_over(name, &chosen));
    engine.register_fn("central", |run: Launched, name: &str| {
        run.output(name, Layout::Dates).map(|output| floats(&output.central))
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
    pub fn output(&self, name: &str, layout: Layout) -> Answer<Output> {
        let by_row = matches!(layout, Layout::Rows | Layout::RowsAndDates);
        let keep_paths = layout == Layout::Paths;
        let model = &self.projection.model;
        let is_result = layout == Layout::Rows && self.summary.figure(name).is_ok();
        let shown = if is_result { name.to_owned() } else { model.short_name(model.find_value(name).map_err(raise)?) };
        let find = |run: &Run| {
            let outputs = match layout {
                Layout::Dates | Layout::Paths => &run.by_date,
                Layout::Rows => &run.by_row,
                Layout::RowsAndDates => &run.by_row_and_date,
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
    fn by_date_over(&self, name: &str, marks: &[Dynamic]) -> Answer<Array> {
        let (rows, values) = self.cells(name, true)?;
        let chosen = chosen(rows.in_file_order(), marks)?;
        let total = |step: usize| chosen.iter().fold(0.0, |total, row| total + values[step * rows.len() + row]);
        Ok(floats(&Vec::from_iter((0..self.projection.clock.steps).map(total))))
    }

    /// The rows that a value belongs to, and its means by date and then by row.
    fn cells(&self, name: &str, by_date: bool) -> Answer<(&Rows, Vec<f64>)> {
        let rows = &self.projection.inputs.rows[self.entity_of(name, by_date)?];
        let values = match self.summary.figure(name).ok().filter(|_| !by_date) {
            Some(figure) if rows.len() == 1 => vec![figure.value],
            _ => {
                self.output(
                    name,
                    if rows.len() == 1 {
                        Layout::Dates
                    } else if by_date {
                        Layout::RowsAndDates
                    } else {
                        Layout::Rows
                    },
                )?
                .mean
            }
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
