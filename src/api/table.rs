//! The type [`Table`], with which a program reads, queries and checks a table in a file.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ethnum::U256;
use rug::Integer;

use super::description::TextOptions;
use crate::analysis::{self, Entry, Query, Stats, StatsOptions, TableReader};
use crate::arith::big;
use crate::error::{Error, Result};
use crate::run::{self, Verification, VerifyOptions};
use crate::spec::{Conditions, Kind, Spec, TestOptions};
use crate::store::Check;

/// A run directory, an HDF5 table or a text file, read in bounded memory.
///
/// A lookup reads a few blocks of a stored table, and text from its start. A pipe can be read only once.
///
/// ```
/// let table = korselt::Table::open("tests/data/format-1")?;
/// assert_eq!(table.get(2)?.map(|entry| entry.n), Some(1729.into()));
/// assert_eq!(table.filter(korselt::Conditions::default().factors(4..))?.count()?, 20);
/// assert_eq!(table.verify(&Default::default())?.complete_below(), Some(1_000_000.into()));
///
/// let first = table.entries().next().expect("the table is not empty")?;
/// assert_eq!((first.n, first.factors), (561.into(), vec![3, 11, 17]));
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone)]
pub struct Table {
    path: PathBuf,
    description: TextOptions,
    /// The definition of the whole file, before any filter.
    spec: Spec,
    filter: Conditions,
    /// The file as it was opened and checked, for the first reading.
    opened: Arc<Mutex<Option<TableReader>>>,
}

/// Whether a path is standard input, a pipe or a device.
fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-" || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn refuse_stream(path: &Path) -> Result<()> {
    if is_stream(path) {
        Err(Error::input(format!("{} can be read only once; save it to a file first", path.display())))
    } else {
        Ok(())
    }
}

