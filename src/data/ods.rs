//! LibreOffice workbooks, whose percentages and formulas only their own XML tells apart from other cells.

use super::sheet::Held;
use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

const MOST_MARKED: usize = 20_000_000;

/// The percentages of a sheet and its formulas that have no value, by row and column.
pub(super) fn marked_cells(content: &str, sheet: &str) -> Option<FxHashMap<(u32, u32), Held>> {
    fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
        node.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
    }
    let repeats = |node: Node, name: &str| attribute(node, name).and_then(|count| count.parse().ok()).unwrap_or(1u32);
    let document = Document::parse(content).ok()?;
    let is_sheet = |node: &Node| node.tag_name().name() == "table" && attribute(*node, "name") == Some(sheet);
    let rows =
        document.descendants().find(is_sheet)?.descendants().filter(|node| node.tag_name().name() == "table-row");
    let mut marked = FxHashMap::default();
    let mut top = 0u32;
    for row in rows {
        let bottom = top.saturating_add(repeats(row, "number-rows-repeated"));
        let mut left = 0u32;
        for cell in row.children().filter(|node| node.tag_name().name().ends_with("table-cell")) {
            let right = left.saturating_add(repeats(cell, "number-columns-repeated"));
            let held = match attribute(cell, "value-type") {
                Some("percentage") => Some(Held::Percentage),
                None if attribute(cell, "formula").is_some() && !cell.has_children() => Some(Held::Formula),
                _ => None,
            };
            if let Some(held) = held {
                let places = (top..bottom).flat_map(|row| (left..right).map(move |column| ((row, column), held)));
                marked.extend(places.take(MOST_MARKED.saturating_sub(marked.len())));
            }
            left = right;
        }
        top = bottom;
    }
    Some(marked)
}
