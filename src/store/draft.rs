//! Files that appear whole or not at all: written under a temporary name, synced, then renamed. None is ever lost.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Context, Error, ErrorKind, Result};

/// Every temporary name starts with this, so that those left by a crash can be found.
pub const DRAFT_PREFIX: &str = ".korselt-draft-";

/// A file on its way to `target`. It is removed if dropped unpublished.
pub struct Draft {
    path: TempPath,
    pub target: PathBuf,
}

impl Draft {
    pub fn new(target: &Path) -> Result<Self> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(DRAFT_PREFIX).rand_bytes(12).permissions(fs::Permissions::from_mode(0o666));
        let file = builder.tempfile_in(parent(target)).map_err(|error| {
            let full = error.kind() == std::io::ErrorKind::StorageFull;
            let cause = if full { ErrorKind::Failure } else { ErrorKind::Input };
            let why = match error.kind() {
                std::io::ErrorKind::NotFound => "there is no such folder; create it first".into(),
                kind => kind.to_string(),
            };
            Error::new(cause, format!("cannot write in {}: {why}", parent(target).display())).caused_by(error)
        })?;
        Ok(Self { path: file.into_temp_path(), target: target.to_owned() })
    }

    pub fn with_contents(target: &Path, contents: impl AsRef<[u8]>) -> Result<Self> {
        let draft = Self::new(target)?;
        fs::write(draft.path(), contents).or_cannot(ErrorKind::Failure, "write", target)?;
        Ok(draft)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Takes the target's name, in the place of any file that has it.
    pub fn replace(self) -> Result<()> {
        self.publish(TempPath::persist).map(drop)
    }

    /// Takes the target's name if no file has it, and tells whether it did.
    pub fn create(self) -> Result<bool> {
        self.publish(TempPath::persist_noclobber)
    }

    /// Works as [`Self::create`] does, but a file with the same bytes counts as well.
    pub fn create_or_match(self) -> Result<bool> {
        let hash = |path: &Path| {
            let mut hasher = xxhash_rust::xxh3::Xxh3::new();
            std::io::copy(&mut File::open(path).ok()?, &mut hasher).ok()?;
            Some(hasher.digest128())
        };
        let is_there =
            self.target.is_file() && hash(&self.target).is_some_and(|found| Some(found) == hash(self.path()));
        if is_there { Ok(true) } else { self.create() }
    }

    fn publish(
        self,
        rename: fn(TempPath, PathBuf) -> std::result::Result<(), tempfile::PathPersistError>,
    ) -> Result<bool> {
        let Self { path, target } = self;
        File::open(&path).and_then(|file| file.sync_all()).or_cannot(ErrorKind::Failure, "write", &target)?;
        match rename(path, target.clone()) {
            Err(failure) if failure.error.kind() == std::io::ErrorKind::AlreadyExists => return Ok(false),
            other => other.or_cannot(ErrorKind::Failure, "write", &target)?,
        }
        // Some network file systems cannot sync a folder. A lost name only means that work is redone.
        let _ = File::open(parent(&target)).and_then(|folder| folder.sync_all());
        Ok(true)
    }
}

/// The folder of a file, which is `.` for a bare name.
pub fn parent(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Moves a damaged file into `damaged/` in a folder, under a name that is free.
pub fn set_aside(file: &Path, folder: &Path, damage: &Error) -> Result<()> {
    let shelf = folder.join("damaged");
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut places =
        (0..).map(|copy| shelf.join(if copy == 0 { name.to_string() } else { format!("{name}.{copy}") }));
    let place = places.find(|place| !place.exists()).expect("some name is free");
    match fs::create_dir_all(&shelf).and_then(|()| fs::rename(file, &place)) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
        moved => {
            log::warn!("{damage}; setting it aside as {}", place.display());
            moved.or_cannot(ErrorKind::Failure, "set aside", file)
        }
    }
}
