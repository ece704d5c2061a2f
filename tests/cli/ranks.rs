//! Runs under a real `mpirun`.

use std::process::Child;

use crate::support::{Sandbox, mpirun};

#[test]
fn the_table_is_the_same_file_for_any_ranks_threads_and_simd() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e12 --out alone --threads 1");
    sandbox.prints_table("korselt export alone", 12);
    let levels = ["avx512", "avx2", "portable"].into_iter();
    let levels = levels
        .filter(|level| sandbox.run(&format!("korselt list --bound 1 --simd {level}")).status.success());
    let layouts = [(1, 1), (1, 2), (2, 1), (2, 2), (5, 1), (5, 2)]
        .into_iter()
        .map(|(ranks, threads)| (ranks, threads, "auto"));
    for (ranks, threads, simd) in layouts.chain(levels.map(|level| (2, 1, level))) {
        let out = format!("{ranks}-{threads}-{simd}");
        sandbox.ok(&format!(
            "{} korselt tabulate --bound 1e12 --out {out} --threads {threads} --simd {simd}",
            mpirun(ranks)
        ));
        assert!(sandbox.read(&format!("{out}/table.h5")) == sandbox.read("alone/table.h5"), "{out}");
        assert!((1..=ranks as usize).contains(&sandbox.shards(&out).len()));
    }
    sandbox.prints_table(&format!("{} korselt list --bound 1e12", mpirun(3)), 12);
}

#[test]
fn a_rank_with_nothing_to_write_does_not_hang() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("timeout 100 {} korselt tabulate --bound 1000 --out run", mpirun(5)));
    assert_eq!(sandbox.ok("korselt export run"), "561 3 11 17\n");
    assert_eq!(sandbox.ok(&format!("timeout 100 {} korselt list --bound 1000", mpirun(5))), "561 3 11 17\n");
    assert_eq!(sandbox.ok(&format!("timeout 100 {} korselt psi 2", mpirun(3))), "1373653 829 1657\n");
}

#[test]
fn a_rank_that_fails_ends_the_job_with_its_message() {
    let sandbox = Sandbox::new();
    let errors = sandbox.fails(
        &format!("timeout 100 {} korselt tabulate --bound 1e9 --out /dev/null/x", mpirun(3)),
        2,
        "cannot create",
    );
    assert_eq!(errors.matches("cannot create").count(), 1);

    // Rank 1 starts in a folder from which the run directory cannot be reached.
    sandbox.write(
        "rank",
        "[ ${OMPI_COMM_WORLD_RANK:-$PMI_RANK} = 0 ] || cd elsewhere; exec korselt tabulate --bound 1e12 --out run",
    );
    sandbox.fails(
        &format!("mkdir elsewhere; timeout 100 {} bash rank", mpirun(2)),
        2,
        "cannot see the run directory run that rank 0 has made",
    );
}

const HANDSHAKE: &str = "KORSELT_HANDSHAKE=handshake";

/// After a signal MPICH's `mpirun` may exit with 0, so the code of the ranks is read as the batch scripts do.
fn stop_early(sandbox: &Sandbox, launcher: &mut Child) {
    assert!(matches!(sandbox.stop(launcher, "USR1"), Some(75 | 0)));
    assert_eq!(sandbox.ok("cat handshake.exit").trim(), "75");
}

#[test]
fn sigusr1_to_the_launcher_saves_the_work_of_every_rank() {
    let sandbox = Sandbox::new();
    let job = "korselt tabulate --bound 1e20 --out run --threads 1 --checkpoint-interval 1h";
    let mut launcher = sandbox.start(&format!("env {HANDSHAKE} {} {job}", mpirun(2)));
    sandbox
        .ok("timeout 100 bash -c 'until korselt status run | grep \"1% in\"; do sleep 0.1; done; sleep 2'");
    stop_early(&sandbox, &mut launcher);
    assert_eq!(sandbox.shards("run").len(), 2);
}

#[test]
fn a_rank_bound_to_fewer_cores_than_its_threads_says_so() {
    let output =
        Sandbox::new().run(&format!("{} korselt list --bound 1e6 --threads $(($(nproc) + 1))", mpirun(1)));
    assert!(String::from_utf8_lossy(&output.stderr).contains("threads but is bound to"));
}

/// A sandbox in which `bash rank` runs a job on one thread, and leaves the process number of rank R in `R.pid`.
fn with_ranks(job: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let start =
        "echo $$ >${OMPI_COMM_WORLD_RANK:-$PMI_RANK}.pid; exec korselt tabulate --out run --threads 1";
    sandbox.write("rank", format!("{start} --checkpoint-interval 100ms {job}"));
    sandbox
}

/// Waits until rank 1 has saved some work, and stops it.
const STOP_RANK_1: &str = "until compgen -G 'run/shards/*-r1-*.h5'; do ((SECONDS < 100)) || exit; sleep 0.02; done; kill -STOP $(<1.pid)";

