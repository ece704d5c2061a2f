//! What the environment says of how this process was started.

use std::env;

fn variable(names: &[&str]) -> Option<u64> {
    names.iter().find_map(|name| env::var(name).ok()?.parse().ok())
}

/// Whether this is a command in the shell of `srun --pty`. That shell is task 0 of a step whose other tasks do
/// nothing, and hands its variables down. A launcher that is run from it replaces some of them.
fn is_in_interactive_shell() -> bool {
    let is_shell_on_terminal = |task: u64| {
        let input = std::fs::read_link(format!("/proc/{task}/fd/0"));
        task != u64::from(std::process::id()) && input.map_or(true, |input| input.starts_with("/dev/pts"))
    };
    variable(&["SLURM_PTY_PORT"]).is_some()
        && variable(&["OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID"]).is_none()
        && variable(&["SLURM_PROCID"]).is_none_or(|rank| rank == 0)
        && variable(&["SLURM_TASK_PID"]).is_none_or(is_shell_on_terminal)
}

/// The rank that an MPI launcher gave this process. SLURM's own variables are set without MPI too.
pub fn launcher_rank() -> Option<u64> {
    variable(&["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID"])
        .filter(|_| !is_in_interactive_shell())
}

/// The processes that were started together with this command.
pub fn tasks() -> u64 {
    let tasks = variable(&["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"]);
    tasks.filter(|_| !is_in_interactive_shell()).unwrap_or(1)
}
