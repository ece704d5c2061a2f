//! The scenarios of `tests/slurm.sh`, each on a real SLURM of its own with three compute nodes.

use crate::support::{KORSELT, Sandbox};

/// Runs a scenario, and checks that each of its runs has the Carmichael numbers below 10^k.
fn check(scenario: &str, runs: &[(&str, u32)]) {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("$ROOT/tests/slurm.sh '{KORSELT}' \"$PWD\" {scenario}"));
    for &(run, k) in runs {
        sandbox.prints_table(&format!("korselt export home/{run}"), k);
        sandbox.ok(&format!("grep -q 'result  *verified' home/{run}/logs/*"));
    }
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_job_that_loses_a_rank_is_requeued() {
    check("killed_rank", &[("run", 16)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_crashed_node_is_named_and_its_job_is_requeued() {
    check("crashed_node", &[("run", 16)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_requeued_job_takes_over_from_a_rank_0_whose_link_is_cut() {
    check("cut_link", &[("run", 16)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_folder_that_is_local_to_one_node_ends_the_job_at_once() {
    check("local_folder", &[]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_merge_is_fitted_to_its_partition_or_nothing_is_queued() {
    check("small_partition", &[("short", 12), ("wide", 12), ("results/carmichael-1e12", 12)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_job_saves_before_its_time_limit_and_keeps_the_config_that_was_submitted() {
    check("time_limit", &[("run", 17)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn an_array_saves_however_it_is_stopped() {
    check("array", &[("run", 14), ("parts", 12)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_command_in_an_interactive_shell_runs_alone() {
    check("interactive_shell", &[]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_job_and_an_array_are_submitted_from_inside_an_allocation() {
    check("inside_allocation", &[("run", 12), ("parts", 12)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_stuck_rank_0_is_named_and_its_job_is_requeued() {
    check("stuck_root", &[("run", 16)]);
}

#[test]
#[ignore = "needs root and namespaces; `make test-cluster` runs it"]
fn a_job_is_requeued_though_squeue_fails() {
    check("busy_controller", &[("run", 16)]);
}
