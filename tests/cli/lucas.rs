//! The Lucas tests and Baillie–PSW, in every command.

use crate::support::{Sandbox, reference};

/// Compares the counts below a bound with the reference, and with what `verify` knows if they are published.
pub fn check_counts(bound: &str) {
    let fields = reference("lucas_counts.tsv").into_iter().find(|fields| fields[0] == bound).unwrap();
    let columns = [
        (1, "lucas"),
        (2, "strong-lucas"),
        (4, "extra-strong-lucas"),
        (6, "lucas --parameters 1,-1"),
        (8, "frobenius"),
        (9, "frobenius --parameters 3,-5"),
    ];
    for (column, kind) in columns.into_iter().filter(|&(column, _)| !fields[column].is_empty()) {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("korselt tabulate --kind {kind} {bound} --out run"));
        let report = sandbox.json("korselt verify run");
        assert_eq!(report["count"].to_string(), fields[column], "{kind}");
        assert_eq!(report["compared_up_to"] == bound, fields[12] == "published", "{kind}");
    }
}

#[test]
fn counts_match_the_reference() {
    ["10^5", "10^8", "10^10"].into_iter().for_each(check_counts);
}

#[test]
fn each_kind_is_planned_resumed_exported_and_audited() {
    let jobs = [
        ("lucas 1e8", "--kind lucas"),
        ("strong-lucas --max-d 11 1e8", "--kind strong-lucas --max-d 11"),
        (
            "extra-strong-lucas --parameters baillie-odd 1e8",
            "--kind extra-strong-lucas --parameters baillie-odd",
        ),
        ("frobenius --parameters -3,-5 1e8", "--kind frobenius --parameters -3,-5"),
        ("bpsw --bases 322 1e9", "--kind bpsw --bases 322"),
    ];
    for (job, description) in jobs {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("korselt tabulate --kind {job} --out run --part 1/3"));
        let status = sandbox.ok("korselt status run");
        sandbox.ok(status.lines().find_map(|line| line.trim().strip_prefix("to finish")).unwrap());
        let report = sandbox.json("korselt verify run --audit 1000");
        assert!(report["count"].as_u64() > Some(0) && report["audit"]["rows"] == report["count"], "{report}");
        assert_eq!(
            sandbox.json(&format!("korselt plan --kind {job}"))["rows"].as_f64(),
            report["count"].as_f64()
        );
        assert_eq!(sandbox.json("korselt stats run")["count"], report["count"]);
        sandbox.ok(&format!(
            "korselt list --kind {job} --format numbers > list.txt && korselt compare run list.txt"
        ));
        assert_eq!(
            sandbox.json(&format!("korselt verify list.txt {description}"))["sha256"],
            report["sha256"]
        );
    }
}

#[cfg(feature = "mpi")]
#[test]
fn a_killed_run_resumes_on_ranks() {
    for (job, count) in [("lucas 1e11", 42_505), ("bpsw --max-d 400 1e15", 0)] {
        let (sandbox, job) = (Sandbox::new(), format!("korselt tabulate --kind {job} --out run"));
        let mut child = sandbox.start(&format!("{job} --threads 1 --checkpoint-interval 0"));
        sandbox.await_shard("run");
        sandbox.stop(&mut child, "KILL");
        assert_eq!(sandbox.json("korselt status run")["complete"], false);
        sandbox.ok(&format!("{} {job}", crate::support::mpirun(3)));
        assert_eq!(sandbox.json("korselt verify run")["count"], count);
    }
}

#[test]
fn an_audit_of_the_empty_table_compares_the_primes_that_screening_keeps() {
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", "kind = 'bpsw'\nparameters = [1, -1]\nbound = 1e12\n");
    let summary = sandbox.json("korselt tabulate job.toml --out run");
    assert_eq!(summary["counters"]["primes kept with (D/q) = 1 for the first D"], 1);
    let report = sandbox.json("korselt verify run --audit 1000");
    assert_eq!((&report["count"], &report["verified"]), (&0.into(), &true.into()));
    assert!(report["audit"]["near_misses"].as_u64() > Some(1000), "{report}");
}

