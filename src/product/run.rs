//! Runs a projection on the central path and on its scenarios, and gathers the outputs.

use super::Projection;
use super::estimate::{Figure, Sample, statistics_of};
use super::manifest::Manifest;
use super::prepare::Clock;
use super::tables::OPENING_RATE;
use crate::compile::{Plan, Request, Subject};
use crate::economy::{DEFLATOR, Scenario};
use crate::engine::{Block, Job};
use crate::model::term::Form;
use crate::model::unit::{NUMBER, Type};
use crate::model::{DefinitionId, EntityId, Kind, Measure};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, Severity, counted, error, listed, warning};

use std::sync::Arc;

/// Paths are kept for percentiles up to this many cells an output; later scenarios then count in the means only.
const MOST_KEPT_CELLS: usize = 2_000_000;

/// What is wanted besides the results.
#[derive(Clone, Default)]
pub struct Detail {
    pub by_date: bool,
    pub by_row: bool,
    pub keep_paths: bool,
    /// Values to give besides the product's own outputs. With `by_row`, they are given for each row and date.
    pub outputs: Vec<String>,
    /// One scenario to run in place of them all.
    pub only: Option<Scenario>,
}

pub struct Run {
    pub figures: Vec<Figure>,
    pub manifest: Manifest,
    pub clock: Clock,
    pub warnings: Vec<Diagnostic>,
    pub scenarios: std::ops::Range<usize>,
    pub by_date: Vec<Output>,
    pub by_row: Vec<Output>,
    pub by_row_and_date: Vec<Output>,
    pub(super) samples: Vec<Sample>,
}

/// A value by date, by row, or by date and then row.
#[derive(Clone)]
pub struct Output {
    pub name: String,
    pub entity: EntityId,
    pub value_type: Type,
    pub mean: Vec<f64>,
    pub central: Vec<f64>,
    /// For each cell, its value in each scenario that was kept.
    pub paths: Vec<Vec<f64>>,
}

/// One request's figures over the scenarios, added in their order.
#[derive(Default)]
struct Tally {
    central: Vec<f64>,
    sums: Vec<f64>,
    paths: Vec<Vec<f64>>,
    most_kept: usize,
    first_fault: Option<Scenario>,
    first_not_zero: Option<Scenario>,
}

impl Tally {
    fn new(central: Vec<f64>, most_kept: usize) -> Tally {
        let mut tally = Tally { sums: vec![0.0; central.len()], most_kept, ..Tally::default() };
        tally.paths = vec![vec![]; if most_kept > 0 { central.len() } else { 0 }];
        tally.watch(&central, 1, |_| Scenario::Central);
        Tally { central, ..tally }
    }

    fn watch(&mut self, values: &[f64], lanes: usize, scenario: impl Fn(usize) -> Scenario) {
        let first = |is_seen: fn(&f64) -> bool| {
            values.chunks(lanes).filter_map(|cell| cell.iter().position(is_seen)).min().map(&scenario)
        };
        self.first_fault = self.first_fault.or_else(|| first(|value| !value.is_finite()));
        self.first_not_zero = self.first_not_zero.or_else(|| first(|value| *value != 0.0));
    }

    fn add(&mut self, values: &[f64], scenarios: &std::ops::Range<usize>) {
        self.watch(values, scenarios.len(), |lane| Scenario::Drawn(scenarios.start + lane));
        for (sum, lanes) in self.sums.iter_mut().zip(values.chunks(scenarios.len())) {
            *sum = lanes.iter().fold(*sum, |sum, value| sum + value);
        }
        for (path, lanes) in self.paths.iter_mut().zip(values.chunks(scenarios.len())) {
            path.extend(lanes.iter().take(self.most_kept - path.len()));
        }
    }

    fn means(&self, count: usize) -> Vec<f64> {
        if count == 0 { self.central.clone() } else { self.sums.iter().map(|sum| sum / count as f64).collect() }
    }
}

