//! A temporary file that many threads append to. It has no name, so not even a crash leaves it behind.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Context, ErrorKind, Result};

pub struct Spill {
    file: File,
    length: AtomicU64,
    pub folder: PathBuf,
}

impl Spill {
    pub fn new(folder: &Path) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).or_cannot(
            ErrorKind::Failure,
            "make a temporary file in",
            folder,
        )?;
        Ok(Self { file, length: AtomicU64::new(0), folder: folder.to_owned() })
    }

    /// Appends some bytes, and returns where they lie.
    pub fn append(&self, bytes: &[u8]) -> Result<Range<u64>> {
        let start = self.length.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        self.file.write_all_at(bytes, start).or_cannot(
            ErrorKind::Failure,
            "write a temporary file in",
            &self.folder,
        )?;
        Ok(start..start + bytes.len() as u64)
    }

    /// Adds what lies in a range to the end of `bytes`.
    pub fn read(&self, range: Range<u64>, bytes: &mut Vec<u8>) -> Result<()> {
        let start = bytes.len();
        bytes.resize(start + (range.end - range.start) as usize, 0);
        let read = self.file.read_exact_at(&mut bytes[start..], range.start);
        read.or_cannot(ErrorKind::Failure, "read a temporary file in", &self.folder)
    }
}
