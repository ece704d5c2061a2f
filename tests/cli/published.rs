//! Lists in the forms in which they are published, and what `verify` may say of them.

use serde_json::{Value, json};

use crate::support::Sandbox;

const BASE_2: &str = "--kind fermat --bases 2";

/// A sandbox with the files of `tests/data/lists`.
fn with_lists() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("cp $ROOT/tests/data/lists/* .");
    sandbox
}

/// The numbers that a command prints, and its standard error.
fn exported(sandbox: &Sandbox, arguments: &str) -> (String, String) {
    let numbers = sandbox.ok(&format!("korselt export {arguments} --format numbers -q 2>errors"));
    (numbers.trim().replace('\n', " "), String::from_utf8(sandbox.read("errors")).unwrap())
}

#[test]
fn verify_says_verified_only_of_a_table_that_it_knows_to_be_complete() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e10 --out run && korselt export run --below 1e9 > part");
    assert!(sandbox.ok("korselt verify run").contains("verified"));
    assert_eq!(sandbox.json("korselt verify run")["complete_below"], "10000000000");

    let report = sandbox.ok("korselt verify part --bound 9.99e9");
    assert!(!report.contains("verified") && report.contains("complete below 10^9"), "{report}");
    assert!(report.contains("every row is proven") && report.contains("beyond that not checked"));
    assert_eq!(sandbox.json("korselt verify part --bound 9.99e9")["complete_below"], "1000000000");
    assert_eq!(sandbox.json("korselt verify part")["complete_below"], "100000000");
    assert_eq!(sandbox.json("korselt verify part --no-counts")["complete_below"], Value::Null);
    sandbox.fails("korselt verify part --bound 9.99e9 --audit 2", 1, "the table lacks");

    sandbox.ok("korselt export run --factors 3 > three");
    assert_eq!(
        sandbox.json("korselt verify three --factors 3 --bound 1e10")["complete_below"],
        "10000000000"
    );
    sandbox.fails("sed 5d three | korselt verify - --factors 3", 1, "with 3 factors");
}

#[test]
fn an_audit_finds_the_gap_in_a_table_without_published_counts() {
    let (sandbox, job) = (Sandbox::new(), "--kind fermat --bases 6 --bound 1e8");
    sandbox.ok(&format!("korselt list {job} > all"));
    for part in ["head -n 0", "head -n 900", "sed 1500d", "sed 1,3d"] {
        let report = sandbox.ok(&format!("{part} all | tee part | korselt verify - {job}"));
        assert!(report.contains("completeness not checked") && !report.contains("verified"), "{report}");
        sandbox.fails(&format!("korselt verify part {job} --audit 1"), 1, "the table lacks");
    }
    assert_eq!(sandbox.json(&format!("korselt verify all {job} --audit 1"))["complete_below"], "100000000");
    sandbox.fails("sed 9d all | korselt verify - --kind fermat --bases 6 --audit 1", 1, "the table lacks");
    // Far above what is recomputed as a whole.
    let job = "--kind strong --bases 6 --bound 1e12";
    sandbox.fails(
        &format!(
            "korselt list {job} | awk '$1 < 4e11 || $1 > 8e11' | korselt verify - {job} --audit 2 --seed 1"
        ),
        1,
        "lacks",
    );
    let report = sandbox.ok(&format!("korselt list {job} | korselt verify - {job} --audit 1 --seed 1"));
    assert!(report.contains("apart from the audit's sample") && !report.contains("--audit"), "{report}");
}

#[test]
fn no_row_passes_for_a_heading_and_no_flag_goes_unchecked() {
    let sandbox = with_lists();
    sandbox.fails("korselt verify row_as_heading.txt", 2, "line 1");
    sandbox.fails("korselt export labelled.txt", 2, "line 1");
    let faults = sandbox.run(&format!("korselt verify wrong_flags.txt {BASE_2} --no-counts --json"));
    let report: Value = serde_json::from_slice(&faults.stdout).unwrap();
    assert_eq!((faults.status.code(), &report["fault_count"]), (Some(1), &json!(2)));
    assert!(report["faults"][0].as_str().unwrap().contains("341: it is flagged S"));
    assert!(report["faults"][1].as_str().unwrap().contains("645: it is flagged C"));
}

