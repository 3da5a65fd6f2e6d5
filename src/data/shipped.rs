//! Files that came from another machine. While a worker loads a product, they stand in for its own disk.

use serde_bytes::ByteBuf;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

pub type Shipment = BTreeMap<PathBuf, ByteBuf>;

thread_local! {
    static FILES: RefCell<Option<Rc<Shipment>>> = const { RefCell::new(None) };
}

pub(super) fn files() -> Option<Rc<Shipment>> {
    FILES.with_borrow(Clone::clone)
}

/// On this thread, `load` sees these files and no others.
pub fn within<T>(files: Shipment, load: impl FnOnce() -> T) -> T {
    let outer = FILES.replace(Some(Rc::new(files)));
    let loaded = load();
    FILES.set(outer);
    loaded
}