impl Projection {
    /// `progress` is told each number of scenarios that is finished.
    pub fn run(&self, detail: &Detail, progress: &mut dyn FnMut(usize)) -> Outcome<Run> {
        let requests = self.requests(detail)?;
        let plan = Plan::new(&self.model, &requests)?;
        let mut warnings = self.warnings.clone();
        warnings.extend(self.check_economy(&plan)?);
        let (statistics, checks) = (self.model.statistics.len(), self.model.checks.len());
        let most_kept = |position: usize| match requests[position] {
            _ if position < statistics => usize::MAX,
            Request { by_date: true, by_row: false, .. } if detail.keep_paths => MOST_KEPT_CELLS / self.clock.steps,
            Request { by_date: false, by_row: true, entity, .. }
                if detail.keep_paths && self.inputs.rows[entity].len() * self.economy.scenarios <= MOST_KEPT_CELLS =>
            {
                usize::MAX
            }
            _ => 0,
        };
        let central = self.run_one(&plan, Scenario::Central)?.into_iter().enumerate();
        let mut tallies: Vec<Tally> =
            central.map(|(position, values)| Tally::new(values, most_kept(position))).collect();
        self.stop_on_faults(&requests, &tallies)?;
        let scenarios = match detail.only {
            Some(Scenario::Drawn(position)) => position..position + 1,
            Some(Scenario::Central) => 0..0,
            None => 0..self.economy.scenarios,
        };
        let names = self.series_names();
        let identity = format!(
            "{:?}",
            (
                &self.economy.generator,
                &names,
                &self.manifest.options.data,
                &self.manifest.options.scenario_file,
                &self.manifest.product
            )
        );
        self.job(&plan).run(
            scenarios.clone(),
            |block| {
                self.files.block(|| format!("{block:?}{identity}"), || self.economy.block(Some(block.clone()), &names))
            },
            |Block { scenarios, outputs }| {
                tallies.iter_mut().zip(outputs).for_each(|(tally, values)| tally.add(&values, &scenarios));
                progress(scenarios.len());
            },
        )?;
        self.stop_on_faults(&requests, &tallies)?;
        for (check, tally) in self.model.checks.iter().zip(&tallies[statistics..]) {
            let Some(scenario) = tally.first_not_zero else { continue };
            let condition = &self.model.terms[check.condition];
            let count = tally.central[0] + if condition.by_scenario { tally.sums[0] } else { 0.0 };
            let over = [(true, "rows"), (condition.by_date, "dates"), (condition.by_scenario, "scenarios")];
            let over = crate::syntax::diagnostic::joined(
                over.iter().filter(|(counts, _)| *counts).map(|(_, what)| (*what).into()).collect(),
                "and",
            );
            let first = self.trace_breach(check, scenario)?;
            warnings.push(if count > 1.0 {
                first.note(format!("this check fails {}, counting {over}", counted(count as usize, "time")))
            } else {
                first
            });
        }
        let sample =
            |tally: &mut Tally| Sample { central: tally.central.clone(), cells: std::mem::take(&mut tally.paths) };
        let samples: Vec<Sample> = tallies[..statistics].iter_mut().map(sample).collect();
        let figures = self.figures(&samples)?;
        let (manifest, clock) = (self.manifest.clone(), self.clock);
        let mut run = Run {
            figures,
            manifest,
            clock,
            warnings,
            scenarios,
            by_date: vec![],
            by_row: vec![],
            by_row_and_date: vec![],
            samples,
        };
        self.gather(&mut run, requests.iter().zip(tallies).skip(statistics + checks).collect());
        Ok(run)
    }

