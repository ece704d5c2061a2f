//! What one or more run directories have found so far, as a table that can be read.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::record::{SearchRecord, intact_shards};
use super::reduce::write_rows;
use crate::error::{Context, ErrorKind, Result};
use crate::job::Job;
use crate::spec::Spec;
use crate::store::{Access, Folder, Runs, Shard, TABLE_FILE, TableWriter};

pub struct RunFindings {
    pub job: Job,
    pub record: SearchRecord,
    /// The folder's own table, or else one that is merged for this use alone.
    pub table: PathBuf,
    /// Whether the table is that of the whole job. It may have outlived its shards.
    pub is_whole: bool,
    _scratch: Option<TempDir>,
}

impl RunFindings {
    /// The findings of some run directories, or None for a single path that is no run directory.
    pub fn of(paths: &[PathBuf]) -> Result<Option<Self>> {
        if matches!(paths, [path] if !Folder::is_one(path)) {
            return Ok(None);
        }
        let folders = Folder::open_all(paths, Access::Read)?;
        let job = Job::stored(&folders[0].job)?;
        let (shards, damaged) = intact_shards(&folders)?;
        let record = SearchRecord::new(&job, &shards, damaged);
        let own_table = paths[0].join(TABLE_FILE);
        if folders.len() == 1 && own_table.exists() {
            return Ok(Some(Self { job, record, table: own_table, is_whole: true, _scratch: None }));
        }
        let scratch = tempfile::tempdir().or_cannot(ErrorKind::Failure, "write in", &std::env::temp_dir())?;
        let table = scratch.path().join(TABLE_FILE);
        merge_for_now(&job, &shards, &record, &table)?;
        Ok(Some(Self { job, is_whole: record.complete, record, table, _scratch: Some(scratch) }))
    }

    /// Whether a path is a run directory that has no table yet.
    pub fn are_unmerged(path: &Path) -> bool {
        Folder::is_one(path) && !path.join(TABLE_FILE).exists()
    }
}

/// Merges shards, whatever they cover. Where they overlap, they must agree.
fn merge_for_now(job: &Job, shards: &[Shard], record: &SearchRecord, table: &Path) -> Result<()> {
    let spec = &job.identity.spec;
    let spec = if record.complete { spec.clone() } else { claiming_nothing(spec) };
    let go_on = || crate::interrupt::check();
    let writer = TableWriter::create(table, &spec)?;
    let (runs, damaged) = Runs::of_shards(shards, crate::store::parent(table), &go_on)?;
    if let Some((_, error)) = damaged.into_iter().next() {
        return Err(error);
    }
    write_rows(runs, writer, &spec, &record.coverage, &*job.search(), &go_on).map(drop)
}

/// A bound claims that no row below it is missing. A condition on the size of the rows does not.
fn claiming_nothing(spec: &Spec) -> Spec {
    let mut list = Spec { bound: None, ..spec.clone() };
    list.conditions.below = spec.end().into_iter().chain(spec.conditions.below).min();
    list
}
