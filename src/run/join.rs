//! Joins tables that differ only in their ranges, where each starts at the bound of the one before.

use std::path::{Path, PathBuf};

use super::findings::RunFindings;
use super::summary::{Cost, Summary};
use crate::analysis::TableReader;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::spec::Spec;
use crate::spelling::field;
use crate::store::{Access, Check, Folder, Identity, Portion, Reading, Slice, StoredTable, TableWriter};
use crate::words::as_power;

/// One of the tables.
struct RangeTable {
    job: Identity,
    cost: Cost,
    file: PathBuf,
    /// The findings of a folder, which keep its temporary table alive.
    _findings: Option<RunFindings>,
}

fn spec_of(path: &Path) -> Result<Spec> {
    if path.is_file() {
        Ok(StoredTable::open(path, Check::AsRead)?.spec)
    } else {
        Ok(Folder::open(path, Access::Read)?.job.spec)
    }
}

fn without_range(spec: &Spec) -> Spec {
    let mut spec = Spec { bound: None, ..spec.clone() };
    spec.conditions.from = None;
    spec
}

/// Whether some run directories or stored tables hold different ranges of one table.
pub fn are_ranges(paths: &[PathBuf]) -> bool {
    let Ok(specs) = paths.iter().map(|path| spec_of(path)).collect::<Result<Vec<_>>>() else { return false };
    let is_range = |spec: &Spec| spec.bound.is_some() && without_range(spec) == without_range(&specs[0]);
    specs.iter().all(is_range) && specs.iter().any(|spec| *spec != specs[0])
}

impl RangeTable {
    fn open(path: &Path) -> Result<Self> {
        let Some(findings) = RunFindings::of(&[path.to_owned()])? else {
            let job = Job::for_audit(&spec_of(path)?)?.identity;
            let job = Identity { spec: spec_of(path)?, ..job };
            return Ok(Self { job, cost: Cost::of(&[]), file: path.to_owned(), _findings: None });
        };
        if !findings.is_whole {
            return Err(Error::input(format!(
                "{} is not finished; `korselt status` says what is left",
                path.display()
            )));
        }
        let folder = Folder::open(path, Access::Read)?;
        let noted = Cost::noted(&folder, &StoredTable::open(&findings.table, Check::AsRead)?);
        let cost = noted.map_or_else(|| folder.survey().map(|(shards, _)| Cost::of(&shards)), Ok)?;
        Ok(Self { job: folder.job, cost, file: findings.table.clone(), _findings: Some(findings) })
    }
}

fn check_adjacent(
    (first_path, first): &(&PathBuf, Spec),
    (second_path, second): &(&PathBuf, Spec),
) -> Result<()> {
    let end = first.bound.expect("each range has a bound");
    let start = second.conditions.from.unwrap_or_default();
    if start == end {
        return Ok(());
    }
    Err(Error::input(format!(
        "these are different jobs, whose ranges {}: {} ends at {}, and {} starts at {}",
        if start < end { "overlap" } else { "leave a gap" },
        first_path.display(),
        as_power(end),
        second_path.display(),
        as_power(start)
    )))
}

pub fn join(paths: &[PathBuf], out: Option<&Path>, go_on: &dyn Fn() -> Result<()>) -> Result<Summary> {
    let mut ranges = paths.iter().map(|path| Ok((path, spec_of(path)?))).collect::<Result<Vec<_>>>()?;
    ranges.sort_by_key(|(_, spec)| spec.conditions.from);
    ranges.windows(2).try_for_each(|pair| check_adjacent(&pair[0], &pair[1]))?;
    let lacks_name =
        || Error::input(format!("these ranges join into a new table; name its file with {}", field("out")));
    let out = out.ok_or_else(lacks_name)?;
    let pieces = ranges.iter().map(|(path, _)| RangeTable::open(path)).collect::<Result<Vec<_>>>()?;
    let mut job = pieces.last().expect("there are two at least").job.clone();
    job.spec.conditions.from = pieces[0].job.spec.conditions.from;

    let mut writer = TableWriter::create(out, &job.spec)?;
    let mut cost = Cost::of(&[]);
    for piece in pieces {
        let table = TableReader::open(&piece.file, Reading::default(), Check::Whole)?;
        if table.spec != piece.job.spec {
            return Err(Error::input(format!("{} is not the table of its job", piece.file.display())));
        }
        for rows in table.batches(&Slice::default(), false) {
            go_on()?;
            let mut portion = Portion::new(&job.spec);
            rows?.iter().for_each(|row| portion.push(row));
            writer.append(&portion)?;
        }
        cost.add(piece.cost);
    }
    Ok(Summary { census: writer.finish(&job.spec)?, job, table: out.display().to_string(), cost })
}
