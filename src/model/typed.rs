//! A model once it is composed and typed: its definitions, columns, tables, checks and statistics.

use super::entities::{Entities, EntityId};
use super::term::{DefinitionId, Term, TermId, VariableId};
use super::unit::Type;
use crate::syntax::ast::{Matching, Name};
use crate::syntax::diagnostic::{Diagnostic, Severity, error, listed};
use crate::syntax::source::Span;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

/// The tables that the product fills from its curve: the rates, the volatility adjustment that they include, and the
/// two maturities between which the curve is interpolated.
pub const CURVE_TABLES: [&str; 4] = ["opening_rate", "opening_adjustment", "curve_point_before", "curve_point_after"];

#[derive(Default)]
pub struct Model {
    pub entities: Entities,
    pub terms: Vec<Term>,
    pub definitions: Vec<Definition>,
    pub columns: Vec<Column>,
    pub tables: Vec<Table>,
    pub series: Vec<Name>,
    pub scripts: Vec<Script>,
    pub checks: Vec<Check>,
    pub statistics: Vec<Statistic>,
    pub outputs: Vec<DefinitionId>,
    /// The indexed values that are the same for all rows, dates and scenarios, and do not read themselves.
    /// They are computed once, and read as
    /// tables that follow the declared ones.
    pub tabulated: Vec<DefinitionId>,
    /// The opening rate, after amendments, as a function of one variable: the maturity in years.
    pub opening_rate: (VariableId, TermId),
    /// For each probe of the recipe, its subject (one for each index of an indexed value) and its expected values.
    pub probes: Vec<(Vec<TermId>, Vec<TermId>)>,
    /// Texts and enumeration values. Each is represented by its position here.
    pub symbols: IndexSet<String>,
    pub rules: Vec<Origin>,
    pub amendments: Vec<Origin>,
    /// Each use of a name, with the definition that it stands for.
    pub uses: Vec<(Span, DefinitionId)>,
    /// For each entity whose rows can end, the term that says whether a row is over.
    pub endings: Vec<Option<TermId>>,
    /// The terms of the sums that leave out the rows that are over, whether or not they vary by date.
    pub(super) sums_of_running_rows: FxHashSet<TermId>,
    /// The rules of a parent that are used by a rule of its rows.
    pub borrowings: Vec<Borrowing>,
    pub warnings: Vec<Diagnostic>,
}

/// The rule or amendment that something comes from.
#[derive(Clone)]
pub struct Origin {
    pub name: String,
    pub citation: Option<String>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Parameter,
    Column,
    Series,
    Formula,
    Table,
    Function,
    Result,
}

/// Anything that has a name. Tables and functions are inlined where they are used, so their `value` means nothing.
#[derive(Clone)]
pub struct Definition {
    pub name: String,
    pub entity: EntityId,
    pub kind: Kind,
    pub value_type: Type,
    pub indices: Vec<Index>,
    pub value: TermId,
    pub initially: Option<TermId>,
    pub finally: Option<TermId>,
    pub span: Span,
    pub origin: Origin,
    /// The settings and amendments that changed it, in the order in which they apply.
    pub changes: Vec<Amended>,
}

#[derive(Clone)]
pub struct Amended {
    /// The amendment's name; none for a setting.
    pub amendment: Option<String>,
    pub adjusts: bool,
    pub span: Span,
}

#[derive(Clone)]
pub struct Index {
    pub variable: VariableId,
    pub value_type: Type,
    pub domain: Domain,
}

#[derive(Clone)]
pub enum Domain {
    Range(TermId, TermId),
    Values(Vec<f64>),
}

/// One field of a data file: its name, its type and the values allowed.
#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub value_type: Type,
    pub low: f64,
    pub high: f64,
    /// A blank cell is then read as a fault, which only `is_given` can see.
    pub may_be_blank: bool,
    /// Whether a formula stands in for its blank cells, so that a file has no need of it.
    pub is_derived: bool,
    pub span: Span,
}

