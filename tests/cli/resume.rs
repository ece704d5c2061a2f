//! Stopping, killing and resuming; parts; status and plan.

use crate::support::Sandbox;

const JOB: &str = "korselt tabulate --bound 1e15 --out run --checkpoint-interval 50ms";

#[test]
fn each_signal_and_the_time_limit_save_and_exit_with_75() {
    let sandbox = Sandbox::new();
    for signal in ["USR1", "TERM", "INT"] {
        sandbox.ok("rm -rf run");
        let mut child = sandbox.start(&format!("{JOB} --threads 1"));
        sandbox.await_shard("run");
        assert_eq!(sandbox.stop(&mut child, signal), Some(75));
    }
    let share = || sandbox.json("korselt status run")["share_done"].as_f64().unwrap();
    let before = share();
    sandbox.fails(&format!("{JOB} --max-time 0"), 75, "run the same command again");
    assert!(0.0 < before && before < share() && share() < 1.0);
    sandbox.fails("korselt stats run", 2, "has no table.h5");

    sandbox.ok(JOB);
    sandbox.prints_table("korselt export run", 15);
    assert_eq!(sandbox.json("korselt status run")["rows"], 105_212, "no work was done twice");
}

#[test]
fn parts_merge_from_one_folder_or_several() {
    let sandbox = Sandbox::new();
    sandbox.ok("for i in 0 1 2; do korselt tabulate --bound 1e12 --part $i/3 --out one & done; wait");
    sandbox.ok("for i in 0 1 2; do korselt tabulate --bound 1e12 --part $i/3 --out part$i; done");
    sandbox.fails("korselt merge part0 part2", 1, "incomplete");
    let status = sandbox.json("korselt status part0");
    assert!(
        status["complete"] == false
            && status["missing_units"].as_u64() > Some(0)
            && status["loads"][0]["parts"] == 3
    );

    sandbox.ok("korselt merge one && korselt merge part0 part1 part2 part1 --out all.h5");
    sandbox.prints_table("korselt export all.h5", 12);
    assert!(sandbox.read("one/table.h5") == sandbox.read("all.h5"));
}

#[test]
fn the_time_left_counts_no_cores_for_parts_that_never_ran() {
    let sandbox = Sandbox::new();
    for (part, cores) in [("0/5", 2.0), ("3/5", 4.0)] {
        sandbox.ok(&format!("korselt tabulate --bound 1e12 --threads 2 --part {part} --out run"));
        let status = sandbox.json("korselt status run");
        let ratio = status["core_seconds_left"].as_f64().unwrap() / status["seconds_left"].as_f64().unwrap();
        assert_eq!(ratio.round(), cores);
    }
}

#[test]
fn more_shards_than_may_be_open_at_once_merge() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e15 --out run --checkpoint-interval 0 --no-merge");
    // Copies are work done twice, which must agree.
    sandbox
        .ok("cd run/shards; for shard in *.h5; do for copy in a b c d; do cp $shard $copy$shard; done; done");
    assert!(sandbox.shards("run").len() > 128);
    sandbox.ok("ulimit -n 20; korselt merge run --threads 3");
    sandbox.prints_table("korselt export run", 15);
}

#[test]
fn a_resumed_run_keeps_its_crossover() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e10 --crossover 777 --part 0/2 --out run");
    sandbox.fails("korselt tabulate --bound 1e10 --crossover 778 --out run", 2, "different job");
    assert_eq!(sandbox.json("korselt tabulate --bound 1e10 --out run")["job"]["crossover"], 777);
    sandbox.prints_table("korselt export run", 10);
}

#[test]
fn a_plan_that_samples_every_unit_counts_the_table() {
    let plan = Sandbox::new().json("korselt plan --bound 1e12 --ranks 4 --sample-time 10m");
    assert_eq!((&plan["sampled_units"], &plan["rows"]), (&plan["units"], &8241.0.into()));
    assert!(plan["submit"].as_str().unwrap().starts_with("sbatch --ntasks=4 "));
}

#[test]
fn the_simulation_keeps_ranks_busy_when_half_of_them_are_slow() {
    let plan = Sandbox::new().json("korselt plan --bound 1e21 --ranks 64 --sample-time 0");
    // Without sharing the second would be two thirds.
    for key in ["efficiency", "efficiency_half_slow"] {
        assert!((0.9..=1.0).contains(&plan[key].as_f64().unwrap()), "{plan}");
    }
}

#[test]
fn tasks_that_each_believe_they_are_rank_0_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.fails("SLURM_STEP_NUM_TASKS=4 korselt tabulate --bound 1e9", 2, "each is rank 0 of 1");
    sandbox.ok("SLURM_STEP_NUM_TASKS=4 korselt tabulate --bound 1e9 --part 1/4");
}
