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
fn every_kind_resumes_merges_twice_done_work_and_verifies() {
    let jobs = [
        "fermat --bases 2 --bound 1e9",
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
