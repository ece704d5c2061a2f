//! Reads a container.
//!
//! The seal is checked before any row is read, so the HDF5 library never parses a damaged file. Only a lookup in a
//! large table leaves that to the checksums that HDF5 and deflate keep of the parts that it reads.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ethnum::U256;
use hdf5::types::VarLenUnicode;
use serde::de::DeserializeOwned;

use super::attributes::Attributes;
use super::column::{CHUNK, Column, Stored};
use super::container::{self, FORMAT_VERSION, SEAL_PREFIX, USER_BLOCK, damage, newer_format, system_error};
use crate::arith::try_bisect;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::spec::Row;

/// Hashing a file of this size takes about as long as a lookup.
const ALWAYS_HASHED: u64 = 1 << 22;

/// A network file system can fail for a moment, so opening is tried again after each of these.
const PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(2)];

/// How much of a file is checked when it is opened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Whole,
    /// Of a large file, only what is read is checked. That suits a lookup.
    AsRead,
}

/// The rows in a range of n, or some positions among those, counted from 0.
#[derive(Clone, Debug, Default)]
pub struct Slice {
    pub from: Option<U256>,
    pub below: Option<U256>,
    pub positions: Option<Range<u64>>,
}

/// An open file whose seal has been checked.
pub struct SealedFile {
    file: hdf5::File,
    origin: Origin,
}

#[derive(Clone)]
struct Origin {
    path: PathBuf,
    is_hashed: bool,
}

impl Origin {
    /// A file is never called damaged for what the system did.
    fn fault(&self, error: &hdf5::Error) -> Error {
        if self.is_hashed || error.to_string().contains("errno") {
            system_error(error, "read", &self.path)
        } else {
            damage(&self.path, error)
        }
    }
}

impl SealedFile {
    pub fn open(path: &Path, format: &str, check: Check) -> Result<Self> {
        for pause in PAUSES {
            match Self::try_open(path, format, check) {
                Err(error) if error.kind() == ErrorKind::Failure => std::thread::sleep(pause),
                other => return other,
            }
        }
        Self::try_open(path, format, check)
    }

    fn try_open(path: &Path, format: &str, check: Check) -> Result<Self> {
        let file = match File::open(path) {
            Err(error)
                if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied) =>
            {
                Err(error).or_cannot(ErrorKind::Input, "read", path)
            }
            file => file.or_cannot(ErrorKind::Failure, "read", path),
        }?;
        let mut found = Vec::new();
        (&file).take(USER_BLOCK).read_to_end(&mut found).or_cannot(ErrorKind::Failure, "read", path)?;
        let is_large = file.metadata().is_ok_and(|metadata| metadata.len() > ALWAYS_HASHED);
        let is_hashed = !(check == Check::AsRead && is_large && Attributes::read(path, format).is_some());
        let intact =
            !is_hashed || container::seal(&file).or_cannot(ErrorKind::Failure, "read", path)? == found;
        let origin = Origin { path: path.to_owned(), is_hashed };

