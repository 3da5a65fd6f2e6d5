//! What the fuzzer feeds. Any input may be refused; none may panic, hang or break the properties asserted here.

use crate::data::{Conventions, File, Location, Reading, Records, Sheet, read_curve};
use crate::inspect;
use crate::model::unit::Type;
use crate::product::{Options, Product};
use crate::projection::Projection;
use crate::report::diagnostic::render_all;
use crate::run::{Detail, Run};
use crate::syntax::format::format;
use crate::syntax::source::Source;
use std::sync::Arc;

/// A rule file is parsed, formatted, composed and checked.
pub fn rules(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    match format(&Source::new("fuzz.avn", &*text)) {
        Err(faults) => drop(render_all(&faults.0, false)),
        Ok(formatted) => {
            assert_eq!(format(&Source::new("fuzz.avn", &*formatted)).ok(), Some(formatted));
            render_all(&inspect::inspect(&Location::memory("fuzz", "avn", &text), &Arc::default()).diagnostics, false);
        }
    }
}

/// A product file is read, prepared and, if it is small, run.
pub fn product(bytes: &[u8]) {
    let location = Location::memory("fuzz", "yaml", &String::from_utf8_lossy(bytes));
    // No file of this machine is within reach.
    let projection = crate::data::shipped::within(Default::default(), || {
        Projection::new(&Product::at(location, Arc::default())?, &Options::default())
    });
    let run = projection.and_then(|projection| match projection.economy.scenarios.max(1) * projection.clock.steps {
        0..100 => Run::new(&projection, &Detail::default(), &mut |_| ()).map(drop),
        _ => Ok(()),
    });
    render_all(&run.err().unwrap_or_default().0, false);
}

/// A table is decoded and split, and each column is read as every type.
pub fn table(bytes: &[u8]) {
    let file = File { location: Location::Disk("fuzz.csv".into()), bytes: bytes.to_vec().into() };
    _ = read_curve(&file, false);
    let Ok(sheet) = Sheet::read(&file, None) else { return };
    let Ok(mut records) = Records::new(&sheet, &["id", "rate"], Conventions::default()) else { return };
    for column in 0..records.headings().len().min(8) {
        for value_type in [&Type::NUMBER, &Type::Date, &Type::Boolean, &Type::Text] {
            let reading = Reading { value_type, ..Reading::number(f64::MIN, f64::MAX) };
            let values = records.values(column, &reading, &mut Default::default()).unwrap_or_default();
            assert!(values.iter().all(|value| value.is_finite()));
        }
    }
}