    /// Runs the checks that need no projection, and gives their warnings.
    pub fn check_inputs(&self) -> Outcome<Vec<Diagnostic>> {
        let is_projected = |term: &usize| matches!(self.model.terms[*term].form, Form::Total(_) | Form::Final(_));
        let checks = self.model.checks.iter().filter(|check| {
            !self.model.terms[check.condition].by_date
                && !self.model.terms_under(vec![check.condition]).iter().any(is_projected)
        });
        let (checks, requests): (Vec<_>, Vec<_>) = checks
            .map(|check| {
                (
                    check,
                    Request {
                        subject: Subject::Breaches(check.condition),
                        entity: check.entity,
                        by_row: false,
                        by_date: false,
                    },
                )
            })
            .unzip();
        let mut found = vec![];
        for ((check, request), counts) in
            checks.into_iter().zip(&requests).zip(self.run_one(&Plan::new(&self.model, &requests)?, Scenario::Central)?)
        {
            match counts[0] {
                0.0 => {}
                count if count.is_finite() => found.push(self.trace_breach(check, Scenario::Central)?),
                _ => found.push(self.trace_fault(request, Scenario::Central)?),
            }
        }
        if found.iter().any(|fault| fault.severity == Severity::Error) { Err(Faults(found)) } else { Ok(found) }
    }

    fn job<'a>(&'a self, plan: &'a Plan) -> Job<'a> {
        Job { model: &self.model, plan, inputs: &self.inputs, tuning: self.tuning }
    }

    /// The values of each request in one scenario.
    pub fn run_one(&self, plan: &Plan, scenario: Scenario) -> Result<Vec<Vec<f64>>, Diagnostic> {
        let mut outputs = vec![];
        self.job(plan).run(0..1, |_| Arc::new(self.path(scenario)), |block| outputs = block.outputs)?;
        Ok(outputs)
    }

    /// The statistics, then the checks, then the detail.
    pub fn requests(&self, detail: &Detail) -> Outcome<Vec<Request>> {
        let (model, mut faults) = (&self.model, Faults::default());
        let whole = |subject, entity| Request { subject, entity, by_row: false, by_date: false };
        let has_rows = |entity: EntityId| self.inputs.rows[entity].len() != 1;
        for statistic in model.statistics.iter().filter(|statistic| has_rows(statistic.entity)) {
            let (term, rows) = (&model.terms[statistic.term], model.entities.name(statistic.entity));
            if !term.value_type.is_money() && term.value_type != Type::Zero {
                let fault =
                    error(format!("this result has one figure for each {rows}, and only money adds up over rows"))
                        .at(&term.span);
                faults.push(fault.hint(format!(
                    "write it in a rule without `for`, with `sum({rows}.x)` or `average({rows}.x, {rows}.weight)`"
                )));
            }
        }
        let mut requests: Vec<Request> = model
            .statistics
            .iter()
            .map(|statistic| Request {
                by_date: model.terms[statistic.term].by_date,
                ..whole(Subject::Term(statistic.term), statistic.entity)
            })
            .collect();
        let by_row = requests.iter().filter(|request| detail.by_row && has_rows(request.entity) && !request.by_date);
        let by_row: Vec<Request> = by_row.map(|request| Request { by_row: true, ..*request }).collect();
        requests.extend(model.checks.iter().map(|check| whole(Subject::Breaches(check.condition), check.entity)));
        requests.extend(by_row);
        let asked: Vec<DefinitionId> =
            detail.outputs.iter().filter_map(|name| faults.keep(model.find_value(name))).collect();
        for id in indexmap::IndexSet::<DefinitionId>::from_iter(model.outputs.iter().chain(&asked).copied()) {
            let definition = &model.definitions[id];
            let (request, by_date) =
                (whole(Subject::Definition(id), definition.entity), model.terms[definition.value].by_date);
            let adds_up = !has_rows(definition.entity)
                || definition.value_type.is_money()
                || matches!(definition.value_type, Type::Amount(NUMBER) | Type::Zero);
            let wanted = [
                (detail.by_date && adds_up && (by_date || !has_rows(definition.entity)))
                    .then_some(Request { by_date: true, ..request }),
                (detail.by_row && has_rows(definition.entity) && (!by_date || asked.contains(&id)))
                    .then_some(Request { by_row: true, by_date, ..request }),
            ];
            let fault = |cause: &str| error(format!("`{}` cannot be an output: {cause}", definition.name));
            if !definition.indices.is_empty()
                || !definition.value_type.is_numeric() && definition.value_type != Type::Boolean
            {
                faults.push(
                    fault("it is not one number")
                        .hint("define a value that sums it or picks from it, or use `avenant explain`"),
                );
            } else if asked.contains(&id) && wanted.iter().all(Option::is_none) {
                faults.push(fault("it has no total by date").hint("add `--by-row`"));
            }
            requests.extend(wanted.into_iter().flatten());
        }
        faults.or(requests)
    }

