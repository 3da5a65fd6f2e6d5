//! The plain evaluator: one value at a time, on one scenario, straight from the typed model. It computes only what it
//! is asked for, takes only the branches that hold, and stops at the first fault.

use super::inputs::{Inputs, Paths};
use super::loops::bound;
use super::point::Point;
use super::search::Search;
use super::sums::{self, LargeSums};
use super::table::TableError;
use super::total::Total;
use crate::compile::FURTHEST_BOUND;
use crate::compile::program::ROWS_IN_GROUP;
use crate::model::operation::{Binary, Unary, whole};
use crate::model::term::{Form, TermId, VariableId};
use crate::model::{DefinitionId, Domain, EntityId, Model, duration};
use crate::syntax::with_stack;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Beyond this many remembered values, those of the rows already summed are forgotten.
const MOST_REMEMBERED: usize = 60_000_000;

#[derive(Clone, Debug)]
pub struct Fault {
    pub term: TermId,
    pub point: Point,
    pub cause: String,
    pub hint: &'static str,
    /// The definitions that were being computed, innermost first.
    pub trail: Vec<DefinitionId>,
}

impl Fault {
    pub fn is_a_blank(&self, model: &Model) -> bool {
        matches!(model.terms[self.term].form, Form::Column(_))
    }
}

pub type Value = Result<f64, Box<Fault>>;

pub struct Evaluator<'a> {
    pub model: &'a Model,
    pub inputs: &'a Inputs,
    paths: Option<&'a dyn Paths>,
    pub bindings: Vec<(VariableId, f64)>,
    /// Each statistic's one value, or its value at each step.
    pub statistics: Vec<Vec<f64>>,
    /// For each entity, the rows to try first when looking for a fault.
    pub suspects: Vec<Vec<usize>>,
    /// Which terms have been evaluated.
    pub reached: Vec<bool>,
    /// For each `if`, whether its condition has been found false, and whether true.
    pub taken: Vec<[bool; 2]>,
    known: FxHashMap<(DefinitionId, usize, Vec<u64>), Vec<f64>>,
    remembered: usize,
    /// Whether it goes through every row itself, however many there are.
    pub is_unaided: bool,
    large_sums: Option<LargeSums>,
}

impl<'a> Evaluator<'a> {
    /// `paths` holds one scenario; without it, only what does not depend on the economy can be evaluated.
    pub fn new(model: &'a Model, inputs: &'a Inputs, paths: Option<&'a dyn Paths>) -> Self {
        let (reached, taken, known) =
            (vec![false; model.terms.len()], vec![[false; 2]; model.terms.len()], FxHashMap::default());
        Evaluator {
            model,
            inputs,
            paths,
            bindings: vec![],
            statistics: vec![],
            suspects: vec![],
            reached,
            taken,
            known,
            remembered: 0,
            is_unaided: false,
            large_sums: None,
        }
    }

    pub fn term(&mut self, id: TermId, point: Point) -> Value {
        self.reached[id] = true;
        let value = with_stack(|| self.form(id, point))?;
        let value = if self.model.terms[id].needs_exactness() { duration::exact(value) } else { value };
        if value.is_finite() { Ok(value) } else { Err(self.not_finite(id, point)) }
    }

    pub fn with<T>(
        &mut self,
        bindings: impl IntoIterator<Item = (VariableId, f64)>,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.bindings.len();
        self.bindings.extend(bindings);
        let outcome = evaluate(self);
        self.bindings.truncate(outer);
        outcome
    }

    /// The point at which a definition of `entity` is read from `point`.
    pub fn seen_from(&self, point: Point, entity: EntityId) -> Point {
        Point {
            entity,
            row: self.inputs.ancestor(&self.model.entities, point.entity, point.row, entity),
            step: point.step,
        }
    }

    /// The formula that gives a definition its value at a step.
    pub fn formula_at(&self, id: DefinitionId, step: usize) -> TermId {
        let definition = &self.model.definitions[id];
        let special =
            if step == 0 { definition.initially } else { definition.finally.filter(|_| step > self.inputs.last_step) };
        special.unwrap_or(definition.value)
    }

