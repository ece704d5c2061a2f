//! Reduces the shards of a job to its table, after checking that they cover all of it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Control, Job};
use crate::error::{Cause, Error, Result};
use crate::notation::counted;
use crate::search::{Coverage, Row, Search, Span};
use crate::store::{self, Access, Census, Draft, Folder, Identity, Shard, TABLE_FILE, TableWriter, Work};

/// What a finished run found and what it cost.
#[derive(Serialize)]
pub struct Summary {
    pub job: Identity,
    pub table: String,
    #[serde(flatten)]
    pub census: Census,
    pub core_seconds: f64,
    #[serde(flatten)]
    pub work: Work,
    pub hardware: BTreeSet<String>,
    pub versions: BTreeSet<String>,
}

/// Merges the shards of one or more folders, by default into the first one's table.
pub fn merge(paths: &[PathBuf], out: Option<&Path>, control: &Control) -> Result<Summary> {
    let mut folders: Vec<Folder> = Vec::new();
    for path in paths {
        if folders.iter().any(|folder| folder.path.canonicalize().ok() == path.canonicalize().ok()) {
            continue;
        }
        // Only a folder that takes the table needs to be writable.
        let folder = Folder::open(
            path,
            if folders.is_empty() && out.is_none() { Access::Sole } else { Access::Read },
        )?;
        if let Some(first) = folders.first().filter(|first| first.job != folder.job) {
            let [a, b] =
                [first, &folder].map(|folder| format!("{} holds {}", folder.path.display(), folder.job));
            return Err(Error::input(format!("these are different jobs: {a}, and {b}")));
        }
        folders.push(folder);
    }
    let table = out.map_or_else(|| paths[0].join(TABLE_FILE), Path::to_owned);
    reduce(&folders, &table, &|| control.is_signalled())
}

pub fn coverage(shards: &[Shard]) -> Coverage {
    Coverage::new(shards.iter().flat_map(|shard| &shard.ledger.spans))
}

pub fn reduce(folders: &[Folder], table: &Path, must_stop: &dyn Fn() -> bool) -> Result<Summary> {
    let job = &folders[0].job;
    let (mut shards, mut damaged) = (Vec::new(), Vec::new());
    for folder in folders {
        let (intact, faults) = folder.survey()?;
        shards.extend(intact);
        damaged.extend(faults);
    }
    let coverage = coverage(&shards);
    check_complete(&coverage, &damaged, &folders[0])?;

    let search = Job::stored(job)?.search();
    let go_on = || if must_stop() { Err(Error::stop()) } else { Ok(()) };
    let mut writer = TableWriter::create(table, &job.spec)?;
    let mut rows = store::merge_shards(&shards, table, &go_on)?.peekable();
    let overlaps = coverage.has_overlaps().then_some((&coverage, &*search));
    while let Some(row) = rows.next().transpose()? {
        let copies =
            1 + std::iter::from_fn(|| rows.next_if(|next| next.as_ref().is_ok_and(|next| *next == row)))
                .count();
        check_copies(&row, copies, overlaps)?;
        writer.push(&row)?;
        go_on()?;
    }
    let summary = summarize(job, table, writer.finish()?, &shards);
    if table == folders[0].path.join(TABLE_FILE) {
        let json = serde_json::to_string_pretty(&summary).map_err(Error::failure)?;
        Draft::with_contents(&folders[0].path.join("summary.json"), json + "\n")?.replace()?;
    }
    Ok(summary)
}

fn check_complete(coverage: &Coverage, damaged: &[Error], folder: &Folder) -> Result<()> {
    let gaps = coverage.gaps(&Span::everything());
    let Some(first) = gaps.first() else { return Ok(()) };
    let cause = damaged.first().map_or(String::new(), |error| format!(" ({error})"));
    let (count, path) = (gaps.len(), folder.path.display());
    let advice = format!(
        "run the job's `korselt tabulate` again with --out {path}, or add the folders of its other parts"
    );
    Err(Error::new(
        Cause::Damage,
        format!(
            "the job is incomplete{cause}: it has {}, starting with {first}; {advice}",
            counted(count as u64, "gap")
        ),
    ))
}

/// Work done twice must agree: a row comes once from each shard that covers its key.
fn check_copies(row: &Row, copies: usize, overlaps: Option<(&Coverage, &dyn Search)>) -> Result<()> {
    let expected =
        overlaps.map_or(1, |(coverage, search)| coverage.multiplicity(&search.owner(row))) as usize;
    if copies == expected {
        return Ok(());
    }
    let fault = format!("{expected} cover the number {} but {copies} hold it", row.n);
    Err(Error::failure(format!(
        "the shards disagree: {fault}; a machine may be faulty, so rerun the job in a new folder"
    )))
}

fn summarize(job: &Identity, table: &Path, census: Census, shards: &[Shard]) -> Summary {
    let mut work = Work::default();
    shards.iter().for_each(|shard| work.add(&shard.ledger.work));
    let workers = || shards.iter().map(|shard| &shard.ledger.worker);
    Summary {
        job: job.clone(),
        table: table.display().to_string(),
        census,
        core_seconds: work.total().core_seconds,
        work,
        hardware: workers().map(|worker| format!("{} ({})", worker.processor, worker.simd)).collect(),
        versions: workers().map(|worker| worker.version.clone()).collect(),
    }
}
