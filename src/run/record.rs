//! A search's own record: what its shards cover, and which programs searched it. An empty table has no other trace.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::Serialize;

use super::status::Missing;
use super::summary::Cost;
use crate::error::{ErrorKind, Result};
use crate::job::Job;
use crate::search::Coverage;
use crate::store::{Folder, Shard};

#[derive(Debug, Serialize)]
pub struct SearchRecord {
    /// Whether the intact shards cover the whole search, and which share of it they cover, by the model's cost.
    pub complete: bool,
    pub share_done: f64,
    pub shards: usize,
    pub damaged_shards: usize,
    /// Whether some work was done twice.
    pub has_repeats: bool,
    pub commits: BTreeSet<String>,
    /// The count that the search is known to reach, if it has one and is complete.
    pub own_check: Option<OwnCheck>,
    #[serde(skip)]
    pub rows: u64,
    #[serde(skip)]
    pub coverage: Coverage,
}

#[derive(Debug, Serialize)]
pub struct OwnCheck {
    pub counter: &'static str,
    pub found: u64,
    pub expected: u64,
}

/// The shards of some folders that pass their seals, each once, and the number of those that do not.
pub fn intact_shards(folders: &[Folder]) -> Result<(Vec<Shard>, usize)> {
    let mut shards = Vec::new();
    let mut damaged = 0;
    for folder in folders {
        let (found, unreadable) = folder.survey()?;
        let count = found.len() + unreadable.len();
        let if_intact = |shard: Shard| match shard.checked().map(drop) {
            Ok(()) => Some(Ok(shard)),
            Err(error) if error.kind() == ErrorKind::Damage => None,
            Err(error) => Some(Err(error)),
        };
        let intact: Vec<Shard> = found.into_par_iter().filter_map(if_intact).collect::<Result<_>>()?;
        damaged += count - intact.len();
        shards.extend(intact);
    }
    Ok((Shard::without_copies(shards), damaged))
}

impl SearchRecord {
    pub fn new(job: &Job, shards: &[Shard], damaged_shards: usize) -> Self {
        let coverage = Shard::coverage(shards);
        let complete = coverage.is_complete();
        let cost = Cost::of(shards);
        let known = if complete { job.search().known_count() } else { None };
        Self {
            complete,
            share_done: match shards {
                [] => 0.0,
                _ if complete => 1.0,
                _ => Missing::new(job, &coverage).share_done(),
            },
            shards: shards.len(),
            damaged_shards,
            has_repeats: coverage.has_overlaps(),
            own_check: known.map(|known| OwnCheck {
                counter: known.counter,
                found: cost.work.counted(known.counter),
                expected: known.count,
            }),
            rows: cost.work.total().rows,
            commits: cost.commits,
            coverage,
        }
    }

    /// What is wrong with the record, beside a table of so many rows.
    pub fn faults(&self, table_rows: u64) -> Vec<String> {
        let mut faults = Vec::new();
        // Work that was done twice has counted twice.
        let agrees =
            |found: u64, expected: u64| if self.has_repeats { found >= expected } else { found == expected };
        if self.complete && !agrees(self.rows, table_rows) {
            faults.push(format!("the table has {table_rows} rows, and its shards have {}", self.rows));
        }
        if let Some(OwnCheck { counter, found, expected }) = self.own_check
            && !agrees(found, expected)
        {
            faults.push(format!("the search has {found} {counter}, and must have {expected}"));
        }
        faults
    }
}