#[test]
fn every_layout_gives_its_rows() {
    let sandbox = with_lists();
    let cases = [
        ("factors_only.txt --kind fermat --bases 2", "341 561 645", ""),
        ("comma_rows.txt", "561 1105 1729 2465 2821 6601", ""),
        ("array.txt", "561 1105 1729 2465", ""),
        ("powers.txt --kind fermat --bases 2", "1194649 12327121", ""),
        ("products.txt", "561 1105 1729", ""),
        ("trailing_note.txt", "561 1105", "ignoring '+0-'"),
        ("bfile_gap.txt", "561 1105 2465", "from 2 to 4"),
        ("list.txt.bz2", "561 1105 1729", ""),
        ("list.txt.xz", "561 1105 1729", ""),
        ("unsorted.txt --sort", "561 1105 1729", ""),
        ("thousands.txt --layout rows", "1105 2465", ""),
        ("thousands.txt --layout numbers", "1105 2465", ""),
    ];
    for (arguments, numbers, warning) in cases {
        let (found, errors) = exported(&sandbox, arguments);
        assert_eq!(found, numbers, "{arguments}");
        assert!(errors.contains(warning) && errors.is_empty() == warning.is_empty(), "{arguments}: {errors}");
    }
    sandbox.fails(
        "korselt export thousands.txt",
        2,
        "thousands separated (--layout rows) or as an index and a number (--layout bfile)",
    );
    sandbox.fails("korselt export unsorted.txt", 2, "--sort");
    assert_eq!(sandbox.json("cat unsorted.txt unsorted.txt | korselt verify - --sort")["count"], 3);
}

#[test]
fn verify_takes_numbers_that_are_huge_hard_to_factor_or_even() {
    let sandbox = with_lists();
    assert_eq!(
        sandbox.json(&format!("korselt verify hard_to_factor.txt {BASE_2} --no-counts"))["unfactored_rows"],
        1
    );
    sandbox.fails("korselt verify hard_to_factor.txt --no-counts", 1, "line 1");
    assert_eq!(sandbox.json("korselt verify above_2_256.txt --no-counts")["count"], 2);
    let report = sandbox.ok("korselt verify arnault.txt --no-counts");
    assert!(report.contains("rests on probable primes") && !report.contains("verified"), "{report}");
    sandbox.ok("korselt verify even_base5.txt --kind fermat --bases 5 --even --no-counts");
    sandbox.fails("korselt verify even_base5.txt --kind fermat --bases 5 --no-counts", 1, "--even");
}

#[test]
fn inspect_reads_every_export_and_splits_arnaults_number() {
    let sandbox = with_lists();
    let found = sandbox.json("korselt inspect --effort 1e5 < arnault.txt");
    assert_eq!(
        (&found["carmichael"], found["factors"]["primes"].as_array().unwrap().len()),
        (&json!(true), 3)
    );
    assert!(
        sandbox
            .ok("korselt inspect --effort 1e5 < arnault.txt")
            .contains("n - 1 could not be fully factored")
    );
    let expected = sandbox.ok("korselt inspect 561 1105 2465");
    assert_eq!(sandbox.ok("korselt inspect < bfile_gap.txt"), expected);
    for format in ["text", "numbers", "csv", "jsonl", "bfile", "gp"] {
        assert_eq!(
            sandbox.ok(&format!("korselt export bfile_gap.txt --format {format} | korselt inspect")),
            expected
        );
    }
    assert_eq!(sandbox.json("korselt inspect 0x231")["n"], "561");
}

#[test]
fn messages_name_the_cause_and_what_to_type() {
    let (sandbox, table) = (Sandbox::new(), "$ROOT/tests/data/format-1");
    for command in ["inspect 341,561", &format!("export {table} --divisible-by 101,151")] {
        assert!(sandbox.ok(&format!("korselt {command} 2>&1")).contains("is read as the one number"));
    }
    sandbox.fails(&format!("korselt stats {table} --moduli 1e12"), 2, "limit of 10000");
    sandbox.fails("korselt list --bound 1e6 --factors 3-4", 2, "as 3..4");
    sandbox.fails(&format!("korselt stats {table} --plot x.png"), 2, "--plot x.svg");
    sandbox.fails(&format!("korselt stats {table} --plot absent/x.svg"), 2, "no such folder");
    sandbox.fails(
        &format!("korselt export {table} | gzip | head -c 200 > cut; korselt export cut"),
        2,
        "cut short",
    );
}
