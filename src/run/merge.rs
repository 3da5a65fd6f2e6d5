//! Joins shards into the run that they are parts of.

use super::detail::Detail;
use super::results::Run;
use super::shard::{Shard, Share};
use super::work::Work;
use crate::economy::Scenario;
use crate::projection::{Manifest, Projection};
use crate::syntax::diagnostic::{Diagnostic, Outcome, counted, error, listed};

impl Run {
    /// The run that these shards, each with its name, make up.
    pub fn merged(projection: &Projection, detail: &Detail, mut shards: Vec<(String, Shard)>) -> Outcome<Run> {
        shards.sort_by_key(|(_, shard)| shard.share.number);
        check_shards(&projection.manifest, detail, &shards)?;
        let work = Work::new(projection, detail)?;
        let shards = shards.into_iter().map(|(_, shard)| shard);
        if work.scenarios().is_empty() {
            let groups = shards.flat_map(|shard| shard.groups).collect();
            let tallies = work.start(work.job().merge_groups(&projection.path(Scenario::Central), groups)?)?;
            return work.finish(tallies);
        }
        let tallies = shards.map(|shard| shard.tallies).reduce(|mut tallies, next| {
            for (tally, next) in tallies.iter_mut().zip(next) {
                tally.absorb(next);
            }
            tallies
        });
        work.finish(tallies.unwrap_or_default())
    }
}

fn check_shards(manifest: &Manifest, detail: &Detail, shards: &[(String, Shard)]) -> Result<(), Diagnostic> {
    let (first_name, first) = shards.first().ok_or_else(|| {
        error("there is no shard to merge").hint("write some with `avenant run --shard I/N --out DIR`")
    })?;
    let count = first.share.count;
    for (name, shard) in shards {
        let other_count = (shard.share.count != count)
            .then(|| format!("it is one of {}, and {first_name} is one of {count}", shard.share.count));
        if let Some(cause) = shard.mismatch(manifest, detail).or(other_count) {
            return Err(error(format!("{name} is from another run: {cause}"))
                .hint("run every shard with the same command, files and version"));
        }
    }
    if let Some([(name, shard), (other, _)]) = shards.windows(2).find(|pair| pair[0].1.share == pair[1].1.share) {
        return Err(error(format!("shard {} is given twice, by {name} and {other}", shard.share)).hint("leave one out"));
    }
    let is_missing = |number: &usize| shards.binary_search_by_key(number, |(_, shard)| shard.share.number).is_err();
    let missing: Vec<String> =
        (1..=count).filter(is_missing).map(|number| Share { number, count }.to_string()).collect();
    if missing.is_empty() {
        return Ok(());
    }
    Err(error(format!("the run lacks {}: {}", counted(missing.len(), "shard"), listed(&missing, "and")))
        .hint("start the same jobs again; those that are done end at once"))
}
