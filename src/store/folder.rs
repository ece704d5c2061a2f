//! A run directory: the manifest that names its job, its lock, and its shards.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::beacon::Beacon;
use super::container::{FORMAT_VERSION, is_container, newer_format};
use super::draft::{DRAFT_PREFIX, Draft, set_aside};
use super::identity::Identity;
use super::presence::{self, Presence};
use super::reader::Check;
use super::shard::Shard;
use super::table::StoredTable;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::json::to_json;
use crate::spelling::field;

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
    /// One of so many parts, which run side by side.
    Part(u64),
    /// A whole run or a merge, which excludes all others.
    Sole,
}

pub struct Folder {
    pub path: PathBuf,
    pub job: Identity,
    access: Access,
    /// Tells others that the folder is in use, unless it is only read.
    pub beacon: Option<Beacon>,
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
        Self::prepare(path, job, is_wanted)?;
        let folder = Self::open(path, access)?;
        let shards = Self::shards_in(path);
        fs::create_dir_all(&shards).or_cannot(ErrorKind::Input, "create", &shards)?;
        // A folder that cannot be written should fail now, not at the first checkpoint.
        Draft::new(&shards.join("shard"))?;
        Ok(folder)
    }

    /// Checks that a folder is new, or has a job that `is_wanted`, and tells whether it has one. It writes nothing.
    pub fn check_takes(path: &Path, is_wanted: impl Fn(&Identity) -> bool) -> Result<bool> {
        let refuse = |what: String| {
            Err(Error::input(format!("{} holds {what}; choose another {}", path.display(), field("out")))
                .in_field("out"))
        };
        match stored_job(path)? {
            Some(stored) if is_wanted(&stored) => Ok(true),
            Some(stored) => refuse(format!("a different job, {stored}")),
            None if path.join(TABLE_FILE).exists() => refuse("a table without its job".into()),
            None => Ok(false),
        }
    }

    /// Makes a new folder one for `job`, without claiming it.
    pub fn prepare(path: &Path, job: &Identity, is_wanted: impl Fn(&Identity) -> bool) -> Result<()> {
        if Self::check_takes(path, &is_wanted)? {
            return Ok(());
        }
        fs::create_dir_all(path).or_cannot(ErrorKind::Input, "create", path)?;
        let manifest = to_json(&Manifest { format_version: FORMAT_VERSION, job });
        Draft::with_contents(&path.join(MANIFEST_FILE), manifest + "\n")?.create()?;
        // Another process may have been quicker.
        Self::check_takes(path, is_wanted).map(drop)
    }

    pub fn open(path: &Path, access: Access) -> Result<Self> {
        let missing =
            || Error::input(format!("{} is not a run directory: it has no {MANIFEST_FILE}", path.display()));
        let job = stored_job(path)?.ok_or_else(missing)?;
        let mut folder = Self { path: path.to_owned(), job, access, beacon: None, _lock: None };
        if access != Access::Read {
            folder.claim()?;
        }
        Ok(folder)
    }

    /// Opens folders of one job, each once. All but the first are only read.
    pub fn open_all(paths: &[PathBuf], access_to_first: Access) -> Result<Vec<Self>> {
        let mut folders: Vec<Self> = Vec::new();
        for path in paths {
            if folders.iter().any(|folder| folder.path.canonicalize().ok() == path.canonicalize().ok()) {
                continue;
            }
            let folder = Self::open(path, if folders.is_empty() { access_to_first } else { Access::Read })?;
            if let Some(first) = folders.first().filter(|first| first.job != folder.job) {
                let [a, b] =
                    [first, &folder].map(|folder| format!("{} holds {}", folder.path.display(), folder.job));
                return Err(Error::input(format!("these are different jobs: {a}, and {b}")));
            }
            folders.push(folder);
        }
        Ok(folders)
    }

    /// Whether a path is a run directory whose job can be read.
    pub fn is_one(path: &Path) -> bool {
        path.is_dir() && matches!(stored_job(path), Ok(Some(_)))
    }

    /// Keeps out the runs that may not share the folder. A sole holder also removes the drafts that a crash left.
    ///
    /// Beacons decide, since many cluster file systems have no locks, keep them within one node, or keep those of a
    /// crashed node. The lock only orders runs that start together. If both fail, two runs waste time but give the
    /// right table: shards are immutable, and work done twice is compared.
    fn claim(&mut self) -> Result<()> {
        let path = &self.path;
        let parts = if let Access::Part(count) = self.access { Some(count) } else { None };
        let is_sole = parts.is_none();
        self._lock = lock(path, is_sole)?;
        if let Some(rival) = self.beacon.insert(Beacon::light(path, parts)).rival() {
            return Err(Error::input(format!(
                "{} is in use by another run, process {} on {}; wait for it, or stop it",
                path.display(),
                rival.pid,
                rival.host
            )));
        }
        if self._lock.is_none() {
            self._lock = lock(path, is_sole)?;
        }
        if self._lock.is_none() {
            log::warn!(
                "{} is locked, but no run shows a sign of life there; going on without the lock",
                path.display()
            );
        } else if is_sole {
            let paths = entries(path)?.into_iter().chain(entries(&Self::shards_in(path))?);
            for draft in paths.filter(|path| name_starts_with(path, DRAFT_PREFIX)) {
                // A draft that stays only takes up space.
                let _ = fs::remove_file(draft);
            }
        }
        Ok(())
    }

    /// The processes that are at work in the folder.
    pub fn presence(&self) -> Presence {
        presence::of_folder(&self.path)
    }

    /// The job's table, if the folder has it. A damaged one is [discarded](Self::discard) and is an error.
    pub fn table(&self, check: Check) -> Result<Option<StoredTable>> {
        let path = self.path.join(TABLE_FILE);
        if !path.try_exists().or_cannot(ErrorKind::Failure, "read", &path)? {
            return Ok(None);
        }
        match StoredTable::open(&path, check) {
            Ok(table) => Ok(Some(table).filter(|table| table.spec == self.job.spec)),
            Err(error) if error.kind() == ErrorKind::Damage && is_container(&path) => {
                self.discard(&path, &error)?;
                Err(error)
            }
            Err(error) if error.kind() == ErrorKind::Failure => Err(error),
            // It is some file of the user's, which a merge refuses to replace.
            Err(_) => Ok(None),
        }
    }

    /// Sets a damaged file of the folder aside, if the folder is open for writing.
    pub fn discard(&self, file: &Path, damage: &Error) -> Result<()> {
        let is_ours = self.access != Access::Read && file.starts_with(&self.path);
        if is_ours { set_aside(file, &self.path, damage) } else { Ok(()) }
    }

    pub fn shards_in(folder: &Path) -> PathBuf {
        folder.join("shards")
    }

    /// The shards, and an error for each whose damage shows without reading its rows. Those are discarded.
    pub fn survey(&self) -> Result<(Vec<Shard>, Vec<Error>)> {
        let paths = shard_paths(&self.path)?;
        let opened: Vec<_> = paths.par_iter().map(|path| self.shard(path)).collect();
        let (mut shards, mut damaged) = (Vec::new(), Vec::new());
        for (path, shard) in paths.iter().zip(opened) {
            match shard {
                Ok(shard) => shards.push(shard),
                // Another process has just set it aside.
                Err(_) if matches!(path.try_exists(), Ok(false)) => {}
                Err(error) if error.kind() == ErrorKind::Damage => {
                    self.discard(path, &error)?;
                    damaged.push(error);
                }
                Err(error) => return Err(error),
            }
        }
        Ok((shards, damaged))
    }

    fn shard(&self, path: &Path) -> Result<Shard> {
        if let Some(shard) = Shard::glance(path, &self.job) {
            return Ok(shard);
        }
        let (job, shard) = Shard::open(path)?;
        let foreign =
            || Error::input(format!("{} belongs to a different job, {job}; move it away", path.display()));
        (job == self.job).then_some(shard).ok_or_else(foreign)
    }
}

