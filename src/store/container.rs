//! The HDF5 file that shards and tables share: rows in three datasets, text in attributes, and a seal.
//!
//! The seal is a line in HDF5's user block with a checksum of the rest of the file. It is checked
//! before any row or text is read, so the HDF5 library never parses those from a damaged file. Only a lookup in a
//! large table leaves that to the checksums that HDF5 and deflate keep of the parts that it reads.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use ethnum::U256;
use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, H5Type};
use ndarray::{ArrayView2, s};
use serde::de::DeserializeOwned;

use super::{Draft, Rows};
use crate::error::{Cause, Context, Error, Result};
use crate::search::{Row, Spec};

/// The version of every stored format. A reader opens this one and all earlier ones.
pub const FORMAT_VERSION: u32 = 1;

pub const SEAL_PREFIX: &str = "korselt xxh3 ";
const USER_BLOCK: u64 = 512;

/// Rows of a dataset in a chunk, and rows of a table in a read or write.
const CHUNK: usize = 1 << 13;

/// The quickest level, since a merge runs on one core.
const DEFLATE_LEVEL: u8 = 1;

/// Hashing a file of this size takes about as long as a lookup.
const ALWAYS_HASHED: u64 = 1 << 22;

/// How much of a file is checked when it is opened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Whole,
    /// For a lookup: of a large file, only what is read.
    AsRead,
}

/// The rows in a range of n, or some positions among those, counted from 0.
#[derive(Clone, Debug, Default)]
pub struct Slice {
    pub from: Option<U256>,
    pub below: Option<U256>,
    pub positions: Option<Range<u64>>,
}

/// The files are immutable, so HDF5's locks protect nothing, and they fail on some cluster file systems.
fn options() -> hdf5::FileBuilder {
    let mut options = hdf5::File::with_options();
    options.with_fapl(|access| access.libver_v110().file_locking(false).chunk_cache(61, 1 << 19, 1.0));
    options.with_fcpl(|creation| creation.userblock(USER_BLOCK).obj_track_times(false));
    options
}

fn seal(mut file: &File) -> io::Result<Vec<u8>> {
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    file.seek(SeekFrom::Start(USER_BLOCK))?;
    io::copy(&mut io::BufReader::with_capacity(1 << 18, file), &mut hasher)?;
    let mut line = format!("{SEAL_PREFIX}{:032x}\n", hasher.digest128()).into_bytes();
    line.resize(USER_BLOCK as usize, 0);
    Ok(line)
}

/// A dataset with a fixed number of words to a row, and the words not yet written to it.
struct Column<T> {
    dataset: Dataset,
    width: usize,
    pending: Vec<T>,
}

impl<T: H5Type> Column<T> {
    fn create(file: &hdf5::File, name: &str, width: usize) -> hdf5::Result<Self> {
        let builder = file.new_dataset::<T>().obj_track_times(false).shape((0.., width)).chunk((CHUNK, 1));
        Ok(Self {
            dataset: builder.shuffle().deflate(DEFLATE_LEVEL).create(name)?,
            width,
            pending: Vec::new(),
        })
    }

    fn flush(&mut self) -> hdf5::Result<()> {
        let (start, rows) = (self.dataset.shape()[0], self.pending.len() / self.width);
        self.dataset.resize((start + rows, self.width))?;
        if rows > 0 {
            self.dataset
                .write_slice(ArrayView2::from_shape((rows, self.width), &self.pending)?, s![start.., ..])?;
        }
        self.pending.clear();
        Ok(())
    }
}

impl Column<u64> {
    fn holding(file: &hdf5::File, name: &str, limit: U256) -> hdf5::Result<Self> {
        Self::create(file, name, (256 - limit.leading_zeros()).div_ceil(64).max(1) as usize)
    }

    fn push(&mut self, value: U256) {
        let (high, low) = value.into_words();
        let words = [low as u64, (low >> 64) as u64, high as u64, (high >> 64) as u64];
        assert!(words[self.width..].iter().all(|&word| word == 0), "{value} is beyond the table's limits");
        self.pending.extend(&words[..self.width]);
    }
}

pub struct Writer {
    n: Column<u64>,
    factor_count: Column<u8>,
    factors: Column<u64>,
    /// For each whole chunk of rows, the factors up to its end.
    factor_ends: Vec<u64>,
    file: hdf5::File,
    draft: Draft,
}

