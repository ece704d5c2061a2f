//! Runs SLURM's programs.

use std::ffi::{OsStr, OsString};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::words::{joined, shell_word};

/// What a program printed.
pub struct Reply {
    pub output: String,
    pub remarks: String,
}

/// Whether a variable would mislead SLURM: it filters `squeue`, or it describes the job from which this process was started.
/// `sbatch` would pass such a variable on, and `srun` would take it for a setting of the new job.
fn is_misleading(name: &str) -> bool {
    const OF_A_JOB: [&str; 7] =
        ["SLURM", "SRUN_", "PMI", "OMPI_COMM_WORLD_", "PALS_", "MPI_LOCAL", "KORSELT_HANDSHAKE"];
    const OF_THE_SITE: [&str; 5] = ["SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT", "SLURM_DEBUG", "PMIX_MCA_"];
    let is_set = |name: &str| std::env::var_os(name).is_some();
    // Within a step, `srun` has overwritten the user's choice of plugin with its own.
    let is_chosen_plugin = name == "SLURM_MPI_TYPE" && !is_set("SLURM_STEP_ID");
    let is_among = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    let is_inherited =
        is_set("SLURM_JOB_ID") && is_among(&OF_A_JOB) && !is_among(&OF_THE_SITE) && !is_chosen_plugin;
    is_inherited || name.starts_with("SQUEUE_")
}

/// The error is what it printed in failing, or why it could not start.
pub fn run(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<Reply, String> {
    let variables = std::env::vars_os().filter(|(name, _)| !is_misleading(&name.to_string_lossy()));
    let finished =
        Command::new(program).args(arguments).env_clear().envs(variables).stdin(Stdio::null()).output();
    let finished = finished.map_err(|error| format!("cannot run {program}: {error}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    let reply = Reply { output: text(&finished.stdout), remarks: text(&finished.stderr) };
    if finished.status.success() {
        return Ok(reply);
    }
    let silence = || format!("{program} ended with {}", finished.status);
    Err(if reply.remarks.is_empty() { silence() } else { joined(reply.remarks.lines(), "; ") })
}

/// The absolute path of the executable that a shell would run for a name.
pub fn find(name: &Path) -> Option<PathBuf> {
    let is_executable = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let found = if name.components().count() > 1 {
        Some(name.to_owned()).filter(is_executable)
    } else {
        std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(name)).find(is_executable)
    };
    std::path::absolute(found?).ok()
}

/// A call as a shell would take it.
pub fn command_line(program: &str, arguments: &[OsString]) -> String {
    format!("{program} {}", joined(arguments.iter().map(|word| shell_word(word)), " "))
}
