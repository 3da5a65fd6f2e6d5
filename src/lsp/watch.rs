//! Notices changes to the files that a check has read. Not every editor reports them.

use crate::data::Location;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// When a file or a folder last changed, and its size; nothing if it is not there.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub struct Watch(BTreeMap<PathBuf, Stamp>);

impl Watch {
    /// Whether anything has changed since the last look.
    pub fn look(&mut self) -> bool {
        let mut has_changed = false;
        for (path, known) in &mut self.0 {
            let now = stamp(path);
            has_changed |= std::mem::replace(known, now) != now;
        }
        has_changed
    }

    /// Watches these alone. One that is watched already keeps its stamp, so that a change during a check is seen.
    pub fn follow(&mut self, locations: impl Iterator<Item = Location>) {
        let stamped = |location: Location| {
            let Location::Disk(path) = location else { return None };
            let known = self.0.get(&path).copied().unwrap_or_else(|| stamp(&path));
            Some((path, known))
        };
        self.0 = locations.filter_map(stamped).collect();
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
