//! A merged table. Its bytes depend on its definition and its rows alone.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::container::is_container;
use super::draft::{parent, set_aside};
use super::reader::{Check, SealedFile};
use super::writer::{Words, Writer};
use crate::error::{Error, ErrorKind, Result};
use crate::json::to_json;
use crate::spec::{Row, Spec};
use crate::words::hexadecimal;

const FORMAT: &str = "korselt table";

/// What a table holds.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Census {
    pub count: u64,
    pub by_factors: BTreeMap<usize, u64>,
    /// The digest of the rows as text, by which tables are compared.
    pub sha256: String,
}

impl Census {
    fn add(&mut self, factor_counts: &[u64]) {
        let mut tally = [0; 256];
        factor_counts.iter().for_each(|&d| tally[usize::from(d as u8)] += 1);
        for (d, count) in tally.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            *self.by_factors.entry(d).or_default() += count;
        }
        self.count += factor_counts.len() as u64;
    }
}

/// Rows that follow each other in a table, made ready for its writer by any thread.
pub struct Portion {
    words: Words,
    text: Vec<u8>,
}

impl Portion {
    pub fn new(spec: &Spec) -> Self {
        Self { words: Words::new(spec), text: Vec::new() }
    }

    pub fn push(&mut self, row: &Row) {
        self.words.push(row);
        row.write_line(&mut self.text);
    }
}

pub struct TableWriter {
    writer: Writer,
    census: Census,
    digest: Sha256,
}

impl TableWriter {
    pub fn create(target: &Path, spec: &Spec) -> Result<Self> {
        Ok(Self { writer: Writer::create(target, spec)?, census: Census::default(), digest: Sha256::new() })
    }

    pub fn append(&mut self, portion: &Portion) -> Result<()> {
        self.census.add(portion.words.factor_counts());
        self.digest.update(&portion.text);
        self.writer.append(&portion.words)
    }

    /// Publishes the table, whose definition may have turned out narrower than announced. An equal table in its place
    /// stays, a damaged one is kept under another name, and any other file there is an error.
    pub fn finish(self, spec: &Spec) -> Result<Census> {
        let census = Census { sha256: hexadecimal(&self.digest.finalize()), ..self.census };
        let attributes = [("spec", to_json(spec)), ("sha256", census.sha256.clone())];
        let draft = self.writer.finish(FORMAT, &attributes)?;
        let target = draft.target.clone();
        if target.exists() {
            match StoredTable::open(&target, Check::Whole) {
                Ok(stored) if stored.spec == *spec && stored.sha256 == census.sha256 => return Ok(census),
                Err(error) if error.kind() == ErrorKind::Damage && is_container(&target) => {
                    set_aside(&target, parent(&target), &error)?;
                }
                Err(error) if error.kind() == ErrorKind::Failure => return Err(error),
                _ => {}
            }
        }
        let taken =
            || Error::input(format!("{} exists and is not this table; move it away", target.display()));
        draft.create()?.then_some(census).ok_or_else(taken)
    }
}

/// A table in an HDF5 file.
pub struct StoredTable {
    pub spec: Spec,
    /// The digest that it was stored with.
    pub sha256: String,
    pub(super) reader: SealedFile,
}

impl StoredTable {
    pub fn open(path: &Path, check: Check) -> Result<Self> {
        let reader = SealedFile::open(path, FORMAT, check)?;
        Ok(Self { spec: reader.json("spec")?, sha256: reader.text("sha256")?, reader })
    }

    pub fn count(&self) -> Result<u64> {
        self.reader.places(&Default::default()).map(|places| places.len() as u64)
    }

    pub fn census(&self) -> Result<Census> {
        let mut census = Census { sha256: self.sha256.clone(), ..Census::default() };
        self.reader.factor_counts(|counts| census.add(counts)).map(|()| census)
    }
}
