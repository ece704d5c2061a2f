//! A run directory: the manifest that names its job, its lock, and its shards.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use serde::{Deserialize, Serialize};

use super::container::FORMAT_VERSION;
use super::draft::DRAFT_PREFIX;
use super::{Draft, Identity, Shard};
use crate::error::{Cause, Context, Error, Result};

pub const TABLE_FILE: &str = "table.h5";
const MANIFEST_FILE: &str = "job.json";

#[derive(Serialize, Deserialize)]
struct Manifest<Job> {
    format_version: u32,
    job: Job,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Changes nothing, and is safe at any time.
    Read,
    /// One of several parts, which run side by side.
    Part,
    /// A whole run or a merge, which excludes all others.
    Sole,
}

pub struct Folder {
    pub path: PathBuf,
    pub job: Identity,
    access: Access,
    /// Held until the process ends, however it ends.
    _lock: Option<File>,
}

impl Folder {
    /// Opens a folder whose job `is_wanted`, first making it one for `job` if it is new.
    pub fn create(
        path: &Path,
        job: &Identity,
        access: Access,
        is_wanted: impl Fn(&Identity) -> bool,
    ) -> Result<Self> {
        let refuse = |what: String| {
            Err(Error::input(format!("{} holds {what}; choose another --out", path.display())))
        };
        let mut stored = stored_job(path)?;
        if stored.is_none() {
            if path.join(TABLE_FILE).exists() && !path.join(MANIFEST_FILE).exists() {
                return refuse("a table without its job".into());
            }
            fs::create_dir_all(path).or_cannot(Cause::Input, "create", path)?;
            let manifest = super::to_json(&Manifest { format_version: FORMAT_VERSION, job });
            Draft::with_contents(&path.join(MANIFEST_FILE), manifest + "\n")?.create()?;
            stored = stored_job(path)?;
        }
        if let Some(stored) = stored.filter(|stored| !is_wanted(stored)) {
            return refuse(format!("a different job, {stored}"));
        }
        let (folder, shards) = (Self::open(path, access)?, Self::shards_in(path));
        fs::create_dir_all(&shards).or_cannot(Cause::Input, "create", &shards)?;
        // A folder that cannot be written should fail now, not at the first checkpoint.
        Draft::new(&shards.join("shard"))?;
        Ok(folder)
    }

    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let missing =
            || Error::input(format!("{} is not a run directory: it has no {MANIFEST_FILE}", path.display()));
        let job = stored_job(path)?.ok_or_else(missing)?;
        Ok(Self { path: path.to_owned(), job, access, _lock: lock(path, access)? })
    }

    pub fn shards_in(folder: &Path) -> PathBuf {
        folder.join("shards")
    }

    /// The intact shards, and an error for each damaged one. With write access those are set aside.
    pub fn survey(&self) -> Result<(Vec<Shard>, Vec<Error>)> {
        let (mut shards, mut damaged) = (Vec::new(), Vec::new());
        for path in shard_paths(&self.path)? {
            match Shard::open(&path) {
                Ok((job, shard)) if job == self.job => shards.push(shard),
                Ok((job, _)) => {
                    return Err(Error::input(format!(
                        "{} belongs to a different job, {job}; move it away",
                        path.display()
                    )));
                }
                // Another process has just set it aside.
                Err(_) if !path.exists() => {}
                Err(error) if error.cause == Cause::Damage => {
                    if self.access != Access::Read {
                        set_aside(&path, &self.path, &error)?;
                    }
                    damaged.push(error);
                }
                Err(error) => return Err(error),
            }
        }
        Ok((shards, damaged))
    }
}

/// The job of the manifest or, where shards were copied without it, of the first intact shard.
fn stored_job(folder: &Path) -> Result<Option<Identity>> {
    let path = folder.join(MANIFEST_FILE);
    if !path.exists() {
        return Ok(shard_paths(folder)?.iter().find_map(|path| Some(Shard::open(path).ok()?.0)));
    }
    let file = File::open(&path).or_cannot(Cause::Input, "read", &path)?;
    let manifest: Manifest<serde_json::Value> =
        serde_json::from_reader(io::BufReader::new(file)).or_cannot(Cause::Input, "read", &path)?;
    if manifest.format_version > FORMAT_VERSION {
        return Err(super::container::newer_format(&path, manifest.format_version));
    }
    serde_json::from_value(manifest.job).map(Some).or_cannot(Cause::Input, "read", &path)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    match fs::read_dir(folder) {
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Ok(Vec::new())
        }
        listing => {
            let paths = listing.and_then(|listing| listing.map(|entry| Ok(entry?.path())).collect());
            paths.or_cannot(Cause::Input, "read", folder)
        }
    }
}

fn name_starts_with(path: &Path, prefix: &str) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(prefix.as_bytes()))
}

fn shard_paths(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = entries(&Folder::shards_in(folder))?;
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "h5") && !name_starts_with(path, ".")
    });
    paths.sort();
    Ok(paths)
}

/// Takes the folder's lock. A sole holder also removes the drafts that a crash left.
///
/// Where the file system has no locks, work goes on without one: shards are immutable and work done
/// twice is compared, so two runs at once waste time but give the right table.
fn lock(folder: &Path, access: Access) -> Result<Option<File>> {
    /// A process that was just killed may hold the lock a little longer.
    const ATTEMPTS: u32 = 20;
    if access == Access::Read {
        return Ok(None);
    }
    let file = File::options().read(true).append(true).create(true).open(folder.join(".lock"));
    let file = file.or_cannot(Cause::Input, "write in", folder)?;
    for _ in 0..ATTEMPTS {
        match if access == Access::Sole { file.try_lock() } else { file.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(100)),
            Err(TryLockError::Error(_)) => return Ok(None),
            Ok(()) if access == Access::Part => return Ok(Some(file)),
            Ok(()) => {
                let paths = entries(folder)?.into_iter().chain(entries(&Folder::shards_in(folder))?);
                for draft in paths.filter(|path| name_starts_with(path, DRAFT_PREFIX)) {
                    // A draft that stays only takes up space.
                    let _ = fs::remove_file(draft);
                }
                return Ok(Some(file));
            }
        }
    }
    Err(Error::input(format!("{} is in use by another run; wait for it, or stop it", folder.display())))
}

/// Moves a damaged file into `damaged/` in a folder, under a name that is free.
pub fn set_aside(file: &Path, folder: &Path, damage: &Error) -> Result<()> {
    let (shelf, name) = (folder.join("damaged"), file.file_name().unwrap_or_default().to_string_lossy());
    let mut places =
        (0..).map(|copy| shelf.join(if copy == 0 { name.to_string() } else { format!("{name}.{copy}") }));
    let place = places.find(|place| !place.exists()).expect("some name is free");
    match fs::create_dir_all(&shelf).and_then(|()| fs::rename(file, &place)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        moved => {
            log::warn!("{damage}; setting it aside as {}", place.display());
            moved.or_cannot(Cause::Failure, "set aside", file)
        }
    }
}
