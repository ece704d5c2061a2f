//! Writes a container. Its bytes do not depend on the portions in which the rows arrive.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use ethnum::U256;
use hdf5::types::VarLenUnicode;

use super::column::{CHUNK, Column};
use super::container::{self, FORMAT_VERSION, system_error};
use super::draft::Draft;
use crate::error::{Context, ErrorKind, Result};
use crate::spec::{Row, Spec};

/// The rows that are written at once. Their chunks are enough to occupy many threads.
const FLUSH: usize = 8 * CHUNK;

/// Rows as the words of the datasets.
pub struct Words {
    n_width: usize,
    factor_width: usize,
    n: Vec<u64>,
    factor_count: Vec<u64>,
    factors: Vec<u64>,
}

impl Words {
    pub fn new(spec: &Spec) -> Self {
        let (n_limit, prime_limit) = spec.limits();
        let [n_width, factor_width] = [n_limit, prime_limit.min(u128::MAX.into())]
            .map(|limit| (256 - limit.leading_zeros()).div_ceil(64).max(1) as usize);
        Self { n_width, factor_width, n: Vec::new(), factor_count: Vec::new(), factors: Vec::new() }
    }

    pub fn push(&mut self, row: &Row) {
        push_integer(&mut self.n, self.n_width, row.n);
        self.factor_count.push(row.factors.len() as u64);
        row.factors.iter().for_each(|&p| push_integer(&mut self.factors, self.factor_width, p.into()));
    }

    pub fn factor_counts(&self) -> &[u64] {
        &self.factor_count
    }
}

#[inline]
fn push_integer(words: &mut Vec<u64>, width: usize, value: U256) {
    assert!(value.leading_zeros() as usize >= 256 - 64 * width, "{value} is beyond the table's limits");
    words.push(value.as_u64());
    (1..width as u32).for_each(|word| words.push((value >> (64 * word)).as_u64()));
}

pub struct Writer {
    n: Column,
    factor_count: Column,
    factors: Column,
    pending: Words,
    /// The number of factors up to the end of each whole chunk of rows.
    factor_ends: Vec<u64>,
    file: hdf5::File,
    draft: Draft,
}

impl Writer {
    pub fn create(target: &Path, spec: &Spec) -> Result<Self> {
        let draft = Draft::new(target)?;
        let pending = Words::new(spec);
        let empty = File::options().read(true).write(true).open(draft.path());
        let empty = empty.or_cannot(ErrorKind::Failure, "write", target)?;
        let open = || {
            let file = container::create(draft.path(), &empty)?;
            let n = Column::create::<u64>(&file, "n", pending.n_width)?;
            let factors = Column::create::<u64>(&file, "factors", pending.factor_width)?;
            Ok((n, Column::create::<u8>(&file, "factor_count", 1)?, factors, file))
        };
        let (n, factor_count, factors, file) =
            open().map_err(|error| system_error(&error, "write", target))?;
        Ok(Self { n, factor_count, factors, pending, factor_ends: Vec::new(), file, draft })
    }

    pub fn append(&mut self, words: &Words) -> Result<()> {
        self.pending.n.extend(&words.n);
        self.pending.factor_count.extend(&words.factor_count);
        self.pending.factors.extend(&words.factors);
        while self.pending.factor_count.len() >= FLUSH {
            self.flush(FLUSH).map_err(|error| system_error(&error, "write", &self.draft.target))?;
        }
        Ok(())
    }

    /// Writes some pending rows. After a whole [`FLUSH`], the factors that do not fill a chunk wait for more.
    fn flush(&mut self, rows: usize) -> hdf5::Result<()> {
        let Words { n, factor_count, factors, .. } = &mut self.pending;
        for counts in factor_count[..rows].chunks_exact(CHUNK) {
            self.factor_ends.push(self.factor_ends.last().unwrap_or(&0) + counts.iter().sum::<u64>());
        }
        let primes = match self.factor_ends.last() {
            Some(&end) if rows == FLUSH => end as usize / CHUNK * CHUNK - self.factors.len,
            _ => factors.len() / self.factors.width,
        };
        let portions = [
            (&mut self.n, n, rows),
            (&mut self.factor_count, factor_count, rows),
            (&mut self.factors, factors, primes),
        ];
        portions.into_iter().try_for_each(|(column, words, integers)| {
            column.append(words.drain(..integers * column.width).as_slice())
        })
    }

    /// Adds the attributes, closes the file and seals it.
    pub fn finish(mut self, format: &str, attributes: &[(&str, String)]) -> Result<Draft> {
        let mut complete = || {
            self.flush(self.pending.factor_count.len())?;
            if !self.factor_ends.is_empty() {
                Column::create::<u64>(&self.file, "factor_ends", 1)?.append(&self.factor_ends)?;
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
        completed
            .and_then(|()| file.close())
            .map_err(|error| system_error(&error, "write", &draft.target))?;
        let file = File::options().read(true).write(true).open(draft.path());
        let sealed = file.and_then(|file| file.write_all_at(&container::seal(&file)?, 0));
        sealed.or_cannot(ErrorKind::Failure, "write", &draft.target).map(|()| draft)
    }
}
