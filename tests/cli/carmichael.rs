//! Tables of Carmichael numbers against the references.

use crate::support::{Sandbox, reference};

#[test]
fn tables_have_the_reference_digests() {
    let sandbox = Sandbox::new();
    (6..=14).for_each(|k| sandbox.prints_table(&format!("korselt list --bound 1e{k}"), k));
    (6..=13).for_each(|k| sandbox.prints_table(&format!("korselt list --bound 1e{k} --engine ascending"), k));
}

#[test]
fn no_method_completion_or_crossover_changes_the_table() {
    let sandbox = Sandbox::new();
    let methods = ["hybrid", "cd", "d-delta"].map(|method| format!("--method {method} --crossover 2154"));
    let completions = ["progression", "pinch", "residue-class", "lenstra", "factoring"]
        .map(|name| format!("--completion {name} --crossover 1"));
    let crossovers = [1, 100, 2154, 21540].map(|x| format!("--crossover {x}"));
    for choice in methods.iter().chain(&completions).chain(&crossovers) {
        for engine in ["descending", "ascending"] {
            sandbox.prints_table(&format!("korselt list --bound 1e10 --engine {engine} {choice}"), 10);
        }
    }
}

#[test]
fn unbounded_tables_match_the_reference_and_verify() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "korselt tabulate --config $ROOT/configs/small-preproduct-70000.toml --out run && korselt verify run",
    );
    for fields in reference("carmichael_unbounded.tsv") {
        let text = sandbox.ok(&format!("korselt export run --preproduct-below {}", fields[0]));
        let numbers: Vec<u128> =
            text.lines().map(|line| line.split(' ').next().unwrap().parse().unwrap()).collect();
        let prime_p = text.lines().filter(|line| line.split(' ').count() == 4).count();
        let checksum = numbers.iter().sum::<u128>() % 1_000_000_007;
        assert_eq!(
            [numbers.len() as u128, prime_p as u128, numbers[numbers.len() - 1], checksum]
                .map(|x| x.to_string()),
            fields[1..]
        );
    }
}

#[test]
fn the_summary_splits_the_count_at_the_crossover() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("korselt tabulate --bound 1e10 --crossover 1000 --out run");
    let small =
        sandbox.ok("korselt list --kind small-preproduct --crossover 1000 --bound 1e10").lines().count();
    assert_eq!(summary["sections"]["P < 1000"]["rows"], small);
    assert_eq!(summary["sections"]["P >= 1000"]["rows"], 1547 - small);
}

fn count_in_both_engines(job: &str, line: &str) -> [usize; 2] {
    let count = |engine| {
        Sandbox::new()
            .ok(&format!("korselt list {job} --engine {engine}"))
            .lines()
            .filter(|l| l.starts_with(line))
            .count()
    };
    ["descending", "ascending"].map(count)
}

#[test]
fn r_may_equal_the_floor_of_b_over_m() {
    assert_eq!(count_in_both_engines("1e10", "9999109081 13 19 61 73 9091"), [1, 1]);
}

#[test]
fn a_divisor_at_the_exact_square_root_is_not_lost_between_the_progressions() {
    assert_eq!(count_in_both_engines("1e11", "4332717649 13 19 37 127 3733"), [1, 1]);
}

#[test]
fn a_number_that_two_methods_can_find_is_listed_once() {
    // With `--completion`, the ascending engine searches these five factors as it does in a whole table.
    assert_eq!(count_in_both_engines("1e14 --factors 5 --completion auto", "80790446932993 "), [1, 1]);
}

#[test]
#[ignore = "long"]
fn a_number_that_two_methods_can_find_is_listed_once_in_the_whole_table() {
    assert_eq!(count_in_both_engines("1e14", "80790446932993 "), [1, 1]);
}

#[test]
fn a_bound_up_to_561_gives_a_valid_empty_table() {
    let sandbox = Sandbox::new();
    for bound in [1, 2, 561] {
        assert_eq!(sandbox.json(&format!("korselt tabulate --bound {bound} --out {bound}"))["count"], 0);
        assert_eq!(sandbox.json(&format!("korselt verify {bound} --audit 3"))["verified"], true);
        assert_eq!(sandbox.json(&format!("korselt stats {bound}"))["count"], 0);
        assert_eq!(sandbox.ok(&format!("korselt export {bound}")), "");
    }
}

#[test]
fn verify_names_each_wrong_row_and_count() {
    let sandbox = Sandbox::new();
    sandbox.ok("korselt list --bound 1e7 > good && korselt verify good --bound 1e7 --audit 100");
    let edits = [
        ("s/^1105 5 13 17/1105 5 13 19/", "line 2: 1105: it is not the product"),
        ("s/^1105 5 13 17/1105 17 65/", "its factor 65 is not prime"),
        ("s/^1105 5 13 17/1105 13 5 17/", "not in ascending order"),
        ("2a 1155 3 5 7 11", "line 3: 1155: it fails Korselt's criterion"),
        ("1i 9 3 3", "not squarefree"),
        ("1i 7", "not an odd composite"),
        ("2p", "line 3: 1105: it is a repeat"),
        ("2{h;d};3G", "line 3: 1105: it is out of order"),
        ("$a 10024561 71 271 521", "not below the bound"),
        ("2d", "count below 10^4 with 3 factors: 6, but 7 is published"),
        ("$d", "count below 10^7: 104, but 105 is published"),
    ];
    for (edit, cause) in edits {
        sandbox.fails(&format!("sed '{edit}' good | korselt verify - --bound 1e7"), 1, cause);
    }
    sandbox.fails(
        "sed 2d good | korselt verify - --bound 1e7 --no-counts --audit 100",
        1,
        "lacks 1105 5 13 17",
    );
}

#[test]
fn too_few_bases_would_prove_these_composites_prime() {
    let composites = reference("known_mistakes.tsv").into_iter().filter(|fields| fields[2] == "composite");
    for n in composites.map(|fields| fields[1].parse::<u128>().unwrap()) {
        Sandbox::new().fails(
            &format!("echo {} 3 {n} | korselt verify -", 3 * n),
            1,
            &format!("{n} is not prime"),
        );
        assert_eq!(Sandbox::new().json(&format!("korselt inspect {n}"))["primality"], "composite");
    }
}
