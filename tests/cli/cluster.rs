//! What clusters do that one machine does not, on mocks: their file systems, their MPI and their SLURM.

use serde_json::Value;

use crate::support::Sandbox;

const LONG_JOB: &str = "korselt tabulate --bound 1e20 --out run --checkpoint-interval 0 --threads 1";

/// A sandbox in which `./as MODE COMMAND` runs a command under a mode of `tests/data/shim.c`.
fn with_shim() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("as", "#!/bin/bash\nSHIM=$1 LD_PRELOAD=$PWD/shim.so exec \"${@:2}\"");
    sandbox.ok("chmod +x as && cc -shared -fPIC -o shim.so $ROOT/tests/data/shim.c -ldl");
    sandbox
}

#[test]
fn where_locks_bind_one_node_a_second_run_is_refused_and_removes_no_draft() {
    let sandbox = with_shim();
    let mut first = sandbox.start(&format!("./as local-locks {LONG_JOB}"));
    sandbox.await_shard("run");
    sandbox.write("run/.korselt-draft-of-the-first", "");
    let second = sandbox.run("./as local-locks korselt merge run");
    assert_eq!(sandbox.stop(&mut first, "TERM"), Some(75));
    assert_eq!(second.status.code(), Some(2));
    assert!(
        String::from_utf8_lossy(&second.stderr).contains(&format!("another run, process {}", first.id()))
    );
    assert!(sandbox.path("run/.korselt-draft-of-the-first").exists());
}

#[test]
fn an_intact_shard_that_cannot_be_opened_is_not_called_damaged() {
    let sandbox = with_shim();
    sandbox.ok("korselt tabulate --bound 1e11 --out run --no-merge");
    let cases = [
        ("./as eio-1", "Input/output error"),
        ("./as eio-2", "Input/output error"),
        ("HDF5_USE_FILE_LOCKING=TRUE ./as no-locks", "HDF5_USE_FILE_LOCKING=FALSE"),
    ];
    for (start, cause) in cases {
        let errors = sandbox.fails(&format!("{start} korselt tabulate --bound 1e11 --out run"), 1, cause);
        assert!(!errors.contains("damaged") && sandbox.shards("run").len() == 1, "{errors}");
    }
    sandbox.ok("./as eio-once korselt merge run && rm run/table.h5 && ./as no-locks korselt merge run");
    sandbox.prints_table("korselt export run", 11);
}

#[test]
fn a_library_that_handles_sigusr1_never_sees_it() {
    let sandbox = with_shim();
    let mut run = sandbox.start(&format!("./as own-usr1 {LONG_JOB}"));
    sandbox.await_shard("run");
    assert_eq!(sandbox.stop(&mut run, "USR1"), Some(75));
}

#[test]
fn status_tells_a_live_run_from_a_dead_one_here_or_on_another_node() {
    let sandbox = Sandbox::new();
    let mut run = sandbox.start(LONG_JOB);
    sandbox.await_shard("run");
    let status = || sandbox.json("korselt status run");
    let live = std::iter::repeat_with(status).take(200).find(|status| status["share_per_hour"].is_f64());
    let text = sandbox.ok("korselt status run");
    sandbox.stop(&mut run, "KILL");
    let live = live.unwrap();
    assert_eq!((&live["runs"][0]["pid"], &live["runs"][0]["stage"]), (&run.id().into(), &"searching".into()));
    assert!(live["running"] == true && live["seconds_left"].as_f64() > Some(60.0));
    assert!(text.contains("is searching") && text.contains("at that rate"), "{text}");
    assert!(sandbox.ok("korselt status run").contains("not running"));

    sandbox.ok("sed -i 's/\"host\":\"/&another-/' run/running/*.json");
    assert_eq!(status()["running"], true);
    sandbox.ok("touch -d '2 minutes ago' run/running/*");
    assert_eq!((&status()["running"], &status()["share_per_hour"]), (&false.into(), &Value::Null));
    sandbox.fails(&format!("{LONG_JOB} --max-time 0"), 75, "run the same command again");
    assert_eq!(sandbox.ok("ls run/running"), "");
}

#[test]
fn status_counts_units_that_are_partly_done() {
    let sandbox = Sandbox::new();
    // Another method has other costs, so its units end within those that `status` lists.
    let job = "korselt tabulate --kind small-preproduct --crossover 1500 --out run --method cd --part";
    let mut share = 0.0;
    for part in ["0/3", "1/3"] {
        let status = sandbox.json(&format!("{job} {part} && korselt status run"));
        let gain = status["share_done"].as_f64().unwrap() - share;
        assert!(status["partly_done_units"].as_u64() > Some(0) && (0.25..0.42).contains(&gain), "{status}");
        share += gain;
    }
}

#[test]
fn a_finished_table_outlives_its_shards() {
    let sandbox = Sandbox::new();
    let job = "korselt tabulate --bound 1e11 --out run";
    let summary = sandbox.json(job);
    sandbox.ok("rm -r run/shards");
    let status = sandbox.json("korselt status run");
    assert!(status["complete"] == true && status["share_done"] == 1.0 && status["rows"] == 3605);
    sandbox.ok(&format!("{job} --no-merge && {job} --part 1/2"));
    for line in [job, "korselt merge run", &format!("rm run/summary.json && {job}")] {
        let again = sandbox.json(line);
        assert_eq!((&again["sha256"], &again["by_factors"]), (&summary["sha256"], &summary["by_factors"]));
        assert_eq!(again["counters"] == summary["counters"], !line.starts_with("rm"));
    }
    assert!(sandbox.shards("run").is_empty());
}

