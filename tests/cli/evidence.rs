//! A run as evidence: what its record says, and how runs that are not finished are checked and added up.

use serde_json::json;

use crate::support::Sandbox;

const EMPTY_JOB: &str = "--kind bpsw 1e12";

#[test]
fn verify_says_how_much_the_shards_cover_and_which_commit_searched_it() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("for i in 0 1; do korselt tabulate {EMPTY_JOB} --part $i/2 --out run; done"));
    let summary = sandbox.json("korselt merge run");
    let record = &sandbox.json("korselt verify run")["search"];
    assert_eq!((&record["complete"], &record["commits"]), (&json!(true), &summary["commits"]));
    assert_eq!(record["own_check"]["found"], record["own_check"]["expected"]);
    assert!(record["own_check"]["found"].as_u64() > Some(100_000));
    assert!(sandbox.ok("korselt verify run").contains("the whole search is in 2 intact shards"));

    std::fs::remove_file(&sandbox.shards("run")[0]).unwrap();
    let share = sandbox.json("korselt verify run")["search"]["share_done"].as_f64().unwrap();
    assert!((0.2..0.8).contains(&share), "{share}");
    assert!(sandbox.ok("korselt verify run").contains("of the search is in 1 intact shard"));

    sandbox.ok("truncate -s -100 run/shards/*.h5");
    let report = sandbox.ok("korselt verify run");
    assert!(report.contains("no intact shard") && report.contains("1 damaged"), "{report}");
}

#[test]
fn a_table_that_lacks_the_rows_of_its_shards_is_a_fault() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --kind bpsw --bases 322 1e6 --out run && rm run/table.h5");
    sandbox.ok("korselt export - --kind bpsw --bases 322 --bound 1e6 --out run/table.h5 </dev/null");
    sandbox.fails("korselt verify run", 1, "the table has 0 rows, and its shards have");
}

#[test]
fn an_audit_of_an_empty_table_says_what_it_checked_and_what_it_shares() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --kind bpsw 1e11 --out run");
    let report = sandbox.json("korselt verify run --audit 1000");
    let sorts = report["audit"]["near_misses_by_sort"].as_object().unwrap();
    for sort in ["screening keeps", "planted row", "symbols of a square"] {
        assert!(
            sorts.iter().any(|(name, count)| name.contains(sort) && count.as_u64() > Some(10)),
            "{sorts:?}"
        );
    }
    let text = sandbox.ok("korselt verify run --audit 1");
    assert!(text.contains("the list of cases") && text.contains("own record"), "{text}");
}

#[test]
fn verify_and_export_work_on_the_finished_part_of_a_run_and_say_so() {
    let sandbox = Sandbox::new();
    let ended = sandbox.fails(
        "korselt tabulate 1e11 --engine ascending --part 1/4 --out run",
        0,
        "left to the other parts",
    );
    assert!(!ended.contains("korselt merge"));
    let report = sandbox.json("korselt verify run --audit 1000");
    assert_eq!((&report["unfinished"], &report["complete_below"]), (&json!(true), &json!(null)));
    assert!(report["count"].as_u64() > Some(100) && report["audit"]["rows"] == report["count"]);
    assert!(sandbox.ok("korselt verify run").contains("not finished"));
    sandbox.fails("korselt export run --out part.h5", 0, "is not finished");
    assert_eq!(sandbox.ok("korselt export run --count"), format!("{}\n", report["count"]));
    // The copy does not claim to be complete.
    assert_eq!(sandbox.json("korselt verify part.h5")["counts_compared"], 0);
    assert!(!sandbox.path("run/table.h5").exists());
}

#[test]
fn two_people_share_out_a_run_and_see_the_sum() {
    let sandbox = Sandbox::new();
    let part = |index: u32, folder: &str| {
        sandbox.ok(&format!("korselt tabulate {EMPTY_JOB} --part {index}/3 --out {folder}"))
    };
    part(0, "start");
    sandbox.ok("cp -r start ann && cp -r start bob");
    part(1, "ann");
    let share =
        |folders: &str| sandbox.json(&format!("korselt status {folders}"))["share_done"].as_f64().unwrap();
    assert!(share("ann bob") == share("ann") && share("ann") > share("bob"));
    part(2, "bob");
    let sum = sandbox.json("korselt status ann bob");
    assert_eq!((&sum["complete"], &sum["shards"]), (&json!(true), &json!(3)));
    let record = &sandbox.json("korselt verify ann bob --audit 2")["search"];
    assert_eq!((&record["complete"], &record["has_repeats"]), (&json!(true), &json!(false)));
    assert_eq!(
        sandbox.json("korselt merge ann bob")["counters"]["squares met"],
        record["own_check"]["expected"]
    );

    sandbox.ok("korselt tabulate 1e6 --out other");
    sandbox.fails("korselt status ann other", 2, "different jobs");
    sandbox.fails("korselt verify ann other", 2, "different jobs");
}

#[test]
fn the_ledger_of_psi_14_can_be_audited_and_exported() {
    let sandbox = Sandbox::new();
    let report = sandbox.json("korselt verify $ROOT/results/psi-14");
    assert!(report["unfinished"] == true && report["search"]["share_done"].as_f64() > Some(0.0));
    assert_eq!(sandbox.ok("korselt export $ROOT/results/psi-14 --count"), format!("{}\n", report["count"]));
}

#[test]
fn adjacent_ranges_merge_into_one_table() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate 1e8 --out low && korselt tabulate --from 1e9 1e10 --out high");
    sandbox
        .ok("korselt tabulate --from 1e8 1e9 --no-merge --out middle && korselt tabulate 1e10 --out whole");
    sandbox.ok("korselt merge high/table.h5 low middle --out all.h5 && cmp all.h5 whole/table.h5");
    sandbox.fails("korselt merge low high --out gap.h5", 2, "leave a gap");
    sandbox.fails("korselt merge whole high --out twice.h5", 2, "overlap");
    sandbox.fails("korselt merge low middle", 2, "--out");
}

#[test]
fn compare_counts_the_rows_that_it_leaves_out_and_nothing_is_no_agreement() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --kind fermat --bases 2 1e6 --out fermat");
    sandbox.ok("korselt tabulate --kind strong --bases 2 1e6 --out strong");
    let report = sandbox.json("korselt compare fermat strong");
    assert_eq!(
        (&report["equal"], &report["in_both"], &report["left_out"]),
        (&json!(true), &json!(46), &json!([199, 0]))
    );
    sandbox.fails("korselt compare fermat strong", 0, "199 rows of the first");
    sandbox.ok("korselt tabulate --kind lucas 1e6 --out lucas");
    sandbox.fails("korselt compare fermat lucas", 1, "nothing was compared");
}

#[test]
fn a_right_subset_is_told_to_be_right() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt least --factors 3..12 >least");
    sandbox.fails("korselt verify least", 1, "every row is right");
    let report = String::from_utf8(sandbox.run("korselt verify least").stdout).unwrap();
    assert!(report.contains("--no-counts") && report.matches("is published").count() <= 3, "{report}");
    sandbox.ok("korselt verify least --no-counts");
}
