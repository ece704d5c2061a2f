//! Small tables of results, which print as aligned text, JSON or CSV.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::words::joined;

/// One value in a [`Section`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Cell {
    /// A count, or another small integer.
    Integer(i64),
    /// A ratio or an exponent.
    Real(f64),
    /// Words, a factorisation, or an integer that may be too large for a JSON number.
    Text(String),
    /// The cell has no value.
    Empty,
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        i64::try_from(count).map_or_else(|_| Self::Text(count.to_string()), Self::Integer)
    }
}

impl Cell {
    pub(crate) fn text(value: impl fmt::Display) -> Self {
        Self::Text(value.to_string())
    }

    /// Integers joined by `*`.
    pub(crate) fn product(factors: &[impl fmt::Display]) -> Self {
        Self::Text(joined(factors, "*"))
    }

    pub(crate) fn real(value: f64) -> Self {
        if value.is_finite() { Self::Real(value) } else { Self::Empty }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Real(value) => write!(formatter, "{value:.5}"),
            Self::Text(text) => formatter.write_str(text),
            Self::Empty => Ok(()),
        }
    }
}

/// A small table of results. It displays as aligned text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The key of the section in JSON and CSV, such as `decades`.
    pub name: &'static str,
    /// What it shows, in words.
    pub title: String,
    /// The names of its columns.
    pub columns: Vec<String>,
    /// Each has a cell for every column.
    pub rows: Vec<Vec<Cell>>,
}

impl Section {
    /// `columns` holds their names, separated by spaces.
    pub(crate) fn new(
        name: &'static str,
        title: impl Into<String>,
        columns: &str,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let columns = columns.split_whitespace().map(String::from).collect();
        Self { name, title: title.into(), columns, rows: rows.into_iter().collect() }
    }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::to_string).collect());
        let lines: Vec<Vec<String>> = std::iter::once(self.columns.clone()).chain(rows).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
        writeln!(formatter, "{}", self.title)?;
        for line in &lines {
            let cells: String =
                line.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:>width$}")).collect();
            writeln!(formatter, "{}", cells.trim_end())?;
        }
        Ok(())
    }
}

/// A section is written as a list of objects, one for each row.
impl Serialize for Section {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Object<'a>(&'a [String], &'a [Cell]);
        impl Serialize for Object<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_map(self.0.iter().zip(self.1))
            }
        }
        serializer.collect_seq(self.rows.iter().map(|row| Object(&self.columns, row)))
    }
}