    /// Refuses rules that read what the economy does not have, and warns of a curve that nothing reads.
    pub fn check_economy(&self, plan: &Plan) -> Outcome<Option<Diagnostic>> {
        let (known, mut faults) = (self.economy.series_names(), Faults::default());
        let read: Vec<_> = plan.series().into_iter().map(|series| &self.model.series[series]).collect();
        for name in read.iter().filter(|name| !known.contains(&name.text.as_str())) {
            let fault = error(format!("the economy has no series `{}`", name.text))
                .at(&name.span)
                .note(format!("it has {}", listed(&known, "and")));
            faults.push(fault.suggest(&name.text, &known).or_hint(if self.economy.stored.is_some() {
                "add it to the scenario set"
            } else {
                "add it under `economy: indices:` in product.yaml"
            }));
        }
        if let Some(set) = self.economy.stored.as_ref().filter(|set| plan.reads_prices() && set.maturities.is_empty()) {
            let fault = error(format!("{} has no zero-coupon prices, and the rules read them", set.name));
            faults.push(fault.hint("add `zero_coupons` to the description of the set"));
        }
        let is_generated =
            |name: &str| name == DEFLATOR || self.economy.generator.indices.iter().any(|index| index.name == name);
        let opening_rate = self.model.tables.iter().position(|table| table.value.name == OPENING_RATE);
        let needs_curve = plan.reads_prices()
            || read.iter().any(|name| is_generated(&name.text))
            || opening_rate.is_some_and(|table| plan.reads_table(table));
        if needs_curve && !self.has_curve && opening_rate.is_some() {
            faults.push(
                error("the rules discount or read interest rates, and the product has no curve")
                    .hint("add `economy: {curve: FILE}` to product.yaml, or give `--curve FILE`"),
            );
        }
        let is_ignored = self.manifest.options.curve.is_some() && (!needs_curve || opening_rate.is_none());
        faults.or(is_ignored.then(|| warning("`--curve` changes nothing: this product does not read the curve")))
    }

    /// A failed check comes first, since it often explains the faults that follow from it.
    fn stop_on_faults(&self, requests: &[Request], tallies: &[Tally]) -> Outcome<()> {
        let mut faults = Faults::default();
        let mut checks: Vec<_> = self.model.checks.iter().zip(&tallies[self.model.statistics.len()..]).collect();
        checks.retain(|(check, tally)| {
            check.severity == Severity::Error
                && tally.first_not_zero.is_some()
                && tally.first_not_zero != tally.first_fault
        });
        // A wrong input, once known, makes the checks on the projection moot.
        if checks.iter().any(|(check, _)| !self.model.terms[check.condition].by_date) {
            checks.retain(|(check, _)| !self.model.terms[check.condition].by_date);
        }
        for (check, tally) in checks {
            faults.push(self.trace_breach(check, tally.first_not_zero.unwrap_or(Scenario::Central))?);
        }
        let faulty = requests.iter().zip(tallies).find_map(|(request, tally)| Some((request, tally.first_fault?)));
        if let Some((request, scenario)) = faulty.filter(|_| faults.0.is_empty()) {
            faults.push(self.trace_fault(request, scenario)?);
        }
        faults.or(())
    }

