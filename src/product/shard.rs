//! A part of a run that another process or machine can compute, and the merging of such parts.

use super::tally::Tally;
use super::{Detail, Manifest, Projection, Run};
use crate::economy::Scenario;
use crate::engine::Group;
use crate::syntax::diagnostic::{Diagnostic, Outcome, counted, error, listed};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fmt;
use std::ops::Range;

const SIGNATURE: &[u8] = b"avenant shard ";
const FORMAT: &[u8] = b"1\n";
const MOST_SHARDS: usize = 100_000;

/// "2/10": the second of ten.
#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
pub struct Share {
    pub number: usize,
    pub count: usize,
}

impl Share {
    pub fn new(number: usize, count: usize) -> Result<Share, String> {
        let is_sound = (1..=count).contains(&number) && count <= MOST_SHARDS;
        is_sound
            .then_some(Share { number, count })
            .ok_or(format!("write I/N, with I from 1 to N and N up to {MOST_SHARDS}"))
    }

    pub fn parse(text: &str) -> Result<Share, String> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        Share::new(number.trim().parse().unwrap_or(0), count.trim().parse().unwrap_or(0))
    }

    fn of(self, whole: Range<usize>) -> Range<usize> {
        let end = |number: usize| whole.start + whole.len() * number / self.count;
        end(self.number - 1)..end(self.number)
    }
}

impl fmt::Display for Share {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

#[derive(Deserialize, Serialize)]
pub struct Shard {
    pub share: Share,
    pub manifest: Manifest,
    pub detail: Detail,
    /// The working directory of the run, from which the manifest's paths start.
    pub directory: String,
    tallies: Vec<Tally>,
    groups: Vec<Group>,
}

impl Shard {
    pub fn to_bytes(&self) -> Result<Vec<u8>, Diagnostic> {
        let body = rmp_serde::to_vec_named(self).map_err(|cause| error(format!("cannot store a shard: {cause}")))?;
        Ok([SIGNATURE, FORMAT, &Sha256::digest(&body), &body].concat())
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Shard, Diagnostic> {
        let unreadable = |cause: &str| error(format!("{name} {cause}")).hint("delete it, and run that shard again");
        let rest = bytes.strip_prefix(SIGNATURE).ok_or_else(|| unreadable("is not a shard"))?;
        let rest = rest.strip_prefix(FORMAT).ok_or_else(|| unreadable("was written by a later version"))?;
        let body = rest.split_at_checked(32).filter(|(hash, body)| **hash == Sha256::digest(body)[..]);
        let shard = body.and_then(|(_, body)| rmp_serde::from_slice::<Shard>(body).ok());
        let shard = shard.filter(|shard| Share::new(shard.share.number, shard.share.count).is_ok());
        shard.ok_or_else(|| unreadable("is damaged or cut short"))
    }

    /// Why this is no part of the run that has this manifest and detail, if it is not.
    pub fn mismatch(&self, manifest: &Manifest, detail: &Detail) -> Option<String> {
        let is_other_detail = serde_json::json!(self.detail) != serde_json::json!(detail);
        self.manifest.difference(manifest).or(is_other_detail.then(|| "it holds other outputs".into()))
    }
}

impl Projection {
    /// Some of the scenarios or, with none, some of the rows.
    pub fn run_shard(&self, detail: &Detail, share: Share, progress: &mut dyn FnMut(usize)) -> Outcome<Shard> {
        let (work, mut tallies, mut groups) = (self.work(detail)?, vec![], vec![]);
        if work.scenarios().is_empty() {
            let found = self.job(&work.plan).run_groups(&self.path(Scenario::Central), |count| share.of(0..count))?;
            groups = found.ok_or_else(|| {
                error("this run cannot be split: it has no scenarios, and its rows are few or depend on each other")
                    .hint("run it without `--shard`")
            })?;
        } else {
            tallies = work.start(self.run_one(&work.plan, Scenario::Central)?)?;
            work.add(&mut tallies, share.of(work.scenarios()), progress)?;
        }
        let directory = std::env::current_dir().unwrap_or_default().display().to_string();
        Ok(Shard { share, manifest: self.manifest.clone(), detail: detail.clone(), directory, tallies, groups })
    }

    /// The run that these shards, each with its name, make up.
    pub fn merge(&self, detail: &Detail, mut shards: Vec<(String, Shard)>) -> Outcome<Run> {
        shards.sort_by_key(|(_, shard)| shard.share.number);
        self.check_shards(detail, &shards)?;
        let (work, shards) = (self.work(detail)?, shards.into_iter().map(|(_, shard)| shard));
        if work.scenarios().is_empty() {
            let groups = shards.flat_map(|shard| shard.groups).collect();
            let tallies = work.start(self.job(&work.plan).merge_groups(&self.path(Scenario::Central), groups)?)?;
            return work.finish(tallies);
        }
        let tallies = shards.map(|shard| shard.tallies).reduce(|mut tallies, next| {
            tallies.iter_mut().zip(next).for_each(|(tally, next)| tally.absorb(next));
            tallies
        });
        work.finish(tallies.unwrap_or_default())
    }

    fn check_shards(&self, detail: &Detail, shards: &[(String, Shard)]) -> Result<(), Diagnostic> {
        let (first_name, first) = shards.first().ok_or_else(|| {
            error("there is no shard to merge").hint("write some with `avenant run --shard I/N --out DIR`")
        })?;
        let count = first.share.count;
        for (name, shard) in shards {
            let other_count = (shard.share.count != count)
                .then(|| format!("it is one of {}, and {first_name} is one of {count}", shard.share.count));
            if let Some(cause) = shard.mismatch(&self.manifest, detail).or(other_count) {
                return Err(error(format!("{name} is from another run: {cause}"))
                    .hint("run every shard with the same command, files and version"));
            }
        }
        if let Some([(name, shard), (other, _)]) = shards.windows(2).find(|pair| pair[0].1.share == pair[1].1.share) {
            return Err(
                error(format!("shard {} is given twice, by {name} and {other}", shard.share)).hint("leave one out")
            );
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
}
