//! Lucas–Carmichael numbers, and searches for multiples or many factors, through every command.

use crate::support::{Sandbox, reference};

const LUCAS: &str = "--kind lucas-carmichael";

/// Checks a table against every known cell of the reference, and against the published digests.
pub fn check_lucas_carmichael(exponent: usize) {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("korselt tabulate {LUCAS} --bound 1e{exponent} --out run"));
    let report = sandbox.json("korselt verify run --audit 2 --seed 1");
    assert_eq!(report["verified"], true, "{report}");
    let stats = sandbox.json("korselt stats run");
    let decades = stats["decades"].as_array().unwrap();
    assert_eq!(decades.len(), exponent - 2);
    for (row, fields) in decades.iter().zip(reference("lucas_carmichael_counts.tsv")) {
        let columns = ["count".to_owned()].into_iter().chain((3..).map(|d| format!("d{d}")));
        for (column, cell) in columns.zip(&fields[1..]).filter(|(_, cell)| !cell.is_empty()) {
            assert_eq!(&row[&column].as_u64().unwrap_or(0).to_string(), cell, "{fields:?} {column}");
        }
    }
}

#[test]
fn lucas_carmichael_numbers_have_the_published_counts() {
    check_lucas_carmichael(14);
}

#[test]
fn every_command_knows_lucas_carmichael_numbers() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("korselt tabulate {LUCAS} --bound 1e10 --out run && korselt export run > text"));
    assert_eq!(sandbox.ok("head -2 text"), "399 3 7 19\n935 5 11 17\n");
    sandbox.ok(&format!("korselt list {LUCAS} --bound 1e10 --engine ascending | korselt compare - run"));
    sandbox.ok(&format!("korselt verify text {LUCAS} --bound 1e10 --audit 5"));
    sandbox.fails(&format!("sed 2d text | korselt verify - {LUCAS} --bound 1e10"), 1, "but 2 is published");
    sandbox.fails(&format!("echo 561 3 11 17 | korselt verify - {LUCAS}"), 1, "561");
    assert_eq!(sandbox.json("korselt status run")["complete"], true);
    assert_eq!(sandbox.json("korselt inspect 399")["lucas_carmichael"], true);
    assert_eq!(sandbox.json("korselt inspect 561")["lucas_carmichael"], false);
    let plan = sandbox.json(&format!("korselt plan {LUCAS} --bound 1e18 --sample-time 2s"));
    assert!((600_000.0..5_400_000.0).contains(&plan["rows"].as_f64().unwrap()), "{plan}");
    sandbox.fails(&format!("korselt list {LUCAS} --bound 1e28"), 2, "10^27");
    sandbox.fails(&format!("korselt list {LUCAS} --bound 1e9 --crossover 100"), 2, "--crossover");
}

#[test]
fn a_table_of_multiples_knows_its_divisor() {
    for kind in ["--kind carmichael", LUCAS] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("korselt tabulate {kind} --bound 1e12 --out all"));
        let job = format!("korselt tabulate {kind} --bound 1e12 --out some --divisible-by");
        sandbox.ok(&format!("{job} 77 && korselt export some > text && korselt verify some --audit 100"));
        assert_eq!(sandbox.ok("cat text"), sandbox.ok("korselt export all --divisible-by 77"));
        assert!(sandbox.ok("h5dump -a spec some/table.h5").contains(r#""divisible_by":["77"]"#));
        sandbox.fails(&format!("{job} 91"), 2, "divisible by 77");

        let verify = format!("korselt verify - {kind} --bound 1e12 --divisible-by 77");
        sandbox.ok(&format!("{verify} --audit 100 < text"));
        sandbox.fails(&format!("sed 2d text | {verify} --audit 100"), 1, "lacks");
        sandbox.fails(&format!("korselt export all | {verify}"), 1, "divisible by 77");
    }
}

#[test]
fn a_divisor_that_no_number_has_gives_an_empty_table() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("korselt tabulate --bound 1e27 --divisible-by 21 --out run")["count"], 0);
    assert_eq!(sandbox.json("korselt verify run --audit 3")["verified"], true);
    sandbox.fails("korselt list --bound 1e9 --divisible-by 0", 2, "--divisible-by");
    let multiples = "korselt list --bound 1e9 --divisible-by 7";
    assert_eq!(sandbox.ok(&format!("{multiples} --engine ascending")), sandbox.ok(multiples));
}