#[test]
fn bad_parameters_and_hopeless_jobs_are_refused() {
    let cases = [
        ("lucas --parameters 3,2", "is a square"),
        ("lucas --parameters 2,1", "is a square"),
        ("lucas --parameters 1,1", "degenerate"),
        ("lucas --parameters 0,5", "degenerate"),
        ("lucas --parameters 3,3", "degenerate"),
        ("lucas --parameters 2^63+1,1", "limit of 2^63"),
        ("lucas --parameters selfrige", "is not selfridge"),
        ("lucas --parameters 1,-1 --max-d 9", "only with a rule"),
        ("lucas --max-d 4", "below 5"),
        ("lucas --bases 2", "give --kind bpsw"),
        ("extra-strong-lucas --parameters selfridge", "needs Q = 1"),
        ("strong --bases 2 --parameters baillie", "takes no --parameters"),
        ("lucas --bound 1e20", "limit of 2*10^19"),
        ("bpsw --bound 1e27+1 --max-d 5", "limit of 10^27"),
    ];
    for (job, cause) in cases {
        let bound = if job.contains("--bound") { "" } else { "1e6" };
        Sandbox::new().fails(&format!("korselt list --kind {job} {bound}"), 2, cause);
    }
}

#[test]
fn verify_names_the_test_that_a_number_fails() {
    let sandbox = Sandbox::new();
    let cases = [
        ("323", "strong-lucas", "fails the strong Lucas test with P = 1, Q = -1"),
        ("25", "lucas", "is a square"),
        ("35", "lucas", "shares a prime with D = 5"),
        ("1159", "lucas --max-d 5", "beyond --max-d"),
        ("5459", "bpsw", "fails the Fermat test"),
    ];
    for (n, kind, cause) in cases {
        sandbox.fails(&format!("echo {n} | korselt verify - --kind {kind}"), 1, cause);
    }
}

#[test]
fn inspect_gives_each_lucas_test_and_the_verdict() {
    let sandbox = Sandbox::new();
    let passed = |arguments: &str| {
        let found = sandbox.json(&format!("korselt inspect {arguments}"));
        let tests = found["lucas_tests"].as_array().unwrap().iter().filter(|test| test["passes"] == true);
        let names = tests.map(|test| test["test"].as_str().unwrap());
        names.chain((found["baillie_psw"] == true).then_some("bpsw")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(passed("5459"), "lucas strong-lucas");
    assert_eq!(passed("989"), "extra-strong-lucas");
    assert_eq!(passed("4181 --parameters 1,-1"), "lucas strong-lucas frobenius");
    assert!(passed("2649610173981 --parameters 3,-5").contains("frobenius"), "it may share a prime with P");
    assert_eq!(passed("2047"), "");
    assert_eq!(passed("11"), "lucas strong-lucas extra-strong-lucas frobenius lucas-v bpsw");
    for fields in reference("lucas_v.tsv") {
        assert_eq!(passed(&fields[0]), "lucas-v");
    }
    assert!(sandbox.ok("korselt inspect 5459").contains("passes with P = 1, Q = 2, D = -7 (selfridge)"));
}

#[test]
fn export_filters_any_table_by_a_lucas_test() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --kind lucas 1e7 --out lucas && korselt tabulate --kind fermat --bases 2 1e9 --out two");
    assert_eq!(
        sandbox.ok("korselt export lucas --passes strong-lucas"),
        sandbox.ok("korselt list --kind strong-lucas 1e7")
    );
    assert_eq!(
        sandbox.ok("korselt export two | korselt export - --kind fermat --bases 2 --passes bpsw --count"),
        "0\n"
    );
    sandbox.ok("korselt export two --passes lucas --parameters 1,-1 --out both.h5");
    assert!(sandbox.ok("korselt export both.h5").starts_with("6601 7 23 41\n"));
    let report = sandbox.json("korselt verify both.h5 --audit 1000");
    assert_eq!(report["spec"]["selection"]["passes"][0]["parameters"], "1,-1");
    sandbox.ok("korselt tabulate --kind fermat --bases 322 1e8 --out other");
    assert_eq!(
        sandbox.ok("korselt export other --passes bpsw"),
        sandbox.ok("korselt list --kind bpsw --bases 322 1e8")
    );
    sandbox.fails("korselt export two --passes strong", 2, "--strong-to is for bases");
}