#[test]
fn a_start_and_a_status_read_no_rows_and_a_merge_hashes_each_shard_once() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e15 --out run --no-merge");
    sandbox
        .ok("cd run/shards; for shard in *.h5; do for copy in {1..9}; do cp $shard $copy$shard; done; done");
    let size: u64 = sandbox.shards("run").iter().map(|path| path.metadata().unwrap().len()).sum();
    let read_by = |line: &str| {
        let bytes = sandbox.ok(&format!("{line} >/dev/null && awk '/rchar/ {{print $2}}' /proc/$$/io"));
        bytes.trim().parse::<f64>().unwrap() / size as f64
    };
    assert!(read_by("korselt status run") < 0.05);
    assert!(read_by("korselt tabulate --bound 1e15 --out run --no-merge") < 0.05);
    // Once for the seal, once for the rows, and once from the temporary file.
    assert!((2.5..3.8).contains(&read_by("korselt tabulate --bound 1e15 --out run")));
}

#[test]
fn plan_knows_the_rows_and_the_disk_without_a_sample() {
    // The count at 10^27 is an extrapolation of the published ones.
    for (bound, rows, disk) in
        [("1e18", 1_401_644.0, 7e7), ("1e24", 308_279_939.0, 2e10), ("1e27", 4.9e9, 3.4e11)]
    {
        let plan = Sandbox::new().json(&format!("korselt plan --bound {bound} --ranks 64 --sample-time 0"));
        for (key, expected) in [("rows", rows), ("disk_bytes", disk)] {
            assert!((0.7..1.4).contains(&(plan[key].as_f64().unwrap() / expected)), "{plan}");
        }
        assert_eq!(plan["finish"]["threads"] == 1, bound == "1e18");
    }
}

#[test]
fn a_table_too_large_for_memory_is_refused_and_a_job_of_years_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.fails(
        "ulimit -v 3000000; timeout 60 korselt list --bound 1e24",
        2,
        "`korselt tabulate` writes it",
    );
    for (job, warning) in
        [("--crossover 2^31", "`--crossover auto`"), ("--engine ascending --part 0/100000", "core-years")]
    {
        let line =
            format!("korselt tabulate -q --bound 1e25 {job} 2>log & until grep -q . log; do sleep 0.1; done");
        let log = sandbox.ok(&format!("rm -f log; {line}; kill $!; wait; cat log"));
        assert!(log.contains(warning), "{log}");
    }
}

/// A sandbox with programs that only note their arguments in `calls`, and then run some lines of their own.
fn with_mocks(mocks: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir bin && echo 'bound = 1e25' >job.toml && korselt generate slurm");
    for (name, lines) in mocks {
        sandbox.write(&format!("bin/{name}"), format!("#!/bin/bash\necho {name} \"$*\" >>calls\n{lines}"));
    }
    sandbox.ok("chmod +x bin/*");
    sandbox
}

#[test]
fn the_site_chooses_the_mpi_plugin_and_any_srun_gets_the_cores() {
    let sandbox = with_mocks(&[("srun", ""), ("scontrol", "echo \"MpiDefault    = $DEFAULT\"")]);
    let cases = [
        ("DEFAULT=cray_shasta", "=4 korselt"),
        ("DEFAULT=none SLURM_MPI_TYPE=pmi2", "=4 korselt"),
        ("DEFAULT=none", "=4 --mpi=pmi"),
        ("KORSELT_LAUNCHER='srun --mpi=pmi2'", "=4 --mpi=pmi2 korselt"),
    ];
    for (settings, options) in cases {
        let job = format!(
            "PATH=$PWD/bin:$PATH SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=4 {settings} slurm/mpi.sbatch job.toml run"
        );
        assert!(
            sandbox
                .ok(&format!("{job} && tail -n 1 calls"))
                .starts_with(&format!("srun --cpus-per-task{options}"))
        );
    }
}

#[test]
fn the_merge_gets_its_own_time_cores_and_memory_within_what_the_nodes_have() {
    let sandbox = with_mocks(&[("sbatch", "[[ -z $REFUSED || ! $* =~ $REFUSED ]] && echo 7")]);
    let merge_call = |start: &str, options: &str| {
        let search = "job.toml -n 4096 --mem-per-cpu=1G -t5 --account maths";
        let line =
            format!("PATH=$PWD/bin:$PATH {start} korselt submit {options} {search} && tail -n 1 calls");
        let call = sandbox.ok(&line).strip_prefix("7\n7\n").unwrap().to_owned();
        assert!(
            call.contains(" --account maths ")
                && !["4096", "=1G", "-t5"].iter().any(|word| call.contains(word))
        );
        call
    };
    let planned = sandbox.json("korselt plan --config job.toml --sample-time 0");
    let words: Vec<&str> = planned["merge_options"].as_str().unwrap().split(' ').collect();
    assert!(
        words[..2].iter().all(|word| merge_call("", "").contains(word)) && words[0] != "--cpus-per-task=1"
    );
    let modest = merge_call("REFUSED='--mem=|task=([3-9]|1[0-9])'", "");
    assert!(modest.contains("--cpus-per-task=2 ") && !modest.contains("--mem"));
    assert!(
        merge_call("", "--merge '--time=9:00:00 -p fat'")
            .contains("--time=9:00:00 -p fat --dependency=afterok:7")
    );

    sandbox.fails("echo '# mine' >>slurm/submit && korselt generate slurm", 2, "exists and differs");
    sandbox.fails("korselt submit missing.toml", 2, "cannot read missing.toml");
}
