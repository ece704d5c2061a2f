//! A shard: the sorted rows of some spans, with a ledger of what it covers and what that cost.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::attributes::Attributes;
use super::identity::Identity;
use super::reader::{Check, SealedFile, Slice};
use super::writer::{Words, Writer};
use crate::error::{Error, Result};
use crate::json::to_json;
use crate::search::Coverage;
use crate::search::Spans;
use crate::spec::Row;

const FORMAT: &str = "korselt shard";

/// Who did some work.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Worker {
    pub part: u64,
    pub parts: u64,
    pub rank: u64,
    pub ranks: u64,
    pub threads: u64,
    pub host: String,
    pub processor: String,
    pub simd: String,
    pub version: String,
    #[serde(default = "unknown_commit")]
    pub commit: String,
}

/// Version 0.1.0 recorded none.
fn unknown_commit() -> String {
    "unknown".into()
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct SectionTotals {
    pub units: u64,
    pub rows: u64,
    pub core_seconds: f64,
}

/// What some work yielded and cost.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Work {
    /// The totals of each section of the search, by its name.
    pub sections: BTreeMap<String, SectionTotals>,
    pub counters: BTreeMap<String, u64>,
}

impl Work {
    pub fn add(&mut self, other: &Self) {
        for (name, totals) in &other.sections {
            self.sections.entry(name.clone()).or_default().add(totals);
        }
        for (name, count) in &other.counters {
            *self.counters.entry(name.clone()).or_default() += count;
        }
    }

    /// The sum of a counter.
    pub fn counted(&self, counter: &str) -> u64 {
        self.counters.get(counter).copied().unwrap_or(0)
    }

    pub fn total(&self) -> SectionTotals {
        let mut total = SectionTotals::default();
        self.sections.values().for_each(|section| total.add(section));
        total
    }
}

impl SectionTotals {
    fn add(&mut self, other: &Self) {
        self.units += other.units;
        self.rows += other.rows;
        self.core_seconds += other.core_seconds;
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ledger {
    pub worker: Worker,
    /// The time of writing, in seconds since 1970.
    pub written: u64,
    pub work: Work,
    /// The shard holds every row whose key lies in one of these, and no other.
    pub spans: Spans,
}

/// What a shard says of itself. Nothing of that is certain until it is [checked](Self::checked).
pub struct Shard {
    pub path: PathBuf,
    pub ledger: Ledger,
    ledger_hash: u128,
}

impl Shard {
    /// The keys that some shards cover.
    pub fn coverage(shards: &[Self]) -> Coverage {
        Coverage::new(shards.iter().map(|shard| &shard.ledger.spans))
    }

    /// Keeps one of each set of shards that are copies of each other.
    pub fn without_copies(mut shards: Vec<Self>) -> Vec<Self> {
        let mut seen = BTreeSet::new();
        shards.retain(|shard| seen.insert(shard.ledger_hash));
        shards
    }

    /// Writes sorted rows to a new shard in a folder.
    pub fn write(folder: &Path, job: &Identity, ledger: &Ledger, rows: &[Row]) -> Result<()> {
        let name = format!("{}-r{}-{:016x}.h5", ledger.written, ledger.worker.rank, fastrand::u64(..));
        let mut writer = Writer::create(&folder.join(name), &job.spec)?;
        let mut words = Words::new(&job.spec);
        rows.iter().for_each(|row| words.push(row));
        writer.append(&words)?;
        writer.finish(FORMAT, &[("job", to_json(job)), ("ledger", to_json(ledger))])?.replace()
    }

    /// Reads the ledger of a shard of this job, and no rows. None if there is anything odd about it.
    pub fn glance(path: &Path, job: &Identity) -> Option<Self> {
        let attributes = Attributes::read(path, FORMAT)?;
        serde_json::from_str(attributes.text("job")?).ok().filter(|found: &Identity| found == job)?;
        let text = attributes.text("ledger")?;
        Some(Self::new(path, serde_json::from_str(text).ok()?, text))
    }

    /// Checks all of a shard, and reads its job and its ledger.
    pub fn open(path: &Path) -> Result<(Identity, Self)> {
        let reader = SealedFile::open(path, FORMAT, Check::Whole)?;
        Ok((reader.json("job")?, Self::new(path, reader.json("ledger")?, &reader.text("ledger")?)))
    }

    fn new(path: &Path, ledger: Ledger, text: &str) -> Self {
        Self { path: path.to_owned(), ledger, ledger_hash: xxh3_128(text.as_bytes()) }
    }

    /// Checks the seal, and that it covers the ledger that was read.
    pub fn checked(&self) -> Result<Checked<'_>> {
        let reader = SealedFile::open(&self.path, FORMAT, Check::Whole)?;
        if xxh3_128(reader.text("ledger")?.as_bytes()) != self.ledger_hash {
            return Err(Error::failure(format!(
                "{} changed while it was in use; try again",
                self.path.display()
            )));
        }
        Ok(Checked { path: &self.path, reader })
    }
}

/// The rows of an intact shard.
pub struct Checked<'a> {
    path: &'a Path,
    reader: SealedFile,
}

impl Checked<'_> {
    pub fn for_each(self, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        // A merge keeps only the factors of a row.
        let mut check = |row: &Row| {
            if Row::product(&row.factors) == Some(row.n) {
                take(row)
            } else {
                Err(Error::failure(format!(
                    "{} has a row whose factors do not give its number, {}; move it away",
                    self.path.display(),
                    row.n
                )))
            }
        };
        self.reader.blocks(&Slice::default())?.try_for_each(|block| block?.for_each(&mut check))
    }
}
