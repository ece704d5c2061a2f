//! What clusters do that one machine does not, on mocks: their file systems, their clocks and their libraries.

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
    let silent = status();
    assert_eq!((&silent["running"], &silent["share_per_hour"]), (&false.into(), &Value::Null));
    assert!(sandbox.ok("korselt status run").contains("silent     another-"));
    sandbox.fails(&format!("{LONG_JOB} --max-time 0"), 75, "run the same command again");
    assert_eq!(sandbox.ok("ls run/running"), "");
}

#[test]
fn a_reader_with_another_clock_on_another_host_sees_that_a_run_is_alive() {
    let sandbox = Sandbox::new();
    let mut run = sandbox.start(LONG_JOB);
    sandbox.await_shard("run");
    let has_hosts = sandbox.run("unshare --uts true").status.success();
    let elsewhere = if has_hosts { "unshare --uts bash -c 'hostname another; exec \"$@\"' -" } else { "" };
    let answers = ["+2h", "-2h"].map(|skew| {
        let clock = format!("env DONT_FAKE_MONOTONIC=1 NO_FAKE_STAT=1 faketime -m -f {skew}");
        let second = sandbox.run(&format!("{elsewhere} {clock} korselt merge run")).status.code();
        (sandbox.run(&format!("{elsewhere} {clock} korselt status run")).stdout, second)
    });
    sandbox.stop(&mut run, "KILL");
    for (status, second) in answers {
        assert!(String::from_utf8_lossy(&status).contains("is searching"));
        assert_eq!(second, Some(2));
    }
}

#[test]
fn a_lock_that_a_crashed_node_has_left_stops_no_run() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e10 --out run --part 0/2");
    sandbox.ok("flock run/.lock korselt tabulate --bound 1e10 --out run 2>log; grep -i lock log");
    sandbox.prints_table("korselt export run", 10);
}

#[test]
fn hdf5_is_found_without_pkg_config_and_refused_if_too_old() {
    let sandbox = Sandbox::new();
    let check = |version: &str| {
        format!(
            "mkdir -p hdf5/include && echo '#define H5_VERSION \"{version}\"' >hdf5/include/H5pubconf-64.h && \
             HDF5_DIR=$PWD/hdf5 $ROOT/scripts/install-packages hdf5"
        )
    };
    sandbox.ok(&check("1.12.1"));
    sandbox.fails(&check("1.10.5"), 1, "HDF5 1.10.5 is older than 1.10.7");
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

#[test]
fn a_search_whose_tables_do_not_fit_is_refused() {
    let line = "ulimit -v 1000000; korselt tabulate --kind fermat --bases 2 1e21 --threads 1";
    Sandbox::new().fails(line, 2, "of memory for its tables");
}

#[test]
fn a_folder_whose_name_is_not_utf_8_serves_every_command() {
    let sandbox = Sandbox::new();
    let folder = r"$'caf\xe9'";
    sandbox
        .ok(&format!("korselt tabulate 1e9 --out {folder} >/dev/null && korselt status {folder} >/dev/null"));
    sandbox.ok(&format!(
        "korselt merge {folder} --out {folder}.h5 --json >/dev/null && korselt verify {folder} >/dev/null"
    ));
    sandbox.prints_table(&format!("korselt export {folder}.h5"), 9);
}

#[test]
fn a_signal_ends_a_run_that_is_stuck_before_its_first_unit() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo job.toml");
    let mut run = sandbox.start("korselt tabulate job.toml --out run");
    // This returns once the run has opened its config, which is after it has taken over the signals.
    let _writer = std::fs::File::create(sandbox.path("job.toml")).unwrap();
    assert_eq!(sandbox.stop(&mut run, "TERM"), Some(75));
}

#[test]
fn plan_counts_the_start_of_each_rank() {
    let plan = Sandbox::new().json("korselt plan 1e24 --ranks 100000 --sample-time 0");
    let [start, wall] = ["start_seconds", "wall_hours"].map(|key| plan[key].as_f64().unwrap());
    let perfect = plan["core_hours"].as_f64().unwrap() / 100_000.0;
    assert!(
        start > 0.0
            && wall >= perfect + start / 3600.0
            && plan["efficiency"].as_f64() <= Some(perfect / wall * 1.001)
    );
}

#[test]
fn a_large_limit_on_d_takes_few_cases_and_gives_the_same_rows() {
    let sandbox = Sandbox::new();
    let job = "--kind extra-strong-lucas 1e8";
    let summary = sandbox.json(&format!("korselt tabulate {job} --max-d 1e9 --out run"));
    assert!((1..100).contains(&summary["job"]["crossover"].as_u64().unwrap()));
    assert_eq!(sandbox.ok("korselt export run"), sandbox.ok(&format!("korselt list {job}")));
}
