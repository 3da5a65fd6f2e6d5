//! The document of a comparison: its tables, its charts and its sentences.

use super::Comparison;
use super::attribution::{Attribution, MOST_SHAPLEY_PARTS};
use super::groups::Group;
use super::impact::{Breakdown, Impact, Parting};
use crate::run::{Figure, Output};
use crate::study::document::{Block, Cell, Document, Number, Shape, Style};
use crate::study::summary::{Summary, YEARS, first_sentence, unit_label};
use crate::syntax::diagnostic::Outcome;

const MOST_OUTPUTS_CHARTED: usize = 4;

impl Comparison {
    /// `result` is the one to attribute.
    pub fn document(&self, result: Option<&str>) -> Outcome<Document> {
        let title = match &self.impacts[..] {
            [only] => format!("The impact of {}", only.name),
            _ => format!("The impact of {} changes", self.impacts.len()),
        };
        let mut document = Document::titled(title, format!("Base: {}; {}", self.base.label(), self.base.extent()));
        self.describe(&mut document, result)?;
        document.manifests.push((format!("base: {}", self.base.label()), self.base.manifest.clone()));
        document
            .manifests
            .extend(self.impacts.iter().map(|impact| (impact.name.clone(), impact.summary.manifest.clone())));
        Ok(document)
    }

    pub fn describe(&self, document: &mut Document, result: Option<&str>) -> Outcome<()> {
        let main = self.base.main_figure(result)?;
        if self.impacts.len() > 1 {
            let effects: Vec<(&Impact, &Figure)> =
                self.impacts.iter().filter_map(|impact| Some((impact, impact.difference(&main.name)?))).collect();
            for (impact, effect) in &effects {
                document.headline(&impact.name, Number::difference(effect), &format!("change in {}", main.name));
            }
            let (labels, values) = effects.iter().map(|(impact, effect)| (impact.name.clone(), effect.value)).unzip();
            let shape = Shape::Bars { labels, series: vec![(main.name.clone(), values)] };
            document.chart(
                format!("Change in {}", main.name),
                "",
                &unit_label(&main.value_type),
                Style::of(&main.value_type),
                shape,
            );
        }
        for impact in &self.impacts {
            document.blocks.extend((self.impacts.len() > 1).then(|| Block::Heading(impact.name.clone())));
            impact.describe(document, &self.base, main);
        }
        Ok(())
    }
}

impl Impact {
    fn describe(&self, document: &mut Document, base: &Summary, main: &Figure) {
        if self.moves_nothing() {
            document.text("This change moves nothing: every result and every output is the same as in the base.");
        } else {
            for before in base.headline_figures(Some(&main.name)) {
                let Some(difference) = self.difference(&before.name) else { continue };
                document.headline(
                    &format!("change in {}", before.name),
                    Number::difference(difference),
                    first_sentence(&before.description),
                );
            }
            self.describe_results(document, base);
        }
        if let Some(attribution) = &self.attribution
            && let Some(position) = self.differences.iter().position(|figure| figure.name == main.name)
            && !self.moves_nothing()
        {
            describe_attribution(document, attribution, position, &self.differences[position]);
        }
        let has_main = self.breakdowns.iter().any(|breakdown| breakdown.result == main.name);
        for breakdown in self.breakdowns.iter().filter(|breakdown| !has_main || breakdown.result == main.name) {
            describe_groups(document, breakdown);
        }
        self.describe_outputs(document, base);
        if self.definitions.is_empty() {
            document.text("No definition differs.");
        } else {
            document.blocks.push(Block::Changes(self.definitions.clone()));
        }
    }

    fn describe_results(&self, document: &mut Document, base: &Summary) {
        let row = |difference: &Figure| {
            let (before, after) = (base.figure(&difference.name).ok()?, self.summary.figure(&difference.name).ok()?);
            let relative =
                Number { is_signed: true, ..Number::exact(difference.value / before.value.abs(), Style::Percent) };
            let relative =
                if before.value_type.is_money() && before.value != 0.0 { relative.into() } else { Cell::from("") };
            Some(vec![
                Cell::from(&*before.name),
                Number::of(before).into(),
                Number::of(after).into(),
                Number::difference(difference).into(),
                relative,
            ])
        };
        document.table(
            "Results",
            ["result", "base", "changed", "difference", "relative"],
            self.differences.iter().filter_map(row).collect(),
        );
        if self.differences.is_empty() {
            document.text("The two runs have no result in common.");
        } else if base.scenarios != self.summary.scenarios {
            document.text(
                "The two runs do not have the same number of scenarios, so the error of a difference is not estimated.",
            );
        } else if base.scenarios > 0 {
            document.text("± is one standard error. That of a difference is taken scenario by scenario.");
        }
        match &self.parting {
            Some(Parting { step, outputs }) => document.text(format!(
                "The two runs first part at step {step} ({}), in {}.",
                base.dates[*step],
                outputs.join(", ")
            )),
            None if base.dates == self.summary.dates && !base.by_date.is_empty() => {
                document.text("No output differs at any date.")
            }
            None => {}
        }
    }

