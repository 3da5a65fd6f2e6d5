//! Studies, as tests ask for them.

use super::{Runner, script};
use crate::data::Location;
use crate::product::{Options, Product};
use crate::run::Figure;
use crate::syntax::diagnostic::Outcome;
use crate::testing::Studies;

/// Runs the studies of a test with no progress display.
pub struct Scripts;

impl Studies for Scripts {
    fn solvency(&self, product: &Product, options: &Options) -> Outcome<Vec<Figure>> {
        script::solvency((product, options), &Runner::new(|_| {}))
    }

    fn study(&self, script: &Location, product: &Product, options: &Options) -> Outcome<()> {
        let runner = Runner::new(|_| {});
        let (_, failures) = script::run(script, Some(product.clone()), options, product.files.clone(), &runner)?;
        failures.or(())
    }
}
