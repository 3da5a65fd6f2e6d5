//! `avenant run --profile`.

use crate::engine::Profile;
use crate::projection::Projection;
use crate::report::terminal;
use crate::run::{Detail, Run};
use crate::syntax::diagnostic::Outcome;
use serde::Serialize;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

const MOST_SHOWN: usize = 20;

#[derive(Serialize)]
pub struct Times {
    seconds: Seconds,
    definitions: Vec<Cost>,
}

#[derive(Serialize)]
struct Seconds {
    /// Reading and checking the rules and the data.
    load: f64,
    /// Compiling, drawing the scenarios and projecting.
    run: f64,
}

#[derive(Serialize)]
struct Cost {
    name: String,
    place: String,
    share: f64,
}

pub fn clock() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

/// Times whole runs, then one more instruction by instruction, which is slower.
pub fn measure(projection: &mut Projection, detail: &Detail, load: f64, repeat: usize) -> Outcome<Times> {
    let timed = |_| {
        let start = clock();
        Run::new(projection, detail, &mut |_| ()).map(|_| clock() - start)
    };
    let mut runs = (0..repeat).map(timed).collect::<Outcome<Vec<f64>>>()?;
    runs.sort_by(f64::total_cmp);
    let profile = Arc::new(Profile::new(clock));
    projection.tuning.profile = Some(profile.clone());
    Run::new(projection, detail, &mut |_| ())?;
    let times = profile.by_definition();
    let model = &projection.model;
    let total = times.iter().map(|(_, seconds)| seconds).sum::<f64>().max(f64::MIN_POSITIVE);
    let cost = |(origin, seconds): (Option<usize>, f64)| Cost {
        name: origin.map_or("(results and checks)".into(), |id| model.full_name(id)),
        place: origin.map(|id| model.definitions[id].span.place()).unwrap_or_default(),
        share: seconds / total,
    };
    Ok(Times { seconds: Seconds { load, run: runs[repeat / 2] }, definitions: times.into_iter().map(cost).collect() })
}

impl Times {
    pub fn text(&self) -> String {
        let row = |cost: &Cost| vec![format!("{:.1}%", 100.0 * cost.share), cost.name.clone(), cost.place.clone()];
        let rows: Vec<_> = self.definitions.iter().take(MOST_SHOWN).map(row).collect();
        format!(
            "\nLoading takes {:.3} s and running {:.3} s. The time spent on formulas, by definition:\n\n{}",
            self.seconds.load,
            self.seconds.run,
            terminal::table(&rows, "rll")
        )
    }
}
