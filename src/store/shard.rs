//! A shard: the sorted rows of some spans, with a ledger of what it covers and what that cost.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::container::{Check, Reader, Slice, Writer};
use super::{Identity, Rows};
use crate::error::Result;
use crate::search::{Row, Span};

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
    /// By the names of the search's sections.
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
    /// Seconds since 1970.
    pub written: u64,
    pub work: Work,
    /// The shard holds every row whose key lies in one of these, and no other.
    pub spans: Vec<Span>,
}

pub struct Shard {
    pub path: PathBuf,
    pub ledger: Ledger,
}

impl Shard {
    /// Writes sorted rows to a new shard in a folder.
    pub fn write(folder: &Path, job: &Identity, ledger: &Ledger, rows: &[Row]) -> Result<()> {
        let name = format!("{}-r{}-{:016x}.h5", ledger.written, ledger.worker.rank, fastrand::u64(..));
        let mut writer = Writer::create(&folder.join(name), &job.spec)?;
        rows.iter().try_for_each(|row| writer.push(row))?;
        writer.finish(FORMAT, &[("job", super::to_json(job)), ("ledger", super::to_json(ledger))])?.replace()
    }

    /// Checks a shard, and reads its job and its ledger.
    pub fn open(path: &Path) -> Result<(Identity, Self)> {
        let reader = Reader::open(path, FORMAT, Check::Whole)?;
        Ok((reader.json("job")?, Self { path: path.to_owned(), ledger: reader.json("ledger")? }))
    }

    pub fn rows(&self) -> Result<Rows> {
        let reader = Reader::open(&self.path, FORMAT, Check::Whole)?;
        let places = reader.places(&Slice::default())?;
        reader.rows(places)
    }
}
