//! What makes one row right.

use rug::Integer;

use super::definitions::{self, korselt_fault};
use super::primes::{is_prime, is_strong_probable_prime};
use crate::arith::big::{self, Effort};
use crate::spec::{Conditions, FactorCounts, Kind, Row, Spec};
use crate::spelling::setting;
use crate::store::{Claims, Record};

/// Steps of rho for a bare number: about a second. Its factors are needed only to count it by them.
const FACTORING_EFFORT: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    Whole,
    OnProbablePrimes,
    /// The number is composite and passes the test, but was not factored.
    WithoutFactors,
}

/// How a record belongs to the table, or why it does not. A bare number gets its factors, if they can be found.
pub fn prove(record: &mut Record, spec: &Spec) -> Result<Proof, String> {
    let (n, mut primes) = (record.n(), record.factors());
    if primes.is_empty() && n > 1 {
        let hint = big::factor(&n, &mut Effort(FACTORING_EFFORT));
        if !hint.composites.is_empty() {
            return without_factors(&n, record.claims, spec);
        }
        primes = hint.primes;
        *record =
            Record::new(record.place, [n.clone()].into_iter().chain(primes.clone()).collect(), record.claims);
    }
    let mut product = Integer::with_capacity(n.capacity() + 128) + 1u8;
    primes.iter().for_each(|p| product *= p);
    if product != n {
        return Err("it is not the product of its listed factors".into());
    }
    let mut proof = Proof::Whole;
    for p in &primes {
        match is_prime(p) {
            Some(false) => return Err(format!("its factor {p} is not prime")),
            Some(true) => {}
            None => proof = Proof::OnProbablePrimes,
        }
    }
    let fault = definition_fault(&n, &primes, spec).or_else(|| condition_fault(record, spec));
    let claim_fault = || {
        if !record.claims.carmichael {
            return None;
        }
        let why_not = korselt_fault(&n, &primes, -1)?;
        Some(format!("it is flagged C, but is no Carmichael number: {why_not}"))
    };
    fault.or_else(claim_fault).or_else(|| strong_claim_fault(&n, record.claims, spec)).map_or(Ok(proof), Err)
}

/// Proves a number whose factors were not found. Only the tests of pseudoprimes can do without the factors.
fn without_factors(n: &Integer, claims: Claims, spec: &Spec) -> Result<Proof, String> {
    let fault = size_fault(n, spec).or_else(|| definitions::fault(n, &[], spec));
    let needs_factors =
        definitions::needs_factors(spec.kind) || !spec.conditions.is_empty() || claims.carmichael;
    match fault.or_else(|| strong_claim_fault(n, claims, spec)) {
        Some(fault) => Err(fault),
        None if needs_factors || is_prime(n) != Some(false) => {
            Err("it could not be factored; list its factors after it".into())
        }
        None => Ok(Proof::WithoutFactors),
    }
}

/// Whether a row, whose factors are known to be right, belongs to the table.
pub fn belongs(row: &Row, spec: &Spec) -> bool {
    let primes: Vec<Integer> = row.factors.iter().map(|&p| p.into()).collect();
    is_of_kind(&row.big(), &primes, spec) && spec.conditions.admits(row)
}

/// Whether a number of any size, whose factors are known to be right, is of the table's kind. The conditions are not
/// checked.
pub fn is_of_kind(n: &Integer, primes: &[Integer], spec: &Spec) -> bool {
    definition_fault(n, primes, spec).is_none()
}

fn condition_fault(record: &Record, spec: &Spec) -> Option<String> {
    let fault = match record.wide {
        None if spec.conditions.admits(&record.row) => return None,
        None => "it is not among the rows that the table was limited to",
        Some(_) => {
            let Conditions { from, factors, .. } = spec.conditions;
            let is_late_enough = from.is_none_or(|from| record.n() >= big::from_u256(from));
            if is_late_enough && spec.conditions == (Conditions { from, factors, ..Conditions::default() }) {
                return None;
            }
            "it is beyond the limits of a table, so its conditions cannot be checked"
        }
    };
    Some(fault.into())
}

/// The flag S is for the table's bases, or for 2.
fn strong_claim_fault(n: &Integer, claims: Claims, spec: &Spec) -> Option<String> {
    let bases = if spec.bases.is_empty() { &[2][..] } else { &spec.bases };
    if !claims.strong {
        return None;
    }
    let base = bases.iter().find(|&&base| n.is_even() || !is_strong_probable_prime(n, base))?;
    Some(format!("it is flagged S, but is not a strong pseudoprime to base {base}"))
}

fn size_fault(n: &Integer, spec: &Spec) -> Option<String> {
    if n.is_even() && !spec.even {
        let advice = format!("; give {} if the table holds even numbers too", setting("even", true));
        return Some(format!(
            "it is not an odd composite{}",
            if spec.kind == Kind::Fermat { &advice } else { "" }
        ));
    }
    let bound = spec.bound?;
    let is_below = n.to_u128().map_or_else(|| *n < big::from_u256(bound), |n| n < bound);
    (!is_below).then(|| "it is not below the bound".into())
}

fn definition_fault(n: &Integer, primes: &[Integer], spec: &Spec) -> Option<String> {
    let preproduct = || primes[..primes.len() - 2].iter().product::<Integer>();
    let simple = if primes.len() < 2 {
        if spec.even { "it is not composite" } else { "it is not an odd composite" }
    } else if let Some(fault) = size_fault(n, spec) {
        return Some(fault);
    } else if !primes.is_sorted() {
        "its factors are not in ascending order"
    } else if !spec.factors().contains(primes.len().min(FactorCounts::ANY.most as usize)) {
        "its number of factors is not one of the table's"
    } else if spec.preproducts_below.is_some_and(|x| preproduct() >= x) {
        "its preproduct is not below X"
    } else if spec.k.is_some_and(|k| !matches!(primes, [p, q] if Integer::from(p - 1u8) * k + 1u8 == *q)) {
        "it is not p*q with q-1 = k(p-1)"
    } else {
        return definitions::fault(n, primes, spec);
    };
    Some(simple.into())
}

/// Whether a number in a text of this table is likely to be meant as a row: it is one, or is one of a common table.
/// It is evidence for how the text is to be read, and no proof.
pub fn resembles_row(n: &Integer, spec: &Spec) -> bool {
    if *n < 4 || big::is_probably_prime(n) {
        return false;
    }
    let primes = if n.significant_bits() <= 64 { big::factor(n, &mut Effort(0)).primes } else { Vec::new() };
    let is_testable = !primes.is_empty() || spec.kind != Kind::LucasCarmichael;
    let is_own = is_testable && (n.is_odd() || spec.even) && definitions::fault(n, &primes, spec).is_none();
    let is_pseudoprime =
        n.is_odd() && [2, 3, 5, 7].into_iter().any(|base| definitions::passes_fermat_test(n, base));
    is_own || is_pseudoprime || !primes.is_empty() && korselt_fault(n, &primes, 1).is_none()
}
