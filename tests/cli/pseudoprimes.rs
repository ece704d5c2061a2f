//! Tables of pseudoprimes against the references.

use crate::support::{Sandbox, line, reference};

/// Checks the reference counts whose bound is at most 10^`most`, or up to `most_k` for Zhang's families.
pub fn check_counts(most: u32, most_k: u32) {
    for fields in reference("pseudoprime_counts.tsv") {
        let (kind, limit) = match fields[0].as_str() {
            "psp" => ("fermat".into(), most),
            "spsp" => ("strong".into(), most + fields[1].matches(',').count().min(2) as u32),
            family => (format!("k-strong --k {}", &family[1..2]), most_k),
        };
        if fields[2].parse::<u128>().unwrap() <= 10u128.pow(limit) {
            let command = format!("korselt list --kind {kind} --bases {} --bound {}", fields[1], fields[2]);
            assert_eq!(Sandbox::new().ok(&command).lines().count().to_string(), fields[3], "{command}");
        }
    }
}

pub fn check_psi(indices: std::ops::RangeInclusive<usize>) {
    let table = reference("psi.tsv");
    for m in indices {
        assert_eq!(Sandbox::new().ok(&format!("korselt psi {m}")), line(&table[m - 1][2], &table[m - 1][3]));
    }
}

#[test]
fn counts_match_the_reference() {
    check_counts(11, 24);
}

/// Checks the table to base 2 below a bound against every column of Feitsma's counts.
pub fn check_base_2(bound: &str) {
    let fields = reference("base2_counts.tsv").into_iter().find(|fields| fields[0] == bound).unwrap();
    let sandbox = Sandbox::new();
    let summary =
        sandbox.json(&format!("korselt tabulate --kind fermat --bases 2 --bound {bound} --out run"));
    assert_eq!(
        (summary["count"].to_string(), &summary["job"]["engine"]),
        (fields[1].clone(), &"cyclotomic".into())
    );
    assert_eq!(sandbox.ok("korselt export run --strong-to 2 | wc -l").trim(), fields[2]);
    let is_carmichael = |line: &&str| {
        let numbers: Vec<u64> = line.split(' ').map(|number| number.parse().unwrap()).collect();
        numbers[1..].is_sorted_by(|a, b| a < b)
            && numbers[1..].iter().all(|p| (numbers[0] - 1).is_multiple_of(p - 1))
    };
    assert_eq!(sandbox.ok("korselt export run").lines().filter(is_carmichael).count().to_string(), fields[3]);
    for (factors, count) in (2..).zip(&fields[4..]) {
        assert_eq!(&summary["by_factors"][factors.to_string()].as_u64().unwrap_or(0).to_string(), count);
    }
    assert!(sandbox.json("korselt verify run --audit 2")["counts_compared"].as_u64().unwrap() > 400);
}

#[test]
fn base_2_matches_every_column() {
    check_base_2("10^12");
}

#[test]
fn euler_and_even_pseudoprimes_match_the_reference_and_work_in_every_command() {
    let counts =
        reference("other_pseudoprime_counts.tsv").into_iter().find(|fields| fields[0] == "10^11").unwrap();
    let kinds = ["euler --bases 2", "fermat --bases 2,3,5,7", "fermat --bases 3 --even"];
    for (kind, count) in kinds.into_iter().zip(&counts[1..]) {
        let (sandbox, job) = (Sandbox::new(), format!("--kind {kind} --bound 1e11"));
        assert_eq!(&sandbox.json(&format!("korselt tabulate {job} --out run"))["count"].to_string(), count);
        assert_eq!(sandbox.json("korselt status run")["complete"], true);
        assert_eq!(&sandbox.json("korselt stats run")["count"].to_string(), count);
        let plan = sandbox.json(&format!("korselt plan {job} --sample-time 0"));
        assert_eq!(plan["rows"].as_f64(), count.parse().ok());
        let verdict = sandbox.json(&format!("korselt export run --format numbers | korselt verify - {job}"));
        assert_eq!(verdict["compared_up_to"], "10^11");
        let start = "korselt export run --below 1e7";
        let stats = sandbox.json(&format!("{start} | korselt stats - --kind {kind} --sylow"));
        assert_eq!(format!("{}\n", stats["count"]), sandbox.ok(&format!("{start} --count")));
    }
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", "kind = 'fermat'\nbases = [5]\nbound = 200\neven = true\n");
    assert_eq!(sandbox.ok("korselt list --config job.toml"), "4 2 2\n124 2 2 31\n");
    sandbox.fails("echo 124 | korselt export - --kind fermat --bases 5", 2, "--even");
    sandbox.fails(
        "korselt list --kind strong --bases 5 --bound 200 --even",
        2,
        "--even is for --kind fermat",
    );
    sandbox.fails("echo 341 | korselt verify - --kind euler --bases 2", 1, "fails the Euler test");
}

