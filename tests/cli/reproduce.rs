//! The papers' computations, and the other checks that are too long for every change.

use serde_json::Value;

use crate::pseudoprimes::{check_base_2, check_counts, check_psi};
use crate::questions::check_sylow_counts;
use crate::restricted::check_lucas_carmichael;
use crate::support::{Sandbox, line, reference};

/// Tabulates and verifies a shipped config into `run`, and prints what it took.
fn tabulate(config: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let summary = sandbox.json(&format!("korselt tabulate --config $ROOT/configs/{config}.toml --out run"));
    println!(
        "{config}: {} numbers in {:.1} core-seconds",
        summary["count"],
        summary["core_seconds"].as_f64().unwrap()
    );
    sandbox.ok("korselt verify run");
    sandbox
}

/// The n of those rows of a section whose column is at least a value.
fn listed(stats: &Value, section: &str, column: &str, least: u64) -> Vec<String> {
    let rows = stats[section].as_array().unwrap().iter().filter(|row| row[column].as_u64().unwrap() >= least);
    rows.map(|row| row["n"].as_str().unwrap().to_owned()).collect()
}

/// The n of some of Zhang's tables, ascending.
fn printed(file: &str, tables: &[&str]) -> Vec<String> {
    let rows = reference(file).into_iter().filter(|fields| tables.contains(&fields[0].as_str()));
    let mut numbers: Vec<String> = rows.map(|fields| fields[1].clone()).collect();
    numbers.sort_by_key(|n| n.parse::<u128>().unwrap());
    numbers
}

#[test]
#[ignore = "long"]
fn shallue_webster_2024() {
    let sandbox = tabulate("carmichael-1e18");
    for k in 15..=18 {
        sandbox.prints_table(&format!("korselt export run --below 1e{k}"), k);
    }
    for k in 15..=17 {
        sandbox.prints_table(&format!("korselt list --bound 1e{k}"), k);
    }
    sandbox.prints_table("korselt list --bound 1e15 --engine ascending", 15);

    let small = sandbox.json("korselt export run --preproduct-below 7e7 | korselt stats - --bound 1e18");
    for (row, fields) in
        small["decades"].as_array().unwrap().iter().zip(reference("carmichael_small_preproduct.tsv"))
    {
        for (column, cell) in ["k", "count", "d3", "d4", "d5", "d6", "d7", "d8"].iter().zip(&fields) {
            assert!(cell.is_empty() || row[column] == cell.parse::<u64>().unwrap(), "{fields:?}");
        }
    }
}

#[test]
#[ignore = "long"]
fn lucas_carmichael_numbers() {
    check_lucas_carmichael(18);
}

#[test]
#[ignore = "long"]
fn jiang_deng_2014_table_2() {
    let rows = reference("psi.tsv").into_iter().filter(|fields| fields[0] == "spsp8");
    let expected: String = rows.map(|fields| line(&fields[2], &fields[3])).collect();
    assert_eq!(tabulate("jiang-deng-2014").ok("korselt export run"), expected);
}

#[test]
#[ignore = "long"]
fn jiang_deng_2014_psi_9_to_11() {
    check_psi(9..=11);
}

#[test]
#[ignore = "long"]
fn strong_pseudoprimes_to_several_bases() {
    for fields in reference("strong_counts_to_2_64.tsv") {
        let (bound, count) = if fields[0].len() > 7 { ("2^64", &fields[5]) } else { ("1e17", &fields[2]) };
        let command = format!("korselt list --kind strong --bases {} --bound {bound}", fields[0]);
        assert_eq!(&Sandbox::new().ok(&command).lines().count().to_string(), count, "{command}");
    }
}

#[test]
#[ignore = "long"]
fn feitsma_2013() {
    check_base_2("10^13");
    check_base_2("2^48");
    check_base_2("10^15");
}

#[test]
#[ignore = "long"]
fn base_3_has_more_pseudoprimes_below_1e13_than_are_published() {
    let (sandbox, job) = (Sandbox::new(), "korselt tabulate --kind fermat --bases 3 --even --bound 1e13");
    sandbox.ok(&format!("{job} --out one && {job} --engine descending --out two && korselt compare one two"));
    assert_eq!(sandbox.json("korselt verify one")["count"], 266_008);
}

#[test]
#[ignore = "long"]
fn liu_2017() {
    assert_eq!(
        tabulate("liu-2017").ok("korselt export run"),
        Sandbox::new().ok("korselt list --kind strong --bases 5 --bound 3e8")
    );
}

#[test]
#[ignore = "long"]
fn zhang_2001_and_other_counts() {
    check_counts(12, 28);
}

#[test]
#[ignore = "long"]
fn zhang_2006_fermat_pseudoprimes() {
    check_sylow_counts(&tabulate("zhang-2006-fermat").json("korselt stats run --sylow"), "psp2", 13);
}

#[test]
#[ignore = "long"]
fn zhang_2006_carmichael_numbers() {
    let stats = Sandbox::new().json("korselt list --bound 1e16 | korselt stats - --sylow");
    check_sylow_counts(&stats, "carmichael", 16);
    assert_eq!(listed(&stats, "folded", "fold", 3), printed("sylow_carmichael.tsv", &["table5"]));
}

#[test]
#[ignore = "long"]
fn zhang_2006_strong_pseudoprimes() {
    let sandbox = tabulate("zhang-2006-strong");
    let stats = sandbox.json("korselt stats run --sylow");
    check_sylow_counts(&stats, "spsp23", 16);
    check_sylow_counts(&stats, "spsp235", 16);
    assert_eq!(listed(&stats, "first_primes", "primes", 3).len(), 43);
    assert_eq!(listed(&stats, "first_primes", "primes", 5), printed("sylow_numbers.tsv", &["table3"]));
    assert_eq!(listed(&stats, "uniform", "d", 0), printed("sylow_numbers.tsv", &["table6"]));
    assert_eq!(listed(&stats, "undetected", "t2", 0), printed("sylow_numbers.tsv", &["table6", "table9"]));
    let stats = sandbox.json("korselt stats run --sylow --sylow-bases 2,3,5,7");
    assert_eq!(listed(&stats, "first_primes", "primes", 3), printed("sylow_numbers.tsv", &["table2"]));
}

#[test]
#[ignore = "long"]
fn zhang_2006_k3_numbers() {
    let stats = tabulate("zhang-2006-k3-1e24").json("korselt stats run --sylow --sylow-bases 2,3,5,7,11");
    assert_eq!(listed(&stats, "uniform", "d", 0), printed("sylow_numbers.tsv", &["table7"]));
    assert!(
        listed(&stats, "first_primes", "primes", 5)
            .contains(&printed("sylow_numbers.tsv", &["example3.1"])[0])
    );
}

#[test]
#[ignore = "long"]
fn lucas_pseudoprimes() {
    ["10^11", "10^12", "10^13"].into_iter().for_each(crate::lucas::check_counts);
}

#[test]
#[ignore = "long"]
fn the_published_frobenius_count_at_1e13_lacks_a_multiple_of_p() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --kind frobenius --parameters 3,-5 1e13 --out run");
    assert_eq!(sandbox.json("korselt verify run")["count"], 3898);
    assert_eq!(sandbox.ok("korselt export run --no-factor-below 5 --count"), "3897\n");
}
