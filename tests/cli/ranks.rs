//! Runs under a real `mpirun`, and under a real SLURM.

use crate::support::{KORSELT, Sandbox, mpirun, skip};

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
        assert_eq!(sandbox.shards(&out).len(), ranks as usize);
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
        "rank 1 ERROR] cannot write in run/shards",
    );
}

#[test]
fn sigusr1_to_the_launcher_saves_the_work_of_every_rank() {
    let sandbox = Sandbox::new();
    let job = "korselt tabulate --bound 1e20 --out run --threads 1 --checkpoint-interval 1h";
    let mut launcher = sandbox.start(&format!("{} {job}", mpirun(2)));
    sandbox
        .ok("timeout 100 bash -c 'until korselt status run | grep \"1% in\"; do sleep 0.1; done; sleep 2'");
    assert_eq!(sandbox.stop(&mut launcher, "USR1"), Some(75));
    assert_eq!(sandbox.shards("run").len(), 2);
}

#[test]
fn a_rank_bound_to_fewer_cores_than_its_threads_says_so() {
    let output =
        Sandbox::new().run(&format!("{} korselt list --bound 1e6 --threads $(($(nproc) + 1))", mpirun(1)));
    assert!(String::from_utf8_lossy(&output.stderr).contains("threads but is bound to"));
}

#[test]
fn both_slurm_chains_reach_the_reference_digest() {
    let sandbox = Sandbox::new();
    if !sandbox.run("[ $(id -u) = 0 ] && unshare --net true").status.success() {
        return skip("the SLURM test, which needs root and a network namespace");
    }
    sandbox.ok(&format!("unshare --net $ROOT/tests/slurm.sh '{KORSELT}' \"$PWD\""));
    sandbox.prints_table("korselt export mpi", 16);
    sandbox.prints_table("korselt export array", 14);
    for run in ["parts", "ranks"] {
        sandbox.prints_table(&format!("korselt export {run}"), 12);
    }
    sandbox.ok("grep -q requeueing mpi/logs/* && grep -q 'result  *verified' mpi/logs/* && grep -q 'result  *verified' array/logs/*");
}