impl Writer {
    pub fn create(target: &Path, spec: &Spec) -> Result<Self> {
        let (draft, (n_limit, prime_limit)) = (Draft::new(target)?, spec.limits());
        let open = || {
            let file = options().create(draft.path())?;
            let n = Column::holding(&file, "n", n_limit)?;
            let factors = Column::holding(&file, "factors", prime_limit.min(u128::MAX.into()))?;
            Ok((n, Column::create(&file, "factor_count", 1)?, factors, file))
        };
        let (n, factor_count, factors, file) = open().map_err(|error| write_error(&error, target))?;
        Ok(Self { n, factor_count, factors, factor_ends: Vec::new(), file, draft })
    }

    pub fn push(&mut self, row: &Row) -> Result<()> {
        self.n.push(row.n);
        self.factor_count.pending.push(row.factors.len() as u8);
        row.factors.iter().for_each(|&p| self.factors.push(p.into()));
        if self.factor_count.pending.len() == CHUNK {
            self.flush().map_err(|error| write_error(&error, &self.draft.target))?;
            self.factor_ends.push(self.factors.dataset.shape()[0] as u64);
        }
        Ok(())
    }

    fn flush(&mut self) -> hdf5::Result<()> {
        self.n.flush()?;
        self.factor_count.flush()?;
        self.factors.flush()
    }

    /// Adds the attributes, closes the file and seals it.
    pub fn finish(mut self, format: &str, attributes: &[(&str, String)]) -> Result<Draft> {
        let mut complete = || {
            self.flush()?;
            if !self.factor_ends.is_empty() {
                let mut index = Column::create(&self.file, "factor_ends", 1)?;
                index.pending = std::mem::take(&mut self.factor_ends);
                index.flush()?;
            }
            self.file.new_attr::<u32>().create("format_version")?.write_scalar(&FORMAT_VERSION)?;
            for (name, text) in [("format", format.to_owned())].iter().chain(attributes) {
                let text: VarLenUnicode = text.parse().map_err(|_| "an attribute holds a zero byte")?;
                self.file.new_attr::<VarLenUnicode>().create(*name)?.write_scalar(&text)?;
            }
            self.file.flush()
        };
        let completed = complete();
        let Self { n, factor_count, factors, file, draft, .. } = self;
        drop((n, factor_count, factors));
        completed.and_then(|()| file.close()).map_err(|error| write_error(&error, &draft.target))?;
        let file = File::options().read(true).write(true).open(draft.path());
        file.and_then(|file| file.write_all_at(&seal(&file)?, 0)).or_cannot(
            Cause::Failure,
            "write",
            &draft.target,
        )?;
        Ok(draft)
    }
}

/// HDF5 buries the system's message, such as "No space left on device", in a long report.
fn write_error(error: &hdf5::Error, target: &Path) -> Error {
    let report = error.to_string();
    let system = report.split_once("error message = '").and_then(|(_, rest)| rest.split('\'').next());
    Error::failure(format!("cannot write {}: {}", target.display(), system.unwrap_or(&report)))
}

/// An open file whose seal has been checked.
pub struct Reader {
    file: hdf5::File,
    path: PathBuf,
}

impl Reader {
    pub fn open(path: &Path, format: &str, check: Check) -> Result<Self> {
        let file = File::open(path).or_cannot(Cause::Input, "read", path)?;
        let mut found = Vec::new();
        (&file).take(USER_BLOCK).read_to_end(&mut found).or_cannot(Cause::Failure, "read", path)?;
        let is_large = file.metadata().is_ok_and(|metadata| metadata.len() > ALWAYS_HASHED);
        let intact = check == Check::AsRead && is_large && found.starts_with(SEAL_PREFIX.as_bytes())
            || seal(&file).or_cannot(Cause::Failure, "read", path)? == found;

        // A later format may be sealed in another way, so its version counts for more than its seal.
        let file = options().open(path);
        let version =
            file.as_ref().ok().and_then(|file| file.attr("format_version").ok()?.read_scalar::<u32>().ok());
        let refuse = |why: String| Err(Error::input(format!("{} {why}", path.display())));
        match (file, version) {
            (_, Some(version)) if version > FORMAT_VERSION => Err(newer_format(path, version)),
            (Ok(_), None) if !found.starts_with(SEAL_PREFIX.as_bytes()) => {
                refuse(format!("is not a {format}"))
            }
            (Ok(file), Some(_)) if intact => {
                let reader = Self { file, path: path.to_owned() };
                let actual = reader.text("format")?;
                if actual == format { Ok(reader) } else { refuse(format!("is a {actual}, not a {format}")) }
            }
            _ => Err(damage(path, "its checksum does not match")),
        }
    }

    pub fn text(&self, name: &str) -> Result<String> {
        let text = self.file.attr(name).and_then(|attribute| attribute.read_scalar::<VarLenUnicode>());
        text.map(String::from).map_err(|error| damage(&self.path, error))
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        serde_json::from_str(&self.text(name)?).map_err(|error| damage(&self.path, error))
    }

