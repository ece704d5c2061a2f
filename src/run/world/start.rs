//! What a rank does around the start of MPI, before it can reach any other.

use std::path::PathBuf;
use std::{env, fs};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::launcher::launcher_rank;
use crate::store::host;

/// Linux allows no more open files than this by default, even where the hard limit says "unlimited".
const MOST_OPEN_FILES: u64 = 1 << 20;

/// Over TCP each rank costs the root a file, and SLURM passes on the low soft limit of the login shell.
pub fn allow_more_open_files() {
    let limit = getrlimit(Resource::Nofile);
    let most = limit.maximum.unwrap_or(MOST_OPEN_FILES);
    // If this fails and the files do run out, the watchdog says so.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(most), ..limit });
}

/// Tells the batch script that this rank is not the one that keeps MPI from starting. The script names the hosts on
/// which some rank has left no such note.
pub fn note_waiting() {
    let Some(mut folder) = env::var_os("KORSELT_HANDSHAKE") else { return };
    folder.push(".waiting");
    let note = PathBuf::from(&folder).join(format!("{}@{}", launcher_rank().unwrap_or(0), host()));
    // Without the note, the script names this host too.
    let _ = fs::create_dir_all(&folder).and_then(|()| fs::write(note, ""));
}