/// The job of the manifest or, where shards were copied without it, of the first intact shard.
fn stored_job(folder: &Path) -> Result<Option<Identity>> {
    let path = folder.join(MANIFEST_FILE);
    if !path.exists() {
        return Ok(shard_paths(folder)?.iter().find_map(|path| Some(Shard::open(path).ok()?.0)));
    }
    let file = File::open(&path).or_cannot(ErrorKind::Input, "read", &path)?;
    let manifest: Manifest<serde_json::Value> =
        serde_json::from_reader(io::BufReader::new(file)).or_cannot(ErrorKind::Input, "read", &path)?;
    if manifest.format_version > FORMAT_VERSION {
        return Err(newer_format(&path, manifest.format_version));
    }
    serde_json::from_value(manifest.job).map(Some).or_cannot(ErrorKind::Input, "read", &path)
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    match fs::read_dir(folder) {
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Ok(Vec::new())
        }
        listing => {
            let paths = listing.and_then(|listing| listing.map(|entry| Ok(entry?.path())).collect());
            paths.or_cannot(ErrorKind::Input, "read", folder)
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

/// The folder's lock file, unless another process holds it. It is not locked where the file system has no locks.
fn lock(folder: &Path, is_sole: bool) -> Result<Option<File>> {
    /// A process that was just killed may hold the lock a little longer.
    const ATTEMPTS: u32 = 20;
    let file = File::options().read(true).append(true).create(true).open(folder.join(".lock"));
    let file = file.or_cannot(ErrorKind::Input, "write in", folder)?;
    for _ in 0..ATTEMPTS {
        match if is_sole { file.try_lock() } else { file.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(100)),
            _ => return Ok(Some(file)),
        }
    }
    Ok(None)
}