    /// Charts the outputs that move most, for their size.
    fn describe_outputs(&self, document: &mut Document, base: &Summary) {
        let gaps = |name: &String| {
            Some(
                self.summary.by_date.get(name)?[0]
                    .iter()
                    .zip(&base.by_date[name][0])
                    .map(|(after, before)| after - before)
                    .collect::<Vec<f64>>(),
            )
        };
        let size = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        let moved = base.by_date.iter().filter_map(|(name, [before, _])| {
            gaps(name).map(|gaps| (size(&gaps) / (size(before) + size(&gaps)), name, gaps))
        });
        let mut moved: Vec<_> = moved
            .filter(|(share, ..)| *share > 1e-9 && base.dates == self.summary.dates && base.dates.len() > 2)
            .collect();
        moved.sort_by(|a, b| b.0.total_cmp(&a.0));
        let output = |summary: &Summary, name: &str| {
            summary.run.as_ref()?.by_date.iter().find(|output| output.name == name).cloned()
        };
        for (_, name, gaps) in moved.into_iter().take(MOST_OUTPUTS_CHARTED) {
            match output(base, name).zip(output(&self.summary, name)) {
                Some((before, mut gap)) => {
                    let subtract = |values: &mut Vec<f64>, others: &Vec<f64>| {
                        values.iter_mut().zip(others).for_each(|(value, other)| *value -= other)
                    };
                    gap.paths.retain(|_| base.scenarios == self.summary.scenarios);
                    gap.paths.iter_mut().zip(&before.paths).for_each(|(paths, others)| subtract(paths, others));
                    subtract(&mut gap.central, &before.central);
                    base.fan(document, &format!("Change in {name}"), &Output { mean: gaps, ..gap });
                }
                None => document.chart(
                    format!("Change in {name}"),
                    YEARS,
                    "",
                    Style::Plain,
                    Shape::Lines { x: base.years(), series: vec![("mean".into(), gaps)] },
                ),
            }
        }
    }
}

fn describe_attribution(document: &mut Document, attribution: &Attribution, result: usize, total: &Figure) {
    let cell = |effects: &[Figure]| Cell::from(Number::difference(&effects[result]));
    let methods: Vec<&Vec<Vec<Figure>>> =
        [&attribution.alone, &attribution.in_sequence].into_iter().chain(&attribution.shapley).collect();
    let row = |label: &str, cells: Vec<Cell>| [vec![Cell::from(label)], cells].concat();
    let mut rows: Vec<Vec<Cell>> = attribution
        .parts
        .iter()
        .enumerate()
        .map(|(at, part)| row(part, methods.iter().map(|method| cell(&method[at])).collect()))
        .collect();
    rows.push(row("interaction", vec![cell(&attribution.interaction)]));
    rows.push(row("total", vec![Number::difference(total).into(); methods.len()]));
    document.table(
        format!("Attribution of the change in {}", total.name),
        ["part", "alone", "in sequence", "Shapley"].into_iter().take(1 + methods.len()),
        rows,
    );
    if attribution.shapley.is_none() {
        document.text(format!("Shapley values are given for at most {MOST_SHAPLEY_PARTS} parts."));
    }
    let alone = attribution
        .parts
        .iter()
        .zip(&attribution.alone)
        .map(|(part, effects)| (format!("{part} alone"), effects[result].value));
    let shape = Shape::Waterfall {
        steps: alone.chain([("interaction".into(), attribution.interaction[result].value)]).collect(),
        total: "total".into(),
    };
    document.chart(
        format!("Where the change in {} comes from", total.name),
        "",
        &unit_label(&total.value_type),
        Style::of(&total.value_type),
        shape,
    );
}

fn describe_groups(document: &mut Document, Breakdown { column, result, groups }: &Breakdown) {
    let count = |count: usize| Cell::from(Number::exact(count as f64, Style::Plain));
    let row = |group: &Group| {
        let base = Number::exact(group.base, Style::Money).into();
        let difference = Number::difference(&group.difference).into();
        vec![Cell::from(&*group.label), count(group.rows), count(group.gainers), count(group.losers), base, difference]
    };
    document.table(
        format!("Who gains and who loses: {result} by {column}"),
        [column, "rows", "gain", "lose", "base", "difference"],
        groups.iter().map(row).collect(),
    );
    let (labels, values) = groups.iter().map(|group| (group.label.clone(), group.difference.value)).unzip();
    document.chart(
        format!("Change in {result} by {column}"),
        column,
        "EUR",
        Style::Money,
        Shape::Bars { labels, series: vec![(result.clone(), values)] },
    );
}
