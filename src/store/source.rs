//! A table in any of the forms that users have: a run directory, an HDF5 file, text, or `-`.

use std::fs::File;
use std::path::Path;

use super::container::{Check, Reader, Slice};
use super::text::{self, Reading, Record, Records};
use super::{TABLE_FILE, table};
use crate::error::{Cause, Context, Error, Result};
use crate::search::Spec;

pub struct Source {
    /// For messages.
    pub name: String,
    /// The definition and the digest that an HDF5 table was stored with. Text has neither.
    pub stored: Option<(Spec, String)>,
    body: Body,
}

enum Body {
    Stored(Reader),
    Text(Records),
}

impl Source {
    pub fn open(path: &Path, reading: Reading, check: Check) -> Result<Self> {
        let text = |name: String, bytes: Box<dyn std::io::Read>| {
            Ok(Self {
                body: Body::Text(text::read_records(name.clone(), bytes, reading)?),
                name,
                stored: None,
            })
        };
        if path == Path::new("-") {
            return text("standard input".into(), Box::new(std::io::stdin()));
        }
        let file = if path.is_dir() { path.join(TABLE_FILE) } else { path.to_owned() };
        let name = file.display().to_string();
        if path.is_dir() && !file.exists() {
            let advice = "finish the run with `korselt tabulate`, or `korselt merge` its shards";
            return Err(Error::input(format!("{} has no {TABLE_FILE}; {advice}", path.display())));
        }
        if !table::is_container(&file) && file.extension().is_none_or(|extension| extension != "h5") {
            return text(name, Box::new(File::open(&file).or_cannot(Cause::Input, "read", &file)?));
        }
        let (spec, sha256, reader) = table::open(&file, check)?;
        Ok(Self { name, stored: Some((spec, sha256)), body: Body::Stored(reader) })
    }

    /// The rows as the file has them, unchecked. Of a stored table only the slice is read; of text, everything.
    pub fn records(self, slice: &Slice) -> Result<Records> {
        match self.body {
            Body::Text(records) => Ok(records),
            Body::Stored(reader) => {
                let places = reader.places(slice)?;
                let rows = (places.start as u64 + 1..).zip(reader.rows(places)?);
                Ok(Box::new(rows.map(|(place, row)| Ok(Record { place, row: row?, ..Record::default() }))))
            }
        }
    }

    /// The rows in a slice of a stored table, which takes no reading of them.
    pub fn count(&self, slice: &Slice) -> Option<Result<u64>> {
        match &self.body {
            Body::Text(_) => None,
            Body::Stored(reader) => Some(reader.places(slice).map(|places| places.len() as u64)),
        }
    }

    /// What a record's place counts, for messages.
    pub fn unit(&self) -> &'static str {
        if self.stored.is_some() { "row" } else { "line" }
    }
}
