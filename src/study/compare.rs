//! The impact of changes against a base, on the same scenarios.

use super::Runner;
use super::attribution::{Attribution, MOST_SHAPLEY_PARTS, attribute};
use super::document::{Block, Cell, Change, Document, Number, Shape, Style};
use super::groups::{Group, Grouping};
use super::summary::{Summary, YEARS, first_sentence, unit_label};
use crate::product::{Options, Product};
use crate::projection::{Composed, Projection};
use crate::run::{Detail, Figure, Output};
use crate::syntax::ast::Member;
use crate::syntax::diagnostic::{Outcome, warning};

const MOST_OUTPUTS_CHARTED: usize = 4;

/// A product with its options.
pub type Variant<'a> = (&'a Product, &'a Options);

pub struct Comparison {
    pub base: Summary,
    pub impacts: Vec<Impact>,
}

pub struct Impact {
    pub name: String,
    pub summary: Summary,
    /// For each result that both runs have.
    pub differences: Vec<Figure>,
    pub definitions: Vec<Change>,
    /// The first step at which an output differs, with those that do.
    pub parting: Option<(usize, Vec<String>)>,
    pub attribution: Option<Attribution>,
    /// For each column and each result by row: the groups.
    pub groups: Vec<(String, String, Vec<Group>)>,
}

/// One side of a comparison, with the projection that it came from if it was run here.
pub struct Side {
    pub summary: Summary,
    projection: Option<Projection>,
}

impl Side {
    pub fn saved(summary: Summary) -> Side {
        Side { summary, projection: None }
    }

    pub fn run(runner: &Runner, (product, options): Variant, by_row: bool) -> Outcome<Side> {
        let summary = runner.summary(
            product,
            options,
            &Detail { by_date: true, by_row, keep_paths: true, ..Detail::default() },
        )?;
        Ok(Side { summary, projection: by_row.then(|| Projection::new(product, options)).transpose()? })
    }
}

impl Comparison {
    /// Each change is a list of amendments and `NAME=VALUE` settings, which apply together.
    pub fn of_changes(
        runner: &Runner,
        (product, options): Variant,
        changes: &[Vec<String>],
        by: &[String],
    ) -> Outcome<Comparison> {
        changes.iter().try_for_each(|change| Projection::new(product, &options.changed(change)).map(drop))?;
        let base = Side::run(runner, (product, options), !by.is_empty())?;
        let mut impacts = vec![];
        for change in changes {
            let changed = Side::run(runner, (product, &options.changed(change)), !by.is_empty())?;
            let mut impact = Impact::new(change.join(","), &base, changed, by)?;
            let parts = parts_of(product, options, change)?;
            let shared = |summary: &Summary| {
                impact
                    .differences
                    .iter()
                    .map(|figure| Ok(summary.figure(&figure.name)?.clone()))
                    .collect::<Outcome<Vec<_>>>()
            };
            let run =
                |subset: &[String]| shared(&runner.summary(product, &options.changed(subset), &Detail::default())?);
            match (parts.len() > 1)
                .then(|| attribute(&parts, &shared(&base.summary)?, &shared(&impact.summary)?, run))
                .transpose()
            {
                Ok(attribution) => impact.attribution = attribution,
                Err(faults) => runner.warn(
                    warning(format!(
                        "`{}` is not attributed: some of its parts do not run without the others",
                        impact.name
                    ))
                    .note(faults.0.first().map(|fault| fault.message.clone()).unwrap_or_default()),
                ),
            }
            impacts.push(impact);
        }
        Ok(Comparison { base: base.summary, impacts })
    }

