//! A table that is described by the names and texts of its fields.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use rug::Integer;

use super::table::Table;
use crate::analysis::Entry;
use crate::error::Result;
use crate::fields::Settings;

/// A [`Table`] in a file that can be read any number of times. `Table::from` gives that table, which can do more.
///
/// ```
/// let table = korselt::TableFile::open("tests/data/format-1")?;
/// assert_eq!(table.get(2)?.map(|entry| entry.n), Some(1729.into()));
/// assert!(table.contains(&561.into())? && !table.contains(&563.into())?);
///
/// let text = korselt::TableFile::open_with("tests/data/lists/even_base5.txt", [("kind", "fermat"), ("bases", "5"), ("even", "true")])?;
/// assert_eq!(text.count()?, text.entries()?.count() as u64);
/// # Ok::<(), korselt::Error>(())
/// ```
#[derive(Clone)]
pub struct TableFile(Table);

impl TableFile {
    /// Text is taken to hold Carmichael numbers.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self> {
        Self::open_with(path, [])
    }

    /// Opens a text with the fields that describe it, such as `kind`, `bases` and `layout`. A switch takes `true` or
    /// `false`.
    pub fn open_with<'a>(
        path: impl Into<PathBuf>,
        flags: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self> {
        let settings: Settings = flags.into_iter().collect();
        Table::open_for_lookups(&path.into(), settings.parse()?).map(Self)
    }

    /// The rows in ascending order, as [`Table::iter`] gives them.
    pub fn entries(&self) -> Result<impl Iterator<Item = Result<Entry>> + use<>> {
        self.0.iter()
    }

    /// The number of rows, as [`Table::count`] gives it.
    pub fn count(&self) -> Result<u64> {
        self.0.count()
    }

    /// The rows at some positions, as [`Table::range`] gives them.
    pub fn range(&self, positions: Range<u64>) -> Result<Vec<Entry>> {
        self.0.range(positions)
    }

    /// The row at a position, as [`Table::get`] gives it.
    pub fn get(&self, position: u64) -> Result<Option<Entry>> {
        self.0.get(position)
    }

    /// Whether the table has a number, as [`Table::contains`] tells.
    pub fn contains(&self, n: &Integer) -> Result<bool> {
        self.0.contains(n)
    }
}

impl From<TableFile> for Table {
    fn from(file: TableFile) -> Self {
        file.0
    }
}

/// What it holds, in words.
impl fmt::Display for TableFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
