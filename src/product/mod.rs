//! What the user wrote: product.yaml, the rule files, and the options of a run.
//!
//! A [`Product`] is a product file with its rule files, parsed and not yet composed. [`Options`] say what a run changes
//! in it. [`Files`] reads each file once for all the runs of a command.

mod cache;
mod files;
mod library;
mod load;
mod options;
pub mod setting;
mod snapshots;
pub mod specification;
pub mod yaml;

pub use cache::{ModelKey, ScenariosKey, StoredSet};
pub use files::Files;
pub use library::{LibraryFile, PRODUCT_FILE, built_in_library, built_in_products, library_with};
pub use load::{PartKind, Product, find};
pub use options::{Cluster, Options};