    pub fn of_sides(base: Side, other: Side, by: &[String]) -> Outcome<Comparison> {
        let impacts = vec![Impact::new(other.summary.name.clone(), &base, other, by)?];
        Ok(Comparison { base: base.summary, impacts })
    }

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
            effects.iter().for_each(|(impact, effect)| {
                document.headline(&impact.name, Number::difference(effect), &format!("change in {}", main.name))
            });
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

/// What a change is made of. An amendment that only uses other amendments stands for them.
fn parts_of(product: &Product, options: &Options, change: &[String]) -> Outcome<Vec<String>> {
    let library = Composed::new(product, &options.changed(change))?.library;
    let used = |member: &Member| match member {
        Member::Use(name) if library.amendments.get(name).is_some() && library.rules.get(name).is_none() => {
            Some(name.text.clone())
        }
        _ => None,
    };
    let parts = match change {
        [only] => library.amendments.named(only).and_then(|amendment| amendment.members.iter().map(used).collect()),
        _ => None,
    };
    Ok(parts.unwrap_or_else(|| change.to_vec()))
}

impl Impact {
    fn new(name: String, base: &Side, changed: Side, by: &[String]) -> Outcome<Impact> {
        let (before, after) = (&base.summary, &changed.summary);
        let differences = before
            .figures
            .iter()
            .filter_map(|figure| Some(after.figure(&figure.name).ok()?.plus(-1.0, figure)))
            .collect();
        let mut groups = vec![];
        for column in by {
            let (Some(first), Some(second)) = (
                base.projection.as_ref().zip(before.run.as_ref()),
                changed.projection.as_ref().zip(after.run.as_ref()),
            ) else {
                return Err(crate::syntax::diagnostic::error(
                    "`--by` needs the data, which a run folder does not hold",
                )
                .hint("compare the products")
                .into());
            };
            let grouping = Grouping::new(first.0, column)?;
            groups.extend(
                grouping
                    .differences(first, second)?
                    .into_iter()
                    .map(|(result, groups)| (grouping.column.clone(), result, groups)),
            );
        }
        let (definitions, parting) = (changed_definitions(before, after), parting(before, after));
        Ok(Impact { name, summary: changed.summary, differences, definitions, parting, attribution: None, groups })
    }

    fn difference(&self, name: &str) -> Option<&Figure> {
        self.differences.iter().find(|figure| figure.name == name)
    }

    pub fn moves_nothing(&self) -> bool {
        let is_still =
            |figure: &Figure| figure.value == 0.0 && figure.influence.iter().flatten().all(|pull| *pull == 0.0);
        self.parting.is_none() && !self.differences.is_empty() && self.differences.iter().all(is_still)
    }

    fn describe(&self, document: &mut Document, base: &Summary, main: &Figure) {
        if self.moves_nothing() {
            document.text("This change moves nothing: every result and every output is the same as in the base.");
        } else {
            for (before, difference) in base
                .headline_figures(Some(&main.name))
                .into_iter()
                .filter_map(|figure| Some((figure, self.difference(&figure.name)?)))
            {
                document.headline(
                    &format!("change in {}", before.name),
                    Number::difference(difference),
                    first_sentence(&before.description),
                );
            }
            self.describe_results(document, base);
        }
        if let Some((attribution, position)) = self
            .attribution
            .as_ref()
            .filter(|_| !self.moves_nothing())
            .zip(self.differences.iter().position(|figure| figure.name == main.name))
        {
            describe_attribution(document, attribution, position, &self.differences[position]);
        }
        self.groups
            .iter()
            .filter(|(_, result, _)| self.groups.iter().all(|other| other.1 != main.name) || *result == main.name)
            .for_each(|groups| describe_groups(document, groups));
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
            Some((step, outputs)) => document.text(format!(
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

fn describe_groups(document: &mut Document, (column, result, groups): &(String, String, Vec<Group>)) {
    let count = |count: usize| Cell::from(Number::exact(count as f64, Style::Plain));
    let row = |group: &Group| {
        let (base, difference) =
            (Number::exact(group.base, Style::Money).into(), Number::difference(&group.difference).into());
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

fn changed_definitions(before: &Summary, after: &Summary) -> Vec<Change> {
    let names: indexmap::IndexSet<&String> = before.definitions.keys().chain(after.definitions.keys()).collect();
    let change = |name: &String| {
        let (old, new) = (before.definitions.get(name), after.definitions.get(name));
        let [was, is] = [old, new].map(|side| side.map(|[_, text]| text.clone()).unwrap_or_default());
        (was != is).then(|| Change {
            name: name.clone(),
            source: old.or(new).map(|[source, _]| source.clone()).unwrap_or_default(),
            before: was,
            after: is,
        })
    };
    names.into_iter().filter_map(change).collect()
}

fn parting(before: &Summary, after: &Summary) -> Option<(usize, Vec<String>)> {
    let shared = before.dates.iter().zip(&after.dates).take_while(|(one, other)| one == other).count();
    (1..shared).find_map(|step| {
        let differs = |(name, old): &(&String, &[Vec<f64>; 2])| {
            let is_apart = |(old, new): (&Vec<f64>, &Vec<f64>)| {
                (old[step - 1] - new[step - 1]).abs() > 1e-12 * old[step - 1].abs().max(1.0)
            };
            after.by_date.get(*name).is_some_and(|new| old.iter().zip(new).any(is_apart))
        };
        Some((step, before.by_date.iter().filter(differs).map(|(name, _)| name.clone()).collect::<Vec<_>>()))
            .filter(|(_, names)| !names.is_empty())
    })
}
