//! `inspect`, `liars` and `stats`.

use serde_json::{Value, json};

use crate::support::{Sandbox, reference};

#[test]
fn inspect_refutes_lius_conjecture() {
    assert!(Sandbox::new().ok("korselt inspect 40487").contains("5 modulo p, 10 modulo p^2"));
    assert_eq!(
        Sandbox::new().json("korselt inspect 6692367337")["primitive_roots"],
        json!({"modulo_p": 5, "modulo_p_squared": 7})
    );
}

#[test]
fn inspect_reads_arguments_and_standard_input_alike() {
    let sandbox = Sandbox::new();
    let expected = sandbox.ok("korselt inspect 561 '1 105' 2^11-1");
    assert_eq!(sandbox.ok("printf '561 3 11 17\\r\\n\\n1,105 # note\\n2047' | korselt inspect"), expected);
    assert!(
        expected.contains("no: 89-1 does not divide n-1")
            && expected.contains("320 Fermat, 80 Euler, 10 strong")
    );
    sandbox.fails("printf '561\\n1105 5 13 19' | korselt inspect -", 2, "line 2: 1105 is not the product");
}

#[test]
fn liars_are_listed_and_counted() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("korselt liars 25"), "1\n7\n18\n24\n");
    assert_eq!(sandbox.ok("korselt liars 561 --kind euler --count"), "80\n");
    assert_eq!(
        sandbox.ok("korselt liars 1729 --kind fermat --unsorted | sort -n"),
        sandbox.ok("korselt liars 1729 --kind fermat")
    );
}

/// The cell of a section's row whose `key` column has a value.
fn cell(stats: &Value, section: &str, key: &str, value: i64, column: &str) -> i64 {
    let row = stats[section].as_array().unwrap().iter().find(|row| row[key] == value);
    row.map_or(0, |row| row[column].as_i64().unwrap_or(0))
}

/// Compares `stats --sylow` with every reference cell of a set.
pub fn check_sylow_counts(stats: &Value, set: &str, k: u32) {
    let mut cells = reference("sylow_counts.tsv");
    cells.retain(|fields| fields[1] == set && fields[2] == k.to_string());
    assert!(!cells.is_empty());
    for fields in cells {
        let (quantity, argument) = (fields[3].as_str(), fields[4].parse().unwrap_or(0));
        let found = match quantity {
            "h0" | "h1" | "h2" => cell(stats, "h", "t", argument, quantity),
            "f1" | "f2" => cell(stats, "f", "p", argument, quantity),
            "fold" => cell(stats, "folds", "k", argument, "count"),
            "delta" if fields[4] == "5..12" => {
                (5..=12).map(|g| cell(stats, "differences", "g", g, "count")).sum()
            }
            "delta" => cell(stats, "differences", "g", argument, "count"),
            _ => stats["procedures"][0][quantity.to_lowercase()].as_i64().unwrap(),
        };
        assert_eq!(found.to_string(), fields[5], "{fields:?}");
    }
}

#[test]
fn stats_match_the_published_counts() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt tabulate --bound 1e12 --out run");
    let stats = sandbox.json("korselt stats run --sylow --crossover 7e7");
    for fields in reference("carmichael_counts.tsv").iter().take(10) {
        let columns = ["count", "d3", "d4", "d5", "d6", "d7", "d8"];
        assert_eq!(
            columns
                .map(|column| cell(&stats, "decades", "k", fields[0].parse().unwrap(), column).to_string()),
            fields[1..8]
        );
    }
    for (row, fields) in stats["factors"].as_array().unwrap().iter().zip(reference("carmichael_smallest.tsv"))
    {
        assert_eq!((&row["least"], &row["factors"]), (&json!(fields[1]), &json!(fields[2])));
    }
    assert_eq!(
        (3..=8).map(|d| cell(&stats, "crossover", "d", d, "large")).collect::<Vec<_>>(),
        [0, 0, 0, 0, 3, 0]
    );
    check_sylow_counts(&stats, "carmichael", 12);

    let rows: Vec<Vec<u64>> = sandbox
        .ok("korselt export run")
        .lines()
        .map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect())
        .collect();
    let count = |test: &dyn Fn(&Vec<u64>) -> bool| rows.iter().filter(|row| test(row)).count() as i64;
    assert_eq!(cell(&stats, "primes", "p", 7, "divisible"), count(&|row| row[0] % 7 == 0));
    assert_eq!(cell(&stats, "primes", "p", 7, "least_factor"), count(&|row| row[1] == 7));
    assert_eq!(cell(&stats, "residues", "residue", 2, "count"), count(&|row| row[0] % 5 == 2));
    assert_eq!(
        stats["extremes"][0]["value"],
        rows.iter().map(|row| row[row.len() - 1]).max().unwrap().to_string()
    );

    // Bare numbers with a stated bound give the same, in every format.
    for format in ["text", "json", "csv"] {
        let from_text = sandbox.ok(&format!(
            "korselt export run --format numbers | korselt stats - --bound 1e12 --format {format}"
        ));
        assert_eq!(from_text, sandbox.ok(&format!("korselt stats run --threads 1 --format {format}")));
    }
}

#[test]
fn the_procedures_are_compared_as_in_zhangs_table_8() {
    let stats = Sandbox::new().json("korselt list --kind strong --bases 2,3 --bound 1e12 | korselt stats - --kind strong --bases 2,3 --sylow");
    check_sylow_counts(&stats, "spsp235", 12);
}

#[test]
fn a_plot_replaces_a_file_only_when_forced() {
    let sandbox = Sandbox::new();
    let command = "korselt stats $ROOT/tests/data/format-1 --plot plot.svg";
    sandbox.write("plot.svg", "mine");
    sandbox.fails(command, 2, "--force");
    assert_eq!(sandbox.read("plot.svg"), b"mine");
    sandbox.ok(&format!("{command} --force && {command} && grep -q '5 factors' plot.svg"));
}
