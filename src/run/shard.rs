//! A part of a run that another process or machine can compute.

use super::detail::Detail;
use super::tally::Tally;
use super::work::Work;
use crate::data::Location;
use crate::economy::Scenario;
use crate::engine::Group;
use crate::projection::{Manifest, Projection};
use crate::syntax::diagnostic::{Diagnostic, Outcome, error};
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
    pub(super) tallies: Vec<Tally>,
    pub(super) groups: Vec<Group>,
}

impl Shard {
    pub const EXTENSION: &str = "shard";

    /// Runs some of the scenarios or, with none, some of the rows.
    pub fn new(
        projection: &Projection,
        detail: &Detail,
        share: Share,
        progress: &mut dyn FnMut(usize),
    ) -> Outcome<Shard> {
        let work = Work::new(projection, detail)?;
        let mut shard = Shard {
            share,
            manifest: projection.manifest.clone(),
            detail: detail.clone(),
            directory: std::env::current_dir().unwrap_or_default().display().to_string(),
            tallies: vec![],
            groups: vec![],
        };
        if work.scenarios().is_empty() {
            let groups = work.job().run_groups(&projection.path(Scenario::Central), |count| share.of(0..count))?;
            shard.groups = groups.ok_or_else(|| {
                error("this run cannot be split: it has no scenarios, and its rows are few or depend on each other")
                    .hint("run it without `--shard`")
            })?;
        } else {
            shard.tallies = work.tally(share.of(work.scenarios()), progress)?;
        }
        Ok(shard)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>, Diagnostic> {
        let body = rmp_serde::to_vec_named(self).map_err(|cause| error(format!("cannot store a shard: {cause}")))?;
        Ok([SIGNATURE, FORMAT, &Sha256::digest(&body), &body].concat())
    }

    /// The shard in a file, with the name of that file.
    pub fn read(location: &Location) -> Result<(String, Shard), Diagnostic> {
        let name = location.to_string();
        Shard::from_bytes(&name, &location.read()?.bytes).map(|shard| (name, shard))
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
