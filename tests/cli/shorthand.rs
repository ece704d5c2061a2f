//! Short forms of jobs, and outputs chosen by name.

use crate::support::Sandbox;

#[test]
fn numbers_and_configs_need_no_flag() {
    let sandbox = Sandbox::new();
    sandbox.prints_table("korselt list 1e6", 6);
    assert_eq!(sandbox.ok("korselt list 1105 2465"), "1105 5 13 17\n1729 7 13 19\n");
    sandbox.write("job.toml", "from = 1e6\nbound = 1e9\n");
    let summary = sandbox.json("korselt tabulate job.toml");
    assert_eq!(summary["job"]["spec"]["selection"]["from"], "1000000");
    assert_eq!(summary["count"], 646 - 43);
    let report = sandbox.json("korselt verify results/carmichael-from1e6-1e9 --audit 1000");
    assert_eq!(report["audit"]["rows"], 646 - 43);
    assert_eq!(sandbox.json("korselt plan job.toml")["job"], summary["job"]);
}

#[test]
fn export_writes_the_format_that_a_name_promises() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate 1e6 --out run");
    for (ending, format) in [("txt", "text"), ("csv", "csv"), ("jsonl", "jsonl"), ("gp", "gp")] {
        let written = sandbox.ok(&format!("korselt export run --out e.{ending} && cat e.{ending}"));
        assert_eq!(written, sandbox.ok(&format!("korselt export run --format {format}")));
    }
    sandbox.fails("korselt export run --below 1e4 --out e.txt", 2, "exists and differs");
    sandbox.prints_table("cat e.txt", 6);
}

#[test]
fn no_factor_below_keeps_numbers_whose_least_prime_is_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate 1e6 --out run && korselt export run --no-factor-below 41 --out rough.h5");
    assert_eq!(sandbox.ok("korselt export rough.h5"), "252601 41 61 101\n410041 41 73 137\n");
    assert_eq!(sandbox.json("korselt verify rough.h5")["spec"]["selection"]["no_factor_below"], "41");
}

#[test]
fn latex_holds_the_counts() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "korselt tabulate 1e9 --out run && korselt stats run --sylow --crossover 100 --format latex > t.tex",
    );
    assert!(sandbox.ok("cat t.tex").contains("\n9 & 646 & 172 & 314"));
}