    fn gather(&self, run: &mut Run, tallies: Vec<(&Request, Tally)>) {
        let (model, count) = (&self.model, run.scenarios.len());
        let output = |id: DefinitionId, entity, mean, central, paths| {
            let (definition, name) = (&model.definitions[id], model.short_name(id));
            let name = if definition.kind == Kind::Result { definition.name.clone() } else { name };
            Output { name, entity, value_type: definition.value_type.clone(), mean, central, paths }
        };
        let rows_of = |position: usize| {
            tallies.iter().find(|(request, _)| request.subject == Subject::Term(model.statistics[position].term))
        };
        for (id, _) in model.of_kind(Kind::Result) {
            let read = statistics_of(model, id);
            let Some(parts) = read.iter().map(|position| rows_of(*position)).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let is_quantile =
                read.iter().any(|position| matches!(model.statistics[*position].measure, Measure::Quantile(_)));
            let Some(entity) = parts
                .first()
                .map(|(request, _)| request.entity)
                .filter(|first| !is_quantile && parts.iter().all(|(request, _)| request.entity == *first))
            else {
                continue;
            };
            let values = |count: usize| {
                let is_mean =
                    |position: usize| usize::from(matches!(model.statistics[position].measure, Measure::Mean));
                let columns: Vec<Vec<f64>> = read
                    .iter()
                    .zip(&parts)
                    .map(|(position, (_, tally))| tally.means(count * is_mean(*position)))
                    .collect();
                self.results_along(id, &read, &columns)
            };
            let is_mean = matches!(model.terms[model.definitions[id].value].form, Form::Statistic(only) if matches!(model.statistics[only].measure, Measure::Mean));
            run.by_row.push(output(
                id,
                entity,
                values(count),
                values(0),
                if is_mean { parts[0].1.paths.clone() } else { vec![] },
            ));
        }
        for (request, tally) in tallies {
            let Subject::Definition(id) = request.subject else { continue };
            let list = match (request.by_row, request.by_date) {
                (true, true) => &mut run.by_row_and_date,
                (true, false) => &mut run.by_row,
                _ => &mut run.by_date,
            };
            list.push(output(id, request.entity, tally.means(count), tally.central, tally.paths));
        }
    }

    /// A result's formula, applied to each position of the columns of the statistics that it reads. Where it has no
    /// value, as in a ratio of zeros, it gives a fault, which reports leave blank.
    fn results_along(&self, result: DefinitionId, read: &[usize], columns: &[Vec<f64>]) -> Vec<f64> {
        if let (Form::Statistic(_), [only]) = (&self.model.terms[self.model.definitions[result].value].form, columns) {
            return only.clone();
        }
        let value = |at: usize| {
            let mut statistics = vec![vec![]; self.model.statistics.len()];
            read.iter().zip(columns).for_each(|(position, column)| statistics[*position] = vec![column[at]]);
            self.result(result, statistics).unwrap_or(f64::NAN)
        };
        (0..columns.first().map_or(0, Vec::len)).map(value).collect()
    }

    /// Each result that is taken across scenarios, as it would be with one scenario alone: the central one, then each.
    pub fn by_scenario(&self, run: &Run) -> Vec<(String, Vec<f64>)> {
        let is_central = |position: &usize| matches!(self.model.statistics[*position].measure, Measure::Central);
        let column = |position: &usize| {
            let (sample, central) = (&run.samples[*position].cells[0], run.samples[*position].central[0]);
            [central]
                .into_iter()
                .chain(sample.iter().map(|value| if is_central(position) { central } else { *value }))
                .collect()
        };
        let results = self.model.of_kind(Kind::Result).map(|(id, result)| (id, result, statistics_of(&self.model, id)));
        let varying = results.filter(|(_, _, read)| {
            !read.iter().all(is_central) && read.iter().all(|at| run.samples[*at].cells.len() == 1)
        });
        varying
            .map(|(id, result, read)| {
                (result.name.clone(), self.results_along(id, &read, &read.iter().map(column).collect::<Vec<_>>()))
            })
            .collect()
    }
}
