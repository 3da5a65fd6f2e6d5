//! How one run differs from another.

use super::attribution::Attribution;
use super::groups::{Group, Grouping};
use crate::projection::Projection;
use crate::run::{Detail, Figure, Run};
use crate::study::document::Change;
use crate::study::runner::{Runner, Variant};
use crate::study::summary::Summary;
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};

pub struct Impact {
    pub name: String,
    pub summary: Summary,
    /// For each result that both runs have.
    pub differences: Vec<Figure>,
    pub definitions: Vec<Change>,
    pub parting: Option<Parting>,
    pub attribution: Option<Attribution>,
    pub breakdowns: Vec<Breakdown>,
}

/// The first step at which an output differs, with those that do.
pub struct Parting {
    pub step: usize,
    pub outputs: Vec<String>,
}

/// Who gains and who loses on one result, by one column.
pub struct Breakdown {
    pub column: String,
    pub result: String,
    pub groups: Vec<Group>,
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

    fn with_data(&self) -> Result<(&Projection, &Run), Diagnostic> {
        let fault = || error("`--by` needs the data, which a run folder does not hold").hint("compare the products");
        self.projection.as_ref().zip(self.summary.run.as_ref()).ok_or_else(fault)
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

impl Impact {
    pub(super) fn new(name: String, base: &Side, changed: Side, by: &[String]) -> Outcome<Impact> {
        let mut breakdowns = vec![];
        for column in by {
            let (before, after) = (base.with_data()?, changed.with_data()?);
            let grouping = Grouping::new(before.0, column)?;
            for (result, groups) in grouping.differences(before, after)? {
                breakdowns.push(Breakdown { column: grouping.column.clone(), result, groups });
            }
        }
        let (before, after) = (&base.summary, changed.summary);
        let difference = |figure: &Figure| Some(after.figure(&figure.name).ok()?.plus(-1.0, figure));
        Ok(Impact {
            name,
            differences: before.figures.iter().filter_map(difference).collect(),
            definitions: changed_definitions(before, &after),
            parting: parting(before, &after),
            attribution: None,
            breakdowns,
            summary: after,
        })
    }

    pub(super) fn difference(&self, name: &str) -> Option<&Figure> {
        self.differences.iter().find(|figure| figure.name == name)
    }

    pub fn moves_nothing(&self) -> bool {
        let is_still =
            |figure: &Figure| figure.value == 0.0 && figure.influence.iter().flatten().all(|pull| *pull == 0.0);
        self.parting.is_none() && !self.differences.is_empty() && self.differences.iter().all(is_still)
    }
}

fn changed_definitions(before: &Summary, after: &Summary) -> Vec<Change> {
    let names: indexmap::IndexSet<&String> = before.definitions.keys().chain(after.definitions.keys()).collect();
    let change = |name: &String| {
        let (old, new) = (before.definitions.get(name), after.definitions.get(name));
        let [was, is] = [old, new].map(|side| side.map(|[_, text]| text.clone()).unwrap_or_default());
        let source = old.or(new).map(|[source, _]| source.clone()).unwrap_or_default();
        (was != is).then(|| Change { name: name.clone(), source, before: was, after: is })
    };
    names.into_iter().filter_map(change).collect()
}

fn parting(before: &Summary, after: &Summary) -> Option<Parting> {
    let shared = before.dates.iter().zip(&after.dates).take_while(|(one, other)| one == other).count();
    (1..shared).find_map(|step| {
        let is_apart = |(old, new): (&Vec<f64>, &Vec<f64>)| {
            (old[step - 1] - new[step - 1]).abs() > 1e-12 * old[step - 1].abs().max(1.0)
        };
        let differs = |(name, old): &(&String, &[Vec<f64>; 2])| {
            after.by_date.get(*name).is_some_and(|new| old.iter().zip(new).any(is_apart))
        };
        let outputs: Vec<String> = before.by_date.iter().filter(differs).map(|(name, _)| name.clone()).collect();
        (!outputs.is_empty()).then_some(Parting { step, outputs })
    })
}