    pub fn definition(&mut self, id: DefinitionId, indices: &[f64], point: Point) -> Value {
        let definition = &self.model.definitions[id];
        let (point, term) = (self.seen_from(point, definition.entity), self.formula_at(id, point.step));
        let is_fixed =
            !self.model.terms[definition.value].by_date && definition.initially.or(definition.finally).is_none();
        let (key, date) = (
            (id, point.row, indices.iter().map(|index| index.to_bits()).collect()),
            if is_fixed { 0 } else { point.step },
        );
        if let Some(value) = self.known.get(&key).and_then(|dates| dates.get(date)).filter(|value| !value.is_nan()) {
            return Ok(*value);
        }
        let variables = definition.indices.iter().map(|index| index.variable).zip(indices.iter().copied());
        let value = self.with(variables, |evaluator| evaluator.term(term, point)).map_err(|mut fault| {
            fault.trail.extend(Some(id).filter(|id| !fault.trail.contains(id)));
            fault
        })?;
        let dates = self.known.entry(key).or_default();
        self.remembered += (date + 1).saturating_sub(dates.len()) + if dates.is_empty() { 12 } else { 0 };
        dates.resize(dates.len().max(date + 1), f64::NAN);
        dates[date] = value;
        Ok(value)
    }

    pub fn terms(&mut self, terms: &[TermId], point: Point) -> Result<Vec<f64>, Box<Fault>> {
        terms.iter().map(|term| self.term(*term, point)).collect()
    }

    fn form(&mut self, id: TermId, point: Point) -> Value {
        let (model, inputs) = (self.model, self.inputs);
        let at = |step| Point { step, ..point };
        let fault = |cause: String, hint| Err(Box::new(Fault { term: id, point, cause, hint, trail: vec![] }));
        let no_economy = || fault("the economy is not known here".into(), "use parameters and data only");
        Ok(match model.terms[id].form {
            Form::Constant(value) => value,
            Form::Variable(variable) => {
                self.bindings.iter().rfind(|(known, _)| *known == variable).map_or(f64::NAN, |bound| bound.1)
            }
            Form::Reference(definition, ref indices) => {
                let indices = self.indices(id, definition, indices, point)?;
                self.definition(definition, &indices, point)?
            }
            Form::Column(column) => inputs.columns[column][self.seen_from(point, model.columns[column].entity).row],
            Form::IsGiven(column) => {
                Unary::IsGiven.apply(inputs.columns[column][self.seen_from(point, model.columns[column].entity).row])
            }
            Form::RowNumber(entity) => self.seen_from(point, entity).row as f64,
            Form::StepNumber => point.step as f64,
            Form::LastStep => inputs.last_step as f64,
            Form::Statistic(statistic) => {
                let date = if model.terms[id].by_date { point.step.wrapping_sub(1) } else { 0 };
                self.statistics.get(statistic).and_then(|values| values.get(date)).copied().unwrap_or(f64::NAN)
            }
            Form::Series(series) => {
                self.paths.map_or_else(no_economy, |paths| Ok(paths.series(series, point.step)[0]))?
            }
            Form::ZeroCoupon(maturity) => {
                let (maturity, mut price) = (self.term(maturity, point)?, [0.0]);
                let Some(paths) = self.paths else { return no_economy() };
                paths.zero_coupons(point.step, maturity, 0, &mut price);
                if price[0].is_nan() {
                    return fault(
                        format!("there is no zero-coupon price at {maturity} years"),
                        "keep the maturity from 0 up to the longest of the scenarios",
                    );
                }
                price[0]
            }
            Form::Unary(operation, operand) => operation.apply(self.term(operand, point)?),
            Form::Binary(operation, left, right) => operation.apply(self.term(left, point)?, self.term(right, point)?),
            Form::If(condition, yes, no) => {
                let holds = self.term(condition, point)? != 0.0;
                self.taken[id][usize::from(holds)] = true;
                self.term(if holds { yes } else { no }, point)?
            }
            Form::Lookup(table, ref keys) => {
                let keys = self.terms(keys, point)?;
                inputs.tables.get(table).map_or(f64::NAN, |table| table.get(|column| keys[column]))
            }
            Form::Script(script, ref arguments) => match inputs.call(script, &self.terms(arguments, point)?) {
                Ok(value) => value,
                Err(cause) => return fault(cause, "mend the script, or keep these arguments from it with an `if`"),
            },
            Form::Previous(inner, lag) => {
                let step = self.step_before(lag, point)?;
                self.term(inner, at(step))?
            }
            Form::Next(inner) => self.term(inner, at(point.step + 1))?,
            Form::Opening(inner) => self.term(inner, at(0))?,
            Form::Final(inner) => self.term(inner, at(inputs.last_step))?,
            Form::Total(inner) => {
                (1..=inputs.last_step).try_fold(0.0, |sum, step| self.term(inner, at(step)).map(|term| sum + term))?
            }
            Form::Running { term, restart } => {
                let first = self.run_start(restart, point)?;
                (first..=point.step).try_fold(0.0, |sum, step| self.term(term, at(step)).map(|term| sum + term))?
            }
            Form::Rows { operation, from, to, term } => match self.large_sum(id, point) {
                Some(value) => value,
                None => self.over_rows(operation, from, self.rows_of(from, to, point), term, point.step)?,
            },
            Form::Range { operation, variable, low, high, term, order } => {
                order.of(self.range(id, low, high, point)?).try_fold(operation.identity(), |so_far, index| {
                    self.with([(variable, index as f64)], |evaluator| evaluator.term(term, point))
                        .map(|term| operation.apply(so_far, term))
                })?
            }
            Form::Solve { variable, low, high, gap } => {
                let mut search = Search::new(self.term(low, point)?, self.term(high, point)?);
                while search.answer.is_none() {
                    search.observe(self.with([(variable, search.guess())], |evaluator| evaluator.term(gap, point))?);
                }
                search.answer.unwrap_or(f64::NAN)
            }
            Form::Inlined { body } => self.term(body, point)?,
            Form::Fail(ref cause) => {
                return fault(cause.clone(), "give a value for this case, or avoid it with an `if`");
            }
            Form::Missing(ref name) => return fault(format!("`{name}` has no value"), "add it to the test's `given`"),
        })
    }

