//! Narrow questions: `least`, bounds beyond 2^128, and short ranges.

use crate::support::{Sandbox, reference};

/// It has a few dozen rows, of about 2^150.
const WIDE_JOB: &str = "1e45 --factors 24..";

fn flags(job: &str) -> String {
    let flag = |(name, value): (&str, &str)| format!("--{name} '{value}' ");
    job.split(';').filter_map(|setting| setting.split_once('=')).map(flag).collect()
}

/// Compares `least` with the known numbers that have up to some factors.
fn check_least_numbers(most_factors: impl Fn(&str) -> u32) {
    let sandbox = Sandbox::new();
    let mut known: Vec<[String; 3]> =
        reference("least.tsv").iter().map(|fields| [0, 2, 3].map(|column| fields[column].clone())).collect();
    for fields in reference("lucas_carmichael_smallest.tsv") {
        known.push(["kind=lucas-carmichael".into(), fields[0].clone(), fields[1].clone()]);
    }
    known.retain(|[job, count, _]| count.parse::<u32>().unwrap() <= most_factors(job));
    for terms in known.chunk_by(|a, b| a[0] == b[0]) {
        let range = format!("{}..{}", terms[0][1], terms[terms.len() - 1][1]);
        let printed =
            sandbox.ok(&format!("korselt least {} --factors {range} --format bfile", flags(&terms[0][0])));
        let expected: String = terms.iter().map(|[_, count, n]| format!("{count} {n}\n")).collect();
        assert_eq!(printed, expected, "{}", terms[0][0]);
    }
}

#[test]
fn least_gives_the_known_numbers() {
    check_least_numbers(|job| if job.ends_with("carmichael") { 23 } else { 14 });
}

#[test]
#[ignore = "long"]
fn least_gives_all_the_known_numbers() {
    check_least_numbers(|_| 32);
}

#[test]
fn least_gives_the_start_of_the_table_for_every_kind() {
    let sandbox = Sandbox::new();
    let jobs = [
        "",
        "--kind lucas-carmichael",
        "--kind small-preproduct --crossover 20",
        "--kind fermat --bases 3 --even",
        "--kind euler --bases 2, 3",
        "--kind weak-euler --bases 5",
        "--kind strong --bases 2 --factors 3..",
        "--kind k-strong --k 2 --prime-bases 2",
        "--kind lucas --from 5000",
        "--kind strong-lucas",
        "--kind extra-strong-lucas",
        "--kind frobenius --no-factor-below 100",
        "--engine ascending --residue '1 mod 36'",
    ];
    for job in jobs {
        let expected = sandbox.ok(&format!("korselt list {job} --bound 1e8 --format csv | sed -n 1,5p"));
        assert_eq!(expected.lines().count(), 5, "{job}");
        assert_eq!(sandbox.ok(&format!("korselt least {job} --rows 4 --format csv")), expected, "{job}");
    }
    let after_a_billion_billion =
        sandbox.ok("korselt least --kind strong --bases 2 --from 3825123056546413051-1e5");
    assert_eq!(after_a_billion_billion, "3825123056546413051 149491 747451 34233211\n");
}

#[test]
fn least_says_where_it_gives_up() {
    let sandbox = Sandbox::new();
    sandbox.fails("korselt least --kind bpsw 1e9", 0, "there are no Baillie-PSW pseudoprimes");
    sandbox.fails("korselt least --factors 2", 0, "there are no Carmichael numbers");
    sandbox.fails("korselt least 1500 --rows 3", 0, "only 2 rows");
    sandbox.fails("korselt least --divisible-by 4", 2, "the search has reached 1e27");
    sandbox.fails("korselt least --kind strong", 2, "needs bases");
    sandbox.fails("korselt least --rows 0", 2, "--rows");
    assert_eq!(sandbox.ok("korselt least 1e6 --factors 1..6 --format bfile"), "3 561\n4 41041\n5 825265\n");
}