        // A later format may be sealed in another way, so its version counts for more than its seal.
        let file = container::open(path, &file);
        let version = file.clone().and_then(|file| file.attr("format_version")?.read_scalar::<u32>());
        let refuse = |why: String| Err(Error::input(format!("{} {why}", path.display())));
        match (file, version) {
            (_, Ok(version)) if version > FORMAT_VERSION => Err(newer_format(path, version)),
            (Ok(_), Err(_)) if !found.starts_with(SEAL_PREFIX.as_bytes()) => {
                refuse(format!("is not a {format}"))
            }
            _ if !intact => Err(damage(path, "its checksum does not match")),
            (Err(error), _) | (_, Err(error)) => Err(origin.fault(&error)),
            (Ok(file), Ok(_)) => {
                let reader = Self { file, origin };
                let actual = reader.text("format")?;
                if actual == format { Ok(reader) } else { refuse(format!("is a {actual}, not a {format}")) }
            }
        }
    }

    fn attempt<T>(&self, read: impl FnOnce(&hdf5::File) -> hdf5::Result<T>) -> Result<T> {
        read(&self.file).map_err(|error| self.origin.fault(&error))
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.attempt(|file| file.attr(name)?.read_scalar::<VarLenUnicode>().map(String::from))
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        serde_json::from_str(&self.text(name)?).map_err(|error| damage(&self.origin.path, error))
    }

    /// The positions of the rows in a slice, found by bisection.
    pub fn places(&self, slice: &Slice) -> Result<Range<usize>> {
        self.attempt(|file| {
            let count = Column::open(file, "factor_count")?.len;
            let rows_below = |limit: U256| {
                let n = Column::open(file, "n")?;
                try_bisect(count, |row| {
                    Ok::<_, hdf5::Error>(integer(&n.read(row..row + 1)?.words()?) < limit)
                })
            };
            let end = slice.below.map_or(Ok(count), rows_below)?;
            let start = slice.from.map_or(Ok(0), rows_below)?.min(end);
            let at = |position: u64| start + position.min((end - start) as u64) as usize;
            Ok(slice
                .positions
                .as_ref()
                .map_or(start..end, |positions| at(positions.start)..at(positions.end)))
        })
    }

    /// Passes on the numbers of factors of all rows, without reading the rest of them.
    pub fn factor_counts(&self, mut take: impl FnMut(&[u64])) -> Result<()> {
        self.attempt(|file| {
            let counts = Column::open(file, "factor_count")?;
            by_chunks(0..counts.len)
                .try_for_each(|rows| counts.read(rows)?.words().map(|counts| take(&counts)))
        })
    }

    /// The rows of a slice, a chunk at a time.
    pub fn blocks(self, slice: &Slice) -> Result<impl Iterator<Item = Result<PackedBlock>> + use<>> {
        let places = self.places(slice)?;
        let [n, factor_count, factors] =
            ["n", "factor_count", "factors"].map(|name| self.attempt(|file| Column::open(file, name)));
        let n = n?;
        let factor_count = factor_count?;
        let factors = factors?;
        let mut next_factor = self.attempt(|file| factors_before(places.start, file, &factor_count))?;
        Ok(by_chunks(places).map(move |rows| {
            self.attempt(|_| {
                let counts = factor_count.read(rows.clone())?.words()?;
                let start = next_factor;
                next_factor += counts.iter().sum::<u64>() as usize;
                Ok(PackedBlock {
                    origin: self.origin.clone(),
                    first: rows.start,
                    counts,
                    n: (n.read(rows)?, n.width),
                    factors: (factors.read(start..next_factor)?, factors.width),
                })
            })
        }))
    }
}

/// Cuts a range of rows where the chunks end.
fn by_chunks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let starts = (rows.start / CHUNK * CHUNK..rows.end).step_by(CHUNK);
    starts
        .map(move |start| start.max(rows.start)..rows.end.min(start + CHUNK))
        .filter(|rows| !rows.is_empty())
}

/// The factors of all rows before one. Files without the index `factor_ends` need all the counts before it.
fn factors_before(row: usize, file: &hdf5::File, factor_count: &Column) -> hdf5::Result<usize> {
    let chunks = row / CHUNK;
    let (start, mut sum) = if chunks > 0 && file.link_exists("factor_ends") {
        (chunks * CHUNK, Column::open(file, "factor_ends")?.read(chunks - 1..chunks)?.words()?[0])
    } else {
        (0, 0)
    };
    for rows in by_chunks(start..row) {
        sum += factor_count.read(rows)?.words()?.iter().sum::<u64>();
    }
    Ok(sum as usize)
}

#[inline]
fn integer(words: &[u64]) -> U256 {
    match *words {
        [word] => word.into(),
        _ => words.iter().rev().fold(U256::ZERO, |value, &word| value << 64 | U256::from(word)),
    }
}

/// Some rows, still compressed, so that any thread can unpack them.
pub struct PackedBlock {
    origin: Origin,
    /// The position of its first row, counted from 0.
    pub first: usize,
    counts: Vec<u64>,
    /// The numbers and the factors, each with how many words make one integer.
    n: (Stored, usize),
    factors: (Stored, usize),
}

impl PackedBlock {
    pub fn for_each(self, mut take: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let [n, factors] = [self.n.0, self.factors.0]
            .map(|stored| stored.words().map_err(|error| self.origin.fault(&error)));
        let n = n?;
        let factors = factors?;
        let mut row = Row::default();
        let mut primes = factors.chunks_exact(self.factors.1).map(|words| integer(words).as_u128());
        n.chunks_exact(self.n.1).zip(self.counts).try_for_each(|(words, count)| {
            row.n = integer(words);
            row.factors.clear();
            row.factors.extend(primes.by_ref().take(count as usize));
            take(&row)
        })
    }
}