    /// A term's value for many rows of one entity at one step, where the interpreter can give them.
    pub fn each_row(&self, term: TermId, points: &[Point]) -> Option<Vec<f64>> {
        sums::each_row(self.model, self.inputs, self.paths?, term, points)
    }

    fn large_sum(&mut self, id: TermId, point: Point) -> Option<f64> {
        let (model, inputs) = (self.model, self.inputs);
        if self.paths.is_none() {
            let sums = self.large_sums.get_or_insert_default();
            sums.add_of_data(model, inputs, id);
            return sums.get(model, inputs, id, point);
        }
        let paths = self.paths.filter(|_| !self.is_unaided && sums::is_large(model, inputs, id))?;
        self.large_sums.get_or_insert_with(|| LargeSums::new(model, inputs, paths, id)).get(model, inputs, id, point)
    }

    pub fn step_before(&mut self, lag: TermId, point: Point) -> Result<usize, Box<Fault>> {
        Ok(point.step.saturating_sub(self.term(lag, point)?.round() as usize))
    }

    /// The first step that a running sum includes.
    pub fn run_start(&mut self, restart: TermId, point: Point) -> Result<usize, Box<Fault>> {
        let mut first = point.step.max(1);
        while first > 1 && self.term(restart, Point { step: first, ..point })? == 0.0 {
            first -= 1;
        }
        Ok(first)
    }

    pub fn rows_of(&self, from: EntityId, to: EntityId, point: Point) -> Range<usize> {
        self.inputs.descendants(&self.model.entities, to, self.seen_from(point, to).row, from)
    }

    /// A statistic as this one scenario gives it, for some rows. A faulty value is no number.
    pub fn statistic(&mut self, position: usize, rows: Range<usize>) -> Vec<f64> {
        let statistic = &self.model.statistics[position];
        let steps = if self.model.terms[statistic.term].by_date { self.inputs.last_step } else { 1 };
        (1..=steps)
            .map(|step| {
                self.over_rows(Binary::Add, statistic.entity, rows.clone(), statistic.term, step).unwrap_or(f64::NAN)
            })
            .collect()
    }

    /// Combines rows in the order that the interpreter does: within each group, then the groups.
    pub fn over_rows(
        &mut self,
        operation: Binary,
        entity: EntityId,
        rows: Range<usize>,
        term: TermId,
        step: usize,
    ) -> Value {
        for row in self.suspects.get(entity).cloned().unwrap_or_default().into_iter().filter(|row| rows.contains(row)) {
            self.term(term, Point { entity, row, step })?;
        }
        let (mut combined, mut partial) = (operation.identity(), operation.identity());
        let mut total = Total::default();
        for row in rows.clone() {
            partial = operation.apply(partial, self.term(term, Point { entity, row, step })?);
            if (row + 1) % ROWS_IN_GROUP == 0 || row + 1 == rows.end {
                total.add(partial);
                (combined, partial) = (operation.apply(combined, partial), operation.identity());
            }
            // Without dates to run through, a row is seldom read again.
            if self.remembered > if self.paths.is_some() { MOST_REMEMBERED } else { MOST_REMEMBERED / 1000 } {
                self.known.retain(|(id, ..), _| self.model.definitions[*id].entity != entity);
                self.remembered = 0;
            }
        }
        Ok(if operation == Binary::Add { total.value() } else { combined })
    }

