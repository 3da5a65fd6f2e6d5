//! What is kept of a run in order to report it or compare it, in memory or in a run folder.

use super::document::{Cell, Document, Number, Shape, Style};
use crate::data::Location;
use crate::economy::Scenario;
use crate::model::unit::Type;
use crate::model::{Definition, Kind};
use crate::product::Product;
use crate::projection::{Manifest, Projection};
use crate::run::{Figure, Output, Run, quantile};
use crate::syntax::diagnostic::{Diagnostic, Outcome, counted, error, listed};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// The file of a run folder that holds its summary.
pub const FILE: &str = "detail.json";
const FORMAT: u32 = 1;
pub const YEARS: &str = "years from the valuation date";

#[derive(Deserialize, Serialize)]
pub struct Summary {
    format: u32,
    pub name: String,
    pub manifest: Manifest,
    pub main_result: Option<String>,
    #[serde(with = "stored_figures")]
    pub figures: Vec<Figure>,
    pub scenarios: usize,
    pub steps_per_year: f64,
    /// The valuation date, then the end of each step.
    pub dates: Vec<String>,
    /// For each output, its mean and its central value at each step.
    pub by_date: IndexMap<String, [Vec<f64>; 2]>,
    /// For each definition, where it comes from and its text with all that changed it.
    pub definitions: IndexMap<String, [String; 2]>,
    /// The one scenario that was run in place of them all.
    #[serde(skip)]
    only: Option<Scenario>,
    /// The run itself, if the summary holds it.
    #[serde(skip)]
    pub run: Option<Run>,
}

impl Summary {
    pub fn new(product: &Product, projection: &Projection, run: Run) -> Summary {
        let summary = Summary::of(product, projection, &run);
        Summary { run: Some(run), ..summary }
    }

    /// The summary of a run that is kept elsewhere.
    pub fn of(product: &Product, projection: &Projection, run: &Run) -> Summary {
        let model = &projection.model;
        let definition = |(id, definition): (usize, &Definition)| {
            let name = if definition.kind == Kind::Result {
                format!("result {}", definition.name)
            } else {
                model.full_name(id)
            };
            let citation =
                definition.origin.citation.as_ref().map(|citation| format!(" ({citation})")).unwrap_or_default();
            (name, [format!("{}{citation}", definition.origin.name), text_in_force(definition)])
        };
        Summary {
            format: FORMAT,
            name: product.name.clone(),
            manifest: run.manifest.clone(),
            main_result: product.stated(|specification| specification.main_result.clone()).map(|(name, _)| name),
            figures: run.figures.clone(),
            scenarios: run.scenarios.len(),
            steps_per_year: run.clock.steps_per_year,
            dates: (0..=run.clock.steps).map(|step| run.clock.date(step).to_string()).collect(),
            by_date: run
                .by_date
                .iter()
                .map(|output| (output.name.clone(), [output.mean.clone(), output.central.clone()]))
                .collect(),
            definitions: model.definitions.iter().enumerate().map(definition).collect(),
            only: run.detail.only,
            run: None,
        }
    }

    pub fn is_saved_in(folder: &Location) -> bool {
        folder.join(FILE).is_file()
    }

    pub fn read(folder: &Location) -> Outcome<Summary> {
        let file = folder.join(FILE).read()?;
        let unreadable = |cause: String| {
            error(format!("cannot read {}: {cause}", file.location))
                .hint("write the folder again with `avenant run --out`")
        };
        let value: serde_json::Value =
            serde_json::from_slice(&file.bytes).map_err(|cause| unreadable(cause.to_string()))?;
        if value["format"] != FORMAT {
            return Err(unreadable(format!(
                "it has format {}, and this version reads format {FORMAT}",
                value["format"]
            ))
            .into());
        }
        let summary: Summary = serde_json::from_value(value).map_err(|cause| unreadable(cause.to_string()))?;
        if summary.dates.is_empty()
            || summary.by_date.values().flatten().any(|values| values.len() + 1 != summary.dates.len())
        {
            return Err(unreadable("its outputs do not fit its dates".into()).into());
        }
        Ok(Summary { name: folder.to_string(), ..summary })
    }

    pub fn figure(&self, name: &str) -> Result<&Figure, Diagnostic> {
        self.figures.iter().find(|figure| figure.name == name).ok_or_else(|| {
            let names = || self.figures.iter().map(|figure| &figure.name);
            error(format!("{} has no result `{name}`", self.name))
                .suggest(name, names())
                .or_hint(format!("its results are {}", listed(names(), "and")))
        })
    }

    /// The result asked for, else the product's main one, else its first.
    pub fn main_figure(&self, asked: Option<&str>) -> Result<&Figure, Diagnostic> {
        let first = self.figures.first().map(|figure| figure.name.as_str());
        let name = asked.or(self.main_result.as_deref()).or(first);
        self.figure(name.ok_or_else(|| {
            error(format!("{} has no result", self.name)).hint("add one: `result name = mean(total(...))`")
        })?)
    }

    pub fn years(&self) -> Vec<f64> {
        (1..self.dates.len()).map(|step| step as f64 / self.steps_per_year).collect()
    }

    /// "euro-savings with partial_guarantee".
    pub fn label(&self) -> String {
        let options = &self.manifest.options;
        let changes: Vec<String> = options
            .with
            .iter()
            .cloned()
            .chain(options.set.iter().map(|(name, value)| format!("{name}={value}")))
            .collect();
        if changes.is_empty() { self.name.clone() } else { format!("{} with {}", self.name, changes.join(", ")) }
    }