#[test]
fn a_rank_that_runs_out_takes_over_from_a_slow_one() {
    let sandbox = with_ranks("--bound 1e16");
    let mut launcher = sandbox.start(&format!("{} bash rank", mpirun(2)));
    sandbox.ok(&format!(
        "{STOP_RANK_1}; while sleep 0.45; kill -CONT $(<1.pid); do sleep 0.05; kill -STOP $(<1.pid); done; true"
    ));
    assert!(launcher.wait().unwrap().success());
    sandbox.prints_table("korselt export run", 16);
    let status = sandbox.json("korselt status run");
    let units = |rank: usize| status["loads"][rank]["units"].as_u64().unwrap();
    assert!(units(0) > 2 * units(1), "{status}");
    assert_eq!(status["rows"], 246_683, "no work was done twice");
}

#[test]
fn a_silent_rank_is_named_and_ends_the_job_once_the_others_have_saved() {
    let sandbox = with_ranks("--bound 1e19");
    let mut launcher = sandbox.start(&format!("env KORSELT_PATIENCE=16s {} bash rank 2>log", mpirun(2)));
    sandbox.ok(STOP_RANK_1);
    sandbox.ok(
        "timeout 100 bash -c 'until korselt status run | grep \"silent  *$HOSTNAME\"; do sleep 0.2; done'",
    );
    assert_eq!(launcher.wait().unwrap().code(), Some(1));
    let (log, host) = (sandbox.ok("cat log"), sandbox.ok("hostname"));
    assert!(log.contains(&format!("rank 1 on {} has been silent", host.trim())), "{log}");
}

#[test]
fn status_counts_the_work_of_every_rank_and_names_the_host_of_one_that_lags() {
    let sandbox = with_ranks("--bound 1e19");
    let mut launcher = sandbox.start(&format!("env {HANDSHAKE} {} bash rank", mpirun(3)));
    sandbox.ok(STOP_RANK_1);
    let lagging = std::iter::repeat_with(|| {
        sandbox.json("kill -CONT $(<1.pid); sleep 0.1; kill -STOP $(<1.pid); sleep 1; korselt status run")
    });
    let status = lagging.take(60).find(|status| status["hosts"][0]["lags"] == true);
    let text = sandbox.ok("korselt status run; kill -CONT $(<1.pid)");
    stop_early(&sandbox, &mut launcher);
    let status = status.unwrap();
    assert_eq!(status["hosts"][0]["ranks"], 3);
    assert!(status["seconds_left"].as_f64() > Some(30.0) && text.contains("of the usual speed"), "{text}");
}

#[test]
fn a_stuck_rank_is_named_whether_it_sticks_at_the_start_or_later() {
    // The rank opens its config once MPI has started, and a pipe without a writer keeps it waiting there.
    let sandbox = Sandbox::new();
    sandbox.ok("echo 'bound = 1e9' >job.toml && mkfifo stuck.toml");
    for stuck in [0, 2] {
        let config =
            format!("$([ ${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}} = {stuck} ] && echo stuck || echo job).toml");
        sandbox.write("rank", format!("exec korselt list --config {config}"));
        let line = format!("KORSELT_PATIENCE=5s timeout 100 {} bash rank", mpirun(3));
        let errors =
            sandbox.fails(&line, 1, &format!("rank {stuck} on {} has", sandbox.ok("hostname").trim()));
        assert_eq!(errors.matches("has been silent").count(), 1, "{errors}");
    }
}

#[test]
fn the_ranks_wait_for_a_root_that_is_slow_but_alive() {
    let sandbox = Sandbox::new();
    sandbox.write("rank", "korselt list 1e13 | { sleep 8; wc -l; } >lines$$; exit ${PIPESTATUS[0]}");
    sandbox.ok(&format!("KORSELT_PATIENCE=5s {} bash rank && grep -x 19279 lines*", mpirun(2)));
}

/// Many ranks that talk over TCP on this machine's loopback alone, each under a limit on open files.
fn over_tcp(sandbox: &Sandbox, limit: &str) -> String {
    sandbox.write("rank", format!("ulimit {limit}; exec korselt tabulate 1e12 --out run --threads 1"));
    let transport = "OMPI_MCA_pml=ob1 OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=lo";
    format!("{transport} timeout 200 {} bash rank", mpirun(32))
}

#[test]
fn more_ranks_than_the_soft_limit_on_open_files_run_over_tcp() {
    let sandbox = Sandbox::new();
    sandbox.ok(&over_tcp(&sandbox, "-Sn 32"));
    sandbox.prints_table("korselt export run", 12);
}

#[test]
fn a_hard_limit_on_open_files_is_named_before_the_log_fills_up() {
    let sandbox = Sandbox::new();
    let errors = sandbox.fails(&over_tcp(&sandbox, "-n 40"), 1, "hard limit of 40 open files");
    assert!(errors.len() < 2_000_000);
}