    pub fn range(
        &mut self,
        id: TermId,
        low: TermId,
        high: TermId,
        point: Point,
    ) -> Result<std::ops::RangeInclusive<i64>, Box<Fault>> {
        let (low, high) = (self.term(low, point)?, self.term(high, point)?);
        bound(low).zip(bound(high)).map(|(low, high)| low as i64..=high as i64).ok_or_else(|| {
            let cause = format!("the bounds of a range are whole numbers up to {FURTHEST_BOUND}, not {low}..{high}");
            Box::new(Fault {
                term: id,
                point,
                cause,
                hint: "round them with `round_down(x, 1)` or `round_up(x, 1)`",
                trail: vec![],
            })
        })
    }

    /// The values of one index of a definition.
    pub fn domain(&mut self, domain: &Domain, point: Point) -> Result<Vec<f64>, Box<Fault>> {
        Ok(match *domain {
            Domain::Values(ref values) => values.clone(),
            Domain::Range(low, high) => self.range(low, low, high, point)?.map(|index| index as f64).collect(),
        })
    }

    pub fn indices(
        &mut self,
        id: TermId,
        definition: DefinitionId,
        indices: &[TermId],
        point: Point,
    ) -> Result<Vec<f64>, Box<Fault>> {
        let definition = &self.model.definitions[definition];
        let mut values = self.terms(indices, point)?;
        for (value, index) in values.iter_mut().zip(&definition.indices) {
            let Domain::Range(low, high) = index.domain else { continue };
            let range = self.range(id, low, high, point)?;
            *value = whole(*value).filter(|value| range.contains(&(*value as i64))).ok_or_else(|| {
                let cause = format!(
                    "`{}` has no index {value}: it runs from {} to {}",
                    definition.name,
                    range.start(),
                    range.end()
                );
                Box::new(Fault {
                    term: id,
                    point,
                    cause,
                    hint: "widen the range, or keep the index within it with an `if`",
                    trail: vec![],
                })
            })? + 0.0;
        }
        Ok(values)
    }

    /// Why a term whose operands are sound has no finite value.
    fn not_finite(&mut self, id: TermId, point: Point) -> Box<Fault> {
        let form = &self.model.terms[id].form;
        let guard = "guard it with an `if`";
        let (cause, hint) = match *form {
            Form::Lookup(table, ref keys) => {
                let keys = self.terms(keys, point).unwrap_or_default();
                (
                    self.missing_row(table, &keys),
                    "add the row, or say what happens there: `extended` after the key, or `otherwise`",
                )
            }
            Form::Binary(operation, left, right) => {
                match (operation, &self.terms(&[left, right], point).unwrap_or_default()[..]) {
                    (Binary::Divide | Binary::DivideDurations, [_, 0.0]) => {
                        ("division by zero".into(), "guard it with an `if`, or use `share(part, whole)`")
                    }
                    (Binary::AddMonths, [_, months]) => {
                        (format!("a date cannot move by {months} months"), "use whole or half months")
                    }
                    (Binary::AddDays, [_, days]) => (format!("a date cannot move by {days} days"), "use whole days"),
                    (Binary::Power, [base, exponent]) => {
                        (format!("{base} to the power {exponent} has no finite value"), guard)
                    }
                    (Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide, _) => {
                        ("this value is too large".into(), guard)
                    }
                    _ => ("this has no finite value".into(), "round to a multiple that is above zero"),
                }
            }
            Form::Unary(_, operand) => {
                (format!("this has no finite value at {}", self.term(operand, point).unwrap_or(f64::NAN)), guard)
            }
            Form::Column(column) => (
                format!("`{}` is blank", self.model.columns[column].field.name),
                "fill the cell, give the column an `otherwise`, or read it only `if is_given(...)`",
            ),
            Form::Solve { .. } => (
                "`solve` finds no solution between its bounds".into(),
                "choose bounds at which the two sides compare in opposite ways",
            ),
            _ => ("this has no finite value".into(), guard),
        };
        Box::new(Fault { term: id, point, cause, hint, trail: vec![] })
    }

    fn missing_row(&self, id: usize, keys: &[f64]) -> String {
        let table = &self.model.tables[id];
        let show = |column: usize, value: f64| table.keys[column].field.value_type.show(value, &self.inputs.symbols);
        let asked: Vec<String> = keys
            .iter()
            .enumerate()
            .map(|(at, key)| format!("{} {}", table.keys[at].field.name, show(at, *key)))
            .collect();
        let reach = match self.inputs.tables.get(id).map(|table| table.cells(keys)) {
            Some(Err(TableError::Missing { column, range: Some((first, last)) }))
                if !table.keys[column].field.value_type.is_symbol() =>
            {
                format!(
                    ": its {} runs from {} to {}",
                    table.keys[column].field.name,
                    show(column, first),
                    show(column, last)
                )
            }
            _ => String::new(),
        };
        format!("the table `{}` has no row for {}{reach}", table.value.name, asked.join(", "))
    }
}
