//! Runs on ranks that are killed without warning.
//!
//! This is the longest test, and it often waits. Tests start in the order of their names, so others run beside it to its end.

use std::time::{Duration, Instant};

use crate::support::{Sandbox, mpirun};

#[test]
fn runs_killed_at_random_moments_resume_on_other_ranks() {
    let mut rng = fastrand::Rng::with_seed(1729);
    let (mut kills, mut while_merging) = (0, 0);
    while kills < 30 || while_merging < 5 {
        let sandbox = Sandbox::new();
        let launch = |ranks: u32| {
            format!("{} korselt tabulate --bound 1e14 --out run --checkpoint-interval 0", mpirun(ranks))
        };
        let is_merging = || {
            sandbox.run("compgen -G 'run/.korselt-draft-*'").status.success()
                && sandbox.path("run/shards").exists()
        };
        let (first, in_merge) = (rng.u32(1..4), kills % 4 == 3);
        // A session of its own holds the launcher and all its ranks.
        let mut child = sandbox.start(&format!("setsid {}", launch(first)));
        if in_merge {
            sandbox.await_shard("run");
            while !is_merging() && child.try_wait().unwrap().is_none() {}
            std::thread::sleep(Duration::from_millis(rng.u64(..20)));
        } else {
            let deadline = Instant::now() + Duration::from_millis(rng.u64(..900));
            while Instant::now() < deadline && !sandbox.path("run/table.h5").exists() {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        if child.try_wait().unwrap().is_none() {
            sandbox.run(&format!("kill -KILL $(ps -o pid= --sid {})", child.id()));
            kills += 1;
        }
        child.wait().unwrap();
        while_merging += u32::from(is_merging());

        sandbox.ok(&launch(first % 3 + 1));
        sandbox.prints_table("korselt export run", 14);
        assert!(!is_merging(), "the drafts are gone");
    }
}
