//! Models that are built only to see whether some rules are sound.

use crate::compile;
use crate::model::{self, Library, Model, Recipe};
use crate::syntax::ast;
use crate::syntax::diagnostic::Outcome;

pub fn build(library: &Library, recipe: &Recipe) -> Outcome<Model> {
    let model = model::build(library, recipe)?;
    compile::verify(&model)?;
    Ok(model)
}

pub fn alone(rules: Vec<ast::Name>) -> Recipe {
    Recipe { rules, is_partial: true, ..Recipe::default() }
}
