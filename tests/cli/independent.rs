//! `tests/independent.gp`, which checks the results, on tables that are small and not empty.

use crate::support::Sandbox;

/// The elements of a set that PARI/GP computes, a line each.
pub fn gp(sandbox: &Sandbox, set: &str) -> String {
    sandbox.write("independent.gp", include_str!("../independent.gp"));
    sandbox.ok(&format!("echo 'foreach({set}, n, print(n))' | gp -qf independent.gp"))
}

#[test]
fn pari_finds_the_same_rows() {
    let bpsw = "bpsw --bases 322 --max-d 40 1e6";
    let cases = [
        ("fermat --bases 5 --even 1e6", "fermat_multiples(5, 10^6, 2, 1000)"),
        (bpsw, "bpsw_multiples(322, selfridge(40), 10^6, bpsw_kept(322, selfridge(40), 10^6, 3, 1000))"),
        (bpsw, "[n | n <- bpsw_small_cofactors(322, selfridge(40), 3000), n < 10^6]"),
        (
            "bpsw --bases 322 --parameters baillie --max-d 100 1e6",
            "bpsw_multiples(322, baillie(100), 10^6, bpsw_kept(322, baillie(100), 10^6, 3, 1000))",
        ),
        (
            "bpsw --bases 322 --parameters baillie-odd --max-d 400 1e6",
            "bpsw_multiples(322, baillie_odd(400), 10^6, bpsw_kept(322, baillie_odd(400), 10^6, 3, 1000))",
        ),
        ("carmichael --factors 3 1e7", "three_factors(10^7, 3, 216)"),
    ];
    for (job, set) in cases {
        let sandbox = Sandbox::new();
        let rows = sandbox.ok(&format!("korselt list --kind {job} --format numbers"));
        assert!(!rows.is_empty(), "{job}");
        assert_eq!(gp(&sandbox, set), rows, "{set}");
    }
}

#[test]
fn pari_keeps_as_many_primes_as_screening() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("korselt tabulate --kind bpsw --parameters 1,-1 1e11 --out run");
    let kept = gp(&sandbox, "bpsw_kept(2, [[1, -1]], 10^11, 3, sqrtint(10^11))");
    assert_eq!(summary["counters"]["primes kept"], kept.lines().count());
}
