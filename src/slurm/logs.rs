//! Chooses where SLURM writes the logs. A node that cannot open its log fails the job without a word, so they do
//! not go to a run directory that the nodes may not see.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::store::{Medium, host, medium};

const TEMPORARY_FOLDERS: [&str; 4] = ["/tmp", "/var/tmp", "/dev/shm", "/run"];

/// The start of the path of each log. It is an error if the run directory cannot be shared at all.
pub fn stem(folder: &Path, hosts: &[String]) -> Result<PathBuf> {
    let usual = folder.join("logs/");
    let here = host();
    let is_here = |name: &&String| name.split('.').next() == here.split('.').next();
    let home = std::env::home_dir().filter(|home| home.is_dir() && !has_backslash(home));
    if has_backslash(folder) {
        let fault =
            format!("SLURM cannot write a log in {}, since its name has a backslash", folder.display());
        let stem = home.ok_or_else(|| Error::input(&fault))?.join("slurm-");
        log::warn!("{fault}; the logs are {}*.log", stem.display());
        return Ok(stem);
    }
    let Some(other) = hosts.iter().find(|name| !is_here(name)) else { return Ok(usual) };

    let home = home.filter(|home| !is_temporary(home));
    let is_doubtful = match medium(folder) {
        Medium::Memory if !hosts.iter().any(|name| is_here(&name)) => {
            return Err(Error::input(format!(
                "{} is in the memory of {here}, where {other} cannot see it; \
                 choose an --out on a file system that all nodes share",
                folder.display()
            )));
        }
        Medium::Memory => true,
        Medium::Disk(device) => {
            is_temporary(folder) || home.as_deref().map(medium) != Some(Medium::Disk(device))
        }
        Medium::Other => false,
    };
    if !is_doubtful {
        return Ok(usual);
    }
    let stem = home.map_or(usual, |home| home.join("slurm-"));
    log::warn!(
        "{} is on a disk of {here}; unless {other} and the other nodes mount it, the job will fail, \
         and needs an --out that all nodes share; its logs are {}*.log",
        folder.display(),
        stem.display()
    );
    Ok(stem)
}

/// SLURM removes it from the name of a log, and then fills in no job number.
fn has_backslash(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().contains(&b'\\')
}

fn is_temporary(path: &Path) -> bool {
    TEMPORARY_FOLDERS.iter().any(|folder| path.starts_with(folder))
}
