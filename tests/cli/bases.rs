//! `korselt bases`: its sets, and the functions that it prints, as compilers take them.

use crate::support::Sandbox;

#[test]
fn a_set_leaves_no_pseudoprime_and_is_the_same_on_any_threads() {
    let sandbox = Sandbox::new();
    for (bound, count, with) in
        [("3000", 1, ""), ("2e7", 2, ""), ("2^32", 3, ""), ("1e9", 3, "--with 5"), ("1e12", 5, "")]
    {
        let line = format!("korselt bases {bound} --count {count} {with}");
        let bases = sandbox.ok(&line);
        assert_eq!(bases.split(',').count(), count, "{line}");
        assert_eq!(sandbox.ok(&format!("korselt list --kind strong --bases {} {bound}", bases.trim())), "");
        assert_eq!(sandbox.ok(&format!("{line} --threads 1")), bases);
    }
    assert_eq!(sandbox.ok("korselt bases 1e6 --count 2"), "2,3\n");
}

/// The table to 2 and 6141 is empty, but a test that skips 6141 = 3·2047 calls 2047 prime.
#[test]
fn a_composite_divisor_of_a_base_counts_as_passing_it() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("korselt list --kind strong --bases 2,6141 1e4"), "");
    sandbox.fails("korselt bases 1e4 --count 2 --with 2,6141", 2, "the composite 2047 gets past");
    assert_eq!(sandbox.ok("korselt bases 1e4 --count 3 --with 2, 6141"), "2,6141,3\n");
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("1e13 --count 3", "hopeless"),
        ("2^64 --hashed 256", "hopeless"),
        ("1e9 --count 1", "the composite 2047"),
        ("1e9 --count 1 --with 2,3", "--count is from 2"),
        ("2^64+1 --count 7", "2^64"),
        ("1e9", "either --count"),
        ("--count 3", "needs --bound"),
        ("1e9 --count 3 --format c", "--hashed"),
    ] {
        sandbox.fails(&format!("korselt bases {flags}"), 2, cause);
    }
    assert!(
        sandbox
            .ok("korselt bases 2^64 --hashed 98304 --table any --dry-run")
            .contains("and the bases roughly")
    );
}

#[test]
fn a_table_spares_the_search_but_must_be_complete() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "korselt tabulate --kind fermat --bases 2 1e9 --out run && korselt export run --format numbers >list",
    );
    let searched = sandbox.ok("korselt bases 1e9 --hashed 16 --format json");
    for source in ["run", "list", "- <list"] {
        assert_eq!(
            sandbox.ok(&format!("korselt bases 1e9 --hashed 16 --format json --table {source}")),
            searched
        );
    }
    assert_eq!(sandbox.ok("KORSELT_PLAIN_BASES=1 korselt bases 1e9 --hashed 16 --format json"), searched);
    sandbox.fails("korselt bases 1e10 --hashed 64 --table run", 2, "may lack");
    sandbox.fails("korselt bases 1e9 --hashed 64 --with 3 --table run", 2, "may lack");
    sandbox.fails("grep -vx 3277 list | korselt bases 1e9 --hashed 64 --table -", 2, "is not complete");
}

/// Each program prints those numbers of its input that `is_prime` takes.
const DRIVERS: [(&str, &str, &str, &str); 3] = [
    (
        "c",
        "test.c",
        "#include <stdio.h>\nint main(void) { unsigned long long n; while (scanf(\"%llu\", &n) == 1) if (is_prime(n)) printf(\"%llu\\n\", n); }",
        "cc -std=c99 -O1 -Wall -Wextra -Werror test.c -o test && ./test",
    ),
    (
        "rust",
        "test.rs",
        "fn main() { for n in std::io::stdin().lines().map(|n| n.unwrap()) { if is_prime(n.parse().unwrap()) { println!(\"{n}\") } } }",
        "(cd $ROOT && rustc -D warnings $OLDPWD/test.rs -o $OLDPWD/test) && ./test",
    ),
    (
        "python",
        "test.py",
        "import sys\nfor n in sys.stdin:\n    if is_prime(int(n)): print(int(n))",
        "python3 test.py",
    ),
];

#[test]
fn the_functions_compile_agree_with_a_sieve_and_reject_every_strong_pseudoprime() {
    const SIEVED: usize = 100_000;
    let mut is_prime = vec![true; SIEVED];
    (2..SIEVED).for_each(|p| (2 * p..SIEVED).step_by(p).for_each(|multiple| is_prime[multiple] = false));
    // The last is the largest prime below 10^10.
    let primes = (2..SIEVED).filter(|&n| is_prime[n]).chain([9_999_999_967]);
    let expected: String = primes.map(|p| format!("{p}\n")).collect();
    // The second table has a base beyond 2^63, with the composite divisors 9, 15 and so on.
    for (size, with) in [(19, "2"), (300, "18446744073709551570")] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!(
            "(seq 0 {}; seq 9999999967 9999999999; korselt list --kind strong --bases {with} 1e10 --format numbers) >numbers",
            SIEVED - 1
        ));
        for (language, file, driver, run) in DRIVERS {
            let code =
                sandbox.ok(&format!("korselt bases 1e10 --hashed {size} --with {with} --format {language}"));
            sandbox.write(file, format!("{code}\n{driver}\n"));
            assert!(sandbox.ok(&format!("{run} <numbers")) == expected, "{language} {with}");
        }
    }
}