#[test]
fn bases_may_fill_a_word() {
    let sandbox = Sandbox::new();
    let table = sandbox.ok("korselt list --kind strong --bases 336781006125,9639812373923155 --bound 1.1e9");
    assert!(table.starts_with("1050535501 "), "{table}");
    let summary = sandbox.json("korselt tabulate --kind fermat --bases 2^64-1,7 --bound 1e6");
    assert_eq!(summary["job"]["spec"]["bases"], serde_json::json!([7, "18446744073709551615"]));
    sandbox.fails("korselt list --kind strong --bases 2^64 --bound 100", 2, "limit of 2^64-1");
    // A base that is 0 modulo n makes it fail.
    assert!(!sandbox.ok("korselt list --kind fermat --bases 341 --bound 400").contains("341"));
}

#[test]
fn a_new_job_takes_the_cheaper_engine_and_a_resumed_one_keeps_its_own() {
    let (sandbox, job) = (Sandbox::new(), "korselt tabulate --kind strong --bases 2 --bound 2e11");
    assert_eq!(sandbox.json(&format!("{job} --out new"))["job"]["engine"], "cyclotomic");
    sandbox.ok(&format!("{job} --engine descending --part 0/2"));
    let resumed = sandbox.json(job);
    assert_eq!(resumed["job"]["engine"], "descending");
    assert_eq!(resumed["sha256"], sandbox.json("korselt verify new")["sha256"]);
    sandbox.fails(&format!("{job} --engine descending --out new"), 2, "a different job");
    sandbox.fails(
        "korselt list --kind fermat --bases 2,3 --bound 1e6 --engine cyclotomic",
        2,
        "takes one base",
    );
    sandbox.fails("korselt list --bound 1e6 --engine cyclotomic", 2, "has no --engine cyclotomic");
}

#[cfg(feature = "mpi")]
#[test]
fn the_cyclotomic_engine_resumes_on_ranks_after_a_kill() {
    let (sandbox, job) = (Sandbox::new(), "korselt tabulate --kind fermat --bases 2 --bound 1e12 --out run");
    let mut child =
        sandbox.command(&format!("exec {job} -q --threads 1 --checkpoint-interval 0")).spawn().unwrap();
    sandbox.await_shard("run");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(sandbox.json("korselt status run")["complete"], false);
    sandbox.ok(&format!("{} {job}", crate::support::mpirun(3)));
    assert_eq!(sandbox.json("korselt verify run")["count"], 101_629);
}

#[test]
fn psi_1_to_8_are_found_by_search() {
    check_psi(1..=8);
}

#[test]
fn the_search_equals_the_sieve() {
    let sandbox = Sandbox::new();
    for job in ["--kind fermat --bases 2 --bound 1e9", "--kind strong --bases 3 --bound 1e8"] {
        assert_eq!(
            sandbox.ok(&format!("korselt list {job}")),
            sandbox.ok(&format!("korselt list {job} --engine sieve"))
        );
    }
}

#[test]
fn zhangs_tables_1_to_3_come_out() {
    for k in ["2", "3", "4"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("korselt tabulate --config $ROOT/configs/zhang-2001-k{k}.toml --out run"));
        // The base 2 selects every row, and each later base the rows with a 1 in its column.
        for (base, column) in [(2, None), (29, Some(6)), (31, Some(7)), (37, Some(8)), (41, Some(9))] {
            let mut rows = reference("zhang_k_spsp.tsv");
            rows.retain(|fields| fields[4] == k && column.is_none_or(|column| fields[column] == "1"));
            let expected: String = rows.iter().map(|fields| fields[1..4].join(" ") + "\n").collect();
            assert_eq!(sandbox.ok(&format!("korselt export run --strong-to {base}")), expected);
        }
    }
}

#[test]
fn each_kind_with_bases_resumes_merges_twice_done_work_and_verifies() {
    let jobs = [
        "fermat --bases 2 --bound 1e9",
        "fermat --bases 3 --bound 1e9 --engine cyclotomic --even",
        "euler --bases 2 --bound 1e9 --engine cyclotomic",
        "weak-euler --bases 2,3 --bound 1e9",
        "strong --bases 2^64-59 --bound 1e9",
        "strong --bases 2,3 --bound 1e11",
        "strong --bases 5 --bound 1e7 --engine sieve",
        "k-strong --k 2 --prime-bases 3 --bound 1e16",
        "k-strong --k 3 --prime-bases 3 --bound 1e16",
    ];
    for job in jobs {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "korselt tabulate --kind {job} --out run --part 1/3 && korselt tabulate --kind {job} --out run"
        ));
        sandbox.ok(&format!("korselt tabulate --kind {job} --out more --part 0/2 && korselt merge run more"));
        assert_eq!(sandbox.ok("korselt export run"), sandbox.ok(&format!("korselt list --kind {job}")));
        let report = sandbox.json("korselt verify run --audit 1000");
        assert_eq!(report["audit"]["rows"], report["count"]);
    }
}

#[test]
fn an_audit_of_an_empty_table_compares_near_misses() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.json("korselt tabulate --kind strong --prime-bases 10 --bound 1e15 --out run")["count"],
        0
    );
    let report = sandbox.json("korselt verify run --audit 1000");
    assert!(report["verified"] == true && report["audit"]["near_misses"].as_u64() > Some(10_000), "{report}");
}
