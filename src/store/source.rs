//! A table in any of the forms that users have: a run directory, an HDF5 file, text, or `-`.

use std::fs::File;
use std::path::Path;

use super::column::CHUNK;
use super::container::is_container;
use super::folder::TABLE_FILE;
use super::reader::{Check, PackedBlock, SealedFile, Slice};
use super::table::StoredTable;
use super::text::{self, Evidence, Reading, Record};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::interrupt;
use crate::spec::Spec;

pub struct Source {
    /// The name of the source in messages.
    pub name: String,
    /// The definition and the digest that an HDF5 table was stored with. Text has neither.
    pub stored: Option<(Spec, String)>,
    body: Body,
}

enum Body {
    Stored(SealedFile),
    Text(Box<dyn std::io::Read + Send>, Reading),
}

impl Source {
    pub fn open(path: &Path, reading: Reading, check: Check) -> Result<Self> {
        let text = |name: String, bytes: Box<dyn std::io::Read + Send>| {
            Ok(Self { body: Body::Text(bytes, reading), name, stored: None })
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
        if !is_container(&file) && file.extension().is_none_or(|extension| extension != "h5") {
            return text(name, Box::new(File::open(&file).or_cannot(ErrorKind::Input, "read", &file)?));
        }
        let StoredTable { spec, sha256, reader } = StoredTable::open(&file, check)?;
        Ok(Self { name, stored: Some((spec, sha256)), body: Body::Stored(reader) })
    }

    /// The rows as the file has them, unchecked. Of a stored table only the slice is read; of text, everything.
    pub fn batches(self, slice: &Slice, evidence: Evidence) -> Box<dyn Iterator<Item = Result<RowBatch>>> {
        let batches: Box<dyn Iterator<Item = Result<RowBatch>>> = match self.body {
            Body::Text(bytes, reading) => {
                let mut records = text::read_records(self.name, bytes, reading, evidence);
                Box::new(std::iter::from_fn(move || {
                    let batch: Result<Vec<Record>> = records.by_ref().take(CHUNK).collect();
                    (!batch.as_ref().is_ok_and(Vec::is_empty)).then(|| batch.map(RowBatch::Text))
                }))
            }
            Body::Stored(reader) => match reader.blocks(slice) {
                Ok(blocks) => Box::new(blocks.map(|block| Ok(RowBatch::Stored(Box::new(block?))))),
                Err(error) => Box::new(std::iter::once(Err(error))),
            },
        };
        Box::new(batches.map(|batch| interrupt::check().and(batch)))
    }

    /// The rows in a slice of a stored table, which takes no reading of them.
    pub fn count(&self, slice: &Slice) -> Option<Result<u64>> {
        match &self.body {
            Body::Text(..) => None,
            Body::Stored(reader) => Some(reader.places(slice).map(|places| places.len() as u64)),
        }
    }

    /// What a record's place counts, for messages.
    pub fn unit(&self) -> &'static str {
        if self.stored.is_some() { "row" } else { "line" }
    }
}

/// Rows that follow each other, enough to be worth handing to another thread.
pub enum RowBatch {
    Text(Vec<Record>),
    Stored(Box<PackedBlock>),
}

impl RowBatch {
    pub fn records(self) -> Result<Vec<Record>> {
        let block = match self {
            Self::Text(records) => return Ok(records),
            Self::Stored(block) => block,
        };
        let mut records = Vec::with_capacity(CHUNK);
        let first = block.first as u64 + 1;
        block.for_each(|row| {
            records.push(Record {
                place: first + records.len() as u64,
                row: row.clone(),
                ..Record::default()
            });
            Ok(())
        })?;
        Ok(records)
    }
}
