//! A table in any of the forms that users have: a run directory, an HDF5 file, text, or `-`.

use std::fs::File;
use std::path::Path;

use super::{TABLE_FILE, table, text};
use crate::error::{Cause, Context, Error, Result};
use crate::search::{Row, Spec};

/// A row with its line in a text file, or its position in an HDF5 table, counted from 1.
pub type Numbered = (u64, Row);

pub struct Source {
    /// For messages.
    pub name: String,
    /// The definition and the digest that an HDF5 table was stored with. Text has neither.
    pub stored: Option<(Spec, String)>,
    /// Rows as the file has them, unchecked. A bare number has no factors.
    pub rows: Box<dyn Iterator<Item = Result<Numbered>>>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::text("standard input".into(), Box::new(std::io::stdin()));
        }
        let file = if path.is_dir() { path.join(TABLE_FILE) } else { path.to_owned() };
        let name = file.display().to_string();
        if path.is_dir() && !file.exists() {
            let advice = "finish the run with `korselt tabulate`, or `korselt merge` its shards";
            return Err(Error::input(format!("{} has no {TABLE_FILE}; {advice}", path.display())));
        }
        if !table::is_container(&file) && file.extension().is_none_or(|extension| extension != "h5") {
            return Self::text(name, Box::new(File::open(&file).or_cannot(Cause::Input, "read", &file)?));
        }
        let (spec, sha256, rows) = table::open(&file)?;
        let rows = (1..).zip(rows).map(|(position, row)| Ok((position, row?)));
        Ok(Self { name, stored: Some((spec, sha256)), rows: Box::new(rows) })
    }

    fn text(name: String, bytes: Box<dyn std::io::Read>) -> Result<Self> {
        Ok(Self { rows: Box::new(text::read_rows(name.clone(), bytes)?), name, stored: None })
    }

    /// What a row's number counts, for messages.
    pub fn unit(&self) -> &'static str {
        if self.stored.is_some() { "row" } else { "line" }
    }
}