    fn dataset(&self, name: &str) -> Result<Dataset> {
        self.file.dataset(name).map_err(|error| damage(&self.path, error))
    }

    /// Where a slice lies, found by bisection.
    pub fn places(&self, slice: &Slice) -> Result<Range<usize>> {
        let (n, count) = (self.dataset("n")?, self.dataset("factor_count")?.size());
        let rows_below = |limit: U256| {
            let (mut below, mut above) = (0, count);
            while below < above {
                let middle = below.midpoint(above);
                let number =
                    read_integers(&n, middle..middle + 1).map_err(|error| damage(&self.path, error))?.next();
                if number < Some(limit) { below = middle + 1 } else { above = middle }
            }
            Ok::<_, Error>(below)
        };
        let end = slice.below.map_or(Ok(count), rows_below)?;
        let start = slice.from.map_or(Ok(0), rows_below)?.min(end);
        let at = |position: u64| start + position.min((end - start) as u64) as usize;
        Ok(slice.positions.as_ref().map_or(start..end, |positions| at(positions.start)..at(positions.end)))
    }

    /// The factors of all rows before one. Files without the index `factor_ends` need all the counts before it.
    fn factors_before(&self, row: usize, factor_count: &Dataset) -> hdf5::Result<usize> {
        let (chunks, index) =
            (row / CHUNK, self.file.link_exists("factor_ends").then(|| self.file.dataset("factor_ends")));
        let (start, mut sum) = match index.transpose()?.filter(|_| chunks > 0) {
            Some(index) => {
                (chunks * CHUNK, read_integers(&index, chunks - 1..chunks)?.sum::<U256>().as_usize())
            }
            None => (0, 0),
        };
        for start in (start..row).step_by(64 * CHUNK) {
            let counts = factor_count.read_slice_2d::<u8, _>(s![start..row.min(start + 64 * CHUNK), ..])?;
            sum += counts.iter().map(|&count| usize::from(count)).sum::<usize>();
        }
        Ok(sum)
    }

    pub fn rows(self, places: Range<usize>) -> Result<Rows> {
        let datasets = [self.dataset("n")?, self.dataset("factor_count")?, self.dataset("factors")?];
        let mut next_factor =
            self.factors_before(places.start, &datasets[1]).map_err(|error| damage(&self.path, error))?;
        let blocks = places.clone().step_by(CHUNK).map(move |start| {
            let block = read_block(&datasets, start..places.end.min(start + CHUNK), &mut next_factor);
            block.map_err(|error| damage(&self.path, error))
        });
        Ok(Box::new(blocks.flat_map(|block| {
            let (rows, error) =
                block.map_or_else(|error| (None, Some(Err(error))), |rows| (Some(rows), None));
            rows.into_iter().flatten().map(Ok).chain(error)
        })))
    }
}

fn read_block(
    [n, factor_count, factors]: &[Dataset; 3],
    rows: Range<usize>,
    next_factor: &mut usize,
) -> hdf5::Result<impl Iterator<Item = Row> + use<>> {
    let counts = factor_count.read_slice_2d::<u8, _>(s![rows.clone(), ..])?;
    let start = *next_factor;
    *next_factor += counts.iter().map(|&count| usize::from(count)).sum::<usize>();
    let (mut numbers, mut primes) = (read_integers(n, rows)?, read_integers(factors, start..*next_factor)?);
    Ok(counts.into_iter().map_while(move |count| {
        Some(Row {
            n: numbers.next()?,
            factors: primes.by_ref().take(count.into()).map(U256::as_u128).collect(),
        })
    }))
}

fn read_integers(
    dataset: &Dataset,
    rows: Range<usize>,
) -> hdf5::Result<impl ExactSizeIterator<Item = U256> + use<>> {
    let array = dataset.read_slice_2d::<u64, _>(s![rows, ..])?;
    let ((count, width), (words, _)) = (array.dim(), array.into_raw_vec_and_offset());
    Ok((0..count).map(move |row| {
        words[row * width..][..width]
            .iter()
            .rev()
            .fold(U256::ZERO, |value, &word| value << 64 | U256::from(word))
    }))
}

pub fn newer_format(path: &Path, version: u32) -> Error {
    let advice = format!("upgrade korselt, since this one reads up to version {FORMAT_VERSION}");
    Error::input(format!("{} has the newer format version {version}; {advice}", path.display()))
}

fn damage(path: &Path, detail: impl std::fmt::Display) -> Error {
    Error::new(Cause::Damage, format!("{} is damaged: {detail}", path.display()))
}
