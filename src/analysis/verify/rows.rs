//! What makes one row right.

use rug::Integer;

use super::primes::{is_prime, is_strong_probable_prime};
use crate::search::{Kind, Row, Spec};

/// Why a row does not belong to the table, if it does not.
pub fn fault(row: &Row, spec: &Spec) -> Option<String> {
    let n = row.big();
    if row.factors.iter().fold(Integer::from(1), |product, &p| product * p) != n {
        return Some("it is not the product of its listed factors".into());
    }
    if let Some(p) = row.factors.iter().find(|&&p| !is_prime(&p.into())) {
        return Some(format!("its factor {p} is not prime"));
    }
    definition_fault(&n, &row.factors, spec)
}

/// Whether a row, whose factors are known to be right, belongs to the table.
pub fn belongs(row: &Row, spec: &Spec) -> bool {
    definition_fault(&row.big(), &row.factors, spec).is_none()
}

fn definition_fault(n: &Integer, primes: &[u128], spec: &Spec) -> Option<String> {
    let preproduct = || primes[..primes.len() - 2].iter().fold(Integer::from(1), |product, &p| product * p);
    let simple = if n.is_even() && spec.kind == Kind::Fermat && !spec.even {
        "it is not an odd composite; give --even if the table holds even numbers too"
    } else if n.is_even() && !spec.even || primes.len() < 2 {
        if spec.even { "it is not composite" } else { "it is not an odd composite" }
    } else if !primes.is_sorted() {
        "its factors are not in ascending order"
    } else if spec.bound.is_some_and(|bound| *n >= bound) {
        "it is not below the bound"
    } else if !spec.factors.contains(primes.len()) {
        "its number of factors is not one of the table's"
    } else if spec.preproducts_below.is_some_and(|x| preproduct() >= x) {
        "its preproduct is not below X"
    } else if spec.k.is_some_and(|k| !matches!(*primes, [p, q] if Integer::from(p - 1) * k == q - 1)) {
        "it is not p*q with q-1 = k(p-1)"
    } else if spec.kind.is_carmichael() {
        return korselt_fault(n, primes);
    } else {
        return test_fault(n, spec);
    };
    Some(simple.into())
}

fn korselt_fault(n: &Integer, primes: &[u128]) -> Option<String> {
    if primes.windows(2).any(|pair| pair[0] == pair[1]) {
        return Some("it is not squarefree".into());
    }
    let minus_one = Integer::from(n - 1u8);
    let p = primes.iter().find(|&&p| !minus_one.is_divisible(&(p - 1).into()))?;
    Some(format!("it fails Korselt's criterion: {p}-1 does not divide n-1"))
}

fn test_fault(n: &Integer, spec: &Spec) -> Option<String> {
    let passes = |&base: &u64| match spec.kind {
        Kind::Fermat => Integer::from(base).pow_mod(&Integer::from(n - 1u8), n).is_ok_and(|power| power == 1),
        Kind::Euler => {
            let (symbol, half) = (Integer::from(base).jacobi(n), Integer::from(n >> 1u32));
            symbol != 0
                && Integer::from(base).pow_mod(&half, n).is_ok_and(|power| (power - symbol).is_divisible(n))
        }
        _ => is_strong_probable_prime(n, base),
    };
    let base = spec.bases.iter().find(|base| !passes(base))?;
    Some(format!(
        "it fails the {} test to base {base}",
        match spec.kind {
            Kind::Fermat => "Fermat",
            Kind::Euler => "Euler",
            _ => "strong",
        }
    ))
}