    /// "40 steps from 2025-12-31, 2000 scenarios".
    pub fn extent(&self) -> String {
        let scenarios = match (self.scenarios, self.only) {
            (0, _) => "central path only".into(),
            (1, Some(scenario)) if self.manifest.scenarios > 1 => format!("{scenario} only"),
            (count, _) => counted(count, "scenario"),
        };
        format!("{} from {}, {scenarios}", counted(self.dates.len() - 1, "step"), self.dates[0])
    }

    /// The report of one run, with a chart of each of its outputs by date.
    pub fn document(&self, description: &str, outputs: &[Output]) -> Document {
        let mut document = Document::titled(self.label(), self.extent());
        document.blocks.extend((!description.is_empty()).then(|| super::document::Block::Text(description.into())));
        for figure in self.headline_figures(None) {
            document.headline(&figure.name, Number::of(figure), first_sentence(&figure.description));
        }
        let row = |figure: &Figure| {
            vec![Cell::from(&*figure.name), Number::of(figure).into(), Cell::from(&*figure.description)]
        };
        document.table("Results", ["result", "value", "meaning"], self.figures.iter().map(row).collect());
        let outputs =
            outputs.iter().filter(|output| output.mean.len() > 1 && output.mean.iter().any(|value| *value != 0.0));
        for (position, output) in outputs.enumerate() {
            document.blocks.extend((position == 0).then(|| super::document::Block::Heading("Over time".into())));
            self.fan(&mut document, &output.name, output);
        }
        document.manifests.push((self.label(), self.manifest.clone()));
        document
    }

    /// The main result, then the first others, up to four.
    pub fn headline_figures(&self, asked: Option<&str>) -> Vec<&Figure> {
        let main = self.main_figure(asked).ok();
        let others = self.figures.iter().filter(|figure| main.is_none_or(|main| main.name != figure.name));
        main.into_iter().chain(others).take(4).collect()
    }

    pub fn fan(&self, document: &mut Document, title: &str, output: &Output) {
        let x = self.years();
        let style = Style::of(&output.value_type);
        let sorted = output.paths.iter().filter(|paths| paths.len() > 1).map(|paths| {
            let mut sorted = paths.clone();
            sorted.sort_by(f64::total_cmp);
            sorted
        });
        let sorted: Vec<Vec<f64>> = sorted.collect();
        let shape = if sorted.iter().all(|values| values.first() == values.last()) {
            Shape::Lines { x, series: vec![(output.name.clone(), output.mean.clone())] }
        } else {
            let percentiles =
                [0.05, 0.25, 0.75, 0.95].map(|level| sorted.iter().map(|values| quantile(values, level)).collect());
            Shape::Fan {
                x,
                percentiles,
                series: vec![("mean".into(), output.mean.clone()), ("central path".into(), output.central.clone())],
            }
        };
        document.chart(title, YEARS, &unit_label(&output.value_type), style, shape);
    }
}

pub fn unit_label(value_type: &Type) -> String {
    value_type.to_string().replace("money", "EUR")
}

pub fn first_sentence(text: &str) -> &str {
    text.split_inclusive(". ").next().unwrap_or_default().trim()
}

/// A definition as it stands: the last text that overrides it, or else its own, then each adjustment.
fn text_in_force(definition: &Definition) -> String {
    let last_override = definition.changes.iter().rposition(|change| !change.adjusts);
    let changes = definition.changes[last_override.unwrap_or(0)..].iter().map(|change| match change.amendment {
        Some(_) => change.span.unindented(),
        None => format!("{} = {}", definition.name, change.span.text()),
    });
    last_override
        .is_none()
        .then(|| definition.span.unindented())
        .into_iter()
        .chain(changes)
        .collect::<Vec<_>>()
        .join("\n")
}

/// The stored form of a figure, which does not follow the internal types.
mod stored_figures {
    use crate::run::Figure;
    use crate::study::document::Style;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    const STYLES: [(Style, &str); 5] = [
        (Style::Plain, "number"),
        (Style::Money, "money"),
        (Style::Percent, "rate"),
        (Style::Date, "date"),
        (Style::Boolean, "boolean"),
    ];

    #[derive(Deserialize, Serialize)]
    struct Stored {
        name: String,
        description: String,
        kind: String,
        value: f64,
        influence: Option<Vec<f64>>,
        scenarios_in_draw: std::num::NonZeroUsize,
    }

    pub fn serialize<S: Serializer>(figures: &[Figure], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(figures.iter().cloned().map(|figure| {
            Stored {
                kind: STYLES
                    .iter()
                    .find(|(style, _)| *style == Style::of(&figure.value_type))
                    .map_or("number", |(_, kind)| kind)
                    .into(),
                scenarios_in_draw: figure.scenarios_in_draw.try_into().unwrap_or(std::num::NonZeroUsize::MIN),
                name: figure.name,
                description: figure.description,
                value: figure.value,
                influence: figure.influence,
            }
        }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Figure>, D::Error> {
        let figure = |stored: Stored| Figure {
            value_type: STYLES
                .iter()
                .find(|(_, kind)| *kind == stored.kind)
                .map_or(Style::Plain, |(style, _)| *style)
                .value_type(),
            scenarios_in_draw: stored.scenarios_in_draw.get(),
            name: stored.name,
            description: stored.description,
            value: stored.value,
            influence: stored.influence,
        };
        Ok(Vec::deserialize(deserializer)?.into_iter().map(figure).collect())
    }
}
