//! Sends a run, with the files that it reads, to workers that someone else schedules.

use super::detail::Detail;
use super::results::Run;
use super::shard::{Shard, Share};
use super::work::Work;
use crate::data::{Location, shipped};
use crate::engine::Tuning;
use crate::product::{Cluster, Options, PartKind, Product};
use crate::projection::Projection;
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
use indexmap::IndexMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A shard of fewer scenarios than this would waste its lanes.
const FEWEST_SCENARIOS: usize = 16;

/// A run, with the parts of its options that a manifest leaves out.
#[derive(Deserialize, Serialize)]
struct Order {
    parts: Vec<(PartKind, Location)>,
    options: Options,
    in_memory: Vec<Location>,
    by_row: IndexMap<String, Vec<f64>>,
    folder: Option<Location>,
    detail: Detail,
}

fn packed(value: &impl Serialize) -> Result<Vec<u8>, Diagnostic> {
    rmp_serde::to_vec_named(value).map_err(|cause| error(format!("cannot send the run: {cause}")))
}

fn unpacked<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Diagnostic> {
    rmp_serde::from_slice(bytes).map_err(|cause| {
        error(format!("cannot read the run that was sent: {cause}")).hint("install the same version on every worker")
    })
}

/// Spreads a run over a cluster. It gives none if the run cannot be split.
pub(super) fn run_on(cluster: &Cluster, work: &Work) -> Outcome<Option<Run>> {
    let Work { projection, detail, .. } = *work;
    let most_shards = match work.scenarios().len() {
        0 => work.job().group_count()?,
        count => count.div_ceil(FEWEST_SCENARIOS),
    };
    if most_shards == 0 {
        return Ok(None);
    }
    let options = projection.manifest.options.clone();
    let Options { in_memory, by_row, folder, .. } = options.clone();
    let by_row = by_row.into_iter().map(|(name, values)| (name, values.to_vec())).collect();
    let order = Order { parts: projection.parts.clone(), options, in_memory, by_row, folder, detail: detail.clone() };
    let on_disk = projection.files.all_read().into_iter().filter(|location| matches!(location, Location::Disk(_)));
    let files = on_disk.map(|location| Ok((location.path().to_owned(), location.read()?.bytes.into_owned().into())));
    let files = files.collect::<Result<shipped::Shipment, Diagnostic>>()?;
    let shards = cluster(packed(&order)?, packed(&files)?, most_shards)
        .map_err(|cause| error("the run failed on the cluster").note(cause))?;
    let shards = shards.iter().zip(1..).map(|(bytes, number)| {
        let name = format!("shard {number}");
        Shard::from_bytes(&name, bytes).map(|shard| (name, shard))
    });
    Run::merged(projection, detail, shards.collect::<Result<_, _>>()?).map(Some)
}

/// Runs one shard of an order, on a worker.
pub fn fulfil(order: &[u8], files: &[u8], share: Share, tuning: Tuning) -> Outcome<Vec<u8>> {
    let Order { parts, options, in_memory, by_row, folder, detail } = unpacked(order)?;
    let by_row = by_row.into_iter().map(|(name, values)| (name, values.into())).collect();
    let options = Options { in_memory, by_row, folder, tuning, ..options };
    let projection = shipped::within(unpacked(files)?, || Projection::new(&Product::of_parts(&parts)?, &options))?;
    Ok(Shard::new(&projection, &detail, share, &mut |_| ())?.to_bytes()?)
}
