//! The one set of conditions, in every place that takes it, and the columns of an export.

use serde_json::json;

use crate::support::Sandbox;

/// Each as flags and as the lines of a config, with what the stored definition has for it.
fn conditions() -> Vec<(&'static str, &'static str, serde_json::Value)> {
    let fibonacci = json!([{"kind": "lucas", "parameters": "1,-1"}]);
    vec![
        ("--primes '3 mod 4'", "primes = '3 (mod 4)'", json!({"primes": ["3 mod 4"]})),
        (
            "--primes 7..500 --primes '7,1 mod 8'",
            "primes = ['1,-1 mod 8', '7..500']",
            json!({"primes": ["1,7 mod 8", "7..500"]}),
        ),
        ("--residue '1 mod 36'", "residue = '1 mod 36'", json!({"residue": ["1 mod 36"]})),
        ("--strong-to 3,5", "strong-to = [5, 3]", json!({"strong_to": [3, 5]})),
        (
            "--passes lucas --parameters 1,-1",
            "passes = 'lucas parameters=1,-1'",
            json!({"passes": fibonacci}),
        ),
        (
            "--fails lucas --parameters 1,-1",
            "fails = 'lucas'\nparameters = [1, -1]",
            json!({"fails": fibonacci}),
        ),
        ("--no-factor-below 100", "no_factor_below = 100", json!({"no_factor_below": "100"})),
        (
            "--preproduct-below 3e9 --from 1e4",
            "preproduct-below = 3e9\nfrom = 1e4",
            json!({"from": "10000", "preproduct_below": "3000000000"}),
        ),
        (
            "--divisible-by 13 --divisible-by 7",
            "divisible-by = [7, 13]",
            json!({"divisible_by": ["7", "13"]}),
        ),
    ]
}

#[test]
fn a_condition_means_the_same_in_a_job_a_config_an_export_and_a_text() {
    for job in ["--kind carmichael --bound 1e10", "--kind fermat --bases 2 --bound 1e8"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("korselt tabulate {job} --out all && korselt export all > all.txt"));
        for (flags, lines, stored) in conditions() {
            let rows = sandbox.ok(&format!("korselt export all {flags} | tee some.txt"));
            assert!(!rows.is_empty(), "{flags}");
            assert_eq!(sandbox.ok(&format!("korselt list {job} {flags}")), rows, "{flags}");

            sandbox.write("job.toml", lines);
            let summary = sandbox.json(&format!("korselt tabulate job.toml {job}"));
            assert_eq!(summary["job"]["spec"]["selection"], stored);
            let table = summary["table"].as_str().unwrap();
            sandbox.ok(&format!(
                "rm -f some.h5; korselt export all {flags} --out some.h5 && cmp some.h5 {table}"
            ));

            let report = sandbox.json(&format!("korselt verify some.txt {job} {flags} --audit 1000"));
            assert_eq!(
                (&report["spec"], &report["complete_below"]),
                (&summary["job"]["spec"], &report["spec"]["bound"])
            );
            sandbox.fails(&format!("korselt verify all.txt {job} {flags}"), 1, "limited to");
        }
    }
}

#[test]
fn the_commands_that_status_and_plan_print_keep_the_conditions() {
    let sandbox = Sandbox::new();
    let job = "--kind lucas 1e7 --primes '1,3 mod 8' --fails frobenius --fails 'lucas parameters=3,-1'";
    sandbox.ok(&format!("korselt tabulate {job} --out run --part 0/2"));
    let finish = sandbox.ok("korselt status run | sed -n 's/ *to finish *//p'");
    sandbox.ok(&finish);
    assert_eq!(sandbox.ok("korselt export run"), sandbox.ok(&format!("korselt list {job}")));
    let plan = sandbox.json(&format!("korselt plan {job} --sample-time 0"));
    assert!(plan["submit_both"].as_str().unwrap().contains("--primes='1,3 mod 8'"), "{plan}");
}

#[test]
fn bad_conditions_are_refused_with_their_cause() {
    let cases = [
        ("--primes 3 mod 4", "in quotes"),
        ("--primes 9..5", "empty"),
        ("--residue '13 mod 12'", "not below its modulus"),
        ("--residue '1 mod 0'", "below 1"),
        ("--residue 'mod 4'", "at least one residue"),
        ("--fails strong", "--strong-to is for bases"),
        ("--passes extra-strong-lucas --parameters 1,-1", "--passes extra-strong-lucas needs Q = 1"),
    ];
    for (flags, cause) in cases {
        Sandbox::new().fails(&format!("korselt list 1e6 {flags}"), 2, cause);
    }
}

#[test]
fn export_adds_lambda_and_the_index() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "341\n561\n1194649\n");
    let export = "korselt export list --kind fermat --bases 2 --columns";
    let csv = sandbox.ok(&format!("{export} lambda,index --out t.csv && cat t.csv"));
    assert_eq!(csv, "n,factors,lambda,index\n341,11 31,30,\n561,3 11 17,80,7\n1194649,1093 1093,1193556,\n");
    assert_eq!(sandbox.ok("korselt export t.csv --format numbers"), "341\n561\n1194649\n");
    assert_eq!(
        sandbox.ok(&format!("{export} index --format jsonl --nth 1..2")),
        "{\"n\":\"341\",\"factors\":[\"11\",\"31\"],\"index\":null}\n{\"n\":\"561\",\"factors\":[\"3\",\"11\",\"17\"],\"index\":\"7\"}\n"
    );
    sandbox.fails(&format!("{export} index"), 2, "csv");
    assert_eq!(sandbox.json("korselt inspect 1729")["index"], "48");
}
