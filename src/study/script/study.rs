//! What the functions of one script share.

use super::values::{Answer, raise};
use crate::data::Location;
use crate::product::{Files, Options, Product};
use crate::projection::Projection;
use crate::run::Detail;
use crate::study::document::Document;
use crate::study::runner::Runner;
use rhai::Position;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_KEPT: usize = 3;

/// A product, as a script holds it.
#[derive(Clone)]
pub struct Setup {
    pub product: Arc<Product>,
    pub options: Options,
    pub detail: Detail,
}

pub struct Study {
    pub folder: Location,
    /// What `product()` gives, if it is not the product beside the script.
    pub subject: Option<Product>,
    pub options: Options,
    pub files: Arc<Files>,
    pub runner: Runner,
    pub document: Mutex<Document>,
    /// The last products whose names or values were read.
    pub questioned: Mutex<Vec<(Setup, Arc<Projection>)>>,
    /// The assertions that failed. They do not stop the script, so that one run shows them all.
    pub failures: Mutex<Vec<(String, Position)>>,
}

impl Study {
    pub fn document(&self) -> MutexGuard<'_, Document> {
        self.document.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A script asks many questions of the same few products, so their data are read once.
    pub fn questioned(&self, setup: Setup) -> Answer<Arc<Projection>> {
        let is_same = |(known, _): &&(Setup, _)| {
            Arc::ptr_eq(&known.product, &setup.product) && known.options.is_same(&setup.options)
        };
        let kept = || self.questioned.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, projection)) = kept().iter().find(is_same) {
            return Ok(projection.clone());
        }
        let projection = Arc::new(Projection::new(&setup.product, &setup.options).map_err(raise)?);
        let mut kept = kept();
        self.runner.note(&projection);
        kept.insert(0, (setup, projection.clone()));
        kept.truncate(MOST_KEPT);
        Ok(projection)
    }
}
