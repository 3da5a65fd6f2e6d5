//! What a report says, in no particular format.

use crate::model::unit::{NUMBER, Type, Unit};
use crate::projection::Manifest;
use crate::run::Figure;
use serde::Serialize;

#[derive(Default)]
pub struct Document {
    pub title: String,
    pub subtitle: String,
    pub blocks: Vec<Block>,
    /// The figures that programs read, by name.
    pub results: Vec<Figure>,
    pub manifests: Vec<(String, Manifest)>,
    /// Data files that a study has made, by name.
    pub files: Vec<(String, String)>,
}

#[derive(Serialize)]
#[serde(tag = "kind", content = "content", rename_all = "snake_case")]
pub enum Block {
    Heading(String),
    Text(String),
    Headline(Vec<Headline>),
    Table(Table),
    Chart(Chart),
    Changes(Vec<Change>),
}

#[derive(Serialize)]
pub struct Headline {
    pub label: String,
    pub number: Number,
    pub note: String,
}

#[derive(Serialize)]
pub struct Table {
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Text(String),
    Number(Number),
}

#[derive(Clone, Copy, Serialize)]
pub struct Number {
    pub value: f64,
    pub standard_error: Option<f64>,
    #[serde(skip)]
    pub style: Style,
    /// Whether it is a difference, shown with its sign.
    #[serde(skip)]
    pub is_signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Plain,
    Money,
    Percent,
    Date,
    Boolean,
}

#[derive(Serialize)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    #[serde(skip)]
    pub style: Style,
    #[serde(flatten)]
    pub shape: Shape,
}

pub type Series = (String, Vec<f64>);

#[derive(Serialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
pub enum Shape {
    Lines {
        x: Vec<f64>,
        series: Vec<Series>,
    },
    Bars {
        labels: Vec<String>,
        series: Vec<Series>,
    },
    /// Steps that follow on from each other, then their total.
    Waterfall {
        steps: Vec<(String, f64)>,
        total: String,
    },
    /// The 5th, 25th, 75th and 95th percentiles, under some lines.
    Fan {
        x: Vec<f64>,
        percentiles: [Vec<f64>; 4],
        series: Vec<Series>,
    },
}

/// A definition that differs between two runs.
#[derive(Clone, Serialize)]
pub struct Change {
    pub name: String,
    pub source: String,
    pub before: String,
    pub after: String,
}

impl Table {
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.get(column), Some(Cell::Number(_))))
    }
}

impl Style {
    pub fn of(value_type: &Type) -> Style {
        match value_type {
            Type::Amount(Unit { money: 0, time: -1, .. }) => Style::Percent,
            Type::Amount(Unit { money: 1, .. }) => Style::Money,
            Type::Date => Style::Date,
            Type::Boolean => Style::Boolean,
            _ => Style::Plain,
        }
    }

    /// A type that is shown in this style.
    pub fn value_type(self) -> Type {
        match self {
            Style::Plain => Type::NUMBER,
            Style::Money => Type::Amount(Unit { money: 1, ..NUMBER }),
            Style::Percent => Type::Amount(Unit { time: -1, ..NUMBER }),
            Style::Date => Type::Date,
            Style::Boolean => Type::Boolean,
        }
    }
}

impl Number {
    pub fn of(figure: &Figure) -> Number {
        Number {
            value: figure.value,
            standard_error: figure.standard_error(),
            style: Style::of(&figure.value_type),
            is_signed: false,
        }
    }

    pub fn difference(figure: &Figure) -> Number {
        let style = Some(Style::of(&figure.value_type)).filter(|style| !matches!(style, Style::Date | Style::Boolean));
        Number { is_signed: true, style: style.unwrap_or(Style::Plain), ..Number::of(figure) }
    }

    pub fn exact(value: f64, style: Style) -> Number {
        Number { value, standard_error: None, style, is_signed: false }
    }
}

impl From<Number> for Cell {
    fn from(number: Number) -> Cell {
        Cell::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Cell {
        Cell::Text(text.to_owned())
    }
}

impl Document {
    pub fn titled(title: impl Into<String>, subtitle: impl Into<String>) -> Document {
        Document { title: title.into(), subtitle: subtitle.into(), ..Document::default() }
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn text(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Text(text.into()));
    }

    /// Headline figures that follow each other stand side by side.
    pub fn headline(&mut self, label: &str, number: Number, note: &str) {
        let headline = Headline { label: label.into(), number, note: note.into() };
        match self.blocks.last_mut() {
            Some(Block::Headline(row)) => row.push(headline),
            _ => self.blocks.push(Block::Headline(vec![headline])),
        }
    }

    pub fn table(
        &mut self,
        title: impl Into<String>,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: Vec<Vec<Cell>>,
    ) {
        self.blocks.push(Block::Table(Table {
            title: title.into(),
            columns: columns.into_iter().map(Into::into).collect(),
            rows,
        }));
    }

    pub fn chart(&mut self, title: impl Into<String>, x_label: &str, y_label: &str, style: Style, shape: Shape) {
        self.blocks.push(Block::Chart(Chart {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            style,
            shape,
        }));
    }
}
