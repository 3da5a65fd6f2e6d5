//! Self-contained pages. The templates escape every text; only the charts, which escape their own, are marked safe.

use super::{chart, number};
use crate::study::Document;
use crate::study::document::{Block, Cell, Number};
use crate::syntax::diagnostic::{Diagnostic, error};
use minijinja::Environment;
use serde::Serialize;
use serde_json::{Value, json};

fn render(template: &str, context: impl Serialize) -> Result<String, Diagnostic> {
    let mut environment = Environment::new();
    let templates = [
        ("page.html", include_str!("templates/page.html")),
        ("warnings.html", include_str!("templates/warnings.html")),
        ("report.html", include_str!("templates/report.html")),
        ("product.html", include_str!("templates/product.html")),
    ];
    let added = templates.into_iter().try_for_each(|(name, text)| environment.add_template(name, text));
    let page = added.and_then(|()| environment.get_template(template)?.render(minijinja::value::Serde(&context)));
    page.map_err(|cause| error(format!("cannot write the page: {cause}")))
}

/// `outline` is an [`Outline`](crate::study::outline::Outline) with its `warnings`.
pub fn product(outline: &Value) -> Result<String, Diagnostic> {
    render("product.html", outline)
}

pub fn report(document: &Document, warnings: &[Diagnostic]) -> Result<String, Diagnostic> {
    let figure = |own: &Number| json!({"value": number::value(own), "error": number::error(own)});
    let block = |block: &Block| match block {
        Block::Headline(row) => {
            json!({"kind": "headline", "content": Vec::from_iter(row.iter().map(|one| json!({"label": one.label, "note": one.note, "number": figure(&one.number)})))})
        }
        Block::Table(table) => {
            let cell = |cell: &Cell| match cell {
                Cell::Text(text) => json!({"value": text}),
                Cell::Number(own) => figure(own),
            };
            let rows: Vec<Value> = table.rows.iter().map(|row| row.iter().map(cell).collect()).collect();
            let numeric: Vec<bool> = (0..table.columns.len()).map(|column| table.is_numeric(column)).collect();
            json!({"kind": "table", "title": table.title, "columns": table.columns, "numeric": numeric, "rows": rows})
        }
        Block::Chart(own) => json!({"kind": "chart", "title": own.title, "svg": chart::svg(own)}),
        Block::Heading(_) | Block::Text(_) | Block::Changes(_) => json!(block),
    };
    let blocks: Vec<Value> = document.blocks.iter().map(block).collect();
    let warnings = super::json::warnings(warnings);
    render(
        "report.html",
        json!({"title": document.title, "subtitle": document.subtitle, "blocks": blocks, "warnings": warnings, "manifests": document.manifests}),
    )
}
