//! What a finished run found and what it cost. It is kept beside the table, so that it outlives the shards.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::job::Part;
use crate::store::{Access, Census, Check, Draft, Folder, Identity, Shard, StoredTable, TABLE_FILE, Work};

const SUMMARY_FILE: &str = "summary.json";

#[derive(Serialize)]
pub struct Summary {
    pub job: Identity,
    pub table: String,
    #[serde(flatten)]
    pub census: Census,
    #[serde(flatten)]
    pub cost: Cost,
}

#[derive(Serialize, Deserialize)]
pub struct Cost {
    pub core_seconds: f64,
    #[serde(flatten)]
    pub work: Work,
    pub hardware: BTreeSet<String>,
    pub versions: BTreeSet<String>,
    /// The commits of the programs that searched.
    #[serde(default)]
    pub commits: BTreeSet<String>,
}

impl Cost {
    pub fn of(shards: &[Shard]) -> Self {
        let mut work = Work::default();
        shards.iter().for_each(|shard| work.add(&shard.ledger.work));
        let workers = || shards.iter().map(|shard| &shard.ledger.worker);
        Self {
            core_seconds: work.total().core_seconds,
            work,
            hardware: workers().map(|worker| format!("{} ({})", worker.processor, worker.simd)).collect(),
            versions: workers().map(|worker| worker.version.clone()).collect(),
            commits: workers().map(|worker| worker.commit.clone()).collect(),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.core_seconds += other.core_seconds;
        self.work.add(&other.work);
        self.hardware.extend(other.hardware);
        self.versions.extend(other.versions);
        self.commits.extend(other.commits);
    }

    /// The cost that a folder's summary records, if that is the summary of this table.
    pub fn noted(folder: &Folder, table: &StoredTable) -> Option<Self> {
        let text = std::fs::read(folder.path.join(SUMMARY_FILE)).ok()?;
        let summary: serde_json::Value = serde_json::from_slice(&text).ok()?;
        (summary["sha256"] == *table.sha256).then(|| serde_json::from_value(summary).ok())?
    }
}

impl Summary {
    /// Saves it too, if the table is the folder's own.
    pub fn new(folder: &Folder, table: &Path, census: Census, cost: Cost) -> Result<Self> {
        let summary = Self { job: folder.job.clone(), table: table.display().to_string(), census, cost };
        if table == folder.path.join(TABLE_FILE) {
            let json = serde_json::to_string_pretty(&summary).map_err(Error::failure)?;
            Draft::with_contents(&folder.path.join(SUMMARY_FILE), json + "\n")?.replace()?;
        }
        Ok(summary)
    }

    /// The summary of a table that an earlier run made.
    pub fn of_table(folder: &Folder, table: &StoredTable) -> Result<Self> {
        let path = folder.path.join(TABLE_FILE);
        let census = table.census()?;
        match Cost::noted(folder, table) {
            Some(cost) => {
                Ok(Self { job: folder.job.clone(), table: path.display().to_string(), census, cost })
            }
            None => Self::new(folder, &path, census, Cost::of(&folder.survey()?.0)),
        }
    }
}

/// What the shards of one part hold. A run that does not merge reports this.
#[derive(Serialize)]
pub struct PartSummary {
    job: Identity,
    part: u64,
    parts: u64,
    /// Whether the folder has all of the job, from this part and any others.
    complete: bool,
    count: u64,
    #[serde(flatten)]
    cost: Cost,
}

impl PartSummary {
    /// The whole job, as part 0 of 1, has all shards. Any other part has those that it saved itself.
    pub fn of(path: &Path, part: Part) -> Result<Self> {
        let folder = Folder::open(path, Access::Read)?;
        let (mut shards, _) = folder.survey()?;
        let complete = Shard::coverage(&shards).is_complete() || folder.table(Check::AsRead)?.is_some();
        if part != Part::WHOLE {
            shards.retain(|shard| {
                Part { index: shard.ledger.worker.part, count: shard.ledger.worker.parts } == part
            });
        }
        let cost = Cost::of(&shards);
        let count = cost.work.total().rows;
        Ok(Self { job: folder.job, part: part.index, parts: part.count, complete, count, cost })
    }
}
