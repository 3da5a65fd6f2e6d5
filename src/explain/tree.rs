//! Goes down through the formulas of a figure, and notes what decides each.

use super::node::Node;
use crate::economy::Scenario;
use crate::engine::{Evaluator, Fault, Point};
use crate::model::operation::Binary;
use crate::model::term::{Form, TermId};
use crate::model::unit::{Type, significant};
use crate::model::{Amended, DefinitionId, Kind, Measure, ROOT};
use crate::projection::{Projection, faults};
use crate::syntax::diagnostic::counted;
use crate::syntax::with_stack;
use std::collections::HashSet;

/// Of a long sum, the largest terms are shown.
const MOST_TERMS_SHOWN: usize = 4;

/// The workings of these functions are left out: their names say enough.
const STANDARD_LIBRARY: &str = "builtin:rules/std/";

pub type Traced<T> = Result<T, Box<Fault>>;

pub struct Explainer<'a> {
    pub projection: &'a Projection,
    pub evaluator: Evaluator<'a>,
    pub scenario: Scenario,
    /// The figures that have been laid out, with the depth that was left then.
    pub seen: HashSet<(String, usize, usize, usize)>,
}

/// The point that is being read, the point of the node that is being filled, and the levels that are still wanted.
#[derive(Clone, Copy)]
pub struct Walk {
    pub point: Point,
    pub above: Point,
    pub depth: usize,
}

