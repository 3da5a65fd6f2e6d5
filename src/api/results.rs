//! Results by name, with their standard errors.

use crate::run;
use crate::syntax::diagnostic::listed;
use std::ops::Index;

/// One result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// Its name in the rules.
    pub name: String,
    /// What the rules say of it.
    pub description: String,
    /// Money is in euros, and a rate is a share: 0.02 for 2%.
    pub value: f64,
    /// None for a figure that no scenario moves, and for a quantile.
    pub standard_error: Option<f64>,
}

/// Results, in the order of the rules. `results["pvfp"]` panics if there is none of that name.
#[derive(Clone, Debug, PartialEq)]
pub struct Results(Vec<Figure>);

impl Results {
    pub(super) fn new(figures: &[run::Figure]) -> Results {
        let public = |figure: &run::Figure| Figure {
            name: figure.name.clone(),
            description: figure.description.clone(),
            value: figure.value,
            standard_error: figure.standard_error(),
        };
        Results(figures.iter().map(public).collect())
    }

    /// The result of this name, if there is one.
    pub fn get(&self, name: &str) -> Option<&Figure> {
        self.iter().find(|figure| figure.name == name)
    }

    /// Each result in turn.
    pub fn iter(&self) -> impl Iterator<Item = &Figure> {
        self.0.iter()
    }
}

impl Index<&str> for Results {
    type Output = Figure;

    // As with a map, `get` is for a name that may be wrong.
    #[allow(clippy::panic)]
    fn index(&self, name: &str) -> &Figure {
        let names = || listed(self.iter().map(|figure| &figure.name), "and");
        self.get(name).unwrap_or_else(|| panic!("there is no result `{name}`; the results are {}", names()))
    }
}
