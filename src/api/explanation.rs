//! The formulas and values behind one figure.

use super::diagnostic::{Diagnostic, Error};
use super::product::Product;
use crate::explain::{Node, Question, explain};
use crate::report::{json, terminal};
use crate::syntax::diagnostic;
use std::fmt;

/// The tree behind one figure. It is shown as `avenant explain` prints it.
pub struct Explanation {
    tree: Node,
    pub(crate) warnings: Vec<diagnostic::Diagnostic>,
}

impl Product {
    /// Explains a result or a value, with the very bits that a run gives.
    ///
    /// ```
    /// use avenant::{Product, Question};
    ///
    /// let contract = Product::load("one-year")?;
    /// let explanation = contract.explain(&Question::new("margin"))?;
    /// assert_eq!(explanation.tree().value, contract.run()?["margin"].value);
    /// # Ok::<(), avenant::Error>(())
    /// ```
    pub fn explain(&self, question: &Question) -> Result<Explanation, Error> {
        Ok(self.control.execute(|| {
            let projection = self.project()?;
            let tree = explain(&projection, question).map_err(|faults| faults.after(&projection.warnings))?;
            Ok(Explanation { tree, warnings: projection.warnings })
        })?)
    }
}

impl Explanation {
    /// The figure, with its parts.
    pub fn tree(&self) -> &Node {
        &self.tree
    }

    /// What was read with a doubt.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.warnings)
    }

    /// What `avenant explain --json` prints.
    pub fn to_json(&self) -> String {
        json::text(&json::with_warnings(&self.tree, &self.warnings))
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&terminal::explanation(&self.tree))
    }
}