impl Explainer<'_> {
    pub(super) fn node(&self, name: String, value: f64, value_type: &Type) -> Node {
        Node {
            name,
            value: value + 0.0,
            shown: value_type.show(value, &self.projection.inputs.symbols),
            ..Node::default()
        }
    }

    fn place(&self, point: Point, above: Point, by_date: bool) -> String {
        let projection = self.projection;
        let is_other_row = !projection.model.entities.is_within(above.entity, point.entity)
            || self.evaluator.seen_from(above, point.entity).row != point.row;
        let row =
            faults::row_name(&projection.model, &projection.inputs, point.entity, point.row).filter(|_| is_other_row);
        let date = (by_date && point.step != above.step)
            .then(|| if point.step == 0 { "opening".into() } else { format!("step {}", point.step) });
        [row, date].into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub(super) fn definition(&mut self, id: DefinitionId, indices: &[f64], walk: Walk) -> Traced<Node> {
        let (model, symbols) = (&self.projection.model, &self.projection.inputs.symbols);
        let definition = &model.definitions[id];
        let point = if definition.kind == Kind::Result {
            walk.point
        } else {
            self.evaluator.seen_from(walk.point, definition.entity)
        };
        let shown: Vec<String> = definition
            .indices
            .iter()
            .zip(indices)
            .map(|(index, value)| index.value_type.show(*value, symbols))
            .collect();
        let plain = if definition.kind == Kind::Result { definition.name.clone() } else { model.short_name(id) };
        let name = if shown.is_empty() { plain } else { format!("{plain}[{}]", shown.join(", ")) };
        let value = self.evaluator.definition(id, indices, point)?;
        let term = self.evaluator.formula_at(id, point.step);
        let mut node = self.node(name, value, &definition.value_type);
        let by_date = model.terms[definition.value].by_date || definition.initially.is_some();
        node.place = self.place(point, walk.above, by_date);
        let citation = definition.origin.citation.as_ref().map(|citation| format!(" ({citation})")).unwrap_or_default();
        let is_leaf = matches!(model.terms[term].form, Form::Constant(_) | Form::Column(_) | Form::Series(_));
        if walk.depth > 0 || is_leaf {
            let kind = if definition.kind == Kind::Formula {
                String::new()
            } else {
                format!("{} of the ", definition.kind.word())
            };
            node.notes.push(format!("{kind}rule {}{citation}, {}", definition.origin.name, definition.span.place()));
        }
        node.notes.extend(definition.changes.iter().map(origin));
        if is_leaf || walk.depth == 0 {
            return Ok(node);
        }
        node.formula = model.terms[term].span.one_line();
        if !self.seen.insert((node.name.clone(), point.row, if by_date { point.step } else { 0 }, walk.depth)) {
            node.notes = vec!["as shown above".into()];
            return Ok(node);
        }
        let variables: Vec<_> =
            definition.indices.iter().map(|index| index.variable).zip(indices.iter().copied()).collect();
        self.bound(variables, |explainer| {
            explainer.fill(term, Walk { point, above: point, depth: walk.depth - 1 }, &mut node)
        })?;
        Ok(node)
    }

    fn bound<T>(&mut self, variables: Vec<(usize, f64)>, explain: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.evaluator.bindings.len();
        self.evaluator.bindings.extend(variables);
        let outcome = explain(self);
        self.evaluator.bindings.truncate(outer);
        outcome
    }

    /// Adds to a node what a term reads and decides.
    fn fill(&mut self, id: TermId, walk: Walk, node: &mut Node) -> Traced<()> {
        let model = &self.projection.model;
        let text = |term: TermId| model.terms[term].span.one_line();
        let at = |step| Walk { point: Point { step, ..walk.point }, ..walk };
        let is_standard = |term: TermId| model.terms[term].span.source.name.starts_with(STANDARD_LIBRARY);
        with_stack(|| match model.terms[id].form {
            Form::Inlined { body } if is_standard(id) => self.fill(body, walk, node),
            Form::Reference(definition, ref indices) => {
                let values = self.evaluator.indices(id, definition, indices, walk.point)?;
                let part = self.definition(definition, &values, walk)?;
                if !node.parts.iter().any(|known| (&known.name, &known.place) == (&part.name, &part.place)) {
                    node.parts.push(part);
                }
                indices.iter().try_for_each(|index| self.fill(*index, walk, node))
            }
            Form::If(is_over, _, running) if model.is_end_of_row(is_over) => {
                if self.evaluator.term(is_over, walk.point)? == 0.0 {
                    return self.fill(running, walk, node);
                }
                node.notes.push("the row is over".into());
                self.fill(is_over, walk, node)
            }
            Form::If(condition, yes, no) => {
                let holds = self.evaluator.term(condition, walk.point)? != 0.0;
                let branch = if holds { yes } else { no };
                if model.terms[id].span.text().trim_start_matches('(').starts_with("if") && !is_standard(id) {
                    let is_last = holds || model.terms[no].span != model.terms[id].span;
                    node.notes.push(format!(
                        "`{}` is {holds}{}",
                        text(condition),
                        if is_last { format!(", so it takes `{}`", text(branch)) } else { String::new() }
                    ));
                } else if model.terms[id].span.text().starts_with("from") && holds {
                    node.notes.push(format!("the law in force gives `{}`", text(branch)));
                }
                [condition, branch].into_iter().try_for_each(|part| self.fill(part, walk, node))
            }
            Form::Binary(operation @ (Binary::Min | Binary::Max), ..) => self.limit(id, operation, walk, node),
            Form::Previous(inner, lag) => {
                self.evaluator.step_before(lag, walk.point).and_then(|step| self.fill(inner, at(step), node))
            }
            Form::Next(inner) => self.fill(inner, at(walk.point.step + 1), node),
            Form::Opening(inner) => self.fill(inner, at(0), node),
            Form::Final(inner) => self.fill(inner, at(self.projection.clock.steps), node),
            Form::Unary(..) | Form::Binary(..) => {
                model.terms[id].form.operands().into_iter().try_for_each(|operand| self.fill(operand, walk, node))
            }
            Form::Constant(_)
            | Form::Variable(_)
            | Form::Column(_)
            | Form::IsGiven(_)
            | Form::RowNumber(_)
            | Form::StepNumber
            | Form::LastStep
            | Form::Series(_) => Ok(()),
            // A formula that is one call or one sum needs no level of its own.
            _ if text(id) == node.formula && node.parts.is_empty() => self.open(id, walk, node),
            _ => self.part(id, text(id), walk).map(|part| node.parts.push(part)),
        })
    }

    fn limit(&mut self, id: TermId, operation: Binary, walk: Walk, node: &mut Node) -> Traced<()> {
        let terms = &self.projection.model.terms;
        let mut sides = vec![];
        let mut rest = id;
        while let (Form::Binary(_, left, right), true) = (&terms[rest].form, terms[rest].span == terms[id].span) {
            sides.insert(0, *right);
            rest = *left;
        }
        sides.insert(0, rest);
        let (values, value) = (self.evaluator.terms(&sides, walk.point)?, self.evaluator.term(id, walk.point)?);
        let shown = |(side, found): (&TermId, &f64)| {
            let text = terms[*side].span.one_line();
            let number = terms[id].value_type.show(*found, &self.projection.inputs.symbols);
            if matches!(terms[*side].form, Form::Constant(_)) {
                format!("`{text}`")
            } else {
                format!("`{text}` ({number})")
            }
        };
        let binding = values.iter().position(|found| *found == value).unwrap_or(0);
        let mut all: Vec<String> = sides.iter().zip(&values).map(shown).collect();
        let word = if operation == Binary::Min { "min" } else { "max" };
        let winner = all.remove(binding);
        node.notes.push(format!("in {word}, {winner} binds, against {}", all.join(" and ")));
        sides.into_iter().try_for_each(|side| self.fill(side, walk, node))
    }

    /// A node of its own for a term that has no name.
    fn part(&mut self, id: TermId, name: String, walk: Walk) -> Traced<Node> {
        let term = &self.projection.model.terms[id];
        let value = self.evaluator.term(id, walk.point)?;
        let mut node = self.node(name, value, &term.value_type);
        node.place = self.place(self.evaluator.seen_from(walk.point, term.entity), walk.above, term.by_date);
        self.open(id, Walk { above: walk.point, ..walk }, &mut node)?;
        Ok(node)
    }

    fn open(&mut self, id: TermId, walk: Walk, node: &mut Node) -> Traced<()> {
        let model = &self.projection.model;
        let point = walk.point;
        let steps = |first: usize, last: usize| (first..=last).map(|step| (Point { step, ..point }, None)).collect();
        match model.terms[id].form {
            Form::Inlined { body } => {
                node.notes.extend(
                    Some(model.terms[body].span.one_line())
                        .filter(|text| {
                            *text != node.name && !model.terms[body].span.source.name.starts_with(STANDARD_LIBRARY)
                        })
                        .map(|body| format!("which is `{body}`")),
                );
                let changes = model.of_kind(Kind::Function).flat_map(|(_, function)| &function.changes);
                node.notes.extend(changes.filter(|change| change.span.contains(&model.terms[body].span)).map(origin));
                self.fill(body, walk, node)
            }
            Form::Lookup(table, ref keys) => {
                let values = self.evaluator.terms(keys, point)?;
                node.notes.extend(self.cells(table, &values));
                keys.iter().try_for_each(|key| self.fill(*key, walk, node))
            }
            Form::Total(term) => {
                self.terms_of(term, Binary::Add, "step", steps(1, self.projection.clock.steps), walk, node)
            }
            Form::Running { term, restart } => {
                let first = self.evaluator.run_start(restart, point)?;
                self.terms_of(term, Binary::Add, "step", steps(first, point.step), walk, node)
            }
            Form::Rows { operation, from, to, term } => {
                let rows =
                    self.evaluator.rows_of(from, to, point).map(|row| (Point { entity: from, row, ..point }, None));
                self.terms_of(term, operation, "row", rows.collect(), walk, node)
            }
            Form::Range { operation, variable, low, high, term, .. } => {
                let indices =
                    self.evaluator.range(id, low, high, point)?.map(|index| (point, Some((variable, index as f64))));
                self.terms_of(term, operation, "term", indices.collect(), walk, node)
            }
            Form::Solve { variable, gap, .. } => {
                self.bound(vec![(variable, node.value)], |explainer| explainer.fill(gap, walk, node))
            }
            Form::Statistic(position) => self.statistic(position, walk, node),
            Form::Script(_, ref operands) => operands.iter().try_for_each(|operand| self.fill(*operand, walk, node)),
            Form::ZeroCoupon(maturity) => self.fill(maturity, walk, node),
            _ => self.fill(id, walk, node),
        }
    }

    fn statistic(&mut self, position: usize, walk: Walk, node: &mut Node) -> Traced<()> {
        let statistic = &self.projection.model.statistics[position];
        if matches!(statistic.measure, Measure::Central) && self.scenario != Scenario::Central {
            node.notes.push("on the central path; `--scenario 0` shows its parts".into());
            return Ok(());
        }
        node.notes.push(format!("its parts are shown in {}", self.scenario));
        let rows = if walk.point.entity == statistic.entity {
            walk.point.row..walk.point.row + 1
        } else {
            self.evaluator.rows_of(statistic.entity, ROOT, walk.point)
        };
        let rows = rows.map(|row| (Point { entity: statistic.entity, row, ..walk.point }, None));
        self.terms_of(statistic.term, Binary::Add, "row", rows.collect(), walk, node)
    }

    fn terms_of(
        &mut self,
        term: TermId,
        operation: Binary,
        noun: &str,
        cases: Vec<(Point, Option<(usize, f64)>)>,
        walk: Walk,
        node: &mut Node,
    ) -> Traced<()> {
        let points: Vec<Point> = cases.iter().map(|(point, _)| *point).collect();
        let at_once = (noun == "row").then(|| self.evaluator.each_row(term, &points)).flatten();
        let values = cases
            .iter()
            .map(|(point, variable)| self.evaluator.with(*variable, |evaluator| evaluator.term(term, *point)));
        let values = at_once.map_or_else(|| values.collect(), Ok)?;
        let text = self.projection.model.terms[term].span.one_line();
        for (point, variable) in largest(&values, operation, noun, node).into_iter().map(|position| cases[position]) {
            let walk =
                Walk { point, depth: if cases.len() > 1 { walk.depth.saturating_sub(1) } else { walk.depth }, ..walk };
            self.bound(Vec::from_iter(variable), |explainer| match explainer.projection.model.terms[term].form {
                Form::Reference(..) => explainer.fill(term, walk, node),
                _ if cases.len() == 1 => explainer.fill(term, walk, node),
                _ => explainer.part(term, text.clone(), walk).map(|mut part| {
                    part.place = variable.map_or(part.place, |(_, index)| format!("index {index}"));
                    part.parts.retain(|_| walk.depth > 0);
                    node.parts.push(part)
                }),
            })?;
        }
        Ok(())
    }

    fn cells(&self, id: usize, keys: &[f64]) -> Vec<String> {
        let (table, inputs) = (&self.projection.model.tables[id], &self.projection.inputs);
        let Ok(cells) = inputs.tables[id].cells(keys) else {
            return vec![format!("`{}` has no such row, so it takes its `otherwise`", table.value.name)];
        };
        let note = |(keys, value, weight): &(Vec<f64>, f64, f64)| {
            let keys = table.keys.iter().zip(keys).map(|(key, value)| {
                format!("{} {}", key.field.name, key.field.value_type.show(*value, &inputs.symbols))
            });
            let weight =
                if cells.len() > 1 { format!(", with weight {}", significant(*weight, 6)) } else { String::new() };
            format!(
                "reads the cell of `{}` at {}: {}{weight}",
                table.value.name,
                keys.collect::<Vec<_>>().join(", "),
                table.value.value_type.show(*value, &inputs.symbols)
            )
        };
        cells.iter().map(note).collect()
    }
}

