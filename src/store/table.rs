//! A merged table. Its bytes depend on its definition and its rows alone.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use sha2::{Digest as _, Sha256};

use super::container::{Check, Reader, Writer};
use super::text::Record;
use crate::error::{Cause, Error, Result};
use crate::notation::{hexadecimal, joined};
use crate::search::{Row, Spec};

const FORMAT: &str = "korselt table";

/// The SHA-256 of rows as text, by which tables are compared.
#[derive(Default)]
pub struct Digest {
    hasher: Sha256,
    line: Vec<u8>,
}

impl Digest {
    pub fn push(&mut self, row: &Row) {
        self.line.clear();
        row.write_line(&mut self.line);
        self.hasher.update(&self.line);
    }

    pub fn push_record(&mut self, record: &Record) {
        match &record.wide {
            Some(numbers) => self.hasher.update(joined(numbers, " ") + "\n"),
            None => self.push(&record.row),
        }
    }

    pub fn finish(self) -> String {
        hexadecimal(&self.hasher.finalize())
    }
}

/// What a table holds.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Census {
    pub count: u64,
    pub by_factors: BTreeMap<usize, u64>,
    pub sha256: String,
}

pub struct TableWriter {
    writer: Writer,
    spec: Spec,
    census: Census,
    digest: Digest,
}

impl TableWriter {
    pub fn create(target: &Path, spec: &Spec) -> Result<Self> {
        let writer = Writer::create(target, spec)?;
        Ok(Self { writer, spec: spec.clone(), census: Census::default(), digest: Digest::default() })
    }

    pub fn push(&mut self, row: &Row) -> Result<()> {
        self.census.count += 1;
        *self.census.by_factors.entry(row.factors.len()).or_default() += 1;
        self.digest.push(row);
        self.writer.push(row)
    }

    /// Like [`Self::finish`], for rows that turned out to be a part of what was announced.
    pub fn finish_as(self, spec: Spec) -> Result<Census> {
        Self { spec, ..self }.finish()
    }

    /// Publishes the table. An equal table in its place stays, a damaged one is kept under another
    /// name, and any other file there is an error.
    pub fn finish(self) -> Result<Census> {
        let census = Census { sha256: self.digest.finish(), ..self.census };
        let attributes = [("spec", super::to_json(&self.spec)), ("sha256", census.sha256.clone())];
        let draft = self.writer.finish(FORMAT, &attributes)?;
        let target = draft.target.clone();
        if target.exists() {
            match open(&target, Check::Whole) {
                Ok((spec, sha256, _)) if spec == self.spec && sha256 == census.sha256 => return Ok(census),
                Err(error) if error.cause == Cause::Damage && is_container(&target) => {
                    super::folder::set_aside(&target, super::draft::parent(&target), &error)?;
                }
                _ => {}
            }
        }
        let taken =
            || Error::input(format!("{} exists and is not this table; move it away", target.display()));
        draft.create()?.then_some(census).ok_or_else(taken)
    }
}

/// Whether a file starts as an HDF5 file does, with or without our seal.
pub fn is_container(path: &Path) -> bool {
    use std::io::Read;
    let mut start = [0; super::container::SEAL_PREFIX.len()];
    let read =
        path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    read && (start == super::container::SEAL_PREFIX.as_bytes() || start.starts_with(b"\x89HDF"))
}

/// A table's definition, the digest that it was stored with, and its file.
pub fn open(path: &Path, check: Check) -> Result<(Spec, String, Reader)> {
    let reader = Reader::open(path, FORMAT, check)?;
    Ok((reader.json("spec")?, reader.text("sha256")?, reader))
}
