//! XTbML, the Society of Actuaries' format for rate tables. A table becomes one column for each axis, then `value`.

use super::sheet::Held;
use super::{File, Sheet};
use crate::syntax::diagnostic::{Diagnostic, error};
use roxmltree::{Document, Node};

/// `wanted` is the number of the table, from 1. A select table comes before its ultimate one.
pub(super) fn read(file: &File, wanted: Option<&str>) -> Result<Sheet, Diagnostic> {
    let text = file.decoded()?.0;
    let fault = |cause: &str, hint: &str| error(format!("{} {cause}", file.location)).hint(hint);
    let document = Document::parse(&text)
        .map_err(|cause| fault(&format!("is not well-formed XML: {cause}"), "download it again"))?;
    let tables: Vec<Node> = document.root_element().children().filter(|node| node.has_tag_name("Table")).collect();
    let table = match (wanted.and_then(|number| number.parse::<usize>().ok()?.checked_sub(1)), &tables[..]) {
        (_, []) => Err(fault("holds no XTbML table", "give a table of the Society of Actuaries, or a CSV file")),
        (None, [only]) if wanted.is_none() => Ok(only),
        (number, _) => number.and_then(|number| tables.get(number)).ok_or_else(|| {
            fault(
                &format!("holds {} tables", tables.len()),
                "choose one in product.yaml: `sheet: 1` is the select table, and `sheet: 2` the ultimate one",
            )
        }),
    }?;
    let texts = |tag: &'static str| {
        table
            .descendants()
            .filter(move |node| node.has_tag_name(tag))
            .map(|node| node.text().unwrap_or_default().trim())
    };
    if texts("ScalingFactor").any(|factor| factor.parse() != Ok(0.0)) {
        return Err(fault("has a scaling factor, which is not read", "save its values as CSV"));
    }
    let mut axes: Vec<&str> = texts("AxisName").collect();
    // Some tables declare an axis of one value, and do not nest their values in it.
    let first_value = table.descendants().find(|node| node.has_tag_name("Y"));
    if first_value.is_some_and(|value| value.ancestors().filter(|node| node.has_attribute("t")).count() < axes.len()) {
        let mut is_single = texts("MinScaleValue").zip(texts("MaxScaleValue")).map(|(low, high)| low == high);
        axes.retain(|_| is_single.next() != Some(true));
    }
    let mut sheet = Sheet::new(file.location.to_string(), Some(b','));
    sheet.notes.push("XTbML".into());
    sheet.push_row(1, axes.iter().chain(&["value"]).map(|heading| (*heading, Held::Text)))?;
    let mut line = 1;
    let mut counted = 0;
    for cell in table
        .descendants()
        .filter(|node| node.has_tag_name("Y") && node.text().is_some_and(|text| !text.trim().is_empty()))
    {
        (line, counted) = (line + text[counted..cell.range().start].matches('\n').count(), cell.range().start);
        let mut keys: Vec<&str> = cell.ancestors().filter_map(|node| node.attribute("t")).collect();
        keys.reverse();
        if keys.len() != axes.len() {
            return Err(fault(&format!("has a value on line {line} that does not fit its axes"), "download it again"));
        }
        sheet.push_row(line, keys.into_iter().chain(cell.text()).map(|text| (text, Held::Number)))?;
    }
    Ok(sheet)
}
