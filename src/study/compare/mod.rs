//! The impact of changes against a base, on the same scenarios.

mod attribution;
mod groups;
mod impact;
mod writing;

pub use attribution::Attribution;
pub use impact::{Impact, Side};

use super::runner::{Runner, Variant};
use super::summary::Summary;
use crate::product::{Options, Product};
use crate::projection::{Composed, Projection};
use crate::run::{Detail, Figure};
use crate::syntax::ast::Member;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, warning};
use attribution::attribute;

pub struct Comparison {
    pub base: Summary,
    pub impacts: Vec<Impact>,
}

impl Comparison {
    /// Each change is a list of amendments and `NAME=VALUE` settings, which apply together.
    pub fn of_changes(
        runner: &Runner,
        (product, options): Variant,
        changes: &[Vec<String>],
        by: &[String],
    ) -> Outcome<Comparison> {
        // A faulty change is refused before anything is run.
        for change in changes {
            Projection::new(product, &options.changed(change))?;
        }
        let base = Side::run(runner, (product, options), !by.is_empty())?;
        let mut impacts = vec![];
        for change in changes {
            let changed = Side::run(runner, (product, &options.changed(change)), !by.is_empty())?;
            let mut impact = Impact::new(change.join(","), &base, changed, by)?;
            let parts = parts_of(product, options, change)?;
            if parts.len() > 1 {
                match attribution(runner, (product, options), &parts, &base.summary, &impact) {
                    Ok(attribution) => impact.attribution = Some(attribution),
                    Err(faults) => runner.warn(not_attributed(&impact.name, &faults)),
                }
            }
            impacts.push(impact);
        }
        Ok(Comparison { base: base.summary, impacts })
    }

    pub fn of_sides(base: Side, other: Side, by: &[String]) -> Outcome<Comparison> {
        let impacts = vec![Impact::new(other.summary.name.clone(), &base, other, by)?];
        Ok(Comparison { base: base.summary, impacts })
    }
}

fn attribution(
    runner: &Runner,
    (product, options): Variant,
    parts: &[String],
    base: &Summary,
    impact: &Impact,
) -> Outcome<Attribution> {
    let shared = |summary: &Summary| -> Outcome<Vec<Figure>> {
        impact.differences.iter().map(|figure| Ok(summary.figure(&figure.name)?.clone())).collect()
    };
    let run = |subset: &[String]| shared(&runner.summary(product, &options.changed(subset), &Detail::default())?);
    attribute(parts, &shared(base)?, &shared(&impact.summary)?, run)
}

fn not_attributed(change: &str, faults: &Faults) -> Diagnostic {
    warning(format!("`{change}` is not attributed: some of its parts do not run without the others"))
        .note(faults.0.first().map(|fault| fault.message.clone()).unwrap_or_default())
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
