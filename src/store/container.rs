//! The HDF5 file that shards and tables share: rows in three datasets, text in attributes, and a seal.
//!
//! The seal is a line in HDF5's user block with a checksum of the rest of the file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind};

/// The version of every stored format. A reader opens this one and all earlier ones.
pub const FORMAT_VERSION: u32 = 1;

pub const SEAL_PREFIX: &str = "korselt xxh3 ";
pub const USER_BLOCK: u64 = 512;

/// The files are immutable, so HDF5's locks protect nothing, and they fail on some cluster file systems.
fn options() -> hdf5::FileBuilder {
    let mut options = hdf5::File::with_options();
    options.with_fapl(|access| access.libver_v110());
    #[cfg(hdf5_can_unlock)]
    options.with_fapl(|access| access.file_locking(false));
    options.with_fcpl(|creation| creation.userblock(USER_BLOCK).obj_track_times(false));
    options
}

/// Opens a file for HDF5 to read. `file` is the same one, already open.
pub fn open(path: &Path, file: &File) -> hdf5::Result<hdf5::File> {
    options().open(name_for_hdf5(path, file))
}

/// Gives an empty file to HDF5 to write.
pub fn create(path: &Path, file: &File) -> hdf5::Result<hdf5::File> {
    options().create(name_for_hdf5(path, file))
}

/// The HDF5 crate takes only names in UTF-8, so a file with any other name goes by its descriptor.
fn name_for_hdf5(path: &Path, file: &File) -> PathBuf {
    if path.to_str().is_some() { path.to_owned() } else { format!("/dev/fd/{}", file.as_raw_fd()).into() }
}

/// The user block that the rest of a file calls for.
pub fn seal(mut file: &File) -> io::Result<Vec<u8>> {
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    file.seek(SeekFrom::Start(USER_BLOCK))?;
    io::copy(&mut io::BufReader::with_capacity(1 << 18, file), &mut hasher)?;
    let mut line = format!("{SEAL_PREFIX}{:032x}\n", hasher.digest128()).into_bytes();
    line.resize(USER_BLOCK as usize, 0);
    Ok(line)
}

/// Whether a file starts as an HDF5 file does, with or without our seal.
pub fn is_container(path: &Path) -> bool {
    let mut start = [0; SEAL_PREFIX.len()];
    let read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    read && (start == SEAL_PREFIX.as_bytes() || start.starts_with(b"\x89HDF"))
}

/// A call that the system refused. HDF5 buries its message, such as "No space left on device", in a long report.
pub fn system_error(error: &hdf5::Error, action: &str, path: &Path) -> Error {
    let report = error.to_string();
    let system = report.split_once("error message = '").and_then(|(_, rest)| rest.split('\'').next());
    let advice = if report.contains("unable to lock") { "; set HDF5_USE_FILE_LOCKING=FALSE" } else { "" };
    Error::failure(format!("cannot {action} {}: {}{advice}", path.display(), system.unwrap_or(&report)))
}

pub fn newer_format(path: &Path, version: u32) -> Error {
    let advice = format!("upgrade korselt, since this one reads up to version {FORMAT_VERSION}");
    Error::input(format!("{} has the newer format version {version}; {advice}", path.display()))
}

pub fn damage(path: &Path, detail: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Damage, format!("{} is damaged: {detail}", path.display()))
}
