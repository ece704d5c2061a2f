//! Reduces the shards of a job to its table, after checking that they cover all of it.

use std::path::Path;

use rayon::prelude::*;

use super::summary::{Cost, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::job::Job;
use crate::search::{Coverage, Searcher, Span};
use crate::spec::{Row, Spec};
use crate::spelling::setting;
use crate::store::{
    self, Activity, Census, Check, Folder, GoOn, Pile, Portion, Runs, Shard, Stage, TABLE_FILE, TableWriter,
};
use crate::words::counted;

/// Merges the shards of some folders into a table. It works on the threads of the current pool.
pub fn reduce(folders: &[Folder], table: &Path, must_stop: &(dyn Fn() -> bool + Sync)) -> Result<Summary> {
    let first = &folders[0];
    let go_on = || if must_stop() { Err(Error::stop()) } else { Ok(()) };
    if let Some(beacon) = &first.beacon {
        beacon.report(Activity { stage: Stage::Merging, ..Activity::default() });
    }
    let mut stock = Stock::survey(folders)?;
    let mut coverage = Shard::coverage(&stock.shards);
    if !coverage.is_complete() {
        return stock.without_merging(table, &go_on);
    }
    let spec = &first.job.spec;
    let search = Job::stored(&first.job)?.search();
    let writer = TableWriter::create(table, spec)?;
    let (runs, damaged) = Runs::of_shards(&stock.shards, store::parent(table), &go_on)?;
    if !damaged.is_empty() {
        stock.discard(damaged)?;
        coverage = Shard::coverage(&stock.shards);
        if !coverage.is_complete() {
            return Err(stock.incomplete());
        }
    }
    // Several folders may have started as copies of one.
    let distinct = Shard::without_copies(stock.shards);
    let cost = Cost::of(&distinct);
    if let Some(known) = search.known_count() {
        known.check(cost.work.counted(known.counter), Shard::coverage(&distinct).has_overlaps())?;
    }
    drop(distinct);

    let census = write_rows(runs, writer, spec, &coverage, &*search, &go_on)?;
    Summary::new(first, table, census, cost)
}

/// Sorts the rows of shards with some coverage into a table.
pub fn write_rows(
    runs: Runs,
    mut writer: TableWriter,
    spec: &Spec,
    coverage: &Coverage,
    search: &dyn Searcher,
    go_on: GoOn<'_>,
) -> Result<Census> {
    let overlaps = coverage.has_overlaps().then_some((coverage, search));
    let prepare = |pile: &Pile| {
        let mut portion = Portion::new(spec);
        pile.for_each_distinct(|row, copies| {
            check_copies(row, copies, overlaps).map(|()| portion.push(row))
        })?;
        Ok(portion)
    };
    runs.merge(go_on, prepare, |portion| writer.append(&portion))?;
    writer.finish(spec)
}

/// The shards of some folders, and what is known to be wrong with others.
struct Stock<'a> {
    folders: &'a [Folder],
    shards: Vec<Shard>,
    damaged: Vec<Error>,
}

impl<'a> Stock<'a> {
    fn survey(folders: &'a [Folder]) -> Result<Self> {
        let mut stock = Self { folders, shards: Vec::new(), damaged: Vec::new() };
        for folder in folders {
            let (shards, damaged) = folder.survey()?;
            stock.shards.extend(shards);
            stock.damaged.extend(damaged);
        }
        Ok(stock)
    }

    fn discard(&mut self, mut damaged: Vec<(usize, Error)>) -> Result<()> {
        damaged.sort_by_key(|&(index, _)| index);
        for (index, error) in damaged.into_iter().rev() {
            self.folders[0].discard(&self.shards.swap_remove(index).path, &error)?;
            self.damaged.push(error);
        }
        Ok(())
    }

    /// Where the shards leave gaps: the table that outlives them, or else the reason why there can be none.
    fn without_merging(mut self, table: &Path, go_on: GoOn<'_>) -> Result<Summary> {
        // A damaged ledger can look like a gap.
        let check = |(index, shard): (usize, &Shard)| match go_on().and_then(|()| shard.checked()).err()? {
            error if error.kind() == ErrorKind::Damage => Some(Ok((index, error))),
            error => Some(Err(error)),
        };
        self.discard(self.shards.par_iter().enumerate().filter_map(check).collect::<Result<_>>()?)?;
        let first = &self.folders[0];
        let is_wanted = self.damaged.is_empty() && table == first.path.join(TABLE_FILE);
        let finished = if is_wanted { first.table(Check::Whole)? } else { None };
        finished.map_or_else(|| Err(self.incomplete()), |finished| Summary::of_table(first, &finished))
    }

    fn incomplete(&self) -> Error {
        let coverage = Shard::coverage(&self.shards);
        let everything = Span::everything();
        let mut gaps = coverage.gaps(&everything);
        let first = gaps.next().unwrap_or_else(Span::everything);
        let cause = self.damaged.first().map_or(String::new(), |error| format!(" ({error})"));
        Error::new(
            ErrorKind::Damage,
            format!(
                "the job is incomplete{cause}: it has {}, starting with {first}; run the job's `korselt tabulate` \
                 again with {}, or add the folders of its other parts",
                counted(1 + gaps.count() as u64, "gap"),
                setting("out", self.folders[0].path.display())
            ),
        )
    }
}

/// Work done twice must agree: a row comes once from each shard that covers its key.
fn check_copies(row: &Row, copies: usize, overlaps: Option<(&Coverage, &dyn Searcher)>) -> Result<()> {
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
