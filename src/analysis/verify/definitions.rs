//! The verifier's own definition of each kind. It matches kinds without a wildcard, so a new one does not compile
//! until it is here, and it takes nothing from the definitions that the searches use.

use rug::Integer;

use super::lucas::Sequences;
use super::primes::is_strong_probable_prime;
use crate::spec::{Kind, Spec};

/// Why an n above 1 is not of a table's kind. `primes` is empty if its factors are unknown. Then only what
/// needs no factors is tested.
pub fn fault(n: &Integer, primes: &[Integer], spec: &Spec) -> Option<String> {
    let failed = |name: &str, passes: fn(&Integer, u64) -> bool| base_fault(n, &spec.bases, name, passes);
    match spec.kind {
        Kind::Carmichael | Kind::SmallPreproduct if primes.is_empty() => {
            base_fault(n, &[2], "Fermat", passes_fermat_test)
        }
        Kind::Carmichael | Kind::SmallPreproduct => korselt_fault(n, primes, -1),
        Kind::LucasCarmichael => korselt_fault(n, primes, 1),
        Kind::Fermat => failed("Fermat", passes_fermat_test),
        Kind::Euler => failed("Euler", passes_euler_test),
        Kind::WeakEuler => {
            failed("weak Euler", |n, base| has_half_power(n, base, 1) || has_half_power(n, base, -1))
        }
        Kind::Strong | Kind::KStrong => failed("strong", is_strong_probable_prime),
        Kind::Lucas => lucas_fault(n, spec, "Lucas test", Sequences::passes_lucas_test),
        Kind::StrongLucas => lucas_fault(n, spec, "strong Lucas test", Sequences::passes_strong_test),
        Kind::ExtraStrongLucas => {
            lucas_fault(n, spec, "extra strong Lucas test", Sequences::passes_extra_strong_test)
        }
        Kind::Frobenius => lucas_fault(n, spec, "Frobenius test", Sequences::passes_frobenius_test),
        Kind::Bpsw => failed("Fermat", passes_fermat_test).or_else(|| {
            lucas_fault(
                n,
                spec,
                "Lucas test for (D/n) = -1",
                Sequences::passes_lucas_test_with_symbol_minus_one,
            )
        }),
    }
}

/// Whether a number cannot be shown to be of a kind without its factors.
pub fn needs_factors(kind: Kind) -> bool {
    match kind {
        Kind::Carmichael | Kind::SmallPreproduct | Kind::LucasCarmichael | Kind::KStrong => true,
        Kind::Fermat | Kind::Euler | Kind::WeakEuler | Kind::Strong => false,
        Kind::Lucas | Kind::StrongLucas | Kind::ExtraStrongLucas | Kind::Frobenius | Kind::Bpsw => false,
    }
}

fn base_fault(n: &Integer, bases: &[u64], name: &str, passes: fn(&Integer, u64) -> bool) -> Option<String> {
    let base = bases.iter().find(|&&base| !passes(n, base))?;
    Some(format!("it fails the {name} test to base {base}"))
}

fn lucas_fault<'a>(
    n: &'a Integer,
    spec: &Spec,
    name: &str,
    passes: fn(&Sequences<'a>) -> bool,
) -> Option<String> {
    Sequences::choose(n, spec).map_or_else(Some, |sequences| {
        (!passes(&sequences)).then(|| format!("it fails the {name} with {}", sequences.parameters()))
    })
}

pub fn passes_fermat_test(n: &Integer, base: u64) -> bool {
    Integer::from(base).pow_mod(&Integer::from(n - 1u8), n).is_ok_and(|power| power == 1)
}

/// Whether base^((n−1)/2) is congruent to a sign, for an odd n.
fn has_half_power(n: &Integer, base: u64, sign: i32) -> bool {
    Integer::from(base)
        .pow_mod(&Integer::from(n >> 1u32), n)
        .is_ok_and(|power| (power - sign).is_divisible(n))
}

pub fn passes_euler_test(n: &Integer, base: u64) -> bool {
    let symbol = if n.is_odd() { Integer::from(base).jacobi(n) } else { 0 };
    symbol != 0 && has_half_power(n, base, symbol)
}

/// Each p + shift must divide n + shift.
pub fn korselt_fault(n: &Integer, primes: &[Integer], shift: i32) -> Option<String> {
    if primes.windows(2).any(|pair| pair[0] == pair[1]) {
        return Some("it is not squarefree".into());
    }
    let shifted = Integer::from(n + shift);
    let p = primes.iter().find(|&p| !divides(p, shift, &shifted))?;
    let criterion = if shift < 0 { "Korselt's criterion" } else { "the Lucas-Carmichael criterion" };
    Some(format!("it fails {criterion}: {p}{shift:+} does not divide n{shift:+}"))
}

/// Whether p + shift divides x. Most primes fit a word, which spares an allocation.
fn divides(p: &Integer, shift: i32, x: &Integer) -> bool {
    match p.to_u32().and_then(|p| p.checked_add_signed(shift)) {
        Some(word) => x.is_divisible_u(word),
        None => x.is_divisible(&Integer::from(p + shift)),
    }
}