#[test]
fn a_hopeless_job_is_refused_with_a_reason() {
    let sandbox = Sandbox::new();
    sandbox.fails("korselt list 1e76 --factors 20..", 2, "hopeless");
    sandbox.fails("korselt tabulate 1e76 --factors 34 --out run", 2, "core-years");
    assert!(!sandbox.path("run").exists());
    sandbox.fails("korselt list --kind strong --bases 2 1e50 --factors 5", 2, "hopeless");
    sandbox.fails("korselt list 1e40", 2, "with a lower limit on --factors");
    sandbox.fails("korselt list 1e40 --factors 22 --crossover 100", 2, "does not apply");
    sandbox.fails("korselt list 1e20 --engine window", 2, "up to 10^18 numbers");
    assert_eq!(sandbox.ok("korselt list 1e76 --factors 45.. --count"), "0\n");
}

#[test]
fn rows_beyond_2_to_the_128_go_through_every_command_and_format() {
    let sandbox = Sandbox::new();
    let listed = sandbox.ok(&format!("korselt list {WIDE_JOB}"));
    let first = "294571791067375389885907239089503408618560001";
    assert!(listed.starts_with(first) && listed.lines().count() > 3, "{listed}");
    let count = listed.lines().count();

    assert!(
        sandbox.json(&format!("korselt plan {WIDE_JOB} --sample-time 0"))["core_hours"].as_f64() > Some(0.0)
    );
    sandbox.ok(&format!("korselt tabulate {WIDE_JOB} --out run --part 0/3"));
    assert!(sandbox.ok("korselt status run").contains("% of the work"));
    assert_eq!(sandbox.json(&format!("korselt tabulate {WIDE_JOB} --out run"))["count"], count);
    sandbox.ok("korselt merge run --out again.h5 && korselt compare run again.h5");
    assert_eq!(sandbox.json("korselt verify run --audit 2 --seed 1")["count"], count);
    assert_eq!(sandbox.json("korselt stats run --plot counts.svg")["count"], count);
    assert_eq!(sandbox.json(&format!("korselt inspect {first}"))["carmichael"], true);
    sandbox.ok(&format!("korselt liars {first} --count"));

    for format in ["text", "numbers", "csv", "jsonl", "bfile", "gp"] {
        sandbox.ok(&format!("korselt export run --format {format} --out rows.{format}"));
        assert_eq!(sandbox.ok(&format!("korselt export rows.{format}")), listed, "{format}");
        sandbox.ok(&format!(
            "korselt verify rows.{format} --bound {WIDE_JOB} && korselt compare run rows.{format}"
        ));
    }
    let with_index =
        sandbox.ok(&format!("korselt export run --below {first}+1 --format csv --columns lambda,index"));
    assert_eq!(with_index.lines().count(), 2);

    sandbox.ok("sed 1d rows.text > short.txt");
    sandbox.fails("korselt verify short.txt --bound 3e44 --factors 24.. --audit 1000", 1, first);
}

#[test]
fn wide_pseudoprimes_are_saved_with_a_last_prime_of_any_size() {
    let sandbox = Sandbox::new();
    let job = "--kind strong --bases 2 4e40 --factors 18..";
    assert_eq!(sandbox.json(&format!("korselt tabulate {job} --out run"))["job"]["engine"], "ascending");
    assert!(sandbox.ok("korselt export run").starts_with("35898992057413470817594839475765637403301 13 29 "));
    sandbox.ok("korselt verify run --audit 1 --seed 1");
}

#[cfg(feature = "mpi")]
#[test]
fn ranks_share_the_narrow_searches() {
    let sandbox = Sandbox::new();
    for job in [WIDE_JOB, "1e17 --factors 3", "--kind fermat --bases 2 1e9 1e9+3e6 --engine window"] {
        let shared = sandbox.ok(&format!("{} korselt list {job}", crate::support::mpirun(3)));
        assert!(!shared.is_empty() && shared == sandbox.ok(&format!("korselt list {job}")), "{job}");
    }
}

#[test]
fn a_short_range_is_saved_resumed_and_audited() {
    let sandbox = Sandbox::new();
    let job = "--kind strong --bases 2 3825123056546413051-2e5 3825123056546413051+1e5";
    sandbox.ok(&format!("korselt tabulate {job} --out run --part 1/2"));
    let summary = sandbox.json(&format!("korselt tabulate {job} --out run"));
    assert_eq!((&summary["job"]["engine"], &summary["count"]), (&"window".into(), &1.into()));
    sandbox.ok("korselt verify run --audit 100");
}
