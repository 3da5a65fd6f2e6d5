//! What a product, a command or a test asks to have composed.

use crate::syntax::ast::{Expression, Name, Path};

/// What to compose. Values apply in the order of the fields, so that a later one wins.
#[derive(Clone, Default)]
pub struct Recipe {
    pub rules: Vec<Name>,
    pub product_settings: Vec<Setting>,
    pub product_amendments: Vec<Name>,
    /// Parameters that take their value, row by row, from their entity's data file.
    pub data_parameters: Vec<Path>,
    /// The names under which the product has data files. A table of an instance takes its own file if there is one.
    pub data_names: Vec<String>,
    pub amendments: Vec<Name>,
    pub settings: Vec<Setting>,
    pub givens: Vec<Given>,
    /// Whether a given may name what only a left-out amendment defines.
    pub spares_unknown_givens: bool,
    pub probes: Vec<Probe>,
    /// Entities that a test names, whether or not its rules do.
    pub entities: Vec<Name>,
    /// If any are named, the other results, the outputs and the warnings are left out.
    pub only_results: Vec<Name>,
    /// Whether inputs may be missing, as they are when a rule is tested or checked alone.
    pub is_partial: bool,
}

#[derive(Clone)]
pub struct Setting {
    pub path: Path,
    pub value: Expression,
}

/// A value given by a test, to all rows or to one row of an entity.
#[derive(Clone)]
pub struct Given {
    pub subject: Expression,
    pub value: Expression,
    pub row: Option<(Name, usize)>,
}

/// A formula that a test wants evaluated, and what it is compared with.
#[derive(Clone)]
pub struct Probe {
    pub entity: Option<Name>,
    pub subject: Expression,
    pub expected: Expression,
}