impl Table {
    /// Opens a run directory, an HDF5 table, a text file, or `-` for standard input.
    /// Text is taken to hold Carmichael numbers.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_described(path.as_ref(), TextOptions::default(), Check::Whole)
    }

    /// Opens a text that holds the numbers of a definition. A stored table must have that definition already.
    pub fn open_as(path: impl AsRef<Path>, spec: &Spec) -> Result<Self> {
        let description = TextOptions { table: spec.to_builder(), ..TextOptions::default() };
        Self::open_described(path.as_ref(), description, Check::Whole)
    }

    /// Opens a table of Fermat pseudoprimes to the given bases, which strong ones are too.
    pub fn open_pseudoprimes(path: impl AsRef<Path>, bases: &[u64]) -> Result<Self> {
        let mut table = Self::open(path)?;
        let mut opened = table.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = opened.as_mut().filter(|reader| reader.is_text()) {
            table.description.table = Spec::builder(Kind::Fermat).bases(bases);
            table.spec = table.description.table.build()?;
            text.spec = table.spec.clone();
        }
        drop(opened);
        Ok(table)
    }

    fn open_described(path: &Path, description: TextOptions, check: Check) -> Result<Self> {
        let reader = description.open(path, check)?;
        // A later change of the working directory must not lose the file.
        let absolute = std::path::absolute(path).ok().filter(|_| !is_stream(path));
        Ok(Self {
            path: absolute.unwrap_or_else(|| path.to_owned()),
            description,
            spec: reader.spec.clone(),
            filter: Conditions::default(),
            opened: Arc::new(Mutex::new((check == Check::Whole).then_some(reader))),
        })
    }

    /// Opens a file without reading all of it, and keeps no handle on it.
    pub(crate) fn open_for_lookups(path: &Path, description: TextOptions) -> Result<Self> {
        refuse_stream(path)?;
        Self::open_described(path, description, Check::AsRead)
    }

    fn reader(&self, check: Check) -> Result<TableReader> {
        if let Some(reader) = self.opened.lock().unwrap_or_else(PoisonError::into_inner).take() {
            return Ok(reader);
        }
        refuse_stream(&self.path)?;
        self.description.open(&self.path, check)
    }

    fn query(&self) -> Query {
        Query { conditions: self.filter.clone(), positions: None }
    }

    /// Which numbers it holds.
    pub fn spec(&self) -> Spec {
        self.query().narrowed(&self.spec)
    }

    /// The rows that meet some conditions, as a table of their own. Nothing is read or copied.
    pub fn filter(&self, conditions: Conditions) -> Result<Self> {
        self.filter_with(conditions, TestOptions::default())
    }

    /// Works as [`Self::filter`] does, with settings for the tests that the conditions name.
    pub(crate) fn filter_with(&self, conditions: Conditions, tests: TestOptions) -> Result<Self> {
        let conditions = conditions.completed(&tests.or_bases(&self.spec.bases))?;
        let filtered = Self { filter: self.filter.and(&conditions), ..self.clone() };
        analysis::warn_of_gaps(&self.path.display().to_string(), &self.spec, &conditions);
        Ok(filtered)
    }

    /// The numbers in ascending order. A line that cannot be read, or is out of order, gives an error.
    pub fn entries(self) -> impl Iterator<Item = Result<Entry>> {
        let (entries, error) = match self.iter() {
            Ok(entries) => (Some(entries), None),
            Err(error) => (None, Some(Err(error))),
        };
        error.into_iter().chain(entries.into_iter().flatten())
    }

    /// The rows in ascending order, without giving up the table. It fails at once if the file cannot be opened.
    pub fn iter(&self) -> Result<impl Iterator<Item = Result<Entry>> + use<>> {
        let rows = self.query().rows(self.reader(Check::Whole)?, false);
        Ok(rows.map(|row| row.map(Entry::of)))
    }

    /// The number of its rows.
    pub fn count(&self) -> Result<u64> {
        self.query().count(self.reader(Check::AsRead)?)
    }

    /// The rows at some positions, counted from 0, as far as it has them.
    pub fn range(&self, positions: Range<u64>) -> Result<Vec<Entry>> {
        let query = Query { positions: Some(positions), ..self.query() };
        query.rows(self.reader(Check::AsRead)?, false).map(|row| row.map(Entry::of)).collect()
    }

    /// The row at a position, counted from 0.
    pub fn get(&self, position: u64) -> Result<Option<Entry>> {
        Ok(self.range(position..position.saturating_add(1))?.pop())
    }

    /// Whether it has a number. For one beyond what the table covers, a warning is logged.
    pub fn contains(&self, n: &Integer) -> Result<bool> {
        let Some(n) = big::to_u256(n) else { return Ok(false) };
        let only_n = Conditions { from: Some(n), below: n.checked_add(U256::ONE), ..Conditions::default() };
        let reader = self.reader(Check::AsRead)?;
        analysis::warn_of_gaps(&reader.source.name, &reader.spec, &only_n);
        let query = Query { conditions: self.filter.and(&only_n), positions: None };
        Ok(query.rows(reader, false).next().transpose()?.is_some())
    }

    /// Proves every row, and says how far the table is known to be complete. A fault of the table is no error: the
    /// result lists it. For a [filtered](Self::filter) table, the whole file is verified.
    pub fn verify(&self, options: &VerifyOptions) -> Result<Verification> {
        run::verify(
            self.reader(Check::Whole)?,
            run::RunFindings::of(std::slice::from_ref(&self.path))?,
            options,
        )
    }

    /// Counts it as papers do. Text that holds a number of another kind is an error.
    pub fn stats(&self, options: &StatsOptions) -> Result<Stats> {
        analysis::stats(self.reader(Check::Whole)?, &self.query(), options)
    }

    /// Writes its rows as an HDF5 table, and opens that. It never replaces a different file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Self> {
        self.query().write(self.reader(Check::Whole)?, path.as_ref())?;
        Self::open_for_lookups(path.as_ref(), TextOptions::default())
    }

    /// The file or the run directory of the table.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

/// What it holds, in words.
impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spec().fmt(formatter)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Table({:?}: {self})", self.path)
    }
}

/// Counts a table, as [`Table::stats`] does.
///
/// ```
/// let table = korselt::Table::open("tests/data/format-1/table.h5")?;
/// let stats = korselt::stats(table, &korselt::StatsOptions::default())?;
/// assert_eq!(stats.count, 43);
/// assert!(stats.sections.iter().any(|section| section.name == "decades"));
/// # Ok::<(), korselt::Error>(())
/// ```
pub fn stats(table: Table, options: &StatsOptions) -> Result<Stats> {
    table.stats(options)
}
