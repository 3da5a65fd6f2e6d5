//! The composed model as text, for `avenant check --show model`.

use super::{Kind, Model};
use std::fmt;

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (id, definition) in self.definitions.iter().enumerate() {
            let value = &self.terms[definition.value];
            let marks = [(value.by_date, ", by date"), (value.by_scenario, ", by scenario")];
            let marks: String = marks.iter().filter(|(varies, _)| *varies).map(|(_, mark)| *mark).collect();
            write!(formatter, "{} {}: {}{marks}", definition.kind.word(), self.full_name(id), definition.value_type)?;
            if matches!(definition.kind, Kind::Parameter | Kind::Formula | Kind::Result) {
                write!(formatter, " = {}", value.span.one_line())?;
            }
            for amendment in definition.changes.iter().filter_map(|change| change.amendment.as_ref()) {
                write!(formatter, "  [{amendment}]")?;
            }
            writeln!(formatter)?;
        }
        Ok(())
    }
}