#[derive(Clone)]
pub struct Column {
    pub entity: EntityId,
    pub field: Field,
}

#[derive(Clone)]
pub struct Table {
    pub value: Field,
    pub keys: Vec<TableKey>,
    pub otherwise: Option<TermId>,
    /// Empty when the rows come from a data file.
    pub rows: Vec<(Vec<TermId>, TermId)>,
}

#[derive(Clone)]
pub struct TableKey {
    pub field: Field,
    /// The number that it counts from, which a data file must share or state its own.
    pub first: Option<f64>,
    pub matching: Matching,
    pub extended: bool,
}

#[derive(Clone)]
pub struct Script {
    pub name: Name,
    pub file: Name,
    pub parameters: Vec<Type>,
    pub value_type: Type,
}

#[derive(Clone)]
pub struct Check {
    pub condition: TermId,
    pub entity: EntityId,
    pub severity: Severity,
    /// The message, as texts each followed by a value to show.
    pub message: Vec<(String, Option<TermId>)>,
    pub span: Span,
    pub origin: Origin,
}

/// A figure taken across scenarios, of a term summed over the rows of its entity. If the term varies by date, there
/// is one for each step.
#[derive(Clone)]
pub struct Statistic {
    pub measure: Measure,
    pub term: TermId,
    pub entity: EntityId,
}

#[derive(Clone, Copy)]
pub enum Measure {
    Mean,
    Central,
    Quantile(TermId),
}

/// A rule of an ancestor whose values the rows of `entity` read as if they were their own.
pub struct Borrowing {
    pub entity: EntityId,
    /// The columns that the rule reads in the ancestor's file.
    pub columns: Vec<String>,
    pub(super) rule: Name,
    pub(super) is_built_in: bool,
    pub(super) read: Span,
    pub(super) owner: EntityId,
}

impl Kind {
    /// Whether it has a value for each row and date.
    pub fn is_value(self) -> bool {
        !matches!(self, Kind::Table | Kind::Function | Kind::Result)
    }

    pub fn word(self) -> &'static str {
        match self {
            Kind::Parameter => "parameter",
            Kind::Column => "column",
            Kind::Series => "series",
            Kind::Formula => "formula",
            Kind::Table => "table",
            Kind::Function => "function",
            Kind::Result => "result",
        }
    }
}

impl Model {
    pub fn full_name(&self, definition: DefinitionId) -> String {
        self.entities.qualified(self.definitions[definition].entity, &self.definitions[definition].name)
    }

    /// The plain name, or the full one where several entities have that name.
    pub fn short_name(&self, definition: DefinitionId) -> String {
        let name = &self.definitions[definition].name;
        let namesakes = self.definitions.iter().filter(|other| other.name == *name && other.kind.is_value());
        if namesakes.count() > 1 { self.full_name(definition) } else { name.clone() }
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = (DefinitionId, &Definition)> {
        self.definitions.iter().enumerate().filter(move |(_, definition)| definition.kind == kind)
    }

    /// The value that a user means by `name` or `entity.name`.
    pub fn find_value(&self, name: &str) -> Result<DefinitionId, Diagnostic> {
        let values = || (0..self.definitions.len()).filter(|id| self.definitions[*id].kind.is_value());
        // A user's name hides the library's.
        let exact = values().filter(|id| self.full_name(*id) == name);
        if let Some(exact) = exact.min_by_key(|id| self.definitions[*id].span.source.is_built_in()) {
            return Ok(exact);
        }
        match values().filter(|id| self.definitions[*id].name == name).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(error(format!("the product has no value named `{name}`"))
                .suggest(name, values().flat_map(|id| [self.full_name(id), self.definitions[id].name.clone()]))
                .or_hint("`avenant doc` lists the names of a product")),
            ref several => Err(error(format!("several entities have a value named `{name}`"))
                .hint(format!("write {}", listed(several.iter().map(|id| self.full_name(*id)), "or")))),
        }
    }
}