/// The positions worth showing, in their order; the node is told of the others.
pub(super) fn largest(values: &[f64], operation: Binary, noun: &str, node: &mut Node) -> Vec<usize> {
    let weight = |position: &usize| match operation {
        Binary::Min => values[*position],
        Binary::Max => -values[*position],
        _ => -values[*position].abs(),
    };
    let mut positions: Vec<usize> = (0..values.len()).collect();
    positions.sort_by(|a, b| weight(a).total_cmp(&weight(b)));
    if positions.len() > MOST_TERMS_SHOWN {
        let others = positions.split_off(MOST_TERMS_SHOWN - 1);
        let rest = if operation == Binary::Add {
            format!("; the others add up to {}", significant(others.iter().map(|at| values[*at]).sum(), 10))
        } else {
            String::new()
        };
        node.notes.push(format!(
            "over {}, of which the {} that weigh most are shown{rest}",
            counted(values.len(), noun),
            positions.len()
        ));
    }
    positions.sort_unstable();
    positions
}

fn origin(change: &Amended) -> String {
    let source = &change.span.source.name;
    match &change.amendment {
        Some(name) if change.adjusts => format!("adjusted by the amendment {name}, {}", change.span.place()),
        Some(name) => format!("replaced by the amendment {name}, {}", change.span.place()),
        None if source.contains(['.', '/']) => format!("set by {}", change.span.place()),
        None => format!("set by {source}"),
    }
}
