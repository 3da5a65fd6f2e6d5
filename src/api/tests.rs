//! The tests of rule files and the snapshots of products.

use super::diagnostic::{Diagnostic, Error};
use super::product::text_of;
use crate::product::Files;
use crate::study::Scripts;
use crate::syntax::diagnostic::{self, error};
use crate::testing::{self, Coverage, Suite};
use std::path::Path;
use std::sync::Arc;

/// Tests that have been run.
///
/// ```
/// assert!(avenant::Tests::run("one-year", "")?.passed());
/// # Ok::<(), avenant::Error>(())
/// ```
pub struct Tests {
    pub(crate) suite: Suite,
    pub(crate) coverage: Coverage,
    pub(crate) verdicts: Vec<testing::Verdict>,
    pub(crate) warnings: Vec<diagnostic::Diagnostic>,
}

/// What happened to one test or snapshot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// What the test says that it checks.
    pub title: String,
    /// Its file and its line.
    pub place: String,
    /// Empty if it passed.
    pub faults: Vec<Diagnostic>,
}

impl Tests {
    /// Runs the tests whose title or file name holds `filter`. `path` is a rule file, a product, or a folder that is
    /// searched for both. To find no test is an error; a test that fails is not.
    pub fn run(path: impl AsRef<Path>, filter: &str) -> Result<Tests, Error> {
        let path = text_of(path);
        let files = Arc::new(Files::default());
        let suite = Suite::find(&path, &files)?;
        let coverage = Coverage::default();
        let verdicts = suite.run(filter, &coverage, &Scripts)?;
        if verdicts.is_empty() {
            let fault = error(format!("no test or product was found in {path}"));
            return Err(fault.hint("write a `test` block in an .avn file").into());
        }
        Ok(Tests { suite, coverage, verdicts, warnings: files.warnings() })
    }

    /// Whether every test passed.
    pub fn passed(&self) -> bool {
        self.verdicts.iter().all(|verdict| verdict.faults.0.is_empty())
    }

    /// One for each test.
    pub fn verdicts(&self) -> Vec<Verdict> {
        let public = |verdict: &testing::Verdict| Verdict {
            title: verdict.title.clone(),
            place: verdict.place.clone(),
            faults: Diagnostic::all(&verdict.faults.0),
        };
        self.verdicts.iter().map(public).collect()
    }

    /// What was read with a doubt.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.warnings)
    }
}
