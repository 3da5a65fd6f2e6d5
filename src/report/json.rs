//! Results as JSON.

use crate::run::{Figure, Run};
use crate::study::compare::{Attribution, Comparison, Impact};
use crate::study::document::Number;
use crate::study::sweep::Sweep;
use crate::study::{Document, Summary};
use crate::syntax::diagnostic::Diagnostic;
use serde_json::{Map, Value, json};

pub fn run(run: &Run) -> Value {
    json!({"results": figures(&run.figures), "warnings": warnings(&run.warnings), "manifest": run.manifest})
}

pub fn comparison(comparison: &Comparison) -> Value {
    let change = |impact: &Impact| {
        let parts = |attribution: &Attribution, effects: &[Vec<Figure>]| -> Map<_, _> {
            attribution.parts.iter().cloned().zip(effects.iter().map(|effect| figures(effect))).collect()
        };
        let attribution = impact.attribution.as_ref().map(|own| {
            let shapley = own.shapley.as_ref().map(|effects| parts(own, effects));
            json!({"alone": parts(own, &own.alone), "interaction": figures(&own.interaction), "in_sequence": parts(own, &own.in_sequence), "shapley": shapley})
        });
        let groups = impact.breakdowns.iter().map(|breakdown| {
let groups = breakdown.groups.iter().map(|group| {
                let difference = Number::of(&group.difference);
                json!({"label": group.label, "rows": group.rows, "gainers": group.gainers, "losers": group.losers, "base": group.base, "difference": difference})
            });
            json!({"column": breakdown.column, "result": breakdown.result, "groups": Vec::from_iter(groups)})
        });
        json!({
            "name": impact.name,
            "results": figures(&impact.summary.figures),
            "differences": figures(&impact.differences),
            "moves_nothing": impact.moves_nothing(),
            "first_difference": impact.parting.as_ref().map(|parting| json!({"step": parting.step, "date": comparison.base.dates[parting.step], "outputs": parting.outputs})),
            "definitions": impact.definitions,
            "attribution": attribution,
            "by": Vec::from_iter(groups),
        })
    };
    json!({"base": figures(&comparison.base.figures), "changes": Vec::from_iter(comparison.impacts.iter().map(change)), "manifest": comparison.base.manifest})
}

pub fn sweep(sweep: &Sweep) -> Value {
    let point = |(values, summary): &(Vec<String>, Summary)| {
        let value = |text: &String| crate::study::sweep::number(text).map_or_else(|| json!(text), Value::from);
        let parameters: Map<_, _> =
            sweep.axes.iter().map(|axis| axis.name.clone()).zip(values.iter().map(value)).collect();
        json!({"parameters": parameters, "results": figures(&summary.figures)})
    };
    json!({"points": Vec::from_iter(sweep.points.iter().map(point)), "manifest": sweep.points.first().map(|(_, summary)| &summary.manifest)})
}

pub fn document(document: &Document) -> Value {
    let manifest = document.manifests.first().map(|(_, manifest)| manifest);
    json!({"title": document.title, "results": figures(&document.results), "blocks": document.blocks, "manifest": manifest})
}

pub fn figures(figures: &[Figure]) -> Value {
    let entry = |figure: &Figure| {
        (figure.name.clone(), json!({"value": figure.value, "standard_error": figure.standard_error()}))
    };
    figures.iter().map(entry).collect::<Map<_, _>>().into()
}

pub fn warnings(warnings: &[Diagnostic]) -> Value {
    let entry = |warning: &Diagnostic| json!({"message": warning.message, "place": warning.labels.first().map(|(span, _)| span.place()), "notes": warning.notes});
    warnings.iter().map(entry).collect()
}

/// An object, with its warnings added.
pub fn with_warnings(object: &impl serde::Serialize, found: &[Diagnostic]) -> Value {
    let mut value = json!(object);
    value["warnings"] = warnings(found);
    value
}

pub fn text(value: &Value) -> String {
    format!("{value:#}\n")
}
