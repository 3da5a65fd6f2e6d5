//! A document as a workbook: numbers stay numbers, texts stay texts, and charts are Excel's own.

use crate::study::Document;
use crate::study::document::{self, Block, Cell, Number, Series, Shape, Style, Table};
use crate::syntax::diagnostic::{Diagnostic, error};
use rust_xlsxwriter::{
    Chart, ChartFormat, ChartType, Color, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

const CHARTS: &str = "Charts";
const CHART_ROWS: u32 = 19;
const LONGEST_TEXT: usize = 32_000;

type Written = Result<(), XlsxError>;

pub fn report(document: &Document, warnings: &[Diagnostic]) -> Result<Vec<u8>, Diagnostic> {
    let build = || {
        let (mut report, mut charts, mut manifest) = (Page::new("Report")?, Page::new(CHARTS)?, Page::new("Manifest")?);
        report.line(&[&document.title], &Format::new().set_bold().set_font_size(16))?;
        report.line(&[&document.subtitle], &Format::new().set_font_color(Color::Gray))?;
        warnings.iter().try_for_each(|warning| {
            let text = [&[format!("Warning: {}", warning.message)], &warning.notes[..]].concat().join("; ");
            report.line(&[&text], &Format::new().set_font_color(Color::Orange))
        })?;
        for block in &document.blocks {
            if let Block::Chart(chart) = block { charts.chart(chart) } else { report.block(block) }?;
        }
        for (name, own) in &document.manifests {
            manifest.line(&[name], &heading())?;
            let fixed = [
                ("product", own.product.clone()),
                ("version", own.version.clone()),
                ("seed", own.seed.to_string()),
                ("scenarios", own.scenarios.to_string()),
            ];
            let fixed = fixed
                .into_iter()
                .chain([("amendments", own.amendments.join(", "))])
                .map(|(key, value)| (key.to_owned(), value));
            fixed
                .chain(own.parameters.clone())
                .chain(own.inputs.clone())
                .try_for_each(|(key, value)| manifest.line(&[&key, &value], &Format::new()))?;
            manifest.row += 1;
        }
        let mut workbook = Workbook::new();
        [report, charts, manifest]
            .into_iter()
            .filter(|page| page.row > 0)
            .for_each(|page| workbook.push_worksheet(page.sheet));
        workbook.save_to_buffer()
    };
    build().map_err(|cause| error(format!("cannot write the workbook: {cause}")).hint("write an HTML report instead"))
}

fn heading() -> Format {
    Format::new().set_bold().set_background_color("#E4E9EE").set_border_bottom(FormatBorder::Thin).set_text_wrap()
}

fn number_format(number: &Number) -> Format {
    Format::new().set_num_format(match (number.style, number.value.abs()) {
        (Style::Percent, _) => "0.00%",
        (Style::Date, _) => "yyyy-mm-dd",
        (_, 1e5..) => "#,##0",
        (Style::Money, _) | (_, 1e3..) => "#,##0.00",
        _ => "General",
    })
}

struct Page {
    sheet: Worksheet,
    row: u32,
}

impl Page {
    fn new(name: &str) -> Result<Page, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(name)?.set_screen_gridlines(false).set_column_width(0, 38)?.set_column_range_width(1, 30, 17)?;
        Ok(Page { sheet, row: 0 })
    }

    fn text(&mut self, column: u16, text: &str, format: &Format) -> Written {
        self.sheet
            .write_string_with_format(self.row, column, text.chars().take(LONGEST_TEXT).collect::<String>(), format)
            .map(drop)
    }

    fn number(&mut self, column: u16, value: f64, like: &Number) -> Written {
        const EXCEL_DAYS_TO_1970: f64 = 25569.0;
        let value = if like.style == Style::Date { value + EXCEL_DAYS_TO_1970 } else { value };
        if value.is_finite() {
            self.sheet.write_number_with_format(self.row, column, value, &number_format(like)).map(drop)
        } else {
            Ok(())
        }
    }

    fn line(&mut self, texts: &[&str], format: &Format) -> Written {
        (0..).zip(texts).try_for_each(|(column, text)| self.text(column, text, format))?;
        self.row += 1;
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Written {
        self.row += 1;
        match block {
            Block::Heading(text) => self.line(&[text], &Format::new().set_bold().set_font_size(13)),
            Block::Text(text) => self.line(&[text], &Format::new()),
            Block::Table(table) => self.table(table),
            Block::Headline(row) => {
                let rows = row
                    .iter()
                    .map(|one| vec![Cell::from(&*one.label), one.number.into(), Cell::from(&*one.note)])
                    .collect();
                self.table(&Table {
                    title: "Headline figures".into(),
                    columns: ["figure", "value", "meaning"].map(String::from).to_vec(),
                    rows,
                })
            }
            Block::Changes(changes) => {
                self.line(&["Definitions that changed"], &Format::new().set_bold())?;
                let sides = changes
                    .iter()
                    .flat_map(|change| [[&change.name, "before", &change.before], ["", "after", &change.after]]);
                sides.into_iter().try_for_each(|line| self.line(&line, &Format::new()))
            }
            Block::Chart(_) => Ok(()),
        }
    }

    /// A column that has standard errors is followed by one that holds them.
    fn table(&mut self, table: &Table) -> Written {
        self.line(&[&table.title], &Format::new().set_bold())?;
        let has_errors = |column: usize| {
            table
                .rows
                .iter()
                .any(|row| matches!(row.get(column), Some(Cell::Number(Number { standard_error: Some(_), .. }))))
        };
        let mut places = vec![0u16];
        for (position, name) in table.columns.iter().enumerate() {
            let place = places[position];
            let format =
                heading().set_align(if table.is_numeric(position) { FormatAlign::Right } else { FormatAlign::Left });
            self.text(place, name, &format)?;
            has_errors(position).then(|| self.text(place + 1, "standard error", &format)).transpose()?;
            places.push(place.saturating_add(1 + u16::from(has_errors(position))));
        }
        for row in &table.rows {
            self.row += 1;
            for (cell, place) in row.iter().zip(&places) {
                match cell {
                    Cell::Text(text) => self.text(*place, text, &Format::new())?,
                    Cell::Number(number) => (*place..)
                        .zip([number.value].into_iter().chain(number.standard_error))
                        .try_for_each(|(at, value)| self.number(at, value, number))?,
                }
            }
        }
        self.row += 1;
        Ok(())
    }

    /// The chart's data, with the chart beside them.
    fn chart(&mut self, own: &document::Chart) -> Written {
        let numeric = |x: &[f64]| x.iter().map(|x| Number::exact(*x, Style::Plain).into()).collect::<Vec<Cell>>();
        let (kind, points, series): (_, Vec<Cell>, Vec<Series>) = match &own.shape {
            Shape::Lines { x, series } => (ChartType::ScatterStraight, numeric(x), series.clone()),
            Shape::Fan { x, percentiles, series } => {
                let named = ["5th", "25th", "75th", "95th"]
                    .iter()
                    .zip(percentiles)
                    .map(|(name, values)| (format!("{name} percentile"), values.clone()));
                (ChartType::ScatterStraight, numeric(x), series.iter().cloned().chain(named).collect())
            }
            Shape::Bars { labels, series } => {
                (ChartType::Column, labels.iter().map(|label| Cell::from(&**label)).collect(), series.clone())
            }
            Shape::Waterfall { steps, total } => {
                let values =
                    steps.iter().map(|(_, value)| *value).chain([steps.iter().map(|(_, value)| value).sum()]).collect();
                (
                    ChartType::Column,
                    steps.iter().map(|(label, _)| label).chain([total]).map(|label| Cell::from(&**label)).collect(),
                    vec![("effect".into(), values)],
                )
            }
        };
        let top = self.row;
        let count = points.len() as u32;
        let row = |(at, point): (usize, Cell)| {
            std::iter::once(point)
                .chain(series.iter().map(|(_, values)| Number::exact(values[at], own.style).into()))
                .collect()
        };
        let columns = std::iter::once(own.x_label.clone()).chain(series.iter().map(|(name, _)| name.clone())).collect();
        self.table(&Table {
            title: own.title.clone(),
            columns,
            rows: points.into_iter().enumerate().map(row).collect(),
        })?;
        self.row = self.row.max(top + CHART_ROWS) + 2;
        if count == 0 || series.is_empty() {
            return Ok(());
        }
        let mut chart = Chart::new(kind);
        for column in 1..=series.len() as u16 {
            let range = |column| (CHARTS, top + 2, column, top + 1 + count, column);
            chart.add_series().set_name((CHARTS, top + 1, column)).set_categories(range(0)).set_values(range(column));
        }
        // A title that starts with `=` would be taken for a reference.
        chart.title().set_name((CHARTS, top, 0));
        chart.x_axis().set_name((CHARTS, top + 1, 0)).set_label_position(rust_xlsxwriter::ChartAxisLabelPosition::Low);
        chart.y_axis().set_name(own.y_label.replace(['=', '!'], " ").as_str());
        chart.chart_area().set_format(ChartFormat::new().set_no_border());
        self.sheet.insert_chart(top, series.len() as u16 + 2, chart.set_width(720).set_height(360)).map(drop)
    }
}
